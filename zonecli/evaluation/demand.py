"""Expected demand: each logged day many times over, with the customers' limits drawn anew each time.

The import invents one limit for each customer, and a plan that is fitted to those fits the invention. Here they are
ignored. The draws have a seed of their own, so the import's seed has no say in any result.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zonecli.evaluation.days import day_of, is_weekend
from zonecli.evaluation.unseen import GOLDEN_STEP, found_no_car, in_order_of_start, put_off_by_the_fee
from zonecli.evaluation.uplift import paired_uplift
from zonecli.problem.doubts import rate_of
from zonecli.problem.evaluator import DECIMALS, record_of
from zonecli.problem.instance import NO_CAR, Customers, Instance, joined
from zonecli.problem.models import model_of
from zonecli.problem.models.record import Record
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Uplift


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

    It gives a figure for each block of the log, as a mean over the draws. The figures are for one day, however long a
    scenario lasts. Without `per_day` they are for one scenario.
    """

    instance: Instance
    draws: int = 1
    per_day: bool = True

    @cached_property
    def follows_on(self) -> bool:
        """Whether each scenario is one run of days, so that the blocks are those days."""
        return self.instance.provenance.warm_up_days is not None or model_of(self.instance).days_follow_on

    def daily_profit(self, plan: Plan) -> np.ndarray:
        """The plan's profit in each block."""
        record = record_of(self.instance, plan)
        if not self.follows_on:
            return self._daily(record.profit_by_scenario)
        customers, rides = self.instance.customers, record.rides
        earned = self.daily_sum(rides.served * (customers.fare - customers.cost + rides.fee))
        return earned - record.move_cost * self.daily_moves(record)

    def daily_sum(self, amounts: np.ndarray) -> np.ndarray:
        """In each block, the sum of an amount for each customer, or the number of those who are marked."""
        return self._daily(np.bincount(self._cell_of_customer, amounts, minlength=self._cells))

    def daily_moves(self, record: Record) -> np.ndarray:
        """The staff's moves in each block."""
        cells = self._cell(record.moves.scenario, record.moves.minute) if record.moves else np.arange(0)
        return self._daily(np.bincount(cells, minlength=self._cells))

    def best_flat_fee(self, fees: Sequence[float] | None = None) -> float:
        """The fee that earns the most, the lowest among equals: of these, or else of the menu."""
        return max(fees or self.instance.fees, key=lambda fee: round(self.flat_profit(fee).mean(), DECIMALS))

    def flat_profit(self, fee: float) -> np.ndarray:
        """`daily_profit` under one fee for all trips. Every comparison needs these, so they are kept."""
        if fee not in self._flat_profits:
            self._flat_profits[fee] = self.daily_profit(self.flat(fee))
        return self._flat_profits[fee]

    def uplift(self, profits: np.ndarray, baseline: np.ndarray) -> Uplift:
        """The gain of one plan's `daily_profit` over another's."""
        return paired_uplift(profits, baseline, self.follows_on)

    def gain(self, plan: Plan, over: Plan) -> Uplift:
        """What one plan earns above another on these days."""
        return self.uplift(self.daily_profit(plan), self.daily_profit(over))

    def flat(self, fee: float) -> Plan:
        """The plan that charges this fee for every trip."""
        return Plan.flat(len(self.instance.stations), fee)

    @cached_property
    def _flat_profits(self) -> dict[float, np.ndarray]:
        return {}

    @property
    def _cells(self) -> int:
        return self.instance.scenarios * (self.instance.days_a_scenario if self.follows_on else 1)

    @cached_property
    def _cell_of_customer(self) -> np.ndarray:
        customers = self.instance.customers
        return self._cell(customers.scenario, customers.times.start) if self.follows_on else customers.scenario

    def _cell(self, scenario: np.ndarray, minute: np.ndarray) -> np.ndarray:
        days = self.instance.days_a_scenario
        return scenario * days + day_of(minute, days) if self.follows_on else scenario

    def _daily(self, cells: np.ndarray) -> np.ndarray:
        blocks = cells.reshape(self.draws, -1).mean(axis=0)
        if not self.follows_on:
            return blocks / (self.instance.days_a_scenario if self.per_day else 1)
        scored = blocks[min(self.instance.provenance.warm_up_days or 0, len(blocks) - 1) :]
        return scored if self.per_day else scored * len(scored)


class Draws:
    """The random part of some days' expected demand. It is the same at every sensitivity, so curves are smooth."""

    def __init__(self, log: Instance, today: Plan, effort: Sampling) -> None:
        # The import's one draw of those who found no car, or who accept less than today's fee, is set aside.
        customers = log.customers
        is_kept = np.full(len(customers), True) if customers.estimated is None else customers.estimated != NO_CAR
        if log.provenance.headcount:
            is_kept &= customers.max_fee >= (log.provenance.current_fee or 0)
        kept = np.flatnonzero(is_kept)
        trips = customers.take(kept[np.argsort(customers.scenario[kept], kind="stable")])
        self._draws = max(1, min(effort.draws, effort.customers // max(1, len(customers))))
        copies = trips.take(np.tile(np.arange(len(trips)), self._draws))
        first_scenario = np.repeat(np.arange(self._draws, dtype=trips.scenario.dtype) * log.scenarios, len(trips))
        copies = replace(copies, scenario=copies.scenario + first_scenario)
        self._exponential = -np.log1p(-_even_quantiles(trips, self._draws)).ravel()
        self._weekend = is_weekend(log) if log.empty_spells is not None and log.scenarios == 1 else None
        if self._weekend is not None:
            random = np.random.default_rng(len(trips))
            unseen = found_no_car(log, trips, self._draws, random)
            copies = joined([replace(copies, estimated=None), replace(unseen, estimated=None)])
            self._exponential = np.append(self._exponential, random.exponential(size=len(unseen)))
        source = {"warm_up_days": 0, **log.source} if Demand(log).follows_on else log.source
        self._instance = replace(log, customers=copies, scenarios=log.scenarios * self._draws, source=source)
        self._accepted = today.fees_for(copies)

    def at(self, sensitivity: float) -> Demand:
        """The demand if each unit of fee above today's loses this share of the riders who are left.

        In a followed log, each unit below today's brings more in the same way.
        """
        instance, accepted = self._instance, self._accepted
        customers = replace(instance.customers, max_fee=accepted + self._exponential / rate_of(sensitivity))
        if self._weekend is not None:
            others = put_off_by_the_fee(customers, accepted, instance.fees[0], sensitivity, 0, self._weekend)
            customers = in_order_of_start(joined([customers, others]))
        return Demand(replace(instance, customers=customers), self._draws)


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
