"""Read a CSV file as people save it, or a DataFrame, into columns of text with titles.

Files of trials and files of printed values both come in here. Nothing in this module knows what
the columns mean. Each distinct cell of a column is held and parsed only once, which is what makes
a million rows fast.
"""

import csv
import itertools
import re
import unicodedata
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from chaostsp.core.arrays import Flags, Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.files import reading
from chaostsp.core.limits import MAX_CELLS, MAX_TRIALS
from chaostsp.core.text import format_number, listed, shortened
from chaostsp.tsp.loading import known_name
from chaostsp.tsp.readers.cells import find_decimal_mark, is_number, parse_number, says_no_value
from chaostsp.tsp.readers.rows import is_comment, number_as_cell, numbered_lines
from chaostsp.tsp.readers.table.delimiters import MAX_COLUMNS, records, split

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
"""The candidates, from the least to the most likely to occur inside a cell."""
_HEADER_LINES = 50
"""The header must be within this many lines of the top."""
_SAMPLE_LINES = 100
_LINES_AT_A_TIME = 500
_RULE = re.compile(r"[-=_:+|,; \t\"]*")
"""A line that only separates others, or a row of empty cells."""
_VOTERS = 5000
"""At most this many distinct cells of a column are searched for its decimal mark."""
_FITS_BOTH_MARKS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL_COMMA = "The decimal mark is a comma."
DECORATED = re.compile(
    r"[*_]*(?P<number>[-−+]?\d[\d.,'’\s]*?(?:[eE][-+]?\d+)?)[*_]*\s*"
    r"(?P<spread>(?:±|\+/?-|\$?\\pm\$?)\s*[\d.,]+(?:[eE][-+]?\d+)?|\(±?\s*[\d.,eE+-]+\))?"
    r"[\s*_†‡]*(?:\(?[-+−=≈~]\)?)?"
)
"""A number as journals print it, such as `431.2 ± 3.1`, `431.2 (3.1) +` or `**431.2**`."""
_MOST_HEADINGS = 10_000
_THREE_NUMBERS = re.compile(r"\W{0,3}\d+\W{1,4}\d+\W{1,4}\d+")
_STARTS_AS_NUMBER = re.compile(r"\W{0,3}\d")


@dataclass(frozen=True, eq=False)
class Column:
    """One column: `texts` has its distinct cells, and `codes` each row's index into them."""

    title: str
    texts: list[str]
    codes: Ints
    is_numeric: bool = False
    """Whether a DataFrame held numbers here, so that the decimal mark is certain to be a point."""

    @cached_property
    def key(self) -> str:
        """The title in the form in which titles are compared. See `letters`."""
        return letters(self.title)

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether at least half of the first cells that have a value are numbers."""
        texts = (self.texts[code] for code in np.unique(self.codes[:_VOTERS])[:200].tolist())
        cells = [text for text in texts if text and not says_no_value(text)]
        numbers = sum(
            bool(DECORATED.fullmatch(cell[:100])) or "inf" in cell.lower() for cell in cells
        )
        return 2 * numbers >= len(cells)

    @cached_property
    def holds_names(self) -> bool:
        """Whether the cells are short texts, and not numbers, dates or lists such as tours."""
        cells = self.texts[:_SAMPLE_LINES]
        are_lists = 2 * sum(map(bool, map(_THREE_NUMBERS.match, cells))) >= len(cells)
        return not self.holds_numbers and not are_lists and max(map(len, cells)) < 120

    @cached_property
    def distinct(self) -> int:
        """The number of different cells."""
        return len(np.unique(self.codes))

    @property
    def counts_up(self) -> bool:
        """Whether the column numbers its rows, as in 1, 2, 3, 1, 2, 3 or in 0, 0, 1, 1."""
        values = np.unique(self.take(np.arange(min(len(self.codes), _VOTERS))).numbers())
        return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())

    def bare(self) -> tuple["Column", bool]:
        """Strip the spreads and marks from a column of numbers, and say whether it had spreads."""
        texts = list(self.texts)
        has_spread = False
        for place, text in enumerate(() if self.is_numeric else texts):
            is_plain = text.replace(".", "").replace(",", "").isdigit()
            if not is_plain and (match := DECORATED.fullmatch(text[:100])):
                texts[place] = match["number"].strip()
                has_spread = has_spread or bool(match["spread"])
        return replace(self, texts=texts), has_spread

    def text(self, row: int) -> str:
        return str(self.texts[self.codes[row]])

    def where(self, test: Callable[[str], object]) -> Flags:
        """Return for each row whether its cell passes the test."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def take(self, rows: Ints | Flags) -> "Column":
        """Return the column with only these rows, in this order."""
        return replace(self, codes=self.codes[rows])

    def renamed(self, rename: Callable[[str], str]) -> "Column":
        """Return the column with each cell's text changed. Cells that become equal are merged."""
        places: dict[str, int] = {}
        codes = [places.setdefault(rename(text), len(places)) for text in self.texts]
        return replace(self, texts=list(places), codes=np.array(codes, dtype=np.int64)[self.codes])

    def numbers(self, decimal_mark: str = ".") -> Floats:
        """Return each row's number, or NaN. A cell that fits only the other mark is read too."""
        if self.is_numeric:
            decimal_mark = "."
        other_mark = "," if decimal_mark == "." else "."
        values = np.full(len(self.texts), np.nan)
        for place, text in enumerate(self.texts):
            if other_mark not in text and "_" not in text:
                try:
                    values[place] = float(text.replace(decimal_mark, "."))
                    continue
                except ValueError:
                    pass
            value = parse_number(text, decimal_mark)
            values[place] = parse_number(text, other_mark) if value is None else value
        return values[self.codes]


