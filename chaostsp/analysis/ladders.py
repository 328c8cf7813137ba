"""Compare each chaotic arm with the rungs of its ladder. `causes.py` draws the conclusions.

With m comparisons in all the ladders of a table, each interval leaves out 5% / m at each end (and
at most 2.5%). That is Bonferroni's correction. A wrong "yes" needs an interval that lies wholly
below the truth, and a wrong "no" one that lies wholly above it. Only one of the two can happen to
an arm, so the chance that any answer in the table is wrong is at most 5%, as long as the tests keep
their level. They do not if one arm has bad trials so rarely that a run is likely to miss them.
"""

import math
import statistics
from collections.abc import Mapping, Sequence

import numpy as np

from chaostsp.analysis import significance
from chaostsp.analysis.causes import Exponent, LadderResult, Mark, RungResult
from chaostsp.analysis.contrast import Differences, SamplingUnit, choose_sample
from chaostsp.analysis.doubts import doubts_about, uses_no_map
from chaostsp.analysis.groups import Group
from chaostsp.analysis.pairs import rungs_of
from chaostsp.analysis.statistics import TAIL, Estimate
from chaostsp.analysis.trials import TrialTable
from chaostsp.chaos.exponent import MeasuredExponent

WORK_TOLERANCE = 0.05
"""Timed arms did equal work if their evaluations differ by at most this fraction."""


def find_causes(
    table: TrialTable, margin: float | Mapping[str, float] | None = None
) -> list[LadderResult]:
    """Judge every arm that has `controls: auto` by its ladder.

    Args:
        table: The trials. All of its ladders share one correction for multiple tests.
        margin: The margin in per cent, in place of the config's: one number, or one for each arm's
            label. Arms that a mapping leaves out keep their own.

    Returns:
        A result for each such arm and sweep point, in the table's order.

    Example:
        >>> [(result.cause, result.answer) for result in find_causes(table)]
        [('autocorrelation', 'no')]
    """
    ladders = _ladders(table)
    comparisons = sum(len(rungs) for _, rungs in ladders)
    tail = significance.LEVEL / max(2, comparisons)
    results = []
    for group, rungs in ladders:
        if isinstance(margin, Mapping):
            asked = margin.get(group.arm, margin.get(group.label))
        else:
            asked = margin
        results.append(_judge(table, group, rungs, asked, tail))
    return results


def _ladders(table: TrialTable) -> list[tuple[Group, dict[str, str]]]:
    """Return the first group of each arm that has trials on every rung, and the rungs' arms."""
    found = []
    for groups in table.by_arm.values():
        for group in (group for group in groups.values() if group.ladder):
            rungs = rungs_of(group, table.with_trials(group.instance))
            # A sweep over sources may include `uniform`, which is a control and not a map.
            is_a_control = "uniform" in rungs and group.key == rungs["uniform"].key != ""
            if len(rungs) == len(group.ladder) and not is_a_control:
                found.append((group, {name: rung.arm for name, rung in rungs.items()}))
                break
    return found


