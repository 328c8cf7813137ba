"""The examples that put a map into a library run, and draw from nothing but their sources."""

import multiprocessing
import random
import runpy

import numpy as np
import pytest

from chaostsp import load_instance, run_config
from chaostsp.chaos.generator import SourceGenerator
from tests.program import ROOT

EXAMPLES = ROOT / "examples"
SMALL = {"instances": ["burma14"], "trials": 1, "max_evaluations": 100}


@pytest.mark.filterwarnings("error::chaostsp.core.errors.InputWarning")
@pytest.mark.parametrize(
    ("config", "arms"),
    [("example_wolf", 8), (EXAMPLES / "pymoo_ga.yaml", 5), (EXAMPLES / "libraries.yaml", 8)],
)
def test_every_arm_of_an_example_finds_its_own_tour_within_the_budget(tmp_path, config, arms):
    """A warning would say that an arm does not repeat, or draws numbers from elsewhere."""
    multiprocessing.set_start_method(None, force=True)  # scikit-opt sets it when it is imported.
    trials = run_config(config, overrides=SMALL, out=tmp_path, jobs=1)
    assert list(trials["error"]) == [""] * arms
    assert list(trials["evaluations"]) == [100] * arms
    assert trials["tour"].nunique() > arms / 2


def test_pymoo_draws_from_no_other_generator(monkeypatch):
    """pymoo makes a new, unseeded generator for any operator that is not handed one."""
    solve = runpy.run_path(ROOT / "examples" / "pymoo_ga.py")["solve"]
    seeds = []
    default_rng = np.random.default_rng
    monkeypatch.setattr(np.random, "default_rng", lambda s=None: seeds.append(s) or default_rng(s))
    monkeypatch.setattr(type(instance := load_instance("burma14")), "evaluations_left", 300)
    global_states = repr((random.getstate(), np.random.get_state()))

    tours = [solve(instance, 1, source).tolist() for source in ("lozi", "lozi", "shuffled(lozi)")]

    assert [type(seed) for seed in seeds] == [SourceGenerator] * 3
    assert repr((random.getstate(), np.random.get_state())) == global_states
    assert tours[0] == tours[1] != tours[2]
