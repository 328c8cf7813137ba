"""Reading a plugin's file, and every module of the user's that it imports.

The import statements are found in each file's syntax tree. The texts are read once, and
`loading.py` then runs exactly those texts.
"""

import ast
import importlib
import importlib.util
import itertools
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from chaostsp.core.plugins.loading import UsersCode, added_folders, callers_path, import_module
from chaostsp.core.plugins.modules import (
    PLUGIN_FILE,
    ModuleFile,
    find_in_folder,
    holds_extensions,
    is_installed,
    is_library,
    locate_module,
    read_module_text,
    script_name,
)

_LOADERS = (
    "import_module",
    "__import__",
    "spec_from_file_location",
    "run_path",
    "run_module",
    "exec",
)
_PATH_EDITS = ("sys.path.insert", "sys.path.append")
_MOST_NEIGHBOURS = 2_000


def read_modules(name: str, file: ModuleFile | None = None) -> tuple[ModuleFile, ...]:
    """Read a module and all of the user's modules that it imports, at any depth.

    Imports inside functions count. Code that edits `sys.path` is run, to see which folders it adds.

    Args:
        name: The module's dotted name. Its package counts as the user's even if it is installed.
            The result is empty if it is not found, is Python's or ours, or has compiled parts.
        file: The module itself, if it is named by its file. Its neighbours then come first.
    """
    usual = [str(Path(file.path).parent), *callers_path()] if file else callers_path()
    first: list[str] = []
    last: list[str] = []
    tried = []
    while (first, last) not in tried:
        tried.append((first, last))
        files = _ImportFollower([*first, *usual, *last], [*first, *last], name, file).read()
        if any(re.search(rb"sys\.path|sys +import|addsitedir", one.text) for one in files):
            code = under_real_names(files)
            variables: dict[str, Any] = {}
            with suppress(Exception, SystemExit):  # Loading the plugin will report this.
                variables = vars(import_module(code, code.script.name if code.script else name))
            first, last = added_folders(code.files)
            if file is not None and (late := _folder_added_late(file, variables)):
                last.append(late)
    return files


def under_real_names(files: tuple[ModuleFile, ...]) -> UsersCode:
    """Return the modules that `read_modules` found, with the plugin's file under its own name."""
    script = next((file for file in files if file.name == PLUGIN_FILE), None)
    if script is None:
        return UsersCode(files)
    script = script._replace(name=script_name(files, callers_path()))
    helpers = (file for file in files if file.name not in (PLUGIN_FILE, script.name))
    return UsersCode((script, *helpers), script)


def _folder_added_late(file: ModuleFile, variables: dict[str, Any]) -> str | None:
    """Return the folder outside the plugin's own that a function puts on `sys.path`, if any.

    There must be only one such line, and its folder must follow from the module's `variables`.
    Otherwise we could not tell which of two modules of one name an import means.
    """
    with suppress(Exception):
        [expression] = {
            ast.unparse(node.args[-1])
            for function in ast.walk(ast.parse(file.text))
            if isinstance(function, ast.FunctionDef)
            for node in ast.walk(function)
            if isinstance(node, ast.Call) and ast.unparse(node.func) in _PATH_EDITS
        }
        # The function may import these itself.
        folder = Path(eval(expression, {"os": os, "Path": Path} | variables)).resolve()
        return None if folder.is_relative_to(Path(file.path).parent) else str(folder)
    return None


