"""Run the trials of a condition, in whichever process or machine they were sent to."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from chaostsp.chaos.drawing import end_all_blocks
from chaostsp.chaos.generator import generator
from chaostsp.core import watching
from chaostsp.core.arrays import Ints
from chaostsp.core.errors import InputError, RunError
from chaostsp.core.fingerprint import digest, fingerprint
from chaostsp.core.plugins import explain, using
from chaostsp.core.rng import new_rng, permutation
from chaostsp.experiment.execution.clocks import HAS_KILL_TIMER, Stopwatch
from chaostsp.experiment.execution.record import NO_TOUR_WITHIN_BUDGET, PROCESSOR, Replay, Trial
from chaostsp.experiment.execution.search import BestOfSearch, Budget, Search, Task
from chaostsp.experiment.execution.timing import (
    STOPPED_COUNTING,
    Timing,
    run_to_its_end,
    run_while_it_counts,
    run_within,
    timing_if_killed,
)
from chaostsp.experiment.planning.condition import Condition
from chaostsp.solvers.base.solver import Curve, check_tour
from chaostsp.solvers.registry import find_solver, solver_module
from chaostsp.solvers.user_method.isolation import (
    forget_views,
    global_generators_restored,
    seed_global_generators,
)
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.roads import penalty

MATRIX_BYTES = 2**30
"""How much memory a worker gives to distance matrices, unless it has a limit of its own."""
_LONGEST_ERROR = 2000
_REPLAY_BUDGETS = 4
"""A replay of a user's timed trial may take this many budgets, since machines differ in speed."""
_LEAST_REPLAY_SECONDS = 3.0
_RENUMBERING = 0x5DEECE66D << 24
"""Mixed into a trial's seed, so that renumbering and the method draw different numbers."""


def lanes_of(condition: Condition) -> int:
    """Return how many of the condition's trials one call of its method runs side by side."""
    if condition.has_budget:
        return 1
    with using(condition.plugins):
        return find_solver(condition.algorithm).lanes


def compile_kernels(condition: Condition) -> None:
    """Compile all that the condition's trials call, so that workers find it ready."""
    with using(condition.plugins):
        solver = find_solver(condition.algorithm)
        params = solver.parameters.model_validate(condition.params)
        permutation(new_rng(0), 1)
        solver.warm_up(condition.instance, params)
        if not solver.built_in:  # Only our own part is prepared, since its code may not run here.
            with global_generators_restored(), suppress(InputError):
                seed_global_generators(0, shared_ones_too=False)
                for source in filter(None, (getattr(params, n) for n in solver.source_parameters)):
                    generator(source, 0).permutation(2)


def code_digest(algorithm: str) -> str:
    """Return a digest of all of our code that takes part in a trial of this method."""
    return digest(fingerprint(solver_module(algorithm)), fingerprint(__name__))


def renumbering(instance: Instance, seed: int) -> Ints:
    """Return the order in which the trial with this seed sees the cities, under `renumber`."""
    return permutation(new_rng(seed ^ _RENUMBERING), instance.size)


