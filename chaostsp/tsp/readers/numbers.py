"""Numbers as spreadsheets write them: decimal commas, grouped thousands, typographic minus."""

import itertools
import math
import re
from collections.abc import Iterable

MAX_MAGNITUDE = 1e15
"""Beyond this, whole distances are no longer exact."""

_VOTERS = 1000
_PLAIN = str.maketrans("−–\xa0\u202f’０１２３４５６７８９．－", "--  '0123456789.-")
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?|nan|inf|infinity)",
        re.IGNORECASE | re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def parse_number(cell: str, decimal_mark: str = ".") -> float | None:
    """The cell's value, or None if it is not a number written with this decimal mark."""
    if (cell.replace(".", "", 1) if decimal_mark == "." else cell).isdecimal():  # the usual case
        return float(cell)
    if not cell.isascii():
        cell = cell.translate(_PLAIN).removesuffix("°")
    if not _SPELLING[decimal_mark].fullmatch(cell):
        return None
    cell = cell.replace("," if decimal_mark == "." else ".", "").replace(",", ".")
    return float(cell.replace(" ", "").replace("'", ""))


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return parse_number(cell) is not None or parse_number(cell, ",") is not None


def find_decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells insist on. None where all are like `1,234`, or have no mark."""
    marked = (cell for cell in cells if "," in cell or "." in cell)
    opinions = ((parse_number(c) is None) - (parse_number(c, ",") is None) for c in marked)
    votes = sum(itertools.islice(filter(None, opinions), _VOTERS))
    return None if votes == 0 else "," if votes > 0 else "."


def fault_in(cell: str, value: float | None, what: str, negative: bool = True) -> str | None:
    """What is wrong with a coordinate or a distance, as the end of a sentence about its city."""
    if value is None:
        return f"has no {what}" + (f": {cell[:40]!r} is not a number" if cell else "")
    if not math.isfinite(value):
        return f"has no finite {what}"
    if abs(value) > MAX_MAGNITUDE:
        return f"has its {what} beyond the limit of {MAX_MAGNITUDE:g}"
    if value < 0 and not negative:
        return f"has a negative {what}"
    return None


def is_city_number(cell: str) -> bool:
    return re.fullmatch(r"\d{1,15}", cell, re.ASCII) is not None
