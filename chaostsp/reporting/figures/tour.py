"""Draw tours on their cities."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from chaostsp.core.arrays import Ints
from chaostsp.core.text import format_number
from chaostsp.reporting.figures.style import BLUE, literal, panels, warn_of_missing_glyphs
from chaostsp.tsp.chart import Chart, chart
from chaostsp.tsp.instance import Instance

if TYPE_CHECKING:
    from chaostsp.analysis.groups import Group

_MAX_LABELLED = 50


def solution_figure(instance: Instance, order: Ints) -> Figure:
    """Draw one tour, which is given by the cities' positions in the instance."""
    cities = chart(instance)
    warn_of_missing_glyphs([instance.name, *city_labels(cities)])
    figure, [axes] = panels(1, 6.0, 5.0)
    draw_tour(axes, cities, instance.numbers[order].tolist())
    axes.set_title(literal(f"{instance.name}: length {format_number(instance.length(order))}"))
    return figure


def best_tours(charts: dict[str, Chart], by_instance: "dict[str, list[Group]]") -> Figure:
    """Draw the shortest tour of each instance that has a chart, and name the arm that found it."""
    figure, all_axes = panels(len(charts), 3.8, 3.3)
    for axes, (instance, cities) in zip(all_axes, charts.items(), strict=True):
        groups = [group for group in by_instance[instance] if group.load_tour]
        length = min(group.shortest for group in groups)
        finders = [group for group in groups if group.shortest == length]
        draw_tour(axes, cities, finders[0].best_tour())
        axes.set_title(f"{literal(instance)}: {_outcome(length, finders)}")
    return figure


def city_labels(cities: Chart) -> list[str]:
    """Return the names or numbers that are written beside the cities, if they are few enough."""
    if len(cities.points) > _MAX_LABELLED:
        return []
    return list(cities.names or map(str, cities.numbers))


def _outcome(length: float, finders: "list[Group]") -> str:
    if length == np.inf:
        return "no tour"
    others = f" and {len(finders) - 1} more" if len(finders) > 1 else ""
    return f"{format_number(length)}\n{literal(finders[0].arm)}{others}"


def draw_tour(
    axes: Any, cities: Chart, tour: list[int], colour: str = BLUE, is_small: bool = False
) -> None:
    """Draw a path through the cities with these numbers. A small drawing has no labels."""
    points = np.array(cities.points)
    places = {number: place for place, number in enumerate(cities.numbers)}
    path = points[[places[number] for number in tour + tour[:1]]]
    size = min(4.0, (25 if is_small else 40) / np.sqrt(len(points)))
    axes.plot(*path.T, color=colour, linewidth=min(1.2, size), rasterized=len(points) > 20_000)
    axes.plot(
        *points.T,
        "o",
        color="black",
        markersize=size,
        markeredgewidth=0,
        rasterized=len(points) > 5000,
    )
    for label, point in zip([] if is_small else city_labels(cities), points, strict=False):
        text = axes.annotate(literal(label), point, (3, 3), textcoords="offset points", size=7)
        text.set_bbox({"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.3})
    axes.margins(0.08)
    if cities.kind == "globe":
        stretch = 1 / max(np.cos(np.radians(points[:, 1].mean())), 0.2)
        axes.set(xlabel="longitude", ylabel="latitude")
        axes.set_aspect(stretch, adjustable="datalim")
    elif cities.kind == "plane":
        axes.set(xlabel="x", ylabel="y")
        axes.set_aspect("equal", adjustable="datalim")
    else:
        axes.set(xticks=[], yticks=[], aspect="equal", frame_on=False)
        axes.set_xlabel(
            "There are no coordinates, so the cities\nstand clockwise in the order of the file."
        )
    if is_small:
        axes.set(xticks=[], yticks=[], xlabel="", ylabel="", frame_on=False)
