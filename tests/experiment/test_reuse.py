"""Stored trials outlive an upgrade, and never a change that alters them.

`every_method/` was written by release 0.1.0 and `release_0_2/` by 0.2.0. Neither is regenerated.
"""

import dataclasses
import re
import shutil
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import pytest

from chaostsp import run_config
from chaostsp.core.plugins import Plugin
from chaostsp.experiment.storage import reuse
from chaostsp.experiment.storage.old_versions import doubt_about
from chaostsp.experiment.storage.origin import Origin
from chaostsp.solvers.baselines import two_opt
from chaostsp.solvers.registry import find_solver
from tests.program import chaostsp, rows

KEPT = Path(__file__).with_name("every_method")


def restore(kept, place):
    """Copy a release's config and plugins to a place, and return its rebuilt run folder."""
    shutil.copytree(kept, place, dirs_exist_ok=True)
    folder = place / "results" / "runs" / kept.name
    folder.mkdir(parents=True)
    shutil.copy(kept / "manifest.json", folder)
    with closing(sqlite3.connect(folder / "trials.sqlite")) as store:
        store.executescript((kept / "trials.sql").read_text())
    return folder


@pytest.mark.filterwarnings("ignore::chaostsp.core.errors.InputWarning")
def test_trials_of_0_2_are_reused_unless_they_may_be_wrong(tmp_path):
    """0.2.0 ran v1's helper for v2, and did not seed the generator that `unseeded` draws from."""
    kept = KEPT.with_name("release_0_2")
    folder = restore(kept, tmp_path)

    def run():
        run_config(tmp_path / "release_0_2.yaml", out=tmp_path / "results", jobs=1)
        return rows(folder / "trials.csv")

    after = run()
    pairs = list(zip(rows(kept / "trials.csv"), after, strict=True))
    run_again = {old["label"] for old, new in pairs if not old.items() <= new.items()}
    assert run_again == {"v1", "v2", "unseeded"}
    assert {old["label"] for old, new in pairs if old["tour"] != new["tour"]} == {"v2"}
    assert run() == after


@pytest.mark.filterwarnings("ignore::chaostsp.core.errors.InputWarning")
@pytest.mark.parametrize("was_retried", [False, True])
def test_a_timeout_of_0_2_stays_unless_that_version_ran_trials_again(tmp_path, was_retried):
    """Its reruns replaced timeouts by lucky tours, and a store does not say which ones."""
    (tmp_path / "own.py").write_text("def solve(instance, seed):\n    return list(range(14))\n")
    config = {"instance": "burma14", "algorithm": f"{tmp_path}/own.py:solve", "seconds": 0.02}
    run_config(config | {"trials": 1}, out=tmp_path, jobs=1)
    with closing(sqlite3.connect(tmp_path / "runs" / "notebook" / "trials.sqlite")) as store, store:
        error = "the method gave no tour within its budget. Have it `yield` one early."
        store.execute("UPDATE trials SET length = NULL, error = ?", [error])
        store.execute("UPDATE origins SET json = json_remove(json, '$.before_0_3')")
        if was_retried:
            store.execute("INSERT OR REPLACE INTO trials SELECT * FROM trials")
    [valid] = run_config(config | {"trials": 1}, out=tmp_path, jobs=1)["valid"]
    assert valid == was_retried


@pytest.mark.parametrize(
    ("own", "rival", "seconds", "doubted"),
    [
        ("np.random.default_rng(seed).random()", "", None, False),
        ("from numpy.random import shuffle", "", None, True),
        ("import subprocess", "", None, False),
        ("import subprocess", "", 1.0, True),
        ("# an ant system", "import subprocess", 1.0, False),
        ("pass", "import threading", 1.0, True),
        ("pass", "instance.capped_matrix[0] = 0", None, True),
    ],
)
def test_which_old_trials_are_doubted(own, rival, seconds, doubted):
    plugins = [Plugin("own.py:f", own), Plugin("rival.py:f", rival)]
    old = Origin("eil51", "", None, "own.py:f", {}, False, 1, {}, seconds)
    assert bool(doubt_about(old, plugins[:1], plugins)) == doubted
    assert not doubt_about(dataclasses.replace(old, before_0_3=False), plugins[:1], plugins)


@pytest.mark.parametrize(
    ("text", "is_stale"),
    [("", False), ("import helper", True), ("KEY = id(None)", True), ("import pickle", True)],
)
def test_trials_that_0_3_may_have_stored_wrongly_go_stale_once(run, tmp_path, text, is_stale):
    (tmp_path / "helper.py").write_text("K = 1")
    (tmp_path / "own.py").write_text(f"{text}\ndef solve(instance, seed): return range(51)")
    method = f"{tmp_path}/own.py:solve"
    before, _ = run(algorithm=method)
    with closing(sqlite3.connect(tmp_path / "runs" / "notebook" / "trials.sqlite")) as store, store:
        store.execute("UPDATE origins SET json = json_remove(json, '$.before_0_4', '$.repeats')")
    after, said = run(algorithm=method)
    assert ("0.3.0 may have stored them wrongly" in said) == is_stale != after.equals(before)
    assert run(algorithm=method)[0].equals(after)


