"""The `chaostsp solve` command, which finds one good tour and prints it."""

import json
import os
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chaostsp.cli.options import SetOptions, check_picture_name
from chaostsp.cli.output import print_message, print_result, results_stream
from chaostsp.cli.running import parse_settings
from chaostsp.core.errors import InputError, RunError
from chaostsp.core.text import printable
from chaostsp.reporting.solution_text import solution_record, solution_text

if TYPE_CHECKING:
    from chaostsp.experiment.single import Solution
    from chaostsp.tsp.instance import Instance

# The lower bound may take this share of `--seconds`, or else this long for each city.
_BOUND_SHARE = 0.15
_BOUND_SECONDS_PER_CITY = 2e-4
_LONGEST_BOUND_SECONDS = 10.0


# `trace` takes these options too.
InstanceName = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="A TSPLIB, CSV or text file, or a bundled name."),
]
Algorithm = Annotated[
    str, typer.Option(metavar="NAME", help="A name from `chaostsp list`, or file.py:function.")
]
Seconds = Annotated[float | None, typer.Option(metavar="S", help="Search for S seconds.")]
MaxEvaluations = Annotated[
    int | None, typer.Option(metavar="N", help="Evaluate at most N tours or moves.")
]
Steps = Annotated[
    int | None,
    typer.Option(metavar="N", help="Stop after N steps, to repeat a timed search exactly."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of the random numbers.")]
Metric = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="How to measure distances: tsplib, euclidean, rounded or haversine.",
    ),
]
Layout = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="What the file holds, if that is unclear: points, numbered, matrix or edges.",
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(metavar="ROLE=TITLE,…", help="Say which column is which, as in x=A,y=B."),
]
Jobs = Annotated[int, typer.Option(metavar="N", help="Search on N cores, and keep the best tour.")]
Renumber = Annotated[
    int | None,
    typer.Option(
        metavar="SEED", min=0, help="Renumber the cities as the trial with this seed did."
    ),
]


def solve(
    source: InstanceName,
    algorithm: Algorithm = "chaotic_search",
    seconds: Seconds = None,
    max_evaluations: MaxEvaluations = None,
    steps: Steps = None,
    seed: Seed = 1,
    metric: Metric = None,
    layout: Layout = None,
    columns: Columns = None,
    jobs: Jobs = 1,
    renumber: Renumber = None,
    settings: SetOptions = None,
    tour: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the tour to a TSPLIB file.")
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the tour in a .png, .svg or .pdf file."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find one good tour of an instance. Press Ctrl-C to stop early and get the best so far."""
    from chaostsp import api
    from chaostsp.core.plugins import is_plugin
    from chaostsp.experiment.planning.config import setting_option

    instance = open_instance(source, metric, layout, columns, renumber)
    check_picture_name(plot)
    check_writable(source, tour, plot)
    solution = api.solve(
        instance,
        algorithm,
        params=parameters(settings),
        seed=seed,
        seconds=seconds,
        steps=steps,
        jobs=jobs,
        max_evaluations=max_evaluations,
    )
    if solution.order is None:
        remedy = "Try another --seed or --algorithm."
        if is_plugin(algorithm):
            remedy = "Try another --seed, and check that a function ends with `return tour`."
        raise RunError(f"{algorithm} ended on no tour. {remedy}")

    options = {
        "algorithm": algorithm,
        "seed": solution.repeat["seed"],
        "metric": metric,
        "layout": layout,
        "columns": columns,
        "renumber": renumber,
        "steps": solution.repeat["steps"],
        "max-evaluations": solution.repeat.get("max_evaluations"),
    }
    words = [f"--{name}={value}" for name, value in options.items() if value is not None]
    words += [setting_option(*setting) for setting in solution.repeat["params"].items()]
    repeat = ["chaostsp", "solve", source, *words]
    bound = None if solution.interrupted else _lower_bound(solution, seconds)
    record = solution_record(solution, algorithm, seed, repeat, bound)
    try:
        _write_files(solution, tour, plot)
    finally:  # The result is printed even if a file cannot be written.
        if as_json:
            print_result(json.dumps(asdict(record)))
        else:
            width = shutil.get_terminal_size().columns if results_stream().isatty() else None
            print_result(printable(solution_text(record, repeat, width)))
    if solution.interrupted:
        print_message("interrupted: this is the best tour so far")
        raise typer.Exit(130)


def open_instance(
    source: str, metric: str | None, layout: str | None, columns: str | None, renumber: int | None
) -> "Instance":
    """Return the instance that the options name."""
    from chaostsp.experiment.execution.trials import renumbering
    from chaostsp.tsp.loading import load_instance

    instance = load_instance(source, metric, layout, columns)
    return instance if renumber is None else instance.renumbered(renumbering(instance, renumber))


def parameters(settings: list[str] | None) -> dict[str, Any]:
    """Return the method's parameters, as `--set` gives them."""
    return {key.removeprefix("params."): value for key, value in parse_settings(settings).items()}


def check_writable(source: str, *paths: Path | None) -> None:
    """Check that the files can be written before the search starts, so that it is not wasted."""
    for path in filter(None, paths):
        if path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError(f"{path} is the instance itself. Choose another name.")
        parent = next(folder for folder in path.absolute().parents if folder.exists())
        writable = parent.is_dir() and os.access(path if path.exists() else parent, os.W_OK)
        if path.is_dir() or not writable:
            raise InputError(f"{path}: cannot write a file there")


def _lower_bound(solution: "Solution", seconds: float | None) -> float | None:
    """Return a lower bound on the optimum, or None if it would take too long or is interrupted."""
    from chaostsp.solvers.lower_bound import lower_bound

    if seconds is None:
        allowed = max(0.4, _BOUND_SECONDS_PER_CITY * solution.instance.size)
    else:
        allowed = max(0.02, _BOUND_SHARE * seconds)
    try:
        return lower_bound(solution.instance, min(allowed, _LONGEST_BOUND_SECONDS))
    except KeyboardInterrupt:
        return None


def _write_files(solution: "Solution", tour: Path | None, plot: Path | None) -> None:
    instance = solution.instance
    order = solution.order
    assert order is not None
    if tour:
        from chaostsp.tsp.readers.tsplib import write_tour

        write_tour(tour, instance, order)
    if plot:
        from chaostsp.reporting.figures.style import save
        from chaostsp.reporting.figures.tour import solution_figure

        save(lambda: solution_figure(instance, order), plot)
