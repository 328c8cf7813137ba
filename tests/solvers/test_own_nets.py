"""A user's `Net` gets a result, an exponent, controls and a verdict, and its mistakes are named."""

import math

import numpy as np
import pytest

import chaostsp
from chaostsp.nets.chen_aihara import ChenAihara
from chaostsp.nets.hasegawa import Hasegawa
from chaostsp.solvers.registry import find_solver
from chaostsp.solvers.user_method import user_solver

pytestmark = pytest.mark.filterwarnings("ignore::chaostsp.core.errors.InputWarning")
CITIES = chaostsp.load_instance("hopfield10")


class Logistic(chaostsp.Net):
    """Its tour turns round at step 30 and back at step 50, so the last answer is not the best."""

    controls = {"noise": {"a": 2.5, "noise": 0.01}, "twin": {"a": 2.5}}  # noqa: RUF012

    def __init__(self, instance, seed, a=4.0, noise=0.0, steps: int = 2000):
        self.a, self.noise, self.steps, self.t = a, noise, steps, 0
        self.rng = np.random.default_rng(seed)
        self.state = self.rng.uniform(0.1, 0.9, 1)

    def step(self):
        self.state = self.a * self.state * (1 - self.state) + self.noise * self.draw()
        self.t += 1

    def draw(self):
        return self.rng.uniform(-1, 1)

    def tour(self):
        return np.arange(10) if 30 <= self.t < 50 else [5, 0, 6, 1, 7, 2, 8, 3, 9, 4]


class WithGlobalNoise(Logistic):
    def draw(self):
        return np.random.uniform(-1, 1)


class Henon(Logistic):
    """It keeps half of its state outside `state`, and its noise enters no derivative but x's."""

    def step(self):
        x, y = self.state[0], getattr(self, "y", 0.0)
        self.state[0], self.y = 1 - 1.4 * x * x + y, 0.3 * x


class NoisyTent(Logistic):
    """The slope is `a` everywhere, so the exponent is ln a whatever the noise does."""

    def step(self):
        self.state = (self.a * self.state + self.noise * self.draw()) % 1


def exponent(net, instance=CITIES, **params):
    solver = user_solver(net)
    return solver.lyapunov(instance, solver.parameters(**params), 1)


@pytest.mark.parametrize(
    ("net", "params", "known", "motion"),
    [
        (Logistic, {}, math.log(2), "chaotic"),
        (Logistic, {"a": 2.5}, math.log(0.5), "regular"),
        (Logistic, {"a": 3.2}, math.log(0.16) / 2, "regular"),
        (Logistic, {"a": 2.5, "noise": 0.01}, math.log(0.5), "regular"),
        (WithGlobalNoise, {"a": 2.5, "noise": 0.01}, math.log(0.5), "regular"),
        (NoisyTent, {"a": 1.7, "noise": 0.1}, math.log(1.7), "chaotic"),
        (NoisyTent, {"a": 1.0, "noise": 0.1}, 0.0, "regular"),
        (Henon, {}, 0.419, "chaotic"),
    ],
)
def test_the_exponent_of_a_known_system(net, params, known, motion):
    found = exponent(net, **params)
    assert found.value == pytest.approx(known, abs=0.02)
    assert found.motion == motion


@pytest.mark.parametrize(("net", "name"), [(ChenAihara, "gr17"), (Hasegawa, "eil51")])
def test_a_shipped_net_is_chaotic_and_its_controls_are_not(net, name):
    instance = chaostsp.load_instance(name)
    assert exponent(net, instance).motion == "chaotic"
    for params in net.controls.values():
        assert exponent(net, instance, **params).motion == "regular", params


def test_a_copy_that_follows_the_tour_gives_the_exponent_of_the_tangent():
    from tests.reference.chaotic_2opt import Reference

    instance, solver = chaostsp.load_instance("eil51"), find_solver("chaotic_2opt")
    params = solver.parameters(iterations=1000)

    class Plain(Reference):
        controls = {}  # noqa: RUF012

        def __init__(self, instance, seed):
            super().__init__(instance, params, seed)

    expected = solver.lyapunov(instance, params, 1).value
    assert exponent(Plain, instance).value == pytest.approx(expected, abs=0.03)


