"""Budgets of time. The bounds are on processor time, so a busy machine does not upset them."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time

import numba
import numpy as np
import pytest

from chaostsp import load_instance, run_config, solve
from chaostsp.analysis.importing.options import Options
from chaostsp.core.errors import InputWarning
from chaostsp.experiment.execution.record import NO_TOUR_WITHIN_BUDGET
from chaostsp.experiment.storage.results import open_run
from chaostsp.experiment.storage.rows import open_frame
from chaostsp.solvers.registry import ALGORITHMS, find_solver
from tests.program import chaostsp, stored_column

SECONDS = 0.15


def guesses(instance, seed):
    """Yield ever more rarely, and reuse one array for all the tours, as users' methods do."""
    rng = np.random.default_rng(seed)
    tour = np.arange(instance.size)
    best = np.inf
    while True:
        rng.shuffle(tour)
        if instance.length(tour) < best:
            best = instance.length(tour)
            yield tour


def one_guess(instance, seed):
    return np.random.default_rng(seed).permutation(instance.size)


def spins(instance, seed):
    yield list(range(instance.size))
    while True:
        try:  # noqa: SIM105
            sum(range(100))
        except Exception:
            pass


def sleeps(instance, seed):
    yield list(range(instance.size))
    time.sleep(1000)


def holds_the_gil(instance, seed):
    @numba.njit
    def forever(x):
        while x[0] >= 0:
            x[0] = (x[0] + 1) % 1000

    yield list(range(instance.size))
    forever(np.zeros(1))


def never_answers(instance, seed):
    while True:
        pass


def timed(folder, **keys):
    config = {"instance": "eil51", "seconds": SECONDS, "trials": 1} | keys
    return run_config(config, out=folder, jobs=1)


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, guesses, one_guess])
def test_a_trial_uses_its_budget_and_can_be_repeated_from_its_record(tmp_path, algorithm):
    instance = "hopfield10" if algorithm in ALGORITHMS[1:4] else "eil51"
    [trial] = timed(tmp_path, algorithm=algorithm, instance=instance).itertuples()
    assert SECONDS <= trial.seconds < 2 * SECONDS
    [replay] = stored_column(tmp_path, "replay")
    assert solve(instance, algorithm, **json.loads(replay)).length == trial.length


def test_the_recorded_command_repeats_a_renumbered_trial(tmp_path):
    keys = {"algorithm": "simulated_annealing", "params": {"hot": 0.3}, "renumber": True}
    [trial] = timed(tmp_path, instance="lin105", **keys).itertuples()
    tour = json.loads(chaostsp(tmp_path, *shlex.split(trial.repeat)[1:], "--json")[0])["tour"]
    assert " ".join(map(str, tour)) in f"{trial.tour} {trial.tour}"


def test_annealing_fits_its_schedule_unless_the_user_has_set_it(tmp_path):
    arms = {"fitted": {}, "set": {"params": {"sweeps": 10**6}}}
    trials = timed(tmp_path, instance="kroA200", algorithm="simulated_annealing", arms=arms)
    fitted, still_hot = trials["length"] / load_instance("kroA200").optimum
    assert fitted < 1.15 < still_hot


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_schedule_can_be_shortest_or_longest(algorithm):
    solver = find_solver(algorithm)
    for length in (1, 10**12) if solver.schedule else ():
        assert solver.parameters(**solver.schedule.of_length(length))


def test_timed_trials_resume_and_another_budget_makes_them_stale(tmp_path):
    first = timed(tmp_path, algorithm="two_opt")
    assert timed(tmp_path, algorithm="two_opt", trials=2)[:1].equals(first)
    with pytest.warns(UserWarning, match="superseded|seconds"):
        assert timed(tmp_path, algorithm="two_opt", seconds=0.05)["steps"][0] > 0


@pytest.mark.parametrize("algorithm", ["two_opt", guesses, spins])
def test_the_system_agrees_that_a_trial_keeps_to_its_budget(tmp_path, algorithm):
    """The recorded time comes from our own stopwatch, so it cannot vouch for itself."""
    solve("eil51", algorithm, steps=1)  # compiles
    before = sum(os.times()[2:4])
    timed(tmp_path, algorithm=algorithm)
    assert SECONDS - 0.02 <= sum(os.times()[2:4]) - before < 5 * SECONDS


@pytest.mark.parametrize("method", [spins, holds_the_gil])
def test_a_method_that_stops_yielding_is_stopped_with_its_tour(tmp_path, method):
    [trial] = timed(tmp_path, algorithm=method).itertuples()
    assert trial.tour.startswith("1 2 3")
    assert SECONDS <= trial.seconds < 2 * SECONDS


