"""The figures of a comparison. Unlike problems get panels of their own, and a legend lists only what is drawn."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from zonecli.experiments.results import views
from zonecli.experiments.results.panels import (
    add_legend,
    conditions_text,
    log_seconds,
    method_styles,
    panels,
    set_title,
)
from zonecli.experiments.results.views import SIZE_NAMES, UNSOLVED, MeanProfit, ShownRun, grouped, groups_of, starred
from zonecli.reports.drawing import bar_style, line_style, save_figure, styled
from zonecli.wording import counted, fee_text, without_controls

SHORTEST_SECONDS = 1e-3  # where a log scale starts
GROUP_WIDTH = 0.85  # of the bars that share a tick
MARKERS_A_LINE = 8


def save_figures(runs: Sequence[ShownRun], folder: Path, formats: Sequence[str]) -> list[Path]:
    """Write each figure that has something to show, in each format."""
    drawings: dict[str, Callable[[Sequence[ShownRun]], Figure | None]] = {
        "bounds": bounds_over_time,
        "solved": solved_over_time,
        "profit": profit,
        "served-by-fee": fee_shares,
        "sweep": profit_over_sweep,
    }
    paths = []
    with styled():
        for name, drawing in drawings.items() if views.best_plans(runs) else ():
            if figure := drawing(runs):
                for suffix in formats:
                    paths.append(folder / f"{name}.{suffix}")
                    save_figure(figure, paths[-1])
    return paths


def bounds_over_time(runs: Sequence[ShownRun]) -> Figure | None:
    """The paper's figure 4: each method's own bound and best plan as it runs, with a panel for each problem."""
    runs = views.contestants(runs)
    styles = method_styles(runs)
    cases = groups_of((run for run in runs if any(map(len, _own_trace(run)))), lambda run: run.case)
    if not cases:
        return None
    title = "Each method's own bound (thin, open marker) and best plan (thick, filled), without what it was seeded with"
    figure, parts = panels(cases, title)
    drawn = set()
    for axes, case in parts:
        for run in case:
            style = styles[run.label] | {"drawstyle": "steps-post", "markevery": [-1], "label": run.label}
            bounds, plans = _own_trace(run)
            if len(bounds):
                axes.plot(*bounds.T, **style, markerfacecolor="white", linewidth=0.9)
            if len(plans):
                axes.plot(*plans.T, **style, linewidth=1.9)
            drawn.add(run.label)
        set_title(axes, f"{case[0].instance}, {counted(case[0].zones or 0, 'zone')}", case[0], besides=["source"])
        axes.set_ylabel(f"Objective ({case[0].currency})")
        log_seconds(axes)
    add_legend(figure, {label: Line2D([], [], **styles[label]) for label in views.labels(runs) if label in drawn})
    return figure


def _own_trace(run: ShownRun) -> tuple[np.ndarray, np.ndarray]:
    """The (seconds, value) points of the bound and of the best plan, without those that are still the seed's."""
    bounds, plans = [], []
    for point in run.solution.trace if run.solution else ():
        seconds = max(SHORTEST_SECONDS, point.seconds)
        if point.bound != run.head_start.bound:
            bounds.append((seconds, point.bound))
        if point.incumbent != run.head_start.objective:
            plans.append((seconds, point.incumbent))
    return np.array(bounds), np.array(plans)


