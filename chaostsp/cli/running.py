"""`chaostsp run`, and the `Session` through which the other commands run trials too."""

import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chaostsp.analysis.importing.options import Options, UnclearTable
from chaostsp.cli.options import RESULTS, Jobs, Out, Scheduler, SetOptions, TrialCount
from chaostsp.cli.output import print_message, print_result, progress, show
from chaostsp.core.errors import InputError, RunError, suggestion
from chaostsp.core.text import counted, shell_command
from chaostsp.experiment.storage.manifest import MANIFEST, is_config_file, results_file, stored_run
from chaostsp.papers.tables import PAPER_TABLES

if TYPE_CHECKING:
    from chaostsp.analysis.trials import TrialTable
    from chaostsp.experiment.planning.plan import Plan

_FAILURES_SHOWN = 10


def run(
    configs: Annotated[
        list[str],
        typer.Argument(
            metavar="CONFIG...", help="YAML files, or names from `chaostsp list configs`."
        ),
    ],
    trials: TrialCount = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Use this seed, whatever the config says.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="S", help="Give each trial S seconds of processor time.")
    ] = None,
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Let each trial evaluate N tours or moves.")
    ] = None,
    settings: SetOptions = None,
    rerun: Annotated[
        list[str] | None,
        typer.Option(metavar="ARM", help="Run this arm's trials again, whatever is stored."),
    ] = None,
    out: Out = RESULTS,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run the experiment that a config describes, and store its trials.

    Trials that are stored already are not run again, so an interrupted run goes on where it was.
    """
    from chaostsp.experiment.runner import check_arms
    from chaostsp.reporting.run.summary import run_sheet

    session = Session(
        out,
        jobs,
        scheduler,
        trials=trials,
        seed=seed,
        seconds=seconds,
        max_evaluations=max_evaluations,
    )
    plans = [session.plan(config, parse_settings(settings)) for config in dict.fromkeys(configs)]
    names = [plan.config.name for plan in plans]
    if shared := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"two configs are called {shared}, and would share a folder. Rename one.")
    check_arms(rerun or [], plans)
    runs = []
    for plan in plans:
        labels = {condition.label for condition in plan.conditions}
        runs.append(session.run(plan, labels.intersection(rerun or [])))
        show([run_sheet(runs[-1])])
    if shown := [t.id for t in PAPER_TABLES if set(t.configs) & set(configs)]:
        print_result(f"To set these beside the paper's values: chaostsp table {' '.join(shown)}")
    raise_failures(runs)


class Session:
    """Runs configs into one results folder, with the options that a command was given."""

    def __init__(
        self, out: Path, jobs: int | None, scheduler: str | None, **overrides: Any
    ) -> None:
        self.out = out
        self._jobs = jobs
        self._scheduler = scheduler
        self._overrides = {key: value for key, value in overrides.items() if value is not None}
        self._finished: dict[str, TrialTable] = {}

    def plan(self, config: str, overrides: Mapping[str, Any] = {}) -> "Plan":
        """Load and check a config. The command's own options take precedence over `overrides`."""
        from chaostsp.experiment.planning.config import load_config
        from chaostsp.experiment.planning.plan import make_plan

        return make_plan(load_config(config, {**overrides, **self._overrides}))

    def run(self, plan: "Plan", rerun: Collection[str] = ()) -> "TrialTable":
        """Run the trials of the plan that are not stored yet, and return all of its trials."""
        from chaostsp.experiment.runner import Runner

        try:
            return Runner(self.out, self._jobs, self._scheduler, progress).run(plan, rerun)
        except KeyboardInterrupt:
            print_message(f"{plan.config.name}: finished trials are stored")
            raise

    def open(self, names: list[str], options: Options, to_write: bool = False) -> "TrialTable":
        """Return the trials of CSV files, which are joined, or of one run. A config is run first.

        With `to_write`, the table's folder is reserved for the reports of these very files.
        """
        from chaostsp.analysis.importing.selecting import keep_groups
        from chaostsp.experiment.storage.rows import open_files

        paths = [results_file(name, self.out) for name in names]
        if all(paths):
            try:
                run = open_files(
                    list(filter(None, paths)), self.out, options, print_message, to_write
                )
            except UnclearTable as unclear:
                raise unclear.with_remedy(_command_with) from None
        elif len(names) > 1:
            raise InputError(
                f"only CSV files of results can be joined, and {names[paths.index(None)]} is not "
                "one. For a run, give its trials.csv."
            )
        elif options.metric is not None or options.columns:
            raise InputError(
                f"--metric and --columns are for a CSV file, and {names[0]} is not one"
            )
        else:
            run = keep_groups(self._open_run(names[0]), options.only)
        if not run.complete:
            print_message(f"warning: {run.name} has missing trials; using the others")
        if failed := sum(map(len, run.failures().values())):
            count = counted(failed, "failed trial")
            print_message(f"warning: {run.name} has {count}; a failed trial counts as no tour")
        return run

    def _open_run(self, name: str) -> "TrialTable":
        from chaostsp.experiment.planning.config import bundled_configs
        from chaostsp.experiment.storage.results import open_run

        if folder := stored_run(name, self.out):
            return open_run(folder)
        if is_config_file(name) or Path(name).is_file() or name in bundled_configs():
            return self.run(self.plan(name))
        known = [path.parent.name for path in self.out.glob(f"runs/*/{MANIFEST}")]
        hint = suggestion(name, [*known, *bundled_configs()])
        raise InputError(f"{name!r} is neither a config nor a run in {self.out}. {hint}")

    def finish(self, config: str, overrides: Mapping[str, Any] = {}) -> "TrialTable":
        """Run a config, at most once in this session. Raise a `RunError` if a trial failed."""
        if config not in self._finished:
            run = self.run(self.plan(config, overrides))
            raise_failures([run])
            self._finished[config] = run
        return self._finished[config]