@dataclass
class Grid:
    """The columns of a file or a DataFrame, and what must be said about how it was read."""

    columns: list[Column]
    places: Ints
    """Each row's line in the file, or its number in the DataFrame."""
    delimiter: str = ""
    """The character between the file's cells. It is empty for a DataFrame."""
    above: Sequence[str] = ()
    """The lines above the header, such as a title."""
    account: list[str] = field(default_factory=list)
    """Sentences that say what was understood."""
    caveats: list[str] = field(default_factory=list)
    """Sentences about anything that may make the results wrong."""
    assumptions: list[str] = field(default_factory=list)
    """Sentences about what the reading rests on, and the table cannot show."""
    headings: list[tuple[int, str]] = field(default_factory=list)
    """The line and the text of each comment or note that stands among the rows."""

    def add_headings(self) -> None:
        """If headings part the rows into sections, add a column that gives each row its heading."""
        lines, texts = zip((0, "".join(self.above[-1:])), *sorted(self.headings), strict=True)
        codes = np.searchsorted(lines, self.places, side="right") - 1
        column = Column("heading", list(texts), codes).renamed(_heading)
        if self.delimiter and column.distinct > 1:
            self.columns.append(column)

    def overview(self) -> str:
        """Return a line for each of the first columns, with its place, its title and a cell."""
        lines = []
        for place, column in enumerate(self.columns[:40], start=1):
            cell = next(filter(None, column.texts), "")
            lines.append(
                f"{place:>4}  {shortened(column.title) or '(no title)':<24}  {shortened(cell)}"
            )
        return "\n".join(lines)

    def place(self, rows: Sequence[int] | Ints | Flags) -> str:
        """Name some rows for a message, as in "line 7" or "rows 2, 5"."""
        numbers = np.unique(self.places[rows])
        shown = ", ".join(map(str, numbers[:10]))
        more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
        noun = "line" if self.delimiter else "row"
        return f"{noun}{'s' if len(numbers) > 1 else ''} {shown}{more}"

    def keep(self, rows: Flags) -> None:
        """Keep only the rows that are flagged."""
        self.columns = [column.take(rows) for column in self.columns]
        self.places = self.places[rows]

    def numbers(self, column: Column, expected: Floats | None = None) -> Floats:
        """Return a column's numbers, with NaN for other cells, and say how `21,282` was read.

        The decimal mark is the one that the column's own cells require. If they fit both, it is the
        one that brings the numbers near the `expected` ones, or else that of the other columns.
        """
        cells = column.texts[:_VOTERS]
        mark = "." if column.is_numeric else find_decimal_mark(cells)
        doubtful = next((cell for cell in cells if _FITS_BOTH_MARKS.fullmatch(cell)), None)
        if mark is None and doubtful is not None:
            others = (text for other in self.columns for text in other.texts[:_SAMPLE_LINES])
            mark = _nearest_mark(column, expected) or find_decimal_mark(others)
            is_certain = mark is not None or ("." in doubtful and self.delimiter != ";")
            mark = mark or ("," if "," in doubtful and self.delimiter != "," else ".")
            sentence = f"{doubtful} was read as {format_number(parse_number(doubtful, mark) or 0)}"
            if not is_certain:
                self.caveats.append(
                    f"{sentence}, though its mark could be a decimal mark or a thousands "
                    "separator. If that is wrong, save the numbers with a decimal point alone."
                )
            elif mark not in doubtful:
                self.account.append(f"{sentence}.")
        if mark == "," and _DECIMAL_COMMA not in self.account:
            self.account.append(_DECIMAL_COMMA)
        return column.numbers(mark or ".")


