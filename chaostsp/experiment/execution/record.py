"""The record of a finished trial, which workers send back and a run folder stores.

This module imports no solver, so that stored results can be read without loading numba.
"""

import json
from typing import Any, NamedTuple

PROCESSOR = "processor"
ELAPSED = "elapsed"

NO_TOUR_WITHIN_BUDGET = "the method gave no tour within its budget. Have it `yield` one early."
"""The `error` of a trial that ran out of budget. Stored runs hold this text: never reword it."""


def is_failure(error: str) -> bool:
    """Return whether a trial with this `error` failed, so that the next run tries it again.

    Running out of budget is a result, and no failure. If such trials were tried again, repeated
    runs would replace an arm's slow trials by lucky ones.
    """
    return error not in ("", NO_TOUR_WITHIN_BUDGET)


class Trial(NamedTuple):
    """The result of one trial, which is also one row of the store."""

    trial: int
    """Its number among the trials of its condition, counted from 0."""
    seed: int
    length: float | None = None
    """The length of its best tour, or None if it found no tour."""
    iterations: int | None = None
    seconds: float = 0.0
    tour: str = ""
    """The numbers of the cities in the order of the best tour, separated by spaces."""
    trace: bytes = b""
    """Pairs of an iteration and the best length so far, as little-endian float64."""
    error: str = ""
    """Why the trial failed, or `NO_TOUR_WITHIN_BUDGET`, or "" if neither happened."""
    curve: bytes = b""
    """Pairs of seconds and the best length so far, as little-endian float64."""
    replay: str = ""
    """The `Replay` of a trial that had a budget, as JSON."""
    evaluations: int | None = None
    """The number of tours or moves evaluated in all restarts, or None if none were counted."""
    evaluation_curve: bytes = b""
    """Pairs of evaluations and the best length so far, as little-endian float64."""
    clock: str = ""
    """Whether `seconds` is `PROCESSOR` time or `ELAPSED` time. It is empty if that is unknown."""
    watched: str = ""
    """What a user's method was seen to do, as JSON. See `core/watching.py`."""


class Replay(NamedTuple):
    """The settings that reproduce the tour of a trial that had a budget, without using a clock."""

    seed: int
    steps: int
    params: dict[str, Any]
    """The parameters that the budget set, which give the length of the method's schedule."""
    max_evaluations: int | None = None
    """The evaluations that were left for this run, if they were limited."""

    def to_json(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> "Replay":
        return cls(**json.loads(text))

    def solve_options(self) -> list[str]:
        """Return these settings as options of `chaostsp solve`."""
        settings = [f"--set={name}={value}" for name, value in self.params.items()]
        if self.max_evaluations is not None:
            settings.append(f"--max-evaluations={self.max_evaluations}")
        return [*settings, f"--seed={self.seed}", f"--steps={self.steps}"]
