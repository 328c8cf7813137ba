"""Assemble the HTML report of a user's own experiment."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from chaostsp.analysis.comparison import has_pairs
from chaostsp.analysis.summary import summaries
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError
from chaostsp.core.text import counted
from chaostsp.reporting.figures.of_run import Drawing, RunDrawings
from chaostsp.reporting.figures.style import render
from chaostsp.reporting.formats.html import Picture, fill
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import unsigned
from chaostsp.reporting.run.comparison import comparison_report
from chaostsp.reporting.run.marks import marks_sheet
from chaostsp.reporting.run.methods import methods_paragraph, settings_sheet
from chaostsp.reporting.run.summary import run_title
from chaostsp.reporting.run.table import run_table

_CAPTIONS = {
    "critical-difference": "The arms by mean rank, the best at the left, with every pair tested.",
    "convergence": "The gap of the best tour so far. A marker ends an arm's longest trial.",
    "time-to-target": "The share of the trials that had reached the target, as the search went on.",
    "sweep": "Each sweep over its parameters. The best point was chosen on these very trials.",
    "spread": "The trials' final lengths: median, quartiles and outliers.",
    "tours": "The shortest tour found.",
}


def render_run_page(
    run: TrialTable,
    baseline: str | None = None,
    margin: float | None = None,
    target: float | None = None,
    papers: Sequence[Any] = (),
) -> str:
    """Return one page with the answer in words, the tests, the table, the figures and the methods.

    Args:
        run: The trials.
        baseline: The arm with which every other is compared, in place of the config's controls.
        margin: The margin of equivalence in per cent, in place of the config's.
        target: The gap in per cent to which times are measured.
        papers: The page cites those of these papers whose `algorithm` was run.
    """
    if baseline is not None or has_pairs(run):
        answer, sheets = comparison_report(run, baseline, margin)
    else:
        answer, sheets = [_nothing_to_compare(run), *run.warnings(), *run.assumptions], []
    if not run.complete:
        answer.append("The run was interrupted. This page shows the trials that finished.")
    if failed := sum(len(group.errors) for group in run.groups):
        answer.append(f"{counted(failed, 'trial')} failed, and each counts as having no tour.")
    drawings = RunDrawings(run, target)
    overview = drawings.overview()
    algorithms = {group.algorithm for group in run.groups if not group.is_imported}
    return fill(
        "run.html",
        name=run.name,
        title=run_title(run),
        answer=answer,
        comparison=sheets,
        tables=[*_marks(run, baseline), run_table(run)._replace(title="Each arm on each instance")],
        overview=_pictures(run, overview),
        details=_pictures(run, drawings.details()),
        methods=methods_paragraph(run, baseline, margin),
        source=run.source,
        account=run.account,
        settings=settings_sheet(run),
        papers=[paper for paper in papers if paper.algorithm in algorithms],
    )


def _marks(run: TrialTable, baseline: str | None) -> list[Sheet]:
    """Return the table of marks, if every arm meets a single point of the baseline."""
    if baseline is not None:
        with suppress(InputError):
            return [marks_sheet(run, baseline)._replace(title=f"Each arm against {baseline}")]
    return []


def _pictures(run: TrialTable, drawings: dict[str, Drawing]) -> list[Picture]:
    captions = dict(_CAPTIONS)
    if all(group.is_mean for group in run.groups):
        captions["spread"] = "The mean length of each arm."
    return [Picture(captions[name], render(draw, "png")) for name, draw in drawings.items()]


def _nothing_to_compare(run: TrialTable) -> str:
    rows = [row for row in summaries(run) if row.tours]
    if not rows:
        return "No trial ended on a tour."
    gap = unsigned(sum(row.gap for row in rows) / len(rows))
    known = all(row.reference.is_optimum for row in rows)
    return (
        f"On {counted(len({row.group.instance for row in rows}), 'instance')}, the tours are on "
        f"average {gap}% above {'the optimum' if known else 'the best length known'}. "
        "No two arms meet on an instance, so there is nothing to compare."
    )
