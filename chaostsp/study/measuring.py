"""Turn the study's runs into its records.

No verdict is made here. `analysis.causes` gives every answer, as it does for `compare --causes`.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from chaostsp.analysis.causes import Exponent, LadderResult, RungResult
from chaostsp.analysis.contrast import Contrast, contrasts
from chaostsp.analysis.groups import Group
from chaostsp.analysis.ladders import find_causes
from chaostsp.analysis.trials import TrialTable
from chaostsp.reporting.run.comparison import comparison_csv
from chaostsp.reporting.run.verdict import cause_sentence, chaos_off_sentence, reason_sentence
from chaostsp.study.results import CHAOS, MARKS, ArmResult, FirstTrial, Ladder, MarginAnswer
from chaostsp.tsp.generated import parse_generated_name

OTHER_MARGINS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
"""The margins, in per cent, under which every arm is judged again."""

_OUTCOMES = {mark: outcome for outcome, mark in MARKS.items()}


def measure_ladders(table: TrialTable) -> list[Ladder]:
    """Return every chaotic arm of the table with its controls and its answer."""
    return [_ladder(table, result) for result in find_causes(table)]


def answers_by_margin(table: TrialTable) -> list[MarginAnswer]:
    """Judge every chaotic arm again under each of the other margins."""
    return [
        MarginAnswer(result.arm, margin, result.answer)
        for margin in OTHER_MARGINS
        for result in find_causes(table, margin)
    ]


def split_by_kind_of_cities(table: TrialTable, label: str) -> TrialTable:
    """Return one arm's ladder as three ladders: on uniform, clustered and TSPLIB instances.

    The three stand in one table, so that one correction covers them. An arm's exponent is measured
    on a few of its instances only, so each of the three takes the exponents of the whole arm,
    which are dealt out to the instances in turn.
    """

    def renamed(arm: str, instance: str) -> str:
        recipe = parse_generated_name(instance)
        kind = f"{recipe.distribution} cities" if recipe else "TSPLIB instances"
        return arm.replace(label, f"{label} on {kind}", 1)

    groups = []
    for arm in (label, *_first_groups(table)[label].ladder.values()):
        own = table.by_arm[arm].values()
        measured = itertools.cycle([group for group in own if group.lyapunov is not None])
        groups += [
            replace(
                group,
                label=renamed(arm, group.instance),
                ladder={rung: renamed(name, group.instance) for rung, name in group.ladder.items()},
                control=None,
                lyapunov=source.lyapunov,
                lyapunov_error=source.lyapunov_error,
            )
            for group, source in zip(own, measured, strict=False)
        ]
    return replace(table, groups=groups)


def measure_league(table: TrialTable) -> list[Ladder]:
    """Compare each map in each role with ordinary random numbers, under one correction."""
    pairs = [(arm, group.control) for arm, group in _first_groups(table).items() if group.control]
    return [_league_entry(table, contrast) for contrast in contrasts(table, pairs)]


def single_instance_csv(table: TrialTable) -> str:
    """Return the rows of `compare --format csv` for the arms that run on one instance alone."""
    arms = [arm for arm, groups in table.by_arm.items() if len(groups) == 1]
    return comparison_csv(table.narrowed(arms=arms))


def first_trials(table: TrialTable) -> list[FirstTrial]:
    """Return each arm's first trial on its first instance."""
    return [
        FirstTrial(table.name, arm, group.instance, float(group.lengths[0]))
        for arm, group in sorted(_first_groups(table).items())
    ]


def _first_groups(table: TrialTable) -> dict[str, Group]:
    return {arm: next(iter(groups.values())) for arm, groups in table.by_arm.items()}


def _ladder(table: TrialTable, result: LadderResult) -> Ladder:
    def row(rung: str, arm: str, exponent: Exponent) -> ArmResult:
        return _row(table, result.arm, rung, arm, result.instances, exponent, result.margin)

    chaos = replace(
        row(CHAOS, result.arm, result.exponent),
        cause=result.cause,
        sentence=cause_sentence(result),
        answer=result.answer,
        reason=result.reason.value,
        why=reason_sentence(result),
        without_chaos=chaos_off_sentence(result),
        deciding_rung=result.deciding_rung.name,
        epsilon=result.group.point.get("epsilon", math.nan),
    )
    controls = [
        replace(
            _compared(row(rung.name, rung.arm, rung.exponent), rung, rung.mark),
            valid_effect=rung.valid_effect.value,
            valid_low=rung.valid_effect.low,
            valid_high=rung.valid_effect.high,
        )
        for rung in result.rungs
    ]
    return Ladder(chaos, controls)


def _league_entry(table: TrialTable, contrast: Contrast) -> Ladder:
    instances = list(table.by_arm[contrast.arm])

    def row(rung: str, arm: str) -> ArmResult:
        return _row(table, contrast.arm, rung, arm, instances, Exponent(), contrast.margin)

    params: Mapping[str, str] = table.by_arm[contrast.arm][instances[0]].params
    control = _compared(row("uniform", contrast.against), contrast, contrast.outcome)
    role = params.get("source_for", "all")
    return Ladder(replace(row(CHAOS, contrast.arm), role=role), [control])


def _compared(control: ArmResult, found: RungResult | Contrast, outcome: str) -> ArmResult:
    """Add to a control's record how the chaotic arm compares with it."""
    return replace(
        control,
        effect=found.effect.value,
        low=found.effect.low,
        high=found.effect.high,
        p=found.p,
        wins=found.wins,
        losses=found.losses,
        median=found.median,
        outcome=_OUTCOMES.get(outcome, outcome),
    )


def _row(
    table: TrialTable,
    chaotic_arm: str,
    rung: str,
    arm: str,
    instances: Sequence[str],
    exponent: Exponent,
    margin: float,
) -> ArmResult:
    """Describe one arm by itself. Exponents keep the three decimals on which machines agree."""
    group = table.by_arm[arm][instances[0]]
    sizes = [table.cities[instance] for instance in instances]
    return ArmResult(
        arm=chaotic_arm,
        rung=rung,
        algorithm=group.algorithm,
        source=group.params.get("source", ""),
        instances=len(instances),
        fewest_cities=min(sizes),
        most_cities=max(sizes),
        trials=len(group.lengths),
        gap=table.mean_gap(arm, instances),
        lyapunov=round(exponent.median, 3),
        lyapunov_low=round(exponent.low, 3),
        lyapunov_high=round(exponent.high, 3),
        motion=exponent.motion or "",
        no_tour_rate=table.no_tour_rate(arm, instances),
        margin=margin,
    )
