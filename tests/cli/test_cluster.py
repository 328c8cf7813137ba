"""Runs on a real Dask cluster, on loopback."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import dask
import pytest
from distributed import Client, LocalCluster, Status

from chaostsp import RunError, load_instance, run_config
from chaostsp.experiment.execution.batches import Batch
from chaostsp.experiment.execution.cluster import cluster_workers, connect
from chaostsp.experiment.execution.trials import MatrixCache, TrialRunner
from chaostsp.experiment.planning.plan import make_plan
from chaostsp.experiment.planning.python_values import config_from
from tests.program import ROOT, chaostsp, finish, has_ended, start, stored, trials, wait_until

PLUGINS = """
import os, time
import numpy as np

def tent(x):
    return 1.99 * min(x, 1 - x)

def slow(instance, seed):
    while os.path.exists("hold"):  # only in the folder of the worker that is to be killed
        with open("holding", "w") as file:
            print(os.getpid(), file=file)
        time.sleep(600)
    time.sleep(0.02)
    return np.random.default_rng(seed).permutation(instance.size)
"""
CONFIG = """
instances: [own.csv, att48]
trials: 10
arms:
  own method: {algorithm: "mine.py:slow"}
  own map: {algorithm: chaotic_pso, params: {source: "mine.py:tent", iterations: 2}}
  lanes: {algorithm: decaying_noise, instance: hopfield10, renumber: true}
"""
LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
SMALL = {"instance": "burma14", "algorithm": "two_opt", "trials": 2}


@pytest.fixture
def cluster(tmp_path):
    """Give a scheduler that cannot import chaostsp, and two workers, each in its own process."""

    def launch(name, program, *arguments):
        (tmp_path / name).mkdir()
        if program == "scheduler":  # its folder comes first on its path
            (tmp_path / name / "chaostsp.py").write_text("raise ImportError")
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        processes.append(
            subprocess.Popen(
                command + options, cwd=tmp_path / name, env=environment, stderr=subprocess.DEVNULL
            )
        )

    processes, card = [], tmp_path / "scheduler.json"
    try:
        launch("scheduler", "scheduler", "--port", "0", "--scheduler-file", str(card))
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        for name in ("survivor", "victim"):
            launch(name, "worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[-1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def local():
    """Give a cluster inside this process, whose one worker has two threads."""
    with (
        dask.config.set({"distributed.worker.memory.pause": False}),
        LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **LOOPBACK) as cluster,
    ):
        yield cluster


def leftovers(local):
    """Return the names of our plugins on the scheduler and its workers."""
    names = [*local.scheduler.plugins, *local.scheduler.worker_plugins]
    names += [name for worker in local.workers.values() for name in list(worker.plugins)]
    return [name for name in names if name.startswith("chaostsp")]


def pid_in(path):
    wait_until(lambda: path.exists() and path.read_text().endswith("\n"))
    return int(path.read_text())


def test_a_cluster_that_loses_a_worker_gives_the_same_trials(tmp_path, cluster):
    (address, victim), client = cluster, tmp_path / "client"
    client.mkdir()
    (client / "mine.py").write_text(PLUGINS)
    (client / "own.csv").write_text("x,y\n0,0\n0,1\n3,1\n1,0\n2,2\n")
    (client / "a.yaml").write_text(CONFIG)
    chaostsp(client, "run", "a.yaml", "--out", "local", "--jobs", 1)

    (tmp_path / "victim" / "hold").touch()
    run = start(client, "run", "a.yaml", "--scheduler", address)
    wait_until(lambda: stored(client, "a"))
    for name in ("mine.py", "own.csv"):
        (client / name).unlink()
    held = pid_in(tmp_path / "victim" / "holding")
    victim.kill()
    finish(run)
    assert trials(client, "a") == trials(client, "a", "local")
    wait_until(lambda: has_ended(held))


def test_a_trial_that_kills_its_process_fails_alone_and_costs_no_worker(tmp_path, local):
    """The worker is this very process, so the test would not survive otherwise."""

    def crashes(instance, seed, dies: bool = False):
        if dies:
            os._exit(3)
        return list(range(instance.size))

    config = SMALL | {"algorithm": crashes, "sweep": {"dies": [False, True]}, "trials": 1}
    with pytest.warns(UserWarning, match="failed"):
        frame = run_config(config, out=tmp_path, scheduler=local.scheduler_address)
    assert frame["valid"].tolist() == [True, False]
    assert "code 3" in frame["error"][1]


def test_dask_does_not_hand_a_dead_workers_batch_to_the_next(local, monkeypatch):
    """Left to itself, it lets one batch kill four workers before it tells the client."""
    started = []

    def run_until_the_worker_is_gone(runner, numbers):
        started.append(numbers)
        wait_until(lambda: not local.scheduler.workers)
        return []

    monkeypatch.setattr(TrialRunner, "run", run_until_the_worker_is_gone)
    conditions = make_plan(config_from(SMALL, None)).conditions
    with connect(local.scheduler_address) as client, cluster_workers(client, conditions) as workers:
        workers.submit([Batch(0, [0])])
        wait_until(lambda: started)
        [address] = local.scheduler.workers
        local.sync(local.scheduler.remove_worker, address, stimulus_id="died")
        ended = []
        wait_until(lambda: ended.extend(workers.collect()) or ended, seconds=60)
    assert [(end.trials, end.blames_batch) for end in ended] == [(None, False)]


def test_a_result_that_is_lost_with_its_worker_does_not_block_the_client(local):
    async def lose_the_worker(*_, **__):
        """Stand in for the scheduler's handler, at the moment that a result is asked for."""
        local.scheduler.handlers["gather"] = gather
        [address] = local.scheduler.workers
        await local.scheduler.remove_worker(address, stimulus_id="died")
        return await gather(*_, **__)

    gather = local.scheduler.handlers["gather"]
    local.scheduler.handlers["gather"] = lose_the_worker
    conditions = make_plan(config_from(SMALL, None)).conditions
    with connect(local.scheduler_address) as client, cluster_workers(client, conditions) as workers:
        workers.submit([Batch(0, [0])])
        ended = []
        wait_until(lambda: ended.extend(workers.collect()) or not local.scheduler.workers)
        assert ended + workers.collect() == []
        local.scale(2)
        wait_until(lambda: ended.extend(workers.collect()) or ended, seconds=60)
    assert [trial.trial for trial in ended[0].trials] == [0]


