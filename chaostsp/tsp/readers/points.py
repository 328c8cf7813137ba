"""A table with one city a row: its coordinates, and perhaps its number and name."""

from typing import NamedTuple

import numpy as np

from chaostsp.core.errors import InputError
from chaostsp.core.limits import MAX_CITIES
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.readers.columns import find_roles, names_coordinates
from chaostsp.tsp.readers.grid import Grid
from chaostsp.tsp.readers.lines import check_distinct
from chaostsp.tsp.readers.numbers import fault_in, is_city_number, is_number, parse_number

_DEGREES = {"latitude": 90, "longitude": 360}


class _Columns(NamedTuple):
    axes: dict[str, int]
    labels: list[int]
    """Columns that may hold numbers or names, the likeliest first."""


def read_points(grid: Grid, name: str, numbered: bool, spherical: bool) -> Instance:
    """`spherical` takes y and x, or two unnamed columns, as latitude and longitude."""
    if len(grid.rows) > MAX_CITIES:
        raise InputError(f"more rows than the limit of {MAX_CITIES:,} cities")
    if grid.header and names_coordinates(grid.header):
        columns = _by_header(grid, grid.header, spherical)
    else:
        columns = _by_position(grid, numbered, spherical)
    numbers = names = None
    for k in reversed(columns.labels):
        cells = [row.cells[k] for row in grid.rows]
        if all(map(is_city_number, cells)):
            numbers = np.array(cells, dtype=np.int64)
        elif any(cells):
            names = tuple(cell or f"city {place + 1}" for place, cell in enumerate(cells))
    if numbers is None:
        numbers = np.arange(1, len(grid.rows) + 1)
    check_distinct(zip(numbers.tolist(), grid.rows, strict=True))

    points = np.empty((len(grid.rows), len(columns.axes)))
    for city, row in enumerate(grid.rows):
        for k, (axis, column) in enumerate(columns.axes.items()):
            value = parse_number(row.cells[column], grid.decimal_mark)
            fault = fault_in(row.cells[column], value, axis)
            if value and not fault and abs(value) > _DEGREES.get(axis, np.inf):
                fault = f"has {axis} {value:g}, beyond ±{_DEGREES[axis]}°"
            if fault:
                raise row.refusal(f"{names[city] if names else f'city {numbers[city]}'} {fault}")
            points[city, k] = value
    metric = "haversine" if "latitude" in columns.axes else "euclidean"
    return Instance(name, numbers, metric, coordinates=points, names=names)


def _by_header(grid: Grid, header: list[str], spherical: bool) -> _Columns:
    roles = find_roles(header)
    if roles.keys() >= _DEGREES.keys() and (spherical or not roles.keys() >= {"x", "y"}):
        wanted = {axis: axis for axis in _DEGREES}
    elif spherical:
        wanted = {"latitude": "y", "longitude": "x"}
    else:
        wanted = {axis: axis for axis in "xyz" if axis in roles}
    for role in wanted.values():
        if len(roles[role]) > 1:
            raise InputError(f"two columns are named {role}: rename the one that is not meant")
    axes = {axis: roles[role][0] for axis, role in wanted.items()}
    labels = roles.get("name", []) + roles.get("number", [])
    if not header[0]:  # the index column that pandas and R write
        labels.append(0)
    return _Columns(axes, labels + [k for k in _text_columns(grid) if k not in axes.values()])


def _by_position(grid: Grid, numbered: bool, spherical: bool) -> _Columns:
    labels = _text_columns(grid)
    values = [k for k in range(len(grid.rows[0].cells)) if k not in labels]
    if numbered:
        labels.append(values.pop(0))
    axes = tuple(_DEGREES) if spherical else ("x", "y", "z")
    if not 2 <= len(values) <= len(axes):
        raise InputError(
            f"found {len(values)} columns of coordinates. "
            "Add a header that names two of them x and y, or latitude and longitude."
        )
    return _Columns(dict(zip(axes, values, strict=False)), labels)


def _text_columns(grid: Grid) -> list[int]:
    sample = grid.rows[:1000]
    return [
        k
        for k in range(len(sample[0].cells))
        if sum(is_number(row.cells[k]) for row in sample) < len(sample) / 2
    ]
