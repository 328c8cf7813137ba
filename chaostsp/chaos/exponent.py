"""A measured Lyapunov exponent with its error, and the rule for when it shows chaos.

An exponent is the mean logarithm of a small difference's growth in a step. A mean over a finite
run can be positive without chaos, for two reasons. The growth varies from step to step, so the mean
has a statistical error. And a system that comes to rest may first magnify a difference for a while,
as it leaves an unstable state. The error of a measurement allows for both.
"""

import math
import statistics
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.rng import new_rng, uniform

CHAOTIC_ABOVE = 0.005
"""No exponent up to this shows chaos. Long measurements of an exact 0 stay well below it."""

SEPARATION = 1e-8
"""How far apart two copies of a system are kept, to measure how fast they part."""

Motion = Literal["chaotic", "regular", "unclear"]

_BLOCKS = 10
"""The steps are averaged in this many blocks, since neighbouring steps are not independent."""
_STANDARD_ERRORS = 3
_PASSING_GROWTH = 3.0
"""A difference may grow by e³, or twentyfold, in a whole measurement without any chaos."""
_LARGEST_ZERO = 0.05
"""An exponent above this is never taken for zero, however large its error is."""
_WINDOW = 100
"""A running exponent is the mean growth over this many steps, or fewer in a short trial."""
_LONGEST_GAP = 10
_VANISHED = -20.0
"""In such a mean, this stands for a difference that has shrunk below the rounding error."""
_LEAST_CHAOTIC_GROWTH = 6.0
"""A stretch of steps counts as chaotic only if a difference grows by e⁶, or 400-fold, within it."""


class MeasuredExponent(NamedTuple):
    """The largest Lyapunov exponent of one system, as one run measured it."""

    value: float
    error: float = 0.0
    """It is zero for a map, which is followed for so long that `CHAOTIC_ABOVE` covers its error."""

    @property
    def motion(self) -> Motion:
        """Whether the exponent is positive beyond its error, is not, or is too rough to tell."""
        if self.value > max(self.error, CHAOTIC_ABOVE):
            return "chaotic"
        return "regular" if self.value <= _LARGEST_ZERO else "unclear"


def mean_growth(growths: Sequence[float]) -> MeasuredExponent:
    """Return the exponent, given the logarithm of a small difference's growth in each step.

    Example:
        >>> mean_growth([0.69] * 300).motion, mean_growth([0.006] * 300).motion
        ('chaotic', 'regular')
    """
    steps = len(growths)
    value = math.fsum(growths) / steps
    if not math.isfinite(value):
        return MeasuredExponent(value)
    blocks = min(_BLOCKS, steps)
    means = [
        statistics.fmean(growths[k * steps // blocks : (k + 1) * steps // blocks])
        for k in range(blocks)
    ]
    standard_error = statistics.stdev(means) / math.sqrt(blocks) if blocks > 1 else 0.0
    return MeasuredExponent(value, _STANDARD_ERRORS * standard_error + _PASSING_GROWTH / steps)


def strongest_stage(growths: Floats) -> MeasuredExponent:
    """Return the exponent of a whole trial or of a tenth of it, whichever shows chaos most surely.

    An annealed net is chaotic only at first, so that its mean over the whole trial is negative.
    """
    if not len(growths):
        return MeasuredExponent(math.nan)
    stages = [growths, *np.array_split(growths, min(_BLOCKS, len(growths) // _WINDOW) or 1)]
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
            width = min(_WINDOW, len(burst) if len(pauses) else max(len(burst) // 12, 33))
            centres += np.convolve(burst[:, 0], np.ones(width) / width, "valid").tolist()
            means += np.convolve(burst[:, 1], np.ones(width) / width, "valid").tolist()
    return np.interp(steps, centres, means)


def chaotic_steps(measured: Ints, growths: Floats, steps: Ints) -> range:
    """Return the steps from the first stretch of chaos to the last. Passing growth is no chaos."""
    is_positive = running_exponent(measured, growths, steps) > _LARGEST_ZERO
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
