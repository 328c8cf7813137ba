"""Bring a table of results into long form, which has one row for each result.

In long form, a row names its instance and its arm, and one column has its length:

    instance,arm,length
    eil51,GA,440

In wide form, several columns hold lengths. Their titles name the arms, the instances or the trials:

    instance,GA,SA        algorithm,eil51,st70        instance,arm,run 1,run 2
    eil51,440.5,430.1     GA,440.5,702.0              eil51,GA,440,441
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from chaostsp.analysis.importing.grid import DECORATED, Column, Grid, letters
from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.analysis.importing.roles import (
    LENGTH_ROLES,
    MEAN,
    SIZE,
    STATISTIC,
    TITLES,
    Roles,
    assigned_columns,
    hints_at,
    propose,
    roles_by_title,
    shown,
)
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.text import listed, shortened
from chaostsp.tsp.catalogue import catalogue
from chaostsp.tsp.loading import known_name

EXAMPLE = (
    "Give a row for each trial, with the columns instance, arm and length. Or give a row for each "
    "instance, with a column of mean lengths for each arm."
)
_NO_ARM = re.compile(
    rf"{SIZE.pattern}|scale|no|nr|id|index|runs|trials|unnamed\d*|total|sum|diff|difference|"
    r"improvement|lb|lowerbound|"
)
"""The titles of numeric columns that are not arms, as `letters` writes them."""
_SUMMARY = re.compile(
    rf"(overall|grand)?({MEAN}|length|{STATISTIC}|total|totals|sum|all|overall|wins?|losses|ties|"
    r"wtl|rank|ranks|friedman)(rank|ranking|gap|length|error|value|values|ofall)?"
)
_TRIAL_TITLE = re.compile(r"(run|trial|rep|seed)\d+")
_LEAST_OF_OPTIMUM = 0.7
_MOST_OF_OPTIMUM = 200
"""A column of lengths lies between these multiples of the optima. A random tour is far from one."""
_MOST_BETWEEN_ARMS = 10
"""Where no optimum is known, the arms' lengths must be within this factor of each other."""


@dataclass
class LongTable:
    """A table of results, brought into long form."""

    columns: Roles
    """The column of each role that the table has. It always has `length`."""
    rows: Ints
    """The row of the grid from which each result comes."""
    are_means: bool = False
    is_own: bool = False
    """Whether the table has the columns of our own `trials.csv`."""
    swept: Roles = field(default_factory=dict)
    """The column of each swept parameter."""
    unused: list[Column] = field(default_factory=list)
    """The columns without a role, with a cell for each result."""


def find_results(grid: Grid, options: Options, swept_names: Collection[str] = ()) -> LongTable:
    """Give the columns their roles, and drop the rows that are notes or summaries.

    Args:
        grid: The table. Its account is told what was understood.
        options: The roles that the user has assigned.
        swept_names: The parameters that are known to have been swept.

    Raises:
        InputError: The table has no lengths, or it is unclear what a column means.
    """
    is_own, swept = _own_columns(grid, swept_names)
    if not is_own:
        _refuse_a_second_header(grid)
        _drop_other_rows(grid, _roles(grid, options, swept)[0])
        grid.add_headings()
    if not len(grid.places):
        raise InputError(f"it has no rows of results. {EXAMPLE}")
    roles, lengths = _roles(grid, options, swept)
    if len(lengths) > 1:
        results = _assigned_wide_form(grid, roles, lengths, options)
    elif (measure := _measure(grid, roles, options)) is not None:
        results = _long_form(grid, roles, measure)
    else:
        results = _wide_form(grid, roles)
    used = [*results.columns.values(), *lengths]
    used += [column for own in assigned_columns(grid, options.columns).values() for column in own]
    results.unused = [column for column in results.unused if column not in used]
    _describe_unused(grid, [column for column in results.unused if column.title not in swept])
    results.unused = [column.take(results.rows) for column in results.unused]
    results.is_own = is_own
    results.swept = {
        column.title.removeprefix("params."): column.take(results.rows)
        for column in grid.columns
        if column.title in swept
    }
    return results


