"""Building the `MapRule` with which kernels iterate a map, and testing it before any trial."""

import math
import warnings
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from chaostsp.chaos import dynamics
from chaostsp.chaos.exponent import CHAOTIC_ABOVE
from chaostsp.chaos.map_errors import explain_exception, explain_failure
from chaostsp.chaos.maps import BUILT_IN_MAPS, BuiltInMap, ChaoticMap, Interval
from chaostsp.chaos.orbits import (
    DELAYED_LOGISTIC,
    LOGISTIC,
    LOZI,
    MapError,
    MapRule,
    SpanError,
    fill_from_orbit,
    new_orbits,
    settle,
)
from chaostsp.chaos.syntax import Settings
from chaostsp.chaos.user_maps import UserMap
from chaostsp.core.compiling.jit import kernel
from chaostsp.core.compiling.primitives import address_of
from chaostsp.core.errors import InputError, InputWarning, suggestion
from chaostsp.core.rng import new_rng

_CODES: dict[ChaoticMap, int] = {
    BUILT_IN_MAPS["logistic"]: LOGISTIC,
    BUILT_IN_MAPS["lozi"]: LOZI,
    BUILT_IN_MAPS["delayed_logistic"]: DELAYED_LOGISTIC,
}
_OVERSHOOT = 0.01
_OVERSHOOT_OF_MEASURED = 0.25
"""A measured span gets a wider margin, since a long trial may exceed the measured extremes."""
_STARTS = 16
_ESCAPE_STARTS = 256
_EXPONENT_STEPS = 5000
_TRIAL_DRAWS = 10_000


def changed_settings(chaotic_map: ChaoticMap, settings: Settings) -> Settings:
    """Return the settings that differ from the defaults, with the types that the map expects."""
    defaults = chaotic_map.parameters
    changed = []
    for name, value in settings:
        if name not in defaults:
            remedy = suggestion(name, defaults) if defaults else "Give an argument a default."
            if name in ("start", "span", "x0"):
                remedy = (
                    "Orbits start at points that follow from the seed. A map of your own can "
                    "declare @chaostsp.chaotic_map(start=(low, high), span=(low, high))."
                )
            raise InputError(f"there is no parameter {name!r}. {remedy}")
        default = defaults[name]
        if isinstance(default, bool) != isinstance(value, bool):
            expected = "true or false" if isinstance(default, bool) else "a number"
            raise InputError(f"{name} must be {expected}")
        if type(default) is int and value == int(value) and abs(value) < 2**53:
            value = int(value)
        if value != default:
            changed.append((name, value))
    return tuple(sorted(changed))


def is_known_to_work(chaotic_map: ChaoticMap, settings: Settings) -> bool:
    """Return whether this is a built-in map at its default parameters, which needs no check."""
    return isinstance(chaotic_map, BuiltInMap) and not settings


def declared_rule(chaotic_map: ChaoticMap, settings: Settings) -> MapRule:
    """Return the rule of a map with these settings, with the start and span that it declares."""
    passed = dict(settings)
    if isinstance(chaotic_map, BuiltInMap):  # one compiled function serves all its settings
        passed = chaotic_map.parameters | passed
    if not settings and chaotic_map in _CODES:
        step = _CODES[chaotic_map]
    else:
        types = tuple((name, _type_name(value)) for name, value in passed.items())
        try:
            step = _compile(chaotic_map, types).address
        except Exception as error:
            raise explain_failure(chaotic_map, error, passed) from None
    return MapRule(
        step=step,
        values=np.array(list(passed.values()), dtype=float),
        start=chaotic_map.start,
        span=chaotic_map.span,
        transient=chaotic_map.transient,
        overshoot=_OVERSHOOT_OF_MEASURED if _span_varies(chaotic_map) else _OVERSHOOT,
        may_cycle=False,
    )


@lru_cache(maxsize=1024)
def checked_rule(chaotic_map: ChaoticMap, settings: Settings, may_cycle: bool = False) -> MapRule:
    """Return a map's rule, once orbits from several starts have neither diverged nor collapsed.

    With `may_cycle`, a collapse is accepted. Otherwise `InputError` names the fault and a remedy.
    """
    rule = declared_rule(chaotic_map, settings)
    try:
        _check_noise(chaotic_map, rule)
        if settings:
            rule = _adapted_to_settings(chaotic_map, rule)
        rule = rule._replace(may_cycle=may_cycle or rule.may_cycle)
        if not is_known_to_work(chaotic_map, settings):
            _try_orbits(chaotic_map, rule)
    except InputError:
        raise
    except Exception as error:
        raise explain_exception(chaotic_map, error, dict(settings)) from None
    return rule


