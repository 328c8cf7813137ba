"""Choose which arms are compared with which, and the margin within which they are equivalent."""

import itertools
import math
from collections.abc import Iterable, Iterator
from numbers import Real

from chaostsp.analysis.groups import Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError, suggestion

DEFAULT_MARGIN = 0.5
"""The margin of equivalence where none is given, in per cent of length."""


def margin_between(first: Group, second: Group, asked: float | None) -> float:
    """Return the margin that was asked for, or else the config's for either arm, or the default."""
    if asked is None:
        return first.margin or second.margin or DEFAULT_MARGIN
    if isinstance(asked, bool) or not isinstance(asked, Real) or not 0 < asked < math.inf:
        raise InputError(f"the margin is a per cent of length above 0, as in 0.5, not {asked!r}")
    return asked


def rungs_of(group: Group, neighbours: Iterable[Group]) -> dict[str, Group]:
    """Find the controls that `controls: auto` gave a group, at the group's own sweep point.

    Args:
        group: Any group.
        neighbours: The groups on the same instance.

    Returns:
        The group of each rung that was found, by the rung's name, from plain randomness up.
    """
    names = {label: rung for rung, label in group.ladder.items()}
    found: dict[str, Group] = {}
    for other in neighbours:
        rung = names.get(other.label)
        if rung is not None and _at_same_point(group, rung, other):
            found.setdefault(rung, other)
    return {rung: found[rung] for rung in group.ladder if rung in found}


def _at_same_point(group: Group, rung: str, control: Group) -> bool:
    """Return whether a control is at the group's sweep point.

    Where the arm sweeps a source such as `tent`, the control has its replacement, such as
    `iaaft(tent)`.
    """
    for name in group.point.keys() & control.point.keys():
        own = group.point[name]
        stand_in = "uniform" if rung == "uniform" and own is not None else f"{rung}({own})"
        if repr(control.point[name]) not in (repr(own), repr(stand_in)):
            return False
    return True


class Pairing:
    """The rule that says which pairs of arms are compared.

    With a baseline, every other arm is compared with it. Otherwise each arm that declares controls
    is compared with them, and with every arm that neither has nor is a control. If no arm declares
    any, every arm is compared with every other.
    """

    def __init__(self, table: TrialTable, baseline: str | None = None) -> None:
        names = dict.fromkeys(name for group in table.groups for name in (group.label, group.arm))
        if baseline is not None and baseline not in names:
            remedy = suggestion(str(baseline), list(names))
            raise InputError(f"{table.name} has no arm {baseline!r}. {remedy}")
        self._baseline = baseline
        self._controlled: set[str] = set()
        self._controls: set[str | None] = set()
        self._swept: dict[tuple[str, str], set[str]] = {}
        for group in table.groups:
            controls = {group.control, *group.ladder.values()} & names.keys()
            if controls and group.control:  # Rungs that were written by hand leave no pair out.
                self._controlled.add(group.label)
                self._controls |= controls
            for name, value in group.point.items():
                self._swept.setdefault((group.label, name), set()).add(repr(value))

    def pairs(self, groups: list[Group]) -> Iterator[tuple[Group, Group]]:
        """Yield the pairs among the groups of one instance."""
        if self._baseline is not None:
            baselines = [group for group in groups if self._baseline in (group.label, group.arm)]
            others = [group for group in groups if group not in baselines]
            return (pair for pair in itertools.product(others, baselines) if self._meet(*pair))
        if self._controlled:
            controlled = [group for group in groups if group.label in self._controlled]
            return ((group, other) for group in controlled for other in self._rivals(group, groups))
        return (pair for pair in itertools.combinations(groups, 2) if self._meet(*pair))

    def _rivals(self, group: Group, groups: list[Group]) -> list[Group]:
        """Return the group's rungs, its declared control, and the arms outside any ladder."""
        declared = None if group.control in group.ladder.values() else group.control
        others = [
            other
            for other in groups
            if other.label == declared
            or (other.label not in self._controlled and other.label not in self._controls)
        ]
        rungs = rungs_of(group, groups).values()
        return [*rungs, *(other for other in others if self._meet(group, other))]

    def _meet(self, first: Group, second: Group) -> bool:
        """Return whether two groups are compared.

        Two arms that sweep a parameter over the same values are compared only where its values are
        equal.
        """
        if first.label == second.label or second.arm == self._baseline:
            return True
        return not any(
            first.point[name] != second.point[name]
            and self._swept[first.label, name] & self._swept[second.label, name]
            for name in first.point.keys() & second.point.keys()
        )
