"""The one rule that holds a measured value against a printed one."""

from chaostsp.papers.claims import Claim

VERDICTS = ("match", "better", "worse", "unclear", "impossible", "stand-in")
RATES = ("optimal", "share")

LENGTH_TOLERANCE = 0.25
"""Per cent of the optimum."""
RATE_TOLERANCE = 2.0
"""Percentage points."""
ITERATION_TOLERANCE = 10.0
"""Per cent of the printed count."""

RULE = (
    f"match: within {LENGTH_TOLERANCE:g}% of the optimum for a length, {RATE_TOLERANCE:g} points "
    f"for a rate, {ITERATION_TOLERANCE:g}% for an iteration count. better, worse: outside that "
    "and the 95% interval. unclear: inside the interval. impossible: the printed value cannot "
    "be right. stand-in: measured on other data."
)


def verdict(claim: Claim, measured: tuple[float, float, float], optimum: float) -> str:
    """`measured` is a value and its interval, with NaN for what is not known."""
    if not claim.printed:
        return ""
    if claim.impossible:
        return "impossible"
    if claim.printed_best is not None:
        return "stand-in"
    printed, (value, low, high) = float(claim.printed), measured
    if abs(value - printed) <= _tolerance(claim, optimum) * (1 + 1e-12):
        return "match"
    if low <= printed <= high:
        return "unclear"
    return "better" if (value > printed if claim.measure in RATES else value < printed) else "worse"


def _tolerance(claim: Claim, optimum: float) -> float:
    if claim.measure in RATES:
        return RATE_TOLERANCE
    if claim.measure == "iterations":
        return ITERATION_TOLERANCE / 100 * float(claim.printed)
    return LENGTH_TOLERANCE if claim.measure == "gap" else LENGTH_TOLERANCE / 100 * optimum
