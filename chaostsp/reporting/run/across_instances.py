"""Put a ranking of arms across instances into sentences, sheets and records."""

import math
from collections import Counter
from collections.abc import Sequence

from chaostsp.analysis.contrast import Contrast
from chaostsp.analysis.ranking import Ranking
from chaostsp.analysis.significance import LEVEL
from chaostsp.core.text import counted
from chaostsp.reporting.formats.records import Records, Value
from chaostsp.reporting.formats.sheet import Sheet, Winner
from chaostsp.reporting.formats.wording import (
    decimals,
    in_prose,
    named,
    p_cell,
    p_text,
    rounded_up,
    share_text,
    unsigned,
)

_MOST_ARMS_DESCRIBED = 4
_MOST_RIVALS_NAMED = 4
_SMALL_GAP = 10.0
_COLUMNS = (
    *("arm", "mean_rank", "mean_gap", "wins", "ties", "losses", "instances", "friedman_p"),
    *("against", "outcome", "difference", "difference_low", "difference_high", "difference_p"),
    *("margin", "instances_needed", "ranking", "difference_median"),
    *("no_tour_rate", "valid_gap"),
)


def gap_unit(mean_gap: float, has_optima: bool) -> str:
    """Return the words that must follow a difference of gaps, as in "by 30% of the optimum".

    Near the optimum they are left out, since 1% of the optimum is then about 1% of a tour too.
    """
    if mean_gap <= _SMALL_GAP:
        return ""
    return " of the optimum" if has_optima else " of the best length known"


def ranking_answer(ranking: Ranking) -> str:
    """Say which arms are shown to beat which, and by how much, with a line for each sentence."""
    count = len(ranking.instances)
    contrasts = ranking.on_these_alone or ranking.contrasts
    sentences = []
    described = _described_arms(ranking, contrasts)
    for arm in described[:_MOST_ARMS_DESCRIBED]:
        sentences += _relations(ranking, arm, contrasts)
        contrasts = [found for found in contrasts if arm not in (found.arm, found.against)]
    sentences.append(_leader(ranking))
    if ranking.has_penalties:
        sentences.append(_trials_without_a_tour(ranking))
    scope = f"On these {count} instances" if ranking.on_these_alone else f"Across {count} instances"
    sentences[0] = f"{scope}, {sentences[0]}"
    if ranking.contrasts and all(found.too_few for found in ranking.contrasts):
        least = max(found.least for found in ranking.contrasts)
        if all(found.outcome == "undecided" for found in ranking.contrasts):
            sentences.append(
                "So few instances cannot show that an arm is better in general: "
                f"it takes at least {least}."
            )
    if len(described) > _MOST_ARMS_DESCRIBED and contrasts:
        sentences.append("The other pairs are in the tables below.")
    return "\n".join(sentences)


def _leader(ranking: Ranking) -> str:
    first = ranking.standings[0]
    leaders = [named(s.arm) for s in ranking.standings if s.mean_rank == first.mean_rank]
    if len(leaders) > 1:
        return f"{in_prose(leaders)} share the best mean rank."
    known = "the best length known" if ranking.without_optimum else "the optimum"
    return (
        f"{leaders[0]} has the best mean rank, and ends {unsigned(first.mean_gap)}% "
        f"{'below' if first.mean_gap < 0 else 'above'} {known} on average."
    )


def _trials_without_a_tour(ranking: Ranking) -> str:
    rates = sorted(ranking.no_tour_rates.items(), key=lambda item: -item[1])
    shares = [f"{share_text(rate)} for {named(arm)}" for arm, rate in rates if rate]
    return (
        "A mean gap counts a trial without a tour as 100% or more, and the share of such trials is "
        f"{in_prose(shares, _MOST_RIVALS_NAMED)}."
    )


