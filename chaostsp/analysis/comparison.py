"""Compare arms on one instance: is one better than another, and by how much?

The tests of one instance are a family, in which Holm's correction keeps the chance of any false
alarm to 5%. The trials of two arms are never paired. `contrast.py` compares across instances.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from chaostsp.analysis import exact, significance
from chaostsp.analysis.contrast import TRIALS_FOR_EQUIVALENCE
from chaostsp.analysis.groups import Group
from chaostsp.analysis.pairs import Pairing, margin_between
from chaostsp.analysis.significance import Test
from chaostsp.analysis.statistics import Estimate, optimal, variance, without_nan
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError

TestedMeasure = Literal["length", "superiority", "optimal", "valid"]
ComparisonOutcome = Literal[
    "better", "worse", "mixed", "equivalent", "too few trials", "no difference found"
]

MAX_PAIRS = 20_000
VALID_MARGIN = 5.0
"""Equivalent arms must find a tour at rates that differ by less than these percentage points."""


@dataclass(frozen=True)
class Comparison:
    """The verdict on the first arm against the second, on one instance."""

    first: Group
    second: Group
    outcome: ComparisonOutcome
    tests: dict[TestedMeasure, Test]
    """The tests after Holm's correction. A measure that the trials cannot show is left out.

    `length` is the difference in the mean length of the tours, in per cent of the second arm's.
    `superiority` is the share of pairs of trials that the first arm wins. `optimal` and `valid`
    are differences in the rates of optimal tours and of any tour, in percentage points.
    """
    margin: float
    trials_needed: float
    """About how many trials of each arm would decide. NaN if it is decided or cannot be told."""


def compare(
    table: TrialTable, baseline: str | None = None, margin: float | None = None
) -> list[Comparison]:
    """Compare the arms on each instance.

    Args:
        table: The trials.
        baseline: The arm with which every other is compared. See `Pairing` for the default.
        margin: The margin of equivalence in per cent, in place of the config's.

    Returns:
        A comparison for each pair of arms on each instance.
    """
    pairs = instance_pairs(table, baseline)
    if len(pairs) > MAX_PAIRS:
        raise InputError(
            f"{table.name} has over {MAX_PAIRS:,} pairs. Choose one arm with --baseline."
        )
    comparisons = []
    for _, family in itertools.groupby(pairs, key=lambda pair: pair[0].instance):
        comparisons += _compare_family(table, list(family), margin)
    return comparisons


def compare_by_rank_sum(table: TrialTable, baseline: str) -> list[Comparison]:
    """Compare each arm with the baseline by Wilcoxon's rank-sum test alone, with no correction."""
    comparisons = []
    for first, second in instance_pairs(table, baseline):
        scores = (np.nan_to_num(group.lengths, nan=np.inf) for group in (first, second))
        test = significance.rank_sum_test(*scores)
        outcome: ComparisonOutcome = "better" if test.effect.value > 0.5 else "worse"
        if not test.significant:
            outcome = "no difference found"
        comparisons.append(
            Comparison(first, second, outcome, {"superiority": test}, math.nan, math.nan)
        )
    return comparisons


def instance_pairs(table: TrialTable, baseline: str | None = None) -> list[tuple[Group, Group]]:
    """Return the pairs that `compare` tests, instance by instance, up to `MAX_PAIRS` + 1."""
    pairs = list(itertools.islice(_all_pairs(table, baseline), MAX_PAIRS + 1))
    if not pairs:
        raise InputError(
            f"{table.name} has no two arms or sweep points with trials on one instance"
        )
    return pairs


def has_pairs(table: TrialTable) -> bool:
    """Return whether there is anything to compare."""
    return any(_all_pairs(table, None))


def _all_pairs(table: TrialTable, baseline: str | None) -> Iterator[tuple[Group, Group]]:
    pairing = Pairing(table, baseline)
    for instance in table.by_instance:
        yield from pairing.pairs(table.with_trials(instance))


def _compare_family(
    table: TrialTable, pairs: list[tuple[Group, Group]], margin: float | None
) -> list[Comparison]:
    all_tests = [_tests(table, first, second) for first, second in pairs]
    # If all trials of both arms have the same value, a test cannot raise a false alarm. Such a test
    # is left out of Holm's correction.
    family = [
        (tests, measure)
        for pair, tests in zip(pairs, all_tests, strict=True)
        for measure in tests
        if _varies(measure, *pair)
    ]
    corrected = significance.holm([tests[measure].p for tests, measure in family])
    for (tests, measure), p in zip(family, corrected, strict=True):
        tests[measure] = Test(tests[measure].effect, p)
    size = max(len(family), 2)  # As soon as lengths vary, there are two tests.
    return [
        _conclude(table, first, second, tests, margin_between(first, second, margin), size)
        for (first, second), tests in zip(pairs, all_tests, strict=True)
    ]


