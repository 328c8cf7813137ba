"""The `chaostsp solve` command, which finds one good tour and prints it."""

import json
import os
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chaostsp.cli.options import SetOptions, check_picture_name
from chaostsp.cli.output import print_message, print_result, results_stream
from chaostsp.cli.running import parse_settings
from chaostsp.core.errors import InputError, RunError
from chaostsp.core.text import printable
from chaostsp.reporting.solution_text import solution_record, solution_text

if TYPE_CHECKING:
    from chaostsp.experiment.single import Solution

# The lower bound may take this share of `--seconds`, or else this long for each city.
_BOUND_SHARE = 0.15
_BOUND_SECONDS_PER_CITY = 2e-4
_LONGEST_BOUND_SECONDS = 10.0


def solve(
    source: Annotated[
        str,
        typer.Argument(metavar="INSTANCE", help="A TSPLIB, CSV or text file, or a bundled name."),
    ],
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help="A name from `chaostsp list`, or file.py:function.")
    ] = "chaotic_search",
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Search for S seconds.")
    ] = None,
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Evaluate at most N tours or moves.")
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(metavar="N", help="Stop after N steps, to repeat a timed search exactly."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the random numbers.")] = 1,
    metric: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="How to measure distances: tsplib, euclidean, rounded or haversine.",
        ),
    ] = None,
    layout: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What the file holds, if that is unclear: points, numbered, matrix or edges.",
        ),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="ROLE=TITLE,…", help="Say which column is which, as in x=A,y=B."),
    ] = None,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Search on N cores, and keep the best tour.")
    ] = 1,
    renumber: Annotated[
        int | None,
        typer.Option(
            metavar="SEED", min=0, help="Renumber the cities as the trial with this seed did."
        ),
    ] = None,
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
    from chaostsp.experiment.execution.trials import renumbering
    from chaostsp.experiment.planning.config import setting_option
    from chaostsp.tsp.loading import load_instance

    instance = load_instance(source, metric, layout, columns)
    _check_destinations(source, tour, plot)
    if renumber is not None:
        instance = instance.renumbered(renumbering(instance, renumber))
    params = {key.removeprefix("params."): value for key, value in parse_settings(settings).items()}
    solution = api.solve(
        instance,
        algorithm,
        params=params,
        seed=seed,
        seconds=seconds,
        steps=steps,
        jobs=jobs,
        max_evaluations=max_evaluations,
    )
    if solution.order is None:
        remedy = "Try another --seed or --algorithm."
        if is_plugin(algorithm):
            remedy = "Try another --seed, and check that the method ends with `return tour`."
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


def _check_destinations(source: str, tour: Path | None, plot: Path | None) -> None:
    """Check that the files can be written before the search starts, so that it is not wasted."""
    check_picture_name(plot)
    for path in filter(None, (tour, plot)):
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