def test_a_killed_client_leaves_nothing_on_the_cluster(tmp_path, local):
    held = tmp_path / "held"
    (tmp_path / "mine.py").write_text(
        "import os, pathlib, time\n"
        "def solve(instance, seed):\n"
        f"    pathlib.Path({str(held)!r}).write_text(f'{{os.getpid()}}\\n')\n"
        "    time.sleep(600)\n"
    )
    arms = "{own: {algorithm: 'mine.py:solve'}, long: {algorithm: two_opt, seconds: 600}}"
    (tmp_path / "a.yaml").write_text(f"instance: burma14\ntrials: 1\narms: {arms}")
    run = start(tmp_path, "run", "a.yaml", "--scheduler", local.scheduler_address)
    pid = pid_in(held)
    assert leftovers(local)
    run.terminate()
    finish(run, -signal.SIGTERM)
    [worker] = local.workers.values()
    wait_until(lambda: not leftovers(local) and has_ended(pid) and not worker.active_threads, 60)


def test_a_run_leaves_the_caller_and_the_cluster_as_they_were(tmp_path, local, caplog):
    caplog.set_level(logging.WARNING, "distributed")
    stdout = sys.stdout
    run_config(SMALL | {"trials": 20}, out=tmp_path, scheduler=local.scheduler_address)
    assert logging.getLogger("distributed").level == logging.WARNING
    assert sys.stdout is stdout
    assert leftovers(local) == []


def test_a_worker_keeps_one_matrix_for_a_whole_sweep(tmp_path):
    def whose_matrix(instance, seed, point: int = 0):
        with Path(log).open("a") as file:
            print(instance.matrix.ctypes.data, file=file)
        return list(range(instance.size))

    log = str(tmp_path / "matrices")
    config = {"instance": "lin318", "algorithm": whose_matrix, "sweep": {"point": range(20)}}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **LOOPBACK) as local:
        run_config(config | {"trials": 1}, out=tmp_path, scheduler=local.scheduler_address)
    assert len(set(Path(log).read_text().split()[:20])) == 1  # A replay follows in a new process.


def test_a_run_stops_when_every_worker_is_paused(tmp_path, local, monkeypatch):
    [worker] = local.workers.values()
    worker.loop.add_callback(setattr, worker, "status", Status.paused)
    monkeypatch.setattr("chaostsp.experiment.execution.cluster.PAUSED_SECONDS", 0.1)
    with pytest.raises(RunError, match="--memory-limit"):
        run_config(SMALL, out=tmp_path, scheduler=local.scheduler_address)


def test_a_worker_drops_the_matrices_longest_unused():
    instances = [load_instance(name) for name in ("kroA100", "kroB100", "kroC100")]
    matrices = MatrixCache(limit=2 * 8 * 100**2)
    for k in (0, 1, 0, 2):
        matrices.make_room_for(instances[k])
        assert instances[k].matrix.shape == (100, 100)
    assert ["matrix" in vars(instance) for instance in instances] == [True, False, True]


def test_no_scheduler_at_the_address_is_reported(tmp_path):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        _, err = chaostsp(tmp_path, "run", "he_4city", "--scheduler", address, code=2)
    assert "no Dask scheduler answers" in err
    assert not list(tmp_path.iterdir())


def test_without_dask_the_remedy_is_given(tmp_path):
    (tmp_path / "distributed.py").write_text("raise ImportError")  # found before the real one
    _, err = chaostsp(tmp_path, "run", "he_4city", "--scheduler", "tcp://127.0.0.1:1", code=2)
    assert '".[dask]"' in err
