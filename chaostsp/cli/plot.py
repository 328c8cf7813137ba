"""The command `chaostsp plot`, which draws the published figures or those of a run."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chaostsp.analysis.importing.options import Options
from chaostsp.cli.options import (
    RESULTS,
    Columns,
    Jobs,
    Join,
    MetricName,
    Only,
    Out,
    Scheduler,
    Target,
)
from chaostsp.cli.output import print_result
from chaostsp.cli.running import Session, runs_among
from chaostsp.core.errors import InputError
from chaostsp.core.files import write_text
from chaostsp.core.text import printable
from chaostsp.study.publishing import FIGURES

if TYPE_CHECKING:
    from chaostsp.analysis.trials import TrialTable


class FileKind(StrEnum):
    """The values of `plot --format`."""

    png = "png"
    svg = "svg"
    pdf = "pdf"
    csv = "csv"


def plot(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID|RUN]...",
            help="Figures from `chaostsp list figures`, your own runs or configs, or CSV files of "
            "results made elsewhere.",
            show_default="all the published figures",
        ),
    ] = None,
    kind: Annotated[
        FileKind, typer.Option("--format", help="The kind of file. With csv, only a run's curves.")
    ] = FileKind.png,
    target: Target = None,
    columns: Columns = None,
    only: Only = None,
    join: Join = False,
    metric: MetricName = None,
    out: Out = RESULTS,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Redraw the papers' figures, or draw your own run.

    A run's figures show its best tours, the spread of its lengths, its convergence, the time to
    reach a target, and the ranks of its arms. The data of the convergence go to curves.csv.
    """
    names = list(dict.fromkeys(ids or FIGURES))
    runs = runs_among(names, FIGURES, "figure", out)
    if kind is FileKind.csv and runs != names:
        raise InputError("--format csv writes the curves of a run: name only runs or configs")
    if target is not None and not runs:
        raise InputError("--target is for the figures of a run: name a run or a config")
    if target is not None and kind is FileKind.csv:
        raise InputError("--target is for a figure, and --format csv draws none: drop one of them")
    options = Options.parse(columns, only, metric)
    if (join or options != Options()) and not runs:
        raise InputError(
            "--columns, --only, --join and --metric are for results: name a run or a CSV file"
        )

    from chaostsp.reporting.figures.style import save

    session = Session(out, jobs, scheduler)
    for part in [runs] if join else [[name] for name in runs]:
        _plot_run(session.open(part, options, to_write=True), kind, target)
    for name in names:
        if name not in runs:
            path = out / "figures" / f"{name}.{kind}"
            save(FIGURES[name].drawing(session.finish), path)
            _announce(path)


def _plot_run(run: "TrialTable", kind: FileKind, target: float | None) -> None:
    from chaostsp.reporting.figures.of_run import RunDrawings
    from chaostsp.reporting.figures.style import save
    from chaostsp.reporting.run.table import curve_records

    folder = run.folder / "figures"
    if any(group.load_curves for group in run.groups):
        write_text(folder / "curves.csv", curve_records(run).to_csv())
    elif kind is FileKind.csv:
        raise InputError(f"{run.name} has only final lengths, so it has no curves to write")
    if kind is FileKind.csv:
        _announce(folder / "curves.csv")
        return
    for name, draw in RunDrawings(run, target).all().items():
        path = folder / f"{name}.{kind}"
        save(draw, path)
        _announce(path)


def _announce(path: Path) -> None:
    print_result(printable(str(path)))
