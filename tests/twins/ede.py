"""The EDE solver, with the plain Or-opt sweep in place of the tuned one."""

from types import FunctionType

from numba import njit

from chaostsp.solvers import ede
from tests.twins.or_opt import or_opt_sweep


def _rebound(function, **names):
    return FunctionType(function.__code__, {**function.__globals__, **names})


_evolve = njit(error_model="numpy")(_rebound(ede._evolve.py_func, or_opt_sweep=or_opt_sweep))
solve = _rebound(ede.solve, _evolve=_evolve)
