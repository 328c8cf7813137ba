"""The largest Lyapunov exponent of the neurons, by a tangent vector δ along their trajectory.

An infinitesimal change of ζ alters no choice of a candidate and no move. An update of city i with
candidate j therefore gives

    δ(i) ← k·δ(i) − α·x·(1 − x)·(δ(j) + δ(i)) / ε

where the second term vanishes for the step neuron, and both vanish for the random one. In a trial,
the descent repairs or undoes what an episode did to the tour. Here every episode is undone.
"""

import math

import numpy as np

from chaostsp.chaos.exponent import MeasuredExponent, mean_growth
from chaostsp.core.arrays import Floats
from chaostsp.core.compiling.jit import hot
from chaostsp.core.portable import log
from chaostsp.solvers.base.monitor import Monitor, new_monitor
from chaostsp.solvers.candidates import Graph, new_graph
from chaostsp.solvers.candidates.space import mean_edge, new_space
from chaostsp.solvers.chaotic_search.episodes import BREADTH, Searcher
from chaostsp.solvers.chaotic_search.first_tour import greedy_tour
from chaostsp.solvers.chaotic_search.neurons import (
    Neurons,
    choose_move,
    excite,
    new_neurons,
    output_slope,
)
from chaostsp.solvers.chaotic_search.parameters import ChaoticSearchParameters
from chaostsp.solvers.chaotic_search.tour import Tour, commit, new_tour, roll_back
from chaostsp.tsp.instance import Instance

_SWEEPS = 40
"""The first half of these sweeps only lets the neurons and the tangent settle."""


def largest_exponent(
    instance: Instance, params: ChaoticSearchParameters, seed: int
) -> MeasuredExponent:
    """Return the logarithm of a small difference's growth in one sweep.

    It is measured with β at the start and at the end of a cycle, and the larger value is returned.
    It is −∞ for the random neuron, and NaN for three cities or fewer, which leave no choice.
    """
    if params.neuron == "random":
        return MeasuredExponent(-math.inf)
    if instance.size <= 3:
        return MeasuredExponent(math.nan)
    monitor = new_monitor()
    graph = new_graph(new_space(instance), params.neighbours, monitor)
    assert graph is not None
    start = greedy_tour(graph, monitor)
    assert start is not None
    searcher = Searcher(graph, params, seed)
    order = searcher.descend(start, BREADTH, monitor)
    unit = mean_edge(instance.distances(order, np.roll(order, -1)))
    neurons = new_neurons(instance.size, params, searcher.rng)

    def exponent_at(beta: float) -> MeasuredExponent:
        tour = new_tour(order, False)
        tangent = np.ones(instance.size)
        growths = []
        for _ in range(_SWEEPS):
            _sweep(neurons, graph, tour, params.episode, beta / unit, tangent, monitor)
            size = float(np.abs(tangent).max())
            if size == 0:
                return MeasuredExponent(-math.inf)
            growths.append(log(size))
            tangent /= size
        return mean_growth(growths[_SWEEPS // 2 :])

    return max(exponent_at(params.beta_start), exponent_at(params.beta_end))


@hot
def _sweep(
    neurons: Neurons,
    graph: Graph,
    tour: Tour,
    updates: int,
    beta: float,
    tangent: Floats,
    monitor: Monitor,
) -> None:
    """Start an episode at each city, and carry the tangent along."""
    for first in range(len(tangent)):
        i = first
        for _ in range(updates):
            move = choose_move(neurons, graph, tour, i, beta)
            slope = output_slope(neurons, move.drive + neurons.zeta[i])
            change = tangent[i] + (tangent[move.city] if move.city != i else 0.0)
            tangent[i] = neurons.k * tangent[i] - neurons.alpha * slope * change
            excite(neurons, graph, tour, i, 1, beta, None, monitor)
            i = move.city
        roll_back(tour)
        commit(tour)
