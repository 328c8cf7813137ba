"""Put the verdicts on ladders of controls into sheets and records. `verdict.py` has the words."""

import math
from collections.abc import Sequence

from chaostsp.analysis.causes import Exponent, LadderResult, RungResult
from chaostsp.analysis.statistics import Estimate
from chaostsp.reporting.formats.records import Records, Value
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import (
    in_prose,
    length_difference,
    length_interval,
    share_text,
)
from chaostsp.reporting.run.verdict import NO_TOUR_PENALTY, cause_sentence, exponent_text

_COLUMNS = (
    *("arm", "cause", "lyapunov", "sentence", "chaos_helps", "instances", "margin", "confidence"),
    *("rung", "rung_lyapunov", "mark", "difference", "difference_low", "difference_high"),
    *("difference_p", "median", "wins", "ties", "losses"),
    *("reason", "lyapunov_low", "lyapunov_high", "lyapunov_error", "median_of_trials"),
    *("no_tour_rate", "rung_no_tour_rate"),
    *("valid_difference", "valid_difference_low", "valid_difference_high"),
)
_SETTINGS = {True: "its own", False: "untuned", None: "unknown"}
_UNKNOWN = "–"


def overview_sheet(name: str, results: Sequence[LadderResult]) -> Sheet:
    """Return a row for each arm, with its answer and its cause."""
    rows = [
        [
            result.arm,
            _exponent_cell(result.exponent),
            length_difference(result.rungs[0].effect.value),
            result.answer,
            result.cause,
        ]
        for result in results
    ]
    header = ["arm", "Lyapunov\nexponent", "against plain\nrandomness", "is the chaos\nneeded?"]
    notes = ["A positive Lyapunov exponent means chaos: nearby orbits move apart."]
    if any(result.has_penalties for result in results):
        for row, result in zip(rows, results, strict=True):
            rates = (share_text(found.no_tour_rate) for found in (result, result.rungs[0]))
            row[2] += "\nno tour: {}\nagainst {}".format(*rates)
        notes.append(f"The differences are of mean gaps. {NO_TOUR_PENALTY}")
    return Sheet(f"{name}: is it the chaos?", [*header, "cause of\nthe gain"], rows, tuple(notes))


def ladder_sheets(results: Sequence[LadderResult]) -> list[Sheet]:
    """Return one or two sheets for each arm, with a row for each control. The last has notes."""
    sheets = []
    for result in results:
        if result.uses_no_map:
            continue
        sheets.append(_comparisons_sheet(result))
        if result.has_penalties:
            sheets.append(_valid_tours_sheet(result))
        if result.has_dynamics and not result.group.is_imported:
            sheets.append(_exponents_sheet(result))
    return [*sheets[:-1], *(sheet._replace(notes=_ladder_notes(results)) for sheet in sheets[-1:])]


def _comparisons_sheet(result: LadderResult) -> Sheet:
    title = f"{result.arm} against its controls"
    if result.exponent.motion and not result.has_dynamics:
        title += f" (its λ is {exponent_text(result.exponent)})"
    if not result.equal_work:
        title += ", which may have done more or less work"
    measure = "the arm's tours are"
    if result.has_penalties:
        measure = "with the penalty for no\ntour, the arm's tours are"
    rows = [
        [
            rung.name,
            _difference_cell(rung.effect),
            length_difference(result.median_difference(rung)),
            f"{rung.wins}/{rung.ties}/{rung.losses}",
            rung.mark,
        ]
        for rung in result.rungs
    ]
    return Sheet(
        title, ["control", f"{measure}\n(interval)", "median", "won/tied\n/lost", "mark"], rows
    )


def _valid_tours_sheet(result: LadderResult) -> Sheet:
    """Show how often each arm finds no tour, apart from the length of the tours that it finds."""
    rows = [["the arm", share_text(result.no_tour_rate), ""]]
    rows += [
        [rung.name, share_text(rung.no_tour_rate), _difference_cell(rung.valid_effect)]
        for rung in result.rungs
    ]
    header = ["", "trials without\na tour", "the arm's valid tours are\n(interval)"]
    return Sheet(f"{result.arm}: valid tours alone", header, rows)


def _exponents_sheet(result: LadderResult) -> Sheet:
    """Show which of a net and its controls are chaotic, and which controls are tuned."""

    def cells(exponent: Exponent) -> list[str]:
        if exponent.motion is None:
            return [_UNKNOWN] * 4
        median, low, high, error = (f"{value:z.3f}" for value in exponent[:4])
        return [median, f"{low} to {high}", error if exponent.error else _UNKNOWN, exponent.motion]

    def row(rung: RungResult) -> list[str]:
        return [rung.name, *cells(rung.exponent), _SETTINGS[rung.is_tuned]]

    rows = [["the arm", *cells(result.exponent), ""], *map(row, result.rungs)]
    header = ["", "median λ", "range of λ", "error", "motion", "settings"]
    return Sheet(f"{result.arm}: what is chaotic", header, rows)


def _exponent_cell(exponent: Exponent) -> str:
    return exponent_text(exponent).replace(" (", "\n(") if exponent.motion else _UNKNOWN


def _difference_cell(effect: Estimate) -> str:
    if math.isnan(effect.value):
        return _UNKNOWN
    interval = length_interval(effect.low, effect.high)
    return length_difference(effect.value) + (f"\n({interval})" if interval else "")


def _ladder_notes(results: Sequence[LadderResult]) -> tuple[str, ...]:
    used = {rung.name: rung.control for result in results for rung in result.rungs}
    controls = "; ".join(f"{name} is {control.definition}" for name, control in used.items())
    margins = in_prose([f"{margin:g}%" for margin in sorted({result.margin for result in results})])
    tests = {"instances": "a sign-flip test over instances", "trials": "Welch's test over trials"}
    made = in_prose([tests[sample] for sample in dict.fromkeys(r.sample for r in results)])
    return (
        f"Controls: {controls}. λ is the largest Lyapunov exponent, which is positive beyond its "
        "error for chaos. Won, tied and lost count instances. The arm is matched by a control "
        f"if a lead of {margins} or more is ruled out.",
        "Differences are means, in per cent of the optimum or of the best length found. Under each "
        f"is its {100 * results[0].confidence:.4g}% interval, from {made}. That level is "
        "Bonferroni's correction for a 5% chance of any wrong answer. The chance is greater if an "
        "arm has bad trials so rarely that this run missed them.",
    )


def cause_records(results: Sequence[LadderResult]) -> Records:
    """Return a row for each arm, with its comparison against the rung that decides the answer."""
    rows: list[list[Value]] = []
    for result in results:
        rung = result.deciding_rung
        exponent = result.exponent
        rows.append(
            [
                *(result.arm, result.cause, exponent.median, cause_sentence(result)),
                *(result.answer, len(result.instances), result.margin, result.confidence),
                *(rung.name, rung.exponent.median, rung.mark, *rung.effect, rung.p, rung.median),
                *(rung.wins, rung.ties, rung.losses),
                *(result.reason.value, exponent.low, exponent.high, exponent.error),
                *(rung.median_of_trials, result.no_tour_rate, rung.no_tour_rate),
                *rung.valid_effect,
            ]
        )
    return Records(_COLUMNS, rows)