class _ImportFollower:
    """Follows the import statements from one module to all the user's modules that it can reach."""

    def __init__(
        self, search_path: list[str], added: list[str], name: str, file: ModuleFile | None
    ) -> None:
        """`added` are those folders of the search path that the user's code has added."""
        self._search_path = search_path
        self._added = added
        self._name = name
        self._file = file
        self._found: dict[str, ModuleFile | None] = {}
        self._waiting = [name]

    def read(self) -> tuple[ModuleFile, ...]:
        while self._waiting:
            self._visit(self._waiting.pop())
        return tuple(sorted(filter(None, self._found.values())))

    def _visit(self, name: str) -> ModuleFile | None:
        if name not in self._found:
            file = self._found[name] = self._find(name)
            if file is not None:
                self._waiting += _imported_names(file, self._added)
        return self._found[name]

    def _find(self, name: str) -> ModuleFile | None:
        if name == PLUGIN_FILE:
            return self._file
        parent_name, _, last = name.rpartition(".")
        if not parent_name:
            path = self._find_top_level(name)
        elif (parent := self._visit(parent_name)) and parent.folder:
            if last == "*":
                self._waiting += [f"{parent_name}.{child}" for child in _names_in(parent.folder)]
            path = find_in_folder(parent.folder, last)
        else:
            path = None
        return None if path is None else ModuleFile(name, str(path), read_module_text(path))

    def _find_top_level(self, name: str) -> Path | None:
        path = locate_module(name, self._search_path)
        if path is not None and self._file is not None and str(path) == self._file.path:
            # A file mealpy.py that says `import mealpy` means the library.
            elsewhere = [
                entry for entry in self._search_path if Path(entry).resolve() != path.parent
            ]
            path = locate_module(name, elsewhere) or path
        if path is None:
            return None
        if name == self._name.partition(".")[0]:
            return None if holds_extensions(path) else path
        return path if self._is_beside(path) or not is_library(path) else None

    def _is_beside(self, path: Path) -> bool:
        """Return whether a module is in the plugin's folder, and is not an installed one."""
        folder = None if self._file is None else Path(self._file.path).parent
        if folder is None or not path.is_relative_to(folder):
            return False
        return not is_installed(path.relative_to(folder.parent))


def _imported_names(file: ModuleFile, added: list[str]) -> Iterator[str]:
    """Yield every dotted name that the file may import.

    If the file imports in a way that cannot be followed, as with `import_module(name)`, yield every
    module in its folder, in the folders below, and in the `added` folders.
    """
    try:
        tree = ast.parse(file.text)
    except (SyntaxError, ValueError, RecursionError):  # Loading it will report this.
        return
    package = file.name if file.folder else file.name.rpartition(".")[0]
    hides_imports = False
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                origin = importlib.util.resolve_name(
                    "." * node.level + (node.module or ""), package
                )
                yield from (f"{origin}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.FunctionDef):
            hides_imports |= b"sys.path" in file.text and "sys.path" in ast.unparse(node)
        elif isinstance(node, ast.Call):
            called = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
            literal = node.args[0].value if node.args and type(node.args[0]) is ast.Constant else ""
            if called in _LOADERS[:2] and isinstance(literal, str) and literal[:1].isidentifier():
                yield literal
            else:
                hides_imports |= called in _LOADERS
    if hides_imports:
        top = package.partition(".")[0]
        folder = Path(file.path).parents[package.count(".")]
        yield from itertools.islice(
            _names_below(folder, f"{top}." if top else ""), _MOST_NEIGHBOURS
        )
        for entry in added:
            yield from _names_in(Path(entry))


def _names_below(folder: Path, prefix: str) -> Iterator[str]:
    """Yield the dotted names of the Python files in a folder and below it, the nearest first."""
    folders = [(folder, prefix)]
    for place, dotted in itertools.islice(folders, _MOST_NEIGHBOURS):
        for name in _names_in(place):
            if (place / f"{name}.py").is_file():
                yield dotted + name
            elif not (place / name / "pyvenv.cfg").exists() and not (place / name).is_symlink():
                folders.append((place / name, f"{dotted}{name}."))
        if dotted and (place / "__init__.py").is_file():
            yield dotted.rstrip(".")


def _names_in(folder: Path) -> list[str]:
    """Return the names of the files and folders in a folder that could be modules."""
    try:
        names = {path.name.removesuffix(".py") for path in folder.iterdir()}
    except OSError:
        return []
    return sorted(name for name in names if name.isidentifier() and not name.startswith("__"))
