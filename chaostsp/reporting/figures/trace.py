"""Draw a trace: what the method watched on one axis of steps, and its tour at a few moments."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from chaostsp.core.arrays import Floats
from chaostsp.core.files import replacing
from chaostsp.core.text import format_number
from chaostsp.experiment.tracing import Trace
from chaostsp.reporting.figures.style import BLUE, GREY, PALETTE, VERMILION, literal, styled
from chaostsp.reporting.figures.tour import draw_tour
from chaostsp.reporting.trace_text import trace_sentence
from chaostsp.solvers.base.solver import is_tour
from chaostsp.tsp.chart import Chart, chart

_MOST_PANELS = 7
_FRAMES = 40
_FRAME_MILLISECONDS = 150
_LAST_FRAME_MILLISECONDS = 2000


def trace_figure(trace: Trace) -> Figure:
    """Draw the tour at a few moments, above a panel for each kind of number."""
    panels = _panels(trace)
    heights = [1.6 if title.startswith("neuron") or len(panels) == 1 else 1.0 for title in panels]
    figure = Figure(figsize=(8.0, 3.2 + 1.05 * sum(heights)))
    ratios = [2.2, 0.5 + 1.05 * sum(heights)]
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=ratios)[:, 0]
    moments = _moments(trace)
    cities = chart(trace.instance)
    for axes, step in zip(top.subplots(1, len(moments), squeeze=False)[0], moments, strict=True):
        _draw_moment(axes, trace, cities, step)
    stacked = bottom.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    shown = trace.steps <= _last_step_shown(trace)
    for axes, (title, series) in zip(stacked, panels.items(), strict=True):
        visible = {name: values[shown] for name, values in series.items()}
        plot_series(axes, trace.steps[shown], visible, dots=series is trace.neurons)
        axes.set_ylabel(literal(title))
        if trace.neurons:
            _leave_out_the_start(axes)
        if trace.chaos:
            axes.axvspan(trace.chaos[0], trace.chaos[-1], color=VERMILION, alpha=0.08, linewidth=0)
        axes.axvline(trace.settled, color=GREY, linestyle="--", linewidth=0.8)
    if "Lyapunov λ" in panels:
        stacked[-1].axhline(0, color=GREY, linewidth=0.8)
    if not trace.neurons and trace.steps[-1] > 100:
        stacked[-1].set_xscale("symlog", linthresh=1)
    stacked[-1].set_xlim(left=0)
    stacked[-1].set_xlabel(_axis_label(trace, bool(shown.all())))
    bottom.align_ylabels(stacked)
    heading = f"{literal(trace.method)} on {literal(trace.instance.name)}"
    figure.suptitle(f"{heading}\n{trace_sentence(trace)}")
    return figure


def plot_series(axes: Any, steps: Any, series: dict[str, Floats], dots: bool = False) -> None:
    """Draw numbers against steps. Those that jump about get dots, which show a cycle's branches."""
    for (name, values), colour in zip(series.items(), PALETTE, strict=False):
        finite = values[np.isfinite(values)]
        finite = finite[len(finite) // 15 :]
        jumps = (
            name != "λ" and len(finite) > 1 and np.abs(np.diff(finite)).sum() > 5 * np.ptp(finite)
        )
        style = {"linestyle": "", "marker": ".", "markersize": 3, "mew": 0} if jumps or dots else {}
        if len(finite) < 30:
            style = {"marker": "o", "markersize": 3}
        axes.plot(steps, values, drawstyle="steps-post", color=colour, label=literal(name), **style)
    if len(series) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), markerscale=3, handlelength=1)


