"""The tables of a comparison. A run that was not solved is marked, and never averaged in as if it were."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from zonecli.problem.evaluator import relative_uplift
from zonecli.reports import run_views as views
from zonecli.reports.run_views import SOLVED
from zonecli.reports.text_table import TextTable
from zonecli.reports.wording import fee_text, money, percent, seconds_text

METHODS_A_TABLE = 6
UNSOLVED = "*"
UNPROVEN_NOTE = f"{UNSOLVED} The best plan found; it was not solved to the target gap."


def all_tables(runs: pl.DataFrame) -> list[TextTable]:
    if runs.is_empty():
        return []
    tables = [each_run(runs), *times(runs), gaps(runs), baselines(runs), fee_shares(runs), profits(runs), holdout(runs)]
    return [table for table in tables if table.rows]


def each_run(runs: pl.DataFrame) -> TextTable:
    rows = [
        [
            *(run["instance"], run["label"], run["status"], str(run["zones"] or "-")),
            *(money(run["objective"]), money(run["bound"]), percent(run["gap"], 2), seconds_text(run["seconds"])),
        ]
        for run in runs.iter_rows(named=True)
    ]
    headers = ["Instance", "Method", "Status", "Zones", "Objective", "Bound", "Gap", "Seconds"]
    return TextTable("each-run", "Gap and time of each run", headers, rows, text_columns=3)


def times(runs: pl.DataFrame) -> Iterator[TextTable]:
    """The paper's table 2."""
    runs = (
        views.contestants(runs).drop("solution").sort("stations", "zones", "customers", "vehicles", maintain_order=True)
    )
    every_label = views.labels(runs)
    note = (
        f"{UNSOLVED} Not solved to the target gap. An average is over the solved runs only; "
        "(2/3) says that those were two of three."
    )
    for number, first in enumerate(range(0, len(every_label), METHODS_A_TABLE), start=1):
        labels, rows = every_label[first : first + METHODS_A_TABLE], []
        for same_zones in runs.partition_by("stations", "zones"):
            zones, groups = str(same_zones["zones"][0]), same_zones.partition_by("customers")
            for group in groups:
                problems = group.partition_by("instance", "problem")
                rows += [_time_row(problem, labels) for problem in problems]
                if len(problems) > 1:
                    rows.append([f"average, {group['customers'][0]} customers", zones, "", *_mean_times(group, labels)])
            if len(groups) > 1:
                rows.append(
                    [f"average, {same_zones['stations'][0]} stations", zones, "", *_mean_times(same_zones, labels)]
                )
        name = "times" if number == 1 else f"times-{number}"
        yield TextTable(
            name, "Objective, and seconds by method", ["Instance", "Zones", "Objective", *labels], rows, note=note
        )


def _time_row(problem: pl.DataFrame, labels: list[str]) -> list[str]:
    cells = {
        run["label"]: seconds_text(run["seconds"]) + UNSOLVED * (not run["solved"])
        for run in problem.with_columns(solved=SOLVED).iter_rows(named=True)
    }
    objective = money(_only(problem, pl.col("objective").max())) + UNSOLVED * (not _only(problem, SOLVED.any()))
    return [problem["instance"][0], str(problem["zones"][0]), objective, *(cells.get(label, "-") for label in labels)]


def _mean_times(group: pl.DataFrame, labels: list[str]) -> list[str]:
    cells = []
    for label in labels:
        own = group.filter(pl.col("label") == label)
        solved = own.filter(SOLVED)
        count = f" ({len(solved)}/{len(own)})" * (len(solved) < len(own))
        cells.append(seconds_text(_only(solved, pl.col("seconds").mean())) + count)
    return cells


def gaps(runs: pl.DataFrame) -> TextTable:
    """The paper's table 3."""
    runs = views.contestants(runs).drop("solution")
    labels, rows = views.labels(runs), []
    sizes = runs.sort("stations", "zones", "customers").partition_by("stations", "zones")
    for same_zones in sizes:
        stations, zones = map(str, same_zones.select("stations", "zones").row(0))
        groups = [(str(group["customers"][0]), group) for group in same_zones.partition_by("customers")]
        for customers, group in groups + [("all", same_zones)] * (len(groups) > 1):
            rows += [[stations, zones, customers, *cells] for cells in _gap_rows(group, labels)]
    if len(sizes) > 1:
        rows += [["all", "all", "all", *cells] for cells in _gap_rows(runs, labels)]
    headers = ["Stations", "Zones", "Customers", "Method", "Mean gap", "Reduction", "Solved", "No plan"]
    note = (
        "The mean gap is over the runs that found a plan. Its reduction is against "
        f"{labels[0] if labels else ''}, on the problems where both found one."
    )
    return TextTable("gaps", "Gaps and instances solved", headers, rows, text_columns=4, note=note)


