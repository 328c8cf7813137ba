"""Run the study that asks whether the chaos helps, publish it, and read it back.

Heavy imports wait until the study is measured, so that the published study is shown at once.
"""

import logging
from collections.abc import Callable, Mapping
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chaostsp.core.files import bundled, write_text
from chaostsp.papers.figures import PAPER_FIGURES, FigureEntry
from chaostsp.papers.reproduction import Memo, RunConfig
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.text import to_markdown
from chaostsp.study import tables, words
from chaostsp.study.results import (
    FirstTrial,
    Ladder,
    MarginAnswer,
    from_csv,
    ladders_from_csv,
    ladders_to_csv,
    to_csv,
)

if TYPE_CHECKING:
    from chaostsp.analysis.trials import TrialTable

STUDY_ID = "does-chaos-help"
"""The name of the study's main figure and of its tables."""
MAIN = "does_chaos_help"
VARIANTS = "does_chaos_help_variants"
EPSILON = "does_chaos_help_epsilon"
LEAGUE = "league_of_maps"
AFTERWARDS = "does_chaos_help_afterwards"
CONFIGS = (MAIN, VARIANTS, EPSILON, LEAGUE, AFTERWARDS)

_LADDERS_FILE = f"{STUDY_ID}-across.csv"
_MARGINS_FILE = f"{STUDY_ID}-margins.csv"
_EPSILON_FILE = f"{STUDY_ID}-epsilon.csv"
_AFTERWARDS_FILE = f"{STUDY_ID}-afterwards.csv"
_LEAGUE_FILE = "league-of-maps.csv"
_BY_INSTANCE_FILE = f"{STUDY_ID}.csv"
_FIRST_TRIALS_FILE = f"quick/{STUDY_ID}.csv"
_SPLIT_ARM = "chaotic_2opt"
"""The arm whose uniform, clustered and TSPLIB instances are also reported apart."""
_LENGTH_DIGITS = 10


class Study:
    """The study's results. They are read from CSV text, so fresh and published ones round alike."""

    def __init__(self, get_text: Callable[[str], str]) -> None:
        """`get_text` measures or reads the CSV file with a given name, and is asked once."""
        self._get_text = get_text
        self._texts: dict[str, str] = {}

    def _read_file(self, name: str) -> str:
        if name not in self._texts:
            self._texts[name] = self._get_text(name)
        return self._texts[name]

    def measure_or_recall(self, out: Path) -> None:
        """Measure every file, unless `out` remembers them from the same code and trials."""
        memo = Memo(out, STUDY_ID, CONFIGS)
        self._texts.update(zip(_MEASURERS, memo.recall(), strict=False))
        memo.remember([self._read_file(name) for name in _MEASURERS])

    @cached_property
    def ladders(self) -> list[Ladder]:
        """Each method's main row, followed by its subsets of instances and its variants."""
        return ladders_from_csv(self._read_file(_LADDERS_FILE))

    @property
    def main(self) -> list[Ladder]:
        return [ladder for ladder in self.ladders if not ladder.variant]

    @property
    def variants(self) -> list[Ladder]:
        return [ladder for ladder in self.ladders if ladder.variant]

    @property
    def afterwards(self) -> list[Ladder]:
        """The comparisons that were added when the study's results were known."""
        return ladders_from_csv(self._read_file(_AFTERWARDS_FILE))

    @property
    def epsilon(self) -> list[Ladder]:
        """Hasegawa's net at each width of its sigmoid."""
        return ladders_from_csv(self._read_file(_EPSILON_FILE))

    @property
    def league(self) -> list[Ladder]:
        """Each map in each role, with ordinary random numbers as its one control."""
        return ladders_from_csv(self._read_file(_LEAGUE_FILE))

    @property
    def first_trials(self) -> list[FirstTrial]:
        return from_csv(FirstTrial, self._read_file(_FIRST_TRIALS_FILE))

    def answer(self) -> list[str]:
        """Return the headline, a paragraph for each method, and one on the variants."""
        return [
            words.headline(self.main),
            *words.answer_sentences(self.main),
            words.variants_sentence(self.variants),
        ]

    def sheets(self) -> dict[str, Sheet]:
        """Return the study's tables by name."""
        margins = from_csv(MarginAnswer, self._read_file(_MARGINS_FILE))
        return {
            "answers": tables.answers_sheet("The answer for each method", self.ladders),
            "main": tables.comparisons_sheet("Each method against its controls", self.main),
            "afterwards": tables.answers_sheet(
                "Added afterwards", self.afterwards, tables.AFTERWARDS_LEAD
            ),
            "better_controls": tables.comparisons_sheet(
                "The added comparisons in detail", self.afterwards
            ),
            "variants": tables.comparisons_sheet("The variants and the subsets", self.variants),
            "margins": tables.margins_sheet(self.ladders, margins),
            "league": tables.league_sheet(self.league),
        }

    def publish(self, out: Path) -> None:
        """Write the study's CSV files, and its tables as Markdown, into `out/tables`."""
        for name in _MEASURERS:
            write_text(out / "tables" / name, self._read_file(name))
        answer = Sheet("Does the chaos help?", [], [], lead=tuple(self.answer()))
        markdown = to_markdown([answer, *self.sheets().values()])
        write_text(out / "tables" / f"{STUDY_ID}.md", markdown)


