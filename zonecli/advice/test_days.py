"""Measures the options on the test days."""

import numpy as np

from zonecli.advice.result import Candidate, Hindsight, Mean, Option
from zonecli.advice.shapes import Shape
from zonecli.evaluation.demand import Demand
from zonecli.evaluation.uplift import mean_interval, paired_uplift
from zonecli.evaluation.verdict import verdict_on
from zonecli.problem.evaluator import rides
from zonecli.problem.stored_plan import StoredPlan

# An advice describes an option by these. What a solution says of its own demand would not hold on the test days.
PLAN_FIELDS = {"zones", "fees", "periods", "zone_names"}


class TestDays:
    """The days that played no part in choosing any plan, with today's prices as the first yardstick."""

    def __init__(self, demand: Demand, today: StoredPlan) -> None:
        self.demand = demand
        self._todays_profit = self._profit(today)
        self._todays_riders = rides(demand.instance, today.plan_for(demand.instance)).served
        self._today = today.plan_for(demand.instance)
        best_fee = demand.best_flat_fee()
        self.flat_in_hindsight = Hindsight(fee=best_fee, gain=demand.gain(demand.flat(best_fee), self._today).gain)

    def measure(self, plan: StoredPlan) -> Option:
        """What a plan does on these days."""
        profit, taken = self._profit(plan), rides(self.demand.instance, plan.plan_for(self.demand.instance))
        return Option(
            plan=StoredPlan(**{name: getattr(plan, name) for name in PLAN_FIELDS}),
            profit=_mean(profit),
            rides=_mean(self.demand.daily_sum(taken.served)),
            riders_lost=float(self.demand.daily_sum(self._todays_riders & ~taken.served).mean()),
            mean_fee=float(taken.fee[taken.served].mean()) if taken.served.any() else None,
            over_today=paired_uplift(profit, self._todays_profit),
        )

    def judge(self, plan: StoredPlan, shape: Shape, flat: StoredPlan, won_the_choice: bool) -> Candidate:
        """Measure the candidate, and raise the first objection to it that holds.

        These days can only turn it down. They are never asked to pick among plans, which would flatter the winner.
        """
        verdict = verdict_on(self.demand, plan.plan_for(self.demand.instance), flat.fees[0][0], self._today)
        return Candidate(
            **dict(self.measure(plan)),
            shape=shape,
            over_flat_fee=verdict.over_flat_fee,
            objection=verdict.objection if won_the_choice else "choosing_days",
            verdict=str(verdict),
        )

    def _profit(self, plan: StoredPlan) -> np.ndarray:
        return self.demand.daily_profit(plan.plan_for(self.demand.instance))


def _mean(daily: np.ndarray) -> Mean:
    return Mean(mean=float(daily.mean()), interval=mean_interval(daily))
