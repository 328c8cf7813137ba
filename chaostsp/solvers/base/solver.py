"""What a method offers to the runner, and what it needs from an instance.

There are two kinds of `Solver`: `BuiltInSolver` here, and `UserSolver` in `user_method/`. The
runner treats them alike. It calls `attempt`, and runs the `Attempt` that it gets.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import RunError
from chaostsp.core.limits import MAX_MATRIX_CITIES
from chaostsp.solvers.base.following import Follower
from chaostsp.solvers.base.monitor import (
    Monitor,
    evaluations_made,
    new_monitor,
    steps_taken,
    stop,
    trace,
    trace_by_evaluation,
    trace_by_step,
)
from chaostsp.solvers.base.parameters import Parameters, is_source
from chaostsp.tsp.instance import Instance

P = TypeVar("P", bound=Parameters)

Curve = tuple[tuple[float, float], ...]
"""A convergence curve, as pairs of a count or a time, and the best length up to then."""

_WARM_UP_CITIES = 16
_WARM_UP_STEPS = 200


class Outcome(NamedTuple):
    """The result of a built-in method's `solve` function."""

    tour: Ints | None
    """The best tour, or None if a neural net ends in a state that is not a valid tour."""
    iterations: int
    """The count that the method's paper reports, or else the iteration that found the tour."""


class Needs(NamedTuple):
    """What a method requires of an instance."""

    symmetric: bool = False
    coordinates: bool = False
    max_cities: int = MAX_MATRIX_CITIES

    def unmet_by(self, instance: Instance) -> str | None:
        """Return why the method cannot solve the instance, as in `needs coordinates…`, or None."""
        if self.coordinates and not instance.has_points:
            return f"needs coordinates, and {instance.name} is a distance matrix"
        if self.symmetric and not instance.symmetric:
            return f"needs symmetric distances, and {instance.name} is asymmetric"
        if instance.size > self.max_cities:
            return (
                f"has memory for {self.max_cities:,} cities at most, "
                f"and {instance.name} has {instance.size:,}"
            )
        return None


class Schedule(NamedTuple):
    """The parameter that sets how long a method anneals, so that it can be fitted to a budget."""

    parameter: str
    is_rate: bool = False
    """True for a rate, where halving it doubles the time, and False for a count of steps."""
    for_evaluations: Any = None
    """The parameter's value that makes the method fit its schedule to `max_evaluations`, if any."""

    def of_length(self, length: int) -> dict[str, float]:
        """Return the setting that makes the schedule `length` times as long as the shortest."""
        return {self.parameter: float(f"{0.5 / length:.4g}") if self.is_rate else length}


class Limits(NamedTuple):
    """The most steps and evaluations that one attempt may use. None means no limit."""

    steps: int | None = None
    evaluations: int | None = None


class Progress(NamedTuple):
    """The best tour of an attempt so far, and how the attempt came to it."""

    tour: Ints | None
    length: float
    """The tour's length on the distances that the method sees, or `inf` without a tour."""
    iterations: int
    steps: int
    """With this limit on its steps, the same attempt finds the same tour again."""
    by_iteration: Curve = ()
    by_step: Curve = ()
    by_evaluation: Curve = ()
    """This and `by_step` are empty if the attempt reports each tour as soon as it finds it."""
    handed_over: float | None = None
    """The thread's processor time when a user's method gave the tour, before we checked it."""


class Attempt(ABC):
    """One run of a method from one seed. A trial with a budget may consist of several."""

    may_restart = True
    """Whether another attempt may use the rest of the budget, once this one has ended."""

    @abstractmethod
    def run(self, report: Callable[[Progress], None]) -> None:
        """Run the method, and pass its best tour to `report`, at the end or whenever it changes."""

    @abstractmethod
    def stop(self) -> None:
        """Ask the method to end at its next step. Any thread may call this."""

    @property
    @abstractmethod
    def evaluations(self) -> int:
        """The number of tours or moves that the method has evaluated so far."""

    @property
    def is_over(self) -> bool:
        """Whether the method has its result and was told to stop, though it may not have ended."""
        return False


