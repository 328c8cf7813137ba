"""What a run shows while it goes on, and when it is interrupted."""

import os
import signal
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

from chaostsp import run_config
from chaostsp.experiment.execution.batches import Backlog, EndedBatch, TimeLeft, run_backlogs
from chaostsp.experiment.execution.record import Trial
from chaostsp.experiment.planning.plan import make_plan
from chaostsp.experiment.planning.python_values import config_from
from chaostsp.reporting import progress
from tests.program import stored_column, wait_until

SMALL = {"instance": "burma14", "algorithm": "two_opt", "trials": 5}


def test_a_notebook_shows_one_bar_that_fills(tmp_path, monkeypatch):
    def display(contents, raw, display_id):
        bars.append([contents])
        return SimpleNamespace(update=lambda contents, raw: bars[-1].append(contents))

    bars = []
    ipython = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    run_config(SMALL, out=tmp_path, jobs=1)
    [bar] = bars
    assert 'value="0" max="5"' in bar[0]["text/html"]
    assert 'value="5" max="5"' in bar[-1]["text/html"]


def test_a_script_whose_output_is_no_terminal_shows_nothing(tmp_path, capfd, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")  # which makes rich take any file for a terminal
    run_config(SMALL, out=tmp_path, jobs=1)
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(os.name != "posix", reason="on Windows, os.kill ends the process")
def test_an_interrupt_is_one_line_and_keeps_the_finished_trials(tmp_path):
    def interrupts_its_second_trial(instance, seed):
        if (tmp_path / "first").exists():
            wait_until(lambda: stored_column(tmp_path, "trial"))
            os.kill(caller, signal.SIGINT)
            time.sleep(600)
        (tmp_path / "first").touch()
        return list(range(instance.size))

    caller = os.getpid()
    with pytest.raises(KeyboardInterrupt, match="kept") as interrupt:
        run_config(SMALL | {"algorithm": interrupts_its_second_trial}, out=tmp_path, jobs=1)
    assert interrupt.value._render_traceback_() == [str(interrupt.value)]
    assert interrupt.value.__context__ is None
    assert len(interrupt.traceback) <= 3
    assert stored_column(tmp_path, "trial") == [0]


@pytest.mark.parametrize("trials", [1, 20])
def test_the_time_left_is_right_although_arms_differ_a_thousandfold(trials):
    """The dear arm comes first and has few trials, so the mean of all trials would mislead."""
    cost = {"dear": 10.0, "cheap": 0.01}
    arms = {
        label: {"instance": {"generate": "uniform", "cities": n, "count": k, "optimum": "unknown"}}
        for label, n, k in [("dear", 6, 20), ("cheap", 5, 200)]
    }
    config = config_from({"algorithm": "two_opt", "trials": trials, "arms": arms}, None)
    backlogs = [Backlog(one, np.arange(trials)) for one in make_plan(config).conditions]
    time_left, running, estimates, now = TimeLeft(backlogs), [], {}, 30.0

    def collect():
        batch = running.pop()
        seconds = cost[backlogs[batch.condition].condition.label]
        return [EndedBatch(batch, [Trial(n, 0, seconds=seconds) for n in batch.numbers])]

    def receive(condition, finished):
        nonlocal now
        now += 2 * sum(trial.seconds for trial in finished)  # The worker has half a core.
        estimates[now] = time_left.after(condition, finished, now)

    worker = SimpleNamespace(
        size=1, batch_seconds=0, room=lambda: 1 - len(running), submit=running.extend
    )
    worker.collect = collect
    run_backlogs(backlogs, worker, receive)
    given = {at: left for at, left in estimates.items() if left is not None}
    assert min(estimates) < min(given) < now / 4
    assert list(given.values()) == pytest.approx([now - at for at in given], abs=0.01)


@pytest.mark.parametrize(
    ("left", "ending"),
    [(None, " 9"), (40.2, " 40 s left"), (1200, " 20 min left"), (9000, " 2 h 30 min left")],
)
def test_a_line_gives_the_time_left_in_a_fitting_unit_if_known(capsys, monkeypatch, left, ending):
    monkeypatch.setattr(progress, "_LOG_SECONDS", -1)
    with progress.log_lines("run", 0, 9) as advance:
        advance(1, left)
    assert capsys.readouterr().err.endswith(ending + "\n")
