"""Users' own maps and methods, which are called plugins.

A plugin is named by a reference: `file.py:name`, `package.module:name`, or `__main__:name` for a
function that was passed directly in Python. A `Plugin` holds a copy of all the user's code behind a
reference. So the code that is hashed to identify stored trials is also the code that runs, in this
process and in every worker.

`imports.py` reads a plugin's files, and `loading.py` lets Python import them. `modules.py` finds
modules for both, and `variables.py` the values that a notebook has set in them. `functions.py`
copies the functions that were passed directly.
"""

import importlib
import importlib.util
import re
import sys
import traceback
from collections.abc import Callable, Collection, Container, Iterable, Iterator
from contextlib import (
    AbstractContextManager,
    contextmanager,
    nullcontext,
    redirect_stdout,
)
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from chaostsp.core.errors import InputError, suggestion
from chaostsp.core.files import read_text, user_path
from chaostsp.core.fingerprint import digest
from chaostsp.core.limits import MAX_INSTANCE_BYTES
from chaostsp.core.plugins import loading, variables
from chaostsp.core.plugins.functions import freeze, load_snapshot
from chaostsp.core.plugins.imports import read_modules, under_real_names
from chaostsp.core.plugins.modules import PLUGIN_FILE, ModuleFile, is_users_module

_HANDED_OVER = "__main__"
_LONGEST_EXPLANATION = 1_000


@dataclass(frozen=True)
class Plugin:
    """The user's code behind one reference. A worker on another machine needs nothing else."""

    reference: str
    source: str = field(repr=False)
    """The text of the plugin's file, or the description of a function that was passed directly."""
    files: tuple[ModuleFile, ...] = field(default=(), repr=False)
    """The plugin's own module, and the user's other modules that it imports at any depth."""
    pickled: bytes = field(default=b"", compare=False, repr=False)
    """The pickled copy of a function that was passed directly."""
    values: variables.Variables | None = field(default=None, compare=False, repr=False)
    """The variables that the caller has set in those modules, if the plugin is for a worker."""

    @cached_property
    def code(self) -> loading.UsersCode:
        """The plugin's modules, under the names by which Python imports them."""
        return under_real_names(self.files)

    @property
    def module_name(self) -> str:
        """The name of the plugin's own module among `files`."""
        where = self.reference.rpartition(":")[0]
        return PLUGIN_FILE if where.endswith(".py") else where

    @property
    def has_helpers(self) -> bool:
        """Whether the plugin imports any other module that the user wrote."""
        return any(file.text for file in self.files if file.name != self.module_name)

    @cached_property
    def texts(self) -> list[bytes]:
        """The texts of all the plugin's code. Changing their order would outdate stored trials."""
        others = [file.text for file in self.files if file.text and file.name != PLUGIN_FILE]
        return [self.source.encode(errors="surrogatepass"), *others]

    @cached_property
    def digest(self) -> str:
        """A digest of all the plugin's code. It does not depend on where the files are."""
        return digest(*self.texts)

    def mentions(self, pattern: str) -> bool:
        """Return whether a regular expression matches anywhere in its code."""
        return any(re.search(pattern.encode(), text) for text in self.texts)


_handed_over: dict[str, Plugin] = {}
_in_use: ContextVar[tuple[Plugin, ...]] = ContextVar("plugins", default=())
_is_worker = False


def is_plugin(name: object) -> bool:
    """Return whether a method's or map's name is a reference to the user's code."""
    return isinstance(name, str) and ":" in name


def reference_for(function: Callable[..., Any], taken: Container[str] | None = None) -> str:
    """Take a snapshot of a function, and return a reference by which a config can name it.

    Args:
        function: A method or a map.
        taken: The references of the other functions in the same config. If they are not known, the
            reference ends in a part of the function's digest, to keep it apart from all others.
    """
    try:
        with redirect_stdout(sys.stderr):
            description, pickled = freeze(function)
    except Exception as error:
        raise InputError(f"{function!r} cannot be sent to a worker: {error}") from None
    wrapped = getattr(function, "step", None) or getattr(function, "func", function)
    named = function if isinstance(function, type) else wrapped
    name = re.sub(r"\W", "", getattr(named, "__name__", type(named).__name__))
    reference = f"{_HANDED_OVER}:{name}"
    if taken is None:
        reference += f"_{digest(description)[:8]}"
    while reference in (taken or ()):
        reference += "_"
    _handed_over[reference] = Plugin(reference, description, pickled=pickled)
    return reference


