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
        if self.labels == len(self.header):
            yield self
            return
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
        yield from map(self._with_columns, parts)

    def _with_columns(self, part: list[int]) -> "Sheet":
        """Without the rows that are empty in these columns."""
        rows, name = [], ""
        for row in self.rows:
            name = row[0] or name
            if any(cells := [row[k] for k in part]):
                rows.append([name, *row[1 : self.labels], *cells])
                name = ""
        header = [*self.header[: self.labels], *(self.header[k] for k in part)]
        return self._replace(header=header, rows=rows)
