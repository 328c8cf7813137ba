"""Hopfield and Tank's n × n net, on which `decaying_noise` and `transient_chaos` both run.

Output v[i, k] near 1 says that city i is visited in position k. Each neuron needs the output of the
one before, so a single trial cannot use the processor's vector instructions well. Several trials
therefore run side by side. The last axis of every array holds one *lane* for each trial, and the
loops over that axis compile to vector instructions. Lanes do not affect each other. A single trial
has loops of its own, whose names end in `_alone`. They do the same arithmetic in the same order, so
a trial's result does not depend on the number of lanes.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Flags, Floats, Ints
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.portable import exp_with_estimate, sigmoid
from chaostsp.core.rng import Rng, new_rng, uniform
from chaostsp.solvers.base.annealed_nets import AnnealedNet
from chaostsp.solvers.base.solver import Needs, Outcome
from chaostsp.solvers.hopfield.distance_sums import DistanceSums, aligned_zeros, new_distance_sums

LANES = 32
AUTO_SCALE = 1.2
"""`scale: auto` is this many times `annealed_nets.reach`. It is fitted on 3 to 48 cities."""
NEEDS = Needs(symmetric=True, max_cities=500)
"""At that size, a full set of lanes takes about 250 MB."""

_MAX_AUTO_SWEEPS = 10**6
_LOWEST_ARGUMENT = -500.0


class HopfieldNet(NamedTuple):
    """The outputs of the neurons, their sums, and the tour that was last read from them."""

    v: Floats
    """The outputs, indexed [i, k, lane]."""
    rows: Floats
    """Σ_k v[i, k], indexed [i, lane]."""
    columns: Floats
    """Σ_i v[i, k], indexed [k, lane]."""
    distances: DistanceSums
    """Its `v` is the same memory as the net's."""
    mean: Floats
    """Room for each lane's mean output."""
    discrete: Flags
    """Which neurons were on at the last read-out, indexed [i, k, lane]."""
    ni: Ints
    """Each lane's NI, the paper's number of iterations: the last pass that changed the read-out."""


def new_rngs(seeds: Sequence[int]) -> Rng:
    """Return one random generator for each lane. `rngs[lane:]` is that lane's generator."""
    return np.concatenate([new_rng(seed) for seed in seeds])


def new_net(d: Sequence[Floats], u: Floats, epsilon: float) -> HopfieldNet:
    """Build a net from the states u[i, k, lane], and one distance matrix for each lane or all."""
    n, _, lanes = u.shape
    distances = new_distance_sums(d, lanes)
    net = HopfieldNet(
        v=distances.v[:n],
        rows=aligned_zeros(n, lanes),
        columns=aligned_zeros(n, lanes),
        distances=distances,
        mean=aligned_zeros(lanes),
        discrete=np.zeros((n, n, lanes), dtype=np.bool_),
        ni=np.zeros(lanes, dtype=np.int64),
    )
    follow_states(net, u, epsilon)
    return net


def random_states(rngs: Rng, n: int, low: float, high: float) -> Floats:
    """Return states indexed [i, k, lane], drawn uniformly between the bounds."""
    states = aligned_zeros(n, n, len(rngs))
    draw(rngs, states.reshape(n * n, -1), low, high)
    return states


def enough_sweeps(beta: float) -> int:
    """Return 3/β + 200 sweeps, which is three time constants of the decay and time to settle."""
    return math.ceil(min(3 / beta + 200, _MAX_AUTO_SWEEPS))


def outcomes(net: HopfieldNet) -> list[Outcome]:
    """Return each lane's tour and NI. The tour is None unless the read-out is a permutation."""
    by_position = net.discrete.sum(axis=0)
    by_city = net.discrete.sum(axis=1)
    valid = ((by_position == 1) & (by_city == 1)).all(axis=0)
    tours = np.ascontiguousarray(net.discrete.argmax(axis=0).T)
    return [
        Outcome(tour if is_valid else None, ni)
        for tour, is_valid, ni in zip(tours, valid, net.ni.tolist(), strict=True)
    ]


class HopfieldTrial(AnnealedNet):
    """What the trials of both nets show when they are followed."""

    net: HopfieldNet

    def tour(self) -> Ints | None:
        return outcomes(self.net)[0].tour

    def outputs(self) -> Floats:
        return self.net.v[..., 0]

    def sketch(self) -> Ints:
        tour = self.tour()
        return self.outputs().argmax(axis=0) if tour is None else tour


def energy(d: Floats, v: Floats, A: float, B: float) -> float:
    """Return the energy of He et al.'s eq. 7. For a valid tour it is B times the length."""
    violation = ((v.sum(axis=1) - 1) ** 2).sum() + ((v.sum(axis=0) - 1) ** 2).sum()
    length = np.einsum("ik,ik", v, d @ np.roll(v, 1, axis=1))  # d is symmetric.
    return float(A / 2 * violation + B * length)


