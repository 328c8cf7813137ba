"""Run the search of one trial: one attempt of a method, or as many as fit into its budget.

An attempt is one call of the method, from one seed.

- A method that can search indefinitely makes one attempt, which the budget stops.
- A method that ends by itself starts again from new seeds.
- A method with a schedule, such as annealing's cooling, stretches it to fill the budget. Under
  `max_evaluations` the schedule's length is computed. Under `seconds`, a few short attempts are
  timed first, to find the length that will fit.

The best tour of all attempts counts, and the attempt that found it can be replayed alone. This
module enforces `max_evaluations`, and `timing.py` enforces `seconds`.
"""

import math
import threading
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any, NamedTuple

from chaostsp.core.arrays import Ints
from chaostsp.core.errors import RunError
from chaostsp.core.fingerprint import digest
from chaostsp.experiment.execution.clocks import Stopwatch
from chaostsp.experiment.execution.record import Replay
from chaostsp.experiment.execution.timing import HOW_TO_COUNT
from chaostsp.solvers.base.parameters import Parameters
from chaostsp.solvers.base.solver import Attempt, Curve, Limits, Progress, Solver, with_point
from chaostsp.tsp.instance import Instance, longest_optimal

_PILOT_SHARE = 0.015
"""An attempt that takes less than this share of the budget is too short to be timed well."""
_PILOT_GROWTH = 3
"""After such an attempt, the next schedule is at most this many times as long."""
_AIM = 0.93
"""A schedule is fitted to this share of the time left, so that a slow attempt still ends."""
_LONGEST_SCHEDULE = 10**12


class Budget(NamedTuple):
    """How a search fills its budget. The limit on evaluations is `Task.max_evaluations`."""

    seconds: float | None
    restarts: bool = True
    """Whether a method that ends early starts again."""
    fits_schedule: bool = False
    """Whether the budget sets the length of the method's schedule."""


@dataclass(frozen=True)
class Task:
    """What one trial has to do. Without a `budget`, it makes a single attempt."""

    solver: Solver[Any]
    instance: Instance
    params: Parameters
    seed: int
    steps: int | None = None
    budget: Budget | None = None
    max_evaluations: int | None = None

    @property
    def may_never_end(self) -> bool:
        """Whether this is a user's method whose only limit is `max_evaluations`.

        If such a method never counts an evaluation, nothing would stop it.
        """
        if self.solver.built_in or self.max_evaluations is None or self.budget is None:
            return False
        return self.budget.seconds is None


class BestOfSearch(NamedTuple):
    """The best tour of a search so far, with its convergence curves and its `Replay`."""

    tour: Ints | None
    length: float
    """The tour's length on the distances that the method sees, or `inf` without a tour."""
    iterations: int
    replay: Replay
    trace: Curve = ()
    """The best length by iteration, in the attempt that found the tour."""
    curve: Curve = ()
    """The best length by seconds, over all attempts."""
    evaluations: int | None = None
    """The number of evaluations in all attempts, or None if the method counted none."""
    evaluation_curve: Curve = ()
    """The best length by evaluations, over all attempts."""
    by_step: Curve = ()
    """A built-in method's best length by its steps, in the attempt that found the tour."""


