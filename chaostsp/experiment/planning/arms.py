"""Give each arm the settings that it inherits, and add the controls that it asks for.

`controls: auto` adds a ladder of control arms, called rungs, which remove an arm's chaos one
property at a time. A chaotic source differs from the ordinary generator in its distribution, its
autocorrelation and its determinism. Its rungs are `uniform`, `shuffled` (the same distribution) and
`iaaft` (the same autocorrelation too). A rung replaces every source of the method at once. For a
method whose own dynamics is chaotic, `Solver.controls` lists the rungs, such as `noise` and `twin`.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from chaostsp.chaos.controls import LADDERS
from chaostsp.chaos.syntax import parse_source
from chaostsp.core.errors import InputError, suggestion
from chaostsp.experiment.planning.config import Arm, Config, InstanceFileKeys, TopLevel
from chaostsp.experiment.planning.instances import Entry, parse_entry
from chaostsp.experiment.planning.validation import KeyedError
from chaostsp.experiment.planning.yaml_reader import Key
from chaostsp.solvers.base.solver import Solver

_KeysWithPlace = tuple[TopLevel | Arm, Key]
"""An arm or the top level, and its place in the file."""


class ResolvedArm(NamedTuple):
    """An arm with all of its settings, whether they are its own or the top level's."""

    label: str
    instances: list[Entry]
    algorithm: str
    params: dict[str, Any]
    sweep: dict[str, list[Any]]
    trials: int
    renumber: bool
    seconds: float | None
    max_evaluations: int | None
    margin: float | None
    control: str | None
    controls: str | None
    keys: dict[str, Key]
    """Where the file gives the `arm`, its `instances` and its `algorithm`."""
    parameter_keys: dict[str, Key]
    """Where the file gives each parameter, so that an error can name its line."""
    ladder: Mapping[str, str] = {}
    """For each rung that `controls: auto` adds, the label of its arm."""
    untuned: tuple[str, ...] = ()
    """The rungs to which the config gives no settings of their own."""

    @property
    def has_budget(self) -> bool:
        """Whether `seconds` or `max_evaluations` limits each trial."""
        return self.seconds is not None or self.max_evaluations is not None


def resolve_arms(config: Config) -> list[ResolvedArm]:
    """Return the config's arms. A config without `arms` has one, labelled by its algorithm."""
    top = config.top
    if not config.arms:
        return [_resolve(top, Arm(), top.algorithm or "", ())]
    used = {arm.algorithm or top.algorithm for arm in config.arms.values()}
    if top.algorithm is not None and top.algorithm not in used and (top.params or top.sweep):
        key = ("params" if top.params else "sweep",)
        raise KeyedError(
            key, f"no arm uses {top.algorithm}, so these reach none. Move or remove them."
        )
    return [_resolve(top, arm, label, ("arms", label)) for label, arm in config.arms.items()]


def _resolve(top: TopLevel, arm: Arm, label: str, key: Key) -> ResolvedArm:
    def setting(*names: str) -> tuple[Any, Key]:
        """Return the arm's value, or else the top level's, with its key in the file."""
        for level, place in ((arm, key), (top, ())):
            for name in names:
                if name in level.model_fields_set:
                    return getattr(level, name), (*place, name)
        return getattr(top, names[0]), key

    def value(name: str) -> Any:
        return setting(name)[0]

    algorithm, algorithm_key = setting("algorithm")
    listed, instances_key = setting("instances", "instance")
    if listed is None:
        raise KeyedError(key, "no instance is named. Add a line such as `instance: att48`.")
    if algorithm is None:
        raise KeyedError(key, "no algorithm is named. Add a line such as `algorithm: two_opt`.")
    items = listed if isinstance(listed, list) and listed else [listed]
    file_settings = {name: value(name) for name in InstanceFileKeys.model_fields}
    entries = [parse_entry(item, file_settings, instances_key) for item in items]
    levels: list[_KeysWithPlace] = [(arm, key)]
    if top.algorithm in (None, algorithm):  # Parameters reach only the arms of their algorithm.
        levels.insert(0, (top, ()))
    params, sweep, parameter_keys = _parameters(levels)
    return ResolvedArm(
        label,
        entries,
        algorithm,
        params,
        sweep,
        trials=value("trials"),
        renumber=value("renumber"),
        seconds=value("seconds"),
        max_evaluations=value("max_evaluations"),
        margin=value("margin"),
        control=arm.control,
        controls=value("controls"),
        keys={"arm": key, "algorithm": algorithm_key, "instances": instances_key},
        parameter_keys=parameter_keys,
    )


