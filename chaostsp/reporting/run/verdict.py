"""Put the verdict on a ladder of controls into sentences.

A verdict answers two questions. It first says what the trials show at these settings, which no
later experiment can overturn. Then it says whether the chaos is needed, and why. Nothing is decided
here: `analysis/causes.py` has the rule.
"""

import math
from collections import Counter
from collections.abc import Sequence

from chaostsp.analysis.causes import Exponent, LadderResult, Reason, RungResult
from chaostsp.analysis.ladders import WORK_TOLERANCE
from chaostsp.analysis.statistics import Estimate
from chaostsp.chaos.controls import CONTROLS
from chaostsp.reporting.formats.wording import (
    in_prose,
    length_difference,
    named,
    rounded_up,
    share_text,
    unsigned,
)
from chaostsp.reporting.run.across_instances import gap_unit

NOT_RENUMBERED = (
    "The cities were not renumbered, so their order in the file may favour an arm: "
    "set `renumber: true` to rule that out."
)
NO_TOUR_PENALTY = "A mean gap counts a trial without a tour as 100% or more."
BUDGETS_UNKNOWN = (
    "The results do not show whether the arms had equal budgets, so a lead may come from more work."
)

REASONS = {
    Reason.MAP_UNUSED: "It drew no number from its map.",
    Reason.WORK_UNKNOWN: "It is not known whether its controls did as much work in their budget, "
    "since some numbers take longer to make than others.",
    Reason.UNEQUAL_WORK: "Its controls did not do the same work in their budget: the control "
    "`{rung}` made {work:.0%} as many evaluations.",
    Reason.NOT_CHAOTIC: "It is not chaotic at all: its Lyapunov exponent is {exponent}.",
    Reason.NO_TOURS: "It found no tour.",
    Reason.CONTROL_IS_BETTER: "It does better with {control}.",
    Reason.CONTROL_MATCHES: "A lead of {margin:g}% or more over {control} is ruled out.",
    Reason.LEAD_NOT_SHOWN: "The trials neither show a lead over {control} nor rule out one of "
    "{margin:g}%.",
    Reason.ONLY_A_MAP: "An arm that only takes numbers from a map can never get a yes, since a map "
    "can be deterministic without being chaotic.",
    Reason.CONTROL_MISSING: "This run lacks the control `{missing}`.",
    Reason.EXPONENT_UNKNOWN: "Without measured Lyapunov exponents, a lead cannot be credited to "
    "chaos.",
    Reason.CHAOS_UNCLEAR: "It is not clearly chaotic on every measured instance: its Lyapunov "
    "exponent is {exponent}.",
    Reason.CONTROL_MAY_BE_CHAOTIC: "The control `{rung}` is not shown to be free of chaos: its "
    "Lyapunov exponent is {rung_exponent}.",
    Reason.CONTROLS_UNTUNED: "It beats its controls, but they are untuned, and tuned ones may do "
    "as well.",
    Reason.LEAD_WITHIN_MARGIN: "Its lead of {difference}% over {control} is not shown to exceed "
    "the margin of {margin:g}%.",
    Reason.NOT_IN_THE_MEDIAN: "Its lead over {control} exceeds the margin of {margin:g}% only in "
    "the mean: in the median, its tours are {median}.",
    Reason.NOT_ON_VALID_TOURS: "Its lead over {control} rests on the trials without a tour: on "
    "valid tours alone, it is not shown to exceed the margin of {margin:g}%.",
    Reason.BEATS_EVERY_CONTROL: "It leads each control that was tried by more than the margin of "
    "{margin:g}%, in the mean, in the median and on valid tours alone, though a better control may "
    "exist.",
}
"""The one sentence that gives each reason. "It" is the chaotic arm."""

_ANSWERS = {
    "yes": "Against the controls that were tried, its chaos is needed.",
    "no": "Its chaos is not needed.",
    "undecided": "Whether its chaos is needed is undecided.",
}


