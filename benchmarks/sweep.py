"""Measure what the runner adds to a sweep of a user's method, with forked and spawned workers."""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import BenchmarkRow

METHOD = """
import numpy as np

def solve(instance, seed, point: int = 0):
    rng = np.random.default_rng([seed, point])
    return min((rng.permutation(instance.size) for _ in range(200)), key=instance.length)
"""
POINTS = 200
CONFIG = f"""
instance: eil51
algorithm: method.py:solve
trials: 10
sweep: {{point: {list(range(POINTS))}}}
"""
PROGRAM = """
import sys
from chaostsp.cli.main import main
from chaostsp.experiment.execution import pool

pool.START_METHOD = sys.argv.pop()
main()
"""


def run(start_method: str) -> tuple[float, float]:
    """Return the seconds of one run on two workers, and each worker's seconds in the method."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "method.py").write_text(METHOD)
        (folder / "sweep.yaml").write_text(CONFIG)
        words = ["run", str(folder / "sweep.yaml"), "--out", scratch, "--jobs=2", start_method]
        started = time.perf_counter()
        subprocess.run([sys.executable, "-c", PROGRAM, *words], check=True, capture_output=True)
        seconds = time.perf_counter() - started
        with (folder / "runs" / "sweep" / "trials.csv").open() as file:
            return seconds, sum(float(row["seconds"]) for row in csv.DictReader(file)) / 2


def measure() -> list[BenchmarkRow]:
    """Return a row for each way of starting workers, from the quickest of three runs."""
    rows = []
    for start_method in ("fork", "spawn"):
        seconds, solving = min(run(start_method) for _ in range(3))
        rows.append(
            BenchmarkRow(
                f"a user's sweep of {POINTS} points ({start_method}), over its time in the method",
                f"{seconds / solving:.1f}×",
                "",
                f"{seconds:.1f} s with start-up, of which {solving:.1f} s in the method",
            )
        )
    return rows
