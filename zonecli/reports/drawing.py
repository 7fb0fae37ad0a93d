"""What all pictures share: a style that reads without colour, and saving."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from zonecli.files.output import atomic_file
from zonecli.files.text import PathLike
from zonecli.reports.palette import COLOURS

DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
MARKERS = "os^DvPX*<>hp"
HATCHES = ("", "///", "...", "xxx", "\\\\\\", "ooo", "---", "+++")
STYLE: Any = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
}


def line_style(number: int) -> dict[str, Any]:
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": DASHES[number % len(DASHES)],
        "marker": MARKERS[number % len(MARKERS)],
        "markersize": 5,
    }


def bar_style(number: int) -> dict[str, Any]:
    colour = (COLOURS[number % len(COLOURS)], 0.55)
    return {"facecolor": colour, "hatch": HATCHES[number % len(HATCHES)], "edgecolor": "black", "linewidth": 0.5}


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def save_figure(figure: Figure, path: PathLike) -> None:
    with atomic_file(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower())
