"""Show the verdicts on a paper's printed values, as a table for people and as CSV records."""

from collections import Counter
from collections.abc import Iterable, Sequence

from chaostsp.analysis.printed.values import EXTREMES, LENGTHS, RATES
from chaostsp.analysis.printed.verdicts import (
    ITERATION_TOLERANCE,
    LENGTH_TOLERANCE,
    RATE_FACTOR,
    RATE_TOLERANCE,
    Cell,
)
from chaostsp.core.text import counted
from chaostsp.reporting.formats.records import Records, read_rows
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import in_prose

VERDICT_LABELS = {
    "": "",
    "match": "match",
    "close": "close",
    "better": "mismatch: ours better",
    "worse": "mismatch: ours worse",
    "differs": "mismatch",
    "unclear": "too few trials",
    "impossible": "impossible",
    "stand-in": "not judged: other cities",
}
"""What people read for each verdict. CSV files hold the verdicts themselves."""

EXPECTED_RANGE = (
    "If the paper had run our program, its value would lie in the “expected” range 95 times in "
    "100. A value inside that range is a match."
)
DIGITS = 9
"""The significant digits of the numbers in a CSV file of verdicts."""

_COLUMNS = ["reading" if field == "variant" else field for field in Cell._fields]
_COUNTED_AS = {
    "match": ("matches", "match"),
    "close": ("is close", "are close"),
    "mismatch": ("does not match", "do not match"),
    "impossible": ("is impossible", "are impossible"),
    "too few trials": ("needs more of our trials", "need more of our trials"),
}


def printed_sheet(run_name: str, cells: Sequence[Cell], remarks: Sequence[str] = ()) -> Sheet:
    """Return a row for each printed value, under a sentence that counts the verdicts."""
    counts = [f"{cell.paper_trials}, {cell.trials}" for cell in cells]
    counts_differ = len(set(counts)) > 1
    header = ["instance", "arm", "measure", "paper", "ours", "expected", "verdict"]
    rows = [
        [
            cell.row,
            cell.variant,
            "optimal %" if cell.measure == "optimal" else cell.measure,
            cell.printed,
            "no tour" if cell.measured is None else number_text(cell, cell.measured),
            range_text(cell),
            VERDICT_LABELS[cell.verdict],
        ]
        for cell in cells
    ]
    notes = list(remarks)
    if counts_differ:
        header.append("trials:\npaper,\nours")
        rows = [[*row, count] for row, count in zip(rows, counts, strict=True)]
    else:
        theirs = counted(cells[0].paper_trials or 0, "trial")
        notes.append(f"The paper has {theirs} for each value, and we have {cells[0].trials:,}.")
    notes += [
        f"On {cell.row}, the value {cell.printed} for {cell.variant} is impossible: {cell.note}."
        for cell in cells
        if cell.note
    ]
    notes += verdict_notes(cells)
    title = f"{cells[0].table}: the paper's values against the trials of {run_name}"
    lead = (_tally(cells), EXPECTED_RANGE)
    return Sheet(title, header, rows, tuple(notes), labels=3, together=len(header), lead=lead)


def _tally(cells: Sequence[Cell]) -> str:
    counts = Counter(VERDICT_LABELS[cell.verdict].partition(":")[0] for cell in cells)
    clauses = [
        f"{counts[label]:,} {verbs[counts[label] > 1]}"
        for label, verbs in _COUNTED_AS.items()
        if counts[label]
    ]
    return f"Of {counted(len(cells), 'printed value')}, {in_prose(clauses)}."


def verdict_notes(cells: Sequence[Cell]) -> list[str]:
    """Return sentences that explain the verdicts which occur in these cells."""
    verdicts = {cell.verdict for cell in cells}
    notes = []
    if tolerances := dict.fromkeys(_tolerance(cell) for cell in cells if cell.verdict == "close"):
        notes.append(
            "A value is close if it lies outside the expected range, but differs from ours by at "
            f"most {', or '.join(tolerances)}."
        )
    if "better" in verdicts:
        notes.append("Where ours is better, the paper's value has not been reproduced either.")
    if unclear := [cell for cell in cells if cell.verdict == "unclear"]:
        needed = max(10, *(cell.paper_trials or 0 for cell in unclear))
        notes.append(
            f"Judging every value takes at least {needed:,} trials of ours that end on a tour, and "
            "several times the paper's number is better."
        )
    if any(cell.measure in EXTREMES and cell.range_low is not None for cell in cells):
        notes.append(
            "Our best and worst are those of all our trials, and the expected range cannot reach "
            "beyond them. A paper's best that is a little better than ours may therefore be luck."
        )
    return notes


def _tolerance(cell: Cell) -> str:
    if cell.measure in RATES:
        return f"{RATE_TOLERANCE:g} points and a factor of {RATE_FACTOR:g} for a rate"
    if cell.measure == "iterations":
        return f"{ITERATION_TOLERANCE:g}% for a number of iterations"
    return f"{LENGTH_TOLERANCE:g}% {'of the optimum ' if cell.optimum else ''}for a length"


def range_text(cell: Cell) -> str:
    """Return the expected range as in `426–431`, or an empty string if there is none."""
    if not cell.trials or cell.range_low is None or cell.range_high is None:
        return ""
    low, high = (number_text(cell, end) for end in (cell.range_low, cell.range_high))
    return low if low == high else f"{low}–{high}"


def number_text(cell: Cell, number: float) -> str:
    """Write a number with as many decimals as the paper prints, or more if the measure needs it."""
    if cell.measure in RATES:
        if number in (0, 100):
            return f"{number:.0f}"
        # A rate that is not quite none or all must not look as if it were.
        return f"{number:.1f}" if 0.05 <= number < 99.95 else f"{number:.2f}"
    needed = {"gap": 2, "mean": 1, "iterations": 1}.get(cell.measure, 0)
    if cell.measure in LENGTHS and cell.optimum and not float(cell.optimum).is_integer():
        needed = 4
    printed = len(cell.printed.lower().partition("e")[0].partition(".")[2])
    return f"{number:z.{max(needed, min(printed, 6))}f}"


def cell_records(cells: Iterable[Cell]) -> Records:
    """Return a row for each cell, with the columns of the published tables."""
    return Records(_COLUMNS, list(cells))


def cells_to_csv(cells: Iterable[Cell]) -> str:
    """Return the cells as CSV text, with the digits that are published."""
    return cell_records(cells).to_csv(DIGITS)


def cells_from_csv(text: str) -> list[Cell]:
    """Read back what `cells_to_csv` wrote."""
    kinds = dict(zip(_COLUMNS, Cell.__annotations__.values(), strict=True))
    return [
        Cell._make(_parse(row[column], kind) for column, kind in kinds.items())
        for row in read_rows(text)
    ]


def _parse(text: str, kind: object) -> object:
    if kind is str:
        return text
    if kind is bool:
        return {"true": True, "false": False}[text]
    if kind is int:
        return int(text)
    if not text:
        return None
    return int(text) if kind == int | None else float(text)
