"""The figures of a comparison."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, PercentFormatter

from zonecli.reports import run_views as views
from zonecli.reports.drawing import bar_style, line_style, save_figure, styled
from zonecli.reports.wording import fee_text

MOST_PANELS, PANELS_A_ROW = 6, 3
SHORTEST_SECONDS = 1e-3


def save_figures(runs: pl.DataFrame, folder: Path, formats: Sequence[str]) -> list[Path]:
    if views.best_plans(runs).is_empty():
        return []
    drawings = {"bounds": bounds_over_time, "solved": solved_over_time, "profit": profit, "served-by-fee": fee_shares}
    paths = []
    with styled():
        for name, drawing in drawings.items():
            figure = drawing(runs)
            for suffix in formats:
                paths.append(folder / f"{name}.{suffix}")
                save_figure(figure, paths[-1])
    return paths


def _panels(count: int, **sharing: Any) -> tuple[Figure, list[Any]]:
    columns, rows = min(count, PANELS_A_ROW), math.ceil(count / PANELS_A_ROW)
    figure = Figure(figsize=(max(6, 3.4 * columns), 2.9 * rows + 0.8))
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def _spread(items: list[Any]) -> list[Any]:
    """At most MOST_PANELS of them, evenly from first to last."""
    return [items[k] for k in np.unique(np.linspace(0, len(items) - 1, MOST_PANELS).round().astype(int))]


def _legend(figure: Figure, handles: dict[str, Any]) -> None:
    columns = 4 if figure.get_figwidth() > 7 else 2 if max(map(len, handles)) > 15 else 3
    figure.legend(list(handles.values()), list(handles), loc="outside lower center", ncols=columns, handlelength=3)


def _log_seconds(axes: Any) -> None:
    axes.set(xscale="log", xlabel="Time (seconds, log scale)")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, 10 ** math.floor(math.log10(high) - 1)), high)


def bounds_over_time(runs: pl.DataFrame) -> Figure:
    """The paper's figure 4."""
    runs = views.contestants(runs)
    labels, problems = (
        views.labels(runs),
        _spread(views.best_plans(runs).select("instance", "problem", "zones").rows()),
    )
    figure, panels = _panels(len(problems))
    for axes, (instance, problem, zones) in zip(panels, problems, strict=True):
        own = runs.filter(pl.col("problem") == problem, pl.col("instance") == instance)
        for label, solution in own.select("label", "solution").iter_rows():
            if solution and solution.trace:
                style = line_style(labels.index(label)) | {"drawstyle": "steps-post", "markevery": [-1]}
                seconds = [max(SHORTEST_SECONDS, point.seconds) for point in solution.trace]
                axes.plot(
                    seconds, [point.bound for point in solution.trace], **style, markerfacecolor="white", linewidth=0.9
                )
                incumbents = np.array([point.incumbent for point in solution.trace], float)
                axes.plot(seconds, incumbents, **style, linewidth=1.9)
        axes.set(title=f"{instance}, {zones} zones", ylabel=f"Objective ({own['currency'][0]})")
        _log_seconds(axes)
    figure.suptitle("Upper bound (thin, open marker) and best plan (thick, filled)")
    _legend(figure, {label: Line2D([], [], **line_style(number)) for number, label in enumerate(labels)})
    return figure


def solved_over_time(runs: pl.DataFrame) -> Figure:
    runs = views.contestants(runs).drop("solution")
    figure, (axes,) = _panels(1)
    longest = max(SHORTEST_SECONDS, *runs["seconds"].drop_nulls())
    shortest = max(SHORTEST_SECONDS, min(runs["seconds"].drop_nulls())) / 2
    handles = {}
    for number, own in enumerate(runs.partition_by("label")):
        seconds = np.maximum(np.sort(own.filter(views.SOLVED)["seconds"].to_numpy()), SHORTEST_SECONDS)
        counts = [0, *range(1, len(seconds) + 1), len(seconds)]
        marked = slice(1, -1, max(1, len(seconds) // 8)) if len(seconds) else [-1]
        (line,) = axes.step([shortest, *seconds, longest], counts, where="post", markevery=marked, **line_style(number))
        handles[f"{own['label'][0]} ({len(seconds)} of {len(own)})"] = line
    axes.set(title="Instances solved to the target gap", ylabel="Instances solved (count)")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    _log_seconds(axes)
    _legend(figure, handles)
    return figure


def profit(runs: pl.DataFrame) -> Figure:
    """The paper's figure 5: a panel for each number of zones, and a bar for each fleet."""
    parts = _spread(
        views.profit_by_size(runs).sort("stations", "zones", maintain_order=True).partition_by("stations", "zones")
    )
    figure, panels = _panels(len(parts), sharey=True)
    for axes, part in zip(panels, parts, strict=True):
        groups = part.partition_by("customers")
        width = 0.85 / max(3, *map(len, groups))
        for place, group in enumerate(groups):
            for rank, (vehicles, value, solved) in enumerate(group["vehicles", "profit", "solved"].iter_rows()):
                bar = axes.bar(place + (rank - (len(group) - 1) / 2) * width, value, width, **bar_style(rank))
                axes.bar_label(bar, [f"{vehicles}{'*' * (not solved)}\ncars"], fontsize=7)
        axes.set_xticks(range(len(groups)), [str(group["customers"][0]) for group in groups])
        axes.set(title=f"{part['stations'][0]} stations, {part['zones'][0]} zones", xlim=(-0.6, len(groups) - 0.4))
        axes.margins(y=0.14)
        axes.set(xlabel="Customers (count)", ylabel=f"Mean profit ({views.currency(runs)})")
    unproven = " (* not solved to the target gap)" * (not all(part["solved"].all() for part in parts))
    figure.suptitle(f"Profit of the best plan, by customers and fleet{unproven}")
    return figure


def fee_shares(runs: pl.DataFrame) -> Figure:
    """The paper's figure 6."""
    parts = _spread(list(views.shares_by_fee(runs).items()))
    names = list(dict.fromkeys(name for _, plans in parts for name in plans))
    figure, panels = _panels(len(parts), sharey=True)
    handles = {}
    for axes, (customers, plans) in zip(panels, parts, strict=True):
        fees, width = sorted({fee for at_fee in plans.values() for fee in at_fee}), 0.85 / len(plans)
        for rank, (name, at_fee) in enumerate(plans.items()):
            places = np.arange(len(fees)) + (rank - (len(plans) - 1) / 2) * width
            handles[name] = axes.bar(
                places, [at_fee.get(fee, 0) for fee in fees], width, **bar_style(names.index(name))
            )
        axes.set_xticks(range(len(fees)), map(fee_text, fees))
        axes.set(
            title=f"{customers} customers",
            xlabel=f"Drop-off fee ({views.currency(runs)})",
            ylabel="Share of served rides",
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    _legend(figure, handles)
    return figure