def cause_sentence(result: LadderResult) -> str:
    """Return the verdict on one arm as a short paragraph that can stand by itself."""
    caveats = [NOT_RENUMBERED] if result.group.renumber is False else []
    did_equal_work = all(abs(rung.work - 1) <= WORK_TOLERANCE for rung in result.rungs)
    if result.group.is_imported and result.equal_work and not did_equal_work:
        caveats.append(BUDGETS_UNKNOWN)
    return " ".join([cause_finding(result), *result.doubts, *caveats])


def cause_finding(result: LadderResult, between: str = " ") -> str:
    """Return the verdict on one arm, without the caveat that a report gives once for all arms.

    `between` separates what the trials show from whether the chaos is needed.
    """
    why = [reason_sentence(result), *_remedies(result)]
    if result.reason.withholds_verdict:
        return " ".join([f"There is no verdict on the arm {named(result.arm)}.", *why])
    shown = [_scope(result), *_comparisons(result), *_cause(result)]
    return " ".join(shown) + between + " ".join([_ANSWERS[result.answer], *why])


def answer_tally(results: Sequence[LadderResult]) -> str:
    """Count the answers to "is the chaos needed?" in one sentence."""
    answers = Counter(result.answer for result in results)
    return (
        f"Of {len(results):,} arms, {answers['yes'] or 'none'} needed the chaos against the "
        f"controls that were tried, {answers['no'] or 'none'} did not need it, and the question "
        f"stays open for {answers['undecided'] or 'none'}."
    )


def reason_sentence(result: LadderResult) -> str:
    """Say why the arm gets its answer."""
    reason, rung = result.verdict
    return REASONS[reason].format(
        rung=rung.name,
        control=rung.control.noun_in(result.group.algorithm),
        missing=result.missing_rung,
        work=rung.work,
        margin=result.margin,
        difference=unsigned(rung.effect.value),
        median=length_difference(result.median_difference(rung)),
        exponent=exponent_text(result.exponent),
        rung_exponent=exponent_text(rung.exponent),
    )


def chaos_off_sentence(result: LadderResult) -> str:
    """Say what happens at these settings if the arm loses its chaos."""
    return f"At these settings, {_comparison(result, _chaos_off(result))}"


def exponent_text(exponent: Exponent) -> str:
    """Return a measured exponent with its range or its error, as in `0.350 (0.327 to 0.380)`."""
    median, low, high = (f"{value:z.3f}" for value in exponent[:3])
    if low != high:
        return f"{median} ({low} to {high})"
    return f"{median} ± {exponent.error:.3f}" if exponent.error > 0 else median


def _scope(result: LadderResult) -> str:
    start = f"The arm {named(result.arm)} was compared with its controls on"
    if len(result.instances) == 1:
        return f"{start} {result.instances[0]} alone."
    if result.sample == "trials":
        return f"{start} {len(result.instances)} instances, and what follows holds for these alone."
    return f"{start} {len(result.instances):,} instances."


def _chaos_off(result: LadderResult) -> RungResult:
    """Return the rung that only lacks the chaos. A ladder made elsewhere may stop short of it."""
    return next((rung for rung in result.rungs if rung.control.is_chaos_off), result.rungs[0])


def _comparisons(result: LadderResult) -> list[str]:
    """Return a sentence on the arm without its chaos, and on each other rung that matters."""
    relevant = [result.rungs[0], *result.explaining_rungs[-1:], result.deciding_rung]
    if result.beats_every_rung:
        relevant = result.rungs
    others = [r for r in result.rungs if r in relevant and r is not _chaos_off(result)]
    clauses = [_comparison(result, rung) for rung in others]
    sentences = [chaos_off_sentence(result), *(text[0].upper() + text[1:] for text in clauses)]
    return [*sentences, NO_TOUR_PENALTY] if result.has_penalties else sentences


