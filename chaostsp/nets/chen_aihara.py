"""Chen and Aihara's transiently chaotic net (1995), written plainly.

An output x[i, k] near 1 says that city i is visited in position k. The self-feedback z makes the
net chaotic. As z decays, the chaos ends, and the net comes to rest on a tour.
"""

import numpy as np
from numba import njit

import chaostsp

DAMPING = 0.9  # the share of its internal state that a neuron keeps
ALPHA = 0.015  # the weight of its inputs
EPSILON = 0.004  # the width of its output function
I0 = 0.65  # the output at which its self-feedback changes sign


class ChenAihara(chaostsp.Net):
    """The same net as the built-in `transient_chaos`, from other random numbers."""

    # Both controls keep the self-feedback too weak for chaos, and the first adds noise.
    controls = {"noise": {"z_max": 0.034, "noise": 0.01}, "twin": {"z_max": 0.034, "noise": 0.0}}

    def __init__(
        self, instance, seed, z=0.08, beta=0.003, z_max=1.0, noise=0.0, W2=1.0, steps: int = 1200
    ):
        self.rng = np.random.default_rng(seed)
        self.d = instance.matrix / (1.2 * instance.matrix.max())
        self.z, self.beta, self.z_max, self.noise, self.W2 = z, beta, z_max, noise, W2
        self.steps = steps
        self.state = self.rng.uniform(-1, 1, self.d.shape)  # the internal states y

    def step(self):
        noise = self.noise * self.z * self.rng.uniform(-1, 1, self.state.shape)
        update(self.state, self.d, min(self.z, self.z_max), self.W2, noise)
        self.z *= 1 - self.beta

    def tour(self):
        x = output(self.state)
        on = x > x.mean()
        is_a_tour = (on.sum(axis=0) == 1).all() and (on.sum(axis=1) == 1).all()
        return on.argmax(axis=0) if is_a_tour else None

    def watch(self):
        x = output(self.state)
        broken_rules = ((x.sum(axis=0) - 1) ** 2).sum() + ((x.sum(axis=1) - 1) ** 2).sum()
        length = (x * (self.d @ np.roll(x, 1, axis=1))).sum()
        return {"energy": broken_rules / 2 + self.W2 * length, "z": min(self.z, self.z_max)}


@njit
def output(y):
    """Return the output for an internal state, or for an array of them."""
    return 1 / (1 + np.exp(np.minimum(-y / EPSILON, 500.0)))


@njit
def update(y, d, z, W2, noise):
    """Update each neuron in turn, so that it sees the new outputs of those before it."""
    n = len(y)
    x = output(y)
    for i in range(n):
        for k in range(n):
            rivals = x[i, :].sum() + x[:, k].sum() - 2 * x[i, k]
            length = 0.0
            for j in range(n):
                length += d[i, j] * (x[j, k + 1 - n] + x[j, k - 1])
            inputs = 1 - rivals - W2 * length
            y[i, k] = DAMPING * y[i, k] + ALPHA * inputs - z * (x[i, k] - I0) + noise[i, k]
            x[i, k] = output(y[i, k])
