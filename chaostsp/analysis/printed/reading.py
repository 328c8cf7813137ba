"""Read a paper's printed values from a CSV file or a DataFrame, and judge them by a run."""

import math
import re
import warnings
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from chaostsp.analysis.groups import Group
from chaostsp.analysis.importing.grid import Grid, letters, name_key, read_file, read_frame
from chaostsp.analysis.printed.measuring import OurTrials, judge
from chaostsp.analysis.printed.values import (
    Measure,
    PaperTrials,
    PrintedValue,
    half_last_digit,
    why_impossible,
)
from chaostsp.analysis.printed.verdicts import Cell
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError, InputWarning, suggestion
from chaostsp.core.files import user_path
from chaostsp.core.limits import MAX_CONFIG_BYTES, MAX_TRIALS
from chaostsp.core.text import from_spreadsheet, listed, shortened
from chaostsp.tsp.readers.cells import (
    MAX_MAGNITUDE,
    find_decimal_mark,
    plain_spelling,
    says_no_value,
)

MAX_PRINTED_VALUES = 10_000

_COLUMNS = {
    "instance": ("instance", "problem"),
    "label": ("label", "arm", "algorithm", "method"),
    "measure": ("measure", "statistic"),
    "value": ("value", "printed"),
    "trials": ("trials", "runs", "n"),
}
"""The headings that each column may have, the preferred one first."""
_MEASURES: dict[str, Measure] = {
    **dict.fromkeys(("best", "min", "minimum"), "best"),
    **dict.fromkeys(("mean", "average", "avg"), "mean"),
    **dict.fromkeys(("worst", "max", "maximum"), "worst"),
    **dict.fromkeys(("optimal", "optimalrate"), "optimal"),
}
_SPREAD = re.compile(r"\s*(±|\+/?-|\$?\\pm|\().*")
"""The deviation after a value, as in `451.3 ± 5.2` or `451.3 (5.2)`."""
_TYPICAL_TRIALS = 500.0
_EXAMPLE = (
    "The file needs the header instance,label,measure,value,trials and rows such as "
    "eil51,mine,mean,431.5,30."
)


class PrintedRows(NamedTuple):
    """The rows of a file of printed values, before they are matched with a run."""

    name: str
    rows: dict[str, dict[str, str]]
    """The text in each column of each row, by the row's place, such as "a.csv: line 3"."""

    @property
    def notes(self) -> list[str]:
        """Sentences on the values that are not judged as they stand."""
        notes = []
        if any(map(_is_a_gap, self.rows.values())):
            notes.append("A gap of g% is shown and judged as the length optimum × (1 + g/100).")
        if any(_SPREAD.search(texts["value"]) for texts in self.rows.values()):
            notes.append("The deviation beside a value is not judged.")
        return notes


def _is_a_gap(texts: dict[str, str]) -> bool:
    measure = letters(texts["measure"])
    return "gap" in measure or (
        "%" in texts["value"] + texts["measure"] and "optimal" not in measure
    )


def read_printed(source: Any) -> PrintedRows:
    """Read the values that a paper prints. docs/reproduce-another-paper.md describes the columns.

    Args:
        source: The path of a CSV file, or a DataFrame.

    Raises:
        InputError: The file cannot be read, lacks a column or has no values.
    """
    if isinstance(source, str | Path):
        path = user_path(source)
        titles = {title for titles in _COLUMNS.values() for title in titles}
        grid = read_file(path, MAX_CONFIG_BYTES, titles, _EXAMPLE)
    elif hasattr(source, "itertuples"):
        path = Path("printed")
        grid = read_frame(source)
    else:
        raise InputError(f"printed must be a CSV file's path or a DataFrame, not {source!r}")
    try:
        rows = _named_cells(grid)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return PrintedRows(path.stem, {f"{path}: {place}": row for place, row in rows.items()})


