"""Whatever breaks a run, the same command ends with what an unbroken run gives."""

import os
import resource
import signal

import psutil
import pytest

from tests.program import chaostsp, finish, has_ended, start, stored, trials, wait_until

if os.name != "posix":
    pytest.skip("these tests send signals to groups of processes", allow_module_level=True)

REPLAYS = 2  # One trial is run again before stored ones are reused, and one after the run.
# Trials go on for as long as the file `hold` exists, so no test races with the run's end.
METHOD = """
import os, subprocess, time
import numpy as np

def solve(instance, seed):
    with open("calls", "a") as calls:
        print(seed, file=calls)
    if os.path.exists("hold") and os.path.getsize("calls") > 1500:
        subprocess.run("sleep 600 &", shell=True, start_new_session=True)  # hard to get hold of
        open("holding", "w").close()
    while os.path.exists("hold") and os.path.getsize("calls") > 1500:
        time.sleep(0.01)
    return np.random.default_rng(seed).permutation(instance.size)
"""
COMMAND = ("run", "a.yaml", "--jobs", 2)


def prepare(folder):
    (folder / "method.py").write_text(METHOD)
    (folder / "a.yaml").write_text("instance: lin318\nalgorithm: method.py:solve\ntrials: 400")
    return folder


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    chaostsp(folder := prepare(tmp_path_factory.mktemp("unbroken")), *COMMAND)
    return trials(folder, "a")


@pytest.fixture
def held(tmp_path):
    """Give a run that is held halfway, and its workers."""
    (prepare(tmp_path) / "hold").touch()
    process = start(tmp_path, *COMMAND, start_new_session=True)
    wait_until(lambda: stored(tmp_path, "a") and (tmp_path / "holding").exists())
    yield process, psutil.Process(process.pid).children()
    process.kill()


@pytest.mark.parametrize(
    ("send", "number", "code"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGKILL, -9),
        (os.kill, signal.SIGTERM, -15),
    ],
    ids=["Ctrl-C", "kill -9", "kill"],
)
def test_a_stopped_run_leaves_no_process_and_carries_on(
    tmp_path, held, unbroken, send, number, code
):
    process, workers = held
    helpers = [helper for worker in workers for helper in worker.children(recursive=True)]
    assert len(helpers) > len(workers)
    send(process.pid, number)
    finish(process, code)
    assert len(workers) == 2
    wait_until(lambda: all(has_ended(process.pid) for process in workers + helpers))
    kept = stored(tmp_path, "a")
    if number == signal.SIGINT:
        assert len(trials(tmp_path, "a")) == kept
    for name in ("hold", "calls"):
        (tmp_path / name).unlink()
    chaostsp(tmp_path, *COMMAND)
    assert kept > 0
    assert len((tmp_path / "calls").read_text().split()) == 400 - kept + REPLAYS
    assert trials(tmp_path, "a") == unbroken


def test_a_dead_worker_is_replaced(tmp_path, held, unbroken):
    process, workers = held
    workers[0].kill()
    (tmp_path / "hold").unlink()
    finish(process)
    assert trials(tmp_path, "a") == unbroken


def test_a_second_run_into_the_folder_waits_and_repeats_nothing(tmp_path, held, unbroken):
    second = start(tmp_path, *COMMAND)
    assert "waiting" in second.stderr.readline()
    (tmp_path / "hold").unlink()
    finish(held[0])
    finish(second)
    assert len((tmp_path / "calls").read_text().split()) == 400 + REPLAYS
    assert trials(tmp_path, "a") == unbroken


def test_a_full_disk_is_reported_and_survived(tmp_path, unbroken):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    _, err = chaostsp(prepare(tmp_path), *COMMAND, code=1, preexec_fn=limit_files)
    assert "run the same command again" in err
    assert 0 < stored(tmp_path, "a") < 400
    chaostsp(tmp_path, *COMMAND)
    assert trials(tmp_path, "a") == unbroken