def _tests(table: TrialTable, first: Group, second: Group) -> dict[TestedMeasure, Test]:
    ours = first.lengths
    theirs = second.lengths
    tests: dict[TestedMeasure, Test] = {}
    if len(first.tours) and second.tours.any():
        tests["length"] = _length_test(table, first, second)
    if first.is_mean or second.is_mean:
        return tests
    tests["superiority"] = significance.rank_test(
        np.nan_to_num(ours, nan=np.inf), np.nan_to_num(theirs, nan=np.inf)
    )
    if first.optimum is not None and first.instance not in table.below_optimum:
        tests["optimal"] = significance.rate_test(
            optimal(ours, first.optimum), optimal(theirs, first.optimum)
        )
    if np.isnan(ours).any() or np.isnan(theirs).any():
        tests["valid"] = significance.rate_test(~np.isnan(ours), ~np.isnan(theirs))
    return tests


def _length_test(table: TrialTable, first: Group, second: Group) -> Test:
    """Test the difference in the mean length of the tours, in per cent of the second arm's.

    An arm's tours may be shorter only because its worst trials gave none. If the arm that looks
    shorter lost more trials, its lead must therefore also hold with the penalty for those.
    """
    difference, p = significance.mean_test(first.tours, second.tours)
    lost_more = np.isnan(first.lengths).mean() - np.isnan(second.lengths).mean()
    if difference.value * lost_more < 0:
        reference = table.references[first.instance]
        penalised = significance.mean_test(*(reference.scores(g.lengths) for g in (first, second)))
        p = max(p, penalised.p) if penalised.effect.value * difference.value > 0 else 1.0
    return Test(Estimate(*(end / _one_per_cent(second) for end in difference)), p)


def _one_per_cent(group: Group) -> float:
    return abs(math.fsum(group.tours)) / len(group.tours) / 100


def _varies(measure: TestedMeasure, first: Group, second: Group) -> bool:
    """Return whether the trials of the two arms have more than one value of this measure."""
    values = np.concatenate([first.lengths, second.lengths])
    if measure == "length":
        values = without_nan(values)
    elif measure == "optimal":
        values = optimal(values, first.optimum or 0.0).astype(float)
    elif measure == "valid":
        values = np.isnan(values).astype(float)
    return len(np.unique(values)) > 1


def _conclude(
    table: TrialTable,
    first: Group,
    second: Group,
    tests: dict[TestedMeasure, Test],
    margin: float,
    family_size: int,
) -> Comparison:
    trials = min(len(first.lengths), len(second.lengths))
    least = significance.least_sample(exact.smallest_permutation_p, family_size)
    scores = [table.mean_scores[group.arm][group.instance] for group in (first, second)]
    outcome = _difference(tests, scores[0] - scores[1])
    needed = math.nan
    if outcome is None:
        if trials >= TRIALS_FOR_EQUIVALENCE and _equivalent(first, second, tests, margin):
            outcome = "equivalent"
        elif trials < least:
            outcome = "too few trials"
            needed = least
        else:
            outcome = "no difference found"
            needed = _trials_to_decide(first, second, margin, family_size)
            if needed <= trials:  # The lengths are settled, but something else is not.
                needed = TRIALS_FOR_EQUIVALENCE if trials < TRIALS_FOR_EQUIVALENCE else 2 * trials
    return Comparison(first, second, outcome, tests, margin, needed)


def _difference(
    tests: dict[TestedMeasure, Test], gap_difference: float
) -> ComparisonOutcome | None:
    """Return what the significant tests say, or None if there are none.

    An arm is better only if its mean gap is smaller too, with the penalty for trials that have no
    tour. One that usually wins, but whose rare disasters cancel its lead, has `mixed` evidence.
    """
    sides = {
        _favours_first(measure, test.effect.value)
        for measure, test in tests.items()
        if test.significant
    }
    if not sides:
        return None
    if sides == {True} and gap_difference < 0:
        return "better"
    if sides == {False} and gap_difference > 0:
        return "worse"
    return "mixed"


def _favours_first(measure: TestedMeasure, effect: float) -> bool:
    if measure == "length":
        return effect < 0
    if measure == "superiority":
        return effect > 0.5
    return effect > 0


def _equivalent(
    first: Group, second: Group, tests: dict[TestedMeasure, Test], margin: float
) -> bool:
    """Return whether the arms are equivalent by two one-sided tests (TOST), each at 2.5%.

    Both tests succeed exactly if the 95% interval lies within the margin.
    """
    if "length" not in tests:
        return False
    if "valid" in tests and not tests["valid"].effect.lies_within(VALID_MARGIN):
        return False
    # The margin is in per cent of the shorter mean, so that the order of the arms does not matter.
    shrinkage = min(1.0, _one_per_cent(first) / _one_per_cent(second))
    return tests["length"].effect.lies_within(margin * shrinkage)


def _trials_to_decide(first: Group, second: Group, margin: float, family_size: int) -> float:
    ours = first.tours
    theirs = second.tours
    if len(ours) < 2 or len(theirs) < 2:
        return math.nan
    unit = min(_one_per_cent(first), _one_per_cent(second))
    spread = math.sqrt(variance(ours) + variance(theirs))
    difference = ours.mean() - theirs.mean()
    return significance.sample_to_decide(difference, spread, margin * unit, family_size)
