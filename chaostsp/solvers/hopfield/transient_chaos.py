"""Chen and Aihara's transiently chaotic net (1995), the rival in He et al.'s Table 4.

A negative self-feedback z makes a Hopfield net chaotic. As z decays, the net comes to rest:

    y_ik ← k y_ik + α{W₁(1 − Σ_{l≠k} x_il − Σ_{j≠i} x_jk) − W₂ Σ_j d_ij (x_j,k+1 + x_j,k−1)}
           − z(x_ik − I₀)
    x_ik = 1 / (1 + e^(−y_ik/ε))
    z ← (1 − β)z

A pass updates the neurons in place, city by city, then z. He et al. print neither these
equations nor their constants, so the constants rest on the fit to Table 4. See docs/papers/he.md.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.core.arrays import Floats
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.rng import Rng
from chaostsp.solvers.base.annealed_nets import Scale, largest_exponent, scaled_distances
from chaostsp.solvers.base.monitor import Monitor, new_monitor, proceed
from chaostsp.solvers.base.parameters import (
    Count,
    Fraction,
    NonNegative,
    OpenFraction,
    Parameters,
    Positive,
)
from chaostsp.solvers.base.solver import BuiltInSolver, Outcome, Schedule
from chaostsp.solvers.hopfield import net as hopfield
from chaostsp.solvers.hopfield.distance_sums import aligned_zeros, sum_distances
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

_NEGLIGIBLE = 1e-200


class TransientChaosParameters(Parameters):
    """The constants from k on are fitted to the 10-city rows of He et al.'s Table 4."""

    beta: OpenFraction = 0.0005
    """β, the decay rate of the self-feedback z; Table 4 has 0.003 to 0.015 on 10 cities."""
    dynamics: Literal["chaotic", "noisy"] = "chaotic"
    """The net, or the control: a self-feedback too weak for chaos, and noise that decays as z."""
    stable_z: NonNegative = 0.034
    """The control's strongest self-feedback: the most at which the 10-city net comes to rest."""
    noise_level: NonNegative = 0.01
    """The control's noise is uniform within ± this × z (tuned on 10 cities)."""
    scale: Scale = "auto"
    """The unit of distance; the paper's 10 cities have 1."""
    sweeps: Count | Literal["auto"] = "auto"
    """The number of updates of the whole net; auto is 3/β + 200, up to a million."""
    k: Fraction = 0.9
    """The share of its internal state that a neuron keeps."""
    alpha: Positive = 0.015
    """α, the weight of a neuron's inputs."""
    epsilon: Positive = 0.004
    """ε, the width of the output function."""
    I0: Fraction = 0.65
    """I₀, the output at which the self-feedback changes sign."""
    z_start: NonNegative = 0.08
    """z(0), the self-feedback at the start."""
    W1: NonNegative = 1.0
    """W₁, the weight of the constraints."""
    W2: NonNegative = 1.0
    """W₂, the weight of the tour's length."""


class _Constants(NamedTuple):
    k: float
    alpha: float
    epsilon: float
    I0: float
    W1: float
    W2: float
    z_start: float
    beta: float
    stable_z: float
    noise_level: float
    chaotic: bool


class _State(NamedTuple):
    y: Floats
    """The internal states, indexed [i, k, lane]."""
    noise: Floats
    """The noise of the current city, indexed [k, lane]. It is zero except in the control."""
    rngs: Rng
    z: Floats
    """The self-feedback, as an array of one item."""


def solve(
    instance: Instance, params: TransientChaosParameters, seed: int, monitor: Monitor
) -> Outcome:
    """Run one trial. It gives no tour unless the net ends on a valid one."""
    return hopfield.outcomes(final_net([instance], params, [seed], monitor))[0]


def solve_together(
    instances: Sequence[Instance], params: TransientChaosParameters, seeds: Sequence[int]
) -> list[Outcome]:
    """Run several trials on instances of one size. Each gives what `solve` would give."""
    return hopfield.outcomes(final_net(instances, params, seeds, new_monitor()))


def final_net(
    instances: Sequence[Instance],
    params: TransientChaosParameters,
    seeds: Sequence[int],
    monitor: Monitor,
) -> HopfieldNet:
    """Return the net after its last pass. Its `v` holds the outputs that this paper calls x."""
    net, state, constants = _prepare(instances, params, seeds)
    _anneal(net, state, constants, _sweeps(params), monitor)
    return net


def lyapunov(instance: Instance, params: TransientChaosParameters, seed: int) -> MeasuredExponent:
    """Return the net's largest Lyapunov exponent, with the self-feedback z held at each stage."""
    return largest_exponent(lambda: _Trial(instance, params, seed))


