"""What `compare` and the paragraph of methods say, from made-up trials."""

from dataclasses import replace

import numpy as np
import pytest

from chaostsp.analysis.groups import Group
from chaostsp.analysis.ranking import rankings
from chaostsp.analysis.trials import TrialTable
from chaostsp.chaos.maps import BUILT_IN_MAPS
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.reporting.formats.latex import to_latex_floats
from chaostsp.reporting.formats.records import read_rows
from chaostsp.reporting.run.across_instances import contrasts_sheet
from chaostsp.reporting.run.comparison import (
    comparison_csv,
    comparison_records,
    comparison_report,
    comparison_sheets,
)
from chaostsp.reporting.run.methods import methods_paragraph, settings_sheet
from tests.analysis.made_up import group_of, run_across, run_from, run_of
from tests.reporting.printing import assert_compiles_and_fits, in_terminal, needs_latex

RUNGS = ("uniform", "shuffled", "iaaft")


def study(instances=10, trials=6, arms=("first", "second", "third")):
    """Each arm is about 1% longer than the one before."""
    rng = np.random.default_rng(0)
    lengths = {
        arm: 21000 + 200 * place + rng.integers(0, 150, (instances, trials))
        for place, arm in enumerate(arms)
    }
    return run_across(21000, **lengths)


def sweep_with_ladder(values=(3.8, 3.9), instances=8, **params):
    """The map and its surrogates are all 2% shorter than uniform."""
    rng = np.random.default_rng(0)
    ladder = {rung: f"mine, {rung}" for rung in RUNGS}
    groups = []
    for instance in (f"i{number}" for number in range(instances)):
        groups.append(group_of(ladder["uniform"], rng.normal(104, 0.1, 3), instance, 100))
        for source in (f"logistic(r={r})" for r in values):
            sources = {"mine": source} | {ladder[rung]: f"{rung}({source})" for rung in RUNGS[1:]}
            for label, text in sources.items():
                chaotic = {"ladder": ladder, "control": ladder["uniform"], "lyapunov": 0.4}
                own = chaotic if label == "mine" else {}
                lengths = rng.normal(102, 0.1, 3)
                point = {"source": text}
                groups.append(
                    group_of(label, lengths, instance, 100, point, params=point | params, **own)
                )
    return run_from(groups)


def printed_means():
    groups = [
        Group(f"i{number}", arm, np.array([100.0 + number + extra]), is_mean=True)
        for number in range(8)
        for extra, arm in enumerate("ab")
    ]
    return TrialTable("printed", groups)


@pytest.mark.parametrize("instances", [1, 3, 10])
@pytest.mark.parametrize("baseline", [None, "winner", "loser"])
def test_the_answer_comes_first_and_names_the_winner_before_the_loser(instances, baseline):
    table = study(instances, arms=("winner", "loser"))
    table = replace(table, groups=table.groups[::-1])
    first, *_ = comparison_sheets(table, baseline)
    assert not first.rows
    assert first.lead[0].index("winner") < first.lead[0].index("shorter")
    assert first.lead[0].index("winner") < first.lead[0].index("loser")
    assert not any(name in first.lead[0] for name in ("Holm", "Friedman", "Welch"))


@pytest.mark.parametrize(("budget", "is_warned"), [(100, False), (2500, True)])
def test_arms_with_different_budgets_are_not_compared_in_silence(budget, is_warned):
    groups = [
        group_of(arm, [5, 6], max_evaluations=most, evaluations=np.full(2, most))
        for arm, most in (("a", 100), ("b", budget))
    ]
    first, *_ = comparison_sheets(run_from(groups))
    assert any("25.00 times" in line for line in first.lead) == is_warned


def test_labels_with_commas_are_quoted_in_sentences():
    answer, _ = comparison_report(study(arms=("a (k=1, j=2)", "a, uniform", "b")))
    assert "“a, uniform”" in answer[0]
    assert "“a (k" not in answer[0]


@pytest.mark.parametrize("part", ["all", "causes"])
def test_a_sweep_with_a_ladder_fits_eighty_columns_without_splitting_a_table(part):
    table = sweep_with_ladder((3.7, 3.8, 3.9, 3.99), instances=9)
    sheets = comparison_sheets(table, part=part, one_screen=True)
    text = in_terminal(*sheets)
    assert max(map(len, text.splitlines())) <= 80
    assert sum("───" in line for line in text.splitlines()) == sum(bool(s.rows) for s in sheets)


def test_a_terminal_gets_long_tables_cut_short_and_a_document_gets_every_pair():
    many_arms = study(instances=3, trials=2, arms=[f"a{k}" for k in range(20)])
    on_screen = comparison_sheets(many_arms, part="ranks", one_screen=True)
    assert max(len(sheet.rows) for sheet in on_screen) == 12
    assert len(comparison_sheets(study())[-1].rows) == 30


@needs_latex
def test_the_latex_can_be_pasted_into_a_paper(tmp_path):
    tables = (study(instances=20), study(instances=1), sweep_with_ladder())
    sheets = [sheet for table in tables for sheet in comparison_sheets(table)]
    assert_compiles_and_fits(tmp_path, to_latex_floats(sheets))


