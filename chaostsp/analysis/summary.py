"""Summarise each arm on each instance, and find the best point of a sweep."""

import math
from typing import NamedTuple

import numpy as np

from chaostsp.analysis.gaps import Reference
from chaostsp.analysis.groups import Group
from chaostsp.analysis.statistics import Estimate, mean, optimal, rate, variance, without_nan
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats

_UNKNOWN = Estimate(math.nan)


class Summary(NamedTuple):
    """The statistics of one group. Those that its trials do not show are NaN.

    Lengths are of the trials that have a tour. Rates are in per cent of all trials.
    """

    group: Group
    reference: Reference
    trials: int
    tours: int
    """The number of trials that have a tour."""
    best: float
    mean: float
    std: float
    median: float
    worst: float
    gap: float
    """The gap of the mean length, in per cent."""
    seconds: float
    """The mean time of a trial."""
    winner: bool
    """Whether no arm has a smaller mean gap on the instance, counting trials with no tour."""
    mean_interval: Estimate
    """The mean length with its 95% interval."""
    valid_rate: Estimate
    optimal_rate: Estimate
    """NaN if the optimum is unknown, or if some trial on the instance beats it."""
    iterations: Estimate


class BestPoint(NamedTuple):
    """The point of an arm's sweep that has the least mean gap."""

    groups: list[Group]
    """The point's group on one instance. There are several groups if points tie."""
    mean_gap: float
    instances: int


def summaries(table: TrialTable) -> list[Summary]:
    """Return a summary of each group, instance by instance."""
    found = []
    for instance, groups in table.by_instance.items():
        best = set(winners(table, instance))
        found += [_summarise(table, group, group in best) for group in groups]
    return found


def winners(table: TrialTable, instance: str) -> list[Group]:
    """Return the groups with the least mean gap on an instance, counting trials with no tour."""
    groups = [group for group in table.by_instance[instance] if len(group.tours)]
    scores = {group: table.mean_scores[group.arm][instance] for group in groups}
    least = min(scores.values(), default=math.nan)
    return [group for group in groups if scores[group] == least]


def _summarise(table: TrialTable, group: Group, winner: bool) -> Summary:
    reference = table.references[group.instance]
    tours = np.sort(group.tours)
    average = mean(tours)
    best = median = worst = math.nan
    valid_rate = optimal_rate = _UNKNOWN
    if not group.is_mean:
        valid_rate = rate(~np.isnan(group.lengths))
        if group.optimum is not None and group.instance not in table.below_optimum:
            optimal_rate = rate(optimal(group.lengths, group.optimum))
        if len(tours):
            best, median, worst = map(float, (tours[0], np.median(tours), tours[-1]))
    return Summary(
        group=group,
        reference=reference,
        trials=len(group.lengths),
        tours=len(tours),
        best=best,
        mean=average.value,
        std=math.sqrt(variance(tours)),
        median=median,
        worst=worst,
        gap=reference.gap(average.value),
        seconds=_mean_of_known(group.times).value,
        winner=winner,
        mean_interval=average,
        valid_rate=valid_rate,
        optimal_rate=optimal_rate,
        iterations=_mean_of_known(group.iterations),
    )


def _mean_of_known(values: Floats | None) -> Estimate:
    return _UNKNOWN if values is None else mean(without_nan(values))


def best_points(table: TrialTable) -> list[BestPoint]:
    """Return the best point of each sweep, on the instances where all of its points have trials."""
    sweeps: dict[str, list[str]] = {}
    for arm, groups in table.by_arm.items():
        group = next(iter(groups.values()))
        if group.point:
            sweeps.setdefault(group.label, []).append(arm)
    found = []
    for arms in sweeps.values():
        instances = table.common_instances(arms)
        has_tours = any(len(table.by_arm[arm][name].tours) for arm in arms for name in instances)
        if len(arms) < 2 or not has_tours:
            continue
        mean_gaps = {arm: table.mean_gap(arm, instances) for arm in arms}
        least = min(mean_gaps.values())
        best = [table.by_arm[arm][instances[0]] for arm in arms if mean_gaps[arm] == least]
        found.append(BestPoint(best, least, len(instances)))
    return found
