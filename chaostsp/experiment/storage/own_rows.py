"""Add what our own runs know to rows that come from them.

The rows always decide the results. If they come from a run of ours, which is the folder around a
file or the snapshot in a frame, that run adds what rows cannot hold: the settings, the ladders,
the optima, the exponents and the curves.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from chaostsp.analysis.groups import Axis, Group
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.fingerprint import digest
from chaostsp.core.text import counted, listed
from chaostsp.experiment.storage import snapshot
from chaostsp.tsp.chart import Chart

_LOST_IN_A_FILE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffd]")
"""The characters of a label that writing and reading a CSV file may change."""


class _SourceGroup(NamedTuple):
    """A group of one of our runs, from which some of the rows come. It is their origin."""

    run: TrialTable
    group: Group
    places: Ints
    """For each row, the place of its trial in that group, or -1 if it is not from there."""

    @property
    def rows(self) -> int:
        """The number of rows that come from this group."""
        return int((self.places >= 0).sum())

    def unedited(self, rows: Group) -> Ints:
        """Return the rows that are from this group, and still have their trial's length."""
        own = np.flatnonzero(self.places >= 0)
        stored = self.group.lengths[self.places[own]]
        return own[np.isclose(stored, rows.lengths[own], rtol=1e-8, atol=0, equal_nan=True)]


class OwnRuns:
    """Matches rows with the trials of our runs: by fingerprint, or else by instance and label."""

    def __init__(self, own_run: TrialTable | None, others: list[TrialTable]) -> None:
        """`own_run` is known to belong with the rows, so only its groups are matched by name."""
        self.all = [own_run, *others] if own_run else others
        self._own_run = own_run
        self._by_name: dict[tuple[str, str], list[Group]] = {}
        for group in own_run.groups if own_run else ():
            self._by_name.setdefault((group.instance, group.label), []).append(group)

    @cached_property
    def _by_fingerprint(self) -> dict[int, list[tuple[TrialTable, Group]]]:
        found: dict[int, list[tuple[TrialTable, Group]]] = {}
        for run in self.all:
            for group in run.groups:
                pair = (run, group)
                for fingerprint in snapshot.group_fingerprints(group).tolist():
                    found.setdefault(fingerprint, []).append(pair)
        return found

    def restore(self, table: TrialTable) -> TrialTable:
        """Return the table with the settings, optima and curves that the runs know."""
        if not self.all:
            return table
        origins = [self._origins(group) for group in table.groups]
        instances = _instances(table, origins)
        restored = [_restored(*pair) for pair in zip(table.groups, origins, strict=True)]
        labels: dict[tuple[int, str], str] = {}
        for group, found in zip(restored, origins, strict=True):
            for origin in found:
                labels.setdefault((id(origin.run), origin.group.label), group.label)
        groups = []
        for group, found in zip(restored, origins, strict=True):
            if found:
                group = _relabelled(group, labels, id(found[0].run))
            if known := instances.get(group.instance):
                group = replace(group, optimum=known.group.optimum)
            groups.append(group)
        runs = list({id(origin.run): origin.run for found in origins for origin in found}.values())
        table = replace(
            table,
            groups=groups,
            cities={name: one.run.cities[one.group.instance] for name, one in instances.items()},
            load_chart=partial(_chart, instances),
            caveats=_edits(table, origins),
        )
        if any(group.is_imported for group in groups):
            return table
        return replace(
            table,
            name=" and ".join(dict.fromkeys(run.name for run in runs)),
            description=runs[0].description if len(runs) == 1 else "",
        )

    def _origins(self, group: Group) -> list[_SourceGroup]:
        """Return the groups that hold the trials of these rows, if every row is in one."""
        trials = snapshot.group_fingerprints(group)
        run = self._own_run
        same_label = self._by_name.get((group.instance, group.label), [])
        namesake = next((other for other in same_label if _is_at(group, other.point)), None)
        if run and namesake:
            named = _SourceGroup(
                run, namesake, _places(trials, snapshot.group_fingerprints(namesake))
            )
            if named.rows == len(group.lengths):
                return [named]
        origins = []
        unplaced = np.ones(len(trials), dtype=bool)
        while unplaced.any() and (pairs := self._by_fingerprint.get(trials[unplaced.argmax()])):
            candidates = [
                _SourceGroup(one, other, _places(trials, snapshot.group_fingerprints(other)))
                for one, other in pairs
            ]
            origins.append(max(candidates, key=partial(_likeness, group)))
            unplaced &= origins[-1].places < 0
        if origins:
            return [] if unplaced.any() else origins
        if run and namesake and (not len(trials) or _has_seeds_of(group, namesake)):
            named = _SourceGroup(
                run, namesake, _places(group.trial_numbers, namesake.trial_numbers)
            )
            is_same = np.isin(np.arange(len(group.lengths)), named.unedited(group))
            return [named._replace(places=np.where(is_same, named.places, -1))]
        return []


def _places(wanted: Ints, held: Ints) -> Ints:
    """Return the place of each wanted value among those held, or -1."""
    places = dict(zip(held.tolist(), range(len(held)), strict=True))
    return np.array([places.get(value, -1) for value in wanted.tolist()], dtype=np.int64)


def _likeness(group: Group, origin: _SourceGroup) -> tuple[int, ...]:
    """Return a sort key: the more rows and names an origin shares with the group, the higher."""
    other = origin.group
    same = (other.instance == group.instance, other.label == group.label)
    return (origin.rows, *same, _is_at(group, other.point))


