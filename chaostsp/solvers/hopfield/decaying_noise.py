"""He, Wang and Xu, "Chaotic simulated annealing with decaying chaotic noise".

A logistic map adds noise to a Hopfield net. The map's parameter a decays, until its orbit rests at
the fixed point h and the noise vanishes:

    u_ik ← α{−A(Σ_{l≠k} v_il + Σ_{j≠i} v_jk) − B Σ_j d_ij (v_j,k+1 + v_j,k−1) + A} + γη_ik   (11)
    v_ik = 1 / (1 + e^(−u_ik/ε))                                                             (12)
    η_ik = z_ik − h,  with h = 1 − 1/a₀                                                   (13, 6)
    z_ik ← a z_ik (1 − z_ik)                                                                 (14)
    a ← (1 − β)a + βa₀                                                                       (15)

One pass updates the neurons in place, city by city, then z, then a. The paper gives each neuron its
own z (`noise: per_neuron`). To reproduce its tables, all neurons must share one z, which starts
from the fitted value z(0) = 0.5 (`noise: shared`). See docs/papers/he.md.
"""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.chaos.sources import open_stream
from chaostsp.chaos.stream import UNIFORM, Stream, draw_from
from chaostsp.core.arrays import Floats
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.rng import Rng
from chaostsp.solvers.base.annealed_nets import Scale, largest_exponent, scaled_distances
from chaostsp.solvers.base.monitor import Monitor, new_monitor, proceed
from chaostsp.solvers.base.parameters import (
    Count,
    NonNegative,
    OpenFraction,
    Parameters,
    Positive,
    Source,
)
from chaostsp.solvers.base.solver import BuiltInSolver, Outcome, Schedule
from chaostsp.solvers.hopfield import net as hopfield
from chaostsp.solvers.hopfield.distance_sums import sum_distances
from chaostsp.solvers.hopfield.net import (
    HopfieldNet,
    draw,
    neighbours,
    output,
    read_out,
    rivals,
    set_output,
    set_output_alone,
)
from chaostsp.tsp.instance import Instance

_SECOND_RATE_BELOW = 3.0
_A, _LOW, _HIGH = range(3)
"""These are the indices into `_Noise.schedule`."""


class DecayingNoiseParameters(Parameters):
    """The defaults are eq. 17's."""

    beta: OpenFraction = 0.015
    """β, the decay rate of the logistic map's parameter a."""
    beta2: OpenFraction | None = None
    """β₂, the rate once a is below 3, as on att48; by default β."""
    gamma: NonNegative = 0.1
    """γ, the strength of the noise."""
    noise: Literal["shared", "per_neuron"] = "shared"
    """One noise generator for all neurons (amended), or one each (as printed)."""
    source: Source = "logistic"
    """The decaying logistic map. Any other source is scaled to that map's shrinking range."""
    scale: Scale = "auto"
    """The unit of distance; the paper's 4 and 10 cities have 1."""
    sweeps: Count | Literal["auto"] = "auto"
    """Updates of the whole net; auto is 3/β + 200 at the slower rate, up to a million."""
    alpha: Positive = 0.015
    """α, the weight of a neuron's inputs."""
    epsilon: Positive = 0.004
    """ε, the width of the output function."""
    A: NonNegative = 1.0
    """The weight of the constraints."""
    B: NonNegative = 1.0
    """The weight of the tour's length."""
    a_start: Annotated[float, Field(ge=1, le=4)] = 3.9
    """a(0), the logistic map's parameter at the start."""
    a0: Annotated[float, Field(ge=1, le=2.9)] = 2.5
    """a₀, the value to which it decays."""
    z_start: OpenFraction | Literal["random"] = 0.5
    """z(0) of the shared generator (0.5 is fitted); a neuron's own always starts at random."""
    read_out: Literal["mean", "half"] = "mean"
    """A neuron is on above the mean output (eq. 16), or above ½ (amended, for att48)."""


class _Constants(NamedTuple):
    alpha: float
    epsilon: float
    A: float
    B: float
    gamma: float
    beta: float
    beta2: float
    a0: float
    chaotic: bool
    above_half: bool


class _Noise(NamedTuple):
    z: Floats
    """The noise, indexed [i, k, lane]. It has only [0, 0, lane] when the neurons share it."""
    rngs: Rng
    other_map: Stream
    """One orbit for each z, if the source is neither `logistic` nor `uniform`."""
    schedule: Floats
    """The map's parameter a, and the lowest and highest z that its orbits can now have."""


def solve(
    instance: Instance, params: DecayingNoiseParameters, seed: int, monitor: Monitor
) -> Outcome:
    """Run one trial. It gives no tour unless the net ends on a valid one."""
    return _solve([instance], params, [seed], monitor)[0]


