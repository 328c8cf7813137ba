"""A user's method is read as people write it, repeats, and cannot affect another trial."""

import pickle
import random

import numba
import numpy as np
import pytest

import chaostsp
from chaostsp import InputError, RunError, run_config, solve
from chaostsp.solvers.user_method import user_solver
from tests.builders import from_matrix, random_points

INSTANCE = random_points(5)
TOUR = [0, 3, 1, 4, 2]
LONG_SEED = 2**47 + 12345


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("kind", [int, float, np.uint8])
@pytest.mark.parametrize("paired", [lambda t: t, lambda t: (t, 0.0), lambda t: [np.int64(0), t]])
def test_every_unambiguous_form_of_a_tour_is_accepted(first, closed, kind, paired):
    result = paired(np.array(TOUR + TOUR[:closed], dtype=kind) + first)

    def yields(instance, seed):
        yield result

    for method in (lambda instance, seed: result, yields):
        solution = solve(INSTANCE, method)
        assert (solution.order.tolist(), solution.length) == (TOUR, INSTANCE.length(TOUR))


@pytest.mark.parametrize(
    ("result", "remedy"),
    [
        (12.5, "whole tour"),
        ([0.1, 0.7, 0.3, 0.2, 0.9], "argsort"),
        ([0, 1, 2, 3, np.nan], "whole numbers"),
        (list("abcde"), "position"),
        ((TOUR, 1.0, [3.0, 2.0]), "tour alone"),
        ({"tour": TOUR}, "tour alone"),
        ([TOUR], "flat"),
        ([0, 1, 2, 3], "4 is missing"),
        ([0, 1, 2, 3, 3], "3 is repeated"),
        ([0, 1, 2, 3, 4, 1], "6 cities"),
        ([0, 1, 2, 3, 7], "no city 7"),
    ],
)
def test_anything_else_is_refused_with_its_line_and_the_remedy(result, remedy):
    def returns(instance, seed):
        return result

    def yields(instance, seed):
        yield result

    for method in (returns, yields):
        line = method.__code__.co_firstlineno + 1
        with pytest.raises(RunError, match=f"line {line}.*{remedy}"):
            solve(INSTANCE, method)


def test_the_files_numbers_are_not_mistaken_for_positions_when_the_cities_are_renumbered():
    renumbered = INSTANCE.renumbered(np.array(TOUR))
    assert solve(renumbered, lambda instance, seed: range(1, instance.size + 1)).order[1] == 1
    assert solve(INSTANCE, lambda instance, seed: instance.numbers).order[1] == 1
    with pytest.raises(RunError, match=r"instance\.numbers"):
        solve(renumbered, lambda instance, seed: instance.numbers)


@pytest.mark.parametrize(
    "method",
    [
        lambda distance_matrix: TOUR,
        lambda distance_matrix, rounds=3: list(range(len(distance_matrix))),
        lambda instance, iterations=100: TOUR,
    ],
)
def test_a_signature_that_expects_something_else_is_refused_before_any_call(method):
    with pytest.raises(InputError, match=r"\(instance, seed.*instance\.matrix"):
        solve(INSTANCE, method)


@pytest.mark.parametrize("result", [None, (None, np.inf)])
def test_none_is_no_tour_and_does_not_displace_one(result):
    def later(instance, seed):
        yield from (result, TOUR, result)

    assert solve(INSTANCE, lambda instance, seed: result).order is None
    assert solve(INSTANCE, later).order.tolist() == TOUR


@pytest.mark.parametrize("kind", [int, float])
def test_a_method_that_only_evaluates_tours_need_not_return_one(kind):
    def method(instance, seed):
        instance.length(np.array(TOUR, dtype=kind))

    assert solve(INSTANCE, method, max_evaluations=3).order.tolist() == TOUR


@pytest.mark.parametrize("cities", [[1, 2, 3, 4, 5], [TOUR, TOUR], [0.5, 0.1, 0.7, 0.2, 0.3]])
def test_evaluating_something_other_than_a_tour_names_what_is_expected(cities):
    with pytest.raises(RunError, match=r"instance\.length .* 0 to 4.*line"):
        solve(INSTANCE, lambda instance, seed: instance.length(cities), max_evaluations=3)


def test_a_method_that_takes_a_seed_is_tried_whatever_it_calls_the_instance():
    assert solve(INSTANCE, lambda points, seed: range(points.size)).order.tolist() == [*range(5)]
    with pytest.raises(RunError, match=r"instance\.matrix"):
        solve(INSTANCE, lambda dist, seed: range(np.array(dist).shape[0]))


def test_an_oddly_named_instance_is_still_accepted():
    assert solve(INSTANCE, lambda points, s: np.argsort(points.matrix[0])).order[0] == 0


