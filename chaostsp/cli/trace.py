"""The `chaostsp trace` command, which follows one trial step by step."""

import re
from pathlib import Path
from typing import Annotated

import typer

from chaostsp.cli import solve as shared
from chaostsp.cli.options import RESULTS, Out, SetOptions
from chaostsp.cli.output import print_message, print_result
from chaostsp.core.errors import InputError
from chaostsp.core.files import write_text
from chaostsp.core.text import printable


def trace(
    source: shared.InstanceName,
    algorithm: shared.Algorithm = "chaotic_search",
    seconds: shared.Seconds = None,
    max_evaluations: shared.MaxEvaluations = None,
    steps: shared.Steps = None,
    seed: shared.Seed = 1,
    metric: shared.Metric = None,
    layout: shared.Layout = None,
    columns: shared.Columns = None,
    jobs: shared.Jobs = 1,
    renumber: shared.Renumber = None,
    settings: SetOptions = None,
    style: Annotated[
        str | None,
        typer.Option("--format", metavar="csv", help="Print the rows, and draw no picture."),
    ] = None,
    animate: Annotated[
        Path | None, typer.Option(metavar="FILE.gif", help="Also show the tour as it forms.")
    ] = None,
    out: Out = RESULTS,
) -> None:
    """Follow one trial step by step: its tours and, in a net, its neurons and their chaos."""
    from chaostsp import api
    from chaostsp.reporting.trace_text import trace_csv, trace_sentence

    if style not in (None, "csv"):
        raise InputError(f"the only format of a trace's rows is csv, and not {style!r}")
    if animate is not None and animate.suffix.lower() != ".gif":
        raise InputError(f"{animate}: the name of an animation must end in .gif")
    instance = shared.open_instance(source, metric, layout, columns, renumber)
    shared.check_writable(source, animate)
    params = shared.parameters(settings)
    with api.requested(
        instance, algorithm, params, seed, seconds, steps, jobs, max_evaluations
    ) as request:
        from chaostsp.experiment.tracing import trace_of

        found = trace_of(request)
    paths = []
    if style == "csv":
        print_result(trace_csv(found).rstrip("\n"))
    else:
        from chaostsp.reporting.figures.style import save
        from chaostsp.reporting.figures.trace import trace_figure

        name = re.sub(r"[^\w.]+", "-", f"{instance.name}-{algorithm.rpartition(':')[2]}")
        folder = out / "traces" / name.strip(".-")[:100]
        paths = [folder / "trace.png", folder / "trace.csv"]
        write_text(paths[1], trace_csv(found))
        save(lambda: trace_figure(found), paths[0])
    if animate is not None:
        from chaostsp.reporting.figures import trace as drawing

        drawing.animate(found, animate)
        paths.append(animate)
    say = print_message if style == "csv" else print_result
    say(printable("\n".join([trace_sentence(found), *map(str, paths)])))
