"""The advised prices as a solution, which every command that takes a plan can read."""

from dataclasses import replace
from typing import Any

from zonecli.advice.demand import Demand
from zonecli.problem.evaluator import best_flat_fee, relative_gap, relative_uplift
from zonecli.problem.instance import Instance
from zonecli.problem.models.model import every_ride_bound
from zonecli.problem.provenance import import_warnings
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import FlatFee, StoredPlan, evaluate
from zonecli.problem.uplift import daily_uplift
from zonecli.version import __version__

TODAY = "today"  # stands for the method, where the prices are today's and nothing was solved


def unsolved(plan: StoredPlan, demand: Demand) -> Solution:
    """Today's prices as a solution. Nothing is proven of them, so the bound is the loosest."""
    instance = demand.instance
    result, (flat_fee, flat) = evaluate(plan, instance), best_flat_fee(instance)
    own_fees = {fee for table in plan.fee_tables for row in table for fee in row}
    bound = every_ride_bound(replace(instance, fees=tuple(sorted(own_fees.union(instance.fees)))), 0.0)
    return Solution(
        **dict(plan)
        | result.to_dict()
        | {
            "best_flat_fee": FlatFee(fee=flat_fee, profit=flat.profit, service_rate=flat.service_rate),
            "layout_hash": instance.layout_hash,
            "currency": instance.currency,
        },
        instance=instance.name,
        method=TODAY,
        solver=None,
        status="stalled",
        bound=bound,
        gap=relative_gap(result.objective, bound),
        seconds=0,
        in_sample_uplift=relative_uplift(result.profit, flat.profit),
        zonecli_version=__version__,
    )


def for_the_log(solution: Solution, fitted: Demand, test: Demand, choosing_days: Instance, log: Instance) -> Solution:
    """A solution for the drawn days, restated as `solve --holdout` would give it for the logged ones.

    Its money is a mean over the scenarios already. Its counts are totals, and become those of a mean draw.
    """
    held_out = evaluate(solution, test.instance)
    assert solution.best_flat_fee is not None
    flat = evaluate(test.flat(solution.best_flat_fee.fee), test.instance)
    share = 1 - choosing_days.scenarios / log.scenarios
    holdout = _of_one_draw(held_out.to_dict(), test.draws) | {
        "share": share,
        "fitted_scenarios": choosing_days.scenarios,
        "held_out_scenarios": log.scenarios - choosing_days.scenarios,
        "over_flat_fee": daily_uplift(*(test.by_scenario(result.profit_by_scenario) for result in (held_out, flat))),
    }
    restated = {
        "holdout": holdout,
        "settings": solution.settings | {"holdout": share},
        "instance_hash": log.hash,
        "fitted_days": choosing_days.days,
        "warnings": import_warnings(log),
    }
    return Solution.model_validate(_of_one_draw(solution.to_dict(), fitted.draws) | restated)


def _of_one_draw(figures: dict[str, Any], draws: int) -> dict[str, Any]:
    by_fee = [entry | {"served": round(entry["served"] / draws)} for entry in figures["served_by_fee"]]
    served = sum(entry["served"] for entry in by_fee)
    return figures | {
        "served_by_fee": by_fee,
        "served": served,
        "requests": max(served, round(figures["requests"] / draws)),
    }
