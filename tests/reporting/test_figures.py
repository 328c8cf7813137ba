"""A run's figures and curves, from made-up trials."""

import numpy as np
import pytest

from chaostsp.analysis.curves import choose_target, curves_of
from chaostsp.analysis.groups import Group
from chaostsp.analysis.ranking import rankings
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputWarning
from chaostsp.reporting.figures.critical_difference import cliques
from chaostsp.reporting.figures.of_run import RunDrawings, run_figures
from chaostsp.reporting.formats.records import read_rows
from chaostsp.reporting.run.table import curve_records, run_table
from tests.analysis.made_up import group_of, run_across, run_from, run_of


def counting(label, budget):
    """Return one trial that recorded more improvements over evaluations than over seconds."""
    curves = {
        "seconds": [[0.01, 200], [0.2, 110]],
        "evaluations": [[1, 200], [40, 150], [300, 110]],
    }
    return group_of(
        label,
        [110],
        optimum=100,
        max_evaluations=budget,
        evaluations=np.array([1000.0]),
        load_curves=lambda axis: [(0, np.array(curves[axis], float))],
    )


def curve_rows(table):
    rows = read_rows(curve_records(table).to_csv())
    return [(row["seconds"], row["length"], row["evaluations"]) for row in rows]


def test_curves_count_the_trials_that_never_arrive():
    table = run_of(100, a=[100, 110, np.nan, 150])
    curves = curves_of(table.groups[0], table.references["x"])
    assert list(curves.costs_to(10)) == [0.1, 0.11, np.inf, np.inf]
    assert list(curves.quartiles(np.array([0, 0.105, 1]))[1]) == [np.inf, 120, 10]
    assert choose_target(None, [curves]) == 10
    assert curve_rows(table)[-1] == ("0.15", "150", "")


def test_convergence_is_the_gap_over_seconds():
    figure = RunDrawings(run_across(100, a=[102, 104], b=[110, 130])).overview()["convergence"]()
    [axes] = figure.axes
    assert axes.get_xlabel().endswith("seconds")
    assert [tuple(line.get_xydata()[-1]) for line in axes.lines] == [(0.25, 3), (0.25, 20)]


def test_a_budget_of_evaluations_is_drawn_and_exported_over_evaluations():
    table = run_from([counting("a", 1000)])
    drawings = RunDrawings(table, target=10).all()
    [convergence], [to_target] = (
        drawings[name]().axes for name in ("convergence", "time-to-target")
    )
    assert convergence.get_xlabel() == to_target.get_xlabel() == "evaluations"
    assert tuple(convergence.lines[0].get_xydata()[-1]) == (1000, 10)
    assert [300, 100] in to_target.lines[0].get_xydata().tolist()
    assert curve_rows(table) == [("0.01", "200", "1"), ("0.2", "150", "40"), ("0.2", "110", "300")]


def test_without_that_budget_the_rows_follow_the_seconds_and_still_have_evaluations():
    assert curve_rows(run_from([counting("a", None)])) == [
        ("0.01", "200", "1"),
        ("0.2", "110", "300"),
    ]


def test_an_arm_that_counts_no_evaluations_is_not_dropped_from_the_figure():
    table = run_from([counting("a", 1000), group_of("b", [120], optimum=100)])
    [axes] = RunDrawings(table).all()["convergence"]().axes
    assert (len(axes.lines), axes.get_xlabel().split()[-1]) == (2, "seconds")


@pytest.mark.parametrize(("lengths", "is_mean"), [([5.0, 6.0], False), ([5.5], True)])
def test_a_table_made_elsewhere_gets_only_what_it_can_show(lengths, is_mean):
    groups = [
        Group(instance, label, np.array(lengths) + k, is_mean=is_mean)
        for instance in "xy"
        for k, label in enumerate("ab")
    ]
    table = TrialTable("sent", groups)
    assert set(run_figures(table)) == {"spread", "critical-difference"}
    columns = set(run_table(table).header)
    assert "time" not in columns
    assert ("best" in columns) != is_mean


def test_labels_that_the_font_lacks_get_one_warning_that_names_them():
    with pytest.warns(InputWarning, match="混沌 and 随机") as caught:
        RunDrawings(run_of(混沌=[1], 随机=[2], Ωж=[3]))
    assert len(caught) == 1


def test_the_diagrams_bars_join_the_arms_that_are_not_told_apart():
    noise = np.tile([1, -1], 6)
    table = run_across(10, a=20 + noise, b=20.1 - noise, c=30 + noise, d=30.1 - noise, e=40 + noise)
    [ranking] = rankings(table, all_pairs=True)
    assert cliques(ranking) == [range(2), range(2, 4)]


def test_no_bar_suggests_a_tie_where_the_instances_are_too_few_to_test():
    [ranking] = rankings(run_across(10, a=[20, 20], b=[90, 90]), all_pairs=True)
    assert cliques(ranking) == []


def test_a_target_that_no_figure_can_use_is_not_ignored_in_silence():
    with pytest.warns(InputWarning, match="target"):
        RunDrawings(run_from([group_of("a", [5, 6], load_curves=None)]), target=1)
