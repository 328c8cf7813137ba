"""Assemble what `compare` shows: the answer in words first, and then the tables behind it."""

import warnings
from dataclasses import replace
from typing import Literal, NamedTuple

from chaostsp.analysis.causes import LadderResult
from chaostsp.analysis.comparison import Comparison, compare, instance_pairs
from chaostsp.analysis.contrast import Contrast
from chaostsp.analysis.ladders import WORK_TOLERANCE, find_causes
from chaostsp.analysis.ranking import Ranking, rankings
from chaostsp.analysis.summary import winners
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError, InputWarning
from chaostsp.reporting.formats.records import Records
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import in_prose, named
from chaostsp.reporting.run import across_instances, causes, each_instance, verdict

Part = Literal["all", "ranks", "causes"]
"""What to show: everything, only what holds across instances, or only the ladders' verdicts."""

_SCREEN_ARMS = 12
_SCREEN_CONTRASTS = 10
_SCREEN_LADDERS = 3
_SCREEN_VERDICTS = 6
_MOST_PAIRS_IN_DETAIL = 12
_MOST_PAIRS_TESTED = 2000
_MOST_OPENING_SENTENCES = 3


class ComparisonReport(NamedTuple):
    """The result of `compare`, ready to be rendered."""

    answer: list[str]
    """Paragraphs that can be read without the tables."""
    sheets: list[Sheet]


def comparison_report(
    table: TrialTable,
    baseline: str | None = None,
    margin: float | None = None,
    part: Part = "all",
    one_screen: bool = False,
) -> ComparisonReport:
    """Compare the arms of an experiment.

    Args:
        table: The trials.
        baseline: The arm with which every other is compared, in place of the config's controls.
        margin: The margin of equivalence in per cent, in place of the config's.
        part: Which of the comparisons to make.
        one_screen: Cut long tables short, as suits a terminal.
    """
    ladders = _required_causes(table, margin) if part == "causes" else find_causes(table, margin)
    reports = [_ladders_report(table, ladders, one_screen and part != "causes")]
    if part != "causes":
        ranked = rankings(table, baseline, margin)
        if part == "ranks":
            _require_ranks(table, ranked)
        for ranking in ranked:
            where = "instances" if len(ranked) == 1 else in_prose(ranking.instances, most=3)
            rest = _without_ladders(ranking, ladders)
            reports.append(_ranking_report(f"{table.name}: across {where}", rest, one_screen))
        if part == "all":
            reports.append(_pairs_report(table, baseline, margin, ladders, ranked, one_screen))
    answer = [paragraph for report in reports for paragraph in report.answer]
    sheets = [sheet for report in reports for sheet in report.sheets]
    return ComparisonReport([*answer, *_caveats(table)], sheets)


def comparison_sheets(
    table: TrialTable,
    baseline: str | None = None,
    margin: float | None = None,
    part: Part = "all",
    one_screen: bool = False,
) -> list[Sheet]:
    """Return the sheets of `comparison_report`, after one that holds only its answer."""
    answer, sheets = comparison_report(table, baseline, margin, part, one_screen)
    if one_screen:  # A terminal does not set paragraphs apart by itself.
        answer = ["\n\n".join(answer)]
    return [Sheet(f"{table.name}: the answer", [], [], lead=tuple(answer)), *sheets]


def comparison_records(
    table: TrialTable,
    baseline: str | None = None,
    margin: float | None = None,
    part: Part = "all",
    rounded: bool = False,
) -> Records:
    """Return a row for each pair on each instance, for each ranked arm, or for each ladder."""
    if part == "causes":
        return causes.cause_records(_required_causes(table, margin))
    for ladder in find_causes(table, margin):
        if ladder.uses_no_map or not ladder.equal_work:  # The rows would pass for a verdict.
            warnings.warn(verdict.cause_finding(ladder), InputWarning, stacklevel=1)
    if part == "ranks":
        ranked = rankings(table, baseline, margin)
        _require_ranks(table, ranked)
        return across_instances.ranking_records(ranked)
    return each_instance.pair_records(compare(table, baseline, margin), rounded)


