"""Open the trials in CSV files or in a DataFrame. `own_rows.py` adds what our runs know of them."""

import copy
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from chaostsp.analysis.groups import Group
from chaostsp.analysis.importing.forms import EXAMPLE
from chaostsp.analysis.importing.grid import Grid, read_file, read_frame
from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.analysis.importing.reader import TrialReader
from chaostsp.analysis.importing.roles import TITLES
from chaostsp.analysis.importing.selecting import join, keep_groups, keep_rows
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError, InputWarning, suggestion
from chaostsp.core.files import read_text, write_text
from chaostsp.core.limits import MAX_RESULTS_BYTES
from chaostsp.core.text import printable
from chaostsp.experiment.storage import snapshot
from chaostsp.experiment.storage.export import TRIALS
from chaostsp.experiment.storage.manifest import MANIFEST
from chaostsp.experiment.storage.own_rows import OwnRuns
from chaostsp.experiment.storage.results import interpreted, read_run
from chaostsp.experiment.storage.store import STORE
from chaostsp.tsp.loading import METRIC_CHOICES

_MOST_PROPOSALS = 4
_SOURCE = "source.txt"
"""The file in a folder of reports that says which CSV file they are about."""

Say = Callable[[str], None]
"""A function that tells the user how the rows were understood."""


def open_files(
    paths: Sequence[Path], out: Path, options: Options, say: Say, to_write: bool = False
) -> TrialTable:
    """Read the trials in one CSV file, or join those of several.

    A run's own `trials.csv` gives that very run, unless its rows were changed. The reports of any
    other file belong in `<out>/imported/<name>`, where they cannot overwrite those of a run.
    With `to_write` that folder is reserved, and another file of that name gets `<name>-2`.
    """
    _check_metric(options.metric)
    names = [Path(path.name.removesuffix(".gz")).stem.strip(". ") or "results" for path in paths]
    if len(set(names)) < len(names):  # as with ga/results.csv and sa/results.csv
        names = [
            f"{path.absolute().parent.name}-{name}" for path, name in zip(paths, names, strict=True)
        ]
    tables = [_read_file(*pair, options, len(paths) > 1) for pair in zip(paths, names, strict=True)]
    table = tables[0] if len(tables) == 1 else join(tables)
    if table.source:
        stem = table.folder.name if len(tables) == 1 else table.name
        folder = _report_folder(out / "imported", stem[:100], paths, to_write)
        table = replace(table, folder=folder)
    return _announced(table, str(paths[0]) if len(paths) == 1 else table.name, options, say)


def _read_file(path: Path, name: str, options: Options, is_joined: bool) -> TrialTable:
    in_a_run = all((path.parent / own).is_file() for own in (MANIFEST, STORE))
    is_export = in_a_run and path.name == TRIALS and path.is_file()
    if is_export and path.stat().st_size > MAX_RESULTS_BYTES:
        message = f"{path} is too large to read, so the stored trials of its run are used"
        warnings.warn(message, InputWarning, stacklevel=1)
        return keep_groups(read_run(path.parent), options.only)
    grid = read_file(path, MAX_RESULTS_BYTES, TITLES, EXAMPLE)
    run = read_run(path.parent) if in_a_run else None
    table = _read(grid, name, str(path), options, OwnRuns(run, []), is_joined)
    if is_export and run and _is_whole(table, run):
        return run
    return replace(table, name=name, folder=Path(Path(f"{run.name}-{name}" if run else name).name))


def _report_folder(parent: Path, stem: str, files: Sequence[Path], reserve: bool) -> Path:
    """Return the folder that holds these files' reports, or else the first one that is free."""
    # A pipe's real name differs each time. The URI can hold any bytes that a name may have.
    address = "".join((f.resolve() if f.is_file() else f.absolute()).as_uri() + "\n" for f in files)
    folder, number = parent / stem, 1
    while os.path.isfile(folder / _SOURCE):  # noqa: PTH113 (the name may be too long)
        if read_text(folder / _SOURCE, MAX_RESULTS_BYTES) == address:
            return folder
        number += 1
        folder = parent / f"{stem}-{number}"
    if reserve:
        write_text(folder / _SOURCE, address)
    return folder


def open_frame(frame: Any, options: Options, say: Say) -> TrialTable:
    """Read the trials in a DataFrame. It may be from `run_config`, changed in any way, or not."""
    _check_metric(options.metric)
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
    return _announced(
        _read(grid, "results", source, options, OwnRuns(run, runs)), source, options, say
    )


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
    grid: Grid, name: str, source: str, options: Options, runs: OwnRuns, is_joined: bool = False
) -> TrialTable:
    def attempt(options: Options) -> TrialTable:
        own = copy.copy(grid)  # Reading changes a grid, and a proposal must start afresh.
        vars(own).update({key: list(v) for key, v in vars(grid).items() if isinstance(v, list)})
        keep_rows(own, options.only)
        reader = TrialReader(own, name, options, runs.all, is_joined)
        return reader.finish(runs.restore(reader.table))

    try:
        table = attempt(options)
    except UnclearTable as unclear:
        heading = "Its columns are:" if any(c.title for c in grid.columns) else "It has no header:"
        why = f"{source}: {unclear} {heading}\n{grid.overview()}"
        raise UnclearTable(why, _working_options(attempt, options, unclear)) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    is_our_frame = not grid.delimiter and not any(group.is_imported for group in table.groups)
    account = () if is_our_frame else table.account
    groups = list(map(interpreted, table.groups))
    return replace(table, groups=groups, source=Path(source).name, account=account)


def _working_options(
    attempt: Callable[[Options], TrialTable], options: Options, unclear: UnclearTable
) -> Options:
    """Add proposals to the options until the table can be read. Return none if it never can."""
    for _ in range(_MOST_PROPOSALS):
        proposal = unclear.proposal
        if not proposal.columns and not proposal.only:
            break
        options = options._replace(
            columns={**options.columns, **proposal.columns}, only={**options.only, **proposal.only}
        )
        try:
            table = attempt(options)
        except UnclearTable as further:
            unclear = further
        except InputError:
            break
        else:
            # Other metrics undercut some optima, but hardly all of several.
            is_absurd = len(table.below_optimum) == len({g.instance for g in table.groups}) > 2
            return Options() if is_absurd else options
    return Options()


def _announced(table: TrialTable, source: str, options: Options, say: Say) -> TrialTable:
    """Keep the arms and instances that are wanted, and say how the rows were understood."""
    table = keep_groups(table, {k: v for k, v in options.only.items() if k in ("arm", "instance")})
    if table.account:
        say(printable("\n  ".join([f"{source}:", *table.account])))
    for sentence in table.warnings():
        warnings.warn(f"{source}: {sentence}", InputWarning, stacklevel=1)
    return table


def _is_whole(table: TrialTable, run: TrialTable) -> bool:
    """Return whether the rows are all the trials of the run, as they were stored."""

    def identities(groups: list[Group]) -> list[tuple[str, str, str]]:
        return sorted((g.instance, g.arm, g.key) for g in groups if len(g.lengths))

    return identities(table.groups) == identities(run.groups)
