import math

import numpy as np
import pytest

from chaostsp.solvers.base.annealed_nets import largest_exponent
from chaostsp.solvers.registry import find_solver
from chaostsp.tsp.loading import load_instance


class NoisyLine:
    """x ← slope × heat × x + noise, whose exponent is log(slope × heat) whatever the noise."""

    def __init__(self, slope):
        self.slope = slope
        self.x = np.zeros(1)
        self.rng = np.random.default_rng(1)

    def state(self):
        return self.x.copy()

    def set_state(self, state):
        self.x = state

    def step(self, heat):
        self.x = self.slope * heat * self.x + self.rng.random()


def exponent(algorithm, instance, **values):
    solver = find_solver(algorithm)
    return solver.lyapunov(load_instance(instance), solver.parameters(scale=1, **values), 1).value


def test_noise_is_not_taken_for_chaos():
    assert largest_exponent(lambda: NoisyLine(0.5)).value == pytest.approx(math.log(0.5), abs=1e-6)


def test_a_difference_that_vanishes_has_no_finite_exponent():
    assert largest_exponent(lambda: NoisyLine(0.0)).value == -math.inf


def test_a_net_driven_by_the_full_logistic_map_has_the_maps_exponent():
    measured = exponent("decaying_noise", "hopfield10", a_start=4, z_start="random")
    assert measured == pytest.approx(math.log(2), abs=0.03)


@pytest.mark.parametrize(
    ("algorithm", "instance"),
    [
        ("decaying_noise", "hopfield10"),
        ("transient_chaos", "hopfield10"),
        ("simplex_annealing", "simplex5"),
    ],
)
def test_each_method_is_chaotic_and_its_twin_is_not(algorithm, instance):
    twin = find_solver(algorithm).controls["twin"]
    assert exponent(algorithm, instance) > 0.1
    assert exponent(algorithm, instance, **twin) < 0.01