def advice_on_starts(chaotic_map: ChaoticMap, rule: MapRule) -> str | None:
    """Say what to do about a map that is chaotic from only some starts. Return None for others."""
    survey = dynamics.survey_starts(rule, chaotic_map.coordinates)
    if not survey.mixed:
        return None
    finding = (
        f"Only some starts are chaotic: {survey.chaotic} of {survey.tried} tried, with a Lyapunov "
        f"exponent of {survey.lyapunov:.2f}."
    )
    if isinstance(chaotic_map, BuiltInMap):
        return f"{finding} Choose other parameters, or copy the map and declare its start=."
    start = dynamics.chaotic_starts(rule, chaotic_map.coordinates)
    return f"{finding} Narrow the starts with {_declaration(start, rule.span)}."


class _CompiledMap(NamedTuple):
    address: int
    """This is the address of `advance(state, values)`, which makes one step in place."""
    advance: Callable[..., None]
    """Holding the function keeps its machine code alive."""


@cache
def _compile(chaotic_map: ChaoticMap, types: tuple[tuple[str, str], ...]) -> _CompiledMap:
    """Compile a map so that kernels can call it, for all values of the parameters in `types`.

    numba cannot pass keywords from a dict, so a function like this one is written as text:

        def advance_henon(state, values):
            state[0], state[1] = step(state[0], state[1], a=float(values[0]), b=float(values[1]))
    """
    name, module = "advance", "__main__"
    if isinstance(chaotic_map, BuiltInMap):  # the functions of our modules are cached by name
        name, module = f"advance_{chaotic_map.function.__name__}", __name__
    state = ", ".join(f"state[{k}]" for k in range(chaotic_map.coordinates))
    keywords = [f"{key}={kind}(values[{k}])" for k, (key, kind) in enumerate(types)]
    call = f"step({', '.join([state, *keywords])})"
    target = f"{state}," if isinstance(chaotic_map, UserMap) and chaotic_map.unpacks else state
    namespace: dict[str, Any] = {"__name__": module, "step": chaotic_map.step}
    exec(f"def {name}(state, values):\n    {target} = {call}", namespace)
    advance = kernel(namespace[name])
    return _CompiledMap(address_of(advance, np.empty(0), np.empty(0)), advance)


def _type_name(value: float) -> str:
    return type(value).__name__ if type(value) in (bool, int) else "float"


def _span_varies(chaotic_map: ChaoticMap) -> bool:
    return isinstance(chaotic_map, BuiltInMap) and chaotic_map.span_varies


def _adapted_to_settings(chaotic_map: ChaoticMap, rule: MapRule) -> MapRule:
    """Adapt a rule to parameters other than the defaults.

    The starts and the span of a built-in attractor are measured again. A stable cycle is allowed,
    so that a sweep can cross the periodic windows of a map.
    """
    if _span_varies(chaotic_map):
        rule = rule._replace(start=_safe_start(rule, chaotic_map.coordinates))
        rule = rule._replace(span=_measured_span(rule, chaotic_map.coordinates))
    states = dynamics.settled_states(rule, chaotic_map.coordinates, _STARTS)
    exponents = [dynamics.lyapunov_exponent(rule, state, _EXPONENT_STEPS) for state in states]
    return rule._replace(may_cycle=any(e <= CHAOTIC_ABOVE for e in exponents))


def _safe_start(rule: MapRule, coordinates: int) -> Interval:
    """Narrow the interval of starts until no orbit escapes.

    The basin of attraction depends on the parameters, so the usual interval may lie outside it.
    """
    low, high = rule.start
    for start in (rule.start, (low, low + (high - low) / 10), (low, low + (high - low) / 100)):
        states = dynamics.settled_states(rule._replace(start=start), coordinates, _ESCAPE_STARTS)
        if np.isfinite(states).all():
            return start
    return rule.start


