"""Work out what there is to tune: each arm's ranges, its present values and its trials.

Every mistake in `tune:` and `tuning:` is refused here, before any work.
"""

import math
import typing
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.limits import MAX_TRIALS
from chaostsp.experiment.planning.arms import ResolvedArm, chaos_switches, resolve_arms
from chaostsp.experiment.planning.condition import Condition
from chaostsp.experiment.planning.config import Arm, Config, InstanceFileKeys, Values, located
from chaostsp.experiment.planning.instances import parse_entry
from chaostsp.experiment.planning.plan import Planner
from chaostsp.experiment.planning.validation import KeyedError, validate
from chaostsp.experiment.planning.yaml_reader import Key

_DIGITS = 4
"""Real values are rounded to this many digits of their range, so that they are easy to read."""
_LARGEST_END = 1e15
_NEAR_END = 0.02


class NumberRange(NamedTuple):
    """The numbers from `low` to `high`, both included."""

    low: float
    high: float
    log: bool
    integer: bool

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}"

    @property
    def extremes(self) -> list[Any]:
        """The values that are checked against the method before the search starts."""
        return [self.tidy(self.low), self.tidy(self.high)]

    @property
    def middle(self) -> float:
        if self.log:
            return self.tidy(math.sqrt(self.low) * math.sqrt(self.high))
        return self.tidy((self.low + self.high) / 2)

    def holds(self, value: Any) -> bool:
        """Return whether the value is a number in the range, and is whole if it must be."""
        if type(value) not in (int, float) or (self.integer and value != int(value)):
            return False
        return bool(self.low <= value <= self.high)

    def is_near_end(self, value: float) -> bool:
        """Return whether the value is so near an end that the range may be too narrow."""
        if self.log:
            share = math.log(value / self.low) / math.log(self.high / self.low)
        else:
            share = (value - self.low) / (self.high - self.low)
        return min(share, 1 - share) < _NEAR_END

    def tidy(self, value: float) -> float:
        """Round a value to a whole number or to a few digits, and keep it in the interval."""
        if self.integer:
            return round(value)
        if value in (self.low, self.high):
            return value
        width = self.high - self.low
        scale = min(width, value) if self.log else width
        rounded = round(value, _DIGITS - 1 - math.floor(math.log10(scale)))
        return min(max(rounded, self.low), self.high)


class Choices(NamedTuple):
    """An unordered list of values. Python treats 1, 1.0 and True as equal, but here they differ."""

    values: list[Any]

    @property
    def extremes(self) -> list[Any]:
        return self.values

    @property
    def middle(self) -> Any:
        return self.values[0]

    def holds(self, value: Any) -> bool:
        return self.index_of(value) is not None

    def index_of(self, value: Any) -> int | None:
        """Return a value's place in the list, or None. A 1 stands for 1.0 if that is not listed."""
        spellings = [repr(choice) for choice in self.values]
        if repr(value) in spellings:
            return spellings.index(repr(value))
        for index, choice in enumerate(self.values):
            if choice == value and {type(choice), type(value)} == {int, float}:
                return index
        return None


ParameterRange = NumberRange | Choices


class _NumberRangeKeys(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)

    low: float
    high: float
    log: bool = False
    integer: bool | None = None


def read_range(declared: Any, field: FieldInfo, key: Key) -> ParameterRange:
    """Check what a config declares for one parameter.

    Args:
        declared: A mapping with `low` and `high`, or a list.
        field: The parameter, whose type says whether an interval holds whole numbers.
        key: Where the config declares it.
    """
    if isinstance(declared, list) and declared:
        if len(set(map(repr, declared))) < len(declared):
            raise KeyedError(key, "a value is listed twice. Keep one.")
        return Choices(declared)
    if not isinstance(declared, dict):
        raise KeyedError(key, "write a range as {low: 0.1, high: 2}, or choices as [a, b, c]")

    keys = validate(_NumberRangeKeys, declared, key)
    if not keys.low < keys.high:
        raise KeyedError(
            key, f"low must be below high, and {keys.low:g} is not below {keys.high:g}"
        )
    if max(-keys.low, keys.high) > _LARGEST_END:
        raise KeyedError(key, f"low and high must lie within ±{_LARGEST_END:g}")
    if keys.log and keys.low <= 0:
        raise KeyedError(key, f"with `log: true`, low must be above 0, not {keys.low:g}")
    has_whole_ends = keys.low.is_integer() and keys.high.is_integer()
    integer = _is_integer(field, has_whole_ends) if keys.integer is None else keys.integer
    if integer and not has_whole_ends:
        raise KeyedError(key, f"{key[-1]} is a whole number, so low and high must be whole too")
    return NumberRange(keys.low, keys.high, keys.log, integer)


