"""Hand batches of trials to workers, and try them again when a worker dies."""

import heapq
import logging
import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple, Protocol

from chaostsp.core.arrays import Ints
from chaostsp.core.plugins import is_plugin
from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.execution.trials import lanes_of
from chaostsp.experiment.planning.condition import Condition

BATCH_SECONDS = 0.2
"""A batch should last this long.

That is long enough to hide the cost of sending it, and short enough that Ctrl-C loses little work.
"""
STALL_SECONDS = 60.0
"""If no trial finishes for this long, the user is told why. The wait then doubles."""
_MAX_BATCH = 2048
_MAX_GROWTH = 8
_DEATHS_TO_FAIL = 2
_LEAST_WATCHED_SECONDS = 3.0
"""The workers' speed is watched for this long, and for two of the slowest trials, to be trusted."""

_log = logging.getLogger(__name__)


class Batch(NamedTuple):
    """Trials of one condition that are sent to a worker together."""

    condition: int
    """The condition's index in the list that the workers were given."""
    numbers: list[int]


class EndedBatch(NamedTuple):
    """The result of a batch: either its trials, or the reason why its worker died."""

    batch: Batch
    trials: list[Trial] | None
    """The finished trials, or None if the worker died."""
    death: str = ""
    """How the worker died."""
    blames_batch: bool = True
    """Whether the dead worker held this batch alone. A Dask worker holds several at once."""


class Workers(Protocol):
    """The interface of whatever runs batches: the processes of `pool.py`, or a Dask cluster."""

    @property
    def size(self) -> int:
        """Return how many batches the workers run at once."""

    @property
    def batch_seconds(self) -> float:
        """Return how long a batch must last to keep all the workers busy."""

    def room(self) -> int:
        """Return how many more batches the workers accept now."""

    def submit(self, batches: list[Batch]) -> None:
        """Start the batches, without waiting for them."""

    def collect(self) -> list[EndedBatch]:
        """Wait briefly, and return the batches that have ended."""

    def why_stalled(self) -> str:
        """Return what keeps the workers from working, or "" if nothing is known."""


