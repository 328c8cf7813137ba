"""A paper's table in its own shape, and the scoreboard of all of them."""

from collections import Counter
from collections.abc import Iterable, Sequence

from chaostsp.core.text import brief
from chaostsp.papers.cells import Cell
from chaostsp.papers.claims import AMENDED, AS_PRINTED, OUR_SETTINGS, Table
from chaostsp.papers.verdicts import RATES, RULE, VERDICTS
from chaostsp.reporting.sheet import Sheet

_READINGS = (AS_PRINTED, AMENDED, OUR_SETTINGS)
_LENGTHS = ("mean", "best", "worst")
_LEGEND = "± and (low–high) are 95% intervals; n counts the trials."


def table_sheet(table: Table, cells: Sequence[Cell]) -> Sheet:
    """One reading stands beside the printed value; several stand under it."""
    (labels, optimum), columns = _row_labels(cells), _distinct(c.column for c in cells)
    printed = {(c.row, c.column): _printed(c.printed, c.printed_best) for c in table.claims}
    measured = {(c.row, c.column, c.reading): _measured(c) for c in cells}
    readings = [r for r in _READINGS if any(c.reading == r for c in cells)]
    title = f"{table.id}: {table.paper}, {table.title}"
    impossible = _distinct(f"{c.printed} is impossible: {c.note}." for c in cells if c.note)
    notes = (*optimum, *table.notes, *impossible, *[_LEGEND] * any(c.trials for c in cells))

    if len(readings) == 1:
        kinds = ("printed", "measured") if any(printed.values()) else ("measured",)
        texts = {(*key, "printed"): text for key, text in printed.items()}
        texts |= {(row, column, "measured"): text for (row, column, _), text in measured.items()}
        header = ["", *(f"{column}\n{kind}" for column in columns for kind in kinds)]
        body = [
            [labels[row], *(texts.get((row, c, k), "") for c in columns for k in kinds)]
            for row in labels
        ]
        return Sheet(title, header, body, notes, together=len(kinds))

    body = []
    for row in labels:
        body.append([labels[row], "printed", *(printed.get((row, c), "") for c in columns)])
        for reading in readings:
            if any(line := [measured.get((row, column, reading), "") for column in columns]):
                body.append(["", reading, *line])
    return Sheet(title, ["", "", *columns], body, notes, labels=2)


def scoreboard(results: Iterable[tuple[Table, Sequence[Cell]]]) -> Sheet:
    counts: dict[str, Counter[tuple[str, str]]] = {}
    for table, cells in results:
        counts.setdefault(table.paper, Counter()).update((c.reading, c.verdict) for c in cells)
    rows = []
    for paper, count in counts.items():
        readings = [r for r in _READINGS if any(count[r, verdict] for verdict in VERDICTS)]
        for reading in readings:
            tally = (str(count[reading, verdict] or "") for verdict in VERDICTS)
            rows.append([paper.split()[0] if reading == readings[0] else "", reading, *tally])
    header = ["paper", "reading", *VERDICTS]
    return Sheet("Scoreboard: cells by verdict", header, rows, (RULE,), labels=2)


def _distinct(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def _row_labels(cells: Sequence[Cell]) -> tuple[dict[str, str], tuple[str, ...]]:
    """Each row's label, and a note. Where lengths are shown, one or the other gives the optimum."""
    labels = {c.row: c.row for c in cells}
    optima = {
        c.row: brief(c.optimum)
        for c in cells
        if c.optimum and c.measure in _LENGTHS and c.verdict != "stand-in"
    }
    if len(distinct := set(optima.values())) > 1:
        labels |= {row: f"{row} ({optimum})" for row, optimum in optima.items()}
        return labels, ("Each instance's optimum follows its name.",)
    return labels, tuple(f"The optimum is {optimum}." for optimum in distinct)


def _printed(text: str, best: float | None) -> str:
    return text if best is None else f"{text}, gap {100 * (float(text) / best - 1):.2f}%"


def _measured(cell: Cell) -> str:
    below = ", ".join(filter(None, [cell.verdict, f"n={cell.trials}" if cell.trials else ""]))
    if cell.measured is None:
        return f"no tour\n{below}"
    half = None if cell.high is None else cell.high - cell.measured
    if cell.verdict == "stand-in" and cell.optimum:
        spread = "" if half is None else f" ±{100 * half / cell.optimum:.2f}"
        return f"gap {100 * (cell.measured / cell.optimum - 1):.2f}%{spread}\n{below}"
    if cell.measure in RATES:
        value, low, high = (
            f"{x or 0:.1f}".replace("100.0", "100") for x in (cell.measured, cell.low, cell.high)
        )
        return f"{value} ({low}–{high})\n{below}"
    digits = _decimals(cell)
    return f"{cell.measured:.{digits}f}{'' if half is None else f' ±{half:.{digits}f}'}\n{below}"


def _decimals(cell: Cell) -> int:
    """As many as the paper prints, and at least one for a mean."""
    least = {"gap": 2, "mean": 1, "iterations": 1}.get(cell.measure, 0)
    whole = cell.optimum is None or cell.optimum.is_integer()
    return max(
        len(cell.printed.partition(".")[2]), least, 4 * (cell.measure in _LENGTHS and not whole)
    )
