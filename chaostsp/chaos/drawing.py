"""`drawing_from`, which makes the ordinary random functions draw from a source for a while.

Each function of `random` and `np.random` is replaced by a stand-in that calls the same method of
one generator. Code that got hold of a function or a generator earlier slips past that. It still
leaves a trace in the state of the generator that it used, and is reported.
"""

import random
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from chaostsp.chaos.generator import Seed, SourceGenerator, generator
from chaostsp.core import watching
from chaostsp.core.compiling.primitives import refuse_in_compiled_code, watch_numba_generators
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.core.global_generators import NUMPY, PYTHON, shared_generators_states
from chaostsp.core.watching import Sign

_MOST_BITS = 32
"""More bits than these would not be the leading digits of a number."""


@contextmanager
def drawing_from(source: str | Callable[..., Any], seed: Seed) -> Iterator[np.random.Generator]:
    """Make the code in a `with` block draw its random numbers from a source.

    That covers the functions of `random` and `np.random`, and every `np.random.default_rng(...)`.
    They all take their turns from one sequence of numbers, and the code's own seeds are ignored. If
    the code draws ordinary numbers in some other way, you are warned when the block ends.

    Args:
        source: Anything that `numbers` takes, such as `"logistic"` or `"shuffled(lozi)"`.
        seed: Any whole number, or a list of them.

    Yields:
        The generator that serves the block.

    Raises:
        InputError: An argument is wrong. In the block, a function that cannot be served raises it.

    Example:
        >>> with drawing_from("logistic", seed=1):
        ...     x, y = random.random(), np.random.rand()
        >>> y == 4 * x * (1 - x)
        True
    """
    block = _Block(generator(source, seed))
    is_nested = any(outer.thread == block.thread for outer in _blocks)
    numba_was_used = (lambda: False) if is_nested else watch_numba_generators()
    before = shared_generators_states()
    try:
        _blocks.append(block)
        _put_in_place(_STAND_INS)
        yield block.rng
    finally:
        _blocks.remove(block)
        if not _blocks:
            _put_in_place(_ORIGINALS)
        python, numpy = shared_generators_states()
        used = {
            "a function that was imported by its name, as in `from random import shuffle`": (
                python != before[0]
            ),
            "NumPy's global generator, as after `from numpy.random import rand`": numpy
            != before[1],
            "code that numba has compiled": numba_was_used(),
        }
        _report([*(cause for cause, is_used in used.items() if is_used), *block.own_generators])


def _report(slips: list[str]) -> None:
    if not slips:
        return
    watching.report_to_the_watcher(Sign.DREW_ORDINARY_NUMBERS)
    if watching.is_watching():
        watching.signs.add(Sign.DREW_ORDINARY_NUMBERS)
    else:
        message = (
            f"ordinary random numbers slipped past drawing_from, through {' and '.join(slips)}"
        )
        warnings.warn(message, InputWarning, stacklevel=4)


def _refuse(name: str) -> NoReturn:
    raise InputError(
        f"drawing_from cannot serve {name}, since that would not follow the leading digits of the "
        "source. Build the draw from simpler functions, or make it outside the block."
    )


