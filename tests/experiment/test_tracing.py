"""A trace is the very trial that `solve` gives, and its sentence says what its rows show."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import chaostsp
from chaostsp.api import requested
from chaostsp.chaos.growth import chaotic_steps
from chaostsp.experiment.tracing import trace_of
from chaostsp.nets.chen_aihara import ChenAihara
from chaostsp.reporting.trace_text import trace_sentence
from tests import program


def climber(instance, seed):
    rng = np.random.default_rng(seed)
    for _ in range(300):
        tour = rng.permutation(instance.size)
        instance.length(tour)
        yield tour


def traced(name, algorithm, seed=1, max_evaluations=None, **params):
    with requested(name, algorithm, params, seed, None, None, 1, max_evaluations) as request:
        return trace_of(request)


@pytest.mark.parametrize(
    ("algorithm", "name", "params", "budget"),
    [
        ("transient_chaos", "gr17", {"beta": 0.01}, {}),
        ("transient_chaos", "gr17", {"beta": 0.01, "dynamics": "noisy"}, {}),
        ("decaying_noise", "hopfield10", {"noise": "per_neuron"}, {}),
        ("decaying_noise", "hopfield10", {"source": "tent"}, {}),
        ("simplex_annealing", "simplex5", {"coolings": 20}, {}),
        ("chaotic_2opt", "eil51", {"iterations": 500, "k_m": 0.2, "k_s": 0.1}, {}),
        ("chaotic_2opt", "eil51", {"neuron": "random"}, {"max_evaluations": 100_000}),
        ("chaotic_2opt", "eil51", {}, {"steps": 7}),
        ("simulated_annealing", "eil51", {}, {"max_evaluations": 5000}),
        ("two_opt", "eil51", {}, {"max_evaluations": 20_000}),
        (ChenAihara, "hopfield10", {"beta": 0.01, "noise": 0.01, "steps": 300}, {}),
        (climber, "eil51", {}, {"max_evaluations": 700}),
    ],
)
@settings(max_examples=3)
@given(seed=st.integers(0, 2**48))
def test_a_trace_ends_as_its_trial_does(algorithm, name, params, budget, seed):
    solution = chaostsp.solve(name, algorithm, params=params, seed=seed, **budget)
    rows = chaostsp.trace(name, algorithm, params=params, seed=seed, **budget)
    assert list(rows)[:3] == ["step", "length", "lyapunov"]
    assert rows.step.is_monotonic_increasing
    assert rows.step.iloc[-1] == solution.steps
    assert rows.length.iloc[-1] == pytest.approx(solution.length or np.nan, nan_ok=True)


def test_chen_and_aiharas_exponent_falls_to_the_logarithm_of_its_damping():
    trace = traced("gr17", "transient_chaos", beta=0.003)
    assert trace.exponents[0] > 0.2
    assert trace.exponents[-1] == pytest.approx(np.log(0.9), abs=0.005)
    assert 100 < trace.chaos.stop < 300 < trace.settled
    assert not traced("gr17", "transient_chaos", beta=0.003, dynamics="noisy").chaos


def test_the_chaos_of_hes_net_ends_where_that_of_the_logistic_map_does():
    trace = traced("hopfield10", "decaying_noise", beta=0.0005, sweeps=1400)
    assert trace.watched["a"][trace.chaos[-1]] == pytest.approx(3.57, abs=0.03)


def test_hasegawas_net_is_chaotic_to_the_end_and_its_on_off_neuron_never():
    assert "Chaotic until the end" in trace_sentence(traced("eil51", "chaotic_2opt"))
    assert "No lasting chaos" in trace_sentence(traced("eil51", "chaotic_2opt", neuron="step"))


def test_passing_growth_is_no_chaos():
    steps = np.arange(1000)
    bump = np.where((steps > 400) & (steps < 480), 0.07, -0.01)
    assert not chaotic_steps(steps, bump, steps)
    assert chaotic_steps(steps, 4 * bump, steps)


def test_a_million_steps_are_thinned():
    rows = chaostsp.trace("hopfield4", "transient_chaos", params={"sweeps": 10**6})
    assert rows.step.iloc[-1] == 10**6
    assert len(rows) < 2000


@pytest.mark.parametrize("algorithm", ["simulated_annealing", climber])
def test_each_tour_of_a_search_has_the_length_of_its_row(algorithm):
    trace = traced("eil51", algorithm, max_evaluations=3000)
    for step, length in list(zip(trace.steps, trace.lengths, strict=True))[1::7]:
        assert trace.instance.length(trace.path_at(int(step))) <= length + 1e-6
    assert trace.instance.length(trace.path_at(int(trace.steps[1]))) > trace.lengths[-1]


@pytest.mark.parametrize(
    ("chaos", "length", "sentence"),
    [
        (range(231), 5, "Chaotic until step 230; the tour settled at step 540, with length 5."),
        (range(300, 401), np.nan, "Chaotic from step 300 until step 400; it ended on no tour."),
        (range(0), np.nan, "No lasting chaos was measured; it ended on no tour."),
    ],
)
def test_the_sentence(chaos, length, sentence):
    trace = traced("hopfield4", "transient_chaos", sweeps=1000)
    lengths = np.full(len(trace.steps), length)
    assert trace_sentence(replace(trace, chaos=chaos, lengths=lengths, settled=540)) == sentence


def test_the_command_writes_a_picture_the_rows_and_an_animation(tmp_path):
    (tmp_path / "net.py").write_text(program.chaostsp(tmp_path, "list", "chen_aihara")[0], "utf-8")
    words = ("trace", "hopfield10", "--algorithm", "net.py:ChenAihara", "--set", "beta=0.002")
    out, _ = program.chaostsp(tmp_path, *words, "--animate", "a.gif")
    sentence, picture, rows, animation = out.splitlines()
    assert sentence.startswith("Chaotic until step")
    assert Image.open(tmp_path / picture).format == "PNG"
    assert Image.open(tmp_path / animation).n_frames > 10
    printed, _ = program.chaostsp(tmp_path, *words, "--format", "csv")
    assert printed == (tmp_path / rows).read_text("utf-8")
    first = next(csv.DictReader(printed.splitlines()))
    assert (first["step"], first["length"], first["z"]) == ("1", "", "0.07984")
