"""Trace the trial that `solve` runs, step by step."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from chaostsp.chaos.growth import chaotic_steps, running_exponent
from chaostsp.core.arrays import Floats, Ints
from chaostsp.experiment.execution.record import Replay
from chaostsp.experiment.execution.search import BestOfSearch, Task
from chaostsp.experiment.single import Request, best_search, calling, checked_task
from chaostsp.solvers.base.following import History, follow
from chaostsp.solvers.base.solver import Limits, Progress
from chaostsp.tsp.instance import Instance

_NEURONS_SHOWN = 3
_CROWDED = 1.02
"""Of a user's tours, one is kept each time that the number of steps has grown by this factor."""


@dataclass(frozen=True)
class Trace:
    """One trial, with a row for each recorded step."""

    instance: Instance
    method: str
    steps: Ints
    lengths: Floats
    """NaN while the method has no tour."""
    exponents: Floats
    """The Lyapunov exponent over a window around each step. It is NaN where it is not measured."""
    watched: dict[str, Floats]
    neurons: dict[str, Floats]
    """The outputs of a few of a net's neurons. A method that is no net has none."""
    path_at: Callable[[int], Ints | None]
    """Returns the tour after a step. A net's path need not be a valid tour."""
    settled: int
    """The step from which the method had its final answer."""
    chaos: range = range(0)
    """The steps from the start of the chaos to its end."""

    @property
    def columns(self) -> dict[str, Any]:
        """The rows as they are published. A watched name cannot replace one of ours."""
        ours = {"step": self.steps, "length": self.lengths, "lyapunov": self.exponents}
        watched = {f"net {k}" if k in ours else k: values for k, values in self.watched.items()}
        return ours | watched | self.neurons


def trace_of(request: Request) -> Trace:
    """Return the trace of the request's trial. Of several attempts or jobs, it is the best one."""
    task = checked_task(request)
    if task.solver.follow is None:
        return _trace_of_a_search(request)
    replay = Replay(task.seed, task.steps or 0, {}, task.max_evaluations)
    steps = task.steps
    if task.budget is not None or request.jobs > 1:
        replay = best_search(request).replay
        steps = replay.steps
    params = task.params.model_copy(update=replay.params)
    with calling(task.solver):
        instance = task.instance.for_search
        follower = task.solver.follow(instance, params, replay.seed, replay.max_evaluations)
        follower.steps = min(follower.steps, follower.steps if steps is None else steps)
        history = follow(follower, task.instance.length)
    return Trace(
        task.instance,
        request.name,
        history.steps,
        history.lengths,
        running_exponent(history.measured, history.growths, history.steps),
        history.watched,
        _telling_neurons(history),
        lambda step: history.sketches[max(bisect_right(history.steps, step) - 1, 0)],
        history.settled,
        chaotic_steps(history.measured, history.growths, history.steps),
    )


def _telling_neurons(history: History) -> dict[str, Floats]:
    """Return the neuron that ends highest, and those whose outputs change most."""
    outputs = np.nan_to_num(history.outputs[len(history.outputs) // 50 :])  # after the random start
    restless = np.argsort(-np.abs(np.diff(outputs, axis=0)).sum(axis=0), kind="stable")
    chosen = list(dict.fromkeys([int(outputs[-1].argmax()), *restless.tolist()]))
    return {history.neurons[k]: history.outputs[:, k] for k in chosen[:_NEURONS_SHOWN]}


def _trace_of_a_search(request: Request) -> Trace:
    """Return the lengths and tours of a method that is no net."""
    seen: dict[int, list[BestOfSearch]] = {}

    def note(found: BestOfSearch) -> None:
        own = seen.setdefault(found.replay.seed, [])
        if len(own) > 1 and found.replay.steps < _CROWDED * own[-2].replay.steps:
            own.pop()
        own.append(found._replace(trace=(), curve=(), evaluation_curve=()))

    best = best_search(request, note)
    seed, steps, _, budget = best.replay
    if seed != request.seed and not request.solver.built_in:  # Earlier attempts hid its start.
        alone = replace(request, seed=seed, steps=steps, seconds=None, jobs=1)
        return _trace_of_a_search(replace(alone, max_evaluations=budget))
    found = seen[seed]
    points = best.by_step or [(each.replay.steps, each.length) for each in found]
    rows = {int(step): length for step, length in points}
    settled = max(rows)
    rows[best.replay.steps] = np.nan if best.tour is None else request.instance.length(best.tour)

    @cache
    def path_at(step: int) -> Ints | None:
        if step >= settled:
            return best.tour
        if request.solver.built_in:
            return _tour_after(checked_task(request), best.replay._replace(steps=step))
        return next((each.tour for each in reversed(found) if each.replay.steps <= step), None)

    lengths = np.array(list(rows.values()))
    lengths[np.isinf(lengths)] = np.nan
    unmeasured = np.full(len(rows), np.nan)
    at = np.array(list(rows))
    return Trace(request.instance, request.name, at, lengths, unmeasured, {}, {}, path_at, settled)


def _tour_after(task: Task, replay: Replay) -> Ints | None:
    """Run a built-in method again, and stop it early. It keeps only its last tour."""
    task = replace(task, params=task.params.model_copy(update=replay.params))
    limits = Limits(replay.steps, replay.max_evaluations)
    reports: list[Progress] = []
    task.solver.attempt(task.instance.for_search, task.params, replay.seed, limits).run(
        reports.append
    )
    return reports[-1].tour
