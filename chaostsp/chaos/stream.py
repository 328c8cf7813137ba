"""A stream of numbers in [0, 1) that kernels draw from, whatever its source."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from chaostsp.chaos.maps import delayed_logistic, logistic, lozi
from chaostsp.chaos.rng import Rng, uniform
from chaostsp.core.arrays import Floats, Ints
from chaostsp.core.jit import hot, inline

UNIFORM, LOGISTIC, LOZI, DELAYED_LOGISTIC = range(4)

CYCLE_WINDOW = 256
"""An orbit that returns to a state within this many steps has collapsed."""
_DRAWS_PER_RESTART = 1_000_000
_OVERSHOOT = 0.01
_JUST_BELOW_ONE = 1.0 - 2.0**-53
_DIVERGED = (
    "the map diverged: its first coordinate left its span, which is 0 to 1 unless "
    "@chaostsp.chaotic_map(start=..., span=...) declares another"
)
_COLLAPSED = "the map collapsed: its orbits fall on a fixed point or a short cycle"


class MapError(ArithmeticError):
    """An orbit diverged or collapsed."""


class Stream(NamedTuple):
    """Independent orbits of one map. `sources.open_stream` makes one."""

    step: int
    """One of the built-in codes above, or the address of a user's compiled map."""
    rng: Rng
    state: Floats
    """Orbit × coordinate."""
    checkpoint: Floats
    """Each orbit's state at the start of its current cycle window."""
    draws: Ints
    restarts: Ints
    start: tuple[float, float]
    span: tuple[float, float]
    transient: int


@inline
def draw(stream: Stream) -> float:
    """The next number in [0, 1)."""
    return draw_from(stream, 0)


@inline
def draw_below(stream: Stream, count: int) -> int:
    """The next integer in [0, count). A map may never reach some, so never loop until one comes."""
    return int(draw(stream) * count)


@inline
def draw_from(stream: Stream, orbit: int) -> float:
    """The next number in [0, 1) from one of the stream's orbits."""
    return uniform(stream.rng) if stream.step == UNIFORM else _read_orbit(stream, orbit)


@hot
def start_orbit(stream: Stream, orbit: int) -> None:
    """Put an orbit at a random start, and let it settle."""
    low, high = stream.start
    for k in range(stream.state.shape[1]):
        stream.state[orbit, k] = low + (high - low) * uniform(stream.rng)
    for _ in range(stream.transient):
        _advance(stream.step, stream.state[orbit])


@hot
def _read_orbit(stream: Stream, orbit: int) -> float:
    state, checkpoint = stream.state[orbit], stream.checkpoint[orbit]
    if stream.draws[orbit] % CYCLE_WINDOW == 0:
        for k in range(len(state)):
            checkpoint[k] = state[k]
    stream.draws[orbit] += 1
    _advance(stream.step, state)
    if state[0] == checkpoint[0]:
        _restart_if_collapsed(stream, orbit)
    low, high = stream.span
    value = (state[0] - low) / (high - low)
    if not -_OVERSHOOT <= value <= 1.0 + _OVERSHOOT:
        raise MapError(_DIVERGED)
    return min(max(value, 0.0), _JUST_BELOW_ONE)


@hot
def _restart_if_collapsed(stream: Stream, orbit: int) -> None:
    """Rounding now and then drops a sound orbit on a fixed point. More often, the map is bad."""
    for k in range(stream.state.shape[1]):
        if stream.state[orbit, k] != stream.checkpoint[orbit, k]:
            return
    stream.restarts[orbit] += 1
    if stream.restarts[orbit] > 2 + stream.draws[orbit] // _DRAWS_PER_RESTART:
        raise MapError(_COLLAPSED)
    start_orbit(stream, orbit)


@inline
def _advance(step: int, state: Floats) -> None:
    if step == LOGISTIC:
        state[0] = logistic(state[0])
    elif step == LOZI:
        state[0], state[1] = lozi(state[0], state[1])
    elif step == DELAYED_LOGISTIC:
        state[0], state[1] = delayed_logistic(state[0], state[1])
    else:
        _call(step, state.ctypes.data)


@intrinsic
def _call(typing_context: Any, address: Any, data: Any = None) -> Any:
    """Call `void f(double *)` by address, so that a new map recompiles no solver."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = ir.DoubleType().as_pointer()
        function = ir.FunctionType(ir.VoidType(), [pointer]).as_pointer()
        builder.call(builder.inttoptr(args[0], function), [builder.inttoptr(args[1], pointer)])
        return context.get_dummy_value()

    return types.void(address, data), generate
