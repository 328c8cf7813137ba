"""Follow a small difference between two copies of a system, and read chaos from its growth.

A growth is the logarithm of the factor by which the difference grew in one step.
"""

import math
from functools import lru_cache

import numpy as np

from chaostsp.chaos.exponent import LARGEST_ZERO, MeasuredExponent, mean_growth
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.rng import new_rng, uniform

SEPARATION = 1e-8
"""How far apart two copies of a system are kept, to measure how fast they part."""
_STAGES = 10
_WINDOW = 100
"""A running exponent is the mean growth over this many steps, or fewer in a short trial."""
_LONGEST_GAP = 10
_VANISHED = -20.0
"""In such a mean, this stands for a difference that has shrunk below the rounding error."""
_LEAST_CHAOTIC_GROWTH = 6.0
"""A stretch of steps counts as chaotic only if a difference grows by e⁶, or 400-fold, within it."""


def strongest_stage(growths: Floats) -> MeasuredExponent:
    """Return the exponent of a whole trial or of a tenth of it, whichever shows chaos most surely.

    An annealed net is chaotic only at first, so that its mean over the whole trial is negative.
    """
    if not len(growths):
        return MeasuredExponent(math.nan)
    stages = [growths, *np.array_split(growths, min(_STAGES, len(growths) // _WINDOW) or 1)]
    exponents = [mean_growth(stage.tolist()) for stage in stages]
    return max(exponents, key=lambda exponent: exponent.value - exponent.error)


def running_exponent(measured: Ints, growths: Floats, steps: Ints) -> Floats:
    """Return the mean growth in a window around each step, from that in the measured steps.

    A window never spans a pause in the measuring. Between windows, the value is interpolated.
    """
    if len(growths) < _WINDOW // 2:
        return np.full(len(steps), np.nan)
    pauses = np.flatnonzero(np.diff(measured) > _LONGEST_GAP) + 1
    centres: list[float] = []
    means: list[float] = []
    for burst in np.split(np.column_stack([measured, np.maximum(growths, _VANISHED)]), pauses):
        if len(burst) >= _WINDOW // 2 or not centres:
            width = min(_WINDOW, len(burst) if len(pauses) else max(len(burst) // 24, 33))
            centres += np.convolve(burst[:, 0], np.ones(width) / width, "valid").tolist()
            means += np.convolve(burst[:, 1], np.ones(width) / width, "valid").tolist()
    return np.interp(steps, centres, means)


def chaotic_steps(measured: Ints, growths: Floats, steps: Ints) -> range:
    """Return the steps from the first stretch of chaos to the last. Passing growth is no chaos."""
    is_positive = running_exponent(measured, growths, steps) > LARGEST_ZERO
    edges = np.flatnonzero(np.diff(is_positive, prepend=False, append=False)).reshape(-1, 2)
    running = running_exponent(measured, growths, measured)
    stretches = [
        (first, last)
        for first, last in steps[edges - (0, 1)].tolist()
        if running[(first <= measured) & (measured <= last)].sum() > _LEAST_CHAOTIC_GROWTH
    ]
    return range(stretches[0][0], stretches[-1][1] + 1) if stretches else range(0)


@lru_cache(maxsize=1)
def first_direction(size: int) -> Floats:
    """Return the direction in which two copies are first set apart. It is always the same."""
    rng = new_rng(0)
    return np.array([uniform(rng) - 0.5 for _ in range(size)])


@lru_cache(maxsize=1)
def stirring(size: int) -> Floats:
    """Return a tiny part of every direction, to add to a difference of length 1.

    One step can flatten a direction altogether, as the logistic map does at ½. Without stirring,
    the chaos in that direction would never be seen again.
    """
    direction = first_direction(size)
    return direction * (1e-4 / vector_length(direction))


def vector_length(vector: Floats) -> float:
    """Return a vector's Euclidean length, with the same rounding on every processor."""
    return math.sqrt((vector * vector).sum())


def is_a_jump(growth: float) -> bool:
    """Return whether two copies parted by so large a factor that a discrete event must be why."""
    return not growth < 1e5
