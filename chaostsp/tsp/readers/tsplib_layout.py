"""A TSPLIB file's header and sections, with line numbers, however it was typed."""

import re
from typing import NamedTuple

from chaostsp.core.errors import InputError, suggestion
from chaostsp.tsp.readers.lines import Row, numbered_lines

_KEYS = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_SECTION = re.compile(r"\s*([A-Za-z_]+_SECTION)\s*:?(.*)", re.IGNORECASE)
_ENTRY = re.compile(r"\s*([A-Za-z][\w -]*?)\s*[:=]\s*(.*)|\s*([A-Za-z_]+)\s+(.*)")
_SIGNATURE = re.compile(
    r"^[ \t]*(?:[A-Z_]+_SECTION\b|EDGE_WEIGHT_TYPE\b|DIMENSION[ \t]*:)",
    re.IGNORECASE | re.MULTILINE,
)


class Layout(NamedTuple):
    header: dict[str, Row]
    """The keys that matter. Each row holds the words of the value, in upper case."""
    sections: dict[str, list[Row]]

    def choice(self, key: str, choices: tuple[str, ...]) -> str:
        """The key's value, which must be one of the choices."""
        supported = f"Supported: {', '.join(choices)}."
        if key not in self.header:
            raise InputError(f"{key} is missing. {supported}")
        row = self.header[key]
        if row.cells[0] not in choices:
            raise row.refusal(f"{key} {row.cells[0]} is not supported. {supported}")
        return row.cells[0]

    def section(self, name: str) -> list[Row]:
        if name not in self.sections:
            hint = f" {suggestion(name, self.sections)}" if self.sections else ""
            raise InputError(f"{name} is missing.{hint.replace('Choose from', 'It has only')}")
        return self.sections[name]


def looks_like_tsplib(text: str) -> bool:
    return _SIGNATURE.search(text, 0, 2**16) is not None


def scan_header(text: str) -> Layout:
    """The layout up to the first section: enough to refuse a file before reading its bulk."""
    return _scan(text, header_only=True)


def scan(text: str) -> Layout:
    return _scan(text, header_only=False)


def _scan(text: str, header_only: bool) -> Layout:
    layout, rows = Layout({}, {}), None
    for number, line in numbered_lines(text):
        row = Row(number, line.split())
        if row.cells[0].upper() == "EOF":
            break
        if section := _SECTION.match(line):
            if header_only:
                break
            if (name := section[1].upper()) in layout.sections:
                raise row.refusal(f"{name} is given twice")
            rows = layout.sections[name] = [Row(number, section[2].split())] * bool(
                section[2].split()
            )
        elif rows is not None and ":" not in line:
            rows.append(row)
        elif entry := _ENTRY.match(line):
            key, words = (
                (entry[1] or entry[3]).upper(),
                (entry[2] or entry[4] or "").upper().split(),
            )
            if key in _KEYS and words:
                first = layout.header.setdefault(key, Row(number, words))
                if first.cells[0] != words[0]:
                    raise row.refusal(f"{key} is given twice, first on line {first.line}")
        elif rows is not None:
            rows.append(row)
    return layout
