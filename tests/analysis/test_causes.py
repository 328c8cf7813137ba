"""The one rule for "is it the chaos?", on ladders with planted causes."""

from dataclasses import replace

import numpy as np
import pytest

from chaostsp.analysis.causes import Reason
from chaostsp.analysis.ladders import find_causes
from chaostsp.experiment.storage.results import interpreted
from tests.analysis.made_up import group_of, judged, ladder_groups, run_from


@pytest.mark.parametrize("instances", [1, 3, 20])
@pytest.mark.parametrize(
    ("rungs", "cause", "answer", "deciding"),
    [
        ({"uniform": 5, "shuffled": 5, "iaaft": 5}, "no gain", "no", "uniform"),
        ({"uniform": 2, "shuffled": 9, "iaaft": 9}, "no gain", "no", "uniform"),
        ({"uniform": 9, "shuffled": 5, "iaaft": 5}, "distribution", "no", "shuffled"),
        ({"uniform": 9, "shuffled": 9, "iaaft": 5}, "autocorrelation", "no", "iaaft"),
        ({"uniform": 9, "shuffled": 7, "iaaft": 3}, "autocorrelation", "no", "iaaft"),
        ({"uniform": 9, "shuffled": 8, "iaaft": 7}, "determinism", "undecided", "iaaft"),
        ({"noise": 9, "twin": 5, "graded": 5}, "memory", "no", "twin"),
        ({"noise": 9, "twin": 6, "graded": 5}, "grading", "no", "graded"),
        ({"noise": 9, "twin": 6, "graded": 7}, "chaos", "yes", "twin"),
        ({"noise": 9, "twin": 8}, "chaos", "yes", "twin"),
    ],
)
def test_a_planted_cause_is_named(rungs, cause, answer, deciding, instances):
    result = judged(ladder_groups(5, instances, seed=1, **rungs))
    assert (result.cause, result.answer, result.deciding_rung.name) == (cause, answer, deciding)
    assert result.sample == ("instances" if instances == 20 else "trials")


def test_a_rotation_that_beats_its_surrogates_gets_determinism_and_not_chaos():
    result = judged(ladder_groups(5, exponents={"mine": 1e-4}, uniform=9, shuffled=9, iaaft=9))
    assert (result.cause, result.answer) == ("determinism", "no")


@pytest.mark.parametrize(
    ("exponents", "answer"),
    [
        ({"mine": -0.02}, "no"),
        ({"mine": -np.inf}, "no"),
        ({"mine": None}, "undecided"),
        ({"graded": None}, "undecided"),
        ({"graded": 0.2}, "undecided"),
    ],
)
def test_a_lead_is_no_chaos_without_a_chaotic_arm_and_a_control_that_is_not(exponents, answer):
    result = judged(ladder_groups(5, exponents=exponents, noise=9, twin=8, graded=8))
    assert result.beats_every_rung
    assert (result.cause, result.answer) == ("unexplained", answer)


def test_a_rung_that_is_chaotic_itself_cannot_rule_the_chaos_out():
    result = judged(ladder_groups(5, exponents={"twin": 0.3}, noise=9, twin=5))
    assert (result.cause, result.answer) == ("unexplained", "undecided")


@pytest.mark.parametrize(("twin", "cause"), [(8, "unexplained"), (5.3, "memory")])
def test_a_stored_run_of_hasegawas_net_without_the_graded_rung_gets_no_chaos(twin, cause):
    groups = ladder_groups(5, 10, noise=9, twin=twin)
    result = judged(interpreted(replace(group, algorithm="chaotic_2opt")) for group in groups)
    assert (result.cause, result.answer, result.missing_rung) == (cause, "undecided", "graded")


@pytest.mark.parametrize(("trials", "spread"), [(1, 0), (3, 0), (10, 4)])
def test_a_difference_that_is_not_found_is_not_called_absent(trials, spread):
    result = judged(ladder_groups(20, trials=trials, spread=spread, noise=20, twin=20))
    assert (result.cause, result.answer) == ("undecided", "undecided")
    assert result.deciding_rung.needed > trials