def _described_arms(ranking: Ranking, contrasts: Sequence[Contrast]) -> list[str]:
    """Return the arms whose pairs are put into sentences, those in the most pairs first.

    If every arm meets every other, only the pairs of the best-ranked arm are described.
    """
    if not contrasts:
        return []
    arms = len(ranking.standings)
    if len(contrasts) == arms * (arms - 1) // 2:
        return [ranking.standings[0].arm]
    meetings = Counter(arm for found in contrasts for arm in (found.arm, found.against))
    return [arm for arm, _ in meetings.most_common()]


def _relations(ranking: Ranking, arm: str, contrasts: Sequence[Contrast]) -> list[str]:
    """Return a sentence for each outcome that the arm has against some other arms."""
    own = [found.seen_from(arm) for found in contrasts if arm in (found.arm, found.against)]
    better, worse, equivalent, undecided = (
        [found for found in own if found.outcome == outcome]
        for outcome in ("better", "worse", "equivalent", "undecided")
    )
    name = named(arm)
    # Where some trials have no tour, a lead is not only a matter of length.
    wins = "has a smaller mean gap than" if ranking.has_penalties else "finds shorter tours than"
    gaps = {standing.arm: standing.mean_gap for standing in ranking.standings}

    def amount(found: Contrast) -> str:
        unit = gap_unit(max(gaps[arm], gaps[found.against]), not ranking.without_optimum)
        return f"(by {unsigned(found.effect.value)}%{unit})"

    sentences = [
        f"{named(found.against)} {wins} {name} {amount(found)}."
        for found in worse[:_MOST_RIVALS_NAMED]
    ]
    if len(worse) > _MOST_RIVALS_NAMED:
        sentences.append(f"That holds for {len(worse) - _MOST_RIVALS_NAMED} more of the arms.")
    if better:
        beaten = [f"{named(found.against)} {amount(found)}" for found in better]
        sentences.append(f"{name} {wins} {in_prose(beaten, _MOST_RIVALS_NAMED)}.")
    if equivalent:
        margin = max(found.margin for found in equivalent)
        sentences.append(f"{name} is equivalent to {_rivals(equivalent)}, to within {margin:g}%.")
    if undecided:
        needed = rounded_up(max(found.needed for found in undecided))
        unit = "instances" if undecided[0].sample == "instances" else "trials on each"
        sentences.append(
            f"{name} cannot be told apart from {_rivals(undecided)}: "
            f"about {needed} {unit} would decide."
        )
    return sentences


def _rivals(contrasts: Sequence[Contrast]) -> str:
    return in_prose([named(found.against) for found in contrasts], _MOST_RIVALS_NAMED)


def standings_sheet(title: str, ranking: Ranking, most: int | None = None) -> Sheet:
    """Return the arms in order of mean rank, or only the first `most` of them."""
    best = ranking.standings[0].mean_rank
    rows = []
    for standing in ranking.standings[:most]:
        rank = f"{standing.mean_rank:.2f}"
        rows.append(
            [
                standing.arm,
                Winner(rank) if standing.mean_rank == best else rank,
                f"{standing.mean_gap:z.2f}",
                *map(str, (standing.wins, standing.ties, standing.losses)),
            ]
        )
        if ranking.has_penalties:
            valid_gap = ranking.valid_gaps[standing.arm]
            rows[-1].append(unsigned(ranking.no_tour_rates[standing.arm], 1))
            rows[-1].append("–" if math.isnan(valid_gap) else f"{valid_gap:z.2f}")
    verdict = "differ" if ranking.friedman.p < LEVEL else "are not shown to differ"
    notes = [
        "Rank 1 is the shortest mean on an instance, and a gap is the per cent above its optimum. "
        f"The ranks {verdict} (Friedman's test: χ² = {ranking.friedman.statistic:.1f}, "
        f"{p_text(ranking.friedman.p)})."
    ]
    if len(rows) < len(ranking.standings):
        notes.append(f"--format markdown shows all {len(ranking.standings):,} arms.")
    if ranking.without_optimum:
        unknown = counted(len(ranking.without_optimum), "instance")
        notes.append(f"On {unknown} with no known optimum, gaps are to the run's best.")
    header = ["arm", "mean rank", "mean gap %", "wins", "ties", "losses"]
    if ranking.has_penalties:
        header = ["arm", "mean\nrank", "mean\ngap %", *header[3:], "no\ntour %", "valid\ngap %"]
        notes.append(
            "A trial with no tour counts as a gap of 100% or more, worse than any tour. The valid "
            "gap leaves such trials out."
        )
    if ranking.left_out:
        notes.append(f"The ranks leave out {in_prose(ranking.left_out)}, which not every arm has.")
    return Sheet(title, header, rows, tuple(notes), numeric=True)


