"""Choose the figures that a table of trials can show, prepare their data, and draw box plots."""

import warnings
from collections.abc import Callable
from functools import cached_property

from matplotlib.figure import Figure

from chaostsp.analysis.curves import check_target, choose_target, cost_axis, curves_of
from chaostsp.analysis.groups import Group
from chaostsp.analysis.pairs import rungs_of
from chaostsp.analysis.ranking import Ranking, rankings
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputWarning
from chaostsp.core.text import counted
from chaostsp.reporting.figures.convergence import Panel, convergence, time_to_target
from chaostsp.reporting.figures.critical_difference import critical_difference_diagram
from chaostsp.reporting.figures.style import (
    GREY,
    Families,
    family_colour,
    literal,
    panels,
    styled,
    warn_of_missing_glyphs,
)
from chaostsp.reporting.figures.sweep import sweep_figure, sweeps_of
from chaostsp.reporting.figures.tour import best_tours, city_labels
from chaostsp.reporting.run.table import seconds_name

Drawing = Callable[[], Figure]

_MAX_INSTANCES = 24
_MAX_ARMS = 60


def run_figures(table: TrialTable, target: float | None = None) -> dict[str, Figure]:
    """Draw a table of trials.

    Args:
        table: The trials.
        target: The gap in per cent that `time-to-target` draws the time to reach. By default it is
            the least round gap that half of all the tours reach.

    Returns:
        The figure `spread`, and those of `tours`, `convergence`, `time-to-target`,
        `critical-difference` and `sweep` for which the table has the data.

    Example:
        >>> run_figures(table, target=1)["convergence"].savefig("convergence.pdf")
    """
    drawings = RunDrawings(table, target).all()
    with styled():
        return {name: draw() for name, draw in drawings.items()}


class RunDrawings:
    """Functions that each draw one figure. A figure whose data the table lacks is left out."""

    def __init__(self, table: TrialTable, target: float | None = None) -> None:
        check_target(target)
        self._table = table
        self._asked_target = target
        if target is not None and not any(group.load_curves for group in table.groups):
            message = (
                f"the target is not used: {table.name} has only final lengths, and the time to "
                "reach a target needs the curves of a run"
            )
            warnings.warn(message, InputWarning, stacklevel=1)
        self._groups = {name: groups[:_MAX_ARMS] for name, groups in table.by_instance.items()}
        self._shown = dict(list(self._groups.items())[:_MAX_INSTANCES])
        if self._shown != table.by_instance:
            message = f"drawing only the first {_MAX_INSTANCES} instances and {_MAX_ARMS} arms"
            warnings.warn(message, InputWarning, stacklevel=1)
        self._charts = {
            name: chart
            for name, groups in self._shown.items()
            if any(group.load_tour for group in groups) and (chart := table.chart(name))
        }
        cities = [label for chart in self._charts.values() for label in city_labels(chart)]
        warn_of_missing_glyphs([*(group.arm for group in table.groups), *self._shown, *cities])

    def all(self) -> dict[str, Drawing]:
        """Return every figure by name. Convergence figures start with a panel of all instances."""
        chosen = [*self._overall, *self._instance_panels[:_MAX_INSTANCES]]
        return (
            self._tours() | self._spread() | self._over_cost(chosen) | self._ranks() | self._sweep()
        )

    def overview(self) -> dict[str, Drawing]:
        """Return the figures that show all the instances at once."""
        return self._sweep() | self._ranks() | self._over_cost(self._overall)

    def details(self) -> dict[str, Drawing]:
        """Return the figures that have a panel for each instance."""
        chosen = self._instance_panels[:_MAX_INSTANCES]
        return self._over_cost(chosen) | self._spread() | self._tours()

    def _sweep(self) -> dict[str, Drawing]:
        sweeps = sweeps_of(self._table)
        return {"sweep": lambda: sweep_figure(sweeps)} if sweeps else {}

    def _tours(self) -> dict[str, Drawing]:
        return {"tours": lambda: best_tours(self._charts, self._shown)} if self._charts else {}

    def _spread(self) -> dict[str, Drawing]:
        return {"spread": lambda: _box_plots(self._shown, self._families)}

    def _over_cost(self, chosen: list[Panel]) -> dict[str, Drawing]:
        if not chosen:
            return {}
        return {
            "convergence": lambda: convergence(chosen, self._families),
            "time-to-target": lambda: time_to_target(chosen, self._families, self._target),
        }

    def _ranks(self) -> dict[str, Drawing]:
        if not self._rankings:
            return {}
        return {"critical-difference": lambda: critical_difference_diagram(self._rankings)}

    @cached_property
    def _families(self) -> Families:
        """Each rung has the colour of its arm, and its own dashes. Other arms differ in both."""
        places: dict[str, tuple[str, int]] = {}
        for groups in self._groups.values():
            for group in groups:
                for rung, control in enumerate(rungs_of(group, groups).values(), start=1):
                    places.setdefault(control.arm, (group.arm, rung))
        arms = dict.fromkeys(group.arm for group in self._table.groups)
        colours = {arm: k for k, arm in enumerate(arm for arm in arms if arm not in places)}
        families = {arm: (colour, 0 if places else colour) for arm, colour in colours.items()}
        return families | {arm: (colours.get(own, 0), rung) for arm, (own, rung) in places.items()}

    @cached_property
    def _rankings(self) -> list[Ranking]:
        ranked = rankings(self._table, all_pairs=True)
        return [ranking for ranking in ranked if len(ranking.standings) <= _MAX_ARMS]

    @cached_property
    def _instance_panels(self) -> list[Panel]:
        """A panel for each instance whose trials have curves."""
        axis = cost_axis(self._table)
        cost = seconds_name(self._table) if axis == "seconds" else axis
        chosen = []
        for instance, groups in self._groups.items():
            reference = self._table.references[instance]
            arms = {g.arm: [curves_of(g, reference, axis)] for g in groups if g.load_curves}
            if arms:
                gaps_to = "the optimum" if reference.is_optimum else "the run's best"
                chosen.append(Panel(instance, arms, gaps_to, cost))
        return chosen

    @cached_property
    def _overall(self) -> list[Panel]:
        """One panel of the instances that every arm has, or none if those are fewer than two."""
        arms = dict.fromkeys(arm for panel in self._instance_panels for arm in panel.arms)
        common = [panel for panel in self._instance_panels if panel.arms.keys() == arms.keys()]
        if len(common) < 2:
            return []
        kinds = {panel.gaps_to for panel in common}
        return [
            Panel(
                title=f"mean of {len(common)} instances",
                arms={arm: [panel.arms[arm][0] for panel in common] for arm in arms},
                gaps_to=kinds.pop() if len(kinds) == 1 else "optimum or run's best",
                cost=common[0].cost,
            )
        ]

    @cached_property
    def _target(self) -> float:
        all_curves = (arm[0] for panel in self._instance_panels for arm in panel.arms.values())
        return choose_target(self._asked_target, all_curves)


