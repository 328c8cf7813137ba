"""Run the plain `Hasegawa` with the random numbers, unit and sigmoid of the built-in net."""

import numpy as np
from numba import njit

from chaostsp.core.rng import new_normals, new_rng, normal_at, permutation
from chaostsp.nets.hasegawa import Hasegawa
from chaostsp.solvers.chaotic_2opt.net import output, sigmoid_table
from chaostsp.solvers.chaotic_2opt.parameters import Z_LIMIT, constants

TABLE = sigmoid_table()


@njit
def tabulated(z, epsilon):
    return output(TABLE, z * (1 / epsilon))


@njit
def normals(noise, first, count):
    return np.array([max(normal_at(noise, first + k), -Z_LIMIT) for k in range(count)])


class Reference(Hasegawa):
    def __init__(self, instance, params, seed):
        c = constants(instance, params)
        shared = params.model_dump(include={"k_r", "k_m", "k_s", "alpha", "R", "C"})
        epsilon = 0.0 if c.step else params.epsilon
        super().__init__(instance, seed, **shared, epsilon=epsilon, random=c.random)
        self.constants = self.constants._replace(h=c.h)
        if not c.step:
            self.output = tabulated
        rng = new_rng(seed)
        self.order = permutation(rng, instance.size)
        self.best = self.order.copy()
        self.normals = new_normals(rng)
        self.t = 0

    def noise(self):
        self.t += 1
        return normals(self.normals, self.t * self.d.size, self.d.size).reshape(self.d.shape)


def solve(instance, params, seed):
    """Return the best tour and the iteration that found it."""
    net = Reference(instance, params, seed)
    found = 0
    for t in range(1, params.iterations + 1):
        before = net.best.copy()
        net.step()
        found = t if (net.best != before).any() else found
    return net.best, found
