"""Run batches of trials in worker processes on this machine.

The standard pools cannot say which task a dead worker held, cannot stop a busy one, and leave
workers behind when their parent is killed. This one gives each worker a pipe of its own, and on
Linux a guardian process, which kills whatever the worker has started once the worker ends.

A worker runs either built-in methods or the code of one of the user's arms, so that no arm sees the
global variables of another.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any, NamedTuple

import numba

from chaostsp.core import processes
from chaostsp.core.errors import RunError
from chaostsp.core.plugins import is_plugin, serve
from chaostsp.experiment.execution.batches import Batch, EndedBatch
from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.execution.timing import ended_by_last_resort
from chaostsp.experiment.execution.trials import (
    MATRIX_BYTES,
    MatrixCache,
    TrialRunner,
    compile_kernels,
)
from chaostsp.experiment.planning.condition import Condition

# A forked worker is a copy of this process, with its compiled kernels, and starts at once. A
# spawned one is a new Python, which takes a second or two to import them from numba's cache.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
MAX_WAITED = 60
"""Windows cannot wait on more pipes at once."""
_WAIT_SECONDS = 0.25
_GUARDIAN_SECONDS = 5.0
_FAILED_STARTS = 3
_READY = "ready"
_spawning = threading.Lock()


@contextlib.contextmanager
def local_pool(conditions: list[Condition], jobs: int) -> Iterator["Pool"]:
    """Compile our kernels, and yield a pool. No worker outlives the block."""
    for condition in {c.label if c.plugins else c.algorithm: c for c in conditions}.values():
        compile_kernels(condition)
    pool = Pool(conditions, jobs, fork=_may_fork(conditions))
    try:
        yield pool
    finally:
        pool.close()


def in_a_worker(function: Callable[[Condition], Any], conditions: list[Condition]) -> list[Any]:
    """Apply a function to conditions of one user's arm, in a worker of their own.

    If the worker dies, the list ends there.
    """
    fork = _may_fork(conditions)
    with contextlib.nullcontext() if fork else _prepared_to_spawn():
        process, pipe = _new_process(fork, _apply, function, conditions)
    results: list[Any] = []
    try:
        with contextlib.suppress(EOFError, OSError):
            while len(results) < len(conditions):
                results += [pipe.recv() for _ in _readable([pipe])]
    finally:
        _end(process, pipe)
    return results


def _apply(
    pipe: Connection, function: Callable[[Condition], Any], conditions: list[Condition]
) -> None:
    _set_up_worker(pipe)
    serve({plugin for one in conditions for plugin in one.plugins}, conditions[0].algorithm)
    for condition in conditions:
        pipe.send(function(condition))


class _Done(NamedTuple):
    """A worker's message at the end of a batch."""

    rows: list[tuple[Any, ...]]
    """The trials as plain tuples, which are quicker to send."""
    is_spoilt: bool
    """Whether a method has left threads or programs that still compute, or had to be killed."""


@dataclass(eq=False)
class _Worker:
    process: BaseProcess
    pipe: Connection
    ready: bool
    """A spawned worker says when it has started, and is only then sent anything."""
    code: Hashable
    """The `Condition.code_of_its_worker` of all that it runs."""
    batch: Batch | None = None
    sent_ahead: Trial | None = None
    """The trial's best result so far, which is used if the worker is killed at the deadline."""


