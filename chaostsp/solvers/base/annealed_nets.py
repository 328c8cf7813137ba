"""What the Hopfield nets and the simplex method share: a unit of distance, and a test for chaos.

These methods weigh a tour's length against penalties for breaking its rules, so their results
depend on the unit of distance. `scaled_distances` sets it.

They are also annealed: a parameter decays until the system comes to rest. Over a whole trial, every
Lyapunov exponent is therefore negative, and chaos can be measured only while that parameter is held
constant. `largest_exponent` holds it at five values in turn, from its starting value down, and
reports the largest exponent. That is positive if the system is chaotic at any of these stages.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent, mean_growth
from chaostsp.chaos.growth import SEPARATION, first_direction, is_a_jump, stirring, vector_length
from chaostsp.core.arrays import Floats
from chaostsp.core.portable import log
from chaostsp.solvers.base.following import Follower
from chaostsp.solvers.base.monitor import new_monitor, steps_taken
from chaostsp.solvers.base.parameters import Positive
from chaostsp.tsp.instance import Instance

Scale = Positive | Literal["auto"]

NO_ROAD = 2.0
"""For a net, a missing or huge road is this many times as long as the longest ordinary one.

We fitted it on instances of 5 to 10 cities. At 1.5 and below, some nets end on such a road.
"""
_HEATS = (1.0, 0.8, 0.6, 0.4, 0.2)
_STEPS_A_STAGE = 600


def scaled_distances(instances: Sequence[Instance], scale: Scale, reaches: float) -> list[Floats]:
    """Return each instance's distances divided by `scale`.

    If `scale` is `auto`, they are divided by `reaches` times the instance's `reach`.

    If all the instances are the same object, the list holds a single matrix.
    """
    if all(instance is instances[0] for instance in instances):
        instances = instances[:1]
    return [_scaled(instance, scale, reaches) for instance in instances]


def _scaled(instance: Instance, scale: Scale, reaches: float) -> Floats:
    distances = instance.matrix
    if not math.isinf(instance.longest_road):
        distances = np.minimum(distances, NO_ROAD * instance.longest_road)
    unit = reaches * reach(distances) if scale == "auto" else scale
    with np.errstate(over="ignore"):  # With an infinite distance, the net ends on no tour.
        return distances / unit


def reach(distances: Floats) -> float:
    """Return the length from which `scale: auto` is derived.

    This is the longest distance or, if that is more, the largest sum of a city's two shortest
    edges. The latter matters because a net leaves a city out of the tour if its two edges cost more
    than the penalty for doing so.
    """
    ranked = np.sort(np.abs(distances), axis=1)  # Each row starts with the diagonal's 0.
    second = min(2, len(distances) - 1)
    two_shortest = ranked[:, min(1, second)] + ranked[:, second]
    return float(max(ranked.max(), two_shortest.max())) or 1.0


class AnnealedNet(Follower):
    """One trial of an annealed net. It can follow its schedule, or be held at one stage of it."""

    arrays: tuple[Any, ...]
    """All that the trial's next step depends on, in tuples of any depth."""

    def __init__(self, instance: Instance, params: Any, seed: int) -> None:
        self._arguments = instance, params, seed
        self._monitor = new_monitor()
        self._gap: Floats | None = None

    @abstractmethod
    def state(self) -> Floats:
        """Return a flat copy of the numbers on which the chaos acts."""

    @abstractmethod
    def set_state(self, state: Floats) -> None:
        """Replace the state with one in the form that `state` returns."""

    @abstractmethod
    def step(self, heat: float) -> None:
        """Take one step, with the annealed parameter between its end (0) and its start (1)."""

    @abstractmethod
    def anneal(self, count: int) -> None:
        """Take the next steps of the schedule."""

    def advance(self, count: int) -> int:
        before = steps_taken(self._monitor)
        self.anneal(count)
        return steps_taken(self._monitor) - before

    @cached_property
    def _shadow(self) -> tuple[Self, list[tuple[Any, Any]]]:
        """A second copy of the trial, and each of its arrays beside our own."""
        shadow = type(self)(*self._arguments)
        return shadow, list(zip(_arrays(shadow.arrays), _arrays(self.arrays), strict=True))

    def measure(self) -> float | None:
        shadow, pairs = self._shadow
        for copy, own in pairs:
            copy[...] = own
        state = self.state()
        gap = first_direction(len(state)) if self._gap is None else self._gap
        shadow.set_state(state + SEPARATION * (gap / vector_length(gap) + stirring(len(state))))
        shadow.anneal(1)
        if not self.advance(1):
            return None
        gap = shadow.state() - self.state()
        growth = vector_length(gap) / SEPARATION
        if is_a_jump(growth):
            return math.nan
        self._gap = gap if growth else None
        return log(growth) if growth else -math.inf


def _arrays(parts: tuple[Any, ...]) -> Iterator[Any]:
    for part in parts:
        if isinstance(part, tuple):
            yield from _arrays(part)
        elif isinstance(part, np.ndarray) and part.flags.writeable:
            yield part


def largest_exponent(new_system: Callable[[], AnnealedNet]) -> MeasuredExponent:
    """Return the largest Lyapunov exponent over the stages of the schedule.

    Args:
        new_system: Makes the system at its start. Every call must give the same noise.

    Returns:
        The natural logarithm of a small difference's growth in one step.
    """
    system = new_system()
    shadow = new_system()
    return max(exponent_at(system, shadow, heat, _STEPS_A_STAGE) for heat in _HEATS)


def exponent_at(
    system: AnnealedNet, shadow: AnnealedNet, heat: float, steps: int
) -> MeasuredExponent:
    """Return the Lyapunov exponent at one stage, measured over the last half of the steps.

    A second copy runs beside the first, and is drawn back to a tiny distance after every step
    (Benettin's method). Both get the same noise, so the exponent is positive only if the dynamics
    itself magnifies a difference.

    Args:
        system: The system, which goes on from where it is.
        shadow: A copy that has drawn the same noise so far. Its state is overwritten.
        heat: The stage, as for `AnnealedNet.step`.
        steps: How long to run. The first half lets the orbit settle.

    Returns:
        The exponent, or −∞ if a difference vanishes altogether.
    """
    start = gap = first_direction(len(system.state()))
    size = vector_length(gap)
    growths = []
    for _ in range(steps):
        shadow.set_state(system.state() + gap * (SEPARATION / size))
        system.step(heat)
        shadow.step(heat)
        gap = shadow.state() - system.state()
        size = vector_length(gap)
        if size > 0:
            growths.append(log(size / SEPARATION))
        else:
            growths.append(-math.inf)
            gap = start
            size = vector_length(gap)
    return mean_growth(growths[steps // 2 :])
