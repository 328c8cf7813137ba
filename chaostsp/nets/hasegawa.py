"""Hasegawa, Ikeguchi and Aihara's net (1997), written plainly, with their equations' numbers.

Neuron (i, j) stands for the 2-opt move that makes city j follow city i. The move is made when the
neuron fires. A neuron that has fired is then refractory for a while, and that makes the chaos.
"""

from collections import namedtuple

import numpy as np
from numba import njit

import chaostsp

Constants = namedtuple("Constants", "k_r k_m k_s alpha CR C B h epsilon")


@njit
def sigmoid(z, epsilon):
    """Return a neuron's output, by eq. 10. With ε = 0 the neuron is simply on or off."""
    if epsilon == 0:
        return 1.0 if z > 0 else 0.0
    return 1 / (1 + np.exp(min(-z / epsilon, 500.0)))


class Hasegawa(chaostsp.Net):
    """The same net as the built-in `chaotic_2opt`, from other random numbers."""

    controls = {"noise": {"random": True}, "twin": {"epsilon": 0.0}, "graded": {"epsilon": 0.0013}}
    output = staticmethod(sigmoid)

    def __init__(
        self, instance, seed, k_r=0.955, k_m=0.0, k_s=0.0, alpha=0.0115, R=1.95, C=0.00115, h=1.1,
        epsilon=0.00075, random=False, steps: int = 1000,
    ):  # fmt: skip
        self.instance, self.d, self.random, self.steps = instance, instance.matrix, random, steps
        n = instance.size
        # The paper gives no unit of distance. Ours is about 22 edges of a good tour.
        unit = 26 * np.sort(self.d, axis=1)[:, 1].mean()
        self.constants = Constants(k_r, k_m, k_s, alpha, C * R, C, alpha / 2, h / unit, epsilon)
        self.rng = np.random.default_rng(seed)
        self.order = self.rng.permutation(n)
        self.best = self.order.copy()
        self.state = np.zeros((4, n, n))  # x, ξ, η and ζ
        self.sums = np.zeros((2, n))  # the sum of each row and of each column of x

    def step(self):
        c, (x, _, _, zeta) = self.constants, self.state
        self.instance.count_evaluations(len(x) * (len(x) - 1))
        if self.random:
            zeta[:] = -c.alpha * self.noise() + c.CR  # (11)
        else:
            zeta[:] = c.k_r * zeta + c.CR - c.alpha * x  # (9)
        update(self.state, self.sums, self.d, self.order, self.best, c, self.output)

    def noise(self):
        return self.rng.standard_normal(self.d.shape)

    def tour(self):
        return self.best

    def watch(self):
        return {"current length": length(self.d, self.order), "firing": (self.state[0] > 0.5).sum()}


@njit
def update(state, sums, d, order, best, c, output):
    """Update each neuron in turn, and make each move as soon as its neuron fires."""
    x, xi, eta, zeta = state[0], state[1], state[2], state[3]
    n = len(order)
    position = np.argsort(order)
    for i in range(n):
        for j in range(n):
            if i == j:
                continue
            a, b = order[position[i] + 1 - n], order[position[j] + 1 - n]
            gain = (d[i, a] + d[j, b]) - (d[i, j] + d[a, b])
            xi[i, j] = c.k_s * xi[i, j] + c.h * gain  # (7)
            feedback = -c.C * (sums[1, j] - 2 * x[i, j]) - c.B * x[j, i]
            eta[i, j] = feedback + c.k_m * eta[i, j] - c.C * sums[0, i]  # (8)
            new = output(xi[i, j] + zeta[i, j] + eta[i, j], c.epsilon)  # (10)
            sums[0, i] += new - x[i, j]
            sums[1, j] += new - x[i, j]
            x[i, j] = new
            if new > 0.5:
                reverse(order, position, position[a], position[j])
                if length(d, order) < (1 - 2e-12) * length(d, best):  # by more than rounding
                    best[:] = order


@njit
def reverse(order, position, first, last):
    """Reverse the part of the tour from one position to another."""
    n = len(order)
    for k in range(((last - first) % n + 1) // 2):
        p, q = (first + k) % n, (last - k) % n
        order[p], order[q] = order[q], order[p]
        position[order[p]], position[order[q]] = p, q


@njit
def length(d, order):
    """Return the length of a tour."""
    total = 0.0
    for k in range(len(order)):
        total += d[order[k - 1], order[k]]
    return total
