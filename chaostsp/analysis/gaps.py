"""Gaps put all instances on one scale: per cent above the optimum, or above the run's best tour."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from chaostsp.core.arrays import Floats

NO_TOUR_GAP = 100.0
"""The least gap, in per cent, that a trial with no tour counts as."""

_Lengths = TypeVar("_Lengths", float, Floats)


def gap_percent(length: _Lengths, reference: float) -> _Lengths:
    """Return by how many per cent a length, or each of an array, exceeds the reference length.

    The reference must not be zero.
    """
    return 100 * (length - reference) / abs(reference)


class Reference(NamedTuple):
    """The length from which the gaps on one instance are measured."""

    length: float
    """NaN if no optimum is known and no trial has a tour."""
    is_optimum: bool
    """Whether `length` is the optimum. If not, it is the length of the run's shortest tour."""
    longest: float
    """The length of the run's longest tour."""

    def gaps(self, lengths: Floats) -> Floats:
        """Return the gaps in per cent. If the reference is zero, any other length has gap NaN."""
        if self.length == 0:
            return np.where(lengths == 0, 0.0, np.nan)
        return gap_percent(lengths, self.length)

    def gap(self, length: float) -> float:
        """Return the gap of one length in per cent."""
        return float(self.gaps(np.array(length)))

    def scores(self, lengths: Floats) -> Floats:
        """Return the gap of each trial, with a penalty for the trials that have no tour.

        The penalty is `NO_TOUR_GAP` or twice the gap of the run's longest tour, whichever is
        larger, so that it is worse than every tour.
        """
        gaps = self.gaps(lengths)
        unknown = np.isnan(gaps)
        if unknown.any():
            gaps[unknown] = np.fmax(NO_TOUR_GAP, 2 * self.gap(self.longest))
        return gaps

    def mean_score(self, lengths: Floats) -> float:
        """Return the mean of `scores`, rounded so that floating-point error cannot break a tie."""
        scores = self.scores(lengths)
        return round(math.fsum(scores.tolist()) / len(scores), 9)


def reference_of(arms: Sequence[Floats], optimum: float | None) -> Reference:
    """Return the reference of an instance, given the lengths of every arm's trials on it."""
    lengths = np.concatenate(arms)
    longest = float(np.fmax.reduce(lengths, initial=math.nan))
    if optimum is None:
        return Reference(float(np.fmin.reduce(lengths, initial=math.nan)), False, longest)
    return Reference(optimum, True, longest)
