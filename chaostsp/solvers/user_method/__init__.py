"""Running a user's function as a solver: `def solve(instance, seed, option=default): return tour`.

The function may also `yield` each new best tour, and `None` stands for no tour. `conventions.py`
reads its signature and its tours, and `isolation.py` keeps one trial from affecting another. A
class that derives from `Net`, in `nets.py`, can take the function's place.
"""

import inspect
import math
import operator
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.chaos.growth import strongest_stage
from chaostsp.core.arrays import Ints
from chaostsp.core.errors import RunError
from chaostsp.core.limits import MAX_CITIES
from chaostsp.core.plugins import explain
from chaostsp.solvers.base.following import follow
from chaostsp.solvers.base.parameters import Parameters
from chaostsp.solvers.base.solver import (
    Attempt,
    Curve,
    Limits,
    Needs,
    Progress,
    Solver,
    with_point,
)
from chaostsp.solvers.user_method.conventions import (
    NoTourError,
    advice_on,
    as_tour,
    evaluated_tour,
    length_of,
    parameters_of,
    place_of_result,
    with_a_seed_that_it_takes,
)
from chaostsp.solvers.user_method.isolation import TrialInstance, seed_global_generators, viewing
from chaostsp.solvers.user_method.nets import (
    CheckedNet,
    NetFollower,
    check_class,
    controls_of,
    is_net,
)
from chaostsp.tsp.instance import Instance

_YIELDS_WITHOUT_COUNTING = 1000
"""Under `max_evaluations`, a method is stopped if it yields this often and counts nothing."""
_MOST_FOLLOWED_STEPS = 100_000
"""A net's exponent is measured within this many steps, since a budget may end it before its own."""
_REFUSALS_BEFORE_FORCE = 100
"""A method that ignores `_BudgetSpent` this often is stopped by `_raise_again_at_next_line`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class UserSolver(Solver[Any]):
    """A user's function, whose arguments after the first two are the method's parameters."""

    built_in = False

    function: Callable[..., Any]
    runs_alone: bool = True
    """Whether no other attempt runs in this process at the same time."""
    seeds_globals: bool = True
    """Whether each attempt seeds the global generators. If not, the caller's seeding holds."""

    def attempt(self, instance: Instance, params: Parameters, seed: int, limits: Limits) -> Attempt:
        kind = _NetAttempt if is_net(self.function) else _FunctionAttempt
        return kind(self, instance, params, seed, limits)


@cache
def user_solver(function: Callable[..., Any], seeds_globals: bool = True) -> UserSolver:
    """Return the solver for a function or a `Net`, or raise an `InputError` if it will not do."""
    if is_net(function):
        check_class(function)
    solver = UserSolver(
        summary="a user's method",
        parameters=parameters_of(function),
        needs=lambda _: Needs(max_cities=MAX_CITIES),
        counts_evaluations=True,
        function=function,
        seeds_globals=seeds_globals,
    )
    if not is_net(function):
        return solver
    return replace(
        solver,
        controls=controls_of(function, solver.parameters.model_fields),
        follow=partial(_follower, solver),
        lyapunov=partial(_exponent, solver),
    )


def _follower(
    solver: UserSolver, instance: Instance, params: Parameters, seed: int, budget: int | None = None
) -> NetFollower:
    def make(given_seed: int, view: TrialInstance) -> Any:
        if solver.seeds_globals:
            seed_global_generators(seed, shared_ones_too=True)
        return solver.function(view, given_seed, **params.model_dump(exclude_unset=True))

    return with_a_seed_that_it_takes(
        lambda given: NetFollower(partial(make, given), instance, budget), seed
    )


def _exponent(
    solver: UserSolver, instance: Instance, params: Parameters, seed: int
) -> MeasuredExponent:
    follower = _follower(solver, instance, params, seed)
    follower.steps = min(follower.steps, _MOST_FOLLOWED_STEPS)
    return strongest_stage(follow(follower, instance.length, most_rows=1).growths)


