"""The command `chaostsp list`, which lists what comes with the program.

Each topic imports what it lists only when it is asked for, so that `--help` stays instant.
"""

import json
from collections.abc import Callable
from importlib.resources import files
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from chaostsp.cli.output import print_result, show
from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.text import format_number
from chaostsp.nets import NETS
from chaostsp.papers.tables import TABLES
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.study.publishing import FIGURES


def listing(
    topics: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TOPIC]...",
            help="instances, configs, tables, figures, sources, algorithms, or the name of one "
            "algorithm or of a net to copy.",
            show_default="an overview",
        ),
    ] = None,
) -> None:
    """List the algorithms, instances, maps and experiments that come with chaostsp."""
    from chaostsp.solvers.registry import ALGORITHMS

    if not topics:
        print_result(_overview())
        return
    if len(topics) == 1 and topics[0] in NETS:
        print_result(files("chaostsp.nets").joinpath(f"{topics[0]}.py").read_text("utf-8").rstrip())
        return
    sheets = []
    for topic in topics:
        if topic in _TOPICS:
            sheets.append(_TOPICS[topic]())
        elif topic == "algorithms":
            sheets += map(_algorithm, ALGORITHMS)
        elif topic in ALGORITHMS:
            sheets.append(_algorithm(topic))
        else:
            remedy = suggestion(topic, (*_TOPICS, "algorithms", *ALGORITHMS, *NETS))
            raise InputError(f"unknown topic {topic!r}. {remedy}")
    show(sheets)


def _overview() -> str:
    """Return one screen that names every algorithm and topic."""
    from chaostsp.chaos.maps import BUILT_IN_MAPS
    from chaostsp.experiment.planning.config import bundled_configs
    from chaostsp.solvers.registry import ALGORITHMS, find_solver

    lines = ["Algorithms (`chaostsp list NAME` gives the parameters of one)"]
    for name in ALGORITHMS:
        idea, _, _authors = find_solver(name).summary.partition(" (")
        lines.append(f"  {name:<20} {idea}")
    topics = {
        "instances": (len(_instances().rows), "instances, such as eil51, kroA100 and ftv170"),
        "sources": (len(BUILT_IN_MAPS), "maps, such as logistic and lozi, and their surrogates"),
        "configs": (len(bundled_configs()), "experiments for `chaostsp run`"),
        "tables": (len(TABLES), "tables for `chaostsp table`"),
        "figures": (len(FIGURES), "figures for `chaostsp plot`"),
        "algorithms": (len(ALGORITHMS), "methods, with all their parameters"),
    }
    lines += [f"Nets to copy (`chaostsp list NAME > net.py`): {', '.join(NETS)}"]
    lines += ["", "More (`chaostsp list TOPIC`)"]
    lines += [f"  {topic:<20} {count} {what}" for topic, (count, what) in topics.items()]
    return "\n".join(lines)


def _algorithm(algorithm: str) -> Sheet:
    from chaostsp.solvers.registry import find_solver

    solver = find_solver(algorithm)
    rows = []
    for name, field in solver.parameters.model_fields.items():
        meaning = " ".join((field.description or "").split())
        if choices := _choices(field.annotation):
            meaning += f" [{', '.join(choices)}]"
        rows.append([name, json.dumps(field.default).strip('"'), meaning])
    return _sheet(f"{algorithm}: {solver.summary}", ["parameter", "default", "meaning"], rows)


def _choices(annotation: Any) -> list[str]:
    """Return the literal values that a parameter's type allows."""
    if get_origin(annotation) is Literal:
        return list(map(str, get_args(annotation)))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _instances() -> Sheet:
    from chaostsp.tsp.catalogue import describe_bundled_instances

    rows = [
        [found.name, str(found.cities), found.distances, format_number(found.optimum), found.source]
        for found in describe_bundled_instances()
    ]
    return _sheet("Instances", ["name", "cities", "metric", "optimum", "source"], rows)


def _configs() -> Sheet:
    from chaostsp.experiment.planning.config import bundled_configs, load_config

    rows = [[name, load_config(name).top.description] for name in bundled_configs()]
    return _sheet("Configs", ["name", "description"], rows)


def _tables() -> Sheet:
    rows = [[table.id, f"{table.paper}, {table.title}"] for table in TABLES.values()]
    return _sheet("Tables", ["ID", "title"], rows)


def _figures() -> Sheet:
    rows = [[name, figure.caption] for name, figure in FIGURES.items()]
    return _sheet("Figures", ["ID", "caption"], rows)


def _sources() -> Sheet:
    from chaostsp.chaos.sources import source_rows

    return _sheet("Sources", ["source", "parameters", "meaning"], source_rows())


def _sheet(title: str, header: list[str], rows: list[list[str]]) -> Sheet:
    """Return a sheet whose long cells wrap, so that it is never split into parts."""
    return Sheet(title, header, rows, labels=len(header))


_TOPICS: dict[str, Callable[[], Sheet]] = {
    "instances": _instances,
    "configs": _configs,
    "tables": _tables,
    "figures": _figures,
    "sources": _sources,
}
