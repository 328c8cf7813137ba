"""Measuring the net's largest Lyapunov exponent, with a tangent vector that follows one trial.

The tangent vector δ is an infinitesimal change of the states. Such a change carries no output
across θ, so it leaves the tour and every gain as they are. δ therefore follows eqs. 7–10 without
their constant terms:

    δξ ← k_s δξ
    δη ← k_m δη − C Σ δx_il − C Σ δx_lj − B δx_ji
    δζ ← k_r δζ − α δx          (0 for the random neuron, whose noise is the same on both paths)
    δx ← f′(z) (δξ + δη + δζ)   (f′ = 0 for the step neuron)

The exponent says nothing of finite changes. One that is large enough to alter a move sends any
kind of neuron on another path.
"""

from typing import NamedTuple

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent, mean_growth
from chaostsp.core.arrays import Floats
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.portable import log
from chaostsp.core.rng import Normals, new_normals, new_rng, permutation
from chaostsp.solvers.chaotic_2opt.net import next_x, random_zeta, sigmoid_table, slope
from chaostsp.solvers.chaotic_2opt.parameters import (
    THETA,
    Chaotic2OptParameters,
    Constants,
    constants,
)
from chaostsp.solvers.chaotic_2opt.ring import Ring, connect, gain, new_ring
from chaostsp.tsp.instance import Instance

MAX_ITERATIONS = 1000
_NEGLIGIBLE = 1e-100
"""A part of a unit tangent below this is dropped, as subnormal numbers are very slow."""


class States(NamedTuple):
    """A value for every neuron: the net's states, or a tangent to them."""

    xi: Floats
    eta: Floats
    zeta: Floats
    x: Floats
    row_sum: Floats
    column_sum: Floats


def largest_exponent(
    instance: Instance, params: Chaotic2OptParameters, seed: int
) -> MeasuredExponent:
    """Measure how fast the net stretches a small difference in its states.

    Args:
        instance: The cities.
        params: The net. At most its first 1,000 iterations are run, and the first fifth of them
            only lets the net and the tangent settle.
        seed: The seed of the trial to follow.

    Returns:
        The mean natural logarithm of the growth in one iteration. Above zero is chaos. It is −∞ if
        the difference vanishes altogether.
    """
    growth = log_growth(instance, params, seed, min(params.iterations, MAX_ITERATIONS))
    return mean_growth(growth[len(growth) // 5 :].tolist())


def log_growth(
    instance: Instance, params: Chaotic2OptParameters, seed: int, iterations: int
) -> Floats:
    """Return, for each iteration, the logarithm of the factor by which the tangent grew."""
    n = instance.size
    rng = new_rng(seed)
    ring = new_ring(instance.matrix, permutation(rng, n))
    noise = new_normals(rng)
    c = constants(instance, params)
    state = zero_states(n)
    tangent = first_tangent(n)
    growth = np.full(iterations, -np.inf)
    for t in range(1, iterations + 1):
        growth[t - 1] = grow(c, instance.matrix, ring, noise, state, tangent, t)
        if growth[t - 1] == -np.inf:
            break
    return growth


def grow(
    c: Constants, d: Floats, ring: Ring, noise: Normals, state: States, tangent: States, t: int
) -> float:
    """Make iteration t, and return the logarithm of the factor by which the tangent grew."""
    _iterate(c, d, ring, noise, sigmoid_table(), state, tangent, t)
    size = _normalise(tangent)
    return log(size) if size else -np.inf


def first_tangent(n: int) -> States:
    """Return a tangent that changes every state of every neuron by 1."""
    tangent = zero_states(n)
    for part in (tangent.xi, tangent.eta, tangent.zeta, tangent.x):
        part += 1.0 - np.eye(n)
    tangent.row_sum[:] = tangent.column_sum[:] = n - 1
    return tangent


def zero_states(n: int) -> States:
    """Return the states of a net that has not yet run."""
    xi, eta, zeta, x = np.zeros((4, n, n))
    return States(xi, eta, zeta, x, np.zeros(n), np.zeros(n))


@hot
def _iterate(
    c: Constants,
    d: Floats,
    ring: Ring,
    noise: Normals,
    sigmoid: Floats,
    state: States,
    tangent: States,
    t: int,
) -> None:
    n = len(d)
    for i in range(n):
        for j in range(n):
            if i == j:
                continue
            if c.random:
                state.zeta[i, j] = random_zeta(c, noise, (t * n + i) * n + j)
                tangent.zeta[i, j] = 0.0
            else:
                _advance_zeta(c, state, i, j, c.CR)
                _advance_zeta(c, tangent, i, j, 0.0)
            z = _total_input(c, state, i, j, gain(d, ring, ring.way[0], i, j))
            delta_z = _total_input(c, tangent, i, j, 0.0)
            steepness = 0.0 if c.step else c.steepness * slope(sigmoid, z * c.steepness)
            _set_output(state, i, j, next_x(c, sigmoid, z))
            _set_output(tangent, i, j, steepness * delta_z)
            if state.x[i, j] > THETA and j != ring.link[ring.way[0], i]:
                connect(d, ring, i, j)


@inline
def _advance_zeta(c: Constants, s: States, i: int, j: int, bias: float) -> None:
    s.zeta[i, j] = c.k_r * s.zeta[i, j] + bias - c.alpha * s.x[i, j]


@inline
def _total_input(c: Constants, s: States, i: int, j: int, saving: float) -> float:
    """Advance ξ and η, and return z = ξ + ζ + η."""
    s.xi[i, j] = c.k_s * s.xi[i, j] + c.h * saving
    feedback = -c.C * (s.column_sum[j] - 2.0 * s.x[i, j]) - c.B * s.x[j, i]
    s.eta[i, j] = feedback + c.k_m * s.eta[i, j] - c.C * s.row_sum[i]
    return float(s.xi[i, j] + s.zeta[i, j] + s.eta[i, j])


@inline
def _set_output(s: States, i: int, j: int, x: float) -> None:
    if x != s.x[i, j]:
        s.row_sum[i] += x - s.x[i, j]
        s.column_sum[j] += x - s.x[i, j]
        s.x[i, j] = x


@hot
def _normalise(tangent: States) -> float:
    """Scale the tangent so that its largest component is 1, and return what that component was.

    The row and column sums are computed again. Otherwise their old rounding errors would come to
    dominate a tangent that shrinks.
    """
    parts = (tangent.xi, tangent.eta, tangent.zeta, tangent.x)
    n = len(tangent.x)
    size = 0.0
    for part in parts:
        for value in part.flat:
            size = max(size, abs(value))
    if size == 0.0:
        return size
    factor = 1.0 / size
    for part in parts:
        for i in range(n):
            for j in range(n):
                scaled = part[i, j] * factor
                part[i, j] = scaled if abs(scaled) > _NEGLIGIBLE else 0.0
    tangent.row_sum[:] = 0.0
    tangent.column_sum[:] = 0.0
    for i in range(n):
        for j in range(n):
            tangent.row_sum[i] += tangent.x[i, j]
            tangent.column_sum[j] += tangent.x[i, j]
    return size
