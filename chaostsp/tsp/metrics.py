"""Distances between points, vectorised, by TSPLIB's own rules (Reinelt 1991)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Floats

EXPLICIT = "EXPLICIT"
"""The metric of an instance given as a matrix."""
EARTH_RADIUS_KM = 6371.0


class Metric(NamedTuple):
    distance: Callable[[Floats, Floats], Floats]
    """Of two arrays of points that broadcast, with the coordinates along the last axis."""
    dimensions: int


def _nearest_integer(x: Floats) -> Floats:
    return np.floor(x + 0.5)  # halves round up, where NumPy rounds them to even


def _squared(a: Floats, b: Floats) -> Floats:
    return sum(np.square(a[..., k] - b[..., k]) for k in range(a.shape[-1]))  # type: ignore[return-value]


def _euclidean(a: Floats, b: Floats) -> Floats:
    return np.sqrt(_squared(a, b))


def _rounded(a: Floats, b: Floats) -> Floats:
    return _nearest_integer(_euclidean(a, b))


def _ceiling(a: Floats, b: Floats) -> Floats:
    return np.ceil(_euclidean(a, b))


def _manhattan(a: Floats, b: Floats) -> Floats:
    return _nearest_integer(np.abs(a - b).sum(axis=-1))


def _maximum(a: Floats, b: Floats) -> Floats:
    return _nearest_integer(np.abs(a - b).max(axis=-1))


def _pseudo_euclidean(a: Floats, b: Floats) -> Floats:
    return np.ceil(np.sqrt(_squared(a, b) / 10.0))


def geo_radians(points: Floats) -> Floats:
    """TSPLIB's DDD.MM (degrees and minutes) as radians, with its own value of π."""
    degrees = np.trunc(points)
    return 3.141592 * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0


def _geographical(a: Floats, b: Floats) -> Floats:
    a, b = geo_radians(a), geo_radians(b)
    q1 = np.cos(a[..., 1] - b[..., 1])
    q2 = np.cos(a[..., 0] - b[..., 0])
    q3 = np.cos(a[..., 0] + b[..., 0])
    cosine = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0)
    return np.trunc(6378.388 * np.arccos(cosine) + 1.0)


def _haversine(a: Floats, b: Floats) -> Floats:
    """Kilometres between (latitude, longitude) pairs in degrees.

    Rounded to the millimetre, which hides the last bit of the sine: it varies between processors.
    """
    a, b = np.radians(a), np.radians(b)
    half = np.square(np.sin(np.abs(a - b) / 2.0))
    h = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return np.round(2.0 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(h, 0.0, 1.0))), 6)


TSPLIB_METRICS = {
    "EUC_2D": Metric(_rounded, 2),
    "EUC_3D": Metric(_rounded, 3),
    "CEIL_2D": Metric(_ceiling, 2),
    "MAN_2D": Metric(_manhattan, 2),
    "MAN_3D": Metric(_manhattan, 3),
    "MAX_2D": Metric(_maximum, 2),
    "MAX_3D": Metric(_maximum, 3),
    "ATT": Metric(_pseudo_euclidean, 2),
    "GEO": Metric(_geographical, 2),
}
METRICS = {
    **TSPLIB_METRICS,
    "euclidean": Metric(_euclidean, 2),
    "rounded": Metric(_rounded, 2),
    "haversine": Metric(_haversine, 2),
}
SPHERICAL_METRICS = ("GEO", "haversine")
"""Their points are (latitude, longitude)."""
