"""Measure the Lyapunov exponent of each arm that has a ladder of controls, and of each rung."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from chaostsp.chaos.exponent import MeasuredExponent
from chaostsp.chaos.portrait import source_exponent
from chaostsp.core.errors import InputError
from chaostsp.core.fingerprint import digest, fingerprint
from chaostsp.core.plugins import is_plugin, using
from chaostsp.experiment.execution.pool import in_a_worker
from chaostsp.experiment.planning.condition import Condition
from chaostsp.solvers.registry import find_solver, solver_module

MEASURED_INSTANCES = 5
"""A method's own dynamics is measured on at most this many of an arm's instances."""


def exponent_of(condition: Condition) -> MeasuredExponent | None:
    """Return the largest Lyapunov exponent of the dynamics and the maps that a condition uses.

    That is the largest among the exponents of the method's own dynamics on the condition's
    instance and of each map that it draws from. It is −∞ if a small difference vanishes
    altogether, and None if nothing has an orbit, as with `uniform` and the surrogates.
    """
    with using(condition.plugins):
        solver = find_solver(condition.algorithm)
        params = solver.parameters.model_validate(condition.params)
        exponents: list[MeasuredExponent] = []
        if solver.lyapunov is not None:
            seed = condition.trial_seed(0)
            exponents.append(solver.lyapunov(condition.instance.for_search, params, seed))
        for name in solver.source_parameters:
            source = getattr(params, name)
            in_dynamics = solver.lyapunov and source == solver.parameters.model_fields[name].default
            if source is not None and not in_dynamics:
                with suppress(InputError):  # A map that diverges has no exponent.
                    if (value := source_exponent(source)) is not None:
                        exponents.append(MeasuredExponent(value))
    return max((found for found in exponents if not math.isnan(found.value)), default=None)


def measuring_digests(conditions: list[Condition]) -> dict[str, str]:
    """Return, by condition key, a digest of all the code on which its exponent depends.

    That is this module, the method, all that they import, and the user's own methods and maps.
    """
    ours = {
        algorithm: digest(fingerprint(__name__), fingerprint(solver_module(algorithm)))
        for algorithm in {condition.algorithm for condition in conditions}
    }
    return {
        c.key: digest(ours[c.algorithm], *(plugin.digest for plugin in c.plugins))
        for c in conditions
    }


def measure_exponents(
    conditions: list[Condition], known: Mapping[str, MeasuredExponent], jobs: int
) -> dict[str, MeasuredExponent]:
    """Return the exponents of the arms that have a ladder and of their rungs, by condition key.

    Args:
        conditions: All the conditions of a run, with their keys.
        known: The exponents that the same code measured earlier, which are not measured again.
        jobs: How many to measure at once. Threads suffice, since kernels release the GIL.
    """
    # Each measurement is made on one condition, and holds for a list of them.
    holds_for = dict(_measurements(conditions))
    missing = {one.key: one for one in holds_for if one.key not in known}
    nets: dict[Hashable, list[Condition]] = defaultdict(list)
    for one in list(missing.values()):
        if is_plugin(one.algorithm) and _has_dynamics(one):
            nets[one.code_of_its_worker].append(missing.pop(one.key))
    measured: dict[str, MeasuredExponent | None] = {}
    for arm in nets.values():  # A user's net runs in a worker, as its trials do.
        measured |= zip((one.key for one in arm), in_a_worker(_unless_it_fails, arm), strict=False)
    threads = ThreadPoolExecutor(jobs)
    try:
        measured |= zip(missing, threads.map(exponent_of, missing.values()), strict=True)
    finally:
        threads.shutdown(cancel_futures=True)
    return {
        condition.key: exponent
        for one, covered in holds_for.items()
        if (exponent := known.get(one.key, measured.get(one.key))) is not None
        for condition in covered
    }


def _unless_it_fails(condition: Condition) -> MeasuredExponent | None:
    """Return a net's exponent. If the net fails, its trials have already said why."""
    with suppress(Exception):
        return exponent_of(condition)
    return None


def _has_dynamics(condition: Condition) -> bool:
    with using(condition.plugins):
        return find_solver(condition.algorithm).lyapunov is not None


def _measurements(conditions: list[Condition]) -> Iterator[tuple[Condition, list[Condition]]]:
    """Yield each condition to measure, with the conditions that share its exponent.

    A map has the same exponent on every instance. A method's own dynamics does not, and measuring
    it costs several trials, so a few instances are taken, from the smallest to the largest.
    """
    labels = {label for c in conditions if c.ladder for label in (c.label, *c.ladder.values())}
    arms: dict[tuple[str, str], list[Condition]] = defaultdict(list)
    for condition in conditions:
        if condition.label in labels:
            arms[condition.label, repr(condition.point)].append(condition)
    for arm in arms.values():
        if not _has_dynamics(arm[0]):
            yield arm[0], arm
            continue
        by_size = sorted(arm, key=lambda condition: condition.instance.size)
        for k in range(MEASURED_INSTANCES):
            chosen = by_size[k * (len(arm) - 1) // (MEASURED_INSTANCES - 1)]
            yield chosen, [chosen]