class Search:
    """Runs the attempts of a task. Another thread may read it, stop it or interrupt it at any time.

    Args:
        task: The method, the instance, the seed and the budget.
        watch: The stopwatch, which the caller starts.
        on_found: Called with each new best tour.
    """

    def __init__(
        self,
        task: Task,
        watch: Stopwatch,
        on_found: Callable[[BestOfSearch], None] = lambda found: None,
    ) -> None:
        self.task = task
        self.watch = watch
        self.shield = threading.Lock()
        """Hold this lock while interrupting the search, so that `on_found` is never cut short."""
        self._instance = task.instance.for_search
        self._on_found = on_found
        self._stopped = False
        # Each of these is replaced whole, so that other threads never see one half changed.
        self._best: BestOfSearch | None = None
        self._latest: tuple[Attempt, int] | None = None
        """The latest attempt, and the number of evaluations that were made before it."""

    def run(self) -> None:
        """Search until the budget is spent, or until `stop` is called."""
        budget = self.task.budget
        schedule = self.task.solver.schedule
        if budget is None:
            self._attempt(0, {})
        elif schedule is None or not budget.fits_schedule:
            self._attempt_repeatedly(budget)
        elif self.task.max_evaluations is not None:
            self._attempt(0, {schedule.parameter: schedule.for_evaluations})
        else:
            assert budget.seconds is not None
            self._fit_to_seconds(schedule.of_length, budget.seconds)

    def stop(self) -> None:
        """Allow no further step or attempt. Any thread may call this."""
        self._stopped = True
        if self._latest is not None:
            self._latest[0].stop()

    @property
    def evaluations(self) -> int:
        """The number of evaluations that all attempts have made so far."""
        if self._latest is None:
            return 0
        attempt, earlier = self._latest
        return earlier + attempt.evaluations

    @property
    def is_over(self) -> bool:
        """Whether the method has spent its evaluations, though it may not have ended."""
        return self._latest is not None and self._latest[0].is_over

    @property
    def found(self) -> BestOfSearch | None:
        """The best tour so far, or None if no attempt has reported yet."""
        if self._best is None:
            return None
        if self.evaluations == 0:
            return self._best._replace(evaluation_curve=())
        return self._best._replace(evaluations=self.evaluations)

    def check_counting(self) -> None:
        """Raise a `RunError` if a user's method has ignored `max_evaluations` altogether."""
        task = self.task
        must_count = task.max_evaluations is not None and not task.solver.built_in
        if must_count and task.steps is None and self._best is not None and self.evaluations == 0:
            raise RunError(f"the method counted no evaluation. {HOW_TO_COUNT}")

    def _attempt_repeatedly(self, budget: Budget) -> None:
        self._attempt(0, {})
        number = 1
        while budget.restarts and self._goes_on():
            self._attempt(number, {})
            number += 1

    def _fit_to_seconds(self, of_length: Callable[[int], dict[str, float]], seconds: float) -> None:
        """Start with the shortest schedule, and fit each later one to the time that is left."""
        length = 1
        number = 0
        while number == 0 or self._goes_on():
            started = self.watch.read()
            self._attempt(number, of_length(length))
            number += 1
            now = self.watch.read()
            took = max(now - started, 1e-9)
            fitting = length * _AIM * (seconds - now) / took
            if took < _PILOT_SHARE * seconds:
                fitting = min(fitting, _PILOT_GROWTH * length)
            length = min(max(int(fitting), 1), _LONGEST_SCHEDULE)

    def _goes_on(self) -> bool:
        """Return whether another attempt follows the one that has just ended."""
        assert self._latest is not None
        attempt, _ = self._latest
        if self._stopped or not attempt.may_restart:
            return False
        limit = self.task.max_evaluations
        if limit is not None and (self.evaluations >= limit or attempt.evaluations == 0):
            return False
        if self._best and getattr(self.task.params, "stop_at_optimum", False):
            return self._best.length > longest_optimal(self.task.instance.optimum)
        return True

    def _attempt(self, number: int, fitted: dict[str, Any]) -> None:
        """Run the attempt with this number. `fitted` holds the parameters that the budget sets."""
        task = self.task
        seed = derived_seed(task.seed, number)
        params = task.params.model_copy(update=fitted) if fitted else task.params
        earlier = self.evaluations
        left = None if task.max_evaluations is None else task.max_evaluations - earlier
        attempt = task.solver.attempt(self._instance, params, seed, Limits(task.steps, left))
        self._latest = attempt, earlier
        if self._stopped:  # `stop` may have seen the previous attempt.
            attempt.stop()
        started = self.watch.read()

        def report(progress: Progress) -> None:
            if self._best is None or progress.length < self._best.length:
                replay = Replay(seed, progress.steps, fitted, left)
                # A built-in method reports once, but a user's may do so a thousand times a second.
                free = self.watch.not_charging(progress.handed_over)
                with nullcontext() if task.solver.built_in else free:
                    self._keep(progress, replay, started, earlier)

        attempt.run(report)

    def _keep(self, progress: Progress, replay: Replay, started: float, earlier: int) -> None:
        """Keep a new best tour, whose attempt began at `started` s and `earlier` evaluations."""
        now = self.watch.read()
        # A kernel reads no clock, so its time is spread evenly over its steps.
        pace = (now - started) / (progress.steps + 1)
        by_seconds = [(started + pace * (step + 1), best) for step, best in progress.by_step]
        by_seconds.append((now, progress.length))
        by_evaluation = [(earlier + count, best) for count, best in progress.by_evaluation]
        by_evaluation.append((max(self.evaluations, 1), progress.length))
        before = self._best
        best = BestOfSearch(
            progress.tour,
            progress.length,
            progress.iterations,
            replay,
            trace=progress.by_iteration,
            by_step=progress.by_step,
            curve=_extended(before.curve if before else (), by_seconds),
            evaluation_curve=_extended(before.evaluation_curve if before else (), by_evaluation),
        )
        with self.shield:
            self._best = best
            self._on_found(self.found or best)


def derived_seed(seed: int, number: int) -> int:
    """Return the seed of a trial's attempt with this number. Attempt 0 has the trial's own seed."""
    return int(digest(f"{seed} {number}")[:12], 16) if number else seed


def _extended(curve: Curve, points: Iterable[tuple[float, float]]) -> Curve:
    """Return the curve with those of the points that improve on it."""
    for position, length in points:
        if length < (curve[-1][1] * (1 - 1e-12) if curve else math.inf):
            curve = with_point(curve, position, length)
    return curve
