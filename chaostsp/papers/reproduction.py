"""Measure the papers' tables, publish them, and check a fresh measurement against the published.

Heavy imports wait until a table is measured, so that a stored table is shown at once.
"""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import chaostsp
from chaostsp.analysis.printed.verdicts import Cell
from chaostsp.core.errors import InputError
from chaostsp.core.files import bundled, write_text
from chaostsp.core.fingerprint import digest
from chaostsp.papers.claims import ArmTrials, Claim, Table
from chaostsp.papers.sheets import summary_sheets, table_sheet
from chaostsp.papers.tables import PAPER_TABLES, QUICK_TRIALS
from chaostsp.reporting.formats.text import to_markdown
from chaostsp.reporting.run.printed import DIGITS, cells_from_csv, cells_to_csv

if TYPE_CHECKING:
    from chaostsp.analysis.groups import Group
    from chaostsp.analysis.trials import TrialTable

RunConfig = Callable[[str], "TrialTable"]
"""A function that runs a bundled config and returns its trials, or raises if any failed."""


class Measured(NamedTuple):
    """The cells of one table."""

    cells: list[Cell]
    quick: list[Cell]
    """The same cells from the first few trials alone, which is what `check --quick` must find."""


def reproduce(table: Table, run_config: RunConfig) -> Measured:
    """Run the table's configs, and measure its cells to the digits that are published."""
    runs = {config: run_config(config) for config in table.configs}
    measured = (_measure(table, runs, first) for first in ({}, QUICK_TRIALS))
    return Measured(*(cells_from_csv(cells_to_csv(cells)) for cells in measured))


def _measure(
    table: Table, runs: Mapping[str, "TrialTable"], first: Mapping[str, int]
) -> list[Cell]:
    """Judge every claim under each variant. `first` limits the trials used from each config."""
    import numpy as np

    from chaostsp.analysis.printed.measuring import OurTrials, judge
    from chaostsp.tsp.loading import load_instance

    def measure(claim: Claim, variant: str, trials: ArmTrials) -> Cell:
        if claim.route:
            instance = load_instance(trials.instances[0])
            claim = replace(claim, target=instance.length([city - 1 for city in claim.route]))
        if claim.measure == "route":
            sample = OurTrials(np.empty(0), np.empty(0), [instance.optimum or math.nan])
        else:
            groups = [_groups(runs[trials.config], trials, name) for name in trials.instances]
            sample = OurTrials.of(groups, first.get(trials.config))
        cell = judge(claim, sample, table.id, variant)
        is_counted = cell.counted and not claim.repeats
        return cell._replace(fitted=variant in claim.fitted, counted=is_counted)

    return [measure(claim, *item) for claim in table.claims for item in claim.variants.items()]


def _groups(run: "TrialTable", trials: ArmTrials, instance: str) -> "list[Group]":
    return [
        group
        for group in run.by_instance[instance]
        if group.label == trials.label
        and all(group.point[name] in values for name, values in trials.point.items())
    ]


def reproduce_or_recall(
    tables: Sequence[Table], run_config: RunConfig, out: Path
) -> list[Measured]:
    """Reproduce the tables, reusing cached cells while the code and the trials are unchanged."""
    memos = [Memo(out, table.id, table.configs) for table in tables]
    measured = []
    for table, memo in zip(tables, memos, strict=True):
        texts = memo.recall()
        recalled = texts and Measured(*map(cells_from_csv, texts))
        measured.append(recalled or reproduce(table, run_config))
    # Tables share runs, so they are all measured before any is remembered.
    for memo, result in zip(memos, measured, strict=True):
        memo.remember(list(map(cells_to_csv, result)))
    return measured


class Memo(NamedTuple):
    """A cache of the CSV texts that were measured from some bundled configs' runs in `out`."""

    out: Path
    name: str
    configs: Iterable[str]

    def recall(self) -> list[str]:
        """Return the remembered texts, or none if anything that they rest on has changed."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            memo = json.loads(self._path().read_text(encoding="utf-8"))
            if memo["stamp"] == self._stamp():
                return list(memo["csv"])
        return []

    def remember(self, texts: list[str]) -> None:
        with suppress(OSError):
            write_text(self._path(), json.dumps({"stamp": self._stamp(), "csv": texts}))

    def _path(self) -> Path:
        return self.out / "runs" / ".tables" / f"{self.name}.json"

    def _stamp(self) -> str:
        """Return a digest that changes with the code, a config, an instance or one of the runs."""
        files = []
        for config in self.configs:
            for path in sorted((self.out / "runs" / config).glob("[!.]*")):
                status = path.stat()
                files.append(f"{path.name} {status.st_size} {status.st_mtime_ns}")
        return digest(_inputs_digest(), *files)


@cache
def _inputs_digest() -> str:
    code = Path(chaostsp.__file__).parent.rglob("*.py")
    files = [*code, *bundled("configs").glob("*.*"), *bundled("instances").glob("*.*")]
    return digest(*(path.read_bytes() for path in sorted(files)))


def publish(out: Path, tables: Sequence[Table], measured: Sequence[Measured]) -> None:
    """Write each table as CSV and Markdown, and the scoreboard if all the papers' tables are here.

    The files hold no timings or dates, so a rerun changes nothing.
    """
    folder = out / "tables"
    for table, (cells, quick) in zip(tables, measured, strict=True):
        write_text(folder / f"{table.id}.csv", cells_to_csv(cells))
        write_text(folder / f"{table.id}.md", to_markdown([table_sheet(table, cells)]))
        write_text(folder / "quick" / f"{table.id}.csv", cells_to_csv(quick))
    if tables == PAPER_TABLES:
        results = [(table, result.cells) for table, result in zip(tables, measured, strict=True)]
        write_text(folder / "scoreboard.md", to_markdown(summary_sheets(results)))


def published(table: Table, quick: bool = False) -> list[Cell]:
    """Return the table's cells as they are shipped, or with `quick` those of the first trials."""
    folder = bundled("results") / "tables"
    if quick:
        folder /= "quick"
    path = folder / f"{table.id}.csv"
    try:
        return cells_from_csv(path.read_text(encoding="utf-8"))
    except (OSError, KeyError, ValueError, TypeError):
        raise InputError(
            f"{path} is missing or damaged: restore it, or run `make results`"
        ) from None


def describe_differences(fresh: list[Cell], expected: list[Cell]) -> list[str]:
    """Return one line for each fresh cell that is not as published.

    Trials are the same to the bit on every processor, so there is no tolerance.
    """
    now = {cell.name: _describe(cell) for cell in fresh}
    before = {cell.name: _describe(cell) for cell in expected}
    return [
        f"{name}: published {before.get(name, 'nothing')}, now {now.get(name, 'nothing')}"
        for name in before | now
        if before.get(name) != now.get(name)
    ]


def _describe(cell: Cell) -> str:
    details = [f"{cell.trials} trials"]
    if cell.range_low is not None:
        details.append(f"range {cell.range_low:.{DIGITS}g} to {cell.range_high:.{DIGITS}g}")
    if cell.verdict:
        details.append(f"{cell.verdict} against {cell.printed}")
    value = "no tour" if cell.measured is None else f"{cell.measured:.{DIGITS}g}"
    return f"{value} ({', '.join(details)})"
