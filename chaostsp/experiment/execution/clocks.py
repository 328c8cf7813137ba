"""The clocks by which a search is timed, and the stopwatch that reads them.

A search is charged for its own work alone: not for numba's compiling, not for our keeping of its
tours, and not for the thread that watches its deadline. `timing.py` enforces that deadline.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psutil

from chaostsp.core import processes
from chaostsp.core.compiling.jit import watching_the_compiler

Clock = Callable[[], float]

HAS_THREAD_CLOCK = hasattr(time, "pthread_getcpuclockid")  # not on Windows and macOS
HAS_KILL_TIMER = hasattr(signal, "setitimer")  # not on Windows
_GRACE_SHARE = 0.06
_GRACE_SECONDS = 0.012
_QUICK_SWITCH_SECONDS = 1e-4
_LISTING_SHARE = 0.05
"""Where it is slow to list a process's descendants, that takes at most this share of the time."""


def seconds_until_killed(budget: float) -> float:
    """Return the time after which the system kills a search that has this budget."""
    return (1 + _GRACE_SHARE) * budget + _GRACE_SECONDS


class Stopwatch:
    """Measures the time of one search without numba's compilation. Any thread may read it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._clock: Clock = time.perf_counter
        self._owner: tuple[int, int] | None = None
        self._compiling = 0
        self._counted = 0.0
        self._shown = 0.0
        """The latest reading. Time that is given back must not make a later one smaller."""
        self._since: float | None = None
        self._budget: float | None = None

    @contextmanager
    def running(self, clock: Clock) -> Iterator[None]:
        """Count the time of the block by this clock, except while the calling thread compiles."""
        self._clock = clock
        self._owner = _current_thread()
        self._resume()
        try:
            with watching_the_compiler(self._on_compiler_start, self._on_compiler_end):
                yield
        finally:
            self._pause()

    @contextmanager
    def not_charging(self, since: float | None = None) -> Iterator[None]:
        """Give the search back the processor time that the calling thread spends in the block.

        `since` is that thread's time at the start, if the work began before the block.
        """
        before = time.thread_time() if since is None else since
        try:
            yield
        finally:
            with self._lock:
                self._counted -= time.thread_time() - before

    def kill_process_after(self, budget: float) -> None:
        """Turn on the last resort: the system kills this process soon after `budget` seconds."""
        self._budget = budget if HAS_KILL_TIMER else None

    @property
    def paused(self) -> bool:
        return self._since is None

    def read(self) -> float:
        """Return the seconds counted so far."""
        with self._lock:
            if self._since is None:
                return max(self._counted, self._shown)
            seconds = self._counted + self._clock() - self._since
            # The system's timer does not see child processes, so it is reset at every call.
            if self._budget is not None and seconds < self._budget:
                self._set_kill_timer(seconds)
            self._shown = max(seconds, self._shown)
            return self._shown

    def _on_compiler_start(self) -> None:
        if _current_thread() == self._owner:
            self._compiling += 1  # one compilation can start another
            if self._compiling == 1:
                self._pause()

    def _on_compiler_end(self) -> None:
        if _current_thread() == self._owner:
            self._compiling -= 1
            if self._compiling == 0:
                self._resume()

    def _pause(self) -> None:
        with self._lock:
            if self._budget is not None:
                signal.setitimer(signal.ITIMER_PROF, 0)
            if self._since is not None:
                self._counted += self._clock() - self._since
            self._since = None

    def _resume(self) -> None:
        with self._lock:
            self._since = self._clock()
            self._set_kill_timer(self._counted)

    def _set_kill_timer(self, used: float) -> None:
        if self._budget is not None:
            left = seconds_until_killed(self._budget) - used
            signal.setitimer(signal.ITIMER_PROF, max(left, _GRACE_SECONDS))


def thread_clock() -> Clock:
    """Return a clock of the calling thread's processor time, which other threads can read too."""
    if not HAS_THREAD_CLOCK:
        return time.process_time
    clock = time.pthread_getcpuclockid(threading.get_ident())
    return lambda: time.clock_gettime(clock)


class ProcessClock:
    """The processor time of this process and its descendants, apart from the watching thread's.

    The watcher is the thread that makes the clock. Where listing the descendants is slow, only the
    watcher does that, and only now and then.
    """

    def __init__(self) -> None:
        self._watcher = threading.get_ident()
        self._watchers_clock = thread_clock() if HAS_THREAD_CLOCK else None
        self._watchers_seconds = time.thread_time()
        self._usual_switch_seconds = sys.getswitchinterval()
        self._descendants: list[psutil.Process] | None = None if processes.LISTS_CHILDREN else []
        self._next_listing = 0.0
        self._latest = 0.0

    def __call__(self) -> float:
        # After each system call, the reader would wait 5 ms for a busy method to give up the GIL.
        sys.setswitchinterval(_QUICK_SWITCH_SECONDS)
        try:
            is_watcher = threading.get_ident() == self._watcher
            if is_watcher and self._descendants is not None:
                self._list_descendants_if_due()
            total = processes.processor_time_with_children(self._descendants)
            if is_watcher:
                self._watchers_seconds = time.thread_time()
            elif self._watchers_clock is not None:
                self._watchers_seconds = self._watchers_clock()
        finally:
            sys.setswitchinterval(self._usual_switch_seconds)
        self._latest = max(self._latest, total - self._watchers_seconds)
        return self._latest

    def _list_descendants_if_due(self) -> None:
        started = time.perf_counter()
        if started >= self._next_listing:
            self._descendants = processes.descendants()
            self._next_listing = started + (time.perf_counter() - started) / _LISTING_SHARE


def _current_thread() -> tuple[int, int]:
    """Return the process's id and the thread's, since a forked child keeps the latter."""
    return os.getpid(), threading.get_ident()
