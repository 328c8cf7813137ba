"""The runner's overhead and scaling, measured on the real program by the wall clock."""

import csv
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import Row
from chaostsp.solvers.monitor import new_monitor
from chaostsp.solvers.registry import find_solver
from chaostsp.tsp.loading import load_instance

SHORT = "instance: kroA100\nalgorithm: simulated_annealing\nparams: {stages: 10, sweeps: 29}"
LONG = "instance: kroA100\nalgorithm: chaotic_2opt"
LONG_TRIALS = 60


class Cost(NamedTuple):
    seconds: float
    solving: float
    megabytes: float


def run(config: str, trials: int, jobs: int) -> Cost:
    """One run from nothing, start-up included. Memory is the peak of the largest process."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "bench.yaml").write_text(f"{config}\ntrials: {trials}")
        command = [sys.executable, "-m", "chaostsp", "run", path, "--out", folder, f"--jobs={jobs}"]
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise RuntimeError(f"this run failed: {config}")
        with (Path(folder) / "runs" / "bench" / "trials.csv").open() as file:
            solving = sum(float(row["seconds"]) for row in csv.DictReader(file))
    return Cost(seconds, solving, usage.ru_maxrss / 1024)


def solve_bare(seeds: range) -> None:
    solver, instance = find_solver("chaotic_2opt"), load_instance("kroA100")
    for seed in seeds:
        solver.solve(instance, solver.parameters(), seed, new_monitor())


def bare(count: int) -> float:
    """The seconds that this many processes, with no runner, take over the long trials."""
    shares = [range(k, LONG_TRIALS, count) for k in range(count)]
    processes = [multiprocessing.Process(target=solve_bare, args=(share,)) for share in shares]
    started = time.perf_counter()
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return time.perf_counter() - started


def measure() -> list[Row]:
    run(SHORT, 1, 1)  # compiles
    few, many = run(SHORT, 2_000, 1), run(SHORT, 20_000, 1)
    most = run(SHORT, 200_000, 2), run(SHORT, 20_000, 2)
    run(LONG, 1, 1)
    start_up = run(LONG + "\nparams: {iterations: 1}", 1, 1).seconds
    one, two = (run(LONG, LONG_TRIALS, jobs).seconds - start_up for jobs in (1, 2))
    bare_gain = bare(1) / bare(2)
    return [
        Row(
            "the runner's share of 20,000 short trials",
            f"{1 - many.solving / many.seconds:.1%}",
            "under 15%",
            f"{many.solving / 20:.2f} ms a trial; {many.seconds:.1f} s with start-up",
        ),
        Row(
            "two workers' gain, over that of two bare processes",
            f"{one / two / bare_gain:.0%}",
            "at least 90%",
            f"{one / two:.2f}× against {bare_gain:.2f}×, without start-up",
        ),
        _tenfold("2,000", few, many),
        _tenfold("20,000", most[1], most[0]),
    ]


def _tenfold(trials: str, small: Cost, large: Cost) -> Row:
    return Row(
        f"10× {trials} trials: time and peak memory",
        f"{large.seconds / small.seconds:.1f}× and {large.megabytes / small.megabytes:.2f}×",
        "at most 11× and 2×",
        f"{large.seconds:.0f} s, {large.megabytes:.0f} MB",
    )