def _heading(line: str) -> str:
    """Return a heading without its marks. One that mentions an instance is that instance's name."""
    names = set(filter(None, map(known_name, re.findall(r"[^\W_]+", line[:200]))))
    return names.pop() if len(names) == 1 else line.strip("#%/*=|,;: \t-")


def _nearest_mark(column: Column, expected: Floats | None) -> str | None:
    """Return the decimal mark that brings more numbers near the expected ones, if either does."""
    if expected is None:
        return None
    ratios = {mark: column.numbers(mark) / expected for mark in ".,"}
    near = {mark: int(((ratio > 0.5) & (ratio < 100)).sum()) for mark, ratio in ratios.items()}
    return None if near["."] == near[","] else max(near, key=near.__getitem__)


def letters(title: str) -> str:
    """Reduce a title to what identifies it: `Tour length (km)` becomes `tourlength`."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", title[:200]).casefold()


def name_key(name: str) -> str:
    """Reduce the name of an arm or an instance to what its spellings share.

    Letter case, spaces, a full stop at the end and the ending of a TSPLIB file are dropped.
    """
    return re.sub(r"\s|\.(a?tsp|\.*)$", "", unicodedata.normalize("NFKC", name).casefold().strip())


def tidy_name(name: str) -> str:
    """Remove the differences between names that nobody can see, such as a no-break space."""
    visible = re.sub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", name)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def read_file(path: Path, limit: int, titles: Collection[str], example: str) -> Grid:
    """Read a CSV file in any common encoding, with any common delimiter.

    Args:
        path: The file.
        limit: The most bytes that it may have.
        titles: The titles that the caller knows, as `letters` gives them. They find the header.
        example: A sentence that shows what the file should hold, for error messages.

    Raises:
        InputError: The file cannot be read, is too large, has no table, or has a row that is
            longer than the header. The message starts with the path.
    """
    with reading(path, limit) as file:
        lines = records(numbered_lines(file.blocks()))
        filled = (pair for pair in lines if not _is_rule(pair[1]))
        sample = list(itertools.islice(filled, _SAMPLE_LINES))
        texts = [line for _, line in sample]
        place, delimiter = _find_header(texts, titles, example)
        grid = Grid([], np.empty(0, dtype=np.int64), delimiter)
        grid.account.append(f"The cells are separated by {_DELIMITERS[delimiter]}.")
        if place < 0:
            grid.account.append("There is no header.")
            width = max(len(split(line, delimiter)) for line in texts if not is_comment(line))
            _fill(grid, [""] * width, [], itertools.chain(sample, lines))
            return grid
        header = _cells(texts[place], delimiter)
        below = _cells("".join(texts[place + 1 : place + 2]), delimiter)
        if _is_lower_header(below, titles):
            place, header = place + 1, below
        named = _titles(header, texts[:place], delimiter)
        grid.above = texts[: place - (named != header)]
        if grid.above:
            quoted = [repr(shortened(line.strip(f"{delimiter} "))) for line in grid.above]
            grid.account.append(f"Passed over above the header: {listed(quoted, most=3)}.")
        rows = [split(line, delimiter) for line in texts[place + 1 :]]
        if _has_row_names(header, texts[place + 1 :], delimiter, titles):
            named = ["", *named]
        elif rows and all(len(row) == len(header) + 1 and not is_number(row[-1]) for row in rows):
            named = [*named, ""]  # The last column has no title.
        elif {len(row) for row in rows} == {1 + sum(map(bool, named[1:]))}:
            named = [named[0], *filter(None, named[1:])]  # Extra tabs only align the titles.
        _fill(
            grid,
            named,
            texts[len(grid.above) : place + 1],
            itertools.chain(sample[place + 1 :], lines),
        )
    return grid


def read_frame(frame: Any) -> Grid:
    """Read a DataFrame. An index that has a name, or holds text, counts as a column."""
    _check_size(*frame.shape)
    index = frame.index
    is_numbered = index.nlevels == 1 and index.dtype.kind in "iu"
    columns = [
        _frame_column(title, frame.iloc[:, place]) for place, title in enumerate(frame.columns)
    ]
    if any(index.names) or not is_numbered:
        columns[:0] = [
            _frame_column(name or "", index.get_level_values(level))
            for level, name in enumerate(index.names)
            if name not in set(frame.columns)
        ]
    places = index.to_numpy() if is_numbered and index.is_unique else np.arange(len(frame))
    return Grid(columns, places)


def _frame_column(title: Any, values: Any) -> Column:
    def text(cell: Any) -> str:
        if isinstance(cell, float):
            return number_as_cell(float(cell))
        return str(cell.tolist() if isinstance(cell, np.ndarray) else cell).strip()

    try:
        codes, distinct = values.factorize()
    except TypeError:  # A list, such as a tour, cannot be hashed.
        codes, distinct = values.map(text, na_action="ignore").factorize()
    texts = [*map(text, distinct.tolist()), ""]
    parts = title if isinstance(title, tuple) else (title,)
    is_numeric = distinct.infer_objects().dtype.kind in "iuf"
    return Column(" ".join(map(str, parts)).strip(), texts, codes % len(texts), is_numeric)


def _is_rule(line: str) -> bool:
    return _RULE.fullmatch(line) is not None


def _cells(line: str, delimiter: str) -> list[str]:
    """Split a line that may be the header, which NumPy and MATLAB write as a comment."""
    return split(line.lstrip("#%/ ") if is_comment(line) else line, delimiter)


def _find_header(lines: list[str], titles: Collection[str], example: str) -> tuple[int, str]:
    """Return the header's place among the lines, and the delimiter.

    A header has a known title, no number or an empty corner, and rows with numbers below it. It is
    certain if it has two known titles and as many cells as most of those rows. If none is certain,
    the first delimiter that gives a header is taken, and its line with the most known titles.
    The place is −1 if there is no header.
    """
    scores = {}
    for rank, delimiter in enumerate(_DELIMITERS):
        rows = [_cells(line, delimiter) for line in lines]
        is_data = [len(row) > 1 and any(map(_STARTS_AS_NUMBER.match, row)) for row in rows]
        for place, row in enumerate(rows[:_HEADER_LINES]):
            filled = [cell for cell in row if cell]
            known = sum(letters(cell) in titles for cell in filled)
            # A table in Markdown may have prose below it.
            below = [other for other in rows[place + 1 :] if delimiter != "|" or len(other) > 1]
            data = sum(is_data[place + 1 :])
            if is_comment(lines[place]):
                fits = known > 1
            elif known:
                fits = 4 * data > len(below) or known == len(filled)
            else:
                has_corner = row[:1] == [""]  # Its titles may then be numbers, such as sizes.
                names_below = bool(below) and not any(map(is_number, below[0][:1]))
                numbers = [] if has_corner else filter(is_number, row[int(names_below) :])
                fits = 2 * data > len(below) and not any(numbers)
            if fits and len(filled) > 1:
                same_width = sum(len(other) == len(row) for other in below)
                is_certain = known > 1 and 2 * same_width > len(below) and delimiter != " "
                scores[place, delimiter] = (is_certain, -rank, known, len(filled))
    even = _even_delimiter([line for line in lines if not is_comment(line)])
    place, delimiter = max(scores, key=scores.__getitem__, default=(-1, ""))
    # Spaces also stand inside cells, so a line that splits evenly without them is no header.
    if scores and not (delimiter == " " and even and even != " " and even in lines[place]):
        return place, delimiter
    if even:
        return -1, even
    if len(lines) > 1 and all(
        is_number(line.strip()) for line in lines[1:] if not is_comment(line)
    ):
        return -1 if is_number(lines[0].strip()) else 0, "\t"  # The table has only one column.
    raise InputError(f"found no header with rows of numbers below it. {example}")


def _even_delimiter(lines: list[str]) -> str | None:
    """Return the first delimiter that splits most lines alike, into cells that include a number."""
    for delimiter in _DELIMITERS:
        rows = [split(line, delimiter) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1 and any(map(is_number, row)))
        if widths and max(widths.values()) >= 0.8 * len(lines):
            return delimiter
    return None


def _is_lower_header(cells: list[str], titles: Collection[str]) -> bool:
    """Return whether a row has only titles that repeat, such as `best` and `mean` for each arm."""
    filled = [letters(cell) for cell in cells if cell]
    has_numbers = any(map(_STARTS_AS_NUMBER.match, cells))
    return len(set(filled)) < len(filled) and not has_numbers and not set(filled).isdisjoint(titles)


def _titles(header: list[str], above: list[str], delimiter: str) -> list[str]:
    """Join a header of two lines, in which a name such as `GA` spans `best` and `mean` below."""
    filled = [cell for cell in header if cell]
    upper = _cells(above[-1], delimiter) if above else []
    if len(set(filled)) == len(filled) or sum(map(bool, upper)) < 2 or delimiter == " ":
        return header
    span = ""
    joined = []
    for name, cell in itertools.zip_longest(upper, header, fillvalue=""):
        span = name or span
        joined.append(f"{span} {cell}".strip() if name or cell else "")
    return joined


def _has_row_names(
    header: list[str], lines: list[str], delimiter: str, titles: Collection[str]
) -> bool:
    """Return whether each row starts with a name that has no title, as R's `write.table` has it."""
    rows = [split(line, delimiter) for line in lines]
    names = {row[0] for row in rows if len(row) == len(header) + 1 and row[-1]}
    is_quoted = all(line.startswith('"') for line in lines) and letters(header[0]) not in titles
    is_unknown = delimiter != "," and not any(letters(cell) in titles for cell in header)
    return len(names) == len(rows) > 0 and (is_quoted or is_unknown or all(map(str.isdigit, names)))