def _box_plots(by_instance: dict[str, list[Group]], families: Families) -> Figure:
    """Draw a panel of box plots for each instance. A single length or mean is a dot."""
    most_arms = max(map(len, by_instance.values()))
    longest = max(len(label) for groups in by_instance.values() for label in _labels(groups)[1])
    width = max(5.6, 3.2 + 0.07 * longest)
    figure, all_axes = panels(len(by_instance), width, 1.0 + 0.25 * most_arms, across=2)
    for axes, (instance, groups) in zip(all_axes, by_instance.items(), strict=True):
        drawn = axes.boxplot(
            [group.tours if len(group.tours) > 1 else [] for group in groups],
            orientation="horizontal",
            widths=0.6,
            medianprops={"linewidth": 2},
            flierprops={"marker": ".", "markersize": 3},
        )
        for place, group in enumerate(groups, start=1):
            colour = family_colour(families[group.arm][0])
            for part in ("boxes", "medians"):
                drawn[part][place - 1].set_color(colour)
            if len(group.tours) == 1:
                axes.plot(group.tours, [place], "o", color=colour, markersize=5)
        length = "mean tour length" if all(group.is_mean for group in groups) else "tour length"
        shared, labels = _labels(groups)
        axes.set(yticklabels=labels, title=literal(instance) + shared, xlabel=length)
        axes.locator_params(axis="x", nbins=5)
        axes.invert_yaxis()
        optimum = groups[0].optimum
        if optimum is not None:
            axes.axvline(optimum, color=GREY, linestyle="-.", linewidth=0.8)
            axes.set_xlabel(f"{length} (the grey line is the optimum)")
    return figure


def _labels(groups: list[Group]) -> tuple[str, list[str]]:
    """Return the end of the title, and each arm's label.

    The number of trials goes into the title if all arms have the same, and otherwise into the
    labels.
    """
    counts = [_trials(group) for group in groups]
    if len(set(counts)) == 1:
        return counts[0], [literal(group.arm) for group in groups]
    return "", [literal(group.arm) + count for group, count in zip(groups, counts, strict=True)]


def _trials(group: Group) -> str:
    if group.is_mean:
        return ""
    with_tour = f"{len(group.tours):,} of " if len(group.tours) < len(group.lengths) else ""
    return f", {with_tour}{counted(len(group.lengths), 'trial')}"
