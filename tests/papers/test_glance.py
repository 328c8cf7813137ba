"""The short tables show every value, fit and departure, and stay short."""

import re

from chaostsp.papers.glance import glance_sheets
from chaostsp.papers.reproduction import published
from chaostsp.papers.tables import PAPER_TABLES
from tests.program import chaostsp

RESULTS = [(table, published(table)) for table in PAPER_TABLES]


def test_the_tables_are_short_and_end_with_the_scoreboard(tmp_path):
    one = chaostsp(tmp_path, "table", "hasegawa-1", "--published")[0].splitlines()
    whole = chaostsp(tmp_path, "table", "--published")[0].splitlines()
    assert len(one) <= 35
    assert len(whole) <= 450
    assert max(map(len, whole)) <= 80
    assert "Do the papers reproduce?" in [line.strip() for line in whole[-40:]]


def test_every_value_verdict_and_fit_is_shown():
    for sheet, (table, cells) in zip(glance_sheets(RESULTS), RESULTS, strict=False):
        texts = [text for row in sheet.rows for text in row]
        assert sum(text.endswith("*") for text in texts) == sum(cell.fitted for cell in cells)
        assert {claim.printed for claim in table.claims} <= {
            re.split("[ !]", t)[0] for t in texts
        } | {""}
        for verdict in ("match", "close", "better", "worse", "differs"):
            shown = sum(bool(re.search(rf" {verdict}\*?$", text)) for text in texts)
            assert shown == sum(cell.verdict == verdict for cell in cells)
        impossible = {text[:-1] for text in texts if text.endswith("!")}
        assert impossible == {cell.printed for cell in cells if cell.verdict == "impossible"}


def test_each_note_is_given_once_and_a_single_table_has_all_of_its_own():
    notes = [note for sheet in glance_sheets(RESULTS) for note in sheet.notes]
    for table, cells in RESULTS:
        assert all(notes.count(note) == 1 for note in table.notes)
        assert glance_sheets([(table, cells)])[0].notes == table.notes


def test_running_a_papers_config_ends_by_naming_its_table(tmp_path):
    out, _ = chaostsp(tmp_path, "run", "he_4city", "--trials", 1)
    assert out.endswith("chaostsp table he-4city\n")
