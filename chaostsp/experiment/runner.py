"""Bring a run folder up to date: run the trials that it lacks, and write its files."""

import logging
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from chaostsp.analysis.trials import TrialTable
from chaostsp.core.compiling.jit import NEWEST_TESTED_NUMBA, USES_INTERNALS
from chaostsp.core.errors import InputError, InputWarning, RunError, suggestion
from chaostsp.core.files import describe
from chaostsp.core.limits import MAX_JOBS
from chaostsp.core.plugins import is_plugin
from chaostsp.core.processes import usable_cores
from chaostsp.core.text import counted, listed
from chaostsp.experiment.execution.batches import Backlog, TimeLeft, Workers, run_backlogs
from chaostsp.experiment.execution.exponents import measure_exponents, measuring_digests
from chaostsp.experiment.execution.pool import local_pool
from chaostsp.experiment.execution.record import ELAPSED, NO_TOUR_WITHIN_BUDGET, Trial, is_failure
from chaostsp.experiment.planning.condition import Condition
from chaostsp.experiment.planning.plan import Plan
from chaostsp.experiment.storage.export import write_csv_files
from chaostsp.experiment.storage.manifest import (
    read_manifest,
    stored_exponents,
    write_manifest,
)
from chaostsp.experiment.storage.replays import RerunSample
from chaostsp.experiment.storage.results import open_run, read_run
from chaostsp.experiment.storage.reuse import StoredSets
from chaostsp.experiment.storage.store import Store, open_store
from chaostsp.experiment.storage.superseded import set_aside_superseded
from chaostsp.tsp.chart import chart

_log = logging.getLogger(__name__)

BUDGET_TOLERANCE = 0.15
"""A trial may overrun its budget by this share before the user is warned."""

OpenProgressBar = Callable[
    [str, int, int], AbstractContextManager[Callable[[int, float | None], None]]
]
"""A function that opens a progress bar, given a run's name, its stored trials and its total.

The bar is a context manager, and yields a function to call with each count of new trials and the
seconds that are left, or None while those are unknown.
"""
_StartWorkers = Callable[[list[Condition]], AbstractContextManager[Workers]]


@dataclass(frozen=True)
class Runner:
    """Runs plans into `<out>/runs/`, on `jobs` local processes or on a Dask `scheduler`."""

    out: Path
    jobs: int | None = None
    scheduler: str | None = None
    progress: OpenProgressBar = lambda name, stored, total: nullcontext(lambda count, left: None)

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= MAX_JOBS:
            raise InputError(f"jobs must lie between 1 and {MAX_JOBS:,}, not {self.jobs}")

    def run(self, plan: Plan, rerun: Collection[str] = ()) -> TrialTable:
        """Bring the plan's folder up to date. However this ends, finished trials are stored.

        The arms whose labels are in `rerun` are run again, whatever is stored.
        """
        check_arms(rerun, [plan])
        folder = self.out / "runs" / plan.config.name
        with self.session(folder) as session:
            plan = plan._replace(conditions=session.with_keys(plan.conditions, rerun))
            digests = measuring_digests(plan.conditions)
            exponents = stored_exponents(read_manifest(folder), digests)
            set_aside_superseded(folder, plan, session.stored.sets, rerun)
            instances = {condition.instance for condition in plan.conditions}
            session.store.add_cities((one.checksum, chart(one)._asdict()) for one in instances)
            if not session.holds_all_of(plan.conditions):
                write_manifest(folder, plan, exponents, digests, complete=False)
            _warn_of_the_fallback(plan.conditions)
            try:
                ran = session.run_missing(plan.conditions)
                plan = plan._replace(conditions=session.check_repeats(plan.conditions, ran))
                jobs = self.jobs or usable_cores()
                exponents = measure_exponents(plan.conditions, exponents, jobs)
            except (KeyboardInterrupt, RunError):
                with suppress(OSError, RunError):
                    write_csv_files(read_run(folder))
                raise
            write_manifest(folder, plan, exponents, digests, complete=True)
            table = open_run(folder)
            write_csv_files(table)
            _warn_of_unkept_budgets(plan.conditions, session.store)
            _warn_of_budgets_without_a_tour(plan.conditions, session.store)
            return table

    @contextmanager
    def session(self, folder: Path) -> Iterator["FolderSession"]:
        """Lock a folder and open its store, with workers to run the trials that it lacks."""
        with self._connected() as start_workers, _locked(folder), open_store(folder) as store:
            store.upgrade()
            yield FolderSession(self, folder, store, start_workers)

    @contextmanager
    def _connected(self) -> Iterator[_StartWorkers]:
        """Connect before the folder is touched, so that a wrong address changes nothing."""
        if self.scheduler is None:
            yield lambda conditions: local_pool(conditions, self.jobs or usable_cores())
            return
        try:
            from chaostsp.experiment.execution.cluster import cluster_workers, connect
        except ImportError:
            raise InputError(
                '--scheduler needs Dask. In a clone of chaostsp, run: pip install ".[dask]"'
            ) from None
        with connect(self.scheduler) as client:
            yield lambda conditions: cluster_workers(client, conditions)


