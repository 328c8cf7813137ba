"""`chaostsp list`."""

from typing import Annotated

import typer

from chaostsp.cli.output import show
from chaostsp.core.errors import InputError, suggestion


def listing(
    topics: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TOPIC]...",
            help="instances, configs, tables, figures, sources, algorithms, or one algorithm.",
        ),
    ] = None,
) -> None:
    """List instances, configs, tables, figures, chaos sources, and algorithms with parameters."""
    from chaostsp.reporting.inventory import TOPICS, algorithm_sheet
    from chaostsp.solvers.registry import ALGORITHMS

    sheets = []
    for topic in topics or TOPICS:
        if topic not in (*TOPICS, *ALGORITHMS):
            raise InputError(
                f"unknown topic {topic!r}. {suggestion(topic, (*TOPICS, *ALGORITHMS))}"
            )
        sheets += TOPICS[topic]() if topic in TOPICS else [algorithm_sheet(topic)]
    show(sheets)
