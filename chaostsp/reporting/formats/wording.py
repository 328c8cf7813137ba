"""Write numbers and lists for use in sentences and cells."""

import math
import re
from collections.abc import Sequence


def p_text(p: float) -> str:
    """Write a p-value, as in `p = 0.03`. Rounding never carries a p across the 5% level."""
    if p < 0.001:
        return "p < 0.001"
    if p < 0.05 <= float(f"{p:.2g}"):
        return "p < 0.05"
    return f"p = {p:.2g}"


def decimals(value: float, least: int = 2) -> int:
    """Return how many decimals, up to six, keep a small value from being printed as zero."""
    if not math.isfinite(value) or abs(value) < 5e-7:
        return least
    return max(least, min(6, -math.floor(math.log10(abs(value)))))


def signed(value: float, least: int = 2) -> str:
    """Write a number with its sign, to `least` decimals, or more if it would look like zero."""
    return f"{value:+z.{decimals(value, least)}f}"


def unsigned(value: float, least: int = 2) -> str:
    """Write a number's absolute value, with the decimals that `signed` gives it."""
    return f"{abs(value):.{decimals(value, least)}f}"


def share_text(per_cent: float) -> str:
    """Write a share such as `3.1%`. Only a share that is exactly zero is written as `0%`."""
    return f"{unsigned(per_cent, 1)}%" if per_cent else "0%"


def named(arm: str) -> str:
    """Return an arm's name for a sentence, in quotes if it could be taken for a list."""
    outside_brackets = re.sub(r"\(.*\)", "", arm)
    return f"“{arm}”" if re.search(r"[,;]| and ", outside_brackets) else arm


def in_prose(items: Sequence[str], most: int = 6) -> str:
    """Join items as in `a, b and c`, or as in `a, b and 7 more` if there are over `most`."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def rounded_up(count: float) -> str:
    """Round an estimated count up to two significant digits."""
    step = 10 ** max(0, len(str(int(count))) - 2)
    return f"{math.ceil(count / step) * step:,}"


def length_difference(per_cent: float) -> str:
    """Return a difference in length without a sign, as in `0.58% longer` or `1.20% shorter`."""
    if abs(per_cent) < 5e-7:
        return "equally long"
    return f"{unsigned(per_cent)}% {'longer' if per_cent > 0 else 'shorter'}"


def length_interval(low: float, high: float) -> str:
    """Return the interval of a `length_difference` without signs, or "" if it is unknown.

    One that spans zero names both directions, as in `2.50 shorter to 0.10 longer`.
    """
    if math.isnan(low):
        return ""
    if low < 0 < high:
        return f"{unsigned(low)} shorter to {unsigned(high)} longer"
    return " to ".join(map(unsigned, sorted((low, high), key=abs)))


def p_cell(p: float) -> str:
    """Return a p for a column that is headed `p`, as in `0.03` or `<0.001`."""
    return p_text(p).removeprefix("p").replace(" ", "").removeprefix("=")
