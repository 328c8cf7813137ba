import math

import numpy as np
import pytest

from chaostsp import load_instance
from chaostsp.solvers.chaotic_2opt import SOLVER
from chaostsp.solvers.chaotic_2opt.lyapunov import log_growth
from tests.reference import chaotic_2opt as reference


def exponent(**values):
    return SOLVER.lyapunov(load_instance("eil51"), SOLVER.parameters(**values), 1).value


def growth_between_two_trajectories(instance, params, iterations, distance=1e-10):
    """Benettin's method on the reference: the second copy is pulled back after each iteration."""
    first, second = (reference.Reference(instance, params, 1) for _ in range(2))
    direction = 1.0 - np.eye(instance.size)
    for _ in range(iterations):
        second.state[:] = first.state + distance * direction
        second.sums[:] = second.state[0].sum(axis=1), second.state[0].sum(axis=0)
        first.step()
        second.step()
        assert first.order.tolist() == second.order.tolist()
        difference = (second.state - first.state) * (1.0 - np.eye(instance.size))
        size = abs(difference).max()
        direction = difference / size
        yield math.log(size / distance)


@pytest.mark.parametrize(
    "values",
    [{}, {"k_m": 0.2, "k_s": 0.3}, {"neuron": "step"}, {"neuron": "random", "epsilon": 0.005}],
)
def test_the_tangent_grows_as_the_distance_between_two_nearby_trajectories(values):
    instance = load_instance("eil51")
    params = SOLVER.parameters(**values)
    expected = list(growth_between_two_trajectories(instance, params, 200))
    assert log_growth(instance, params, 1, 200).mean() == pytest.approx(np.mean(expected), abs=0.01)


def test_the_chaotic_neuron_is_chaotic_and_its_controls_are_not():
    assert exponent() > 0.1
    assert exponent(**SOLVER.controls["twin"]) == pytest.approx(math.log(0.955))
    assert exponent(**SOLVER.controls["noise"]) < -1


def test_a_wide_sigmoid_is_not_chaotic():
    assert exponent(epsilon=0.02) < 0


def test_a_net_that_forgets_a_difference_at_once_has_an_exponent_of_minus_infinity():
    assert exponent(neuron="step", k_r=0) == -math.inf


@pytest.mark.parametrize("alpha", [0.01, 0.0115, 0.025])
def test_the_graded_neuron_is_not_chaotic_whatever_alpha_the_chaotic_one_has(alpha):
    """Otherwise the control could not tell the chaos from the graded output."""
    assert exponent(alpha=alpha, iterations=400) > 0.03
    assert exponent(alpha=alpha, iterations=400, neuron="graded") < 0


def test_a_graded_neuron_takes_a_width_of_its_own_as_it_is_and_may_then_be_chaotic():
    narrow = {"iterations": 400, "neuron": "graded", "graded_epsilon": 0.00075}
    assert exponent(**narrow) == exponent(iterations=400) > 0.03
    assert exponent(**narrow | {"graded_epsilon": 0.0012}) != exponent(
        iterations=400, neuron="graded", epsilon=0.0012
    )
