"""Lay out the papers' tables to be read at a glance. `sheets.py` has all their details."""

from collections.abc import Iterator, Sequence

from chaostsp.analysis.printed.verdicts import Cell
from chaostsp.papers.claims import OUR_SETTINGS, Place, Table
from chaostsp.papers.sheets import MeasuredTables, distinct, percent_above
from chaostsp.reporting.formats.sheet import Sheet, lines_in
from chaostsp.reporting.formats.wording import in_prose
from chaostsp.reporting.run.printed import number_text

_WIDTH = 80
_PAPER = "paper"
_VERDICTS = {
    "match": ("match", "the paper's value lies where our program puts it 95 times in 100"),
    "close": ("close", "it is near that range"),
    "better": ("better", "it does not match, and ours is the better"),
    "worse": ("worse", "it does not match, and ours is the worse"),
    "differs": ("differs", "it does not match, and neither is better"),
    "unclear": ("unclear", "we have too few trials"),
}
"""The word that stands beside our value for each verdict, and its meaning."""

Texts = dict[str, dict[Place, str]]
"""The text at each place of a table, for the paper and for each variant of our program."""


def glance_sheets(results: MeasuredTables) -> list[Sheet]:
    """Return each table with its own notes, and then one key. No note is given twice."""
    sheets = []
    noted_in: dict[str, str] = {}
    for table, cells in results:
        notes = [note for note in table.notes if note not in noted_in]
        if earlier := distinct(noted_in[note] for note in table.notes if note in noted_in):
            notes.append(f"See also the notes on {in_prose(earlier)}.")
        noted_in = dict.fromkeys(table.notes, table.id) | noted_in
        sheet = Sheet(f"{table.id}: {table.paper}, {table.title}", [], [], tuple(notes))
        sheets.append(min(_layouts(sheet, table, _texts(table, cells)), key=_height))
    return [*sheets, Sheet("Key", [], [], lead=(_key([c for _, own in results for c in own]),))]


def _texts(table: Table, cells: Sequence[Cell]) -> Texts:
    texts = {_PAPER: {(claim.row, claim.column): claim.printed for claim in table.claims}}
    for claim in table.claims:
        if claim.printed_best is not None:
            gap = percent_above(float(claim.printed), claim.printed_best)
            texts[_PAPER][claim.row, claim.column] = f"{claim.printed} ({gap}%)"
    for place in {(cell.row, cell.column) for cell in cells if cell.verdict == "impossible"}:
        texts[_PAPER][place] += "!"
    labels = table.variant_labels()
    for cell in sorted(cells, key=lambda cell: cell.variant == OUR_SETTINGS):
        label = labels[cell.row, cell.column, cell.variant].removeprefix("ours, ")
        texts.setdefault(label, {})[cell.row, cell.column] = _ours(cell)
    return texts


def _ours(cell: Cell) -> str:
    if cell.measured is None:
        value = "no tour"
    elif cell.verdict == "stand-in" and cell.optimum:
        value = f"{percent_above(cell.measured, cell.optimum)}%"
    else:
        value = number_text(cell, cell.measured)
    if cell.verdict in _VERDICTS:
        value += f" {_VERDICTS[cell.verdict][0]}"
    return f"{value}*" if cell.fitted else value


def _layouts(sheet: Sheet, table: Table, texts: Texts) -> Iterator[Sheet]:
    """Yield the table in the paper's own shape, and then with our variants across."""
    printed = texts[_PAPER]
    ours = {label: own for label, own in texts.items() if label != _PAPER}
    rows, columns = (distinct(place[axis] for place in printed) for axis in (0, 1))

    def name(key: str) -> str:
        return table.names.get(key, key)

    lines = []
    for row in rows:
        variants = [v for v in ours if any((row, column) in ours[v] for column in columns)]
        for variant in variants:
            is_first = variant == variants[0]
            pairs = [
                (printed.get((row, c), "") if is_first else "", ours[variant].get((row, c), ""))
                for c in columns
            ]
            label = name(row) if is_first else ""
            lines.append([label, _one_line(variant), *(text for pair in pairs for text in pair)])
    header = [f"{name(column)}\n{side}" for column in columns for side in (_PAPER, "ours")]
    header[1::2] = ["\n" * heading.count("\n") + "ours" for heading in header[1::2]]
    yield sheet._replace(header=["", "", *header], rows=lines, labels=2, together=2)

    lines = []
    for row in rows:
        for column in (column for column in columns if (row, column) in printed):
            is_first = not lines or (row, column) == next(p for p in printed if p[0] == row)
            values = [own.get((row, column), "") for own in texts.values()]
            lines.append([name(row) if is_first else "", _one_line(name(column)), *values])
    yield sheet._replace(header=["", "", *texts], rows=lines, labels=3)

    lines = []
    for row in rows:
        for variant, own in texts.items():
            if any(values := [own.get((row, column), "") for column in columns]):
                lines.append([name(row) if variant == _PAPER else "", _one_line(variant), *values])
    yield sheet._replace(header=["", "", *map(name, columns)], rows=lines, labels=2)


def _height(sheet: Sheet) -> int:
    return sum(2 + lines_in([part.header, *part.rows]) for part in sheet.split(_WIDTH))


def _key(cells: Sequence[Cell]) -> str:
    used = {cell.verdict for cell in cells}
    sentences = [
        f"“{word.capitalize()}” means that {why}."
        for key, (word, why) in _VERDICTS.items()
        if key in used
    ]
    if "impossible" in used:
        sentences.append("An exclamation mark follows a printed value that is impossible.")
    if any(cell.fitted for cell in cells):
        sentences.append("A star marks a value that we tuned to fit, so it is weak evidence.")
    sentences.append("`--details` adds the ranges, the trials and the papers' claims in words.")
    return " ".join(sentences)


def _one_line(text: str) -> str:
    return text.replace("\n", " ")
