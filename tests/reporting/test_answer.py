"""Every sentence with which `compare` answers "which arm is better?", spelt out in full."""

from dataclasses import replace

import numpy as np
import pytest

from chaostsp.analysis.comparison import compare
from chaostsp.reporting.run.comparison import comparison_records, comparison_report
from chaostsp.reporting.run.each_instance import tally
from tests.analysis.made_up import run_across, run_from, run_of
from tests.reporting.planted import SPREAD, with_fields, with_lost_trials


def across(instances=8, optimum=100, trials=SPREAD, **gaps):
    rows = {arm: 100 + np.resize(gap, instances)[:, None] + trials for arm, gap in gaps.items()}
    return run_across(optimum, **rows)


def changed(table, only=None, **fields):
    return replace(table, groups=with_fields(table.groups, only, **fields))


A_LEADS = "a has the best mean rank, and ends 1.00% above the optimum on average."
A_WINS = f"Across 8 instances, a finds shorter tours than b (by 2.00%).\n{A_LEADS}"
LOST = run_from(with_lost_trials(across(a=1, b=0).groups, "b"))
WIDE = 100 * SPREAD

ANSWERS = {
    "a winner": (across(a=1, b=3), [A_WINS]),
    "a winner against its control": (
        changed(across(b=3, a=1, c=5), "b", control="a"),
        [
            "Across 8 instances, a finds shorter tours than b (by 2.00%).\n"
            f"b finds shorter tours than c (by 2.00%).\n{A_LEADS}"
        ],
    ),
    "equivalent arms": (
        across(a=[0.9, 1.1], b=1),
        [
            "Across 8 instances, a is equivalent to b, to within 0.5%.\n"
            "a and b share the best mean rank."
        ],
    ),
    "too few instances, tested over the trials": (
        across(3, a=1, b=3),
        [
            f"On these 3 instances, a finds shorter tours than b (by 2.00%).\n{A_LEADS}\n"
            "So few instances cannot show that an arm is better in general: it takes at least 6."
        ],
    ),
    "too few instances, and no optimum": (
        across(3, None, np.zeros(1), a=0, b=3),
        [
            "Across 3 instances, a cannot be told apart from b: about 6 instances would decide.\n"
            "a has the best mean rank, and ends 0.00% above the best length known on average.\n"
            "So few instances cannot show that an arm is better in general: it takes at least 6."
        ],
    ),
    "trials without a tour": (
        changed(LOST, optimum=99),
        [
            "Across 8 instances, a has a smaller mean gap than b (by 8.89% of the optimum).\n"
            "a has the best mean rank, and ends 2.02% above the optimum on average.\n"
            "A mean gap counts a trial without a tour as 100% or more, and the share of such "
            "trials is 10.0% for b."
        ],
    ),
    "unequal work": (
        changed(
            changed(across(a=1, b=3), evaluations=np.full(20, 10), max_evaluations=10),
            "a",
            evaluations=np.full(20, 30),
            max_evaluations=30,
        ),
        [
            A_WINS,
            "The arms did not do equal work: on i7, a made 3.00 times as many evaluations as b.",
        ],
    ),
    "unknown budgets": (
        changed(across(a=1, b=3), is_imported=True),
        [
            A_WINS,
            "The results do not show whether the arms had equal budgets, so a lead may come from "
            "more work.",
        ],
    ),
    "a beaten optimum": (
        run_of(100, a=[99], b=[101]),
        [
            "On x, 1 trial cannot decide between a and b, however large the difference: it takes "
            "at least 5 trials of each arm.",
            "On x, a has a length of 99, below the stated optimum of 100. Check the optimum and "
            "the metric. The gaps there are measured from it, and no trial counts as optimal.",
        ],
    ),
    "one instance": (
        run_of(b=200 + SPREAD, a=100 + SPREAD),
        [
            "On x, a is better than b: its tours are 50.00% shorter on average (p < 0.001) and it "
            "wins 100.0% of pairs of trials (p < 0.001)."
        ],
    ),
    "more valid tours": (
        run_of(a=100 + SPREAD, b=np.append(100 + SPREAD[[0, -1]], np.full(18, np.nan))),
        [
            "On x, a is better than b: it wins 95.0% of pairs of trials (p = 0.0014) and its rate "
            "of finding a tour is 90.0 points higher (p < 0.001)."
        ],
    ),
    "shorter tours, but fewer": (
        run_of(a=np.append(100 + np.tile(SPREAD, 4), [np.nan] * 20), b=200 + np.tile(SPREAD, 5)),
        [
            "On x, the evidence on a against b is mixed: its tours are 50.00% shorter on average "
            "(p < 0.001), it wins 80.0% of pairs of trials (p < 0.001) and its rate of finding a "
            "tour is 20.0 points lower (p < 0.001)."
        ],
    ),
    "equivalent on one instance": (
        run_of(a=100 + SPREAD, b=100 + SPREAD),
        ["On x, a and b are equivalent: their mean lengths are within 0.5%."],
    ),
    "trials that never vary": (
        run_of(a=[100] * 20, b=[100] * 20),
        [
            "On x, a and b are equivalent: their mean lengths are within 0.5%, though the trials "
            "could have missed a difference that shows in under 13.9% of them."
        ],
    ),
    "no difference": (
        run_of(a=100 + 10 * WIDE, b=100 + 10 * WIDE),
        [
            "On x, no difference was found between a and b; the trials could have missed up to "
            "3.99% in mean length. About 2,500 trials of each arm would decide."
        ],
    ),
    "one mean each": (
        changed(run_of(a=[100], b=[200]), is_mean=True),
        ["On x, one mean for each of a and b cannot show which is better."],
    ),
    "many arms on one instance": (
        run_of(a=100 + SPREAD, b=200 + SPREAD, c=200 + SPREAD, d=300 + SPREAD),
        [
            "On x, a has the shortest mean length.",
            "Taking each instance by itself, a is better in all its 3 comparisons, b is better in "
            "1 of its 3 comparisons and c is better in 1 of its 3 comparisons. Of all 6 "
            "comparisons, the two arms are equivalent in 1.",
        ],
    ),
}


