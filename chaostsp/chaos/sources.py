"""Finding a source by its name, and opening its numbers for kernels or for Python code."""

import copy
import math
import operator
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from chaostsp.chaos.maps import BUILT_IN_MAPS, ChaoticMap
from chaostsp.chaos.orbits import NO_MAP, MapError, MapRule, new_orbits
from chaostsp.chaos.rules import changed_settings, checked_rule, is_known_to_work
from chaostsp.chaos.stream import Stream, fill, plain_stream, surrogate_stream
from chaostsp.chaos.syntax import Settings, parse_source
from chaostsp.chaos.user_maps import as_map
from chaostsp.core import watching
from chaostsp.core.arrays import Floats
from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.plugins import find_plugin, is_plugin
from chaostsp.core.watching import Sign

SOURCES = (*BUILT_IN_MAPS, "uniform")

_FIRST_BLOCK = 256
_LARGEST_BLOCK = 4096
_UNIFORM_RULE = MapRule(
    NO_MAP, np.empty(0), (0.0, 1.0), (0.0, 1.0), 0, overshoot=0.0, may_cycle=False
)


class FoundSource(NamedTuple):
    """A source whose map has been found. `ParsedSource` explains its strides and surrogate."""

    label: str
    """Messages call the source by this name."""
    chaotic_map: ChaoticMap | None
    """This is None for `uniform`."""
    settings: Settings = ()
    """These are the parameters whose values differ from the map's defaults."""
    stride: int = 1
    surrogate: str | None = None
    surrogate_stride: int = 1
    name: str = ""
    """The name of its map, under which its numbers are counted. It is empty for `uniform`."""


def numbers(source: str | Callable[..., Any], seed: SupportsIndex, count: SupportsIndex) -> Floats:
    """Return the first numbers of a source.

    Args:
        source: `uniform`; a map, as in `lozi`, `logistic(r=3.9)` or `file.py:name`; a surrogate,
            as in `shuffled(lozi)` or `iaaft(lozi)`; each K-th number of any of these, as in
            `every(16, lozi)`; or a function that is a map.
        seed: Any whole number. The same seed gives the same numbers, whatever the count.
        count: How many numbers.

    Returns:
        An array of `count` numbers in [0, 1).

    Raises:
        InputError: If an argument is wrong, or the map diverges or collapses.

    Example:
        >>> x = numbers("logistic(r=3.9)", seed=1, count=1000)
        >>> bool(x[1] == 3.9 * x[0] * (1 - x[0]))
        True
    """
    whole_seed = checked_integer("seed", seed)
    whole_count = checked_integer("count", count)
    if whole_count < 0:
        raise InputError(f"count must be 0 or more, not {whole_count}")
    found = find_source(source)
    watching.drawn[found.name] += whole_count
    watching.report_to_the_watcher(Sign.DREW_ELSEWHERE)
    return first_numbers(found, whole_seed, whole_count)


def first_numbers(found: FoundSource, seed: int, count: int) -> Floats:
    """Return the first numbers of a source that has already been found."""
    stream = stream_of(found, seed)
    try:
        values = np.empty(count)
    except (MemoryError, ValueError):
        raise InputError(f"{count:,} numbers do not fit in memory. Ask for fewer.") from None
    with blamed_on(found.label):
        fill(stream, values)
    return values


def open_stream(source: str, seed: int, orbits: int = 1) -> Stream:
    """Return a stream of `orbits` independent sequences, which follow from the seed."""
    found = find_source(source)
    if found.name:
        watching.signs.add(Sign.DREW_ELSEWHERE)
        watching.report_to_the_watcher(Sign.DREW_ELSEWHERE)
    return stream_of(found, int(seed), orbits)


def stream_of(found: FoundSource, seed: int, orbits: int = 1) -> Stream:
    """Return a stream of a source that has already been found."""
    rule, coordinates, count = _UNIFORM_RULE, 0, 0
    with blamed_on(found.label):
        if found.chaotic_map:
            rule = checked_rule(found.chaotic_map, found.settings)
            coordinates = found.chaotic_map.coordinates
            count = 1 if found.surrogate else orbits
        started = new_orbits(rule._replace(stride=found.stride), coordinates, seed, count)
    if found.surrogate:
        return surrogate_stream(found.surrogate, found.surrogate_stride, started, seed, orbits)
    return plain_stream(started)


