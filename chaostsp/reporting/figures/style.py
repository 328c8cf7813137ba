"""Give all figures one look, and save them so that a rerun gives the same bytes."""

import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib import font_manager
from matplotlib.figure import Figure

from chaostsp.core.errors import InputWarning
from chaostsp.core.files import replacing
from chaostsp.core.text import printable
from chaostsp.reporting.formats.wording import in_prose

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
GREY = "#777777"
PALETTE = (BLUE, VERMILION, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#000000")

Families = dict[str, tuple[int, int]]
"""For each arm, the number of its colour and that of its dashes."""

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
_LONGEST_LABEL = 60
_UNDATED = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextmanager
def styled() -> Iterator[None]:
    """Figures made in this block have the project's look, whatever the user's settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib would warn of each letter. `warn_of_missing_glyphs` warns once.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def family_colour(number: int) -> str:
    """Return the colour of one method and its controls."""
    colours = (*PALETTE, "#882255", "#999933")
    return colours[number % len(colours)]


def warn_of_missing_glyphs(labels: Iterable[str]) -> None:
    """Give one warning if any of these labels has characters that the figures' font lacks."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    affected = [
        label
        for label in dict.fromkeys(map(printable, labels))
        if not all(char.isspace() or font.get_char_index(ord(char)) for char in label)
    ]
    if affected:
        warnings.warn(
            f"the figures' font lacks characters of {in_prose(affected, most=4)}, and draws boxes "
            "in their place. Use Latin, Greek or Cyrillic letters in labels and names.",
            InputWarning,
            stacklevel=1,
        )


def render(draw: Callable[[], Figure], kind: str) -> bytes:
    """Draw a figure in the project's look, and return it as a png, svg or pdf file's bytes."""
    picture = io.BytesIO()
    with styled():
        draw().savefig(picture, format=kind, metadata=_UNDATED[kind])
    return picture.getvalue()


def save(draw: Callable[[], Figure], path: Path) -> None:
    """Draw into a file of the kind that its suffix names."""
    picture = render(draw, path.suffix[1:].lower())
    with replacing(path) as temporary:
        temporary.write_bytes(picture)


def literal(text: str) -> str:
    """Shorten a user's label, and keep matplotlib from reading it as mathematics."""
    if len(text) > _LONGEST_LABEL:
        half = _LONGEST_LABEL // 2  # The points of a sweep differ only at the end.
        text = f"{text[: half - 1]}…{text[-half:]}"
    return printable(text).replace("$", r"\$")


def panels(count: int, width: float, height: float, across: int = 3) -> tuple[Figure, list[Any]]:
    """Return a figure with a grid of `count` axes, each of the given size in inches."""
    rows = math.ceil(count / across)
    columns = math.ceil(count / rows)
    figure = Figure(figsize=(width * columns, height * rows))
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
