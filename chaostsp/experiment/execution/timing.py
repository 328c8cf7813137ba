"""Time a search, and stop it when its budget of seconds is used up.

1. The `Stopwatch` of `clocks.py` measures the search.
2. The deadline: a `BackgroundSearch` runs in a thread of its own while the caller watches the
   stopwatch. When the time is up, a built-in method stops at its next step. A user's method may
   never yield again, so an exception is raised inside it and the programs that it runs are killed.
3. The last resort: compiled code sees no exception, and may hold Python's global lock (the GIL) so
   that the caller cannot even run. The system therefore kills the worker process a little after
   the budget. The worker has sent each new best tour ahead, and the pool keeps the last one.

`run_within` puts the three together. `run_while_it_counts` uses them to end a user's method that
has only `max_evaluations` for a budget, and never counts them.
"""

import contextvars
import ctypes
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from chaostsp.core.processes import end_descendants, usable_cores
from chaostsp.experiment.execution.clocks import (
    HAS_KILL_TIMER,
    Clock,
    ProcessClock,
    seconds_until_killed,
    thread_clock,
)
from chaostsp.experiment.execution.record import ELAPSED, PROCESSOR

if TYPE_CHECKING:
    from chaostsp.experiment.execution.search import Search

_LONGEST_WAIT = 0.05
"""The stopwatch is checked at least this often, since Ctrl-C cannot end a wait on Windows."""
_SHORT_WAIT = 0.005
_SHORTEST_WAIT = 0.0005
_IDLE_SHARE = 0.03
"""A method is waiting, not computing, while it uses less than this share of one core."""
_LEAST_IDLE_SECONDS = 1.0
_INTERRUPTIONS = 40

FIRST_COUNT_SECONDS = 10.0
"""Under `max_evaluations` alone, a user's method must count something within this time."""
NEXT_COUNT_SECONDS = 30.0
"""After that, it must count again within this time."""
_SECONDS_TO_END = 0.5
"""A method that has spent its evaluations is interrupted if it has not ended after this time."""
_WAITING_FACTOR = 3
"""A method that waits uses no processor time, so it gets this many times as much elapsed time."""
_caught_not_counting: set[tuple[object, str]] = set()
"""Methods, with their parameters, that counted nothing. Their later trials fail sooner."""

HOW_TO_COUNT = (
    "Under `max_evaluations`, evaluate each tour with `instance.length(tour)`, or call "
    "`instance.count_evaluations(k)` for every k tours or moves that you evaluate in your own way."
)
STOPPED_COUNTING = (
    f"the method was stopped, since it counted no evaluation in its first {FIRST_COUNT_SECONDS:g} "
    f"seconds, or in {NEXT_COUNT_SECONDS:g} seconds later on. {HOW_TO_COUNT} If it is only slow, "
    "give it a limit of `seconds` as well."
)


class Timing(NamedTuple):
    """How long a search took."""

    seconds: float
    clock: str
    """`PROCESSOR` or `ELAPSED`."""
    needs_new_process: bool = False
    """Whether the method would not stop, or programs that it may want again had to be killed."""
    stopped_counting: bool = False
    """Whether the method was stopped because it went too long without an evaluation."""


def run_to_its_end(search: "Search") -> Timing:
    """Run a search that has no budget of seconds, in this thread.

    A user's method is timed by the clock on the wall, since it may wait for work done elsewhere.
    """
    built_in = search.task.solver.built_in
    with search.watch.running(time.thread_time if built_in else time.perf_counter):
        search.run()
    return Timing(search.watch.read(), PROCESSOR if built_in else ELAPSED)


def run_within(search: "Search", seconds: float) -> Timing:
    """Run a search until it has used this much processor time. Its exceptions are re-raised.

    A built-in method uses one thread, so only that thread is timed. A user's method is charged for
    all threads and descendants of this process, and the last resort may kill the process. It must
    therefore run in a pool's worker, where nothing else does.
    """
    if search.task.solver.built_in:
        background = BackgroundSearch(search, thread_clock)
        background.wait(seconds)
        background.finish()
        return Timing(search.watch.read(), PROCESSOR)

    killed_programs = False

    def end_programs() -> None:
        nonlocal killed_programs
        killed_programs |= end_descendants()

    clock = ProcessClock()
    search.watch.kill_process_after(seconds)
    started = time.perf_counter()
    background = BackgroundSearch(search, lambda: clock)
    gave_up = background.wait(seconds)
    elapsed = time.perf_counter() - started
    stopped = background.finish(end_programs)
    if not stopped:
        search.shield.acquire()  # never released, so the method can report no later tour
    needs_new_process = killed_programs or not stopped
    if gave_up:  # Whatever it waited for was not measured, so its processor time would mislead.
        return Timing(elapsed, ELAPSED, needs_new_process)
    return Timing(search.watch.read(), PROCESSOR, needs_new_process)


def run_while_it_counts(search: "Search") -> Timing:
    """Run a user's method for as long as it counts evaluations. This too needs a pool's worker."""
    clock = ProcessClock()
    search.watch.kill_process_after(FIRST_COUNT_SECONDS)
    background = BackgroundSearch(search, lambda: clock)
    stalled = background.wait_while_it_counts(search.watch.kill_process_after)
    stopped = background.finish(end_descendants)
    return Timing(search.watch.read(), PROCESSOR, not stopped, stalled)


def timing_if_killed(seconds: float) -> Timing:
    """Return the timing to record if the system kills a search that has this budget."""
    return Timing(seconds_until_killed(seconds), PROCESSOR)


