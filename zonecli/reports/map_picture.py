"""The map of the zones beside their fee matrix, drawn with matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from zonecli.files.text import PathLike
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution
from zonecli.reports.drawing import save_figure, styled
from zonecli.reports.palette import COLOURS
from zonecli.reports.wording import counted, fee_text, money
from zonecli.reports.zone_shapes import ZoneShapes

MOST_FEES_WRITTEN = 14  # zones; past that the matrix is shaded only


def save_picture(solution: Solution, instance: Instance, plan: Plan, shapes: ZoneShapes, path: PathLike) -> None:
    labels = [_short(label, 16) for label in solution.zone_labels]
    with styled():
        figure = Figure(figsize=(9, 5.6))
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        _draw_zones(left, plan, shapes, labels)
        _draw_fees(right, plan, labels, instance)
        profit = f"{money(solution.profit or solution.objective)} {instance.currency}"
        title = f"{_short(instance.name, 60)}: {counted(plan.zones, 'zone')}, in-sample profit {profit}"
        figure.suptitle("\n".join([title, *textwrap.wrap(_short(" ".join(shapes.caveats), 300), 120)]), fontsize=10)
        save_figure(figure, path)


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
            axes.text(*spot, label, ha="center", va="center", weight="bold", bbox=box, zorder=5)
    size = float(np.clip(30 / np.sqrt(len(shapes.stations)), 1.2, 4.5))
    axes.plot(*shapes.stations.T, "o", color="0.15", markersize=size, label="station")
    if plan.generators:
        generators = shapes.stations[list(plan.generators)]
        axes.plot(*generators.T, "*", color="white", markeredgecolor="black", markersize=13, label="generator")
    axes.set(aspect="equal", xlabel="East (km)", ylabel="North (km)")
    axes.figure.legend(loc="outside lower left", ncols=2)


def _draw_fees(axes: Any, plan: Plan, labels: list[str], instance: Instance) -> None:
    low, high = min(instance.fees[0], plan.fees.min()), max(instance.fees[-1], plan.fees.max())
    shading = axes.imshow(plan.fees, cmap="Greys", vmin=low, vmax=low + 2.6 * (high - low or 1))
    if plan.zones > MOST_FEES_WRITTEN:
        axes.figure.colorbar(shading, shrink=0.5, boundaries=np.linspace(low, high or low + 1, 20))
    else:
        for (origin, destination), fee in np.ndenumerate(plan.fees):
            axes.text(destination, origin, fee_text(fee), ha="center", va="center")
    size = 9 if plan.zones <= MOST_FEES_WRITTEN else 5
    axes.set_xticks(range(plan.zones), labels, rotation=90 * (max(map(len, labels)) > 2), fontsize=size)
    axes.set_yticks(range(plan.zones), labels, fontsize=size)
    axes.set(title=f"Drop-off fee ({instance.currency})", xlabel="To zone", ylabel="From zone")
    axes.spines[:].set_visible(True)
