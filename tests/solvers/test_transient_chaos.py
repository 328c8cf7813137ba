import numpy as np
import pytest

from chaostsp.solvers.base.monitor import new_monitor
from chaostsp.solvers.hopfield.transient_chaos import (
    TransientChaosParameters,
    final_net,
    solve_together,
)
from chaostsp.tsp.loading import load_instance
from tests.builders import brute_force, random_points, trial
from tests.reference import transient_chaos as reference


def outputs(seeds=(1,), **values):
    instances = [load_instance("hopfield10")] * len(seeds)
    return final_net(instances, TransientChaosParameters(scale=1, **values), seeds, new_monitor()).v


def test_kernel_follows_its_reference_until_chaos_parts_them():
    instance = load_instance("hopfield10")
    params = TransientChaosParameters(beta=0.02, scale=1.1, W2=1.2, sweeps=25)
    x, ni = reference.run(instance, params, 5)
    net = final_net([instance], params, [5], new_monitor())
    np.testing.assert_allclose(net.v[..., 0], x, rtol=1e-5)
    assert net.ni[0] == ni


@pytest.mark.parametrize(("beta", "printed"), [(0.015, 81), (0.005, 234), (0.003, 398)])
def test_ten_cities_give_the_cells_of_table_4(beta, printed):
    instance, params = load_instance("hopfield10"), TransientChaosParameters(beta=beta, scale=1)
    tours, counts = zip(*solve_together([instance] * 128, params, range(128)), strict=True)
    assert sum(tour is not None and instance.length(tour) < 2.7 for tour in tours) >= 122
    assert np.mean(counts) == pytest.approx(printed, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_defaults_come_close_to_brute_force(seed):
    instance = random_points(7, seed)
    assert instance.length(trial("transient_chaos", instance).tour) < 1.05 * brute_force(instance)


def test_a_lanes_outputs_have_the_same_bits_in_any_company():
    alone = outputs([17], sweeps=300)[..., 0]
    np.testing.assert_array_equal(outputs(range(32), sweeps=300)[..., 17], alone)


@pytest.mark.parametrize(("dynamics", "rests"), [("chaotic", False), ("noisy", True)])
def test_without_decay_or_noise_only_the_control_comes_to_rest(dynamics, rests):
    values = {"dynamics": dynamics, "noise_level": 0, "beta": 1e-15}
    change = outputs(sweeps=3001, **values) - outputs(sweeps=3000, **values)
    assert (np.abs(change).max() < 1e-6) == rests


def test_the_control_differs_by_its_cap_and_its_noise_alone():
    chaotic, uncapped = outputs(sweeps=50), {"dynamics": "noisy", "stable_z": 1, "sweeps": 50}
    np.testing.assert_array_equal(outputs(noise_level=0, **uncapped), chaotic)
    assert not np.array_equal(outputs(**uncapped), chaotic)
