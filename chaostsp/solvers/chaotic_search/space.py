"""Distances on demand: one compiled function for every metric, and no matrix for points."""

import math
from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.jit import hot, inline
from chaostsp.solvers.chaotic_search.sphere import arc, unit_vectors
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.metrics import EARTH_RADIUS_KM, EXPLICIT, geo_radians

_MATRIX, _ROUNDED, _EXACT, _CEILING, _MANHATTAN, _MAXIMUM, _ATT, _GEO, _HAVERSINE = range(9)
_RULES = {
    EXPLICIT: _MATRIX,
    "EUC_2D": _ROUNDED,
    "EUC_3D": _ROUNDED,
    "CEIL_2D": _CEILING,
    "MAN_2D": _MANHATTAN,
    "MAN_3D": _MANHATTAN,
    "MAX_2D": _MAXIMUM,
    "MAX_3D": _MAXIMUM,
    "ATT": _ATT,
    "GEO": _GEO,
    "euclidean": _EXACT,
    "rounded": _ROUNDED,
    "haversine": _HAVERSINE,
}


class Space(NamedTuple):
    rule: int
    table: Floats
    """A row for each city: its x, y and z, or its distances if the instance is a matrix."""
    symmetric: bool


def new_space(instance: Instance) -> Space:
    rule = _RULES[instance.metric]
    table = instance.weights if rule == _MATRIX else instance.coordinates
    assert table is not None
    if rule == _GEO:
        table = unit_vectors(geo_radians(table))
    elif rule == _HAVERSINE:
        table = unit_vectors(table * (math.pi / 180.0))
    elif rule != _MATRIX:
        table = np.pad(table, ((0, 0), (0, 3 - table.shape[1])))
    # Any other layout would be another type to numba, and compile the whole search again.
    return Space(rule, np.require(table, np.float64, ["C", "W"]), bool(instance.symmetric))


def is_matrix(space: Space) -> bool:
    return space.rule == _MATRIX


@inline
def distance(space: Space, a: int, b: int) -> float:
    """From city a to another city b, as `Instance.distances` gives it."""
    table, i, j = space.table, np.uint64(a), np.uint64(b)  # unsigned: no test for wrapping around
    if space.rule == _MATRIX:
        return table[i, j]
    x, y, z = table[i, 0] - table[j, 0], table[i, 1] - table[j, 1], table[i, 2] - table[j, 2]
    if space.rule == _ROUNDED:
        return np.floor(math.sqrt(x * x + y * y + z * z) + 0.5)
    return _by_rule(space.rule, x, y, z)


def measure(space: Space, order: Ints) -> tuple[float, float]:
    """A tour's length, and its mean edge.

    The mean edge is the search's unit, so it is positive whatever the distances are, and leaves out
    edges over ten times the plain mean: one remote city must not set the scale for all the rest.
    """
    edges = np.empty(len(order))
    _list_edges(space, order, edges)
    sizes = np.abs(edges)
    usual = sizes[sizes <= 10 * _sum(sizes) / len(sizes)]
    return _sum(edges), _sum(usual) / len(usual) or _sum(sizes) / len(sizes) or 1.0


def _sum(values: Floats) -> float:
    """Exact, so that no order of summing can matter."""
    return math.fsum(values.tolist())


@hot
def _list_edges(space: Space, order: Ints, edges: Floats) -> None:
    for k in range(len(order)):
        edges[k] = distance(space, order[k - 1], order[k])


@hot
def _by_rule(rule: int, x: float, y: float, z: float) -> float:
    squared = x * x + y * y + z * z
    if rule == _EXACT:
        return math.sqrt(squared)
    if rule == _CEILING:
        return np.ceil(math.sqrt(squared))
    if rule == _ATT:
        return np.ceil(math.sqrt(squared / 10.0))
    if rule == _MANHATTAN:
        return np.floor(abs(x) + abs(y) + abs(z) + 0.5)
    if rule == _MAXIMUM:
        return np.floor(max(abs(x), abs(y), abs(z)) + 0.5)
    angle = arc(math.sqrt(squared))
    if rule == _GEO:
        return np.floor(6378.388 * angle + 1.0)
    return np.floor(EARTH_RADIUS_KM * angle * 1e6 + 0.5) / 1e6
