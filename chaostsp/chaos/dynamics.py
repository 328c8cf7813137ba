"""Measuring a map's extent, its Lyapunov exponent, its period, and which of its starts are chaotic.

These functions follow the raw state, with no rescaling or restarts, so they work on faulty maps.
"""

import math
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from chaostsp.chaos.exponent import CHAOTIC_ABOVE
from chaostsp.chaos.maps import Interval
from chaostsp.chaos.orbits import MapRule, advance, settle
from chaostsp.core.arrays import Floats
from chaostsp.core.compiling.jit import hot
from chaostsp.core.portable import log
from chaostsp.core.rng import new_rng

LONGEST_PERIOD = 4096

_TRANSIENT = 1000
_EXTENT_STARTS = 16
_EXTENT_STEPS = 50_000
_NUDGE = 1e-8
"""The neighbouring orbit is kept at this distance, as a fraction of the width of the map's span."""
_JUMP = 1e4
"""A distance that grows this much in one step may have crossed a discontinuity."""
_LEAST_GROWTH = 1e-16
_SAME_STATE = 1e-11
_SURVEY_STARTS = 64
_SURVEY_STEPS = 3000
_LONG_SURVEY_STEPS = 20_000
_START_CELLS = 40


class Extent(NamedTuple):
    """The range of the first coordinate on the orbits that stay finite. It is NaN if none does."""

    low: float
    high: float
    some_escape: bool


class StartSurvey(NamedTuple):
    """A count of the random starts from which a map's orbit has a positive Lyapunov exponent."""

    tried: int
    chaotic: int
    lyapunov: float
    """This is the median exponent of the chaotic starts, or NaN if there is none."""

    @property
    def mixed(self) -> bool:
        """Return whether some starts are chaotic and others are not.

        An exponent near the threshold falls on either side of it by chance, which does not count.
        """
        return self.chaotic < self.tried and self.lyapunov > 4 * CHAOTIC_ABOVE


def settled_states(rule: MapRule, coordinates: int, count: int) -> Floats:
    """Return `count` states on the attractor, from the same random starts on every call."""
    rng = new_rng(0)
    patient = rule._replace(transient=max(rule.transient, _TRANSIENT))
    states = np.empty((count, coordinates))
    for state in states:
        settle(patient, rng, state)
    return states


def first_coordinates(rule: MapRule, state: Floats, steps: int) -> Floats:
    """Advance a state in place, and return its first coordinate after each step."""
    values = np.empty(steps)
    _record(rule, state, values)
    return values


def extent(rule: MapRule, coordinates: int) -> Extent:
    """Measure the least and the greatest first coordinate on the attractor."""
    ends = []
    some_escape = False
    for state in settled_states(rule, coordinates, _EXTENT_STARTS):
        values = first_coordinates(rule, state, _EXTENT_STEPS)
        if np.isfinite(values).all():
            ends += [float(values.min()), float(values.max())]
        else:
            some_escape = True
    return Extent(min(ends, default=math.nan), max(ends, default=math.nan), some_escape)


def lyapunov_exponent(rule: MapRule, state: Floats, steps: int) -> float:
    """Estimate the largest exponent, in natural logarithms per step, advancing the state in place.

    A neighbouring orbit is stepped beside this one, and after each step pulled back to a small
    distance along the line between them (Benettin's method). No derivative is needed. The result
    is NaN if the orbit escapes.
    """
    direction = np.linspace(1.0, 2.0, len(state))  # an arbitrary direction, along no axis
    direction /= math.sqrt(math.fsum(direction * direction))
    before = np.empty_like(state)
    neighbour = np.empty_like(state)
    _total_growth(rule, state, direction, before, neighbour, 100)  # This lets the direction settle.
    return _total_growth(rule, state, direction, before, neighbour, steps) / steps


def period(rule: MapRule, state: Floats) -> int | None:
    """Return the length of the state's cycle, or None if it has none up to `LONGEST_PERIOD`."""
    tolerance = _SAME_STATE * (rule.span[1] - rule.span[0])
    moving = state.copy()
    length = _steps_to_return(rule, moving, state, tolerance)
    # A chaotic orbit may come back close once, but not twice after the same number of steps.
    if length and _steps_to_return(rule, moving, state, 2 * tolerance) == length:
        return length
    return None


