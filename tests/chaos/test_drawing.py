"""`drawing_from` serves the ordinary random functions, refuses the rest, and reports what slips."""

import random
import warnings
from concurrent.futures import ThreadPoolExecutor
from random import shuffle

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.random import rand

from chaostsp import InputError, drawing_from, numbers

pytestmark = pytest.mark.filterwarnings("error")
DRAWS = {
    "random": (lambda: random.random(), lambda u: u),
    "uniform": (lambda: random.uniform(2, 4), lambda u: 2 + 2 * u),
    "randint": (lambda: random.randint(1, 6), lambda u: 1 + int(6 * u)),
    "randrange": (lambda: random.randrange(10, 0, -2), lambda u: 10 - 2 * int(5 * u)),
    "choice": (lambda: random.choice("abc"), lambda u: "abc"[int(3 * u)]),
    "choices": (lambda: random.choices("abc")[0], lambda u: "abc"[int(3 * u)]),
    "sample": (lambda: random.sample(range(7), 1)[0], lambda u: int(7 * u)),
    "getrandbits": (lambda: random.getrandbits(3), lambda u: int(8 * u)),
    "gauss": (lambda: random.gauss(1, 2) > 1, lambda u: u > 0.5),
    "np.rand": (lambda: np.random.rand(), lambda u: u),
    "np.rand with a shape": (lambda: np.random.rand(1, 1)[0, 0], lambda u: u),
    "np.randn": (lambda: np.random.randn() > 0, lambda u: u > 0.5),
    "np.randint": (lambda: np.random.randint(5, 9), lambda u: 5 + int(4 * u)),
    "np.choice": (lambda: np.random.choice(4), lambda u: int(4 * u)),
    "default_rng": (lambda: np.random.default_rng(42).random(), lambda u: u),
    "after a seed": (lambda: np.random.seed(1) or random.seed(1) or random.random(), lambda u: u),
}


@given(names=st.lists(st.sampled_from(sorted(DRAWS)), max_size=12), seed=st.integers(0, 99))
def test_each_draw_follows_the_leading_digits_of_the_sources_next_number(names, seed):
    with drawing_from("logistic", seed):
        drawn = [DRAWS[name][0]() for name in names]
    source = numbers("logistic", seed, len(names))
    assert drawn == [DRAWS[name][1](u) for name, u in zip(names, source, strict=True)]


def test_everything_is_put_back_even_after_an_error_and_a_kept_function_is_ordinary_again():
    before = dict(vars(random)), dict(vars(np.random))
    with pytest.raises(KeyError), drawing_from("tent", 1):  # noqa: PT012
        kept = random.random
        raise KeyError
    assert (vars(random), vars(np.random)) == before
    random.seed(5)
    assert kept() == random.Random(5).random()


def test_blocks_nest_and_a_saved_state_and_a_helper_thread_follow_the_source():
    with drawing_from("tent", 1), ThreadPoolExecutor(1) as helper:
        state = np.random.get_state()
        drawn = [random.random()]
        with drawing_from("lozi", 2):
            assert random.random() == numbers("lozi", 2, 1)[0]
        drawn.append(helper.submit(np.random.rand).result())
        np.random.set_state(state)
        drawn.append(random.random())
        assert isinstance(np.random.default_rng(), np.random.Generator)
    assert drawn == list(numbers("tent", 1, 2)[[0, 1, 0]])


@pytest.mark.parametrize(
    ("draw", "name"),
    [
        (lambda: np.random.dirichlet([1, 1]), r"numpy\.random\.dirichlet\(\)"),
        (lambda: random.vonmisesvariate(0, 1), r"random\.vonmisesvariate\(\)"),
        (lambda: random.getrandbits(64), r"getrandbits\(64\)"),
        (lambda: np.random.default_rng(1).zipf(2), r"zipf\(\)"),
    ],
)
def test_what_cannot_be_served_is_refused_by_name(draw, name):
    with pytest.raises(InputError, match=name), drawing_from("tent", 1):
        draw()


def test_numba_cannot_compile_a_draw_inside_the_block_and_can_afterwards():
    with pytest.raises(Exception, match="cannot serve code that numba"), drawing_from("tent", 1):
        numba.njit(lambda: np.random.rand())()
    assert 0 <= numba.njit(lambda: np.random.rand())() < 1


compiled = numba.njit(lambda: np.random.rand())


@pytest.mark.parametrize(
    ("draw", "cause"),
    [
        (lambda: shuffle([1, 2, 3]), "from random import shuffle"),
        (rand, "NumPy's global generator"),
        (lambda: np.random.RandomState(1).rand(), "a new numpy.random.RandomState"),
        (lambda: np.random.Generator(np.random.PCG64(1)).random(), "a new numpy.random.Generator"),
        (lambda: random.Random(1).random(), "a new random.Random"),
        (compiled, "code that numba has compiled"),
    ],
)
def test_ordinary_numbers_that_slip_past_are_reported(draw, cause):
    compiled()
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        with drawing_from("tent", 1):
            draw()
    [message] = (str(warning.message) for warning in said)
    assert message.startswith("ordinary random numbers slipped past drawing_from, through")
    assert cause in message
    assert " and " not in message
