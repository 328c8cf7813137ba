"""A travelling salesman instance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.fingerprint import digest
from chaostsp.core.limits import MAX_MATRIX_CITIES
from chaostsp.tsp.metrics import EXPLICIT, METRICS

OPTIMUM_TOLERANCE = 1e-9
"""Relative. It absorbs rounding in unrounded lengths, and nothing more."""
_BLOCK = 256


def longest_optimal(optimum: float | None) -> float:
    """The greatest length that counts as optimal; none does where the optimum is unknown."""
    return -math.inf if optimum is None else optimum + OPTIMUM_TOLERANCE * abs(optimum)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Cities and their distances. Tours index the cities from 0, in the order of the file."""

    name: str
    numbers: Ints
    """The file's own city numbers; 1 … n where it has none."""
    metric: str
    """A key of `METRICS`, or `EXPLICIT` when `weights` gives the distances."""
    coordinates: Floats | None = None
    """Beside `weights` they serve only for drawing."""
    weights: Floats | None = None
    names: tuple[str, ...] | None = None
    optimum: float | None = None

    def __repr__(self) -> str:
        return f"<Instance {self.name}: {self.size} cities, {self.metric}>"

    @property
    def size(self) -> int:
        """The number of cities."""
        return len(self.numbers)

    @property
    def has_points(self) -> bool:
        """Whether the distances come from the coordinates."""
        return self.metric != EXPLICIT

    @cached_property
    def symmetric(self) -> bool:
        return self.weights is None or np.array_equal(self.weights, self.weights.T)

    @cached_property
    def matrix(self) -> Floats:
        """Distances from row to column, with a zero diagonal. It is shared: never write to it."""
        if self.size > MAX_MATRIX_CITIES:
            raise InputError(f"{self.name} has too many cities for a distance matrix")
        cities = np.arange(self.size)
        matrix = np.empty((self.size, self.size))
        for first in range(0, self.size, _BLOCK):
            rows = cities[first : first + _BLOCK]
            matrix[rows] = self.distances(rows[:, None], cities)
        return matrix

    @cached_property
    def checksum(self) -> str:
        """A digest of everything that can change a trial."""
        arrays = (self.numbers, self.coordinates, self.weights)
        data = (b"" if array is None else array.tobytes() for array in arrays)
        return digest(self.metric, repr(self.optimum), *data)

    def distances(self, origins: Ints, destinations: Ints) -> Floats:
        """The distance for each pair of cities; the two arrays broadcast."""
        if self.weights is not None:
            found = self.weights[origins, destinations]
        else:
            assert self.coordinates is not None
            points = self.coordinates
            found = METRICS[self.metric].distance(points[origins], points[destinations])
        return np.where(origins == destinations, 0.0, found)

    def length(self, tour: ArrayLike) -> float:
        """The length of a closed tour, summed exactly, so that its first city does not matter."""
        cities = np.asarray(tour)
        following = np.concatenate((cities[1:], cities[:1]))
        return math.fsum(self.distances(cities, following).tolist())

    def renumbered(self, order: Ints) -> "Instance":
        """The same instance with city `order[k]` in place k."""
        return replace(
            self,
            numbers=self.numbers[order],
            coordinates=None if self.coordinates is None else self.coordinates[order],
            weights=None if self.weights is None else self.weights[np.ix_(order, order)],
            names=None if self.names is None else tuple(self.names[k] for k in order),
        )
