"""Turn a config into a plan. Every mistake that can be found is refused before any work."""

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from chaostsp.chaos.syntax import parse_source, plugin_references
from chaostsp.core.errors import InputError
from chaostsp.core.limits import MAX_CONDITIONS, MAX_TRIALS
from chaostsp.core.plugins import Plugin, for_workers, is_plugin, read_plugin, using
from chaostsp.experiment.planning.arms import ResolvedArm, add_controls, resolve_arms
from chaostsp.experiment.planning.condition import Condition
from chaostsp.experiment.planning.config import Config, located, setting_option
from chaostsp.experiment.planning.instances import InstanceLoader, ListedInstance
from chaostsp.experiment.planning.validation import KeyedError, validate, warn_if_not_chaotic
from chaostsp.experiment.planning.yaml_reader import Key
from chaostsp.solvers.base.parameters import Parameters
from chaostsp.solvers.base.solver import Solver
from chaostsp.solvers.registry import check_counts_evaluations, check_fit, find_solver
from chaostsp.solvers.user_method.conventions import defaults_of
from chaostsp.tsp.instance import Instance


class Plan(NamedTuple):
    """An experiment that has been checked and is ready to run."""

    config: Config
    conditions: list[Condition]


def make_plan(config: Config) -> Plan:
    """Check a config, and list its conditions by instance, then by arm, then by sweep point."""
    planner = Planner(config.path.parent, config.top.seed)
    with located(config.path, config.document.lines):
        arms = planner.with_controls(resolve_arms(config))
        planner.check_size(arms)
        conditions = [condition for arm in arms for condition in planner.conditions(arm)]
        proven = planner.prove_optima()
    conditions = [replace(c, instance=proven[c.instance.name]) for c in conditions]
    names = dict.fromkeys(condition.instance.name for condition in conditions)
    place = {name: k for k, name in enumerate(names)}
    return Plan(config, sorted(conditions, key=lambda condition: place[condition.instance.name]))


