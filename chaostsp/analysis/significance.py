"""Run significance tests on plain numbers. Each returns an effect and that effect's p-value.

An exact permutation test assumes that two arms differ in nothing, and raises false alarms when
they differ only in spread. Welch's and Brunner and Munzel's tests allow unequal spreads, but are
approximations that few trials or many ties upset. So for two samples of trials we make one test of
each kind, and take the larger p.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats
from scipy.special import chdtrc, ndtr, ndtri, stdtr, stdtrit

from chaostsp.analysis import exact
from chaostsp.analysis.statistics import TAIL, Estimate, variance
from chaostsp.core.arrays import Flags, Floats

LEVEL = 2 * TAIL
"""The chance of a false alarm that we accept."""
POWER = 0.8
"""A recommended sample size should decide a comparison with this probability."""

_MOST_EXACT_SIGNS = 16
"""Up to this many differences, the sign-flip test counts every choice of signs."""
_LARGEST_COUNTED = 10
"""With more differences, only the signs of this many of the largest are counted.

The sum of the others is taken to be normally distributed.
"""


class Test(NamedTuple):
    """The effect of a first arm against a second, with its two-sided p-value."""

    effect: Estimate
    p: float

    @property
    def significant(self) -> bool:
        """Whether the p-value is below the 5% level."""
        return self.p < LEVEL


def mean_test(first: Floats, second: Floats) -> Test:
    """Test the first mean minus the second, by the permutation test and Welch's test."""
    fewest = min(len(first), len(second))
    if fewest == 0:
        return Test(Estimate(math.nan), 1.0)
    difference = math.fsum(first) / len(first) - math.fsum(second) / len(second)
    welch = welch_test(difference, [first, second])
    p = max(welch.p, exact.permutation_p(first, second), exact.smallest_permutation_p(fewest))
    return Test(welch.effect, p)


def rank_test(first: Floats, second: Floats) -> Test:
    """Test the share of pairs in which the first value is the smaller. A tie counts half.

    The share is compared with ½ by Mann and Whitney's test and by Brunner and Munzel's. The
    latter's variance is too small when few trials happen to fall on one side, so it is scaled to
    what it would be at ½, as Wilson's interval does for a rate.
    """
    ranks = stats.rankdata(np.concatenate([first, second]))
    first_ranks, second_ranks = np.split(ranks, [len(first)])
    # A value's placement is the share of the other sample that is smaller.
    first_placements = (first_ranks - stats.rankdata(first)) / len(second)
    second_placements = (second_ranks - stats.rankdata(second)) / len(first)
    share = math.fsum(second_placements) / len(second)
    fewest = min(len(first), len(second))
    p = max(exact.permutation_p(first_ranks, second_ranks), exact.smallest_permutation_p(fewest))
    error, freedom = _standard_error([first_placements, second_placements])
    if not error > 0:  # Samples that do not overlap show no spread to make an interval from.
        return Test(Estimate(share), p)
    effective_size = share * (1 - share) / error**2
    p = max(p, 2 * float(stdtr(freedom, -2 * abs(share - 0.5) * math.sqrt(effective_size))))
    return Test(_wilson_interval(share, effective_size, float(stdtrit(freedom, 1 - TAIL))), p)


def rank_sum_test(first: Floats, second: Floats) -> Test:
    """Make Wilcoxon's rank-sum test. The effect is the share of pairs that the first wins."""
    found = stats.mannwhitneyu(second, first)
    p = 1.0 if math.isnan(found.pvalue) else float(found.pvalue)
    return Test(Estimate(float(found.statistic) / (len(first) * len(second))), p)