def _own_columns(grid: Grid, swept_names: Collection[str]) -> tuple[bool, set[str]]:
    """Return whether this is our own `trials.csv`, and the titles of its swept parameters."""
    titles = [column.title for column in grid.columns]
    is_own = {"instance", "label", "trial", "seed", "valid", "length", "tour"} <= set(titles)
    swept = {f"params.{name}" if f"params.{name}" in titles else name for name in swept_names}
    if is_own and titles[titles.index("label") - 1] == "algorithm":
        swept.update(titles[titles.index("label") + 1 : titles.index("trial")])
    return is_own, swept - {"instance", "algorithm", "label", "trial", "seed", "length", "seconds"}


def _roles(grid: Grid, options: Options, swept: set[str]) -> tuple[Roles, list[Column]]:
    """Return the column of each role, and the columns that the user has named as lengths."""
    assigned = assigned_columns(grid, options.columns)
    taken = [column for columns in assigned.values() for column in columns]
    free = [column for column in grid.columns if column.title not in swept and column not in taken]
    roles = roles_by_title(grid, free, {*assigned, *(["algorithm"] if "arm" in assigned else [])})
    lengths = next((assigned[role] for role in LENGTH_ROLES if role in assigned), [])
    for role, columns in assigned.items():
        if columns and not (columns is lengths and len(lengths) > 1):
            roles[role] = (
                _joined(columns)
                if role in ("arm", "algorithm", "instance", "trial")
                else columns[0]
            )
    return roles, lengths


def _joined(columns: list[Column]) -> Column:
    """Return a column whose cells join those of several, as in `ACO, ants=5`."""
    if len(columns) == 1:
        return columns[0]
    codes = np.zeros(len(columns[0].codes), dtype=np.int64)
    for column in columns:
        _, firsts, codes = np.unique(codes * len(column.texts) + column.codes, True, True)
    prefixes = [f"{c.title}=" if c.title and c.holds_numbers else "" for c in columns]
    names = [
        ", ".join(p + c.text(row) for p, c in zip(prefixes, columns, strict=True) if c.text(row))
        for row in firsts.tolist()
    ]
    return Column("+".join(column.title for column in columns), names, codes)


def _measure(grid: Grid, roles: Roles, options: Options) -> str | None:
    """Return the role of the one column that holds the lengths, or None if the form is wide."""
    offered = [role for role in LENGTH_ROLES if role in roles]
    if options.columns.keys() & offered or not offered:
        return next(iter(offered), None)
    numeric = _numeric(grid, roles)
    if "length" not in roles and sum(bool(_TRIAL_TITLE.fullmatch(c.key)) for c in numeric) > 1:
        return None  # The single trials show more than the mean beside them.
    if "length" not in roles and not _has_arms(roles) and _named_lengths(numeric):
        return None  # This mean is one over the arms, or one of several statistics.
    is_best = "length" not in roles or roles["length"].key.startswith("best")
    if "mean" in roles and is_best and "trial" not in roles and _has_one_row_each(grid, roles):
        return "mean"  # A summary's mean says more about an arm than its luckiest trial.
    return min(offered, key=("length", "best", "mean").index)


def _has_arms(roles: Roles) -> bool:
    return "arm" in roles or "algorithm" in roles


def _has_one_row_each(grid: Grid, roles: Roles) -> bool:
    names = [roles[role] for role in ("instance", "arm", "algorithm") if role in roles]
    return (_joined(names).distinct if names else 1) == len(grid.places)


def _numeric(grid: Grid, roles: Roles) -> list[Column]:
    return [c for c in grid.columns if c not in roles.values() and c.holds_numbers]


def _refuse_a_second_header(grid: Grid) -> None:
    """Refuse a row of titles below the header, since the columns may have changed there."""
    titles = TITLES | {column.key for column in grid.columns if column.key}
    count = np.zeros(len(grid.places), dtype=np.int64)
    for column in (
        column for column in grid.columns if column.holds_numbers and not column.is_numeric
    ):
        count += column.where(lambda cell: cell[:1].isalpha() and letters(cell) in titles)
    if (is_header := count > 1).any():
        raise InputError(
            f"{grid.place(is_header)}: this is a second header, unlike the first. Save each "
            "table as a file of its own, and give the command all of them."
        )


