"""A `numpy.random.Generator` whose every draw comes from a source.

NumPy checks the arguments. Most methods first call NumPy's own method on a private generator, which
raises NumPy's usual errors, and otherwise returns a template: a result of the right shape and type.
All of the template's values are then replaced by ones made from the source's numbers.
"""

import copy
import inspect
import math
import operator
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any, ClassVar, NoReturn, SupportsIndex

import cloudpickle
import numpy as np

from chaostsp.chaos import distributions
from chaostsp.chaos.sources import Cursor, checked_integer, find_source
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.compiling.primitives import refuse_in_compiled_code
from chaostsp.core.errors import InputError

_NUMPY: Any = np.random.Generator(np.random.PCG64(0))
_SMALLEST = 2.0**-53
"""A map can give exactly 0, where many quantiles are infinite. This is used in its place."""


Seed = SupportsIndex | Sequence[int] | np.random.SeedSequence


def generator(source: str | Callable[..., Any], seed: Seed) -> np.random.Generator:
    """Return a NumPy generator that draws from a source, to replace `np.random.default_rng(seed)`.

    Its `random()` gives the same numbers as `numbers(source, seed, count)`. Every other value is
    made from the leading digits of one such number. The few methods that cannot be served in that
    way raise `InputError`, and code compiled by numba cannot take the generator at all.

    Args:
        source: Anything that `numbers` takes, such as `"logistic"` or `"shuffled(lozi)"`.
        seed: Any whole number. As in NumPy, it may also be a list such as `[seed, 1]`, or a
            `SeedSequence`.

    Returns:
        A `numpy.random.Generator`, which can be copied and pickled at any point.

    Raises:
        InputError: If an argument is wrong. A draw raises it if the map diverges or collapses.

    Example:
        >>> rng = generator("logistic", seed=1)
        >>> x = rng.random()
        >>> rng.random() == 4 * x * (1 - x)
        True
    """
    return SourceGenerator(Cursor(find_source(source), _whole_seed(seed)))


def _whole_seed(seed: Any) -> int:
    """Return a seed as one whole number, in whichever of NumPy's forms it is given."""
    if isinstance(seed, list | tuple) or (isinstance(seed, np.ndarray) and seed.ndim == 1):
        seed = np.random.SeedSequence([checked_integer("seed", part) % 2**64 for part in seed])
    if isinstance(seed, np.random.SeedSequence):
        return int(seed.generate_state(1, np.uint64)[0])
    return checked_integer("seed", seed)


