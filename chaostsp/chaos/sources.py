"""Sources by name: `uniform`, a built-in map, or a user's `file.py:name`."""

from functools import cache
from typing import Any

import numpy as np

from chaostsp.chaos import stream
from chaostsp.chaos.maps import BUILT_IN_MAPS, ChaoticMap
from chaostsp.chaos.rng import new_rng
from chaostsp.chaos.stream import MapError, Stream, draw, start_orbit
from chaostsp.chaos.user_map import compile_map, coordinates
from chaostsp.core.arrays import Floats
from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.jit import hot
from chaostsp.core.plugins import find_plugin, is_plugin

_CODES = {
    "logistic": stream.LOGISTIC,
    "lozi": stream.LOZI,
    "delayed_logistic": stream.DELAYED_LOGISTIC,
    "uniform": stream.UNIFORM,
}
SOURCES = tuple(_CODES)

_PROBES, _PROBE_DRAWS = 16, 10_000


def open_stream(source: str, seed: int, orbits: int = 1) -> Stream:
    """A stream of `orbits` independent orbits, whose starts follow from the seed."""
    return _open(*_find(source), seed, orbits)


def numbers(source: str, seed: int, count: int) -> Floats:
    """The first `count` numbers in [0, 1) of `uniform`, a built-in map or `file.py:name`."""
    return _take(open_stream(source, seed), count)


def _open(step: int, chaotic_map: ChaoticMap, seed: int, orbits: int) -> Stream:
    shape = (orbits, coordinates(chaotic_map))
    opened = Stream(
        step=step,
        rng=new_rng(seed),
        state=np.zeros(shape),
        checkpoint=np.zeros(shape),
        draws=np.zeros(orbits, dtype=np.int64),
        restarts=np.zeros(orbits, dtype=np.int64),
        start=(float(chaotic_map.start[0]), float(chaotic_map.start[1])),
        span=(float(chaotic_map.span[0]), float(chaotic_map.span[1])),
        transient=chaotic_map.transient,
    )
    if step != stream.UNIFORM:
        _start_all(opened)
    return opened


def check_source(source: str) -> str:
    """Return the name if it is a usable source, and raise `InputError` if not."""
    _find(source)
    return source


def _find(source: str) -> tuple[int, ChaoticMap]:
    if is_plugin(source):
        found = find_plugin(source)
        try:
            return _prepare(found)
        except (InputError, MapError) as error:
            raise InputError(f"{source}: {error}") from None
    if source not in _CODES:
        raise InputError(f"unknown source {source!r}. {suggestion(source, SOURCES)}")
    return _CODES[source], BUILT_IN_MAPS.get(source, BUILT_IN_MAPS["logistic"])


@cache
def _prepare(function: Any) -> tuple[int, ChaoticMap]:
    """Compile a user's map, and try it from several starts before any trial depends on it."""
    chaotic_map = function if isinstance(function, ChaoticMap) else ChaoticMap(function)
    address = compile_map(chaotic_map).address
    for seed in range(_PROBES):
        _take(_open(address, chaotic_map, seed, 1), _PROBE_DRAWS)
    return address, chaotic_map


def _take(opened: Stream, count: int) -> Floats:
    values = np.empty(count)
    _fill(opened, values)
    return values


@hot
def _fill(opened: Stream, values: Floats) -> None:
    for k in range(len(values)):
        values[k] = draw(opened)


@hot
def _start_all(opened: Stream) -> None:
    for orbit in range(len(opened.state)):
        start_orbit(opened, orbit)
