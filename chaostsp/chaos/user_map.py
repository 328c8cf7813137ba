"""A user's map, compiled so that kernels can call it by its address."""

import inspect
from functools import cache
from typing import Any

import numba
from numba.core.errors import NumbaError
from numba.np.unsafe.ndarray import to_fixed_tuple

from chaostsp.chaos.maps import ChaoticMap
from chaostsp.core.errors import InputError


@cache
def coordinates(chaotic_map: ChaoticMap) -> int:
    """The arguments that have no default."""
    parameters = inspect.signature(chaotic_map.step).parameters.values()
    return sum(parameter.default is parameter.empty for parameter in parameters)


@cache  # which also keeps the machine code alive
def compile_map(chaotic_map: ChaoticMap) -> Any:
    """A C function `void f(double *state)` that makes one step in place."""
    size, function = (
        coordinates(chaotic_map),
        getattr(chaotic_map.step, "py_func", chaotic_map.step),
    )
    if size == 0 or not inspect.isfunction(function):
        raise InputError("a map is a function with one argument for each coordinate")
    step = numba.njit(error_model="numpy")(function)

    def advance_number(state: Any) -> None:
        state[0] = step(state[0])

    def advance_point(state: Any) -> None:
        point = numba.carray(state, size)
        point[:] = step(*to_fixed_tuple(point, size))

    try:
        result = step(*[sum(chaotic_map.start) / 2] * size)
        if isinstance(result, tuple) != (size > 1) or (size > 1 and len(result) != size):
            raise InputError(f"the map must return as many numbers as it takes ({size})")
        signature = numba.void(numba.types.CPointer(numba.float64))
        return numba.cfunc(signature)(advance_point if size > 1 else advance_number)
    except InputError:
        raise
    except NumbaError as error:
        lines = [line for line in str(error).splitlines() if not line.startswith("Failed in")]
        raise InputError(f"numba cannot compile the map: {lines[0] if lines else error}") from None
    except Exception as error:
        raise InputError(f"the map raised {type(error).__name__}: {error}") from None
