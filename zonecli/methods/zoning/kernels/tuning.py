"""Tunes the weights so that the bound is tight on a sample of zonings. Any weights give a true bound."""

import numpy as np

from zonecli.methods.zoning.kernels import simd
from zonecli.methods.zoning.kernels.data import NOTHING, Scratch
from zonecli.methods.zoning.kernels.jit import helper, inlined, kernel, signed, unsigned
from zonecli.methods.zoning.kernels.queues import best_responses, queue_ceiling, tunable
from zonecli.methods.zoning.kernels.references import reference
from zonecli.problem.market import LANES, Market


@kernel
def sum_by_pair(market: Market, weights: np.ndarray, pair_weights: np.ndarray) -> None:
    market = reference(market)
    for lane in range(0, pair_weights.size, LANES):
        simd.store(pair_weights, lane, simd.load_lanes(market.ample_profit, lane))
    for request in range(len(weights)):
        _add_row(market, weights, request, pair_weights, market.pair[request])


@inlined
def _add_row(market: Market, source: np.ndarray, row: int, target: np.ndarray, target_row: int) -> None:
    lanes = len(market.lanes)
    for lane in range(0, lanes, LANES):
        at = target_row * lanes + lane
        simd.store(target, at, simd.add(simd.load_lanes(target, at), simd.load_lanes(source, row * lanes + lane)))


@kernel
def count_choices(
    market: Market, pair_weights: np.ndarray, cells: np.ndarray, table: np.ndarray, share: np.ndarray, weight: float
) -> None:
    """Add `weight` to `share[pair, level]` for the level that each zoning's bound gives each pair.

    `cells[zoning, pair]` is the pair's zone pair.
    """
    market = reference(market)
    for zoning in range(len(cells)):
        for cell in range(len(table)):
            for lane in range(len(market.lanes)):
                table[cell, lane] = 0
        for pair in range(len(pair_weights)):
            _add_row(market, pair_weights, pair, table, cells[zoning, pair])
        for cell in range(len(table)):
            best = 0
            for level in range(1, market.levels):
                if table[cell, level] > table[cell, best]:
                    best = level
            for lane in range(len(market.lanes)):
                table[cell, lane] = weight * (lane == best)
        for pair in range(len(pair_weights)):
            _add_row(market, table, cells[zoning, pair], share, pair)


@kernel
def step_weights(market: Market, scratch: Scratch, weights: np.ndarray, share: np.ndarray, size: float) -> None:
    """One subgradient step: weight moves from the fees that the zonings pick to those that the queues pick."""
    market = reference(market)
    for queue in range(len(market.queue_cars)):
        if not tunable(market, queue):
            continue
        queue_ceiling(market, weights, queue, scratch.to_go, scratch.path)
        for request in range(unsigned(market.queue_start[queue]), unsigned(market.queue_start[queue + 1])):
            top, picked, pair = market.top[request], scratch.path[request], market.pair[request]
            declined = 0.0
            for level in range(market.levels):
                if level <= top:
                    weights[request, level] += size * ((level == picked) - share[pair, level])
                else:
                    declined += (level == picked) - share[pair, level]
            # To the queue, all the fees that a request declines are one and the same.
            for level in range(top + 1, market.levels):
                weights[request, level] += size * declined


@kernel
def expected_weights(market: Market, scratch: Scratch, weights: np.ndarray, share: np.ndarray) -> None:
    """Set each weight to what that fee is expected to add, when all fees are drawn from `share`.

    A ride adds its profit, less what its car would have earned later, times the chance of a car.
    """
    to_go = scratch.to_go
    market = reference(market)
    for queue in range(len(market.queue_cars)):
        if not tunable(market, queue):
            continue
        first, stop = signed(market.queue_start[queue]), signed(market.queue_start[queue + 1])
        width = signed(market.queue_cars[queue]) + 1
        chance = (stop - first + 1) * width  # the spare row: the chance of each number of cars left
        for left in range(width):
            to_go[chance - width + left], to_go[chance + left] = 0, left == width - 1
        for request in range(stop - 1, first - 1, -1):
            accepts, earns = _expected_ride(market, share, request)
            here = (request - first) * width
            to_go[here] = 0
            for left in range(here + 1, here + width):
                to_go[left] = earns + accepts * to_go[left + width - 1] + (1 - accepts) * to_go[left + width]
        for request in range(first, stop):
            accepts, _ = _expected_ride(market, share, request)
            after, has_car, forgone = (request - first + 1) * width, 0.0, 0.0
            for left in range(1, width):
                likely = to_go[chance + left]
                has_car += likely
                forgone += likely * (to_go[after + left] - to_go[after + left - 1])
                to_go[chance + left - 1] += accepts * likely
                to_go[chance + left] -= accepts * likely
            for level in range(market.levels):
                gain = has_car * (market.margin[request] + market.fees[level]) - forgone
                weights[request, level] = gain * (level <= market.top[request])


@inlined
def _expected_ride(market: Market, share: np.ndarray, request: int) -> tuple[float, float]:
    accepts = earns = 0.0
    for level in range(market.top[request] + 1):
        accepts += share[market.pair[request], level]
        earns += share[market.pair[request], level] * (market.margin[request] + market.fees[level])
    return accepts, earns


@kernel
def set_ceilings(market: Market, scratch: Scratch, weights: np.ndarray, ceiling: np.ndarray, trim: float) -> None:
    """Compute each queue's ceiling, then take `trim` of each weight's excess off it."""
    market = reference(market)
    for queue in range(len(market.queue_cars)):
        if tunable(market, queue):
            ceiling[queue] = queue_ceiling(market, weights, queue, scratch.to_go, scratch.path)
            if trim:
                _trim(market, weights, queue, scratch.to_go, ceiling[queue], trim)


@helper
def _trim(market: Market, weights: np.ndarray, queue: int, to_go: np.ndarray, ceiling: float, trim: float) -> None:
    """A weight has an excess if no way through the queue that uses it reaches the ceiling.

    Lowering it by no more than that leaves the ceiling true, and tightens the bound of every zoning.
    """
    first, stop = signed(market.queue_start[queue]), signed(market.queue_start[queue + 1])
    cars = signed(market.queue_cars[queue])
    so_far = (stop - first + 1) * (cars + 1)  # the spare row: the best up to here, by cars left
    for left in range(cars + 1):
        to_go[so_far + left] = 0 if left == cars else NOTHING
    for request in range(first, stop):
        after = (request - first + 1) * (cars + 1)
        fewest = max(1, cars - (request - first))
        if_no_car = to_go[so_far] + to_go[after]
        if_rents = if_declines = NOTHING
        for left in range(fewest, cars + 1):
            if_rents = max(if_rents, to_go[so_far + left] + to_go[after + left - 1])
            if_declines = max(if_declines, to_go[so_far + left] + to_go[after + left])
        for level in range(market.levels):
            ride = market.margin[request] + market.fees[level]
            reach = max(if_no_car, if_rents + ride if level <= market.top[request] else if_declines)
            weights[request, level] -= np.floor(trim * (ceiling - reach + weights[request, level]))
        rent, _, decline, _, no_car, _ = best_responses(market, weights, unsigned(request))
        to_go[so_far] += no_car
        for left in range(fewest, cars + 1):
            to_go[so_far + left - 1] = max(to_go[so_far + left - 1], to_go[so_far + left] + rent)
            to_go[so_far + left] += decline