@pytest.mark.parametrize("case", ANSWERS)
def test_the_answer_says_what_was_planted(case):
    table, expected = ANSWERS[case]
    assert comparison_report(table).answer == expected


@pytest.mark.parametrize(("gap", "words"), [(3, "differ"), ([0, 2], "are not shown to differ")])
def test_the_note_on_the_ranks_says_whether_they_differ(gap, words):
    standings, *_ = comparison_report(across(a=1, b=gap)).sheets
    assert f"The ranks {words} (" in standings.notes[0]


def test_the_ranks_show_the_trials_without_a_tour_apart_from_the_lengths():
    table = changed(LOST, optimum=50)
    standings, *_ = comparison_report(table).sheets
    assert [row[-2:] for row in standings.rows] == [["0.0", "102.00"], ["10.0", "100.00"]]
    frame = comparison_records(table, part="ranks").to_frame()
    assert [*frame["no_tour_rate"], *frame["valid_gap"]] == pytest.approx([0, 10, 102, 100])


def test_a_long_list_of_better_arms_is_cut_short_with_their_number():
    table = across(12, worst=9, **{f"a{k}": k for k in range(6)})
    assert "\nThat holds for 2 more of the arms.\n" in comparison_report(table, "worst").answer[0]


def test_the_tally_names_each_outcome_and_counts_it():
    outcomes = ["mixed", *["equivalent"] * 2, *["no difference found"] * 3, *["too few trials"] * 4]
    [pair] = compare(run_of(a=[1], b=[2]))
    assert tally([replace(pair, outcome=outcome) for outcome in outcomes]) == (
        "Of all 10 comparisons, the evidence is mixed in 1, the two arms are equivalent in 2, no "
        "difference was found in 3 and the trials are too few to decide in 4. It takes at least 5 "
        "trials of each arm to decide one."
    )
