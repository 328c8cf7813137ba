"""Measure how much of its own work a user's method gets done under `seconds`."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import chaostsp
from benchmarks.timing import BenchmarkRow

SECONDS = 1.0
_TRIALS = 5
_WORK_FOR_A_TOUR = {"50": 400_000, "1,000": 20_000}
"""Additions between two tours, for about that many tours a second."""


def improver(instance, seed, work: int, log: str):
    """Yield a shorter tour after each piece of work, and note how many pieces were done."""
    tours = np.load(Path(log).with_name("tours.npy"))
    done = 0
    try:
        for tour in tours:
            total = 0
            for k in range(work):
                total += k
            done += 1
            yield tour
    finally:
        with Path(log).open("a") as file:
            print(done, file=file)


def measure() -> Iterator[BenchmarkRow]:
    """Yield a row for a method that seldom finds a tour, and for one that does so all the time."""
    instance = chaostsp.load_instance("kroA100")
    rng = np.random.default_rng(1)
    by_length = {instance.length(t): t for t in (rng.permutation(100) for _ in range(30_000))}
    for rate, work in _WORK_FOR_A_TOUR.items():
        with tempfile.TemporaryDirectory() as scratch:
            np.save(Path(scratch, "tours.npy"), [by_length[k] for k in sorted(by_length)[::-1]])
            alone, in_a_run = Path(scratch, "alone"), Path(scratch, "run")
            config = {"instance": "kroA100", "algorithm": improver, "seconds": SECONDS}
            config |= {"trials": _TRIALS, "params": {"work": work, "log": str(in_a_run)}}
            _by_itself(instance, work, alone)
            chaostsp.run_config(config, out=scratch, jobs=1)
            _by_itself(instance, work, alone)  # The machine's speed drifts.
            given = statistics.median(map(int, in_a_run.read_text().split()[:_TRIALS]))
            own = statistics.median(map(int, alone.read_text().split()))
        yield BenchmarkRow(
            f"a timed method's work, at about {rate} tours a second",
            measured=f"{given / own:.0%}",
            target="at least 90%",
            detail=f"{given:,.0f} tours against {own:,.0f} by itself",
        )


def _by_itself(instance: chaostsp.Instance, work: int, log: Path) -> None:
    for seed in range(2):
        until = time.process_time() + SECONDS
        tours = improver(instance, seed, work, str(log))
        while time.process_time() < until:
            for _ in range(1 if work > 10**5 else 10):
                next(tours)
        tours.close()
