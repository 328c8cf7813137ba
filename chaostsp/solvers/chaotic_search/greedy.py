"""The first tour: take the shortest candidate edges that fit, then chain the paths they form."""

from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Ints
from chaostsp.core.jit import hot
from chaostsp.solvers.chaotic_search.graph import Graph
from chaostsp.solvers.chaotic_search.space import Space, distance
from chaostsp.solvers.monitor import Monitor, proceed

_NONE = -1
_EDGES_A_CITY = 5
_FEW_ENDS = 512


class _Paths(NamedTuple):
    links: Ints
    """Each city's two neighbours on its path; if asymmetric, the one after and the one before."""
    far_end: Ints
    """For a city that ends a path, the other end."""


def greedy_tour(graph: Graph, monitor: Monitor) -> Ints:
    size = len(graph.neighbours)
    paths = _Paths(np.full((size, 2), _NONE), np.arange(size))
    reach = graph.reach[:, :_EDGES_A_CITY]
    cities, slots = np.divmod(np.argsort(reach, axis=None, kind="stable"), reach.shape[1])
    _link(paths, cities, graph.neighbours[cities, slots], graph.space.symmetric)
    order = np.empty(size, np.int64)
    _chain(graph.space, paths, np.flatnonzero(paths.links[:, 1] == _NONE), order, monitor)
    return order


@hot
def _link(paths: _Paths, origins: Ints, destinations: Ints, symmetric: bool) -> None:
    links, far_end = paths
    for k in range(len(origins)):
        a, b = origins[k], destinations[k]
        out = 1 if symmetric and links[a, 0] != _NONE else 0
        into = 0 if symmetric and links[b, 0] == _NONE else 1
        if links[a, out] == _NONE and links[b, into] == _NONE and far_end[a] != b:
            links[a, out], links[b, into] = b, a
            first, last = far_end[a], far_end[b]
            far_end[first], far_end[last] = last, first


@hot
def _chain(space: Space, paths: _Paths, entries: Ints, order: Ints, monitor: Monitor) -> None:
    """Walk a path, then enter the nearest that is left; once stopped, any that is left."""
    links, far_end = paths
    left, filled, city = len(entries), 0, entries[0]
    while filled < len(order):
        far_end[far_end[city]] = far_end[city] = _NONE
        last = _NONE
        while city != _NONE:
            order[filled] = city
            filled += 1
            last, city = city, links[city, 1 if links[city, 0] == last else 0]
        thorough = left <= _FEW_ENDS or proceed(monitor)
        nearest = np.inf
        for k in range(left - 1, -1, -1):
            if far_end[entries[k]] == _NONE:
                left -= 1
                entries[k] = entries[left]
                continue
            edge = distance(space, last, entries[k])
            if edge < nearest or city == _NONE:
                city, nearest = entries[k], edge
                if not thorough:
                    break
