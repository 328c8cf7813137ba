"""Is it the chaos? This is the one rule that judges an arm by its ladder of controls.

A ladder is a series of controls, called rungs, which runs from plain randomness up to the control
that is most like the arm. `ladders.py` compares the arm with each rung, and gives each comparison a
`Mark`. From those marks and the measured Lyapunov exponents, this module finds two things.

The first is whether the chaos is needed, with a `Reason`. The two answers are not equally easy:

- One control without chaos that keeps up with the arm settles a `no`. A better control could only
  confirm it.
- A `yes` is always open to a control that nobody has tried. So it needs controls with settings of
  their own, and a lead over each that exceeds the margin in the mean, in the median, and on valid
  tours alone. The arm must be measured to be chaotic, and the highest rung not to be.
- Failing to find a difference proves nothing, and leaves the question undecided.

The second is the cause of the arm's gain over plain randomness, if it has one:

- The gain is due to the lowest rung without chaos that also has it.
- An arm that beats all of its surrogates shows that its determinism matters. That is all that
  surrogates can show, since a deterministic map need not be chaotic.
- The cause is `chaos` exactly if the answer is `yes`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property
from typing import Literal, NamedTuple

from chaostsp.analysis.contrast import SamplingUnit
from chaostsp.analysis.groups import Group
from chaostsp.analysis.statistics import Estimate
from chaostsp.chaos.controls import CONTROLS, Control
from chaostsp.chaos.exponent import Motion

Mark = Literal["shorter", "longer", "matched", "undecided"]
"""The arm's tours are `shorter` or `longer` than a rung's if the interval excludes zero. Otherwise
the arm is `matched` by the rung if the interval rules out a lead as large as the margin."""
Answer = Literal["yes", "no", "undecided"]
"""The reply to "is the chaos needed?". A `no` holds to within the margin."""


class Reason(StrEnum):
    """Why an arm gets its answer. If several reasons apply, the first of them is given."""

    MAP_UNUSED = auto()
    WORK_UNKNOWN = auto()
    UNEQUAL_WORK = auto()
    NOT_CHAOTIC = auto()
    CONTROL_IS_BETTER = auto()
    CONTROL_MATCHES = auto()
    NO_TOURS = auto()
    LEAD_NOT_SHOWN = auto()
    ONLY_A_MAP = auto()
    CONTROL_MISSING = auto()
    EXPONENT_UNKNOWN = auto()
    CHAOS_UNCLEAR = auto()
    CONTROL_MAY_BE_CHAOTIC = auto()
    CONTROLS_UNTUNED = auto()
    LEAD_WITHIN_MARGIN = auto()
    NOT_IN_THE_MEDIAN = auto()
    NOT_ON_VALID_TOURS = auto()
    BEATS_EVERY_CONTROL = auto()

    @property
    def answer(self) -> Answer:
        if self is Reason.BEATS_EVERY_CONTROL:
            return "yes"
        if self in (Reason.NOT_CHAOTIC, Reason.CONTROL_IS_BETTER, Reason.CONTROL_MATCHES):
            return "no"
        return "undecided"

    @property
    def withholds_verdict(self) -> bool:
        """Whether the comparisons themselves mean nothing, so that none of them is reported."""
        return self in (
            Reason.MAP_UNUSED,
            Reason.WORK_UNKNOWN,
            Reason.UNEQUAL_WORK,
            Reason.NO_TOURS,
        )


class Exponent(NamedTuple):
    """The median, least and greatest of an arm's Lyapunov exponents on its instances."""

    median: float = math.nan
    low: float = math.nan
    high: float = math.nan
    error: float = math.nan
    """The largest error of any of them."""
    motion: Motion | None = None
    """It is None if nothing was measured, and `unclear` if the instances disagree."""

    @property
    def may_be_chaotic(self) -> bool:
        """Whether a measurement shows chaos or leaves it open. Random numbers have no exponent."""
        return self.motion in ("chaotic", "unclear")


