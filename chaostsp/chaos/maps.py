"""The papers' chaotic maps, and the description that turns any map into numbers in [0, 1)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from chaostsp.core.errors import InputError
from chaostsp.core.jit import inline

Interval = tuple[float, float]


@dataclass(frozen=True)
class ChaoticMap:
    """A map and the rule that reads it: the first coordinate, rescaled from `span` to [0, 1)."""

    step: Callable[..., Any]
    start: Interval = (0.0, 1.0)
    """Every coordinate starts at a uniform number in this interval."""
    span: Interval = (0.0, 1.0)
    transient: int = 1000
    """Steps discarded while the orbit settles on the attractor."""

    def __post_init__(self) -> None:
        (a, b), (low, high) = self.start, self.span
        if not (all(map(math.isfinite, (a, b, low, high))) and a < b and low < high):
            raise InputError("a map's start and span must each be (low, high) with low < high")

    def __call__(self, *state: float) -> Any:
        return self.step(*state)


def chaotic_map(
    *, start: Interval = (0.0, 1.0), span: Interval = (0.0, 1.0)
) -> Callable[[Callable[..., Any]], ChaoticMap]:
    """Declare where a map's orbits start, and the range that its first coordinate covers."""
    (a, b), (low, high) = start, span
    return lambda step: ChaoticMap(step, (a, b), (low, high))


@inline
def logistic(z: float) -> float:
    """Yuan et al., eq. 3."""
    return 4.0 * z * (1.0 - z)


@inline
def lozi(y1: float, y2: float) -> tuple[float, float]:
    """Davendra et al., eqs. 9 and 10, with a = 1.7 and b = 0.5."""
    return 1.0 - 1.7 * abs(y1) + y2, 0.5 * y1


@inline
def delayed_logistic(y1: float, y2: float) -> tuple[float, float]:
    """Davendra et al., eqs. 11 and 12, with A = 2.27."""
    return y2, 2.27 * y2 * (1.0 - y1)


# The two-dimensional maps diverge from many starts in the unit square; these starts are safe.
BUILT_IN_MAPS = {
    "logistic": ChaoticMap(logistic, transient=0),
    "lozi": ChaoticMap(lozi, start=(0.0, 0.1), span=(-1.2840, 1.3435)),
    "delayed_logistic": ChaoticMap(delayed_logistic, start=(0.4, 0.6)),
}
