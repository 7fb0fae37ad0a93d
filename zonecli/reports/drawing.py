"""What all pictures share: a style that reads without colour, and saving."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from zonecli.errors import notices, quoted
from zonecli.files.output import atomic_file
from zonecli.files.text import PathLike
from zonecli.reports.charts import COLOURS

DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
MARKERS = "os^DvPX*<>hp"
HATCHES = ("", "///", "...", "xxx", "\\\\\\", "ooo", "---", "+++")
MISSING_GLYPH = re.compile(r"Glyph (?P<code>\d+) .*missing")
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
    """A colour, a dash and a marker that go together."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "linestyle": DASHES[number % len(DASHES)],
        "marker": MARKERS[number % len(MARKERS)],
        "markersize": 5,
    }


def bar_style(number: int) -> dict[str, Any]:
    """A colour and a hatch that go together."""
    colour = (COLOURS[number % len(COLOURS)], 0.55)
    return {"facecolor": colour, "hatch": HATCHES[number % len(HATCHES)], "edgecolor": "black", "linewidth": 0.5}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the shared style. Characters that the font lacks are left for `save_figure` to report."""
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH.pattern)
        yield


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write it in the format of the path's suffix, with a notice if some characters came out as boxes."""
    suffix = Path(path).suffix[1:].lower()
    with atomic_file(path) as file, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", MISSING_GLYPH.pattern)
        figure.savefig(file, format=suffix)
    missing = [MISSING_GLYPH.match(str(warning.message)) for warning in caught]
    characters = "".join(dict.fromkeys(chr(int(match["code"])) for match in missing if match))
    if characters and suffix != "svg":  # an SVG keeps its text, for the viewer's fonts
        notices.warning(
            "%s: the font has no %s, which are drawn as boxes. Name a font that has them as font.family in a "
            "matplotlibrc file.",
            *(path, quoted(characters)),
        )
