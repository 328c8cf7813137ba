"""Record the origin of stored trials: the settings, the instance and the code behind them."""

import json
import reprlib
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property, lru_cache
from typing import Any

from chaostsp.core.fingerprint import digest
from chaostsp.core.plugins import is_plugin
from chaostsp.core.plugins.functions import UNSEEN
from chaostsp.experiment.planning.condition import Condition
from chaostsp.solvers.registry import ALGORITHMS, find_solver
from chaostsp.tsp.instance import Instance


@dataclass(frozen=True)
class Origin:
    """Everything that determines the trials of a condition. It is stored with them, as JSON."""

    instance: str
    """The instance's name, which is only for messages and look-ups."""
    checksum: str
    optimum: float | None
    """The optimum that went into the checksum. Format 1 always put it there."""
    algorithm: str
    params: dict[str, Any]
    renumber: bool
    seed: int
    plugins: dict[str, str]
    """The digest of each plugin, by its reference."""
    seconds: float | None = None
    fits_schedule: bool = False
    revision: int = 1
    max_evaluations: int | None = None
    before_0_3: bool = True
    before_0_4: bool = True
    """Whether a version before these stored the trials, and no later one has accepted them yet."""
    repeats: bool | None = None
    """Whether a trial of the arm gave the same tour in a fresh process, if that has been tried."""
    may_be_retried: bool = False
    """Whether an earlier version may have run some of the trials until they gave a tour in time."""

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The settings by name. A parameter added since the trials were stored has its default."""
        params = _defaults(self.algorithm) | self.params
        budget = {} if self.max_evaluations is None else {"max_evaluations": self.max_evaluations}
        return {
            "algorithm": self.algorithm,
            "renumber": self.renumber,
            "seed": self.seed,
            "seconds": self.seconds,
            **budget,
            "fitting the schedule": self.fits_schedule,
            **{f"params.{name}": value for name, value in params.items()},
        }

    @cached_property
    def identity(self) -> str:
        """A digest that is equal for two origins exactly if they must give the same trials."""
        parts = [self.checksum, self.settings, self.plugins, self.revision]
        return digest(json.dumps(parts, sort_keys=True))

    def to_json(self) -> str:
        return json.dumps({field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def from_json(cls, text: str) -> "Origin":
        return cls(**json.loads(text))


def origin_of(condition: Condition) -> Origin:
    """Return the origin that a condition's trials would have if they were run now."""
    algorithm = condition.algorithm
    optimum = condition.instance.optimum if sees_optimum(condition) else None
    return Origin(
        instance=condition.instance.name,
        checksum=checksum_with(condition.instance, optimum),
        optimum=optimum,
        algorithm=algorithm,
        params=condition.params,
        renumber=condition.renumber,
        seed=condition.seed,
        plugins={plugin.reference: plugin.digest for plugin in condition.plugins},
        seconds=condition.seconds,
        max_evaluations=condition.max_evaluations,
        fits_schedule=condition.fits_schedule,
        revision=1 if is_plugin(algorithm) else find_solver(algorithm).revision,
        before_0_3=False,
        before_0_4=False,
    )


def sees_optimum(condition: Condition) -> bool:
    """Return whether the instance's optimum can change a trial."""
    if is_plugin(condition.algorithm) and condition.plugins[0].mentions("optimum"):
        return True
    return bool(condition.params.get("stop_at_optimum"))


@lru_cache(maxsize=8)  # A plan lists its conditions by instance.
def checksum_with(instance: Instance, optimum: float | None) -> str:
    """Return the checksum that the instance would have with this optimum."""
    if optimum == instance.optimum and type(optimum) is type(instance.optimum):
        return instance.checksum
    return replace(instance, optimum=optimum).checksum


def what_changed(old: Origin, condition: Condition) -> str:
    """Say why trials of this origin cannot be reused for the condition."""
    new = origin_of(condition)
    causes = []
    if checksum_with(condition.instance, old.optimum) != old.checksum:
        causes.append("the input changed (other cities or distances)")
    elif (
        not _differences(old.settings, new.settings)
        and sees_optimum(condition)
        and old.optimum != new.optimum
    ):
        causes.append("the input changed (another optimum, which the method uses)")
    if differences := _differences(old.settings, new.settings):
        causes.append(f"the settings changed ({differences})")
    for plugin in condition.plugins:
        if plugin.mentions(UNSEEN):
            causes.append(f"{plugin.reference} reads {UNSEEN}, so it is run again every time")
        elif old.plugins.get(plugin.reference, plugin.digest) != plugin.digest:
            causes.append(f"the code changed ({plugin.reference} or what it imports was edited)")
    if old.algorithm == new.algorithm and old.revision != new.revision:
        revisions = f"revision {new.revision}, not {old.revision}"
        causes.append(f"the code changed ({new.algorithm} is at {revisions})")
    if causes:
        return " and ".join(causes)
    if condition.plugins:
        return (
            "something changed, such as a data file, a library or a variable (a trial that was run "
            "again gave another result)"
        )
    return "the code changed (trials that were run again gave other results)"


def _differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    names = [name for name in old | new if repr(old.get(name)) != repr(new.get(name))]
    if "algorithm" in names:
        names = ["algorithm"]
    elif budgets := [name for name in names if name in ("seconds", "max_evaluations")]:
        names = budgets  # a budget also changes the count of iterations, which needs no mention
    return ", ".join(
        f"{name} from {reprlib.repr(old.get(name))} to {reprlib.repr(new.get(name))}"
        for name in names
    )


def _defaults(algorithm: str) -> dict[str, Any]:
    if algorithm not in ALGORITHMS:
        return {}
    parameters: Any = find_solver(algorithm).parameters
    return _defaults_of(parameters)


@cache
def _defaults_of(parameters: Any) -> dict[str, Any]:
    return dict(parameters().model_dump(mode="json"))
