"""Snapshots of functions that are passed directly in Python, as from a notebook's cell.

Such a function has no file to hash. Instead, `take_snapshot` writes a description of its code and
of every object that it reads. When the description changes, stored trials are outdated. The same
objects are pickled, so that every worker runs exactly what was described.
"""

import copyreg
import dis
import functools
import hashlib
import importlib.util
import inspect
import io
import marshal
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from chaostsp.core.global_generators import NUMPY, PYTHON
from chaostsp.core.plugins.imports import read_modules
from chaostsp.core.plugins.loading import (
    UsersCode,
    callers_path,
    importing_from,
    is_callers_module,
)
from chaostsp.core.plugins.modules import is_users_module, is_users_name

UNSEEN = "state that cannot be seen"
"""A description with these words is unique, so the function's trials are always run again."""

_SCALARS = (type(None), bool, int, float, complex, str, bytes)
_CLASS_BOOKKEEPING = (
    *("__dict__", "__weakref__", "__module__"),
    *("__firstlineno__", "__slotnames__", "_abc_impl"),
)
_MODULE_BOOKKEEPING = ("__builtins__", "__spec__", "__loader__", "__cached__")
_LONGEST_BYTES = 10_000


class Snapshot(NamedTuple):
    """A function as it was at one moment."""

    description: str
    """This is the same in every process, since it holds no address, file name or line number."""
    pickled: bytes
    """`load_snapshot` turns these bytes back into the function."""


class Copy(NamedTuple):
    """A function that was loaded from a snapshot, with its copies of the user's code."""

    function: Callable[..., Any]
    modules: dict[str, ModuleType]
    """The user's modules that were copied whole, by name."""
    definitions: list[Any]
    """The functions and classes that were copied from the top level of the user's modules."""

    def take_over_their_names(self) -> None:
        """Make `import` and `pickle` find these copies. Only a worker may do this."""
        sys.modules.update(self.modules)
        for definition in self.definitions:
            try:
                home = importlib.import_module(definition.__module__)
            except Exception:  # It need not exist on this machine.
                home = sys.modules[definition.__module__] = ModuleType(definition.__module__)
            setattr(home, definition.__name__, definition)


def freeze(function: Callable[..., Any]) -> Snapshot:
    """Describe and pickle a function. If it cannot be pickled, pickle's own error is raised."""
    with ExitStack() as imports:
        describer = _Describer(imports)
        description = describer.describe(function)
        modules = {module.__name__: module for module in describer.modules}
        named = _named_in_annotations(function)
        # cloudpickle would send the user's modules by name, and a worker may hold another version.
        with suppress(Exception), ExitStack() as stack:
            for name in describer.homes - cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            contents = (Copy(function, modules, describer.definitions), named)
            return Snapshot(description, _dumps(contents, describer.modules))
        return Snapshot(f"{description}\n{_unseen()}", _dumps((Copy(function, {}, []), named), []))


def load_snapshot(pickled: bytes) -> Copy:
    """Return a copy of the function, which shares nothing of the user's with the original."""
    copy, named = pickle.loads(pickled)
    if named:
        unwrapped(copy.function).__globals__.update(named)
    return copy


def _named_in_annotations(function: Any) -> dict[str, Any]:
    """Return the globals that annotations written as text need. cloudpickle leaves them out."""
    function = unwrapped(function)
    if type(function) is not FunctionType:
        return {}
    texts = " ".join(text for text in function.__annotations__.values() if isinstance(text, str))
    names = function.__globals__.keys() & set(re.findall(r"\w+", texts))
    return {name: function.__globals__[name] for name in names}


def unwrapped(function: Any) -> Any:
    """Return the plain function behind a partial, a method, a decorator or a callable object."""
    if isinstance(function, functools.partial):
        function = function.func
    if not inspect.isroutine(function) and not hasattr(function, "__wrapped__"):
        function = type(function).__call__
    return inspect.unwrap(getattr(function, "__func__", function))


def describe_object(value: Any) -> str:
    """Return a text that changes with an object's code and data, and with all that it refers to."""
    with ExitStack() as imports:
        return _Describer(imports).describe(value)


def _unseen() -> str:
    return f"{UNSEEN} {uuid.uuid4().hex}"


