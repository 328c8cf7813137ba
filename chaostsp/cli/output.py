"""Where a command's text goes: results to standard output, and all else to standard error.

A user's method or map may print at any time, from Python, from C or from another program, and that
must never land in a table. So while a command runs, only `print_result` and `show` reach standard
output. A plain `print` goes to standard error.
"""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import TextIO

from rich.console import Console

from chaostsp.cli.options import Format
from chaostsp.core.text import counted, printable
from chaostsp.reporting.formats.latex import to_latex_floats
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.text import print_sheet, to_markdown
from chaostsp.reporting.progress import Advance, log_lines, terminal_bar

_results: TextIO | None = None


class _ResultsConsole(Console):
    def on_broken_pipe(self) -> None:
        """Leave a closed pipe to `main.py`, for which it is no failure. rich would exit with 1."""
        raise BrokenPipeError


def print_result(text: str, end: str = "\n") -> None:
    """Print on standard output."""
    print(text, end=end, file=results_stream(), flush=True)


def print_message(message: str) -> None:
    """Print on standard error, with any control characters replaced."""
    print(printable(message), file=sys.stderr, flush=True)


def show(sheets: list[Sheet], style: Format = Format.rich) -> None:
    """Print sheets for the terminal, as Markdown, or as LaTeX to paste into a paper."""
    if style is Format.rich:
        # On Windows, rich would take a file or a pipe for the classic console, and wrap it earlier.
        may_be_classic = None if results_stream().isatty() else False
        console = _ResultsConsole(file=results_stream(), legacy_windows=may_be_classic)
        if console.legacy_windows:  # It would show escape codes, since our descriptor is not 1.
            console = _ResultsConsole(file=results_stream(), color_system=None)
        for sheet in sheets:
            print_sheet(console, sheet)
    else:
        print_result(to_latex_floats(sheets) if style is Format.latex else to_markdown(sheets), "")


@contextmanager
def progress(name: str, stored: int, total: int, noun: str = "trial") -> Iterator[Advance]:
    """Say what will run, and then show a bar in a terminal or occasional lines in a log."""
    already = f" ({stored:,} stored)" if stored else ""
    print_message(f"{name}: running {counted(total - stored, noun)}{already}")
    display = terminal_bar if Console(stderr=True).is_terminal else log_lines
    with display(name, stored, total) as advance:
        yield advance


def results_stream() -> TextIO:
    """Return the real standard output."""
    return _results or sys.stdout


@contextmanager
def only_results_on_stdout() -> Iterator[None]:
    """Within the block, send whatever Python or numba prints to standard error."""
    global _results
    _results = sys.stdout
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        _results = None


def set_up_streams() -> None:
    """Prepare the program's standard output and error, once, when it starts.

    C code and child processes write to file descriptor 1. That is pointed at standard error, and
    `sys.stdout` gets a copy of the original.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Files and pipes get UTF-8 on every system. A terminal gets what it can show.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")
    original = sys.__stdout__
    if original is not None and sys.stdout is original and sys.stderr is not None:
        sys.stdout = os.fdopen(os.dup(1), "w", encoding=original.encoding, errors="replace")
        os.dup2(2, 1)