def _parameters(
    levels: list[_KeysWithPlace],
) -> tuple[dict[str, Any], dict[str, list[Any]], dict[str, Key]]:
    """Return the fixed values, the swept values and their keys. A later level overrides both."""
    params: dict[str, Any] = {}
    sweep: dict[str, list[Any]] = {}
    keys: dict[str, Key] = {}
    for level, place in levels:
        for name, value in level.params.items():
            params[name] = value
            keys[name] = (*place, "params", name)
            sweep.pop(name, None)
        for name, values in level.sweep.items():
            sweep[name] = values
            keys[name] = (*place, "sweep", name)
            if name in level.params:
                raise KeyedError(keys[name], f"{name} is under both params and sweep. Keep one.")
            if len(set(map(repr, values))) < len(values):
                raise KeyedError(keys[name], "a value is listed twice. Keep one.")
    return params, sweep, keys


class _Rung(NamedTuple):
    """The fixed and swept parameters in which a control differs from its arm."""

    params: dict[str, Any]
    sweep: dict[str, list[Any]]


def add_controls(
    arms: list[ResolvedArm], solver_of: Callable[[ResolvedArm], Solver[Any]]
) -> list[ResolvedArm]:
    """Give every arm with `controls: auto` its ladder.

    The rungs of an arm `mine` are labelled `mine, uniform` and so on. If the config already has an
    arm with such a label, that arm is the rung, so a control can have tuned parameters of its own.
    Such arms make a ladder for any method, even without `controls: auto`.

    Args:
        arms: The config's arms.
        solver_of: A function that finds an arm's method.

    Returns:
        The arms, each followed by the rungs that were added for it.

    Raises:
        KeyedError: An arm has nothing chaotic, or an arm with a rung's label is not that control.
    """
    written = {arm.label: arm for arm in arms}
    expanded = []
    rung_labels: set[str] = set()
    ladders = {}
    by_hand = {}
    for arm in sorted(arms, key=lambda arm: len(arm.label)):  # An arm comes before its rungs.
        if arm.label in rung_labels:
            continue
        own_rungs = _written_rungs(arm, written)
        if arm.controls == "auto":
            try:
                ladders[arm.label] = _rungs(arm, solver_of(arm))
            except KeyedError:
                if not own_rungs:
                    raise
        if own_rungs and arm.label not in ladders:
            by_hand[arm.label] = own_rungs
        rung_labels.update(f"{arm.label}, {name}" for name in ladders.get(arm.label, own_rungs))
    for arm in arms:
        if arm.label in by_hand:
            expanded.append(_with_written_ladder(arm, by_hand[arm.label], solver_of(arm)))
            continue
        rungs = ladders.get(arm.label, {})
        labels = {name: f"{arm.label}, {name}" for name in rungs}
        lowest = next(iter(labels.values()), None)
        added = []
        untuned = []
        for name, rung in rungs.items():
            control = _control_arm(arm, labels[name], rung)
            own = written.get(control.label)
            if own is None:
                added.append(control)
            else:
                _check_written_rung(own, control, rung, solver_of(arm))
            if own is None or not _has_own_settings(own, control, solver_of(arm)):
                untuned.append(name)
        arm = arm._replace(ladder=labels, untuned=tuple(untuned), control=arm.control or lowest)
        expanded += [arm, *added]
    _check_named_controls(expanded)
    return expanded


