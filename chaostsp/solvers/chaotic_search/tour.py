"""A tour that changes by reversals, can take them back, and knows which cities they disturbed."""

from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Flags, Ints
from chaostsp.core.jit import hot, inline

JOURNAL_SIZE = 2**14
_LOGGED, _HEAD, _AWAKE = range(3)


class Tour(NamedTuple):
    order: Ints
    place: Ints
    """The inverse of `order`."""
    journal: Ints
    """The first place and the count of each reversal since `commit`."""
    queue: Ints
    """A ring of the cities that are awake: those at which a descent has yet to look."""
    awake: Flags
    counters: Ints


def new_tour(order: Ints) -> Tour:
    """A tour in which every city is awake."""
    size = len(order)
    place = np.empty(size, np.int64)
    place[order] = np.arange(size)
    journal = np.empty((JOURNAL_SIZE, 2), np.int64)
    awake = np.ones(size, np.bool_)
    return Tour(order.copy(), place, journal, order.copy(), awake, np.array([0, 0, size]))


@inline
def wrap(place: int, size: int) -> int:
    """`place` modulo `size`, from at most one lap away."""
    return place + size * (place < 0) - size * (place >= size)


@inline
def beside(tour: Tour, city: int, way: int) -> int:
    """The next city if `way` is 1, and the previous one if it is −1."""
    return tour.order[np.uint64(wrap(tour.place[np.uint64(city)] + way, len(tour.order)))]


@inline
def steps(tour: Tour, origin: int, city: int, way: int) -> int:
    """How far along the tour `city` lies from `origin`."""
    apart = way * (tour.place[np.uint64(city)] - tour.place[np.uint64(origin)])
    return apart + len(tour.order) * (apart < 0)


@hot
def reverse(tour: Tour, first: int, count: int) -> None:
    """Reverse `count` places from `first` on, and wake the cities at the two cuts."""
    order, size, logged = tour.order, len(tour.order), tour.counters[_LOGGED]
    if logged < JOURNAL_SIZE:
        tour.journal[logged, 0], tour.journal[logged, 1] = first, count
    tour.counters[_LOGGED] += 1
    _reverse(order, tour.place, first, count)
    for offset in (-1, 0, count - 1, count):
        city = order[wrap(first + offset, size)]
        if not tour.awake[city]:
            tour.awake[city] = True
            tour.queue[wrap(tour.counters[_HEAD] + tour.counters[_AWAKE], size)] = city
            tour.counters[_AWAKE] += 1


@inline
def any_awake(tour: Tour) -> bool:
    return tour.counters[_AWAKE] > 0


@inline
def next_awake(tour: Tour) -> int:
    """Put the city that woke first to sleep, and return it."""
    city = tour.queue[tour.counters[_HEAD]]
    tour.awake[city] = False
    tour.counters[_HEAD] = wrap(tour.counters[_HEAD] + 1, len(tour.order))
    tour.counters[_AWAKE] -= 1
    return city


@inline
def commit(tour: Tour) -> None:
    """Keep the tour as it is, and put every city to sleep."""
    tour.counters[_LOGGED] = 0
    while any_awake(tour):
        next_awake(tour)


@inline
def roll_back(tour: Tour) -> bool:
    """Return to the tour of the last `commit`, unless the journal has overflowed since."""
    if tour.counters[_LOGGED] > JOURNAL_SIZE:
        return False
    for k in range(tour.counters[_LOGGED] - 1, -1, -1):
        _reverse(tour.order, tour.place, tour.journal[k, 0], tour.journal[k, 1])
    return True


@hot
def _reverse(order: Ints, place: Ints, first: int, count: int) -> None:
    size = len(order)
    last, pairs = wrap(first + count - 1, size), count // 2
    while pairs > 0:
        run = min(pairs, size - first, last + 1)  # as far as neither end wraps around
        for k in range(run):
            i, j = np.uint64(first + k), np.uint64(last - k)
            a, b = order[i], order[j]
            order[i], order[j] = b, a
            place[np.uint64(a)], place[np.uint64(b)] = j, i
        first, last, pairs = wrap(first + run, size), wrap(last - run, size), pairs - run
