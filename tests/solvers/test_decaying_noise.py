from types import SimpleNamespace

import numpy as np
import pytest

from chaostsp.solvers.base.following import follow
from chaostsp.solvers.hopfield.decaying_noise import (
    SOLVER,
    DecayingNoiseParameters,
    solve_together,
)
from chaostsp.solvers.hopfield.net import energy
from chaostsp.tsp.loading import load_instance
from tests.builders import brute_force, random_points, trial
from tests.reference import decaying_noise as reference


def history(instance, params, seed):
    trial = SOLVER.follow(instance, params, seed, None)
    found = follow(trial, instance.length, most_rows=10**6, measures=False)
    return SimpleNamespace(
        v=found.outputs.reshape(-1, instance.size, instance.size),
        continuous_energy=found.watched["energy"],
        discrete_energy=found.watched["discrete energy"],
    )


def logit(v):
    return np.log(v / (1 - v))


def noise_of(seed=1, **values):
    """z[sweep, neuron], read back from a net that has no other input."""
    params = DecayingNoiseParameters(A=0, B=0, gamma=1, epsilon=1, **values)
    v = history(random_points(12), params, seed).v
    return logit(v).reshape(len(v), -1) + (1 - 1 / params.a0)


@pytest.mark.parametrize("noise", ["shared", "per_neuron"])
@pytest.mark.parametrize("beta2", [None, 0.2])
def test_kernel_follows_its_reference(noise, beta2):
    instance = load_instance("hopfield10")
    values = {"noise": noise, "beta": 0.03, "beta2": beta2, "scale": 1.1, "A": 0.9, "B": 1.2}
    params = DecayingNoiseParameters(sweeps=60, **values)
    v, ni = reference.run(instance, params, 5)
    np.testing.assert_allclose(history(instance, params, 5).v[-1], v, rtol=1e-6)
    assert trial("decaying_noise", instance, 5, sweeps=60, **values).iterations == ni


def test_eq_11_descends_eq_7_with_its_squares_made_linear():
    """Eqs. 8–10 write v for v², which adds A Σ v(1 − v) to the energy."""
    instance, h, A, B = random_points(5), 1e-6, 0.7, 1.3
    params = DecayingNoiseParameters(A=A, B=B, gamma=0, epsilon=0.02, scale=1, sweeps=300)
    v = history(instance, params, 1).v[-1]  # a fixed point
    nudges = h * np.eye(25).reshape(25, 5, 5)
    d = instance.matrix
    slope = [(energy(d, v + e, A, B) - energy(d, v - e, A, B)) / (2 * h) for e in nudges]
    inputs = logit(v) * params.epsilon / params.alpha
    np.testing.assert_allclose(inputs, -np.reshape(slope, (5, 5)) + A * (2 * v - 1), atol=1e-6)


@pytest.mark.parametrize(
    ("beta", "gamma", "printed"),
    [(0.1, 0.1, 19), (0.015, 0.1, 80), (0.003, 0.1, 350), (0.015, 1.0, 175), (0.015, 0.45, 119)],
)
def test_shared_noise_gives_the_cells_of_tables_1_and_2(beta, gamma, printed):
    instance = load_instance("hopfield10")
    params = DecayingNoiseParameters(beta=beta, gamma=gamma, scale=1)
    for tour, ni in solve_together([instance] * 32, params, range(32)):
        assert instance.length(tour) == pytest.approx(2.690671)
        assert ni == pytest.approx(printed, rel=0.02)


def test_noise_per_neuron_mostly_misses_the_optimum():
    instance = load_instance("hopfield10")
    params = DecayingNoiseParameters(noise="per_neuron", scale=1)
    tours = [tour for tour, _ in solve_together([instance] * 64, params, range(64))]
    assert 0 < sum(tour is not None and instance.length(tour) < 2.7 for tour in tours) < 20


def test_four_cities_end_with_the_optimum_as_their_discrete_energy():
    instance = load_instance("hopfield4")
    record = history(instance, DecayingNoiseParameters(beta=0.003, scale=1), 1)
    assert record.v.shape == (1200, 4, 4)
    assert record.discrete_energy[-1] == pytest.approx(brute_force(instance))
    assert np.ptp(record.continuous_energy[-50:]) < 0.01 < np.ptp(record.continuous_energy[:50])


def test_the_second_rate_takes_over_below_three():
    one, two = (noise_of(beta=0.01, beta2=beta2, sweeps=200)[:, 0] for beta2 in (None, 0.1))
    np.testing.assert_array_equal(one[:100], two[:100])  # a is 3 after 103 sweeps
    assert abs(two[-1] - 0.6) < 1e-4 < abs(one[-1] - 0.6)


def test_the_control_fills_the_envelope_of_the_map_and_dies_out_with_it():
    chaotic, control = (noise_of(noise="per_neuron", source=s) for s in ("logistic", "uniform"))
    for extreme in (np.min, np.max):
        np.testing.assert_allclose(extreme(control[3:], 1), extreme(chaotic[3:], 1), atol=0.08)
    assert np.ptp(control[-1]) < 1e-9
    assert abs(np.corrcoef(control[5], control[6])[0, 1]) < 0.25


def test_the_shared_control_is_one_number_a_sweep_that_depends_on_the_seed():
    first, second = (noise_of(seed, source="uniform", sweeps=20) for seed in (1, 2))
    assert not np.ptp(first, axis=1).any()
    assert (first[1:] != second[1:]).all()


def test_a_random_start_gives_each_seed_its_own_shared_orbit():
    first, second = (noise_of(seed, z_start="random", sweeps=5) for seed in (1, 2))
    assert not np.ptp(first, axis=1).any()
    assert (first != second).all()
    assert first[1, 0] == pytest.approx(3.9 * first[0, 0] * (1 - first[0, 0]))
