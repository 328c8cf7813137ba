"""Run batches of trials on a Dask cluster. Importing this module needs Dask.

The client sends the run's conditions to every Dask worker once, in a `Parcel`. A task then holds
only the numbers of a batch, and nothing of chaostsp, which the scheduler therefore does not need.

A built-in method runs in the Dask worker's own thread. A user's code runs in a child process, from
the same `Pool` as on one machine. There it has its processor time to itself, and its crash kills
neither the Dask worker nor another trial.
"""

import asyncio
import logging
import pickle
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker, Reschedule, SchedulerPlugin, WorkerPlugin, get_worker

from chaostsp.core.errors import InputError, InputWarning, RunError
from chaostsp.core.processes import usable_cores
from chaostsp.core.text import counted
from chaostsp.experiment.execution.batches import Batch, EndedBatch
from chaostsp.experiment.execution.clocks import HAS_THREAD_CLOCK
from chaostsp.experiment.execution.pool import Pool
from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.execution.trials import (
    MATRIX_BYTES,
    MatrixCache,
    TrialRunner,
    code_digest,
)
from chaostsp.experiment.planning.condition import Condition

CONNECT_SECONDS = 3
PAUSED_SECONDS = 20.0
"""A run gives up when all workers have been paused for this long, since they seldom recover."""
_BATCHES_PER_THREAD = 2
_SECONDS_PER_THREAD = 0.012
"""A batch lasts this long for each thread of the cluster, so that the scheduler can keep up."""
_RECOUNT_SECONDS = 2.0
_WAIT_SECONDS = 0.25
_GATHER_SECONDS = 0.05
_MATRIX_SHARE = 0.25
"""The share of a worker's memory limit that distance matrices may fill."""
_MOST_CHILDREN = max(usable_cores(), 8)
"""A worker may have hundreds of threads, but a child process for each would fill its memory."""

_Reply = tuple[list[tuple[Any, ...]] | None, str]
"""A task's result in plain types: the trials, or else None and why their process died."""


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """Yield a connected Dask client, or raise an `InputError` within a few seconds."""
    with _dask_silenced():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, AssertionError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            yield client
        finally:
            client.close(timeout=CONNECT_SECONDS)


@contextmanager
def cluster_workers(client: Any, conditions: list[Condition]) -> Iterator["Cluster"]:
    """Yield the cluster's workers, which all hold the conditions, even those that join late."""
    parcel = Parcel(conditions)
    caretaker = _caretaker(parcel.name, client.id)
    cluster = Cluster(client, parcel.name)
    try:
        with _reachable():
            client.register_plugin(caretaker, name=parcel.name)
            client.register_plugin(parcel, name=parcel.name)
        yield cluster
    finally:
        with suppress(Exception):  # whatever is left, the caretaker removes when the client goes
            if client.status == "running":
                cluster.cancel()
                client.unregister_worker_plugin(parcel.name)
                client.unregister_scheduler_plugin(parcel.name)


