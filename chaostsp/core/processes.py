"""The threads and child processes of a user's method: finding them, timing them and ending them.

A process's descendants are its children, their children, and so on. All of this is exact on Linux.
Other systems lose sight of a descendant once its parent has ended.
"""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

import psutil

LINUX = sys.platform == "linux"
LISTS_CHILDREN = Path(f"/proc/self/task/{os.getpid()}/children").exists()
"""Whether the system lists a process's children. If not, finding them is slow."""

# Options of Linux's prctl(2). A "subreaper" becomes the parent of its orphaned descendants.
_SET_PARENT_DEATH_SIGNAL = 1
_SET_SUBREAPER = 36
_GET_SUBREAPER = 37

_KILL_ROUNDS = 200
_SAMPLE_SECONDS = 0.01
_SAMPLES_TO_SETTLE = 15
"""Idle threads of BLAS and OpenMP keep the processor busy for up to 0.1 s before they sleep."""


def usable_cores() -> int:
    """Return the number of cores on which this process may run."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def descendants(pid: int | None = None) -> list[psutil.Process]:
    """Return the descendants of a process, by default this one, with parents before children."""
    if pid is None and not _may_have_children():
        return []
    found = []
    with suppress(psutil.Error):
        if not LISTS_CHILDREN:
            return psutil.Process(pid).children(recursive=True)  # slow: it reads every process
        for thread in _threads_of(pid or os.getpid()):
            for child in _children_of(thread):
                with suppress(psutil.Error):
                    found += [psutil.Process(child), *descendants(child)]
    return found


def processor_time_with_children(known: list[psutil.Process] | None = None) -> float:
    """Return the processor seconds of this process's threads and of all its descendants.

    The system counts the time of a running descendant in hundredths of a second. If the
    descendants are `known`, they are not listed again, which is slow on systems other than Linux.
    """
    # A parent takes over the time of a child that it has waited for. Parents are read first, so a
    # child that ends meanwhile is missed for a moment, and is never counted twice.
    ended = os.times()
    seconds = time.process_time() + ended.children_user + ended.children_system
    for process in descendants() if known is None else known:
        with suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def end_descendants(pid: int | None = None, spared: Collection[int] = ()) -> bool:
    """Kill the descendants of a process, except those with a `spared` id. Say if there were any."""
    killed = False
    for _ in range(_KILL_ROUNDS):  # a process can start another just before it is killed
        living = [p for p in descendants(pid) if p.pid not in spared and _is_alive(p)]
        if not living:
            break
        killed = True
        for process in living:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.001)
    return killed


@contextmanager
def ending_new_children() -> Iterator[None]:
    """Kill the processes that were started in the block and still run when it ends.

    Processes that the caller's other threads start are left alone. If this is not the main thread,
    we cannot tell which thread started a process, so nothing is killed.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    spared = [process.pid for process in descendants()]
    other_threads = [path for path in _threads_of(os.getpid()) if path.name != str(os.getpid())]
    with _adopting_orphans():
        try:
            yield
        finally:
            spared += [child for thread in other_threads for child in _children_of(thread)]
            spared += [process.pid for process in descendants() if _tracks_resources(process)]
            spared += [process.pid for pid in spared for process in descendants(pid)]
            end_descendants(spared=spared)


def has_helpers(own_threads: int = 1) -> bool:
    """Return whether this process has a living descendant, or more than `own_threads` threads."""
    return threading.active_count() > own_threads or any(map(_is_alive, descendants()))


def keeps_computing() -> bool:
    """Say whether other threads or descendants go on computing while the calling thread waits."""
    if psutil.Process().num_threads() == 1 and not has_helpers():
        return False
    for _ in range(_SAMPLES_TO_SETTLE):
        before = processor_time_with_children() - time.thread_time()
        time.sleep(_SAMPLE_SECONDS)
        used = processor_time_with_children() - time.thread_time() - before
        # On a busy machine, a thread can be ready to run and yet get no time.
        if used < _SAMPLE_SECONDS / 20 and not _others_are_ready_to_run():
            return False
    return True


def reap_ended_children() -> None:
    """Collect the exit codes of ended children, which otherwise pile up in the process table."""
    with suppress(ChildProcessError):
        while LINUX and os.waitpid(-1, os.WNOHANG)[0]:
            pass


