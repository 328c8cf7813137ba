"""Run the search behind `solve` in this process, until it ends or Ctrl-C is pressed."""

import math
import numbers
import reprlib
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from chaostsp.analysis.gaps import gap_percent
from chaostsp.core.arrays import Ints
from chaostsp.core.errors import InputError, InputWarning, RunError
from chaostsp.core.global_generators import shared_generators_states
from chaostsp.core.limits import MAX_EVALUATIONS, MAX_JOBS
from chaostsp.core.plugins import explain, is_plugin, running
from chaostsp.core.plugins.loading import seeds_imports
from chaostsp.core.processes import ending_new_children
from chaostsp.core.text import format_number
from chaostsp.experiment.execution.clocks import Stopwatch
from chaostsp.experiment.execution.record import NO_TOUR_WITHIN_BUDGET, Replay
from chaostsp.experiment.execution.search import BestOfSearch, Budget, Search, Task, derived_seed
from chaostsp.experiment.execution.timing import STOPPED_COUNTING, BackgroundSearch
from chaostsp.experiment.planning.validation import validate, warn_if_not_chaotic
from chaostsp.solvers.base.solver import Solver
from chaostsp.solvers.registry import check_counts_evaluations, check_needs, find_solver
from chaostsp.solvers.user_method import UserSolver, user_solver
from chaostsp.solvers.user_method.isolation import (
    global_generators_restored,
    uncounted,
)
from chaostsp.tsp.instance import OPTIMUM_TOLERANCE, Instance

OnFound = Callable[[BestOfSearch], None]

_JOB_SEEDS = 2**32
"""Job k uses the seed of attempt k × `_JOB_SEEDS`, so no job repeats another's restarts."""
_SHARED_GENERATOR = (
    "the method draws from the global `random` or `np.random`, which parallel jobs would share. "
    "So they run one after another or, under `seconds`, their tour cannot be repeated. "
    "Draw from `np.random.default_rng(seed)` instead."
)


@dataclass(frozen=True, eq=False)
class Solution:
    """The tour that `solve` found, and the effort that it took.

    Attributes:
        instance: The instance that was solved.
        order: The tour as indices from 0. None if the method ends on no tour.
        iterations: The count that the method's paper reports, or the iteration that found the tour.
        steps: The number of steps taken by the run that found the tour.
        seconds: The time of the search, without compilation.
        interrupted: Whether Ctrl-C ended it.
        repeat: Keyword arguments with which `solve` finds this tour again, without a clock:
            `solve(instance, algorithm, **solution.repeat)`. For a method that draws from the global
            `random` or `np.random`, that holds only if `solve` was given a `seed`.
        evaluations: The number of tours or moves evaluated, or None if the method counted none.
    """

    instance: Instance
    order: Ints | None
    iterations: int
    steps: int
    seconds: float
    interrupted: bool
    repeat: Mapping[str, Any] = field(default_factory=dict)
    evaluations: int | None = None

    def __repr__(self) -> str:
        outcome = "no tour" if self.length is None else f"length {self.length:.10g}"
        return f"<Solution of {self.instance.name}: {outcome}>"

    @property
    def tour(self) -> list[int] | None:
        """The tour in the file's own city numbers."""
        return None if self.order is None else self.instance.numbers[self.order].tolist()

    @property
    def length(self) -> float | None:
        """The tour's length."""
        return None if self.order is None else self.instance.length(self.order)

    @property
    def gap(self) -> float | None:
        """How much longer the tour is than the optimum, in per cent, if the optimum is known."""
        optimum = self.instance.optimum
        if self.length is None or not optimum:
            return None
        return gap_percent(self.length, optimum)


@dataclass(frozen=True)
class Request:
    """The arguments of `solve`, with the instance loaded and the method found."""

    instance: Instance
    name: str
    solver: Solver[Any]
    params: Mapping[str, Any]
    seed: int = 1
    seconds: float | None = None
    steps: int | None = None
    jobs: int = 1
    max_evaluations: float | None = None


@contextmanager
def method_for_solve(
    algorithm: str | Callable[..., Any], seeds_globals: bool
) -> Iterator[Solver[Any]]:
    """Yield the method. Within the block, a user's file can import its own modules.

    Unless `seeds_globals`, the global generators are left to the caller and to the method.
    """
    with ExitStack() as stack:
        stack.callback(seeds_imports.reset, seeds_imports.set(seeds_globals))
        if callable(algorithm):
            yield user_solver(algorithm, seeds_globals)
        elif is_plugin(algorithm):
            function = stack.enter_context(running(algorithm))
            yield user_solver(function, seeds_globals)
        else:
            yield find_solver(algorithm)