@pytest.mark.parametrize(
    ("rungs", "noisy", "cause", "answer"),
    [
        ({"noise": 22, "twin": 21}, 2, "unexplained", "undecided"),
        ({"noise": 20, "twin": 20}, 1, "undecided", "no"),
        ({"noise": 22, "twin": 21, "graded": 20}, 2, "memory or grading", "no"),
    ],
)
def test_a_rung_that_is_too_noisy_to_judge_explains_nothing(rungs, noisy, cause, answer):
    groups = ladder_groups(20, seed=1, **rungs)
    groups[noisy] = replace(groups[noisy], lengths=121 + np.linspace(-15, 15, 60))
    result = judged(groups)
    assert (result.cause, result.answer) == (cause, answer)


def test_the_margin_can_be_set_for_each_arm():
    groups = [
        group for arm in "ab" for group in ladder_groups(5, 12, 3, seed=1, arm=arm, noise=9, twin=5)
    ]
    results = find_causes(run_from(groups), {"a": 0.01})
    assert [(r.margin, r.answer) for r in results] == [(0.01, "undecided"), (0.5, "no")]
    assert {r.confidence for r in results} == {1 - 2 * 0.05 / 4}


@pytest.mark.parametrize(
    ("iaaft_work", "cause"), [(1000, "determinism"), (200, "undecided"), (np.nan, "undecided")]
)
def test_under_a_budget_of_time_the_verdict_needs_equal_work(iaaft_work, cause):
    groups = ladder_groups(5, uniform=9, shuffled=9, iaaft=9)
    groups = [
        replace(group, evaluations=np.full(60, iaaft_work if "iaaft" in group.label else 1010))
        for group in groups
    ]
    result = judged(groups, seconds=0.1)
    assert result.cause == cause
    assert result.reason.withholds_verdict == (cause == "undecided")
    assert judged(groups, max_evaluations=1010).cause == "determinism"


@pytest.mark.parametrize("untuned", [("twin",), ("noise", "twin"), None])
def test_untuned_controls_can_give_a_no_but_never_a_yes(untuned):
    beaten = judged(ladder_groups(5, 20, noise=9, twin=8), untuned=untuned)
    assert (beaten.reason, beaten.cause) == (Reason.CONTROLS_UNTUNED, "unexplained")
    assert judged(ladder_groups(5, 20, noise=9, twin=5), untuned=untuned).answer == "no"


@pytest.mark.parametrize(
    ("margin", "answer"), [(0.9, "yes"), (0.99, "undecided"), (2, "undecided")]
)
def test_a_yes_needs_the_whole_interval_beyond_the_margin(margin, answer):
    assert judged(ladder_groups(5, 20, noise=9, twin=6), margin).answer == answer


@pytest.mark.parametrize("instances", [1, 60])
def test_a_lead_that_comes_from_a_controls_stalls_is_no_yes(instances):
    """The twin is as good as the arm, except in a third of the instances or of the trials."""
    groups = ladder_groups(5, instances, noise=15, twin=5)
    for number, twin in enumerate(groups[2::3]):
        stalled = np.arange(60) % 3 == 0 if instances == 1 else np.full(60, number % 3 == 0)
        twin.lengths[stalled] += 20
    assert judged(groups).reason is Reason.NOT_IN_THE_MEDIAN


@pytest.mark.parametrize(
    ("exponents", "error", "motion", "reason"),
    [
        ([0.3, 0.4, 0.3], 0.05, "chaotic", Reason.BEATS_EVERY_CONTROL),
        ([0.006, 0.006, 0.006], 0.01, "regular", Reason.NOT_CHAOTIC),
        ([0.3, 0.3, -0.1], 0.05, "unclear", Reason.CHAOS_UNCLEAR),
        ([0.3, -0.1, -0.1], 0.05, "unclear", Reason.CHAOS_UNCLEAR),
        ([0.2, 0.2, 0.2], 0.3, "unclear", Reason.CHAOS_UNCLEAR),
    ],
)
def test_an_arm_is_chaotic_only_beyond_its_error_on_every_instance(
    exponents, error, motion, reason
):
    groups = ladder_groups(5, 3, noise=9, twin=8)
    groups[::3] = [replace(g, lyapunov=x) for g, x in zip(groups[::3], exponents, strict=True)]
    result = judged(groups, lyapunov_error=error)
    assert (result.exponent.motion, result.reason) == (motion, reason)


