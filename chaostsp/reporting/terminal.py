"""Sheets in the terminal. Text is never read as markup."""

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from chaostsp.core.text import printable
from chaostsp.reporting.sheet import Sheet

_COLOURS = {
    "match": "green",
    "better": "cyan",
    "worse": "red",
    "unclear": "yellow",
    "impossible": "magenta",
    "stand-in": "blue",
}


def print_sheet(console: Console, sheet: Sheet) -> None:
    console.print(Text(printable(sheet.title), style="bold"))
    for part in sheet.split(console.width):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for title in part.header:
            table.add_column(Text(printable(title)), overflow="fold")
        for row in part.rows:
            table.add_row(*map(_coloured, row))
        console.print(table, end="")
        console.print()
    for note in sheet.notes:
        console.print(Text(printable(note), style="dim"))
    if sheet.notes:
        console.print()


def _coloured(cell: str) -> Text:
    text = Text(printable(cell))
    for verdict, colour in _COLOURS.items():
        text.highlight_regex(rf"(?m)^{verdict}\b", colour)
    return text
