import signal
import sys
from pathlib import Path

import pytest

from chaostsp.cli.tune import tune
from chaostsp.core.errors import InputError
from chaostsp.experiment.planning.config import load_config
from tests.program import chaostsp, finish, rows, start, wait_until

METHOD = """
import time
from pathlib import Path

def solve(instance, seed, shift=5):
    with open("calls.txt", "a") as calls:
        print(shift, file=calls)
    while len(Path("calls.txt").read_text().split()) == 3:  # until it is interrupted
        time.sleep(0.01)
    rest = list(range(1, instance.size))
    return [0, *rest[shift:], *rest[:shift]]
"""
CONFIG = """# A comment that must stay
instance: eil51
algorithm: own.py:solve
tune: {shift: {low: 0, high: 40}}
"""


def test_an_interrupted_tuning_resumes_and_writes_the_best_point(tmp_path):
    (tmp_path / "own.py").write_text(METHOD)
    (tmp_path / "study.yaml").write_text(CONFIG)
    calls = tmp_path / "calls.txt"
    command = ("tune", "study.yaml", "--evaluations=6", "--trials=1", "--instances=gr4?")
    process = start(tmp_path, *command, "--write=study.yaml")
    wait_until(lambda: calls.exists() and len(calls.read_text().split()) == 3)
    process.send_signal(signal.SIGINT)
    assert "finished trials are stored" in finish(process, code=130)[1]
    assert (tmp_path / "study.yaml").read_text() == CONFIG

    out, _ = chaostsp(tmp_path, *command, "--write=study.yaml")
    assert len(calls.read_text().split()) == 6 + 2  # One was cut short, and one was replayed.
    evaluations = rows(tmp_path / "results/tuning/study/evaluations.csv")
    best = min(evaluations, key=lambda row: float(row["gap"]))
    shift = load_config(tmp_path / "study.yaml").top.params["shift"]
    assert best["params"] == f'{{"shift": {shift}}}'
    assert f"shift: {shift}" in out
    assert (tmp_path / "study.yaml").read_text().startswith("# A comment that must stay")
    assert (tmp_path / "study.yaml.1.bak").read_text() == CONFIG


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(InputError, match=r"optuna.*pip install"):
        tune("study.yaml", write=Path("tuned.yaml"))