class FolderSession:
    """Finds and runs trials in one store. It writes no manifest or CSV file."""

    def __init__(self, runner: Runner, folder: Path, store: Store, start: _StartWorkers) -> None:
        self.store = store
        self.stored = StoredSets(folder, store)
        self._runner = runner
        self._folder = folder
        self._name = folder.name
        self._start_workers = start
        self._announced = False

    def complete(self, conditions: list[Condition]) -> list[Condition]:
        """Run what is missing, and return the conditions with their keys."""
        keyed = self.with_keys(conditions)
        self.run_missing(keyed)
        return keyed

    def with_keys(
        self, conditions: list[Condition], afresh: Collection[str] = ()
    ) -> list[Condition]:
        """Return the conditions, each with the key under which its trials are or will be stored."""
        return self.stored.assign_keys(conditions, self._rerun, afresh)

    def holds_all_of(self, conditions: list[Condition]) -> bool:
        """Return whether the folder describes these very conditions, and has all their trials."""
        manifest = read_manifest(self._folder) or {"conditions": []}
        described = [(entry["key"], entry["trials"]) for entry in manifest["conditions"]]
        if described != [(condition.key, condition.trials) for condition in conditions]:
            return False
        return not any(_missing_trials(condition, self.store).size for condition in conditions)

    def check_repeats(self, conditions: list[Condition], ran: set[Condition]) -> list[Condition]:
        """Return the conditions, each knowing whether its arm repeats, if that is a user's."""
        return self.stored.check_repeats(conditions, ran, self._rerun)

    def run_missing(self, conditions: list[Condition]) -> set[Condition]:
        """Run and store the missing trials, and return the conditions that had any.

        Conditions with the same key share their trials.
        """
        distinct = {c.key: c for c in sorted(conditions, key=lambda c: c.trials)}.values()
        backlogs = [_missing_trials(condition, self.store) for condition in distinct]
        backlogs = [backlog for backlog in backlogs if backlog.size]
        if not backlogs:
            return set()
        total = sum(condition.trials for condition in distinct)
        stored = total - sum(backlog.size for backlog in backlogs)
        time_left = TimeLeft(backlogs)
        with (
            self._runner.progress(self._name, stored, total) as advance,
            self._start_workers([backlog.condition for backlog in backlogs]) as workers,
        ):

            def keep(condition: Condition, trials: list[Trial]) -> None:
                self.store.add(condition.key, trials)
                advance(len(trials), time_left.after(condition, trials, time.monotonic()))

            run_backlogs(backlogs, workers, keep)
        return {backlog.condition for backlog in backlogs}

    def _rerun(self, samples: list[RerunSample]) -> list[list[Trial]]:
        """Run stored trials again, and store nothing."""
        if not samples:
            return []
        if not self._announced and not all(sample.condition.plugins for sample in samples):
            _log.info("%s: checking a few stored trials against this version", self._name)
            self._announced = True
        backlogs = []
        for condition, trials in samples:
            replays = {trial.trial: trial.replay for trial in trials if trial.replay}
            if is_plugin(condition.algorithm) and condition.seconds is None:
                replays = {}  # The whole trial is watched, and not only its best attempt.
            numbers = np.array([trial.trial for trial in trials])
            backlogs.append(Backlog(replace(condition, replays=replays), numbers))
        found: dict[Condition, list[Trial]] = {backlog.condition: [] for backlog in backlogs}
        with self._start_workers(list(found)) as workers:
            run_backlogs(backlogs, workers, lambda ran, trials: found[ran].extend(trials))
        return [sorted(trials, key=lambda trial: trial.trial) for trials in found.values()]


