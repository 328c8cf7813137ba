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
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.portable import log
from chaostsp.core.rng import Rng, new_rng, uniform
from chaostsp.solvers.base.annealed_nets import (
    AnnealedNet,
    Scale,
    exponent_at,
    largest_exponent,
    scaled_distances,
)
from chaostsp.solvers.base.monitor import Monitor, proceed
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


class _Place(NamedTuple):
    """How far a trial has come in its schedule."""

    coolings: int = 0
    steps_since_cooling: int = 0
    rejections: int = 0
    steps: int = 0
    last_change: int = 0
    """The last step that changed the candidate's tour."""


def solve(instance: Instance, params: SimplexParameters, seed: int, monitor: Monitor) -> Outcome:
    """Run one trial. It gives no tour unless each column's largest entry is in a different row."""
    trial = _new_trial(instance, params, seed)
    place = _anneal(trial, _cooling(params), _Place(), _most_steps(params), monitor)
    return Outcome(_tour(trial), place.last_change)


def _tour(trial: _Annealer) -> Ints | None:
    tour = trial.candidate.x.argmax(axis=0)
    return tour if len(set(tour.tolist())) == len(tour) else None


def _most_steps(params: SimplexParameters) -> int:
    return min(params.coolings * params.C2, 2**62)


def lyapunov(instance: Instance, params: SimplexParameters, seed: int) -> MeasuredExponent:
    """Return the map's largest Lyapunov exponent, with ΔT held at each stage and no threshold."""
    return largest_exponent(lambda: SimplexTrial(instance, params, seed))


class SimplexTrial(AnnealedNet):
    """One trial, step by step. Its state is the map's u, and its answer is the candidate's tour."""

    shows_candidate = False
    """Whether the outputs are the candidate's x, as in the paper's Fig. 4, or the map's."""

    def __init__(self, instance: Instance, params: SimplexParameters, seed: int) -> None:
        super().__init__(instance, params, seed)
        self._trial = _new_trial(instance, params, seed)
        self._cooling = _cooling(params)
        self._place = np.array(_Place())
        self.arrays = self._trial.state, self._trial.candidate, self._trial.rng, self._place
        self.steps = _most_steps(params)

    def shares(self) -> Floats:
        """Return a copy of the map's x, indexed [city, position]."""
        return self._trial.state.x.copy()

    def state(self) -> Floats:
        return self._trial.state.u.flatten()

    def set_state(self, state: Floats) -> None:
        self._trial.state.u[...] = state.reshape(self._trial.state.u.shape)
        normalise(self._trial.landscape, self._trial.state)

    def step(self, heat: float) -> None:
        _step(self._trial, self._cooling, heat * self._cooling.delta_t0)

    def anneal(self, count: int) -> None:
        place = _Place(*self._place.tolist())
        self._place[:] = _anneal(self._trial, self._cooling, place, count, self._monitor)

    def measure(self) -> float | None:
        """A restart from the candidate wipes out a difference, which says nothing of the map."""
        gap, growth = self._gap, super().measure()
        has_cooled = _Place(*self._place).steps_since_cooling == 0
        if growth is not None and has_cooled and self._cooling.restart and self._cooling.hybrid:
            self._gap = gap
            return math.nan
        return growth

    def tour(self) -> Ints | None:
        return _tour(self._trial)

    def sketch(self) -> Ints:
        return self._trial.candidate.x.argmax(axis=0)

    def outputs(self) -> Floats:
        return (self._trial.candidate if self.shows_candidate else self._trial.state).x

    def watch(self) -> dict[str, float]:
        s, place = self._cooling, _Place(*self._place.tolist())
        coolings = place.coolings - (place.steps > 0 and place.steps_since_cooling == 0)
        return {
            "energy": energy(self._trial.landscape, self._trial.candidate),
            "ΔT": s.delta_t0 * (s.coolings - coolings) / s.coolings,
        }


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


def _held_at(
    instance: Instance, params: SimplexParameters, delta_t: float, seed: int
) -> SimplexTrial:
    return SimplexTrial(instance, params.model_copy(update={"delta_t0": float(delta_t)}), seed)


def new_landscape(instance: Instance, params: SimplexParameters) -> Landscape:
    """Return the distances and weights of the energy for this instance."""
    (d,) = scaled_distances([instance], params.scale, _AUTO_SCALE)
    lowest_log = log(params.log_floor) if params.log_floor > 0 else -math.inf
    return Landscape(d, params.A, params.B, lowest_log)


def _new_trial(instance: Instance, params: SimplexParameters, seed: int) -> _Annealer:
    """Take the paper's step 1, which makes a random state the first candidate."""
    n = instance.size
    trial = _Annealer(new_landscape(instance, params), new_state(n), new_state(n), new_rng(seed))
    randomise(trial.landscape, trial.state, trial.rng)
    copy_state(trial.state, trial.candidate)
    return trial


def _cooling(params: SimplexParameters) -> _Cooling:
    return _Cooling(
        hybrid=params.schedule == "hybrid",
        chaotic=params.dynamics == "chaotic",
        **params.model_dump(include=set(_Cooling._fields)),
    )


@hot
def _anneal(trial: _Annealer, s: _Cooling, place: _Place, count: int, monitor: Monitor) -> _Place:
    """Run the paper's steps 2–5, for at most `count` steps of the map. Return the new place."""
    landscape, state, candidate, _ = trial
    coolings, since_cooling, rejections, t, last_change = place
    held = energy(landscape, candidate)
    while t < place.steps + count and coolings < s.coolings and proceed(monitor):
        _step(trial, s, s.delta_t0 * (s.coolings - coolings) / s.coolings)  # step 2
        new = energy(landscape, state) if s.hybrid else held
        if not s.hybrid or new - held < s.T:  # step 3, eq. 19
            if not _same_tour(state.x, candidate.x):
                last_change = t
            copy_state(state, candidate)
            held = new
            rejections = 0
        else:
            rejections += 1
        t += 1
        since_cooling += 1
        if rejections >= s.C1 or since_cooling == s.C2:  # steps 4 and 5
            coolings += 1
            since_cooling = rejections = 0
            if s.restart:
                copy_state(candidate, state)
    return _Place(coolings, since_cooling, rejections, t, last_change)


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


SOLVER = BuiltInSolver(
    summary="chaotic annealing of a gradient map on a simplex (SICE 2002)",
    parameters=SimplexParameters,
    solve=solve,
    needs=lambda _: Needs(symmetric=True, max_cities=500),
    schedule=Schedule("coolings"),
    controls={"noise": {"dynamics": "noisy"}, "twin": {"dynamics": "noisy", "noise_level": 0}},
    lyapunov=lyapunov,
    follow=lambda instance, params, seed, _: SimplexTrial(instance, params, seed),
)