class _Functions:
    """What the functions of `random` and of `np.random` have in common."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def seed(self, *args: Any, **kwargs: Any) -> None:
        """Do nothing: the seed of `drawing_from` decides the numbers."""

    def getstate(self, legacy: bool = True) -> Any:
        return self._rng.bit_generator.state

    def setstate(self, state: Any) -> None:
        self._rng.bit_generator.state = state

    get_state = getstate
    set_state = setstate


class _PythonFunctions(_Functions):
    """The functions of `random`, made from the numbers of a NumPy generator."""

    # Python builds these on `random()` alone, and they keep the order of its values.
    uniform = random.Random.uniform
    choices = random.Random.choices
    triangular = random.Random.triangular
    expovariate = random.Random.expovariate
    paretovariate = random.Random.paretovariate
    weibullvariate = random.Random.weibullvariate

    def random(self) -> float:
        return self._rng.random()

    def choice(self, seq: Sequence[Any]) -> Any:
        if not len(seq):
            raise IndexError("Cannot choose from an empty sequence")
        return seq[int(self._rng.random() * len(seq))]

    def randrange(self, start: int, stop: int | None = None, step: int = 1) -> int:
        values = range(start) if stop is None else range(start, stop, step)
        if not values:
            raise ValueError(f"empty range for randrange(): {values}")
        count = (values[-1] - values[0]) // values.step + 1  # `len` refuses a very long range.
        return values[min(int(self._rng.random() * count), count - 1)]

    def randint(self, a: int, b: int) -> int:
        return self.randrange(a, b + 1)

    def getrandbits(self, k: int) -> int:
        if k > _MOST_BITS:
            _refuse(f"random.getrandbits({k})")
        return self.randrange(2**k)

    def shuffle(self, x: Any) -> None:
        self._rng.shuffle(x)

    def sample(self, population: Any, k: int, *, counts: Any = None) -> list[Any]:
        if not isinstance(population, Sequence):
            raise TypeError("Population must be a sequence.  For dicts or sets, use sorted(d).")
        if counts is not None:
            population = [population[i] for i in np.repeat(range(len(counts)), counts).tolist()]
        return [population[i] for i in self._rng.choice(len(population), k, replace=False).tolist()]

    def randbytes(self, n: int) -> bytes:
        return self._rng.bytes(n)

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return mu + sigma * self._rng.standard_normal()

    normalvariate = gauss

    def lognormvariate(self, mu: float, sigma: float) -> float:
        return self._rng.lognormal(mu, sigma)

    def gammavariate(self, alpha: float, beta: float) -> float:
        return self._rng.gamma(alpha, beta)

    def betavariate(self, alpha: float, beta: float) -> float:
        return self._rng.beta(alpha, beta)


class _NumpyFunctions(_Functions):
    """The functions of `np.random`. Most are methods of a NumPy generator, under the same name."""

    def rand(self, *shape: int) -> Any:
        return self._rng.random(shape or None)

    def randn(self, *shape: int) -> Any:
        return self._rng.standard_normal(shape or None)

    def random_sample(self, size: Any = None) -> Any:
        return self._rng.random(size)

    ranf = sample = random_sample

    def randint(self, low: Any, high: Any = None, size: Any = None, dtype: Any = int) -> Any:
        return self._rng.integers(low, high, size, dtype)

    def default_rng(self, seed: Any = None) -> np.random.Generator:
        return seed if isinstance(seed, SourceGenerator) else self._rng

    def __getattr__(self, name: str) -> Any:
        if name in SourceGenerator.refused:
            raise AttributeError(name)
        return getattr(self._rng, name)


class _Block:
    """One `with drawing_from(...)` that has not ended."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.thread = threading.get_ident()
        self.functions = {random: _PythonFunctions(rng), np.random: _NumpyFunctions(rng)}
        self.own_generators: dict[str, None] = {}
        """The ordinary generators that the code has made for itself."""


_blocks: list[_Block] = []


def end_all_blocks() -> None:
    """End the blocks that a method has left open, as it may when it is stopped at its deadline."""
    if _blocks:
        _blocks.clear()
        _put_in_place(_ORIGINALS)


def _current_block() -> _Block | None:
    """Return this thread's latest block. A thread that has none helps the latest of all."""
    blocks = _blocks[::-1]
    own = (block for block in blocks if block.thread == threading.get_ident())
    return next(own, blocks[0]) if blocks else None


class _StandIn:
    """Replaces one function. If it is kept after the block, it calls the original again."""

    def __init__(self, module: Any, name: str) -> None:
        self._module = module
        self.__name__ = name

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        block = _current_block()
        if block is None:
            return _ORIGINALS[self._module, self.__name__](*args, **kwargs)
        function = getattr(block.functions[self._module], self.__name__, None)
        if function is None:
            _refuse(f"{self._module.__name__}.{self.__name__}()")
        return function(*args, **kwargs)

    def __reduce__(self) -> tuple[Any, ...]:
        return _stand_in, (self._module.__name__, self.__name__)


def _stand_in(module_name: str, name: str) -> Any:
    return _STAND_INS[random if module_name == "random" else np.random, name]


def _watched_class(module: Any, name: str) -> type:
    """Return a stand-in for a class of ordinary generators, which notes each one that is made."""
    original = getattr(module, name)

    class Watched(type):
        def __call__(cls, *args: Any, **kwargs: Any) -> Any:
            if block := _current_block():
                block.own_generators[f"a new {module.__name__}.{name}"] = None
            if cls is stand_in:
                return original(*args, **kwargs)
            return super().__call__(*args, **kwargs)

        def __instancecheck__(cls, instance: Any) -> bool:
            return (
                isinstance(instance, original) if cls is stand_in else cls in type(instance).mro()
            )

    stand_in = Watched(name, (original,), {"__module__": original.__module__})
    return stand_in


def _functions_of(module: Any, hidden: Any) -> list[str]:
    """Return the names of the module's functions that use its hidden generator."""
    return [name for name in module.__all__ if callable(getattr(hidden, name, None))]


_STAND_INS: dict[tuple[Any, str], Any] = {
    **{(random, name): _StandIn(random, name) for name in _functions_of(random, PYTHON)},
    **{
        (np.random, name): _StandIn(np.random, name)
        for name in (*_functions_of(np.random, NUMPY), "ranf", "sample", "default_rng")
    },
    **{
        (module, name): _watched_class(module, name)
        for module, names in ((random, ["Random"]), (np.random, ["RandomState", "Generator"]))
        for name in names
    },
}
_ORIGINALS = {(module, name): getattr(module, name) for module, name in _STAND_INS}


def _put_in_place(functions: dict[tuple[Any, str], Any]) -> None:
    for (module, name), function in functions.items():
        setattr(module, name, function)


refuse_in_compiled_code(
    _StandIn,
    "drawing_from cannot serve code that numba compiles, which has generators of its own. Draw an "
    "array outside the compiled function, and pass that in.",
)