def _is_integer(field: FieldInfo, has_whole_ends: bool) -> bool:
    """Return whether a parameter is a whole number. If it has no type, the range's ends decide."""
    types = _types_in(field.annotation)
    if float in types:
        return False
    return int in types or has_whole_ends


def _types_in(annotation: Any) -> list[Any]:
    parts = typing.get_args(annotation)
    return [annotation, *(found for part in parts for found in _types_in(part))]


ParameterValues = dict[str, Any]
"""One point of the search: a value for each tuned parameter."""

SEED_OFFSET = 2**64
"""This is added to the config's seed, so that tuning and runs never use the same seeds."""


class Effort(BaseModel):
    """The `tuning:` key, which sets the instances and the number of trials of one evaluation."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    instances: Values | None = None
    trials: Annotated[int, Field(ge=1, le=MAX_TRIALS)] | None = None


@dataclass(frozen=True)
class Problem:
    """One arm to be tuned, with the ranges in which to search for its best values."""

    arm: ResolvedArm
    """The arm, with the instances and the number of trials of one evaluation."""
    ranges: dict[str, ParameterRange]
    """The range of each tuned parameter. There are none for an arm that is not tuned."""
    start: ParameterValues
    """The arm's present values. It lacks those that the method or the budget works out."""
    parent: ResolvedArm | None
    """For an arm that `controls: auto` adds, the arm whose control it is."""
    planner: Planner

    def conditions(self, point: ParameterValues) -> list[Condition]:
        """Return the conditions that evaluate a point, or raise `InputError` if it is refused."""
        return list(self.planner.conditions(self.arm._replace(params=self.arm.params | point)))

    def is_same_point(self, first: ParameterValues, second: ParameterValues) -> bool:
        """Return whether two points have equal values, and are the same choices."""
        return first == second and all(
            declared.index_of(first[name]) == declared.index_of(second[name])
            for name, declared in self.ranges.items()
            if isinstance(declared, Choices) and name in first
        )


def tuning_problems(config: Config, effort: Effort) -> list[Problem]:
    """Return a problem for every arm, including the arms that `controls: auto` adds.

    Args:
        config: What to tune.
        effort: Settings from the command line, which take the place of the config's `tuning:`.
    """
    planner = Planner(config.path.parent, config.top.seed + SEED_OFFSET)
    with located(config.path, config.document.lines):
        written = resolve_arms(config)
        labels = {arm.label for arm in written}
        arms = planner.with_controls(written)
        parents = {
            label: arm for arm in arms for label in arm.ladder.values() if label not in labels
        }
        problems = [_problem(config, planner, arm, parents.get(arm.label), effort) for arm in arms]
        tuned = [problem.arm for problem in problems if problem.ranges]
        if not tuned:
            raise InputError(
                "no arm has anything to tune. Give an arm ranges, as in "
                "`tune: {hot: {low: 0.05, high: 2, log: true}}`; "
                "`chaostsp list ALGORITHM` names a method's parameters."
            )
        planner.check_size(tuned)
        planner.prove_optima()
    return problems


def _problem(
    config: Config, planner: Planner, arm: ResolvedArm, parent: ResolvedArm | None, effort: Effort
) -> Problem:
    own = config.arms.get((parent or arm).label, Arm())
    declared = _declared_ranges(config, own, parent or arm)
    if parent is not None:
        fixed = _fixed_by_control(planner, arm, parent)
        declared = {name: entry for name, entry in declared.items() if name not in fixed}
    if not declared:
        return Problem(arm, {}, {}, parent, planner)

    keys = {name: key for name, (_, key) in declared.items()}
    ranges = {name: _range(planner, arm, name, *declared[name]) for name in sorted(declared)}
    arm = _with_effort(config, own, arm, effort)
    problem = Problem(arm, ranges, _present_values(planner, arm, ranges), parent, planner)
    problem.conditions(problem.start)
    _check_extremes(problem, keys)
    return problem


