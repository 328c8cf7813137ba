"""Operations for tuned kernels, written in plain Python.

On a tested version of numba, each is replaced by the function of the same name in `internals.py`,
which gives the same result faster. An ordinary method needs none of them.
"""

import random
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, typeof_impl
from numpy.typing import NDArray

from chaostsp.core.compiling.jit import USES_INTERNALS, inline, kernel

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

if USES_INTERNALS:
    from chaostsp.core.compiling import internals


def _fallback(function: F) -> F:
    """Return the faster version from `internals.py` if it may be used, or else `function`."""
    return cast(F, getattr(internals, function.__name__)) if USES_INTERNALS else function


@_fallback
@inline
def bare(value: T) -> T:
    """Return an array, or a named tuple of arrays, in a form that is cheaper to pass and to index.

    A bare array has only `len`, `shape` and integer indices from 0, one for each dimension. The
    arrays must be C-contiguous, and must be arguments of the kernel, which keeps them alive.
    """
    return value


@_fallback
@inline
def trailing_zeros(word: int) -> int:
    """Return the position of the lowest set bit of a word, which must not be zero."""
    count = 0
    while word & 1 == 0:
        word >>= 1
        count += 1
    return count


@_fallback
@inline
def compare_64(
    a: NDArray[np.float32], b: NDArray[np.float32], first: int, level: np.float32
) -> np.int64:
    """Return a 64-bit word whose bit k says whether `a[first + k] - b[first + k] >= level`."""
    word = np.int64(0)
    for bit in range(64):
        k = np.uint64(first + bit)
        word |= np.int64(a[k] - b[k] >= level) << bit
    return word


# A kernel that calls a function by its address holds none of that function's code. So a solver is
# compiled once for all maps and surrogates, and those that are not in use are never compiled.

_functions: dict[int, Callable[[Any, Any], None]] = {}


@_fallback
def address_of(function: Callable[[Any, Any], None], first: Any, second: Any) -> int:
    """Return an address by which `call_at` can call a kernel of two arguments and no result.

    `first` and `second` are examples of its arguments. The number is valid only in this process and
    its forks, and only while the caller keeps `function` alive.
    """
    _functions[id(function)] = function
    return id(function)


def _call_from_python(address: int, first: Any, second: Any) -> None:
    _functions[address](first, second)


@_fallback
@numba.njit
def call_at(address: int, first: Any, second: Any) -> None:
    """Call the kernel at an address, with arguments of the types that `address_of` was shown.

    Exceptions pass through the call.
    """
    with numba.objmode():
        _call_from_python(address, first, second)


@_fallback
@kernel
def seed_numba_generators(for_random: int, for_numpy: int) -> None:
    """Seed the generators behind `random` and `np.random` in compiled code, for this thread."""
    random.seed(for_random)
    np.random.seed(for_numpy)


@kernel
def _draw_two_seeds() -> tuple[int, int]:
    return random.randrange(2**31), np.random.randint(2**31)


@_fallback
def saved_numba_generators() -> Callable[[], None]:
    """Return a function that restores numba's two generators to their present state.

    numba's public interface cannot read their state. This fallback therefore draws a seed from each
    generator and restores that seed, so a seeded program still gives the same results.
    """
    seeds = _draw_two_seeds()
    return lambda: seed_numba_generators(*seeds)


def watch_numba_generators() -> Callable[[], bool]:
    """Return a function that says whether compiled code has drawn a random number since this call.

    numba's public interface cannot read the generators' state. So they are seeded here, with seeds
    that they give themselves, and the function looks whether any number has been taken since.
    """
    seeds = _draw_two_seeds()
    seed_numba_generators(*seeds)
    first = _draw_two_seeds()
    seed_numba_generators(*seeds)
    return lambda: _draw_two_seeds() != first


def by_argument_type(
    for_array: Callable[[Any], T], otherwise: Callable[[Any], T]
) -> Callable[[Any], T]:
    """Return a function that calls one of two kernels, depending on whether it is given an array.

    In a kernel the choice is made during compilation, so it costs nothing.
    """

    def call(value: Any) -> T:
        return for_array(value) if isinstance(value, np.ndarray) else otherwise(value)

    @overload(call, strict=False, jit_options={"forceinline": True})
    def call_in_kernels(value: Any) -> Callable[[Any], T]:
        chosen = for_array if isinstance(value, numba.types.Array) else otherwise
        return lambda value: chosen(value)

    return call


def refuse_in_compiled_code(kind: type, message: str) -> None:
    """Make numba raise `TypeError(message)` when any compiled function is given a `kind`."""

    @typeof_impl.register(kind)
    def refuse(value: Any, context: Any) -> None:
        raise TypeError(message)
