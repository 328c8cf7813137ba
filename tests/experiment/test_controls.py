import json
import math
from dataclasses import replace

import pytest
import yaml

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.experiment.execution import exponents as exponents_module
from chaostsp.experiment.planning.config import load_config
from chaostsp.experiment.planning.plan import make_plan
from chaostsp.experiment.planning.python_values import config_from
from chaostsp.experiment.runner import Runner


@pytest.fixture
def plan(tmp_path):
    def conditions_of(others=None, **mine):
        arms = {"mine": {"controls": "auto", **mine}, **(others or {})}
        config = {"instance": "hopfield10", "trials": 7, "renumber": True, "arms": arms}
        (tmp_path / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        return make_plan(load_config(tmp_path / "config.yaml")).conditions

    return conditions_of


def test_a_source_gets_uniform_shuffled_and_iaaft_and_nothing_else_changes(plan):
    mine, *controls = plan(algorithm="ede", params={"F": 0.3}, margin=2)
    assert mine.ladder == {rung: f"mine, {rung}" for rung in ("uniform", "shuffled", "iaaft")}
    assert mine.control == "mine, uniform"
    assert [c.params["source"] for c in controls] == ["uniform", "shuffled(lozi)", "iaaft(lozi)"]
    for control in controls:
        assert control.params | {"source": "lozi"} == mine.params
        assert (control.trials, control.renumber, control.margin) == (7, True, 2)
        assert not control.ladder


@pytest.mark.parametrize(
    "algorithm",
    ["chaotic_2opt", "decaying_noise", "transient_chaos", "simplex_annealing", "chaotic_search"],
)
def test_chaotic_dynamics_gets_noise_and_its_twin(plan, algorithm):
    conditions = plan(algorithm=algorithm)
    assert [c.label for c in conditions][:3] == ["mine", "mine, noise", "mine, twin"]
    assert len({repr(c.params) for c in conditions}) == len(conditions)


def test_another_map_in_decaying_noise_is_a_source(plan):
    mine, *_ = plan(algorithm="decaying_noise", params={"source": "lozi"})
    assert list(mine.ladder) == ["uniform", "shuffled", "iaaft"]


def test_rungs_follow_a_sweep_and_skip_what_is_no_map(plan):
    conditions = plan(algorithm="ede", sweep={"source": ["uniform", "lozi"], "F": [0.1, 0.2]})
    points = {c.label: [d.point for d in conditions if d.label == c.label] for c in conditions}
    assert points["mine, uniform"] == [{"F": 0.1}, {"F": 0.2}]
    assert points["mine, iaaft"] == [{"F": F, "source": "iaaft(lozi)"} for F in (0.1, 0.2)]


def test_a_users_method_gets_the_ladder_of_its_default_source(plan, tmp_path):
    (tmp_path / "own.py").write_text(
        "def solve(instance, seed, source='logistic'):\n    return range(instance.size)\n"
    )
    _, *controls = plan(algorithm="own.py:solve")
    sources = [c.params["source"] for c in controls]
    assert sources == ["uniform", "shuffled(logistic)", "iaaft(logistic)"]


def test_an_arm_with_a_rungs_label_is_that_rung(plan):
    tuned = {"algorithm": "chaotic_2opt", "params": {"neuron": "random", "alpha": 0.025}}
    conditions = plan({"mine, noise": tuned | {"controls": "auto"}}, algorithm="chaotic_2opt")
    assert [c.label for c in conditions] == ["mine", "mine, twin", "mine, graded", "mine, noise"]
    assert conditions[-1].params["alpha"] == 0.025


@pytest.mark.parametrize(
    ("algorithm", "label", "params", "needed"),
    [
        ("ede", "mine, shuffled", {"source": "shuffled(henon)"}, r"shuffled\(lozi\)"),
        ("chaotic_2opt", "mine, twin", {}, "neuron: step"),
        ("chaotic_2opt", "mine, graded", {"epsilon": 0.01}, "neuron: graded"),
        ("decaying_noise", "mine, twin", {}, "a_start"),
    ],
)
def test_an_arm_that_only_has_a_rungs_label_is_refused(plan, algorithm, label, params, needed):
    with pytest.raises(InputError, match=needed):
        plan({label: {"algorithm": algorithm, "params": params}}, algorithm=algorithm)


@pytest.mark.parametrize(
    ("written", "untuned"),
    [
        ({}, ("noise", "twin", "graded")),
        ({"neuron": "step"}, ("noise", "twin", "graded")),
        ({"neuron": "step", "h": 1.3, "R": 1.95}, ("noise", "twin", "graded")),
        ({"neuron": "step", "h": 1.4}, ("noise", "graded")),
    ],
)
def test_a_rung_is_tuned_only_if_it_sets_a_value_that_it_would_not_have_had(plan, written, untuned):
    twin = {"mine, twin": {"algorithm": "chaotic_2opt", "params": written}} if written else {}
    assert plan(twin, algorithm="chaotic_2opt", params={"h": 1.3})[0].untuned == untuned


def test_a_written_rung_may_leave_uniform_to_the_default(plan):
    plain = {"mine, uniform": {"algorithm": "genetic"}}
    assert len(plan(plain, algorithm="genetic", params={"source": "tent"})) == 4


@pytest.mark.parametrize(
    ("algorithm", "params"),
    [
        ("two_opt", {}),
        ("genetic", {}),
        ("ede", {"source": "shuffled(lozi)"}),
        ("decaying_noise", {"source": "uniform"}),
        ("chaotic_2opt", {"neuron": "step"}),
        ("transient_chaos", {"dynamics": "noisy"}),
    ],
)
def test_an_arm_without_chaos_is_refused_at_its_line(plan, algorithm, params):
    with pytest.raises(InputError, match=r"line \d+: arms.mine: .*nothing chaotic"):
        plan(algorithm=algorithm, params=params)


TWO_SOURCES = """
from chaostsp.solvers.base.parameters import Source

def solve(instance, seed, start: Source = "tent", drive: Source | None = "logistic"):
    return range(instance.size)
"""


@pytest.fixture
def two_sources(tmp_path):
    (tmp_path / "wolf.py").write_text(TWO_SOURCES)
    return "wolf.py:solve"


def test_a_rung_replaces_every_source(plan, two_sources):
    """A control that still held one map would credit the chaos with nothing, or with noise."""
    _, *controls = plan(algorithm=two_sources, params={"start": "lozi"})
    assert [control.params for control in controls] == [
        {"start": "uniform", "drive": "uniform"},
        {"start": "shuffled(lozi)", "drive": "shuffled(logistic)"},
        {"start": "iaaft(lozi)", "drive": "iaaft(logistic)"},
    ]


def test_each_point_of_an_ablation_has_its_control(plan, two_sources):
    conditions = plan(algorithm=two_sources, sweep={"drive": ["lozi", "uniform", None]})
    drives = {
        c.label: [d.params["drive"] for d in conditions if d.label == c.label] for c in conditions
    }
    assert drives["mine, uniform"] == ["uniform", None]
    assert drives["mine, iaaft"] == ["iaaft(lozi)", "uniform", None]


def test_a_written_rung_that_keeps_a_default_map_is_refused(plan, two_sources):
    half = {"algorithm": two_sources, "params": {"start": "uniform"}}
    with pytest.raises(InputError, match="drive: uniform"):
        plan({"mine, uniform": half}, algorithm=two_sources)


def test_every_source_is_checked_for_chaos(plan, two_sources):
    with pytest.warns(InputWarning, match=r"r=3\.2"):
        plan(algorithm=two_sources, params={"drive": "logistic(r=3.2)"})


def test_a_rival_may_name_a_rung_as_its_control(plan):
    rival = {"algorithm": "two_opt", "control": "mine, uniform"}
    assert plan({"rival": rival}, algorithm="ede")[-1].control == "mine, uniform"


def test_an_arm_may_set_a_number_that_a_rung_sets(plan):
    mine, *_ = plan(algorithm="decaying_noise", params={"a_start": 3.4})
    assert list(mine.ladder) == ["noise", "twin"]


def test_exponents_are_stored_and_not_measured_again(tmp_path, two_sources, monkeypatch):
    arm = {"algorithm": f"{tmp_path}/{two_sources}", "controls": "auto"}
    config = {"instances": ["burma14", "eil51"], "trials": 1, "arms": {"mine": arm}}

    def exponents():
        run = Runner(tmp_path, jobs=1).run(make_plan(config_from(config, None)))
        return [group.lyapunov for group in run.groups]

    first = exponents()
    assert first == [pytest.approx(math.log(2), abs=0.01), None, None, None] * 2
    monkeypatch.setattr(exponents_module, "exponent_of", lambda condition: None)
    assert exponents() == first


@pytest.mark.filterwarnings("ignore::chaostsp.core.errors.InputWarning")
@pytest.mark.parametrize("change", ["our code", "the user's code", "no digest"])
def test_an_exponent_is_measured_again_by_other_code(tmp_path, two_sources, monkeypatch, change):
    arm = {"algorithm": f"{tmp_path}/{two_sources}", "controls": "auto"}
    config = {"instance": "burma14", "trials": 1, "arms": {"mine": arm}}

    def stored_after_measuring(exponent):
        monkeypatch.setattr(exponents_module, "exponent_of", lambda _: MeasuredExponent(exponent))
        return Runner(tmp_path, jobs=1).run(make_plan(config_from(config, None))).groups[0].lyapunov

    assert stored_after_measuring(1.0) == 1.0
    if change == "our code":
        monkeypatch.setattr(exponents_module, "fingerprint", lambda module: "edited")
    elif change == "the user's code":
        with (tmp_path / two_sources.partition(":")[0]).open("a") as file:
            file.write("\nEDITED = True\n")
    else:
        path = tmp_path / "runs" / "notebook" / "manifest.json"
        manifest = json.loads(path.read_text())
        for condition in manifest["conditions"]:
            del condition["lyapunov_code"]
        path.write_text(json.dumps(manifest))
    assert stored_after_measuring(2.0) == 2.0


def test_dynamics_is_measured_on_five_instances_from_the_smallest_to_the_largest(monkeypatch):
    sets = [{"generate": "uniform", "cities": n, "optimum": "unknown"} for n in range(18, 9, -1)]
    config = {"instances": sets, "algorithm": "transient_chaos", "controls": "auto"}
    conditions = make_plan(config_from(config, None)).conditions
    keyed = [replace(c, key=f"{c.label} {c.instance.size}") for c in conditions]
    monkeypatch.setattr(exponents_module, "exponent_of", lambda condition: -math.inf)
    labels = {condition.label for condition in conditions}
    expected = {f"{label} {size}" for label in labels for size in (10, 12, 14, 16, 18)}
    assert set(exponents_module.measure_exponents(keyed, {}, jobs=1)) == expected
