"""The variables that a notebook has set in a plugin's modules, as in `helper.GREEDY = True`.

A worker imports the modules anew, so those values are sent along with the texts. What the plugins
set themselves as they load is not sent, or one arm would see the globals of another.
"""

import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

import cloudpickle

Variables = dict[str, dict[str, bytes]]
"""The pickled values of some variables, by the name of their module and then by their own."""

_set_by_loading: dict[tuple[ModuleType, str], int] = {}
"""The hash of each pickled value that the loading of a plugin has left in a module."""


@contextmanager
def set_by_loading(modules: Callable[[], Mapping[str, ModuleType]]) -> Iterator[None]:
    """Note the variables that the block sets in these modules, so that `changed` omits them."""
    before = {module: _pickled_variables(module) for module in modules().values()}
    yield
    for module in modules().values():
        for name, value in _pickled_variables(module).items() - before.get(module, {}).items():
            _set_by_loading[module, name] = hash(value)


def changed(modules: Mapping[str, ModuleType]) -> Variables:
    """Return the variables that the caller may have set in these modules."""
    return {
        module_name: {
            name: value
            for name, value in _pickled_variables(module).items()
            if _set_by_loading.get((module, name)) != hash(value)
        }
        for module_name, module in modules.items()
    }


def assign(module: ModuleType, values: Mapping[str, bytes]) -> None:
    """Set those of a module's variables that have another value. The others keep their identity."""
    for name, value in values.items():
        if name not in vars(module) or _pickled(vars(module)[name]) != value:
            with suppress(Exception):  # It may need a module that has not finished loading.
                setattr(module, name, pickle.loads(value))


def _pickled_variables(module: ModuleType) -> dict[str, bytes]:
    """Return a module's variables, without its imports and its own functions and classes."""
    return {
        name: pickled
        for name, value in list(vars(module).items())
        if not name.startswith("__") and not isinstance(value, ModuleType)
        if not _is_definition(value, name) and (pickled := _pickled(value))
    }


def _is_definition(value: Any, name: str) -> bool:
    """Return whether this is a function or a class under its own name, and not the notebook's."""
    with suppress(Exception):
        return callable(value) and value.__name__ == name and value.__module__ != "__main__"
    return False


def _pickled(value: Any) -> bytes:
    """Return a value's pickle, or b"" for one that has none, such as an open file."""
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception:
        return b""