@dataclass(frozen=True)
class RungResult:
    """An arm compared with one rung of its ladder. Differences are in per cent of length."""

    name: str
    """The rung's name, such as `uniform` or `twin`."""
    arm: str
    """The rung's `Group.arm`."""
    exponent: Exponent
    is_tuned: bool | None
    """Whether the config gave the rung settings of its own, or None if that is unknown."""
    mean_gap: float
    no_tour_rate: float
    """The per cent of the rung's trials that have no tour."""
    effect: Estimate
    """The mean of the arm's gap minus the rung's, with its corrected interval."""
    valid_effect: Estimate
    """The same for the trials that have a tour, without the penalty for those that have none."""
    median: float
    median_of_trials: float
    wins: int
    """The number of instances on which the arm has the shorter mean."""
    ties: int
    losses: int
    p: float
    """The corrected p. It is below 5% exactly if the mark is `shorter` or `longer`."""
    mark: Mark
    greatest_lead: float
    """The upper confidence limit of the arm's lead, or NaN if the trials are too few for one."""
    beats_plain: bool
    """Whether this rung is itself shown to beat plain randomness."""
    work: float
    """The rung's evaluations as a multiple of the arm's, or NaN if they were not counted."""
    needed: float
    """About how many instances, or trials on each, would decide an undecided mark, or else NaN."""

    @property
    def control(self) -> Control:
        return CONTROLS[self.name]

    @property
    def keeps_up(self) -> bool:
        """Whether this is a control without chaos that is shown to do about as well, or better."""
        return self.mark in ("matched", "longer") and not self.exponent.may_be_chaotic


class Verdict(NamedTuple):
    """The reason for an arm's answer, and the rung on which that reason rests."""

    reason: Reason
    rung: RungResult


