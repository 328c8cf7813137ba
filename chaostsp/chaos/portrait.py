"""Describing a source: whether it is chaotic, its statistics, and its bifurcation diagram."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from chaostsp.chaos import dynamics
from chaostsp.chaos.exponent import CHAOTIC_ABOVE
from chaostsp.chaos.maps import BuiltInMap, ChaoticMap, Interval
from chaostsp.chaos.orbits import MapRule, fill_from_orbit, new_orbits
from chaostsp.chaos.rules import advice_on_starts, checked_rule, declared_rule
from chaostsp.chaos.sources import FoundSource, blamed_on, find_source, first_numbers
from chaostsp.chaos.syntax import Settings
from chaostsp.core.arrays import Floats
from chaostsp.core.errors import InputError, suggestion

SAMPLE = 200_000
LAGS = 30

_SEED = 1
_STARTS = 8
_STEPS = 100_000
_QUICK_STEPS = 10_000
_LEAST_EXPONENTIAL_GROWTH = 25.0
"""An exponent counts as 0 unless the distance's logarithm changes by this much over all the steps.

If two orbits move apart only linearly, it changes by about log(steps), which is 12.
"""

_DIAGRAM_VALUES = 801
_DIAGRAM_STARTS = 2
_DIAGRAM_POINTS = 200
_DIAGRAM_STEPS = 2000
_REACH = 0.3
"""If a map suggests no interval, its parameter varies by this fraction of its value either way."""
_FAR = 100
"""An orbit has escaped if its distance from the span is this many times the span's width."""


class Motion(NamedTuple):
    """The long-run behaviour of most of a map's orbits."""

    lyapunov: float
    """This is the largest exponent, in natural logarithms per number. If it cannot be told from 0,
    it is exactly 0."""
    period: int | None

    @property
    def chaotic(self) -> bool:
        """Return whether neighbouring orbits move apart exponentially, and do not repeat."""
        return self.lyapunov > 0 and self.period is None

    def thinned(self, stride: int) -> "Motion":
        """Return the motion of `every(stride, map)`."""
        period = self.period and self.period // math.gcd(self.period, stride)
        return Motion(stride * self.lyapunov, period)

    def describe(self) -> str:
        """Give the reason why the map is or is not chaotic, in a few words."""
        if self.chaotic:
            return "neighbouring orbits move apart exponentially"
        if self.period is None:
            return "neighbouring orbits do not move apart exponentially"
        end = "a fixed point" if self.period == 1 else f"a cycle of period {self.period}"
        if self.lyapunov > 0:
            return f"rounding drops its orbits on {end}, although that is unstable"
        return f"its orbits settle on {end}"