def _comparison(result: LadderResult, rung: RungResult) -> str:
    """Say what turning the arm into one rung does to its tours, starting with a small letter."""
    change = rung.control.change + (" and giving it other settings" if rung.is_tuned else "")
    unit = gap_unit(max(result.mean_gap, rung.mean_gap), result.has_optima)
    if not result.no_tour_rate and not rung.no_tour_rate:
        return f"{change} {_effect_on('its tours', rung.effect, unit)}."
    rates = (
        f"takes the share of trials without a tour from {share_text(result.no_tour_rate)} to "
        f"{share_text(rung.no_tour_rate)}"
    )
    if not math.isnan(rung.valid_effect.value):
        rates = f"{_effect_on('its valid tours', rung.valid_effect, unit)}, and {rates}"
    if abs(rung.effect.value) < 5e-7:
        return f"{change} {rates}. Its mean gap stays the same."
    direction = "rises" if rung.effect.value < 0 else "falls"
    amount = f"{unsigned(rung.effect.value)}%{unit}{_doubt(rung.effect)}"
    return f"{change} {rates}. Its mean gap {direction} by {amount}."


def _effect_on(tours: str, effect: Estimate, unit: str) -> str:
    """Return words such as "makes its tours 3.30% longer", given the arm's gap minus the rung's."""
    amount, direction = length_difference(-effect.value).split()
    if direction not in ("shorter", "longer"):
        return f"leaves {tours} as long as they are"
    size = f"{direction} by {amount}{unit}" if unit else f"{amount} {direction}"
    return f"makes {tours} {size}{_doubt(effect)}"


def _doubt(effect: Estimate) -> str:
    return "" if effect.high < 0 or effect.low > 0 else ", which may be chance"


def _cause(result: LadderResult) -> list[str]:
    """Say what the arm's gain over plain randomness comes from, if a rung shows that."""
    if result.cause == "determinism":
        return ["So the determinism of the map matters."]
    if result.rungs[0].mark != "shorter" or result.cause in ("chaos", "unexplained"):
        return []
    explaining = result.explaining_rungs[-1]
    gain = "Its gain" if explaining.keeps_up else "Most of its gain"
    causes = " or ".join(rung.control.cause_in_words for rung in result.explaining_rungs)
    sentence = f"{gain} over {result.rungs[0].control.noun} comes from {causes}"
    below = result.rung_below(explaining)
    if below.beats_plain and below.mark == "shorter":
        share = max(0.0, 1 - below.effect.value / result.rungs[0].effect.value)
        sentence += (
            f", on top of {below.control.cause_in_words}, which gives about {share:.0%} of it"
        )
    return [f"{sentence}."]


def _remedies(result: LadderResult) -> list[str]:
    """Say what would settle an undecided question."""
    reason, rung = result.verdict
    is_imported = result.group.is_imported
    if reason in (Reason.WORK_UNKNOWN, Reason.UNEQUAL_WORK):
        if is_imported:
            return ["Give every arm the same number of evaluations, and run them again."]
        return ["Set `max_evaluations` in place of `seconds`, or set no budget, and run it again."]
    if result.answer != "undecided" or reason.withholds_verdict:
        return []
    sentences = []
    if reason is Reason.LEAD_NOT_SHOWN:
        unit = "instances" if result.sample == "instances" else "trials on each instance"
        sentences.append(f"About {rounded_up(rung.needed)} {unit} would show one or the other.")
    if is_imported or not result.has_dynamics:
        return sentences
    if result.missing_rung:
        missing = CONTROLS[result.missing_rung].noun
        sentences.append(f"Run its config again to add {missing} to its controls.")
    elif result.group.untuned is None:
        sentences.append(
            "The version that made this run did not record whether its controls were tuned, so "
            "they count as untuned. Run its config again to record that: the trials are reused."
        )
    elif untuned := [f"`{name}`" for name in result.group.untuned]:
        sentences.append(
            f"A yes needs tuned controls, and the config leaves {in_prose(untuned)} untuned. To "
            "tune them, give the arm ranges under `tune:`, run `chaostsp tune CONFIG --write "
            "tuned.yaml`, and compare tuned.yaml."
        )
    return sentences
