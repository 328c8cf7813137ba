"""Options that several commands share."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from chaostsp.core.errors import InputError
from chaostsp.core.limits import MAX_JOBS, MAX_TRIALS


class Format(StrEnum):
    """The values of `--format` for the commands that print tables."""

    rich = "rich"
    markdown = "markdown"
    latex = "latex"
    csv = "csv"


RESULTS = Path("results")

Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder that holds the results.")]
Jobs = Annotated[
    int | None,
    typer.Option(
        min=1, max=MAX_JOBS, metavar="N", help="Run N trials at a time.", show_default="all cores"
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run the trials on this Dask scheduler.")
]
TrialCount = Annotated[
    int | None,
    typer.Option(
        min=1,
        max=MAX_TRIALS,
        metavar="N",
        help="Run N trials of every arm, whatever the config says.",
    ),
]
SetOptions = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change one setting, as in params.beta=0.01."),
]
OutputFormat = Annotated[
    Format, typer.Option("--format", help="How to print the result: rich is for the terminal.")
]
MetricName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="How the lengths in a CSV file were measured: euclidean (unrounded) or rounded.",
        show_default="each instance's own",
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="ROLE=TITLE,…",
        help="Say what a CSV file's columns are, as in length=bestF,arm=alg.",
    ),
]
Only = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE", help="Keep only these rows, as in arm=mine. Repeat it for more."
    ),
]
Join = Annotated[bool, typer.Option("--join", help="Make one table of trials from all the files.")]
Published = Annotated[
    bool,
    typer.Option("--published", help="Show the results that come with chaostsp, and run nothing."),
]

RUN_HELP = (
    "A run's name or folder, a config, or a CSV file of results made elsewhere. "
    "A config's missing trials are run first."
)


def check_picture_name(path: Path | None) -> None:
    """Refuse a `--plot` file whose ending is not that of a picture."""
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")


def _above_zero(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("give a per cent above 0, as in 0.5")
    return value


def _zero_or_more(value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter("give a gap in per cent, 0 or more")
    return value


Baseline = Annotated[
    str | None, typer.Option(metavar="ARM", help="Compare every other arm with this one.")
]
Margin = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT",
        callback=_above_zero,
        help="Call two arms equivalent if their mean lengths are shown to be this close.",
        show_default="the config's, or 0.5",
    ),
]
Target = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT",
        callback=_zero_or_more,
        help="Draw how long trials take to come this near to the optimum.",
        show_default="what half of the trials reach",
    ),
]
