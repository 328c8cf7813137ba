"""A measured cell of a table, and the CSV form in which cells are published."""

import csv
import io
from collections.abc import Iterable
from typing import NamedTuple


class Cell(NamedTuple):
    table: str
    row: str
    column: str
    reading: str
    printed: str
    measured: float | None
    verdict: str
    low: float | None
    high: float | None
    trials: int
    measure: str
    optimum: float | None
    note: str

    @property
    def name(self) -> str:
        return f"{self.table}, row {self.row}, column {self.column}, {self.reading}"


def to_csv(cells: Iterable[Cell]) -> str:
    text = io.StringIO()
    rows = ([f"{x:.9g}" if isinstance(x, float) else x for x in cell] for cell in cells)
    csv.writer(text, lineterminator="\n").writerows([Cell._fields, *rows])
    return text.getvalue()


def from_csv(text: str) -> list[Cell]:
    cells = []
    for row in csv.DictReader(io.StringIO(text)):
        numbers = {
            k: float(row[k]) if row[k] else None for k in ("measured", "low", "high", "optimum")
        }
        cells.append(
            Cell._make({**row, **numbers, "trials": int(row["trials"])}[k] for k in Cell._fields)
        )
    return cells
