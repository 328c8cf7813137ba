"""Build the table that journals print: instances down, arms across, marks against a baseline."""

import math
from collections import Counter

from chaostsp.analysis.comparison import Comparison, compare, compare_by_rank_sum
from chaostsp.analysis.groups import Group
from chaostsp.analysis.significance import LEVEL
from chaostsp.analysis.summary import Summary, summaries
from chaostsp.analysis.trials import TrialTable
from chaostsp.core.errors import InputError
from chaostsp.core.text import counted
from chaostsp.reporting.formats.records import Records
from chaostsp.reporting.formats.sheet import Sheet, Winner
from chaostsp.reporting.formats.wording import in_prose, named
from chaostsp.reporting.run.summary import run_title
from chaostsp.reporting.run.table import TABLE_COLUMNS, length_text, table_row

_MARKS = "+=-"
"""The marks for better, not shown to differ, and worse. Sheets show a true minus sign."""
_NAMES_IN_A_NOTE = 4


def marks_sheet(table: TrialTable, baseline: str, test: str | None = None) -> Sheet:
    """Return each arm's mean ± standard deviation on each instance, its mark, and the totals."""
    found = _against_baseline(table, baseline, test)
    by_place = {(row.group.instance, row.group.arm): row for row in summaries(table) if row.trials}
    labels = {arm: next(iter(groups.values())).label for arm, groups in table.by_arm.items()}
    is_baseline = {arm: baseline in (arm, label) for arm, label in labels.items()}
    arms = sorted(labels, key=lambda arm: not is_baseline[arm])
    is_tested = any(map(_mark, found.values()))

    def cell(instance: str, arm: str) -> str:
        if (row := by_place.get((instance, arm))) is None:
            return ""
        text = _mean_and_deviation(row)
        if row.group in found and is_tested:
            text += " " + (_mark(found[row.group]).replace("-", "−") or "?")
        return Winner(text) if row.winner else text

    def total(arm: str) -> str:
        own = [comparison for group, comparison in found.items() if group.arm == arm]
        counts = Counter(_mark(one) if is_tested else _side_of_mean(table, one) for one in own)
        return "" if is_baseline[arm] else "/".join(str(counts[mark]) for mark in _MARKS)

    rows = [[name, *(cell(name, arm) for arm in arms)] for name in table.by_instance]
    rows = [row for row in rows if any(row[1:])]
    header = ["instance", *(f"{arm}\n(baseline)" if is_baseline[arm] else arm for arm in arms)]
    footer = ["total +/=/−" if is_tested else "shorter/same/longer", *map(total, arms)]
    legend = f"{_legend(baseline)} {_TESTS[test]}" if is_tested else _legend_without_tests(baseline)
    notes = (
        *_notes(list(by_place.values()), found),
        "The best mean of each row is highlighted.",
        *table.warnings(),
        *table.assumptions,
    )
    return Sheet(
        run_title(table),
        header,
        rows,
        (" ".join(notes),),
        lead=(legend,),
        numeric=True,
        footer=[footer],
    )


def marks_records(tables: list[TrialTable], baseline: str, test: str | None = None) -> Records:
    """Return the rows of `table_records`, with the baseline's arm and the mark added to each."""
    rows = []
    for table in tables:
        found = _against_baseline(table, baseline, test)
        for row in summaries(table):
            one = found.get(row.group)
            rows.append(
                [*table_row(table, row), *((one.second.arm, _mark(one)) if one else [""] * 2)]
            )
    return Records((*TABLE_COLUMNS, "against", "mark"), rows)


def _against_baseline(
    table: TrialTable, baseline: str, test: str | None
) -> dict[Group, Comparison]:
    """Return each group's comparison with the baseline, which must be a single group."""
    if test not in _TESTS:
        raise InputError(f"unknown test {test!r}. The only other test than our own is rank-sum.")
    points = list(dict.fromkeys(group.arm for group in table.groups if group.label == baseline))
    advice = (
        f'{baseline} is a sweep. Name one of its points, as in --baseline "{"".join(points[:1])}".'
    )
    if len(points) > 1 and len(points) == len(table.by_arm):
        raise InputError(advice)
    comparisons = (compare_by_rank_sum if test else compare)(table, baseline)
    found = {comparison.first: comparison for comparison in comparisons}
    if len(found) < len(comparisons):
        raise InputError(advice)
    return found


