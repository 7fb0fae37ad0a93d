"""One scarce queue against its weights: its ceiling, and how far below it given fees leave it."""

import numpy as np

from zonecli.methods.zoning.kernels.data import MOST_QUEUE_STATES, NOTHING, State
from zonecli.methods.zoning.kernels.jit import helper, index_of, inlined, signed, unsigned
from zonecli.problem.market import Market


@inlined
def tunable(market: Market, queue: int) -> bool:
    size = signed(market.queue_start[queue + 1]) - signed(market.queue_start[queue])
    return (size + 2) * (market.queue_cars[queue] + 1) <= MOST_QUEUE_STATES


@inlined
def queue_slack(market: Market, weights: np.ndarray, ceiling: np.ndarray, state: State, queue: int) -> float:
    """Ceiling plus weights minus profit, at the fees in `state.trial`. It is never negative."""
    slack, cars = ceiling[queue], signed(market.queue_cars[queue])
    first, stop = market.queue_start[queue], market.queue_start[queue + 1]
    for request in range(unsigned(first), unsigned(stop)):
        level = state.trial[index_of(state.zone[market.destination[request]])]
        rents = (level <= market.top[request]) & (cars > 0)
        slack += weights[request, level] - rents * (market.margin[request] + market.fees[level])
        cars -= rents
    state.work_left -= stop - first
    return slack


@inlined
def best_responses(market: Market, weights: np.ndarray, request: int) -> tuple[float, int, float, int, float, int]:
    """The best profit minus weight, with its level, if the request rents, declines, or finds no car."""
    rent = decline = no_car = NOTHING
    rent_level = decline_level = no_car_level = 0
    for level in range(market.levels):
        unserved = -weights[request, level]
        if level <= market.top[request]:
            served = unserved + market.margin[request] + market.fees[level]
            if served > rent:
                rent, rent_level = served, level
        elif unserved > decline:
            decline, decline_level = unserved, level
        if unserved > no_car:
            no_car, no_car_level = unserved, level
    return rent, rent_level, decline, decline_level, no_car, no_car_level


@helper
def queue_ceiling(market: Market, weights: np.ndarray, queue: int, to_go: np.ndarray, path: np.ndarray) -> float:
    """The most that profit minus weights can be, were each request given a fee of its own.

    `to_go[place * (cars + 1) + left]` is the best from that place on with `left` cars. The levels that
    reach the ceiling are written to `path`.
    """
    first, stop = signed(market.queue_start[queue]), signed(market.queue_start[queue + 1])
    cars = signed(market.queue_cars[queue])
    width = cars + 1
    for left in range(width):
        to_go[(stop - first) * width + left] = 0
    for request in range(stop - 1, first - 1, -1):
        rent, _, decline, _, no_car, _ = best_responses(market, weights, unsigned(request))
        here = (request - first) * width
        to_go[here] = no_car + to_go[here + width]
        for left in range(max(1, cars - (request - first)), width):
            after = unsigned(here + width + left)
            to_go[unsigned(here + left)] = max(rent + to_go[after - unsigned(1)], decline + to_go[after])
    left = cars
    for request in range(first, stop):
        rent, rent_level, _, decline_level, _, no_car_level = best_responses(market, weights, unsigned(request))
        here = (request - first) * width + left
        if left == 0:
            path[request] = no_car_level
        elif to_go[here] == rent + to_go[here + width - 1]:
            path[request] = rent_level
            left -= 1
        else:
            path[request] = decline_level
    return to_go[cars]
