"""Draw the figures of the papers, which `figures.py` lists."""

from itertools import permutations
from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from chaostsp.analysis.trials import TrialTable
from chaostsp.chaos.sources import open_stream
from chaostsp.chaos.stream import draw
from chaostsp.core.arrays import Floats
from chaostsp.reporting.figures.style import BLUE, GREY, VERMILION, panels
from chaostsp.reporting.figures.sweep import sweep_figure, sweeps_of
from chaostsp.reporting.figures.tour import solution_figure
from chaostsp.reporting.figures.trace import plot_series
from chaostsp.solvers.base.following import History, follow
from chaostsp.solvers.registry import find_solver
from chaostsp.solvers.simplex.annealing import (
    SimplexParameters,
    SimplexTrial,
    lyapunov_exponent,
    orbit,
)
from chaostsp.tsp.loading import load_instance

# Hasegawa et al., Fig. 2


def landscape(run: TrialTable) -> Figure:
    """Draw the mean gap over α and k_r, and over α alone for the random neuron."""
    return sweep_figure(sweeps_of(run))


# He et al., Figs. 1 and 2: one trial on four cities, with β = 0.003 and γ = 0.1

_PASSES_SHOWN = 700


def energies() -> Figure:
    """Draw Fig. 1: the energy of the outputs, and of their read-out."""
    watched = _trial().watched
    return _in_time({name: watched[name] for name in ("energy", "discrete energy")}, "energies")


def outputs() -> Figure:
    """Draw Fig. 2: the outputs of two neurons."""
    trial = _trial()
    neurons = dict(zip(trial.neurons, trial.outputs.T, strict=True))
    return _in_time({name: neurons[name] for name in ("v(2,3)", "v(2,4)")}, "neuron outputs")


def _trial() -> History:
    instance, solver = load_instance("hopfield4"), find_solver("decaying_noise")
    assert solver.follow is not None
    params = solver.parameters(beta=0.003, gamma=0.1, scale=1, sweeps=_PASSES_SHOWN)
    return follow(solver.follow(instance, params, 1, None), instance.length, measures=False)


def _in_time(curves: dict[str, Floats], title: str) -> Figure:
    figure = Figure(figsize=(6.5, 4.2))
    stacked = figure.subplots(2, sharex=True)
    for axes, (name, values) in zip(stacked, curves.items(), strict=True):
        plot_series(axes, np.arange(len(values)) + 1, {name: values}, dots=True)
        axes.set_ylabel(name)
    stacked[-1].set_xlabel("iteration")
    figure.suptitle(f"decaying_noise (modified): {title} on four cities, β = 0.003, γ = 0.1")
    return figure


# The simplex paper, Figs. 1 to 4

_SETTLED = 950
"""The steps after which an orbit counts as settled."""
_TRAJECTORIES = 100


def cities() -> Figure:
    """Draw Fig. 1: the five cities and their shortest route."""
    instance = load_instance("simplex5")
    shortest = min(permutations(range(instance.size)), key=instance.length)
    return solution_figure(instance, np.array(shortest))


def bifurcation() -> Figure:
    """Draw Fig. 2, the bifurcation diagram of the first position, above the Lyapunov exponent."""
    instance = load_instance("simplex5")
    params = SimplexParameters(scale=1)
    steps = np.linspace(0.0005, 0.2, 400)
    x = np.array([orbit(instance, params, step, seed=1)[_SETTLED:, :, 0] for step in steps])
    figure = Figure(figsize=(7.0, 8.0))
    *stacked, bottom = figure.subplots(instance.size + 1, sharex=True, height_ratios=[2] * 5 + [3])
    for city, axes in enumerate(stacked):
        axes.plot(
            np.repeat(steps, x.shape[1]),
            x[..., city].ravel(),
            ".",
            color=BLUE,
            ms=1.8,
            mew=0,
            rasterized=True,
        )
        axes.set(ylabel=f"$x_{{{city + 1}1}}$", ylim=(-0.06, 1.06))
    exponents = [lyapunov_exponent(instance, params, step, seed=1) for step in steps[1::2]]
    bottom.axhline(0, color=GREY, linewidth=0.8)
    bottom.plot(steps[1::2], exponents, color=VERMILION)
    bottom.set(xlabel="ΔT", ylabel="largest Lyapunov\nexponent, per step")
    figure.suptitle("The map of simplex_annealing (modified): steps 950 to 1,000 of each orbit")
    return figure


def annealing(schedule: Literal["classical", "hybrid"]) -> Figure:
    """Draw Fig. 3 or 4: each city's share of the first position while trials cool."""
    instance = load_instance("simplex5")
    trials = []
    for seed in range(_TRAJECTORIES):
        trial = SimplexTrial(instance, SimplexParameters(schedule=schedule, scale=1), seed)
        trial.shows_candidate = True
        trials.append(follow(trial, instance.length, most_rows=400, measures=False))
    delta_t = np.concatenate([trial.watched["ΔT"] for trial in trials])
    x = np.concatenate([trial.outputs for trial in trials]).reshape(-1, 5, 5)
    figure = Figure(figsize=(7.0, 6.5))
    stacked = figure.subplots(5, sharex=True)
    for city, axes in enumerate(stacked):
        points = np.unique(np.column_stack([delta_t, x[:, city, 0].round(3)]), axis=0)
        axes.plot(*points.T, ".", color=BLUE, ms=2, mew=0, rasterized=True)
        axes.set(ylabel=f"$x_{{{city + 1}1}}$", ylim=(-0.06, 1.06))
    stacked[-1].set_xlabel("ΔT (annealing runs from right to left)")
    figure.suptitle(f"simplex_annealing, {schedule} (modified): {_TRAJECTORIES} trajectories")
    return figure


# Davendra et al., Figs. 9 and 10

_POINTS = 20_000


def attractor(source: str, title: str) -> Figure:
    """Draw the map's attractor, and a histogram of the numbers that solvers get from it."""
    stream = open_stream(source, seed=1)
    numbers, y1, y2 = np.array([(draw(stream), *stream.state[0]) for _ in range(_POINTS)]).T
    figure, (phase, histogram) = panels(2, 3.8, 3.4)
    phase.plot(y1, y2, ".", color=BLUE, ms=1.2, mew=0, rasterized=True)
    phase.set(xlabel="$y_1$", ylabel="$y_2$", title=title)
    histogram.hist(numbers, bins=50, range=(0, 1), density=True, color=BLUE)
    histogram.set(xlabel="number drawn", ylabel="density", title="What ede draws from it")
    return figure
