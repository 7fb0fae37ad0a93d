"""The advised prices as a solution, which every command that takes a plan can read."""

from dataclasses import replace

from zonecli.evaluation.days import count_blocks
from zonecli.evaluation.demand import Demand
from zonecli.evaluation.verdict import holdout_of, of_one_draw
from zonecli.problem.evaluator import relative_gap, relative_uplift
from zonecli.problem.instance import Instance
from zonecli.problem.models.model import every_ride_bound
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import FlatFee, StoredPlan, evaluate
from zonecli.version import __version__

TODAY = "today"  # stands for the method, where the prices are today's and nothing was solved


def unsolved(plan: StoredPlan, demand: Demand, method: str = TODAY, flat_fee: float | None = None) -> Solution:
    """Any prices as a solution, beside this flat fee or the best. Nothing is proven, so the bound is the loosest."""
    instance = demand.instance
    flat_fee = demand.best_flat_fee() if flat_fee is None else flat_fee
    result, flat = evaluate(plan, instance), evaluate(demand.flat(flat_fee), instance)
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
        method=method,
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
    share = 1 - count_blocks(choosing_days) / count_blocks(log)
    restated = {
        "holdout": holdout_of(solution, test, count_blocks(choosing_days), share),
        "settings": solution.settings | {"holdout": share},
        "instance_hash": log.hash,
        "fitted_days": choosing_days.dates,
        "warnings": list(log.provenance.warnings),
    }
    return Solution.model_validate(of_one_draw(solution.to_dict(), fitted.draws) | restated)
