"""A directed tour that makes a 2-opt move by reversing the shorter of its two arcs."""

from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.jit import hot, inline
from chaostsp.tsp.moves import shortens


class Ring(NamedTuple):
    """Reversing the other arc gives the same cycle run backwards, so `way` flips instead."""

    order: Ints
    position: Ints
    link: Ints
    """`link[0, c]` comes after city c in `order`, and `link[1, c]` before it."""
    edge: Floats
    """The length of each link."""
    way: Ints
    """`way[0]` is the row of `link` that the tour follows."""


def new_ring(d: Floats, tour: Ints) -> Ring:
    """The rows of `edge` are padded like those of `d`, to be read in whole blocks."""
    position = np.argsort(tour)
    link = np.stack([np.roll(tour, -1)[position], np.roll(tour, 1)[position]])
    edge = np.zeros((2, len(d[0])))
    edge[:, : len(tour)] = d[np.arange(len(tour)), link]
    return Ring(tour.copy(), position, link, edge, np.zeros(1, dtype=np.int64))


@inline
def gain(d: Floats, ring: Ring, way: int, i: int, j: int) -> float:
    """D₁ − D_ij: what the tour saves when j is made to follow i."""
    w, i_, j_ = np.uint64(way), np.uint64(i), np.uint64(j)  # unsigned: no test for a negative index
    a, b = np.uint64(ring.link[w, i_]), np.uint64(ring.link[w, j_])
    return (ring.edge[w, i_] + ring.edge[w, j_]) - (d[i_, j_] + d[a, b])


@hot
def connect(d: Floats, ring: Ring, i: int, j: int) -> None:
    """Make j follow i, by reversing the cities from i's successor to j."""
    n, way = len(ring.order), ring.way[0]
    a, b = ring.link[way, i], ring.link[way, j]
    if way == 1:
        i, a, j, b = b, j, a, i  # the same move, as `order` sees it
    count = ring.position[j] - ring.position[i]
    count += n if count < 0 else 0
    if 2 * count > n:
        i, a, j, b, count = j, b, i, a, n - count
        ring.way[0] = 1 - way
    _reverse(ring, ring.position[a], ring.position[j], count)
    _join(d, ring, i, j)
    _join(d, ring, a, b)


@inline
def _reverse(ring: Ring, first: int, last: int, count: int) -> None:
    n, city = len(ring.order), np.uint64(ring.order[first])
    for _ in range(count):
        following = ring.link[0, city]
        ring.link[0, city], ring.link[1, city] = ring.link[1, city], following
        ring.edge[0, city], ring.edge[1, city] = ring.edge[1, city], ring.edge[0, city]
        ring.order[np.uint64(last)], ring.position[city] = city, last
        last = last - 1 if last > 0 else n - 1
        city = np.uint64(following)


@inline
def _join(d: Floats, ring: Ring, before: int, after: int) -> None:
    ring.link[0, before], ring.link[1, after] = after, before
    ring.edge[0, before] = ring.edge[1, after] = d[before, after]


@hot
def ring_length(ring: Ring) -> float:
    total = 0.0
    for city in range(len(ring.order)):
        total += ring.edge[0, city] + ring.edge[1, city]
    return total / 2.0


@hot
def copy_ring(source: Ring, target: Ring) -> None:
    for k in range(len(source.order)):
        target.order[k], target.position[k] = source.order[k], source.position[k]
        for way in range(2):
            target.link[way, k], target.edge[way, k] = source.link[way, k], source.edge[way, k]


@hot
def descend(d: Floats, by_distance: Ints, ring: Ring) -> None:
    """Make 2-opt moves until none gains. `by_distance[i]` lists the others, nearest first.

    A move that gains gives some city a nearer neighbour, so the search can stop at the old one.
    """
    moved = True
    while moved:
        moved = False
        for i in range(len(ring.order)):
            for way in range(2):
                for j in by_distance[i]:
                    if d[i, j] >= ring.edge[way, i]:
                        break
                    removed = ring.edge[way, i] + ring.edge[way, j]
                    if shortens(removed, removed - gain(d, ring, way, i, j)):
                        ring.way[0] = way
                        connect(d, ring, i, j)
                        moved = True
