"""Chaotic annealing on a simplex (SICE 2002), section 4.

The step size ΔT of the map in `map.py` acts as the temperature: it starts where the map is chaotic,
and falls to zero. Classical annealing takes a fixed number of steps at each ΔT. The hybrid also
keeps a candidate solution. A new state replaces the candidate unless its energy is higher by T or
more (eq. 19).

Table 3 needs two fitted departures from the text: `log_floor` and `restart`. See
docs/papers/simplex.md.
"""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.core.arrays import Floats
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.portable import log
from chaostsp.core.rng import Rng, new_rng, uniform
from chaostsp.solvers.base.annealed_nets import (
    Scale,
    exponent_at,
    largest_exponent,
    scaled_distances,
)
from chaostsp.solvers.base.monitor import Monitor, new_monitor, proceed
from chaostsp.solvers.base.parameters import Count, NonNegative, Parameters, Positive
from chaostsp.solvers.base.solver import BuiltInSolver, Needs, Outcome, Schedule
from chaostsp.solvers.simplex.map import (
    Landscape,
    SimplexState,
    copy_state,
    descend,
    energy,
    new_state,
    normalise,
    randomise,
)
from chaostsp.tsp.instance import Instance

_AUTO_SCALE = 1 / 30
"""`scale: auto` is this many times `reach`. It is fitted on instances of 3 to 14 cities."""


class SimplexParameters(Parameters):
    """The defaults are section 5's, with the two amendments."""

    schedule: Literal["classical", "hybrid"] = "hybrid"
    """Cool at a fixed pace, or also hold a candidate by threshold acceptance."""
    log_floor: Annotated[float, Field(ge=0, lt=1)] = 1e-7
    """The gradient takes the log of no number below this (fitted); as printed, 0."""
    restart: bool = True
    """The hybrid goes on from its candidate after each cooling (fitted); as printed, false."""
    dynamics: Literal["chaotic", "noisy"] = "chaotic"
    """The map, or the control: steps too short for chaos, with noise that falls as ΔT does."""
    stable_delta_t: Positive = 0.04
    """The control's longest step (tuned on the paper's cities)."""
    noise_level: NonNegative = 100.0
    """The control's noise on u is uniform within ± this × ΔT (tuned on the paper's cities)."""
    scale: Scale = "auto"
    """The unit of distance; the paper's cities have 1."""
    A: NonNegative = 50.0
    """The weight of the constraints."""
    B: NonNegative = 5.0
    """The weight of the barrier."""
    delta_t0: Positive = 0.16
    """ΔT₀, the step at the start."""
    coolings: Count = 100
    """The number of temperatures: each cooling takes d = ΔT₀ / this."""
    T: NonNegative = 1.0
    """The hybrid's threshold on the rise in energy."""
    C1: Count = 10
    """The hybrid cools after this many rejections in a row."""
    C2: Count = 20
    """Both schedules cool after this many steps."""


class _Cooling(NamedTuple):
    hybrid: bool
    restart: bool
    chaotic: bool
    stable_delta_t: float
    noise_level: float
    delta_t0: float
    coolings: int
    T: float
    C1: int
    C2: int


class _Annealer(NamedTuple):
    landscape: Landscape
    state: SimplexState
    """The map's current state, which the paper calls x̃."""
    candidate: SimplexState
    """The last state that was accepted, which the paper calls x."""
    rng: Rng


class Trajectory(NamedTuple):
    """The states x(t) through which one trial passes, as in the paper's Figs. 3 and 4."""

    delta_t: Floats
    x: Floats
    """The shares, indexed [step, city, position]."""


def solve(instance: Instance, params: SimplexParameters, seed: int, monitor: Monitor) -> Outcome:
    """Run one trial. It gives no tour unless each column's largest entry is in a different row."""
    trial = _new_trial(instance, params, seed)
    _, last_change = _anneal(trial, _cooling(params), _new_trajectory(0, instance.size), monitor)
    tour = trial.candidate.x.argmax(axis=0)
    return Outcome(tour if len(set(tour.tolist())) == instance.size else None, last_change)


def passing_points(instance: Instance, params: SimplexParameters, seed: int) -> Trajectory:
    """Return ΔT and x at each step of the trial that `solve` runs with this seed."""
    trajectory = _new_trajectory(params.coolings * params.C2, instance.size)
    trial = _new_trial(instance, params, seed)
    steps, _ = _anneal(trial, _cooling(params), trajectory, new_monitor())
    return Trajectory(trajectory.delta_t[:steps], trajectory.x[:steps])


def lyapunov(instance: Instance, params: SimplexParameters, seed: int) -> MeasuredExponent:
    """Return the map's largest Lyapunov exponent, with ΔT held at each stage and no threshold."""
    return largest_exponent(lambda: HeldMap(instance, params, seed))


class HeldMap:
    """The map from a random start with ΔT held still, as a `HeldSystem`. Its state is u."""

    def __init__(self, instance: Instance, params: SimplexParameters, seed: int) -> None:
        self._trial = _new_trial(instance, params, seed)
        self._cooling = _cooling(params)
        randomise(self._trial.landscape, self._trial.state, self._trial.rng)

    def shares(self) -> Floats:
        """Return a copy of x, indexed [city, position]."""
        return self._trial.state.x.copy()

    def state(self) -> Floats:
        return self._trial.state.u.flatten()

    def set_state(self, state: Floats) -> None:
        self._trial.state.u.flat[:] = state
        normalise(self._trial.landscape, self._trial.state)

    def step(self, heat: float) -> None:
        _step(self._trial, self._cooling, heat * self._cooling.delta_t0)


