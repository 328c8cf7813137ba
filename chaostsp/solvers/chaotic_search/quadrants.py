"""Candidates among points: the nearest in each quadrant, and then the nearest of all.

In a cluster the nearest cities all lie inside it, and only the quadrants reach the next one.
SciPy's trees answer no quadrant queries, so this is a tree of boxes over consecutive cities.
"""

from typing import NamedTuple

import numpy as np

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.jit import inline, kernel
from chaostsp.solvers.chaotic_search.curve import widest_first

_LEAF = 8
_ANYWHERE = 4
_Point = tuple[float, float, float, float]


class Boxes(NamedTuple):
    """Box 1 holds every point, and box k holds boxes 2k and 2k + 1."""

    points: Floats
    """x, y, z and the city's number."""
    low: Floats
    high: Floats


def new_boxes(points: Floats) -> Boxes:
    """It is quick to search when the points come in the order of Hilbert's curve."""
    points = np.column_stack((widest_first(points), np.arange(len(points))))
    starts = np.arange(0, len(points), _LEAF)
    leaves = 1 << (len(starts) - 1).bit_length()
    low, high = np.full((2 * leaves, 4), np.inf), np.full((2 * leaves, 4), -np.inf)
    for corner, extreme in ((low, np.minimum), (high, np.maximum)):
        corner[leaves : leaves + len(starts)] = extreme.reduceat(points, starts)
        for level in reversed(range(leaves.bit_length() - 1)):
            halves = corner[2 << level : 4 << level]
            corner[1 << level : 2 << level] = extreme(halves[::2], halves[1::2])
    return Boxes(points, low, high)


@kernel
def quadrant_neighbours(boxes: Boxes, first: int, rows: Ints) -> None:
    """Fill a row of candidates for each city from `first` on. Ties go to the first city met."""
    count = rows.shape[1]
    squares, stack = np.empty(count), np.empty(64, np.int64)
    for k in range(len(rows)):
        filled = 0
        for quadrant in range(_ANYWHERE + 1):
            end = count if quadrant == _ANYWHERE else filled + count // 4
            if end > filled:
                found = _Shortlist(rows[k], squares, filled, end)
                filled = _search(boxes, first + k, quadrant, found, stack)


class _Shortlist(NamedTuple):
    """Places start … end − 1 take the nearest cities that no earlier place holds."""

    cities: Ints
    squares: Floats
    start: int
    end: int


@inline
def _search(boxes: Boxes, city: int, quadrant: int, found: _Shortlist, stack: Ints) -> int:
    """Fill the shortlist as far as the quadrant allows, and return where it then ends."""
    points, low, high = boxes
    here = points[city, 0], points[city, 1], points[city, 2], points[city, 3]
    leaves, filled, bound = len(low) // 2, found.start, np.inf
    # The city's own leaf comes off the stack first, then ever larger boxes beside it.
    leaf, waiting = leaves + city // _LEAF, 0
    while leaf >> waiting > 1:
        waiting += 1
    for level in range(waiting):
        stack[waiting - 1 - level] = (leaf >> level) ^ 1
    stack[waiting] = leaf
    while waiting >= 0:
        box = stack[waiting]
        waiting -= 1
        square = _square_to(low, high, box, here, quadrant)
        if square < 0.0 or (filled == found.end and square >= bound):
            continue
        if box < leaves:
            later = _square_to(low, high, 2 * box + 1, here, quadrant)
            nearer = 2 * box + (later < _square_to(low, high, 2 * box, here, quadrant))
            stack[waiting + 1], stack[waiting + 2] = nearer ^ 1, nearer
            waiting += 2
            continue
        for other in range((box - leaves) * _LEAF, min((box - leaves + 1) * _LEAF, len(points))):
            square = _square_to(points, points, other, here, quadrant)
            if other != city and square >= 0.0 and (filled < found.end or square < bound):
                filled = _insert(found, filled, other, square)
                bound = found.squares[max(filled - 1, 0)]
    return filled


@inline
def _square_to(low: Floats, high: Floats, box: int, here: _Point, quadrant: int) -> float:
    """The squared distance to a box, or −1 if it lies outside the quadrant.

    Cities at one spot of the map see each other in quadrants 0 and 2, by their numbers.
    """
    x, y, z, number = here
    west, east = low[box, 0] - x, high[box, 0] - x
    south, north = low[box, 1] - y, high[box, 1] - y
    x, y = max(west, -east, 0.0), max(south, -north, 0.0)
    z = max(low[box, 2] - z, z - high[box, 2], 0.0)
    if quadrant == 0:
        inside = (east > 0.0 and north >= 0.0) or (x + y == 0.0 and high[box, 3] > number)
    elif quadrant == 1:
        inside = north > 0.0 and west <= 0.0
    elif quadrant == 2:
        inside = (west < 0.0 and south <= 0.0) or (x + y == 0.0 and low[box, 3] < number)
    elif quadrant == 3:
        inside = south < 0.0 and east >= 0.0
    else:
        inside = True
    return x * x + y * y + z * z if inside else -1.0


@inline
def _insert(found: _Shortlist, filled: int, city: int, square: float) -> int:
    cities, squares, start, end = found
    for k in range(start):
        if cities[k] == city:
            return filled
    k = min(filled, end - 1)
    while k > start and squares[k - 1] > square:
        cities[k], squares[k] = cities[k - 1], squares[k - 1]
        k -= 1
    cities[k], squares[k] = city, square
    return min(filled + 1, end)
