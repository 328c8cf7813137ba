"""Holding a fresh outcome against the published one.

Trials are the same to the bit on every processor, so the check is exact and cannot flake.
"""

from chaostsp.papers.cells import Cell


def departures(fresh: list[Cell], published: list[Cell]) -> list[str]:
    """One line for each cell that differs."""
    now, before = ({cell.name: _describe(cell) for cell in cells} for cells in (fresh, published))
    return [
        f"{name}: published {before.get(name, 'nothing')}, now {now.get(name, 'nothing')}"
        for name in before | now
        if before.get(name) != now.get(name)
    ]


def _describe(cell: Cell) -> str:
    value = "no tour" if cell.measured is None else f"{cell.measured:.9g}"
    verdict = f", {cell.verdict} against {cell.printed}" if cell.verdict else ""
    return f"{value} (n={cell.trials}{verdict})"
