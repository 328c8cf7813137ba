"""Sheets as a whole LaTeX document, which needs nothing beyond a basic pdfLaTeX."""

from chaostsp.reporting.sheet import Sheet

_WIDTH, _ROWS = 115, 25
"""The characters that fit a line, and the rows that fit a page."""
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=15mm]{geometry}
\setlength{\parindent}{0pt}
\newcommand{\lines}[1]{\begin{tabular}[t]{@{}l@{}}#1\end{tabular}}
\begin{document}
\footnotesize
"""
_SYMBOLS = {
    **{char: f"\\{char}" for char in "#$%&{}_"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ they would be its arguments
    **{char: f"${char}$" for char in "<>|"},
    **{
        char: f"$\\{name}$"
        for char, name in zip("αβγ±×", ("alpha", "beta", "gamma", "pm", "times"), strict=True)
    },
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "–": "--",
    "−": "$-$",
}
_ACCENTED = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ"


def to_latex(sheets: list[Sheet]) -> str:
    return _PREAMBLE + "".join(map(_section, sheets)) + "\\end{document}\n"


def _section(sheet: Sheet) -> str:
    lines = ["", f"\\subsection*{{{_escape(sheet.title)}}}"]
    for part in sheet.split(_WIDTH):
        for first in range(0, len(part.rows), _ROWS):
            lines += [f"\\begin{{tabular}}{{{'l' * len(part.header)}}}", r"\hline"]
            lines += [_row(part.header), r"\hline", *map(_row, part.rows[first : first + _ROWS])]
            lines += [r"\hline", r"\end{tabular}\par\medskip"]
    return "\n".join([*lines, *(f"{_escape(note)}\\par" for note in sheet.notes), ""])


def _row(cells: list[str]) -> str:
    return " & ".join(map(_cell, cells)) + r" \\"


def _cell(text: str) -> str:
    lines = r"\\".join(map(_escape, text.split("\n")))
    return f"\\lines{{{lines}}}" if "\n" in text else lines


def _escape(text: str) -> str:
    """A character that pdfLaTeX could not set is shown by its code point."""
    return "".join(
        _SYMBOLS.get(c, c if " " <= c <= "~" or c in _ACCENTED else f"(U+{ord(c):04X})")
        for c in text
    )
