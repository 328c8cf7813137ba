"""TSPLIB instances (Reinelt 1991).

tsplib95 accepts truncated files and repeated cities, and trips over case and unknown keys. So each
section is checked here, where its line numbers are known, and reaches tsplib95 in one clean form.
"""

import numpy as np
import tsplib95

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.errors import InputError
from chaostsp.core.limits import MAX_CITIES, MAX_MATRIX_CITIES
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.metrics import EXPLICIT, TSPLIB_METRICS
from chaostsp.tsp.readers.lines import Row, check_distinct, has_more_lines
from chaostsp.tsp.readers.numbers import (
    fault_in,
    find_decimal_mark,
    is_city_number,
    parse_number,
)
from chaostsp.tsp.readers.tsplib_layout import Layout, scan, scan_header

_SPARE_LINES = 10_000

# Which triangle each format lists row by row, and its offset from the diagonal.
# Listing one triangle by columns is listing the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def read_tsplib(text: str, name: str) -> Instance:
    _check_header(header := scan_header(text))
    _check_bulk(header, text)
    layout = scan(text)
    _check_header(layout)
    if layout.sections.get("FIXED_EDGES_SECTION"):
        raise InputError("FIXED_EDGES_SECTION is not supported: no method here can keep an edge")
    metric = layout.choice("EDGE_WEIGHT_TYPE", (*TSPLIB_METRICS, EXPLICIT))
    if "DIMENSION" not in layout.header:
        raise InputError("DIMENSION is missing: without it a truncated file would pass unnoticed")
    size = int(layout.header["DIMENSION"].cells[0])
    if metric != EXPLICIT:
        rows = layout.section("NODE_COORD_SECTION")
        numbers, points = _points(rows, size, TSPLIB_METRICS[metric].dimensions)
        return Instance(name, numbers, metric, coordinates=points)
    weights = _weights(layout, size)
    drawn = layout.sections.get("DISPLAY_DATA_SECTION") or layout.sections.get("NODE_COORD_SECTION")
    if not drawn:
        return Instance(name, np.arange(1, size + 1), metric, weights=weights)
    numbers, points = _points(drawn, size, max(len(drawn[0].cells) - 1, 2))
    order = np.argsort(numbers)
    return Instance(name, numbers[order], metric, coordinates=points[order], weights=weights)


def _check_header(layout: Layout) -> None:
    if (row := layout.header.get("TYPE")) and row.cells[0] not in ("TSP", "ATSP"):
        raise row.refusal(f"TYPE {row.cells[0]} is not a travelling salesman problem (TSP or ATSP)")
    if row := layout.header.get("DIMENSION"):
        metric = layout.header.get("EDGE_WEIGHT_TYPE")
        limit = MAX_MATRIX_CITIES if metric and metric.cells[0] == EXPLICIT else MAX_CITIES
        if not (is_city_number(row.cells[0]) and 1 <= int(row.cells[0]) <= limit):
            raise row.refusal(f"DIMENSION must be a whole number from 1 to the limit of {limit:,}")


def _check_bulk(layout: Layout, text: str) -> None:
    """Refuse a file with far more lines than its header allows, before they are held in memory."""
    declared, metric = (layout.header.get(key) for key in ("DIMENSION", "EDGE_WEIGHT_TYPE"))
    size = int(declared.cells[0]) if declared else MAX_CITIES
    distances = size * size if declared and metric and metric.cells[0] == EXPLICIT else 0
    if has_more_lines(text, distances + 2 * size + _SPARE_LINES):
        raise InputError(f"far more lines than {size:,} cities need (see DIMENSION)")


def _points(rows: list[Row], size: int, dimensions: int) -> tuple[Ints, Floats]:
    mark = find_decimal_mark(cell for row in rows for cell in row.cells[1:]) or "."
    clean = []
    for row in rows:
        city, *cells = row.cells
        if not is_city_number(city):
            raise row.refusal(f"{city[:40]!r} is not a city number")
        if len(cells) != dimensions:
            raise row.refusal(f"city {city} needs {dimensions} coordinates, and has {len(cells)}")
        values = [parse_number(cell, mark) for cell in cells]
        for cell, value in zip(cells, values, strict=True):
            if fault := fault_in(cell, value, "coordinate"):
                raise row.refusal(f"city {city} {fault}")
        clean.append(" ".join([city, *map(repr, values)]))
    check_distinct((int(row.cells[0]), row) for row in rows)
    if len(rows) != size:
        raise _miscount(rows, f"{size} cities declared, {len(rows)} found")
    nodes = tsplib95.parse("\n".join(["NODE_COORD_SECTION", *clean])).node_coords
    return np.array(list(nodes), dtype=np.int64), np.array(list(nodes.values()), dtype=float)


def _weights(layout: Layout, size: int) -> Floats:
    form = layout.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
    rows = layout.section("EDGE_WEIGHT_SECTION")
    found, needed = sum(len(row.cells) for row in rows), size * size
    if form != "FULL_MATRIX":
        needed = size * (size + 1 if "DIAG" in form else size - 1) // 2
    if found != needed:
        raise _miscount(rows, f"{form} of {size} cities needs {needed} distances, {found} found")
    if form == "FULL_MATRIX":
        origin, destination = np.divmod(np.arange(needed), size)
    else:
        indices, offset = _TRIANGLES[form]
        origin, destination = indices(size, offset)

    mark = find_decimal_mark(cell for row in rows for cell in row.cells) or "."
    clean, pairs = [], zip(origin, destination, strict=True)
    for row in rows:
        values = []
        for cell, (i, j) in zip(row.cells, pairs, strict=False):
            value = (
                0.0 if i == j else parse_number(cell, mark)
            )  # files put anything on the diagonal
            if fault := fault_in(cell, value, "distance", negative=False):
                raise row.refusal(f"city {i + 1}, towards city {j + 1}, {fault}")
            values.append(repr(value))
        clean.append(" ".join(values))
    weights = np.zeros((size, size))
    if clean:
        parsed = tsplib95.parse("\n".join(["EDGE_WEIGHT_SECTION", *clean])).edge_weights
        weights[origin, destination] = np.concatenate(parsed)
    return weights if form == "FULL_MATRIX" else weights + weights.T


def _miscount(rows: list[Row], cause: str) -> InputError:
    return rows[-1].refusal(cause) if rows else InputError(cause)
