"""Attach a snapshot of a run to the DataFrame of its trials, to hold what rows cannot.

The frame must outlive its folder, which the next config of the same name reuses. So its `attrs`
hold the run's settings, optima, cities and curves as one string. pandas copies `attrs` in every
operation and writes them to Parquet files as JSON, and a string is cheap and safe for both.

`pandas.concat` drops `attrs` that differ. The latest snapshots are therefore also remembered in
this process, where a frame's rows find them again by their fingerprints.
"""

import base64
import json
import zlib
from collections.abc import Iterator
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from chaostsp.analysis.curves import cost_axis
from chaostsp.analysis.groups import Axis, Group
from chaostsp.analysis.trials import Provenance, TrialTable
from chaostsp.core.arrays import Floats, Ints
from chaostsp.tsp.chart import Chart

SNAPSHOT = "snapshot"
"""The key under which a DataFrame's `attrs` hold it."""

_ARRAYS = {"lengths": "<f8", "times": "<f8", "numbers": "<i8", "seeds": "<i8"}
_CURVE_BYTES = 2**25
"""All groups share this many bytes for curves. A very large run keeps only its first curves."""
_REMEMBERED_CHARACTERS = 2**27
_remembered: dict[str, Ints] = {}
"""The latest snapshots, the oldest first, each with the fingerprints of its trials."""


def fingerprints(seeds: Ints | Floats, times: Floats) -> Ints:
    """Return a number that identifies each trial, even after its label or length was edited.

    It is made of the trial's seed and its time, to the seven decimals that `trials.csv` has.
    """
    ticks = np.rint(np.array([round(time, 7) for time in times.tolist()]) * 1e7)
    return np.nan_to_num(seeds + ticks, posinf=0, neginf=0).clip(-1e18, 1e18).astype(np.int64)


def group_fingerprints(group: Group) -> Ints:
    """Return the fingerprints of a group's trials, or none if it lacks their seeds or times."""
    if group.seeds is None or group.times is None:
        return np.empty(0, dtype=np.int64)
    return fingerprints(group.seeds, group.times)


def take_snapshot(run: TrialTable) -> str:
    """Return the snapshot of a stored run, and remember it."""
    axes: list[Axis] = sorted({"seconds", cost_axis(run)})
    room = _CURVE_BYTES // (len(run.groups) * len(axes))
    record = {
        "name": run.name,
        "description": run.description,
        "complete": run.complete,
        "cities": run.cities,
        "provenance": run.provenance,
        "charts": {name: run.chart(name) for name in run.cities},
        "groups": [_group_record(group, axes, room) for group in run.groups],
    }
    snapshot = _text(zlib.compress(json.dumps(record).encode(), level=1))
    _remembered[snapshot] = np.concatenate([group_fingerprints(group) for group in run.groups])
    while len(_remembered) > 1 and sum(map(len, _remembered)) > _REMEMBERED_CHARACTERS:
        del _remembered[next(iter(_remembered))]
    return snapshot


def remembered_snapshots(trials: Ints) -> list[str]:
    """Return the snapshots that hold any of these fingerprints, the newest first."""
    return [text for text, own in reversed(_remembered.items()) if np.isin(own, trials).any()]


def has_snapshots() -> bool:
    """Return whether this process remembers any snapshot."""
    return bool(_remembered)


def open_snapshot(snapshot: str) -> TrialTable | None:
    """Return the run in a snapshot, without its tours. Return None if the text is no snapshot."""
    try:
        record = json.loads(zlib.decompress(base64.b64decode(snapshot)))
        return TrialTable(
            name=record["name"],
            groups=[_group(**group) for group in record["groups"]],
            description=record["description"],
            complete=record["complete"],
            cities=record["cities"],
            provenance=Provenance(*record["provenance"]),
            load_chart={name: Chart(*chart) for name, chart in record["charts"].items()}.get,
        )
    except (ValueError, TypeError, KeyError, zlib.error):
        return None


def settings_of(group: Group) -> dict[str, Any]:
    """Return the fields of a group that are not per trial, and so hold for any subset of them."""
    of_trials = {*_ARRAYS, "iterations", "evaluations", "errors", "load_tour", "load_curves"}
    return {f.name: getattr(group, f.name) for f in fields(Group) if f.name not in of_trials}


def _group_record(group: Group, axes: list[Axis], room: int) -> dict[str, Any]:
    arrays = {name: getattr(group, name).astype(kind) for name, kind in _ARRAYS.items()}
    return {
        "settings": settings_of(group),
        "arrays": {name: _text(values.tobytes()) for name, values in arrays.items()},
        "curves": {axis: list(_first_curves(group, axis, room)) for axis in axes},
    }


def _first_curves(group: Group, axis: Axis, room: int) -> Iterator[tuple[int, str]]:
    for number, curve in group.numbered_curves(axis):
        yield number, _text(curve.astype("<f8").tobytes())
        room -= curve.nbytes
        if room < 0:
            break


def _group(settings: dict[str, Any], arrays: dict[str, str], curves: dict[str, Any]) -> Group:
    decoded: dict[str, Any] = {name: _array(arrays[name], kind) for name, kind in _ARRAYS.items()}
    return Group(**settings, **decoded, load_curves=partial(_curves, curves))


def _curves(curves: dict[str, Any], axis: Axis) -> Iterator[tuple[int, Floats]]:
    for number, text in curves.get(axis, ()):
        yield number, _array(text, "<f8").reshape(-1, 2)


def _text(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")


def _array(text: str, kind: str) -> Any:
    return np.frombuffer(base64.b64decode(text), dtype=kind)
