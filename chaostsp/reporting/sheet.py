"""A table of plain text, which each output format renders and escapes in its own way."""

from collections.abc import Iterator
from typing import NamedTuple

_GUTTER = 2


class Sheet(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    """A cell may have several lines."""
    notes: tuple[str, ...] = ()
    labels: int = 1
    """The leading columns that name a row. Where the first is empty, the row above goes on."""
    together: int = 1
    """Columns come in groups of this many, which are never parted."""

    def split(self, width: int) -> Iterator["Sheet"]:
        """Side-by-side parts that each fit the width, with the row labels repeated."""
        columns = zip(self.header, *self.rows, strict=True)
        widths = [
            max(len(line) for c in cells for line in c.split("\n")) + _GUTTER for cells in columns
        ]
        groups = [
            list(range(k, k + self.together))
            for k in range(self.labels, len(widths), self.together)
        ]
        room = width - sum(widths[: self.labels]) + _GUTTER
        for size in (-(-len(groups) // count) for count in range(1, len(groups) + 1)):
            parts = [
                [k for group in groups[g : g + size] for k in group]
                for g in range(0, len(groups), size)
            ]
            if all(sum(widths[k] for k in part) <= room for part in parts):
                break
        for part in parts if groups else [[]]:
            kept = [*range(self.labels), *part]
            rows = [row for row in self.rows if row[0] or any(row[k] for k in part)]
            yield self._replace(
                header=[self.header[k] for k in kept], rows=[[row[k] for k in kept] for row in rows]
            )
