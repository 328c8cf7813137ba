"""Measure the loading of a large matrix against NumPy, and of a million trials against pandas."""

import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import BenchmarkRow, best_seconds
from chaostsp.analysis.importing.options import Options
from chaostsp.experiment.storage.rows import open_files
from chaostsp.reporting.run.comparison import comparison_report
from chaostsp.tsp.loading import load_instance

CITIES = 3_162
"""A matrix of this many cities has ten million distances."""


def measure() -> Iterator[BenchmarkRow]:
    """Yield the time and memory for each format of a matrix, and the times for a million trials."""
    points = np.random.default_rng(1).random((CITIES, 2)) * 1000
    matrix = load_instance(points).matrix + 1 - np.eye(CITIES)  # so that none rounds to 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.txt"
        for what, write in _WRITERS.items():
            plain = write(path, matrix)
            ours, numpy = best_seconds(partial(load_instance, path), plain, rounds=1)
            detail = f"{ours:.2f} s against {numpy:.2f} s"
            yield BenchmarkRow(
                f"{what}: time over loadtxt's", f"{ours / numpy:.1f}×", "at most 5×", detail
            )
            peak = _peak_bytes(partial(load_instance, path))
            detail = f"{peak / 1e6:.0f} MB, for a file of {path.stat().st_size / 1e6:.0f} MB"
            ratio = f"{peak / matrix.nbytes:.1f}×"
            yield BenchmarkRow(f"{what}: memory over the matrix's", ratio, "at most 4×", detail)
        yield from _million_trials(Path(folder) / "trials.csv")


def _million_trials(path: Path) -> Iterator[BenchmarkRow]:
    """Read and compare 10,000 trials of each of 5 arms on 20 instances."""
    rng = np.random.default_rng(1)
    rows = np.arange(1_000_000)
    columns = {
        "instance": np.char.add("instance ", (rows // 50_000).astype(str)),
        "arm": np.char.add("arm ", (rows // 10_000 % 5).astype(str)),
        "trial": rows % 10_000,
        "length": rng.normal(1000, 10, len(rows)).round(3),
        "seconds": rng.random(len(rows)).round(5),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    read = partial(open_files, [path], path.parent, Options(), lambda account: None)
    table = read()
    jobs = (partial(pd.read_csv, path), read, partial(comparison_report, table))
    pandas, *ours = best_seconds(*jobs, rounds=1)
    for what, seconds in zip(("read", "compare"), ours, strict=True):
        ratio = f"{seconds / pandas:.1f}×"
        detail = f"{seconds:.2f} s against {pandas:.2f} s"
        yield BenchmarkRow(
            f"{what} a million trials: time over read_csv's", ratio, "a few seconds", detail
        )


def _peak_bytes(job: Callable[[], object]) -> int:
    """Return the most memory, in bytes, that Python and NumPy allocate at once for the job."""
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


# Each writer saves the matrix, and returns the call by which NumPy reads the same numbers.


def _write_whole_numbers(path: Path, matrix: np.ndarray) -> Callable[[], object]:
    np.savetxt(path, matrix.round(), fmt="%d", delimiter=",")
    return partial(np.loadtxt, path, delimiter=",")


def _write_decimals(path: Path, matrix: np.ndarray) -> Callable[[], object]:
    np.savetxt(path, matrix)
    return partial(np.loadtxt, path)


def _write_labelled(path: Path, matrix: np.ndarray) -> Callable[[], object]:
    names = [f'"Stop {number}"' for number in range(CITIES)]
    with path.open("w") as file:
        print("", *names, sep=",", file=file)
        for name, row in zip(names, matrix.round(2).tolist(), strict=True):
            print(name, ",".join(map(str, row)), sep=",", file=file)
    return partial(np.loadtxt, path, delimiter=",", skiprows=1, usecols=range(1, CITIES + 1))


def _write_tsplib(path: Path, matrix: np.ndarray) -> Callable[[], object]:
    header = [
        "TYPE: TSP",
        f"DIMENSION: {CITIES}",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
    ]
    np.savetxt(path, matrix.round(), fmt="%d", header="\n".join(header), footer="EOF", comments="")
    return partial(np.loadtxt, path, skiprows=len(header), max_rows=CITIES)


_WRITERS = {
    "CSV of whole numbers": _write_whole_numbers,
    "`savetxt`'s 19 digits": _write_decimals,
    "CSV with names": _write_labelled,
    "TSPLIB `FULL_MATRIX`": _write_tsplib,
}
