"""Parsing the text of a source, such as `file.py:name(r=3.9)` or `iaaft(every(4, tent))`."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from chaostsp.chaos.controls import LADDERS
from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.plugins import is_plugin

SURROGATES = LADDERS["map"][1:]
MAX_STRIDE = 1000
"""This is the largest K of `every(K, SOURCE)`, and the largest product of nested ones."""

Settings = tuple[tuple[str, float], ...]
"""The names and values of the parameters that a source sets."""

_WRAPPERS = (*SURROGATES, "every")
_WRAPPED = re.compile(r"(\w+)\s*\((.*)\)", re.DOTALL)
_WITH_SETTINGS = re.compile(r"(.+)\(([^()]*)\)", re.DOTALL)
_OPENINGS = tuple(f"{wrapper}(" for wrapper in _WRAPPERS)
_TRUTH = {"true": True, "false": False}


class ParsedSource(NamedTuple):
    """A source in the form `every(surrogate_stride, surrogate(every(stride, name(settings))))`."""

    name: str
    """This is `uniform`, the name of a built-in map, or a reference such as `file.py:name`."""
    settings: Settings = ()
    stride: int = 1
    surrogate: str | None = None
    """This is one of `SURROGATES`, or None if the numbers keep their order."""
    surrogate_stride: int = 1

    @property
    def is_map(self) -> bool:
        """Return whether the numbers follow an orbit. Those of `uniform` and surrogates do not."""
        return self.name != "uniform" and self.surrogate is None


@lru_cache(maxsize=1024)
def parse_source(source: str) -> ParsedSource:
    """Take the text of a source apart, without looking for its map.

    Nested surrogates count as one. It is `shuffled` if any of them is, since no surrogate restores
    an order that another has destroyed.

    Example:
        >>> tuple(parse_source("iaaft(every(4, logistic(r=3.9)))"))
        ('logistic', (('r', 3.9),), 4, 'iaaft', 1)
    """
    text = source.strip()
    surrogate = None
    stride = surrogate_stride = 1
    while (wrapped := _WRAPPED.fullmatch(text)) and wrapped[1] in _WRAPPERS:
        text = wrapped[2].strip()
        if wrapped[1] == "every":
            factor, text = _parse_every(source, text, stride * surrogate_stride)
            stride *= factor
        else:
            surrogate = "shuffled" if surrogate == "shuffled" else wrapped[1]
            surrogate_stride *= stride  # the strides seen so far lie outside this surrogate
            stride = 1
    if not text or text in _WRAPPERS:
        raise InputError(
            f"the source {source!r} names no map. Write it as lozi, shuffled(lozi) or "
            "every(16, lozi)."
        )
    if wrapped and _is_misspelt_wrapper(wrapped[1], wrapped[2]):
        raise InputError(
            f"{source}: {wrapped[1]!r} is unknown. {suggestion(wrapped[1], _WRAPPERS)}"
        )
    name, settings = _parse_map(source, text)
    return ParsedSource(name, settings, stride, surrogate, surrogate_stride)


def plugin_references(source: str) -> list[str]:
    """Return the `file.py:name` in a source, if any. Text that does not parse has none."""
    try:
        name = parse_source(source).name if isinstance(source, str) else ""
    except InputError:
        return []
    return [name] if is_plugin(name) else []


def _parse_every(source: str, arguments: str, outer_stride: int) -> tuple[int, str]:
    """Return the K and the SOURCE of `every(K, SOURCE)`."""
    number, _, inner = (part.strip() for part in arguments.partition(","))
    if not re.fullmatch(r"[0-9]{1,9}", number) or not 1 <= int(number) <= MAX_STRIDE:
        raise InputError(
            f"{source}: write every(K, SOURCE) with a whole number K from 1 to {MAX_STRIDE}, "
            "as in every(16, logistic)"
        )
    if int(number) * outer_stride > MAX_STRIDE:
        raise InputError(f"{source}: the product of the K of every() must be at most {MAX_STRIDE}")
    return int(number), inner


def _is_misspelt_wrapper(name: str, inside: str) -> bool:
    holds_a_source = re.fullmatch(r"[^=]*[A-Za-z_]{3}\w*\s*(\(.*\))?", inside.strip())
    return bool(holds_a_source) and name.isidentifier()


def _parse_map(source: str, text: str) -> tuple[str, Settings]:
    name = text
    settings: Settings = ()
    if call := _WITH_SETTINGS.fullmatch(text):
        name = call[1].strip()
        settings = _parse_settings(source, call[2])
    if name.startswith(_OPENINGS) or re.search(r"[()]", name.rpartition(":")[2]):
        raise InputError(
            f"cannot read the source {source!r}: check its brackets. In YAML, a source with a "
            'comma needs quotes, as in "every(16, logistic)" or "henon(a=1.3, b=0.3)".'
        )
    return name, settings


def _parse_settings(source: str, text: str) -> Settings:
    settings: dict[str, float] = {}
    for item in filter(str.strip, text.split(",")):
        name, equals, value = (part.strip() for part in item.partition("="))
        if not equals or not name.isidentifier():
            raise InputError(f"{source}: write each parameter with its name, as in logistic(r=3.9)")
        if name in settings:
            raise InputError(f"{source}: {name} is set twice")
        settings[name] = _parse_value(source, name, value)
    return tuple(settings.items())


def _parse_value(source: str, name: str, text: str) -> float:
    if text.lower() in _TRUTH:
        return _TRUTH[text.lower()]
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{source}: {name} must be a finite number, not {text!r}")
    return value
