"""Rank all the arms across instances, with Friedman's test and a contrast for each pair."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from chaostsp.analysis import significance
from chaostsp.analysis.contrast import Contrast, contrasts
from chaostsp.analysis.pairs import Pairing
from chaostsp.analysis.trials import TrialTable

MAX_CONTRASTS = 2000
"""With more pairs than this, only the first arm is compared with the others."""


class Standing(NamedTuple):
    """One arm's place in a ranking. It wins against another arm wherever its mean is shorter."""

    arm: str
    mean_rank: float
    mean_gap: float
    wins: int
    ties: int
    losses: int


@dataclass(frozen=True)
class Ranking:
    """Some arms, ranked on the instances that all of them have."""

    instances: list[str]
    left_out: list[str]
    """The instances that only some of the arms have."""
    without_optimum: list[str]
    """The instances whose gaps are measured from the run's best tour."""
    no_tour_rates: dict[str, float]
    """The per cent of each arm's trials that have no tour, and so count as very long ones."""
    valid_gaps: dict[str, float]
    """Each arm's mean gap without those trials, on the instances where it has a tour, or NaN."""
    standings: list[Standing]
    """In order of mean rank, the best first."""
    friedman: significance.Friedman
    contrasts: list[Contrast]
    """The pairs of arms, tested over the instances as one family."""
    on_these_alone: list[Contrast]
    """The same pairs tested over the trials, if the instances are too few to decide anything."""

    @property
    def has_penalties(self) -> bool:
        """Whether some trial has no tour."""
        return any(self.no_tour_rates.values())


def rankings(
    table: TrialTable,
    baseline: str | None = None,
    margin: float | None = None,
    all_pairs: bool = False,
) -> list[Ranking]:
    """Rank the arms by their mean length on each instance.

    Args:
        table: The trials.
        baseline: The arm with which every other is compared. See `Pairing` for the default.
        margin: The margin of equivalence in per cent, in place of the config's.
        all_pairs: Compare every arm with every other, whatever the config declares.

    Returns:
        One ranking if the arms have two instances in common. Otherwise, one for each set of arms
        that have the same instances, which may be none.
    """
    pairing = Pairing(table, baseline)
    return [
        _rank(table, arms, None if all_pairs else pairing, margin)
        for arms in _comparable_sets(table)
    ]


def _comparable_sets(table: TrialTable) -> list[list[str]]:
    """Return the sets of arms that can be ranked together, since they share instances."""
    arms = list(table.by_arm)
    if len(arms) < 2:
        return []
    if len(table.common_instances(arms)) >= 2:
        return [arms]
    sets: dict[frozenset[str], list[str]] = {}
    for arm, groups in table.by_arm.items():
        sets.setdefault(frozenset(groups), []).append(arm)
    return [names for instances, names in sets.items() if len(instances) >= 2 and len(names) >= 2]


def _rank(
    table: TrialTable, arms: list[str], pairing: Pairing | None, margin: float | None
) -> Ranking:
    instances = table.common_instances(arms)
    standings, friedman = _standings(table, arms, instances)
    groups = [table.by_arm[standing.arm][instances[0]] for standing in standings]
    pairs = pairing.pairs(groups) if pairing else itertools.combinations(groups, 2)
    named = [(a.arm, b.arm) for a, b in itertools.islice(pairs, MAX_CONTRASTS + 1)]
    if len(named) > MAX_CONTRASTS:
        named = [pair for pair in named if pair[0] == named[0][0]]
    general = contrasts(table, named, margin, sample="instances")

    ranked = [table.by_arm[arm][instance] for arm in arms for instance in instances]
    too_few = all(pair.too_few and pair.outcome == "undecided" for pair in general)
    use_trials = too_few and all(len(group.lengths) > 1 for group in ranked)
    anywhere = dict.fromkeys(instance for arm in arms for instance in table.by_arm[arm])
    shared = set(instances)
    return Ranking(
        instances=instances,
        left_out=[instance for instance in anywhere if instance not in shared],
        without_optimum=[name for name in instances if not table.references[name].is_optimum],
        no_tour_rates={arm: table.no_tour_rate(arm, instances) for arm in arms},
        valid_gaps={arm: _valid_gap(table, arm, instances) for arm in arms},
        standings=standings,
        friedman=friedman,
        contrasts=general,
        on_these_alone=contrasts(table, named, margin, sample="trials") if use_trials else [],
    )


def _valid_gap(table: TrialTable, arm: str, instances: list[str]) -> float:
    with_tours = [name for name in instances if name in table.valid_tours.by_arm.get(arm, {})]
    return table.valid_tours.mean_gap(arm, with_tours) if with_tours else math.nan


def _standings(
    table: TrialTable, arms: list[str], instances: list[str]
) -> tuple[list[Standing], significance.Friedman]:
    scores = np.array([[table.mean_scores[arm][name] for arm in arms] for name in instances])
    ranks = stats.rankdata(scores, axis=1)
    standings = []
    for column, arm in enumerate(arms):
        own = scores[:, [column]]
        standings.append(
            Standing(
                arm=arm,
                mean_rank=float(ranks[:, column].mean()),
                mean_gap=table.mean_gap(arm, instances),
                wins=int((own < scores).sum()),
                ties=int((own == scores).sum()) - len(instances),  # It ties with itself.
                losses=int((own > scores).sum()),
            )
        )
    standings.sort(key=lambda standing: (standing.mean_rank, standing.mean_gap))
    return standings, significance.friedman_test(ranks)