def comparison_csv(
    table: TrialTable, baseline: str | None = None, margin: float | None = None, part: Part = "all"
) -> str:
    """Return the records as CSV text, with few enough digits that every machine writes the same."""
    records = comparison_records(table, baseline, margin, part, rounded=True)
    return records.to_csv(digits=8 if part == "all" else 10)


def _caveats(table: TrialTable) -> list[str]:
    """Return what a reader must know before trusting any verdict on these trials."""
    found = [*table.warnings(), *table.assumptions]
    if any(group.renumber is False for group in table.groups):
        found.append(verdict.NOT_RENUMBERED)
    is_imported = any(group.is_imported for group in table.groups)
    budgets_differ = any(
        len({group.max_evaluations for group in groups}) > 1
        for groups in table.by_instance.values()
    )
    if (is_imported or budgets_differ) and (unequal := _unequal_evaluations(table)):
        found.append(unequal)
    elif is_imported and not all(group.mean_evaluations > 0 for group in table.groups):
        found.append(verdict.BUDGETS_UNKNOWN)
    return found


def _unequal_evaluations(table: TrialTable) -> str | None:
    """Name the instance on which the arms' evaluations differ the most, if they differ at all."""
    ratios = {}
    for instance, groups in table.by_instance.items():
        if counts := {g.arm: g.mean_evaluations for g in groups if g.mean_evaluations > 0}:
            most, least = max(counts, key=counts.__getitem__), min(counts, key=counts.__getitem__)
            ratios[counts[most] / counts[least]] = (instance, most, least)
    if max(ratios, default=1) <= 1 + WORK_TOLERANCE:
        return None
    instance, most, least = ratios[max(ratios)]
    return (
        f"The arms did not do equal work: on {instance}, {named(most)} made {max(ratios):,.2f} "
        f"times as many evaluations as {named(least)}."
    )


def _required_causes(table: TrialTable, margin: float | None) -> list[LadderResult]:
    ladders = find_causes(table, margin)
    if not ladders and table.source:
        raise InputError(
            f"{table.source} has no arm with trials on a whole ladder of controls. The controls of "
            "an arm `mine` are labelled `mine, uniform`, `mine, shuffled` and `mine, iaaft`."
        )
    if not ladders:
        raise InputError(
            f"{table.name} has no arm with trials on a whole ladder of controls. "
            "Add `controls: auto` to the chaotic arm, and run the config again."
        )
    return ladders


def _require_ranks(table: TrialTable, ranked: list[Ranking]) -> None:
    if not ranked:
        raise InputError(
            f"ranks need two arms with trials on the same two instances, and {table.name} has "
            "none. Add instances, or compare without ranks."
        )


def _ladders_report(
    table: TrialTable, ladders: list[LadderResult], one_screen: bool
) -> ComparisonReport:
    answer = [verdict.cause_finding(ladder, between="\n") for ladder in ladders]
    if len(ladders) > _SCREEN_LADDERS:
        too_many = one_screen and len(ladders) > _SCREEN_VERDICTS
        answer = [verdict.answer_tally(ladders), *([] if too_many else answer)]
    overview = [causes.overview_sheet(table.name, ladders)] if len(ladders) > 1 else []
    if one_screen and len(ladders) > _SCREEN_LADDERS:
        note = "compare --causes shows each arm against each of its controls."
        return ComparisonReport(answer, [s._replace(notes=(*s.notes, note)) for s in overview])
    return ComparisonReport(answer, [*overview, *causes.ladder_sheets(ladders)])


def _ladder_pairs(ladders: list[LadderResult]) -> set[frozenset[str]]:
    return {frozenset((ladder.arm, rung.arm)) for ladder in ladders for rung in ladder.rungs}


def _without_ladders(ranking: Ranking, ladders: list[LadderResult]) -> Ranking:
    """Leave out the pairs that a ladder has judged, so that each pair has one verdict."""
    judged = _ladder_pairs(ladders)

    def others(contrasts: list[Contrast]) -> list[Contrast]:
        return [found for found in contrasts if frozenset((found.arm, found.against)) not in judged]

    return replace(
        ranking, contrasts=others(ranking.contrasts), on_these_alone=others(ranking.on_these_alone)
    )


