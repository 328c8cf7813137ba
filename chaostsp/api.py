"""Define the functions of the Python interface, which check and convert their arguments."""

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.core.errors import InputError
from chaostsp.core.files import user_path
from chaostsp.experiment.planning.python_values import (
    config_from,
    plain_values,
    real_number,
    whole_number,
)
from chaostsp.experiment.single import Request, Solution, method_for_solve, search_once
from chaostsp.experiment.tracing import trace_of
from chaostsp.reporting.progress import progress_in_python
from chaostsp.tsp.loading import load_instance

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from chaostsp.analysis.trials import TrialTable
    from chaostsp.experiment.runner import Runner

    Results = str | Path | Mapping[str, Any] | Sequence[str | Path] | pd.DataFrame

ConfigLike = str | Path | Mapping[str, Any]


def solve(
    instance: Any,
    algorithm: str | Callable[..., Any] = "chaotic_search",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    steps: int | None = None,
    jobs: int = 1,
    max_evaluations: int | None = None,
) -> Solution:
    """Find one good tour. Ctrl-C ends the search and returns the best so far.

    Args:
        instance: An `Instance`, or anything that `load_instance` takes.
        algorithm: A built-in method's name, `"file.py:name"`, or a function.
        params: The method's parameters. A `source` may be a function.
        seed: The seed of the random numbers, which is 1 by default. Only if you give it are the
            global `random` and `np.random` seeded for your own method, and put back afterwards.
        seconds: Search for this much elapsed time, not counting compilation. A method with a
            schedule fits it to this time, and one that ends early starts again.
        steps: Stop after this many steps.
        jobs: Search on this many cores, each from a seed of its own, and keep the best tour.
        max_evaluations: Evaluate at most this many tours or moves, in all jobs together. The method
            uses up this budget as it does `seconds`, but gives the same tour on every machine.

    Returns:
        The `Solution`, with `tour`, `length` and `gap`.

    Raises:
        InputError: An argument is wrong, or the method cannot handle the instance.
        RunError: The method failed, or found no tour without a missing road.

    Example:
        >>> solve("eil51").length
        426.0
    """
    with requested(
        instance, algorithm, params, seed, seconds, steps, jobs, max_evaluations
    ) as request:
        return search_once(request)


def trace(
    instance: Any,
    algorithm: str | Callable[..., Any] = "chaotic_search",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    seconds: float | None = None,
    steps: int | None = None,
    max_evaluations: int | None = None,
) -> "pd.DataFrame":
    """Follow the trial that `solve` runs with the same arguments, step by step.

    Returns:
        A row for each recorded step, with the columns `step`, `length` and `lyapunov`, and then
        what a net watches and the outputs of a few of its neurons.

    Example:
        >>> rows = trace("hopfield10", "transient_chaos", params={"beta": 0.005})
        >>> bool(rows.lyapunov.max() > 0.1 > 0 > rows.lyapunov.iloc[-1])
        True
    """
    import pandas as pd

    with requested(
        instance, algorithm, params, seed, seconds, steps, 1, max_evaluations
    ) as request:
        return pd.DataFrame(trace_of(request).columns)


@contextmanager
def requested(
    instance: Any,
    algorithm: str | Callable[..., Any],
    params: Mapping[str, Any] | None,
    seed: int | None,
    seconds: float | None,
    steps: int | None,
    jobs: int,
    max_evaluations: int | None,
) -> Iterator[Request]:
    """Check the arguments of `solve`, and yield them. The method can run within the block."""
    if not (callable(algorithm) or isinstance(algorithm, str)):
        raise InputError(f"algorithm must be a name or a function, not {algorithm!r}")
    with method_for_solve(algorithm, seeds_globals=seed is not None) as solver:
        yield Request(
            load_instance(instance),
            getattr(algorithm, "__name__", "the method") if callable(algorithm) else algorithm,
            solver,
            plain_values({} if params is None else params, "params"),
            seed=1 if seed is None else whole_number(seed, "seed"),
            seconds=None if seconds is None else real_number(seconds, "seconds"),
            steps=None if steps is None else whole_number(steps, "steps"),
            jobs=whole_number(jobs, "jobs"),
            max_evaluations=max_evaluations,
        )