class SourceGenerator(np.random.Generator):
    """The generator that `generator` returns. Its methods take the same arguments as NumPy's."""

    refused: ClassVar[set[str]] = set()
    """The names of the methods that cannot be served."""

    def __init__(self, cursor: Cursor, spawned: int = 0) -> None:
        # NumPy requires a bit generator, and acquires its lock before every draw. Our lock raises
        # an error, so no method of NumPy's can draw ordinary numbers unnoticed.
        stand_in: Any = SimpleNamespace(capsule=_NUMPY.bit_generator.capsule, lock=_RefusingLock())
        super().__init__(stand_in)
        self._cursor = cursor
        self._spawned = spawned

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        """Return the source's next numbers."""
        if dtype is np.float64 and out is None:
            if size is None:
                return self._cursor.take_one()
            if type(size) is int and size >= 0:
                return self._cursor.take(size)
        template = _NUMPY.random(size, dtype, out)
        u = self._numbers_for(template)
        if np.dtype(dtype) == np.float32:  # round down, since rounding to nearest could give 1
            u = np.floor(u * 2**24) / 2**24
        return _filled(template, u)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        """Return `low + (high - low) * u` for each next number u."""
        template = _NUMPY.uniform(low, high, size)
        low, high = _real(low), _real(high)
        return _filled(template, low + (high - low) * self._numbers_for(template))

    def integers(
        self,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        """Return `low + floor(u * count)` for each next number u, among `count` possible values."""
        template = _NUMPY.integers(low, high, size, dtype, endpoint)
        if high is None:
            low, high = 0, low
        u = self._numbers_for(template)
        if isinstance(u, float):
            return type(template)(int(low) + int(u * (int(high) - int(low) + bool(endpoint))))
        if u.size == 0:
            return template
        return _filled(template, distributions.integers_from(u, low, high, endpoint))

    def bytes(self, length: Any) -> bytes:
        """Return bytes, each of which is the first eight binary digits of one number."""
        return bytes(self.integers(256, size=operator.index(length), dtype=np.uint8))

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        """Choose items, using one number for each. They are always returned in the order chosen."""
        items = np.asarray(a)
        _NUMPY.choice(items, size, replace, p, axis, shuffle)
        count = int(items) if items.ndim == 0 else items.shape[axis]
        weights = None if p is None else np.asarray(p, float)
        indices = np.empty(() if size is None else size, np.int64)
        u = self._cursor.take(indices.size)
        if not replace:
            indices.flat[:] = distributions.distinct_indices(u, count, weights)
        elif weights is None:
            indices.flat[:] = u * count
        else:
            indices.flat[:] = distributions.weighted_indices(u, weights)
        if size is None:
            return int(indices) if items.ndim == 0 else items.take(int(indices), axis)
        if items.ndim == 0:
            return indices
        return items[indices, ...] if items.ndim == 1 else items.take(indices, axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        """Shuffle an array or a list in place, by the Fisher–Yates method."""
        if isinstance(x, np.ndarray):
            x[...] = x.take(self._orders(_length_along(x, axis))[0], axis)
            return
        if axis != 0:
            raise NotImplementedError("only an array can be shuffled along another axis than 0")
        items = copy.copy(x)
        for place, k in enumerate(self._orders(len(x))[0].tolist()):
            x[place] = items[k]

    def permutation(self, x: Any, axis: int = 0) -> Any:
        """Return a shuffled copy of an array, or of `np.arange(x)` for an integer."""
        items = np.arange(x) if isinstance(x, int | np.integer) else np.asarray(x)
        return items.take(self._orders(_length_along(items, axis))[0], axis)

    def permuted(self, x: Any, *, axis: int | None = None, out: Any = None) -> Any:
        """Shuffle each slice along an axis independently, or all the items if no axis is given."""
        items = np.array(x)  # a copy, since `out` may be `x`
        template = _NUMPY.permuted(items, axis=axis, out=out)
        if axis is None:
            return _filled(template, self.permutation(items.ravel()).reshape(items.shape))
        slices = np.moveaxis(items, axis, -1)
        orders = self._orders(slices.shape[-1], math.prod(slices.shape[:-1]))
        shuffled = np.take_along_axis(slices, orders.reshape(slices.shape), -1)
        return _filled(template, np.moveaxis(shuffled, -1, axis))

    def multivariate_normal(self, mean: Any, cov: Any, *args: Any, **kwargs: Any) -> Any:
        """Return `mean + z @ root`, where z is standard normal and `root @ root` is `cov`."""
        template = _NUMPY.multivariate_normal(mean, cov, *args, **kwargs)
        variances, directions = np.linalg.eigh(np.asarray(cov, float))
        root = directions * np.sqrt(np.maximum(variances, 0.0)) @ directions.T
        return _filled(template, _real(mean) + self.standard_normal(template.shape) @ root)

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        """Return new generators of the same source, with seeds that follow from this one's."""
        found, seed = self._cursor.found, self._cursor.seed
        sequence = np.random.SeedSequence(seed % 2**64, n_children_spawned=self._spawned)
        seeds = [_whole_seed(child) for child in sequence.spawn(n_children)]
        self._spawned += len(seeds)
        return [SourceGenerator(Cursor(found, child_seed)) for child_seed in seeds]

    @property
    def bit_generator(self) -> Any:
        """Return an object whose `state` can be saved and restored. It gives no raw bits."""
        return _StateOnly(self)

    _bit_generator = bit_generator  # SciPy uses this name

    def __reduce__(self) -> tuple[Any, ...]:
        # A user's map may not be importable where it is unpickled, so cloudpickle sends its code.
        return _unpickled, (cloudpickle.dumps(self._cursor), self._spawned)

    def __copy__(self) -> "SourceGenerator":
        return SourceGenerator(copy.copy(self._cursor), self._spawned)

    def __deepcopy__(self, memo: dict[int, Any]) -> "SourceGenerator":
        return self.__copy__()

    def __repr__(self) -> str:
        return f"chaostsp.generator({self._cursor.found.label!r}, {self._cursor.seed})"

    __str__ = __repr__

    def _numbers_for(self, template: Any) -> Any:
        """Take one number for each value of a template, in its shape."""
        if isinstance(template, np.ndarray):
            return self._cursor.take(template.size).reshape(template.shape)
        return self._cursor.take_one()

    def _orders(self, count: int, rows: int = 1) -> Ints:
        swaps = max(count - 1, 0)
        u = self._cursor.take(rows * swaps).reshape(rows, swaps)
        return distributions.shuffled_orders(u, count)


class _StateOnly:
    """What `bit_generator` returns: a way to save and restore the position, and nothing else."""

    def __init__(self, owner: SourceGenerator) -> None:
        self._owner = owner

    @property
    def state(self) -> dict[str, Any]:
        return {"bit_generator": "chaostsp", "state": copy.copy(self._owner)}

    @state.setter
    def state(self, saved: dict[str, Any]) -> None:
        if not (isinstance(saved, dict) and isinstance(saved.get("state"), SourceGenerator)):
            raise InputError(
                "bit_generator.state must be one that was saved from chaostsp.generator"
            )
        self._owner._cursor = copy.copy(saved["state"]._cursor)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__"):
            raise AttributeError(name)
        _refuse(f"bit_generator.{name}")


class _RefusingLock:
    """A lock that stops NumPy's own code, as in `Generator.normal(rng)`, before it can draw."""

    def __enter__(self) -> NoReturn:
        _refuse("a method that is called on NumPy's class, as in Generator.normal(rng)")

    def __exit__(self, *_: object) -> None:
        """Do nothing, since the lock is never acquired."""

    acquire = __enter__


def _refuse(what: str) -> NoReturn:
    raise InputError(
        f"chaostsp.generator does not offer {what}, since that would not follow the leading digits "
        "of the source. Build the draw from methods such as rng.random(), rng.integers() and "
        "rng.normal(), or use np.random.default_rng(seed) for a draw that need not be chaotic."
    )


def _unpickled(cursor: bytes, spawned: int) -> SourceGenerator:
    return SourceGenerator(cloudpickle.loads(cursor), spawned)


def _filled(template: Any, values: Any) -> Any:
    """Return the values in the template's shape and type. An array template is overwritten."""
    if not isinstance(template, np.ndarray):
        return type(template)(values)
    template[...] = values
    return template


def _real(parameter: Any) -> float | Floats:
    return parameter if type(parameter) is float else np.asarray(parameter, float)


def _length_along(items: Any, axis: int) -> int:
    return int(items.shape[np.lib.array_utils.normalize_axis_index(axis, items.ndim)])


def _by_inversion(name: str, quantile: Callable[..., Any]) -> Callable[..., Any]:
    _, *parameters = inspect.signature(quantile).parameters

    def method(self: SourceGenerator, *args: Any, **kwargs: Any) -> Any:
        template = getattr(_NUMPY, name)(*args, **kwargs)
        given = dict(zip(parameters, args, strict=False)) | kwargs
        values = {key: _real(given[key]) for key in parameters if key in given}
        u = np.maximum(self._numbers_for(template), _SMALLEST)
        return _filled(template, quantile(u, **values))

    method.__doc__ = f"Draw as NumPy's `{name}` does, by the inverse distribution function."
    return method


def _refused(name: str) -> Callable[..., Any]:
    SourceGenerator.refused.add(name)

    def method(self: SourceGenerator, *args: Any, **kwargs: Any) -> NoReturn:
        _refuse(f"{name}()")

    return method


def complete_methods(subclass: type, base: type) -> None:
    """Override every public method that `subclass` would inherit, in any version of NumPy.

    A method with an entry in `QUANTILES` draws from the source. Any other raises `InputError`.
    """
    for name in dir(base):
        if not name.startswith("_") and name not in vars(subclass):
            quantile = distributions.QUANTILES.get(name)
            method = _by_inversion(name, quantile) if quantile else _refused(name)
            method.__name__ = method.__qualname__ = name
            setattr(subclass, name, method)


complete_methods(SourceGenerator, np.random.Generator)
refuse_in_compiled_code(
    SourceGenerator,
    "chaostsp.generator cannot be used inside numba, whose own random(), integers(), normal(), "
    "shuffle() and other methods would bypass the source. Draw an array outside the compiled "
    "function, as with rng.random(count) or rng.normal(size=count), and pass that in.",
)
