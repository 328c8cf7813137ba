"""The built-in methods. A new one is a module with a `SOLVER`, and its name here."""

import importlib
from typing import Any

from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.plugins import find_plugin, is_plugin
from chaostsp.solvers.parameters import Parameters
from chaostsp.solvers.solver import Solver
from chaostsp.solvers.user_method import user_solver
from chaostsp.tsp.instance import Instance

ALGORITHMS = (
    "chaotic_2opt",
    "decaying_noise",
    "transient_chaos",
    "simplex_annealing",
    "ede",
    "chaotic_pso",
    "chaotic_search",
    "two_opt",
    "simulated_annealing",
    "genetic",
    "ant_colony",
    "elastic_net",
    "som",
)


def find_solver(algorithm: str) -> Solver[Any]:
    """A built-in method by name, or a user's by `file.py:name`."""
    if is_plugin(algorithm):
        return user_solver(find_plugin(algorithm))
    if algorithm not in ALGORITHMS:
        raise InputError(f"unknown algorithm {algorithm!r}. {suggestion(algorithm, ALGORITHMS)}")
    return importlib.import_module(solver_module(algorithm)).SOLVER


def solver_module(algorithm: str) -> str:
    return f"chaostsp.solvers.{'user_method' if is_plugin(algorithm) else algorithm}"


def check_fit(algorithm: str, parameters: Parameters, instance: Instance) -> None:
    """Refuse an instance that the method cannot handle, and name the methods that can."""
    if reason := find_solver(algorithm).needs(parameters).unmet_by(instance):
        fitting = [name for name in ALGORITHMS if _fits_by_default(name, instance)]
        raise InputError(f"{algorithm} {reason}. Methods that fit: {', '.join(fitting)}.")


def _fits_by_default(algorithm: str, instance: Instance) -> bool:
    solver = find_solver(algorithm)
    return solver.needs(solver.parameters()).unmet_by(instance) is None
