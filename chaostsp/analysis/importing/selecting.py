"""Choose what to show: keep only some rows or arms, and join the trials of several tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chaostsp.analysis.groups import Group
from chaostsp.analysis.importing.grid import Column, Grid, name_key
from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.analysis.importing.roles import find_column
from chaostsp.analysis.trials import TrialTable
from chaostsp.chaos.controls import LADDERS
from chaostsp.core.arrays import Flags
from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.text import listed
from chaostsp.tsp.chart import Chart
from chaostsp.tsp.loading import known_name
from chaostsp.tsp.readers.cells import parse_number

Only = Mapping[str, Sequence[str]]


def keep_rows(grid: Grid, only: Only) -> None:
    """Keep the rows that have the wanted cells. Arms and instances are left to `keep_groups`."""
    for name, values in only.items():
        if name in ("arm", "instance"):
            continue
        if (column := find_column(grid, name)) is None:
            raise UnclearTable(f"it has no column {name!r} to choose rows by.", Options())
        kept = np.any([_rows_with(column, value) for value in values], axis=0)
        grid.account.append(f"Only the rows with {name} = {listed(list(values))} were read.")
        grid.keep(kept)


def _rows_with(column: Column, value: str) -> Flags:
    """Return the rows that have this cell. Among steps, `last` is the end of each search."""
    rows = column.where(partial(_spells, value))
    if not rows.any() and value == "last" and column.holds_numbers:
        steps = column.numbers()
        numbered = np.flatnonzero(~np.isnan(steps))
        rows[numbered[np.append(np.diff(steps[numbered]) < 0, True)[: len(numbered)]]] = True
    if not rows.any():
        cells = [column.texts[code] for code in np.unique(column.codes)[:30].tolist()]
        raise InputError(f"no row has {column.title} = {value!r}. {suggestion(value, cells)}")
    return rows


def _spells(value: str, cell: object) -> bool:
    """Return whether a value is this name or number, however each of them is written."""
    text = str(cell)
    number = parse_number(value)
    is_same_number = number is not None and number in (parse_number(text), parse_number(text, ","))
    return is_same_number or name_key(text) == name_key(value)


def keep_groups(table: TrialTable, only: Only) -> TrialTable:
    """Return the table with only some arms, instances or values of a swept parameter."""
    groups = table.groups
    for name, values in only.items():
        names = {group: _names_of(group, name) for group in groups}
        if not any(names.values()):
            choices = ["arm", "instance", *(key for group in groups for key in group.point)]
            raise InputError(f"{table.name} has no column {name!r}. {suggestion(name, choices)}")
        known = list(dict.fromkeys(text for texts in names.values() for text in texts))
        wanted = set()
        for value in values:
            spelling = (known_name(value) or value) if name == "instance" else value
            found = (
                [value] if value in known else [text for text in known if _spells(spelling, text)]
            )
            if not found:
                raise InputError(
                    f"{table.name} has no {name} {value!r}. {suggestion(value, known)}"
                )
            wanted.update(found)
        groups = [group for group in groups if not names[group] or wanted & set(names[group])]
    if len(groups) == len(table.groups):
        return table
    chosen = "; ".join(f"{name} = {listed(list(values))}" for name, values in only.items())
    selection = (
        f"Only some results are shown ({chosen}), and the tests are corrected for these alone."
    )
    return replace(table, groups=groups, selection=selection)


def _names_of(group: Group, column: str) -> list[str]:
    names = {"arm": [group.label, group.arm], "label": [group.label], "instance": [group.instance]}
    names["algorithm"] = [group.algorithm or group.label]
    return names.get(column) or ([str(group.point[column])] if column in group.point else [])


def join(tables: Sequence[TrialTable]) -> TrialTable:
    """Return one table with all the trials. Those of the same arm and instance are pooled."""
    found: dict[tuple[str, str], Group] = {}
    caveats = [f"{table.source}: {caveat}" for table in tables for caveat in table.caveats]
    pooled: dict[str, None] = {}
    for group in (group for table in tables for group in table.groups):
        if earlier := found.get((group.instance, group.arm)):
            pooled[group.arm] = None
            group = _pooled(earlier, group)
        found[group.instance, group.arm] = group
    if pooled:
        caveats.append(
            f"Several files hold trials of {listed(list(pooled))} on one instance. They were "
            "pooled, unless one file only repeats the trials of another."
        )
    optima = {g.instance: g.optimum for g in reversed(found.values()) if g.optimum is not None}
    if any(group.optimum not in (None, optima.get(group.instance)) for group in found.values()):
        raise InputError("the files give one instance different optima, so they cannot be joined")
    account = [f"{table.source}: {' '.join(table.account)}" for table in tables if table.account]
    groups = [replace(group, optimum=optima.get(group.instance)) for group in found.values()]
    return TrialTable(
        name=listed([table.name for table in tables], most=3).replace(", ", " and "),
        groups=with_ladders(groups, account, []),
        complete=all(table.complete for table in tables),
        cities={name: size for table in tables for name, size in table.cities.items()},
        load_chart=partial(_first_chart, tables),
        source=listed([table.source or table.name for table in tables]),
        account=account,
        caveats=caveats,
        assumptions=list(dict.fromkeys(text for table in tables for text in table.assumptions)),
    )


def _first_chart(tables: Sequence[TrialTable], name: str) -> Chart | None:
    return next(filter(None, (t.chart(name) for t in tables if name in t.cities)), None)


def _pooled(first: Group, second: Group) -> Group:
    if first.is_mean or second.is_mean:
        raise InputError(f"two files give the mean of {first.arm} on {first.instance}. Keep one.")
    known = set(zip(first.trial_numbers.tolist(), map(repr, first.lengths.tolist()), strict=True))
    pairs = zip(second.trial_numbers.tolist(), map(repr, second.lengths.tolist()), strict=True)
    is_copy = all(pair in known for pair in pairs)
    if is_copy and len(second.lengths) > 1:
        return first
    arrays: dict[str, Any] = {}
    for name in ("lengths", "times", "evaluations"):
        parts = [getattr(group, name) for group in (first, second)]
        if all(part is not None for part in parts):
            arrays[name] = np.concatenate(parts)
    return Group(
        first.instance,
        first.label,
        optimum=first.optimum,
        point=first.point,
        is_imported=True,
        **arrays,
    )


def with_ladders(groups: list[Group], account: list[str], caveats: list[str]) -> list[Group]:
    """Give an arm `mine` the ladder that labels such as `mine, uniform` show, and say so."""
    labels = dict.fromkeys(group.label for group in groups)
    rungs: dict[str, dict[str, str]] = {}
    for label in labels:
        arm, _, rung = label.rpartition(",")
        if arm.strip() in labels:
            rungs.setdefault(arm.strip(), {})[rung.strip().casefold()] = label
    known = {group.label for group in groups if group.ladder}
    ladders = {}
    for arm in (arm for arm in rungs if arm not in known):
        for order in (order for order in LADDERS.values() if rungs[arm].keys() & set(order)):
            needed = order[: max(k + 1 for k, rung in enumerate(order) if rung in rungs[arm])]
            if missing := [f"`{arm}, {rung}`" for rung in needed if rung not in rungs[arm]]:
                caveats.append(f"The controls of {arm} make no ladder without {listed(missing)}.")
            else:
                ladders[arm] = {rung: rungs[arm][rung] for rung in needed}
                account.append(f"The controls of {arm} are {', '.join(needed)}.")
    return [
        replace(group, ladder=ladder, control=next(iter(ladder.values())))
        if (ladder := ladders.get(group.label))
        else group
        for group in groups
    ]
