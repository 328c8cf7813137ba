"""The study's tables: the answers, the comparisons behind them, other margins, and the league."""

import math
from collections.abc import Sequence

from chaostsp.chaos.controls import CONTROLS
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import share_text, signed
from chaostsp.study.results import ArmResult, Ladder, MarginAnswer
from chaostsp.study.words import control_name, league_place, league_sentence, short_answer

_ANSWERS_LEAD = (
    "Each chaotic method is compared with controls: the same method with something else in place "
    "of the chaos. The margin is the least gain that we chose to care about, before the trials "
    "ran. No means that a control does better, or that a lead over a control as large as the "
    "margin is ruled out. Yes means that the method leads each of its tuned controls by more than "
    "the margin, in the mean, in the median and on valid tours alone. We tightened this rule for a "
    "yes after the results were known. The rows beneath a method are its variants, or subsets of "
    "its instances."
)
AFTERWARDS_LEAD = (
    "These three comparisons were not planned. We added them after the study's results were "
    "known, and ran them once on fresh instances, to try better controls for transient_chaos."
)
_COMPARISONS_NOTES = (
    "A gap is the mean per cent by which the tours exceed the optimum, or the best tour found "
    "where no optimum is known. A trial with no tour counts as 100%, or as twice the largest gap "
    "on its instance if that is more. A difference is the chaotic "
    "arm's gap minus the control's, so a negative difference favours the chaos. The mean and the "
    "median are taken over the instances. The difference on valid tours leaves out the trials "
    "with no tour.",
    "The chaotic arm is matched if it is not shown to differ from the control, and a gain as "
    "large as the margin is ruled out. The intervals are widened so that the chance of any wrong "
    "answer is about 5% at most among the methods' main rows. The variants have such a correction "
    "of their own, and so have the subsets.",
    "λ is the largest Lyapunov exponent, and chaos has a λ above zero. It is measured on up to "
    "five instances. Random numbers have none. "
    f"Look-alike random numbers are {CONTROLS['iaaft'].definition}.",
)


def answers_sheet(title: str, ladders: Sequence[Ladder], lead: str = _ANSWERS_LEAD) -> Sheet:
    """Return a row for each method with its variants beneath, and the two answers for each."""
    rows = [
        [
            *_labels(ladder.chaos.arm, ladder.chaos.algorithm),
            ladder.chaos.without_chaos,
            short_answer(ladder),
            ladder.chaos.why,
        ]
        for ladder in ladders
    ]
    rows[0][0] = ladders[0].chaos.algorithm
    header = ["method", "variant", "what the trials show", "is the chaos needed?", "why"]
    return Sheet(title, header, rows, labels=2, lead=(lead,))


def comparisons_sheet(title: str, ladders: Sequence[Ladder]) -> Sheet:
    """Return a row for each chaotic arm, and beneath it a row for each of its controls."""
    rows = []
    for ladder in ladders:
        chaos = ladder.chaos
        rows.append([f"{chaos.arm}\n{_design(chaos)}", "the chaos", *_by_itself(chaos), *[""] * 4])
        for control in ladder.controls:
            mean = _with_interval(control.effect, control.low, control.high)
            valid = _with_interval(control.valid_effect, control.valid_low, control.valid_high)
            differences = [
                mean,
                f"{signed(control.median)}%",
                valid if ladder.has_penalties else "",
            ]
            rows.append(
                ["", control_name(control), *_by_itself(control), *differences, control.mark]
            )
    header = [
        *("method", "with", "λ (range)", "no tour", "gap", "mean difference (interval)"),
        *("median difference", "on valid tours (interval)", "the chaotic arm is"),
    ]
    return Sheet(title, header, rows, _COMPARISONS_NOTES, labels=2)


def _by_itself(row: ArmResult) -> list[str]:
    return [_exponent(row), share_text(row.no_tour_rate), f"{row.gap:.2f}%"]