def _drop_other_rows(grid: Grid, roles: Roles) -> None:
    """Drop empty rows, notes that fill only one cell, and rows of averages or totals."""
    filled = np.zeros(len(grid.places), dtype=np.int64)
    for column in grid.columns:
        filled += column.where(bool)
    other = np.zeros(len(filled), dtype=bool)
    for column in grid.columns if len(grid.columns) > 1 else ():
        alone = (filled == 1) & ~np.isin(column.codes, column.codes[filled > 1])
        if alone.any():
            notes = alone & column.where(lambda text: text and not DECORATED.fullmatch(text))
            grid.headings += [
                (grid.places[row], column.text(row)) for row in np.flatnonzero(notes).tolist()
            ]
            other |= notes
    naming = [roles[role] for role in ("instance", "trial", "seed") if role in roles]
    for column in [*naming, *(c for c in grid.columns[:1] if not c.title or not naming)]:
        other |= column.where(names_a_summary)
    if "instance" in roles and (unnamed := ~roles["instance"].where(bool)).any():
        other |= unnamed & grid.columns[0].where(names_a_summary)
    if len(other) and letters(grid.columns[0].text(-1)) == "total":
        other[-1] = True
    if other.any():
        row = int(other.argmax())
        first = next(column.text(row) for column in grid.columns if column.text(row))
        grid.account.append(
            f"Passed over as notes or summaries: {grid.place(other)} ({shortened(first)!r})."
        )
    grid.keep(~other & (filled > 0))


def names_a_summary(cell: str) -> bool:
    """Return whether a cell is a word such as `Mean`, `Best` or `Total`."""
    if len(cell) < 2 or cell.isdigit():
        return False
    counts_marks = cell.count("/") == 2 and not letters(cell)  # as in `+/=/-`
    return counts_marks or _SUMMARY.fullmatch(letters(cell)) is not None


def _long_form(grid: Grid, roles: Roles, measure: str) -> LongTable:
    columns = {role: roles[role] for role in roles if role not in LENGTH_ROLES}
    columns["length"] = roles[measure]
    _describe(grid, "long", columns)
    unused = [column for column in grid.columns if column not in columns.values()]
    columns["length"], has_spread = roles[measure].bare()
    are_means = "trial" not in roles and (measure == "mean" or has_spread)
    return LongTable(columns, np.arange(len(grid.places)), are_means, unused=unused)


def _wide_form(grid: Grid, roles: Roles) -> LongTable:
    """Read a table as wide if it is clear that its columns hold lengths, and what they name."""
    texts = [c for c in grid.columns if c not in roles.values() and c.holds_names]
    if texts and "instance" not in roles and not _has_arms(roles):  # The first names the rows.
        has_instances_across = any(known_name(column.title) for column in grid.columns)
        roles = roles | {"algorithm" if has_instances_across else "instance": texts[0]}
    named = _named_lengths([c for c in _numeric(grid, roles) if not _holds_sizes(c, roles)])
    if not named and any(cell.endswith("%") for c in grid.columns for cell in c.texts[:20]):
        raise InputError("it holds per cents, such as gaps. Give the tours' lengths instead.")
    if {name.casefold() for name in named} in ({"x", "y"}, {"lat", "lon"}):
        raise InputError("it lists cities, and not results. `chaostsp solve` finds their tour.")
    trials = {
        name: column
        for name, column in named.items()
        if _TRIAL_TITLE.fullmatch(column.key) or (_has_arms(roles) and column.key.isdigit())
    }
    across = "trial" if trials else "instance" if _has_arms(roles) else "arm"
    named = trials or named
    lengths = _plausible_lengths(grid, roles, named, across)
    is_clear = len(lengths) == len(named) > 0
    if across == "instance":
        measures = sum(hints_at("length", name) or hints_at("other", name) for name in named)
        are_names = len(named) > max(1, 2 * measures) or any(map(known_name, named))
        is_clear &= "instance" not in roles and are_names
    elif across == "arm":
        is_clear &= not roles.keys().isdisjoint(("instance", "trial", "seed")) or len(named) > 1
        is_clear &= len(named) > 1 or not np.isnan(_optima(roles, len(grid.places))).all()
    if not is_clear:
        titled = roles_by_title(
            grid, [c for c in grid.columns if c in roles.values()], LENGTH_ROLES
        )
        arms = lengths if across == "arm" and not any(map(_is_a_statistic, lengths)) else []
        if any(hints_at("length", name) and not _is_a_cost(name) for name in named):
            arms = [column for column in arms if hints_at("length", column.title)]
        raise UnclearTable(
            "it is not clear which columns hold the lengths.", propose(grid, titled, arms)
        )
    results = _stacked(grid, roles, named, across, are_trials=False)
    if across != "trial":
        what = "mean length" if results.are_means else "length of a trial"
        grid.assumptions.append(
            f"Each of the columns {listed(list(named))} was taken for one {across}, with the "
            f"{what} in each cell. If that is wrong, give --columns."
        )
    return results