def test_a_folder_of_the_first_release_is_reused_for_every_method(tmp_path):
    released = restore(KEPT, tmp_path)
    _, err = chaostsp(tmp_path, "run", "every_method.yaml")
    before = rows(KEPT / "trials.csv")
    assert len({row["algorithm"] for row in before}) == 14
    for old, new in zip(before, rows(released / "trials.csv"), strict=True):
        if old["label"] == "own" or find_solver(old["algorithm"]).revision == 1:
            assert old.items() <= new.items()  # with the same seconds, so it did not run again
        else:
            assert f"{old['algorithm']} is at revision" in err
            assert old["seconds"] != new["seconds"]
    assert chaostsp(tmp_path, "run", "every_method.yaml")[1] == ""


@pytest.fixture
def run(tmp_path):
    """Runs a small config, and returns its trials and what was said about stale ones."""

    def run(**keys):
        config = {"instance": "eil51", "algorithm": "two_opt", "trials": 6} | keys
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            trials = run_config(config, out=tmp_path, jobs=1)
        return trials, " ".join(str(warning.message) for warning in said)

    return run


def edit_source(monkeypatch, **changes):
    monkeypatch.setattr(reuse, "code_digest", lambda algorithm: "edited")
    monkeypatch.setattr(two_opt, "SOLVER", dataclasses.replace(two_opt.SOLVER, **changes))


@pytest.mark.parametrize("budget", [{}, {"seconds": 0.02, "renumber": True}])
def test_an_edit_and_a_new_parameter_that_alter_nothing_keep_the_trials(run, monkeypatch, budget):
    class Wider(two_opt.SOLVER.parameters):
        new: int = 3

    before, _ = run(**budget)
    edit_source(monkeypatch, parameters=Wider)
    after, said = run(**budget)
    assert after.equals(before)
    assert "stale" not in said


def test_an_edit_that_alters_trials_is_found_without_a_new_revision(run, monkeypatch):
    before, _ = run()
    solve = two_opt.SOLVER.solve
    with monkeypatch.context() as edited:
        edit_source(edited, solve=lambda i, params, seed, m: solve(i, params, seed + 1, m))
        after, said = run()
    assert set(after["tour"]).isdisjoint(before["tour"])
    assert re.search("two_opt.*eil51.*stale.*code", said)
    assert run()[0].equals(before)


def test_a_change_that_one_sample_finds_counts_for_the_methods_other_trials(run, monkeypatch):
    before, _ = run(instance=["eil51", "att48"])
    solve = two_opt.SOLVER.solve
    last = before["seed"].iloc[-1]

    def changed(instance, params, seed, monitor):
        return solve(instance, params, seed + (instance.size == 51 or seed == last), monitor)

    edit_source(monkeypatch, solve=changed)
    assert run(instance=["eil51", "att48"])[0]["tour"].iloc[-1] != before["tour"].iloc[-1]


def test_a_new_revision_makes_trials_stale(run, monkeypatch):
    run()
    edit_source(monkeypatch, revision=7)
    assert "revision 7" in run()[1]


def peeks(instance, seed):
    return list(range(instance.size))[:: 1 if instance.optimum > 400 else -1]


@pytest.mark.parametrize(
    ("method", "stale"),
    [
        ({}, False),
        ({"algorithm": "chaotic_2opt", "params": {"iterations": 3}}, False),
        ({"algorithm": "chaotic_2opt", "params": {"iterations": 3, "stop_at_optimum": True}}, True),
        ({"algorithm": peeks}, True),
    ],
)
def test_the_optimum_matters_only_to_a_method_that_uses_it(run, method, stale):
    before, _ = run(**method)
    after, said = run(instance={"name": "eil51", "optimum": 400}, **method)
    assert after.equals(before) != stale
    assert ("the input changed" in said) == stale


@pytest.mark.parametrize("inside", [True, False], ids=["inside a function", "at the top"])
def test_editing_a_helper_makes_trials_stale_within_one_session(run, tmp_path, inside):
    helper = f"helper_{inside}"
    top, body = ("", f"from {helper} import STEP; ") if inside else (f"from {helper} import *", "")
    method = f"{top}\ndef solve(instance, seed): {body}return list(range(instance.size))[::STEP]"
    (tmp_path / "mine.py").write_text(method)
    for step, first in (("+1", "1 2"), ("-1", "51 50")):
        (tmp_path / f"{helper}.py").write_text(f"STEP = {step}")
        trials, said = run(algorithm=f"{tmp_path}/mine.py:solve")
        assert trials["tour"][0].startswith(first)
    assert "edited" in said
