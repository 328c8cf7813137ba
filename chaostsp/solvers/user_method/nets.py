"""`Net`, the class from which users derive nets of their own, and the checks of such a class."""

import inspect
import math
import reprlib
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any, ClassVar

import numpy as np

from chaostsp.chaos.controls import LADDERS
from chaostsp.chaos.growth import SEPARATION, is_a_jump, stirring, vector_length
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError, RunError
from chaostsp.core.portable import log
from chaostsp.solvers.base.following import Follower
from chaostsp.solvers.user_method.conventions import NoTourError, as_tour, length_of, place_of
from chaostsp.solvers.user_method.isolation import (
    TrialInstance,
    global_generators_restored,
    viewing,
)
from chaostsp.tsp.instance import Instance


class Net:
    """Derive from this class to write a net, whose dynamics chaostsp can then trace and judge.

    `__init__(self, instance, seed, option=default)` must set `steps` and `state`. Its arguments
    after the seed are the net's parameters. A trial's result is `tour()` after the last step.

    Attributes:
        steps: The number of steps in a trial.
        state: One array of floats, on which the chaos acts.
        controls: Optional. The parameters that make each control of `controls: auto`, as in
            `{"noise": {"z": 0.03, "noise": 0.01}, "twin": {"z": 0.03}}`.
    """

    steps: int
    state: Floats
    controls: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def step(self) -> None:
        """Advance the state, and any schedule, by one step."""
        raise NotImplementedError

    def tour(self) -> Any:
        """Return the net's answer so far, or None if that is no valid tour."""
        raise NotImplementedError

    def watch(self) -> Mapping[str, float]:
        """Return named numbers for the trace, such as the energy. This method is optional."""
        return {}


def is_net(method: object) -> bool:
    """Return whether a user's method is a `Net`. Refuse a class that only looks like one."""
    if not inspect.isclass(method):
        return False
    if not issubclass(method, Net) and hasattr(method, "step") and hasattr(method, "tour"):
        raise InputError(f"{_named(method)}: write `class {method.__name__}(chaostsp.Net):`")
    return issubclass(method, Net)


def check_class(net: Any) -> None:
    """Refuse a `Net` that lacks one of its three methods, or gives it arguments."""
    if not inspect.isfunction(net.__init__):
        raise InputError(f"{_named(net)}: add `def __init__(self, instance, seed):`")
    for name in ("step", "tour", "watch"):
        method = getattr(net, name)
        if name != "watch" and method is getattr(Net, name):
            raise InputError(f"{_named(net)}: add `def {name}(self):`")
        try:
            inspect.signature(method).bind("self")
        except TypeError:
            place = place_of(method)
            raise InputError(f"{net.__name__}{place}: write `def {name}(self):`") from None


