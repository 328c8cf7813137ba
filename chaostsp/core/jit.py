"""The project's one way to compile with numba.

No kernel uses fastmath, so the compiler neither fuses nor reorders floating-point operations and
every processor computes the same bits. Kernels release the GIL, so another thread can stop them.
"""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from chaostsp.core.fingerprint import fingerprint

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def hot(function: F) -> F:
    """Compile a function that neither allocates nor returns arrays, free of reference counts."""
    return _compile(function, _nrt=False)


def inline(function: F) -> F:
    """As `hot`, and always inlined, so that a loop around it can be vectorised."""
    return _compile(function, _nrt=False, forceinline=True)


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """numba's disk cache, but a damaged file or a full disk only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def _compile(function: F, **options: bool) -> F:
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT and function.__module__.startswith("chaostsp."):
        # numba notices an edit to a kernel's own file only. A folder per fingerprint also
        # notices edits to the kernels that it calls.
        configured = numba.config.CACHE_DIR
        try:
            with contextlib.suppress(RuntimeError, OSError):  # nowhere to write: go without
                root = Path(configured) if configured else _user_cache()
                numba.config.CACHE_DIR = str(root / "chaostsp" / fingerprint(function.__module__))
                dispatcher._cache = _OptionalCache(function)
        finally:
            numba.config.CACHE_DIR = configured
    return cast(F, dispatcher)


def _user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
