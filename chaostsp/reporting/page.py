"""The report: one HTML page that needs no other file and no network."""

import base64
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path

import jinja2

from chaostsp import __version__
from chaostsp.papers.cells import Cell
from chaostsp.papers.claims import Table
from chaostsp.papers.verdicts import VERDICTS
from chaostsp.reporting.figures.catalogue import FIGURES
from chaostsp.reporting.findings import Finding
from chaostsp.reporting.paper_sheets import scoreboard, table_sheet
from chaostsp.reporting.study import STUDY_ID, study_sheet


def render_page(
    results: Sequence[tuple[Table, Sequence[Cell]]],
    findings: list[Finding],
    pictures: Mapping[str, bytes],
) -> str:
    """`pictures` holds a PNG for each figure ID."""
    figures = {
        name: {"caption": FIGURES[name].caption, "png": base64.b64encode(png).decode()}
        for name, png in pictures.items()
    }
    papers = []
    for paper, group in groupby(results, key=lambda result: result[0].paper):
        sheets = {table.id: table_sheet(table, cells) for table, cells in group}
        stem = next(iter(sheets)).partition("-")[0]
        own = [figure for name, figure in figures.items() if name.startswith(f"{stem}-")]
        papers.append({"id": stem, "name": paper, "sheets": sheets, "figures": own})
    template = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True
    ).from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return template.render(
        version=__version__,
        verdicts=VERDICTS,
        scoreboard=scoreboard(results),
        study=study_sheet(findings),
        study_figure=figures[STUDY_ID],
        papers=papers,
    )