def test_the_result_is_the_last_answer_and_the_step_that_gave_it():
    solution = chaostsp.solve(CITIES, Logistic, params={"steps": 80})
    assert (solution.iterations, solution.steps) == (50, 80)
    assert solution.length == CITIES.length([5, 0, 6, 1, 7, 2, 8, 3, 9, 4])
    assert chaostsp.solve(CITIES, Logistic, steps=40).length == CITIES.length(range(10))


def test_a_budget_ends_a_net_with_the_answer_that_it_has():
    timed = chaostsp.solve(CITIES, Logistic, params={"steps": 10**12}, seconds=0.2)
    assert timed.order is not None
    counted = chaostsp.solve(CITIES, Hasegawa, max_evaluations=1000)
    assert (counted.steps, counted.evaluations) == (11, 990)


def test_a_net_gets_its_controls_its_exponents_and_a_verdict(tmp_path):
    arm = {"algorithm": Logistic, "params": {"steps": 400}, "controls": "auto"}
    config = {"instance": "hopfield10", "trials": 12, "arms": {"mine": arm}}
    trials = chaostsp.run_config(config, out=tmp_path, jobs=1)
    assert set(trials.label) == {"mine", "mine, noise", "mine, twin"}
    (verdict,) = chaostsp.causes(trials).to_dict("records")
    assert verdict["lyapunov"] == pytest.approx(math.log(2), abs=0.05)
    assert "is not needed" in verdict["sentence"]


@pytest.mark.parametrize("auto", [{}, {"controls": "auto"}])
def test_controls_that_are_written_by_hand_make_a_ladder_for_any_method(tmp_path, auto):
    arms = {
        "mine": {"algorithm": "two_opt", **auto},
        "mine, noise": {"algorithm": "simulated_annealing"},
        "mine, twin": {"algorithm": "genetic"},
    }
    config = {"instance": "hopfield10", "trials": 6, "max_evaluations": 500, "arms": arms}
    trials = chaostsp.run_config(config, out=tmp_path, jobs=1)
    assert chaostsp.causes(trials).arm.tolist() == ["mine"]
    assert len(chaostsp.compare(trials)) == 3


GOOD = """import numpy as np
import chaostsp
class Mine(chaostsp.Net):
    def __init__(self, instance, seed, z=1.0):
        self.steps = 5
        self.state = np.zeros(3)
    def step(self):
        self.state += 1
    def tour(self):
        return np.arange(10)
    def watch(self):
        return {"z": 1.0}
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "change"),
    [
        ("(chaostsp.Net)", "", 4, "class Mine(chaostsp.Net)"),
        ("self.steps", "steps", 4, "set `self.steps`"),
        ("np.zeros(3)", "[0.0, 0.0]", 4, "one array of floats"),
        ("np.zeros(3)", "np.zeros(3, int)", 4, "one array of floats"),
        ("instance, seed, z=1.0", "instance", 4, "def __init__(self, instance, seed"),
        ("def step(self)", "def step(self, t)", 7, "def step(self):"),
        ("def tour", "def result", 4, "add `def tour(self):`"),
        ("self.state += 1", "return self.state + 1", 7, "store the new state"),
        ("self.state += 1", "self.y += 1", 8, "no attribute 'y'"),
        ("np.arange(10)", "np.zeros(10, int)", 9, "Return None while"),
        ('{"z": 1.0}', '{"z": self.state}', 11, "single numbers by name"),
        ("Net):", "Net):\n    controls = {'noisy': {}}", 5, "the keys noise and twin"),
        ("Net):", "Net):\n    controls = {'noise': {'y': 1}, 'twin': {}}", 5, "an argument of"),
    ],
)
def test_a_mistake_gets_its_line_and_the_change_to_make(tmp_path, old, new, line, change):
    (tmp_path / "net.py").write_text(GOOD.replace(old, new))
    with pytest.raises((chaostsp.InputError, chaostsp.RunError)) as raised:
        chaostsp.trace(CITIES, f"{tmp_path / 'net.py'}:Mine")
    assert f"(net.py, line {line})" in str(raised.value)
    assert change in str(raised.value)