def _command_with(options: Options) -> str:
    """Return the command that is running, with these options in place of those that it has."""
    words = []
    arguments = iter(sys.argv[1:])
    for word in arguments:
        if word in ("--columns", "--only", "--metric"):
            next(arguments, None)
        elif not word.startswith(("--columns=", "--only=", "--metric=")):
            words.append(word)
    return shell_command(["chaostsp", *words, *options.words()])


def runs_among(names: list[str], ids: Collection[str], kind: str, out: Path) -> list[str]:
    """Return the names that are not IDs of this kind. Each must be a run, a config or a file."""
    runs = [name for name in dict.fromkeys(names) if name not in ids]
    for name in runs:
        if results_file(name, out) or stored_run(name, out):
            continue
        if is_config_file(name) or Path(name).is_file():
            continue
        from chaostsp.experiment.planning.config import bundled_configs

        if name not in bundled_configs():
            stored = [path.parent.name for path in out.glob(f"runs/*/{MANIFEST}")]
            remedy = suggestion(name, [*ids, *stored, *bundled_configs()])
            raise InputError(
                f"unknown {kind} {name!r}: it is not a config or a run either. {remedy}"
            )
    return runs


def raise_failures(runs: "list[TrialTable]") -> None:
    """If any trials failed, print the first few causes and raise a `RunError`."""
    failures = [failure for run in runs for failure in run.failures().items()]
    for (group, cause), trials in failures[:_FAILURES_SHOWN]:
        others = f" and {len(trials) - 1:,} more" if len(trials) > 1 else ""
        print_message(f"{group.instance}, {group.arm}, trial {trials[0]}{others}: {cause}")
    if count := sum(len(trials) for _, trials in failures):
        raise RunError(
            f"{counted(count, 'trial')} failed. The others are stored, "
            "and the same command tries only the failed ones again."
        )


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """Return the `--set KEY=VALUE` options as a dict, with each value read as YAML."""
    from chaostsp.experiment.planning.yaml_reader import parse_yaml

    parsed = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        try:
            if not (key and equals):
                raise InputError("write it as KEY=VALUE, as in params.beta=0.01")
            parsed[key.strip()] = parse_yaml(value).value
        except InputError as error:
            raise InputError(f"--set {setting}: {error}") from None
    return parsed
