"""Finding a module's file without importing it, and telling whether the user wrote it.

A module is the user's unless it belongs to Python, to chaostsp or to an installed library.
"""

import sys
from collections.abc import Sequence
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from chaostsp.core.fingerprint import digest

PLUGIN_FILE = "__plugin_file__"
"""The name under which a plugin that is named by its file is listed among its modules."""


class ModuleFile(NamedTuple):
    """One of the user's modules, as it was when it was read."""

    name: str
    path: str
    """The module's file, or the folder of a package that has no `__init__.py`."""
    text: bytes
    """The source code, or the digest of a compiled extension."""

    @property
    def folder(self) -> Path | None:
        """The folder of its submodules, if it is a package."""
        path = Path(self.path)
        if path.name.startswith("__init__."):
            return path.parent
        return None if path.suffix else path

    @property
    def place(self) -> Path:
        """The path without its ending, or the package's folder. It ends in the module's name."""
        path = Path(self.path)
        return self.folder or path.with_name(path.name.partition(".")[0])


def locate_module(name: str, search_path: Sequence[str]) -> Path | None:
    """Return where Python would find a top-level module, or None for Python's own and chaostsp."""
    if name in ("chaostsp", "__main__", *sys.stdlib_module_names):
        return None
    plain_folder = None
    for entry in search_path:
        path = find_in_folder(Path(entry).resolve(), name)
        if path is not None and path.is_file():
            return path
        if path is not None and (plain_folder is None or is_installed(path)):
            plain_folder = path
    for finder in sys.meta_path:  # An editable installation may bring a finder of its own.
        spec = None if finder is PathFinder else finder.find_spec(name, None)
        if spec is not None:
            return Path(spec.origin) if spec.origin and Path(spec.origin).is_file() else None
    return plain_folder


def find_in_folder(folder: Path, name: str) -> Path | None:
    """Return a module's file in a folder, or else its own folder if it has no `__init__.py`."""
    if not name.isidentifier():
        return None
    files = [folder / name / "__init__.py"]
    files += [folder / f"{name}{suffix}" for suffix in (*EXTENSION_SUFFIXES, ".py")]
    try:
        return next(
            filter(Path.is_file, files), folder / name if (folder / name).is_dir() else None
        )
    except OSError:  # Python passes over a folder that it may not read.
        return None


def read_module_text(path: Path) -> bytes:
    """Return a module's source code, the digest of a compiled extension, or b"" for a folder."""
    if path.is_dir():
        return b""
    return path.read_bytes() if path.suffix == ".py" else digest(path.read_bytes()).encode()


def is_installed(path: Path) -> bool:
    """Return whether the path lies in a folder of installed packages, such as `site-packages`."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


@cache
def holds_extensions(path: Path) -> bool:
    """Return whether this is a package with compiled parts, which cannot be loaded twice."""
    return path.name == "__init__.py" and any(path.parent.rglob(f"*{EXTENSION_SUFFIXES[-1]}"))


@cache
def is_library(path: Path) -> bool:
    """Return whether a top-level module is a library, wherever that has been installed or built."""
    if is_installed(path) or holds_extensions(path):
        return True
    place = path.parent if path.name == "__init__.py" else path
    return any(place.parent.glob(f"{place.stem}-*.dist-info"))


def is_users_name(name: str, search_path: Sequence[str]) -> bool:
    """Return whether importing this name would find a module of the user's."""
    path = locate_module(name.partition(".")[0], search_path)
    return path is not None and not is_library(path)


def script_name(files: Sequence[ModuleFile], search_path: Sequence[str]) -> str:
    """Return the module name of the `PLUGIN_FILE` among these, which is the name of its file.

    It gets an underscore at its end if it would otherwise hide a library or one of the others.
    """
    script = next(file for file in files if file.name == PLUGIN_FILE)
    name = Path(script.path).stem.replace(".", "_")
    found = locate_module(name, search_path)
    is_taken = (
        name in ("chaostsp", "__main__", "__init__", *sys.stdlib_module_names)
        or (found is not None and is_library(found) and str(found) != script.path)
        or any(file.name == name and file.path != script.path for file in files)
    )
    return f"{name}_" if is_taken else name


def is_users_module(module: ModuleType | None) -> bool:
    """Return whether an imported module is the user's. None stands for code that has no module."""
    if module is None or module.__name__ == "__main__":
        return True
    name = module.__name__.partition(".")[0]
    if name == "chaostsp" or name in sys.stdlib_module_names:
        return False
    attributes = vars(sys.modules.get(name, module))
    places = [attributes.get("__file__"), *attributes.get("__path__", ())]
    paths = [Path(place) for place in places if place]
    if any(map(is_library, paths)):
        return False
    return not paths or not paths[0].name.endswith(tuple(EXTENSION_SUFFIXES))