def run_config(
    config: ConfigLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    out: str | Path = "results",
    jobs: int | None = None,
    scheduler: str | None = None,
    rerun: str | Sequence[str] = (),
) -> "pd.DataFrame":
    """Run an experiment, as `chaostsp run` does. Stored trials are not run again.

    A notebook or a terminal shows a progress bar. After an interrupt, finished trials are kept.

    Args:
        config: A bundled name, a YAML file, or a dict with the same keys. In a dict, methods and
            maps may be functions, instances may be anything that `load_instance` takes, and
            `name` names the run (by default, `notebook`).
        overrides: Values for dotted keys, as in `{"trials": 5, "params.beta": 0.01}`.
        out: The folder for results. The run goes to `<out>/runs/<name>`.
        jobs: Worker processes; by default, one for each core.
        scheduler: The address of a Dask scheduler to run the trials on.
        rerun: The labels of arms whose trials are run again, whatever is stored.

    Returns:
        A DataFrame with a row for each trial and the columns of `trials.csv`. You may filter it,
        edit it or join it with another before you give it to `compare`, `causes`, `table` or
        `plot`.

    Raises:
        InputError: The config is wrong. Nothing has been run.

    Example:
        >>> trials = run_config({"instance": "eil51", "algorithm": "two_opt", "trials": 5})
        >>> len(trials)
        5
    """
    import pandas as pd

    from chaostsp.experiment.storage.export import trial_rows
    from chaostsp.experiment.storage.snapshot import SNAPSHOT, take_snapshot

    runner = _runner(out, jobs, scheduler)
    run = _run(runner, config, overrides, [rerun] if isinstance(rerun, str) else rerun)
    header, *rows = trial_rows(run)
    frame = pd.DataFrame(rows, columns=list(header)).astype({"length": float})
    frame.attrs["run"] = str(run.folder.resolve())
    frame.attrs[SNAPSHOT] = take_snapshot(run)
    if failed := sum(len(group.errors) for group in run.groups):
        warnings.warn(f"{failed} trials failed: see the column `error`", stacklevel=2)
    return frame


def compare(
    run: "Results",
    *,
    baseline: str | None = None,
    margin: float | None = None,
    ranks: bool = False,
    out: str | Path = "results",
    jobs: int | None = None,
    metric: str | None = None,
    columns: Mapping[str, Any] | None = None,
    only: Mapping[str, Any] | None = None,
) -> "pd.DataFrame":
    """Test which arms of an experiment are better, as `chaostsp compare` does.

    Args:
        run: A DataFrame, a CSV file or a list of them, a run's name or folder, or a config to run.
        baseline: Compare every other arm with this one.
        margin: Mean lengths within this many per cent of each other are equivalent.
        ranks: Return a row for each arm, ranked across instances, and not one for each pair.
        out: The folder for results.
        jobs: Worker processes, if trials are missing.
        metric: How lengths made elsewhere were measured: `euclidean` (unrounded) or `rounded`.
        columns: The roles of a table's columns, as in `{"length": "bestF"}`.
        only: The rows to keep, as in `{"arm": ["mine", "plain"]}`.

    Returns:
        The rows of `chaostsp compare --format csv`.

    Example:
        >>> arms = {"descent": {"algorithm": "two_opt"}, "ring": {"algorithm": "som"}}
        >>> len(compare({"instance": "eil51", "arms": arms}))
        1
    """
    from chaostsp.reporting.run.comparison import comparison_records

    if margin is not None:
        margin = real_number(margin, "margin")
    trials = _open(run, out, jobs, Options.parse(columns, only, metric))
    return comparison_records(trials, baseline, margin, "ranks" if ranks else "all").to_frame()


