"""Draw how searches progress with their cost: convergence, and the cost of reaching a target."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from chaostsp.analysis.curves import Curves
from chaostsp.reporting.figures.style import Families, family_colour, literal, panels

_LINES = ("-", "--", ":", "-.")
_MARKERS = "osD^v"
_DECADES = 3
"""The cost axis reaches back from its end by at most this many powers of ten."""
_POINTS = 200
_LINEAR_GAPS = 1.0
"""The gap axis is linear up to this many per cent, so that it can show zero."""

_Styles = dict[str, dict[str, Any]]


class Panel(NamedTuple):
    """The curves of one instance, or of all instances together."""

    title: str
    arms: dict[str, list[Curves]]
    """Each arm's curves on each of the panel's instances."""
    gaps_to: str
    """What the gaps are measured from, such as "the optimum"."""
    cost: str
    """The unit of the horizontal axis, such as "processor seconds" or "evaluations"."""

    @property
    def span(self) -> tuple[float, float]:
        """The costs at which the horizontal axis starts and ends."""
        all_curves = [curves for arm in self.arms.values() for curves in arm]
        end = max(max(curves.end for curves in all_curves), 1e-6)
        starts = [
            float(np.median([steps[0, 0] for steps in curves.steps]))
            for curves in all_curves
            if curves.steps
        ]
        start = max(min(starts, default=end), end / 10**_DECADES)
        first_end = min((curves.end for curves in all_curves if curves.end > 0), default=end)
        start = min(start, first_end / 3, end / 10)
        return (max(start, 0.9), max(end, 1)) if self.cost == "evaluations" else (start, end)


def convergence(all_panels: list[Panel], families: Families) -> Figure:
    """Draw each arm's median gap and quartiles. A panel of several instances has their means."""
    figure, all_axes, styles = _cost_figure(all_panels, families)
    figure.suptitle("Convergence: median and quartiles of the trials")
    for axes, panel in zip(all_axes, all_panels, strict=True):
        axes.set_yscale("symlog", linthresh=_LINEAR_GAPS, linscale=0.7)
        for arm, arm_curves in panel.arms.items():
            _draw_quartiles(axes, arm_curves, panel.span[0], styles[arm])
        _fit_gap_axis(axes)
        axes.set_ylabel(f"gap to {panel.gaps_to}, %")
    return figure


def _draw_quartiles(
    axes: Any, arm_curves: list[Curves], start: float, style: dict[str, Any]
) -> None:
    """Draw one arm's median and quartiles, with a marker where its longest trial ends."""
    end = max(start, *(curves.end for curves in arm_curves))
    costs = np.geomspace(start, end, _POINTS)
    quartiles = np.mean([curves.quartiles(costs) for curves in arm_curves], axis=0)
    low, median, high = np.where(np.isfinite(quartiles), quartiles, np.nan)
    axes.plot(costs, median, markevery=[_POINTS - 1], **style)
    axes.fill_between(costs, low, high, color=style["color"], alpha=0.15, linewidth=0)


def _fit_gap_axis(axes: Any) -> None:
    """Let the axis reach down to zero, unless all the gaps are large."""
    least, most = axes.dataLim.intervaly
    bottom = least / 1.5 if 3 * _LINEAR_GAPS < least < np.inf else min(least, 0) - 0.05
    top = max(1.3 * most, _LINEAR_GAPS)
    axes.set_ylim(bottom, top)
    if top < 30 * max(bottom, _LINEAR_GAPS):  # The powers of ten are too few to read the axis by.
        ticks = [0, 0.5, *(digit * 10**power for power in range(6) for digit in (1, 2, 5))]
        axes.set_yticks([tick for tick in ticks if bottom <= tick <= top])
    axes.yaxis.set_major_formatter("{x:g}")


def time_to_target(all_panels: list[Panel], families: Families, target: float) -> Figure:
    """Draw the share of each arm's trials whose gap was at most `target` per cent at each cost."""
    figure, all_axes, styles = _cost_figure(all_panels, families)
    kinds = {panel.gaps_to for panel in all_panels}
    gaps_to = kinds.pop() if len(kinds) == 1 else "the optimum or the run's best"
    cost = "Evaluations" if all_panels[0].cost == "evaluations" else "Time"
    figure.suptitle(f"{cost} to come within {target:g}% of {gaps_to}")
    for axes, panel in zip(all_axes, all_panels, strict=True):
        arrivals = {
            arm: np.sort(np.concatenate([curves.costs_to(target) for curves in arm_curves]))
            for arm, arm_curves in panel.arms.items()
        }
        # The axis starts shortly before the first trial arrives or the first arm ends.
        ends = {arm: max(curves.end for curves in panel.arms[arm]) for arm in panel.arms}
        first = min(own.min(initial=ends[arm]) for arm, own in arrivals.items())
        start = max(panel.span[0], min(first / 2, panel.span[1] / 100))
        axes.set_xlim(left=start)
        for arm, own in arrivals.items():
            if len(own) == 0:
                continue
            end = max(start, ends[arm])
            costs = np.array([start, *own[(own > start) & (own < end)], end])
            shares = 100 * own.searchsorted(costs, side="right") / len(own)
            axes.step(costs, shares, where="post", markevery=[len(costs) - 1], **styles[arm])
        axes.set(ylim=(-3, 103), ylabel="trials that reached it, %")
    return figure


def _cost_figure(all_panels: list[Panel], families: Families) -> tuple[Figure, list[Any], _Styles]:
    """Return a figure with a legend, its axes with their cost scale, and each arm's line style."""
    arms = list(dict.fromkeys(arm for panel in all_panels for arm in panel.arms))
    styles = {arm: _line_style(*families[arm]) for arm in arms}
    size = (5.2, 3.4) if len(all_panels) == 1 else (3.8, 2.8)
    figure, all_axes = panels(len(all_panels), *size)
    for axes, panel in zip(all_axes, all_panels, strict=True):
        start, end = panel.span
        axes.set(xscale="log", xlim=(start, 1.2 * end), xlabel=panel.cost)
        if end < 1e7:
            axes.xaxis.set_major_formatter("{x:,.10g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_title(literal(panel.title))
        axes.grid(color="#eeeeee")
    _add_legend(figure, styles)
    return figure, all_axes, styles


def _line_style(family: int, rung: int) -> dict[str, Any]:
    """Return an arm's line style. A method and its controls share a colour.

    Lines differ in their dashes as well as their colour, so that they can be told apart in print
    and where they overlap.
    """
    return {
        "color": family_colour(family),
        "linestyle": _LINES[rung % len(_LINES)],
        "marker": _MARKERS[(family + rung) % len(_MARKERS)],
        "markersize": 4,
        "linewidth": 1.5,
    }


def _add_legend(figure: Figure, styles: _Styles) -> None:
    """Make the figure taller, and put the legend below the panels."""
    labels = [f" {literal(arm)}" for arm in styles]  # Matplotlib hides a label that starts with _.
    handles = [Line2D([], [], **style) for style in styles.values()]
    column_inches = 0.75 + 0.07 * max(map(len, labels))
    columns = max(1, min(len(labels), int(figure.get_figwidth() / column_inches)))
    rows = math.ceil(len(labels) / columns)
    figure.set_figheight(figure.get_figheight() + 0.4 + 0.2 * rows)
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        handlelength=3,
    )