class Pool:
    """The `Workers` of this machine. A process is started when a batch first needs it."""

    batch_seconds = 0.0

    def __init__(
        self, conditions: list[Condition], jobs: int, fork: bool, matrix_bytes: int = MATRIX_BYTES
    ) -> None:
        self.size = jobs
        self._conditions = conditions
        self._fork = fork
        self._matrix_bytes = matrix_bytes
        self._workers: list[_Worker] = []
        self._failed_starts = 0

    def room(self) -> int:
        return self.size - len(self._busy())

    def submit(self, batches: list[Batch]) -> None:
        for batch in batches:
            worker = self._worker_for(self._conditions[batch.condition])
            worker.batch = batch
            worker.sent_ahead = None
            if worker.ready:
                _send(worker, batch)

    def collect(self) -> list[EndedBatch]:
        busy = self._busy()
        readable = _readable([worker.pipe for worker in busy])
        ended = []
        for worker in busy:
            if worker.pipe in readable or not worker.process.is_alive():
                ended += self._receive(worker)
        return ended

    def why_stalled(self) -> str:
        return "" if any(worker.ready for worker in self._workers) else "no worker has started"

    def has_a_worker_for(self, condition: Condition) -> bool:
        return any(worker.code == condition.code_of_its_worker for worker in self._workers)

    def close(self) -> None:
        for worker in self._workers:  # all at once, so that a second Ctrl-C leaves none running
            _ask_to_end(worker.process)
        for worker in list(self._workers):
            self._dismiss(worker)

    def _busy(self) -> list[_Worker]:
        return [worker for worker in self._workers if worker.batch is not None]

    def _worker_for(self, condition: Condition) -> _Worker:
        """Return an idle worker that has the condition's code, or else a new one."""
        idle = [worker for worker in self._workers if worker.batch is None]
        for worker in idle:
            if worker.code == condition.code_of_its_worker and worker.process.is_alive():
                return worker
        if idle:
            self._dismiss(idle[0])
        return self._start(condition.code_of_its_worker)

    def _start(self, code: Hashable) -> _Worker:
        known = self._conditions if self._fork else []
        with contextlib.nullcontext() if self._fork else _prepared_to_spawn():
            process, pipe = _new_process(self._fork, _serve, known, self._matrix_bytes)
            self._workers.append(_Worker(process, pipe, ready=self._fork, code=code))
        return self._workers[-1]

    def _receive(self, worker: _Worker) -> list[EndedBatch]:
        """Handle the worker's next message, or its death."""
        batch = worker.batch
        assert batch is not None
        message = None
        with contextlib.suppress(EOFError, OSError):
            message = worker.pipe.recv() if worker.pipe.poll() else None
        if message is None:
            return [self._after_death(worker, batch)]
        if isinstance(message, Trial):
            worker.sent_ahead = message
        elif message == _READY:
            worker.ready = True
            self._failed_starts = 0
            _send(worker, self._conditions)
            _send(worker, batch)
        else:
            worker.batch = None
            if message.is_spoilt:
                self._dismiss(worker)
            return [EndedBatch(batch, list(map(Trial._make, message.rows)))]
        return []

    def _after_death(self, worker: _Worker, batch: Batch) -> EndedBatch:
        self._dismiss(worker)
        if not worker.ready:
            self._failed_starts += 1
            if self._failed_starts >= _FAILED_STARTS:
                raise RunError("worker processes end as they start. Their messages are above.")
            return EndedBatch(batch, None, "it ended as it started", blames_batch=False)
        code = processes.guarded_exit_code(worker.process.exitcode or 0)
        if worker.sent_ahead is not None and ended_by_last_resort(code):
            return EndedBatch(batch, [worker.sent_ahead])
        return EndedBatch(batch, None, _cause_of_death(code))

    def _dismiss(self, worker: _Worker) -> None:
        _end(worker.process, worker.pipe)
        self._workers.remove(worker)


def _new_process(
    fork: bool, main: Callable[..., None], *arguments: Any
) -> tuple[BaseProcess, Connection]:
    """Start a process whose `main` is given one end of a pipe, and return it with the other."""
    context: Any = multiprocessing.get_context("fork" if fork else "spawn")
    pipe, far_end = context.Pipe()
    process = context.Process(target=main, args=(far_end, *arguments), daemon=False)
    process.start()
    far_end.close()
    return process, pipe


def _end(process: BaseProcess, pipe: Connection) -> None:
    _ask_to_end(process)
    process.join(_GUARDIAN_SECONDS)
    process.kill()
    process.join()
    pipe.close()


def _may_fork(conditions: list[Condition]) -> bool:
    """Return whether a fork is safe.

    A fork copies only one thread, so code that waits for another thread would hang.
    """
    with contextlib.suppress(ValueError):  # raised unless `parallel=True` code has started threads
        numba.threading_layer()
        return False  # those threads abort a forked process
    runs_users_methods = any(is_plugin(condition.algorithm) for condition in conditions)
    return START_METHOD == "fork" and not (
        runs_users_methods and processes.has_threads_that_a_fork_would_lose()
    )


def _ask_to_end(process: BaseProcess) -> None:
    if processes.LINUX:
        process.terminate()  # this reaches the guardian, which kills the rest
    elif process.is_alive():
        processes.end_descendants(process.pid)
        process.kill()


