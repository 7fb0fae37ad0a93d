"""Measures the options on the test days, and decides among them."""

import numpy as np

from zonecli.advice.demand import Demand
from zonecli.advice.result import Candidate, Hindsight, Mean, Objection, Option
from zonecli.advice.shapes import Shape
from zonecli.problem.evaluator import rides
from zonecli.problem.stored_plan import StoredPlan
from zonecli.problem.uplift import Uplift, daily_uplift, mean_interval

# An advice describes an option by these. What a solution says of its own demand would not hold on the test days.
PLAN_FIELDS = {"zones", "fees", "periods", "zone_names"}


class TestDays:
    """The days that played no part in choosing any plan, with today's prices as the first yardstick."""

    def __init__(self, demand: Demand, today: StoredPlan) -> None:
        self.demand = demand
        self._todays_profit = self._profit(today)
        self._todays_riders = rides(demand.instance, today.plan_for(demand.instance)).served
        best_fee = demand.best_flat_fee()
        best_gain = daily_uplift(demand.daily_profit(demand.flat(best_fee)), self._todays_profit).gain
        self.flat_in_hindsight = Hindsight(fee=best_fee, gain=best_gain)

    def measure(self, plan: StoredPlan) -> Option:
        """What a plan does on these days."""
        profit, taken = self._profit(plan), rides(self.demand.instance, plan.plan_for(self.demand.instance))
        return Option(
            plan=StoredPlan(**{name: getattr(plan, name) for name in PLAN_FIELDS}),
            profit=_mean(profit),
            rides=_mean(self.demand.daily_count(taken.served)),
            riders_lost=float(self.demand.daily_count(self._todays_riders & ~taken.served).mean()),
            mean_fee=float(taken.fee[taken.served].mean()) if taken.served.any() else None,
            over_today=daily_uplift(profit, self._todays_profit),
        )

    def judge(self, plan: StoredPlan, shape: Shape, flat: StoredPlan, won_the_choice: bool) -> Candidate:
        """Measure the candidate, and raise the first objection to it that holds.

        These days can only turn it down. They are never asked to pick among plans, which would flatter the winner.
        """
        option = self.measure(plan)
        over_flat_fee = daily_uplift(self._profit(plan), self._profit(flat))
        objection = self._objection(option, over_flat_fee) if won_the_choice else "choosing_days"
        return Candidate(**dict(option), shape=shape, over_flat_fee=over_flat_fee, objection=objection)

    def _objection(self, option: Option, over_flat_fee: Uplift) -> Objection | None:
        if not over_flat_fee.shown:
            return "flat_fee"
        # Where two flat fees are close and the choosing days took the worse, any mix of the two would beat it.
        if self.flat_in_hindsight.gain >= option.over_today.gain:
            return "other_flat_fee"
        return None if option.over_today.shown else "today"

    def _profit(self, plan: StoredPlan) -> np.ndarray:
        return self.demand.daily_profit(plan.plan_for(self.demand.instance))


def _mean(daily: np.ndarray) -> Mean:
    return Mean(mean=float(daily.mean()), interval=mean_interval(daily))
