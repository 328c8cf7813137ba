"""Render sheets as LaTeX that needs no package and defines no macro, so that it pastes anywhere."""

import math
import unicodedata
import warnings
from collections.abc import Iterator
from functools import cache

from chaostsp.core.errors import InputWarning
from chaostsp.reporting.formats.sheet import Sheet, Winner, lines_in
from chaostsp.reporting.formats.wording import in_prose

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=15mm]{geometry}
\setlength{\parindent}{0pt}
\begin{document}
\footnotesize
"""
# LaTeX sets \@nodocument to \relax at \begin{document}, so these do nothing inside a paper.
_BEGIN_IF_ALONE = (
    r"\expandafter\ifx\csname @nodocument\endcsname\relax\else"
    r"\documentclass{article}\def\chaostspalone{}\begin{document}\fi"
)
_END_IF_ALONE = (
    r"\ifdefined\chaostspalone\def\chaostspalone{\end{document}}\expandafter\chaostspalone\fi"
)
_DOCUMENT_WIDTH = 122
"""The number of digits that fit on a line of that document."""
_FLOAT_WIDTHS = {r"\footnotesize": 80, r"\scriptsize": 85}
"""The number of digits that fit on a line of the standard article, in each font size."""
_PAGE_LINES = 48
"""The lines of a table, heading included, that fit a page of the standard article."""
_CAPTION_LINE = 55
"""A caption of this many characters is as high as one line of a table."""
_LONGEST_CAPTION = 700
_FLOATS_IN_A_ROW = 12
"""LaTeX stops with an error when too many floats wait for a page."""

_CHARACTER_WIDTHS = {
    **dict.fromkeys("il.,:;!'`", 0.56),
    **dict.fromkeys(" fj-", 0.67),
    **dict.fromkeys("()[]rstI", 0.8),
    **dict.fromkeys("cez", 0.9),
    **dict.fromkeys("bdhknpquvxy", 1.12),
    **dict.fromkeys("+−=±×<>≤≥≈&@w", 1.56),
    **dict.fromkeys("m%#", 1.67),
    **dict.fromkeys("MW—→…", 2.06),
}
"""The widths of Computer Modern's characters, where that of a digit is 1."""

