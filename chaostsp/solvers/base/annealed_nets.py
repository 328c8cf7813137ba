"""What the Hopfield nets and the simplex method share: a unit of distance, and a test for chaos.

These methods weigh a tour's length against penalties for breaking its rules, so their results
depend on the unit of distance. `scaled_distances` sets it.

They are also annealed: a parameter decays until the system comes to rest. Over a whole trial, every
Lyapunov exponent is therefore negative, and chaos can be measured only while that parameter is held
constant. `largest_exponent` holds it at five values in turn, from its starting value down, and
reports the largest exponent. That is positive if the system is chaotic at any of these stages.
"""

import math
from collections.abc import Callable, Sequence
from typing import Literal, Protocol

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent, mean_growth
from chaostsp.core.arrays import Floats
from chaostsp.core.portable import log
from chaostsp.core.rng import new_rng, uniform
from chaostsp.solvers.base.parameters import Positive
from chaostsp.tsp.instance import Instance

Scale = Positive | Literal["auto"]

NO_ROAD = 2.0
"""For a net, a missing or huge road is this many times as long as the longest ordinary one.

We fitted it on instances of 5 to 10 cities. At 1.5 and below, some nets end on such a road.
"""
_HEATS = (1.0, 0.8, 0.6, 0.4, 0.2)
_STEPS_A_STAGE = 600
_SEPARATION = 1e-8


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


class HeldSystem(Protocol):
    """A method's dynamics with the annealed parameter held at a value that the caller chooses."""

    def state(self) -> Floats:
        """Return a flat copy of all that the next step depends on, apart from noise."""

    def set_state(self, state: Floats) -> None:
        """Replace the state with one in the form that `state` returns."""

    def step(self, heat: float) -> None:
        """Take one step, with the annealed parameter between its end (0) and its start (1)."""


def largest_exponent(new_system: Callable[[], HeldSystem]) -> MeasuredExponent:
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
    system: HeldSystem, shadow: HeldSystem, heat: float, steps: int
) -> MeasuredExponent:
    """Return the Lyapunov exponent at one stage, measured over the last half of the steps.

    A second copy runs beside the first, and is drawn back to a tiny distance after every step
    (Benettin's method). Both get the same noise, so the exponent is positive only if the dynamics
    itself magnifies a difference.

    Args:
        system: The system, which goes on from where it is.
        shadow: A copy that has drawn the same noise so far. Its state is overwritten.
        heat: The stage, as for `HeldSystem.step`.
        steps: How long to run. The first half lets the orbit settle.

    Returns:
        The exponent, or −∞ if a difference vanishes altogether.
    """
    rng = new_rng(0)
    first_direction = np.array([uniform(rng) - 0.5 for _ in system.state()])
    gap = first_direction
    size = _length(gap)
    growths = []
    for _ in range(steps):
        shadow.set_state(system.state() + gap * (_SEPARATION / size))
        system.step(heat)
        shadow.step(heat)
        gap = shadow.state() - system.state()
        size = _length(gap)
        if size > 0:
            growths.append(log(size / _SEPARATION))
        else:
            growths.append(-math.inf)
            gap = first_direction
            size = _length(gap)
    return mean_growth(growths[steps // 2 :])


def _length(vector: Floats) -> float:
    return math.sqrt((vector * vector).sum())
