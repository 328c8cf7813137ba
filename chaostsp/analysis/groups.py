"""A group of trials: those of one arm on one instance. `trials.py` gathers groups into a table.

Only the instance, the label and the lengths are required. Everything else is None or empty where
the source does not show it, and a report must then make no claim about it.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from chaostsp.core.arrays import Flags, Floats, Ints

Axis = Literal["seconds", "iterations", "evaluations"]
"""What a convergence curve is measured against."""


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
    drawn: Mapping[str, float] = field(default_factory=dict)
    """For each map that a user's method was given, the mean count of numbers drawn in a trial."""
    signs: Sequence[str] = ()
    """Each `Sign` that a user's method showed in some trial."""
    repeats: bool | None = None
    """Whether a trial of the arm gave the same tour in a fresh process, if that was tried."""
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
