"""The study's three figures. They are narrow, so that they can be read on a phone."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from chaostsp.reporting.figures.style import BLUE, GREY, VERMILION
from chaostsp.reporting.formats.wording import signed, unsigned
from chaostsp.study.results import ArmResult, Ladder
from chaostsp.study.tables import league_grid
from chaostsp.study.words import control_name, headline, short_answer

_WIDTH = 5.2
"""In inches."""
_MARKS: dict[str, dict[str, Any]] = {
    "shorter": {"color": BLUE, "marker": "o"},
    "matched": {"color": "black", "marker": "D"},
    "longer": {"color": VERMILION, "marker": "s"},
    "undecided": {"color": GREY, "marker": "o", "markerfacecolor": "white"},
}
_REACH = 4
"""A panel of differences extends this many margins to each side of zero."""


def answers(main: Sequence[Ladder], afterwards: Sequence[Ladder]) -> Figure:
    """Draw a panel for each method, with its answer and its difference from each control."""
    ladders = [*main, *afterwards]
    heights = [len(ladder.controls) * (1.5 if ladder.has_penalties else 1) for ladder in ladders]
    figure = Figure(figsize=(_WIDTH, 2.4 + sum(0.66 + 0.24 * height for height in heights)))
    for axes, ladder in zip(
        figure.subplots(len(ladders), height_ratios=heights), ladders, strict=True
    ):
        name = ladder.chaos.arm
        if ladder in afterwards:
            name = f"added afterwards: {ladder.chaos.algorithm}\n{ladder.variant}"
        axes.set_title(f"{name}: {short_answer(ladder)}", fontweight="bold")
        _draw_method(axes, ladder)
    figure.suptitle(textwrap.fill(headline(main), 54), fontweight="bold")
    key = (
        "Each row shows how much shorter (−) or longer (+) the chaotic method's tours are than "
        "with the control on its left. The line is the uncertainty, and an arrow points off the "
        "scale. Shading marks the gains that are large enough to matter. A control has matched "
        "the chaos if its line crosses zero and stays out of the shading. Where some trials find "
        "no tour, they count as very long tours, and the thin line leaves them out."
    )
    figure.supxlabel(textwrap.fill(key, 76), fontsize=8.5, x=0.02, ha="left")
    return figure


def _draw_method(axes: Axes, ladder: Ladder) -> None:
    margin = ladder.chaos.margin
    reach = _REACH * margin
    axes.axvspan(-reach, -margin, color="#e3eef6", linewidth=0)
    axes.axvline(0, color="black", linewidth=0.6)
    for place, control in enumerate(ladder.controls):
        _draw_difference(axes, place, control, reach)
        if ladder.has_penalties:
            _draw_valid_tours(axes, place + 0.38, control)
    ticks = [-reach / 4 * 3, 0, reach / 4 * 3]
    axes.set_xticks(ticks, [f"{tick:+g}%".replace("-", "−") if tick else "0" for tick in ticks])
    axes.set_yticks(range(len(ladder.controls)), map(control_name, ladder.controls))
    axes.set(xlim=(-reach, reach), ylim=(len(ladder.controls) - 0.4, -0.5))
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", left=False)


def _draw_difference(axes: Axes, place: int, control: ArmResult, reach: float) -> None:
    """Draw one interval. Its colour, its shape and the word beside it all come from one mark."""
    style = dict(_MARKS[control.mark])
    shown = float(np.clip(control.effect, -0.96 * reach, 0.96 * reach))
    if shown != control.effect:
        style["marker"] = "<" if shown < 0 else ">"
    axes.plot([control.low, control.high], [place, place], "-", color=style["color"], linewidth=1.6)
    axes.plot(shown, place, markersize=5, **style)
    if control.mark in ("shorter", "longer"):
        text = f"{unsigned(control.effect)}% {control.mark}"
    else:
        text = f"{control.mark} ({signed(control.effect)}%)".replace("-", "−")
    beside = axes.get_yaxis_transform()
    axes.text(1.03, place, text, transform=beside, va="center", color=style["color"])


def _draw_valid_tours(axes: Axes, place: float, control: ArmResult) -> None:
    """Draw the thin interval of the difference on valid tours alone."""
    axes.plot([control.valid_low, control.valid_high], [place, place], color=GREY, linewidth=0.9)
    axes.plot(control.valid_effect, place, "|", color=GREY, markersize=4)
    text = f"valid tours: {signed(control.valid_effect)}%".replace("-", "−")
    axes.text(1.03, place, text, transform=axes.get_yaxis_transform(), va="center", fontsize=7.5)


def epsilon(sweep: Sequence[Ladder]) -> Figure:
    """Draw two panels for Hasegawa's net as its sigmoid widens: its gap, and its exponent."""
    figure = Figure(figsize=(_WIDTH, 5.2))
    gaps, exponents = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    widths = [1000 * ladder.chaos.epsilon for ladder in sweep]
    steps = [ladder.control("twin") for ladder in sweep]
    bars = [[row.effect - row.low for row in steps], [row.high - row.effect for row in steps]]
    means = [ladder.chaos.gap for ladder in sweep]
    gaps.errorbar(widths, means, bars, fmt="o-", markersize=4, capsize=2, label="sigmoid neuron")
    gaps.axhline(steps[0].gap, color=GREY, linestyle="--", label="on/off neuron")
    gaps.set_ylabel("mean gap above the best tour found, %")
    gaps.set_title("A bar is the interval of the difference from the on/off neuron.", fontsize=8.5)
    gaps.legend(loc="upper center")
    exponents.plot(widths, [ladder.chaos.lyapunov for ladder in sweep], "o-", markersize=4)
    exponents.axhline(0, color="black", linewidth=0.6)
    exponents.set_ylabel("Lyapunov exponent λ\n(chaos is above zero)")
    exponents.set_xlabel("width ε of the sigmoid, in thousandths")
    exponents.set_xlim(left=0)
    figure.suptitle("chaotic_2opt, with and without chaos", fontweight="bold")
    return figure


