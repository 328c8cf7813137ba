"""Give imported trials their instances' optima, and check their lengths and tours against them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from chaostsp.analysis.groups import Group
from chaostsp.analysis.importing.forms import LongTable
from chaostsp.analysis.importing.grid import Column, Grid
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.text import counted, format_number, listed, shortened
from chaostsp.tsp.catalogue import bundled_instances, catalogue
from chaostsp.tsp.chart import Chart, chart
from chaostsp.tsp.instance import OPTIMUM_TOLERANCE, Instance
from chaostsp.tsp.loading import load_instance, load_with_optima

_MOST_DECIMALS = 9
_CITIES_AT_A_TIME = 500_000
_CITIES_FOR_A_MATRIX = 2000
_SEPARATORS = bytes(code if code in b"0123456789" else ord(" ") for code in range(256))
"""Turns every byte but a digit into a space."""
_CITY = re.compile(r"(?<![\w.])\d+(?:\.\d*)?(?:e\+?\d+)?", re.IGNORECASE)
_FAULTS = {
    "below": "A length is below the optimum on {} ({}). No tour is that short, so check the "
    "metric, that the way back to the first city was counted, and that it is a length and not a "
    "gap. No trial on such an instance counts as optimal.",
    "invalid": "The tour on {} does not visit each city once ({}). The stated length was used.",
    "differs": "The tour and the length disagree on {} ({}). The stated length was used.",
}
"""The caveat for each fault, with room for its rows and for the first example."""


class InstanceChecks:
    """Checks the results against their instances, and adds its findings to the grid's notes."""

    def __init__(
        self, grid: Grid, results: LongTable, lengths: Floats, on_each: dict[str, Ints]
    ) -> None:
        """`lengths` has an entry for each result, and `on_each` the results on each instance."""
        self._grid = grid
        self._results = results
        self._tours = results.columns.get("tour")
        self._lengths = lengths.copy()
        self._on_each = on_each
        self._disagrees = np.zeros(len(lengths), dtype=bool)
        self._faults: dict[str, list[tuple[Ints, str]]] = {fault: [] for fault in _FAULTS}

    def apply(
        self, table: TrialTable, members: Sequence[Ints], stated: Floats | None, metric: str | None
    ) -> TrialTable:
        """Return the table with the optima, the cities and the tours.

        Args:
            table: The groups. An instance that it lists in `cities` is not looked up by name.
            members: The results of each group.
            stated: The optimum that the file states beside each result, if it has such a column.
            metric: The metric in which the lengths on bundled instances were measured.
        """
        names = [name for name in self._on_each if name not in table.cities]
        instances = self._load(names, metric)
        self._check_lengths(list(instances.values()))
        optima = {name: table.by_instance[name][0].optimum for name in table.cities}
        optima |= self._optima(names, instances, stated)
        for name, optimum in optima.items():
            self._check_optimum(name, optimum)
        for fault, found in self._faults.items():
            if found:
                rows = np.concatenate([rows for rows, _ in found])
                example = min(found, key=lambda pair: int(pair[0][0]))[1]
                example = f"the first: {example}" if len(rows) > 1 else example
                self._grid.caveats.append(_FAULTS[fault].format(self._grid.place(rows), example))

        parsers = {name: partial(_city_numbers, one) for name, one in instances.items()}
        for name in table.cities if self._tours else ():
            if cities := table.chart(name):
                parsers[name] = partial(_stored_tour, sorted(cities.numbers))
        groups = []
        for group, own in zip(table.groups, members, strict=True):
            group = replace(group, lengths=self._lengths[own], optimum=optima.get(group.instance))
            best = own[np.nan_to_num(group.lengths, nan=np.inf).argmin()]
            if self._tours and group.instance in parsers and not self._disagrees[best]:
                group = _with_tours(group, self._tours.take(own), parsers[group.instance])
            groups.append(group)
        sizes = {**table.cities, **{name: one.size for name, one in instances.items()}}
        return replace(
            table, groups=groups, cities=sizes, load_chart=partial(_chart, instances, table)
        )

    def _with_length(self, name: str) -> Ints:
        results = np.sort(self._on_each[name])
        return results[~np.isnan(self._lengths[results])]

    def _flag(self, fault: str, results: Ints, example: str) -> None:
        self._faults[fault].append((self._results.rows[results], example))

    def _load(self, names: list[str], metric: str | None) -> dict[str, Instance]:
        by_metric: dict[str | None, list[str]] = {}
        for name in names:
            is_bundled, own_metric = self._what_own_tours_show(name)
            if is_bundled:
                by_metric.setdefault(metric or own_metric, []).append(name)
            else:
                self._grid.account.append(f"Its tours show that {name} is not the bundled one.")
        instances: dict[str, Instance] = {}
        for chosen, same in by_metric.items():
            loaded = load_with_optima(same, chosen)
            instances |= loaded
            changed = [name for name, instance in loaded.items() if instance.has_points]
            if chosen and changed:
                self._grid.account.append(f"The metric is {chosen} on {listed(changed)}.")
        if metric and not any(instance.has_points for instance in instances.values()):
            self._grid.caveats.append(
                "The metric changes nothing here. It applies to bundled instances that have "
                "coordinates, and not to the trials of a run, which knows its own metric."
            )
        return instances

    def _what_own_tours_show(self, name: str) -> tuple[bool, str | None]:
        """Return whether the name may stand for what it says, and the metric that a config chose.

        Our own files record neither, but a tour that we wrote has the instance's size and length.
        """
        results = self._with_length(name)
        if not (self._results.is_own and len(results) and name in bundled_instances()):
            return True, None
        tour = self._results.columns["tour"].text(results[0])
        for metric in (None, "euclidean", "rounded"):
            instance = load_instance(name, metric)
            (length,) = _measure(instance, [tour])
            if np.isnan(length):
                return not tour, None
            if np.isclose(length, self._lengths[results[0]], 1e-9) or not instance.has_points:
                return True, metric
        return True, None

    def _check_lengths(self, instances: list[Instance]) -> None:
        """Measure the tours again, and look for signs that another metric was used."""
        fractional = []
        measured = 0
        for instance in instances:
            results = self._with_length(instance.name)
            unit = _last_digit(self._lengths[results])
            is_rounded = instance.metric not in ("euclidean", "haversine")
            if is_rounded and unit < 1 and not self._results.are_means:
                fractional.append(instance)
            if self._tours:
                measured += self._check_tours(instance, self._tours, results, unit)
            if instance.optimum is not None and len(results):
                self._restore_optimum(instance.name, instance.optimum, results, unit)
                self._suspect_metric(instance.name, instance.optimum, self._lengths[results].min())
        if measured:
            self._grid.account.append(f"Measured {counted(measured, 'tour')} again.")
        if fractional:
            cause = "Perhaps they are means of several trials, which need the title `mean`."
            if any(instance.has_points for instance in fractional):
                cause = (
                    "They were probably measured with unrounded Euclidean distances, which have "
                    "another optimum. To hold them against that one, give --metric euclidean (in "
                    "Python, metric='euclidean')."
                )
            self._grid.caveats.append(
                f"Some lengths on {listed([one.name for one in fractional])} are fractional, "
                f"though the distances there are whole numbers. {cause}"
            )

    def _check_tours(self, instance: Instance, tours: Column, results: Ints, unit: float) -> int:
        """Flag the tours that are invalid or have another length. Return how many were measured."""
        codes, places = np.unique(tours.codes[results], return_inverse=True)
        texts = [tours.texts[code] for code in codes.tolist()]
        measured = _measure(instance, texts)[places]
        is_given = np.array([any(map(str.isdigit, text)) for text in texts], dtype=bool)[places]
        if len(invalid := results[is_given & np.isnan(measured)]):
            self._flag("invalid", invalid, f"{instance.name} has {instance.size:,} cities")
        stated = self._lengths[results]
        # A length may have been rounded or cut at its last digit.
        differs = np.abs(measured - stated) > np.maximum(0.999 * unit, 1e-7 * np.abs(stated))
        self._disagrees[results] = differs
        if differs.any():
            first = differs.argmax()
            pair = f"{format_number(measured[first])}, not {format_number(stated[first])}"
            self._flag("differs", results[differs], f"a tour of {instance.name} measures {pair}")
        return int((~np.isnan(measured)).sum())

    def _restore_optimum(self, name: str, optimum: float, results: Ints, unit: float) -> None:
        """Replace a rounded optimum, such as 423.74, by the exact one, such as 423.7406."""
        if optimum.is_integer() or not 0 < unit < 1:
            return
        excess = self._lengths[results] - optimum
        rounded = results[(-unit < excess) & (excess <= min(unit / 2, 1e-5 * optimum))]
        if len(rounded):
            self._grid.account.append(
                f"On {name}, {format_number(self._lengths[rounded[0]])} was taken for the optimum "
                f"{optimum:.10g}, written with fewer digits."
            )
            self._lengths[rounded] = optimum

    def _suspect_metric(self, name: str, optimum: float, shortest: float) -> None:
        """Warn if the lengths fit the instance only in another metric.

        Papers often measure att48 as if it were Euclidean, which makes its tours three times as
        long.
        """
        for entry in catalogue():
            if entry["name"] == name and 2 * optimum < float(entry["optimum"]) <= shortest:
                self._grid.caveats.append(
                    f"The lengths on {name} are over twice its optimum. If they are of plain "
                    "Euclidean distances, give --metric rounded, or --metric euclidean."
                )

    def _optima(
        self, names: list[str], instances: dict[str, Instance], values: Floats | None
    ) -> dict[str, float]:
        """Return the proven optimum of each instance, or else the one that the file states."""
        proven = {name: one.optimum for name, one in instances.items() if one.optimum is not None}
        stated = {} if values is None else self._stated_optima(names, values)
        both = [name for name in stated if name in proven]
        if wrong := [name for name in both if not np.isclose(stated[name], proven[name], 1e-4)]:
            self._grid.caveats.append(
                f"The stated optimum is not the proven one on {listed(wrong)}. On {wrong[0]} it is "
                f"{format_number(stated[wrong[0]])}, against {format_number(proven[wrong[0]])}. "
                "The proven one was used. If distances were not rounded, give --metric euclidean."
            )
        optima = stated | proven
        for sentence, some in {
            "The proven optimum is used on {}.": list(proven),
            "The stated optimum is used on {}.": [name for name in stated if name not in proven],
            "No optimum is known for {}.": [name for name in names if name not in optima],
        }.items():
            if some:
                self._grid.account.append(sentence.format(listed(some)))
        return optima

    def _stated_optima(self, names: list[str], values: Floats) -> dict[str, float]:
        if np.isin(values[~np.isnan(values)], (0, 1)).all():  # It says which trials were optimal.
            return {}
        stated = {}
        for name in names:
            own = values[self._on_each[name]]
            given = np.unique(own[np.isfinite(own)])
            if len(given) > 1:
                raise InputError(
                    f"the column {shortened(self._results.columns['optimum'].title)!r} gives "
                    f"{name} more than one optimum. Correct it, or give the column another title."
                )
            if len(given):
                stated[name] = float(given[0])
        return stated

    def _check_optimum(self, name: str, optimum: float | None) -> None:
        if optimum is None:
            return
        results = self._with_length(name)
        below = results[self._lengths[results] < optimum - OPTIMUM_TOLERANCE * abs(optimum)]
        if len(below):
            length = format_number(self._lengths[below[self._results.rows[below].argmin()]])
            example = f"{length} on {name}, whose optimum is {format_number(optimum)}"
            self._flag("below", below[np.argsort(self._results.rows[below])], example)


