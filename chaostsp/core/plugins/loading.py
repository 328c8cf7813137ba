"""Letting Python import a plugin's modules, under their real names, from the texts that were read.

Inside `importing_from`, a finder gives Python those texts in place of the files. So neither a later
edit, nor a stale `.pyc` file, nor another machine's copy changes what runs. Python does the rest as
it would for a script, and finds any module that was not read on `sys.path`.

A worker serves one arm, and `start_afresh` is all that it needs. The caller's process may load many
plugins, and shares its own modules with them. Python keeps only one module for each name, so there
a plugin gets separate copies if one of its names is taken by another file, or by an older text.
"""

import importlib
import importlib.util
import linecache
import marshal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from chaostsp.core.fingerprint import digest
from chaostsp.core.global_generators import NUMPY, PYTHON, shared_generators_restored
from chaostsp.core.plugins import variables
from chaostsp.core.plugins.modules import ModuleFile, find_in_folder, is_users_module
from chaostsp.core.plugins.variables import Variables


class UsersCode(NamedTuple):
    """The modules of one plugin, under their real names."""

    files: tuple[ModuleFile, ...]
    script: ModuleFile | None = None
    """The one that was named by its file, if any. Its folder goes on the path."""


class AddedFolders(NamedTuple):
    """The entries that users' code has put before and after the others in `sys.path`."""

    first: list[str]
    last: list[str]


seeds_imports: ContextVar[bool] = ContextVar("seeds_imports", default=True)
"""Whether a module that draws numbers as it loads, as in `R = random.random()`, is seeded."""

_lock = threading.RLock()
_open: list["_Finder"] = []
_imported: dict[str, UsersCode] = {}
"""The user's top-level modules that the caller had not imported, each with the code that did."""
_added_entries: set[str] = set()
"""The entries of `sys.path` that are there for some plugin. No other plugin may see them."""
_added_by: dict[ModuleFile, AddedFolders] = {}
_copies: dict[tuple[UsersCode, frozenset[str]], tuple[dict[str, ModuleType], Variables]] = {}
"""The modules that a plugin has apart from the caller's, with the variables that they got."""


@contextmanager
def importing_from(code: UsersCode, values: Variables | None = None) -> Iterator[None]:
    """Within the block, make `import` find this code, and no other plugin's.

    `values` are variables to set in its modules. By default they are the caller's own.
    """
    if any(finder.code == code for finder in _open):
        yield
        return
    with _lock:
        finder = _Finder(code, values)
        finder.open()
    try:
        yield
    finally:
        with _lock:
            finder.close()


def import_module(code: UsersCode, name: str) -> ModuleType:
    """Import one of the code's modules, unless that has been done."""
    with _lock, importing_from(code), ExitStack() as stack:
        if seeds_imports.get() and name not in sys.modules:
            stack.enter_context(shared_generators_restored())
            PYTHON.seed(0)
            NUMPY.seed(0)
        with variables.set_by_loading(lambda: current_modules(code)):
            module = importlib.import_module(name)
        next(finder for finder in _open if finder.code == code).restore_sent_variables()
        return module


def start_afresh(codes: Sequence[UsersCode]) -> None:
    """Make a forked worker forget the plugins' modules, so that it sees no other arm's globals."""
    _remove_modules(_imported.keys() | {_top(file.name) for code in codes for file in code.files})
    sys.path[:] = callers_path()
    sys.meta_path[:] = [finder for finder in sys.meta_path if finder not in _open]
    for record in (_open, _imported, _added_entries, _copies):
        record.clear()


def import_for_good(code: UsersCode, values: Variables | None) -> None:
    """Do what `importing_from` does, for the rest of this process."""
    _Finder(code, values).open()


def callers_path() -> list[str]:
    """Return `sys.path` without the entries that are there for plugins."""
    return [entry for entry in sys.path if entry not in _added_entries]


def added_folders(files: Sequence[ModuleFile]) -> AddedFolders:
    """Return the folders that these modules added to `sys.path` when they ran."""
    found = [_added_by[file] for file in files if file in _added_by]
    return AddedFolders(
        first=list(dict.fromkeys(entry for added in found for entry in added.first)),
        last=list(dict.fromkeys(entry for added in found for entry in added.last)),
    )


def current_modules(code: UsersCode) -> dict[str, ModuleType]:
    """Return those of the code's modules that are imported, and were not edited since."""
    return {file.name: sys.modules[file.name] for file in code.files if _is_imported(file)}


def is_callers_module(name: str) -> bool:
    """Return whether the user's own program has imported a module's top-level package."""
    return _top(name) in sys.modules and _top(name) not in _imported


