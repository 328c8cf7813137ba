"""Simulations of what differs on Windows, on network disks and in a terminal."""

import errno
import shlex
import sys
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chaostsp import run_config, solve
from chaostsp.core.text import shell_command
from chaostsp.experiment.execution import batches, pool
from chaostsp.reporting.solution_text import solution_record, solution_text
from tests.program import chaostsp, trials

SMALL = {"instance": "burma14", "algorithm": "two_opt", "trials": 12}


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    command = ("table", "he-1", "--published", "--format", "csv")
    assert "β" in chaostsp(tmp_path, *command, env={"PYTHONIOENCODING": "cp1252"})[0]


def test_on_windows_a_command_has_double_quotes(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = ["solve", r"C:\my data\a.csv", r"C:\b.csv", "--set=source=logistic(r=3.9)", "a&b"]
    expected = r'solve "C:\my data\a.csv" C:\b.csv "--set=source=logistic(r=3.9)" "a&b"'
    assert shell_command(words) == expected


def test_no_wait_covers_more_pipes_than_windows_allows(tmp_path, monkeypatch):
    def limited_wait(pipes, timeout):
        assert len(pipes) <= 2
        return real_wait(pipes, timeout)

    real_wait = pool.wait
    monkeypatch.setattr(pool, "wait", limited_wait)
    monkeypatch.setattr(pool, "MAX_WAITED", 2)
    assert len(run_config(SMALL, out=tmp_path, jobs=5)) == 12


@pytest.mark.filterwarnings("ignore:flock")
def test_a_disk_without_flock_is_no_obstacle(tmp_path, monkeypatch):
    def no_flock(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_flock)
    assert len(run_config(SMALL, out=tmp_path, jobs=1)) == 12


def test_a_plugin_with_parallel_loops_runs(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import numba, numpy as np\n"
        "@numba.njit(parallel=True)\n"
        "def count(n):\n"
        "    tour = np.empty(n, np.int64)\n"
        "    for k in numba.prange(n): tour[k] = k\n"
        "    return tour\n"
        "count(3)\n"
        "def solve(instance, seed): return count(instance.size)\n"
    )
    (tmp_path / "a.yaml").write_text("instance: burma14\nalgorithm: mine.py:solve\ntrials: 2")
    chaostsp(tmp_path, "run", "a.yaml", "--jobs", 1)
    assert [row["valid"] for row in trials(tmp_path, "a")] == ["True", "True"]


def test_a_run_that_stops_advancing_says_why(tmp_path, monkeypatch, caplog):
    def slow(instance, seed):
        time.sleep(0.6)
        return list(range(instance.size))

    monkeypatch.setattr(batches, "STALL_SECONDS", 0.1)
    with caplog.at_level("INFO", "chaostsp"):
        run_config(
            {"instance": "burma14", "arms": {"mine": {"algorithm": slow}}, "trials": 1},
            out=tmp_path,
        )
    assert "mine on burma14" in caplog.text


@given(width=st.integers(50, 120))
def test_a_terminal_breaks_no_city_number_and_no_word_of_the_command(width):
    solution = solve("lin105", "two_opt")
    words = ["chaostsp", "solve", "my cities.csv", *(f"--set=parameter{k}=1" for k in range(9))]
    text = solution_text(solution_record(solution, "two_opt", 1, words, 14000.0), words, width)
    assert max(map(len, text.splitlines())) <= width
    tour = text.split("\ntour")[1].split("\nlength")[0]
    assert list(map(int, tour.split())) == solution.tour
    assert shlex.split(text.split("\nrepeat")[1].replace("\\\n", "")) == words
