"""A run's summary, for the terminal."""

import math

from chaostsp.core.text import brief
from chaostsp.experiment.export import SUMMARY, TRIALS, summarise
from chaostsp.experiment.results import Run
from chaostsp.reporting.sheet import Sheet

_HEADER = [
    "instance",
    "arm",
    "trials",
    "valid\n%",
    "optimal\n%",
    "best",
    "mean",
    "gap\n%",
    "iterations",
]
_IDLE = {"valid\n%": "100.0", "iterations": "0.0"}


def run_sheet(run: Run) -> Sheet:
    """Columns that say nothing, such as a valid rate that is always 100, are left out."""
    rows, previous = [], None
    for group in run.groups:
        s = {name: estimate.value for name, estimate in summarise(group).items()}
        rows.append(
            [
                group.instance if group.instance != previous else "",
                group.arm,
                str(len(group.lengths)),
                _number(s["valid_rate"], ".1f"),
                _number(s["optimal_rate"], ".1f"),
                _number(s["best"]),
                _number(s["mean"]),
                _number(s["gap"], "z.2f"),
                _number(s["iterations"], ".1f"),
            ]
        )
        previous = group.instance
    kept = [
        k for k, title in enumerate(_HEADER) if any(row[k] != _IDLE.get(title, "") for row in rows)
    ]
    description = run.manifest["config"].get("description")
    return Sheet(
        f"{run.name}: {description}" if description else run.name,
        [_HEADER[k] for k in kept],
        [[row[k] for k in kept] for row in rows],
        (f"{TRIALS} and {SUMMARY}, with 95% intervals, are in {run.folder}",),
        labels=2,
    )


def _number(value: float, style: str = "") -> str:
    return "" if math.isnan(value) else format(value, style) if style else brief(value)