def _gap_rows(group: pl.DataFrame, labels: list[str]) -> Iterator[list[str]]:
    reference = group.filter(pl.col("label") == labels[0]).select("instance", "problem", reference="gap")
    for label in labels:
        own = group.filter(pl.col("label") == label)
        if own.is_empty():
            continue
        paired = own.join(reference, on=["instance", "problem"]).drop_nulls(["gap", "reference"])
        ours, theirs = paired.select(pl.col("gap", "reference").sum()).row(0)
        reduction = percent(1 - ours / theirs) if theirs and label != labels[0] else "-"
        solved = f"{len(own.filter(SOLVED))}/{len(own)}"
        yield [
            label,
            percent(_only(own, pl.col("gap").mean()), 2),
            reduction,
            solved,
            str(own["objective"].null_count()),
        ]


def baselines(runs: pl.DataFrame) -> TextTable:
    """The paper's table 4."""
    plans = views.plans_and_baselines(runs).drop("solution").with_columns(solved=SOLVED, baseline=views.IS_BASELINE)
    rows = []
    for own in plans.partition_by("instance"):
        yardsticks = list(own.filter("baseline").iter_rows(named=True))
        for plan in own.filter(~pl.col("baseline")).iter_rows(named=True) if yardsticks else ():
            for run in (plan, *yardsticks):
                uplift = None if run is plan else relative_uplift(plan["profit"], run["profit"])
                profit = money(run["profit"]) + UNSOLVED * (not run["solved"])
                cells = [percent(run["service_rate"]), "" if run is plan else percent(uplift, signed=True)]
                rows.append([run["instance"] if run is plan else "", run["plan"], profit, *cells])
    headers = ["Instance", "Plan", f"Profit ({views.currency(runs)})", "Service rate", "Uplift over it"]
    note = "Uplifts are in-sample. " + UNPROVEN_NOTE * (not plans["solved"].all())
    return TextTable("baselines", "Chosen zones against the baselines", headers, rows, text_columns=2, note=note)


def fee_shares(runs: pl.DataFrame) -> TextTable:
    shares = views.shares_by_fee(runs)
    fees = sorted({fee for plans in shares.values() for at_fee in plans.values() for fee in at_fee})
    rows = [
        [str(customers), plan, *(percent(at_fee.get(fee, 0)) for fee in fees)]
        for customers, plans in shares.items()
        for plan, at_fee in plans.items()
    ]
    title = f"Share of the served rides at each fee ({views.currency(runs)})"
    return TextTable("served-by-fee", title, ["Customers", "Plan", *map(fee_text, fees)], rows, text_columns=2)


def profits(runs: pl.DataFrame) -> TextTable:
    by_size = views.profit_by_size(runs)
    zones, rows = sorted(by_size["zones"].unique()), []
    for size in by_size.partition_by("stations", "customers", "vehicles"):
        cells = {
            s: money(profit) + UNSOLVED * (not solved)
            for s, profit, solved in size["zones", "profit", "solved"].iter_rows()
        }
        rows.append([*map(str, size.row(0)[:3]), *(cells.get(count, "-") for count in zones)])
    headers = ["Stations", "Customers", "Vehicles", *(f"{count} zones" for count in zones)]
    title = f"Mean profit ({views.currency(runs)}) by customers, fleet and zones"
    return TextTable("profit", title, headers, rows, 0, UNPROVEN_NOTE * (not by_size["solved"].all()))


def holdout(runs: pl.DataFrame) -> TextTable:
    sizes = ["customers", "vehicles", "zones", "fitted_scenarios"]
    plans = views.best_plans(runs).drop("solution").drop_nulls("fitted_scenarios")
    means = plans.group_by(sizes).agg(pl.len(), pl.col("in_sample_uplift", "held_out_uplift").mean(), SOLVED.all())
    rows = [
        [*map(str, facts), *(percent(u, signed=True) + UNSOLVED * (not solved) for u in (in_sample, held_out))]
        for *facts, in_sample, held_out, solved in means.sort(sizes).iter_rows()
    ]
    headers = ["Customers", "Vehicles", "Zones", "Fitted scenarios", "Plans", "In-sample", "Held-out"]
    note = UNPROVEN_NOTE * (not _only(plans, SOLVED.all()))
    return TextTable("holdout", "Mean uplift over the best flat fee", headers, rows, 0, note)


def _only(frame: pl.DataFrame, expression: pl.Expr) -> Any:
    return frame.select(expression).item()
