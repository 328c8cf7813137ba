"""Users' own maps and methods, named as `file.py:name` or `package.module:name`.

Loading one runs its code.
"""

import importlib
import importlib.util
import inspect
import linecache
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.files import read_text, user_path
from chaostsp.core.fingerprint import digest
from chaostsp.core.limits import MAX_INSTANCE_BYTES


class Plugin(NamedTuple):
    """It carries its text, so that a worker on another machine needs no file."""

    reference: str
    path: str
    source: str


_in_use: ContextVar[tuple[Plugin, ...]] = ContextVar("plugins", default=())


def is_plugin(name: object) -> bool:
    return isinstance(name, str) and ":" in name


def read_plugin(reference: str, folder: Path) -> Plugin:
    """Find the code behind a reference. A file's path is relative to `folder`."""
    where = reference.rpartition(":")[0]
    if where.endswith(".py"):
        path = folder / user_path(where)
    else:
        with _blamed_on(reference):
            spec = importlib.util.find_spec(where)
        if spec is None or not spec.origin:
            raise InputError(f"{reference}: no module {where} is installed. Name a file as x.py:f.")
        path = Path(spec.origin)
    source = read_text(path, MAX_INSTANCE_BYTES) if path.suffix == ".py" else ""
    return Plugin(reference, str(path.resolve()), source)


@contextmanager
def using(plugins: Iterable[Plugin]) -> Iterator[None]:
    """Within the block, these plugins are what their references mean."""
    token = _in_use.set(tuple(plugins))
    try:
        yield
    finally:
        _in_use.reset(token)


def find_plugin(reference: str) -> Any:
    """The object behind a reference: one in use, or else one found from the working folder."""
    known = (plugin for plugin in _in_use.get() if plugin.reference == reference)
    return _load(next(known, None) or read_plugin(reference, Path()))


@cache
def plugin_digest(plugin: Plugin) -> str:
    """A digest of its text, and of the user's other modules that it imports, at any depth."""
    package = plugin.reference.partition(":")[0].partition(".")[0]
    folder, reached, waiting = Path(plugin.path).parent, {}, [_module(plugin)]
    while waiting:
        for value in list(vars(waiting.pop()).values()):
            name = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
            module = sys.modules.get(name) if isinstance(name, str) else None
            file = Path(getattr(module, "__file__", None) or "")
            if not module or module.__name__ in reached or file.suffix != ".py":
                continue
            top = module.__name__.partition(".")[0]
            beside = file.is_relative_to(folder / top) or file == folder / f"{top}.py"
            if top != "chaostsp" and (top == package or beside):
                reached[module.__name__] = file.read_bytes()
                waiting.append(module)
    return digest(plugin.source, *(reached[name] for name in sorted(reached)))


def explain(error: BaseException) -> str:
    """An exception in one line, with the place in the user's code where it was raised."""
    frames = [
        frame
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__plugin__")
    ]
    place = (
        f" ({Path(frames[-1].f_code.co_filename).name}, line {frames[-1].f_lineno})"
        if frames
        else ""
    )
    return f"{type(error).__name__}: {error}{place}"


@cache
def _load(plugin: Plugin) -> Any:
    (where, _, name), module = plugin.reference.rpartition(":"), _module(plugin)
    if not callable(getattr(module, name, None)):
        offered = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise InputError(f"{where} has no function {name!r}. {suggestion(name, offered)}")
    return getattr(module, name)


def _module(plugin: Plugin) -> ModuleType:
    where = plugin.reference.rpartition(":")[0]
    with _blamed_on(plugin.reference):
        return _execute(plugin.path, plugin.source) if where.endswith(".py") else _import(where)


def _import(name: str) -> ModuleType:
    module = importlib.import_module(name)
    vars(module)["__plugin__"] = True
    return module


@cache
def _execute(path: str, source: str) -> ModuleType:
    module = ModuleType(f"chaostsp_plugin_{digest(path, source)}")
    vars(module).update(__file__=path, __plugin__=True)
    sys.modules[module.__name__] = module
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    if (folder := str(Path(path).parent)) not in sys.path:
        sys.path.append(folder)  # as for a script, its neighbours can be imported
    exec(compile(source, path, "exec"), vars(module))
    return module


@contextmanager
def _blamed_on(reference: str) -> Iterator[None]:
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            yield
    except (Exception, SystemExit) as error:
        raise InputError(f"{reference} does not load: {explain(error)}") from None
