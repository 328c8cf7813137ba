"""Check that the rows of one arm on one instance are trials, and not rows of different kinds.

Each rule in `RULES` looks at a column that has no role, and that varies among such rows. It raises
`UnclearTable` if that column shows them to be something else.
"""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from chaostsp.analysis.importing.forms import LongTable, names_a_summary
from chaostsp.analysis.importing.grid import Column, Grid
from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.analysis.importing.roles import SIZE, hints_at, name_of, propose, shown, splits_evenly
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.text import listed, shortened

_SAMPLE = 100
"""At most this many columns, and this many groups of rows, are looked at."""
_MOST_ROWS = 10_000
_LEAST_STEPS = 6
"""This many trials come out in falling order by chance once in 720 times."""
_LEAST_UNTITLED_STEPS = 10
"""Trials may have been sorted, so more rows must fall if no title speaks of steps."""
_KIND_OF_ROW = re.compile(r"measure|statistic|stat|metric|indicator(name)?")
_STEP = re.compile(r"gen|generation|epoch|step")


class Rows:
    """The rows of a table in long form, by arm and instance."""

    def __init__(
        self, grid: Grid, results: LongTable, options: Options, lengths: Floats, groups: list[Ints]
    ) -> None:
        self.grid = grid
        self.results = results
        self.options = options
        self.lengths = lengths
        self.groups = [members[:_MOST_ROWS] for members in groups if len(members) > 1][:_SAMPLE]

    def check(self) -> None:
        """Refuse rows that are no trials, and warn of a setting that was pooled."""
        iterations = [self.results.columns[r] for r in ("iterations",) if r in self.results.columns]
        varying = [c for c in self.results.unused[:_SAMPLE] if max(self.counts(c), default=1) > 1]
        for rule in RULES:
            for column in [*varying, *(iterations if rule is _steps_of_a_search else [])]:
                rule(self, column)
        if settings := [column for column in varying if self._is_a_setting(column)]:
            self.grid.caveats.append(
                f"The trials of an arm differ in {listed(list(map(shown, settings)))}, and were "
                "pooled. If that is a setting, put it into the arm's name, as in --columns "
                f"arm={self.with_role('arm', settings[0]).columns['arm']}."
            )

    def counts(self, column: Column) -> Iterator[int]:
        """Yield the number of different cells that the column has in each group."""
        return (len(np.unique(column.codes[members])) for members in self.groups)

    def repeats(self, column: Column) -> bool:
        """Return whether the column's cells come at least twice each, on average, in the groups."""
        return 2 * sum(self.counts(column)) <= sum(map(len, self.groups)) + 1

    @cached_property
    def are_numbered(self) -> bool:
        """Whether each row of a group has a trial's number or a seed of its own."""
        columns = [self.results.columns[r] for r in ("trial", "seed") if r in self.results.columns]
        return any(list(self.counts(c)) == list(map(len, self.groups)) for c in columns)

    def name(self, column: Column) -> str:
        """Return what stands for a column in an option."""
        return name_of(self.grid, next(c for c in self.grid.columns if c.texts is column.texts))

    def with_role(self, role: str, column: Column) -> Options:
        """Return the option that adds a column to the names of the arms or of the instances."""
        roles = ("algorithm", "arm") if role == "arm" else (role,)
        own = [self.results.columns[r] for r in roles if r in self.results.columns]
        names = [self.name(c) for c in own if any(c.texts is x.texts for x in self.grid.columns)]
        names = [self.options.columns[role]] if self.options.columns.get(role) else names
        return Options({role: "+".join([*names, self.name(column)])})

    def _is_a_setting(self, column: Column) -> bool:
        """Return whether the column splits the trials evenly, or stands where inputs usually do."""
        if all(splits_evenly(column.codes[members]) for members in self.groups):
            return True
        titles = [other.title for other in self.grid.columns]
        length = self.results.columns["length"].title
        is_input = bool(length) and titles.index(column.title) < titles.index(length)
        is_a_cost = hints_at("other", column.title) or not column.title or column.counts_up
        is_a_list = not (column.holds_numbers or column.holds_names)
        return is_input and not (is_a_cost or is_a_list or self.are_numbered)


