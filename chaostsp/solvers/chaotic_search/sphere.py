"""Great circles from +, −, ×, ÷ and √ alone, so that every processor computes the same bits."""

import math

import numpy as np

from chaostsp.core.arrays import Floats
from chaostsp.core.jit import inline


def unit_vectors(radians: Floats) -> Floats:
    """(latitude, longitude) pairs as points on the unit sphere."""
    sine, cosine = _sine(radians), _sine(radians + math.pi / 2)
    return np.column_stack((cosine[:, 0] * cosine[:, 1], cosine[:, 0] * sine[:, 1], sine[:, 0]))


@inline
def arc(chord: float) -> float:
    """The angle between two points of the unit sphere that lie `chord` apart."""
    if chord <= 1.0:
        return 2.0 * _arcsine(chord / 2.0)
    return math.pi - 4.0 * _arcsine(math.sqrt(max(0.0, 0.5 - chord / 4.0)))


def _sine(x: Floats) -> Floats:
    """Taylor's series, on [−π, π]."""
    x = np.mod(x + math.pi, 2 * math.pi) - math.pi
    series = np.ones_like(x)
    for power in range(29, 1, -2):
        series = 1.0 - series * x * x / (power * (power - 1))
    return x * series


@inline
def _arcsine(x: float) -> float:
    """Taylor's series, on [0, ½]. Near cities need only a few terms."""
    total, term, power = x, x, 1.0
    while term > 1e-16 * x:
        term *= x * x * (power * power / ((power + 1.0) * (power + 2.0)))
        total += term
        power += 2.0
    return total