def check_arms(labels: Collection[str], plans: list[Plan]) -> None:
    """Refuse to run an arm again that none of the plans has."""
    known = dict.fromkeys(condition.label for plan in plans for condition in plan.conditions)
    for label in labels:
        if label not in known:
            raise InputError(
                f"there is no arm {label!r} to run again. {suggestion(str(label), known)}"
            )


def _missing_trials(condition: Condition, store: Store) -> Backlog:
    """Return the condition's trials that are not stored yet, or are stored as failed."""
    missing = np.ones(condition.trials, dtype=bool)
    for number, error in store.read(condition.key, condition.trials, "trial, error"):
        missing[number] = is_failure(error)
    return Backlog(condition, np.flatnonzero(missing))


def _warn_of_the_fallback(conditions: list[Condition]) -> None:
    if not USES_INTERNALS and any(condition.seconds for condition in conditions):
        version = ".".join(map(str, NEWEST_TESTED_NUMBA))
        message = (
            "our methods and maps are compiled by numba's fallback, which slows some far more than "
            "others, so equal `seconds` buy unequal work. Use `max_evaluations`, or install numba "
            f"{version} and unset CHAOSTSP_PUBLIC_NUMBA and numba's switches for debugging."
        )
        warnings.warn(message, InputWarning, stacklevel=1)


def _warn_of_unkept_budgets(conditions: list[Condition], store: Store) -> None:
    """Warn of trials that overran their `seconds`, or whose processor time is unknown."""
    for condition in conditions:
        if condition.seconds is None:
            continue
        rows = list(store.read(condition.key, condition.trials, "seconds, clock"))
        times = [seconds for seconds, clock in rows if clock != ELAPSED]
        arm = f"{condition.label} on {condition.instance.name}"
        if waited := len(rows) - len(times):
            message = (
                f"{arm} waited instead of computing, and was stopped in "
                f"{counted(waited, 'trial')}. Work done outside its own threads and programs "
                "cannot be timed, so those trials record elapsed time, and their budget is not "
                "equal to the others'"
            )
            warnings.warn(message, InputWarning, stacklevel=1)
        if times and (taken := np.median(times)) > (1 + BUDGET_TOLERANCE) * condition.seconds:
            message = (
                f"{arm} takes {taken:.3g} s, not {condition.seconds:g} s: "
                "its steps are too long for this budget, so raise `seconds`"
            )
            warnings.warn(message, InputWarning, stacklevel=1)


def _warn_of_budgets_without_a_tour(conditions: list[Condition], store: Store) -> None:
    """Warn once of all the arms that used up some trial's budget before they gave a tour."""
    errors: dict[str, list[str]] = defaultdict(list)
    for condition in conditions:
        if condition.has_budget and is_plugin(condition.algorithm):
            rows = store.read(condition.key, condition.trials, "error")
            errors[condition.label] += (error for (error,) in rows)
    arms = [
        f"{label} ({count:,} of {counted(len(own), 'trial')})"
        for label, own in errors.items()
        if (count := own.count(NO_TOUR_WITHIN_BUDGET))
    ]
    if arms:
        message = (
            f"the budget ran out before there was a tour for {listed(arms)}. Such a trial counts "
            "as having no tour, and is not run again. Have the method `yield` a tour early, or "
            "raise the budget."
        )
        warnings.warn(message, InputWarning, stacklevel=1)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Make any other run into this folder wait. The lock is freed even if its holder is killed."""
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        warnings.warn(f"another run is using {folder}; waiting for it", InputWarning, stacklevel=1)
        lock.acquire()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {describe(error)}. Try --out DIR.") from None
    try:
        for leftover in folder.glob(".*.tmp"):
            leftover.unlink()
        yield
    finally:
        lock.release()