def _fill(
    grid: Grid, titles: list[str], header: list[str], lines: Iterator[tuple[int, str]]
) -> None:
    """Read the rows below the header. Comments and repeats of the header are passed over."""
    seen = [defaultdict[str, int](itertools.count().__next__) for _ in titles]
    codes = [array("q") for _ in titles]
    places = array("q")
    comments = 0
    while batch := list(itertools.islice(lines, _LINES_AT_A_TIME)):
        kept = [pair for pair in batch if pair[1][0].isalnum() or not _is_rule(pair[1])]
        comments += len(kept)
        if len(grid.headings) < _MOST_HEADINGS:
            grid.headings += [
                pair
                for pair in kept
                if pair[1][0] in "#%/" and pair[1] not in header and is_comment(pair[1])
            ]
        kept = [
            (number, line)
            for number, line in kept
            if line not in header and not (line[0] in "#%/" and is_comment(line))
        ]
        comments -= len(kept)
        places.fromlist([number for number, _ in kept])
        _check_size(len(places), len(titles))
        rows = _split_all([line for _, line in kept], grid.delimiter)
        for place, row in enumerate(rows):
            if len(row) != len(titles):
                rows[place] = _fitted(row, titles, kept[place][0], grid.delimiter)
        for known, own, cells in zip(seen, codes, zip(*rows, strict=True), strict=False):
            own.fromlist(list(map(known.__getitem__, cells)))  # A new cell gets the next code.
    grid.places = np.array(places, dtype=np.int64)
    for title, known, own in zip(titles, seen, codes, strict=True):
        column = Column(title, list(known), np.array(own, dtype=np.int64))
        if column.texts != list(map(str.strip, column.texts)):
            column = column.renamed(str.strip)
        if title or any(column.texts):
            grid.columns.append(column)
    if comments:
        grid.account.append(f"Lines passed over as comments or repeated headers: {comments:,}.")


