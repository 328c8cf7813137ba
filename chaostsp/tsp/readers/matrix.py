"""A table of distances from row to column, with or without labels."""

import numpy as np

from chaostsp.core.errors import InputError
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.metrics import EXPLICIT
from chaostsp.tsp.readers.grid import Grid
from chaostsp.tsp.readers.lines import check_distinct
from chaostsp.tsp.readers.numbers import fault_in, is_city_number, is_number, parse_number


def lift_header(grid: Grid) -> Grid:
    """Where cities are labelled by numbers, the header was taken for a row: put it right."""
    top, *rest = grid.rows
    labelled = top.cells[1:] == [row.cells[0] for row in rest] and not is_number(top.cells[0])
    beside_blank_diagonal = (
        len(rest) > 1 and not is_number(rest[0].cells[1]) and top.cells[0] in "-"
    )
    counts_up = top.cells[1:] in ([str(k + first) for k in range(len(rest))] for first in (0, 1))
    if grid.header is None and labelled and (counts_up or not beside_blank_diagonal):
        return grid._replace(header=top.cells, rows=rest)
    return grid


def has_labelled_columns(grid: Grid) -> bool:
    """Whether the header names the same cities as the first column, or most of them."""
    shared = set((grid.header or [])[1:]) & {row.cells[0] for row in grid.rows}
    return len(shared) > max(len(grid.rows) / 2, 1)


def row_labels(grid: Grid) -> list[str] | None:
    """The first column, if it holds labels and not values."""
    first = [row.cells[0] for row in grid.rows]
    mostly_text = sum(map(is_number, first)) < len(first) / 2
    return first if mostly_text or has_labelled_columns(grid) else None


def read_matrix(grid: Grid, name: str) -> Instance:
    """The diagonal is ignored, and a triangle left wholly empty mirrors the other."""
    size, labels = len(grid.rows), row_labels(grid)
    columns = list(range(labels is not None, len(grid.rows[0].cells)))
    if len(columns) != size:
        raise InputError(
            f"{size} rows of {len(columns)} values are not a square distance matrix. "
            "If they hold coordinates, name those columns x and y, or latitude and longitude."
        )
    if labels:
        check_distinct(zip(labels, grid.rows, strict=True))
        if grid.header and has_labelled_columns(grid):
            column_of = {label: k for k, label in enumerate(grid.header) if k}
            for label, row in zip(labels, grid.rows, strict=True):
                if label not in column_of:
                    raise row.refusal(f"{label} has no column in the header")
            columns = [column_of[label] for label in labels]
    labels = labels or grid.header or [str(k + 1) for k in range(size)]
    cells = [[row.cells[k] for k in columns] for row in grid.rows]
    mirrored = not any(cells[i][j] for i in range(size) for j in range(i)) or not any(
        cells[j][i] for i in range(size) for j in range(i)
    )
    weights = np.zeros((size, size))
    for i, row in enumerate(grid.rows):
        for j in (*range(i), *range(i + 1, size)):
            cell = cells[i][j] or (cells[j][i] if mirrored else "")
            value = parse_number(cell, grid.decimal_mark)
            if fault := fault_in(cell, value, "distance", negative=False):
                raise row.refusal(f"{labels[i]}, towards {labels[j]}, {fault}")
            weights[i, j] = value
    if all(map(is_city_number, labels)) and len(set(map(int, labels))) == size:
        return Instance(name, np.array(labels, dtype=np.int64), EXPLICIT, weights=weights)
    return Instance(name, np.arange(1, size + 1), EXPLICIT, weights=weights, names=tuple(labels))