def causes(
    run: "Results",
    *,
    margin: float | None = None,
    out: str | Path = "results",
    jobs: int | None = None,
    metric: str | None = None,
    columns: Mapping[str, Any] | None = None,
    only: Mapping[str, Any] | None = None,
) -> "pd.DataFrame":
    """Say whether the chaos is needed by each arm that has `controls: auto`.

    Args:
        run: A DataFrame, a CSV file or a list of them, a run's name or folder, or a config to run.
        margin: A lead of less than this many per cent is too small to matter.
        out: The folder for results.
        jobs: Worker processes, if trials are missing.
        metric: How lengths made elsewhere were measured: `euclidean` (unrounded) or `rounded`.
        columns: The roles of a table's columns, as in `{"length": "bestF"}`.
        only: The rows to keep, as in `{"arm": ["mine", "plain"]}`.

    Returns:
        The rows of `chaostsp compare --causes --format csv`. Each has an `arm`, the `cause` of its
        gain, its `lyapunov` exponent, the answer under `chaos_helps` with its `reason`, and the
        verdict as a `sentence`.

    Raises:
        InputError: No arm has a ladder of controls.

    Example:
        >>> arm = {"algorithm": "genetic", "params": {"source": "tent"}, "controls": "auto"}
        >>> print(causes({"instance": "eil51", "arms": {"mine": arm}})["sentence"][0])
    """
    from chaostsp.reporting.run.comparison import comparison_records

    if margin is not None:
        margin = real_number(margin, "margin")
    return comparison_records(
        _open(run, out, jobs, Options.parse(columns, only, metric)), margin=margin, part="causes"
    ).to_frame()


def table(
    run: "Results",
    baseline: str | None = None,
    printed: "str | Path | pd.DataFrame | None" = None,
    *,
    test: str | None = None,
    out: str | Path = "results",
    jobs: int | None = None,
    metric: str | None = None,
    columns: Mapping[str, Any] | None = None,
    only: Mapping[str, Any] | None = None,
) -> "pd.DataFrame":
    """Summarise each arm on each instance, or judge a paper's values, as `chaostsp table` does.

    Args:
        run: A DataFrame, a CSV file or a list of them, a run's name or folder, or a config to run.
        baseline: Test every other arm against this one. The column `mark` then holds + where the
            row's arm is significantly better, - where it is worse, and otherwise =.
        printed: A paper's values, as a CSV file or a DataFrame with the columns `instance`,
            `label`, `measure`, `value` and `trials`. The result then has a `verdict` for each.
        test: With `rank-sum`, the marks come from Wilcoxon's rank-sum test.
        out: The folder for results.
        jobs: Worker processes, if trials are missing.
        metric: How lengths made elsewhere were measured: `euclidean` (unrounded) or `rounded`.
        columns: The roles of a table's columns, as in `{"length": "bestF"}`.
        only: The rows to keep, as in `{"arm": ["mine", "plain"]}`.

    Returns:
        The rows of `chaostsp table --format csv`.

    Example:
        >>> arms = {"descent": {"algorithm": "two_opt"}, "ring": {"algorithm": "som"}}
        >>> list(table({"instance": "eil51", "arms": arms}, baseline="ring")["against"])
        ['ring', '']
    """
    from chaostsp.analysis.printed.reading import judge_printed, read_printed
    from chaostsp.reporting.run.marks import marks_records
    from chaostsp.reporting.run.printed import cell_records
    from chaostsp.reporting.run.table import table_records

    if test is not None and baseline is None:
        raise InputError("test chooses the test for the marks of a baseline: give one")
    if printed is None:
        runs = [_open(run, out, jobs, Options.parse(columns, only, metric))]
        records = table_records(runs) if baseline is None else marks_records(runs, baseline, test)
        return records.to_frame()
    if baseline is not None:
        raise InputError("baseline and printed give different tables: choose one of them")
    rows = read_printed(printed)
    frame = cell_records(
        judge_printed(_open(run, out, jobs, Options.parse(columns, only, metric)), rows)
    ).to_frame()
    return frame.astype({"printed": float})


