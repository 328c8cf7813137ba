"""Lay out a paper's table in its own shape, the scoreboard of all papers, and their claims."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

from chaostsp.analysis.printed.values import LENGTHS, RATES
from chaostsp.analysis.printed.verdicts import Cell
from chaostsp.core.text import counted, format_number
from chaostsp.papers.claims import AMENDED, AS_PRINTED, OUR_SETTINGS, Claim, Place, Table
from chaostsp.papers.statements import STATEMENT_RULE, judge_statement
from chaostsp.papers.tables import PAPERS
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.reporting.formats.wording import in_prose
from chaostsp.reporting.run.printed import (
    EXPECTED_RANGE,
    VERDICT_LABELS,
    number_text,
    range_text,
    verdict_notes,
)

MeasuredTables = Sequence[tuple[Table, Sequence[Cell]]]

_PAPER = "the paper"
_TUNED = "tuned to fit"
_WIDEST_LINE = 26
"""With lines of this many characters, two columns fit a narrow terminal."""
_CLAIM_WIDTH = 30
_SCORE_COLUMNS = {
    "match": "match",
    "close": "close",
    "better": "mismatch,\nours\nbetter",
    "worse": "mismatch,\nours\nworse",
    "differs": "mismatch,\nneither\nis better",
    "unclear": "too few\ntrials",
}

_VARIANTS_NOTE = (
    "“As described” follows the paper's text, and “modified” departs from it in a way that the "
    "paper's tables state."
)
_EQUAL_TRIALS_NOTE = (
    "Equal trials all end on the same length after the same number of iterations, so together "
    "they are only one observation."
)
_TUNED_NOTE = (
    f"“{_TUNED.capitalize()}” means that we chose a constant or a change to the method in order "
    "to reach the paper's value, so a match there is no independent evidence."
)


def table_sheet(table: Table, cells: Sequence[Cell]) -> Sheet:
    """Lay out one table. A single variant stands beside the paper's value, and several under it.

    Args:
        table: What the paper prints.
        cells: What we measured, as `reproduce` or `published` returns it.
    """
    labels = {cell.row: table.names.get(cell.row, cell.row) for cell in cells}
    notes = (
        *_optimum_notes(cells),
        *table.notes,
        *distinct(f"{cell.printed} is impossible: {cell.note}." for cell in cells if cell.note),
        *_legend(table, cells),
        *_statement_notes(table, cells),
    )
    sheet = Sheet(f"{table.id}: {table.paper}, {table.title}", [], [], notes, lead=_lead(cells))
    lines = _lines(table, cells)
    columns = distinct(cell.column for cell in cells)
    headings = [table.names.get(column, column) for column in columns]
    if len(lines) > 2:
        rows = []
        for row, label in labels.items():
            for line, texts in lines.items():
                found = [texts.get((row, column), "") for column in columns]
                if any(found):
                    rows.append([label if line == _PAPER else "", line, *found])
        return sheet._replace(header=["", "", *headings], rows=rows, labels=2)

    printed, measured = lines.values()
    if any(printed.values()):
        sides = [printed, measured]
        headings = [f"{heading}\n{side}" for heading in headings for side in (_PAPER, "ours")]
    else:
        sides = [measured]
    rows = [
        [label, *(texts.get((row, column), "") for column in columns for texts in sides)]
        for row, label in labels.items()
    ]
    return sheet._replace(header=["", *headings], rows=rows, together=len(sides))


def _lead(cells: Sequence[Cell]) -> tuple[str, ...]:
    if not any(cell.printed for cell in cells):
        return ()
    sentences = ["Each value of the paper is shown with what our program gives."]
    if any(map(range_text, cells)):
        sentences.append(EXPECTED_RANGE)
    return (" ".join(sentences),)


def _lines(table: Table, cells: Sequence[Cell]) -> dict[str, dict[Place, str]]:
    """Return the text at each place, first for the paper and then for each variant."""
    lines = {_PAPER: {(claim.row, claim.column): _printed_text(claim) for claim in table.claims}}
    labels = table.variant_labels()
    for cell in sorted(cells, key=lambda cell: cell.variant == OUR_SETTINGS):
        line = lines.setdefault(labels[cell.row, cell.column, cell.variant], {})
        line[cell.row, cell.column] = _measured_text(cell)
    return lines


def _printed_text(claim: Claim) -> str:
    if claim.impossible:
        return f"{claim.printed}\nimpossible"
    if claim.printed_best is not None:
        return f"{claim.printed}, gap {percent_above(float(claim.printed), claim.printed_best)}%"
    return claim.printed


def _measured_text(cell: Cell) -> str:
    """Return our value and its trials, the expected range and the verdict, each on a line."""
    trials = counted(cell.trials, "equal trial" if cell.one_orbit else "trial")
    expected = range_text(cell)
    verdict = "" if cell.verdict == "impossible" else VERDICT_LABELS[cell.verdict]
    lines = [
        _joined(_value_text(cell), " ", f"from {trials}" if cell.trials else ""),
        _joined("expected", " ", expected) if expected else "",
        _joined(verdict, ", ", _TUNED if cell.fitted else ""),
    ]
    return "\n".join(filter(None, lines))


def _joined(first: str, separator: str, second: str) -> str:
    """Put two texts on one line if they fit, and otherwise on two."""
    texts = list(filter(None, (first, second)))
    return (separator if len(separator.join(texts)) <= _WIDEST_LINE else "\n").join(texts)


def _value_text(cell: Cell) -> str:
    """Return our value. Where no range is expected of the paper, it has its confidence interval."""
    if cell.measured is None:
        return "no tour"
    if cell.verdict == "stand-in" and cell.optimum:
        gap = f"gap {percent_above(cell.measured, cell.optimum)}%"
        if cell.high is None:
            return gap
        return f"{gap} ±{100 * (cell.high - cell.measured) / cell.optimum:.2f}"
    value = number_text(cell, cell.measured)
    if cell.range_low is not None or cell.low is None or cell.high is None:
        return value
    if cell.measure in RATES:
        return f"{value} ({number_text(cell, cell.low)}–{number_text(cell, cell.high)})"
    return f"{value} ±{number_text(cell, cell.high - cell.measured)}"


def percent_above(length: float, reference: float) -> str:
    """Return a gap in per cent, with two decimals."""
    from chaostsp.analysis.gaps import gap_percent  # It imports NumPy, which would slow --help.

    return f"{gap_percent(length, reference):.2f}"


def _optimum_notes(cells: Sequence[Cell]) -> list[str]:
    """Return a sentence that gives the optima, if the table shows lengths."""
    optima = {
        cell.row: format_number(cell.optimum)
        for cell in cells
        if cell.optimum and cell.measure in LENGTHS and cell.verdict != "stand-in"
    }
    if len(lengths := distinct(optima.values())) <= 1:
        return [f"The optimum is {optimum}." for optimum in lengths]
    return [f"The optima are {in_prose([f'{length} on {row}' for row, length in optima.items()])}."]


def _legend(table: Table, cells: Sequence[Cell]) -> list[str]:
    """Return sentences that explain the words and signs which occur in these cells."""
    notes = []
    if any(map(range_text, cells)):
        sizes = [claim.paper_trials for claim in table.claims if claim.paper_trials]
        stated_first = sorted(sizes, key=lambda size: size.inferred)
        notes.append(" ".join(distinct(size.note for size in stated_first)))
    if any(cell.range_low is None and cell.low is not None for cell in cells):
        notes.append("A number after ±, or a range in brackets, is our 95% confidence interval.")
    notes += verdict_notes([cell for cell in cells if cell.trials])
    if any(cell.one_orbit for cell in cells):
        notes.append(_EQUAL_TRIALS_NOTE)
    if any(cell.fitted for cell in cells):
        notes.append(_TUNED_NOTE)
    return notes


def _statement_notes(table: Table, cells: Sequence[Cell]) -> list[str]:
    notes = []
    for statement in table.statements:
        sentences = [f"The paper claims that {statement.words}."]
        for variant, verdict, evidence in judge_statement(statement, table, cells):
            source = variant.replace(":\n", " with ")
            sentences.append(f"{source[0].upper()}{source[1:]}: {verdict} ({evidence}).")
        notes.append(" ".join(sentences))
    return notes


def summary_sheets(results: MeasuredTables) -> list[Sheet]:
    """Return the scoreboard, its details, and the verdicts on the claims in words."""
    return [scoreboard(results), scoreboard_details(results), statements_sheet(results)]


def scoreboard(results: MeasuredTables) -> Sheet:
    """Return one row for each paper, with each paper's summary as a note."""
    rows = []
    summaries = []
    for paper in PAPERS:
        cells = [c for table, own in results if table.paper == paper.name for c in own if c.counted]
        if not cells:
            continue
        impossible = {(c.table, c.row, c.column) for c in cells if c.verdict == "impossible"}
        scores = [_score([c for c in cells if c.variant == own]) for own in (AS_PRINTED, AMENDED)]
        rows.append([paper.name, paper.answer, *scores, str(len(impossible) or "")])
        summaries.append(f"{paper.name}: {paper.summary}")
    header = [
        "paper",
        "reproduces?",
        "method as\ndescribed",
        "method\nmodified",
        "impossible\nvalues",
    ]
    lead = (
        "The counts say how many of a paper's values match ours or are close, leaving out the "
        f"rival methods that it quotes. {_VARIANTS_NOTE}"
    )
    return Sheet("Do the papers reproduce?", header, rows, (*summaries, _TUNED_NOTE), lead=(lead,))


