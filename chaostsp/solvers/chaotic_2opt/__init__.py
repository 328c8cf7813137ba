"""2-opt moves driven by a chaotic neural network.

M. Hasegawa, T. Ikeguchi and K. Aihara, "Combination of Chaotic Neurodynamics with the 2-opt
Algorithm to Solve Traveling Salesman Problems" (1997). Neuron (i, j) stands for the move that makes
city j follow city i, and the move is made when its output exceeds θ = ½:

    ξ ← k_s ξ + h (D₁ − D_ij) / scale                    (7)
    η ← k_m η − C Σ x_il − C Σ x_lj − B x_ji,  l ≠ i, j  (8)
    ζ ← k_r ζ − α x + C R                                (9)
    x ← 1 / (1 + exp(−(ξ + η + ζ) / ε))                  (10)
    ζ ← −α Z + C R,  Z ~ N(0, 1)                         (11), the random neuron

We add two kinds of neuron as controls. Both keep the memory of eq. 9, a tabu effect that decays,
and neither is chaotic. The step neuron has x ← 1 if ξ + η + ζ > 0, and 0 otherwise. The graded
neuron keeps eq. 10, with an ε so large that the sigmoid is too flat to amplify a small difference.

`net.py` holds the equations, `search.py` the loop over them, and `ring.py` the tour. `trial.py`
sets them up, and `lyapunov.py` measures the chaos.
"""

from chaostsp.solvers.base.monitor import Monitor, new_monitor
from chaostsp.solvers.base.solver import BuiltInSolver, Needs, Outcome
from chaostsp.solvers.chaotic_2opt.lyapunov import largest_exponent
from chaostsp.solvers.chaotic_2opt.parameters import Chaotic2OptParameters
from chaostsp.solvers.chaotic_2opt.trial import Trial
from chaostsp.tsp.instance import Instance


def solve(
    instance: Instance, params: Chaotic2OptParameters, seed: int, monitor: Monitor
) -> Outcome:
    """Run the net from a random tour. Return its best tour, and the iteration that found it."""
    trial = Trial(instance, params, seed, monitor)
    trial.advance(params.iterations)
    return Outcome(trial.best.tour, int(trial.best.iteration[0]))


SOLVER = BuiltInSolver(
    summary="2-opt moves fired by N² chaotic neurons (Hasegawa, Ikeguchi and Aihara 1997)",
    parameters=Chaotic2OptParameters,
    solve=solve,
    needs=lambda params: Needs(
        symmetric=True, coordinates=params.scale in ("diagonal", "extent"), max_cities=4000
    ),
    open_ended={"iterations": 10**12},
    controls={
        "noise": {"neuron": "random"},
        "twin": {"neuron": "step"},
        "graded": {"neuron": "graded"},
    },
    lyapunov=largest_exponent,
    follow=lambda instance, params, seed, budget: Trial(
        instance, params, seed, new_monitor(max_evaluations=budget)
    ),
    counts_evaluations=True,
)
