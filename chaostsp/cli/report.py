"""The command `chaostsp report`, which writes one HTML page."""

from typing import Annotated

import typer

from chaostsp.analysis.importing.options import Options
from chaostsp.cli.options import (
    RESULTS,
    RUN_HELP,
    Baseline,
    Columns,
    Jobs,
    Join,
    Margin,
    MetricName,
    Only,
    Out,
    Published,
    Scheduler,
    Target,
)
from chaostsp.cli.output import print_result
from chaostsp.cli.running import Session
from chaostsp.cli.table import gather_cells
from chaostsp.core.errors import InputError
from chaostsp.core.files import bundled, write_text
from chaostsp.core.text import printable
from chaostsp.papers.tables import PAPER_TABLES
from chaostsp.study.publishing import FIGURES, measured_study, published_study

_PAGE = "report.html"


def report(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RUN]...", help=RUN_HELP, show_default="the five papers"),
    ] = None,
    published: Published = False,
    baseline: Baseline = None,
    margin: Margin = None,
    target: Target = None,
    columns: Columns = None,
    only: Only = None,
    join: Join = False,
    metric: MetricName = None,
    out: Out = RESULTS,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Write one HTML page about the five papers and the study, or about your own run."""
    session = Session(out, jobs, scheduler)
    options = Options.parse(columns, only, metric)
    if not names:
        if (baseline, margin, target, options) != (None, None, None, Options()):
            raise InputError("these options are for a run or a CSV file of results: name one")
        path = out / _PAGE
        page = _papers_page(session, published)
    else:
        if published:
            raise InputError("--published is for the report of the papers, which takes no run")
        if len(names) > 1 and not join:
            raise InputError("a report is about one table of trials: name one, or add --join")
        run = session.open(names, options, to_write=True)

        from chaostsp.papers.tables import PAPERS
        from chaostsp.reporting.run.page import render_run_page

        path = run.folder / _PAGE
        page = render_run_page(run, baseline, margin, target, PAPERS)
    write_text(path, page)
    print_result(printable(str(path)))


def _papers_page(session: Session, published: bool) -> str:
    from chaostsp.study.page import render_page

    study = published_study() if published else measured_study(session.finish)
    cells = gather_cells(PAPER_TABLES, published, None, session)
    if published:
        figures = bundled("results") / "figures"
    else:
        from chaostsp.reporting.figures.style import save

        study.measure_or_recall(session.out)
        study.publish(session.out)
        figures = session.out / "figures"
        for name, entry in FIGURES.items():
            save(entry.drawing(session.finish), figures / f"{name}.png")
    pictures = {name: (figures / f"{name}.png").read_bytes() for name in FIGURES}
    return render_page(list(zip(PAPER_TABLES, cells, strict=True)), study, pictures)
