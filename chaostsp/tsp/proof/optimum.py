"""Give instances their proven optima, within a time limit, and remember the proofs on disk.

Proofs run in a separate process. The solver HiGHS ignores Ctrl-C, and it starts threads that make
a forked worker hang. A separate process can be stopped at any moment, and leaves no thread behind.

The cache holds the optimal tour, whose length is measured again when it is recalled. For a proof
that ran out of time it holds the time limit, so the proof is tried again only with a longer one.
A damaged file, a full disk or an unwritable folder costs no more than another proof.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chaostsp.core.arrays import Ints
from chaostsp.core.compiling.kernel_cache import cache_root
from chaostsp.core.errors import InputError, InputWarning, RunError
from chaostsp.core.files import write_text
from chaostsp.core.fingerprint import digest
from chaostsp.core.text import listed
from chaostsp.tsp.catalogue import content_digest
from chaostsp.tsp.instance import Instance

MAX_PROOF_CITIES = 200
PROOF_SECONDS = 60.0
"""The default time limit of one proof, in seconds on the wall clock."""

_REPORT_SECONDS = 5.0
"""Progress is first reported after this time. Each wait is then twice as long as the last."""
_START_SECONDS = 120.0
"""How long the process may take to start and import SciPy. This is not part of a proof's time."""

_logger = logging.getLogger(__name__)


def with_proven_optima(instances: list[Instance], seconds: float = PROOF_SECONDS) -> list[Instance]:
    """Return the instances with their optima, proving those that are neither known nor cached.

    Progress goes to the `logging` module. An instance whose proof does not finish in time is
    returned without an optimum, and an `InputWarning` says so.

    Args:
        instances: Those that have an optimum already are returned as they are.
        seconds: The time limit of each proof, on the wall clock.

    Raises:
        InputError: An instance is too large to prove, or its roads allow no tour.
    """
    unknown = [instance for instance in instances if instance.optimum is None]
    for instance in unknown:
        check_provable(instance.name, instance.size)
    tours = {instance: _recall_tour(instance) for instance in unknown}
    untried = [one for one in unknown if tours[one] is None and _seconds_tried(one) < seconds]
    tours |= _prove_each(untried, seconds)
    _warn_of_unfinished([instance for instance in unknown if tours[instance] is None], seconds)
    return [
        one if (tour := tours.get(one)) is None else replace(one, optimum=one.length(tour))
        for one in instances
    ]


def check_provable(name: str, cities: int) -> None:
    """Refuse to prove the optimum of an instance that is too large."""
    if cities > MAX_PROOF_CITIES:
        raise InputError(
            f"{name} has {cities:,} cities, and optima are proven for "
            f"{MAX_PROOF_CITIES} at most. Give the optimum as a number, or leave it out "
            "to have gaps measured from the run's best tour."
        )


def _prove_each(instances: list[Instance], seconds: float) -> dict[Instance, Ints]:
    """Return the optimal tours that were proven in time, and cache every outcome."""
    tours: dict[Instance, Ints] = {}
    if not instances:
        return tours
    several = len(instances) > 1
    _logger.info(
        "proving the %s, which will be remembered (up to %g s%s)",
        f"optima of {len(instances):,} instances" if several else f"optimum of {instances[0].name}",
        seconds,
        " each" if several else "",
    )
    wait = _REPORT_SECONDS
    due = time.monotonic() + wait

    def report(progress: str = "") -> None:
        nonlocal wait, due
        if time.monotonic() >= due:
            wait *= 2
            due = time.monotonic() + wait
            place = f" ({number:,} of {len(instances):,})" if several else ""
            _logger.info("proving %s%s%s", instance.name, place, progress and f": {progress}")

    with closing(_Prover()) as prover:
        for number, instance in enumerate(instances, start=1):  # noqa: B007 (`report` reads it)
            report()
            tour = prover.prove(instance, seconds, report)
            if tour is None:
                _remember(instance, "unfinished", repr(float(seconds)))
            else:
                _remember(instance, "txt", " ".join(map(str, tour)))
                tours[instance] = tour
    return tours


