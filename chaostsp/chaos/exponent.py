"""A measured Lyapunov exponent with its error, and the rule for when it shows chaos.

An exponent is the mean logarithm of a small difference's growth in a step. A mean over a finite
run can be positive without chaos, for two reasons. The growth varies from step to step, so the mean
has a statistical error. And a system that comes to rest may first magnify a difference for a while,
as it leaves an unstable state. The error of a measurement allows for both.
"""

import math
import statistics
from collections.abc import Sequence
from typing import Literal, NamedTuple

CHAOTIC_ABOVE = 0.005
"""No exponent up to this shows chaos. Long measurements of an exact 0 stay well below it."""

Motion = Literal["chaotic", "regular", "unclear"]

_BLOCKS = 10
"""The steps are averaged in this many blocks, since neighbouring steps are not independent."""
_STANDARD_ERRORS = 3
_PASSING_GROWTH = 3.0
"""A difference may grow by e³, or twentyfold, in a whole measurement without any chaos."""
LARGEST_ZERO = 0.05
"""An exponent above this is never taken for zero, however large its error is."""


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
        return "regular" if self.value <= LARGEST_ZERO else "unclear"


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