def solve_together(
    instances: Sequence[Instance], params: DecayingNoiseParameters, seeds: Sequence[int]
) -> list[Outcome]:
    """Run several trials on instances of one size. Each gives what `solve` would give."""
    if _has_other_map(params):  # Each trial needs its own stream.
        trials = zip(instances, seeds, strict=True)
        return [solve(instance, params, seed, new_monitor()) for instance, seed in trials]
    return _solve(instances, params, seeds, new_monitor())


def lyapunov(instance: Instance, params: DecayingNoiseParameters, seed: int) -> MeasuredExponent:
    """Return the largest Lyapunov exponent of the net and its map, with `a` fixed at each stage.

    Any other source counts as noise from outside, and the exponent is then the net's alone.
    """
    return largest_exponent(lambda: _Trial(instance, params, seed))


class _Trial(hopfield.HopfieldTrial):
    """One trial, step by step. Its state is v, and also z if the source is the logistic map."""

    symbol = "v"

    def __init__(self, instance: Instance, params: DecayingNoiseParameters, seed: int) -> None:
        super().__init__(instance, params, seed)
        self._params = params
        self.net, self._noise, self._constants = _prepare([instance], params, [seed])
        (self._d,) = scaled_distances([instance], params.scale, hopfield.AUTO_SCALE)
        self.arrays = self.net, self._noise.z, self._noise.schedule
        self.steps = _sweeps(params)

    def state(self) -> Floats:
        if self._constants.chaotic:
            return np.append(self.net.v, self._noise.z)
        return self.net.v.flatten()

    def set_state(self, state: Floats) -> None:
        neurons = self.net.v.size
        hopfield.set_outputs(self.net, state[:neurons])
        if self._constants.chaotic:
            self._noise.z.flat[:] = np.clip(state[neurons:], 0.0, 1.0)

    def step(self, heat: float) -> None:
        a0 = self._params.a0
        self._noise.schedule[_A] = a0 + heat * (self._params.a_start - a0)
        self.anneal(1)

    def anneal(self, count: int) -> None:
        _anneal(self.net, self._noise, self._constants, count, self._monitor)

    def watch(self) -> dict[str, float]:
        c, discrete = self._constants, self.net.discrete[..., 0].astype(float)
        return {
            "energy": hopfield.energy(self._d, self.outputs(), c.A, c.B),
            "discrete energy": hopfield.energy(self._d, discrete, c.A, c.B),
            "a": self._noise.schedule[_A],
        }


def _solve(
    instances: Sequence[Instance],
    params: DecayingNoiseParameters,
    seeds: Sequence[int],
    monitor: Monitor,
) -> list[Outcome]:
    net, noise, constants = _prepare(instances, params, seeds)
    _anneal(net, noise, constants, _sweeps(params), monitor)
    return hopfield.outcomes(net)


def _has_other_map(params: DecayingNoiseParameters) -> bool:
    return params.source not in ("logistic", "uniform")


def _sweeps(params: DecayingNoiseParameters) -> int:
    if params.sweeps != "auto":
        return params.sweeps
    return hopfield.enough_sweeps(min(params.beta, params.beta2 or params.beta))


def _prepare(
    instances: Sequence[Instance], params: DecayingNoiseParameters, seeds: Sequence[int]
) -> tuple[HopfieldNet, _Noise, _Constants]:
    n = instances[0].size
    rngs = hopfield.new_rngs(seeds)
    u = hopfield.random_states(rngs, n, -1.0, 1.0)
    d = scaled_distances(instances, params.scale, hopfield.AUTO_SCALE)
    constants = _Constants(
        alpha=params.alpha,
        epsilon=params.epsilon,
        A=params.A,
        B=params.B,
        gamma=params.gamma,
        beta=params.beta,
        beta2=params.beta2 or params.beta,
        a0=params.a0,
        chaotic=params.source == "logistic",
        above_half=params.read_out == "half",
    )
    return hopfield.new_net(d, u, params.epsilon), _new_noise(params, n, rngs, seeds[0]), constants


def _new_noise(params: DecayingNoiseParameters, n: int, rngs: Rng, seed: int) -> _Noise:
    if params.noise == "per_neuron":
        z = hopfield.random_states(rngs, n, 0.0, 1.0)
    elif params.z_start == "random":
        z = hopfield.random_states(rngs, 1, 0.0, 1.0)
    else:
        z = np.full((1, 1, len(rngs)), params.z_start)
    if _has_other_map(params):
        other_map = open_stream(params.source, ~seed, z.size)
    else:
        other_map = open_stream("uniform", ~seed)
    a = params.a_start
    highest = a / 4
    lowest = a * highest * (1 - highest)
    return _Noise(z, rngs, other_map, np.array([a, lowest, highest]))


