"""The fast kernel of the net, which skips the many neurons that are sure to stay dark.

It gives exactly the same results as the plain double loop in `chaostsp/nets/hasegawa.py`, so
read that first. A neuron is dark if its output is zero. Nearly every neuron is dark both before and
after its update, since its output can rise above zero only if its move has a large enough gain.
That gain is

    edge(i) + edge(j) − d(i, j) − d(a, b),

where a follows i and b follows j. A *sieve* of two tests rules out most of a row. The first test
puts a's shortest distance in place of d(a, b), so that it can test a block of neurons at once. The
second looks d(a, b) up. Of 100 neurons, about 9 pass the first test and 4 pass the second. Both
tests can only overestimate the gain, so they affect how fast a trial runs and nothing else.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.compiling.jit import hot, inline
from chaostsp.core.compiling.primitives import compare_64, trailing_zeros
from chaostsp.solvers.base.monitor import (
    Monitor,
    count_evaluations,
    evaluations_left,
    improved,
    proceed,
)
from chaostsp.solvers.chaotic_2opt.net import (
    TwoOptNet,
    advance_zeta,
    fires,
    least_gain,
    next_eta,
    next_x,
    next_xi,
    opposite_x,
    own_slot,
    random_zeta,
    store_quiet_eta,
)
from chaostsp.solvers.chaotic_2opt.parameters import Z_LIMIT, Constants, usual_case
from chaostsp.solvers.chaotic_2opt.ring import (
    BLOCK,
    Ring,
    Singles,
    aligned_singles,
    below,
    connect,
    copy_ring,
    descend,
    gain,
    ring_length,
)
from chaostsp.tsp.moves import copy_tour, shortens

_DISCOUNTS = np.array([0.0, np.inf], dtype=np.float32)
"""`watch` subtracts one of these from a neuron's distance: 0 normally, and ∞ if it is watched."""
_LOWEST_LEVEL = np.float32(-1e37)
"""This is below every real gain, and above the gain of the diagonal and of the padding."""


class Sieve(NamedTuple):
    """The tables of the two tests. A neuron that is *watched* passes both, whatever its gain."""

    d_below: Singles
    """Lower bounds on the distances; −∞ for a watched neuron, ∞ for the diagonal and padding."""
    nearest: Floats
    """Each city's distance to its nearest neighbour."""
    nearest_below: Singles
    """Lower bounds on `nearest`."""
    words: Ints
    """For each block of the current row, one bit for each neuron that passed the first test.

    One more word stays zero, for a row that resumes after a move in its very last column.
    """


class RowBounds(NamedTuple):
    """What the second test needs to know of row i."""

    following: NDArray[np.uint32]
    edge: Singles
    from_i: Singles
    from_a: Singles
    level: np.float32
    """A neuron passes if edge(j) − d(i, j) − d(a, b) is at least this."""


class SieveCursor(NamedTuple):
    """How far the second test has come in a row."""

    block: int
    word: int
    """The bits of this block that are still to be tested."""


class Polish(NamedTuple):
    """The working arrays of the 2-opt descent that follows each iteration if `polish` is set."""

    by_distance: Ints
    """Each city's neighbours in order, nearest first."""
    ring: Ring
    """Room for a copy of the tour."""


class BestSoFar(NamedTuple):
    """The best tour so far. Its length and its iteration are arrays of one item."""

    tour: Ints
    length: Floats
    iteration: Ints
    monitor: Monitor


