"""The two hidden generators behind the functions of `random` and of `np.random`.

They are reached here directly, since `drawing_from` redirects those functions.
"""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_draws: tuple[Any, Any] = (random.random, np.random.rand)
PYTHON: random.Random = _draws[0].__self__
NUMPY: Any = _draws[1].__self__


def shared_generators_states() -> tuple[object, object]:
    """Return a value for Python's generator and one for NumPy's, which change with each draw."""
    numpy = NUMPY.get_state(legacy=False)
    words = [np.asarray(part).tobytes() for part in numpy["state"].values()]
    return PYTHON.getstate(), (words, numpy["has_gauss"])


@contextmanager
def shared_generators_restored() -> Iterator[None]:
    """Put both generators back as they were, however the block ends."""
    python = PYTHON.getstate()
    numpy = NUMPY.get_state(legacy=False)
    try:
        yield
    finally:
        PYTHON.setstate(python)
        NUMPY.set_state(numpy)