def league(entries: Sequence[Ladder]) -> Figure:
    """Draw the league as a heat map, with the maps down and the roles across."""
    maps, roles, controls = league_grid(entries)
    figure = Figure(figsize=(5.9, 7.4))
    axes = figure.subplots()
    effects = [[control.effect for control in row] for row in controls]
    scale = SymLogNorm(1, vmin=-100, vmax=100)
    image = axes.imshow(effects, cmap="RdBu_r", norm=scale, aspect="auto")
    for down, row in enumerate(controls):
        for across, control in enumerate(row):
            if control.mark in ("shorter", "longer"):
                size = abs(control.effect)
                text = f"{control.effect:.{int(size < 9.95)}f}".replace("-", "−")
                colour = "white" if size > 10 else "black"
                axes.text(across, down, text, ha="center", va="center", color=colour, fontsize=7.5)
    axes.set_yticks(range(len(maps)), maps)
    axes.set_xticks(range(len(roles)), [role for _, role in roles], rotation=50, ha="right")
    methods = [method for method, _ in roles]
    for method in dict.fromkeys(methods):
        first = methods.index(method)
        middle = first + (methods.count(method) - 1) / 2
        axes.text(middle, -0.7, method, ha="center", fontweight="bold")
        axes.axvline(first - 0.5, color="black", linewidth=0.8)
    axes.set_xlabel("the role in which the map supplies the numbers")
    ticks = [-100, -10, -1, 0, 1, 10, 100]
    bar = figure.colorbar(image, location="bottom", ticks=ticks, format="%g", aspect=40, pad=0.02)
    bar.set_label(
        "per cent shorter (−) or longer (+) than with ordinary random numbers\n"
        "A cell has a number if its difference is significant."
    )
    figure.suptitle("Each map in each role", fontweight="bold")
    return figure