def search_once(request: Request) -> Solution:
    """Run the request's jobs, and return the best tour that any of them finds."""
    if request.solver.built_in and uncounted(request.instance) is not request.instance:
        return _search_within_a_trial(request)
    return _solution(request, *_search(request))


def best_search(request: Request, on_found: OnFound = lambda _: None) -> BestOfSearch:
    """Do what `search_once` does, but return the record of the attempt that found the tour."""
    return _winner(*_search(request, on_found))[0]


def _search(request: Request, on_found: OnFound = lambda _: None) -> tuple[list[Search], bool]:
    """Return the request's finished searches, and whether Ctrl-C ended them."""
    task = checked_task(request)
    task.solver.warm_up(task.instance, task.params)
    with calling(task.solver):
        if isinstance(task.solver, UserSolver):
            return _run_users_method(task, task.solver, request, on_found)
        searches = _jobs(task, request.jobs, on_found)
        return searches, _run_in_threads(searches, request.seconds)


@contextmanager
def calling(solver: Solver[Any]) -> Iterator[None]:
    """Explain a failure of the method within the block, and keep a user's from leaving traces."""
    with ExitStack() as stack:
        if isinstance(solver, UserSolver):
            stack.enter_context(redirect_stdout(sys.stderr))  # Standard output is for results.
            stack.enter_context(ending_new_children())
            if solver.seeds_globals:
                stack.enter_context(global_generators_restored())
        try:
            yield
        except (InputError, RunError, KeyboardInterrupt):
            raise
        except BaseException as error:
            raise RunError(f"the method failed: {explain(error)}") from None


def _search_within_a_trial(request: Request) -> Solution:
    """Run a built-in method that a user's method has called, and charge the trial for it."""
    view = request.instance
    solution = search_once(replace(request, instance=uncounted(view)))
    if solution.evaluations and solution.order is not None:
        view.count_evaluations(solution.evaluations - 1)
        view.length(solution.order)  # This counts the last one, and lets the trial keep the tour.
    return solution


def checked_task(request: Request) -> Task:
    """Check the request, and turn it into the task that its jobs share."""
    if request.seconds is not None and not 0 < request.seconds < math.inf:
        raise InputError(f"seconds must be a positive number, not {request.seconds}")
    if request.seed < 0 or not 0 <= (request.steps or 0) < 2**63:
        raise InputError("seed and steps must be whole numbers from 0")
    if not 1 <= request.jobs <= MAX_JOBS:
        raise InputError(f"jobs must lie between 1 and {MAX_JOBS:,}, not {request.jobs}")
    solver = request.solver
    evaluations = _checked_max_evaluations(request)
    has_budget = request.seconds is not None or evaluations is not None
    endless = solver.open_ended if has_budget or request.steps is not None else {}
    params = validate(solver.parameters, {**endless, **request.params}, noun="parameter")
    check_needs(request.name, solver.needs(params), request.instance)
    warn_if_not_chaotic(params)
    budget = None
    if has_budget and request.steps is None:
        # A method that could search indefinitely is not restarted under `seconds`: if it ends
        # early, it has finished or its parameters told it to stop. Under `max_evaluations` it is
        # restarted exactly as in a run, so that a trial's seed gives the same tour here.
        restarts = evaluations is not None or not solver.open_ended
        budget = Budget(request.seconds, restarts, solver.can_fit_schedule(request.params))
    return Task(solver, request.instance, params, request.seed, request.steps, budget, evaluations)


def _checked_max_evaluations(request: Request) -> int | None:
    value = request.max_evaluations
    if value is None:
        return None
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and 1 <= value <= MAX_EVALUATIONS and value == int(value)):
        raise InputError(
            f"max_evaluations must be a whole number between 1 and {MAX_EVALUATIONS:,}, "
            f"not {reprlib.repr(value)}"
        )
    check_counts_evaluations(request.name, request.solver)
    return int(value)


def _jobs(task: Task, count: int, on_found: OnFound) -> list[Search]:
    """Return one search for each job, with a seed of its own and its share of the evaluations."""
    total = task.max_evaluations
    shares = [None if total is None else len(range(job, total, count)) for job in range(count)]
    tasks = (
        replace(task, seed=derived_seed(task.seed, job * _JOB_SEEDS), max_evaluations=share)
        for job, share in enumerate(shares)
        if share != 0
    )
    return [Search(each, Stopwatch(), on_found) for each in tasks]


