"""Reading users' text files in any common encoding, and writing files atomically.

A file may be gzipped. It is read a block at a time, so a large one need not fit in memory.
"""

import codecs
import filecmp
import gzip
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from chaostsp.core.errors import InputError, InputWarning

READ_ERRORS = (OSError, EOFError, zlib.error)
"""The exceptions that an unreadable file or a damaged archive raises."""

_PACKAGE = Path(__file__).resolve().parent.parent
_BLOCK = 2**18
_HEAD = 2**16
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = "not a text file. Save a spreadsheet as CSV first."


class InputFile:
    """A user's file, which can be read several times, a block at a time.

    Attributes:
        head: The first bytes, unpacked: enough to tell the format.
    """

    def __init__(self, path: Path, limit: int) -> None:
        """Refuse a file of more than `limit` bytes, packed or unpacked."""
        self.path = path
        self._limit = limit
        self._piped: bytes | None = None
        self._check_size(path.stat().st_size)
        if not path.is_file():  # a pipe can be read only once
            with path.open("rb") as pipe:
                self._piped = pipe.read(limit + 1)
        size = 0
        for chunk in self._chunks():
            size += len(chunk)
            self._check_size(size)
        with self.open() as stream:
            self.head: bytes = stream.read(_HEAD)

    @contextmanager
    def open(self) -> Iterator[Any]:
        """Open the file for reading bytes, which are unpacked if the file is gzipped."""
        with self._open_packed() as stream:
            signature = stream.read(2)
            stream.seek(0)
            if signature == b"\x1f\x8b":
                with gzip.open(stream) as unpacked:
                    yield unpacked
            else:
                yield stream

    def _open_packed(self) -> BinaryIO:
        if self._piped is not None:
            return io.BytesIO(self._piped)
        return self.path.open("rb")

    def blocks(self) -> Iterator[str]:
        """Yield the text in blocks of whole lines. Every kind of line ending becomes a newline."""
        if self.head.startswith(b"PK\x03\x04"):
            raise InputError(_NOT_TEXT)
        is_empty = True
        encoding = self._encoding
        with self.open() as stream, io.TextIOWrapper(stream, encoding, "replace", "") as text:
            while block := text.read(_BLOCK):
                block = _cleaned(block + text.readline())
                is_empty = is_empty and not block.strip()
                yield block
        if is_empty:
            raise InputError("the file is empty")

    @cached_property
    def _encoding(self) -> str:
        start = self.head[:200]
        candidates = [name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)]
        for parity, name in enumerate(("utf-16-be", "utf-16-le")):  # UTF-16 with no mark
            if start[parity::2].count(0) > len(start) / 4:
                candidates.append(name)
        for name in (*candidates, "utf-8"):
            if self._decodes_as(name):
                return name
        if b"\x00" in self.head.rstrip(b"\x00"):
            raise InputError(_NOT_TEXT)
        return self._likeliest_encoding()

    def _decodes_as(self, encoding: str) -> bool:
        try:
            for _ in codecs.iterdecode(self._chunks(), encoding):
                pass
        except UnicodeError:
            return False
        return True

    def _likeliest_encoding(self) -> str:
        """Choose between damaged UTF-8 and Windows-1252. Warn unless it is plainly the latter."""
        accented = 0
        damaged = 0
        is_western = True
        for chunk in self._chunks():
            if chunk.isascii():
                continue
            text = chunk.decode("utf-8", "replace")
            accented += len(text) - len(text.encode("ascii", "ignore"))
            damaged += text.count("\ufffd")
            is_western = is_western and not re.search(rb"[\x80-\xff]{3}|[\x81-\x90]", chunk)
        is_mostly_utf8 = accented > 2 * damaged
        if is_mostly_utf8 or not is_western:
            message = "its encoding is unclear, so names may be garbled. Save it as UTF-8."
            warnings.warn(f"{self.path}: {message}", InputWarning, stacklevel=1)
        return "utf-8" if is_mostly_utf8 else "cp1252"

    def _chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while chunk := stream.read(_BLOCK):
                yield chunk

    def _check_size(self, size: int) -> None:
        if size > self._limit:
            raise InputError(f"larger than the limit of {self._limit // 2**20} MiB")


def _cleaned(block: str) -> str:
    if "\r" in block:
        block = re.sub(r"\r+\n?", "\n", block)
    block = block.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in block:
        raise InputError(_NOT_TEXT)
    return block


def bundled(folder: str) -> Path:
    """Return a folder that ships with chaostsp: inside the package, or beside it in a clone."""
    installed = _PACKAGE / "_bundled"
    return (installed if installed.is_dir() else _PACKAGE.parent) / folder


def user_path(text: str | Path) -> Path:
    """Return the path with a leading `~` expanded, unless it names an unknown user."""
    with suppress(RuntimeError):
        return Path(text).expanduser()
    return Path(text)


@contextmanager
def reading(path: Path, limit: int) -> Iterator[InputFile]:
    """Open a file of at most `limit` bytes. Errors in the `with` block are given its path."""
    try:
        yield InputFile(path, limit)
    except READ_ERRORS as error:
        raise InputError(f"{path}: cannot read it: {describe(error)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_text(path: Path, limit: int) -> str:
    """Return a file's whole text. Every kind of line ending becomes a newline."""
    with reading(path, limit) as file:
        return "".join(file.blocks())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which replaces the file only if the block ends without an error.

    A file that would not change is left alone, so it may be open in another program.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and not path.is_file():  # A device or a pipe is written to, not replaced.
        yield path
        return
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.urandom(8).hex()}.tmp")
    try:
        yield temporary
        if not _are_equal(temporary, target):
            try:
                temporary.replace(target)
            except PermissionError as error:  # Windows refuses while Excel has the file open.
                why = f"{describe(error)}. If it is open in another program, close it"
                raise PermissionError(error.errno, why, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def _are_equal(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return filecmp.cmp(first, second, shallow=False)
    return False


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with `\\n` line ends, leaving the old file as it was if that fails."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def describe(error: BaseException) -> str:
    """Return the operating system's message for an error, without the error number."""
    return getattr(error, "strerror", None) or str(error)