def _statistics(rows: Rows, column: Column) -> None:
    """Refuse rows such as `eil51,Best,435` and `eil51,Mean,439`, or `Fitness` and `Time`."""
    cells = [column.texts[code] for code in np.unique(column.codes)[:_SAMPLE].tolist()]
    is_named = sum(map(names_a_summary, cells)) > 1 or any(hints_at("mean", cell) for cell in cells)
    if column.holds_numbers or not (
        _KIND_OF_ROW.fullmatch(column.key) or (is_named and len(cells) < 9)
    ):
        return
    kept = max(
        cells,
        key=lambda cell: (
            not hints_at("other", cell),
            hints_at("mean", cell),
            hints_at("length", cell),
        ),
    )
    raise UnclearTable(
        f"the column {shown(column)} shows that its rows hold different measures, such as "
        f"{shortened(cells[0])!r} and {shortened(cells[1])!r}, and are not trials. (A paper's "
        "values can be judged by `table RUN --printed FILE`.)",
        Options(only={rows.name(column): [kept]}),
    )


def _steps_of_a_search(rows: Rows, column: Column) -> None:
    """Refuse rows such as `1,9750`, `2,9600` and `3,9450`, whose length falls with each step."""
    if not column.holds_numbers or rows.are_numbered:
        return
    steps = column.numbers()
    rises = [np.diff(steps[members]) > 0 for members in rows.groups]
    if not rises or np.concatenate(rises).mean() < 0.7:
        return
    changes = [np.diff(rows.lengths[own])[up] for own, up in zip(rows.groups, rises, strict=True)]
    falls = [len(own) if (own < 0).sum() > max(1, 9 * (own > 0).sum()) else 0 for own in changes]
    least = _LEAST_STEPS if hints_at("step", column.title) else _LEAST_UNTITLED_STEPS
    if _STEP.fullmatch(column.key) or max(falls) + 1 >= least:
        raise UnclearTable(
            f"the column {shown(column)} shows that its rows are the progress of a search, and not "
            "separate trials. Only the last row of each search is a result.",
            Options(only={rows.name(column): ["last"]}),
        )


def _sizes(rows: Rows, column: Column) -> None:
    """Refuse rows such as `10,1006` and `80,2837`, whose first cell is the number of cities."""
    if not column.holds_numbers or not (SIZE.fullmatch(column.key) or _grows_with(rows, column)):
        return
    raise UnclearTable(
        f"its rows differ in {shown(column)}, so they seem to be of different instances, and not "
        "trials on one.",
        rows.with_role("instance", column),
    )


def _grows_with(rows: Rows, column: Column) -> bool:
    """Return whether no column names the instances, and the lengths grow with this whole number."""
    sizes = column.numbers()
    if "instance" in rows.results.columns or hints_at("other", column.title) or (sizes % 1).any():
        return False
    if hints_at("size", column.title) and not hints_at("length", column.title):
        return True
    members = rows.groups[0]
    lengths = rows.lengths[members[np.argsort(sizes[members], kind="stable")]]
    quarter = max(len(lengths) // 4, 1)
    is_first = column.texts is rows.grid.columns[0].texts and not column.counts_up
    return is_first and bool(lengths[-quarter:].min() > 1.5 * lengths[:quarter].max())


def _unnamed_arms_or_instances(rows: Rows, column: Column) -> None:
    """Refuse rows such as `st70,Verfahren A,700`, if no column is titled as the arm or instance."""
    columns = rows.results.columns
    has_both = "instance" in columns and not columns.keys().isdisjoint(("arm", "algorithm"))
    if has_both or not column.holds_names or not column.title:
        return
    if rows.repeats(column) or not (rows.are_numbered or hints_at("other", column.title)):
        role = "instance" if "arm" in columns or "algorithm" in columns else "arm"
        titled = {
            r: c for r, own in columns.items() for c in rows.grid.columns if c.title == own.title
        }
        proposal = propose(rows.grid, titled | {"length": columns["length"]})
        named = Options(
            {r: name for r, name in proposal.columns.items() if r in ("arm", "instance")}
        )
        raise UnclearTable(
            f"no column is titled {role}, and its rows differ in {shown(column)}.",
            named if rows.name(column) in named.columns.values() else rows.with_role(role, column),
        )


RULES: tuple[Callable[[Rows, Column], None], ...] = (
    _statistics,
    _steps_of_a_search,
    _unnamed_arms_or_instances,
    _sizes,
)