@pytest.mark.parametrize("seed", range(40))
def test_the_answer_the_marks_the_intervals_and_the_p_values_never_disagree(seed):
    rng = np.random.default_rng(seed)
    names = ("noise", "twin", "graded") if seed % 2 else ("uniform", "shuffled", "iaaft")
    rungs = dict(zip(names, 5 + rng.choice([-0.4, 0, 0.4, 1, 2], 3), strict=True))
    result = judged(ladder_groups(5, rng.choice([1, 4, 8, 30]), 10, 1, seed, **rungs))
    marks = [rung.mark for rung in result.rungs]
    for rung in result.rungs:
        assert rung.effect.low <= rung.effect.value <= rung.effect.high
        assert (rung.mark == "shorter") == (rung.effect.high < 0)
        assert (rung.mark == "longer") == (rung.effect.low > 0)
        assert (rung.mark in ("shorter", "longer")) == (rung.p < 0.05)
    assert (result.answer == "no") == ("matched" in marks or "longer" in marks)
    leads = all(max(rung.effect.high, rung.median_of_trials) < -0.5 for rung in result.rungs)
    assert (result.cause == "chaos") == (result.answer == "yes") == (leads and "twin" in names)
    assert (result.cause == "determinism") == (set(marks) == {"shorter"} and "iaaft" in names)
    assert (result.cause == "no gain") == (marks[0] in ("matched", "longer"))


def test_among_many_ladders_the_chaos_is_seldom_credited_when_the_twin_is_as_good():
    def any_yes(seed):
        groups = [
            group
            for k in range(4)
            for group in ladder_groups(5, 10, 1, seed=(seed, k), arm=f"a{k}", noise=9, twin=5)
        ]
        return any(result.answer == "yes" for result in find_causes(run_from(groups)))

    assert sum(map(any_yes, range(60))) <= 3


def test_each_map_of_a_sweep_meets_its_own_surrogates_whatever_its_parameter_is_called():
    ladder = {rung: rung for rung in ("uniform", "shuffled", "iaaft")}
    noise = np.linspace(-0.3, 0.3, 40)
    groups = [group_of("uniform", 109 + noise, optimum=100, key="plain")]
    for source, shuffled in {"tent": 105, "lozi": 109}.items():
        groups += [
            group_of("mine", 105 + noise, "x", 100, {"drive": source}, ladder=ladder),
            group_of("shuffled", shuffled + noise, "x", 100, {"drive": f"shuffled({source})"}),
            group_of("iaaft", 105 + noise, "x", 100, {"drive": f"iaaft({source})"}),
        ]
    groups.append(group_of("mine", 109 + noise, "x", 100, {"drive": "uniform"}, ladder=ladder))
    causes = [result.cause for result in find_causes(run_from(groups))]
    assert causes == ["distribution", "autocorrelation"]


def test_a_lead_that_comes_from_lost_trials_is_not_passed_off_as_shorter_tours():
    groups = ladder_groups(5, 20, noise=9, twin=5)
    for twin in groups[2::3]:
        twin.lengths[::10] = np.nan
    result = judged(groups)
    twin = result.rungs[1]
    assert (twin.mark, result.reason) == ("shorter", Reason.NOT_ON_VALID_TOURS)
    assert (result.no_tour_rate, twin.no_tour_rate) == (0, pytest.approx(10))
    assert twin.valid_effect.low < 0 < twin.valid_effect.high


def test_a_method_that_always_fails_gets_no_verdict():
    """All its trials get the same penalty, which must not pass for equally good tours."""
    groups = ladder_groups(np.nan, instances=20, uniform=np.nan, shuffled=np.nan, iaaft=np.nan)
    result = judged(groups)
    assert result.reason is Reason.NO_TOURS
    assert (result.cause, result.answer) == ("undecided", "undecided")