def _cause_of_death(exit_code: int) -> str:
    if exit_code >= 0:
        return f"it exited with code {exit_code}"
    if exit_code == -9:  # SIGKILL, which Windows does not define
        return "it was killed, perhaps for lack of memory"
    return f"it received the signal {-exit_code} ({signal.strsignal(-exit_code)})"


def _send(worker: _Worker, message: object) -> None:
    with contextlib.suppress(OSError):  # a dead worker is noticed in `collect`
        worker.pipe.send(message)


def _readable(pipes: list[Connection]) -> set[Any]:
    """Wait briefly for a message, and return the pipes that have one."""
    groups = [pipes[first : first + MAX_WAITED] for first in range(0, len(pipes), MAX_WAITED)]
    if len(groups) == 1:
        return set(wait(pipes, _WAIT_SECONDS))
    return {pipe for group in groups for pipe in wait(group, 0.002)}


@contextlib.contextmanager
def _prepared_to_spawn() -> Iterator[None]:
    """Set this process up for spawning a worker, and put everything back afterwards."""
    with _spawning, contextlib.ExitStack() as undo:
        # The worker would run the user's script again. Its functions travel as plugins instead.
        undo.callback(sys.modules.__setitem__, "__main__", sys.modules["__main__"])
        sys.modules["__main__"] = ModuleType("__main__")
        # Dask's workers are daemons, which `multiprocessing` forbids to have children.
        this = multiprocessing.current_process()
        undo.callback(setattr, this, "daemon", this.daemon)
        this.daemon = False
        # Spawning fixes the default start method, which the caller may still want to choose.
        chosen = multiprocessing.get_start_method(allow_none=True)
        undo.callback(multiprocessing.set_start_method, chosen, force=True)
        if os.name == "posix":  # Ctrl-C would print the traceback of a worker that is starting
            resource_tracker.ensure_running()  # first, since it unblocks the signal
            blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, blocked)
        yield


def _serve(pipe: Connection, conditions: list[Condition], matrix_bytes: int) -> None:
    """Run the batches that arrive on the pipe until it closes. This is a worker's main loop."""
    _set_up_worker(pipe)
    matrices = MatrixCache(matrix_bytes)
    with contextlib.suppress(EOFError, OSError):
        if not conditions:
            pipe.send(_READY)
            conditions = pipe.recv()
        batch = pipe.recv()
        first = conditions[batch.condition]
        if first.plugins:
            own = [c for c in conditions if c.code_of_its_worker == first.code_of_its_worker]
            serve({plugin for condition in own for plugin in condition.plugins}, first.algorithm)
        while True:
            condition = conditions[batch.condition]
            matrices.make_room_for(condition.instance)
            runner = TrialRunner(condition, send_ahead=pipe.send)
            rows = list(map(tuple, runner.run(batch.numbers)))
            processes.flush_output()
            pipe.send(_Done(rows, runner.needs_new_process or _left_work_running(condition)))
            batch = pipe.recv()


def _set_up_worker(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    parent = multiprocessing.parent_process()
    assert parent is not None
    assert parent.pid is not None
    if processes.LINUX:
        processes.continue_under_a_guardian(parent.pid, in_guardian=pipe.close)
    else:
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # Standard output is for results, so whatever a method or its programs print goes elsewhere.
    with contextlib.suppress(OSError):
        os.dup2(2, 1)
    sys.stdout = sys.stderr
    # A method's own pool forks on Linux. The default of Python 3.14 would run the user's script
    # again in each new process, which would then wait for ever for the folder that we have locked.
    multiprocessing.set_start_method("fork" if processes.LINUX else None, force=True)


def _end_with(parent: BaseProcess) -> None:
    """Wait for the parent process to end, and then end this worker and its descendants."""
    parent.join()
    processes.end_descendants()
    os._exit(1)


def _left_work_running(condition: Condition) -> bool:
    """Return whether a user's method has left threads or programs that go on computing."""
    if not is_plugin(condition.algorithm):
        return False
    # Checking for a library's own threads takes time, so it is only worth it under `seconds`.
    has_helpers = processes.has_helpers(own_threads=1 if processes.LINUX else 2)
    if (has_helpers or condition.seconds is not None) and processes.keeps_computing():
        return True
    processes.reap_ended_children()
    return False
