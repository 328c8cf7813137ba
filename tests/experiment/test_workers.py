"""Users' methods that start threads and programs, print, crash or raise something odd."""

import asyncio
import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chaostsp import RunError, run_config, solve
from chaostsp.core.processes import has_threads_that_a_fork_would_lose
from chaostsp.experiment.execution.batches import Backlog, EndedBatch, run_backlogs
from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.planning.plan import make_plan
from chaostsp.experiment.planning.python_values import config_from
from tests.program import ROOT, has_ended, rows

SECONDS = 0.15
# A program that computes for `argv[2]` seconds, and keeps its id and its time so far in a file.
BURNER = """
import os, sys, time
file = os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT)
while time.process_time() < float(sys.argv[2]):
    os.pwrite(file, f"{os.getpid()} {time.process_time():9.4f}".encode(), 0)
"""


def burner(log, seconds):
    return [sys.executable, "-S", "-c", BURNER, log, str(seconds)]


def burn(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def run(folder, **keys):
    return run_config({"instance": "burma14", "trials": 1} | keys, out=folder, jobs=1)


def waits_for_a_program(instance, seed, log: str):
    yield list(range(instance.size))
    subprocess.run(burner(log, 3))


def waits_for_a_grandchild(instance, seed, log: str):
    yield list(range(instance.size))
    subprocess.run(["sh", "-c", '"$@"; true', "sh", *burner(log, 3)], start_new_session=True)


def abandons_a_program(instance, seed, log: str):
    yield list(range(instance.size))
    subprocess.run(["sh", "-c", '"$@" &', "sh", *burner(log, 3)], start_new_session=True)
    time.sleep(600)


@pytest.mark.parametrize(
    "method", [waits_for_a_program, waits_for_a_grandchild, abandons_a_program]
)
def test_a_running_program_uses_up_the_budget_and_is_killed(tmp_path, method):
    log = tmp_path / "log"
    frame = run(tmp_path, algorithm=method, params={"log": str(log)}, seconds=SECONDS)
    pid, used = log.read_text().split()
    assert frame["valid"][0]
    assert float(used) < 4 * SECONDS
    assert frame["seconds"][0] > float(used) - 0.03
    assert has_ended(int(pid))


def test_finished_programs_use_up_the_budget(tmp_path):
    def calls_a_program(instance, seed):
        subprocess.run(burner(str(tmp_path / f"log {seed}"), 0.05))
        return list(range(instance.size))

    run(tmp_path, algorithm=calls_a_program, seconds=SECONDS)
    assert 1 <= len(list(tmp_path.glob("log *"))) <= 5


def test_a_helper_thread_uses_up_the_budget(tmp_path):
    def hands_its_work_to_a_thread(instance, seed):
        with ThreadPoolExecutor() as helper:
            while True:
                yield list(range(instance.size))
                helper.submit(burn, 0.03).result()
                (tmp_path / f"step {time.monotonic_ns()}").touch()

    run(tmp_path, algorithm=hands_its_work_to_a_thread, seconds=SECONDS)
    assert 1 <= len(list(tmp_path.glob("step *"))) <= 7


@pytest.mark.parametrize("leftover", ["busy thread", "thread that wakes", "program"])
@pytest.mark.parametrize("seconds", [0.05, None])
def test_what_a_method_leaves_running_takes_no_time_from_its_rival(tmp_path, leftover, seconds):
    def help_later():
        while leftover == "thread that wakes" and not (tmp_path / "rival").exists():
            time.sleep(0.03)
        burn(3)

    def untidy(instance, seed):
        yield list(range(instance.size))
        if leftover == "program":
            subprocess.Popen(burner(str(tmp_path / "log"), 3))
        else:
            threading.Thread(target=help_later).start()
        while seconds:
            pass

    def rival(instance, seed):
        started = time.thread_time()
        # The trial that is run again afterwards must not overwrite the first one's time.
        with (tmp_path / ("again" if (tmp_path / "rival").exists() else "rival")).open(
            "wb"
        ) as file:
            while True:
                yield list(range(instance.size))
                burn(0.002)
                os.pwrite(file.fileno(), b"%9.4f" % (time.thread_time() - started), 0)

    arms = {
        "untidy": {"algorithm": untidy, "seconds": seconds},
        "rival": {"algorithm": rival, "seconds": SECONDS},
    }
    assert run(tmp_path, arms=arms)["valid"].all()
    assert float((tmp_path / "rival").read_text()) > 0.8 * SECONDS


def test_no_program_outlives_a_worker_that_is_killed_at_the_deadline(tmp_path):
    def stuck(instance, seed):
        yield list(range(instance.size))
        child = subprocess.Popen(["sleep", "600"], start_new_session=True)
        (tmp_path / "pid").write_text(str(child.pid))
        sum(range(10**15))  # one call into C, which sees no exception

    assert run(tmp_path, algorithm=stuck, seconds=SECONDS)["valid"][0]
    assert has_ended(int((tmp_path / "pid").read_text()))


def test_solve_kills_the_methods_programs_and_spares_the_callers():
    def untidy(instance, seed):
        shell = subprocess.run("sleep 600 >&- & echo $!", shell=True, stdout=subprocess.PIPE)
        started.append(int(shell.stdout))
        return list(range(instance.size))

    started = []
    with subprocess.Popen(["sleep", "600"]) as callers:
        solve("burma14", untidy)
        survived = callers.poll() is None
        callers.kill()
    assert survived
    assert has_ended(started[0])


def test_a_method_does_not_wait_for_threads_that_were_started_before_its_worker(
    tmp_path, monkeypatch
):
    """A forked worker would inherit the library's pool without its threads."""
    (tmp_path / "mine.py").write_text(
        "from concurrent.futures import ThreadPoolExecutor\n"
        "pool = ThreadPoolExecutor(1)\n"
        "pool.submit(int).result()\n"
        "def solve(instance, seed):\n"
        "    return pool.submit(list, range(instance.size)).result(timeout=10)\n"
    )
    name = "chaostsp.core.processes.has_threads_that_a_fork_would_lose"
    monkeypatch.setattr(name, has_threads_that_a_fork_would_lose)
    before = multiprocessing.get_start_method(allow_none=True), sys.modules["__main__"]
    assert run(tmp_path, algorithm=f"{tmp_path / 'mine.py'}:solve")["valid"][0]
    assert (multiprocessing.get_start_method(allow_none=True), sys.modules["__main__"]) == before


def test_the_threads_of_highs_forbid_a_fork_and_those_of_blas_do_not():
    """On two cores HiGHS starts no thread unless it is told to."""
    script = (
        "import numpy as np, scipy.optimize\n"
        "from chaostsp.core.processes import has_threads_that_a_fork_would_lose as unsafe\n"
        "np.ones((300, 300)) @ np.ones((300, 300))\n"
        "print(unsafe())\n"
        "scipy.optimize.linprog([1], options={'threads': 3})\n"
        "print(unsafe())\n"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2", "PYTHONPATH": str(ROOT)}
    said = subprocess.check_output([sys.executable, "-Wignore", "-c", script], env=environment)
    assert said.split() == [b"False", b"True"]


def test_nothing_that_a_method_prints_reaches_standard_output(tmp_path, capfd):
    def talks(instance, seed):
        print("from Python")
        ctypes.CDLL(None).printf(b"from C\n")
        subprocess.run(["echo", "from a program"])
        return list(range(instance.size))

    run(tmp_path, algorithm=talks)
    out, err = capfd.readouterr()
    assert out == ""
    assert {"from Python", "from C", "from a program"} <= set(err.splitlines())


class UnprintableError(Exception):
    def __str__(self):
        raise TypeError


ODD_ERRORS = {
    "undecodable": (FileNotFoundError("caf\udce9.tsp"), "caf"),
    "controls": (ValueError("one\0two\r\n\x1b[2Jthree"), "three"),
    "huge": (ValueError("x" * 10**6), "xxx"),
    "unprintable": (UnprintableError(), "UnprintableError"),
    "empty": (RunError(), "RunError"),
    "interrupt": (KeyboardInterrupt(), "KeyboardInterrupt"),
    "cancelled": (asyncio.CancelledError(), "CancelledError"),
}


@pytest.mark.parametrize("seconds", [None, SECONDS])
def test_any_exception_fails_its_trial_with_one_readable_line(tmp_path, seconds):
    def raises(instance, seed, kind: str):
        raise ODD_ERRORS[kind][0]

    with pytest.warns(UserWarning, match="failed"):
        run(tmp_path, algorithm=raises, sweep={"kind": list(ODD_ERRORS)}, seconds=seconds)
    errors = [row["error"] for row in rows(tmp_path / "runs" / "notebook" / "trials.csv")]
    for error, (_, word) in zip(errors, ODD_ERRORS.values(), strict=True):
        assert word in error
        assert error.isprintable()
        assert len(error) < 2100


@pytest.mark.parametrize("kind", ["undecodable", "unprintable", "cancelled"])
def test_solve_reports_an_odd_exception_as_the_methods_failure(kind):
    def raises(instance, seed):
        raise ODD_ERRORS[kind][0]

    with pytest.raises(RunError, match=ODD_ERRORS[kind][1]) as failure:
        solve("burma14", raises)
    assert str(failure.value).isprintable()


def test_a_trial_that_crashes_fails_alone_with_the_cause(tmp_path):
    def crashes_now_and_then(instance, seed):
        if seed % 10 == 0:
            signal.raise_signal(signal.SIGTERM)
        return list(range(instance.size))

    with pytest.warns(UserWarning, match="failed"):
        frame = run(tmp_path, algorithm=crashes_now_and_then, trials=30)
    assert (frame["valid"] == (frame["seed"] % 10 != 0)).all()
    assert all("signal 15" in error for error in frame["error"][~frame["valid"]])


class OneSharedWorker:
    """Imitates a Dask worker: a deadly trial takes all the batches that it holds with it."""

    size = 4
    batch_seconds = 0.0

    def __init__(self, deadly):
        self.deadly = deadly
        self.deaths = 0
        self.held = []

    def room(self):
        return self.size - len(self.held)

    def submit(self, batches):
        self.held += batches

    def collect(self):
        held, self.held = self.held, []
        if any(self.deadly & set(batch.numbers) for batch in held):
            self.deaths += 1
            return [EndedBatch(batch, None, "lost", blames_batch=False) for batch in held]
        return [EndedBatch(batch, [Trial(n, 0, 1.0) for n in batch.numbers]) for batch in held]


@given(deadly=st.sets(st.integers(0, 59), max_size=4))
def test_only_the_trials_that_kill_a_shared_worker_fail_after_three_deaths_at_most(deadly):
    config = config_from({"instance": "burma14", "algorithm": "two_opt"}, None)
    [condition] = make_plan(config).conditions
    workers, finished = OneSharedWorker(deadly), []
    backlog = Backlog(condition, np.arange(60))
    run_backlogs([backlog], workers, lambda _, trials: finished.extend(trials))
    assert sorted(trial.trial for trial in finished) == list(range(60))
    assert {trial.trial for trial in finished if trial.error} == deadly
    assert workers.deaths <= 3 * len(deadly)
