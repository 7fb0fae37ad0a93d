"""What a comparison's figures share: panels, titles, legends, and one style for each method."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from zonecli.experiments.results.views import ShownRun, grouped
from zonecli.reports.charts import COLOURS
from zonecli.reports.drawing import line_style
from zonecli.wording import without_controls

MOST_PANELS, PANELS_A_ROW = 9, 3
PANEL_INCHES, NARROWEST_INCHES, LEGEND_ROW_INCHES = (3.4, 2.9), 6.0, 0.2
CHARACTERS_AN_INCH = 12  # in a title or a legend, with room to spare
LEGEND_HANDLE_CHARACTERS = 9
# A method's place here picks its colour, dash and marker, in every figure of every experiment.
METHOD_ORDER = ("exact", "bd", "bd-paper", "milp", "bd-paper-novi", "milp-paper", "search", "auto")
Part = TypeVar("Part")


def method_styles(runs: Sequence[ShownRun]) -> dict[str, dict[str, Any]]:
    """A line style for each label. A method's own style goes to its plain run, or else to its first variant.

    Other labels get the styles that no method has, and then those of the methods that are not in this grid.
    """
    numbers = {}
    for method, own in grouped(runs, lambda run: run.method).items():
        if method in METHOD_ORDER:
            is_plain = any(run.label == method for run in own)
            numbers[method if is_plain else own[0].label] = METHOD_ORDER.index(method)
    others = [label for label in dict.fromkeys(run.label for run in runs) if label not in numbers]
    spare = [*range(len(METHOD_ORDER), len(COLOURS)), *reversed(range(len(METHOD_ORDER)))]
    spare += range(len(COLOURS), len(COLOURS) + len(others))  # colours come round again, with other dashes
    free = [number for number in spare if number not in numbers.values()]
    numbers |= dict(zip(others, free, strict=False))
    return {label: line_style(number) for label, number in numbers.items()}


def panels(parts: Sequence[Part], title: str, **sharing: Any) -> tuple[Figure, list[tuple[Any, Part]]]:
    """A figure with axes for each part. Of too many parts, some are taken evenly, and the title says so."""
    places = np.unique(np.linspace(0, len(parts) - 1, MOST_PANELS).round().astype(int))
    if len(places) < len(parts):
        title += f" ({len(places)} of {len(parts)} panels)"
    columns, rows = min(len(places), PANELS_A_ROW), math.ceil(len(places) / PANELS_A_ROW)
    width, height = PANEL_INCHES
    figure = Figure(figsize=(max(NARROWEST_INCHES, width * columns), height * rows + 0.6))
    figure.suptitle(textwrap.fill(title, int(CHARACTERS_AN_INCH * figure.get_figwidth())), fontsize="medium")
    every_axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in every_axes[len(places) :]:
        unused.remove()
    return figure, [(axes, parts[place]) for axes, place in zip(every_axes, places, strict=False)]


def set_title(axes: Any, subject: str, run: ShownRun, besides: Sequence[str] = ()) -> None:
    """The panel's subject, and under it the conditions that it holds for."""
    inches = axes.figure.get_figwidth() / axes.get_gridspec().ncols
    lines = [without_controls(line) for line in (subject, conditions_text(run, besides)) if line]
    axes.set_title("\n".join(textwrap.fill(line, int(CHARACTERS_AN_INCH * inches)) for line in lines))


def conditions_text(run: ShownRun, besides: Sequence[str] = ()) -> str:
    """Such as "ride_bonus=1, currency=SEK"."""
    return ", ".join(f"{name}={cell}" for name, cell in run.conditions_besides(besides).items() if cell != "-")


def add_legend(figure: Figure, handles: dict[str, Any]) -> None:
    """Under the panels, in as many columns as fit. The figure grows to make room."""
    if not handles:
        return
    longest = max(map(len, handles)) + LEGEND_HANDLE_CHARACTERS
    columns = max(1, min(len(handles), int(CHARACTERS_AN_INCH * figure.get_figwidth()) // longest))
    figure.set_figheight(figure.get_figheight() + LEGEND_ROW_INCHES * math.ceil(len(handles) / columns))
    names = list(map(without_controls, handles))
    figure.legend(list(handles.values()), names, loc="outside lower center", ncols=columns, handlelength=3)


def log_seconds(axes: Any) -> None:
    """Make the x axis one of time, wide enough to show two labelled ticks."""
    axes.set(xscale="log", xlabel="Time (seconds, log scale)")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, 10 ** math.floor(math.log10(high) - 1)), high)