def _warn_of_unfinished(instances: list[Instance], seconds: float) -> None:
    if instances:
        tried = max(seconds, *map(_seconds_tried, instances))
        warnings.warn(
            f"no optimum is known for {listed([instance.name for instance in instances])}: the "
            f"proof did not finish within its time limit of {tried:g} s. Gaps are measured from "
            "the best tour found instead. The proof is tried again only with a longer limit, such "
            f"as `proof_seconds: {10 * tried:g}` in a config. `optimum: unknown` skips it.",
            InputWarning,
            stacklevel=3,
        )


class _Prover:
    """The process that runs `shortest.serve`. It starts with the first proof."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def prove(
        self, instance: Instance, seconds: float, report: Callable[[str], None]
    ) -> Ints | None:
        """Return an optimal tour, or None if the time runs out."""
        self._send(instance)
        deadline = time.monotonic() + _START_SECONDS
        has_started = False
        bounds = ""
        while (left := deadline - time.monotonic()) > 0:
            kind, content = self._next_answer(min(left, 0.5))
            if kind == "started":
                deadline = time.monotonic() + seconds
                has_started = True
            elif kind == "bounds":
                bounds = "; it lies between {:.7g} and {:.7g}".format(*content)
            elif kind == "error":
                raise RunError(_failure(instance, content))
            elif kind == "tour" and content is None:
                raise InputError(
                    f"{instance.name}: its roads allow no tour that visits each city once. "
                    "Add roads."
                )
            elif kind == "tour":
                return content
            elif has_started:
                report(f"{seconds - left:.0f} of {seconds:g} s used{bounds}")
        if not has_started:
            raise RunError(_failure(instance, "its process did not start"))
        self.close()
        return None

    def close(self) -> None:
        """Stop the process, and wait until it and the thread that listens to it have ended."""
        process, self._process = self._process, None
        if process is not None:
            with suppress(BrokenPipeError), process:
                process.kill()
                self._listener.join()

    def _send(self, instance: Instance) -> None:
        process = self._process or self._start()
        assert process.stdin is not None
        with suppress(OSError):  # the listener reports a process that has died
            pickle.dump(replace(instance).matrix, process.stdin)  # a copy, so no matrix is kept
            process.stdin.flush()

    def _start(self) -> "subprocess.Popen[bytes]":
        package_folder = str(Path(__file__).parents[3])
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.shortest"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(_search_path(package_folder))},
        )
        self._answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._listener = threading.Thread(target=self._listen, args=(process.stdout,), daemon=True)
        self._listener.start()
        self._process = process
        return process

    def _listen(self, stream: Any) -> None:
        with suppress(Exception):
            while True:
                self._answers.put(pickle.load(stream))
        self._answers.put(("error", "its process ended unexpectedly"))

    def _next_answer(self, timeout: float) -> tuple[str, Any]:
        try:
            return self._answers.get(timeout=timeout)
        except queue.Empty:
            return "nothing", None


def _search_path(package_folder: str) -> list[str]:
    """Return the folders from which the new process imports the same packages as this one."""
    folders = [folder for folder in sys.path if folder]
    return folders if package_folder in folders else [*folders, package_folder]


def _failure(instance: Instance, cause: str) -> str:
    return (
        f"the optimum of {instance.name} could not be proven: {cause}. "
        "Write `optimum: unknown` to run without it."
    )


def _recall_tour(instance: Instance) -> Ints | None:
    cities = _recall(instance, "txt")
    return None if cities is None else np.array(cities.split(), dtype=np.int64)


def _seconds_tried(instance: Instance) -> float:
    """Return the longest time limit under which the proof did not finish, or 0."""
    return float(_recall(instance, "unfinished") or 0)


def _recall(instance: Instance, suffix: str) -> str | None:
    """Return the text that was cached for the instance, unless it is missing or damaged."""
    with suppress(OSError, ValueError, RuntimeError):  # RuntimeError: there is no home folder
        checksum, _, text = _path(instance, suffix).read_text(encoding="ascii").partition("\n")
        if checksum == _checksum(instance, text):
            return text
    return None


def _remember(instance: Instance, suffix: str, text: str) -> None:
    with suppress(OSError, RuntimeError):
        write_text(_path(instance, suffix), f"{_checksum(instance, text)}\n{text}")


def _path(instance: Instance, suffix: str) -> Path:
    return cache_root() / "optima" / f"{content_digest(instance)}.{suffix}"


def _checksum(instance: Instance, text: str) -> str:
    return digest(content_digest(instance), text)
