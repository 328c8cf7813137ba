"""A sweep is drawn with its parameters on the axes, and its best point is marked."""

import numpy as np
import pytest
from scipy import stats

from chaostsp.analysis.groups import Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.reporting.figures.of_run import run_figures

SPREAD = np.array([-1.0, 0.0, 1.0])


def drawn(groups):
    return run_figures(TrialTable(name="swept", groups=groups))


def group(gap, lost=0, lyapunov=None, **point):
    lengths = np.append(100 + gap + SPREAD, [np.nan] * lost)
    return Group("x", "mine", lengths, optimum=100, point=point, lyapunov=lyapunov)


def star(axes):
    (line,) = [line for line in axes.lines if line.get_marker() == "*"]
    return tuple(line.get_xydata()[0])


def test_one_parameter_gives_a_curve_with_its_interval():
    (axes,) = drawn([group(9, a=0.3), group(5, a=0.1), group(2, a=0.2)])["sweep"].axes
    assert axes.lines[0].get_xydata().tolist() == [[0.1, 5], [0.2, 2], [0.3, 9]]
    low, high = axes.collections[0].get_segments()[0][:, 1]
    assert (low, high) == pytest.approx(
        tuple(stats.ttest_1samp(5 + SPREAD, 0).confidence_interval())
    )
    assert star(axes) == (0.2, 2)


def test_two_give_heat_maps_and_lost_trials_count_against_the_best_point():
    groups = [
        group(a + b, lost=3 * (a + b == 11), lyapunov=a - 2, a=a, b=b)
        for a in (1, 2, 3)
        for b in (10, 20)
    ]
    gaps, valid, exponents = drawn(groups)["sweep"].axes
    assert gaps.images[0].get_array().tolist() == [[11, 12, 13], [21, 22, 23]]
    assert valid.images[0].get_array().tolist() == [[50, 100, 100], [100, 100, 100]]
    assert exponents.images[0].get_array().tolist() == [[-1, 0, 1]] * 2
    assert tuple(np.round(star(gaps))) == (1, 0)
    assert (gaps.get_xlabel(), gaps.get_ylabel()) == ("a", "b")


def test_a_run_without_a_sweep_has_no_such_figure():
    assert "sweep" not in drawn([group(1)])
