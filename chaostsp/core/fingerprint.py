"""Digests of source code, which tell stale trials and stale machine code from fresh."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^from (chaostsp\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def digest(*parts: str | bytes) -> str:
    """A short hash of the parts, in which their boundaries count."""
    hasher = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        hasher.update(len(data).to_bytes(8, "little"))
        hasher.update(data)
    return hasher.hexdigest()[:16]


@cache
def fingerprint(module: str) -> str:
    """A digest of one of our modules and of all of ours that it imports, at any depth."""
    reached, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name in reached or not _source(name):
            continue
        reached.add(name)
        for parent, members in _IMPORT.findall(_source(name)):
            waiting += [parent, *(f"{parent}.{m}" for m in re.findall(r"\w+", members))]
    return digest(*(_source(name) for name in sorted(reached)))


@cache
def _source(module: str) -> str:
    """The module's text; empty for a name that is no module."""
    stem = _ROOT.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path.read_text(encoding="utf-8")
    return ""