class _BudgetSpent(BaseException):
    """Stops a user's method. It is not an `Exception`, so `except Exception` does not catch it."""


class _BudgetSpentInAThread(SystemExit, Exception):
    """Stops a thread that the method has started.

    A pool of threads hands an `Exception` on to the method, and would wait for ever after anything
    else. Any other thread ends in silence on a `SystemExit`.
    """


class _FunctionAttempt(Attempt):
    """Calls a user's function once, counts its evaluations, and reports each new best tour.

    Each tour that the function returns or yields is one step. Under `max_evaluations`, each call of
    `instance.length` is a step too, and the tour that it measures counts as if it had been yielded.
    """

    def __init__(
        self, solver: UserSolver, instance: Instance, params: Parameters, seed: int, limits: Limits
    ) -> None:
        self._solver = solver
        self._instance = instance
        self._params = params
        self._seed = seed
        self._has_budget = limits.evaluations is not None
        self._max_evaluations = limits.evaluations or math.inf
        self._max_steps = math.inf if limits.steps is None else max(limits.steps, 1)
        self._evaluations = 0
        self._steps = 0
        self._tours_given = 0
        self._refusals = 0
        self._stopped = False
        self._best = math.inf
        self._by_iteration: Curve = ()
        self._lock = threading.RLock()  # The method may evaluate tours in several threads.

    def run(self, report: Callable[[Progress], None]) -> None:
        self._report = report
        self._thread = threading.get_ident()
        debugger = sys.gettrace()
        try:
            with_a_seed_that_it_takes(self._call, self._seed)
        except (_BudgetSpent, _BudgetSpentInAThread):
            pass
        except Exception as error:
            if self._refusals:  # A library may have turned our stop into an error of its own.
                return
            advice = advice_on(error, self._solver.function)
            if advice and not isinstance(error, RunError):
                raise RunError(f"{explain(error)}. {advice}") from None
            raise
        finally:
            if self._refusals > _REFUSALS_BEFORE_FORCE:
                sys.settrace(debugger)

    def stop(self) -> None:
        self._stopped = True

    @property
    def evaluations(self) -> int:
        return self._evaluations

    @property
    def is_over(self) -> bool:
        return self._refusals > 0 and bool(self._by_iteration)

    def _call(self, seed: int) -> None:
        if self._solver.seeds_globals:
            seed_global_generators(self._seed, shared_ones_too=self._solver.runs_alone)
        with viewing(self._instance, counter=self) as view:
            params = self._params.model_dump(exclude_unset=True)
            result = self._solver.function(view, seed, **params)
            try:
                self._take_tours(result, view)
            finally:
                if inspect.isgenerator(result):  # This ends any `with` block that it is in.
                    with suppress(Exception, _BudgetSpent):
                        result.close()

    def _take_tours(self, result: Any, view: TrialInstance) -> None:
        for given in _results(result):
            if self._refusals and self._by_iteration:  # It was found after the budget had run out.
                return
            handed_over = time.thread_time()
            try:
                tour = as_tour(given, self._instance, view.has_shown_numbers)
            except NoTourError as fault:
                place = place_of_result(self._solver.function, result)
                raise RunError(f"the method gave no valid tour{place}: {fault}") from None
            with self._lock:
                self._steps += 1
                if tour is not None:
                    self._consider(tour, self._instance.length(tour), handed_over)
                elif not self._by_iteration:
                    self._report(Progress(None, math.inf, self._tours_given, self._steps))
                self._tours_given += 1
            uncounted = self._has_budget and self._evaluations == 0
            if self._must_end or (uncounted and self._tours_given >= _YIELDS_WITHOUT_COUNTING):
                return

    @property
    def _must_end(self) -> bool:
        return self._stopped or self._steps >= self._max_steps

    def _consider(self, tour: Ints, length: float, handed_over: float | None = None) -> None:
        if self._by_iteration and length >= self._best:
            return
        iteration = self._tours_given
        self._best = length
        self._by_iteration = with_point(self._by_iteration, iteration, length)
        history = self._by_iteration if iteration else ()  # A single tour has no history.
        self._report(
            Progress(tour, length, iteration, self._steps, history, handed_over=handed_over)
        )

    # The method's instance calls the next three functions.

    def evaluate(self, cities: Any) -> float:
        """Count one evaluation, and return the length of the cities in this order."""
        with self._lock:
            self.count(1)
            length = length_of(cities, self._instance)
            if self._has_budget:
                self._steps += 1
                if (
                    length < self._best
                    and (tour := evaluated_tour(cities, self._instance.size)) is not None
                ):
                    self._consider(tour, length)
            return length

    def count(self, count: Any) -> None:
        """Count evaluations, or stop the method if the budget does not allow that many."""
        if isinstance(count, float) and count.is_integer():
            count = int(count)
        if operator.index(count) < 0:
            raise ValueError(f"count_evaluations takes a number from 0, not {count}")
        with self._lock:
            spent = self._refusals or self._evaluations + count > self._max_evaluations
            if spent or (self._has_budget and self._must_end and self._by_iteration):
                self._refuse()
            self._evaluations += int(count)

    def left(self) -> float:
        """Return how many evaluations the budget still allows."""
        # A method that asks may plan for the whole budget, so it is not restarted on the remainder.
        if self._has_budget:
            self.may_restart = False
        return self._max_evaluations - self._evaluations

    def _refuse(self) -> NoReturn:
        self.may_restart = False
        self._refusals += 1
        if self._refusals > _REFUSALS_BEFORE_FORCE:
            _raise_again_at_next_line()
        elif threading.get_ident() != self._thread:
            raise _BudgetSpentInAThread
        raise _BudgetSpent