class _Finder:
    """Finds and loads one plugin's modules, in the sense of `importlib`, while it is open."""

    def __init__(self, code: UsersCode, values: Variables | None) -> None:
        self.code = code
        self._by_name = {file.name: file for file in code.files}
        self._by_place = {file.place: file for file in code.files}
        self._apart = _names_to_keep_apart(code)
        self._were_sent = values is not None
        if values is None:
            modules = current_modules(code)
            values = variables.changed({n: modules[n] for n in modules if _top(n) in self._apart})
        self._values = values
        self._just_run: list[ModuleType] = []
        self.usual_path = callers_path()

    def open(self) -> None:
        """Hide the modules and the folders of other plugins, and put this one's in place."""
        others = {name for name, code in _imported.items() if code != self.code and not _open}
        self._hidden = _remove_modules(self._apart | (others - self._by_name.keys()))
        copies, given = _copies.get((self.code, self._apart), ({}, {}))
        sys.modules.update(copies)
        for name in copies.keys() & self._values.keys():
            news = self._values[name].items() - given.get(name, {}).items()
            variables.assign(copies[name], dict(news))
        self._before = set(sys.modules)
        self._path_before = list(sys.path)
        added = added_folders([file for file in self.code.files if _is_imported(file)])
        # The script's folder comes late, or a file such as queue.py would replace a library.
        folder = [str(Path(self.code.script.path).parent)] if self.code.script else []
        entries = [*added.first, *(sys.path if _open else self.usual_path), *folder, *added.last]
        sys.path[:] = [*dict.fromkeys(entries), _ForChildProcesses(self)]
        sys.meta_path.insert(0, self)
        _open.append(self)

    def close(self) -> None:
        """Put back what was hidden. The rest stays, so that the caller can import it too."""
        _open.remove(self)
        sys.meta_path.remove(self)
        entries = [entry for entry in sys.path if getattr(entry, "finder", None) is not self]
        added = [entry for entry in entries if entry not in self._path_before]
        _added_entries.update(added)
        sys.path[:] = [*self._path_before, *added]
        _copies[self.code, self._apart] = (_remove_modules(self._apart), self._values)
        for name in sys.modules.keys() - self._before - self._hidden.keys():
            if "." not in name and _is_users_file(sys.modules[name]):
                _imported[name] = self.code
        _remove_modules({_top(name) for name in self._hidden})
        sys.modules.update(self._hidden)

    def restore_sent_variables(self) -> None:
        """Set the caller's values again, since the caller may have set them after the loading."""
        while self._were_sent and self._just_run:
            module = self._just_run.pop()
            variables.assign(module, self._values.get(module.__name__, {}))

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Describe a module to `importlib`, or return None to leave it to Python's own finders."""
        file = self._file_of(name, path)
        if file is None or file.path.endswith(tuple(EXTENSION_SUFFIXES)):
            return None if file is None else _spec_of_extension(name, file)
        loader: Any = self
        spec = ModuleSpec(name, loader, origin=file.path, loader_state=file)
        spec.has_location = True
        spec.submodule_search_locations = [str(file.folder)] if file.folder else None
        return spec

    def _file_of(self, name: str, path: Sequence[str] | None) -> ModuleFile | None:
        """Search the folders that the code has added in Python's order, and then go by the name."""
        last = name.rpartition(".")[2]
        if name in sys.stdlib_module_names or (self.code.script and name == self.code.script.name):
            return self._by_name.get(name)
        for entry in sys.path if path is None else path:
            if path is None and entry in self.usual_path:
                continue
            place = Path(entry).resolve() / last
            file = self._by_place.get(place)
            if file is not None and file != self.code.script and file.path != str(place):
                return file
            if file is None and (found := find_in_folder(place.parent, last)) and found.is_file():
                return None
        return self._by_name.get(name)

    def create_module(self, spec: ModuleSpec) -> None:
        """Let `importlib` create an ordinary module."""

    def exec_module(self, module: Any) -> None:
        """Run a module's text, and note the folders that it adds to the path."""
        file: ModuleFile = module.__spec__.loader_state
        module.__plugin__ = True
        lines = importlib.util.decode_source(file.text).splitlines(keepends=True)
        linecache.cache[file.path] = (len(file.text), None, lines, file.path)
        before = list(sys.path)
        try:
            with ExitStack() as stack:
                if b"cache" in file.text and b"numba" in file.text:
                    stack.enter_context(_own_numba_cache(self.code))
                exec(compile(file.text, file.path, "exec", dont_inherit=True), vars(module))
        finally:
            _added_by[file] = _added_since(before)
        self._just_run.append(module)
        variables.assign(module, self._values.get(module.__name__, {}))

    def get_resource_reader(self, name: str) -> Any:
        """Let `importlib.resources` find the data files of a package."""
        return SourceFileLoader(name, self._by_name[name].path).get_resource_reader(name)


