"""Numbered lines, and the errors that point at them."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from chaostsp.core.errors import InputError


class Row(NamedTuple):
    line: int
    cells: list[str]

    def refusal(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor `# ` comments, one at a time, numbered from 1."""
    number, position = 1, 0
    for match in re.finditer(r"[^\n]+", text):
        number += text.count("\n", position, match.start())
        position, line = match.start(), match.group()
        if not line.isspace() and not re.match(r"\s*#+( |$)", line):
            yield number, line


def has_more_lines(text: str, limit: int) -> bool:
    """Whether more than `limit` lines are not blank, found out without holding them."""
    beyond = itertools.islice(re.finditer(r"\S[^\n]*", text), limit, None)
    return text.count("\n") >= limit and next(beyond, None) is not None


def check_distinct(labelled: Iterable[tuple[object, Row]]) -> None:
    """Refuse a city that is given twice."""
    first_line: dict[object, int] = {}
    for label, row in labelled:
        if first_line.setdefault(label, row.line) != row.line:
            raise row.refusal(f"city {label} is given twice, first on line {first_line[label]}")
