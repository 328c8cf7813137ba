"""Read the trials in a CSV file or a DataFrame, and add what our own runs know about them.

The rows always decide the results. If they come from a run of ours, which is the folder around a
file or the snapshot in a frame, that run adds what rows cannot hold: the settings, the ladders,
the optima, the exponents and the curves.
"""

import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chaostsp.analysis.groups import Axis, Group
from chaostsp.analysis.importing.forms import EXAMPLE, TITLES
from chaostsp.analysis.importing.grid import Grid, read_file, read_frame
from chaostsp.analysis.importing.reader import TrialReader
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError, InputWarning, suggestion
from chaostsp.core.files import read_text, write_text
from chaostsp.core.fingerprint import digest
from chaostsp.core.limits import MAX_RESULTS_BYTES
from chaostsp.core.text import counted, listed, printable
from chaostsp.experiment.storage import snapshot
from chaostsp.experiment.storage.export import TRIALS
from chaostsp.experiment.storage.manifest import MANIFEST
from chaostsp.experiment.storage.results import interpreted, open_run, read_run
from chaostsp.experiment.storage.store import STORE
from chaostsp.tsp.chart import Chart
from chaostsp.tsp.loading import METRIC_CHOICES

_LOST_IN_A_FILE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufffd]")
"""The characters of a label that writing and reading a CSV file may change."""
_SOURCE = "source.txt"
"""The file in a folder of reports that says which CSV file they are about."""

Say = Callable[[str], None]
"""A function that tells the user how the rows were understood."""


def open_file(
    path: Path, out: Path, metric: str | None, say: Say, to_write: bool = False
) -> TrialTable:
    """Read the trials in a CSV file.

    A run's own `trials.csv` gives that very run, unless its rows were changed. The reports of any
    other file belong in `<out>/imported/<name>`, where they cannot overwrite those of a run.
    With `to_write` that folder is reserved, and another file of that name gets `<name>-2`.
    """
    _check_metric(metric)
    in_a_run = all((path.parent / name).is_file() for name in (MANIFEST, STORE))
    is_export = in_a_run and path.name == TRIALS and path.is_file()
    if is_export and path.stat().st_size > MAX_RESULTS_BYTES:
        message = f"{path} is too large to read, so the stored trials of its run are used"
        warnings.warn(message, InputWarning, stacklevel=1)
        return open_run(path.parent)
    grid = read_file(path, MAX_RESULTS_BYTES, TITLES, EXAMPLE)
    run = read_run(path.parent) if in_a_run else None
    name = Path(path.name.removesuffix(".gz")).stem.strip(". ") or "results"
    table = _read(grid, name, str(path), metric, run, [])
    if is_export and run and _is_whole(table, run):
        table = run
    else:
        stem = Path(f"{run.name}-{name}" if run else name).name
        folder = _report_folder(out / "imported", stem, path, to_write)
        table = replace(table, name=name, folder=folder)
    _announce(table, str(path), say)
    return table


def _report_folder(parent: Path, stem: str, file: Path, reserve: bool) -> Path:
    """Return the folder that holds this file's reports, or else the first one that is free."""
    # A pipe's real name differs each time. The URI can hold any bytes that a name may have.
    address = (file.resolve() if file.is_file() else file.absolute()).as_uri() + "\n"
    folder, number = parent / stem, 1
    while os.path.isfile(folder / _SOURCE):  # noqa: PTH113 (the name may be too long)
        if read_text(folder / _SOURCE, MAX_RESULTS_BYTES) == address:
            return folder
        number += 1
        folder = parent / f"{stem}-{number}"
    if reserve:
        write_text(folder / _SOURCE, address)
    return folder


def open_frame(frame: Any, metric: str | None, say: Say) -> TrialTable:
    """Read the trials in a DataFrame. It may be from `run_config`, changed in any way, or not."""
    _check_metric(metric)
    source = "the DataFrame"
    try:
        grid = read_frame(frame)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    own = frame.attrs.get(snapshot.SNAPSHOT)
    others = [text for text in _snapshots_of(grid) if text != own]
    runs = [run for text in others if (run := snapshot.open_snapshot(text))]
    if own is None and isinstance(frame.attrs.get("run"), str):  # a frame that 0.2.0 pickled
        with suppress(InputError):
            runs.append(read_run(Path(frame.attrs["run"])))
    run = snapshot.open_snapshot(own) if isinstance(own, str) else None
    table = _read(grid, "results", source, metric, run, runs)
    _announce(table, source, say)
    return table


def _check_metric(metric: object) -> None:
    if metric is not None and metric not in METRIC_CHOICES:
        raise InputError(f"unknown metric {metric!r}. {suggestion(str(metric), METRIC_CHOICES)}")


def _snapshots_of(grid: Grid) -> list[str]:
    """Return the snapshots remembered in this process that hold any of the grid's trials."""
    columns = {column.title: column for column in grid.columns}
    if not (snapshot.has_snapshots() and columns.keys() >= {"seed", "seconds"}):
        return []
    trials = snapshot.fingerprints(columns["seed"].numbers(), columns["seconds"].numbers())
    return snapshot.remembered_snapshots(trials)


def _read(
    grid: Grid,
    name: str,
    source: str,
    metric: str | None,
    own_run: TrialTable | None,
    other_runs: list[TrialTable],
) -> TrialTable:
    runs = _Runs(own_run, other_runs)
    try:
        reader = TrialReader(grid, name, runs.all)
        table = reader.finish(runs.restore(reader.table), metric)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    is_our_frame = not grid.delimiter and not any(group.is_imported for group in table.groups)
    source = Path(source).name
    account = () if is_our_frame else table.account
    return replace(
        table, groups=list(map(interpreted, table.groups)), source=source, account=account
    )


def _announce(table: TrialTable, source: str, say: Say) -> None:
    if table.account:
        say(printable("\n  ".join([f"{source}:", *table.account])))
    for sentence in table.warnings():
        warnings.warn(f"{source}: {sentence}", InputWarning, stacklevel=1)


def _is_whole(table: TrialTable, run: TrialTable) -> bool:
    """Return whether the rows are all the trials of the run, as they were stored."""

    def identities(groups: list[Group]) -> list[tuple[str, str, str]]:
        return sorted((g.instance, g.arm, g.key) for g in groups if len(g.lengths))

    return identities(table.groups) == identities(run.groups)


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


class _Runs:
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
