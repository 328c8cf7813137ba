"""Compare two arms across instances: is one better, are they equivalent, or is it undecided?

The effect is always the mean, over all the instances, of the difference in mean gap. The test and
the interval are of that same mean, so the three cannot disagree in direction.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from chaostsp.analysis import exact, significance
from chaostsp.analysis.pairs import margin_between
from chaostsp.analysis.significance import Test
from chaostsp.analysis.statistics import TAIL, Estimate, variance
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats
from chaostsp.core.errors import InputError

ContrastOutcome = Literal["better", "worse", "equivalent", "undecided"]
SamplingUnit = Literal["instances", "trials"]
"""What a test takes to be random. A test over `instances` holds for other instances like them; one
over `trials` holds for the given instances alone."""

TRIALS_FOR_EQUIVALENCE = 10
"""Fewer trials than this can all agree by luck, and so hide their spread."""
_OPPOSITES: dict[ContrastOutcome, ContrastOutcome] = {"better": "worse", "worse": "better"}


class Differences:
    """The differences in mean gap between two arms on some instances, and the tests on them."""

    def __init__(self, table: TrialTable, arm: str, against: str, instances: Sequence[str]) -> None:
        self.arm = arm
        self.against = against
        self._table = table
        self._instances = instances
        ours, theirs = (table.mean_scores[name] for name in (arm, against))
        self.values: Floats = np.round([ours[name] - theirs[name] for name in instances], 9)
        """The arm's mean gap minus the other's on each instance, in per cent."""

    def counts(self) -> tuple[int, int, int]:
        """Return the numbers of instances on which the arm's mean is shorter, equal and longer."""
        wins = int((self.values < 0).sum())
        losses = int((self.values > 0).sum())
        return wins, len(self.values) - wins - losses, losses

    def median(self) -> float:
        """Return the median difference."""
        return float(np.median(self.values)) + 0.0

    def median_of_trials(self) -> float:
        """Return the median, over the instances, of the difference between the median trials."""
        medians = np.array([np.median(sample) for sample in self._trial_samples()])
        return float(np.median(medians[::2] - medians[1::2])) * len(self.values) + 0.0

    def margin(self, asked: float | None) -> float:
        """Return the margin that was asked for, or else the arms' own."""
        arms = self._table.by_arm
        instance = self._instances[0]
        return margin_between(arms[self.arm][instance], arms[self.against][instance], asked)

    def size(self, sample: SamplingUnit) -> int:
        """Return the number of instances, or the fewest trials on any of them."""
        return len(self.values) if sample == "instances" else min(map(len, self._trial_samples()))

    def least_size(self, sample: SamplingUnit, tests: float) -> int:
        """Return the least sample size at which one of so many tests could be significant."""
        if sample == "instances":
            return significance.least_sample(exact.smallest_sign_flip_p, tests)
        return max(2, significance.least_sample(self._smallest_trials_p, tests))

    def spread(self, sample: SamplingUnit) -> float:
        """Return the standard deviation that the mean difference would have in a sample of one."""
        if sample == "instances":
            return math.sqrt(variance(self.values))
        return math.sqrt(math.fsum(map(variance, self._trial_samples())))

    def shows_spread(self, sample: SamplingUnit) -> bool:
        """Return whether a narrow interval can be trusted to show that the arms are alike.

        It cannot if the trials are too few, or if it is narrow because all of them failed.
        """
        is_large = sample == "instances" or self.size(sample) >= TRIALS_FOR_EQUIVALENCE
        return is_large and self.has_tours()

    def has_tours(self) -> bool:
        """Return whether any trial of either arm ended on a tour."""
        return any(
            not np.isnan(self._table.by_arm[arm][instance].lengths).all()
            for instance in self._instances
            for arm in (self.arm, self.against)
        )

    def test(self, sample: SamplingUnit, tail: float = TAIL) -> Test:
        """Test the mean difference. The interval excludes zero exactly if p < 2 × `tail`.

        Over instances this is the sign-flip test. Over trials it is Welch's test, which does not
        pair the trials of the two arms.
        """
        if sample == "instances":
            return significance.sign_flip_test(self.values, tail)
        samples = self._trial_samples()
        average = math.fsum(self.values) / len(self.values)
        effect, p = significance.welch_test(average, samples, tail)
        p = max(p, self._smallest_trials_p(self.size(sample)))
        if len(self.values) == 1:
            p = max(p, exact.permutation_p(*samples))
        return Test(effect if p < 2 * tail else effect.including(0.0), p)

    def _trial_samples(self) -> list[Floats]:
        """Return each group's scores, scaled so that their means add up to the mean difference."""
        table = self._table
        return [
            table.references[instance].scores(table.by_arm[arm][instance].lengths)
            / len(self.values)
            for instance in self._instances
            for arm in (self.arm, self.against)
        ]

    def _smallest_trials_p(self, trials: int) -> float:
        return 2 * (exact.smallest_permutation_p(trials) / 2) ** len(self.values)