class _NetAttempt(_FunctionAttempt):
    """Steps a user's `Net`. Its result is its last answer, and not its best."""

    def _take_tours(self, result: Any, view: TrialInstance) -> None:
        net = CheckedNet(result, self._instance, view)
        tour = net.tour()
        last_change = 0
        try:
            while self._steps < net.steps and not self._must_end:
                net.step()
                self._steps += 1
                before, tour = tour, net.tour()
                if not np.array_equal(before, tour):  # type: ignore[arg-type]
                    last_change = self._steps
            net.state()
        except BaseException as error:
            # The end of a budget is no failure, so the net's answer up to then counts.
            if not isinstance(error, Exception):
                self._report_answer(tour, last_change)
            raise
        self._report_answer(tour, last_change)

    def _report_answer(self, tour: Ints | None, last_change: int) -> None:
        length = math.inf if tour is None else self._instance.length(tour)
        self._report(Progress(tour, length, last_change, self._steps))

    def evaluate(self, cities: Any) -> float:
        self.count(1)
        return length_of(cities, self._instance)


def _results(result: Any) -> Iterator[Any]:
    """Yield what the function returned, or all that it yields and then what it returns."""
    if not inspect.isgenerator(result) and type(result).__name__ != "_Generator":  # numba's kind
        yield result
        return
    count = 0
    while True:
        try:
            yield next(result)
        except StopIteration as end:
            if end.value is not None or count == 0:
                yield end.value
            return
        count += 1


def _raise_again_at_next_line() -> None:
    """Stop a method that swallows `_BudgetSpent` with a bare `except:` in an endless loop.

    Python's hook for debuggers raises it again at the method's next line. That is the `except`
    line itself, which the `try` does not cover.
    """

    def raise_at_line(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "line":
            raise _BudgetSpent
        return raise_at_line

    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not _FunctionAttempt.run.__code__:
        if not frame.f_globals.get("__name__", "").startswith(__name__):
            frame.f_trace = raise_at_line
        frame = frame.f_back
    sys.settrace(lambda frame, event, argument: None)
