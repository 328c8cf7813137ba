"""Every sentence of the paragraph of methods, spelt out so that its opposite cannot pass."""

from dataclasses import replace

import numpy as np
import pytest

from chaostsp.analysis.groups import Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.reporting.run.methods import methods_paragraph
from tests.analysis.made_up import group_of, run_from
from tests.reporting.planted import ladder, with_fields, with_lost_trials

TWO_ARMS = [group_of(arm, [101, 102, 103], optimum=100) for arm in "ab"]
NET = ladder(instances=8, noise=9, twin=8)
MAP = with_fields(
    ladder(instances=8, uniform=9, shuffled=8, iaaft=7), "mine", params={"source": "tent"}
)
MAP = with_fields(MAP, "mine, shuffled", params={"source": "shuffled(tent)"})
ACROSS = (
    "Across instances, the arms were ranked by mean length and tested by Friedman's test. For a "
    "pair of arms, the mean difference in gap was tested by a sign-flip permutation test over the "
    "instances, with Holm's correction."
)
LEVEL = (
    "These tests were two-sided, at the 5% level. Two arms were called equivalent if the 95% "
    "interval of their difference lay within ±0.5%."
)


def test_the_whole_paragraph_on_a_net_with_tuned_controls():
    groups = with_fields(NET, renumber=True, max_evaluations=5000, clock="processor")
    assert methods_paragraph(run_from(groups)) == (
        "We ran mine (m) on 8 instances of 9 cities: i0, i1, i2, i3, i4, i5, i6 and i7. The "
        "controls of mine were: the same method with random noise in place of its chaos (noise); "
        "the same method, set to keep its memory and to have no chaos (twin). Every control of "
        "mine had settings of its own. Each arm had 20 trials on an instance, with seeds derived "
        "from 1 and shared by all arms. The cities were renumbered at random in each trial. Every "
        "trial had a budget of 5,000 evaluations of a tour or a move. The arms' mean processor "
        f"time was 0.25 s a trial. Gaps are in per cent above the optimum. {ACROSS} On each "
        "instance, mean lengths were tested by a permutation test and Welch's, and the share of "
        "pairs won by Mann and Whitney's test and Brunner and Munzel's, taking the larger p of the "
        "two; rates were tested by Fisher's exact test. The trials were not paired, and Holm's "
        f"correction covered the tests of an instance. {LEVEL} An arm was compared with each of "
        "its controls by a 95% interval of the mean difference in gap, a level at which "
        "Bonferroni's inequality keeps the chance of any wrong answer to 5%, unless an arm has bad "
        "trials so rarely that the run missed them. Chaos was called needed only if the arm's "
        "Lyapunov exponent was positive beyond its error and that of its closest control was not, "
        "every control had settings of its own, and the arm led each by more than the margin in "
        "the mean, in the median and on valid tours alone. The run was made with chaostsp 1 and "
        "Python 3, from a Linux machine (any)."
    )


def test_the_whole_paragraph_on_a_printed_table_of_means():
    groups = [
        Group(f"i{number}", arm, np.array([100.0 + extra]), is_mean=True)
        for number in range(2)
        for extra, arm in enumerate("ab")
    ]
    assert methods_paragraph(TrialTable("printed", groups)) == (
        "We analysed results of a and b on 2 instances: i0 and i1. Only one mean length was given "
        "for each arm and instance. The results do not show what budget each trial had. No optimum "
        f"is known, so gaps are in per cent above the shortest mean. {ACROSS} {LEVEL}"
    )


def elsewhere(groups):
    return replace(run_from(with_fields(groups, is_imported=True)), provenance=None)