def _judge(
    table: TrialTable, group: Group, rungs: dict[str, str], asked: float | None, tail: float
) -> LadderResult:
    """Compare an arm with its rungs. `asked` is the margin that the user gave, if any."""
    instances = table.common_instances([group.arm, *rungs.values()])
    sample = choose_sample(len(instances), TAIL / tail)
    plain = next(iter(rungs.values()))
    margin = Differences(table, group.arm, plain, instances[:1]).margin(asked)
    own_groups = [table.by_arm[group.arm][instance] for instance in instances]

    results = []
    equal_work = True
    for name, arm in rungs.items():
        groups = [table.by_arm[arm][instance] for instance in instances]
        differences = Differences(table, group.arm, arm, instances)
        effect, p = differences.test(sample, tail)
        greatest_lead = -effect.low if differences.shows_spread(sample) else math.nan
        mark = _mark(effect.value, p < 2 * tail, greatest_lead < margin)
        gain = Differences(table, arm, plain, instances).test(sample, tail)
        wins, ties, losses = differences.counts()
        work = _relative_work(groups, own_groups)
        equal_work &= _is_equal_work(groups[0], own_groups[0], work)
        needed = _needed(differences, sample, margin, tail) if mark == "undecided" else math.nan
        results.append(
            RungResult(
                name=name,
                arm=arm,
                exponent=_exponent(groups),
                mean_gap=table.mean_gap(arm, instances),
                effect=effect,
                median=differences.median(),
                median_of_trials=differences.median_of_trials(),
                no_tour_rate=table.no_tour_rate(arm, instances),
                valid_effect=_on_valid_tours(table, group.arm, arm, instances, sample, tail),
                is_tuned=None if group.untuned is None else name not in group.untuned,
                wins=wins,
                ties=ties,
                losses=losses,
                p=min(1.0, p * TAIL / tail),
                mark=mark,
                greatest_lead=greatest_lead,
                beats_plain=gain.p < 2 * tail and gain.effect.value < 0,
                work=work,
                needed=needed,
            )
        )
    return LadderResult(
        group=group,
        instances=instances,
        exponent=_exponent(own_groups),
        mean_gap=table.mean_gap(group.arm, instances),
        no_tour_rate=table.no_tour_rate(group.arm, instances),
        has_optima=all(table.references[name].is_optimum for name in instances),
        rungs=results,
        missing_rung=group.missing_rung,
        equal_work=equal_work,
        margin=margin,
        sample=sample,
        confidence=1 - 2 * tail,
        has_tours=Differences(table, group.arm, plain, instances).has_tours(),
        uses_no_map=uses_no_map(own_groups),
        doubts=doubts_about(
            table.by_arm[arm][name] for arm in (group.arm, *rungs.values()) for name in instances
        ),
    )


def _on_valid_tours(
    table: TrialTable, arm: str, rung: str, instances: list[str], sample: SamplingUnit, tail: float
) -> Estimate:
    """Compare only the trials that have a tour, on the instances where both arms have some."""
    shared = set(table.valid_tours.common_instances([arm, rung]))
    kept = [instance for instance in instances if instance in shared]
    if not kept:
        return Estimate(math.nan)
    return Differences(table.valid_tours, arm, rung, kept).test(sample, tail).effect


def _mark(effect: float, significant: bool, lead_is_small: bool) -> Mark:
    if significant:
        return "shorter" if effect < 0 else "longer"
    return "matched" if lead_is_small else "undecided"


def _needed(differences: Differences, sample: SamplingUnit, margin: float, tail: float) -> float:
    """Estimate the sample size that would show the arm's lead, or else that it is small."""
    lead = max(0.0, -float(differences.values.mean()))
    tests = TAIL / tail
    estimate = significance.sample_to_decide(lead, differences.spread(sample), margin, tests, tail)
    least = differences.least_size(sample, tests)
    return float(np.nanmax([estimate, least, differences.size(sample) + 1]))


def _exponent(groups: Sequence[Group]) -> Exponent:
    """Sum up the measurements. They show a kind of motion only if all of them agree on it."""
    measured = [
        MeasuredExponent(group.lyapunov, group.lyapunov_error)
        for group in groups
        if group.lyapunov is not None
    ]
    if not measured:
        return Exponent()
    values = [found.value for found in measured]
    motions = {found.motion for found in measured}
    return Exponent(
        median=statistics.median(values),
        low=min(values),
        high=max(values),
        error=max(found.error for found in measured),
        motion=motions.pop() if len(motions) == 1 else "unclear",
    )


def _relative_work(rung: Sequence[Group], arm: Sequence[Group]) -> float:
    """Return the ratio of the rung's evaluations to the arm's, as a geometric mean, or NaN."""
    ratios = []
    for pair in zip(rung, arm, strict=True):
        theirs, ours = (group.mean_evaluations for group in pair)
        if not (theirs > 0 and ours > 0):
            return math.nan
        ratios.append(theirs / ours)
    return statistics.geometric_mean(ratios)


def _is_equal_work(rung: Group, arm: Group, work: float) -> bool:
    """Return whether a rung and its arm did equal work, given the ratio of their evaluations.

    Equal time is not enough, since an arm whose numbers are cheap to make gets more done in it.
    """
    is_timed = any(group.seconds is not None or group.needs_equal_work for group in (rung, arm))
    if not is_timed and rung.max_evaluations == arm.max_evaluations:
        return True
    return abs(math.log(work)) <= math.log1p(WORK_TOLERANCE)