def judge_printed(table: TrialTable, printed: PrintedRows) -> list[Cell]:
    """Judge each printed value by our trials of the same instance and arm.

    Raises:
        InputError: A row is unclear, or names an instance or an arm that has no trials.
    """
    decimal_mark = find_decimal_mark(_bare(texts["value"]) for texts in printed.rows.values())
    values = []
    for place, texts in printed.rows.items():
        try:
            values.append(_value(table, texts, decimal_mark))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    same_trials: dict[tuple[Group, PaperTrials | None], list[PrintedValue]] = {}
    for value, group in values:
        same_trials.setdefault((group, value.paper_trials), []).append(value)
    cells = []
    for value, group in values:
        optimum = _optimum(table, group)
        others = _given_once(same_trials[group, value.paper_trials])
        reason = why_impossible(value, others, optimum, _has_whole_lengths(table, group.instance))
        sample = OurTrials.of([[replace(group, optimum=optimum)]])
        cells.append(judge(replace(value, impossible=reason), sample, printed.name, group.arm))
    return cells


def _named_cells(grid: Grid) -> dict[str, dict[str, str]]:
    """Return the text in each known column of each row that has a value, by the row's place."""
    keys = [column.key for column in grid.columns]
    columns = {
        name: grid.columns[keys.index(found[0])]
        for name, titles in _COLUMNS.items()
        if (found := [title for title in titles if title in keys])
    }
    if missing := [name for name in _COLUMNS if name not in (*columns, "label")]:
        raise InputError(f"there is no column {' or '.join(missing)}. {_EXAMPLE}")
    if twice := [name for name, column in columns.items() if keys.count(column.key) > 1]:
        raise InputError(f"there are two columns {twice[0]}. Keep one of them.")
    if len(grid.places) > MAX_PRINTED_VALUES:
        raise InputError(f"more rows than the limit of {MAX_PRINTED_VALUES:,} printed values")

    named = {}
    without_value = []
    for row in range(len(grid.places)):
        texts = {name: from_spreadsheet(column.text(row)) for name, column in columns.items()}
        if texts["value"] and not says_no_value(texts["value"]):
            named[grid.place([row])] = texts
        elif cells := [column.text(row) for column in grid.columns if column.text(row)]:
            without_value.append(repr(shortened(" ".join(cells))))
    if not named:
        raise InputError(f"there are no printed values. {_EXAMPLE}")
    if without_value:
        message = f"leaving out the rows that have no value: {listed(without_value, most=3)}"
        warnings.warn(message, InputWarning, stacklevel=1)
    return named


def _value(
    table: TrialTable, texts: dict[str, str], decimal_mark: str | None
) -> tuple[PrintedValue, Group]:
    if empty := [column for column, text in texts.items() if not text]:
        raise InputError(f"its cell in the column {empty[0]} is empty")
    instance = _match(texts["instance"], table.by_instance, f"{table.name} has no instance")
    group = _group(table, instance, texts.get("label"))
    measure = _MEASURES.get(letters(texts["measure"]).replace("gap", "") or "mean")
    if measure is None:
        raise InputError(
            f"{shortened(texts['measure'])!r} is not a measure. Write best, mean or worst for a "
            "length or a gap, or optimal for the per cent of trials that found the optimum."
        )
    if group.is_mean and measure != "mean":
        raise InputError(f"{table.name} holds only means, which cannot show the {measure} value")
    if measure == "optimal" and _optimum(table, group) is None:
        raise InputError(
            f"an optimal rate needs the optimum of {instance}. Give it in the config, as `optimum`."
        )
    is_a_length = measure != "optimal" and not _is_a_gap(texts)
    typical = float(np.median([*group.tours] or [math.nan])) if is_a_length else 50.0
    printed = _number(_bare(texts["value"]), decimal_mark, typical)
    trials = float(_number(texts["trials"], decimal_mark, _TYPICAL_TRIALS))
    if not (trials.is_integer() and 1 <= trials <= MAX_TRIALS):
        raise InputError(
            f"the paper's trials are a whole number from 1 to {MAX_TRIALS:,}, not {texts['trials']}"
        )
    value = PrintedValue(instance, group.arm, printed, measure, PaperTrials(int(trials)))
    return _as_length(table, group, value) if _is_a_gap(texts) else value, group