@pytest.mark.parametrize(
    ("method", "remedy"),
    [
        (lambda d, seed: list(range(len(d))), r"instance\.matrix"),
        (lambda instance, seed: np.fill_diagonal(instance.matrix, np.inf), r"\.copy\(\)"),
        (lambda instance, rng: rng.permutation(instance.size), "default_rng"),
    ],
)
def test_a_common_error_names_its_remedy(method, remedy):
    with pytest.raises(RunError, match=remedy):
        solve(INSTANCE, method)


def test_no_array_of_the_instance_can_be_written_and_no_attribute_outlives_the_call():
    weights = INSTANCE.matrix.copy()
    weights[0, 1] = weights[1, 0] = np.inf  # With this, capped_matrix is an array of its own.
    instance = from_matrix(weights)
    seen = []

    def meddles(instance, seed):
        assert not hasattr(instance, "note")
        seen.append(instance.capped_matrix.tolist())
        arrays = [
            x for name in dir(instance) if isinstance(x := getattr(instance, name), np.ndarray)
        ]
        assert len(arrays) >= 4
        for array in arrays:
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.setflags(write=True)
        instance.note = instance.capped_matrix = 0
        return TOUR

    solve(instance, meddles)
    solve(instance, meddles)
    assert seen[0] == seen[1]


def test_the_instance_can_be_sent_to_another_process():
    def pickles(instance, seed):
        sent = pickle.loads(pickle.dumps(instance))
        assert sent.length(TOUR) == INSTANCE.length(TOUR)
        assert (sent.matrix == INSTANCE.matrix).all()
        return TOUR

    assert solve(INSTANCE, pickles).order.tolist() == TOUR


def legacy_seed(instance, seed):
    np.random.seed(seed)
    return np.random.permutation(instance.size)


def legacy_state(instance, seed):
    yield np.random.RandomState(seed).permutation(instance.size)


def signed_seed(instance, seed):
    return np.random.default_rng(np.int32(seed)).permutation(instance.size)


def global_python(instance, seed):
    return random.sample(range(instance.size), instance.size)


def global_numpy(instance, seed):
    return np.random.permutation(instance.size)


def test_methods_with_short_seeds_or_global_generators_run_and_each_seed_repeats(tmp_path):
    methods = [legacy_seed, legacy_state, signed_seed, global_python, global_numpy]
    arms = {method.__name__: {"algorithm": method} for method in methods}
    trials = run_config({"instance": "eil51", "trials": 2, "arms": arms}, out=tmp_path, jobs=1)
    assert trials["tour"].nunique() >= 8  # The two legacy methods draw the same numbers.
    for trial in trials.itertuples():
        assert (
            solve("eil51", arms[trial.label]["algorithm"], seed=trial.seed).length == trial.length
        )


def test_a_method_that_takes_a_long_seed_gets_all_of_it_once_even_if_it_fails():
    seeds = []

    def fails(instance, seed):
        seeds.append(seed)
        raise ValueError(f"this seed is unlucky: {seed}")

    with pytest.raises(RunError, match="unlucky"):
        solve(INSTANCE, fails, seed=LONG_SEED)
    assert seeds == [LONG_SEED]


@numba.njit
def compiled_draws():
    return np.random.random(), random.random()


@numba.njit
def seed_compiled_draws():
    np.random.seed(1)
    random.seed(1)


def all_draws():
    return random.random(), np.random.random(), *compiled_draws()


def test_all_four_global_generators_follow_the_seed_and_the_callers_are_put_back():
    drawn = []

    def draws(instance, seed):
        drawn.append(all_draws())
        return TOUR

    def callers_draws(seeds):
        random.seed(1)
        np.random.seed(1)
        seed_compiled_draws()
        for seed in seeds:
            solve(INSTANCE, draws, seed=seed)
        return all_draws()

    assert callers_draws([7, 7, 8])[:2] == callers_draws([])[:2]
    assert drawn[0] == drawn[1]
    assert len({*drawn[0], *drawn[2]}) == 8
    assert callers_draws([7]) == callers_draws([8])


def test_jobs_that_share_a_global_generator_take_turns_so_that_their_tour_repeats():
    with pytest.warns(UserWarning, match="default_rng"):
        solution = solve("eil51", global_numpy, seed=1, jobs=4)
    assert solve("eil51", global_numpy, **solution.repeat).tour == solution.tour


def test_every_parameter_annotated_as_a_source_is_listed_and_checked():
    def method(
        instance,
        seed,
        start: chaostsp.Source = "uniform",
        drive: "chaostsp.Source | None" = None,
        name: str = "x",
        source="uniform",
    ):
        return TOUR

    assert user_solver(method).source_parameters == ("start", "drive", "source")
    assert solve(INSTANCE, method, params={"name": "tnet"}).order.tolist() == TOUR
    for name in ("start", "drive"):
        with pytest.raises(InputError, match="tent"):
            solve(INSTANCE, method, params={name: "tnet"})
