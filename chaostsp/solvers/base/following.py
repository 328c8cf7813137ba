"""Follow one trial of a net step by step, and measure its Lyapunov exponent on the way.

Each net offers a `Follower`, which `follow` drives. To bound the cost, a long trial is recorded
only at every few steps, and its exponent is measured only in evenly spaced bursts of steps.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from chaostsp.core.arrays import Floats, Ints

MOST_NEURONS = 512
"""The outputs of this many neurons are recorded, from the first on."""
_MOST_ROWS = 1500
_BURST = 100
_ALIGNING = 20
"""A small difference needs these first steps of a burst to turn to where it grows fastest."""


class Follower(ABC):
    """One trial of a net, which runs only as far as it is asked to."""

    steps: int
    """The most steps that the trial can take."""
    measured_steps = 2000
    """The exponent is measured in about this many of them at most."""
    symbol = "x"
    """The letter by which the paper names the neurons' outputs."""

    @abstractmethod
    def advance(self, count: int) -> int:
        """Take this many steps, and return how many there were before the trial ended."""

    @abstractmethod
    def measure(self) -> float | None:
        """Take a step, and return the logarithm of a small difference's growth in it.

        That is NaN if a discrete event spoilt the measurement, and None if the trial has ended.
        """

    @abstractmethod
    def tour(self) -> Ints | None:
        """Return the net's answer so far, or None if that is no valid tour."""

    @abstractmethod
    def watch(self) -> Mapping[str, float]:
        """Return named numbers that describe the net's state."""

    @abstractmethod
    def outputs(self) -> Floats:
        """Return the neurons' outputs, or at least the rows that hold the first of them."""

    def sketch(self) -> Ints | None:
        """Return the path that shows the net's state best. It need not be a valid tour."""
        return self.tour()


class History(NamedTuple):
    """What `follow` has recorded. The first five fields have an entry for each recorded step."""

    steps: Ints
    lengths: Floats
    """The length of the net's answer, or NaN while it has none."""
    watched: dict[str, Floats]
    outputs: Floats
    """The outputs of the first neurons, indexed [row, neuron]."""
    sketches: list[Ints | None]
    neurons: list[str]
    """The name of each of those neurons, such as `x(2,3)`."""
    settled: int
    """The first recorded step at which the net had its final answer."""
    measured: Ints
    """The steps in which the growth of a small difference was measured."""
    growths: Floats


def follow(
    follower: Follower,
    length_of: Callable[[Ints], float],
    most_rows: int = _MOST_ROWS,
    measures: bool = True,
) -> History:
    """Run a trial to its end, and return its history."""
    stride = -(-follower.steps // most_rows) or 1
    while math.gcd(stride, 6) > 1:  # An even stride would hide a cycle of period 2.
        stride += 1
    period = max(_BURST, follower.steps * _BURST // follower.measured_steps)
    recorder = _Recorder(follower, length_of)
    growths: dict[int, float] = {}
    step = 0
    while step < follower.steps:
        if measures and step % period < _BURST:
            growth = follower.measure()
            taken = int(growth is not None)
            since_a_pause = step if period == _BURST else step % period
            if growth is not None and not math.isnan(growth) and since_a_pause >= _ALIGNING:
                growths[step + 1] = growth
        else:
            to_next_burst = period - step % period if measures else stride
            count = min(stride - step % stride, to_next_burst, follower.steps - step)
            taken = follower.advance(count)
        if not taken:
            break
        step += taken
        if step % stride == 0:
            recorder.record(step)
    recorder.record(step)
    return recorder.history(growths)


class _Recorder:
    def __init__(self, follower: Follower, length_of: Callable[[Ints], float]) -> None:
        self._follower = follower
        self._length_of = length_of
        self._rows: dict[int, tuple[float, Mapping[str, float], Floats, Any]] = {}
        self._answer: bytes | None = None
        self._length = math.nan
        self._settled = 0

    def record(self, step: int) -> None:
        follower = self._follower
        tour, sketch = follower.tour(), follower.sketch()
        if (answer := None if tour is None else tour.tobytes()) != self._answer:
            before, self._answer = self._length, answer
            self._length = math.nan if tour is None else self._length_of(tour)
            if not math.isclose(self._length, before):  # It may be the same tour, turned round.
                self._settled = step
        outputs = follower.outputs().flat[:MOST_NEURONS]
        kept = None if sketch is None else sketch.astype(np.int32)
        self._rows[step] = self._length, follower.watch(), outputs, kept

    def history(self, growths: Mapping[int, float]) -> History:
        lengths, watched, outputs, sketches = zip(*self._rows.values(), strict=True)
        names = dict.fromkeys(name for row in watched for name in row)
        shape = self._follower.outputs().shape
        places = np.transpose(np.unravel_index(np.arange(len(outputs[0])), shape)) + 1
        return History(
            steps=np.array(list(self._rows)),
            lengths=np.array(lengths),
            watched={key: np.array([row.get(key, math.nan) for row in watched]) for key in names},
            outputs=np.array(outputs),
            sketches=list(sketches),
            neurons=[f"{self._follower.symbol}({','.join(map(str, at))})" for at in places],
            settled=self._settled,
            measured=np.array(list(growths), dtype=np.int64),
            growths=np.array(list(growths.values())),
        )