class _Trial(hopfield.HopfieldTrial):
    """One trial, step by step. Its state is y."""

    def __init__(self, instance: Instance, params: TransientChaosParameters, seed: int) -> None:
        super().__init__(instance, params, seed)
        self.net, self._state, self._constants = _prepare([instance], params, [seed])
        (self._d,) = scaled_distances([instance], params.scale, hopfield.AUTO_SCALE)
        self.arrays = self.net, self._state
        self.steps = _sweeps(params)

    def state(self) -> Floats:
        return self._state.y.flatten()

    def set_state(self, state: Floats) -> None:
        self._state.y[...] = state.reshape(self._state.y.shape)
        hopfield.follow_states(self.net, self._state.y, self._constants.epsilon)

    def step(self, heat: float) -> None:
        _update_net(self.net, self._state, self._constants, heat * self._constants.z_start)

    def anneal(self, count: int) -> None:
        _anneal(self.net, self._state, self._constants, count, self._monitor)

    def watch(self) -> dict[str, float]:
        c, z = self._constants, self._state.z[0]
        energy = hopfield.energy(self._d, self.outputs(), c.W1, c.W2)
        return {"energy": energy, "z": z if c.chaotic else min(z, c.stable_z)}


def _sweeps(params: TransientChaosParameters) -> int:
    return hopfield.enough_sweeps(params.beta) if params.sweeps == "auto" else params.sweeps


def _prepare(
    instances: Sequence[Instance], params: TransientChaosParameters, seeds: Sequence[int]
) -> tuple[HopfieldNet, _State, _Constants]:
    n = instances[0].size
    rngs = hopfield.new_rngs(seeds)
    y = hopfield.random_states(rngs, n, -1.0, 1.0)
    d = scaled_distances(instances, params.scale, hopfield.AUTO_SCALE)
    constants = _Constants(
        **params.model_dump(include=set(_Constants._fields)), chaotic=params.dynamics == "chaotic"
    )
    state = _State(y, aligned_zeros(n, len(seeds)), rngs, np.array([params.z_start]))
    return hopfield.new_net(d, y, params.epsilon), state, constants


@hot
def _anneal(net: HopfieldNet, state: _State, c: _Constants, sweeps: int, monitor: Monitor) -> None:
    z = state.z[0]
    for t in range(sweeps):
        if not proceed(monitor):
            break
        _update_net(net, state, c, z)
        z = (1.0 - c.beta) * z if z > _NEGLIGIBLE else 0.0  # Subnormal numbers are slow.
        read_out(net, t, False)
    state.z[0] = z


@hot
def _update_net(net: HopfieldNet, state: _State, c: _Constants, z: float) -> None:
    feedback = z if c.chaotic else min(z, c.stable_z)
    for i in range(len(net.v)):
        if not c.chaotic:
            draw(state.rngs, state.noise, -c.noise_level * z, c.noise_level * z)
        if net.v.shape[2] == 1:
            _update_city_alone(net, state, c, i, feedback)
        else:
            _update_city(net, state, c, i, feedback)


@inline
def _next_state(c: _Constants, y: float, x: float, rivals: float, length: float, z: float) -> float:
    """Return a neuron's new y. `rivals` and `length` are the sums that W₁ and W₂ multiply."""
    inputs = c.W1 * (1.0 - rivals) - c.W2 * length
    return c.k * y + c.alpha * inputs - z * (x - c.I0)


@hot
def _update_city(net: HopfieldNet, state: _State, c: _Constants, i: int, z: float) -> None:
    """Update city i's neurons in every lane."""
    n, _, lanes = net.v.shape
    distance_to = net.distances.sums[sum_distances(net.distances, i)]
    for k in range(n):
        after, before = neighbours(k, n)
        for lane in range(lanes):
            old = net.v[i, k, lane]
            others = rivals(net.rows[i, lane], net.columns[k, lane], old)
            length = distance_to[after, lane] + distance_to[before, lane]
            y = _next_state(c, state.y[i, k, lane], old, others, length, z) + state.noise[k, lane]
            state.y[i, k, lane] = y
            set_output(net, i, k, lane, output(y, c.epsilon))


@hot
def _update_city_alone(net: HopfieldNet, state: _State, c: _Constants, i: int, z: float) -> None:
    """Do what `_update_city` does for a single lane, with the row's sum kept in a register."""
    n = len(net.v)
    distance_to = net.distances.sums[sum_distances(net.distances, i)]
    row = net.rows[i, 0]
    for k in range(n):
        after, before = neighbours(k, n)
        old = net.v[i, k, 0]
        column = net.columns[k, 0]
        length = distance_to[after, 0] + distance_to[before, 0]
        last_y, noise = state.y[i, k, 0], state.noise[k, 0]
        y = _next_state(c, last_y, old, rivals(row, column, old), length, z) + noise
        without_row = _next_state(c, last_y, old, rivals(0.0, column, old), length, z) + noise
        estimate = without_row - c.alpha * c.W1 * row
        state.y[i, k, 0] = y
        row = set_output_alone(net, i, k, y, estimate, c.epsilon, row)


SOLVER = BuiltInSolver(
    summary="Hopfield net with decaying chaotic self-feedback (Chen and Aihara)",
    parameters=TransientChaosParameters,
    solve=solve,
    needs=lambda _: hopfield.NEEDS,
    solve_together=solve_together,
    lanes=hopfield.LANES,
    schedule=Schedule("beta", is_rate=True),
    controls={"noise": {"dynamics": "noisy"}, "twin": {"dynamics": "noisy", "noise_level": 0}},
    lyapunov=lyapunov,
    follow=lambda instance, params, seed, _: _Trial(instance, params, seed),
)