@dataclass(frozen=True)
class Portrait:
    """The measurements of a source that `chaostsp map` reports."""

    source: FoundSource
    motion: Motion | None
    """This is None for `uniform` and for surrogates, which are random and have no orbits."""
    span: Interval
    """These values of the first coordinate become the numbers 0 and 1."""
    range: Interval
    """These are the least and the greatest first coordinate seen."""
    numbers: Floats
    """These are the first `SAMPLE` numbers that a method would draw."""
    advice_on_starts: str | None = None
    """If only some starts are chaotic, this says so, and says how to choose them."""

    @property
    def lyapunov(self) -> float | None:
        return self.motion.lyapunov if self.motion else None

    @property
    def period(self) -> int | None:
        return self.motion.period if self.motion else None

    @property
    def chaotic(self) -> bool:
        return self.motion is not None and self.motion.chaotic

    @property
    def warning(self) -> str | None:
        """Return what a user should know before relying on the map's chaos, if anything."""
        return self.advice_on_starts or _advice_on_weak_chaos(self.source, self.motion)

    @property
    def parameters(self) -> dict[str, float]:
        """Return the values of all the parameters, whether they were set or are defaults."""
        return _parameters(self.source)

    def autocorrelation(self) -> list[float] | None:
        """Return the numbers' autocorrelation at lags 1 to `LAGS`, or None if they do not vary."""
        if np.ptp(self.numbers[-SAMPLE // 2 :]) < 1e-12:
            return None
        centred = self.numbers - self.numbers.mean()
        variance = np.mean(centred * centred)
        lags = range(1, LAGS + 1)
        return [float(np.mean(centred[:-lag] * centred[lag:]) / variance) for lag in lags]


def portray(source: str | Callable[..., Any]) -> Portrait:
    """Measure a source. This works even for a map that collapses, which a run may refuse.

    Raises:
        InputError: If there is no such source, or its map leaves its span.

    Example:
        >>> round(portray("logistic").lyapunov, 3), portray("logistic(r=3.4)").period
        (0.693, 2)
    """
    found = find_source(source)
    chaotic_map = found.chaotic_map
    if chaotic_map is None or found.surrogate:
        return _portray_random(found)
    with blamed_on(found.label):
        rule = checked_rule(chaotic_map, found.settings, may_cycle=True)
        motion = _motion(chaotic_map, found.settings, _STEPS).thinned(found.stride)
        advice = advice_on_starts(chaotic_map, rule)
        # As in a run, a chaotic orbit that rounding stops is restarted.
        sampled = rule._replace(may_cycle=bool(advice) or not motion.chaotic, stride=found.stride)
        sample = np.empty(SAMPLE)
        fill_from_orbit(new_orbits(sampled, chaotic_map.coordinates, _SEED, 1), sample)
        seen = dynamics.extent(rule, chaotic_map.coordinates)
    return Portrait(found, motion, rule.span, (seen.low, seen.high), sample, advice)


def source_exponent(source: str) -> float | None:
    """Return a source's largest Lyapunov exponent per number drawn. It is positive only for chaos.

    The result is None for `uniform` and for surrogates, which have no orbit, and for a map whose
    exponent cannot be measured because one of its coordinates escapes.
    """
    found = find_source(source)
    if found.chaotic_map is None or found.surrogate:
        return None
    try:
        with blamed_on(found.label):
            motion = _motion(found.chaotic_map, found.settings, _STEPS).thinned(found.stride)
    except InputError:
        return None
    return motion.lyapunov if motion.chaotic else min(motion.lyapunov, 0.0)


def chaos_warning(source: str) -> str | None:
    """Return a warning if a source is a map that is not clearly chaotic from all of its starts."""
    found = find_source(source)
    chaotic_map = found.chaotic_map
    if chaotic_map is None or found.surrogate:
        return None
    if isinstance(chaotic_map, BuiltInMap) and chaotic_map.chaotic and not found.settings:
        return None
    try:
        with blamed_on(found.label):
            motion = _motion(chaotic_map, found.settings, _QUICK_STEPS)
            if motion.period is None and motion.lyapunov <= 2 * CHAOTIC_ABOVE:
                motion = _motion(chaotic_map, found.settings, _STEPS)
            rule = checked_rule(chaotic_map, found.settings, may_cycle=True)
            advice = advice_on_starts(chaotic_map, rule)
    except InputError as error:  # its numbers may still be usable
        return f"cannot tell whether the source is chaotic. {error}"
    motion = motion.thinned(found.stride)
    if advice := advice or _advice_on_weak_chaos(found, motion):
        return f"the source {source} needs care. {advice}"
    if motion.chaotic:
        return None
    return (
        f"the source {source} is not chaotic: {motion.describe()} "
        f"(Lyapunov exponent {format_exponent(motion.lyapunov)}). `chaostsp map` portrays it."
    )


def format_exponent(exponent: float) -> str:
    """Write an exponent to three decimals, or to two significant digits if it is very small."""
    return f"{exponent:.2g}" if 0 < abs(exponent) < 0.01 else f"{exponent:z.3f}"


def _advice_on_weak_chaos(found: FoundSource, motion: Motion | None) -> str | None:
    if motion is None or not motion.chaotic or motion.lyapunov > CHAOTIC_ABOVE:
        return None
    return (
        f"Its Lyapunov exponent, {format_exponent(motion.lyapunov)} a step, is positive but under "
        f"the threshold of {CHAOTIC_ABOVE} that `compare` asks of chaos, as is usual for a flow "
        f"with a small time step. Take longer steps, or use every(50, {found.label})."
    )


def _parameters(found: FoundSource) -> dict[str, float]:
    return found.chaotic_map.parameters | dict(found.settings) if found.chaotic_map else {}


def _portray_random(found: FoundSource) -> Portrait:
    sample = first_numbers(found, _SEED, SAMPLE)
    low, high = (0.0, 1.0)
    if found.chaotic_map:
        low, high = checked_rule(found.chaotic_map, found.settings).span
    values = low + (high - low) * sample
    return Portrait(found, None, (low, high), (float(values.min()), float(values.max())), sample)


@lru_cache(maxsize=1024)
def _motion(chaotic_map: ChaoticMap, settings: Settings, steps: int) -> Motion:
    """Measure orbits from several starts, and return the commonest behaviour among them.

    Orbits behave alike if they agree on chaos and on the period. Their exponents are averaged.
    """
    rule = checked_rule(chaotic_map, settings, may_cycle=True)
    exponents: dict[tuple[bool, int | None], list[float]] = {}
    for state in dynamics.settled_states(rule, chaotic_map.coordinates, _STARTS):
        exponent = dynamics.lyapunov_exponent(rule, state, steps)
        if np.isfinite(exponent):
            is_zero = abs(exponent) * steps < _LEAST_EXPONENTIAL_GROWTH
            motion = Motion(0.0 if is_zero else exponent, dynamics.period(rule, state))
            exponents.setdefault((motion.chaotic, motion.period), []).append(motion.lyapunov)
    if not exponents:
        raise InputError("the map diverged: a coordinate became infinite or not a number")
    _, period = commonest = max(exponents, key=lambda kind: len(exponents[kind]))
    return Motion(statistics.fmean(exponents[commonest]), period)


class Bifurcation(NamedTuple):
    """The data of a bifurcation diagram. It holds NaN where orbits escape."""

    parameter: str
    current: float
    """The source gives the parameter this value."""
    values: Floats
    points: Floats
    """For each value there is a row of first coordinates on the attractor."""
    exponents: Floats


def bifurcation(
    found: FoundSource, parameter: str | None = None, interval: Interval | None = None
) -> Bifurcation | None:
    """Vary one parameter of a map, and record where its orbits settle and their exponent.

    Args:
        found: The source. Its other parameters keep their values.
        parameter: The default is one that the source sets, or else the map's usual one.
        interval: The default is one that suits the map, and holds the source's own value.

    Returns:
        The diagram, or None if no parameter was named and the source has none to vary.
    """
    chaotic_map = found.chaotic_map
    in_force = _parameters(found)
    choices = [name for name, value in in_force.items() if not isinstance(value, bool)]
    if chaotic_map is None or found.surrogate or not choices:
        if parameter:
            raise InputError(f"{found.label} has no parameter to vary")
        return None
    if parameter is None:
        parameter = _usual_parameter(found, choices)
    if parameter not in choices:
        raise InputError(
            f"{found.label} has no parameter {parameter!r}. {suggestion(parameter, choices)}"
        )
    current = in_force[parameter]
    low, high = interval or _usual_interval(chaotic_map, parameter, current)

    def rule_at(value: float) -> MapRule:
        settings = dict(found.settings) | {parameter: value}
        return declared_rule(chaotic_map, tuple(settings.items()))

    values = np.linspace(low, high, _DIAGRAM_VALUES).tolist()
    with blamed_on(found.label):
        try:
            rule_at(float(current))
        except InputError:  # The map needs a whole number for this parameter.
            values = sorted({round(value) for value in values})
        columns = [_column(rule_at(value), chaotic_map.coordinates) for value in values]
    points, exponents = map(np.array, zip(*columns, strict=True))
    return Bifurcation(parameter, current, np.array(values), points, found.stride * exponents)


def _usual_parameter(found: FoundSource, choices: list[str]) -> str:
    was_set = [name for name, _ in found.settings if name in choices]
    usual = list(found.chaotic_map.diagram) if isinstance(found.chaotic_map, BuiltInMap) else []
    fractional = [name for name in choices if isinstance(_parameters(found)[name], float)]
    if set(usual) & set(was_set):
        return usual[0]
    return (was_set or usual or fractional or choices)[0]


def _usual_interval(chaotic_map: ChaoticMap, parameter: str, current: float) -> Interval:
    if isinstance(chaotic_map, BuiltInMap) and parameter in chaotic_map.diagram:
        low, high = chaotic_map.diagram[parameter]
        return min(low, current), max(high, current)
    reach = _REACH * abs(current) or 1.0
    return current - reach, current + reach


def _column(rule: MapRule, coordinates: int) -> tuple[Floats, float]:
    """Return the diagram's points and its exponent for one value of the parameter."""
    low, high = rule.span
    points = np.full((_DIAGRAM_STARTS, _DIAGRAM_POINTS), math.nan)
    exponent = math.nan
    try:
        for start, state in enumerate(dynamics.settled_states(rule, coordinates, _DIAGRAM_STARTS)):
            growth = dynamics.lyapunov_exponent(rule, state, _DIAGRAM_STEPS)
            orbit = dynamics.first_coordinates(rule, state, _DIAGRAM_POINTS)
            if np.all(np.abs(orbit - low) < _FAR * (high - low)):
                points[start] = orbit
                exponent = float(np.fmax(exponent, growth))
    except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError):
        pass  # a user's map may refuse some values
    return points.ravel(), exponent