def orbit(
    instance: Instance, params: SimplexParameters, delta_t: float, seed: int, steps: int = 1000
) -> Floats:
    """Return x[t, city, position] from a random start, at a fixed ΔT. Fig. 2 shows t ≥ 950."""
    system = _held_at(instance, params, delta_t, seed)
    passed = [system.shares()]
    for _ in range(steps):
        system.step(heat=1.0)
        passed.append(system.shares())
    return np.array(passed)


def lyapunov_exponent(
    instance: Instance, params: SimplexParameters, delta_t: float, seed: int, steps: int = 2000
) -> float:
    """Return the largest exponent of `orbit`, per step, over the last half of the steps."""
    system = _held_at(instance, params, delta_t, seed)
    shadow = _held_at(instance, params, delta_t, seed)
    return exponent_at(system, shadow, heat=1.0, steps=steps).value


def _held_at(instance: Instance, params: SimplexParameters, delta_t: float, seed: int) -> HeldMap:
    return HeldMap(instance, params.model_copy(update={"delta_t0": float(delta_t)}), seed)


def new_landscape(instance: Instance, params: SimplexParameters) -> Landscape:
    """Return the distances and weights of the energy for this instance."""
    (d,) = scaled_distances([instance], params.scale, _AUTO_SCALE)
    lowest_log = log(params.log_floor) if params.log_floor > 0 else -math.inf
    return Landscape(d, params.A, params.B, lowest_log)


def _new_trial(instance: Instance, params: SimplexParameters, seed: int) -> _Annealer:
    n = instance.size
    return _Annealer(new_landscape(instance, params), new_state(n), new_state(n), new_rng(seed))


def _new_trajectory(steps: int, n: int) -> Trajectory:
    return Trajectory(np.empty(steps), np.empty((steps, n, n)))


def _cooling(params: SimplexParameters) -> _Cooling:
    return _Cooling(
        hybrid=params.schedule == "hybrid",
        chaotic=params.dynamics == "chaotic",
        **params.model_dump(include=set(_Cooling._fields)),
    )


@hot
def _anneal(
    trial: _Annealer, s: _Cooling, trajectory: Trajectory, monitor: Monitor
) -> tuple[int, int]:
    """Run the paper's steps 1–5.

    Return the number of steps of the map, and the last step that changed the candidate's tour.
    """
    landscape, state, candidate, rng = trial
    randomise(landscape, state, rng)  # step 1
    copy_state(state, candidate)
    held = energy(landscape, candidate)
    t = 0
    last_change = 0
    for cooling in range(s.coolings):  # step 5
        delta_t = s.delta_t0 * (s.coolings - cooling) / s.coolings
        rejections = 0
        for _ in range(s.C2):
            if not proceed(monitor):
                return t, last_change
            _step(trial, s, delta_t)  # step 2
            new = energy(landscape, state) if s.hybrid else held
            if not s.hybrid or new - held < s.T:  # step 3, eq. 19
                if not _same_tour(state.x, candidate.x):
                    last_change = t
                copy_state(state, candidate)
                held = new
                rejections = 0
            else:
                rejections += 1
            if t < len(trajectory.x):
                _record(trajectory, t, delta_t, candidate.x)
            t += 1
            if rejections >= s.C1:  # step 4
                break
        if s.restart:
            copy_state(candidate, state)
    return t, last_change


@hot
def _step(trial: _Annealer, s: _Cooling, delta_t: float) -> None:
    landscape, state, _, rng = trial
    descend(landscape, state, delta_t if s.chaotic else min(delta_t, s.stable_delta_t))
    if not s.chaotic:
        for i in range(len(state.u)):
            for k in range(len(state.u)):
                state.u[i, k] += s.noise_level * delta_t * (2.0 * uniform(rng) - 1.0)
    normalise(landscape, state)


@inline
def _same_tour(x: Floats, y: Floats) -> bool:
    for k in range(len(x)):
        top_x = 0
        top_y = 0
        for i in range(len(x)):
            top_x = i if x[i, k] > x[top_x, k] else top_x
            top_y = i if y[i, k] > y[top_y, k] else top_y
        if top_x != top_y:
            return False
    return True


@inline
def _record(trajectory: Trajectory, t: int, delta_t: float, x: Floats) -> None:
    trajectory.delta_t[t] = delta_t
    for i in range(len(x)):
        for k in range(len(x)):
            trajectory.x[t, i, k] = x[i, k]


SOLVER = BuiltInSolver(
    summary="chaotic annealing of a gradient map on a simplex (SICE 2002)",
    parameters=SimplexParameters,
    solve=solve,
    needs=lambda _: Needs(symmetric=True, max_cities=500),
    schedule=Schedule("coolings"),
    controls={"noise": {"dynamics": "noisy"}, "twin": {"dynamics": "noisy", "noise_level": 0}},
    lyapunov=lyapunov,
)
