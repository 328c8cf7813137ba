"""Chaos-driven search for the travelling salesman problem.

The names in `__all__` are the public interface (`docs/python.md`). They are imported on first use,
so that importing the package loads neither numba nor pandas.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chaostsp.api import causes, compare, plot, run_config, solve, table, trace
    from chaostsp.chaos.drawing import drawing_from
    from chaostsp.chaos.generator import generator
    from chaostsp.chaos.maps import chaotic_map
    from chaostsp.chaos.sources import numbers
    from chaostsp.core.errors import InputError, RunError
    from chaostsp.experiment.single import Solution
    from chaostsp.solvers.base.parameters import Source
    from chaostsp.solvers.user_method.nets import Net
    from chaostsp.tsp.instance import Instance
    from chaostsp.tsp.loading import load_instance

__version__ = "0.4.0"
__all__ = [
    "InputError",
    "Instance",
    "Net",
    "RunError",
    "Solution",
    "Source",
    "causes",
    "chaotic_map",
    "compare",
    "drawing_from",
    "generator",
    "load_instance",
    "numbers",
    "plot",
    "run_config",
    "solve",
    "table",
    "trace",
]

_HOMES = {
    "InputError": "core.errors",
    "Instance": "tsp.instance",
    "Net": "solvers.user_method.nets",
    "RunError": "core.errors",
    "Solution": "experiment.single",
    "Source": "solvers.base.parameters",
    "causes": "api",
    "chaotic_map": "chaos.maps",
    "compare": "api",
    "drawing_from": "chaos.drawing",
    "generator": "chaos.generator",
    "load_instance": "tsp.loading",
    "numbers": "chaos.sources",
    "plot": "api",
    "run_config": "api",
    "solve": "api",
    "table": "api",
    "trace": "api",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'chaostsp' has no attribute {name!r}")
    return getattr(importlib.import_module(f"chaostsp.{_HOMES[name]}"), name)