SENTENCES = {
    "The budgets were not equal.": with_fields(TWO_ARMS, "a", max_evaluations=9),
    "No budget of time or evaluations was set.": TWO_ARMS,
    "Every trial had a budget of 2 s of processor time.": with_fields(TWO_ARMS, seconds=2),
    "Every trial had a budget of 2 s of processor time or 9 evaluations of a tour or a move, "
    "whichever ran out first.": with_fields(TWO_ARMS, seconds=2, max_evaluations=9),
    "The arms' mean elapsed time was 0.25 s a trial.": with_fields(TWO_ARMS, clock="elapsed"),
    "The arms' mean time (processor time for some arms, and elapsed time for others) was 0.25 s a "
    "trial.": with_fields(with_fields(TWO_ARMS, clock="elapsed"), "a", clock="processor"),
    "The arms made a mean of 7 to 9 evaluations a trial.": with_fields(
        with_fields(TWO_ARMS, evaluations=np.full(3, 9)), "a", evaluations=np.full(3, 7)
    ),
    "The cities were not renumbered between trials.": with_fields(TWO_ARMS, renumber=False),
    "The cities were renumbered only for a.": with_fields(TWO_ARMS, "a", renumber=True),
    "We left out 4 trials that did not run.": with_fields(TWO_ARMS, planned=5),
    "16 trials gave no tour (8 failed with an error). Such a trial ranks last, and counts as a gap "
    "of 100%, or twice the largest gap on its instance if that is more.": with_fields(
        with_lost_trials(NET, "mine"), "mine", errors={0: "it broke"}
    ),
    "No optimum is known, so gaps are in per cent above the shortest tour of the run.": with_fields(
        TWO_ARMS, optimum=None
    ),
    "Gaps are in per cent above the optimum or, on y, where none is known, above the shortest tour "
    "of the run.": [*TWO_ARMS, *with_fields(TWO_ARMS, instance="y", optimum=None)],
    "We ran a (m) and b (m) on some or all of 2 instances of 9 cities: x and y.": [
        *TWO_ARMS,
        replace(TWO_ARMS[0], instance="y"),
    ],
    "Since the instances were too few for that test, it was also tested by Welch's test over the "
    "trials, which holds for these instances alone.": NET[:9],
    "Some or all controls of mine were not tuned.": with_fields(NET, untuned=["twin"]),
    "No conclusion was drawn from the controls of mine, since they are not known to have done "
    "equal work.": with_fields(NET, seconds=1),
    "The arm mine drew its numbers from tent; the largest Lyapunov exponent was measured as 0.4. "
    "One step of the map tent is: x/p below p, else (1 − x)/(1 − p); p = 0.7 unless stated "
    "otherwise. The controls of mine were: an ordinary pseudo-random generator (uniform); a "
    "surrogate that shuffles the map's numbers, and keeps only their distribution (shuffled); a "
    "surrogate with the map's distribution and autocorrelation, made by the iterated "
    "amplitude-adjusted Fourier transform (iaaft).": MAP,
    "The arm a drew its numbers from lozi, for these choices only: start (other choices used an "
    "ordinary generator).": with_fields(
        TWO_ARMS, "a", params={"source": "lozi", "source_for": "start"}
    ),
    "; a neuron whose output is graded, but too smooth for chaos (graded).": ladder(
        instances=2, noise=9, twin=8, graded=8
    ),
    "The controls of mine were labelled as: ": elsewhere(NET),
    "Each arm had 3 trials on an instance, with the same seeds for all arms.": elsewhere(
        with_fields(TWO_ARMS, seeds=np.arange(3))
    ),
    "Each arm had 3 trials on an instance. The results do not show": elsewhere(TWO_ARMS),
}


@pytest.mark.parametrize(("sentence", "trials"), SENTENCES.items(), ids=range(len(SENTENCES)))
def test_a_sentence_is_written_where_it_holds_and_not_elsewhere(sentence, trials):
    assert sentence in methods_paragraph(
        trials if isinstance(trials, TrialTable) else run_from(trials)
    )
    contrary = with_fields(NET, renumber=True, max_evaluations=5000, clock="processor")
    assert sentence not in methods_paragraph(run_from(contrary))
