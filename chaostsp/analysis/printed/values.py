"""A value that a paper prints, and the reasons for which it may be impossible."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from chaostsp.core.text import counted, format_number

Measure = Literal[
    "mean", "best", "worst", "gap", "iterations", "optimal", "share", "at most", "route"
]
"""What a printed value measures.

Three measures are rates, in per cent of the trials: tours that are `optimal`, tours that are
exactly as long as a target (`share`), and tours that are `at most` as long as it. A `route` is the
length of the target itself, and needs no trials.
"""

RATES = ("optimal", "share", "at most")
EXTREMES = ("best", "worst")
LENGTHS = ("mean", *EXTREMES)

_RELATIVE_ERROR = 1e-9


class PaperTrials(NamedTuple):
    """The number of trials behind a printed value."""

    size: int
    inferred: bool = False
    """True if the paper does not state the number."""
    note: str = ""
    """A sentence that gives the number and its source."""


@dataclass(frozen=True)
class PrintedValue:
    """One number in a paper's table."""

    row: str
    column: str
    printed: str
    """The number with the paper's own digits, or an empty string where the paper gives none."""
    measure: Measure
    paper_trials: PaperTrials | None = None
    _: KW_ONLY
    target: float = math.nan
    """The length that a `share`, an `at most` or a `route` refers to."""
    inherited_rounding: float = 0.0
    """How far off the number may be because the paper computed it from another rounded number."""
    impossible: str = ""
    """The reason why the number cannot be right, if there is one."""
    printed_best: float | None = None
    """The printed length from which the paper's gap is taken. Set it if our cities are others."""


def half_last_digit(printed: str) -> float:
    """Return how far rounding may have moved a number: 0.05 for 21285.8, and 50 for 2.13e4."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def why_impossible(
    value: PrintedValue,
    same_trials: Iterable[PrintedValue],
    optimum: float | None = None,
    whole_lengths: bool = False,
) -> str:
    """Return the reason why a printed value cannot be right, or an empty string.

    Each number is allowed a whole unit of its last digit, since some papers cut digits off. Of two
    numbers that contradict each other, the best is trusted first, then the worst, then the mean.

    Args:
        value: The printed value.
        same_trials: The values that the paper computed from the same trials.
        optimum: The instance's shortest length, if it is known.
        whole_lengths: Whether every tour of the instance has a whole number as its length.
    """
    lengths: dict[str, _Rounded] = {
        other.measure: _rounded(other, whole_lengths)
        for other in same_trials
        if other.measure in LENGTHS and not any(_faults_of_length(other, optimum, whole_lengths))
    }
    faults: list[str] = []
    if value.measure in LENGTHS:
        faults += _faults_of_length(value, optimum, whole_lengths)
        faults += _contradictions(value, _rounded(value, whole_lengths), lengths)
    elif value.measure == "optimal":
        faults += _faults_of_rate(value, lengths, optimum)
    return faults[0] if faults else ""


class _Rounded(NamedTuple):
    """A printed number, with the least and the greatest number that it may stand for."""

    printed: str
    low: float
    high: float


def _rounded(value: PrintedValue, whole_lengths: bool = False) -> _Rounded:
    number = float(value.printed)
    half = half_last_digit(value.printed) + value.inherited_rounding
    error = _RELATIVE_ERROR * abs(number)
    if whole_lengths and value.measure in EXTREMES and half < 1:
        return _Rounded(value.printed, number, number)
    return _Rounded(value.printed, number - half - error, number + 2 * half - min(error, half))


def _faults_of_length(
    value: PrintedValue, optimum: float | None, whole_lengths: bool
) -> Iterator[str]:
    number = float(value.printed)
    if optimum is not None and _rounded(value).high < optimum:
        yield f"it is below the optimum, {format_number(optimum)}"
    elif optimum is None and number < 0:
        yield "a length cannot be negative"
    if whole_lengths and value.measure in EXTREMES and not number.is_integer():
        yield (
            "every tour of this instance has a whole number as its length. If the paper did not "
            "round its distances, run the instance with metric: euclidean"
        )


def _contradictions(
    value: PrintedValue, own: _Rounded, lengths: Mapping[str, _Rounded]
) -> Iterator[str]:
    best, worst = lengths.get("best"), lengths.get("worst")
    if best and own.high < best.low:
        yield f"it is below the printed best, {best.printed}"
    if value.measure != "mean" or not worst or (best and worst.high < best.low):
        return
    if own.low > worst.high:
        yield f"it is above the printed worst, {worst.printed}"
    if best and value.paper_trials:
        size = value.paper_trials.size
        least = ((size - 1) * best.low + worst.low) / size
        most = (best.high + (size - 1) * worst.high) / size
        if own.high < least or own.low > most:
            yield (
                f"{counted(size, 'trial')} with a best of {best.printed} and a worst of "
                f"{worst.printed} cannot have this mean"
            )


def _faults_of_rate(
    value: PrintedValue, lengths: Mapping[str, _Rounded], optimum: float | None
) -> Iterator[str]:
    rate = float(value.printed)
    if not 0 <= rate <= 100:
        yield "a rate lies between 0 and 100 per cent"
        return
    if value.paper_trials:
        size = value.paper_trials.size
        _, low, high = _rounded(value)
        if math.ceil(low * size / 100) > high * size / 100:
            yield f"no number of trials out of {size:,} makes {value.printed} per cent"
    if optimum is None:
        return
    for measure, length in lengths.items():
        must_be_optimal = rate == 100 or (rate > 0 and measure == "best")
        if must_be_optimal and length.low > optimum:
            yield f"the printed {measure}, {length.printed}, is above the optimum"
        if length.low == length.high == optimum and rate == 0:
            yield f"the printed {measure}, {length.printed}, is the optimum"
