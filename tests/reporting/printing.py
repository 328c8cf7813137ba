"""Helpers that print sheets as a terminal and pdfLaTeX do."""

import io
import shutil
import subprocess

import pytest
from rich.console import Console

from chaostsp.reporting.formats.text import print_sheet

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdfLaTeX")


def in_terminal(*sheets):
    console = Console(file=io.StringIO(), width=80)
    for sheet in sheets:
        print_sheet(console, sheet)
    return console.file.getvalue()


def assert_compiles_and_fits(folder, latex):
    """Compile a document, and look for what sticks out. Tables must compile pasted and alone."""
    if not latex.startswith("\\documentclass"):
        ending = "\\typeout{The paper goes on.}\\end{document}"
        assert "goes on" in _compiled(
            folder, f"\\documentclass{{article}}\\begin{{document}}\n{latex}{ending}"
        )
    _compiled(folder, latex)


def _compiled(folder, latex):
    (folder / "paper.tex").write_text(latex, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout
    return done.stdout
