"""The commands that print results as tables: `chaostsp table` and `chaostsp compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chaostsp.analysis.importing.options import Options
from chaostsp.analysis.printed.verdicts import Cell
from chaostsp.cli.options import (
    RESULTS,
    RUN_HELP,
    Baseline,
    Columns,
    Format,
    Jobs,
    Join,
    Margin,
    MetricName,
    Only,
    Out,
    OutputFormat,
    Published,
    Scheduler,
    TrialCount,
)
from chaostsp.cli.output import print_result, show
from chaostsp.cli.running import Session, runs_among
from chaostsp.core.errors import InputError
from chaostsp.experiment.storage.manifest import results_file, stored_run
from chaostsp.papers import reproduction
from chaostsp.papers.claims import Table
from chaostsp.papers.glance import glance_sheets
from chaostsp.papers.sheets import summary_sheets, table_sheet
from chaostsp.papers.tables import PAPER_TABLES, TABLES, find_tables
from chaostsp.reporting.formats.latex import to_latex
from chaostsp.reporting.run.printed import cells_to_csv, printed_sheet

if TYPE_CHECKING:
    from chaostsp.analysis.trials import TrialTable


def table(
    ids: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[ID|RUN]...",
            help="Tables from `chaostsp list tables`, your own runs or configs, or CSV files of "
            "results made elsewhere.",
            show_default="all the papers' tables",
        ),
    ] = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="ARM",
            help="Print a run as journals do: instances down, arms across, and a mark + = − "
            "that tests each arm against this one.",
        ),
    ] = None,
    test: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With rank-sum, take those marks from Wilcoxon's test."),
    ] = None,
    printed: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Judge a paper's values by a run. FILE is a CSV file with the columns instance, "
            "label, measure, value and trials.",
        ),
    ] = None,
    columns: Columns = None,
    only: Only = None,
    join: Join = False,
    metric: MetricName = None,
    published: Published = False,
    details: Annotated[
        bool, typer.Option("--details", help="Add the ranges, trials and notes of a paper's table.")
    ] = False,
    style: OutputFormat = Format.rich,
    trials: TrialCount = None,
    out: Out = RESULTS,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Print the papers' tables beside our results, or a table of your own run.

    Trials that are not stored yet are run first, unless you give --published.
    """
    session = Session(out, jobs, scheduler, trials=trials)
    runs = runs_among(ids or [], TABLES, "table", out)
    options = Options.parse(columns, only, metric)
    if test is not None and baseline is None:
        raise InputError("--test chooses the test for the marks of --baseline: give that too")
    if not runs:
        if baseline is not None or printed is not None:
            raise InputError("--baseline and --printed are for a run: name a run or a config")
        if join or options != Options():
            raise InputError(
                "--columns, --only, --join and --metric are for results: name a run or a CSV file"
            )
        tables = find_tables(ids) if ids else PAPER_TABLES
        cells_of_each = gather_cells(tables, published, trials, session)
        _show_papers(tables, cells_of_each, style, details, with_scoreboard=not ids)
        return
    if published:
        raise InputError(f"--published is for the papers' tables, and {runs[0]} is not one of them")
    if any(name in TABLES for name in ids or []):
        raise InputError("the papers' tables and runs have different columns: ask for one kind")
    if trials and any(results_file(name, out) or stored_run(name, out) for name in runs):
        raise InputError("stored results are shown as they stand: give --trials a config's path")
    parts = [runs] if join else [[name] for name in runs]
    if printed is None:
        _show_runs([session.open(names, options) for names in parts], baseline, test, style)
        return
    if baseline is not None:
        raise InputError("--baseline and --printed give different tables: choose one of them")
    if len(parts) > 1:
        raise InputError("--printed judges a paper by one run: name only one")

    from chaostsp.analysis.printed.reading import judge_printed, read_printed

    rows = read_printed(printed)  # A bad file is refused before any trial runs.
    run = session.open(runs, options)
    cells = judge_printed(run, rows)
    if style is Format.csv:
        print_result(cells_to_csv(cells), end="")
    else:
        show([printed_sheet(run.name, cells, rows.notes)], style)


def compare(
    names: Annotated[
        list[str], typer.Argument(metavar="RUN...", help=f"{RUN_HELP} Several files are joined.")
    ],
    baseline: Baseline = None,
    margin: Margin = None,
    ranks: Annotated[bool, typer.Option("--ranks", help="Compare only across instances.")] = False,
    causes: Annotated[
        bool, typer.Option("--causes", help="Answer only whether the chaos is needed.")
    ] = False,
    columns: Columns = None,
    only: Only = None,
    metric: MetricName = None,
    style: OutputFormat = Format.rich,
    out: Out = RESULTS,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Test whether one arm of an experiment is better than another, and by how much."""
    if ranks and causes:
        raise InputError("--ranks and --causes each choose one part of the comparison: give one")
    if causes and baseline is not None:
        raise InputError("--causes compares each arm with its own controls, so drop --baseline")
    run = Session(out, jobs, scheduler).open(names, Options.parse(columns, only, metric))

    from chaostsp.reporting.run.comparison import Part, comparison_csv, comparison_sheets

    part: Part = "causes" if causes else "ranks" if ranks else "all"
    if style is Format.csv:
        print_result(comparison_csv(run, baseline, margin, part), end="")
    else:
        show(comparison_sheets(run, baseline, margin, part, style is Format.rich), style)


def _show_papers(
    tables: list[Table],
    cells: list[list[Cell]],
    style: Format,
    details: bool,
    with_scoreboard: bool,
) -> None:
    if style is Format.csv:
        print_result(cells_to_csv(cell for own in cells for cell in own), end="")
        return
    results = list(zip(tables, cells, strict=True))
    sheets = [table_sheet(*result) for result in results] if details else glance_sheets(results)
    if with_scoreboard:
        board, *further = summary_sheets(results)
        sheets += [*further, board] if details else [board]
    if style is Format.latex:
        print_result(to_latex(sheets), end="")
    else:
        show(sheets, style)


def _show_runs(
    runs: "list[TrialTable]", baseline: str | None, test: str | None, style: Format
) -> None:
    from chaostsp.reporting.run.marks import marks_records, marks_sheet
    from chaostsp.reporting.run.table import run_table, table_records

    if style is Format.csv:
        records = table_records(runs) if baseline is None else marks_records(runs, baseline, test)
        print_result(records.to_csv(), end="")
    elif baseline is None:
        show([run_table(run) for run in runs], style)
    else:
        show([marks_sheet(run, baseline, test) for run in runs], style)


def gather_cells(
    tables: list[Table], published: bool, trials: int | None, session: Session
) -> list[list[Cell]]:
    """Return each table's cells. They are written to the results folder unless `trials` is set."""
    if published and trials:
        raise InputError("--published runs nothing, so it takes no --trials")
    if published:
        return [reproduction.published(table) for table in tables]
    if trials:
        return [reproduction.reproduce(table, session.finish).cells for table in tables]
    measured = reproduction.reproduce_or_recall(tables, session.finish, session.out)
    reproduction.publish(session.out, tables, measured)
    return [result.cells for result in measured]