def _has_seeds_of(group: Group, other: Group) -> bool:
    """Return whether the group's first seed is among the other's, to about four digits.

    A spreadsheet may have rounded the seeds.
    """
    assert group.seeds is not None
    assert other.seeds is not None
    return bool(np.isclose(other.seeds, group.seeds[0], rtol=1e-4, atol=0).any())


def _is_at(group: Group, point: Mapping[str, Any]) -> bool:
    """Return whether the group's swept values, which are text, spell this sweep point."""

    def spelling(value: Any) -> object:
        with suppress(ValueError):
            return float(str(value).replace(",", "."))
        return str(value).casefold()

    names = group.point.keys() | point.keys()
    return all(spelling(group.point.get(name)) == spelling(point.get(name)) for name in names)


def _instances(table: TrialTable, origins: list[list[_SourceGroup]]) -> dict[str, _SourceGroup]:
    """Return an origin for each instance that has one. Refuse two instances of the same name."""
    found: dict[str, _SourceGroup] = {}
    checked = set()
    for group, own in zip(table.groups, origins, strict=True):
        for origin in own:
            first = found.setdefault(group.instance, origin)
            source = (group.instance, id(origin.run), origin.group.instance)
            if source not in checked and first is not origin:
                optima = {first.group.optimum, origin.group.optimum} - {None}
                charts = [one.run.chart(one.group.instance) for one in (first, origin)]
                if len(optima) > 1 or charts[0] != charts[1]:
                    raise InputError(
                        f"its rows on {group.instance} are of two instances, which differ in their "
                        "cities or their optimum. Give them different names."
                    )
                if first.group.optimum is None:
                    found[group.instance] = origin
            checked.add(source)
    return found


def _edits(table: TrialTable, origins: list[list[_SourceGroup]]) -> list[str]:
    """Return a sentence about any trials whose lengths are not the stored ones."""
    edited = {
        group: count
        for group, found in zip(table.groups, origins, strict=True)
        if (count := sum(one.rows - len(one.unedited(group)) for one in found))
    }
    if not edited:
        return []
    arms = listed(list(dict.fromkeys(repr(group.arm) for group in edited)))
    return [
        f"The length is not that of the stored tour in {counted(sum(edited.values()), 'trial')} of "
        f"{arms}. The lengths were used as given, and no curves are drawn where they differ."
    ]


def _chart(instances: Mapping[str, _SourceGroup], name: str) -> Chart | None:
    origin = instances.get(name)
    return origin.run.chart(origin.group.instance) if origin else None


def _restored(group: Group, origins: list[_SourceGroup]) -> Group:
    """Return the group with the settings on which its origins agree, and its trials' curves."""
    if not origins:
        return group
    first, *others = (snapshot.settings_of(origin.group) for origin in origins)
    settings = {
        name: value for name, value in first.items() if all(o[name] == value for o in others)
    }
    origin = origins[0].group
    is_whole = not others and np.array_equal(group.lengths, origin.lengths, equal_nan=True)
    key = origin.key if is_whole else digest(origin.key, group.lengths.tobytes())
    is_same_label = _LOST_IN_A_FILE.sub("", group.label) == _LOST_IN_A_FILE.sub("", origin.label)
    settings |= {
        "instance": group.instance,
        "label": origin.label if is_same_label else group.label,
        "point": origin.point if _is_at(group, origin.point) else group.point,
        "is_mean": group.is_mean,
        "planned": origin.planned if is_whole else None,
        "needs_equal_work": any(one.group.seconds or one.group.max_evaluations for one in origins)
        and not {"seconds", "max_evaluations"} <= settings.keys(),
        "key": key,
    }
    if group.times is not None and origin.times is not None and origins[0].rows == len(group.times):
        stored_times = origin.times[origins[0].places]  # The rows have only seven decimals.
        is_same = np.abs(stored_times - group.times) < 1e-7
        settings["times"] = np.where(is_same, stored_times, group.times)
    # A trial whose length was edited no longer has its curve.
    numbers = []
    for one in origins:
        rows = one.unedited(group)
        stored = one.group.trial_numbers[one.places[rows]].tolist()
        numbers.append(dict(zip(stored, group.trial_numbers[rows].tolist(), strict=True)))
    if sum(map(len, numbers)) >= len(group.lengths):
        settings["load_curves"] = partial(_curves, origins, numbers)
    return replace(group, **settings)


def _curves(
    origins: Sequence[_SourceGroup], numbers: Sequence[dict[int, int]], axis: Axis
) -> Iterator[tuple[int, Floats]]:
    for origin, own in zip(origins, numbers, strict=True):
        for number, curve in origin.group.numbered_curves(axis):
            if number in own:
                yield own[number], curve


def _relabelled(group: Group, labels: Mapping[tuple[int, str], str], run: int) -> Group:
    """Make the group's ladder and control follow the labels that the user has changed."""
    ladder = {rung: labels.get((run, label), label) for rung, label in group.ladder.items()}
    control = group.control and labels.get((run, group.control), group.control)
    if len({group.label, *ladder.values()}) <= len(ladder):  # Some rungs were merged.
        return replace(group, ladder={}, control=None)
    return replace(group, ladder=ladder, control=None if control == group.label else control)
