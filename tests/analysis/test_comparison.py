"""Verdicts on one instance and across instances, from made-up trials."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from chaostsp.analysis.comparison import compare
from chaostsp.analysis.contrast import contrasts
from chaostsp.analysis.ranking import rankings
from chaostsp.analysis.summary import summaries
from chaostsp.core.errors import InputError
from chaostsp.reporting.run.each_instance import pair_records
from tests.analysis.made_up import group_of, run_across, run_from, run_of

NOISE = np.random.default_rng(0).normal(100, 1, (2, 40))


def only_finding(run, **options):
    """Return the one row of `compare --format csv`."""
    columns, [row] = pair_records(compare(run, **options))
    return SimpleNamespace(**dict(zip(columns, row, strict=True)))


def contrast(run, arm, against):
    return contrasts(run, [(arm, against)])[0]


def test_a_shorter_arm_is_better_by_welchs_interval():
    run = run_of(a=NOISE[0] - 2, b=NOISE[1])
    found = only_finding(run)
    interval = stats.ttest_ind(NOISE[0] - 2, NOISE[1], equal_var=False).confidence_interval()
    expected = 100 * np.array(interval) / NOISE[1].mean()
    assert (found.length_low, found.length_high) == pytest.approx(expected)
    swapped = only_finding(run, baseline="a")
    assert (found.outcome, swapped.outcome) == ("better", "worse")
    assert found.sentence == swapped.sentence  # Both name the winner, whichever comes first.


@pytest.mark.parametrize(
    ("a", "b", "outcome", "needed"),
    [
        ([5] * 30, [5] * 30, "equivalent", np.nan),
        ([5] * 5, [5] * 5, "no difference found", 10),
        ([1], [2], "too few trials", 5),
    ],
)
def test_a_few_trials_that_agree_do_not_show_equivalence(a, b, outcome, needed):
    found = only_finding(run_of(a=a, b=b))
    assert found.outcome == outcome
    assert found.trials_needed == pytest.approx(needed, nan_ok=True)


def test_trials_with_no_tour_count_against_an_arm():
    found = only_finding(run_of(optimum=5, a=[5] * 3 + [np.nan] * 37, b=[6] * 30 + [5] * 10))
    assert found.length < 0
    assert found.outcome == "worse"
    assert (found.valid, found.optimal) == pytest.approx((-92.5, -17.5))
    unreliable = only_finding(run_of(a=[5] * 8 + [np.nan] * 4, b=[5] * 12))
    assert unreliable.outcome == "no difference found"


def test_an_arm_that_runs_out_of_time_on_its_worst_seeds_is_worse():
    survivors = [*np.sort(NOISE[0])[:22], *[np.nan] * 18]
    assert only_finding(run_of(a=survivors, b=NOISE[0])).outcome == "worse"


@pytest.mark.parametrize("a", [[99] * 36 + [109] * 4, [99] * 38 + [500] * 2])
def test_an_arm_that_usually_wins_but_has_no_shorter_mean_is_not_better(a):
    found = only_finding(run_of(a=a, b=[100] * 40))
    assert found.superiority_p < 0.05 < found.length_p
    assert found.outcome == "mixed"


def test_an_optimum_that_a_trial_beats_gives_no_optimal_rate():
    run = run_of(optimum=101, a=NOISE[0], b=NOISE[1])
    assert np.isnan(only_finding(run).optimal)
    assert all(np.isnan(summary.optimal_rate.value) for summary in summaries(run))
    assert len(run.optimum_warnings()) == 1
    assert run_of(optimum=100, a=[100 - 1e-10, 101]).optimum_warnings() == []


def test_many_instances_and_sweep_points_do_not_hide_arms_that_never_overlap():
    rng = np.random.default_rng(0)
    groups = [
        group_of("a", 100 + 10 * point + rng.random(10), f"i{number}", 90, {"k": point})
        for number in range(10)
        for point in range(6)
    ]
    assert Counter(pair.outcome for pair in compare(run_from(groups))) == {"better": 150}


@pytest.mark.parametrize("arms", [2, 6])
def test_the_number_of_trials_that_is_asked_for_is_the_least_that_can_decide(arms):
    def outcomes(trials):
        apart = {f"a{k}": 100 + 10 * k + np.linspace(0, 0.1, trials) for k in range(arms)}
        return compare(run_of(**apart))

    least = int(outcomes(3)[0].trials_needed)
    assert {pair.outcome for pair in outcomes(least - 1)} == {"too few trials"}
    assert {pair.outcome for pair in outcomes(least)} == {"better"}


def test_the_recommended_trials_usually_decide():
    rng = np.random.default_rng(0)
    standard = stats.zscore(NOISE[0, :10], ddof=1)
    trials = int(only_finding(run_of(a=100 + standard, b=100.7 + standard)).trials_needed)
    runs = (
        run_of(a=rng.normal(100, 1, trials), b=rng.normal(100.7, 1, trials)) for _ in range(100)
    )
    assert 70 <= sum(only_finding(run).outcome == "better" for run in runs) <= 92


def test_equivalence_takes_the_flags_margin_or_else_the_configs():
    run = run_from([group_of("a", NOISE[0], margin=2.0), group_of("b", NOISE[1])])
    assert (only_finding(run).outcome, only_finding(run).margin) == ("equivalent", 2)
    assert only_finding(run, margin=0.1).outcome == "no difference found"
    for margin in (0, -1, np.nan, "1"):
        with pytest.raises(InputError, match="margin"):
            compare(run, margin=margin)


def share_of(outcomes, make_run, repeats=200):
    """Of runs in which some pair has one of the outcomes."""
    rng = np.random.default_rng(1)
    runs = (make_run(rng) for _ in range(repeats))
    return np.mean([any(pair.outcome in outcomes for pair in compare(run)) for run in runs])


EQUAL_ARMS = {
    "equal spreads": lambda rng: run_of(a=rng.normal(100, 1, 10), b=rng.normal(100, 1, 10)),
    "unequal spreads": lambda rng: run_of(a=rng.normal(100, 10, 10), b=rng.normal(100, 1, 10)),
    "few wide trials": lambda rng: run_of(a=rng.normal(100, 10, 8), b=rng.normal(100, 1, 40)),
    "ties": lambda rng: run_of(100, a=100 + rng.poisson(1, 10), b=100 + rng.poisson(1, 10)),
}


@pytest.mark.parametrize("make_run", EQUAL_ARMS.values(), ids=EQUAL_ARMS)
def test_false_alarms_stay_within_five_per_cent(make_run):
    assert share_of({"better", "worse", "mixed"}, make_run) <= 0.05


def test_many_equal_arms_are_seldom_told_apart():
    def five_arms(rng):
        return run_of(**{label: rng.normal(100, 1, 20) for label in "abcde"})

    assert share_of({"better", "worse", "mixed"}, five_arms, repeats=60) <= 0.05


def test_arms_that_differ_by_the_margin_are_seldom_called_equivalent():
    def at_the_margin(rng):
        return run_of(a=rng.normal(100.5, 0.8, 20), b=rng.normal(100, 0.2, 20))

    assert share_of({"equivalent"}, at_the_margin) <= 0.05


@pytest.mark.parametrize(
    ("shift", "spread", "outcome"),
    [(-2, 1, "better"), (2, 1, "worse"), (0, 0.1, "equivalent"), (0, 5, "undecided")],
)
@pytest.mark.parametrize(("instances", "sample"), [(12, "instances"), (2, "trials"), (1, "trials")])
def test_across_instances_there_are_four_outcomes(shift, spread, outcome, instances, sample):
    a, b = np.random.default_rng(2).normal(130, spread, (2, instances, 12))
    found = contrast(run_across(100, a=a + shift, b=b), "a", "b")
    assert (found.outcome, found.sample, found.instances) == (outcome, sample, instances)
    assert found.effect.low < shift < found.effect.high
    assert (found.needed > 12) == (outcome == "undecided")


@pytest.mark.parametrize(
    ("differences", "outcome"),
    [
        ([-1] * 28 + [1] * 13, "better"),
        ([-80] * 8 + [0] * 52, "better"),
        ([0.01, -0.01] * 15 + [99] * 2, "undecided"),
        ([-1] * 9 + [-90], "better"),
        ([-1] * 29 + [-90], "better"),
    ],
)
def test_ties_and_outliers_neither_turn_nor_inflate_the_effect(differences, outcome):
    found = contrast(
        run_across(100, a=np.add(200, differences), b=[200] * len(differences)), "a", "b"
    )
    assert found.outcome == outcome
    assert found.effect.value == pytest.approx(np.mean(differences))
    assert found.median == pytest.approx(np.median(differences))


def test_across_instances_no_tour_counts_against_an_arm_and_ties_hide_no_large_loss():
    failing = run_across(5, a=[[5, np.nan]] * 7, b=[[6, 6]] * 7)
    assert contrast(failing, "a", "b").outcome == "worse"
    mostly_tied = run_across(5, a=[5] * 17 + [9] * 3, b=[5] * 20)
    assert contrast(mostly_tied, "a", "b").outcome == "undecided"


@pytest.mark.parametrize("instances", [3, 10])
def test_across_instances_false_alarms_stay_near_five_per_cent_with_unequal_spreads(instances):
    rng = np.random.default_rng(3)
    runs = (
        run_across(50, a=rng.normal(100, 10, (instances, 5)), b=rng.normal(100, 1, (instances, 5)))
        for _ in range(200)
    )
    alarms = sum(contrast(run, "a", "b").outcome in ("better", "worse") for run in runs)
    assert stats.binomtest(alarms, 200, 0.05, alternative="greater").pvalue > 0.05


def test_the_ranking_is_scipys():
    lengths = np.random.default_rng(4).normal([[110], [113], [111]], 1, (3, 9))
    [ranking] = rankings(run_across(100, **dict(zip("abc", lengths, strict=True))))
    mean_ranks = dict(zip("abc", stats.rankdata(lengths, axis=0).mean(axis=1), strict=True))
    assert {s.arm: s.mean_rank for s in ranking.standings} == pytest.approx(mean_ranks)
    assert [s.arm for s in ranking.standings] == ["a", "c", "b"]
    assert all(s.wins + s.ties + s.losses == 18 for s in ranking.standings)
    assert ranking.friedman.p == pytest.approx(stats.friedmanchisquare(*lengths).pvalue)
    [a_against_b] = [found for found in ranking.contrasts if found.arm + found.against == "ab"]
    scipys = stats.permutation_test((lengths[0] - lengths[1],), np.mean, permutation_type="samples")
    assert a_against_b.p == pytest.approx(3 * scipys.pvalue)


def test_an_arm_beside_a_ladder_meets_the_ladders_arm():
    groups = [group_of("mine", NOISE[0], control="rung", ladder={"uniform": "rung"})]
    groups += [group_of(label, NOISE[1]) for label in ("rung", "rival")]
    pairs = [(pair.first.arm, pair.second.arm) for pair in compare(run_from(groups))]
    assert pairs == [("mine", "rung"), ("mine", "rival")]


def test_arms_are_ranked_only_on_instances_that_they_share():
    def run_on(**instances):
        return run_from([group_of(arm, [1], x) for arm, names in instances.items() for x in names])

    [ranking] = rankings(run_on(a="xyz", b="xyz", c="xy"))
    assert (ranking.instances, ranking.left_out) == (["x", "y"], ["z"])
    apart = rankings(run_on(a="xy", b="xy", c="uv", d="uv", e="w"))
    assert [[s.arm for s in ranking.standings] for ranking in apart] == [["a", "b"], ["c", "d"]]


def false_alarms_from_rare_failures(instances, trials, rate, runs):
    """Return the share of runs that call an arm better, though its failures cancel its lead.

    Both arms have a mean gap of 5%. A failure counts as 100%, so the first arm's tours are shorter.
    """
    rng = np.random.default_rng(0)
    gap_of_tours = (5 - 100 * rate) / (1 - rate)
    alarms = 0
    for _ in range(runs):
        first, second = (rng.normal(100 + gap, 1, (instances, trials)) for gap in (gap_of_tours, 5))
        first[rng.random(first.shape) < rate] = np.nan
        [found] = contrasts(run_across(100, a=first, b=second), [("a", "b")])
        alarms += found.outcome == "better"
    return alarms / runs


def test_rare_failures_raise_false_alarms_until_a_run_is_large_enough_to_hold_them():
    """`docs/statistics.md` gives these rates from more runs."""
    assert false_alarms_from_rare_failures(10, 1, 0.03, runs=60) > 0.5
    assert false_alarms_from_rare_failures(30, 32, 0.03, runs=60) < 0.15
