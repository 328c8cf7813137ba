"""Keep a run's finished trials in an SQLite file. A batch is stored whole or not at all."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from chaostsp.core.errors import InputError, RunError
from chaostsp.core.files import describe
from chaostsp.experiment.execution.record import Trial

FORMAT = 4
"""The version of a run folder's layout, which covers this store, the manifest and the CSV files."""
STORE = "trials.sqlite"

# Entry k turns format k into format k + 1. An empty file has format 0.
_MIGRATIONS = (
    """
    CREATE TABLE IF NOT EXISTS trials (
        key TEXT, trial INTEGER, seed INTEGER, length REAL, iterations INTEGER, seconds REAL,
        tour TEXT, trace BLOB, error TEXT, PRIMARY KEY (key, trial)
    );
    CREATE TABLE IF NOT EXISTS cities (checksum TEXT PRIMARY KEY, json TEXT);
    """,
    """
    ALTER TABLE trials ADD COLUMN curve BLOB DEFAULT x'';
    ALTER TABLE trials ADD COLUMN replay TEXT DEFAULT '';
    CREATE TABLE origins (key TEXT PRIMARY KEY, code TEXT, json TEXT);
    """,
    """
    ALTER TABLE trials ADD COLUMN evaluations INTEGER;
    ALTER TABLE trials ADD COLUMN evaluation_curve BLOB DEFAULT x'';
    ALTER TABLE trials ADD COLUMN clock TEXT DEFAULT '';
    """,
    "ALTER TABLE trials ADD COLUMN watched TEXT DEFAULT '';",
)
# The columns that each format added, with the values that they have in a store of an older format.
_ADDED_COLUMNS = {
    2: "x'' AS curve, '' AS replay",
    3: "NULL AS evaluations, x'' AS evaluation_curve, '' AS clock",
    4: "'' AS watched",
}


class Store:
    """An open store. One of an earlier format can be read as it is, but is upgraded to write."""

    def __init__(self, connection: sqlite3.Connection, version: int) -> None:
        self._connection = connection
        self._version = version

    def upgrade(self) -> None:
        """Bring the store to the current format. Each step is one transaction, and only adds."""
        for migration in _MIGRATIONS[self._version :]:
            version = self._version + 1
            self._connection.executescript(
                f"BEGIN; {migration} PRAGMA user_version = {version}; COMMIT;"
            )
            self._version = version

    def add(self, key: str, trials: Iterable[Trial]) -> None:
        """Store trials. A trial that was run again replaces the one that had failed."""
        query = f"INSERT OR REPLACE INTO trials VALUES (?{', ?' * len(Trial._fields)})"
        with self._connection:
            self._connection.executemany(query, ((key, *trial) for trial in trials))

    def read(self, key: str, count: int, columns: str) -> Iterator[tuple[Any, ...]]:
        """Yield the named columns of each stored trial whose number is below `count`."""
        lacking = [added for version, added in _ADDED_COLUMNS.items() if version > self._version]
        table = f"(SELECT *, {', '.join(lacking)} FROM trials)" if lacking else "trials"
        query = f"SELECT {columns} FROM {table} WHERE key = ? AND trial < ? ORDER BY trial"
        return self._connection.execute(query, (key, count))

    def trial(self, key: str, number: int) -> Trial:
        """Return one stored trial. The store must have the current format."""
        query = f"SELECT {', '.join(Trial._fields)} FROM trials WHERE key = ? AND trial = ?"
        return Trial(*self._connection.execute(query, (key, number)).fetchone())

    def add_what_was_watched(self, key: str, trial: Trial) -> None:
        """Complete a trial that an earlier version stored, with what was seen when it ran again."""
        query = "UPDATE trials SET watched = ? WHERE key = ? AND trial = ? AND watched = ''"
        with self._connection:
            self._connection.execute(query, (trial.watched, key, trial.trial))

    def has_replaced_trials(self) -> bool:
        """Return whether any trial was stored twice, which leaves a gap in SQLite's row numbers."""
        query = "SELECT max(rowid) > count(*) FROM trials"
        return bool(self._connection.execute(query).fetchone()[0])

    def origins(self) -> list[tuple[str, str, str]]:
        """Return each key with its code's digest and its origin as JSON, the newest first."""
        query = "SELECT key, code, json FROM origins ORDER BY rowid DESC"
        return self._connection.execute(query).fetchall()

    def add_origins(self, rows: Iterable[tuple[str, str, str]]) -> None:
        """Store each key with its code's digest and its origin as JSON."""
        new = "SELECT ?1, ?2, ?3 EXCEPT SELECT * FROM origins WHERE key = ?1"
        with self._connection:
            self._connection.executemany(f"INSERT OR REPLACE INTO origins {new}", rows)

    def add_cities(self, by_checksum: Iterable[tuple[str, dict[str, Any]]]) -> None:
        """Store what is needed to draw each instance, so that plots do not depend on its file."""
        rows = ((checksum, json.dumps(cities)) for checksum, cities in by_checksum)
        new = "SELECT ?1, ?2 EXCEPT SELECT * FROM cities WHERE checksum = ?1"
        with self._connection:
            self._connection.executemany(f"INSERT OR REPLACE INTO cities {new}", rows)

    def cities(self, checksum: str) -> dict[str, Any]:
        """Return what `add_cities` stored for the instance with this checksum."""
        query = "SELECT json FROM cities WHERE checksum = ?"
        return dict(json.loads(self._connection.execute(query, (checksum,)).fetchone()[0]))


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Open a folder's store. A full or failing disk raises a `RunError` that says how to go on."""
    path = folder / STORE
    try:
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            check_format(path, version)
            store = Store(connection, version)
            if version == 0:
                store.upgrade()
            yield store
    except (sqlite3.OperationalError, OSError) as error:
        raise RunError(
            f"{folder}: {describe(error)}. Finished trials are safe: "
            "make room or fix the cause, and run the same command again."
        ) from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged ({error}). Move it away to start afresh.") from None


def check_format(path: Path, version: int) -> None:
    """Refuse a file that a newer version of chaostsp has written."""
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, from a newer chaostsp. Upgrade to open it.")
