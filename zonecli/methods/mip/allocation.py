"""The Pyomo blocks that give cars to customers, first come first served."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from zonecli.methods.mip.blocks import Blocks, Pair
from zonecli.methods.mip.program import Expression
from zonecli.problem.instance import Instance
from zonecli.problem.models.market import Market
from zonecli.problem.models.one_trip import OneTrip
from zonecli.problem.problem import Problem


class PaperRequest(NamedTuple):
    """A request as the paper's model sees it."""

    pair: Pair
    profits: list[float]  # at each level that it accepts, as its share of the mean over the scenarios


class PaperQueue(NamedTuple):
    """One station in one scenario."""

    cars: int
    requests: list[PaperRequest]


def paper_queues(instance: Instance, ride_bonus: float) -> Iterator[PaperQueue]:
    """The queues that have both cars and requests, with no request left out or folded into a sum."""
    customers = instance.queues.customers
    columns = (customers.origin, customers.destination, customers.fare - customers.cost, customers.max_fee)
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    for first, stop in pairwise(instance.queues.start.tolist()):
        requests = []
        for origin, destination, margin, max_fee in rows[first:stop]:
            profits = [(margin + fee + ride_bonus) / instance.scenarios for fee in instance.fees if fee <= max_fee]
            if profits:
                requests.append(PaperRequest((origin, destination), profits))
        cars = int(instance.vehicles[customers.origin[first]])
        if cars and requests:
            yield PaperQueue(cars, requests)


def requested_pairs(instance: Instance) -> list[Pair]:
    """The station pairs that some request travels between."""
    requests = instance.customers.take(instance.customers.max_fee >= instance.fees[0])
    return sorted(set(zip(requests.origin.tolist(), requests.destination.tolist(), strict=True)))


def market_pairs(market: Market) -> list[Pair]:
    """The station pairs whose requests can be served, in the market's order."""
    return list(zip(market.pair_origin.tolist(), market.pair_destination.tolist(), strict=True))


def pairs_with_a_fee(problem: Problem) -> list[Pair]:
    """The station pairs whose fees matter: the market's in its order, and then those that only a constraint names."""
    constrained = (pair for row in problem.fee_rows for pair in row.pairs)
    return list(dict.fromkeys([*market_pairs(problem.model.seen_as(OneTrip).market), *constrained]))


def weighted_fees(blocks: Blocks, pairs: list[Pair], weights: np.ndarray) -> Expression:
    """The sum of each pair's weight at the fee that it takes."""
    pair_fee = blocks.model.pair_fee
    rows = zip(pairs, weights.tolist(), strict=True)
    return pyo.quicksum(
        row[level] * pair_fee[*pair, level] for pair, row in rows for level in blocks.levels if row[level]
    )