class _ForChildProcesses(str):
    """An entry of `sys.path` that makes a process which the user's code spawns use the same texts.

    `multiprocessing` and joblib pickle `sys.path` for a new process. The entry holds no module.
    """

    finder: _Finder

    def __new__(cls, finder: _Finder) -> "_ForChildProcesses":
        entry = super().__new__(cls, finder.code.files[0].path + "-stored")
        entry.finder = finder
        return entry

    def __reduce__(self) -> tuple[Any, ...]:
        return _open_in_a_child, (self.finder.code, [*self.finder.usual_path, str(Path.cwd())])


def _open_in_a_child(code: UsersCode, usual_path: list[str]) -> str:
    finder = _Finder(code, {})
    finder.open()
    finder.usual_path = usual_path
    return _ForChildProcesses(finder)


def _names_to_keep_apart(code: UsersCode) -> frozenset[str]:
    """Return the top-level modules that the code must not share with the rest of this process."""
    helpers = [file for file in code.files if file != code.script]
    claimed = {file.name: file for finder in _open for file in finder.code.files}
    if any(
        not _is_imported(file) if file.name in sys.modules else claimed.get(file.name, file) != file
        for file in helpers
    ):
        return frozenset(_top(file.name) for file in code.files)  # The others may depend on it.
    if code.script is None or _is_imported(code.script):
        return frozenset()
    return frozenset([code.script.name])


def _is_imported(file: ModuleFile) -> bool:
    """Return whether the module of this name comes from this file, and from this very text."""
    spec = getattr(sys.modules.get(file.name), "__spec__", None)
    if spec is None:
        return False
    if not isinstance(spec.loader_state, ModuleFile):  # Python found this module by itself.
        places = [spec.origin] if spec.has_location else spec.submodule_search_locations or []
        if all(Path(place).resolve() != Path(file.path).resolve() for place in places):
            return False
        if not _was_compiled_from(spec, file):
            return False
        spec.loader_state = file
    return bool(spec.loader_state[1:] == file[1:])


def _was_compiled_from(spec: ModuleSpec, file: ModuleFile) -> bool:
    """Return False if the `.pyc` file that Python left shows that the text has been edited."""
    with suppress(OSError, ValueError, EOFError, TypeError):
        compiled = marshal.loads(Path(spec.cached or "").read_bytes()[16:])  # after its header
        with suppress(SyntaxError):
            return bool(compiled == compile(file.text, file.path, "exec", dont_inherit=True))
        return False
    return True


def _added_since(before: list[str]) -> AddedFolders:
    start = next((k for k, entry in enumerate(sys.path) if entry == before[0]), 0)
    last = [str(entry) for entry in sys.path[start:] if entry not in before]
    return AddedFolders([str(entry) for entry in sys.path[:start]], last)


def _remove_modules(top_names: set[str] | frozenset[str]) -> dict[str, ModuleType]:
    """Take these modules and their submodules out of `sys.modules`, and return them."""
    names = [name for name in list(sys.modules) if _top(name) in top_names] if top_names else []
    return {name: sys.modules.pop(name) for name in names}


def _top(name: str) -> str:
    return name.partition(".")[0]


def _is_users_file(module: ModuleType | None) -> bool:
    return getattr(module, "__spec__", None) is not None and is_users_module(module)


class _Extension:
    """Loads a compiled extension, which a process can do only once."""

    loaded: dict[str, tuple[bytes, ModuleType]] = {}  # noqa: RUF012

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        file: ModuleFile = spec.loader_state
        if file.path not in self.loaded:
            real = importlib.util.spec_from_file_location(spec.name, file.path)
            assert real is not None
            assert real.loader is not None
            self.loaded[file.path] = (file.text, importlib.util.module_from_spec(real))
            real.loader.exec_module(self.loaded[file.path][1])
        text, module = self.loaded[file.path]
        if text != file.text:
            raise ImportError(f"{file.path} has changed since it was loaded. Start Python again")
        return module

    def exec_module(self, module: ModuleType) -> None:
        """Do nothing, since the extension has run already."""


def _spec_of_extension(name: str, file: ModuleFile) -> ModuleSpec:
    loader: Any = _Extension()
    return ModuleSpec(name, loader, origin=file.path, loader_state=file)


@contextmanager
def _own_numba_cache(code: UsersCode) -> Iterator[None]:
    """Give `@njit(cache=True)` a new cache folder for each version of the plugin.

    numba's own cache would not notice an edit to another file that the function calls.
    """
    import numba

    from chaostsp.core.compiling.kernel_cache import cache_root

    config: Any = numba.config
    original = config.CACHE_DIR
    folder = "plugins-" + digest("named", *(part for file in code.files for part in file))
    if not str(original).endswith(folder):
        config.CACHE_DIR = str(cache_root() / folder)
    try:
        yield
    finally:
        config.CACHE_DIR = original
