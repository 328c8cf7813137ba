"""Write a run folder's `trials.csv` and `summary.csv`. `docs/results.md` explains the columns."""

import math
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from chaostsp.analysis.groups import Group
from chaostsp.analysis.statistics import gap
from chaostsp.analysis.summary import summaries
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputWarning
from chaostsp.core.files import describe, replacing
from chaostsp.core.text import exact, shell_command, write_rows
from chaostsp.experiment.execution.record import Replay
from chaostsp.experiment.storage.store import open_store

TRIALS = "trials.csv"
SUMMARY = "summary.csv"

_NAMES = ("instance", "algorithm", "label")
_TRIAL_COLUMNS = ("trial", "seed", "valid", "length", "iterations", "seconds", "tour", "error")
_REPLAY_COLUMNS = ("steps", "repeat")
_ESTIMATES = ("valid_rate", "optimal_rate", "mean", "gap", "iterations")
_SUMMARY_COLUMNS = (
    *("trials", "failed", "optimum", "best", "worst", "seconds"),
    *(f"{name}{end}" for name in _ESTIMATES for end in ("", "_low", "_high")),
)


def write_csv_files(run: TrialTable) -> None:
    """Write both files into the run's folder, each either whole or not at all."""
    _write(run.folder / TRIALS, trial_rows(run))
    _write(run.folder / SUMMARY, _summary_rows(run))


def trial_rows(run: TrialTable) -> Iterator[tuple[Any, ...]]:
    """Yield the header of `trials.csv`, and then a row for each stored trial."""
    swept = _swept_columns(run)
    has_budget = _has_budget(run)
    # A swept parameter called `evaluations` keeps its column name, so ours must differ.
    last = "trial.evaluations" if "evaluations" in swept else "evaluations"
    yield (
        *_NAMES,
        *swept.values(),
        *_TRIAL_COLUMNS,
        *(_REPLAY_COLUMNS if has_budget else ()),
        last,
    )
    columns = "trial, seed, length, iterations, seconds, tour, error, replay, evaluations"
    with open_store(run.folder) as store:
        for group in run.groups:
            names = _names(group, swept)
            for row in store.read(group.key, group.planned or 0, columns):
                trial, seed, length, iterations, seconds, tour, error, replay, evaluations = row
                valid = length is not None
                result = (valid, exact(length) if valid else None, iterations, round(seconds, 7))
                repeat = _repeat(group, seed, replay) if has_budget else ()
                yield (*names, trial, seed, *result, tour, error, *repeat, evaluations)


def _has_budget(run: TrialTable) -> bool:
    return any(group.seconds or group.max_evaluations for group in run.groups)


def _repeat(group: Group, seed: int, stored_replay: str) -> tuple[int | None, str]:
    """Return the steps of a trial that had a budget, and the command that finds its tour again."""
    if not stored_replay:
        return None, ""
    replay = Replay.from_json(stored_replay)
    words = ["chaostsp", "solve", *group.solve_arguments, *replay.solve_options()]
    if group.renumber:
        words.append(f"--renumber={seed}")
    return replay.steps, shell_command(words)


def _summary_rows(run: TrialTable) -> Iterator[tuple[Any, ...]]:
    swept = _swept_columns(run)
    yield (*_NAMES, *swept.values(), *_SUMMARY_COLUMNS)
    by_group = {summary.group: summary for summary in summaries(run)}
    for group in run.groups:
        summary = by_group[group]
        values = (
            *(summary.trials, len(group.errors), group.optimum),
            *(summary.best, summary.worst, round(summary.seconds, 7)),
            *summary.valid_rate,
            *summary.optimal_rate,
            *summary.mean_interval,
            *gap(summary.mean_interval, group.optimum),
            *summary.iterations,
        )
        cells = (None if x is None or math.isnan(x) else exact(float(x)) for x in values)
        yield (*_names(group, swept), *cells)


def _swept_columns(run: TrialTable) -> dict[str, str]:
    """Return each swept parameter's column. A name that is taken gets `params.` before it."""
    taken = {*_NAMES, *_TRIAL_COLUMNS, *_SUMMARY_COLUMNS}
    if _has_budget(run):
        taken.update(_REPLAY_COLUMNS)
    names = (name for group in run.groups for name in group.point)
    return {name: f"params.{name}" if name in taken else name for name in names}


def _names(group: Group, swept: Iterable[str]) -> tuple[Any, ...]:
    return (group.instance, group.algorithm, group.label, *map(group.point.get, swept))


def _write(path: Path, rows: Iterable[tuple[Any, ...]]) -> None:
    try:
        with (
            replacing(path) as temporary,
            temporary.open("w", encoding="utf-8", newline="") as file,
        ):
            write_rows(file, rows)
    except PermissionError as error:  # The store has the trials, so nothing is lost.
        message = f"{path} is out of date: {describe(error)}, and run the config again."
        warnings.warn(message, InputWarning, stacklevel=1)
