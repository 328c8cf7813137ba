"""The plain table of trials on which all statistics are computed.

A run folder, a CSV file and a DataFrame each produce a `TrialTable`, which is a list of `Group`s.
"""

import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chaostsp.analysis.doubts import doubts_about
from chaostsp.analysis.gaps import Reference, reference_of
from chaostsp.analysis.groups import Group
from chaostsp.core.text import format_number
from chaostsp.tsp.chart import Chart
from chaostsp.tsp.instance import OPTIMUM_TOLERANCE

_MOST_WARNINGS = 3


class Provenance(NamedTuple):
    """The seed, the software versions and the machine of a run that chaostsp made."""

    seed: int
    """The config's seed, from which the seeds of all arms' trials are derived alike."""
    versions: Mapping[str, str]
    machine: Mapping[str, Any]


@dataclass(frozen=True)
class TrialTable:
    """The groups of trials of one experiment, and what is known of how they were made."""

    name: str
    groups: list[Group]
    description: str = ""
    complete: bool = True
    """False if the experiment was interrupted."""
    cities: Mapping[str, int] = field(default_factory=dict)
    """The size of each instance whose size is known."""
    provenance: Provenance | None = None
    """None for trials that were made elsewhere."""
    folder: Path = Path()
    """The folder to which reports and figures are written."""
    load_chart: Callable[[str], Chart | None] | None = None
    """Returns what is needed to draw the instance with this name, if that is known."""
    source: str = ""
    """The name of the file, or "the DataFrame", whose rows these are. It is empty for a run."""
    account: Sequence[str] = ()
    """Sentences that say how those rows were understood."""
    caveats: Sequence[str] = ()
    """Sentences about faults in those rows, among them any length below the optimum."""
    assumptions: Sequence[str] = ()
    """Sentences about what the reading of those rows rests on, and they cannot show."""
    selection: str = ""
    """A sentence that says which part of the results this is, if the user has chosen one."""

    def chart(self, instance: str) -> Chart | None:
        """Return the instance's cities for drawing, or None if they are unknown."""
        return self.load_chart(instance) if self.load_chart else None

    @property
    def clock(self) -> str:
        """What all the times measure: `processor`, `elapsed` or `mixed` time, or "" if unknown."""
        clocks = {group.clock for group in self.groups if len(group.lengths)}
        if "" in clocks or not clocks:
            return ""
        return clocks.pop() if len(clocks) == 1 else "mixed"

    @cached_property
    def by_instance(self) -> dict[str, list[Group]]:
        """The groups of each instance, in the table's order."""
        found: dict[str, list[Group]] = {}
        for group in self.groups:
            found.setdefault(group.instance, []).append(group)
        return found

    @cached_property
    def by_arm(self) -> dict[str, dict[str, Group]]:
        """For each arm or sweep point, its group on each instance where it has trials."""
        found: dict[str, dict[str, Group]] = {}
        for group in self.groups:
            if len(group.lengths):
                found.setdefault(group.arm, {})[group.instance] = group
        return found

    @cached_property
    def references(self) -> dict[str, Reference]:
        """The length from which each instance's gaps are measured."""
        return {
            name: reference_of([group.lengths for group in groups], groups[0].optimum)
            for name, groups in self.by_instance.items()
        }

    @cached_property
    def mean_scores(self) -> dict[str, dict[str, float]]:
        """Each arm's mean gap on each of its instances, with the penalty for having no tour."""
        return {
            arm: {
                name: self.references[name].mean_score(group.lengths)
                for name, group in groups.items()
            }
            for arm, groups in self.by_arm.items()
        }

    def mean_gap(self, arm: str, instances: Sequence[str]) -> float:
        """Return the mean of the arm's `mean_scores` over these instances, in per cent."""
        return math.fsum(self.mean_scores[arm][name] for name in instances) / len(instances)

    def no_tour_rate(self, arm: str, instances: Sequence[str]) -> float:
        """Return the per cent of the arm's trials without a tour, as a mean over the instances."""
        shares = [np.isnan(self.by_arm[arm][name].lengths).mean() for name in instances]
        return 100 * math.fsum(shares) / len(instances)

    @cached_property
    def valid_tours(self) -> "TrialTable":
        """The table without the trials that have no tour, so that it holds no penalties."""
        groups = [
            group.only(~np.isnan(group.lengths)) if np.isnan(group.lengths).any() else group
            for group in self.groups
        ]
        return replace(self, groups=groups)

    def with_trials(self, instance: str) -> list[Group]:
        """Return the groups on an instance, without those in which no trial has finished."""
        return [group for group in self.by_instance[instance] if len(group.lengths)]

    def common_instances(self, arms: Sequence[str]) -> list[str]:
        """Return the instances on which each of the arms has trials."""
        first, *others = (self.by_arm.get(arm, {}) for arm in arms)
        return [name for name in first if all(name in groups for groups in others)]

    @cached_property
    def below_optimum(self) -> dict[str, Group]:
        """For each instance whose stated optimum a trial beats, the group with the shortest tour.

        No trial on such an instance may be called optimal.
        """
        found = {}
        for name, groups in self.by_instance.items():
            optimum = groups[0].optimum
            if optimum is not None:
                best = min(groups, key=lambda group: group.shortest)
                if best.shortest < optimum - OPTIMUM_TOLERANCE * abs(optimum):
                    found[name] = best
        return found

    def optimum_warnings(self) -> list[str]:
        """Return a sentence for each of the first few instances whose optimum a trial beats."""
        sentences = [
            f"On {name}, {group.arm} has a length of {format_number(group.shortest)}, below the "
            f"stated optimum of {format_number(self.references[name].length)}. Check the optimum "
            "and the metric. The gaps there are measured from it, and no trial counts as optimal."
            for name, group in itertools.islice(self.below_optimum.items(), _MOST_WARNINGS)
        ]
        if others := len(self.below_optimum) - len(sentences):
            sentences.append(f"The stated optimum is beaten on {others:,} more of the instances.")
        return sentences

    def warnings(self) -> list[str]:
        """Return the sentences that every report must show, since its numbers may be wrong."""
        about_the_rows = self.caveats if self.source else self.optimum_warnings()
        return [*about_the_rows, *doubts_about(self.groups)]

    def narrowed(
        self, instances: Collection[str] | None = None, arms: Collection[str] | None = None
    ) -> "TrialTable":
        """Return a table with only these instances and arms. A label selects its whole sweep."""
        kept_instances = set(self.by_instance if instances is None else instances)
        groups = [
            group
            for group in self.groups
            if group.instance in kept_instances
            and (arms is None or group.label in arms or group.arm in arms)
        ]
        return replace(self, groups=groups)

    def failures(self) -> dict[tuple[Group, str], list[int]]:
        """Return the numbers of the failed trials, by group and error message."""
        found: dict[tuple[Group, str], list[int]] = {}
        for group in self.groups:
            for trial, error in group.errors.items():
                found.setdefault((group, error), []).append(trial)
        return found
