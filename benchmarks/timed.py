"""Measure how much of its own work a user's method gets done under `seconds`."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import chaostsp
from benchmarks.timing import BenchmarkRow

SECONDS = 1.5
_ROUNDS = 5
_WORK_FOR_A_TOUR = {"10": 2_000_000, "1,000": 20_000}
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
            params = {"work": work, "log": str(in_a_run)}
            config = {"instance": "kroA100", "algorithm": improver, "seconds": SECONDS, "trials": 1}
            shares = []
            for seed in range(_ROUNDS):  # They take turns, since the machine's speed drifts.
                until = time.process_time() + SECONDS
                tours = improver(instance, seed, work, str(alone))
                while time.process_time() < until:
                    for _ in range(1 if work > 10**6 else 10):
                        next(tours)
                tours.close()
                in_a_run.write_text("")
                chaostsp.run_config(config | {"params": params}, out=f"{scratch}/{seed}", jobs=1)
                given = int(in_a_run.read_text().split()[0])  # A second line is from the replay.
                shares.append(given / int(alone.read_text().split()[-1]))
        yield BenchmarkRow(
            f"a timed method's work, at about {rate} tours a second",
            measured=f"{statistics.median(shares):.0%}",
            target="at least 90%",
            detail=f"the median of {_ROUNDS} trials, from {min(shares):.0%} to {max(shares):.0%}",
        )
