"""Interpreting a user's method: its signature, the tours that it returns, and its common errors.

Whatever has only one possible meaning is accepted. For the rest, the message gives the line and
the change to make.
"""

import dis
import inspect
import json
import numbers
import re
import reprlib
import typing
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType
from typing import Any, TypeVar

import numpy as np
from pydantic import Field, PydanticUserError, create_model

from chaostsp.core.arrays import Ints
from chaostsp.core.errors import InputError
from chaostsp.core.plugins import reference_for
from chaostsp.core.plugins.functions import unwrapped
from chaostsp.solvers.base.parameters import Parameters, Source, is_source
from chaostsp.solvers.base.solver import is_tour
from chaostsp.tsp.instance import Instance

T = TypeVar("T")

SHORT_SEEDS = 2**31
"""A method that refuses its seed as too long is called again with the seed modulo this."""
_ABOUT_THE_INSTANCE = (
    "The first argument is an instance: `instance.matrix` holds the distances, "
    "`instance.coordinates` the points, and `instance.size` the number of cities."
)
_ABOUT_THE_SIGNATURE = f"Write the method as `def solve(instance, seed)`. {_ABOUT_THE_INSTANCE}"
_NAME_OF_AN_ARRAY = re.compile(
    r".*matrix|(.*_|d|dist)?mat|dist|dists|distances|coords|coordinates|points"
)
_NAME_OF_A_COUNT = re.compile(
    r"((n|num|max)_?)?(iters?|iterations?|generations|epochs|rounds|steps|ants|pop(ulation)?_?size)"
)
_ADVICE = {
    r"read-?only|WRITEABLE": (
        "The instance's arrays are shared between trials, so change a copy, "
        "as in `distances = instance.matrix.copy()`."
    ),
    r"cannot (assign to|delete) field": "The instance cannot be changed. Use a variable instead.",
    r"TrialInstance": _ABOUT_THE_SIGNATURE,
    r"'int' object has no attribute '(random|permutation|shuffle|integers|choice|uniform)'": (
        "The second argument is a whole number. Use `rng = np.random.default_rng(seed)`."
    ),
}
_LIMIT_OF_32_BITS = re.compile(
    r"2\s*(\*\*|\^)\s*3[12]|429496729[56]|214748364[78]|int32|32.bit|too large to convert to C"
    r"|integer is greater than maximum|too large to convert to (unsigned )?int"
)


def parameters_of(function: Callable[..., Any]) -> type[Parameters]:
    """Return a class that checks the function's arguments after the instance and the seed."""
    name = getattr(function, "__name__", "solve")
    try:
        signature = inspect.signature(function)
        given = signature.bind_partial("instance", 0).arguments
        _check_second_argument(list(given)[-1])
        fields: dict[str, Any] = {
            p.name: _field(_with_evaluated_annotation(p, function))
            for p in signature.parameters.values()
            if p.name not in given and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        }
        return create_model(name, __base__=Parameters, **fields)
    except (TypeError, ValueError, NameError, AttributeError, PydanticUserError) as error:
        cause = str(error).splitlines()[0]
        if cause == "too many positional arguments":
            cause = "it must take an instance and a seed"
        start = "__init__(self, " if inspect.isclass(function) else f"{name}("
        raise InputError(
            f"{name}{place_of(function)}: {cause}. Write the method as "
            f"`def {start}instance, seed, option=default)`, with options that YAML can give. "
            f"{_ABOUT_THE_INSTANCE}"
        ) from None


def defaults_of(params: Parameters) -> dict[str, Any]:
    """Return the parameters that were left at their defaults, in a form that JSON can hold."""

    def plain(value: Any) -> Any:
        try:
            return json.loads(json.dumps(value, allow_nan=False))
        except (TypeError, ValueError):
            text = getattr(value, "__name__", None) or reprlib.repr(value)
            return type(value).__name__ if str(text).startswith("<") else str(text)

    return {name: plain(value) for name, value in params if name not in params.model_fields_set}


def _with_evaluated_annotation(parameter: inspect.Parameter, function: Any) -> inspect.Parameter:
    """Evaluate an annotation that is text. One that only a type checker can resolve is dropped."""
    if not isinstance(parameter.annotation, str):
        return parameter
    function = function.__init__ if inspect.isclass(function) else function
    names = getattr(unwrapped(function), "__globals__", {})
    try:
        return parameter.replace(annotation=eval(parameter.annotation, names))
    except NameError:
        names_a_source = re.search(r"\bSource\b", parameter.annotation)
        return parameter.replace(annotation=Source if names_a_source else parameter.empty)