def plot(
    run: "Results",
    *,
    out: str | Path = "results",
    jobs: int | None = None,
    metric: str | None = None,
    columns: Mapping[str, Any] | None = None,
    only: Mapping[str, Any] | None = None,
) -> "dict[str, Figure]":
    """Draw an experiment, as `chaostsp plot` does. No picture is written.

    Args:
        run: A DataFrame, a CSV file or a list of them, a run's name or folder, or a config to run.
        out: The folder for results.
        jobs: Worker processes, if trials are missing.
        metric: How lengths made elsewhere were measured: `euclidean` (unrounded) or `rounded`.
        columns: The roles of a table's columns, as in `{"length": "bestF"}`.
        only: The rows to keep, as in `{"arm": ["mine", "plain"]}`.

    Returns:
        Matplotlib figures by name, such as `tours`, `spread` and `convergence`.

    Example:
        >>> figures = plot({"instance": "eil51", "algorithm": "two_opt"})
        >>> figures["convergence"].savefig("convergence.png")
    """
    from chaostsp.reporting.figures.of_run import run_figures

    return run_figures(_open(run, out, jobs, Options.parse(columns, only, metric)))


def _runner(out: str | Path, jobs: int | None, scheduler: str | None = None) -> "Runner":
    from chaostsp.experiment.runner import Runner

    if not isinstance(out, str | Path):
        raise InputError(f"out must be a folder's path, not {out!r}")
    jobs = None if jobs is None else whole_number(jobs, "jobs")
    return Runner(user_path(out), jobs, scheduler, progress_in_python)


def _run(
    runner: "Runner",
    config: ConfigLike,
    overrides: Mapping[str, Any] | None = None,
    rerun: Sequence[str] = (),
) -> "TrialTable":
    """Run a config's missing trials. An interrupt still ends the caller's code, but in one line."""
    from chaostsp.experiment.planning.plan import make_plan

    with suppress(KeyboardInterrupt):
        return runner.run(make_plan(config_from(config, overrides)), rerun)
    line = "Interrupted. The finished trials were kept, and the same call goes on from there."
    interrupt = KeyboardInterrupt(line)
    vars(interrupt)["_render_traceback_"] = lambda: [line]  # what IPython shows for a traceback
    raise interrupt


def _open(run: Any, out: str | Path, jobs: int | None, options: Options) -> "TrialTable":
    """Return the trials of a DataFrame, CSV files, a stored run, or a config once it has run."""
    from chaostsp.analysis.importing.selecting import keep_groups
    from chaostsp.experiment.storage.manifest import results_file, stored_run
    from chaostsp.experiment.storage.results import open_run
    from chaostsp.experiment.storage.rows import open_files, open_frame

    runner = _runner(out, jobs)
    say = partial(print, file=sys.stderr)
    if hasattr(run, "to_frame") and not hasattr(run, "itertuples"):
        raise InputError("this is one column, and not a DataFrame. Try its reset_index().")
    names = run if isinstance(run, list | tuple) else [run]
    paths = [results_file(str(n), runner.out) if isinstance(n, str | Path) else None for n in names]
    try:
        if hasattr(run, "itertuples"):
            return open_frame(run, options, say)
        if paths and all(paths):
            return open_files(list(filter(None, paths)), runner.out, options, say)
    except UnclearTable as unclear:
        raise unclear.with_remedy(str) from None
    if names is run:
        raise InputError(
            "a list must hold the paths of CSV files. Join DataFrames with pandas.concat."
        )
    if options.metric is not None or options.columns:
        raise InputError(
            "metric and columns are for a DataFrame or a CSV file. A run knows its own."
        )
    folder = stored_run(str(run), runner.out) if isinstance(run, str | Path) else None
    return keep_groups(open_run(folder) if folder else _run(runner, run), options.only)