def controls_of(net: Any, parameters: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """Return a net's controls in the order of their ladder, or say what is wrong with them."""
    controls, rungs = net.controls, LADDERS["dynamics"]
    if not isinstance(controls, Mapping) or not all(
        isinstance(values, Mapping) for values in controls.values()
    ):
        raise InputError(f'{_named(net)}: write controls as in {{"noise": {{"z": 0.03}}, …}}')
    if controls and set(controls) not in (set(rungs[:2]), set(rungs)):
        raise InputError(
            f"{_named(net)}: controls must have the keys {rungs[0]} and {rungs[1]}, and may have "
            f"{rungs[2]}. It has {', '.join(map(str, controls))}."
        )
    for rung, values in controls.items():
        for name in values.keys() - parameters.keys():
            raise InputError(
                f"{_named(net)}: the control {rung} sets {name!r}. Make that an argument of "
                "`__init__`, or correct its spelling."
            )
    return {rung: controls[rung] for rung in rungs if rung in controls}


def _named(net: Any) -> str:
    methods = (member for member in vars(net).values() if inspect.isfunction(member))
    return f"{net.__name__}{place_of(next(methods, None))}"


class CheckedNet:
    """One trial of a user's net. Whatever the net gives is checked here."""

    def __init__(self, net: Net, instance: Instance, view: TrialInstance) -> None:
        self.net = net
        self._instance = instance
        self._view = view
        steps = getattr(net, "steps", None)
        if not isinstance(steps, int | float | np.integer) or not 1 <= steps < 2**62 or steps % 1:
            raise self._mistake("__init__", "set `self.steps` to the number of steps in a trial")
        self.steps = int(steps)
        self.state("__init__")

    def state(self, after: str = "step") -> Floats:
        state = getattr(self.net, "state", None)
        if not isinstance(state, np.ndarray) or state.dtype != np.float64 or not state.size:
            advice = "set `self.state` to one array of floats, as with `np.array(y, dtype=float)`"
            raise self._mistake(after, advice)
        return np.atleast_1d(state)

    def step(self) -> None:
        step: Callable[[], object] = self.net.step
        if isinstance(new := step(), np.ndarray) and new is not self.net.state:
            raise self._mistake("step", "store the new state in `self.state`, and return nothing")

    def tour(self) -> Ints | None:
        try:
            return as_tour(self.net.tour(), self._instance, self._view.has_shown_numbers)
        except NoTourError as fault:
            advice = f"{fault} Return None while the net holds no valid tour"
            raise self._mistake("tour", advice) from None

    def watch(self) -> dict[str, float]:
        watched = self.net.watch()
        try:
            return {str(name): float(value) for name, value in watched.items()}
        except (AttributeError, TypeError, ValueError):
            shown = " ".join(reprlib.repr(watched).split())
            advice = f'return single numbers by name, as in {{"z": self.z}}, and not {shown}'
            raise self._mistake("watch", advice) from None

    def _mistake(self, method: str, advice: str) -> RunError:
        net = type(self.net)
        return RunError(f"{net.__name__}.{method}{place_of(getattr(net, method))}: {advice}.")


class _Tally:
    """Counts a followed net's evaluations. The limit on its steps keeps it within its budget."""

    def __init__(self, instance: Instance, budget: int | None) -> None:
        self._instance = instance
        self._left = budget or math.inf

    def evaluate(self, cities: Any) -> float:
        self.count(1)
        return length_of(cities, self._instance)

    def count(self, count: int) -> None:
        self._left -= count

    def left(self) -> float:
        return self._left


class NetFollower(Follower):
    """Runs a user's net beside a second copy from the same seed, which draws the same noise.

    Before each measured step, the copy is drawn back to a tiny distance (Benettin's method). All
    its floats move by the same factor, so outputs that are kept beside the state stay true to it.
    Its whole numbers and lists, such as a tour, are set to those of the net.
    """

    symbol = "state"

    def __init__(
        self, make: Callable[[TrialInstance], Net], instance: Instance, budget: int | None
    ) -> None:
        self._views = ExitStack()
        copys, own = (
            self._views.enter_context(viewing(instance, _Tally(instance, budget))) for _ in range(2)
        )
        with global_generators_restored():
            self._copy = CheckedNet(make(copys), instance, copys)
        self._own = CheckedNet(make(own), instance, own)
        self.steps = self._own.steps
        self._is_apart = False

    def advance(self, count: int) -> int:
        with global_generators_restored():
            for _ in range(count):
                self._copy.step()
        for _ in range(count):
            self._own.step()
        self._is_apart = False
        return count

    def measure(self) -> float:
        separation = SEPARATION * max(1.0, float(np.abs(self._own.state()).max()))
        self._draw_back(separation / self._distance() if self._is_apart else 0.0)
        state = self._copy.state()
        nudge = stirring(state.size).reshape(state.shape)
        state += nudge * (separation if self._is_apart else separation / vector_length(nudge))
        self.advance(1)
        growth = self._distance() / separation
        self._is_apart = growth > 0 and not is_a_jump(growth)
        if growth == 0:
            return -math.inf
        return log(growth) if self._is_apart else math.nan

    def _distance(self) -> float:
        return vector_length(self._copy.state() - self._own.state())

    def _draw_back(self, factor: float) -> None:
        copy = vars(self._copy.net)
        near: dict[str, Any] = {}
        for name, own in vars(self._own.net).items():
            other = copy.get(name)
            if isinstance(own, np.ndarray) and isinstance(other, np.ndarray):
                if own.shape == other.shape and other.flags.writeable and other is not own:
                    near[name] = _between(own, other, factor) if own.dtype.kind == "f" else own
            elif isinstance(own, float) and isinstance(other, float):
                copy[name] = float(_between(own, other, factor))
            elif isinstance(own, int | np.integer):
                copy[name] = own
            elif isinstance(own, list) and all(isinstance(x, int | np.integer) for x in own):
                copy[name] = list(own)
        for name, values in near.items():  # This comes last, since two arrays may share memory.
            copy[name][...] = values

    def tour(self) -> Ints | None:
        return self._own.tour()

    def watch(self) -> dict[str, float]:
        with global_generators_restored():  # A trial never calls it, so it must leave no trace.
            return self._own.watch()

    def outputs(self) -> Floats:
        return self._own.state()


def _between(own: Any, other: Any, factor: float) -> Any:
    with np.errstate(invalid="ignore"):
        gap = other - own
    return own + factor * np.where(np.isfinite(gap), gap, 0.0)
