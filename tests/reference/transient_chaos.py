"""Run the plain `ChenAihara` from the random numbers and the distances of the built-in net."""

from chaostsp.core.rng import new_rng
from chaostsp.nets.chen_aihara import ChenAihara, output
from tests.reference.hopfield import random_states


def run(instance, p, seed):
    """Return the last outputs x, and NI. `scale` and `sweeps` must be numbers."""
    net = ChenAihara(instance, seed, z=p.z_start, beta=p.beta, W2=p.W2)
    net.state = random_states(new_rng(seed), instance.size, -1.0, 1.0)
    net.d = instance.matrix / p.scale
    on, ni = False, 0
    for t in range(p.sweeps):
        net.step()
        x = output(net.state)
        before, on = on, x > x.mean()
        ni = t if (on != before).any() else ni
    return x, ni