def _last_digit(lengths: Floats) -> float:
    """Return the unit of the last decimal that any of the lengths has: 1, 0.1, 0.01 and so on."""
    for decimals in range(_MOST_DECIMALS):
        if np.allclose(lengths, lengths.round(decimals), rtol=1e-14, atol=0):
            return float(10.0**-decimals)
    return 0.0


def _cities(tour: str) -> Ints:
    """Return the whole numbers in a text, whatever separates them."""
    if "." in tour:  # as in `3.0`, `3.000000e+00` or `np.int64(3)`
        return np.array(_CITY.findall(tour), dtype=float).clip(max=1e9).astype(np.int64)
    digits = tour.encode(errors="replace").translate(_SEPARATORS).strip()
    return np.fromstring(digits, dtype=np.int64, sep=" ")


def _orders(size: int, tours: list[str]) -> tuple[Ints, Ints]:
    """Return the places of the texts that are tours, and a row of city indices for each of those.

    A tour may count its cities from 0 or from 1, and may end with its first city again.
    """
    orders = np.zeros((len(tours), size), dtype=np.int64)
    for place, tour in enumerate(tours):
        cities = _cities(tour)
        if len(cities) == size or (len(cities) == size + 1 and cities[0] == cities[-1]):
            orders[place] = cities[:size]
    orders -= orders.min(axis=1, keepdims=True).clip(max=1)
    valid = np.flatnonzero((np.sort(orders, axis=1) == np.arange(size)).all(axis=1))
    return valid, orders[valid]


