"""Sheets as GitHub-flavoured Markdown."""

import re

from chaostsp.core.text import printable
from chaostsp.reporting.sheet import Sheet


def to_markdown(sheets: list[Sheet]) -> str:
    return "\n".join(map(_section, sheets))


def _section(sheet: Sheet) -> str:
    header, *rows = (
        "| " + " | ".join(map(_escape, row)) + " |" for row in (sheet.header, *sheet.rows)
    )
    table = "\n".join([header, "|---" * len(sheet.header) + "|", *rows])
    return "\n\n".join([f"### {_escape(sheet.title)}", table, *map(_escape, sheet.notes)]) + "\n"


def _escape(text: str) -> str:
    # An underscore inside a word is no emphasis, and is left to be read.
    special = r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", printable(text)).replace("\n", "<br>")