_GREEK = {
    char: unicodedata.name(char).split()[-1].replace("LAMDA", "LAMBDA")
    for char in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_SIGNS = {"±": "pm", "×": "times", "≤": "le", "≥": "ge", "≈": "approx", "→": "to", "∞": "infty"}
_SYMBOLS = {
    **{char: f"\\{char}" for char in "#$%&{}_"},
    **{char: f"{{{char}}}" for char in "[]*"},  # After \\, they would be read as its arguments.
    **{char: f"${char}$" for char in "<>|"},
    **{c: f"$\\{name.title() if c.isupper() else name.lower()}$" for c, name in _GREEK.items()},
    **{char: f"$\\{name}$" for char, name in _SIGNS.items()},
    **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{char: f"$^{digit}$" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **dict.fromkeys("\n\t\xa0", " "),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "½": "1/2",
    "′": "$'$",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "†": r"$^\dagger$",
    "…": r"\dots{}",
    **{char: char for char in "ÆØßæøŁłŒœı"},
}
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
"""The combining accents that pdfLaTeX can set in its default font encoding."""


def to_latex(sheets: list[Sheet]) -> str:
    """Return a whole document, with a section for each sheet."""
    _warn_of_missing_characters(sheets)
    return _PREAMBLE + "".join(map(_section, sheets)) + "\\end{document}\n"


def to_latex_floats(sheets: list[Sheet]) -> str:
    """Return `table` environments with captions, to paste into a paper or to `\\input`.

    The first line and the last make a document of them if they are compiled alone.

    A sheet that is too wide or too long for a page of the standard article becomes several
    tables. Text that is too long for a caption, or has no table, becomes paragraphs.
    """
    _warn_of_missing_characters(sheets)
    blocks = []
    floats = 0
    for block in (block for sheet in sheets for block in _paragraphs_and_floats(sheet)):
        if block.startswith(r"\begin{table}"):
            if floats and floats % _FLOATS_IN_A_ROW == 0:
                blocks.append(r"\clearpage")
            floats += 1
        blocks.append(block)
    return "\n\n".join([_BEGIN_IF_ALONE, *blocks, _END_IF_ALONE]) + "\n"


def _section(sheet: Sheet) -> str:
    lines = ["", f"\\subsection*{{\\raggedright {_escape(sheet.title)}}}"]
    lines += [f"{_paragraph(paragraph)}\\medskip" for paragraph in sheet.lead]
    for part in sheet.split(_DOCUMENT_WIDTH, 3, _width):
        lines += [f"{_tabular(page)}\\par\\medskip" for page in _pages(part, _PAGE_LINES)]
    lines += map(_paragraph, sheet.notes)
    return "\n".join(lines) + "\n"


def _paragraphs_and_floats(sheet: Sheet) -> Iterator[str]:
    title = f"{sheet.title.rstrip('.?')}"
    caption = " ".join([sheet.title if sheet.title.endswith("?") else f"{title}.", *sheet.lead])
    if not sheet.rows:
        yield from map(_paragraph, (caption, *sheet.notes))
        return
    notes = sheet.notes
    if len(caption) > _LONGEST_CAPTION:
        yield from map(_paragraph, sheet.lead)
        caption = f"{title}."
    if len(" ".join([caption, *notes])) <= _LONGEST_CAPTION:
        caption, notes = " ".join([caption, *notes]), ()

    layouts = {size: sheet.split(width, 1.3, _width) for size, width in _FLOAT_WIDTHS.items()}
    size = min(layouts, key=lambda size: len(layouts[size]))
    lines = max(_PAGE_LINES - len(caption) // _CAPTION_LINE, _PAGE_LINES // 2)
    for page in (page for part in layouts[size] for page in _pages(part, lines)):
        yield "\n".join(
            [
                r"\begin{table}[htbp]",
                r"\centering\sloppy",
                f"\\caption{{{_breakable(caption)}}}",
                r"\smallskip",
                size,
                r"\setlength{\tabcolsep}{2.5pt}\renewcommand{\arraystretch}{1.1}",
                _tabular(page),
                r"\end{table}",
            ]
        )
        caption = f"{title}, continued."
    yield from map(_paragraph, notes)


def _pages(sheet: Sheet, lines: int) -> list[Sheet]:
    """Split the rows into the fewest pages of at most so many lines, and make them about equal."""
    room = max(1, lines - lines_in([sheet.header, *sheet.footer]))
    fewest = _fill_pages(sheet.rows, room)
    tighter = range(math.ceil(lines_in(sheet.rows) / len(fewest)), room)
    candidates = (_fill_pages(sheet.rows, limit) for limit in tighter)
    *pages, last = next((pages for pages in candidates if len(pages) == len(fewest)), fewest)
    return [*(sheet._replace(rows=rows, footer=()) for rows in pages), sheet._replace(rows=last)]


def _fill_pages(rows: list[list[str]], room: int) -> list[list[list[str]]]:
    """Fill one page after another. Rows that share a name stay on one page if they can."""
    blocks: list[list[list[str]]] = []
    name = ""
    for row in rows:
        name = row[0] or name
        if row[0] or not blocks or lines_in([*blocks[-1], row]) > room:
            blocks.append([[name, *row[1:]]])
        else:
            blocks[-1].append(row)
    pages: list[list[list[str]]] = [[]]
    for block in blocks:
        if pages[-1] and lines_in(pages[-1] + block) > room:
            pages.append([])
        pages[-1] += block
    return pages


def _tabular(sheet: Sheet) -> str:
    columns = "".join("r" if sheet.is_right_aligned(k) else "l" for k in range(len(sheet.header)))
    has_blocks = not all(row[0] for row in sheet.rows)
    lines = [f"\\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\hline", _row(sheet.header, columns)]
    for number, row in enumerate([*sheet.rows, *sheet.footer]):
        if number in (0, len(sheet.rows)) or (has_blocks and row[0]):
            lines.append(r"\hline")
        lines.append(_row(row, columns))
    return "\n".join([*lines, r"\hline", r"\end{tabular}"])


def _row(cells: list[str], columns: str) -> str:
    return " & ".join(map(_cell, cells, columns)) + r" \\"


def _cell(cell: str, alignment: str) -> str:
    lines = cell.split("\n")
    text = r"\\".join("~" * line.startswith(" ") + _escape(line) for line in lines)
    if "\n" in cell:
        text = f"\\begin{{tabular}}[t]{{@{{}}{alignment}@{{}}}}{text}\\end{{tabular}}"
    return f"\\textbf{{{text}}}" if isinstance(cell, Winner) else text


def _paragraph(text: str) -> str:
    return f"{{\\sloppy {_breakable(text)}\\par}}"


def _breakable(text: str) -> str:
    """Escape running text, and let LaTeX break a line inside a very long name or path."""
    return " ".join(
        r"\allowbreak{}".join(_escape(word[k : k + 25]) for k in range(0, len(word), 25))
        if len(word) > 40
        else _escape(word)
        for word in text.split()
    )


def _escape(text: str) -> str:
    return "".join(_SYMBOLS.get(c, c) if _can_be_set(c) else _code_point(c) for c in text)


def _code_point(char: str) -> str:
    return f"(U+{ord(char):04X})"


@cache
def _can_be_set(char: str) -> bool:
    """Whether pdfLaTeX can set the character with no package."""
    parts = unicodedata.normalize("NFD", char)
    is_accented = char < "\u017f" and parts[0].isalpha() and parts[-1] in _ACCENTS
    return char in _SYMBOLS or " " <= char <= "~" or is_accented


def _width(line: str) -> float:
    """Estimate the width of a line of text, in digits."""
    return sum(map(_character_width, line))


@cache
def _character_width(char: str) -> float:
    if not _can_be_set(char):
        return _width(_code_point(char))
    letter = unicodedata.normalize("NFD", char)[0]
    return _CHARACTER_WIDTHS.get(letter, 1.52 if letter.isupper() else 1 + 0.3 * (letter > "~"))


def _warn_of_missing_characters(sheets: list[Sheet]) -> None:
    texts = (
        text
        for sheet in sheets
        for row in (sheet.header, *sheet.rows, (sheet.title, *sheet.lead, *sheet.notes))
        for text in row
    )
    missing = [char for char in dict.fromkeys("".join(texts)) if not _can_be_set(char)]
    if missing:
        warnings.warn(
            f"plain LaTeX has no {in_prose(missing)}, so it shows such characters by their codes, "
            f"as in {_code_point(missing[0])}. Use Latin letters in the labels, or replace the "
            "codes and compile with XeLaTeX and a font that has them.",
            InputWarning,
            stacklevel=1,
        )