@dataclass(frozen=True)
class LadderResult:
    """The verdict on one arm, or on one of its sweep points, across its instances."""

    group: Group
    """The arm's group on its first instance, which has its label and settings."""
    instances: list[str]
    """The instances on which the arm and all of its rungs have trials."""
    exponent: Exponent
    mean_gap: float
    no_tour_rate: float
    """The per cent of the arm's trials that have no tour."""
    has_optima: bool
    """Whether every gap is measured from a known optimum."""
    rungs: list[RungResult]
    """The first is plain randomness, and the last is the most like the arm."""
    missing_rung: str | None
    """The name of a rung that today's ladder has, and this run lacks."""
    equal_work: bool
    """If the arm and its rungs are not known to have done equal work, the verdict is withheld."""
    margin: float
    sample: SamplingUnit
    confidence: float
    """The level of the intervals, such as 0.95."""
    has_tours: bool = True
    """Whether the arm or plain randomness found any tour. If not, there is nothing to compare."""
    uses_no_map: bool = False
    """Whether the arm is a user's method that drew no number from the maps that it was given."""
    doubts: Sequence[str] = ()
    """What watching has shown to be wrong with the trials of the arm or of its rungs."""

    @property
    def arm(self) -> str:
        return self.group.arm

    @property
    def has_dynamics(self) -> bool:
        """Whether the arm's chaos is in its own equations, and not in a map that it draws from."""
        return self.rungs[0].control.ladder == "dynamics"

    @property
    def has_penalties(self) -> bool:
        """Whether some trial has no tour, so that the differences are not only of length."""
        return self.no_tour_rate > 0 or any(rung.no_tour_rate > 0 for rung in self.rungs)

    @cached_property
    def verdict(self) -> Verdict:
        return next(self._obstacles(), Verdict(Reason.BEATS_EVERY_CONTROL, self._nearest_rung))

    @property
    def reason(self) -> Reason:
        return self.verdict.reason

    @property
    def answer(self) -> Answer:
        """Whether the chaos is needed."""
        return self.reason.answer

    @property
    def deciding_rung(self) -> RungResult:
        return self.verdict.rung

    def _obstacles(self) -> Iterator[Verdict]:
        """Yield everything that stands in the way of a yes, in the order of `Reason`."""
        nearest = self._nearest_rung
        if self.uses_no_map:
            yield Verdict(Reason.MAP_UNUSED, nearest)
        if not self.equal_work:
            if not all(rung.work > 0 for rung in self.rungs):
                yield Verdict(Reason.WORK_UNKNOWN, nearest)
            furthest = max(self.rungs, key=lambda rung: abs(math.log(rung.work)))
            yield Verdict(Reason.UNEQUAL_WORK, furthest)
        if self.exponent.motion == "regular":
            yield Verdict(Reason.NOT_CHAOTIC, nearest)
        if nearest.keeps_up:
            is_better = nearest.mark == "longer"
            yield Verdict(
                Reason.CONTROL_IS_BETTER if is_better else Reason.CONTROL_MATCHES, nearest
            )
        if not self.has_tours:
            yield Verdict(Reason.NO_TOURS, nearest)
        if nearest.mark == "undecided":
            yield Verdict(Reason.LEAD_NOT_SHOWN, nearest)
        yield from self._limits_of_the_controls()
        yield from self._limits_of_the_lead()

    def _limits_of_the_controls(self) -> Iterator[Verdict]:
        """Yield the reasons why beating these controls would not show that the chaos is needed."""
        nearest = self._nearest_rung
        highest = self.rungs[-1]
        if not self.has_dynamics:
            yield Verdict(Reason.ONLY_A_MAP, nearest)
        if self.missing_rung:
            yield Verdict(Reason.CONTROL_MISSING, nearest)
        if None in (self.exponent.motion, highest.exponent.motion):
            yield Verdict(Reason.EXPONENT_UNKNOWN, nearest)
        if self.exponent.motion == "unclear":
            yield Verdict(Reason.CHAOS_UNCLEAR, nearest)
        for rung in self.rungs:
            if rung.exponent.may_be_chaotic and (rung is highest or rung.mark != "shorter"):
                yield Verdict(Reason.CONTROL_MAY_BE_CHAOTIC, rung)
        if not all(rung.is_tuned for rung in self.rungs):
            yield Verdict(Reason.CONTROLS_UNTUNED, nearest)

    def _limits_of_the_lead(self) -> Iterator[Verdict]:
        """Yield each way of measuring in which the lead over a rung does not exceed the margin."""
        nearest_first = sorted(self.rungs, key=lambda rung: -rung.effect.value)
        for rung in nearest_first:
            if not -rung.effect.high > self.margin:
                yield Verdict(Reason.LEAD_WITHIN_MARGIN, rung)
        for rung in nearest_first:
            if not -self.median_difference(rung) > self.margin:
                yield Verdict(Reason.NOT_IN_THE_MEDIAN, rung)
        for rung in nearest_first:
            if not -rung.valid_effect.high > self.margin:
                yield Verdict(Reason.NOT_ON_VALID_TOURS, rung)

    def median_difference(self, rung: RungResult) -> float:
        """Return the median over what the test takes to be random: instances, or else trials."""
        return rung.median if self.sample == "instances" else rung.median_of_trials

    @property
    def _nearest_rung(self) -> RungResult:
        """The lowest rung that keeps up with the arm; or else the one that comes nearest to it."""
        for rung in self.rungs:
            if rung.keeps_up:
                return rung
        controls = [rung for rung in self.rungs if not rung.exponent.may_be_chaotic] or self.rungs
        return max(controls, key=lambda rung: (rung.mark != "shorter", rung.effect.value))

    @property
    def cause(self) -> str:
        """What accounts for the arm's gain over plain randomness.

        It is a rung's `Control.cause`, or two of them joined by "or". Otherwise it is `no gain`,
        `determinism`, `chaos`, `unexplained` for a gain of unknown cause, or `undecided` if there
        may be no gain.
        """
        plain = self.rungs[0]
        if self.reason.withholds_verdict or plain.mark == "undecided":
            return "undecided"
        if plain.mark != "shorter":
            return "no gain"
        if self.answer == "yes":
            return "chaos"
        if self.beats_every_rung and self.rungs[-1].name == "iaaft":
            return "determinism"
        return " or ".join(rung.control.cause for rung in self.explaining_rungs) or "unexplained"

    @property
    def explaining_rungs(self) -> list[RungResult]:
        """The lowest rung that is shown to have all or most of the arm's gain, if there is one.

        The rung below it comes first in the list, if the trials leave open that it has it too.
        """
        half_the_gain = -self.rungs[0].effect.high / 2
        gaining = [r for r in self.rungs if r.beats_plain and not r.exponent.may_be_chaotic]
        found = [
            rung
            for rung in gaining
            if rung.keeps_up or (rung.mark == "undecided" and rung.greatest_lead < half_the_gain)
        ]
        # The arm may be ahead of a rung by an amount that is real, but too small to matter.
        found += [rung for rung in gaining if rung.greatest_lead < min(half_the_gain, self.margin)]
        if not found:
            return []
        below = self.rung_below(found[0])
        return [found[0]] if below.mark == "shorter" else [below, found[0]]

    def rung_below(self, rung: RungResult) -> RungResult:
        return self.rungs[self.rungs.index(rung) - 1]

    @property
    def beats_every_rung(self) -> bool:
        """Whether the arm's tours are significantly shorter than those of each rung."""
        return all(rung.mark == "shorter" for rung in self.rungs)