def _run_users_method(
    task: Task, solver: UserSolver, request: Request, on_found: OnFound
) -> tuple[list[Search], bool]:
    if request.jobs > 1:
        shared = replace(task, solver=replace(solver, runs_alone=False))
        searches = _jobs(shared, request.jobs, on_found)
        before = shared_generators_states()
        interrupted = _run_in_threads(searches, request.seconds)
        if interrupted or shared_generators_states() == before:
            return searches, interrupted
        warnings.warn(_SHARED_GENERATOR, InputWarning, stacklevel=1)
        if request.seconds is not None:
            return searches, False
    searches = _jobs(task, request.jobs, on_found)
    if task.may_never_end or request.seconds is not None:
        return searches, any(_run_in_threads([each], request.seconds) for each in searches)
    return searches, any(map(_run_here, searches))


def _run_here(search: Search) -> bool:
    """Run in the caller's thread, where a debugger and signals work. Return True after Ctrl-C."""
    try:
        with search.watch.running(time.perf_counter):
            search.run()
    except KeyboardInterrupt:
        return True
    return False


def _run_in_threads(searches: list[Search], seconds: float | None) -> bool:
    """Run the searches side by side until they end or time is up. Return True after Ctrl-C.

    Threads are enough for that, since kernels release the GIL.
    """
    task = searches[0].task
    started = [BackgroundSearch(search, lambda: time.perf_counter) for search in searches]
    interrupted = stalled = False
    try:
        if task.may_never_end:
            stalled = any(background.wait_while_it_counts() for background in started)
        else:
            for background in started:
                background.wait(seconds)
            if not task.solver.built_in:
                searches[0].stop()
                started[0].wait_for_a_tour()  # A late tour is better than none.
    except KeyboardInterrupt:
        interrupted = True
    for search in searches:
        search.stop()
    for background in started:
        background.finish()
    if stalled:
        raise RunError(STOPPED_COUNTING)
    return interrupted


def _winner(searches: list[Search], interrupted: bool) -> tuple[BestOfSearch, Search]:
    finished = [(found, search) for search in searches if (found := search.found) is not None]
    if not finished:
        raise KeyboardInterrupt if interrupted else RunError(NO_TOUR_WITHIN_BUDGET)
    found, winner = min(finished, key=lambda pair: pair[0].length)
    if not interrupted:
        winner.check_counting()
    return found, winner


def _solution(request: Request, searches: list[Search], interrupted: bool) -> Solution:
    found, winner = _winner(searches, interrupted)
    order = found.tour
    if order is not None:
        _refuse_missing_roads(request, order)
        _warn_if_below_the_optimum(request.instance, found.length)
        order = np.roll(order, -order.argmin())
    cut_short = interrupted or request.seconds is not None or request.steps is not None
    return Solution(
        request.instance,
        order,
        found.iterations,
        found.replay.steps,
        seconds=max(search.watch.read() for search in searches),
        interrupted=interrupted,
        repeat=_repeat(request, winner.task, found.replay if cut_short else None),
        evaluations=sum(search.evaluations for search in searches) or None,
    )


def _repeat(request: Request, job: Task, replay: Replay | None) -> dict[str, Any]:
    """Return the arguments that repeat the winning job, or else just its winning attempt."""
    if replay is None:
        repeat = {"params": dict(request.params), "seed": job.seed, "steps": None}
        evaluations = job.max_evaluations
    else:
        params = {**request.params, **replay.params}
        repeat = {"params": params, "seed": replay.seed, "steps": replay.steps}
        evaluations = replay.max_evaluations
    return repeat if evaluations is None else repeat | {"max_evaluations": evaluations}


def _warn_if_below_the_optimum(instance: Instance, length: float) -> None:
    optimum = instance.optimum
    if optimum is not None and length < optimum - OPTIMUM_TOLERANCE * abs(optimum):
        message = (
            f"the tour's length, {format_number(length)}, is below the stated optimum of "
            f"{instance.name}, {format_number(optimum)}. Check the optimum and the metric."
        )
        warnings.warn(message, InputWarning, stacklevel=1)


def _refuse_missing_roads(request: Request, order: Ints) -> None:
    instance = request.instance
    if not instance.missing_roads:
        return
    following = np.roll(order, -1)
    for k in np.flatnonzero(np.isinf(instance.distances(order, following)))[:1]:
        road = f"{instance.city_label(order[k])} to {instance.city_label(following[k])}"
        raise RunError(
            f"{request.name} found no tour without a missing road (its best needs {road}). "
            "There may be none; or try more seconds, or another seed or algorithm."
        )