def _ranking_report(title: str, ranking: Ranking, one_screen: bool) -> ComparisonReport:
    most_arms, most_pairs = (_SCREEN_ARMS, _SCREEN_CONTRASTS) if one_screen else (None, None)
    sheets = [across_instances.standings_sheet(title, ranking, most_arms)]
    if not ranking.contrasts:
        return ComparisonReport([], sheets)
    sheets.append(across_instances.contrasts_sheet(ranking, most_pairs))
    return ComparisonReport([across_instances.ranking_answer(ranking)], sheets)


def _pairs_report(
    table: TrialTable,
    baseline: str | None,
    margin: float | None,
    ladders: list[LadderResult],
    ranked: list[Ranking],
    one_screen: bool,
) -> ComparisonReport:
    """Compare the arms on each instance. This gives the answer only if there is no ranking."""
    title = f"{table.name}: on each instance"
    if ranked and all(group.is_mean for group in table.groups):
        return ComparisonReport([], [])
    if len(instance_pairs(table, baseline)) > _MOST_PAIRS_TESTED:
        text = (
            f"Single instances are not compared here, since they make over {_MOST_PAIRS_TESTED:,} "
            "pairs. With --baseline ARM, each arm is compared with that one alone."
        )
        if ranked:
            return ComparisonReport([], [Sheet(title, [], [], lead=(text,))])
        return ComparisonReport([*_best_arms(table), text], [])

    pairs = compare(table, baseline, margin)
    judged = _ladder_pairs(ladders)
    unjudged = [
        pair for pair in pairs if frozenset((pair.first.arm, pair.second.arm)) not in judged
    ]
    if not ranked:
        pairs = unjudged
    if not pairs:
        return ComparisonReport([], [])
    if len(pairs) <= _MOST_PAIRS_IN_DETAIL:
        sheet = each_instance.detailed_sheet(title, pairs)
    elif not one_screen:
        sheet = each_instance.compact_sheet(title, pairs)
    elif best := [] if ranked else _pairs_of_best_arms(table, pairs):
        title = f"{table.name}: the best arm against its nearest rivals"
        sheet = each_instance.detailed_sheet(title, best)
    else:
        sheet = Sheet(title, [], [])
    if len(sheet.rows) < len(pairs):
        sheet = sheet._replace(notes=(*sheet.notes, "--format markdown shows every comparison."))

    sentences = [each_instance.comparison_sentence(pair) for pair in pairs[: len(sheet.rows)]]
    if not ranked and len(pairs) <= _MOST_OPENING_SENTENCES:
        return ComparisonReport(sentences, [sheet])
    if len(pairs) <= _MOST_PAIRS_IN_DETAIL:
        sheet = sheet._replace(notes=(*sentences, *sheet.notes))
    tally = each_instance.tally(pairs)
    if ranked:
        return ComparisonReport([], [sheet._replace(lead=(tally,))])
    return ComparisonReport([*_best_arms(table), tally], [sheet])


def _best_arms(table: TrialTable) -> list[str]:
    """Name the arms with the shortest mean on each of the first few instances."""
    sentences = []
    for instance in list(table.by_instance)[:_MOST_OPENING_SENTENCES]:
        if best := [named(group.arm) for group in winners(table, instance)]:
            verb = "has" if len(best) == 1 else "share"
            sentences.append(f"On {instance}, {in_prose(best)} {verb} the shortest mean length.")
    return sentences


def _pairs_of_best_arms(table: TrialTable, pairs: list[Comparison]) -> list[Comparison]:
    """Return the pairs in which the arm with an instance's shortest mean meets its rivals."""

    def scores(pair: Comparison) -> list[float]:
        return sorted(table.mean_scores[g.arm][g.instance] for g in (pair.first, pair.second))

    least: dict[str, float] = {}
    for pair in sorted(pairs, key=scores):
        least.setdefault(pair.first.instance, scores(pair)[0])
    best = [pair for pair in pairs if scores(pair)[0] == least[pair.first.instance]]
    return sorted(best, key=scores)[:_MOST_PAIRS_IN_DETAIL]
