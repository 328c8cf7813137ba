"""A condition, which is one arm at one sweep point on one instance."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from chaostsp.core.fingerprint import digest
from chaostsp.core.plugins import Plugin, is_plugin
from chaostsp.tsp.catalogue import content_digest
from chaostsp.tsp.instance import Instance


@dataclass(frozen=True, eq=False)
class Condition:
    """All that a worker needs to run the trials of one method and setting on one instance."""

    instance: Instance
    algorithm: str
    params: dict[str, Any]
    """Every parameter of a built-in method. For a user's method, only those that were set."""
    renumber: bool
    seed: int
    plugins: tuple[Plugin, ...]
    label: str
    point: dict[str, Any]
    """The values of the swept parameters."""
    trials: int
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """The other parameters of a user's method, which are only recorded."""
    maps: tuple[str, ...] = ()
    """The names of the maps whose own numbers the method is given."""
    control: str | None = None
    seconds: float | None = None
    """The processor time of each trial, if it has a budget."""
    max_evaluations: int | None = None
    """The number of tours or moves that each trial may evaluate, if that is limited."""
    fits_schedule: bool = False
    """Whether the budget sets the length of the method's schedule."""
    margin: float | None = None
    ladder: Mapping[str, str] = field(default_factory=dict)
    """For each rung that `controls: auto` added, the label of its arm."""
    untuned: tuple[str, ...] = ()
    """The rungs to which the config gives no settings of their own."""
    solve_arguments: tuple[str, ...] = ()
    """The arguments of `chaostsp solve` that name this instance, method and parameters."""
    replays: Mapping[int, str] = field(default_factory=dict)
    """Timed trials that are to be repeated from their stored `Replay`, by number."""
    key: str = ""
    """The name of its trials in a run folder's store. `storage/reuse.py` gives it one."""
    repeats: bool | None = None
    """Whether a trial of this arm gave the same tour in a fresh process, if that has been tried."""

    @property
    def code_of_its_worker(self) -> Hashable:
        """What conditions must have in common to share a worker process.

        A user's method may keep global variables, so each of its arms has workers of its own. A
        compiled map cannot, so arms share a worker if they have the same maps of the user's.
        """
        return self.label if is_plugin(self.algorithm) else self.plugins

    @property
    def has_budget(self) -> bool:
        """Whether `seconds` or `max_evaluations` limits each trial."""
        return self.seconds is not None or self.max_evaluations is not None

    def trial_seed(self, trial: int) -> int:
        """Return a seed that depends only on the config's seed, the instance and `trial`.

        It has 48 bits, so that a spreadsheet keeps every digit.
        """
        return int(digest(f"{self._seed_stem} {trial}")[:12], 16)

    @cached_property
    def _seed_stem(self) -> str:
        return f"{self.seed} {content_digest(self.instance)}"
