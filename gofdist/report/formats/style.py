"""How figures look, and how they are saved. Nothing here uses pyplot or leaves a setting behind.

Build a figure inside `with styled():`, and pass any text of a user's through `literal`.
"""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.figure
import matplotlib.style
from matplotlib import font_manager

from gofdist.report.formats.mathematics import as_tex, converted
from gofdist.report.formats.output import MAKER, destination, write_whole
from gofdist.report.formats.plain import printable

SUFFIXES = (".png", ".svg", ".pdf")
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c")
"""Okabe and Ito's colour-blind-safe palette, with grey for its yellow, which is faint on white."""
GUIDE = "#555555"
"""For lines of reference: a nominal level, a limit."""
COLOUR_MAP = "viridis"
DIVERGING_MAP = "RdBu_r"
_MARKERS = "os^Dv<>PXh*"
_DASHES = ("-", "--", ":", "-.")
_FONT = "DejaVu Sans"  # ships with matplotlib, so a figure is the same everywhere
_SETTINGS = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.prop_cycle": f"cycler(color={[colour[1:] for colour in COLOURS]})",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "figure.labelsize": 10,
    "figure.titlesize": 10.5,
    "font.family": _FONT,
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "image.cmap": COLOUR_MAP,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 150,
    "svg.hashsalt": "gofdist",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
}
# Without dates, the same results give the same bytes.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": MAKER},
    "svg": {"Creator": MAKER, "Date": None},
    "pdf": {"Creator": MAKER, "CreationDate": None},
}


class Figure(matplotlib.figure.Figure):
    """Shows in a notebook without pyplot."""

    caption = ""
    """Its title and footnote as text, whether or not they are drawn."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(_SETTINGS, after_reset=True):
        yield


def new_figure(width: float = 6.4, height: float = 4.0) -> Figure:
    """In inches."""
    return Figure(figsize=(width, height), layout="constrained")


def line_style(index: int) -> dict[str, Any]:
    """Keywords for `Axes.plot`. Lines differ in marker too, so that they survive grey print."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index // len(COLOURS) % len(_DASHES)],
    }


def literal(text: str) -> str:
    """Text that is drawn as itself: only what `typeset` has made is mathematics."""
    return converted(text, _literal_words, as_tex)


def _literal_words(text: str) -> str:
    """A missing glyph shows its code point."""
    glyphs = _glyphs()
    spelt = (c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in printable(text))
    return "".join(spelt).replace("$", r"\$")


def rendered(figure: matplotlib.figure.Figure, form: str, **options: Any) -> bytes:
    out = io.BytesIO()
    with styled():
        figure.savefig(out, format=form, metadata=_METADATA[form], **options)
    return out.getvalue()


def save_figure(figure: matplotlib.figure.Figure, path: str | os.PathLike[str]) -> Path:
    """As PNG, SVG or PDF, by the suffix."""
    target = destination(path, SUFFIXES)
    write_whole(target, rendered(figure, target.suffix[1:].lower()))
    return target


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(font_manager.get_font(font_manager.findfont(_FONT)).get_charmap())


def shortened(text: str, most: int = 100) -> str:
    """As `literal`, and without its middle if it is longer than that."""
    kept = most // 2 - 1
    return literal(text if len(text) <= most else f"{text[:kept]}…{text[-kept:]}")