def _check_second_argument(name: str) -> None:
    """Raise `ValueError` if the second argument is a count, which a seed would make enormous.

    Any other method is called, and `advice_on` explains a failure.
    """
    if _NAME_OF_A_COUNT.fullmatch(name.lower()):
        raise ValueError(f"its second argument, {name}, would be given the seed")


def _seems_to_expect_an_array(function: Callable[..., Any]) -> bool:
    """Return whether the first argument is named like an array, and is not used as an instance."""
    code = _code_of(function)
    if code is None or code.co_argcount == 0 or _names_in(code) & set(dir(Instance)) - {"size"}:
        return False
    return bool(_NAME_OF_AN_ARRAY.fullmatch(code.co_varnames[0].lower()))


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*inner)


def _field(parameter: inspect.Parameter) -> tuple[Any, Any]:
    """Describe one parameter for pydantic.

    A default is validated only if it is a source. YAML has no tuples, sets or paths, so a list or a
    string is converted where the annotation asks for one of those.
    """
    kind = _kind(parameter)
    default = parameter.default
    if is_source(kind) and callable(default) and default is not parameter.empty:
        default = reference_for(default)  # The map gets a name, so that its controls can have one.
    lax = typing.get_origin(kind) in (tuple, set) or kind in (tuple, set, Path)
    return kind, Field(
        ... if default is parameter.empty else default,
        validate_default=is_source(kind),
        strict=False if lax else None,
    )


def _kind(parameter: inspect.Parameter) -> Any:
    annotation = parameter.annotation
    if parameter.name == "source" or is_source(annotation):
        optional = parameter.default is None or type(None) in typing.get_args(annotation)
        return Source | None if optional else Source
    if annotation is not parameter.empty:
        return annotation
    return type(parameter.default) if type(parameter.default) in (bool, float, str) else Any


class NoTourError(Exception):
    """A method's result is not a valid tour. The message says why, and what to change."""


def as_tour(result: Any, instance: Instance, method_saw_numbers: bool) -> Ints | None:
    """Return a method's result as a new array of the cities' indices, or raise `NoTourError`.

    The tour may come paired with its length, repeat its first city at the end, count the cities
    from 1, or hold whole floats. None means that the method has found no tour.

    Args:
        result: What the method returned or yielded.
        instance: The instance that it was given.
        method_saw_numbers: Whether it has read `instance.numbers`, and so may have returned those.
    """
    size = instance.size
    if _without_its_length(result) is None:
        return None
    cities = _opened(_whole_numbers(_without_its_length(result)), size)
    if is_tour(cities, size):
        return cities
    if not is_tour(cities - 1, size):
        raise NoTourError(f"{_fault(cities, size)}. A tour lists each of 0 … {size - 1} once.")
    from_one = instance.numbers - 1
    if method_saw_numbers and is_tour(from_one, size) and (np.diff(from_one) < 0).any():
        raise NoTourError(
            f"1 … {size} may be positions counted from 1, or the values of `instance.numbers`, "
            "which are in another order here. Give the cities' positions, counted from 0."
        )
    return cities - 1


def length_of(cities: Any, instance: Instance) -> float:
    """Return the length of what a method passed to `instance.length`, or say what is wrong with it.

    Cities that are counted from 1 are refused, since part of a tour would not show how it counts.
    """
    try:
        return instance.length(cities)
    except (IndexError, TypeError, ValueError) as error:
        with suppress(NoTourError, IndexError):
            return instance.length(_whole_numbers(cities))
        kind = next(kind for kind in (IndexError, TypeError, ValueError) if isinstance(error, kind))
        raise kind(
            f"instance.length takes one tour, as a flat list of whole numbers from 0 to "
            f"{instance.size - 1}, and not {' '.join(reprlib.repr(cities).split())}"
        ) from None


def evaluated_tour(cities: Any, size: int) -> Ints | None:
    """Return a copy of what a method passed to `instance.length`, if that is a whole tour."""
    tour = _opened(np.array(cities, dtype=np.int64), size)
    return tour if is_tour(tour, size) else None


def _without_its_length(result: Any) -> Any:
    """Return the tour from a pair of a tour and its length, in either order.

    Any other result is returned as it is. The length is ignored, since we measure it ourselves.
    """
    if isinstance(result, tuple | list) and len(result) == 2:
        others = [part for part in result if not _is_number(part)]
        if len(others) == 1:
            return others[0]
    return result


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) or getattr(value, "shape", None) == ()


