"""The first tour: take the shortest candidate edges that fit, then chain the paths they form."""

from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Ints
from chaostsp.core.jit import hot, inline
from chaostsp.solvers.chaotic_search.graph import Graph
from chaostsp.solvers.chaotic_search.space import Space, distance

_NONE = -1
_EDGES_A_CITY = 5
_WINDOW = 256


class _Paths(NamedTuple):
    links: Ints
    """Each city's two neighbours on its path; if asymmetric, the one after and the one before."""
    far_end: Ints
    """For a city that ends a path, the other end."""


def greedy_tour(graph: Graph) -> Ints:
    size = len(graph.neighbours)
    paths = _Paths(np.full((size, 2), _NONE), np.arange(size))
    reach = graph.reach[:, :_EDGES_A_CITY]
    cities, slots = np.divmod(np.argsort(reach, axis=None, kind="stable"), reach.shape[1])
    _link(paths, cities, graph.neighbours[cities, slots], graph.space.symmetric)
    entries = np.flatnonzero(paths.links[:, 1] == _NONE)
    ring, order = np.empty((size, 2), np.int64), np.empty(size, np.int64)
    ring[entries, 0], ring[entries, 1] = np.roll(entries, 1), np.roll(entries, -1)
    _chain(graph.space, paths, ring, entries[0], order)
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
def _chain(space: Space, paths: _Paths, ring: Ints, city: int, order: Ints) -> None:
    """Walk the path that `city` starts, then enter the nearest that is left, and so on.

    `ring` links the entries to those paths in the order of their numbers. Only those near in the
    ring are looked at: for points, they are also near in space.
    """
    links, filled = paths.links, 0
    while filled < len(order):
        entry, last = city, _NONE
        while city != _NONE:
            order[filled] = city
            filled += 1
            last, city = city, links[city, 1 if links[city, 0] == last else 0]
        _leave(ring, entry)
        if space.symmetric and last != entry:
            entry = last
            _leave(ring, entry)
        nearest = np.inf
        for side in range(2):
            other = entry
            for _ in range(min(_WINDOW, len(order) - filled)):
                other = ring[other, side]
                edge = distance(space, last, other)
                if edge < nearest or city == _NONE:
                    city, nearest = other, edge


@inline
def _leave(ring: Ints, entry: int) -> None:
    before, after = ring[entry, 0], ring[entry, 1]
    ring[before, 1], ring[after, 0] = after, before
