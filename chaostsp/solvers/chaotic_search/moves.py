"""The two moves that link a city a to a candidate: the flip (2-opt) and the swap (or-3opt).

Read in the direction `way`, a swap turns a b…c d…e f into a d…e b…c f. It reverses nothing, and
Or-opt is the case in which one of its segments is short.
"""

from chaostsp.core.jit import hot, inline
from chaostsp.solvers.chaotic_search.graph import Graph
from chaostsp.solvers.chaotic_search.space import distance
from chaostsp.solvers.chaotic_search.tour import Tour, beside, reverse, steps, wrap

ROUNDING = 2e-14
"""A gain counts only above this share of the edges summed, so that no descent cycles on a tie."""


@inline
def flip_gain(graph: Graph, tour: Tour, a: int, c: int, way: int) -> float:
    """The gain of the flip that puts c after a."""
    space, b, d = graph.space, beside(tour, a, way), beside(tour, c, way)
    return (
        distance(space, a, b)
        - distance(space, a, c)
        + distance(space, c, d)
        - distance(space, b, d)
    )


@inline
def flip(tour: Tour, a: int, b: int, c: int) -> None:
    """Turn a b…c d into a c…b d, by reversing the shorter side."""
    size, first, last = len(tour.order), tour.place[b], tour.place[c]
    if tour.order[first - 1] != a:
        first, last = last, first
    count = wrap(last - first, size) + 1
    if 2 * count > size:
        first, count = wrap(last + 1, size), size - count
    reverse(tour, first, count)


@inline
def swap(tour: Tour, a: int, d: int, f: int, way: int) -> None:
    """Cut after a, before d and before f. Any two of the three segments may change places."""
    size = len(tour.order)
    if way > 0:
        i, j, k = wrap(tour.place[a] + 1, size), tour.place[d], tour.place[f]
    else:
        i, j, k = tour.place[a], wrap(tour.place[f] + 1, size), wrap(tour.place[d] + 1, size)
    while wrap(i - k, size) < max(wrap(j - i, size), wrap(k - j, size)):  # leave the longest
        i, j, k = j, k, i
    reverse(tour, i, wrap(j - i, size))
    reverse(tour, j, wrap(k - j, size))
    reverse(tour, i, wrap(k - i, size))


@inline
def best_swap(
    graph: Graph, tour: Tour, a: int, d: int, way: int, floor: float
) -> tuple[float, int]:
    """The gain and the city f of the best swap that puts d after a, where it is not yet.

    f is the city after d, or else a candidate of c that keeps the gain so far above `floor`.
    """
    space = graph.space
    b, c, best_f = beside(tour, a, way), beside(tour, d, -way), beside(tour, d, way)
    ab, cd, ad = distance(space, a, b), distance(space, c, d), distance(space, a, d)
    opened, to_d = ab - ad + cd, steps(tour, b, d, way)
    cf, ef, eb = distance(space, c, best_f), distance(space, d, best_f), distance(space, d, b)
    best, magnitude = opened - cf + ef - eb, abs(cf) + abs(ef) + abs(eb)
    for slot in range(graph.neighbours.shape[1]):
        f, cf = graph.neighbours[c, slot], graph.reach[c, slot]
        if opened - cf <= floor:
            break
        if steps(tour, b, f, way) > to_d:
            e = beside(tour, f, -way)
            ef, eb = distance(space, e, f), distance(space, e, b)
            if opened - cf + ef - eb > best:
                best, best_f, magnitude = opened - cf + ef - eb, f, abs(cf) + abs(ef) + abs(eb)
    magnitude += abs(ab) + abs(cd) + abs(ad)
    return best if abs(best) > ROUNDING * magnitude else 0.0, best_f


@hot
def improve_by_swap(graph: Graph, tour: Tour, a: int, way: int) -> float:
    """Make the first swap from a that shortens the tour, and return its gain, or 0."""
    b = beside(tour, a, way)
    ab = distance(graph.space, a, b)
    for slot in range(graph.neighbours.shape[1]):
        d = graph.neighbours[a, slot]
        if graph.reach[a, slot] >= ab:
            break
        gain, f = best_swap(graph, tour, a, d, way, 0.0)
        if gain > 0.0:
            swap(tour, a, d, f, way)
            return gain
    return 0.0
