"""The published report: one HTML page on the study and the five papers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from chaostsp import __version__
from chaostsp.analysis.printed.verdicts import Cell
from chaostsp.papers.claims import Paper, Table
from chaostsp.papers.sheets import scoreboard, scoreboard_details, statements_sheet, table_sheet
from chaostsp.papers.tables import PAPERS
from chaostsp.reporting.formats.html import Picture, fill
from chaostsp.reporting.formats.sheet import Sheet
from chaostsp.study.publishing import FIGURES, Study
from chaostsp.study.words import answer_sentences


class _Section(NamedTuple):
    """What the page shows of one paper."""

    paper: Paper
    sheets: dict[str, Sheet]
    """The paper's tables, by ID."""
    pictures: list[Picture]


def render_page(
    results: Sequence[tuple[Table, Sequence[Cell]]],
    study: Study,
    pngs: Mapping[str, bytes],
) -> str:
    """Return the page: the answers in words, the study, the scoreboard, and each paper.

    Args:
        results: Each of the papers' tables, with its cells.
        study: What the study found.
        pngs: A picture for each figure's ID.
    """
    pictures = {name: Picture(FIGURES[name].caption, png) for name, png in pngs.items()}
    return fill(
        Path(__file__).with_name("report.html"),
        version=__version__,
        answer=study.answer(),
        afterwards=answer_sentences(study.afterwards),
        study=study.sheets(),
        pictures=pictures,
        scoreboard=_without_summaries(scoreboard(results)),
        details=scoreboard_details(results),
        statements=statements_sheet(results),
        sections=[_section(paper, results, pictures) for paper in PAPERS],
    )


def _section(
    paper: Paper, results: Sequence[tuple[Table, Sequence[Cell]]], pictures: dict[str, Picture]
) -> _Section:
    sheets = {
        table.id: table_sheet(table, cells) for table, cells in results if table.paper == paper.name
    }
    own = [picture for name, picture in pictures.items() if name.startswith(f"{paper.id}-")]
    return _Section(paper, sheets, own)


def _without_summaries(sheet: Sheet) -> Sheet:
    """Drop the papers' summaries from the notes, since the page has opened with them."""
    summaries = tuple(paper.summary for paper in PAPERS)
    return sheet._replace(notes=tuple(note for note in sheet.notes if not note.endswith(summaries)))
