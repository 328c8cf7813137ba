"""The branches that Windows and macOS take, and what else differs on a student's laptop."""

import io
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import chaostsp
from chaostsp.cli import output
from chaostsp.core import processes
from chaostsp.core.errors import InputWarning
from chaostsp.experiment.execution import clocks, pool, timing, trials
from chaostsp.experiment.execution.search import Budget, Search, Task
from chaostsp.experiment.storage import results
from chaostsp.experiment.storage.manifest import read_manifest
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.solvers.user_method import user_solver
from tests import program

SMALL = {"instance": "burma14", "algorithm": "two_opt", "trials": 4}
CITIES = chaostsp.load_instance("kroA100")


@pytest.fixture
def like_windows(monkeypatch):
    """Take away what only Linux has. Forked workers inherit this."""
    monkeypatch.setattr(processes, "LINUX", False)
    monkeypatch.setattr(processes, "LISTS_CHILDREN", False)
    monkeypatch.setattr(clocks, "HAS_THREAD_CLOCK", False)
    for module in (clocks, timing, trials):
        monkeypatch.setattr(module, "HAS_KILL_TIMER", False)


def improver(instance, seed):
    rng = np.random.default_rng(seed)
    yield from sorted((rng.permutation(100) for _ in range(200)), key=instance.length, reverse=True)


def spin(seconds):
    until = time.thread_time() + seconds
    while time.thread_time() < until:
        pass


@pytest.mark.usefixtures("like_windows")
def test_a_method_pays_neither_for_listing_processes_nor_for_keeping_its_tours(monkeypatch):
    listings, kept = [], []
    monkeypatch.setattr(processes, "descendants", lambda *_: listings.append(spin(0.02)) or [])
    solver = user_solver(improver)
    task = Task(solver, CITIES, solver.parameters(), 1, budget=Budget(0.5, restarts=False))
    search = Search(task, clocks.Stopwatch(), lambda found: kept.append(spin(0.005)))
    timing.run_within(search, 0.5)
    assert len(kept) > 190  # Keeping them took a whole second, which is twice the budget.
    assert len(listings) < 40


def endless(instance, seed):
    yield range(instance.size)
    while True:
        pass


def with_a_child(instance, seed):
    yield range(instance.size)
    subprocess.run([sys.executable, "-c", "while True: pass"], check=False)


def crashes(instance, seed):
    os._exit(3)


@pytest.mark.usefixtures("like_windows")
@pytest.mark.parametrize("method", ["simulated_annealing", endless, with_a_child])
def test_a_timed_trial_ends_on_its_budget_with_its_tour(tmp_path, method):
    config = SMALL | {"algorithm": method, "seconds": 0.3, "trials": 1}
    (trial,) = chaostsp.run_config(config, out=tmp_path, jobs=1).to_dict("records")
    assert trial["valid"]
    assert trial["seconds"] > 0.2
    assert program.stored_column(tmp_path, "clock") == ["processor"]


@pytest.mark.usefixtures("like_windows")
@pytest.mark.parametrize("start_method", ["fork", "spawn"][sys.platform == "win32" :])
def test_the_pool_survives_a_crash_and_leaves_no_worker(tmp_path, monkeypatch, start_method):
    monkeypatch.setattr(pool, "START_METHOD", start_method)
    arms = {"sound": {"algorithm": "two_opt"}, "crashes": {"algorithm": crashes, "trials": 1}}
    before = {process.pid for process in processes.descendants()}
    with pytest.warns(UserWarning, match="failed"):
        found = chaostsp.run_config(SMALL | {"arms": arms}, out=tmp_path, jobs=1)
    assert found.groupby("label").valid.sum().to_dict() == {"sound": 4, "crashes": 0}
    left = [p for p in processes.descendants() if p.pid not in before]
    assert all(map(processes._tracks_resources, left))


def test_a_finished_run_writes_nothing_and_is_read_back_once(tmp_path, monkeypatch):
    def files():
        found = (path for path in tmp_path.rglob("[a-z]*.*") if path.is_file())
        return {path: (path.stat().st_mtime_ns, path.stat().st_ino) for path in found}

    chaostsp.run_config(SMALL, out=tmp_path, jobs=1)
    before, reads, read_run = files(), [], results.read_run
    monkeypatch.setattr(results, "read_run", lambda folder: reads.append(1) or read_run(folder))
    chaostsp.run_config(SMALL, out=tmp_path, jobs=1)
    assert files() == before
    assert len(before) >= 4
    assert len(reads) == 1


@pytest.mark.parametrize("change", [{"trials": 6}, {"seed": 9}])
def test_a_file_that_is_open_elsewhere_is_named_and_costs_nothing(tmp_path, monkeypatch, change):
    def refusing(move):
        def moved(source, target):
            if summary in (source, target):
                raise PermissionError(13, "Access is denied")
            return move(source, target)

        return moved

    chaostsp.run_config(SMALL, out=tmp_path, jobs=1)
    summary = tmp_path / "runs" / "notebook" / "summary.csv"
    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    monkeypatch.setattr(Path, "rename", refusing(Path.rename))
    with pytest.warns(InputWarning) as caught:
        found = chaostsp.run_config(SMALL | change, out=tmp_path, jobs=1)
    assert any("summary.csv is out of date: Access is denied" in str(w.message) for w in caught)
    assert len(found) == (SMALL | change)["trials"]
    assert read_manifest(summary.parent)["complete"]


def test_only_a_timed_run_warns_of_numbas_fallback(tmp_path, monkeypatch, recwarn):
    monkeypatch.setattr("chaostsp.experiment.runner.USES_INTERNALS", False)
    chaostsp.run_config(SMALL, out=tmp_path, jobs=1)
    assert not recwarn.list
    with pytest.warns(InputWarning, match="`seconds` buy unequal work"):
        chaostsp.run_config(SMALL | {"name": "timed", "seconds": 0.01}, out=tmp_path, jobs=1)


def test_windows_classic_console_gets_no_escape_codes(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(output, "results_stream", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    for is_classic in (True, False):
        monkeypatch.setattr("rich.console.detect_legacy_windows", lambda is_so=is_classic: is_so)
        output.show([Sheet("title", ["a", "b"], [["1", "2"]])])
        assert ("\x1b" in terminal.getvalue()) != is_classic


UNGUARDED = """
import multiprocessing.context as context
import chaostsp
# This is the default from Python 3.14 on.
context._default_context._default_context = context._concrete_contexts["forkserver"]

def method(instance, seed):
    import multiprocessing
    with multiprocessing.Pool(1) as pool:
        return pool.map(abs, range(instance.size))

config = {"instance": "burma14", "algorithm": method, "trials": 1}
print(chaostsp.run_config(config, jobs=1).valid.item())
"""


@pytest.mark.skipif(not processes.LINUX, reason="only Linux forks its workers")
def test_a_script_without_a_main_guard_may_use_a_pool_in_its_method(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    ended = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, timeout=100, check=True
    )
    assert ended.stdout == b"True\n"


@pytest.mark.parametrize("command", [(), ("compare",), ("solve",)])
def test_the_help_shows_no_python_types(tmp_path, command):
    out, _ = program.chaostsp(tmp_path, *command, "--help")
    assert "--help" in out
    assert "<bool>" not in out
