import json
import os
import socket
import subprocess
import sys

import pytest
from distributed import Client

from tests.program import ROOT, chaostsp, finish, start, stored, trials, wait_until

PLUGINS = """
import os, time
import numpy as np

def tent(x):
    return 1.99 * min(x, 1 - x)

def slow(instance, seed):
    while os.path.exists("hold"):  # only in the folder of the worker that is to be killed
        open("holding", "w").close()
        time.sleep(0.01)
    time.sleep(0.02)
    return np.random.default_rng(seed).permutation(instance.size)
"""
CONFIG = """
instances: [own.csv, att48]
trials: 40
arms:
  own method: {algorithm: "mine.py:slow"}
  own map: {algorithm: chaotic_pso, params: {source: "mine.py:tent", iterations: 2}}
  lanes: {algorithm: decaying_noise, instance: hopfield10, renumber: true}
"""


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each in a folder of its own."""

    def launch(name, program, *arguments):
        (tmp_path / name).mkdir()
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


def test_a_cluster_that_loses_a_worker_gives_the_same_trials(tmp_path, cluster):
    (address, victim), client = cluster, tmp_path / "client"
    client.mkdir()
    (client / "mine.py").write_text(PLUGINS)
    (client / "own.csv").write_text("x,y\n0,0\n0,1\n3,1\n1,0\n2,2\n")
    (client / "a.yaml").write_text(CONFIG)
    chaostsp(client, "run", "a.yaml", "--out", "local")

    (tmp_path / "victim" / "hold").touch()
    run = start(client, "run", "a.yaml", "--scheduler", address)
    wait_until(lambda: stored(client, "a"))
    for name in ("mine.py", "own.csv"):
        (client / name).unlink()
    wait_until((tmp_path / "victim" / "holding").exists)
    victim.kill()
    finish(run)
    assert trials(client, "a") == trials(client, "a", "local")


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
