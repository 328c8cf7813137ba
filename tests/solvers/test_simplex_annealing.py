import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chaostsp.solvers.base.following import follow
from chaostsp.solvers.base.monitor import new_monitor, steps_taken
from chaostsp.solvers.simplex.annealing import SimplexParameters, SimplexTrial, orbit, solve
from chaostsp.tsp.loading import load_instance
from tests.builders import brute_force, from_points, is_tour, trial
from tests.reference import simplex_annealing as reference


def passing_points(instance, params, seed):
    trial = SimplexTrial(instance, params, seed)
    trial.shows_candidate = True
    found = follow(trial, instance.length, most_rows=10**6, measures=False)
    shape = (-1, instance.size, instance.size)
    return SimpleNamespace(delta_t=found.watched["ΔT"], x=found.outputs.reshape(shape))


def lengths(trials, **values):
    """The lengths of the trials that end on a tour."""
    instance = load_instance("simplex5")
    ends = (trial("simplex_annealing", instance, seed, scale=1, **values) for seed in range(trials))
    return np.array([instance.length(tour) for tour, _ in ends if tour is not None])


@pytest.mark.parametrize(
    ("schedule", "restart"), [("classical", False), ("hybrid", False), ("hybrid", True)]
)
def test_annealing_follows_its_reference_until_chaos_parts_them(schedule, restart):
    instance = load_instance("simplex5")
    params = SimplexParameters(
        schedule=schedule, restart=restart, scale=1, delta_t0=0.1, C1=2, C2=5
    )
    (x,) = orbit(instance, params, 0.0, 3, steps=0)
    steps = itertools.islice(reference.anneal(instance.matrix, x, params), 25)
    delta_t, passed = zip(*steps, strict=True)
    passage = passing_points(instance, params, 3)
    np.testing.assert_allclose(passage.delta_t[:25], delta_t)
    np.testing.assert_allclose(passage.x[:25], passed, atol=1e-6)


def test_classical_annealing_takes_twenty_steps_at_each_of_a_hundred_temperatures():
    passage = passing_points(load_instance("simplex5"), SimplexParameters(schedule="classical"), 1)
    np.testing.assert_allclose(passage.delta_t, np.repeat(np.arange(100, 0, -1) * 1.6e-3, 20))


def test_the_outcome_is_the_last_read_out_and_the_step_that_made_it():
    instance, params = load_instance("simplex5"), SimplexParameters(scale=1)
    read_outs = passing_points(instance, params, 1).x.argmax(axis=1)
    tour, last_change = solve(instance, params, 1, new_monitor())
    assert (read_outs[last_change:] == tour).all()
    assert (read_outs[last_change - 1] != tour).any()


def test_the_amended_hybrid_ends_on_a_tour_and_a_fifth_of_the_time_on_the_best():
    found = lengths(200)
    assert len(found) == 200
    assert found.min() == pytest.approx(brute_force(load_instance("simplex5")))
    assert np.mean(found < 26.64) == pytest.approx(0.208, abs=0.08)


@pytest.mark.parametrize("schedule", ["classical", "hybrid"])
def test_as_printed_it_hardly_ever_ends_on_a_tour(schedule):
    assert len(lengths(40, schedule=schedule, log_floor=0, restart=False)) <= 2


def test_the_control_differs_by_its_cap_and_its_noise_alone():
    def passed(**values):
        return passing_points(load_instance("simplex5"), SimplexParameters(**values), 1).x

    uncapped = {"dynamics": "noisy", "stable_delta_t": 1}
    np.testing.assert_array_equal(passed(noise_level=0, **uncapped), passed())
    assert not np.array_equal(passed(**uncapped), passed())


def test_the_control_is_no_straw_man():
    assert np.mean(lengths(60, dynamics="noisy") < 26.64) > 0.3


def test_the_default_scale_makes_the_unit_immaterial():
    points = load_instance("hopfield10").coordinates
    small, large = (trial("simplex_annealing", from_points(points * u)) for u in (2**-20, 2**20))
    assert sorted(small.tour) == list(range(10))
    assert small.tour.tolist() == large.tour.tolist()


def test_a_monitor_stops_an_endless_schedule():
    monitor = new_monitor(limit=30)
    solve(load_instance("simplex5"), SimplexParameters(coolings=10**12), 1, monitor)
    assert steps_taken(monitor) == 30


@pytest.mark.filterwarnings("error")
@settings(deadline=None, max_examples=150, derandomize=True)
@given(
    points=st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=1, max_size=5),
    schedule=st.sampled_from(["classical", "hybrid"]),
    dynamics=st.sampled_from(["chaotic", "noisy"]),
    sizes=st.dictionaries(
        st.sampled_from(["scale", "A", "B", "delta_t0", "T", "noise_level"]),
        st.floats(0, exclude_min=True, allow_infinity=False),
    ),
)
def test_tiny_instances_and_extreme_values_give_a_tour_or_none(points, schedule, dynamics, sizes):
    instance, choices = from_points(points), {"schedule": schedule, "dynamics": dynamics}
    tour = trial("simplex_annealing", instance, coolings=5, **choices, **sizes).tour
    assert tour is None or is_tour(tour, instance)
