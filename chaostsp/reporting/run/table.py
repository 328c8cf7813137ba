"""Tabulate a run: a row of statistics for each arm on each instance, and each trial's curve."""

import math
from collections.abc import Iterator

import numpy as np

from chaostsp.analysis.curves import cost_axis
from chaostsp.analysis.groups import Axis, Group
from chaostsp.analysis.summary import Summary, summaries
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats
from chaostsp.core.text import counted, format_number
from chaostsp.reporting.formats.records import Records, Value
from chaostsp.reporting.formats.sheet import Sheet, Winner
from chaostsp.reporting.run.summary import (
    RUN_BEST_MARK,
    RUN_BEST_NOTE,
    best_point_notes,
    row_labels,
    run_title,
)

TABLE_COLUMNS = (
    *("instance", "label", "arm", "algorithm", "trials", "tours"),
    *("best", "mean", "std", "median", "worst", "gap", "seconds"),
    *("winner", "gap_to", "reference", "run"),
)
_CURVE_COLUMNS = ("instance", "label", "arm", "trial", "seconds", "length", "gap", "evaluations")
_UNKNOWN = "–"


def run_table(table: TrialTable) -> Sheet:
    """Return a row for each instance and arm. Columns that no row can fill are left out."""
    rows = summaries(table)
    shortest = {name: min(g.shortest for g in groups) for name, groups in table.by_instance.items()}
    has_rivals = len(rows) > len(table.by_instance)
    counts_differ = len({row.trials for row in rows}) > 1 or any(r.tours < r.trials for r in rows)

    cells = [_cells(row) for row in rows]
    for row, own in zip(rows, cells, strict=True):
        is_shortest = row.best == shortest[row.group.instance]
        for title, wins in {"best": is_shortest, "mean": row.winner, "gap %": row.winner}.items():
            if wins and has_rivals:
                own[title] = Winner(own[title])
    titles = [
        title
        for title in cells[0]
        if title == "mean" or any(own[title] != _UNKNOWN for own in cells)
        if title != "trials" or counts_differ
    ]
    body = [
        [*labels, *(own[title] for title in titles)]
        for labels, own in zip(row_labels([row.group for row in rows]), cells, strict=True)
    ]
    notes = [_legend(table, rows, titles, has_rivals)]
    if not all(row.reference.is_optimum for row in rows):
        notes.append(RUN_BEST_NOTE)
    notes += [*table.warnings(), *table.assumptions, *best_point_notes(table)]
    header = ["instance", "arm", *titles]
    return Sheet(run_title(table), header, body, tuple(notes), labels=2, numeric=True)


def _legend(table: TrialTable, rows: list[Summary], titles: list[str], has_rivals: bool) -> str:
    if all(row.group.is_mean for row in rows):
        sentences = ["Each row has an arm's mean tour length, as it was given."]
    elif "trials" in titles:
        sentences = ["Each row sums up the tour lengths of an arm's trials."]
    else:
        sentences = [f"Each row sums up the tour lengths of {counted(rows[0].trials, 'trial')}."]
    if any(row.tours < row.trials for row in rows):
        sentences.append("Where the trials are a/b, only a of b ended on a tour.")
    sentences.append("The gap is how far the mean lies above the optimum.")
    if "time" in titles:
        sentences.append(f"The time is that of one trial, in {seconds_name(table)}.")
    if has_rivals:
        sentences.append("The best values on each instance are highlighted, significant or not.")
    return " ".join(sentences)


def seconds_name(table: TrialTable) -> str:
    """Return "processor seconds" or "elapsed seconds" if that holds for all, or else "seconds"."""
    return f"{table.clock} seconds" if table.clock in ("processor", "elapsed") else "seconds"