def has_threads_that_a_fork_would_lose() -> bool:
    """Return whether this process has other threads. A forked copy would lack them, and may hang.

    A library such as HiGHS keeps a pool of threads, and hands them work without checking that they
    exist. OpenBLAS ends its threads before each fork, so the threads are counted after one.
    """
    if threading.active_count() > 1:
        return True
    if psutil.Process().num_threads() > 1:
        if (child := os.fork()) == 0:
            os._exit(0)
        with suppress(ChildProcessError):
            os.waitpid(child, 0)
    return psutil.Process().num_threads() > 1


def continue_under_a_guardian(parent: int, in_guardian: Callable[[], object]) -> None:
    """Fork, return in the child, and leave this process behind as the child's guardian (Linux).

    A guardian is a process whose only job is to clean up. When the child or the process `parent`
    ends, however suddenly, or when the guardian receives SIGTERM, the guardian kills all its
    descendants and exits. It runs none of the user's code, so nothing can keep it from doing so.
    `guarded_exit_code` translates its exit code.
    """
    awaited = {signal.SIGCHLD, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT}
    for number in (signal.SIGCHLD, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # as under nohup
        awaited.remove(signal.SIGHUP)
    signal.pthread_sigmask(signal.SIG_BLOCK, awaited)
    _follow_parent(parent, signal.SIGTERM)
    guardian = os.getpid()
    if child := os.fork():
        in_guardian()
        _guard(child, awaited)
    _follow_parent(guardian, signal.SIGKILL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, awaited)


def guarded_exit_code(code: int) -> int:
    """Return the exit code of a guardian's child: negative if a signal killed it, as in Python."""
    return 128 - code if 128 < code < 128 + signal.NSIG else code


def flush_output() -> None:
    """Flush standard output and standard error, both in Python and in the C library."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):  # it may be missing or closed
            stream.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


def _guard(child: int, awaited: set[signal.Signals]) -> NoReturn:
    code = 1
    try:
        while os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None:
            received = signal.sigtimedwait(awaited, 1.0)
            if received is not None and received.si_signo != signal.SIGCHLD:
                break
        end_descendants()
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        reap_ended_children()
    finally:
        os._exit(128 - code if code < 0 else code)  # as a shell reports a signal


def _follow_parent(parent: int, death_signal: int) -> None:
    """Ask for this signal when the parent ends, and adopt the orphans among the descendants."""
    _prctl(_SET_PARENT_DEATH_SIGNAL, ctypes.c_ulong(death_signal))
    _prctl(_SET_SUBREAPER, ctypes.c_ulong(1))
    if os.getppid() != parent:  # it has ended already
        os._exit(1)


@contextmanager
def _adopting_orphans() -> Iterator[None]:
    before = ctypes.c_int(0)
    _prctl(_GET_SUBREAPER, ctypes.byref(before))
    _prctl(_SET_SUBREAPER, ctypes.c_ulong(1))
    try:
        yield
    finally:
        _prctl(_SET_SUBREAPER, ctypes.c_ulong(before.value))


def _prctl(option: int, argument: object) -> None:
    if LINUX:
        ctypes.CDLL(None).prctl(option, argument, 0, 0, 0)


def _may_have_children() -> bool:
    """Return False if this process has no children. This is much quicker than listing them."""
    try:
        if LINUX:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def _threads_of(pid: int) -> list[Path]:
    """Return the folders in which Linux describes the threads of a process."""
    try:
        return list(Path(f"/proc/{pid}/task").iterdir())
    except OSError:
        return []


def _children_of(thread: Path) -> list[int]:
    try:
        return list(map(int, (thread / "children").read_bytes().split()))
    except OSError:
        return []


def _others_are_ready_to_run() -> bool:
    for pid in (os.getpid(), *(process.pid for process in descendants())):
        for thread in _threads_of(pid):
            with suppress(OSError, IndexError):
                state = (thread / "stat").read_bytes().rpartition(b")")[2].split()[0]
                if state == b"R" and int(thread.name) != threading.get_native_id():
                    return True
    return False


def _is_alive(process: psutil.Process) -> bool:
    try:
        # A process whose first thread has ended looks like a zombie while its others still run.
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.Error:
        return False


def _tracks_resources(process: psutil.Process) -> bool:
    """Return whether this is the resource tracker of `multiprocessing`, which must stay alive."""
    try:
        return any("resource_tracker" in word for word in process.cmdline())
    except psutil.Error:
        return False
