"""Measures the options on the test days."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zonecli.advice.result import Candidate, GainParts, Hindsight, Mean, Option
from zonecli.advice.shapes import Shape
from zonecli.evaluation.demand import Demand
from zonecli.evaluation.uplift import mean_interval
from zonecli.evaluation.verdict import verdict_on
from zonecli.problem.evaluator import record_of
from zonecli.problem.stored_plan import StoredPlan

# An advice describes an option by these. What a solution says of its own demand would not hold on the test days.
PLAN_FIELDS = {"zones", "fees", "periods", "zone_names"}


class _Ledger(NamedTuple):
    """What a plan does on each day, and whom it serves."""

    served: np.ndarray
    rides: np.ndarray
    fees: np.ndarray
    margins: np.ndarray
    moves: np.ndarray | None
    move_costs: np.ndarray


class TestDays:
    """The days that played no part in choosing any plan, with today's prices as the first yardstick.

    `flat_fees` are those that a plan must beat, if not the whole menu.
    """

    def __init__(self, demand: Demand, today: StoredPlan, flat_fees: Sequence[float] | None = None) -> None:
        self.demand, self.flat_fees, self._today = demand, flat_fees, today.plan_for(demand.instance)
        self._todays_profit, self._todays = demand.daily_profit(self._today), self._ledger(today)
        best_fee = demand.best_flat_fee(flat_fees)
        best_gain = demand.uplift(demand.flat_profit(best_fee), self._todays_profit).gain
        self.flat_in_hindsight = Hindsight(fee=best_fee, gain=best_gain)

    def measure(self, plan: StoredPlan) -> Option:
        """What a plan does on these days."""
        demand, own, todays = self.demand, self._ledger(plan), self._todays
        profit = demand.daily_profit(plan.plan_for(demand.instance))
        return Option(
            plan=StoredPlan(**{name: getattr(plan, name) for name in PLAN_FIELDS}),
            profit=self._mean(profit),
            rides=self._mean(own.rides),
            riders_lost=float(demand.daily_sum(todays.served & ~own.served).mean()),
            mean_fee=float(own.fees.sum() / own.rides.sum()) if own.rides.any() else None,
            over_today=demand.uplift(profit, self._todays_profit),
            parts=GainParts(
                fees=(own.fees - todays.fees).mean(),
                rides=(own.margins - todays.margins).mean(),
                moves=(todays.move_costs - own.move_costs).mean(),
            ),
            moves=None if own.moves is None else float(own.moves.mean()),
        )

    def judge(
        self, plan: StoredPlan, shape: Shape, flat: StoredPlan, won_the_choice: bool, zones_cost: float = 0.0
    ) -> Candidate:
        """Measure the candidate, and raise the first objection to it that holds.

        These days can only turn it down. They are never asked to pick among plans, which would flatter the winner.
        """
        verdict = verdict_on(
            self.demand, plan.plan_for(self.demand.instance), flat.fees[0][0], self._today, self.flat_fees
        )
        is_too_little = shape.zones > 1 and verdict.over_flat_fee.gain < zones_cost
        return Candidate(
            **dict(self.measure(plan)),
            shape=shape,
            over_flat_fee=verdict.over_flat_fee,
            objection="choosing_days"
            if not won_the_choice
            else verdict.objection or ("zones_cost" if is_too_little else None),
            verdict=str(verdict),
        )

    def _ledger(self, plan: StoredPlan) -> _Ledger:
        demand, customers = self.demand, self.demand.instance.customers
        record = record_of(demand.instance, plan.plan_for(demand.instance))
        served, moves = record.rides.served, demand.daily_moves(record)
        return _Ledger(
            served=served,
            rides=demand.daily_sum(served),
            fees=demand.daily_sum(served * record.rides.fee),
            margins=demand.daily_sum(served * (customers.fare - customers.cost)),
            moves=moves if record.moves else None,
            move_costs=record.move_cost * moves,
        )

    def _mean(self, daily: np.ndarray) -> Mean:
        return Mean(mean=float(daily.mean()), interval=mean_interval(daily, self.demand.follows_on))
