"""Keeping one trial of a user's method from affecting another trial, or the caller.

Each call gets a read-only view of the instance, and global random generators that are seeded from
the trial's seed. The view and its arrays are the same objects in every call on one instance, since
a method may use them as the keys of a cache.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from chaostsp.core import watching
from chaostsp.core.compiling.primitives import saved_numba_generators, seed_numba_generators
from chaostsp.core.fingerprint import digest
from chaostsp.core.global_generators import NUMPY, PYTHON, shared_generators_restored
from chaostsp.core.watching import Sign
from chaostsp.tsp.instance import Instance

_arrays: WeakKeyDictionary[Instance, dict[str, Any]] = WeakKeyDictionary()
"""The read-only values of each instance's attributes that some method has asked for."""
_idle_views: "WeakKeyDictionary[Instance, TrialInstance]" = WeakKeyDictionary()


class EvaluationCounter(Protocol):
    """Counts the evaluations of one call of a method, and stops it when they run out."""

    def evaluate(self, cities: Any) -> float: ...

    def count(self, count: int) -> None: ...

    def left(self) -> float: ...


class _Link:
    """Connects a `TrialInstance` to its trial. Copies share the link, and pickling removes it."""

    def __init__(self, original: Instance, counter: EvaluationCounter) -> None:
        self.original = original
        self.process = os.getpid()
        self.evaluate = counter.evaluate
        self.count = counter.count
        self.left = counter.left

    def fetch(self, name: str) -> Any:
        """Return an attribute of the original instance, in a form that cannot be changed."""
        if name in ("matrix", "capped_matrix"):
            watching.signs.add(Sign.READ_MATRIX)
        known = _arrays.setdefault(self.original, {})
        if name not in known:
            known[name] = _read_only(getattr(self.original, name))
        return known[name]

    def __deepcopy__(self, memo: Any) -> "_Link":
        return self

    def __reduce__(self) -> Any:
        return bool, (False,)


def _shared(name: str) -> Any:
    """Make a cached property that takes its value from the original instance, if there is one."""

    def value(view: "TrialInstance") -> Any:
        return view._link.fetch(name) if view._link else getattr(Instance, name).func(view)

    return cached_property(value)


class TrialInstance(Instance):
    """The instance as one call of a user's method sees it.

    Its arrays are the original's, but nothing can write to them. Whatever else the method sets or
    caches on it is lost when the next call starts.
    """

    _link: _Link | None = None

    matrix = _shared("matrix")
    capped_matrix = _shared("capped_matrix")
    symmetric = _shared("symmetric")
    missing_roads = _shared("missing_roads")
    longest_road = _shared("longest_road")
    numbers = _shared("numbers")

    @property
    def has_shown_numbers(self) -> bool:
        """Whether the method has read `numbers`. That attribute is cached here on first use."""
        return "numbers" in vars(self)

    @cached_property
    def size(self) -> int:
        return int(self._link.fetch("size")) if self._link else len(self.numbers)

    def length(self, tour: ArrayLike) -> float:
        if self._link and self._link.process == os.getpid():
            return self._link.evaluate(tour)
        watching.report_to_the_watcher(Sign.EVALUATED_ELSEWHERE)
        return super().length(tour)

    def count_evaluations(self, count: int = 1) -> None:
        if self._link:
            watching.signs.add(Sign.COUNTED_ITSELF)
            self._link.count(count)

    @property
    def evaluations_left(self) -> float:
        return self._link.left() if self._link else super().evaluations_left

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "numbers": self.numbers}


@contextmanager
def viewing(instance: Instance, counter: EvaluationCounter) -> Iterator[TrialInstance]:
    """Yield the view for one call of a method, which reports its evaluations to the counter."""
    link = _Link(instance, counter)
    view = _idle_views.pop(instance, None) or TrialInstance.__new__(TrialInstance)
    vars(view).clear()
    names = [field.name for field in fields(instance) if field.name != "numbers"]
    vars(view).update({name: link.fetch(name) for name in names}, _link=link)
    threads = threading.active_count()
    try:
        yield view
    finally:
        # A thread that the method has left behind keeps its view, so that it is still stopped.
        if threading.active_count() <= threads:
            vars(view).update(numbers=view.numbers, _link=None)
            _idle_views[instance] = view


def forget_views(instance: Instance) -> None:
    """Let go of an instance's arrays, so that their memory can be freed."""
    _arrays.pop(instance, None)
    _idle_views.pop(instance, None)


def uncounted(instance: Instance) -> Instance:
    """Return the original of a trial's view of an instance, and any other instance as it is."""
    link = instance._link if isinstance(instance, TrialInstance) else None
    return link.original if link else instance


def _read_only(value: Any) -> Any:
    """Return an array as a view that cannot be made writable, and any other value as it is."""
    if isinstance(value, np.ndarray):
        return np.asarray(value.data.toreadonly())
    return value


def seed_global_generators(seed: int, shared_ones_too: bool) -> None:
    """Seed the generators that `random.random()` and `np.random.rand()` draw from.

    numba's copies of them belong to the calling thread, and are always seeded. Python's and
    NumPy's are shared by all threads, and are seeded only if `shared_ones_too`.
    """
    # All four are Mersenne Twisters, and would give the same numbers from the same seed.
    words = digest(f"{seed} python") + digest(f"{seed} numba")
    python, numpy, numba_python, numba_numpy = (int(words[k : k + 8], 16) for k in (0, 8, 16, 24))
    seed_numba_generators(numba_python, numba_numpy)
    if shared_ones_too:
        PYTHON.seed(python)
        NUMPY.seed(numpy)


@contextmanager
def global_generators_restored() -> Iterator[None]:
    """Put the caller's four global generators back as they were, however the block ends."""
    restore_numba = saved_numba_generators()
    try:
        with shared_generators_restored():
            yield
    finally:
        restore_numba()
