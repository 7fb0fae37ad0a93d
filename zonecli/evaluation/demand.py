"""Expected demand: each logged day many times over, with the customers' limits drawn anew each time.

The import invents one limit for each customer, and a plan that is fitted to those fits the invention. Here they are
ignored. The draws have a seed of their own, so the import's seed has no say in any result.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from zonecli.evaluation.uplift import paired_uplift
from zonecli.problem.evaluator import best_flat_fee, replay
from zonecli.problem.instance import Customers, Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Uplift

GOLDEN_STEP = (math.sqrt(5) - 1) / 2  # its multiples, modulo 1, spread evenly over any run of them


@dataclass(frozen=True)
class Sampling:
    """How often to draw each day: `draws` times, or fewer where that would make more than `customers` in all."""

    draws: int
    customers: int


TESTING = Sampling(draws=48, customers=400_000)  # for the days that judge a plan


@dataclass(frozen=True, eq=False)
class Response:
    """Each logged rider accepted the fee of `today`, and each further unit of fee loses the share `sensitivity`."""

    today: Plan
    sensitivity: float


@dataclass(frozen=True, eq=False)
class Demand:
    """Some days' demand. Scenario `draw * days + day` of `instance` is that draw of that day.

    Its figures are for one day, however long a scenario lasts. Without `per_day` they are for one scenario.
    """

    instance: Instance
    draws: int = 1
    per_day: bool = True

    def daily_profit(self, plan: Plan) -> np.ndarray:
        """For each logged scenario, the plan's mean profit a day."""
        return self._daily(replay(self.instance, plan).profit_by_scenario)

    def daily_count(self, chosen: np.ndarray) -> np.ndarray:
        """For each logged scenario, the mean number of the chosen customers a day."""
        return self._daily(np.bincount(self.instance.customers.scenario[chosen], minlength=self.instance.scenarios))

    def best_flat_fee(self) -> float:
        """The fee on the menu that earns the most, the lowest among equals."""
        fee, _ = best_flat_fee(self.instance)
        return fee

    def gain(self, plan: Plan, over: Plan) -> Uplift:
        """What one plan earns above another on these days."""
        return paired_uplift(self.daily_profit(plan), self.daily_profit(over))

    def flat(self, fee: float) -> Plan:
        """The plan that charges this fee for every trip."""
        return Plan.flat(len(self.instance.stations), fee)

    def _daily(self, drawn: np.ndarray) -> np.ndarray:
        return drawn.reshape(self.draws, -1).mean(axis=0) / (self.instance.days_a_scenario if self.per_day else 1)


class Draws:
    """The random part of some days' expected demand. It is the same at every sensitivity, so curves are smooth."""

    def __init__(self, log: Instance, today: Plan, effort: Sampling) -> None:
        in_order = np.argsort(log.customers.scenario, kind="stable")
        trips = log.customers.take(in_order)
        self._draws = max(1, min(effort.draws, effort.customers // max(1, len(trips))))
        copies = trips.take(np.tile(np.arange(len(trips)), self._draws))
        first_scenario = np.repeat(np.arange(self._draws, dtype=trips.scenario.dtype) * log.scenarios, len(trips))
        copies = replace(copies, scenario=copies.scenario + first_scenario)
        self._instance = replace(log, customers=copies, scenarios=log.scenarios * self._draws)
        self._accepted = np.tile(today.fees_for(trips), self._draws)
        self._exponential = -np.log1p(-_even_quantiles(trips, self._draws)).ravel()

    def at(self, sensitivity: float) -> Demand:
        """The demand if each unit of fee above today's loses this share of the riders who are left."""
        max_fee = self._accepted + self._exponential / -math.log1p(-sensitivity)
        customers = replace(self._instance.customers, max_fee=max_fee)
        return Demand(replace(self._instance, customers=customers), self._draws)


def expected_demand(days: Instance, response: Response | None, effort: Sampling) -> Demand:
    """The demand to work on. Without a response the limits are data, and are taken as they are."""
    return Demand(days) if response is None else Draws(days, response.today, effort).at(response.sensitivity)


def _even_quantiles(trips: Customers, draws: int) -> np.ndarray:
    """`[draw, trip]`: uniform numbers from 0 to 1, spread so that a few draws do the work of many random ones.

    Each trip gets one number from each of `draws` equal slices, in an order of its own (a Latin hypercube). Its place
    within the slices steps evenly along the trips of the same stations and a like margin, so their errors cancel.
    """
    random = np.random.default_rng(len(trips))
    slices = random.permuted(np.tile(np.arange(draws)[:, None], len(trips)), axis=0)
    within = np.empty(len(trips))
    alike = np.lexsort((trips.fare - trips.cost, trips.destination, trips.origin))
    within[alike] = (random.random() + GOLDEN_STEP * np.arange(len(trips))) % 1
    return (slices + within) / draws