def _mark(comparison: Comparison) -> str:
    """Return +, = or -, or an empty string for single values, which cannot be tested."""
    pair = (comparison.first, comparison.second)
    if any(group.is_mean for group in pair) or all(len(group.lengths) == 1 for group in pair):
        return ""
    return {"better": "+", "worse": "-"}.get(comparison.outcome, "=")


def _side_of_mean(table: TrialTable, comparison: Comparison) -> str:
    """Return + if the first arm has the smaller mean, - if the larger, and otherwise =."""
    pair = (comparison.first, comparison.second)
    own, other = (table.mean_scores[group.arm][group.instance] for group in pair)
    return _MARKS[(own >= other) + (own > other)]


def _mean_and_deviation(row: Summary) -> str:
    if not row.tours:
        return "no tour"
    text = length_text(row, row.mean)
    if not math.isnan(row.std):
        text += f" ± {length_text(row, row.std)}"
    return text if row.tours == row.trials else f"({row.tours}/{row.trials}) {text}"


def _legend(baseline: str) -> str:
    return (
        "Each cell has the mean tour length ± its standard deviation. Its mark compares the arm "
        f"of that column with {named(baseline)}: + means significantly better (shorter tours), "
        "− means significantly worse, and = means that neither was shown."
    )


def _legend_without_tests(baseline: str) -> str:
    return (
        "Each cell has a single value, so no difference on one instance can be tested, and there "
        "are no marks. The last row counts the instances on which the arm of that column is "
        f"shorter than {named(baseline)}, the same, or longer."
    )


_TESTS = {
    None: f"The tests are those of chaostsp compare, at the {LEVEL:.0%} level, with Holm's "
    "correction within each instance.",
    "rank-sum": f"The test is Wilcoxon's rank-sum test, two-sided at the {LEVEL:.0%} level, with "
    "no correction for multiple comparisons.",
}
"""What the caption says of each test that `--test` can choose."""


def _notes(rows: list[Summary], found: dict[Group, Comparison]) -> list[str]:
    """Return sentences on the number of trials, and on marks that could mislead."""
    notes = []
    counts = sorted({row.trials for row in rows if not row.group.is_mean})
    if counts and counts[-1] > 1:
        fewest = f"{counts[0]:,} to " if len(counts) > 1 else ""
        notes.append(f"Each arm has {fewest}{counted(counts[-1], 'trial')} on each instance.")
    if any(0 < row.tours < row.trials for row in rows):
        notes.append(
            "Where (a/b) stands, only a of b trials ended on a tour. The mean is of those, and "
            "the test counts the others as the worst."
        )
    tested = [one for one in found.values() if _mark(one)]
    if tested and len(tested) < len(found):
        notes.append("A ? marks a comparison of single values, which cannot be tested.")
    if any(one.second.point for one in tested) and len({one.second.arm for one in tested}) > 1:
        notes.append("Each point of a sweep is compared with the baseline at the same values.")
    if few := [one for one in tested if one.outcome == "too few trials"]:
        needed = max(one.trials_needed for one in few)
        notes.append(
            f"In {counted(len(few), 'cell')} marked =, the trials are too few to show any "
            f"difference, however large: that takes at least {needed:.0f} trials of each arm."
        )
    if mixed := [one.first for one in tested if one.outcome == "mixed"]:
        places = [f"{named(group.arm)} on {group.instance}" for group in mixed]
        notes.append(
            f"The mark is also = where the evidence points both ways, as when an arm wins more "
            f"often but has the longer mean: {in_prose(places, _NAMES_IN_A_NOTE)}."
        )
    return notes
