"""`chaostsp table`."""

from pathlib import Path
from typing import Annotated

import typer

from chaostsp.cli.options import (
    RESULTS,
    Format,
    Jobs,
    Out,
    OutputFormat,
    Published,
    Scheduler,
    Trials,
)
from chaostsp.cli.output import show
from chaostsp.cli.running import Bench
from chaostsp.core.errors import InputError
from chaostsp.papers import reproduction
from chaostsp.papers.cells import Cell, to_csv
from chaostsp.papers.claims import Table
from chaostsp.papers.tables import PAPER_TABLES, find_tables
from chaostsp.reporting.paper_sheets import scoreboard, table_sheet
from chaostsp.reporting.publishing import publish


def table(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="As in `chaostsp list tables`; by default, all."),
    ] = None,
    published: Published = False,
    style: OutputFormat = Format.rich,
    trials: Trials = None,
    out: Out = RESULTS,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Regenerate the papers' tables, running what is missing."""
    tables = find_tables(ids) if ids else PAPER_TABLES
    bench = Bench(out, jobs, scheduler, trials=trials)
    results = list(zip(tables, gather_cells(tables, published, trials, bench, out), strict=True))
    sheets = [table_sheet(*result) for result in results] + ([] if ids else [scoreboard(results)])
    show(sheets, style, to_csv(cell for _, cells in results for cell in cells))


def gather_cells(
    tables: list[Table], published: bool, trials: int | None, bench: Bench, out: Path
) -> list[list[Cell]]:
    """Only tables at their configs' own trial counts are written to `out`."""
    if published and trials:
        raise InputError("--published runs nothing, so it takes no --trials")
    if published:
        return [reproduction.published(table) for table in tables]
    if trials:
        return [reproduction.reproduce(table, bench.finish).cells for table in tables]
    measured = reproduction.reproduce_or_recall(tables, bench.finish, out)
    publish(out, tables, measured)
    return [result.cells for result in measured]
