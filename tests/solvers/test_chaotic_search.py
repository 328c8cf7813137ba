"""The solver as its users see it."""

import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from chaostsp.solvers.base.monitor import new_monitor, steps_taken, stop, trace
from chaostsp.solvers.chaotic_search import SOLVER, crossover
from chaostsp.solvers.chaotic_search.crossover import run_generation
from chaostsp.solvers.chaotic_search.episodes import run_episodes
from chaostsp.tsp.loading import load_instance
from chaostsp.tsp.metrics import METRICS
from tests.builders import (
    brute_force,
    from_matrix,
    from_points,
    is_tour,
    random_asymmetric,
    random_points,
)


def search(instance, seed=1, limit=None, **params):
    monitor = new_monitor(limit)
    return SOLVER.solve(instance, SOLVER.parameters(**params), seed, monitor), monitor


def length_found(instance, **settings):
    outcome, _ = search(instance, **settings)
    assert is_tour(outcome.tour, instance)
    return instance.length(outcome.tour)


def weights(size, seed=0):
    return np.random.default_rng(seed).random((size, size))


@pytest.mark.parametrize("build", [random_points, random_asymmetric])
@pytest.mark.parametrize("size", range(1, 9))
def test_finds_the_optimum_of_tiny_instances(build, size):
    for seed in range(3):
        instance = build(size, seed)
        assert length_found(instance) == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("metric", METRICS)
def test_finds_the_optimum_under_every_metric(metric):
    points = np.random.default_rng(1).uniform(-80, 80, (7, METRICS[metric].dimensions))
    instance = from_points(points, metric)
    assert length_found(instance) == pytest.approx(brute_force(instance))


@pytest.mark.parametrize("neuron", ["chaotic", "random", "step"])
@pytest.mark.parametrize("name", ["burma14", "att48", "kroA100", "lin318", "ry48p", "ftv170"])
def test_defaults_come_close_to_known_optima(name, neuron):
    instance = load_instance(name)
    allowed = 1.003
    assert length_found(instance, neuron=neuron, stop_at_optimum=True) <= allowed * instance.optimum


def test_neurons_that_never_fire_improve_nothing():
    instance = load_instance("lin318")
    silent = {"theta": -100.0, "k": 0.0, "beta_start": 1e6, "beta_end": 1e6}
    assert length_found(instance, sweeps=3) < length_found(instance, sweeps=3, **silent)


@pytest.mark.parametrize(
    ("points", "optimum"),
    [
        ([(3, 4)] * 60, 0),
        ([(k * 7 % 61, 0) for k in range(61)], 120),
        ([(0, 0), (0, 1), (1, 1), (1, 0)] * 30, 4),
        ([(x, y) for x in range(8) for y in range(8)], 64),
    ],
    ids=["one place", "collinear", "duplicates", "grid"],
)
def test_solves_degenerate_points(points, optimum):
    assert length_found(from_points(points)) == pytest.approx(optimum)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(
    "change",
    [
        lambda w: 0 * w,
        lambda w: -w,
        lambda w: w - 0.5,
        lambda w: 1e15 * w,
        lambda w: 1e-300 * w,
        lambda w: np.where(w > 0.8, 1e15, w),
    ],
    ids=["zero", "negative", "mixed", "huge", "tiny", "forbidden edges"],
)
def test_solves_extreme_distances(change, symmetric):
    w = weights(8)
    instance = from_matrix(change((w + w.T) / 2 if symmetric else w))
    assert length_found(instance) == pytest.approx(brute_force(instance), rel=1e-9, abs=0)


@given(
    build=st.sampled_from([random_points, random_asymmetric]),
    size=st.integers(1, 40),
    params=st.fixed_dictionaries(
        {
            "neuron": st.sampled_from(["chaotic", "random", "step"]),
            "k": st.floats(0, 1),
            "theta": st.floats(-1e6, 1e6),
            "epsilon": st.floats(1e-9, 1e6),
            "episode": st.integers(1, 200),
            "neighbours": st.integers(3, 32),
            "depth": st.integers(1, 50),
            "population": st.integers(0, 6),
        }
        | dict.fromkeys(("noise", "alpha", "beta_start", "beta_end", "slack"), st.floats(0, 1e6))
    ),
)
def test_any_parameters_give_a_tour_of_the_reported_length(build, size, params):
    instance = build(size)
    outcome, monitor = search(instance, sweeps=3, **params)
    assert is_tour(outcome.tour, instance)
    assert trace(monitor)[-1] == pytest.approx((outcome.iterations, instance.length(outcome.tour)))


@pytest.mark.parametrize("bad", [{"sweeps": 0}, {"epsilon": 0.0}, {"neighbours": 2}, {"k": 1.5}])
def test_refuses_parameters_out_of_bounds(bad):
    with pytest.raises(ValidationError):
        SOLVER.parameters(**bad)


