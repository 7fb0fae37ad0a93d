"""What a trial costs, and the response at which the decision changes. Both come from replaying the log."""

from dataclasses import replace
from functools import cached_property

from zonecli.advice.sensitivity import BISECTIONS, scaled
from zonecli.evaluation.bisection import turning_point
from zonecli.evaluation.demand import Demand, Draws, Sampling
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan

REPLAYS = Sampling(draws=24, customers=100_000)
FACTOR_STEP, FACTOR_STEPS = 2**0.5, 6  # the hunt for a break-even goes out to 8 times the rate, and to an eighth


class Stakes:
    """Flat fees on a log's expected demand, at any response."""

    def __init__(self, log: Instance, sensitivity: float, todays_fee: float, trial_fee: float) -> None:
        self.sensitivity, self.todays_fee, self.trial_fee, self.menu = sensitivity, todays_fee, trial_fee, log.fees
        with_trial_fee = replace(log, fees=tuple(sorted({*log.fees, todays_fee, trial_fee})))
        self._draws = Draws(with_trial_fee, Plan.flat(len(log.stations), todays_fee), REPLAYS)

    def cost_a_day(self, sensitivity: float) -> float:
        """The profit that a day at the trial's fee gives up."""
        return -self._gain(self._draws.at(sensitivity), self.trial_fee)

    @cached_property
    def best_fee(self) -> float:
        """At the assumed response. Today's, unless one on the menu beats it."""
        return self._best_fee(self._draws.at(self.sensitivity))

    def break_even(self) -> float | None:
        """The nearest response at which the best fee stops beating today's; or, if it is today's, is beaten."""
        for step in range(FACTOR_STEPS):
            ends = [(FACTOR_STEP ** (side * step), FACTOR_STEP ** (side * (step + 1))) for side in (1, -1)]
            factors = [turning_point(self._holds, near, far, BISECTIONS) for near, far in ends if not self._holds(far)]
            if factors:
                return scaled(self.sensitivity, min(factors, key=lambda factor: abs(factor - 1)))
        return None

    def _holds(self, factor: float) -> bool:
        demand = self._draws.at(scaled(self.sensitivity, factor))
        if self.best_fee == self.todays_fee:
            return self._best_fee(demand) == self.todays_fee
        return self._gain(demand, self.best_fee) > 0

    def _best_fee(self, demand: Demand) -> float:
        return demand.best_flat_fee([self.todays_fee, *self.menu])

    def _gain(self, demand: Demand, fee: float) -> float:
        return float(demand.flat_profit(fee).mean() - demand.flat_profit(self.todays_fee).mean())
