"""The error of a measured exponent, on growths whose true mean is known."""

import math

import numpy as np
import pytest

from chaostsp.chaos.exponent import mean_growth


def test_noise_about_an_exponent_of_zero_is_seldom_called_chaos():
    rng = np.random.default_rng(0)
    found = [mean_growth(rng.normal(0, 0.3, 300).tolist()) for _ in range(500)]
    assert sum(exponent.value > 0.005 for exponent in found) > 150
    assert sum(exponent.motion == "chaotic" for exponent in found) <= 5


def test_the_error_covers_the_logistic_maps_exponent():
    for start in np.linspace(0.11, 0.93, 20):
        x, growths = start, []
        for _ in range(300):
            growths.append(math.log(abs(4 - 8 * x)))
            x = 4 * x * (1 - x)
        exponent = mean_growth(growths)
        assert exponent.motion == "chaotic"
        assert abs(exponent.value - math.log(2)) < exponent.error < 0.2


@pytest.mark.parametrize("growths", [[0.006] * 300, [0.03] * 60 + [0.0] * 240, [-math.inf, 1.0]])
def test_a_growth_that_passes_is_no_chaos(growths):
    assert mean_growth(growths).motion == "regular"


def test_a_run_that_is_too_short_shows_nothing():
    assert mean_growth([0.4] * 5).motion == "unclear"
