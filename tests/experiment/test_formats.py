"""A run folder of every released format must open, whole. Its files here are never regenerated."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from chaostsp.analysis.importing.options import Options
from chaostsp.experiment.storage.export import write_csv_files
from chaostsp.experiment.storage.results import open_run
from chaostsp.experiment.storage.rows import open_files
from chaostsp.experiment.storage.store import FORMAT
from tests.program import rows


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_stored_run_still_gives_its_trials_tours_and_traces(tmp_path, version):
    kept = Path(__file__).with_name(f"format_{version}")
    shutil.copy(kept / "manifest.json", tmp_path)
    with closing(sqlite3.connect(tmp_path / "trials.sqlite")) as store:
        store.executescript((kept / "trials.sql").read_text())
    shutil.copy(kept / "trials.csv", tmp_path)
    assert open_files([tmp_path / "trials.csv"], tmp_path, Options(), print).folder == tmp_path
    write_csv_files(run := open_run(tmp_path))
    for old, new in zip(rows(kept / "trials.csv"), rows(tmp_path / "trials.csv"), strict=True):
        assert old.items() <= new.items()
    assert sorted(run.groups[0].best_tour()) == run.chart("simplex5").numbers
    assert [trace[-1, 1] for trace in run.groups[0].curves(2, "iterations")] == pytest.approx(
        run.groups[0].lengths
    )