def set_outputs(net: HopfieldNet, v: Floats) -> None:
    """Replace every output, and the sums that follow from them."""
    net.v[:] = v.reshape(net.v.shape)
    net.rows[:] = net.v.sum(axis=1)
    net.columns[:] = net.v.sum(axis=0)


@hot
def draw(rngs: Rng, numbers: Floats, low: float, high: float) -> None:
    """Fill numbers[:, lane] from each lane's generator, uniformly between the bounds."""
    for m in range(len(numbers)):
        for lane in range(len(rngs)):
            numbers[m, lane] = low + (high - low) * uniform(rngs[lane:])


@inline
def output(u: float, epsilon: float) -> float:
    """Return 1 / (1 + e^(−u/ε)), but at least 1e-218, since subnormal numbers are very slow."""
    return sigmoid(max(_LOWEST_ARGUMENT, u * (1.0 / epsilon)))


@inline
def set_output_alone(
    net: HopfieldNet, i: int, k: int, u: float, estimate: float, epsilon: float, row: float
) -> float:
    """Set an output of a single lane from its internal state, and return its row's new sum.

    The next neuron needs that sum. If the output is very close to 0 or 1, the rounded sum does not
    depend on the sigmoid's exact value. The processor can then start on the next neuron while it is
    still computing the sigmoid. For any other output, an early `estimate` of u speeds the sigmoid
    up. The estimate never affects the result.
    """
    old = net.v[i, k, 0]
    argument = u * (1.0 / epsilon)
    if argument > 37.0:  # 1 + e^−37 rounds to 1
        set_output(net, i, k, 0, 1.0)
        return row + (1.0 - old)
    # An output below e^−42 = 6e-19 is lost when it is added to a sum above 0.1, and one below
    # e^−80 = 2e-35 is lost when an old output above 1e-18 is subtracted from it.
    if row > 0.1 and argument < (-42.0 if old < 1e-18 else -80.0):
        set_output(net, i, k, 0, output(u, epsilon))
        return row - old
    exponent = -max(_LOWEST_ARGUMENT, argument)
    new = 1.0 / (1.0 + exp_with_estimate(exponent, estimate * (-1.0 / epsilon)))
    set_output(net, i, k, 0, new)
    return row + (new - old)


@inline
def rivals(row: float, column: float, v: float) -> float:
    """Return Σ_{l≠k} v[i, l] + Σ_{j≠i} v[j, k], from the sums of a neuron's row and column."""
    return (row - v) + (column - v)


@inline
def set_output(net: HopfieldNet, i: int, k: int, lane: int, v: float) -> None:
    """Replace one output, and keep the sums of its row and column up to date."""
    change = v - net.v[i, k, lane]
    net.v[i, k, lane] = v
    net.rows[i, lane] += change
    net.columns[k, lane] += change


@inline
def neighbours(k: int, n: int) -> tuple[int, int]:
    """Return positions k + 1 and k − 1 of a closed tour."""
    after = k + 1 if k + 1 < n else 0
    before = k - 1 if k > 0 else n - 1
    return after, before


@hot
def read_out(net: HopfieldNet, t: int, above_half: bool) -> None:
    """Mark the neurons whose output is above the mean (He's eq. 16), or above ½, after pass t."""
    n, _, lanes = net.v.shape
    if lanes == 1:
        _read_out_alone(net, t, above_half)
        return
    v = net.v.reshape(n * n, lanes)
    discrete = net.discrete.reshape(n * n, lanes)
    for lane in range(lanes):
        net.mean[lane] = 0.0
    for m in range(n * n):
        for lane in range(lanes):
            net.mean[lane] += v[m, lane]
    for lane in range(lanes):
        net.mean[lane] /= n * n
    for m in range(n * n):
        for lane in range(lanes):
            threshold = 0.5 if above_half else net.mean[lane]
            on = v[m, lane] > threshold
            changed_at = t if on != discrete[m, lane] else 0
            net.ni[lane] = max(net.ni[lane], changed_at)
            discrete[m, lane] = on


@inline
def _read_out_alone(net: HopfieldNet, t: int, above_half: bool) -> None:
    """Do what `read_out` does for a single lane, where the vectors run over the neurons instead."""
    v = net.v.reshape(net.v.size)
    discrete = net.discrete.reshape(net.v.size)
    total = 0.0
    for m in range(len(v)):
        total += v[m]
    threshold = 0.5 if above_half else total / len(v)
    changed = False
    for m in range(len(v)):
        on = v[m] > threshold
        changed |= on != discrete[m]
        discrete[m] = on
    if changed:
        net.ni[0] = max(net.ni[0], t)


@hot
def follow_states(net: HopfieldNet, u: Floats, epsilon: float) -> None:
    """Set every output from its internal state u[i, k, lane]."""
    for i in range(u.shape[0]):
        for k in range(u.shape[1]):
            for lane in range(u.shape[2]):
                set_output(net, i, k, lane, output(u[i, k, lane], epsilon))
