"""Compute convergence curves: how the gap falls with cost, and when a target gap is reached."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from chaostsp.analysis.gaps import Reference
from chaostsp.analysis.groups import Axis, Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats
from chaostsp.core.errors import InputError

MAX_CURVES = 1000
"""A figure is drawn from at most this many trials of each group."""
_TARGETS = (0.0, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0)
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Curves:
    """The convergence of one arm on one instance. A cost is in seconds or in evaluations."""

    steps: list[Floats]
    """For each trial with a tour, rows of (cost so far, gap of the best tour so far)."""
    without_tour: int
    end: float
    """The cost at which the longest trial ended."""

    @property
    def trials(self) -> int:
        return len(self.steps) + self.without_tour

    def quartiles(self, costs: Floats) -> Floats:
        """Return three rows: the gap that ¼, ½ and ¾ of the trials had reached at each cost.

        A quartile is infinite until that share of the trials has a tour.
        """
        gaps = np.full((max(self.trials, 1), len(costs)), np.inf)
        for trial, steps in enumerate(self.steps):
            done = steps[:, 0].searchsorted(costs, side="right")
            gaps[trial] = np.append(np.inf, steps[:, 1])[done]
        return np.quantile(gaps, (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")

    def costs_to(self, target: float) -> Floats:
        """Return each trial's cost until its gap was at most the target: infinite if never."""
        costs = [
            steps[steps[:, 1] <= target + _ROUNDING, 0].min(initial=np.inf) for steps in self.steps
        ]
        return np.array(costs + [np.inf] * self.without_tour)


def cost_axis(table: TrialTable) -> Axis:
    """Return evaluations if they are the run's budget and every arm counted them, else seconds."""
    has_budget = any(group.max_evaluations for group in table.groups)
    counts = (group.mean_evaluations for group in table.groups if len(group.tours))
    return "evaluations" if has_budget and not any(map(math.isnan, counts)) else "seconds"


def curves_of(group: Group, reference: Reference, axis: Axis = "seconds") -> Curves:
    """Return the curves of the group's first `MAX_CURVES` trials, as gaps in per cent."""
    has_tour = ~np.isnan(group.lengths[:MAX_CURVES])
    steps = [
        np.column_stack([curve[:, 0], reference.gaps(curve[:, 1])])
        for curve in group.curves(int(has_tour.sum()), axis)
    ]
    totals = group.evaluations if axis == "evaluations" else group.times
    ends = [*(() if totals is None else totals[:MAX_CURVES]), *(rows[-1, 0] for rows in steps)]
    return Curves(steps, int((~has_tour).sum()), float(np.nanmax([0.0, *ends])))


def choose_target(asked: float | None, all_curves: Iterable[Curves]) -> float:
    """Return the gap that was asked for, or else the least round gap that half the tours reach."""
    check_target(asked)
    if asked is not None:
        return asked
    final_gaps = [steps[-1, 1] for curves in all_curves for steps in curves.steps]
    median = float(np.median(final_gaps)) if final_gaps else 0.0
    return next((target for target in _TARGETS if median <= target + _ROUNDING), _TARGETS[-1])


def check_target(target: float | None) -> None:
    """Raise `InputError` unless the target is None or a gap in per cent."""
    if target is None:
        return
    if isinstance(target, bool) or not isinstance(target, Real) or not 0 <= target < math.inf:
        raise InputError(f"the target is a gap in per cent, 0 or more, not {target!r}")
