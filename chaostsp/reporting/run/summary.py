"""Build the summary that `chaostsp run` prints, and the labels that it shares with the table."""

import math

from chaostsp.analysis.doubts import doubts_about
from chaostsp.analysis.groups import Group
from chaostsp.analysis.summary import Summary, best_points, summaries
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.text import counted, format_number
from chaostsp.experiment.storage.export import SUMMARY, TRIALS
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import in_prose, named, unsigned

RUN_BEST_MARK = "†"
RUN_BEST_NOTE = f"{RUN_BEST_MARK} No optimum is known: the gap is to the run's best tour."

_VALID = "valid\n%"
_GAP = "gap\n%"
_ITERATIONS = "iter."
_SAYS_NOTHING = {_VALID: "100.0", _ITERATIONS: "0"}


def run_sheet(run: TrialTable) -> Sheet:
    """Return a row for each group. A column that says nothing, such as all 100%, is left out."""
    by_group = {summary.group: summary for summary in summaries(run)}
    cells = [_cells(by_group[group]) for group in run.groups]
    columns = [
        title
        for title in cells[0]
        if any(row[title] not in ("", _SAYS_NOTHING.get(title)) for row in cells)
    ]
    rows = [
        [*labels, *(row[title] for title in columns)]
        for labels, row in zip(row_labels(run.groups), cells, strict=True)
    ]
    notes = best_point_notes(run)
    if any(row[_GAP].endswith(RUN_BEST_MARK) for row in cells):
        notes.insert(0, RUN_BEST_NOTE)
    notes += doubts_about(run.groups)
    notes.append(f"{TRIALS} and {SUMMARY} are in {run.folder}")
    return Sheet(run_title(run), ["instance", "arm", *columns], rows, tuple(notes), labels=2)


def _cells(summary: Summary) -> dict[str, str]:
    gap = _number(summary.gap, "z.2f")
    if gap and not summary.reference.is_optimum:
        gap += RUN_BEST_MARK
    return {
        "n": str(summary.trials),
        _VALID: _number(summary.valid_rate.value, ".1f"),
        "optimal\n%": _number(summary.optimal_rate.value, ".1f"),
        "best": format_number(summary.best) if summary.tours else "",
        "mean": format_number(summary.mean) if summary.tours else "",
        _GAP: gap,
        _ITERATIONS: _number(summary.iterations.value, ".0f"),
    }


def _number(value: float, style: str) -> str:
    return "" if math.isnan(value) else format(value, style)


def run_title(run: TrialTable) -> str:
    """Return the run's name, followed by its description if it has one."""
    return f"{run.name}: {run.description}" if run.description else run.name


def row_labels(groups: list[Group]) -> list[tuple[str, str]]:
    """Return the instance and the arm that name each group's row.

    The instance is left out where it is that of the row above, and each swept value has a line.
    """
    several_arms = len({group.label for group in groups}) > 1
    labels = []
    previous = None
    for group in groups:
        lines = _swept_values(group)
        if several_arms or not lines:
            lines.insert(0, group.label)
        labels.append((group.instance if group.instance != previous else "", "\n".join(lines)))
        previous = group.instance
    return labels


def best_point_notes(run: TrialTable) -> list[str]:
    """Return a sentence that names the best point of each sweep."""
    notes = []
    for best in best_points(run):
        points = [", ".join(_swept_values(group)) for group in best.groups]
        if len(points) > 1:
            point = f"a tie of {in_prose([f'({values})' for values in points], most=4)}"
        else:
            point = points[0]
        notes.append(
            f"The best point of {named(best.groups[0].label)} is {point}, with a mean gap of "
            f"{unsigned(best.mean_gap)}% on {counted(best.instances, 'instance')}."
        )
    return notes


def _swept_values(group: Group) -> list[str]:
    return [f"{name}={value}" for name, value in group.point.items()]
