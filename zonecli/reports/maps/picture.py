"""The map of the zones beside their fees, drawn with matplotlib."""

import math
import textwrap
from contextlib import suppress
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from zonecli.files.text import PathLike
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.charts import COLOURS
from zonecli.reports.drawing import save_figure, styled
from zonecli.reports.maps.shapes import ZoneShapes
from zonecli.wording import counted, fee_text, money

MOST_FEES_WRITTEN = 14  # across all the tables of a row; past that they are shaded only
MOST_PERIODS_DRAWN = 6
SHADE_RANGE = 2.6  # times the range of fees, so that the highest is a grey on which black can be read
LONGEST_LABEL, LONGEST_NAME, LONGEST_CAVEATS, TITLE_WIDTH = 16, 60, 300, 120  # characters
PLACEHOLDER_FONT = "Last Resort"  # it claims every character, and draws a box for each


def save_picture(stored: StoredPlan, instance: Instance, plan: Plan, shapes: ZoneShapes, path: PathLike) -> None:
    """Write the map as a PNG, SVG or PDF file, with a table of fees for each period."""
    labels = [_short(label, LONGEST_LABEL) for label in stored.zone_labels]
    title = _title(stored, instance, shapes)
    families = fonts_for("".join([title, *labels, instance.currency]))
    tables = plan.fee_tables[:MOST_PERIODS_DRAWN]
    columns = 1 if len(tables) <= 2 else 2
    with styled(), matplotlib.rc_context({"font.family": families}):
        figure = Figure(figsize=(7 + 2 * columns, 5.6))
        grid = figure.add_gridspec(
            math.ceil(len(tables) / columns), 1 + columns, width_ratios=[3 * columns**0.5] + [2] * columns
        )
        _draw_zones(figure.add_subplot(grid[:, 0]), plan, shapes, labels)
        fee_range = (min(instance.fees[0], plan.fees.min()), max(instance.fees[-1], plan.fees.max()))
        for period, table in enumerate(tables):
            row, column = divmod(period, columns)
            axes = figure.add_subplot(grid[row, 1 + column])
            _draw_fees(axes, table, labels, fee_range, is_small=plan.zones * columns > MOST_FEES_WRITTEN)
            when = f", {stored.period_labels[period]}" if stored.periods else ""
            axes.set_title(f"Drop-off fee ({instance.currency}){when}")
        figure.suptitle(title, fontsize=10)
        save_figure(figure, path)


def _title(stored: StoredPlan, instance: Instance, shapes: ZoneShapes) -> str:
    title = f"{_short(instance.name, LONGEST_NAME)}: {counted(len(stored.zones), 'zone')}"
    if isinstance(stored, Solution):
        profit = stored.objective if stored.profit is None else stored.profit
        title += f", in-sample profit {money(profit)} {instance.currency}"
    caveats = list(shapes.caveats)
    if len(stored.fee_tables) > MOST_PERIODS_DRAWN:
        caveats.insert(0, f"The fees of the first {MOST_PERIODS_DRAWN} of {len(stored.fee_tables)} periods are shown.")
    return "\n".join([title, *textwrap.wrap(_short(" ".join(caveats), LONGEST_CAVEATS), TITLE_WIDTH)])


def _short(text: str, length: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= length else text[: length - 3] + "..."


def _draw_zones(axes: Any, plan: Plan, shapes: ZoneShapes, labels: list[str]) -> None:
    for zone, label in enumerate(labels):
        spot, colour = shapes.label_spot(zone), COLOURS[zone % len(COLOURS)]
        if spot is not None:
            outline = Outline.make_compound_path(*(Outline(ring, closed=True) for ring in shapes.rings(zone)))
            axes.add_patch(PathPatch(outline, facecolor=(colour, 0.3), edgecolor="0.2", linewidth=0.9))
            box = {"boxstyle": "round", "facecolor": "white", "edgecolor": colour}
            axes.text(*spot, label, ha="center", va="center", fontsize=11, bbox=box, zorder=5)
    size = float(np.clip(30 / np.sqrt(len(shapes.stations)), 1.2, 4.5))  # smaller dots, the more there are
    if shapes.of_cells:
        axes.plot(*shapes.stations.T, "o", color="0.15", markersize=size / 2, label="middle of a cell")
    else:
        axes.plot(*shapes.stations.T, "o", color="0.15", markersize=size, label="station")
    if plan.generators:
        generators = shapes.stations[list(plan.generators)]
        axes.plot(*generators.T, "*", color="white", markeredgecolor="black", markersize=13, label="generator")
    axes.set(aspect="equal", xlabel="East (km)", ylabel="North (km)")
    axes.figure.legend(loc="outside lower left", ncols=2)


def _draw_fees(axes: Any, fees: np.ndarray, labels: list[str], fee_range: tuple[float, float], is_small: bool) -> None:
    low, high = fee_range
    shading = axes.imshow(fees, cmap="Greys", vmin=low, vmax=low + SHADE_RANGE * (high - low or 1))
    if is_small:
        axes.figure.colorbar(shading, shrink=0.5, boundaries=np.linspace(low, high if high > low else low + 1, 20))
    else:
        for (origin, destination), fee in np.ndenumerate(fees):
            axes.text(destination, origin, fee_text(fee), ha="center", va="center")
    size = 5 if is_small else 9
    axes.set_xticks(range(len(fees)), labels, rotation=90 if max(map(len, labels)) > 2 else 0, fontsize=size)
    axes.set_yticks(range(len(fees)), labels, fontsize=size)
    axes.set(xlabel="To zone", ylabel="From zone")
    axes.spines[:].set_visible(True)


def fonts_for(text: str) -> list[str]:
    """The usual font families, then installed ones for the characters that those lack."""
    families = list(rcParams["font.family"])
    missing = _lacking(
        font_manager.findfont(font_manager.FontProperties()), [c for c in dict.fromkeys(text) if not c.isspace()]
    )
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)):
        if not missing:
            break
        if font.style == "normal" and font.name not in families and not font.name.startswith(PLACEHOLDER_FONT):
            with suppress(OSError, RuntimeError):  # matplotlib's list may name a font that is gone or damaged
                still_missing = _lacking(font.fname, missing)
                if still_missing != missing:
                    families.append(font.name)
                    missing = still_missing
    return families


def _lacking(font_file: str, characters: list[str]) -> list[str]:
    font = font_manager.get_font(font_file)
    return [character for character in characters if not font.get_char_index(ord(character))]
