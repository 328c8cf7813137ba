"""The study's results as typed records, and as the CSV files in which they are published."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple, TypeVar

from chaostsp.reporting.formats.records import Records, read_rows

CHAOS = "chaos"
"""The `rung` of the chaotic arm itself."""
MARKS = {"better": "shorter", "worse": "longer"}
"""The CSV files say `better` and `worse` where readers see `shorter` and `longer`."""

R = TypeVar("R", bound="ArmResult | MarginAnswer | FirstTrial")


@dataclass(frozen=True)
class ArmResult:
    """A chaotic arm or one of its controls. Gaps and differences are in per cent of the optimum.

    Where no optimum is known, the shortest tour of the run takes its place.
    """

    arm: str
    """The chaotic arm, which is named in its controls' rows too."""
    rung: str
    algorithm: str
    source: str
    instances: int
    fewest_cities: int
    most_cities: int
    trials: int
    """The number of trials on each instance."""
    gap: float
    """The mean gap over the instances. A trial with no tour counts as at least 100%."""
    lyapunov_low: float
    """The least exponent that was measured. It is NaN for random numbers, which have none."""
    lyapunov_high: float
    margin: float
    effect: float = math.nan
    """For a control: the mean of the chaotic arm's gap minus the control's."""
    low: float = math.nan
    high: float = math.nan
    p: float = math.nan
    wins: float = math.nan
    """For a control: the number of instances on which the chaotic arm has the shorter mean."""
    outcome: str = ""
    """For a control: `better`, `worse`, `matched` or `undecided`, said of the chaotic arm."""
    cause: str = ""
    """For the chaotic arm: the cause of its gain, as `compare --causes` gives it."""
    sentence: str = ""
    answer: str = ""
    """For the chaotic arm: `yes`, `no` or `undecided`, in reply to "is the chaos needed?"."""
    deciding_rung: str = ""
    """For the chaotic arm: the control on which the answer rests."""
    lyapunov: float = math.nan
    """The median of the exponents that were measured."""
    median: float = math.nan
    """For a control: the median of the differences whose mean is `effect`."""
    losses: float = math.nan
    role: str = ""
    """In the league: where the map's numbers go."""
    epsilon: float = math.nan
    """In the sweep of ε: the width of the sigmoid."""
    reason: str = ""
    """For the chaotic arm: the `Reason` for its answer."""
    why: str = ""
    """For the chaotic arm: that reason as a sentence."""
    without_chaos: str = ""
    """For the chaotic arm: a sentence on what happens at these settings if it loses its chaos."""
    motion: str = ""
    """What the exponents show: `chaotic`, `regular` or `unclear`. Random numbers have none."""
    no_tour_rate: float = 0.0
    """The per cent of trials that have no tour."""
    valid_effect: float = math.nan
    """For a control: `effect` on the trials that have a tour."""
    valid_low: float = math.nan
    valid_high: float = math.nan

    @property
    def mark(self) -> str:
        """The outcome as readers see it: `shorter`, `longer`, `matched` or `undecided`."""
        return MARKS.get(self.outcome, self.outcome)


@dataclass(frozen=True)
class MarginAnswer:
    """The answer that an arm would get under another margin."""

    arm: str
    margin: float
    answer: str


@dataclass(frozen=True)
class FirstTrial:
    """The first trial of an arm on its first instance, which `chaostsp check` repeats."""

    config: str
    arm: str
    instance: str
    length: float


class Ladder(NamedTuple):
    """A chaotic arm and its controls."""

    chaos: ArmResult
    controls: list[ArmResult]
    """The first is plain randomness, and the last is the most like the chaotic arm."""

    @property
    def variant(self) -> str:
        """What the arm's label says after the method's name. It is empty for the method itself."""
        return self.chaos.arm.removeprefix(self.chaos.algorithm).strip()

    @property
    def deciding_control(self) -> ArmResult:
        return self.control(self.chaos.deciding_rung)

    @property
    def has_penalties(self) -> bool:
        """Whether some trial of the arm or of a control has no tour."""
        return any(row.no_tour_rate for row in (self.chaos, *self.controls))

    def control(self, rung: str) -> ArmResult:
        return next(control for control in self.controls if control.rung == rung)


def to_csv(records: Sequence[R], digits: int = 5) -> str:
    """Write one row for each record, with so few digits that every machine writes the same."""
    columns = [field.name for field in fields(records[0])]
    return Records(columns, map(astuple, records)).to_csv(digits=digits)


def from_csv(kind: type[R], text: str) -> list[R]:
    """Read the records that `to_csv` wrote."""
    types: dict[str, Any] = {field.name: field.type for field in fields(kind)}

    def value(name: str, cell: str) -> Any:
        return math.nan if types[name] is float and not cell else types[name](cell)

    rows = read_rows(text)
    return [kind(**{name: value(name, row[name]) for name in types}) for row in rows]


def ladders_to_csv(ladders: Sequence[Ladder]) -> str:
    """Write each chaotic arm's row, followed by the rows of its controls."""
    return to_csv([row for ladder in ladders for row in (ladder.chaos, *ladder.controls)])


def ladders_from_csv(text: str) -> list[Ladder]:
    """Read the ladders that `ladders_to_csv` wrote."""
    by_arm = itertools.groupby(from_csv(ArmResult, text), key=lambda row: row.arm)
    return [Ladder(next(rows), list(rows)) for _, rows in by_arm]