@hot
def search(
    c: Constants,
    net: TwoOptNet,
    d: Floats,
    ring: Ring,
    sieve: Sieve,
    best: BestSoFar,
    until: tuple[int, int, float],
    polish: Polish | None,
    unusual: Literal[True] | None,
) -> None:
    """Iterate the net, and make each move as soon as its neuron fires.

    `until` holds the first and last iteration, and a length at which to stop. `unusual` is None
    if `is_usual(c)`. Passing None for it or for `polish` lets numba leave out the code that is not
    needed. Every neuron counts as one evaluation in each iteration, even if the sieve skips it.
    """
    if unusual is None:
        c = usual_case(c)
    n = len(d)
    first, last, good_enough = until
    if first == 1:
        _keep_if_best(best, ring, best.iteration[0])
    for t in range(first, last + 1):
        if best.length[0] <= good_enough or not proceed(best.monitor):
            break
        if not c.random:
            advance_zeta(c, net)
        length = ring_length(ring)
        least = least_gain(c, net, 0)  # the same in every row, unless ξ has a memory
        allowed = evaluations_left(best.monitor)
        counted = 0
        for i in range(n):
            if c.k_s != 0.0:
                least = least_gain(c, net, i)
            j = -1
            while True:
                j = _update_until_a_move(c, net, d, ring, sieve, least, t, i, j + 1)
                if j == n:
                    break
                evaluated = i * (n - 1) + j + (j < i)  # the neurons up to (i, j), less the diagonal
                if evaluated > allowed:
                    break
                length -= gain(d, ring, ring.way[0], i, j)
                connect(d, ring, i, j)
                if shortens(best.length[0], length):
                    count_evaluations(best.monitor, evaluated - counted)
                    counted = evaluated
                    _keep_if_best(best, ring, t)
        count_evaluations(best.monitor, min(n * (n - 1), allowed) - counted)
        if polish is not None:
            copy_ring(ring, polish.ring)
            evaluated = descend(d, polish.by_distance, polish.ring, evaluations_left(best.monitor))
            count_evaluations(best.monitor, evaluated)
            _keep_if_best(best, polish.ring, t)


@inline
def _update_until_a_move(
    c: Constants,
    net: TwoOptNet,
    d: Floats,
    ring: Ring,
    sieve: Sieve,
    least: float,
    t: int,
    row: int,
    first: int,
) -> int:
    """Update a row from column `first` on. Return the column that fires a move, or else N.

    A dark neuron whose gain is below `least` stays dark.
    """
    n = len(d)
    i = np.uint64(row)
    way = ring.way[0]
    successor = ring.link[np.uint64(way), i]
    row_sum = net.row_sum[i]
    fired = n
    eta_stored = first
    bounds, place = first_test(sieve, ring, i, first, least)
    while True:
        column, place = second_test(sieve, bounds, place)
        if column < 0:
            break
        j = np.uint64(column)
        old = net.x[net.slot[i, j]]
        if c.random:
            zeta = random_zeta(c, net.noise, (t * n + row) * n + column)
        else:
            zeta = net.zeta[net.slot[i, j]]
        eta = next_eta(c, net, i, j, row_sum)
        z = next_xi(c, net, i, j, gain(d, ring, way, row, column)) + zeta + eta
        if c.k_m != 0.0:
            store_quiet_eta(c, net, i, eta_stored, column, row_sum)
            net.eta[i, j] = eta
            eta_stored = column + 1
        if (c.random or c.k_m != 0.0) and max(old, z - c.silent) <= 0.0:
            continue  # The sieve ignores Z and η, so it passes many dark neurons.
        if c.sharp and old == 0.0 and not _wins_a_tie(c, net, d, ring, sieve, i, j):
            continue

        x = next_x(c, net.sigmoid, z)
        net.x[own_slot(net, i, j)] = x
        row_sum += x - old
        net.column_sum[j] += x - old
        if c.k_m == 0.0:
            watch(sieve, d, i, j, x > 0.0)
        else:  # η remembers B x_ji, so a neuron is not quiet while its opposite is lit
            watch(sieve, d, j, i, x + opposite_x(net, i, j) > 0.0)
            watch(sieve, d, i, j, x + opposite_x(net, i, j) > 0.0)
        if fires(c, 0.0 if j == successor else z):  # No move is made if j already follows i.
            fired = column
            break

    if c.k_m != 0.0:
        store_quiet_eta(c, net, i, eta_stored, fired, row_sum)
    if c.k_s != 0.0:
        _store_xi(c, net, d, ring, row, first, min(fired + 1, n))
    net.row_sum[i] = row_sum
    return fired


@inline
def _store_xi(
    c: Constants, net: TwoOptNet, d: Floats, ring: Ring, i: int, first: int, end: int
) -> None:
    """Apply eq. 7 to columns `first` to `end` − 1, which all saw the same tour."""
    for j in range(first, end):
        if j != i:
            saving = gain(d, ring, ring.way[0], i, j)
            net.xi[i, j] = next_xi(c, net, np.uint64(i), np.uint64(j), saving)


