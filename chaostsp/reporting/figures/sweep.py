"""Draw each sweep with its parameters on the axes: a curve for one, and a heat map for two."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from chaostsp.analysis.groups import Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.reporting.figures.style import BLUE, GREY, VERMILION, literal

_MOST_SWEEPS = 8
_MOST_TICKS = 12
_MOST_LABELLED_CELLS = 100


class Point(NamedTuple):
    """The results at one point of a sweep, averaged over its instances."""

    values: dict[str, Any]
    score: float
    """The mean gap with the penalty for trials without a tour, which chooses the best point."""
    gap: float
    """The mean gap of the valid tours."""
    half_width: float
    """Half the width of that mean's 95% interval, from the spread of the trials."""
    valid: float
    exponent: float


_TITLES = {"gap": "mean gap of the tours, %", "valid": "valid tours, %", "exponent": "Lyapunov λ"}


def sweeps_of(table: TrialTable) -> dict[str, list[Point]]:
    """Return the points of each arm whose sweep has more than one, by the arm's label."""
    sweeps: dict[str, list[Point]] = {}
    for groups in (list(own.values()) for own in table.by_arm.values()):
        if groups[0].point:
            sweeps.setdefault(groups[0].label, []).append(_point(table, groups))
    return {label: points for label, points in sweeps.items() if len(points) > 1}


def _point(table: TrialTable, groups: list[Group]) -> Point:
    references = [table.references[group.instance] for group in groups]
    pairs = list(zip(references, groups, strict=True))
    gaps = [reference.gaps(group.tours) for reference, group in pairs if len(group.tours)]
    half_width = math.nan
    if gaps and min(map(len, gaps)) > 1:
        error = math.sqrt(sum(own.var(ddof=1) / len(own) for own in gaps)) / len(gaps)
        half_width = error * stats.t.ppf(0.975, sum(len(own) - 1 for own in gaps))
    exponents = [group.lyapunov for group in groups if group.lyapunov is not None]
    return Point(
        dict(groups[0].point),
        score=float(np.mean([reference.mean_score(group.lengths) for reference, group in pairs])),
        gap=float(np.mean([own.mean() for own in gaps])) if gaps else math.nan,
        half_width=half_width,
        valid=100 * sum(len(g.tours) for g in groups) / sum(len(g.lengths) for g in groups),
        exponent=float(np.median(exponents)) if exponents else math.nan,
    )


def sweep_figure(sweeps: dict[str, list[Point]]) -> Figure:
    """Draw a row for each sweep. Of more than two parameters, the others keep their best values."""
    sweeps = dict(list(sweeps.items())[:_MOST_SWEEPS])
    everywhere = [point for points in sweeps.values() for point in points]
    measures = ["gap"]
    if any(point.valid < 100 for point in everywhere):
        measures.append("valid")
    if any(math.isfinite(point.exponent) for point in everywhere):
        measures.append("exponent")
    figure = Figure(figsize=(max(5.6, 4.2 * len(measures)), 3.4 * len(sweeps)))
    rows = figure.subfigures(len(sweeps), squeeze=False)[:, 0]
    for row, (label, points) in zip(rows, sweeps.items(), strict=True):
        best = min(points, key=lambda point: point.score)
        values = {name: _values(points, name) for name in best.values}
        names = sorted(values, key=lambda name: -len(values[name]))
        shown = [name for name in names[:2] if len(values[name]) > 1]
        fixed = [name for name in names if name not in shown]
        points = [p for p in points if all(p.values[name] == best.values[name] for name in fixed)]
        draw = _curve if len(shown) == 1 else _heat_map
        panels = row.subplots(1, len(measures), squeeze=False)[0]
        for axes, measure in zip(panels, measures, strict=True):
            draw(axes, points, best, {name: values[name] for name in shown}, measure)
            axes.set_title(_TITLES[measure])
        settings = ", ".join(f"{name} = {value}" for name, value in best.values.items())
        row.suptitle(f"{literal(label)}: best (★) at {literal(settings)}", fontsize=10)
    return figure


def _values(points: list[Point], name: str) -> list[Any]:
    values = list({repr(point.values[name]): point.values[name] for point in points}.values())
    return sorted(values) if _are_numbers(values) else values


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _curve(
    axes: Any, points: list[Point], best: Point, values: dict[str, list[Any]], measure: str
) -> None:
    ((name, own),) = values.items()
    points = sorted(points, key=lambda point: own.index(point.values[name]))
    is_numeric = _are_numbers(own)
    x = [p.values[name] if is_numeric else own.index(p.values[name]) for p in points]
    y = [getattr(point, measure) for point in points]
    bars = [point.half_width for point in points] if measure == "gap" else None
    axes.errorbar(x, y, bars, fmt="o-" if is_numeric else "o", color=BLUE, markersize=3, capsize=2)
    place = next(k for k, point in enumerate(points) if point is best)
    axes.plot(x[place], y[place], "*", color=VERMILION, markersize=12, zorder=3)
    if not is_numeric:
        _ticks(axes.xaxis, own)
    elif own[0] > 0 and own[-1] > 20 * own[0] and own[-1] - own[-2] > 2 * (own[1] - own[0]):
        axes.set_xscale("log")
    if measure == "exponent":
        axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set_xlabel(literal(name) + (" (bars: 95% intervals)" if bars else ""))


def _heat_map(
    axes: Any, points: list[Point], best: Point, values: dict[str, list[Any]], measure: str
) -> None:
    (across, columns), (up, rows) = values.items()
    cells = np.full((len(rows), len(columns)), np.nan)
    for point in points:
        place = rows.index(point.values[up]), columns.index(point.values[across])
        cells[place] = getattr(point, measure)
    finite = cells[np.isfinite(cells)]
    limit = float(np.abs(finite).max(initial=0.2))
    colours: dict[str, Any] = {
        # A few very bad points would otherwise leave all the good ones in one colour.
        "gap": {"cmap": "viridis_r", "norm": "asinh" if len(finite) else None},
        "valid": {"cmap": "viridis", "vmin": 0, "vmax": 100},
        "exponent": {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit},
    }
    image = axes.imshow(cells, origin="lower", aspect="auto", **colours[measure])
    if cells.size > _MOST_LABELLED_CELLS:
        axes.figure.colorbar(image, ax=axes, format="%g")
    else:
        for (row, column), value in np.ndenumerate(cells):
            is_dark = np.isfinite(value) and np.dot(image.to_rgba(value), (3, 6, 1, 0)) < 5
            text = "–" if np.isnan(value) else f"{value:.{2 if abs(value) < 1 else 3}g}"
            colour = "white" if is_dark else "black"
            axes.text(column, row, text, ha="center", va="center", size=7, color=colour)
    star = columns.index(best.values[across]) + 0.33, rows.index(best.values[up]) + 0.25
    axes.plot(*star, "*", color=VERMILION, markersize=10, markeredgecolor="white", mew=0.5)
    _ticks(axes.xaxis, columns)
    _ticks(axes.yaxis, rows)
    axes.set(xlabel=literal(across), ylabel=literal(up))


def _ticks(axis: Any, values: list[Any]) -> None:
    places = range(0, len(values), math.ceil(len(values) / _MOST_TICKS))
    labels = [literal(str(values[place])) for place in places]
    is_crowded = axis.axis_name == "x" and sum(map(len, labels)) > 40
    axis.set_ticks(places, labels, **({"rotation": 35, "ha": "right"} if is_crowded else {}))