def _is_a_statistic(column: Column) -> bool:
    return hints_at("mean", column.title) and _without(MEAN, column.title) in (None, "")


def _plausible_lengths(
    grid: Grid, roles: Roles, named: dict[str, Column], across: str
) -> list[Column]:
    """Return those of the columns whose numbers could be lengths of the same tours."""
    named = {name: c for name, c in named.items() if across != "arm" or not _is_a_statistic(c)}
    columns = [column for name, column in named.items() if not _is_a_cost(name)]
    if "instance" not in roles and hints_at("size", grid.columns[0].title):
        columns = [column for column in columns if column is not grid.columns[0]]
    if across == "instance" or not columns:
        return columns
    optima = _optima(roles, len(grid.places))
    silent = replace(grid, account=[], caveats=[])  # The reader says later how it read them.
    values = np.array([silent.numbers(column.bare()[0], optima) for column in columns])
    ratios = [_median(own / optima) for own in values]
    if not np.isnan(ratios).all():
        fits = [not (ratio < _LEAST_OF_OPTIMUM or ratio > _MOST_OF_OPTIMUM) for ratio in ratios]
    else:
        longest = values[np.argmax([np.nan_to_num(_median(own)) for own in values])]
        fits = [not _median(own / longest.clip(1e-300)) < 1 / _MOST_BETWEEN_ARMS for own in values]
    return [column for column, fit in zip(columns, fits, strict=True) if fit]


def _is_a_cost(title: str) -> bool:
    """Return whether a title speaks of time, or has a unit of time, as in `Tiempo (s)`."""
    return re.search(r"time|ratio\b|[(\[_](m?s|secs?|seg)[)\]]?$", title.casefold()) is not None


def _median(values: Floats) -> float:
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if len(finite) else np.nan


def _optima(roles: Roles, rows: int) -> Floats:
    """Return the optimum of each row's instance, or NaN where it is not a bundled one."""
    if "instance" not in roles:
        return np.full(rows, np.nan)
    known = {one["name"]: float(one["optimum"]) for one in catalogue() if not one["metric"]}
    column = roles["instance"]
    return np.array([known.get(known_name(text) or "", np.nan) for text in column.texts])[
        column.codes
    ]


def _assigned_wide_form(
    grid: Grid, roles: Roles, lengths: list[Column], options: Options
) -> LongTable:
    """Read the columns that the user has named. They are whatever the other columns do not name."""
    across = "arm" if not _has_arms(roles) else "trial" if "instance" in roles else "instance"
    if all(_TRIAL_TITLE.fullmatch(column.key) for column in lengths):
        across = "trial"
    names = [c.title or f"column {grid.columns.index(c) + 1}" for c in lengths]
    if len(set(names)) < len(names):
        names = [f"{c.title} (column {grid.columns.index(c) + 1})" for c in lengths]
    named = dict(zip(names, lengths, strict=True))
    return _stacked(grid, roles, named, across, are_trials="mean" not in options.columns)


