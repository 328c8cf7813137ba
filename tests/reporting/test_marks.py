"""The table that journals print, from made-up trials."""

import numpy as np
import pytest

from chaostsp.analysis.comparison import compare
from chaostsp.analysis.groups import Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError
from chaostsp.reporting.formats.latex import to_latex_floats
from chaostsp.reporting.formats.records import read_rows
from chaostsp.reporting.run.marks import marks_records, marks_sheet
from tests.analysis.made_up import group_of, run_across, run_from, run_of
from tests.reporting.printing import assert_compiles_and_fits, in_terminal, needs_latex

SPREAD = np.arange(12.0)


def marks(table, baseline):
    return [row["mark"] for row in read_rows(marks_records([table], baseline).to_csv())]


def test_a_plus_is_on_the_side_of_the_columns_arm_and_the_totals_count_the_marks():
    table = run_across(
        short=[100 + SPREAD, 100 + SPREAD, 900 + SPREAD],
        base=[200 + SPREAD, 100 + SPREAD, 200 + SPREAD],
    )
    sheet = marks_sheet(table, "base")
    assert [heading.split()[0] for heading in sheet.header] == ["instance", "base", "short"]
    assert [row[2] for row in sheet.rows] == ["105.5 ± 3.6 +", "105.5 ± 3.6 =", "905.5 ± 3.6 −"]
    assert sheet.footer[0][1:] == ["", "1/1/1"]


def test_the_csv_has_the_marks_last_and_does_not_guard_them_as_formulas():
    table = run_of(base=200 + SPREAD, a=100 + SPREAD, b=200 + SPREAD, c=300 + SPREAD)
    lines = marks_records([table], "base").to_csv().splitlines()
    assert [line.rpartition(",")[2] for line in lines] == ["mark", "", "+", "=", "-"]


def test_a_difference_that_the_correction_explains_away_gets_no_plus():
    arms = {"base": 104.5 + SPREAD, "lucky": 100 + SPREAD}
    assert marks(run_of(**arms), "base")[1] == "+"
    many = run_of(**arms, **{f"other {k}": 104.5 + SPREAD for k in range(10)})
    assert marks(many, "base")[1] == "="
    assert compare(many, "base")[0].outcome != "better"


def test_an_arm_does_not_gain_by_the_trials_in_which_it_found_no_tour():
    table = run_of(base=200 + np.arange(20), lossy=[100, 101, *[np.nan] * 18])
    assert marks(table, "base")[1] != "+"
    assert "2/20" in marks_sheet(table, "base").rows[0][2]


def test_sweeps_meet_at_equal_values_and_an_ambiguous_baseline_is_refused():
    swept = [
        group_of(label, offset * k + SPREAD, point={"k": k})
        for label, offset in (("a", 100), ("b", 120))
        for k in (1, 2)
    ]
    assert marks(run_from(swept), "a") == ["", "", "-", "-"]
    assert marks(run_from(swept[:2]), "a (k=2)") == ["+", ""]
    for groups in (swept[:2], [*swept[:2], group_of("plain", SPREAD)]):
        with pytest.raises(InputError, match=r"a \(k=1\)"):
            marks_sheet(run_from(groups), "a")


def test_one_mean_for_each_cell_gets_counts_but_no_marks():
    means = {("x", "a"): 5, ("x", "b"): 4, ("y", "a"): 7, ("y", "b"): 7, ("z", "a"): 1}
    groups = [Group(*place, np.array([mean], float), is_mean=True) for place, mean in means.items()]
    table = TrialTable("means", groups)
    sheet = marks_sheet(table, "a")
    assert [row[2] for row in sheet.rows] == ["4", "7", ""]
    assert sheet.footer[0][2] == "1/1/0"
    assert set(marks(table, "a")) == {""}


@pytest.fixture(scope="module")
def large_sheet():
    arms = [f"simulated annealing with a tent map, variant {k}" for k in range(11)]
    lengths = {arm: [21000 + 9 * k + SPREAD[:2]] * 60 for k, arm in enumerate(["base", *arms])}
    return marks_sheet(run_across(21000, **lengths), "base")


def test_twelve_arms_on_sixty_instances_fit_80_columns_with_every_cell_whole(large_sheet):
    text = in_terminal(large_sheet)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count(".5 ± 0.7") == 12 * 60
    assert text.count("i59") <= 4


@needs_latex
def test_they_fit_the_pages_of_a_paper_too(large_sheet, tmp_path):
    latex = to_latex_floats([large_sheet])
    assert latex.count("0/60/0") == 11
    assert_compiles_and_fits(tmp_path, latex)