class Backlog:
    """The trials of one condition that are still to be run."""

    def __init__(self, condition: Condition, numbers: Ints) -> None:
        self.condition = condition
        self.size = len(numbers)
        self.taken = 0
        self._numbers = numbers
        self._lanes = lanes_of(condition)
        self._trial_seconds = math.inf
        self._finished = 0

    def take(self, seconds: float, at_most: int) -> list[int]:
        """Return the numbers of the next trials: as many as should take `seconds`, at least one."""
        fitting = min(seconds / self._trial_seconds, _MAX_GROWTH * self._finished, _MAX_BATCH)
        count = max(min(int(fitting), at_most) // self._lanes, 1) * self._lanes
        numbers = self._numbers[self.taken : self.taken + count]
        self.taken += len(numbers)
        return list(numbers.tolist())

    def learn_pace(self, trials: list[Trial]) -> None:
        """Note how long these finished trials took, which sets the size of later batches."""
        if self.condition.has_budget and is_plugin(self.condition.algorithm):
            return  # such a trial has a batch to itself, since its worker may be killed
        self._trial_seconds = max(sum(trial.seconds for trial in trials) / len(trials), 1e-9)
        self._finished += len(trials)


_CostClass = tuple[str, str, int]


def _cost_class(condition: Condition) -> _CostClass:
    """Return the arm, sweep point and number of cities. Trials that share them cost alike.

    Arms with a user's code run one after another. They are classed by their method alone, so that
    the first of them gives an estimate for the others.
    """
    if condition.plugins:
        return condition.algorithm, "", condition.instance.size
    return condition.label, repr(condition.point), condition.instance.size


class TimeLeft:
    """Estimates how long the backlogs still take, although their trials may differ a thousandfold.

    The work left is each missing trial at the mean time of its cost class, so there is no estimate
    until every class has been timed. From then on, the clock shows how fast the workers get through
    their work, which accounts for their number and for other load on the machine.
    """

    def __init__(self, backlogs: list[Backlog]) -> None:
        self._missing: Counter[_CostClass] = Counter()
        for backlog in backlogs:
            self._missing[_cost_class(backlog.condition)] += backlog.size
        self._finished: Counter[_CostClass] = Counter()
        self._mean_seconds: dict[_CostClass, float] = defaultdict(float)
        self._work_left = 0.0
        self._all_timed_at: float | None = None
        self._seconds_to_watch = _LEAST_WATCHED_SECONDS
        self._work_since = 0.0

    def after(self, condition: Condition, trials: list[Trial], now: float) -> float | None:
        """Note that these trials ended at `now`, and return the seconds left, or None if unsure."""
        own = _cost_class(condition)
        work = sum(trial.seconds for trial in trials)
        mean = self._mean_seconds[own]
        self._work_left -= mean * self._missing[own]
        self._missing[own] -= len(trials)
        self._finished[own] += len(trials)
        self._mean_seconds[own] += (work - mean * len(trials)) / self._finished[own]
        self._work_left += self._mean_seconds[own] * self._missing[own]

        if self._all_timed_at is None:
            if len(self._finished) == len(self._missing):
                self._all_timed_at = now
                slowest = max((self._mean_seconds[one] for one in +self._missing), default=0.0)
                self._seconds_to_watch = max(_LEAST_WATCHED_SECONDS, 2 * slowest)
            return None
        self._work_since += work
        watched = now - self._all_timed_at
        if watched < self._seconds_to_watch or not self._work_since:
            return None
        return max(self._work_left, 0.0) * watched / self._work_since


def run_backlogs(
    backlogs: list[Backlog], workers: Workers, receive: Callable[[Condition, list[Trial]], None]
) -> None:
    """Run all the backlogs, and pass each condition's trials to `receive` as they end."""
    dispatcher = _Dispatcher(backlogs, workers)
    remaining = sum(backlog.size for backlog in backlogs)
    stall = _StallNotice()
    dispatcher.fill()
    while remaining:
        finished = dispatcher.collect()
        try:
            dispatcher.fill()
        finally:  # after the submissions, so that no worker waits for the disk
            for index, trials in finished.items():
                receive(backlogs[index].condition, trials)
                remaining -= len(trials)
        stall.update(bool(finished), dispatcher.what_runs)


class _Dispatcher:
    """Decides which batch runs next.

    The conditions take turns and advance at the same rate, so that the time left can be estimated.
    Those of one cost class start at even intervals, so that every class is timed early, and the mix
    of classes stays the same even if each condition has only one trial.

    A worker serves one arm of the user's code, and is slow to start. Those arms therefore come in
    stages, one after another, and only the conditions of one stage take turns.
    """

    def __init__(self, backlogs: list[Backlog], workers: Workers) -> None:
        self._backlogs = backlogs
        self._workers = workers
        classes: dict[_CostClass, list[int]] = defaultdict(list)
        for index, backlog in enumerate(backlogs):
            classes[_cost_class(backlog.condition)].append(index)
        self._delays = {i: k / len(own) for own in classes.values() for k, i in enumerate(own)}
        codes = dict.fromkeys(backlog.condition.code_of_its_worker for backlog in backlogs)
        self._stages = {code: stage for stage, code in enumerate(codes)}
        self._turns = sorted(map(self._next_turn, range(len(backlogs))))
        self._untaken = sum(backlog.size for backlog in backlogs)
        self._retries: list[Batch] = []
        self._to_run_alone: list[Batch] = []
        self._runs_alone = False
        self._running: Counter[int] = Counter()
        self._deaths: Counter[tuple[int, int, bool]] = Counter()

    def fill(self) -> None:
        """Submit as many batches as the workers have room for."""
        room = self._workers.room()
        batches: list[Batch] = []
        if self._to_run_alone or self._runs_alone:
            if not self._running.total():
                batches.append(self._to_run_alone.pop())
                self._runs_alone = True
        else:
            while len(batches) < room and (self._retries or self._turns):
                batches.append(self._retries.pop() if self._retries else self._next_batch())
        if batches:
            self._running.update(batch.condition for batch in batches)
            self._workers.submit(batches)

    def collect(self) -> dict[int, list[Trial]]:
        """Return the trials that have ended, by the index of their condition."""
        finished: dict[int, list[Trial]] = defaultdict(list)
        for ended in self._workers.collect():
            index = ended.batch.condition
            self._running[index] -= 1
            if ended.trials is not None:
                self._backlogs[index].learn_pace(ended.trials)
                finished[index] += ended.trials
            elif failure := self._after_a_death(ended):
                finished[index].append(failure)
            self._runs_alone = False
        return finished

    def what_runs(self) -> str:
        """Say what the workers are busy with, or why they have stalled."""
        if cause := self._workers.why_stalled():
            return cause
        conditions = [self._backlogs[index].condition for index in +self._running]
        names = dict.fromkeys(f"{c.label} on {c.instance.name}" for c in conditions)
        return f"the workers are still busy with {', '.join(list(names)[:4])}"

    def _next_turn(self, index: int) -> tuple[int, float, int]:
        """Return the stage and the share of it at which a condition is next due, and its index."""
        backlog = self._backlogs[index]
        stage = self._stages[backlog.condition.code_of_its_worker]
        return stage, (backlog.taken + self._delays[index]) / backlog.size, index

    def _next_batch(self) -> Batch:
        *_, index = heapq.heappop(self._turns)
        backlog = self._backlogs[index]
        seconds = max(BATCH_SECONDS, self._workers.batch_seconds)
        fair_share = self._untaken // (2 * self._workers.size)  # so that all end together
        batch = Batch(index, backlog.take(seconds, at_most=fair_share))
        self._untaken -= len(batch.numbers)
        if backlog.taken < backlog.size:
            heapq.heappush(self._turns, self._next_turn(index))
        return batch

    def _after_a_death(self, ended: EndedBatch) -> Trial | None:
        """Schedule the batch again, or return its trial as failed if that trial kills workers.

        A trial fails when it has twice killed a worker that held nothing else. A batch that was
        twice lost together with others may be innocent, so its trials get the cluster to themselves
        one by one, and only a trial that kills a worker even then fails.
        """
        index, numbers = ended.batch
        singly = [Batch(index, [number]) for number in numbers]
        if ended.blames_batch and len(numbers) > 1:
            self._retries += singly
            return None
        tally = (index, numbers[0], ended.blames_batch)
        self._deaths[tally] += 1
        if self._deaths[tally] < _DEATHS_TO_FAIL and not self._runs_alone:
            self._retries.append(ended.batch)
        elif not (ended.blames_batch or self._runs_alone):
            self._to_run_alone += singly
        else:
            seed = self._backlogs[index].condition.trial_seed(numbers[0])
            return Trial(numbers[0], seed, error=f"its worker died each time: {ended.death}")
        return None


class _StallNotice:
    """Tells the user why no trial has ended for a long time."""

    def __init__(self) -> None:
        self._since = time.monotonic()
        self._patience = STALL_SECONDS

    def update(self, advanced: bool, cause: Callable[[], str]) -> None:
        waited = time.monotonic() - self._since
        if advanced:
            self._since = time.monotonic()
        elif waited > self._patience:
            _log.info("no trial has ended for %.0f s: %s", waited, cause())
            self._patience *= 2