def _measured_span(rule: MapRule, coordinates: int) -> Interval:
    low, high, some_escape = dynamics.extent(rule, coordinates)
    if some_escape:  # `_try_orbits` will report it
        return rule.span
    if high - low < 1e-6:  # a fixed point has no extent
        return low - 0.5, low + 0.5
    return low, high


def _check_noise(chaotic_map: ChaoticMap, rule: MapRule) -> None:
    """Refuse a map whose noise changes its orbits, and warn of noise that does not.

    Noise may be switched off by a parameter, or be kept for a case that hardly ever arises.
    """
    if not isinstance(chaotic_map, UserMap) or chaotic_map.noise is None:
        return

    def orbits() -> bytes:
        states = dynamics.settled_states(rule, chaotic_map.coordinates, _STARTS)
        values = [dynamics.first_coordinates(rule, state, _TRIAL_DRAWS) for state in states]
        return np.array(values).tobytes()

    if orbits() != orbits():
        raise InputError(chaotic_map.noise.refusal)
    warnings.warn(chaotic_map.noise.warning, InputWarning, stacklevel=1)


def _try_orbits(chaotic_map: ChaoticMap, rule: MapRule) -> None:
    try:
        for seed in range(_STARTS):
            orbits = new_orbits(rule, chaotic_map.coordinates, seed, count=1)
            fill_from_orbit(orbits, np.empty(_TRIAL_DRAWS))
    except SpanError as error:
        cause = str(error)
        if not math.isfinite(error.args[-1]):
            cause = _first_escape(rule, chaotic_map.coordinates) or cause
        raise InputError(f"{cause}. {_remedy_for_divergence(chaotic_map, rule)}") from None
    except MapError as error:
        raise InputError(f"{error}. {_remedy_for_collapse(chaotic_map, rule)}") from None


def _first_escape(rule: MapRule, coordinates: int) -> str | None:
    """Name the first value of an escaping orbit outside the span. It tells more than `inf` does."""
    low, high = rule.span
    state = np.empty(coordinates)
    for seed in range(_STARTS):
        settle(rule._replace(transient=0), new_rng(seed), state)
        values = dynamics.first_coordinates(rule, state, rule.transient + _TRIAL_DRAWS)
        outside = values[(values < low) | (values > high)]
        if len(outside) and not math.isfinite(values[-1]):
            return f"{SpanError(low, high, outside[0])} on its way to {values[-1]}"
    return None


def _remedy_for_divergence(chaotic_map: ChaoticMap, rule: MapRule) -> str:
    if isinstance(chaotic_map, BuiltInMap):
        return "Choose parameters nearer to the defaults."
    low, high, some_escape = dynamics.extent(rule, chaotic_map.coordinates)
    if not low < high:
        return (
            "Check the formula, or declare where its orbits start and what they cover with "
            "@chaostsp.chaotic_map(start=(low, high), span=(low, high))."
        )
    margin = (high - low) / 200
    span = (low - margin, high + margin)
    if some_escape:
        start = dynamics.chaotic_starts(rule._replace(span=span), chaotic_map.coordinates)
        return (
            f"Some starts escape, and the others cover {low:.6g} to {high:.6g}. Declare that, and "
            f"narrower starts, with {_declaration(start, span)}."
        )
    return f"Its orbits cover {low:.6g} to {high:.6g}. Declare {_declaration(rule.start, span)}."


def _remedy_for_collapse(chaotic_map: ChaoticMap, rule: MapRule) -> str:
    if advice := advice_on_starts(chaotic_map, rule):
        return advice
    if dynamics.survey_starts(rule, chaotic_map.coordinates).chaotic:
        return (
            "The cause is rounding: a slope of exactly 2, for example, loses one binary digit at "
            "each step. Change a constant slightly, as from 2 to 1.99."
        )
    return (
        "Check the formula and its parameters. If it is chaotic from other starts, declare them "
        "with @chaostsp.chaotic_map(start=(low, high))."
    )


def _declaration(start: Interval | None, span: Interval) -> str:
    """Return the decorator that declares a start and a span. An unknown start is left blank."""
    arguments = ["start=(low, high)"] if start is None else []
    for name, interval in (("start", start), ("span", span)):
        if interval not in (None, (0.0, 1.0)):
            arguments.append("{}=({:.5g}, {:.5g})".format(name, *interval))
    return f"@chaostsp.chaotic_map({', '.join(arguments)})"