class _Describer:
    """Writes the description of an object, by visiting everything that it refers to.

    Attributes:
        homes: The names of the user's modules whose functions or classes were met.
        modules: The user's modules that were met themselves, as `helper` is in `helper.f()`.
        definitions: The functions and classes that were met, if they have a name in their module.
    """

    def __init__(self, imports: ExitStack) -> None:
        """`imports` keeps the modules that the describer imports in place, until it is closed."""
        self._imports = imports
        self.homes: set[str] = set()
        self.modules: list[ModuleType] = []
        self.definitions: list[Any] = []

    def describe(self, value: Any) -> str:
        try:
            return "\n".join(self._lines(value, seen={}))
        except RecursionError:
            return _unseen()

    def _lines(self, value: Any, seen: dict[int, tuple[int, Any]]) -> Iterator[str]:
        kind = type(value)
        if kind is bytes and len(value) > _LONGEST_BYTES:
            yield hashlib.sha256(value).hexdigest()
        elif kind in _SCALARS or (isinstance(value, _SCALARS) and not self._is_users(kind)):
            yield repr(value)
        elif kind in (set, frozenset):
            yield from sorted("\n".join(self._lines(item, dict(seen))) for item in value)
        elif kind in (tuple, list) and not value:
            yield "()"
        elif id(value) in seen:
            yield f"as number {seen[id(value)][0]}"
        else:
            if kind is not tuple:  # Equal constants may or may not be one object.
                seen[id(value)] = (len(seen), value)  # Holding it keeps its id from being reused.
            yield kind.__name__
            for member in self._members(value):
                yield from self._lines(member, seen)

    def _members(self, value: Any) -> list[Any]:
        """Return those parts of an object that can affect its behaviour."""
        kind = type(value)
        if kind in (tuple, list):
            return [len(value), *value]
        if kind is dict:
            return list(value.items())
        if kind is CodeType:
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, ModuleType):
            return self._module(value)
        if kind is FunctionType:
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if name := _global_generator_name(value):  # Each trial seeds it, so its state is no input.
            return [name]
        if self._is_users(kind):
            return _state(value, with_attributes=True)
        if hasattr(value, "py_func"):  # numba has compiled it.
            return [value.py_func, getattr(value, "targetoptions", None)]
        if kind is functools.partial:
            return [value.func, value.args, value.keywords]
        if isinstance(value, staticmethod | classmethod) or inspect.ismethod(value):
            return [value.__func__, getattr(value, "__self__", None)]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if kind.__module__ == "functools" and hasattr(value, "__wrapped__"):
            return [value.__wrapped__]
        if _is_plain_data(value):
            return [hashlib.sha256(cloudpickle.dumps(value)).hexdigest()]
        return _state(value, with_attributes=isinstance(value, np.ndarray))

    def _module(self, module: ModuleType) -> list[Any]:
        """Return the present contents of a user's module, which may differ from its file."""
        if not is_users_module(module):
            return [module.__name__, ""]
        self.modules.append(module)
        return [{name: value for name, value in vars(module).items() if name[:2] != "__"}]

    def _function(self, function: FunctionType) -> list[Any]:
        closure = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # The cell has not been filled yet.
                closure.append(cell.cell_contents)
        if not self._is_users(function):
            wrapped = getattr(function, "__wrapped__", None)
            made_at_run_time = [closure] if "<locals>" in function.__qualname__ else []
            return [function.__module__, function.__qualname__, wrapped, *made_at_run_time]
        code = function.__code__
        names = {name for block in _blocks(code) for name in block.co_names}
        used = {
            name: function.__globals__[name] for name in sorted(names & function.__globals__.keys())
        }
        members: list[Any] = [code, function.__defaults__, function.__kwdefaults__, closure, used]
        imported = self._import(list(_late_imports(function)))
        members += filter(None, [vars(function), *imported])
        if _reads_globals_by_text(code):
            members.append(_unseen())
        return members

    def _class(self, kind: type) -> list[Any]:
        if not self._is_users(kind):
            return [kind.__module__, kind.__qualname__, None]
        attributes = {k: v for k, v in vars(kind).items() if k not in _CLASS_BOOKKEEPING}
        return [kind.__bases__, attributes]

    def _import(self, names: list[str]) -> list[ModuleType]:
        """Import those of the names that are the user's modules, unless the caller has done so."""
        own = [name for name in names if _is_users_import(name)]
        unloaded = [name for name in own if not is_callers_module(name)]
        if files := tuple(sorted({file for name in unloaded for file in read_modules(name)})):
            self._imports.enter_context(importing_from(UsersCode(files)))
        modules = []
        for name in own:
            # The name may not be a module. Any other error is reported by the trials.
            with suppress(Exception):
                modules.append(importlib.import_module(name))
        return modules

    def _is_users(self, definition: Any) -> bool:
        name = definition.__module__
        if not is_users_module(sys.modules.get(name)):
            return False
        if name != "__main__" and name in sys.modules:
            self.homes.add(name)
        if getattr(sys.modules.get(name), definition.__name__, None) is definition:
            self.definitions.append(definition)
        return True


