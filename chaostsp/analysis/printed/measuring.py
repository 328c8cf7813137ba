"""Measure a printed value on our own trials, and give it its verdict."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chaostsp.analysis.gaps import gap_percent
from chaostsp.analysis.groups import Group
from chaostsp.analysis.printed.ranges import (
    FEWEST_TRIALS,
    ExpectedRange,
    best_range,
    mean_range,
    rate_range,
    worst_range,
)
from chaostsp.analysis.printed.values import EXTREMES, RATES, PrintedValue
from chaostsp.analysis.printed.verdicts import Cell, Evidence, verdict
from chaostsp.analysis.statistics import Estimate, gap, mean, optimal, rate, without_nan
from chaostsp.core.arrays import Flags, Floats
from chaostsp.tsp.instance import OPTIMUM_TOLERANCE


class OurTrials(NamedTuple):
    """Our trials of one printed value. Instances are averaged, and sweep points are pooled."""

    lengths: Floats
    """Indexed by instance, sweep point and trial, with NaN where a trial has no tour."""
    iterations: Floats
    optima: list[float]
    """One for each instance, with NaN where it is unknown."""

    @classmethod
    def of(cls, groups: Sequence[Sequence[Group]], first: int | None = None) -> "OurTrials":
        """Gather the trials of the groups listed for each instance, or only the first `first`."""
        lengths = np.array([[group.lengths for group in own] for own in groups])
        iterations = np.full_like(lengths, np.nan)
        if all(group.iterations is not None for own in groups for group in own):
            iterations = np.array([[group.iterations for group in own] for own in groups])
        optima = [math.nan if own[0].optimum is None else own[0].optimum for own in groups]
        return cls(lengths[..., :first], iterations[..., :first], optima)

    @property
    def optimum(self) -> float:
        """The mean of the instances' optima, or NaN if one is unknown."""
        return math.fsum(self.optima) / len(self.optima)

    @property
    def is_one_orbit(self) -> bool:
        """Whether all trials end on the same length after the same number of iterations."""
        if self.lengths.size < FEWEST_TRIALS or np.isnan(self.iterations).all():
            return False
        return all(len(np.unique(values)) == 1 for values in (self.lengths, self.iterations))


def judge(value: PrintedValue, sample: OurTrials, table: str, variant: str) -> Cell:
    """Compute the paper's statistic from our trials, and judge the printed value by it.

    Args:
        value: What the paper prints.
        sample: Our trials.
        table: The name of the paper's table.
        variant: The name of the program that made our trials.
    """
    estimate = _estimate(value, sample)
    if sample.is_one_orbit:  # This is one observation, however often it is repeated.
        estimate = Estimate(estimate.value)
    expected = _expected_range(value, sample)
    paper_trials = value.paper_trials
    evidence = Evidence(
        _number_or_none(estimate.value),
        expected,
        _number_or_none(sample.optimum),
        fills_a_group=paper_trials is None or sample.lengths.size >= paper_trials.size,
        has_direction=_has_direction(value, sample.optimum),
    )
    return Cell(
        table,
        value.row,
        value.column,
        variant,
        value.printed,
        measured=evidence.value,
        verdict=verdict(value, evidence),
        low=_number_or_none(estimate.low),
        high=_number_or_none(estimate.high),
        trials=sample.lengths.size,
        measure=value.measure,
        optimum=evidence.optimum,
        note=value.impossible,
        fitted=False,
        paper_trials=paper_trials.size if paper_trials else None,
        paper_trials_inferred=paper_trials.inferred if paper_trials else False,
        range_low=expected.low if expected else None,
        range_high=expected.high if expected else None,
        one_orbit=sample.is_one_orbit,
        counted=bool(value.printed) and value.measure != "route",
    )


def _estimate(value: PrintedValue, sample: OurTrials) -> Estimate:
    """Return our own value, from all our trials, with its confidence interval."""
    if value.measure == "route":
        return Estimate(value.target)
    if value.measure in RATES:
        return rate(_successes(value, sample))
    values = np.concatenate(_values_by_point(value, sample))
    if value.measure in EXTREMES and len(values):
        return Estimate(float(values.min() if value.measure == "best" else values.max()))
    if value.measure == "gap":
        return gap(mean(values), sample.optimum)
    return mean(values)


def _expected_range(value: PrintedValue, sample: OurTrials) -> ExpectedRange | None:
    """Return where the paper's value would lie 95 times in 100, if our trials can tell."""
    if value.measure == "route":
        return ExpectedRange(value.target, value.target)
    if value.paper_trials is None or value.printed_best is not None:
        return None
    size = value.paper_trials.size
    if value.measure in RATES:
        return rate_range(_successes(value, sample), size)
    by_point = _values_by_point(value, sample)
    if value.measure == "best":
        return best_range(np.concatenate(by_point), size)
    if value.measure == "worst":
        return worst_range(np.concatenate(by_point), size)
    expected = mean_range(by_point, size)
    if expected and value.measure == "gap":
        return ExpectedRange(*(gap_percent(length, sample.optimum) for length in expected))
    return expected


def _successes(value: PrintedValue, sample: OurTrials) -> Flags:
    """Return which trials count towards the rate."""
    if value.measure == "optimal":
        by_instance = map(optimal, sample.lengths, sample.optima)
        return np.concatenate(list(by_instance)).ravel()
    excess = sample.lengths.ravel() - value.target
    if value.measure == "share":
        excess = np.abs(excess)
    return excess <= OPTIMUM_TOLERANCE * value.target


def _values_by_point(value: PrintedValue, sample: OurTrials) -> list[Floats]:
    """Return, for each sweep point, the trials' iteration counts or the lengths of their tours."""
    if value.measure == "iterations":
        return [without_nan(counts.ravel()) for counts in sample.iterations.swapaxes(0, 1)]
    averaged_over_instances = sample.lengths.mean(axis=0)
    return [without_nan(lengths) for lengths in averaged_over_instances]


def _has_direction(value: PrintedValue, optimum: float) -> bool:
    """Return whether one side of the value is better than the other.

    It is not for the length of a given route, or for the share of a route that is not the shortest.
    """
    if value.measure == "share":
        return bool(optimal(np.array([value.target]), optimum)[0])
    return value.measure != "route"


def _number_or_none(number: float) -> float | None:
    return None if math.isnan(number) else number