def solved_over_time(runs: Sequence[ShownRun]) -> Figure:
    """How many problems each method has solved by each time, with a panel for each number of stations."""
    runs = views.contestants(runs)
    styles, drawn = method_styles(runs), set()
    groups = groups_of(views.by_size(runs), lambda run: (run.setting, run.stations))
    figure, parts = panels(groups, "Problems solved to the target gap, of all sizes, seeds and zones")
    for axes, group in parts:
        every_time = [max(SHORTEST_SECONDS, run.seconds or 0) for run in group if run.seconds is not None]
        start, end = min(every_time, default=SHORTEST_SECONDS) / 2, max(every_time, default=SHORTEST_SECONDS)
        for label, own in grouped(group, lambda run: run.label).items():
            seconds = sorted(max(SHORTEST_SECONDS, run.seconds or 0) for run in own if run.solved)
            counts = [*range(len(seconds) + 1), len(seconds)]
            marked = slice(1, -1, max(1, len(seconds) // MARKERS_A_LINE)) if seconds else [-1]
            axes.step([start, *seconds, end], counts, where="post", markevery=marked, label=label, **styles[label])
            drawn.add(label)
        problems = len({run.case for run in group})
        set_title(axes, f"{counted(problems, 'problem')} with {group[0].stations} stations", group[0], ["stations"])
        axes.set(ylabel="Problems solved (count)", ylim=(-0.05 * problems, 1.05 * problems))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        log_seconds(axes)
    add_legend(figure, {label: Line2D([], [], **styles[label]) for label in views.labels(runs) if label in drawn})
    return figure


def profit(runs: Sequence[ShownRun]) -> Figure:
    """The paper's figure 5: a panel for each number of zones, and a bar for each fleet."""
    means = views.mean_profits(runs)

    def panel_of(entry: MeanProfit) -> tuple[object, ...]:
        run = entry.run
        return *run.conditions_besides(SIZE_NAMES).values(), run.family, run.stations, run.zones

    title = _with_star_explained("Profit of the best plan by customers and fleet, as a mean over the seeds", means)
    figure, parts = panels(groups_of(means, panel_of), title, sharey=_has_one_currency(runs))
    for axes, part in parts:
        by_customers = grouped(sorted(part, key=lambda entry: entry.run.size), lambda entry: entry.run.customers)
        width = GROUP_WIDTH / max(3, *map(len, by_customers.values()))
        for place, fleets in enumerate(by_customers.values()):
            for rank, entry in enumerate(fleets):
                bar = axes.bar(place + (rank - (len(fleets) - 1) / 2) * width, entry.profit, width, **bar_style(rank))
                axes.bar_label(bar, [f"{starred(str(entry.run.vehicles), entry.solved)}\ncars"], fontsize=7)
        run = part[0].run
        set_title(axes, f"{run.family or f'{run.stations} stations'}, {views.plan_name(run)}", run, SIZE_NAMES)
        axes.set_xticks(range(len(by_customers)), map(str, by_customers))
        axes.set(xlabel="Customers (count)", ylabel=f"Profit ({run.currency})", xlim=(-0.6, len(by_customers) - 0.4))
        axes.margins(y=0.14)
    return figure


def fee_shares(runs: Sequence[ShownRun]) -> Figure:
    """The paper's figure 6: the share of each plan's rides at each fee, with a panel for each size."""
    shares = views.shares_by_fee(runs)
    names = list(dict.fromkeys(name for _, plans in shares for name in plans))
    figure, parts = panels(shares, "Served rides by drop-off fee, over all seeds", sharey=True)
    handles = {}
    for axes, (run, plans) in parts:
        fees, width = sorted({fee for at_fee in plans.values() for fee in at_fee}), GROUP_WIDTH / len(plans)
        for rank, (name, at_fee) in enumerate(plans.items()):
            places = np.arange(len(fees)) + (rank - (len(plans) - 1) / 2) * width
            heights = [at_fee.get(fee, 0) for fee in fees]
            bars = axes.bar(places, heights, width, label=name, **bar_style(names.index(name)))
            if fees:
                handles[name] = bars
        set_title(axes, _size_text(run), run, SIZE_NAMES)
        axes.set_xticks(range(len(fees)), map(fee_text, fees))
        axes.set(xlabel=f"Drop-off fee ({run.currency})", ylabel="Share of served rides")
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    add_legend(figure, handles)
    return figure


def profit_over_sweep(runs: Sequence[ShownRun]) -> Figure | None:
    """The best plan's profit against the first swept key, with a line for each value of the others."""
    means = [entry for entry in views.mean_profits(runs) if entry.run.swept]
    if not means:
        return None
    key = means[0].run.swept[0]
    values = list(dict.fromkeys(entry.run.conditions[key] for entry in means))
    places = dict(zip(values, _places_on_an_axis(values), strict=True))

    def line_of(entry: MeanProfit) -> str:
        return ", ".join(filter(None, [views.plan_name(entry.run), conditions_text(entry.run, [key, "currency"])]))

    lines = list(dict.fromkeys(map(line_of, means)))
    sizes = groups_of(means, lambda entry: (entry.run.currency, _size_text(entry.run, besides=entry.run.swept)))
    figure, parts = panels(sizes, _with_star_explained("Profit of the best plan, as a mean over the seeds", means))
    handles: dict[str, Any] = {}
    for axes, part in parts:
        for name, entries in grouped(part, line_of).items():
            points = sorted((places[entry.run.conditions[key]], entry.profit, entry.solved) for entry in entries)
            positions, profits, _ = zip(*points, strict=True)
            (handles[name],) = axes.plot(positions, profits, label=name, **line_style(lines.index(name)))
            for position, value, solved in points:
                if not solved:
                    axes.annotate(UNSOLVED, (position, value), xytext=(3, 3), textcoords="offset points")
        run = part[0].run
        set_title(axes, _size_text(run, besides=run.swept), run, besides=list(run.conditions))
        axes.set_xticks(list(places.values()), map(without_controls, places))
        axes.set(xlabel=key, ylabel=f"Profit ({run.currency})")
    add_legend(figure, handles)
    return figure


def _places_on_an_axis(values: list[str]) -> list[float]:
    """Numbers lie where they belong, and anything else is evenly spaced."""
    try:
        return [float(value) for value in values]
    except ValueError:
        return [float(place) for place in range(len(values))]


def _size_text(run: ShownRun, besides: Sequence[str] = ()) -> str:
    sizes = [f"{count} {name}" for name, count in zip(SIZE_NAMES, run.size, strict=True) if name not in besides]
    return run.family or ", ".join(sizes)


def _with_star_explained(title: str, means: Sequence[MeanProfit]) -> str:
    return title if all(entry.solved for entry in means) else f"{title} ({UNSOLVED} not solved to the target gap)"


def _has_one_currency(runs: Sequence[ShownRun]) -> bool:
    return len({run.currency for run in runs}) == 1
