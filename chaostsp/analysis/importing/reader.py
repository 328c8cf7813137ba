"""Parse the numbers in a grid of results, and gather its rows into groups of trials."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from chaostsp.analysis.groups import Group
from chaostsp.analysis.importing.forms import find_results
from chaostsp.analysis.importing.grid import Column, Grid, name_key, tidy_name
from chaostsp.analysis.importing.instances import InstanceChecks
from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.analysis.importing.roles import hints_at
from chaostsp.analysis.importing.selecting import with_ladders
from chaostsp.analysis.importing.unlike_rows import Rows
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.limits import MAX_CONDITIONS
from chaostsp.core.text import counted, for_spreadsheet, from_spreadsheet, listed, shortened
from chaostsp.tsp.catalogue import catalogue
from chaostsp.tsp.loading import known_name
from chaostsp.tsp.readers.cells import MAX_MAGNITUDE, says_no_value

_NO_TOUR = re.compile(r"|inf\w*|time.?out|timed out|fail\w*|error|dnf|missing|n\.a\.|<na>|\.", re.I)
_SAYS_NO = ("false", "no", "0")
_SECONDS_IN = {"ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3, "min": 60, "minutes": 60, "h": 3600}


class TrialReader:
    """Reads the trials in a grid. `table` has what the rows show, and `finish` adds the optima."""

    def __init__(
        self,
        grid: Grid,
        name: str,
        options: Options,
        runs: Sequence[TrialTable] = (),
        is_joined: bool = False,
    ) -> None:
        """Gather the rows into groups.

        Args:
            grid: The columns of the file or the DataFrame.
            name: The table's name. It also names the instance or the arm if no column does.
            options: The roles that the user has given the columns, and the metric.
            runs: Runs of our own from which the rows may come. They tell which columns are swept
                parameters, and which names belong to instances of the user's own.
            is_joined: Whether the table is one of several, which may each hold one arm.

        Raises:
            InputError: Something is unclear. The message names the row and the remedy.
        """
        self._grid = grid
        self._options = options
        self._is_joined = is_joined
        swept = {parameter for run in runs for group in run.groups for parameter in group.point}
        self._results = find_results(grid, options, swept)
        self._columns = self._results.columns
        self._instances = self._instance_names(name, {key for run in runs for key in run.cities})
        self._labels = self._arm_names(name)
        self._lengths = self._read_lengths()
        self._arrays = self._read_costs()
        self._members = self._gather()
        self.table = TrialTable(name, [self._group(members) for members in self._members])

    def _place(self, results: Any) -> str:
        return self._grid.place(self._results.rows[results])

    def _names(self, role: str) -> Column:
        """Return a column of names. A merged cell of a spreadsheet names the rows below it too."""
        column = self._columns[role].renamed(self._unescaped)
        if not self._results.is_own:
            column = column.renamed(tidy_name)
        empty = ~column.where(bool)
        if not empty.any():
            return column
        named = column.codes[~empty]
        repeated = (column.codes[1:] == column.codes[:-1]) & ~empty[1:]
        if empty[0] or repeated.any() or len(named) > empty.sum() + 1 or self._results.are_means:
            raise InputError(f"{self._place(empty)}: the {role} is missing. Fill it in.")
        self._grid.account.append(f"An empty {role} was taken to be that of the row above.")
        return replace(column, codes=named[np.cumsum(~empty) - 1])

    def _unescaped(self, cell: str) -> str:
        """Return a cell as its writer meant it. Only a file guards text with an apostrophe."""
        if self._grid.delimiter and (self._results.is_own or _is_guarded(cell)):
            return from_spreadsheet(cell)
        return cell

    def _constant(self, text: str) -> Column:
        return Column("", [text], np.zeros(len(self._results.rows), dtype=np.int64))

    def _instance_names(self, name: str, own: Collection[str]) -> Column:
        if "instance" not in self._columns:
            words = re.findall(r"[^\W_]+", " ".join([name, *self._grid.above]))
            mentioned = set(filter(None, map(known_name, words)))
            if len(mentioned) == 1:
                name = mentioned.pop()
            elif self._is_joined and self._columns.keys().isdisjoint(("arm", "algorithm")):
                name = "one instance"
                self._grid.assumptions.append(
                    "The files name no instance, and were taken to be on the same one."
                )
            self._grid.account.append(f"No column names the instance, so all rows are on {name}.")
            return self._constant(name)
        column = self._names("instance")
        if self._results.is_own:
            return column
        column = column.renamed(lambda text: text if text in own else known_name(text) or text)
        self._warn_of_similar(column, "instances")
        return column

    def _arm_names(self, name: str) -> Column:
        if "arm" not in self._columns and "algorithm" not in self._columns:
            if self._is_joined:  # The files `ga_eil51` and `ga_st70` are of one arm.
                words = re.split(r"([\W_]+)", name)
                name = "".join(word for word in words if not known_name(word)).strip("_-. ") or name
            self._grid.account.append(f"No column names the arm, so all rows are of {name}.")
            return self._constant(name)
        labels = self._names("arm" if "arm" in self._columns else "algorithm")
        if "arm" in self._columns and "algorithm" in self._columns:
            methods = self._columns["algorithm"]
            pairs, codes = np.unique(labels.codes << 32 | methods.codes, return_inverse=True)
            both = [(methods.texts[p & 0xFFFFFFFF], labels.texts[p >> 32]) for p in pairs.tolist()]
            with_method = [label for method, label in both if method]
            if len(set(with_method)) < len(with_method):
                self._grid.caveats.append(
                    "Some algorithms share a label, so each arm is named by both."
                )
                names = [", ".join(dict.fromkeys(filter(None, pair))) for pair in both]
                labels = Column("", names, codes)
        if not self._results.is_own:
            self._warn_of_similar(labels, "arms")
        return labels

    def _warn_of_similar(self, names: Column, kind: str) -> None:
        first: dict[str, str] = {}
        for name in names.texts:
            if (other := first.setdefault(name_key(name), name)) != name:
                self._grid.caveats.append(
                    f"{shortened(other)!r} and {shortened(name)!r} were taken for two {kind}. "
                    "If they are one, spell them alike."
                )
                return

    def _numbers(self, role: str) -> Floats:
        """Parse a column. The optima of bundled instances show how large a length should be."""
        column = self._columns[role]
        if self._results.is_own and self._grid.delimiter == ",":
            return column.numbers()
        expected = None
        if role in ("length", "optimum"):
            optima = {
                one["name"]: float(one["optimum"]) for one in catalogue() if not one["metric"]
            }
            by_code = np.array([optima.get(name, np.nan) for name in self._instances.texts])
            expected = by_code[self._instances.codes]
        return self._grid.numbers(column, expected)

    def _read_lengths(self) -> Floats:
        """Return each result's length, with NaN where there is no tour."""
        column = self._columns["length"]
        lengths = self._numbers("length")
        unread = np.flatnonzero(np.isnan(lengths))
        for code in np.unique(column.codes[unread]).tolist():
            text = column.texts[code]
            if not (_NO_TOUR.fullmatch(text) or says_no_value(text)):
                raise InputError(
                    f"{self._place(column.codes == code)}: {shortened(text)!r} is not a length. "
                    "Write a plain number, or leave the cell empty if there was no tour."
                )
        huge = np.isfinite(lengths) & (np.abs(lengths) > MAX_MAGNITUDE)
        if not self._results.is_own and (wrong := huge | (lengths < 0)).any():
            raise InputError(
                f"{self._place(wrong)}: {shortened(column.text(int(wrong.argmax())))} cannot be a "
                "tour's length. If it marks a trial that found no tour, leave the cell empty."
            )
        if "valid" in self._columns and not self._results.is_own:
            is_invalid = self._columns["valid"].where(lambda cell: cell.lower() in _SAYS_NO)
            lengths[is_invalid] = np.inf
        if not np.isfinite(lengths).any() and not self._results.is_own:
            raise InputError("none of its rows has a length")
        if not self._results.is_own and (zero := lengths == 0).any():
            self._grid.caveats.append(
                f"The length is 0 on {self._place(zero)}. If that marks a trial that found no "
                "tour, leave the cell empty, or it counts as the best of all."
            )
        return lengths

    def _read_costs(self) -> dict[str, Any]:
        """Return the other arrays of a `Group` that the columns give, for all results at once."""
        arrays: dict[str, Any] = {}
        fields = {"seconds": "times", "iterations": "iterations", "evaluations": "evaluations"}
        for role in fields.keys() & self._columns.keys():
            values = self._numbers(role)
            column = self._columns[role]
            unread = np.isnan(values) & column.where(lambda cell: cell and not says_no_value(cell))
            if (wrong := unread | np.isinf(values) | (values < 0)).any():
                self._grid.caveats.append(
                    f"The {role} on {self._place(wrong)} were left out, since "
                    f"{shortened(column.text(int(wrong.argmax())))!r} is not a number of {role}."
                )
                values[wrong] = np.nan
            unit = re.split(r"[\W_]+", column.title.casefold().strip(")] "))[-1]
            if role == "seconds" and unit in _SECONDS_IN:
                values *= _SECONDS_IN[unit]
                self._grid.account.append(f"The times were converted from {unit} to seconds.")
            arrays[fields[role]] = values
        for role, name in {"trial": "numbers", "seed": "seeds"}.items():
            if role in self._columns:
                values = self._columns[role].numbers()
                is_whole = (np.abs(values) < 2**53).all() and (values % 1 == 0).all()
                arrays[name] = (
                    values.astype(np.int64) if is_whole else self._identities(role, values)
                )
        return arrays

    def _identities(self, role: str, values: Floats) -> Ints:
        """Give each cell such as `run 3` a number above all the whole numbers in the column.

        Each empty cell gets a number of its own, unless it is a seed beside a trial's number.
        """
        column = self._columns[role]
        has_number = role == "seed" and "trial" in self._columns
        unnamed = column.codes if has_number else len(column.texts) + np.arange(len(values))
        others = 2**53 + np.where(column.where(bool), column.codes, unnamed)
        is_whole = (np.abs(values) < 2**53) & (values == np.floor(values))
        return np.where(is_whole, np.where(is_whole, values, 0).astype(np.int64), others)

    def _gather(self) -> list[Ints]:
        """Return the results of each group, with instances and arms in their order of arrival."""
        arms = self._labels.codes
        for column in self._results.swept.values():
            arms = np.unique(arms * len(column.texts) + column.codes, return_inverse=True)[1]
        instances, arms = _in_order(self._instances.codes), _in_order(arms)
        keys = instances * (arms.max() + 1) + arms
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order])) + 1
        if len(starts) >= MAX_CONDITIONS:
            raise InputError(f"it has more pairs of an arm and an instance than {MAX_CONDITIONS:,}")
        groups = np.split(order, starts)
        if self._results.is_own and np.count_nonzero(np.diff(keys)) == len(starts):
            groups.sort(key=lambda members: int(members[0]))  # as the run has them
        rows = Rows(self._grid, self._results, self._options, self._lengths, groups)
        if not self._results.is_own:
            rows.check()
        groups = self._without_repeats(groups, rows)
        if (numbers := self._arrays.get("numbers")) is not None:  # Sorting rows changes no result.
            groups = [members[np.argsort(numbers[members], kind="stable")] for members in groups]
        return self._account_for_missing(groups)

    def _without_repeats(self, groups: list[Ints], rows: Rows) -> list[Ints]:
        """Count a repeated trial once, and report different trials that have the same number."""
        identity = [self._arrays[name] for name in ("numbers", "seeds") if name in self._arrays]
        if not identity and not self._results.are_means:
            return groups
        lengths = np.nan_to_num(self._lengths, nan=np.inf)
        copies, clashes, kept = [], [], []
        for members in groups:
            firsts = _first_equal([values[members] for values in identity], len(members))
            is_repeat = firsts != np.arange(len(members))
            if (lengths[members] != lengths[members[firsts]]).any():
                self._refuse_hidden_arms(members, firsts, rows)
                clashes.append(members[is_repeat])
            elif is_repeat.any():
                copies.append(members[is_repeat])
                members = members[~is_repeat]
            kept.append(members)
        if copies:
            self._grid.caveats.append(
                f"A result is given again on {self._place(np.concatenate(copies))}, with the same "
                "length. It was counted once."
            )
        if clashes:
            self._grid.caveats.append(
                f"A trial's number is used again on {self._place(np.concatenate(clashes))}, for "
                "the same arm and instance but with other lengths. All were counted as separate "
                "trials of that arm. If they are of different arms, give them different labels."
            )
        return kept

    def _refuse_hidden_arms(self, members: Ints, firsts: Ints, rows: Rows) -> None:
        """Refuse repeated rows that are probably different arms under one name.

        That is so if they are means, or if an unused column tells them apart.
        """
        repeat = int((firsts != np.arange(len(members))).argmax())
        place = self._place(members[[firsts[repeat], repeat]])
        what = f"{self._labels.text(members[0])} on {self._instances.text(members[0])}"
        for column in self._results.unused:
            codes = column.codes[members]
            is_a_setting = self._results.are_means or 2 * len(np.unique(codes)) <= len(members)
            is_distinct = len(np.unique(firsts * len(column.texts) + codes)) == len(members)
            if (
                is_a_setting
                and is_distinct
                and column.title
                and not hints_at("other", column.title)
            ):
                noun = "the mean" if self._results.are_means else "the same trial"
                role = "instance" if hints_at("size", column.title) else "arm"
                raise UnclearTable(
                    f"{place} give {noun} of {what}, and differ in {shortened(column.title)!r}.",
                    rows.with_role(role, column),
                )
        if self._results.are_means:
            raise InputError(
                f"{place} both give the mean of {what}. Say with --columns which columns tell them "
                "apart, or give length= in place of mean= if the rows are single trials."
            )

    def _account_for_missing(self, groups: list[Ints]) -> list[Ints]:
        """Say how results without a length count. An arm that has an empty mean was not run."""
        if self._results.are_means:
            is_empty = np.isnan(self._lengths)
            groups = [members for members in groups if not is_empty[members[0]]]
            if is_empty.any():
                self._grid.caveats.append(
                    f"No mean is given for {self._arms_of(is_empty)} on {self._place(is_empty)}. "
                    "Arms are compared only on the instances that they share, which flatters an "
                    "arm that failed on the others. Write Inf where an arm found no tour."
                )
        counted_rows = np.concatenate(groups)
        lost = counted_rows[~np.isfinite(self._lengths[counted_rows])]
        self._lengths[lost] = np.nan
        if len(lost) and not self._results.is_own:
            self._grid.caveats.append(
                f"There is no valid length for {self._arms_of(lost)} on {self._place(lost)}. Each "
                "such result counts as having found no tour, which is worse than any tour. If it "
                "was never run, remove it."
            )
        return groups

    def _arms_of(self, results: Any) -> str:
        codes = np.unique(self._labels.codes[results]).tolist()
        return listed([repr(shortened(self._labels.texts[code])) for code in codes])

    def _group(self, members: Ints) -> Group:
        first = members[0]
        arrays = {name: values[members] for name, values in self._arrays.items()}
        numbers = arrays.pop("numbers", None)
        if numbers is None or len(np.unique(numbers)) < len(members):
            numbers = np.arange(len(members))
        for name in ("times", "iterations", "evaluations"):
            if name in arrays and np.isnan(arrays[name]).all():
                del arrays[name]
        lengths = self._lengths[members]
        errors = {}
        if self._results.is_own and "error" in self._columns:
            for place in np.flatnonzero(np.isnan(lengths)).tolist():
                if message := self._columns["error"].text(members[place]):
                    errors[int(numbers[place])] = self._unescaped(message)
        # Our own file has the column `steps` if its run had a budget.
        had_budget = any(column.title == "steps" for column in self._results.unused)
        has_method = "arm" in self._columns and "algorithm" in self._columns
        return Group(
            instance=self._instances.text(first),
            label=self._labels.text(first),
            lengths=lengths,
            is_mean=self._results.are_means,
            numbers=numbers,
            errors=errors,
            algorithm=self._unescaped(self._columns["algorithm"].text(first)) if has_method else "",
            point={
                name: self._unescaped(column.text(first)) or None
                for name, column in self._results.swept.items()
                if self._labels.codes[first] in self._sweeping[name]
            },
            is_imported=True,
            needs_equal_work=had_budget if self._results.is_own else "evaluations" in arrays,
            **arrays,
        )

    @cached_property
    def _sweeping(self) -> dict[str, set[int]]:
        """For each swept parameter, the codes of the labels that have a value for it."""
        return {
            name: set(np.unique(self._labels.codes[column.where(bool)]).tolist())
            for name, column in self._results.swept.items()
        }

    def finish(self, table: TrialTable) -> TrialTable:
        """Return the table with its optima, tours, ladders, account and caveats.

        Args:
            table: `self.table`, or a copy in which the same groups know more. An instance that it
                lists in `cities` keeps its optimum, and is not looked up by name.
        """
        parts: dict[str, list[Ints]] = {}
        for group, members in zip(table.groups, self._members, strict=True):
            parts.setdefault(group.instance, []).append(members)
        on_each = {name: np.concatenate(own) for name, own in parts.items()}
        stated = self._numbers("optimum") if "optimum" in self._columns else None
        checks = InstanceChecks(self._grid, self._results, self._lengths, on_each)
        table = checks.apply(table, self._members, stated, self._options.metric)
        groups = with_ladders(table.groups, self._grid.account, self._grid.caveats)
        count = sum(map(len, self._members))
        size = (
            f"Read {counted(count, 'mean length' if self._results.are_means else 'trial')} of "
            f"{counted(len(table.by_arm), 'arm')} on {counted(len(on_each), 'instance')}."
        )
        caveats = [*self._grid.caveats, *table.caveats]
        assumptions = [*self._grid.assumptions, *self._assumptions(table)]
        account = [size, *self._grid.account]
        return replace(
            table, groups=groups, account=account, caveats=caveats, assumptions=assumptions
        )

    def _assumptions(self, table: TrialTable) -> Iterator[str]:
        """Yield what the column of lengths was taken to mean, where its title leaves that open."""
        column = self._columns["length"]
        if self._options.columns.keys() & {"length", "mean"}:
            return
        is_confirmed = all(g.optimum for g in table.groups) and not table.below_optimum
        if re.search("fitness|score|value|result|obj", column.key) and not is_confirmed:
            yield (
                f"The column {shortened(column.title)!r} was taken for a tour's length, so a "
                "smaller value counts as better. If a larger one is, every verdict is reversed."
            )
        if column.key.startswith("best") and all(len(g.lengths) == 1 for g in table.groups):
            yield (
                f"The column {shortened(column.title)!r} has one value for each arm and "
                "instance. If each is the best of several trials, that favours an arm whose trials "
                "vary more."
            )


def _is_guarded(cell: str) -> bool:
    """Return whether an apostrophe keeps the cell from being a formula, unlike in `'t Hooft`."""
    return cell == for_spreadsheet(from_spreadsheet(cell))


def _in_order(codes: Ints) -> Ints:
    """Number the distinct codes from 0, in the order in which they first occur."""
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[places]


def _first_equal(keys: list[Ints], count: int) -> Ints:
    """Return for each entry the place of the first one that equals it in every key."""
    codes = np.zeros(count, dtype=np.int64)
    for key in keys:
        if (key[1:] > key[:-1]).all():
            return np.arange(count)
        codes = codes * count + np.unique(key, return_inverse=True)[1]
    _, firsts, places = np.unique(codes, return_index=True, return_inverse=True)
    return firsts[places]
