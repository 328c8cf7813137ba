"""Read a run folder into the plain table of trials."""

import json
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from chaostsp.analysis.groups import Axis, Group
from chaostsp.analysis.trials import Provenance, TrialTable
from chaostsp.core.arrays import Floats
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.core.plugins import is_plugin
from chaostsp.experiment.execution.record import is_failure
from chaostsp.experiment.storage import old_versions
from chaostsp.experiment.storage.manifest import MANIFEST, read_manifest
from chaostsp.experiment.storage.store import STORE, Store, open_store
from chaostsp.tsp.chart import Chart

_MEASURES = np.dtype(
    [
        ("trial", np.int64),
        ("seed", np.int64),
        ("length", float),
        ("iterations", float),
        ("seconds", float),
        ("evaluations", float),
        ("error", object),
        ("clock", object),
    ]
)
_CURVE_COLUMNS = {"seconds": "curve", "iterations": "trace", "evaluations": "evaluation_curve"}
"""The store's column that holds the curves over each axis."""
_SETTINGS = (
    *("algorithm", "params", "point", "renumber", "seconds", "max_evaluations", "fits_schedule"),
    *(
        "margin",
        "control",
        "ladder",
        "untuned",
        "repeats",
        "lyapunov_error",
        "key",
        "solve_arguments",
    ),
)
"""The fields of a `Group` that the manifest holds. Earlier formats lack some of them."""


def open_run(folder: Path) -> TrialTable:
    """Read a run, and warn of anything that may make its numbers wrong."""
    table = read_run(folder)
    for sentence in table.warnings():
        warnings.warn(sentence, InputWarning, stacklevel=1)
    return table


def read_run(folder: Path) -> TrialTable:
    """Read every trial's length and cost into memory. Tours and curves are read on demand."""
    manifest = read_manifest(folder)
    if manifest is None or not (folder / STORE).is_file():
        raise InputError(f"{folder} is not a run folder: it needs {MANIFEST} and {STORE}")
    instances = manifest["instances"]
    conditions = manifest["conditions"]
    with open_store(folder) as store:
        groups = [
            _read_group(folder, store, condition, instances[condition["instance"]]["optimum"])
            for condition in conditions
        ]
    return TrialTable(
        name=str(manifest["name"]),
        groups=groups,
        description=manifest["config"].get("description") or "",
        complete=manifest["complete"],
        cities={name: instance["cities"] for name, instance in instances.items()},
        provenance=Provenance(conditions[0]["seed"], manifest["versions"], manifest["machine"]),
        folder=folder,
        load_chart=partial(_read_chart, folder, instances),
    )


def _read_group(
    folder: Path, store: Store, condition: dict[str, Any], optimum: float | None
) -> Group:
    key = condition["key"]
    planned = condition["trials"]
    rows = np.fromiter(store.read(key, planned, ", ".join(_MEASURES.names or ())), _MEASURES)
    with_error = rows[rows["error"] != ""]
    group = Group(
        instance=condition["instance"],
        label=condition["label"],
        lengths=rows["length"],
        optimum=optimum,
        numbers=rows["trial"],
        seeds=rows["seed"],
        times=rows["seconds"],
        iterations=rows["iterations"],
        evaluations=None if np.isnan(rows["evaluations"]).all() else rows["evaluations"],
        clock=_clock(condition, set(rows["clock"])),
        errors=dict(zip(with_error["trial"].tolist(), with_error["error"], strict=True)),
        load_tour=partial(_read_tour, folder, key),
        load_curves=partial(_read_curves, folder, key, planned),
        planned=planned,
        lyapunov=None if condition.get("lyapunov") is None else float(condition["lyapunov"]),
        **{name: condition[name] for name in _SETTINGS if name in condition},
    )
    if is_plugin(group.algorithm):
        group = _with_what_was_watched(group, store, condition.get("maps", []))
    return interpreted(group)


def _with_what_was_watched(group: Group, store: Store, maps: list[str]) -> Group:
    """Sum up what a user's method was seen to do, given the names of the maps that it was given."""
    texts = Counter(
        text for (text,) in store.read(group.key, group.planned or 0, "watched") if text
    )
    signs: set[str] = set()
    drawn: Counter[str] = Counter()
    for text, trials in texts.items():
        record = json.loads(text)
        signs.update(record["signs"])
        drawn.update({name: trials * count for name, count in record["drawn"].items()})
    means = {name: drawn[name] / texts.total() for name in maps} if texts else {}
    return replace(group, drawn=means, signs=sorted(signs))


def interpreted(group: Group) -> Group:
    """Return a group of our own trials with what its errors and its ladder mean for the statistics.

    A trial that ran out of budget is no failure. A run that version 0.2.0 stored may lack a rung.
    """
    errors = {number: error for number, error in group.errors.items() if is_failure(error)}
    missing_rung = old_versions.missing_rung(group.algorithm, group.ladder)
    if len(errors) == len(group.errors) and missing_rung == group.missing_rung:
        return group
    return replace(group, errors=errors, missing_rung=missing_rung)


def _clock(condition: dict[str, Any], clocks: set[str]) -> str:
    """Return what the times of a group measure, given the clocks that its trials recorded."""
    if "" in clocks:
        clocks = clocks - {""} | {old_versions.clock_before_format_3(condition)}
    return "mixed" if len(clocks) > 1 else "".join(clocks)


def _read_tour(folder: Path, key: str, number: int) -> list[int]:
    with open_store(folder) as store:
        tours = store.read(key, number + 1, "trial, tour")
        return [int(city) for trial, tour in tours if trial == number for city in tour.split()]


def _read_curves(folder: Path, key: str, planned: int, axis: Axis) -> Iterator[tuple[int, Floats]]:
    """Yield each trial's number and curve. One that recorded no curve has only its last point."""
    with open_store(folder) as store:
        columns = f"trial, {_CURVE_COLUMNS[axis]}, {axis}, length"
        for trial, pairs, end, length in store.read(key, planned, columns):
            if pairs:
                yield trial, np.frombuffer(pairs, dtype="<f8").reshape(-1, 2)
            elif length is not None and end is not None:
                yield trial, np.array([[end, length]], dtype=float)


def _read_chart(folder: Path, instances: dict[str, Any], name: str) -> Chart:
    with open_store(folder) as store:
        return Chart(**store.cities(instances[name]["checksum"]))
