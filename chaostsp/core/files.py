"""Reading text as people really save it, and writing files whole or not at all."""

import codecs
import gzip
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chaostsp.core.errors import InputError, InputWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 2**20


def user_path(text: str | Path) -> Path:
    """A path with its `~` expanded, where that names someone."""
    with suppress(RuntimeError):
        return Path(text).expanduser()
    return Path(text)


def read_text(path: Path, limit: int) -> str:
    """A file's text, in any common encoding, gzipped or not, with `\\n` ending its lines."""
    try:
        data = _read_bytes(path, limit)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot read it: {describe(error)}") from None
    text = re.sub(r"\r+\n?", "\n", _decode(path, data)).replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text or data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: not a text file. Save a spreadsheet as CSV first.")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return text


def _read_bytes(path: Path, limit: int) -> bytes:
    too_large = InputError(f"{path}: larger than the limit of {limit // 2**20} MiB")
    if path.stat().st_size > limit:
        raise too_large
    with path.open("rb") as file:
        if file.peek(2)[:2] != b"\x1f\x8b":
            data = file.read(limit + 1)
        else:
            with gzip.open(file) as unpacked:
                while unpacked.read(_CHUNK):  # measure before holding any of it
                    if unpacked.tell() > limit:
                        raise too_large
                unpacked.seek(0)
                data = unpacked.read()
    if len(data) > limit:
        raise too_large
    return data


def _decode(path: Path, data: bytes) -> str:
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    for parity, encoding in enumerate(("utf-16-be", "utf-16-le")):  # UTF-16 with no mark
        if data[parity:200:2].count(0) > len(data[:200]) / 4:
            encodings.append(encoding)
    for encoding in (*encodings, "utf-8"):
        with suppress(UnicodeDecodeError):
            return data.decode(encoding)
    mended = data.decode("utf-8", "replace")
    mostly_utf8 = len(re.findall(r"[^\x00-\x7f]", mended)) > 2 * mended.count("\ufffd")
    if mostly_utf8 or re.search(rb"[\x80-\xff]{3}|[\x81-\x90]", data):  # not Western text
        message = f"{path}: its encoding is unclear, so names may be garbled. Save it as UTF-8."
        warnings.warn(message, InputWarning, stacklevel=1)
    return mended if mostly_utf8 else data.decode("cp1252", "replace")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the file's place once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and not path.is_file():  # a device or a pipe is written to, not replaced
        yield path
        return
    path = path.resolve()
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def describe(error: BaseException) -> str:
    """The system's words for a failure, without its error number."""
    return getattr(error, "strerror", None) or str(error)