def _with_interval(value: float, low: float, high: float) -> str:
    if math.isnan(low):
        return "" if math.isnan(value) else f"{signed(value)}%"
    return f"{signed(value)}% ({signed(low)} to {signed(high)})"


def margins_sheet(ladders: Sequence[Ladder], answers: Sequence[MarginAnswer]) -> Sheet:
    """Return each arm's answer under its own margin, and under margins that all arms share."""
    margins = sorted({answer.margin for answer in answers})
    found = {(answer.arm, answer.margin): answer.answer for answer in answers}
    rows = [
        [
            *_labels(chaos.arm, chaos.algorithm),
            f"{chaos.answer} at {chaos.margin:g}%",
            *(found[chaos.arm, margin] for margin in margins),
        ]
        for chaos, _ in ladders
    ]
    lead = (
        "A no rules out a gain as large as the margin, so a smaller margin can turn it into "
        "undecided. A yes needs a lead that exceeds the margin, so a larger margin can do the same "
        "to a yes."
    )
    header = ["method", "variant", "own margin", *(f"{margin:g}%" for margin in margins)]
    return Sheet("How the answers move with the margin", header, rows, labels=2, lead=(lead,))


def league_sheet(league: Sequence[Ladder]) -> Sheet:
    """Return the maps down and the roles across, with the mean difference in each cell."""
    maps, roles, controls = league_grid(league)
    rows = [[name, *map(_league_cell, row)] for name, row in zip(maps, controls, strict=True)]
    note = (
        "A cell gives the per cent by which the tours are longer (+) or shorter (-) than with "
        "ordinary random numbers. A star marks a difference that is significant after Holm's "
        f"correction over the whole table. Each cell rests on {_instances(league[0].chaos)}."
    )
    header = ["map", *(f"{method}:\n{role}" for method, role in roles)]
    lead = (league_sentence(league),)
    return Sheet("The league of maps", header, rows, (note,), lead=lead, numeric=True)


def league_grid(
    league: Sequence[Ladder],
) -> tuple[list[str], list[tuple[str, str]], list[list[ArmResult]]]:
    """Return the maps, each role with its method, and a row of comparisons for each map.

    The maps run from the least harmful to the most harmful, by their mean over the roles.
    """
    by_map: dict[str, dict[tuple[str, str], ArmResult]] = {}
    for entry in league:
        name, method, role = league_place(entry.chaos)
        by_map.setdefault(name, {})[method, role] = entry.controls[0]
    maps = sorted(by_map, key=lambda name: sum(row.effect for row in by_map[name].values()))
    roles = list(by_map[maps[0]])
    return maps, roles, [[by_map[name][role] for role in roles] for name in maps]


def _league_cell(control: ArmResult) -> str:
    return f"{control.effect:+z.1f}{'*' if control.mark in ('shorter', 'longer') else ''}"


def _labels(arm: str, method: str) -> list[str]:
    """Return the method's name for a main row, and the rest of the label for a row beneath it."""
    variant = arm.removeprefix(method).strip()
    return ["", variant] if variant else [method, ""]


def _design(row: ArmResult) -> str:
    """Describe the size of an arm's experiment, and its margin."""
    return f"{_instances(row)}\nmargin {row.margin:g}%"


def _instances(row: ArmResult) -> str:
    cities = str(row.fewest_cities)
    if row.most_cities != row.fewest_cities:
        cities += f" to {row.most_cities}"
    if row.instances == 1:
        return f"{row.trials:,} trials on {cities} cities"
    return f"{row.instances:,} instances of {cities} cities, with {row.trials:,} trials on each"


def _exponent(row: ArmResult) -> str:
    if math.isnan(row.lyapunov):
        return "none"
    median, low, high = (f"{x:+z.2f}" for x in (row.lyapunov, row.lyapunov_low, row.lyapunov_high))
    return median if low == high else f"{median} ({low} to {high})"
