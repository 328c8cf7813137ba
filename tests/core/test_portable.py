import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chaostsp.core.portable import exp, log, sigmoid


@given(st.floats(-700, 700))
def test_exp_is_within_a_few_bits_of_the_true_value(x):
    assert exp(x) == pytest.approx(math.exp(x), rel=1e-15, abs=0)


@given(st.floats(1e-300, 1e300))
def test_log_is_within_a_few_bits_of_the_true_value(x):
    assert log(x) == pytest.approx(math.log(x), rel=1e-15, abs=0)


def test_the_sigmoid_saturates_without_overflow():
    assert sigmoid(math.inf) == 1
    assert 0 < sigmoid(-math.inf) < 1e-300
    assert sigmoid(0.0) == 0.5