@dataclass(frozen=True)
class Contrast:
    """The verdict on one arm against another, on all the instances that both have."""

    arm: str
    against: str
    outcome: ContrastOutcome
    effect: Estimate
    """The mean of the arm's gap minus the other's, in per cent. Below zero, the arm is shorter."""
    p: float
    """The p-value of that effect, after Holm's correction."""
    median: float
    """The median of the instances' differences."""
    margin: float
    wins: int
    """The number of instances on which the arm has the shorter mean."""
    ties: int
    losses: int
    sample: SamplingUnit
    too_few: bool
    """Whether the sample is so small that no difference could have been significant."""
    least: int
    """The number of instances, or of trials on each, that significance takes at the least."""
    needed: float
    """About how many instances, or trials on each, would decide an undecided pair, or else NaN."""

    @property
    def instances(self) -> int:
        """The number of instances on which the two arms were compared."""
        return self.wins + self.ties + self.losses

    def seen_from(self, arm: str) -> "Contrast":
        """Return the contrast with `arm`, which is one of its two arms, in the first place."""
        if arm == self.arm:
            return self
        value, low, high = self.effect
        return replace(
            self,
            arm=self.against,
            against=self.arm,
            outcome=_OPPOSITES.get(self.outcome, self.outcome),
            effect=Estimate(0 - value, 0 - high, 0 - low),
            median=0 - self.median,
            wins=self.losses,
            losses=self.wins,
        )


def contrasts(
    table: TrialTable,
    pairs: Sequence[tuple[str, str]],
    margin: float | None = None,
    sample: SamplingUnit | None = None,
) -> list[Contrast]:
    """Compare pairs of arms across instances, as one family under Holm's correction.

    Args:
        table: The trials.
        pairs: The arms, each named by `Group.arm`.
        margin: The margin of equivalence in per cent, in place of the config's.
        sample: By default, the test is over instances if there are enough of them for a difference
            to be significant, and otherwise over trials.

    Returns:
        A contrast for each pair, in order. Their 95% intervals are not corrected.

    Example:
        >>> contrasts(table, [("chaotic", "uniform")], margin=0.1)[0].outcome
        'equivalent'
    """
    tested = []
    for arm, against in pairs:
        instances = table.common_instances([arm, against])
        if not instances:
            raise InputError(f"{table.name} has no instance with trials of {arm} and {against}")
        differences = Differences(table, arm, against, instances)
        chosen = sample or choose_sample(len(instances), len(pairs))
        tested.append((differences, chosen, differences.test(chosen)))
    corrected = significance.holm([test.p for _, _, test in tested])
    return [
        _conclude(differences, chosen, Test(test.effect, p), margin, len(pairs))
        for (differences, chosen, test), p in zip(tested, corrected, strict=True)
    ]


def choose_sample(instances: int, tests: float) -> SamplingUnit:
    """Choose instances if they are enough to show a difference among so many tests, else trials."""
    least = significance.least_sample(exact.smallest_sign_flip_p, tests)
    return "instances" if instances >= least else "trials"


def _conclude(
    differences: Differences,
    sample: SamplingUnit,
    test: Test,
    asked_margin: float | None,
    tests: int,
) -> Contrast:
    margin = differences.margin(asked_margin)
    size = differences.size(sample)
    least = differences.least_size(sample, tests)
    needed = math.nan
    outcome: ContrastOutcome
    if test.significant:
        outcome = "better" if test.effect.value < 0 else "worse"
    elif differences.shows_spread(sample) and test.effect.lies_within(margin):
        outcome = "equivalent"
    else:
        outcome = "undecided"
        spread = differences.spread(sample)
        estimate = significance.sample_to_decide(test.effect.value, spread, margin, tests)
        needed = float(np.nanmax([estimate, least, size + 1]))
    wins, ties, losses = differences.counts()
    return Contrast(
        arm=differences.arm,
        against=differences.against,
        outcome=outcome,
        effect=test.effect,
        p=test.p,
        median=differences.median(),
        margin=margin,
        wins=wins,
        ties=ties,
        losses=losses,
        sample=sample,
        too_few=size < least,
        least=least,
        needed=needed,
    )