def welch_test(effect: float, samples: Sequence[Floats], tail: float = TAIL) -> Test:
    """Make Welch's t-test of an effect that adds or subtracts the samples' means.

    The interval leaves out the probability `tail` at each end.
    """
    error, freedom = _standard_error(samples)
    if math.isnan(error):
        return Test(Estimate(effect), 1.0)
    if error == 0:
        return Test(Estimate(effect, effect, effect), 0.0 if effect else 1.0)
    half_width = float(stdtrit(freedom, 1 - tail)) * error
    p = 2 * float(stdtr(freedom, -abs(effect) / error))
    return Test(Estimate(effect, effect - half_width, effect + half_width), p)


def _standard_error(samples: Sequence[Floats]) -> tuple[float, float]:
    """Return the standard error of a sum of means, and Satterthwaite's degrees of freedom."""
    variances = [variance(sample) / len(sample) for sample in samples]
    total = math.fsum(variances)
    if not total > 0:
        return total, math.nan
    parts = [
        (part / total) ** 2 / (len(sample) - 1)
        for part, sample in zip(variances, samples, strict=True)
    ]
    return math.sqrt(total), 1 / math.fsum(parts)


def rate_test(first: Flags, second: Flags) -> Test:
    """Test the difference of two rates by Fisher's exact test.

    The effect is in percentage points, with Newcombe's interval.
    """
    quantile = float(ndtri(1 - TAIL))
    one = _wilson_interval(float(first.mean()), len(first), quantile)
    two = _wilson_interval(float(second.mean()), len(second), quantile)
    difference = one.value - two.value
    low = difference - math.hypot(one.value - one.low, two.high - two.value)
    high = difference + math.hypot(one.high - one.value, two.value - two.low)
    table = [[int(flags.sum()), int((~flags).sum())] for flags in (first, second)]
    fewest = min(len(first), len(second))
    p = max(float(stats.fisher_exact(table).pvalue), exact.smallest_permutation_p(fewest))
    return Test(Estimate(100 * difference, 100 * low, 100 * high), p)


def _wilson_interval(share: float, count: float, quantile: float) -> Estimate:
    """Return the Wilson score interval of a proportion, `quantile` standard errors to each side."""
    weight = count + quantile**2
    centre = (share * count + quantile**2 / 2) / weight
    half_width = quantile * math.sqrt(share * (1 - share) * count + quantile**2 / 4) / weight
    return Estimate(share, centre - half_width, centre + half_width)


def sign_flip_test(differences: Floats, tail: float = TAIL) -> Test:
    """Test the mean of paired differences by Fisher's sign-flip permutation test.

    If neither arm is better, each difference could as well have had the other sign. The p is the
    share of all choices of signs that give a mean as far from zero as the observed one. Unlike the
    t-test, this still finds an arm that wins everywhere by very unequal amounts.

    Args:
        differences: One difference for each instance. Those that are zero count in the mean.
        tail: The probability that the interval leaves out at each end.

    Returns:
        The mean, with the interval of the means that the test would not reject, so that it
        excludes zero exactly if p < 2 × `tail`. It is NaN if the differences are too few for that.
    """
    ordered = np.sort(differences)
    average = math.fsum(ordered) / len(ordered)
    p = min(1.0, 2 * _chance_of_sum(ordered[ordered != 0]))
    if exact.smallest_sign_flip_p(len(ordered)) >= 2 * tail:
        return Test(Estimate(average), p)
    low = _lower_bound(ordered, tail)
    high = 0 - _lower_bound(-ordered[::-1], tail)
    effect = Estimate(average, min(low, average), max(high, average))
    return Test(effect if p < 2 * tail else effect.including(0.0), p)


def _subset_sums(values: Floats) -> Floats:
    """Return the sums of all 2ⁿ subsets of the values. The first is that of the empty subset."""
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _chance_of_sum(values: Floats) -> float:
    """Return the one-sided p-value: the chance that random signs give a sum ≥ |observed sum|."""
    sizes = np.sort(np.abs(values))[::-1]
    counted = len(sizes) if len(sizes) <= _MOST_EXACT_SIGNS else _LARGEST_COUNTED
    largest, others = np.split(sizes, [counted])
    excess = 2 * _subset_sums(largest) - largest.sum() - abs(values.sum())
    spread = math.sqrt((others**2).sum())
    if spread == 0:
        return float((excess >= -1e-12 * largest.sum()).mean())
    return float(ndtr(excess / spread).mean())