@pytest.mark.parametrize(
    ("part", "column"), [("all", "length"), ("ranks", "friedman_p"), ("causes", "lyapunov")]
)
def test_the_frame_holds_what_the_csv_does(part, column):
    table = sweep_with_ladder()
    frame = comparison_records(table, part=part).to_frame()
    rows = read_rows(comparison_csv(table, part=part))
    assert list(frame.columns) == list(rows[0])
    assert list(frame[column]) == pytest.approx([float(row[column]) for row in rows])


def test_compare_and_its_records_of_causes_give_the_same_verdict():
    table = sweep_with_ladder()
    rows = read_rows(comparison_csv(table, part="causes"))
    assert [(row["cause"], row["chaos_helps"]) for row in rows] == [("distribution", "no")] * 2
    answer = [text.replace("\n", " ") for text in comparison_report(table).answer]
    assert answer == [row["sentence"] for row in rows]


@pytest.mark.parametrize("part", ["ranks", "causes"])
def test_a_part_that_the_run_cannot_give_is_refused(part):
    with pytest.raises(InputError, match=r"two instances|controls: auto"):
        comparison_sheets(run_of(a=[1], b=[2]), part=part)


def test_a_beaten_optimum_is_part_of_the_answer():
    table = run_of(105, a=[100, 106], b=[107, 108])
    assert table.optimum_warnings()[0] in comparison_report(table).answer


def test_a_table_of_means_is_compared_across_instances_only():
    table = printed_means()
    assert [row["outcome"] for row in read_rows(comparison_csv(table, part="ranks"))] == [
        *("better", "worse")
    ]
    assert {row["trials"] for row in read_rows(comparison_csv(table))} == {""}
    assert "trials" not in in_terminal(*comparison_sheets(table))


@pytest.mark.parametrize("is_mean", [True, False])
def test_the_methods_of_results_made_elsewhere_claim_nothing_unknown(is_mean):
    table = printed_means()
    table = replace(table, groups=[replace(group, is_mean=is_mean) for group in table.groups])
    text = methods_paragraph(table)
    for claim in (
        "We ran",
        "seed",
        "had a budget",
        "processor",
        "renumbered",
        "chaostsp",
        "cities",
    ):
        assert claim not in text
    assert settings_sheet(table).rows == []


def test_the_methods_name_the_map_its_role_its_surrogates_and_the_budget():
    table = sweep_with_ladder(source_for="start")
    table = replace(table, groups=[replace(g, max_evaluations=20_000) for g in table.groups])
    text = methods_paragraph(table)
    for fact in ("logistic(r=3.9)", "start", "surrogate", "Fourier", "20,000", "0.4", "r x (1"):
        assert fact in text


@pytest.mark.parametrize(("clock", "other"), [("elapsed", "processor"), ("processor", "elapsed")])
def test_the_methods_name_the_clock_that_was_read(clock, other):
    text = methods_paragraph(run_from([group_of("a", [1, 2], clock=clock)]))
    assert clock in text
    assert other not in text


@pytest.mark.parametrize(
    ("record", "is_fitted"),
    [
        ({"fits_schedule": True}, True),
        ({"fits_schedule": False}, False),
        ({"solve_arguments": ["eil51", "--set=sweeps=7"]}, False),
        ({"solve_arguments": ["eil51"]}, True),
    ],
)
def test_only_a_schedule_that_the_budget_set_is_called_fitted(record, is_fitted):
    group = group_of(
        "a", [1], algorithm="simulated_annealing", params={"sweeps": 7}, seconds=1, **record
    )
    [[_, _, settings]] = settings_sheet(run_from([group])).rows
    assert ("fitted" in settings, "7" in settings) == (is_fitted, not is_fitted)


@pytest.mark.parametrize(("optimum", "names_its_unit"), [(21000, False), (7000, True)])
def test_far_from_the_optimum_a_difference_of_gaps_names_its_unit(optimum, names_its_unit):
    """A lead of 30% of the optimum is no 30% of tours that are three times as long."""
    table = replace(study(), groups=[replace(group, optimum=optimum) for group in study().groups])
    assert ("% of the optimum" in comparison_report(table).answer[0]) == names_its_unit


def test_the_rows_of_a_ladder_that_did_unequal_work_come_with_a_warning():
    table = sweep_with_ladder(values=[3.9])
    table = replace(table, groups=[replace(group, seconds=0.1) for group in table.groups])
    with pytest.warns(InputWarning, match="max_evaluations"):
        comparison_records(table, part="ranks")


def test_the_answer_tells_each_pair_once_where_controls_form_a_chain():
    controls = {"first": "second", "second": "third", "third": "fourth"}
    table = study(arms=(*controls, "fourth"))
    table = replace(table, groups=[replace(g, control=controls.get(g.label)) for g in table.groups])
    assert comparison_report(table).answer[0].count("(by ") == 3


@pytest.mark.parametrize("optimum", [100, None])
def test_the_pairs_note_names_the_optimum_only_if_one_is_known(optimum):
    [ranking] = rankings(run_across(optimum, a=range(101, 109), b=range(111, 119)))
    [note] = contrasts_sheet(ranking).notes
    assert ("optimum" in note) == (optimum is not None)


@pytest.mark.parametrize("name", BUILT_IN_MAPS)
def test_a_map_is_described_even_if_python_drops_docstrings(monkeypatch, name):
    """`python -OO` drops them."""
    function = BUILT_IN_MAPS[name].function
    equation = function.__doc__.partition(";")[0]
    monkeypatch.setattr(function, "__doc__", None)
    assert equation in methods_paragraph(run_from([group_of("a", [1], params={"source": name})]))