def test_a_method_that_only_waits_is_not_passed_off_as_quick(tmp_path, monkeypatch):
    """It may wait for a server, whose processor time nobody here can measure."""
    monkeypatch.setattr("chaostsp.experiment.execution.timing._LEAST_IDLE_SECONDS", 0.0)
    with pytest.warns(InputWarning, match="elapsed"):
        [trial] = timed(tmp_path, algorithm=sleeps).itertuples()
    assert trial.tour.startswith("1 2 3")
    assert trial.seconds >= SECONDS
    assert stored_column(tmp_path, "clock") == ["elapsed"]


@pytest.mark.parametrize(
    ("algorithm", "seconds", "clock"),
    [
        ("two_opt", None, "processor"),
        ("two_opt", 0.01, "processor"),
        (one_guess, None, "elapsed"),
        (one_guess, 0.05, "processor"),
    ],
)
def test_a_trial_records_which_clock_timed_it(tmp_path, algorithm, seconds, clock):
    timed(tmp_path, algorithm=algorithm, seconds=seconds)
    assert stored_column(tmp_path, "clock") == [clock]


def test_solve_stops_a_method_that_stops_yielding():
    assert solve("eil51", spins, seconds=0.05).tour[:3] == [1, 2, 3]


def test_the_check_of_a_stored_timed_trial_has_a_deadline_too(tmp_path, monkeypatch):
    """After an upgrade the trial is replayed by steps, which this method then never makes."""

    def answers_only_once(instance, seed):
        if (tmp_path / "tried").exists():
            never_answers(instance, seed)
        (tmp_path / "tried").touch()
        yield list(range(instance.size))
        never_answers(instance, seed)

    assert timed(tmp_path, algorithm=answers_only_once, seconds=0.05)["valid"][0]
    monkeypatch.setattr("chaostsp.experiment.storage.reuse.code_digest", lambda algorithm: "new")
    monkeypatch.setattr("chaostsp.experiment.execution.trials._LEAST_REPLAY_SECONDS", 0.0)
    with pytest.warns(InputWarning):
        assert not timed(tmp_path, algorithm=answers_only_once, seconds=0.05)["valid"][0]


def test_a_trial_with_no_tour_in_time_is_a_result_that_a_rerun_keeps(tmp_path):
    """Running it again would replace an arm's slow trials by lucky ones."""

    def slow_only_once(instance, seed):
        if not (tmp_path / "tried").exists():
            (tmp_path / "tried").touch()
            never_answers(instance, seed)
        return list(range(instance.size))

    for _ in range(2):
        with pytest.warns(InputWarning, match="`yield`") as caught:
            trials = timed(tmp_path, algorithm=slow_only_once, seconds=0.05, trials=2)
        assert len(caught) == 1
        assert list(trials["valid"]) == [False, True]
    assert list(trials["error"]) == [NO_TOUR_WITHIN_BUDGET, ""]
    assert not open_run(tmp_path / "runs" / "notebook").failures()
    assert not open_frame(trials, Options(), print).failures()


@pytest.mark.parametrize("algorithm", [guesses, "two_opt", "simulated_annealing"])
def test_a_curve_falls_to_the_trials_length_within_its_time(tmp_path, algorithm):
    [trial] = timed(tmp_path, algorithm=algorithm).itertuples()
    [curve] = open_run(tmp_path / "runs" / "notebook").groups[0].curves(1)
    seconds, lengths = curve.T
    assert len(curve) > 2
    assert (np.diff(seconds) >= 0).all()
    assert (np.diff(lengths) < 0).all()
    assert seconds[-1] <= trial.seconds
    assert lengths[-1] == pytest.approx(trial.length)


def test_without_a_budget_a_generator_runs_to_its_end_and_its_best_counts():
    def three(instance, seed):
        yield [0, 2, 1, 3]
        yield [0, 1, 2, 3]
        yield [0, 1, 3, 2]

    assert solve({"x": [0, 3, 3, 0], "y": [0, 0, 4, 4]}, three).length == 14


def test_ctrl_c_in_a_users_method_keeps_its_best_tour():
    def interrupted(instance, seed):
        yield list(range(instance.size))
        signal.raise_signal(signal.SIGINT)

    solution = solve("eil51", interrupted)
    assert (solution.interrupted, solution.tour[:2]) == (True, [1, 2])


def test_several_jobs_keep_the_best_and_repeat():
    alone = solve("kroA100", "two_opt")
    together = solve("kroA100", "two_opt", jobs=6)
    assert together.length < alone.length
    assert solve("kroA100", "two_opt", jobs=6).tour == together.tour
    assert solve("kroA100", "two_opt", **together.repeat).tour == together.tour


def test_a_timed_search_ends_while_a_debugger_traces_it():
    """Debuggers and coverage tools trace every thread, the search's own included."""
    script = (
        "import threading, chaostsp\n"
        "threading.settrace(lambda *event: None)\n"
        "method = lambda instance, seed: list(range(instance.size))\n"
        "print(chaostsp.solve('eil51', method, seconds=0.05).length)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert float(done.stdout) == 1308