def _bare(value: str) -> str:
    return _SPREAD.sub("", value).rstrip("% ")


def _as_length(table: TrialTable, group: Group, gap: PrintedValue) -> PrintedValue:
    """Turn a gap in per cent into a length, which is as uncertain as the gap's last digit."""
    optimum = _optimum(table, group)
    if optimum is None:
        raise InputError(
            f"a gap needs the optimum of {group.instance}. Give it in the config, as `optimum`."
        )
    length = optimum * (1 + float(gap.printed) / 100)
    rounding = abs(optimum) * half_last_digit(gap.printed) / 100
    decimals = max(0, -math.floor(math.log10(2 * rounding))) if rounding else 0
    may_be_whole = gap.measure != "mean" and abs(length - round(length)) <= 2 * rounding
    if may_be_whole and _has_whole_lengths(table, group.instance):
        decimals = 0
    return replace(gap, printed=f"{length:.{decimals}f}", inherited_rounding=rounding)


def _match(name: str, known: Collection[str], complaint: str) -> str:
    """Return the known name that this one spells, allowing for letter case and spaces."""
    if name in known:
        return name
    alike = [other for other in known if name_key(other) == name_key(name)]
    if len(alike) != 1:
        raise InputError(f"{complaint} {shortened(name)!r}. {suggestion(name, known)}")
    return alike[0]


def _group(table: TrialTable, instance: str, label: str | None) -> Group:
    """Return the group that a label names. A run with only one arm needs no label."""
    if label is None and len(table.by_arm) > 1:
        raise InputError(f"there is no column label, to say which arm it is about. {_EXAMPLE}")
    names = dict.fromkeys(name for group in table.groups for name in (group.label, group.arm))
    name = _match(label, names, f"{table.name} has no arm") if label else next(iter(table.by_arm))
    groups = [g for g in table.by_instance[instance] if name in (g.label, g.arm) and len(g.lengths)]
    if not groups:
        raise InputError(f"{name} has no trials on {instance}")
    if len(groups) > 1:
        raise InputError(f'{name} is a sweep. Name one of its points, such as "{groups[0].arm}".')
    return groups[0]


def _number(text: str, decimal_mark: str | None, typical: float) -> str:
    """Return a cell as Python writes a number, with all of its printed digits.

    If the file does not show whether 21,282 has a decimal mark or a thousands separator, the number
    that is nearer to the typical one is taken. The two differ by a factor of a thousand.
    """
    spellings = {mark: found for mark in ".," if (found := plain_spelling(text, mark))}
    if not spellings or not all(abs(float(found)) < MAX_MAGNITUDE for found in spellings.values()):
        raise InputError(f"{shortened(text)!r} is not a number")
    if decimal_mark in spellings:
        return spellings[decimal_mark]
    smaller, *_, larger = sorted([*spellings.values()] * 2, key=lambda found: abs(float(found)))
    return larger if abs(float(smaller) * float(larger)) < typical**2 else smaller


def _optimum(table: TrialTable, group: Group) -> float | None:
    """Return the instance's optimum, unless it is unknown or one of the trials beats it."""
    return None if group.instance in table.below_optimum else group.optimum


def _given_once(values: list[PrintedValue]) -> list[PrintedValue]:
    """Leave out a measure that has several different values, since none of them can be trusted."""
    distinct = list(dict.fromkeys((value.measure, value.printed) for value in values))
    measures = [measure for measure, _ in distinct]
    return [value for value in values if measures.count(value.measure) == 1]


def _has_whole_lengths(table: TrialTable, instance: str) -> bool:
    """Return whether the trials show that the instance has rounded distances."""
    groups = [group for group in table.by_instance[instance] if not group.is_mean]
    known = [table.references[instance].length]
    lengths = np.concatenate([known, *(group.tours for group in groups)])
    return bool(np.ptp(lengths) > 0 and (lengths % 1 == 0).all())
