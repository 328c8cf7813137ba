"""All tables, by ID."""

from collections.abc import Sequence

from chaostsp.core.errors import InputError, suggestion
from chaostsp.papers import davendra, defaults, hasegawa, he, simplex, yuan
from chaostsp.papers.claims import Table

PAPER_TABLES = [*hasegawa.TABLES, *he.TABLES, *simplex.TABLES, *davendra.TABLES, *yuan.TABLES]
TABLES = {table.id: table for table in (*PAPER_TABLES, defaults.TABLE)}


def find_tables(ids: Sequence[str]) -> list[Table]:
    for name in ids:
        if name not in TABLES:
            raise InputError(f"unknown table {name!r}. {suggestion(name, TABLES)}")
    return [TABLES[name] for name in dict.fromkeys(ids)]