class Cluster:
    """The `Workers` of a Dask cluster, as the client sees them."""

    def __init__(self, client: Any, parcel_name: str) -> None:
        self._client = client
        self._name = parcel_name
        self._task = _remote_task(parcel_name)
        self._busy: dict[Any, Batch] = {}
        self._replies: queue.SimpleQueue[tuple[Any, _Reply | BaseException]] = queue.SimpleQueue()
        self._suspects: set[int] = set()
        """The conditions with which a Dask worker has died. They now run in child processes."""
        self._workers: list[dict[str, Any]] = []
        self._paused_since: float | None = None
        self._counted_at = float("-inf")

    @property
    def size(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:  # workers come and go
            self._count_workers()
        return max(sum(worker["nthreads"] for worker in self._workers), 1)

    @property
    def batch_seconds(self) -> float:
        return _SECONDS_PER_THREAD * self.size

    def room(self) -> int:
        return _BATCHES_PER_THREAD * self.size - len(self._busy)

    def submit(self, batches: list[Batch]) -> None:
        # A batch is sent as text, since Dask would search a list of numbers for task keys.
        orders = [
            " ".join(map(str, [int(condition in self._suspects), condition, *numbers]))
            for condition, numbers in batches
        ]
        with _reachable():
            futures = self._client.map(self._task, orders, key=self._name, pure=False)
            for future, batch in zip(futures, batches, strict=True):
                self._busy[future] = batch
                self._client.loop.add_callback(self._fetch, future)

    def collect(self) -> list[EndedBatch]:
        try:
            replies = [self._replies.get(timeout=_WAIT_SECONDS)]
        except queue.Empty:
            self._give_up_if_paused()
            return []
        if len(self._busy) > 16:
            time.sleep(_GATHER_SECONDS)  # submitting many batches in one message is far cheaper
        while not self._replies.empty():
            replies.append(self._replies.get())
        return [self._ended(self._busy.pop(future), reply) for future, reply in replies]

    def why_stalled(self) -> str:
        if not self._workers:
            return "the cluster has no workers"
        if paused := self._paused():
            return f"{counted(len(paused), 'worker')} paused, out of memory"
        return ""

    def cancel(self) -> None:
        """Withdraw the batches that have not ended."""
        if self._busy:
            self._client.cancel(list(self._busy))

    async def _fetch(self, future: Any) -> None:
        """Wait for a result in the client's event loop, so that it delays no other result.

        It can be long even for a finished task: if its worker dies, Dask must run it again.
        """
        try:
            self._replies.put((future, await self._client.gather(future, asynchronous=True)))
        except (Exception, asyncio.CancelledError) as error:
            self._replies.put((future, error))

    def _ended(self, batch: Batch, reply: _Reply | BaseException) -> EndedBatch:
        if isinstance(reply, KilledWorker):
            self._suspects.add(batch.condition)
            return EndedBatch(batch, None, "the whole Dask worker was lost", blames_batch=False)
        if isinstance(reply, BaseException):
            raise _cluster_failure(reply)
        rows, death = reply
        return EndedBatch(batch, None if rows is None else list(map(Trial._make, rows)), death)

    def _count_workers(self) -> None:
        had_workers = bool(self._workers) or self._counted_at == float("-inf")
        with _reachable():
            try:
                information = self._client.scheduler_info(n_workers=-1)
            except TypeError:  # before Dask 2025.4, it always gave them all
                information = self._client.scheduler_info()
        self._workers = list(information["workers"].values())
        self._counted_at = time.monotonic()
        if had_workers and not self._workers:
            warnings.warn("the cluster has no workers; waiting", InputWarning, stacklevel=1)

    def _paused(self) -> list[dict[str, Any]]:
        return [worker for worker in self._workers if worker.get("status") == "paused"]

    def _give_up_if_paused(self) -> None:
        paused = self._paused()
        if not paused or len(paused) < len(self._workers):
            self._paused_since = None
            return
        if self._paused_since is None:
            self._paused_since = time.monotonic()
        if time.monotonic() - self._paused_since > PAUSED_SECONDS:
            limit = max(worker["memory_limit"] or 0 for worker in paused) / 1e6
            raise RunError(
                f"Dask has paused every worker, as they are near their {limit:,.0f} MB of memory. "
                "Finished trials are safe: raise --memory-limit, and run the same command again."
            )


class Parcel(WorkerPlugin):  # type: ignore[misc]
    """Holds a run's conditions on a Dask worker, and runs their batches there.

    Dask hands a worker plugin to every worker, also to one that joins late. Data sent by `scatter`
    would instead draw every batch to one worker, and be lost with it.
    """

    def __init__(self, conditions: list[Condition]) -> None:
        self.name = f"chaostsp-{uuid.uuid4().hex}"
        # In one pickle, conditions that share an instance still do so on the worker. It stays
        # packed until the first task, from which a fault can be reported to the client.
        self._packed = pickle.dumps(conditions, pickle.HIGHEST_PROTOCOL)
        self._code = {c.algorithm: code_digest(c.algorithm) for c in conditions}
        self._conditions: list[Condition] = []

    def setup(self, worker: Any) -> None:
        limit = worker.memory_manager.memory_limit
        matrix_bytes = int(_MATRIX_SHARE * limit) if limit else MATRIX_BYTES
        self._matrices = MatrixCache(matrix_bytes)
        children = min(worker.state.nthreads, _MOST_CHILDREN)
        self._matrix_bytes_of_a_child = matrix_bytes // children
        self._free_children = threading.Semaphore(children)
        self._lock = threading.Lock()
        self._idle_pools: list[Pool] = []
        self._runners: set[TrialRunner] = set()
        self._closed = False

    def teardown(self, worker: Any) -> None:
        """Stop the trials that still run, and end the child processes."""
        with self._lock:
            self._closed = True
            for runner in self._runners:
                runner.stop()
            while self._idle_pools:
                self._idle_pools.pop().close()

    def run(self, order: str) -> _Reply:
        """Run the batch that `Cluster.submit` wrote as `order`."""
        is_suspect, index, *numbers = map(int, order.split())
        with self._lock:
            condition = self._unpacked()[index]
        lacks_a_clock = condition.seconds is not None and not HAS_THREAD_CLOCK
        if is_suspect or condition.plugins or lacks_a_clock:
            with self._free_children:
                ended = self._run_in_a_child(Batch(index, numbers))
            return None if ended.trials is None else list(map(tuple, ended.trials)), ended.death
        return list(map(tuple, self._run_in_this_thread(condition, numbers))), ""

    def _unpacked(self) -> list[Condition]:
        if not self._conditions:
            if any(code_digest(algorithm) != code for algorithm, code in self._code.items()):
                raise RunError("a worker has another version of chaostsp; install the same on all")
            self._conditions = pickle.loads(self._packed)
            self._packed = b""
        return self._conditions

    def _run_in_this_thread(self, condition: Condition, numbers: list[int]) -> list[Trial]:
        runner = TrialRunner(condition)
        with self._lock:
            self._check_open()
            self._matrices.make_room_for(condition.instance)
            self._runners.add(runner)
        try:
            trials = runner.run(numbers)
        finally:
            with self._lock:
                self._runners.remove(runner)
        self._check_open()  # a trial that was cut short must never count
        return trials

    def _run_in_a_child(self, batch: Batch) -> EndedBatch:
        with self._lock:
            self._check_open()
            if not self._idle_pools:
                size = self._matrix_bytes_of_a_child
                self._idle_pools.append(Pool(self._conditions, 1, fork=False, matrix_bytes=size))
            condition = self._conditions[batch.condition]
            self._idle_pools.sort(key=lambda pool: pool.has_a_worker_for(condition))
            pool = self._idle_pools.pop()
        try:
            pool.submit([batch])
            while not (ended := pool.collect()):
                self._check_open()
            with self._lock:
                self._check_open()
                self._idle_pools.append(pool)
        except BaseException:
            pool.close()
            raise
        return ended[0]

    def _check_open(self) -> None:
        """Give the task back to Dask if the run has ended, or this worker is shutting down."""
        if self._closed:
            raise Reschedule


def _caretaker(parcel_name: str, client_id: str) -> Any:
    """Return the scheduler plugin that cleans up after this run.

    Its class is defined locally, so that it is pickled by value and the scheduler needs no
    chaostsp.
    """

    class Caretaker(SchedulerPlugin):  # type: ignore[misc]
        def start(self, scheduler: Any) -> None:
            self.scheduler = scheduler

        def transition(self, key: Any, start: str, finish: str, *_: Any, **__: Any) -> None:
            """Make a task fail as soon as one worker dies with it. Dask would try four workers."""
            if finish == "processing" and str(key).startswith(parcel_name):
                self.scheduler.tasks[key].suspicious = self.scheduler.allowed_failures

        def remove_client(self, scheduler: Any, client: str) -> None:
            """Take the parcel off the cluster if the client was killed before it could."""
            if client == client_id:
                scheduler.remove_plugin(parcel_name)
                if parcel_name in scheduler.worker_plugins:
                    scheduler.loop.add_callback(
                        scheduler.unregister_worker_plugin, None, parcel_name
                    )

    return Caretaker()


def _remote_task(parcel_name: str) -> Callable[[str], _Reply]:
    """Return the function that a Dask task calls.

    It is defined locally, so that it is pickled by value and not by its name.
    """

    def trials(order: str) -> "_Reply":
        return get_worker().plugins[parcel_name].run(order)

    return trials


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Keep Dask from logging tracebacks for failures that the run reports in its own words."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def _reachable() -> Iterator[None]:
    """Turn any failure to talk to the cluster into a `RunError`."""
    try:
        yield
    except Exception as error:
        raise _cluster_failure(error) from None


def _cluster_failure(error: BaseException) -> RunError:
    cause = str(error) or type(error).__name__
    if isinstance(error, CancelledError | asyncio.CancelledError):
        cause = "the scheduler is gone, or has cancelled the trials"
    elif isinstance(error, ImportError):
        cause += " on a worker. Install this version of chaostsp on every worker"
    return RunError(
        f"the cluster failed: {cause}. Finished trials are safe: run the same command again."
    )