def survey_starts(rule: MapRule, coordinates: int) -> StartSurvey:
    """Count the random starts from which a map is chaotic.

    A short orbit can mislead: it may look chaotic before it settles, or regular between bursts of
    chaos. So if only some starts seem chaotic, the survey is repeated with longer orbits.
    """
    survey = _survey(rule, coordinates, _SURVEY_STARTS, _SURVEY_STEPS)
    if survey.mixed:
        patient = rule._replace(transient=_LONG_SURVEY_STEPS)
        return _survey(patient, coordinates, _SURVEY_STARTS, _LONG_SURVEY_STEPS)
    return survey


def _survey(rule: MapRule, coordinates: int, count: int, steps: int) -> StartSurvey:
    states = settled_states(rule, coordinates, count)
    exponents = [lyapunov_exponent(rule, state, steps) for state in states]
    positive = [exponent for exponent in exponents if exponent > CHAOTIC_ABOVE]
    return StartSurvey(count, len(positive), float(np.median(positive)) if positive else math.nan)


def chaotic_starts(rule: MapRule, coordinates: int) -> Interval | None:
    """Find a part of `rule.start` from which every orbit tried is chaotic, or return None."""

    def all_chaotic(start: Interval, count: int) -> bool:
        return (
            _survey(rule._replace(start=start), coordinates, count, _SURVEY_STEPS).chaotic == count
        )

    cells = pairwise(np.linspace(*rule.start, _START_CELLS + 1).tolist())
    runs = [list(run) for good, run in groupby(cells, lambda cell: all_chaotic(cell, 2)) if good]
    if not runs:
        return None
    longest = max(runs, key=len)
    low = longest[0][0]
    width = longest[-1][1] - low
    digits = 1 - Decimal(width).adjusted()  # two significant digits of the width
    # Keep away from the edges. With several coordinates, only a smaller box may lie in the basin.
    for first, last in ((0.1, 0.9), (0.3, 0.7), (0.1, 0.3), (0.7, 0.9)):
        start = (round(low + first * width, digits), round(low + last * width, digits))
        if start[0] < start[1] and all_chaotic(start, _SURVEY_STARTS):
            return start
    return None


@hot
def _record(rule: MapRule, state: Floats, values: Floats) -> None:
    for k in range(len(values)):
        advance(rule, state)
        values[k] = state[0]


@hot
def _total_growth(
    rule: MapRule, state: Floats, direction: Floats, before: Floats, neighbour: Floats, steps: int
) -> float:
    """Return the sum over the steps of the logarithm of the growth in the neighbour's distance."""
    nudge = _NUDGE * (rule.span[1] - rule.span[0])
    total = 0.0
    for _ in range(steps):
        for k in range(len(state)):
            before[k] = state[k]
        advance(rule, state)
        growth = _growth(rule, before, state, direction, nudge, neighbour)
        # Across a discontinuity, or outside the map's domain, try a neighbour on the other side.
        if not growth < _JUMP:
            growth = _growth(rule, before, state, direction, -nudge, neighbour)
        if not math.isfinite(growth):
            return math.nan
        total += log(max(growth, _LEAST_GROWTH))
        if growth > 0.0:
            for k in range(len(state)):
                direction[k] = (neighbour[k] - state[k]) / (growth * nudge)
    return total


@hot
def _growth(
    rule: MapRule, before: Floats, after: Floats, direction: Floats, nudge: float, neighbour: Floats
) -> float:
    """Step a neighbour of `before`, and return the factor by which their distance grew."""
    for k in range(len(before)):
        neighbour[k] = before[k] + nudge * direction[k]
    advance(rule, neighbour)
    return _distance(neighbour, after) / abs(nudge)


@hot
def _steps_to_return(rule: MapRule, state: Floats, origin: Floats, tolerance: float) -> int:
    for steps in range(1, LONGEST_PERIOD + 1):
        advance(rule, state)
        if _distance(state, origin) <= tolerance:
            return steps
    return 0


@hot
def _distance(a: Floats, b: Floats) -> float:
    squares = 0.0
    for k in range(len(a)):
        squares += (a[k] - b[k]) * (a[k] - b[k])
    return math.sqrt(squares)
