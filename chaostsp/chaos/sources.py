"""Sources by name: `uniform`, a built-in map, or a user's `file.py:name`."""

import inspect

import numpy as np

from chaostsp.chaos import stream
from chaostsp.chaos.maps import BUILT_IN_MAPS, ChaoticMap
from chaostsp.chaos.rng import new_rng
from chaostsp.chaos.stream import Stream, start_orbit
from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.jit import hot

_CODES = {
    "logistic": stream.LOGISTIC,
    "lozi": stream.LOZI,
    "delayed_logistic": stream.DELAYED_LOGISTIC,
    "uniform": stream.UNIFORM,
}
SOURCES = tuple(_CODES)


def open_stream(source: str, seed: int, orbits: int = 1) -> Stream:
    """A stream of `orbits` independent orbits, whose starts follow from the seed."""
    step, chaotic_map = _find(source)
    shape = (orbits, len(inspect.signature(chaotic_map.step).parameters))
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
    if source not in _CODES:
        raise InputError(f"unknown source {source!r}. {suggestion(source, SOURCES)}")
    return _CODES[source], BUILT_IN_MAPS.get(source, BUILT_IN_MAPS["logistic"])


@hot
def _start_all(opened: Stream) -> None:
    for orbit in range(len(opened.state)):
        start_orbit(opened, orbit)