def test_reported_lengths_never_rise():
    lengths = [length for _, length in trace(search(random_points(400), sweeps=7)[1])]
    assert len(lengths) > 1
    assert lengths == sorted(lengths, reverse=True)


@pytest.mark.parametrize("limit", [0, 1, 100, 5_000])
def test_a_small_instance_has_a_good_tour_however_early_the_stop(limit):
    instance = load_instance("lin318")
    assert length_found(instance, limit=limit) < 1.05 * instance.optimum


@pytest.mark.parametrize("limit", [0, 3, 10, 1_000])
def test_a_large_instance_can_be_stopped_while_it_is_prepared(limit):
    assert length_found(random_points(9_000), limit=limit) < 100  # a random tour measures 4,700


def test_the_steps_taken_repeat_a_run_that_another_thread_stopped():
    instance, monitor, outcomes = random_points(500), new_monitor(), []
    params = SOLVER.parameters(**SOLVER.open_ended)
    thread = threading.Thread(
        target=lambda: outcomes.append(SOLVER.solve(instance, params, 1, monitor))
    )
    thread.start()
    while thread.is_alive() and steps_taken(monitor) < 30_000:
        thread.join(0.001)
    stop(monitor)
    thread.join()
    again, _ = search(instance, limit=steps_taken(monitor), **SOLVER.open_ended)
    assert np.array_equal(again.tour, outcomes[0].tour)
    assert again.iterations == outcomes[0].iterations


def test_an_open_ended_search_of_a_tiny_instance_ends_by_itself():
    _, monitor = search(random_points(12), limit=10**7, **SOLVER.open_ended)
    assert steps_taken(monitor) < 10**6


def test_the_optimum_is_used_only_when_asked_for():
    instance = load_instance("kroA100")
    blind = steps_taken(search(replace(instance, optimum=None))[1])
    assert steps_taken(search(instance)[1]) == blind
    assert steps_taken(search(instance, stop_at_optimum=True)[1]) < blind


def test_noise_matters_to_the_control_only_and_refractoriness_to_the_chaotic_neuron_only():
    def steps(**params):
        return steps_taken(search(random_points(80), sweeps=2, **params)[1])

    assert steps() == steps(noise=3.0) != steps(alpha=2.0)
    random = {"neuron": "random"}
    assert steps(**random) == steps(**random, alpha=2.0) != steps(**random, noise=3.0)


def test_points_need_no_distance_matrix():
    search(random_points(20))  # compile first
    instance = random_points(20_000)
    tracemalloc.start()
    search(instance, limit=5_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000 * instance.size


def test_every_kind_of_instance_shares_one_compiled_search():
    frozen = from_matrix(np.asfortranarray(weights(20)))
    frozen.weights.flags.writeable = False
    for instance in (random_points(20), load_instance("burma14"), frozen):
        search(instance, sweeps=1)
    chaotic = [types for types in run_episodes.signatures if str(types[4]) == "none"]
    assert len(chaotic) == len(run_generation.signatures) == 1


@pytest.mark.parametrize("symmetric", [True, False])
def test_finds_a_tour_among_missing_roads(symmetric):
    rng = np.random.default_rng(0)
    ring = rng.permutation(60)
    w = np.where(rng.random((60, 60)) < 0.03, rng.random((60, 60)), np.inf)
    w[ring, np.roll(ring, -1)] = 1
    np.fill_diagonal(w, 0)
    assert length_found(from_matrix(np.minimum(w, w.T) if symmetric else w), sweeps=7) <= 60


def test_reduced_costs_lead_to_the_optimum_of_a_stacker_crane_instance():
    instance = load_instance("rbg323")
    assert length_found(instance, stop_at_optimum=True) == instance.optimum


def test_crossover_finds_what_the_sweeps_alone_miss():
    instance = load_instance("pcb442")
    assert length_found(instance, sweeps=3) < length_found(instance, sweeps=3, population=0)


def test_a_warm_up_compiles_the_crossover_too(monkeypatch):
    calls = []
    monkeypatch.setattr(crossover, "run_generation", lambda *arguments: calls.append(arguments))
    search(random_points(16), limit=0)
    assert calls


@pytest.mark.parametrize(
    ("params", "chaotic"),
    [
        ({}, True),
        ({"epsilon": 1.0}, False),
        ({"neuron": "step"}, False),
        ({"neuron": "random"}, False),
    ],
)
def test_only_a_steep_sigmoid_makes_the_neurons_chaotic(params, chaotic):
    """`compare` credits the chaos only if the arm is chaotic and its control is not."""
    exponent = SOLVER.lyapunov(load_instance("eil51"), SOLVER.parameters(**params), 1).value
    assert exponent > 1 if chaotic else exponent < 0
