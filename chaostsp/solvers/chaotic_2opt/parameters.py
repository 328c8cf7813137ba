"""The parameters of the chaotic 2-opt net, and the constants that its kernels derive from them."""

import math
from typing import Literal, NamedTuple

import numpy as np

from chaostsp.core.compiling.jit import inline
from chaostsp.solvers.base.parameters import Count, Fraction, NonNegative, Parameters, Positive
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.moves import nearest_neighbour_tour, two_opt_sweep

SILENT = -12.0
"""At or below this z/ε the output is zero."""
THETA = 0.5
"""θ: a neuron fires, and its move is made, when its output exceeds this."""
Z_LIMIT = 5.0
"""The random neuron's Z is held above −5, which changes three draws in ten million."""
_MARGIN = 0.01
"""The margin for rounding in `Constants.silent`, in units of ε."""
_GRADED_WIDTH = 1 / 9
"""By default, the graded neuron's ε is at least α times this. Chaos ends near ε = α/10."""

AUTO_EDGES = 22.0
"""`scale: auto` is this many typical edges of a good tour. The number is fitted."""


class Chaotic2OptParameters(Parameters):
    """The defaults are those of Table I."""

    iterations: Count = 10_000
    """Updates of the whole net."""
    scale: Positive | Literal["auto", "diagonal", "extent"] = "auto"
    """The unit of distance, which the paper omits."""
    neuron: Literal["chaotic", "random", "step", "graded"] = "chaotic"
    """The paper's neuron (eq. 9), its random neuron (eq. 11), or one of two controls without chaos:
    step has an output of 0 or 1, and graded has a sigmoid that is too wide for chaos."""
    k_r: Fraction = 0.955
    """Decay of the refractoriness ζ."""
    k_m: Fraction = 0.0
    """Decay of the feedback η."""
    k_s: Fraction = 0.0
    """Decay of the input ξ."""
    alpha: NonNegative = 0.0115
    """Strength of the refractoriness, or of the noise."""
    R: NonNegative = 1.95
    """Firing rate that the inhibition aims at."""
    C: NonNegative = 0.00115
    """Inhibition within a row or column."""
    B: NonNegative | None = None
    """Inhibition between neurons (i, j) and (j, i); null for α/2, as throughout the paper."""
    h: Positive = 1.1
    """Weight of the gain."""
    epsilon: Positive = 0.00075
    """Width of the sigmoid. The graded neuron raises it to α/9, and the step neuron has none."""
    graded_epsilon: Positive | None = None
    """Width of the graded neuron's sigmoid, taken as it is; null for epsilon raised to α/9."""
    polish: bool = False
    """After each iteration, run 2-opt on a copy of the tour."""
    stop_at_optimum: bool = False
    """End a trial once it holds the instance's known optimum."""


class Constants(NamedTuple):
    """The parameters in the form that the kernels use."""

    k_r: float
    k_m: float
    k_s: float
    alpha: float
    CR: float
    C: float
    B: float
    h: float
    """The weight of the gain, divided by the scale."""
    steepness: float
    """The reciprocal of ε."""
    silent: float
    """At or below this z the output is zero, with a margin for rounding."""
    random: bool
    step: bool
    sharp: bool
    """Whether ε is so small that the rounding error of z may exceed the margin in `silent`."""


def constants(instance: Instance, params: Chaotic2OptParameters) -> Constants:
    """Return the constants of a trial on this instance."""
    h = params.h / resolve_scale(instance, params.scale)
    epsilon = params.epsilon
    if params.neuron == "graded":
        epsilon = params.graded_epsilon or max(epsilon, _GRADED_WIDTH * params.alpha)
    steepness = 1 / epsilon
    step = params.neuron == "step"
    rounding = 1e-12 * h * float(np.abs(instance.matrix).max()) + 1e-6 * params.C
    return Constants(
        k_r=params.k_r,
        k_m=params.k_m,
        k_s=params.k_s,
        alpha=params.alpha,
        CR=params.C * params.R,
        C=params.C,
        B=params.alpha / 2 if params.B is None else params.B,
        h=h,
        steepness=steepness,
        silent=0.0 if step else (SILENT - _MARGIN) / steepness,
        random=params.neuron == "random",
        step=step,
        sharp=not (step or _MARGIN * epsilon > rounding),
    )


def is_usual(c: Constants) -> bool:
    """Return whether k_m and k_s are zero, and the neuron is neither `random` nor `sharp`."""
    return c.k_m == 0.0 and c.k_s == 0.0 and not c.random and not c.sharp


@inline
def usual_case(c: Constants) -> Constants:
    """Return `c` with k_m, k_s, `random` and `sharp` written out as zeros.

    A loop that is given these is compiled without the other cases, and so runs faster.
    """
    return Constants(
        c.k_r, 0.0, 0.0, c.alpha, c.CR, c.C, c.B, c.h, c.steepness, c.silent, False, c.step, False
    )


def resolve_scale(instance: Instance, scale: float | str) -> float:
    """Return the unit of distance, by which the gain is divided.

    The paper gives no unit, and on raw distances the net freezes.
    """
    if not isinstance(scale, str):
        return scale
    if scale == "auto":
        return AUTO_EDGES * _typical_edge(instance) or 1.0
    assert instance.coordinates is not None
    sides = np.ptp(instance.coordinates, axis=0)
    if scale == "diagonal":
        return math.sqrt(math.fsum(sides * sides)) or 1.0
    return float(sides.max()) or 1.0


def _typical_edge(instance: Instance) -> float:
    """Return the square of the mean square root of the edges of a 2-optimal tour.

    Unlike the plain mean, this gives little weight to the few long edges between clusters.
    """
    tour = nearest_neighbour_tour(instance.matrix, 0)
    while two_opt_sweep(instance.matrix, tour):
        pass
    edges = instance.capped_matrix[tour, np.roll(tour, 1)]
    root = math.fsum(np.sqrt(np.abs(edges))) / instance.size
    return root * root