@hot
def _anneal(net: HopfieldNet, noise: _Noise, c: _Constants, sweeps: int, monitor: Monitor) -> None:
    for t in range(sweeps):
        if not proceed(monitor):
            break
        for i in range(len(net.v)):
            if net.v.shape[2] == 1:
                _update_city_alone(net, noise.z, c, i)
            else:
                _update_city(net, noise.z, c, i)
        _advance(noise, c)
        read_out(net, t, c.above_half)


@inline
def _next_state(c: _Constants, rivals: float, length: float, z: float) -> float:
    """Return a neuron's new u. `rivals` and `length` are the sums that A and B multiply."""
    h = 1.0 - 1.0 / c.a0  # eq. 6
    eta = z - h  # eq. 13
    return c.alpha * (-c.A * rivals - c.B * length + c.A) + c.gamma * eta  # eq. 11


@hot
def _update_city(net: HopfieldNet, z: Floats, c: _Constants, i: int) -> None:
    """Update city i's neurons in every lane."""
    n, _, lanes = net.v.shape
    distance_to = net.distances.sums[sum_distances(net.distances, i)]
    for k in range(n):
        after, before = neighbours(k, n)
        z_ik = z[i, k] if len(z) > 1 else z[0, 0]
        for lane in range(lanes):
            others = rivals(net.rows[i, lane], net.columns[k, lane], net.v[i, k, lane])
            length = distance_to[after, lane] + distance_to[before, lane]
            u = _next_state(c, others, length, z_ik[lane])
            set_output(net, i, k, lane, output(u, c.epsilon))  # eq. 12


@hot
def _update_city_alone(net: HopfieldNet, z: Floats, c: _Constants, i: int) -> None:
    """Do what `_update_city` does for a single lane, with the row's sum kept in a register."""
    n = len(net.v)
    distance_to = net.distances.sums[sum_distances(net.distances, i)]
    row = net.rows[i, 0]
    for k in range(n):
        after, before = neighbours(k, n)
        z_ik = z[i, k, 0] if len(z) > 1 else z[0, 0, 0]
        old = net.v[i, k, 0]
        length = distance_to[after, 0] + distance_to[before, 0]
        u = _next_state(c, rivals(row, net.columns[k, 0], old), length, z_ik)
        without_row = _next_state(c, rivals(0.0, net.columns[k, 0], old), length, z_ik)
        estimate = without_row - c.alpha * c.A * row
        row = set_output_alone(net, i, k, u, estimate, c.epsilon, row)


@hot
def _advance(noise: _Noise, c: _Constants) -> None:
    """Make one step of the noise, and let the parameter a decay."""
    a = noise.schedule[_A]
    low = noise.schedule[_LOW]
    high = noise.schedule[_HIGH]
    # The range of the noise follows the map: it becomes the image of [low, high].
    nearest_half = min(max(0.5, low), high)
    low = min(_logistic(a, low), _logistic(a, high))
    high = _logistic(a, nearest_half)
    z = noise.z.reshape(noise.z.size)
    if c.chaotic:
        for m in range(len(z)):
            z[m] = _logistic(a, z[m])
    elif noise.other_map.step != UNIFORM:
        for m in range(len(z)):
            z[m] = low + (high - low) * draw_from(noise.other_map, m)
    else:
        draw(noise.rngs, noise.z.reshape(len(noise.z) ** 2, len(noise.rngs)), low, high)
    beta = c.beta if a >= _SECOND_RATE_BELOW else c.beta2
    noise.schedule[_A] = (1.0 - beta) * a + beta * c.a0  # eq. 15
    noise.schedule[_LOW] = low
    noise.schedule[_HIGH] = high


@inline
def _logistic(a: float, z: float) -> float:
    """Return the next z, by eq. 14."""
    return a * z * (1.0 - z)


SOLVER = BuiltInSolver(
    summary="Hopfield net with decaying chaotic noise (He, Wang and Xu)",
    parameters=DecayingNoiseParameters,
    solve=solve,
    needs=lambda _: hopfield.NEEDS,
    solve_together=solve_together,
    lanes=hopfield.LANES,
    schedule=Schedule("beta", is_rate=True),
    controls={"noise": {"source": "uniform"}, "twin": {"a_start": 3.4}},
    lyapunov=lyapunov,
    follow=lambda instance, params, seed, _: _Trial(instance, params, seed),
)