def _measure(instance: Instance, tours: list[str]) -> Floats:
    """Return the length of each tour, or NaN for a text that is no tour of the instance."""
    lengths = np.full(len(tours), np.nan)
    step = max(1, _CITIES_AT_A_TIME // instance.size)
    by_matrix = instance.size < min(len(tours), _CITIES_FOR_A_MATRIX)
    for start in range(0, len(tours), step):
        valid, orders = _orders(instance.size, tours[start : start + step])
        edges = (orders, np.roll(orders, -1, axis=1))
        distances = instance.matrix[edges] if by_matrix else instance.distances(*edges)
        lengths[start + valid] = distances.sum(axis=1)
    return lengths


def _city_numbers(instance: Instance, text: str) -> list[int]:
    """Return a tour in the instance's own city numbers, or an empty list if it is no tour."""
    _, orders = _orders(instance.size, [text])
    return list(instance.numbers[orders.ravel()].tolist())


def _stored_tour(numbers: list[int], text: str) -> list[int]:
    """Return a tour that a run wrote in its instance's own numbers, unless it was damaged."""
    tour = [int(city) for city in text.split() if city.isdecimal() and len(city) < 20]
    return tour if sorted(tour) == numbers else []


def _with_tours(group: Group, tours: Column, parse: Callable[[str], list[int]]) -> Group:
    """Let a group load its tours, if its best one can be drawn."""

    def load_tour(number: int) -> list[int]:
        return parse(tours.text(int((group.trial_numbers == number).argmax())))

    loading = replace(group, load_tour=load_tour)
    return loading if loading.best_tour() or not (len(group.tours) or group.is_imported) else group


def _chart(instances: dict[str, Instance], table: TrialTable, name: str) -> Chart | None:
    return chart(instances[name]) if name in instances else table.chart(name)