def _written_rungs(arm: ResolvedArm, arms: Mapping[str, ResolvedArm]) -> dict[str, ResolvedArm]:
    """Return the arms that are labelled as this arm's rungs, if they include the lowest two."""
    for names in LADDERS.values():
        found = {name: arms[label] for name in names if (label := f"{arm.label}, {name}") in arms}
        if found.keys() >= set(names[:2]):
            return found
    return {}


def _with_written_ladder(
    arm: ResolvedArm, rungs: dict[str, ResolvedArm], solver: Solver[Any]
) -> ResolvedArm:
    """Give an arm the controls that were written by hand. They may be any methods."""

    def is_tuned(name: str, rung: ResolvedArm) -> bool:
        if rung.algorithm != arm.algorithm:
            return True
        default = _Rung(dict(solver.controls.get(name, {})), {})
        return _has_own_settings(rung, _control_arm(arm, rung.label, default), solver)

    untuned = tuple(name for name, rung in rungs.items() if not is_tuned(name, rung))
    return arm._replace(ladder={name: rung.label for name, rung in rungs.items()}, untuned=untuned)


def _check_named_controls(arms: list[ResolvedArm]) -> None:
    """Refuse a `control:` that is the label of no other arm or rung."""
    labels = dict.fromkeys(arm.label for arm in arms)
    for arm in arms:
        if arm.control is not None and (arm.control not in labels or arm.control == arm.label):
            hint = suggestion(arm.control, (label for label in labels if label != arm.label))
            raise KeyedError((*arm.keys["arm"], "control"), f"no other arm has this label. {hint}")


def chaos_switches(solver: Solver[Any]) -> set[str]:
    """Return the parameters that choose where a method's chaos comes from, such as `neuron`."""
    switches = (name for params in solver.controls.values() for name in _switches(params))
    return {*solver.source_parameters, *switches}


def _rungs(arm: ResolvedArm, solver: Solver[Any]) -> dict[str, _Rung]:
    """Return the arm's rungs, from plain randomness up to the one most like the chaos."""
    fields = solver.parameters.model_fields
    sources = {name: _values(arm, solver, name) for name in solver.source_parameters}
    if solver.controls and all(sources[name] == [fields[name].default] for name in sources):
        return _dynamics_rungs(arm, solver)
    if not sources:
        raise _nothing_chaotic(arm, f"{arm.algorithm} has no `source` and no chaotic dynamics")
    maps = {name: _maps(arm, solver, name) for name in sources}
    if not any(maps.values()):
        names = " or ".join(f"`{name}`" for name in sources)
        example = f"`{next(iter(sources))}: logistic`"
        raise _nothing_chaotic(arm, f"its {names} is no map. Give it one, as in {example}")
    for name in sources:
        if solver.controls and fields[name].default in maps[name]:
            raise KeyedError(
                arm.parameter_keys.get(name, arm.keys["arm"]),
                f"in {arm.algorithm}, {fields[name].default} is part of the dynamics and needs "
                "other controls than the other maps. Give it an arm of its own.",
            )
    return {kind: _source_rung(arm, kind, sources, maps) for kind in LADDERS["map"]}


def _source_rung(
    arm: ResolvedArm, kind: str, sources: dict[str, list[Any]], maps: dict[str, list[str]]
) -> _Rung:
    """Return the rung in which `uniform`, or one kind of surrogate, replaces every map."""

    def replacement(name: str, source: str | None) -> str | None:
        if kind == "uniform" and source is not None:
            return kind
        return f"{kind}({source})" if source in maps[name] else source

    rung = _Rung({}, {})
    for name, values in sources.items():
        # A swept value that is no map needs a control only if another parameter holds a map.
        others_hold_maps = any(maps[other] for other in maps if other != name)
        kept = [value for value in values if isinstance(value, str | None)]
        replaced = [
            replacement(name, value) for value in (kept if others_hold_maps else maps[name])
        ]
        replaced = list(dict.fromkeys(replaced))
        if name in arm.sweep and replaced != ["uniform"]:
            rung.sweep[name] = replaced
        elif replaced and replaced != [None]:
            rung.params[name] = replaced[0]
    return rung