def _declared_ranges(config: Config, own: Arm, arm: ResolvedArm) -> dict[str, tuple[Any, Key]]:
    """Return each range of an arm, its own or the top level's, with its key in the file."""
    declared: dict[str, tuple[Any, Key]] = {}
    if config.top.algorithm in (None, arm.algorithm):
        declared |= {name: (value, ("tune", name)) for name, value in config.top.tune.items()}
    for name, value in own.tune.items():
        declared[name] = (value, (*arm.keys["arm"], "tune", name))
    return {name: entry for name, entry in declared.items() if entry[0] is not None}


def _fixed_by_control(planner: Planner, arm: ResolvedArm, parent: ResolvedArm) -> set[str]:
    """Return the parameters that make an arm a control, which must not be tuned."""
    solver = planner.solver(arm)
    rung = next(rung for rung, label in parent.ladder.items() if label == arm.label)
    return set(solver.controls.get(rung, solver.source_parameters))


def _range(
    planner: Planner, arm: ResolvedArm, name: str, declared: Any, key: Key
) -> ParameterRange:
    fields = planner.solver(arm).parameters.model_fields
    if name not in fields:
        hint = suggestion(name, fields)
        raise KeyedError(key, f"{arm.algorithm} has no parameter {name!r}. {hint}")
    if name in arm.sweep:
        raise KeyedError(key, f"{name} is under both sweep and tune. Keep one.")
    if arm.ladder and arm.controls and name in chaos_switches(planner.solver(arm)):
        message = f"`controls: auto` builds its controls for one {name}. Give each value an arm."
        raise KeyedError(key, message)
    return read_range(declared, fields[name], key)


def _with_effort(config: Config, own: Arm, arm: ResolvedArm, given: Effort) -> ResolvedArm:
    """Set the instances and trials to tune on.

    The command's options override the arm's `tuning:`, which overrides the top level's.
    """
    arm_key = (*arm.keys["arm"], "tuning")
    levels: list[tuple[Effort, Key]] = [
        (validate(Effort, config.top.tuning, ("tuning",)), ("tuning", "instances")),
        (validate(Effort, own.tuning, arm_key), (*arm_key, "instances")),
        (given, ("--instances",)),
    ]
    file_settings = {
        name: getattr(own, name) or getattr(config.top, name)
        for name in InstanceFileKeys.model_fields
    }
    for effort, key in levels:
        if effort.trials is not None:
            arm = arm._replace(trials=effort.trials)
        if effort.instances is not None:
            entries = [parse_entry(item, file_settings, key) for item in effort.instances]
            arm = arm._replace(instances=entries, keys=arm.keys | {"instances": key})
    return arm


def _present_values(
    planner: Planner, arm: ResolvedArm, ranges: dict[str, ParameterRange]
) -> ParameterValues:
    """Return the values that the tuned parameters have now, from which the search starts."""
    solver = planner.solver(arm)
    set_by_budget: set[str] = set()
    if arm.has_budget:
        set_by_budget.update(solver.open_ended)
        if solver.schedule is not None:
            set_by_budget.add(solver.schedule.parameter)

    start = {}
    for name, declared in ranges.items():
        field = solver.parameters.model_fields[name]
        if name in arm.params:
            start[name] = arm.params[name]
        elif field.is_required():
            start[name] = declared.middle
        elif name not in set_by_budget and type(field.default) in (bool, int, float, str):
            start[name] = field.default
    return start


def _check_extremes(problem: Problem, keys: dict[str, Key]) -> None:
    """Refuse a range with an end or a choice that the parameter can never take.

    A combination of values that the method refuses is skipped later, during the search.
    """
    for name, declared in problem.ranges.items():
        arm = problem.arm._replace(parameter_keys=problem.arm.parameter_keys | {name: keys[name]})
        for value in declared.extremes:
            params = arm.params | problem.start | {name: value}
            try:
                list(problem.planner.conditions(arm._replace(params=params)))
            except KeyedError as error:
                if error.key == keys[name]:
                    raise