def add_compact_allocation(blocks: Blocks, market: Market, money: float) -> Expression:
    """Allocation with no variable for a car. Returns the profit.

    With c cars, the first c requests are sure to find one. Only the later ones need a binary that says so.
    """
    pairs, pair_fee, highest = market_pairs(market), blocks.model.pair_fee, market.highest_fee_level.tolist()
    cars_of: dict[int, int] = {}
    first_of: dict[int, int] = {}
    for (first, stop), cars in zip(pairwise(market.queue_start.tolist()), market.queue_cars.tolist(), strict=True):
        cars_of |= dict.fromkeys(range(first + cars, stop), cars)
        first_of[first + cars] = first
    late = [(request,) for request in cars_of]
    car_left = blocks.variables("car_left", cars_of)
    taken = blocks.variables("taken_before", cars_of, pyo.NonNegativeReals)
    late_rides = [(request, level) for request in cars_of for level in range(highest[request] + 1)]
    rents_late = blocks.variables("rents", late_rides, pyo.UnitInterval)

    def offered(request: int, level: int) -> Expression:
        return pair_fee[*pairs[market.pair[request]], level]

    def rents(request: int, level: int) -> Expression:
        return rents_late[request, level] if request in cars_of else offered(request, level)

    def served(request: int) -> Expression:
        return sum(rents(request, level) for level in range(highest[request] + 1))

    @blocks.rows(late)
    def count_cars_taken(request: int) -> Expression:
        if request in first_of:
            return taken[request] == sum(served(earlier) for earlier in range(first_of[request], request))
        return taken[request] == taken[request - 1] + served(request - 1)

    @blocks.rows(late)
    def car_left_only_if_one_is(request: int) -> Expression:
        return taken[request] + car_left[request] <= cars_of[request]

    @blocks.rows(late)
    def car_left_if_one_is(request: int) -> Expression:
        return taken[request] >= cars_of[request] * (1 - car_left[request])

    @blocks.rows(late_rides)
    def rents_at_the_offered_fee(request: int, level: int) -> Expression:
        return rents(request, level) <= offered(request, level)

    @blocks.rows(late)
    def needs_a_car(request: int) -> Expression:
        return served(request) <= car_left[request]

    @blocks.rows(late)
    def must_be_served(request: int) -> Expression:
        accepts = sum(offered(request, level) for level in range(highest[request] + 1))
        return served(request) >= accepts + car_left[request] - 1

    profits = ((market.margin[:, None] + market.fees) * money).tolist()
    scarce = pyo.quicksum(
        profits[r][level] * rents(r, level) for r in range(len(highest)) for level in range(highest[r] + 1)
    )
    return weighted_fees(blocks, pairs, market.ample_profit * money) + scarce


def add_paper_allocation(blocks: Blocks, ride_bonus: float, scale: float, domain: Expression) -> Expression:
    """Section 6.1, with a variable for each car, request and fee. Returns the profit.

    A car's variables for requests at other stations are left out: the model forces them to zero.
    """
    pair_fee = blocks.model.pair_fee
    queues = list(paper_queues(blocks.instance, ride_bonus))
    requests = [(q, r) for q, queue in enumerate(queues) for r in range(len(queue.requests))]

    def cars(queue: int) -> range:
        return range(queues[queue].cars)

    def profits(queue: int, request: int) -> list[float]:
        return queues[queue].requests[request].profits

    def levels(queue: int, request: int) -> range:
        return range(len(profits(queue, request)))

    rides = [(q, v, r, level) for q, r in requests for v in cars(q) for level in levels(q, r)]
    serves = blocks.variables("serves", rides, domain)

    def offered(queue: int, request: int, level: int) -> Expression:
        return pair_fee[*queues[queue].requests[request].pair, level]

    def used_by_first(queue: int, car: int, count: int) -> Expression:
        return pyo.quicksum(serves[queue, car, r, level] for r in range(count) for level in levels(queue, r))

    def served_at(queue: int, request: int, level: int) -> Expression:
        return pyo.quicksum(serves[queue, car, request, level] for car in cars(queue))

    @blocks.rows(requests)
    def request_served_once(queue: int, request: int) -> Expression:
        return sum(served_at(queue, request, level) for level in levels(queue, request)) <= 1

    @blocks.rows((q, v) for q in range(len(queues)) for v in cars(q))
    def car_used_once(queue: int, car: int) -> Expression:
        return used_by_first(queue, car, len(queues[queue].requests)) <= 1

    @blocks.rows((q, r, level) for q, r in requests for level in levels(q, r))
    def served_at_the_offered_fee(queue: int, request: int, level: int) -> Expression:
        return served_at(queue, request, level) <= offered(queue, request, level)

    @blocks.rows((q, v, r) for q, r in requests for v in cars(q))
    def earlier_requests_have_priority(queue: int, car: int, request: int) -> Expression:
        """Each earlier request counts at each of its own levels; the paper prints l for l1."""
        return used_by_first(queue, car, request + 1) <= 1

    @blocks.rows(rides)
    def free_car_must_serve(queue: int, car: int, request: int, level: int) -> Expression:
        return served_at(queue, request, level) + used_by_first(queue, car, request) >= offered(queue, request, level)

    return pyo.quicksum(scale * profits(q, r)[level] * serves[q, v, r, level] for q, v, r, level in rides)
