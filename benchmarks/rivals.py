"""`chaotic_search` beside fast-tsp and OR-Tools, with two seconds on one core each.

The rivals get their distance matrix for nothing. They keep their own time by the wall clock, so
each row also gives the processor time that they had. TSPLIB_DIR is as for `search`.
"""

import importlib.util
import statistics
import time
from collections.abc import Callable

import numpy as np

from benchmarks.search import SEEDS, SIX, gap, load, search
from benchmarks.timing import Row
from chaostsp.core.arrays import Ints
from chaostsp.tsp.instance import Instance

SECONDS = 2
Run = Callable[[int], Ints]
"""From a seed to a tour. The rivals take no seed."""


def measure() -> list[Row]:
    if not all(map(importlib.util.find_spec, ("fast_tsp", "ortools"))):
        raise SystemExit("Install the rivals first: pip install '.[rivals]'")
    instances = [load(name) for name in SIX]
    return [
        _row("chaotic_search", _ours, instances, SEEDS),
        _row("fast-tsp", _fast_tsp, instances, SEEDS),
        _row("OR-Tools", _or_tools, instances, SEEDS[:1]),
    ]


def _row(
    name: str, prepare: Callable[[Instance], Run], instances: list[Instance], seeds: tuple[int, ...]
) -> Row:
    gaps, seconds = {}, []
    for instance in instances:
        found = []
        for seed in seeds:
            run, started = prepare(instance), time.process_time()
            found.append(gap(instance, run(seed)))
            seconds.append(time.process_time() - started)
        gaps[instance.name] = statistics.mean(found)
    detail = ", ".join(f"{instance} {value:.2f}%" for instance, value in gaps.items())
    detail += f"; {statistics.median(seconds):.2f} s of processor time (median)"
    return Row(f"{name}, {SECONDS} s", f"{statistics.mean(gaps.values()):.2f}%", "", detail)


def _ours(instance: Instance) -> Run:
    return lambda seed: search(instance, SECONDS, seed)


def _fast_tsp(instance: Instance) -> Run:
    import fast_tsp

    matrix = instance.matrix.astype(np.int64)
    return lambda _: np.array(fast_tsp.find_tour(matrix, SECONDS))


def _or_tools(instance: Instance) -> Run:
    """Guided local search from the path of cheapest arcs."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(instance.size, 1, 0)
    model = pywrapcp.RoutingModel(manager)
    costs = model.RegisterTransitMatrix(instance.matrix.astype(np.int64).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(costs)
    params = pywrapcp.DefaultRoutingSearchParameters()
    params.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    metaheuristics = routing_enums_pb2.LocalSearchMetaheuristic
    params.local_search_metaheuristic = metaheuristics.GUIDED_LOCAL_SEARCH
    params.time_limit.seconds = SECONDS

    def run(_: int) -> Ints:
        solution, indices = model.SolveWithParameters(params), [model.Start(0)]
        if solution is None:
            raise SystemExit(f"OR-Tools found no tour of {instance.name} in {SECONDS} s.")
        while len(indices) < instance.size:
            indices.append(solution.Value(model.NextVar(indices[-1])))
        return np.array([manager.IndexToNode(index) for index in indices])

    return run