def _leave_out_the_start(axes: Any) -> None:
    """Fit the axis to all but the first steps, if a random start would dwarf everything else."""
    values = np.array([line.get_ydata() for line in axes.lines])
    later = values[:, values.shape[1] // 15 :]
    if len(later := later[np.isfinite(later)]) and 0 < 3 * np.ptp(later) < np.ptp(axes.get_ylim()):
        axes.set_ylim(later.min() - 0.1 * np.ptp(later), later.max() + 0.3 * np.ptp(later))


def _panels(trace: Trace) -> dict[str, dict[str, Floats]]:
    """Return the series of each panel. All the lengths share one."""
    panels: dict[str, dict[str, Floats]] = {}
    lengths = np.unique(trace.lengths[~np.isnan(trace.lengths)].round(9))
    if len(lengths) > 1 or not trace.watched:  # The title gives a net's only length.
        panels["length"] = {"length": trace.lengths}
    for name, values in trace.watched.items():
        panels.setdefault("length" if name.endswith("length") else name, {})[name] = values
    panels = dict(list(panels.items())[:_MOST_PANELS])
    if trace.neurons:
        panels["neurons"] = trace.neurons
    if not np.isnan(trace.exponents).all():
        panels["Lyapunov λ"] = {"λ": trace.exponents}
    return panels


def _last_step_shown(trace: Trace) -> float:
    """A net that has come to rest shows nothing more, so most of that time is left out."""
    if not trace.neurons or np.isnan(trace.lengths[-1]):
        return float(trace.steps[-1])
    changes = np.abs(np.diff(list(trace.neurons.values()), axis=1)).max(axis=0, initial=0)
    last_change = trace.steps[1:][changes > 0.01 * changes.max(initial=0)].max(initial=0)
    return 1.3 * max(trace.settled, trace.chaos.stop, last_change, trace.steps[0])


def _axis_label(trace: Trace, is_whole: bool) -> str:
    label = "step" if is_whole else f"step, of {trace.steps[-1]:,} in all"
    return f"{label} (shaded: chaotic)" if trace.chaos else label


def _moments(trace: Trace) -> list[int]:
    """Return up to four steps, which lead from the start to the final tour."""
    first = int(trace.steps[0])
    last = int(trace.steps[-1]) if np.isnan(trace.lengths[-1]) else trace.settled
    if trace.neurons and 0 < trace.chaos.stop < last:
        steps = [trace.chaos.stop / 4, trace.chaos.stop, (trace.chaos.stop + last) / 2]
    else:
        steps = list(np.geomspace(first + 1, last + 1, 4)[:3] - 1)
    places = np.searchsorted(trace.steps, np.round(steps), side="right") - 1
    return sorted({*trace.steps[places.clip(0)].tolist(), last})


def _draw_moment(axes: Any, trace: Trace, cities: Chart, step: int) -> None:
    instance = trace.instance
    path = trace.path_at(step)
    is_valid = path is not None and is_tour(path, instance.size)
    numbers = [] if path is None else instance.numbers[path].tolist()
    draw_tour(axes, cities, numbers, BLUE if is_valid else "#BBBBBB", is_small=True)
    outcome = "no tour"
    if path is not None and is_valid:
        outcome = format_number(float(f"{instance.length(path):.6g}"))
    axes.set_title(f"step {step:,}: {outcome}", fontsize=9)


def animate(trace: Trace, path: Path) -> None:
    """Write a GIF of the tour as it forms."""
    first, last = int(trace.steps[0]), _moments(trace)[-1]
    spacing = np.linspace if 0 < trace.chaos.stop < trace.steps[-1] / 1.1 else np.geomspace
    steps = np.unique(np.round(spacing(first + 1, last + 1, _FRAMES) - 1).astype(int))
    cities = chart(trace.instance)
    frames = []
    with styled():
        for step in steps.tolist():
            figure = Figure(figsize=(4.5, 4.5))
            _draw_moment(figure.add_subplot(), trace, cities, step)
            picture = io.BytesIO()
            figure.savefig(picture, format="png", dpi=100)
            frames.append(Image.open(picture).convert("RGB"))
    durations = [_FRAME_MILLISECONDS] * (len(frames) - 1) + [_LAST_FRAME_MILLISECONDS]
    with replacing(path) as temporary:
        frames[0].save(
            temporary, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0
        )
