"""One neuron a city. An update of city i, with gains Δ in units of the mean edge, is

    j    = the candidate of i with the greatest ζ(j) + β·Δ(i, j)
    x    = 1 / (1 + exp(−(ζ(j) + β·Δ(i, j) + ζ(i)) / ε))
    ζ(i) ← k·ζ(i) − α·x + (1 − k)·θ

and if x > ½ the neuron fires: the tour makes the move that links i to j, even at a loss. The
control draws ζ(i) from a normal distribution in place of the third line.
"""

from typing import NamedTuple

import numpy as np

from chaostsp.chaos.rng import Rng, gaussian, new_rng, uniform
from chaostsp.core.arrays import Floats
from chaostsp.core.jit import hot, inline
from chaostsp.core.portable import sigmoid
from chaostsp.solvers.chaotic_search.graph import Graph
from chaostsp.solvers.chaotic_search.moves import best_swap, flip, flip_gain, swap
from chaostsp.solvers.chaotic_search.parameters import ChaoticSearchParameters
from chaostsp.solvers.chaotic_search.tour import Tour, beside


class Neurons(NamedTuple):
    zeta: Floats
    k: float
    alpha: float
    theta: float
    epsilon: float
    chaotic: bool
    noise: float
    rng: Rng


def new_neurons(size: int, params: ChaoticSearchParameters, seed: int) -> Neurons:
    """The seed sets the first ζ. After that, chaotic neurons draw no random number."""
    constants = params.k, params.alpha, params.theta, params.epsilon
    chaotic = params.neuron == "chaotic"
    neurons = Neurons(np.empty(size), *constants, chaotic, params.noise, new_rng(seed))
    _scatter(neurons.zeta, neurons.rng)
    return neurons


@hot
def excite(neurons: Neurons, graph: Graph, tour: Tour, i: int, updates: int, beta: float) -> float:
    """Pass activity on from city i, and return the gain of the moves that fired.

    Here `beta` weighs a gain of one unit of distance.
    """
    zeta, symmetric, total = neurons.zeta, graph.space.symmetric, 0.0
    for _ in range(updates):
        way = -1 if symmetric and tour.place[i] % 2 else 1
        after = beside(tour, i, way)
        linked = beside(tour, i, -way) if symmetric else after
        j, cut, gain, drive = i, i, 0.0, -np.inf
        for slot in range(graph.neighbours.shape[1]):
            candidate = graph.neighbours[i, slot]
            if candidate in (after, linked):
                continue
            if symmetric:
                delta, f = flip_gain(graph, tour, i, candidate, way), candidate
            else:
                delta, f = best_swap(graph, tour, i, candidate, way, -np.inf)
            if zeta[candidate] + beta * delta > drive:
                j, cut, gain, drive = candidate, f, delta, zeta[candidate] + beta * delta
        if update(neurons, i, drive):
            if symmetric:
                flip(tour, i, after, j)
            else:
                swap(tour, i, j, cut, way)
            total += gain
        i = j
    return total


@inline
def update(neurons: Neurons, i: int, drive: float) -> bool:
    """Update neuron i, and say whether it fires."""
    zeta, k, alpha, theta, epsilon, chaotic, noise, rng = neurons
    x = sigmoid((drive + zeta[i]) / epsilon)
    zeta[i] = k * zeta[i] - alpha * x + (1.0 - k) * theta if chaotic else noise * gaussian(rng)
    return x > 0.5


@hot
def _scatter(zeta: Floats, rng: Rng) -> None:
    for i in range(len(zeta)):
        zeta[i] = uniform(rng) - 0.5