def read_plugin(reference: str, folder: Path) -> Plugin:
    """Read the code behind a reference. A file's path is relative to `folder`."""
    where = reference.rpartition(":")[0]
    if reference in _handed_over:
        return _handed_over[reference]
    if where == _HANDED_OVER:
        raise InputError(f"{reference} was a function in a Python session. Run it from there.")
    if where.endswith(".py"):
        path = folder / user_path(where)
        source = read_text(path, MAX_INSTANCE_BYTES)
        # The text has been decoded, so a line that declares its encoding no longer holds.
        text = re.sub(r"\A(.*\n)?(\s*#.*?coding[:=]\s*)[-\w.]+", r"\1\2utf-8", source).encode()
        with _blamed_on(reference):
            files = read_modules(PLUGIN_FILE, ModuleFile(PLUGIN_FILE, str(path.resolve()), text))
        return Plugin(reference, source, files)

    with _blamed_on(reference):
        files = read_modules(where)
        own = [file for file in files if file.name == where]
        spec = None if files else importlib.util.find_spec(where)
    if own and own[0].path.endswith(".py"):
        return Plugin(reference, read_text(Path(own[0].path), MAX_INSTANCE_BYTES), files)
    if own:
        return Plugin(reference, "", files)
    if spec is None or not spec.origin:
        raise InputError(f"{reference}: no module {where} is installed. Name a file as x.py:f.")
    is_text = spec.origin.endswith(".py")
    return Plugin(reference, read_text(Path(spec.origin), MAX_INSTANCE_BYTES) if is_text else "")


@contextmanager
def using(plugins: Iterable[Plugin]) -> Iterator[None]:
    """Within the block, make `find_plugin` use these plugins instead of reading their files."""
    token = _in_use.set(tuple(plugins))
    try:
        yield
    finally:
        _in_use.reset(token)


def find_plugin(reference: str) -> Any:
    """Return the function behind a reference, running its module if that has not been done.

    A plugin that was given to `using` is preferred. Any other is read from the working folder.
    """
    in_use = (plugin for plugin in _in_use.get() if plugin.reference == reference)
    if plugin := next(in_use, None):
        return _loaded(plugin)
    return _load(read_plugin(reference, Path()))


@contextmanager
def running(reference: str) -> Iterator[Any]:
    """Yield the function behind a reference, to be called in this process within the block."""
    plugin = read_plugin(reference, Path())
    with _importing(plugin):
        yield _load(plugin)


def for_workers(plugin: Plugin) -> Plugin:
    """Check that a plugin loads, and return it with the variables that the caller has set in it."""
    _loaded(plugin)
    if not plugin.files:
        return plugin
    return replace(plugin, values=variables.changed(loading.current_modules(plugin.code)))


def serve(plugins: Collection[Plugin], method: str) -> None:
    """Give this worker process to one arm for good. It imports the arm's modules anew.

    Args:
        plugins: The plugins of all the arm's conditions.
        method: The arm's method. Its modules stay in place, whereas a map only needs to be loaded.
    """
    global _is_worker
    _is_worker = True
    _loaded.cache_clear()
    if codes := [plugin.code for plugin in plugins if plugin.files]:
        loading.start_afresh(codes)
    for plugin in plugins:
        if plugin.reference == method and plugin.files:
            loading.import_for_good(plugin.code, plugin.values)


def _importing(plugin: Plugin) -> AbstractContextManager[None]:
    if not plugin.files:
        return nullcontext()
    return loading.importing_from(plugin.code, plugin.values if _is_worker else None)


def explain(error: BaseException) -> str:
    """Describe an exception in one line, with the place in the user's code that raised it."""
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        module = sys.modules.get(frame.f_globals.get("__name__", ""))
        is_users = is_users_module(module) and frame.f_code.co_filename != "<string>"
        if is_users or frame.f_globals.get("__plugin__"):
            place = f" ({Path(frame.f_code.co_filename).name}, line {line})"
    try:
        message = " ".join(str(error).split())
    except Exception:
        message = "its message cannot be shown"
    if len(message) > _LONGEST_EXPLANATION:
        message = f"{message[:_LONGEST_EXPLANATION]}…"
    return f"{type(error).__name__}: {message}{place}".encode(errors="backslashreplace").decode()


@lru_cache(maxsize=256)
def _loaded(plugin: Plugin) -> Any:
    return _load(plugin)


def _load(plugin: Plugin) -> Any:
    """Return a plugin's function."""
    where, _, dotted_name = plugin.reference.rpartition(":")
    with _blamed_on(plugin.reference), _importing(plugin):
        if plugin.pickled:
            copy = load_snapshot(plugin.pickled)
            if _is_worker:
                copy.take_over_their_names()
            return copy.function
        if plugin.files:
            script = plugin.code.script
            found: Any = loading.import_module(plugin.code, script.name if script else where)
        else:
            found = importlib.import_module(where)
    for name in dotted_name.split("."):  # A static method is named as `Class.method`.
        holder, found = found, getattr(found, name, None)
        if found is None:
            break
    if not callable(found):
        offered = [key for key in dir(holder) if key[0] != "_" and callable(getattr(holder, key))]
        raise InputError(f"{where} has no function {dotted_name!r}. {suggestion(name, offered)}")
    return found


@contextmanager
def _blamed_on(reference: str) -> Iterator[None]:
    """Turn any failure within the block into an `InputError` that names the plugin."""
    try:
        with redirect_stdout(sys.stderr):  # Standard output is for results.
            yield
    except (Exception, SystemExit) as error:
        raise InputError(f"{reference} does not load: {explain(error)}") from None
