"""The plain table of trials on which all statistics are computed.

A run folder, a CSV file and a DataFrame each produce a `TrialTable`. Only the instance, the label
and the lengths are required. Everything else is None or empty where the source does not show it,
and a report must then make no claim about it.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from chaostsp.analysis.gaps import Reference, reference_of
from chaostsp.core.arrays import Flags, Floats, Ints
from chaostsp.core.text import format_number
from chaostsp.tsp.chart import Chart
from chaostsp.tsp.instance import OPTIMUM_TOLERANCE

Axis = Literal["seconds", "iterations", "evaluations"]
"""What a convergence curve is measured against."""

_MOST_WARNINGS = 3


@dataclass(frozen=True, eq=False)
class Group:
    """The trials of one arm, or of one point of its sweep, on one instance.

    Every array has one entry for each trial.

    Example:
        >>> Group("eil51", "mine", np.array([430.0, 428.0, np.nan]), optimum=426).tours
        array([430., 428.])
    """

    instance: str
    label: str
    lengths: Floats
    """NaN where a trial has no tour, whether it found none, ran out of time or failed."""
    optimum: float | None = None
    is_mean: bool = False
    """Whether `lengths` holds one mean of an unknown number of trials, as in a printed table."""

    numbers: Ints | None = None
    """The trials' numbers. Without them, the trials are numbered from 0."""
    seeds: Ints | None = None
    times: Floats | None = None
    """The seconds that each trial took."""
    iterations: Floats | None = None
    evaluations: Floats | None = None
    """The number of tours or moves that each trial evaluated."""
    clock: str = ""
    """What the times measure: `processor`, `elapsed` or `mixed` time. It is empty if unknown."""
    errors: Mapping[int, str] = field(default_factory=dict)
    """The message of each trial that failed, by the trial's number."""
    load_tour: Callable[[int], list[int]] | None = None
    """Returns the tour of the trial with this number, in the instance's own city numbers."""
    load_curves: Callable[[Axis], Iterable[tuple[int, Floats]]] | None = None
    """Yields the number and the convergence curve of each trial that has one."""

    algorithm: str = ""
    params: Mapping[str, Any] = field(default_factory=dict)
    point: Mapping[str, Any] = field(default_factory=dict)
    """The values of the swept parameters."""
    planned: int | None = None
    """The number of trials that the config asked for."""
    renumber: bool | None = None
    """Whether the cities were renumbered at random in each trial."""
    seconds: float | None = None
    """The budget of a trial in seconds."""
    max_evaluations: int | None = None
    """The budget of a trial in evaluations of a tour or a move."""
    fits_schedule: bool | None = None
    """Whether the budget set the length of the method's schedule."""
    lyapunov: float | None = None
    """The measured Lyapunov exponent of the arm's map or dynamics."""
    lyapunov_error: float = 0.0
    margin: float | None = None
    """The config's margin of equivalence, in per cent of length."""
    control: str | None = None
    """The label of the arm that the config compares this one with."""
    ladder: Mapping[str, str] = field(default_factory=dict)
    """The label of each rung that `controls: auto` added, by the rung's name."""
    untuned: Sequence[str] | None = None
    """The rungs to which the config gave no settings of their own, or None if that is unknown."""
    missing_rung: str | None = None
    """The name of a rung that the ladder needs to show chaos, and that an older run lacks."""
    key: str = ""
    """Groups with the same key hold the very same trials. It is empty where that is unknown."""
    solve_arguments: Sequence[str] = ()
    """The arguments of `chaostsp solve` that name this instance, method and parameters."""
    is_imported: bool = False
    """Whether only the rows of a file or a DataFrame are known, and none of the settings."""
    needs_equal_work: bool = False
    """Whether the budget is unknown, so that a ladder is judged only if evaluations are equal."""

    @cached_property
    def arm(self) -> str:
        """The label, followed by the sweep point if there is one."""
        swept = ", ".join(f"{name}={value}" for name, value in self.point.items())
        return f"{self.label} ({swept})" if swept else self.label

    @property
    def tours(self) -> Floats:
        """The lengths of the trials that have a tour."""
        return self.lengths[~np.isnan(self.lengths)]

    @property
    def shortest(self) -> float:
        """The length of the shortest tour, which is infinite if no trial has one."""
        return float(np.fmin.reduce(self.lengths, initial=np.inf))

    @cached_property
    def mean_evaluations(self) -> float:
        """The mean evaluations of the trials that counted them, or NaN if none did."""
        if self.evaluations is None or np.isnan(self.evaluations).all():
            return math.nan
        return float(np.nanmean(self.evaluations))

    @property
    def trial_numbers(self) -> Ints:
        """The trials' numbers, which count from 0 if the source gives none."""
        return np.arange(len(self.lengths)) if self.numbers is None else self.numbers

    def best_tour(self) -> list[int]:
        """Return the shortest tour, or an empty list if there is none or tours are unknown."""
        if self.load_tour is None or not len(self.tours):
            return []
        return self.load_tour(int(self.trial_numbers[np.nanargmin(self.lengths)]))

    def numbered_curves(self, axis: Axis = "seconds") -> Iterable[tuple[int, Floats]]:
        """Yield each trial's number and its rows of (position on the axis, best length so far).

        Trials without a tour have no curve, and nothing is yielded where curves are unknown.
        """
        if self.load_curves is None:
            return ()
        wanted = set(self.trial_numbers[~np.isnan(self.lengths)].tolist())
        return (pair for pair in self.load_curves(axis) if pair[0] in wanted)

    def curves(self, limit: int, axis: Axis = "seconds") -> list[Floats]:
        """Return the convergence curves of the first `limit` trials that have one."""
        return [curve for _, curve in itertools.islice(self.numbered_curves(axis), limit)]

    def only(self, kept: Flags) -> "Group":
        """Return a group with only the trials for which `kept` is true."""
        numbers = self.trial_numbers[kept]
        arrays = {
            name: values[kept]
            for name in ("lengths", "seeds", "times", "iterations", "evaluations")
            if (values := getattr(self, name)) is not None
        }
        errors = {n: self.errors[n] for n in numbers.tolist() if n in self.errors}
        return replace(self, **arrays, numbers=numbers, errors=errors, planned=len(numbers))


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
        return list(self.caveats) if self.source else self.optimum_warnings()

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
