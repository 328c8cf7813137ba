"""Set up one trial of the net, and run it in one go or a few iterations at a time."""

import copy

import numpy as np

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.rng import new_rng, permutation
from chaostsp.solvers.base.following import MOST_NEURONS, Follower
from chaostsp.solvers.base.monitor import Monitor, may_evaluate, steps_taken
from chaostsp.solvers.chaotic_2opt.lyapunov import States, first_tangent, grow, zero_states
from chaostsp.solvers.chaotic_2opt.net import new_net
from chaostsp.solvers.chaotic_2opt.parameters import Chaotic2OptParameters, constants, is_usual
from chaostsp.solvers.chaotic_2opt.ring import new_ring, ring_length
from chaostsp.solvers.chaotic_2opt.search import BestSoFar, Polish, new_sieve, search
from chaostsp.tsp.instance import Instance, longest_optimal


class Trial(Follower):
    """The net, its tour, and the best tour so far, which is its answer."""

    measured_steps = 400
    """A measured iteration skips no neuron, so it takes as long as some forty others."""

    def __init__(
        self, instance: Instance, params: Chaotic2OptParameters, seed: int, monitor: Monitor
    ) -> None:
        rng = new_rng(seed)
        tour = permutation(rng, instance.size)
        may_evaluate(monitor)  # The first tour is the first evaluation, which every budget allows.
        self.steps = params.iterations
        self.best = BestSoFar(tour, np.zeros(1), np.zeros(1, dtype=np.int64), monitor)
        self._c = constants(instance, params)
        self._net = new_net(self._c, instance.size, rng)
        self._d = d = instance.matrix.copy()
        np.fill_diagonal(d, np.inf)  # no city is its own neighbour
        self._ring = new_ring(d, tour)
        self._sieve = new_sieve(d, self._ring)
        self._polish = None
        if params.polish:
            by_distance = np.argsort(d, axis=1, kind="stable")[:, :-1].copy()
            self._polish = Polish(by_distance, new_ring(d, tour))
        self._good_enough = longest_optimal(instance.optimum if params.stop_at_optimum else None)
        self._tangent: States | None = None

    def advance(self, count: int) -> int:
        c, done = self._c, steps_taken(self.best.monitor)
        if len(self._d) > 3:  # Three cities have only one tour.
            until = (done + 1, done + count, self._good_enough)
            parts = (self._net, self._d, self._ring, self._sieve, self.best)
            search(c, *parts, until, self._polish, None if is_usual(c) else True)
        return steps_taken(self.best.monitor) - done

    def measure(self) -> float | None:
        """Repeat the next iteration on a copy that holds every neuron, beside a tangent vector."""
        net, n = self._net, len(self._d)
        state = zero_states(n)
        state.x[:], state.zeta[:] = net.x[net.slot], net.zeta[net.slot]
        state.row_sum[:], state.column_sum[:] = net.row_sum, net.column_sum
        state.xi[: len(net.xi)], state.eta[: len(net.eta)] = net.xi, net.eta
        ring = copy.deepcopy(self._ring)
        if not self.advance(1):
            return None
        tangent = self._tangent or first_tangent(n)
        t = steps_taken(self.best.monitor)
        growth = grow(self._c, self._d, ring, net.noise, state, tangent, t)
        self._tangent = tangent if growth > -np.inf else None
        return growth

    def tour(self) -> Ints:
        return self.best.tour

    def outputs(self) -> Floats:
        return self._net.x[self._net.slot[: 1 + MOST_NEURONS // len(self._d)]]

    def watch(self) -> dict[str, float]:
        return {"current length": ring_length(self._ring) if len(self._d) > 3 else np.nan}
