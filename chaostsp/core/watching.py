"""Watching what a user's method does in a trial. `analysis/doubts.py` draws the conclusions.

A worker runs one trial at a time, so one record serves the whole process and all of its threads. A
process that the method starts cannot write to that record. It leaves an empty file instead, whose
name it inherits in its environment.
"""

import json
import os
import tempfile
import uuid
from collections import defaultdict
from contextlib import suppress
from enum import StrEnum, auto
from pathlib import Path

_VARIABLE = "CHAOSTSP_WATCHED_BY"


class Sign(StrEnum):
    """Something that a method was seen to do. Stored trials hold these names."""

    READ_MATRIX = auto()
    COUNTED_ITSELF = auto()
    """It called `instance.count_evaluations`."""
    EVALUATED_ELSEWHERE = auto()
    """It called `instance.length` in another process, where that is not counted."""
    DREW_ELSEWHERE = auto()
    """It drew from a source in another process or in a built-in method, which count no numbers."""
    DREW_ORDINARY_NUMBERS = auto()
    """It did so inside `drawing_from`."""


drawn: defaultdict[str, int] = defaultdict(int)
"""How many numbers have been drawn from each map, by its name."""
signs: set[Sign] = set()

_watcher: int | None = None
"""The id of the process that watches, if it is this one or the one that this was forked from."""
_reported: set[tuple[int, Sign]] = set()


def start() -> None:
    """Begin the record of a trial in this process."""
    global _watcher
    if not is_watching():
        _watcher = os.getpid()
        os.environ[_VARIABLE] = str(Path(tempfile.gettempdir(), f"chaostsp-{uuid.uuid4().hex}"))
    drawn.clear()
    signs.clear()


def is_watching() -> bool:
    """Return whether this process runs trials, and so stores what it sees."""
    return _watcher == os.getpid()


def report_to_the_watcher(sign: Sign) -> None:
    """In a process that a watched method has started, leave a sign. Anywhere else, do nothing."""
    if _VARIABLE in os.environ and not is_watching() and (os.getpid(), sign) not in _reported:
        _reported.add((os.getpid(), sign))
        with suppress(OSError):
            Path(f"{os.environ[_VARIABLE]}-{sign}").touch()


def collect_reports() -> None:
    """Add the signs that other processes have left to the record."""
    for sign in (Sign.EVALUATED_ELSEWHERE, Sign.DREW_ELSEWHERE, Sign.DREW_ORDINARY_NUMBERS):
        with suppress(OSError, KeyError):
            os.unlink(f"{os.environ[_VARIABLE]}-{sign}")  # noqa: PTH108 (this runs in every trial)
            signs.add(sign)


def record() -> str:
    """Return what has been seen in this trial so far, as JSON."""
    return json.dumps({"drawn": dict(drawn), "signs": sorted(signs.copy())})