def _split_all(lines: list[str], delimiter: str) -> list[list[str]]:
    """Split many lines at once, which is several times faster than one at a time."""
    if delimiter != " ":
        with suppress(csv.Error):  # a cell beyond its limit, such as a very long tour
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t"))
            if len(rows) == len(lines):
                return rows
    return [split(line, delimiter) for line in lines]


def _fitted(row: list[str], titles: list[str], line: int, delimiter: str) -> list[str]:
    """Return a row with as many cells as the header, or refuse one whose cells may have shifted."""
    width = len(titles)
    surplus = [cell for cell in row[width:] if cell.strip()]
    if len(surplus) > 1 and letters(titles[-1]).endswith(("tour", "route")):
        return [*row[: width - 1], " ".join(row[width - 1 :])]  # its cities were not quoted
    if surplus or (delimiter == " " and any(map(is_number, row))):
        numbers = ", and each number with a decimal comma" if delimiter == "," else ""
        raise InputError(
            f"line {line}: it has {len(row):,} cells, and the header has {width:,}. Put double "
            f"quotes around each name that holds {_DELIMITERS[delimiter]}{numbers}."
        )
    if delimiter == " ":  # a note below the table
        row = [" ".join(row)]
    return [*row, *[""] * width][:width]


def _check_size(rows: int, columns: int) -> None:
    for count, limit, noun in (
        (rows, MAX_TRIALS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"it has more {noun} than the limit of {limit:,}")