def published_study() -> Study:
    """Return the study as it ships with chaostsp."""
    folder = bundled("results") / "tables"
    return Study(lambda name: (folder / name).read_text(encoding="utf-8"))


@cache
def measured_study(run_config: "RunConfig") -> Study:
    """Return the study from this user's own runs. Each part runs when it is first needed.

    Args:
        run_config: Returns the finished run of a bundled config, reusing its stored trials.
    """
    logging.getLogger(__name__).info(
        "The whole study takes about 45 minutes on two cores, unless its trials are stored. "
        "You can stop it and go on later. `chaostsp report --published` shows our results at once."
    )
    return Study(lambda name: _MEASURERS[name](run_config))


def check_first_trials(run_config: "Callable[[str, Mapping[str, Any]], TrialTable]") -> list[str]:
    """Repeat each arm's first trial, and return a line for each that is not as published.

    Args:
        run_config: Runs a bundled config with the given overrides.
    """
    fresh = _measure_first_trials(lambda config: run_config(config, _only_first_trials(config)))
    now, before = (
        {(trial.config, trial.arm, trial.instance): f"{trial.length}" for trial in trials}
        for trials in (from_csv(FirstTrial, fresh), published_study().first_trials)
    )
    return [
        f"{', '.join(key)}: published {before.get(key, 'nothing')}, now {now.get(key, 'nothing')}"
        for key in before | now
        if before.get(key) != now.get(key)
    ]


def _only_first_trials(name: str) -> dict[str, Any]:
    """Return the overrides that cut a config down to one trial on each arm's first instance."""
    from chaostsp.experiment.planning.arms import resolve_arms
    from chaostsp.experiment.planning.config import load_config
    from chaostsp.experiment.planning.instances import InstanceEntry

    overrides: dict[str, Any] = {"trials": 1}
    for arm in resolve_arms(load_config(name)):
        entry = arm.instances[0]
        assert isinstance(entry, InstanceEntry), "a bundled config names its instances"
        first = entry.model_dump(exclude_unset=True)
        overrides[f"arms.{arm.label}.instances"] = [
            first | {"count": 1} if "generate" in first else first
        ]
    return overrides


def _judged_tables(run_config: "RunConfig") -> "list[TrialTable]":
    """Return the main rows, the subsets and the variants, each as a table of its own."""
    from chaostsp.study.measuring import split_by_kind_of_cities

    main = run_config(MAIN)
    return [main, split_by_kind_of_cities(main, _SPLIT_ARM), run_config(VARIANTS)]


def _measure_ladders(run_config: "RunConfig") -> str:
    from chaostsp.experiment.planning.config import load_config
    from chaostsp.study.measuring import measure_ladders

    ladders = [found for table in _judged_tables(run_config) for found in measure_ladders(table)]
    methods = list(load_config(MAIN).arms)  # A main arm's label is the name of its method.
    return ladders_to_csv(sorted(ladders, key=lambda ladder: methods.index(ladder.chaos.algorithm)))


def _measure_margins(run_config: "RunConfig") -> str:
    from chaostsp.study.measuring import answers_by_margin

    return to_csv([row for table in _judged_tables(run_config) for row in answers_by_margin(table)])


def _measure_config(config: str, run_config: "RunConfig") -> str:
    from chaostsp.study.measuring import measure_ladders

    return ladders_to_csv(measure_ladders(run_config(config)))


def _measure_league(run_config: "RunConfig") -> str:
    from chaostsp.study.measuring import measure_league

    return ladders_to_csv(measure_league(run_config(LEAGUE)))


def _measure_by_instance(run_config: "RunConfig") -> str:
    from chaostsp.study.measuring import single_instance_csv

    return single_instance_csv(run_config(VARIANTS))


def _measure_first_trials(run_config: "RunConfig") -> str:
    from chaostsp.study.measuring import first_trials

    trials = [trial for config in CONFIGS for trial in first_trials(run_config(config))]
    return to_csv(trials, _LENGTH_DIGITS)


_MEASURERS: "dict[str, Callable[[RunConfig], str]]" = {
    _LADDERS_FILE: _measure_ladders,
    _MARGINS_FILE: _measure_margins,
    _EPSILON_FILE: partial(_measure_config, EPSILON),
    _AFTERWARDS_FILE: partial(_measure_config, AFTERWARDS),
    _LEAGUE_FILE: _measure_league,
    _BY_INSTANCE_FILE: _measure_by_instance,
    _FIRST_TRIALS_FILE: _measure_first_trials,
}


FIGURES = PAPER_FIGURES | {
    STUDY_ID: FigureEntry(
        "Each chaotic method against its controls",
        "figures.answers",
        lambda run: (measured_study(run).main, measured_study(run).afterwards),
        __package__,
    ),
    f"{STUDY_ID}-epsilon": FigureEntry(
        "The tours and the Lyapunov exponent of chaotic_2opt, as its sigmoid widens",
        "figures.epsilon",
        lambda run: (measured_study(run).epsilon,),
        __package__,
    ),
    "league-of-maps": FigureEntry(
        "Each map in each role of three methods, against ordinary random numbers",
        "figures.league",
        lambda run: (measured_study(run).league,),
        __package__,
    ),
}
"""All the published figures, by ID: those of the papers, and those of the study."""
