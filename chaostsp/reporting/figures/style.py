"""The look that all figures share, and saving them so that a rerun gives the same bytes."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib.figure import Figure

from chaostsp.core.files import replacing
from chaostsp.core.text import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#777777"
PALETTE = (BLUE, VERMILION, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000")

_STYLE: dict[str, Any] = {
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.titlesize": 11,
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
    "svg.hashsalt": "chaostsp",
}
_UNDATED = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render(draw: Callable[[], Figure], kind: str) -> bytes:
    """Draw within the style. `kind` is png, svg or pdf."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        picture = io.BytesIO()
        draw().savefig(picture, format=kind, metadata=_UNDATED[kind])
    return picture.getvalue()


def save(draw: Callable[[], Figure], path: Path) -> None:
    picture = render(draw, path.suffix[1:].lower())
    with replacing(path) as temporary:
        temporary.write_bytes(picture)


def literal(text: str) -> str:
    """Users' text, which matplotlib must not read as mathematics."""
    return printable(text if len(text) <= 60 else f"{text[:59]}…").replace("$", r"\$")


def panels(count: int, width: float, height: float, across: int = 3) -> tuple[Figure, list[Any]]:
    """A grid with `count` axes of the given size in inches."""
    columns = min(count, across)
    rows = -(-count // columns)
    figure = Figure(figsize=(width * columns, height * rows))
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