class TrialRunner:
    """Runs trials of one condition, and turns what the method found into `Trial` records.

    Args:
        condition: The instance, the method and its parameters.
        send_ahead: Receives the trial's result so far whenever a user's method under `seconds`
            finds a better tour, since this process may be killed at the deadline.
    """

    def __init__(
        self, condition: Condition, send_ahead: Callable[[Trial], None] = lambda trial: None
    ) -> None:
        self.needs_new_process = False
        """Whether a trial has left this process unfit for another. See `Timing`."""
        self._condition = condition
        self._send_ahead = send_ahead
        self._search: Search | None = None
        self._stopped = False

    def run(self, numbers: Sequence[int]) -> list[Trial]:
        """Run the trials with these numbers. A trial that raises is returned with its error."""
        blanks = [Trial(number, self._condition.trial_seed(number)) for number in numbers]
        with using(self._condition.plugins):
            try:
                self._solver = find_solver(self._condition.algorithm)
                self._params = self._solver.parameters.model_validate(self._condition.params)
            except Exception as error:  # a plugin may load on the client, and not on this machine
                return _failed(blanks, error)
            lanes = lanes_of(self._condition)
            trials: list[Trial] = []
            while len(trials) < len(blanks) and not self._stopped:
                trials += self._run_group(blanks[len(trials) : len(trials) + lanes])
            return trials

    def stop(self) -> None:
        """Make `run` return soon, with trials that must be discarded. Call it from any thread."""
        self._stopped = True
        if self._search is not None:
            self._search.stop()

    def _run_group(self, blanks: list[Trial]) -> list[Trial]:
        """Run the trials that one call of the method handles.

        A blank has only a number and a seed.
        """
        try:
            if self._solver.solve_together is not None and not self._condition.has_budget:
                return self._run_together(blanks)
            return [self._run_alone(blank) for blank in blanks]
        except BaseException as error:  # a worker ignores Ctrl-C, so this came from the method
            return _failed(blanks, error)

    def _run_together(self, blanks: list[Trial]) -> list[Trial]:
        assert self._solver.solve_together is not None
        instances = [self._instance_for(blank) for blank in blanks]
        seeds = [blank.seed for blank in blanks]
        watch = Stopwatch()
        with watch.running(time.thread_time):
            searched = [instance.for_search for instance in instances]
            outcomes = self._solver.solve_together(searched, self._params, seeds)
        seconds = watch.read() / len(blanks)
        trials = []
        for blank, instance, (tour, iterations) in zip(blanks, instances, outcomes, strict=True):
            trial = blank._replace(iterations=int(iterations), seconds=seconds, clock=PROCESSOR)
            if tour is not None:
                check_tour(tour, instance.size)
                trial = self._with_tour(trial, instance, tour, instance.length(tour))
            trials.append(trial)
        return trials

    def _run_alone(self, blank: Trial) -> Trial:
        stored = self._condition.replays.get(blank.trial)
        task = self._replay_task(blank, Replay.from_json(stored)) if stored else self._task(blank)
        seconds = task.budget.seconds if task.budget else None
        if stored and self._condition.seconds is not None and not self._solver.built_in:
            # A method that does not repeat itself may never reach the replay's last step.
            seconds = max(_REPLAY_BUDGETS * self._condition.seconds, _LEAST_REPLAY_SECONDS)

        def send_ahead(found: BestOfSearch | None) -> None:
            if seconds is not None and not self._solver.built_in and HAS_KILL_TIMER:
                self._send_ahead(self._trial(blank, task, found, timing_if_killed(seconds)))

        if not self._solver.built_in:
            end_all_blocks()
            watching.start()
        send_ahead(None)
        self._search = search = Search(task, Stopwatch(), on_found=send_ahead)
        if seconds is not None:
            timing = run_within(search, seconds)
        elif task.may_never_end:
            self._send_ahead(blank._replace(error=STOPPED_COUNTING))  # in case it must be killed
            timing = run_while_it_counts(search)
        else:
            timing = run_to_its_end(search)
        self.needs_new_process |= timing.needs_new_process
        if timing.stopped_counting:
            raise RunError(STOPPED_COUNTING)
        search.check_counting()
        if not self._solver.built_in:
            watching.collect_reports()
        return self._trial(blank, task, search.found, timing)

    def _task(self, blank: Trial) -> Task:
        condition = self._condition
        budget = None
        if condition.has_budget:
            budget = Budget(condition.seconds, fits_schedule=condition.fits_schedule)
        return Task(
            self._solver,
            self._instance_for(blank),
            self._params,
            blank.seed,
            budget=budget,
            max_evaluations=condition.max_evaluations,
        )

    def _replay_task(self, blank: Trial, replay: Replay) -> Task:
        return Task(
            self._solver,
            self._instance_for(blank),
            self._params.model_copy(update=replay.params),
            replay.seed,
            steps=replay.steps,
            max_evaluations=replay.max_evaluations,
        )

    def _instance_for(self, blank: Trial) -> Instance:
        instance = self._condition.instance
        if self._condition.renumber:
            return instance.renumbered(renumbering(instance, blank.seed))
        return instance

    def _trial(self, blank: Trial, task: Task, found: BestOfSearch | None, timing: Timing) -> Trial:
        watched = "" if self._solver.built_in else watching.record()
        blank = blank._replace(seconds=timing.seconds, clock=timing.clock, watched=watched)
        if found is None:
            return blank._replace(error=NO_TOUR_WITHIN_BUDGET)
        instance = task.instance
        curves = [found.curve, found.evaluation_curve]
        if instance.missing_roads:
            assert instance.weights is not None
            least_invalid = penalty(instance.weights)
            curves = [tuple(p for p in curve if p[1] < least_invalid) for curve in curves]
        trial = blank._replace(
            iterations=found.iterations,
            trace=_packed(found.trace),
            curve=_packed(curves[0]),
            replay=found.replay.to_json() if task.budget else "",
            evaluations=found.evaluations,
            evaluation_curve=_packed(curves[1]),
        )
        if found.tour is None:
            return trial
        length = instance.length(found.tour) if instance.missing_roads else found.length
        return self._with_tour(trial, instance, found.tour, length)

    def _with_tour(self, trial: Trial, instance: Instance, tour: Ints, length: float) -> Trial:
        """Add the tour to the trial. A tour that uses a missing road counts as no tour."""
        if math.isinf(length):
            return trial
        cities = instance.numbers[tour].tolist()
        return trial._replace(length=length, tour=" ".join(map(str, cities)))


class MatrixCache:
    """Keeps the distance matrices of a worker's instances within a number of bytes.

    An instance keeps its matrix once it is built. The least recently used ones drop theirs.
    """

    def __init__(self, limit: int = MATRIX_BYTES) -> None:
        self._limit = limit
        self._recent: dict[Instance, int] = {}
        self._total = 0

    def make_room_for(self, instance: Instance) -> None:
        size = 8 * instance.size**2
        self._total += size - self._recent.pop(instance, 0)
        while self._recent and self._total > self._limit:
            oldest = next(iter(self._recent))
            self._total -= self._recent.pop(oldest)
            for name in ("matrix", "capped_matrix"):
                vars(oldest).pop(name, None)
            forget_views(oldest)
        self._recent[instance] = size


def _failed(blanks: list[Trial], error: BaseException) -> list[Trial]:
    """Return the trials with the error as one line of text that any file or terminal can hold."""
    cause = type(error).__name__
    with suppress(BaseException):  # turning an exception into text runs its own code
        cause = (str(error) if isinstance(error, RunError) else explain(error)).strip() or cause
    if len(cause) > _LONGEST_ERROR:  # the end names the place in the user's code
        cause = f"{cause[: _LONGEST_ERROR // 2]} … {cause[-_LONGEST_ERROR // 2 :]}"
    cause = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(cause.split()))
    return [blank._replace(error=cause) for blank in blanks]


def _packed(points: Curve) -> bytes:
    return np.array(points, dtype="<f8").tobytes()
