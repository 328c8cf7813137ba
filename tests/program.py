"""Driving the real program, as a user would."""

import csv
import multiprocessing
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent

os.environ["PYTHONPATH"] = str(ROOT)  # so that the server finds this checkout
SERVER = None
if sys.platform != "win32":
    SERVER = multiprocessing.get_context("forkserver")
    SERVER.set_forkserver_preload(["tests.preloaded"])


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
    """Return its standard output and error, once it has ended with this code and no traceback."""
    try:
        out, err = process.communicate(timeout=600)
    finally:
        process.kill()
    assert process.returncode == code, err
    assert "Traceback" not in err
    return out, err


def chaostsp(folder, *arguments, code=0, **options):
    """Run one command to its end, and return its standard output and error.

    Without options it runs in a fork of a process that has the libraries imported, which saves
    about a second. With any, such as `env={}`, it starts from nothing.
    """
    if options or SERVER is None:
        return finish(start(folder, *arguments, **options), code)
    with tempfile.TemporaryDirectory() as scratch:
        streams = [Path(scratch, name) for name in ("out", "err")]
        words = [str(argument) for argument in arguments]
        process = SERVER.Process(target=_run, args=(folder, words, streams, dict(os.environ)))
        process.start()
        process.join(600)
        process.kill()
        out, err = (stream.read_text(encoding="utf-8") for stream in streams)
    assert process.exitcode == code, err
    assert "Traceback" not in err
    return out, err


def _run(folder, words, streams, environment):
    from chaostsp.cli.main import main

    os.chdir(folder)
    os.environ.update(environment, COLUMNS="80", PYTHONPATH=str(ROOT))
    sys.path.insert(0, str(Path.cwd()))
    for number, path in enumerate(streams, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = ["chaostsp", *words]
    main()


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def trials(folder, name, out="results"):
    """Return a run's trials, without the one column that may differ between runs."""
    return [row | {"seconds": ""} for row in rows(folder / out / "runs" / name / "trials.csv")]


def stored(folder, name):
    """Count a run's stored trials. The store is opened for writing, to undo a killed commit."""
    address = (folder / "results" / "runs" / name / "trials.sqlite").as_uri() + "?mode=rw"
    try:
        with closing(sqlite3.connect(address, uri=True)) as store:
            return store.execute("SELECT count(*) FROM trials").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def stored_column(out, column, name="notebook"):
    """Return one column of all the trials in a run's store."""
    with closing(sqlite3.connect(out / "runs" / name / "trials.sqlite")) as store:
        return [value for (value,) in store.execute(f"SELECT {column} FROM trials ORDER BY trial")]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
