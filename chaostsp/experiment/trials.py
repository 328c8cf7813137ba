"""Running trials, in whichever process or machine they were sent to."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.core import event

from chaostsp.chaos.rng import new_rng, permutation
from chaostsp.core.arrays import Ints
from chaostsp.core.errors import RunError
from chaostsp.core.plugins import explain, using
from chaostsp.experiment.condition import Condition
from chaostsp.solvers.monitor import new_monitor, trace
from chaostsp.solvers.registry import find_solver
from chaostsp.solvers.solver import Outcome, Solver
from chaostsp.solvers.tour_check import check_tour
from chaostsp.tsp.instance import Instance

_RENUMBERING = 0x5DEECE66D << 24
"""Keeps the shuffle's random numbers apart from the solver's."""


class Trial(NamedTuple):
    trial: int
    seed: int
    length: float | None = None
    """None when there is no tour."""
    iterations: int | None = None
    seconds: float = 0.0
    tour: str = ""
    trace: bytes = b""
    """Little-endian float64 pairs: iteration, best length so far."""
    error: str = ""


def run_trials(condition: Condition, numbers: Sequence[int]) -> list[Trial]:
    """The trials with these numbers. One that raises is returned with its error."""
    with using(condition.plugins):
        solver = find_solver(condition.algorithm)
        runner = _Runner(condition, solver, solver.parameters.model_validate(condition.params))
        groups = (numbers[k : k + solver.lanes] for k in range(0, len(numbers), solver.lanes))
        with event.install_listener("numba:compiler_lock", runner.compiling):
            return [trial for group in groups for trial in runner.run(group)]


def compile_kernels(condition: Condition) -> None:
    """Start the method without letting it take a step, so that workers find it compiled."""
    with using(condition.plugins):
        solver = find_solver(condition.algorithm)
        params = solver.parameters.model_validate(condition.params)
        permutation(new_rng(0), 1)
        solver.solve(condition.instance, params, 0, new_monitor(limit=0))


class _CompilerClock(event.Listener):  # type: ignore[misc]
    """Adds up the time for which numba holds its compiler lock, which it takes recursively."""

    def __init__(self) -> None:
        self.seconds, self._depth, self._since = 0.0, 0, 0.0

    def on_start(self, _: object) -> None:
        if self._depth == 0:
            self._since = time.perf_counter()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._since


class _Runner:
    def __init__(self, condition: Condition, solver: Solver[Any], params: Any) -> None:
        self._condition, self._solver, self._params = condition, solver, params
        self._labels = condition.instance.numbers.astype(str).astype(object)
        self.compiling = _CompilerClock()

    def run(self, numbers: Sequence[int]) -> list[Trial]:
        """As many trials as the solver has lanes."""
        seeds = [self._condition.trial_seed(number) for number in numbers]
        instances, orders = zip(*map(self._instance_for, seeds), strict=True)
        try:
            started = self._clock()
            results = self._solve(instances, seeds)
            seconds = max(self._clock() - started, 0.0) / len(seeds)
            return [
                self._record(Trial(number, seed, seconds=seconds, trace=history), outcome, order)
                for number, seed, (outcome, history), order in zip(
                    numbers, seeds, results, orders, strict=True
                )
            ]
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, RunError) else explain(error)
            return [Trial(*pair, error=cause) for pair in zip(numbers, seeds, strict=True)]

    def _instance_for(self, seed: int) -> tuple[Instance, Ints | None]:
        instance = self._condition.instance
        if not self._condition.renumber:
            return instance, None
        order = permutation(new_rng(seed ^ _RENUMBERING), instance.size)
        return instance.renumbered(order), order

    def _solve(
        self, instances: Sequence[Instance], seeds: list[int]
    ) -> list[tuple[Outcome, bytes]]:
        if self._solver.solve_together:
            outcomes = self._solver.solve_together(instances, self._params, seeds)
            return [(outcome, b"") for outcome in outcomes]
        monitor = new_monitor()
        outcome = self._solver.solve(instances[0], self._params, seeds[0], monitor)
        return [(outcome, np.asarray(trace(monitor), dtype="<f8").tobytes())]

    def _record(self, trial: Trial, outcome: Outcome, order: Ints | None) -> Trial:
        if outcome.tour is None:
            return trial._replace(iterations=int(outcome.iterations))
        instance = self._condition.instance
        check_tour(outcome.tour, instance.size)
        tour = outcome.tour if order is None else order[outcome.tour]
        return trial._replace(
            length=instance.length(tour),
            iterations=int(outcome.iterations),
            tour=" ".join(self._labels[tour].tolist()),
        )

    def _clock(self) -> float:
        """Seconds, stopped while numba compiles or loads a kernel."""
        return time.perf_counter() - self.compiling.seconds