def _dynamics_rungs(arm: ResolvedArm, solver: Solver[Any]) -> dict[str, _Rung]:
    """Return the rungs of `Solver.controls`, or refuse an arm that is itself one of them.

    Only settings such as `neuron: step` make an arm a control. Numeric values never do, since the
    arm's measured Lyapunov exponent will show whether it is chaotic.
    """
    for name, params in solver.controls.items():
        switches = _switches(params)
        if switches and all(_values(arm, solver, key) == [switches[key]] for key in switches):
            settings = ", ".join(f"`{key}: {value}`" for key, value in switches.items())
            raise _nothing_chaotic(arm, f"with {settings} it is a control itself, like `{name}`")
    return {name: _Rung(dict(params), {}) for name, params in solver.controls.items()}


def _switches(params: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings whose values are text, such as `neuron: step`.

    These define a control, whereas its numeric settings may be tuned.
    """
    return {name: value for name, value in params.items() if isinstance(value, str)}


def _values(arm: ResolvedArm, solver: Solver[Any], name: str) -> list[Any]:
    """Return every value that a parameter takes in the arm, whether swept, set or default."""
    if name in arm.sweep:
        return arm.sweep[name]
    return [arm.params.get(name, solver.parameters.model_fields[name].default)]


def _maps(arm: ResolvedArm, solver: Solver[Any], name: str) -> list[str]:
    """Return the values of a source parameter that are maps, and not random numbers."""
    texts = [value for value in _values(arm, solver, name) if isinstance(value, str)]
    try:
        return [text for text in texts if parse_source(text).is_map]
    except InputError as error:
        raise KeyedError(arm.parameter_keys.get(name, arm.keys["arm"]), str(error)) from None


def _nothing_chaotic(arm: ResolvedArm, reason: str) -> KeyedError:
    return KeyedError(
        arm.keys["arm"],
        f"`controls: auto` finds nothing chaotic to control: {reason}. "
        f"Write its controls as arms, labelled `{arm.label}, noise` and `{arm.label}, twin`. Or "
        "keep `controls` for the chaotic arms, and name any other rival with `control: LABEL`.",
    )


def _control_arm(arm: ResolvedArm, label: str, rung: _Rung) -> ResolvedArm:
    """Return a copy of the arm with the rung's label and parameters."""
    kept_sweep = {name: values for name, values in arm.sweep.items() if name not in rung.params}
    return arm._replace(
        label=label,
        params={**arm.params, **rung.params},
        sweep={**kept_sweep, **rung.sweep},
        control=None,
        controls=None,
    )


def _has_own_settings(written: ResolvedArm, control: ResolvedArm, solver: Solver[Any]) -> bool:
    """Return whether a written rung sets some value that the added rung would not have had."""
    names = {*written.params, *written.sweep} & solver.parameters.model_fields.keys()
    return any(_values(written, solver, name) != _values(control, solver, name) for name in names)


def _check_written_rung(
    written: ResolvedArm, control: ResolvedArm, rung: _Rung, solver: Solver[Any]
) -> None:
    """Refuse an arm that has a rung's label but is not that control: the verdict would be false.

    The arm must have the control's method, sources and switches. It must also set each numeric
    parameter that the rung sets, though it may choose the value.
    """
    wrong = []
    if written.algorithm != control.algorithm:
        wrong.append(f"`algorithm: {control.algorithm}`")
    for name in sorted(chaos_switches(solver)):
        needed, given = _values(control, solver, name), _values(written, solver, name)
        if sorted(map(repr, needed)) != sorted(map(repr, given)):
            shown = needed if name in control.sweep else needed[0]
            wrong.append(f"`{name}: {'null' if shown is None else shown}`")
    unset = (
        rung.params.keys() - _switches(rung.params) - written.params.keys() - written.sweep.keys()
    )
    wrong += [f"a value for `{name}`" for name in sorted(unset)]
    if wrong:
        raise KeyedError(
            written.keys["arm"],
            f"this label makes the arm a rung of `controls: auto`, so it needs "
            f"{' and '.join(wrong)}. Set that, or rename the arm.",
        )
