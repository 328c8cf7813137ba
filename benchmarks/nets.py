"""The two Hopfield nets on att48: 32 trials in vector lanes, against their plain twins."""

from types import ModuleType
from typing import Any

from benchmarks.timing import Row, speed_up
from chaostsp.solvers.registry import find_solver
from chaostsp.tsp.loading import load_instance
from tests.twins import decaying_noise, transient_chaos

_SEEDS = range(32)
_COMMON = {"beta": 5e-5, "sweeps": 200}
"""The start of the runs in `configs/he_att48.yaml`."""


def measure() -> list[Row]:
    he = {"scale": 4000, "gamma": 1.5, "a0": 2.0, "B": 1.445}
    return [
        _compare("decaying_noise", decaying_noise, "shared noise", noise="shared", **he),
        _compare("decaying_noise", decaying_noise, "noise per neuron", noise="per_neuron", **he),
        _compare("transient_chaos", transient_chaos, "chaotic", scale=1500),
    ]


def _compare(algorithm: str, twin: ModuleType, reading: str, **values: Any) -> Row:
    att48, solver = load_instance("att48"), find_solver(algorithm)
    params, together = solver.parameters(**_COMMON, **values), solver.solve_together
    assert together is not None
    return speed_up(
        f"`{algorithm}` ({reading}), att48, {len(_SEEDS)} trials",
        plain=lambda: [twin.run(att48, params, seed) for seed in _SEEDS],
        tuned=lambda: together([att48] * len(_SEEDS), params, _SEEDS),
        target=4,
    )