@inline
def _wins_a_tie(
    c: Constants, net: TwoOptNet, d: Floats, ring: Ring, sieve: Sieve, i: np.uint64, j: np.uint64
) -> bool:
    """Return whether a dark neuron may light, by the sieve's first test in double precision.

    In exact arithmetic every neuron that lights passes it. Where ε is below the rounding error of z
    it settles ties, so stored trials depend on the order of its operations.
    """
    way = np.uint64(ring.way[0])
    level = c.silent - c.h * (ring.edge[way, i] - sieve.nearest[ring.link[way, i]])
    if c.random:
        level -= c.alpha * Z_LIMIT + c.CR
    bound = c.h * (ring.edge[way, j] - d[i, j]) + net.zeta[net.slot[i, j]]
    if c.k_s != 0.0:
        bound += c.k_s * net.xi[i, j]
    return bound > level


@hot
def _keep_if_best(best: BestSoFar, ring: Ring, t: int) -> None:
    length = ring_length(ring)
    if t == 0 or shortens(best.length[0], length):
        copy_tour(ring.order, best.tour)
        best.length[0] = length
        best.iteration[0] = t
        improved(best.monitor, t, length)


def new_sieve(d: Floats, ring: Ring) -> Sieve:
    """Return a sieve for a net whose neurons are all dark. The diagonal of `d` is infinite."""
    width = ring.edge_above.shape[1]
    d_below = aligned_singles(len(d), width)
    d_below.fill(np.inf)
    _fill_in(d, d_below)
    return Sieve(
        d_below=d_below,
        nearest=d.min(axis=1),
        nearest_below=d_below.min(axis=1),
        words=np.zeros(width // BLOCK + 1, dtype=np.int64),
    )


@hot
def _fill_in(d: Floats, d_below: Singles) -> None:
    for i in range(len(d)):
        for j in range(len(d)):
            if j != i:
                d_below[i, j] = below(d[i, j])


@inline
def watch(sieve: Sieve, d: Floats, i: np.uint64, j: np.uint64, watched: bool) -> None:
    """Set whether neuron (i, j) passes the sieve whatever its gain, as a lit neuron must.

    An `if` here would be a jump that the processor cannot predict.
    """
    sieve.d_below[i, j] = below(d[i, j]) - _DISCOUNTS[np.uint64(watched)]


@inline
def first_test(
    sieve: Sieve, ring: Ring, i: np.uint64, first: int, least: float
) -> tuple[RowBounds, SieveCursor]:
    """Mark in `words` the neurons of row i, from column `first` on, that may gain `least`.

    The bounds are views with no reference counts, so only `hot` and `inline` code may call this.
    """
    way = np.uint64(ring.way[0])
    following = ring.link[way]
    edge = ring.edge_above[way]
    from_i = sieve.d_below[i]
    level = below(least) - edge[i]
    level = level if level > _LOWEST_LEVEL else _LOWEST_LEVEL
    block_level = level + sieve.nearest_below[following[i]]
    first_block = first // BLOCK
    for block in range(first_block, len(from_i) // BLOCK):
        sieve.words[np.uint64(block)] = compare_64(edge, from_i, block * BLOCK, block_level)
    word = sieve.words[np.uint64(first_block)] & (-1 << (first % BLOCK))
    bounds = RowBounds(following, edge, from_i, sieve.d_below[following[i]], level)
    return bounds, SieveCursor(first_block, word)


@inline
def second_test(sieve: Sieve, row: RowBounds, place: SieveCursor) -> tuple[int, SieveCursor]:
    """Return the next marked column that passes the second test, or −1, and the new cursor."""
    block, word = place
    while True:
        while word != 0:
            column = block * BLOCK + trailing_zeros(word)
            word &= word - 1  # clears that bit
            j = np.uint64(column)
            if row.edge[j] - row.from_i[j] - row.level >= row.from_a[row.following[j]]:
                return column, SieveCursor(block, word)
        block += 1
        if block * BLOCK >= len(row.following):
            return -1, SieveCursor(block, word)
        word = sieve.words[np.uint64(block)]
