"""Instances from tables: coordinates, latitude and longitude, or a distance matrix."""

from chaostsp.core.errors import InputError
from chaostsp.tsp.instance import Instance
from chaostsp.tsp.readers.columns import names_coordinates
from chaostsp.tsp.readers.grid import Grid, read_grid
from chaostsp.tsp.readers.matrix import has_labelled_columns, lift_header, read_matrix, row_labels
from chaostsp.tsp.readers.numbers import is_city_number, is_number, parse_number
from chaostsp.tsp.readers.points import read_points

LAYOUTS = ("points", "numbered", "matrix")
_MEANINGS = {
    "points": "coordinates alone",
    "numbered": "a city number, then coordinates",
    "matrix": "a distance matrix",
}


def read_table(text: str, name: str, layout: str | None, spherical: bool) -> Instance:
    """`layout` settles a table that could be read in several ways."""
    grid = read_grid(text)
    if layout in (None, "matrix"):
        grid = lift_header(grid)
    fitting = [layout] if layout else _fitting_layouts(grid)
    if len(fitting) > 1:
        choices = "; ".join(f"--layout {choice} for {_MEANINGS[choice]}" for choice in fitting)
        shape = f"{len(grid.rows)} rows of {len(grid.rows[0].cells)} columns"
        raise InputError(f"{shape} are ambiguous. Give {choices} (in a config, `layout:`).")
    if fitting == ["matrix"]:
        return read_matrix(grid, name)
    instance = read_points(grid, name, numbered=fitting == ["numbered"], spherical=spherical)
    guessed = layout is None and not (grid.header and names_coordinates(grid.header))
    if guessed and instance.coordinates is not None and instance.coordinates.shape[1] == 3:
        raise InputError(
            "three columns of values are ambiguous. Name the coordinates x and y in a header, or "
            f"give --layout {fitting[0]} if they are x, y and z (in a config, `layout:`)."
        )
    return instance


def _fitting_layouts(grid: Grid) -> list[str]:
    first = [row.cells[0] for row in grid.rows]
    if has_labelled_columns(grid):
        return ["matrix"]
    if grid.header and names_coordinates(grid.header):
        return ["points"]
    skipped = row_labels(grid) is not None
    columns = [
        k
        for k in range(skipped, len(grid.rows[0].cells))
        if any(is_number(row.cells[k]) for row in grid.rows)
    ]
    width, size = len(columns), len(grid.rows)
    whole = not skipped and all(map(is_city_number, first))
    numbers = sorted(set(map(int, first))) if whole else []
    counts_up = size > 1 and whole and numbers[0] <= 1 and numbers[-1] <= size
    diagonal = {row.cells[k] for row, k in zip(grid.rows, columns, strict=False)}
    if width > size >= 2 and all(parse_number(cell, grid.decimal_mark) == 0 for cell in diagonal):
        return ["matrix"]  # one that has lost rows, and will be refused
    if width == size >= 2:
        if size == 2:
            return ["points", "matrix"] if diagonal == {"0"} else ["points"]
        if size == 3:
            return ["points", "numbered", "matrix"] if len(numbers) == 3 else ["points", "matrix"]
        return (
            ["numbered", "matrix"] if size == 4 and counts_up and len(diagonal) > 1 else ["matrix"]
        )
    if width in (3, 4) and counts_up and len(numbers) > size / 2:
        return ["numbered"]
    if width == 3 and len(numbers) == size:
        return ["numbered", "points"]
    return ["points"] if width <= 3 else ["matrix"]