def _blocks(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def _late_imports(function: FunctionType) -> Iterator[str]:
    """Yield the dotted names that a function may import when it is called, parents first."""
    package = function.__globals__.get("__package__")
    for block in _blocks(function.__code__):
        steps = [step for step in dis.get_instructions(block) if step.opname != "EXTENDED_ARG"]
        for index, step in enumerate(steps):
            if step.opname != "IMPORT_NAME":
                continue
            level, members = steps[index - 2].argval, steps[index - 1].argval
            with suppress(ImportError):
                origin = importlib.util.resolve_name("." * level + step.argval, package)
                parts = origin.split(".")
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
                yield from (f"{origin}.{member}" for member in members or ())


def _is_users_import(name: str) -> bool:
    if is_callers_module(name):
        return is_users_module(sys.modules[name.partition(".")[0]])
    return is_users_name(name, callers_path())


def _reads_globals_by_text(code: CodeType) -> bool:
    """Return whether the code looks up a global or a module by a name computed at run time."""
    return any(
        (step.opname == "LOAD_GLOBAL" and step.argval in ("globals", "eval", "exec", "__import__"))
        or step.argval == "import_module"
        for block in _blocks(code)
        for step in dis.get_instructions(block)
    )


def _is_plain_data(value: Any) -> bool:
    """Return whether an object's pickle shows all of its state, and holds no code of the user's."""
    if type(value) is np.ndarray or isinstance(value, np.generic):
        return not value.dtype.hasobject
    if isinstance(value, BuiltinFunctionType):
        return isinstance(value.__self__, ModuleType | None)
    return isinstance(value, np.ufunc | np.dtype | range)


def _state(value: Any, with_attributes: bool) -> list[Any]:
    """Return what pickling would save of an object, or a unique text if it cannot be pickled.

    A class may leave attributes out of its pickle, as subclasses of arrays do by default, so
    `with_attributes` adds them.
    """
    kind = type(value)
    try:
        reducer = cloudpickle.Pickler.dispatch_table.get(kind)
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        parts = [reduced] if isinstance(reduced, str) else list(reduced)
        parts[3:5] = [items and list(items) for items in parts[3:5]]
    except Exception:
        return [_unseen()]
    attributes = object.__getstate__(value) if with_attributes else None
    state = parts[2] if len(parts) > 2 else None
    is_bare_object = parts[0] is vars(copyreg)["__newobj__"] and len(parts[1]) == 1
    own = getattr(value, "__dict__", {})
    if is_bare_object and not any(parts[3:]) and type(state) is dict and state.keys() == own.keys():
        return [kind, own]
    return [kind, parts, attributes]


def _global_generator(name: str) -> Any:
    """Return the hidden generator behind the functions of `random` or of `numpy.random`."""
    return {"random": PYTHON, "numpy.random": NUMPY}[name]


def _global_generator_name(value: Any) -> str | None:
    return next((n for n in ("random", "numpy.random") if value is _global_generator(n)), None)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler whose results load as independent copies, sharing nothing with other snapshots."""

    def __init__(self, file: io.BytesIO, modules: list[ModuleType]) -> None:
        """Copy the given modules whole, so that `helper.K = 1` still reaches their functions."""
        super().__init__(file)
        self._modules = {id(vars(module)): module for module in modules}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and id(vars(value)) in self._modules:
            state = {k: v for k, v in vars(value).items() if k not in _MODULE_BOOKKEEPING}
            return ModuleType, (value.__name__,), state
        if type(value) is CodeType:  # cloudpickle would drop the file's name, which errors give.
            return marshal.loads, (marshal.dumps(value),)
        if name := _global_generator_name(value):  # A copy would miss each trial's seed.
            return _global_generator, (name,)
        if type(value).__name__ == "CPUDispatcher":
            from chaostsp.core.compiling.jit import how_to_compile_again

            if is_users_module(sys.modules.get(value.py_func.__module__)):
                # Its machine code holds the old values of the globals.
                return how_to_compile_again(value)
        reduced = super().reducer_override(value)
        if reduced is NotImplemented:
            return reduced
        make, arguments, *rest = reduced
        if isinstance(value, type):
            # cloudpickle gives each class a token. With it, loading would find the user's original
            # class and replace its methods with copies, which no longer see the user's globals.
            arguments = [None if _is_token(part) else part for part in arguments]
        elif module := self._modules.get(id(value.__globals__)):
            arguments = [_GlobalsOf(module) if type(part) is dict else part for part in arguments]
        return make, tuple(arguments), *rest


class _GlobalsOf(NamedTuple):
    """A placeholder that is unpickled as the global variables of a module's copy."""

    module: ModuleType

    def __reduce__(self) -> tuple[Any, ...]:
        return vars, (self.module,)


def _is_token(value: Any) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{32}", value) is not None


def _dumps(value: Any, modules: list[ModuleType]) -> bytes:
    file = io.BytesIO()
    _Pickler(file, modules).dump(value)
    return file.getvalue()