@dataclass(frozen=True, eq=False, kw_only=True)
class Solver(ABC, Generic[P]):
    """The description of a method, and the way to run it."""

    built_in: ClassVar[bool]
    """Whether the method is ours, and so uses one thread and stops when it is asked to."""

    summary: str
    parameters: type[P]
    needs: Callable[[P], Needs]
    revision: int = 1
    """Increase this with any change that alters the method's trials, so that stored ones are rerun.

    `tests/solvers/test_revisions.py` compares each revision with its pinned trials.
    """
    solve_together: Callable[[Sequence[Instance], P, Sequence[int]], list[Outcome]] | None = None
    """Runs up to `lanes` trials side by side, for speed.

    Each gives the outcome that it would alone.
    """
    lanes: int = 1
    open_ended: Mapping[str, Any] = field(default_factory=dict)
    """The parameter values with which the method searches until a budget stops it."""
    schedule: Schedule | None = None
    """Set this for a method that must reach the end of a schedule, as annealing must."""
    counts_evaluations: bool = False
    """Whether the method counts each tour or move that it evaluates, as `max_evaluations` needs."""
    controls: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For a method with chaotic dynamics, the parameter values that turn it into each control.

    The control `noise` replaces the chaos with random noise, and `twin` removes the chaos and adds
    no noise. Together with the method itself, the controls form its "ladder".
    """
    lyapunov: Callable[[Instance, P, int], MeasuredExponent] | None = None
    """Measures the dynamics' largest Lyapunov exponent, given an instance, parameters and seed."""
    follow: Callable[[Instance, P, int, int | None], Follower] | None = None
    """Starts a net's trial for a trace. The last argument is its budget of evaluations, if any."""

    @abstractmethod
    def attempt(self, instance: Instance, params: P, seed: int, limits: Limits) -> Attempt:
        """Prepare one run of the method."""

    def warm_up(self, instance: Instance, params: P) -> None:
        """Compile the method's kernels, if it has any, before a clock starts or a pool forks."""

    @property
    def source_parameters(self) -> tuple[str, ...]:
        """The names of the parameters that hold a source of numbers, in the order declared."""
        fields = self.parameters.model_fields
        return tuple(name for name in fields if is_source(fields[name].rebuild_annotation()))

    def can_fit_schedule(self, given: Container[str]) -> bool:
        """Return whether a budget sets the schedule's length, given the parameters the user set."""
        return self.schedule is not None and self.schedule.parameter not in given


@dataclass(frozen=True, eq=False, kw_only=True)
class BuiltInSolver(Solver[P]):
    """One of our methods. Its module names it `SOLVER`, and `registry.py` lists the module."""

    built_in = True

    solve: Callable[[Instance, P, int, Monitor], Outcome]
    """Runs the method once, given an instance, parameters, a seed and a monitor."""

    def attempt(self, instance: Instance, params: P, seed: int, limits: Limits) -> Attempt:
        return _KernelAttempt(
            lambda monitor: self.solve(instance, params, seed, monitor), instance, limits
        )

    def warm_up(self, instance: Instance, params: P) -> None:
        """Take a few steps on a few of the cities, which is enough to reach every kernel."""
        sample = instance.renumbered(np.arange(min(instance.size, _WARM_UP_CITIES)))
        with suppress(Exception):  # The trial itself will report it.
            self.solve(sample.for_search, params, 0, new_monitor(_WARM_UP_STEPS))


class _KernelAttempt(Attempt):
    """Runs a compiled method, which reports once, from what it has recorded on its monitor."""

    def __init__(
        self, solve: Callable[[Monitor], Outcome], instance: Instance, limits: Limits
    ) -> None:
        self._solve = solve
        self._instance = instance
        self._monitor = new_monitor(limits.steps, limits.evaluations)

    def run(self, report: Callable[[Progress], None]) -> None:
        monitor = self._monitor
        tour, iterations = self._solve(monitor)
        length = math.inf
        if tour is not None:
            check_tour(tour, self._instance.size)
            length = self._instance.length(tour)
        curves = (
            _curve(trace(monitor)),
            _curve(trace_by_step(monitor)),
            _curve(trace_by_evaluation(monitor)),
        )
        report(Progress(tour, length, int(iterations), steps_taken(monitor), *curves))

    def stop(self) -> None:
        stop(self._monitor)

    @property
    def evaluations(self) -> int:
        return evaluations_made(self._monitor)


def _curve(rows: Floats) -> Curve:
    return tuple(map(tuple, rows.tolist()))


def with_point(curve: Curve, position: float, length: float) -> Curve:
    """Return the curve with a point added.

    The point before it is dropped if it lies too close to its neighbours to show in a plot.
    """
    repeated = bool(curve) and curve[-1][0] == position
    crowded = len(curve) > 1 and position < 1.02 * curve[-2][0]
    return (*(curve[:-1] if repeated or crowded else curve), (position, length))


def is_tour(cities: Ints, size: int) -> bool:
    """Return whether the array holds each of 0 … size − 1 exactly once."""
    if cities.shape != (size,):
        return False
    return np.sort(cities).tobytes() == np.arange(size, dtype=cities.dtype).tobytes()


def check_tour(tour: Ints, size: int) -> None:
    """Raise `RunError` if a built-in method returned something that is not a valid tour."""
    if not is_tour(tour, size):
        raise RunError(f"the method returned no valid tour: it must list 0 … {size - 1} once each")
