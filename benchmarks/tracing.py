"""Time a trace beside its trial, and measure the memory of a trace of a million steps."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import chaostsp
from benchmarks.timing import BenchmarkRow, best_seconds

_CASES = (
    ("transient_chaos", "hopfield10", {}),
    ("transient_chaos", "eil51", {}),
    ("transient_chaos", "kroA100", {}),
    ("decaying_noise", "eil51", {"beta": 0.0005}),
    ("simplex_annealing", "eil51", {}),
    ("chaotic_2opt", "eil51", {}),
    ("chaotic_2opt", "kroA100", {}),
    ("chaostsp.nets.chen_aihara:ChenAihara", "eil51", {}),
    ("simulated_annealing", "kroA100", {}),
)


def measure() -> Iterator[BenchmarkRow]:
    """Yield a row for each case, and one for the memory."""
    for algorithm, name, params in _CASES:
        instance = chaostsp.load_instance(name)
        calls = (
            partial(f, instance, algorithm, params=params) for f in (chaostsp.solve, chaostsp.trace)
        )
        trial, trace = best_seconds(*calls, rounds=2)
        what = f"a trace of `{algorithm.rpartition(':')[2]}`, {name}"
        detail = f"{trace * 1e3:.0f} ms against {trial * 1e3:.0f} ms"
        yield BenchmarkRow(what, f"{trace / trial:.1f}×", "at most 4×", detail)
    tracemalloc.start()
    rows = chaostsp.trace("hopfield10", "transient_chaos", params={"sweeps": 10**6})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    detail = f"{len(rows):,} rows"
    yield BenchmarkRow("a trace of a million steps", f"{peak / 1e6:.0f} MB", "500 MB", detail)