def contrasts_sheet(ranking: Ranking, most: int | None = None) -> Sheet:
    """Return the pairs, or only `most` of them, each under its arm with the shorter mean."""
    tested = ranking.on_these_alone or ranking.contrasts
    shown = tested
    if most is not None and len(tested) > most:
        described = set(_described_arms(ranking, tested))
        shown = [found for found in tested if {found.arm, found.against} & described][:most]
    by_shorter_arm: dict[str, list[Contrast]] = {s.arm: [] for s in ranking.standings}
    for found in shown:
        shorter = found.against if found.effect.value > 0 else found.arm
        by_shorter_arm[shorter].append(found.seen_from(shorter))
    header = ["pair", "shorter\nby %", "95% interval", "median", "won/tied\n/lost", "p", "outcome"]
    rows = []
    for arm, own in by_shorter_arm.items():
        if own:
            rows.append([arm, *[""] * (len(header) - 1)])
            rows += [[f"  vs {found.against}", *_cells(found)] for found in own]

    margins = in_prose([f"{margin:g}%" for margin in sorted({found.margin for found in shown})])
    test = "Welch's test over trials" if ranking.on_these_alone else "a sign-flip test"
    reference = "the optimum"
    if len(ranking.without_optimum) == len(ranking.instances):
        reference = "the best length found"
    elif ranking.without_optimum:
        reference = "the optimum or, where none is known, of the best length found"
    note = (
        "Each arm is ahead of those under it by this mean difference in gap, which is in per cent "
        f"of {reference}. Won, tied and lost count instances. "
        f"Equivalent means that the interval is within {margins}. Each p is from "
        f"{test}, with Holm's correction; the intervals are not corrected."
    )
    if len(shown) < len(tested):
        note += f" --format markdown shows all {len(tested):,} pairs."
    where = "on these instances alone" if ranking.on_these_alone else "across instances"
    return Sheet(f"Pairs of arms {where}", header, rows, (note,), numeric=True)


def _cells(found: Contrast) -> list[str]:
    value, low, high = found.effect
    return [
        unsigned(value),
        "–"
        if math.isnan(low)
        else " to ".join(f"{-end:z.{decimals(end)}f}" for end in (high, low)),
        f"{-found.median:z.2f}",
        f"{found.wins}/{found.ties}/{found.losses}",
        p_cell(found.p),
        found.outcome,
    ]


def ranking_records(rankings: Sequence[Ranking]) -> Records:
    """Return a row for each arm, with its test against the best-ranked arm that it met."""
    rows: list[list[Value]] = []
    for number, ranking in enumerate(rankings, start=1):
        places = {standing.arm: place for place, standing in enumerate(ranking.standings)}
        for standing in ranking.standings:
            arm = standing.arm
            met = [c.seen_from(arm) for c in ranking.contrasts if arm in (c.arm, c.against)]
            test: list[Value] = ["", "", *[math.nan] * 6]
            median = math.nan
            if met:
                found = min(met, key=lambda found: places[found.against])
                test = [found.against, found.outcome, *found.effect, found.p]
                test += [found.margin, found.needed]
                median = found.median
            friedman_p = ranking.friedman.p
            row = [*standing, len(ranking.instances), friedman_p, *test, number, median]
            rows.append([*row, ranking.no_tour_rates[arm], ranking.valid_gaps[arm]])
    return Records(_COLUMNS, rows)