def ended_by_last_resort(exit_code: int | None) -> bool:
    """Return whether a worker with this exit code was killed for overrunning its budget."""
    return HAS_KILL_TIMER and exit_code == -signal.SIGPROF


class _TimeIsUp(BaseException):
    """Raised inside a user's method. It is no `Exception`, so `except Exception` lets it pass."""


class BackgroundSearch:
    """Starts a search in a daemon thread, which can be left behind if the method is stuck.

    `make_clock` is called in that thread, and returns the clock for the search's stopwatch.
    """

    def __init__(self, search: "Search", make_clock: Callable[[], Clock]) -> None:
        self.search = search
        self._built_in = search.task.solver.built_in
        self._error: BaseException | None = None
        self._ended = threading.Event()
        self._searching = False
        self._interrupted = False
        context = contextvars.copy_context()
        self._thread = threading.Thread(target=context.run, args=(self._work, make_clock))
        self._thread.daemon = True
        self._thread.start()

    def wait(self, seconds: float | None) -> bool:
        """Wait until the search ends, or until its stopwatch shows `seconds`.

        A user's method that waits instead of computing would never use up its processor time. It is
        given up once it has been idle for as long as its budget, and for at least a second.

        Returns:
            Whether the method was given up for that reason.
        """
        if seconds is None:
            while not self._ended.wait(_LONGEST_WAIT):
                pass
            return False
        watch = self.search.watch
        idle = 0.0
        used = watch.read()
        while used < seconds:
            pause = self._pause_before_the_next_look(seconds - used)
            if self._ended.wait(pause):
                break
            before, used = used, watch.read()
            busy = self._built_in or watch.paused or used - before > _IDLE_SHARE * pause + 1e-4
            idle = 0.0 if busy else idle + pause
            if idle >= max(seconds, _LEAST_IDLE_SECONDS):
                return True
        return False

    def _pause_before_the_next_look(self, left: float) -> float:
        """Return a wait in which the search cannot use up much more than the time that is left."""
        cores = 1 if self._built_in else usable_cores()  # Its threads may use them all at once.
        safe = left / cores if left > cores * _SHORT_WAIT else min(left, _SHORT_WAIT)
        return min(max(safe, _SHORTEST_WAIT), _LONGEST_WAIT)

    def wait_while_it_counts(self, on_deadline: Callable[[float], None] = lambda _: None) -> bool:
        """Wait until the search ends, or return True if it goes too long without an evaluation.

        `on_deadline` is called with the stopwatch time by which the next evaluation is due.
        """
        search = self.search
        method = (search.task.solver.parameters, repr(search.task.params))
        patience = FIRST_COUNT_SECONDS / (10 if method in _caught_not_counting else 1)
        counted, counted_at, waiting_since = 0, 0.0, time.perf_counter()
        while not self._ended.wait(_LONGEST_WAIT):
            if search.is_over and not self._ended.wait(_SECONDS_TO_END):
                return False  # It may wait for a thread that the end of its budget has stopped.
            if search.evaluations > counted:
                _caught_not_counting.discard(method)
                counted, counted_at = search.evaluations, search.watch.read()
                patience, waiting_since = NEXT_COUNT_SECONDS, time.perf_counter()
                on_deadline(counted_at + patience)
            elif search.watch.paused:
                waiting_since = time.perf_counter()
            waited = (time.perf_counter() - waiting_since) / _WAITING_FACTOR
            if max(search.watch.read() - counted_at, waited) >= patience:
                if counted == 0:
                    _caught_not_counting.add(method)
                return True
        return False

    def wait_for_a_tour(self) -> None:
        """Wait until the search has reported a tour, or has ended."""
        while self.search.found is None and not self._ended.wait(_SHORT_WAIT):
            pass

    def finish(self, end_programs: Callable[[], object] = lambda: None) -> bool:
        """Stop the search and re-raise its error. Return False if a user's method will not stop.

        `end_programs` is called after each attempt to interrupt a user's method, which sees no
        exception for as long as it waits for a program.
        """
        self.search.stop()
        if self._built_in:
            self.wait(None)
        else:
            self._interrupt(end_programs)
        if self._error is not None:
            raise self._error
        if self._ended.is_set():
            self._thread.join()  # or else it could be mistaken for a thread that the method left
        return self._ended.is_set()

    def _interrupt(self, end_programs: Callable[[], object]) -> None:
        for _ in range(_INTERRUPTIONS):
            while self.search.watch.paused and not self._ended.is_set():
                time.sleep(_SHORT_WAIT)  # an exception inside numba's compiler could damage it
            with self.search.shield:
                if self._searching:
                    self._interrupted = True
                    self._interrupt_search_thread()
            if self._interrupted:
                end_programs()
            if self._ended.wait(_SHORT_WAIT):
                return

    def _interrupt_search_thread(self) -> None:
        thread = ctypes.c_ulong(self._thread.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_TimeIsUp))

    def _work(self, make_clock: Callable[[], Clock]) -> None:
        with self.search.watch.running(make_clock()):
            try:
                self._searching = True
                self.search.run()
            except BaseException as error:
                # What goes wrong because the method was interrupted is not its fault.
                self._error = None if self._interrupted else error
            while self._searching:  # an exception may still be on its way
                with suppress(_TimeIsUp), self.search.shield:
                    self._searching = False
                    # Replace it by one that arrives here and now. Merely cancelling it would
                    # hang Python 3.11 under a debugger or a coverage tool.
                    self._interrupt_search_thread()
                    time.sleep(0)
        self._ended.set()