def _whole_numbers(result: Any) -> Ints:
    try:
        cities = np.array(result)
    except ValueError:  # Its parts have different lengths.
        cities = np.array(None)
    if cities.ndim == 1 and cities.dtype.kind in "iu":
        return cities.astype(np.int64)
    if cities.ndim == 1 and cities.dtype.kind == "f":
        if (np.abs(cities) < 2**53).all() and (cities == np.round(cities)).all():
            return cities.astype(np.int64)
        remedy = "Cities are whole numbers. If these are keys to sort by, give `np.argsort(keys)`."
    elif _is_number(result):
        remedy = "Give the whole tour, and not its length or a single city."
    elif cities.ndim == 1 and cities.dtype.kind in "US":
        remedy = "Give each city's position, counted from 0, and not its name."
    elif hasattr(result, "order"):
        remedy = "Give its `.order`."
    elif isinstance(result, Mapping | tuple):
        remedy = "Give the tour alone, or a pair of the tour and its length."
    else:
        remedy = "Give one flat list or array that holds the cities' positions in tour order."
    raise NoTourError(f"got {' '.join(reprlib.repr(result).split())}. {remedy}")


def _opened(cities: Ints, size: int) -> Ints:
    """Drop the last city of a closed tour, which repeats the first."""
    return cities[:-1] if cities.shape == (size + 1,) and cities[0] == cities[-1] else cities


def _fault(cities: Ints, size: int) -> str:
    values, counts = np.unique(cities, return_counts=True)
    faults = [] if len(cities) == size else [f"it has {len(cities)} cities"]
    faults += [f"city {city} is missing" for city in np.setdiff1d(np.arange(size), values)[:1]]
    faults += [f"city {city} is repeated" for city in values[counts > 1][:1]]
    faults += [f"there is no city {city}" for city in values[(values < 0) | (values >= size)][:1]]
    return ", and ".join(faults)


def place_of_result(function: Callable[..., Any], result: Any) -> str:
    """Return the place in the user's code that gave a tour, as in ` (wolf.py, line 7)`.

    If a function has several `return` statements, the line is that of its `def`.
    """
    if inspect.isgenerator(result) and result.gi_frame is not None:
        return _place(result.gi_code, result.gi_frame.f_lineno)
    code = _code_of(function)
    if code is None:
        return ""
    returns = (step for step in dis.get_instructions(code) if step.opname.startswith("RETURN_"))
    lines = {step.positions.lineno for step in returns if step.positions} - {code.co_firstlineno}
    return _place(code, lines.pop() if len(lines) == 1 else None)


def place_of(function: Any) -> str:
    """Return the place of a function's `def`, as in ` (net.py, line 7)`."""
    return _place(_code_of(function))


def _code_of(function: Any) -> CodeType | None:
    function = function.__init__ if inspect.isclass(function) else function
    return getattr(inspect.unwrap(function), "__code__", None)


def _place(code: CodeType | None, line: int | None = None) -> str:
    if code is None:
        return ""
    return f" ({Path(code.co_filename).name}, line {line or code.co_firstlineno})"


def advice_on(error: Exception, function: Callable[..., Any]) -> str | None:
    """Return advice on how to correct a common error in a method, or None for any other error."""
    for sign, advice in _ADVICE.items():
        if re.search(sign, _message(error)):
            return advice
    return _ABOUT_THE_SIGNATURE if _seems_to_expect_an_array(function) else None


def with_a_seed_that_it_takes(call: Callable[[int], T], seed: int) -> T:
    """Call a method, and call it again with a shorter seed if it refuses the trial's.

    A trial's seed has 48 bits, and `np.random.seed` takes 32. Since the first call always gets the
    whole seed, other methods are unaffected, and the recorded seed repeats the trial.
    """
    try:
        return call(seed)
    except Exception as error:
        if seed < SHORT_SEEDS or not refuses_long_seed(error, seed):
            raise
        return call(seed % SHORT_SEEDS)


def refuses_long_seed(error: BaseException | None, seed: int) -> bool:
    """Return whether the error, or one that caused it, says that a seed must fit in 32 bits.

    Other errors do not count, since trying another seed would hide a method's real failures.
    """
    while error is not None:
        text = _message(error)
        # pybind11, which wraps many C++ solvers, only lists the arguments that it has refused.
        unconvertible = "incompatible" in text and str(seed) in text
        about_range = isinstance(error, ValueError | OverflowError | TypeError)
        if about_range and (unconvertible or _LIMIT_OF_32_BITS.search(text)):
            return True
        error = error.__cause__
    return False


def _message(error: BaseException) -> str:
    """Return the error's message, or "" if the error's own `__str__` fails."""
    try:
        return str(error)
    except Exception:
        return ""