def _lower_bound(ordered: Floats, tail: float) -> float:
    """Return the lower confidence limit of the mean, by inverting the sign-flip test.

    The differences must be sorted.
    """
    if len(ordered) <= _MOST_EXACT_SIGNS:
        # The p changes only where the mean of some subset of the differences is passed.
        means = _subset_sums(ordered)[1:] / _subset_sums(np.ones(len(ordered)))[1:]
        place = math.ceil(tail * 2 ** len(ordered)) - 2
        return float(np.partition(means, place)[place])

    def surplus(true_mean: float) -> float:
        return _chance_of_sum(ordered - true_mean) - tail

    least = float(ordered[0])
    average = float(ordered.mean())
    if not surplus(least) < 0 < surplus(average):
        return least
    return float(optimize.brentq(surplus, least, average, xtol=1e-7 * (average - least)))


class Friedman(NamedTuple):
    """The result of Friedman's test."""

    statistic: float
    p: float


def friedman_test(ranks: Floats) -> Friedman:
    """Test whether the mean ranks differ, given a row of ranks for each instance. Ties are fine."""
    arms = ranks.shape[1]
    centred = ranks - (arms + 1) / 2
    if not centred.any():
        return Friedman(0.0, 1.0)
    statistic = float((arms - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum())
    if arms == 2:  # It is then the sign test, which is easily made exact.
        signs = centred[:, 0]
        sign_test = stats.binomtest(int((signs > 0).sum()), int((signs != 0).sum()))
        return Friedman(statistic, float(sign_test.pvalue))
    return Friedman(statistic, float(chdtrc(arms - 1, statistic)))


def critical_difference(arms: int, instances: int) -> float:
    """Return the least difference of mean ranks that Nemenyi's test calls significant."""
    studentized_range = float(stats.studentized_range.ppf(1 - LEVEL, arms, np.inf))
    return studentized_range * math.sqrt(arms * (arms + 1) / (12 * instances))


def holm(p_values: Sequence[float]) -> list[float]:
    """Apply Holm's step-down correction to a family of p-values, and keep their order."""
    corrected = list(p_values)
    largest = 0.0
    for rank, place in enumerate(np.argsort(p_values, kind="stable")):
        largest = max(largest, (len(p_values) - rank) * p_values[place])
        corrected[place] = min(largest, 1.0)
    return corrected


def least_sample(smallest_p: Callable[[int], float], tests: float) -> int:
    """Return the least sample size with which one of so many tests could be significant.

    Args:
        smallest_p: Returns the smallest p that a sample of a given size can have.
        tests: The factor by which the correction for multiple tests multiplies that p.
    """
    return next(size for size in itertools.count(1) if tests * smallest_p(size) < LEVEL)


def sample_to_decide(
    effect: float, spread: float, margin: float, tests: float, tail: float = TAIL
) -> float:
    """Estimate the sample size that would show the effect, or else that it is within the margin.

    Args:
        effect: The effect seen so far, which is taken to be the true one.
        spread: The standard deviation of the effect in a sample of one.
        margin: The margin of equivalence.
        tests: The factor by which the correction for multiple tests multiplies a p.
        tail: The probability that the interval leaves out at each end.

    Returns:
        A whole number, or NaN if the spread is unknown.
    """
    sizes = []
    for distance, level in ((abs(effect), TAIL / tests), (margin - abs(effect), tail)):
        if distance > 0 and spread >= 0:
            z = float(ndtri(1 - level))
            normal_size = ((z + float(ndtri(POWER))) * spread / distance) ** 2
            sizes.append(math.ceil(normal_size + z**2 / 2))  # The spread is estimated, too.
    return min(sizes, default=math.nan)