class Planner:
    """Makes the conditions of a config's arms, reading each instance and plugin only once."""

    def __init__(self, folder: Path, seed: int) -> None:
        self._folder = folder
        self._seed = seed
        self._plugins: dict[str, Plugin] = {}
        self._loader = InstanceLoader(folder)
        self._checked_sources: set[str] = set()

    def with_controls(self, arms: list[ResolvedArm]) -> list[ResolvedArm]:
        """Return the arms, each followed by those that its `controls: auto` adds."""
        return add_controls(arms, self.solver)

    def check_size(self, arms: list[ResolvedArm]) -> None:
        """Refuse arms that together exceed the limits on instances, conditions or trials."""
        self._loader.check_generated(entry for arm in arms for entry in arm.instances)
        conditions = 0
        trials = 0
        for arm in arms:
            count = len(self._instances(arm)) * math.prod(map(len, arm.sweep.values()))
            conditions += count
            trials += count * arm.trials
        if conditions > MAX_CONDITIONS:
            raise InputError(
                f"instances × arms × sweep points exceed the limit of {MAX_CONDITIONS:,}"
            )
        if trials > MAX_TRIALS:
            raise InputError(f"{trials:,} trials are planned, beyond the limit of {MAX_TRIALS:,}")

    def prove_optima(self) -> dict[str, Instance]:
        """Run the proofs that the arms asked for, and return every instance by name.

        Proofs can take minutes, so call this after the last check. Conditions that are made
        afterwards have the proven optima.
        """
        return self._loader.prove_optima()

    def solver(self, arm: ResolvedArm) -> Solver[Any]:
        """Return the arm's method."""
        with _at(arm.keys["algorithm"]), using(self._method_plugins(arm)):
            return find_solver(arm.algorithm)

    def conditions(self, arm: ResolvedArm) -> Iterator[Condition]:
        """Yield a condition for each of the arm's sweep points on each of its instances."""
        instances = self._instances(arm)
        solver = self.solver(arm)
        if arm.max_evaluations is not None:
            with _at(arm.keys["algorithm"]):
                check_counts_evaluations(arm.algorithm, solver)
        points: set[str] = set()
        for values in itertools.product(*arm.sweep.values()):
            given = arm.params | dict(zip(arm.sweep, values, strict=True))
            plugins = (*self._method_plugins(arm), *self._source_plugins(arm, solver, given))
            with using(plugins):
                params = _parameters(arm, solver, given)
                warn_if_not_chaotic(params, self._checked_sources)
                with _at(arm.keys["algorithm"]):
                    for listed in instances:
                        check_fit(arm.algorithm, params, listed.instance)
            resolved = params.model_dump(mode="json", exclude_unset=is_plugin(arm.algorithm))
            defaults = defaults_of(params) if is_plugin(arm.algorithm) else {}
            point = {name: resolved[name] for name in arm.sweep}
            if repr(point) in points:
                message = f"two values of the sweep both mean {point} to this method. Keep one."
                raise KeyedError(arm.parameter_keys[next(iter(point))][:-1], message)
            points.add(repr(point))
            method = self._solve_options(arm.algorithm, given, plugins)
            for listed in instances:
                yield Condition(
                    listed.instance,
                    arm.algorithm,
                    resolved,
                    renumber=arm.renumber,
                    seed=self._seed,
                    plugins=plugins,
                    label=arm.label,
                    point=point,
                    defaults=defaults,
                    maps=_maps(solver, params),
                    trials=arm.trials,
                    control=arm.control,
                    seconds=arm.seconds,
                    max_evaluations=arm.max_evaluations,
                    fits_schedule=arm.has_budget and solver.can_fit_schedule(given),
                    margin=arm.margin,
                    ladder=arm.ladder,
                    untuned=arm.untuned,
                    solve_arguments=(*listed.arguments, *method),
                )

    def _solve_options(
        self, algorithm: str, given: Mapping[str, Any], plugins: tuple[Plugin, ...]
    ) -> list[str]:
        """Return the options of `chaostsp solve` for this method, with paths that work here."""
        options = [f"--algorithm={algorithm}"]
        options += [setting_option(name, value) for name, value in given.items()]
        for reference in {plugin.reference for plugin in plugins if ".py:" in plugin.reference}:
            moved = (self._folder / reference).as_posix()
            options = [option.replace(reference, moved) for option in options]
        return options

    def _method_plugins(self, arm: ResolvedArm) -> list[Plugin]:
        return [self._plugin(arm.algorithm)] if is_plugin(arm.algorithm) else []

    def _source_plugins(
        self, arm: ResolvedArm, solver: Solver[Any], given: Mapping[str, Any]
    ) -> list[Plugin]:
        """Return the user's maps that the method's source parameters name, defaults included."""
        plugins = {}
        for name in solver.source_parameters:
            source = given.get(name, solver.parameters.model_fields[name].default)
            with _at(arm.parameter_keys.get(name, arm.keys["algorithm"])):
                for reference in plugin_references(source) if isinstance(source, str) else []:
                    plugins[reference] = self._plugin(reference)
        return list(plugins.values())

    def _plugin(self, reference: str) -> Plugin:
        if reference not in self._plugins:
            self._plugins[reference] = for_workers(read_plugin(reference, self._folder))
        return self._plugins[reference]

    def _instances(self, arm: ResolvedArm) -> list[ListedInstance]:
        with _at(arm.keys["instances"]):
            found = [listed for entry in arm.instances for listed in self._loader.read(entry)]
            if len({listed.instance for listed in found}) < len(found):
                raise InputError("an instance is listed twice. Keep one.")
        return found


@contextmanager
def _at(key: Key) -> Iterator[None]:
    """Attach this key of the config to any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise KeyedError(key, str(error)) from None


def _maps(solver: Solver[Any], params: Parameters) -> tuple[str, ...]:
    sources = filter(None, (getattr(params, name) for name in solver.source_parameters))
    return tuple(
        dict.fromkeys(source.name for source in map(parse_source, sources) if source.is_map)
    )


def _parameters(arm: ResolvedArm, solver: Solver[Any], given: dict[str, Any]) -> Parameters:
    """Check the method's parameters. Under a budget, its own limit on iterations is lifted."""
    endless = solver.open_ended if arm.has_budget else {}
    try:
        return validate(solver.parameters, {**endless, **given}, noun="parameter")
    except KeyedError as error:
        key = arm.parameter_keys.get(str(error.key[0])) if error.key else None
        raise KeyedError(key or arm.keys["algorithm"], str(error)) from None