class Cursor:
    """A position in the numbers of a source, from which Python code takes the next ones.

    Calling a kernel is slow compared with using one number, so the numbers are made in blocks.
    """

    def __init__(self, found: FoundSource, seed: int) -> None:
        self.found = found
        self.seed = seed
        self._stream = stream_of(found, seed)
        self._block = np.empty(0)
        self._used = 0
        self._failure: str | None = None
        """If the map failed at the end of the block, this is the message."""
        self._lock = threading.Lock()

    def take_one(self) -> float:
        """Return the next number."""
        try:
            value = self._block.item(self._used)
        except IndexError:
            return float(self.take(1)[0])
        self._used += 1
        watching.drawn[self.found.name] += 1
        return value

    def take(self, count: int) -> Floats:
        """Return the next `count` numbers in a new array."""
        with self._lock:
            if self._used + count > len(self._block):
                self._extend(count)
            self._used += count
            watching.drawn[self.found.name] += count
            return self._block[self._used - count : self._used].copy()

    def _extend(self, count: int) -> None:
        """Make the block hold `count` unused numbers, or raise if the map fails before that."""
        watching.report_to_the_watcher(Sign.DREW_ELSEWHERE)
        unused = self._block[self._used :]
        if self._failure is None:
            usual = min(max(2 * len(self._block), _FIRST_BLOCK), _LARGEST_BLOCK)
            block = np.full(max(count, usual), math.nan)
            block[: len(unused)] = unused
            try:
                with blamed_on(self.found.label):
                    fill(self._stream, block[len(unused) :])
            except InputError as error:
                self._failure = str(error)
                block = block[~np.isnan(block)]
            self._block, self._used = block, 0
        if self._used + count > len(self._block):
            raise InputError(self._failure)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_lock": None, "_block": self._block[self._used :], "_used": 0}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a copied or pickled cursor, and point it at this process's compiled code."""
        vars(self).update(state, _lock=threading.Lock())
        saved, fresh = copy.deepcopy(self._stream), stream_of(self.found, self.seed)
        self._stream = saved._replace(
            orbits=saved.orbits._replace(rule=fresh.orbits.rule),
            buffer=saved.buffer._replace(deal=fresh.buffer.deal),
        )


def check_source(source: str) -> str:
    """Return the text if it is a usable source, and raise `InputError` if it is not."""
    found = find_source(source)
    if found.chaotic_map and not is_known_to_work(found.chaotic_map, found.settings):
        with blamed_on(found.label):
            checked_rule(found.chaotic_map, found.settings)
    return source


def find_source(source: str | Callable[..., Any]) -> FoundSource:
    """Find a source's map, and check the names of its parameters."""
    if callable(source):
        function = source.function if isinstance(source, ChaoticMap) else source
        label = getattr(function, "__name__", type(function).__name__)
        with blamed_on(label):
            return FoundSource(label, as_map(source), name=label)
    if not isinstance(source, str):
        raise InputError(f"a source is a name such as 'lozi', or a function, not {source!r}")
    name, settings, stride, surrogate, surrogate_stride = parse_source(source)
    if name == "uniform":
        if settings:
            raise InputError(f"{source}: uniform has no parameters")
        return FoundSource(source, None, (), stride, surrogate, surrogate_stride)
    if name not in BUILT_IN_MAPS and not is_plugin(name):
        raise InputError(f"unknown source {name!r}. {suggestion(name, SOURCES)}")
    function = BUILT_IN_MAPS.get(name) or find_plugin(name)
    with blamed_on(source):
        chaotic_map = as_map(function)
        changed = changed_settings(chaotic_map, settings)
    return FoundSource(source, chaotic_map, changed, stride, surrogate, surrogate_stride, name)


@contextmanager
def blamed_on(label: str) -> Iterator[None]:
    """Turn any failure of a map within the block into an `InputError` that names the source."""
    try:
        yield
    except (InputError, MapError) as error:
        raise InputError(f"{label}: {error}") from None
    except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{label}: the map raised {type(error).__name__}: {error}") from None


def checked_integer(name: str, value: SupportsIndex) -> int:
    """Return an argument as a Python integer, or raise `InputError` with the argument's name."""
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None


def source_rows() -> list[list[str]]:
    """Return the rows of `chaostsp list sources`: a source, its defaults, and its meaning."""
    rows = [["uniform", "", "the ordinary generator"]]
    for name, built_in in BUILT_IN_MAPS.items():
        defaults = ", ".join(f"{key}={value:g}" for key, value in built_in.parameters.items())
        rows.append([name, defaults, built_in.function.__doc__ or ""])
    return [
        *rows,
        ["NAME(parameter=value)", "", "a map with other parameters, as in logistic(r=3.9)"],
        ["file.py:name", "its keyword defaults", "a map of your own"],
        ["every(K, SOURCE)", "", "each K-th number of the source, as in every(16, logistic)"],
        ["shuffled(SOURCE)", "", "the source's numbers in random order"],
        ["iaaft(SOURCE)", "", "the source's numbers in a random order with its autocorrelation"],
    ]