def _cells(row: Summary) -> dict[str, str]:
    mark = "" if row.reference.is_optimum or math.isnan(row.gap) else RUN_BEST_MARK
    trials = str(row.trials) if row.tours == row.trials else f"{row.tours}/{row.trials}"
    return {
        "trials": _UNKNOWN if row.group.is_mean else trials,
        "best": length_text(row, row.best, is_tour=True),
        "mean": length_text(row, row.mean),
        "std": length_text(row, row.std),
        "median": length_text(row, row.median),
        "worst": length_text(row, row.worst, is_tour=True),
        "gap %": _number(row.gap, 2) + mark,
        "time": _seconds(row.seconds),
    }


def length_text(row: Summary, length: float, is_tour: bool = False) -> str:
    """Write a length, with the same decimals throughout an instance.

    Fractional lengths get six digits. Where tours have whole lengths, their mean gets one decimal.
    A mean that was given is written with its own decimals.
    """
    if row.group.is_mean and not math.isnan(length):
        return format_number(length)
    shortest, longest = row.reference.length, row.reference.longest
    if not row.tours or (float(shortest).is_integer() and float(longest).is_integer()):
        decimals = 0 if is_tour or longest >= 1e5 else 1
    else:
        decimals = max(0, 5 - math.floor(math.log10(abs(longest) or 1)))
    return _number(length, decimals)


def _number(value: float, decimals: int) -> str:
    return _UNKNOWN if math.isnan(value) else f"{value:z.{decimals}f}"


def _seconds(seconds: float) -> str:
    """Write a time to two digits or more."""
    if not seconds > 0:
        return _number(seconds, 0)
    return _number(seconds, max(0, 1 - math.floor(math.log10(float(f"{seconds:.2g}")))))


def table_records(tables: list[TrialTable]) -> Records:
    """Return a row for each instance and arm of each run."""
    rows = [table_row(table, row) for table in tables for row in summaries(table)]
    return Records(TABLE_COLUMNS, rows)


def table_row(table: TrialTable, row: Summary) -> list[Value]:
    """Return the values of `TABLE_COLUMNS`. For an imported mean, the trials are unknown."""
    group = row.group
    gap_to = "optimum" if row.reference.is_optimum else "run's best"
    return [
        *(group.instance, group.label, group.arm, group.algorithm),
        *((None, None) if group.is_mean else (row.trials, row.tours)),
        *(row.best, row.mean, row.std, row.median, row.worst),
        *(row.gap, round(row.seconds, 7), row.winner, gap_to, row.reference.length),
        table.name,
    ]


def curve_records(table: TrialTable) -> Records:
    """Return a row for each recorded improvement of each trial that has a tour.

    A trial's seconds and evaluations are recorded as two separate curves. The rows come from the
    curve that the figures use. The other column says when the other curve first shows a tour at
    least as short, and is empty if the trial has no such curve.
    """
    axis = cost_axis(table)
    rows = (row for group in table.groups for row in _curve_rows(table, group, axis))
    return Records(_CURVE_COLUMNS, rows)


def _curve_rows(table: TrialTable, group: Group, axis: Axis) -> Iterator[list[Value]]:
    other_axis: Axis = "seconds" if axis == "evaluations" else "evaluations"
    other_curves = dict(group.numbered_curves(other_axis))
    for trial, curve in group.numbered_curves(axis):
        lengths = curve[:, 1]
        costs = {axis: curve[:, 0], other_axis: _first_reached(other_curves.get(trial), lengths)}
        gaps = table.references[group.instance].gaps(lengths)
        columns = (costs["seconds"].round(7), lengths, gaps.round(9), costs["evaluations"])
        for values in np.column_stack(columns).tolist():
            yield [group.instance, group.label, group.arm, trial, *values]


def _first_reached(curve: Floats | None, lengths: Floats) -> Floats:
    """Return the cost at which the curve first shows a tour at most as long as each length."""
    if curve is None:
        return np.full(len(lengths), np.nan)
    places = (-curve[:, 1]).searchsorted(-lengths - 1e-9 * np.abs(lengths))
    return np.append(curve[:, 0], np.nan)[places]