def _stacked(
    grid: Grid, roles: Roles, named: dict[str, Column], across: str, are_trials: bool
) -> LongTable:
    """Stack the columns of lengths, so that their titles become a column of their own."""
    kept = ("instance", "arm", "algorithm", "trial", "seed", "optimum")
    columns = {role: roles[role] for role in kept if role in roles and role != across}
    _describe(grid, "wide", columns)
    grid.account.append(f"Each of these columns is one {across}: {listed(list(named), most=12)}.")
    unused = [c for c in grid.columns if c not in columns.values() and c not in named.values()]
    count = len(grid.places)
    are_trials |= across == "trial" or "trial" in roles or "seed" in roles
    repeats = "instance" not in columns or columns["instance"].distinct <= count // 2
    if across == "arm" and not are_trials and repeats:
        are_trials = True
        grid.caveats.append(
            "Each row was taken for one trial, since the rows do not name different instances. "
            "If a column names the trials or the instances, say so with --columns."
        )
    rows = np.tile(np.arange(count), len(named))
    columns = {role: column.take(rows) for role, column in columns.items()}
    columns[across] = Column(across, list(named), np.repeat(np.arange(len(named)), count))
    stack = list(named.values())
    starts = np.cumsum([0, *(len(column.texts) for column in stack)])
    codes = np.concatenate([c.codes + start for c, start in zip(stack, starts, strict=False)])
    cells = [text for column in stack for text in column.texts]
    columns["length"], _ = Column("", cells, codes, all(c.is_numeric for c in stack)).bare()
    return LongTable(columns, rows, are_means=not are_trials, unused=unused)


def _named_lengths(numeric: list[Column]) -> dict[str, Column]:
    """Return the columns that may hold lengths, by name. Of `GA mean` and `GA std`, one does."""
    named: dict[str, Column] = {}
    for column in numeric:
        title = column.title
        # A rank is small, while the rank-based ant system is an arm.
        is_rank = "rank" in column.key and not (column.numbers() > len(numeric)).any()
        if _NO_ARM.fullmatch(column.key) or "%" in title or is_rank:
            continue
        name = _without(f"{MEAN}|length", title)
        if name is None:
            rest = _without(STATISTIC, title)
            others = (c.title for c in numeric[:200] if c is not column)
            if rest is not None and (not rest or any(rest in other for other in others)):
                continue
        elif not name:
            continue
        if (name or title) in named:
            raise InputError(
                f"two columns are titled {shown(column)}. Give their places, as in "
                "--columns mean=2+3."
            )
        named[name or title] = column
    return named


def _without(words: str, title: str) -> str | None:
    """Return the title without one of these words at its start or end, or None if it has none."""
    at_end = rf"(?:(.*?)[\s_.:(-]+)?(?:{words})[\s.)]*(?:\(\w+\))?"
    at_start = rf"(?:{words})[\s_.:]+(.*)"
    match = re.fullmatch(f"{at_end}|{at_start}", title[:200], re.IGNORECASE)
    return (match[1] or match[2] or "") if match else None


def _holds_sizes(column: Column, roles: Roles) -> bool:
    """Return whether a column counts the rows, or repeats the numbers in the instances' names."""
    rows = range(min(len(column.codes), 50))
    cells = [column.text(row) for row in rows]
    if len(cells) > 2 and cells == [str(row + 1) for row in rows]:
        return True
    names = [roles["instance"].text(row) for row in rows] if "instance" in roles else []
    same = sum(cell in re.findall(r"\d+", name) for cell, name in zip(cells, names, strict=False))
    return 2 * same > len(cells)


def _describe(grid: Grid, form: str, roles: Roles) -> None:
    """Add to the grid's account which column has which role."""
    names = {"algorithm": "algorithm" if "arm" in roles else "arm"}
    sentence = f"The table is in {form} form"
    if pairs := [f"{names.get(role, role)} = {shown(column)}" for role, column in roles.items()]:
        sentence += f", with {', '.join(pairs)}"
    grid.account.append(f"{sentence}.")


def _describe_unused(grid: Grid, unused: list[Column]) -> None:
    if unused:
        grid.account.append(f"Columns that were not used: {listed(list(map(shown, unused)), 12)}.")
