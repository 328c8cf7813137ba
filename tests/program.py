"""Driving the real program, as a user would."""

import csv
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).parent.parent


def start(folder, *arguments, env=None, **options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "COLUMNS": "80", **(env or {})}
    return subprocess.Popen(
        [sys.executable, "-m", "chaostsp", *map(str, arguments)],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        **options,
    )


def finish(process, code=0):
    """Its standard output and error, once it has ended with this code and no traceback."""
    try:
        out, err = process.communicate(timeout=600)
    finally:
        process.kill()
    assert process.returncode == code, err
    assert "Traceback" not in err
    return out, err


def chaostsp(folder, *arguments, code=0, **options):
    return finish(start(folder, *arguments, **options), code)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def trials(folder, name, out="results"):
    """A run's trials, without the one column that may differ between runs."""
    return [row | {"seconds": ""} for row in rows(folder / out / "runs" / name / "trials.csv")]


def stored(folder, name):
    """How many trials a run has stored so far. Writable, to roll back a commit that was killed."""
    address = (folder / "results" / "runs" / name / "trials.sqlite").as_uri() + "?mode=rw"
    try:
        with closing(sqlite3.connect(address, uri=True)) as store:
            return store.execute("SELECT count(*) FROM trials").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