def _score(cells: Sequence[Cell]) -> str:
    """Return how many of the judged cells match or are close, as in `3 of 4`."""
    judged = [cell for cell in cells if cell.verdict in _SCORE_COLUMNS]
    agreeing = [cell for cell in judged if cell.verdict in ("match", "close")]
    tuned = sum(cell.fitted for cell in agreeing)
    return f"{len(agreeing)} of {len(judged)}" + (f"\n{tuned} {_TUNED}" if tuned else "")


def scoreboard_details(results: MeasuredTables) -> Sheet:
    """Count the verdicts of each paper and variant. Fitted values get rows of their own."""
    counts: dict[str, dict[tuple[str, bool], Counter[str]]] = {}
    judged = []
    for table, cells in results:
        labels = table.variant_labels()
        for cell in cells:
            if cell.counted and cell.verdict in _SCORE_COLUMNS:
                label = labels[cell.row, cell.column, cell.variant]
                of_paper = counts.setdefault(table.paper.split()[0], {})
                of_paper.setdefault((label, cell.fitted), Counter())[cell.verdict] += 1
                judged.append(cell)
    verdicts = [verdict for verdict in _SCORE_COLUMNS if any(c.verdict == verdict for c in judged)]

    rows = []
    for paper, of_paper in counts.items():
        order = sorted(of_paper, key=lambda key: (not key[0].startswith("ours"), key))
        for number, (label, fitted) in enumerate(order):
            tally = [str(of_paper[label, fitted][verdict] or "") for verdict in verdicts]
            rows.append(["" if number else paper, label + f"\n({_TUNED})" * fitted, *tally])
    lead = (
        "Each row counts the printed values that one version of our program was compared with. "
        "“Our own version” is a rival method that the paper quotes without its settings."
    )
    notes = (
        "A value that a paper prints twice counts once. Impossible values, and values that we "
        "could measure only on other cities, are left out.",
        EXPECTED_RANGE,
        *verdict_notes([cell for cell in judged if cell.verdict != "match"]),
    )
    header = ["paper", "program", *(_SCORE_COLUMNS[verdict] for verdict in verdicts)]
    title = "The verdicts, counted for each version of our program"
    return Sheet(title, header, rows, notes, labels=2, lead=(lead,), numeric=True)


def statements_sheet(results: MeasuredTables) -> Sheet:
    """Return what the papers claim in words, with a verdict under each variant."""
    rows = []
    for table, cells in results:
        for statement in table.statements:
            claim = "\n".join(textwrap.wrap(f"{table.id}: {statement.words}", _CLAIM_WIDTH))
            for ruling in judge_statement(statement, table, cells):
                rows.append([claim, ruling.variant, f"{ruling.verdict}\n{ruling.evidence}"])
                claim = ""
    lead = ("Each claim is judged by the paper's own numbers, and by those of our program.",)
    header = ["claim", "judged by", "verdict"]
    return Sheet("The papers' claims in words", header, rows, (STATEMENT_RULE,), 2, lead=lead)


def distinct(items: Iterable[str]) -> list[str]:
    """Return the items in their order, without repeats."""
    return list(dict.fromkeys(items))
