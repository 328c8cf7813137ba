"""A CSV or plain-text file as a header and rows of cells."""

import csv
import itertools
import re
import statistics
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from chaostsp.core.errors import InputError, InputWarning
from chaostsp.core.limits import MAX_CITIES, MAX_MATRIX_CITIES
from chaostsp.tsp.readers.columns import names_coordinates
from chaostsp.tsp.readers.lines import Row, has_more_lines, numbered_lines
from chaostsp.tsp.readers.numbers import find_decimal_mark, is_city_number, is_number

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE = 100
_PREAMBLE = 1000
_LINES_IN_A_CELL = 20
_NO_VALUE = re.compile(r"n/?a|null|none|[-?]|#\w\S*[!?A]", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?total|sum|summe|gesamt|average|mean", re.IGNORECASE)


class Grid(NamedTuple):
    header: list[str] | None
    rows: list[Row]
    """All as wide as the header."""
    decimal_mark: str


def read_grid(text: str) -> Grid:
    """Find the delimiter, pass over titles and empty rows, and even out the widths."""
    if has_more_lines(text, MAX_CITIES + _PREAMBLE):
        raise InputError(f"more rows than the limit of {MAX_CITIES:,} cities")
    sample = [line[:2000] for _, line in itertools.islice(numbered_lines(text), _SAMPLE)]
    delimiter = max(_DELIMITERS, key=lambda candidate: _score(sample, candidate))
    rows = [Row(number, _split(line, delimiter)) for number, line in _records(text)]
    rows = [row for row in rows if any(row.cells) and row.cells != ["EOF"]]
    header, rows = _separate_header(rows, _commented_header(text, delimiter))
    if delimiter == " ":
        rows = [_join_name(row) for row in rows]
        if header and len(header.cells) == len(rows[0].cells) - 1:  # no word above the labels
            header = Row(header.line, ["", *header.cells])
    if _SUMMARY.fullmatch(word := next(filter(None, rows[-1].cells)).rstrip(":")):
        raise rows[-1].refusal(f"{word!r} looks like a summary, not a city. Remove or rename it.")
    width = len(header.cells) if header else statistics.mode(len(row.cells) for row in rows)
    _even_out([header, *rows] if header else rows, width)
    return Grid(header.cells if header else None, rows, _decimal_mark(rows, delimiter))


def _records(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, joined where a quoted cell runs over several."""
    lines = numbered_lines(text)
    for number, line in lines:
        for _ in range(_LINES_IN_A_CELL):
            if line.count('"') % 2 == 0 or not re.search(r'(^|[,;\t|])"[^"]*$', line):
                break
            line += " " + next(lines, (0, ""))[1]
        else:
            raise Row(number, []).refusal("a quotation mark is never closed")
        yield number, line


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        words = re.finditer(r'"([^"]*)"|([^ \t]+)', line)
        cells = [w[1] or w[2] or "" for w in itertools.islice(words, MAX_MATRIX_CITIES + 3)]
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != "\t"))
    else:
        cells = line.split(delimiter, MAX_MATRIX_CITIES + 2)
    if len(cells) > MAX_MATRIX_CITIES + 1 and any(cells[MAX_MATRIX_CITIES + 1 :]):
        raise InputError(f"more columns than the limit of {MAX_MATRIX_CITIES:,} cities in a matrix")
    return [cell.strip() for cell in cells]


def _score(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines split into two numbers or more, then how little text is left over."""
    useful, clutter = 0, 0
    for line in lines:
        cells = [cell for cell in _split(line, delimiter) if cell]
        if (numbers := sum(map(is_number, cells))) >= 2:
            useful, clutter = useful + 1, clutter + len(cells) - numbers
    return useful, -clutter


def _commented_header(text: str, delimiter: str) -> Row | None:
    """`# x y`, as NumPy and gnuplot users write it."""
    for match in re.finditer(r"^[ \t]*#([^\n]*)", text[:10_000], re.MULTILINE):
        if names_coordinates(cells := _split(match[1], delimiter)):
            return Row(0, cells)
    return None


def _separate_header(rows: list[Row], commented: Row | None) -> tuple[Row | None, list[Row]]:
    for k, row in enumerate(rows[:_PREAMBLE]):
        if sum(map(is_number, row.cells[:_SAMPLE])) > _SAMPLE / 2:
            break  # deep in a matrix, where no header can follow
        below = rows[k + 1 : k + 2]
        if below and _labels_matrix(row, below[0]):
            if len(row.cells) < len(rows[-1].cells):  # nothing above the row labels
                row.cells.insert(0, "")
            return row, rows[k + 1 :]
        if names_coordinates(row.cells):
            if not below:
                raise row.refusal("there are no cities below the header")
            return row, rows[k + 1 :]
    numeric = (k for k, row in enumerate(rows) if sum(map(is_number, row.cells)) >= 2)
    if (first := next(numeric, None)) is None:
        raise InputError("no cities found: expected TSPLIB, or rows of coordinates or distances")
    above = [cell for cell in rows[first - 1].cells if cell] if first else []
    if len(above) == 1 and is_city_number(above[0]):
        if int(above[0]) != len(rows) - first:
            raise rows[first - 1].refusal(f"{above[0]} cities declared, {len(rows) - first} found")
    elif any(is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in above):
        first -= 1  # a city with a gap, not a title
    elif len(above) > 1:
        return rows[first - 1], rows[first:]
    elif above and len(rows[first - 1].cells) > 1 and not is_number(rows[first].cells[0]):
        _warn(f"line {rows[first - 1].line}: taking {above[0]!r} for a title, not a city")
    if _is_pandas_header(rows[first], rows[first + 1 : first + _SAMPLE]):
        _warn(
            f"line {rows[first].line}: taking 0 and 1 for a header. For a city, write 0.0 and 1.0"
        )
        return rows[first], rows[first + 1 :]
    return commented, rows[first:]


def _is_pandas_header(row: Row, below: list[Row]) -> bool:
    """Columns without names are saved as 0 and 1."""
    decimals = bool(below) and all("." in cell for other in below for cell in other.cells[-2:])
    return decimals and row.cells in (["0", "1"], ["", "0", "1"])


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=1)


def _labels_matrix(row: Row, below: Row) -> bool:
    label, words = below.cells[0], [cell for cell in row.cells if cell and not is_number(cell)]
    return len(words) > 1 and label in words and not any(map(is_number, row.cells))


def _join_name(row: Row) -> Row:
    """Where spaces part the cells, the words before the first number are one name."""
    words = list(itertools.takewhile(lambda cell: not is_number(cell), row.cells))
    if len(words) < 2 or len(words) == len(row.cells) or "-" in words:
        return row
    return Row(row.line, [" ".join(words), *row.cells[len(words) :]])


def _even_out(rows: list[Row], usual: int) -> None:
    """Drop the columns that are empty throughout, and pad short rows with empty cells."""
    used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    for row in rows:
        if any(row.cells[usual:]):
            raise row.refusal(f"{len(row.cells)} cells, where the other rows have {usual}")
        row.cells[:] = [row.cells[k] if k < len(row.cells) else "" for k in used]


def _decimal_mark(rows: list[Row], delimiter: str) -> str:
    if mark := find_decimal_mark(cell for row in rows for cell in row.cells):
        return mark
    unsure = next((c for row in rows for c in row.cells if "," in c and is_number(c)), None)
    mark = "," if unsure and delimiter != "," else "."
    if unsure and delimiter != ";":
        role = "a decimal comma" if mark == "," else "a thousands separator"
        _warn(f"reading the comma in {unsure} as {role}")
    return mark
