"""The ways of looking at a grid's runs that its tables and figures share.

`runs` has the columns of `runs.csv`, and also `problem`, equal for runs with the same optimum, and `solution`.
"""

import polars as pl

SOLVED = pl.col("status").is_in(["optimal", "gap_limit"])
IS_BASELINE = pl.col("method").is_in(["fixed-zones", "flat-fee"])


def contestants(runs: pl.DataFrame) -> pl.DataFrame:
    """The runs that chose their own zones and were not skipped."""
    return runs.filter(~IS_BASELINE, pl.col("status") != "skipped")


def labels(runs: pl.DataFrame) -> list[str]:
    return runs["label"].unique(maintain_order=True).to_list()


def best_plans(runs: pl.DataFrame) -> pl.DataFrame:
    """For each problem, the run with the best plan; among equals, one that is solved."""
    ranked = contestants(runs).drop_nulls("objective").with_row_index()
    ranked = ranked.sort(pl.col("objective").round(6), SOLVED, descending=True, maintain_order=True)
    return ranked.filter(pl.struct("instance", "problem").is_first_distinct()).sort("index").drop("index")


def plans_and_baselines(runs: pl.DataFrame) -> pl.DataFrame:
    """The best plans, called "3 zones" and so on, and the baselines, in the column `plan`."""
    best = best_plans(runs)
    named = pl.format("{} zones", "zones")
    if best.select("instance", "zones").is_duplicated().any():
        named = pl.format("{} zones, {}", "zones", "label")
    baselines = runs.filter(IS_BASELINE).drop_nulls("objective")
    return pl.concat([best.with_columns(plan=named), baselines.with_columns(plan="label")])


def shares_by_fee(runs: pl.DataFrame) -> dict[int, dict[str, dict[float, float]]]:
    """By customers and then by plan: the share of the served rides at each fee, over all such instances."""
    rides: dict[int, dict[str, dict[float, float]]] = {}
    for customers, plan, solution in plans_and_baselines(runs).select("customers", "plan", "solution").iter_rows():
        at_fee = rides.setdefault(customers, {}).setdefault(plan, {})
        for entry in solution.served_by_fee:
            at_fee[entry.fee] = at_fee.get(entry.fee, 0) + entry.served
    return {
        customers: {plan: {fee: n / (sum(at.values()) or 1) for fee, n in at.items()} for plan, at in plans.items()}
        for customers, plans in sorted(rides.items())
    }


def profit_by_size(runs: pl.DataFrame) -> pl.DataFrame:
    sizes = ["stations", "customers", "vehicles", "zones"]
    best = best_plans(runs).drop("solution")
    return best.group_by(sizes).agg(pl.col("profit").mean(), solved=SOLVED.all()).sort(sizes)


def currency(runs: pl.DataFrame) -> str:
    return "/".join(runs["currency"].unique(maintain_order=True))
