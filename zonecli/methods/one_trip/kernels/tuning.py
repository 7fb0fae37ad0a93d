"""Tunes the weights so that the bound is tight on a sample of zonings. Any weights give a true bound."""

import math

from zonecli.methods.one_trip.kernels.data import NOTHING, PackedDemand, Scratch
from zonecli.methods.one_trip.kernels.jit import helper, inlined, kernel
from zonecli.methods.one_trip.kernels.queues import best_responses, higher, lightest_level, queue_ceiling, tunable
from zonecli.methods.one_trip.kernels.structs import Array, Struct
from zonecli.problem.models.market import LANES


class Draft(Struct):
    """Weights that are being tuned, and the sample that they are tuned to."""

    request: Array  # [request, level]
    ceiling: Array  # [queue]
    stake: Array  # [queue]: what one of its rides is worth, which sets the size of its steps
    pair: Array  # [pair, level]
    cells: Array  # [zoning, pair]: pairs with the same number must share a fee
    left_out: int  # and those with this number do not count
    table: Array  # [cell, level]
    share: Array  # [pair, level]: how often the sample's bounds give the pair that level


@kernel
def count_choices(demand: PackedDemand, draft: Draft, first: int, stop: int, weight: float) -> None:
    """Add `weight` to `share` at the level that each of these zonings' bounds gives each pair."""
    _sum_by_pair(demand, draft)
    table, parts = draft.table, len(demand.fees) // LANES
    for zoning in range(first, stop):
        for part in range(parts):
            for pair in range(len(draft.pair)):
                table.by8[draft.cells[zoning, pair], part] += draft.pair.by8[pair, part]
        for cell in range(len(table)):
            best = 0
            for level in range(1, demand.levels):
                if table[cell, level] > table[cell, best]:
                    best = level
            table[cell, 0] = best
        for pair in range(len(draft.pair)):
            cell = draft.cells[zoning, pair]
            draft.share[pair, int(table[cell, 0])] += weight * (cell != draft.left_out)
        for part in range(parts):
            for cell in range(len(table)):
                table.by8[cell, part] = 0


@helper
def _sum_by_pair(demand: PackedDemand, draft: Draft) -> None:
    for part in range(len(demand.fees) // LANES):
        for pair in range(len(draft.pair)):
            draft.pair.by8[pair, part] = demand.ample_profit.by8[pair, part]
        for request in range(len(draft.request)):
            draft.pair.by8[demand.pair[request], part] += draft.request.by8[request, part]


@kernel
def step_weights(demand: PackedDemand, draft: Draft, scratch: Scratch, size: float) -> None:
    """One subgradient step: weight moves from the fees that the zonings pick to those that the queues pick."""
    weights = draft.request
    for queue in range(len(demand.queue_cars)):
        if not tunable(demand, queue):
            continue
        queue_ceiling(demand, weights, scratch, queue)
        for request in range(demand.queue_start[queue], demand.queue_start[queue + 1]):
            highest, picked, pair = demand.highest_fee_level[request], scratch.path[request], demand.pair[request]
            declined = counted = 0.0
            for level in range(demand.levels):
                counted += draft.share[pair, level]
            for level in range(demand.levels):
                change = size * draft.stake[queue] * (counted * (level == picked) - draft.share[pair, level])
                if level <= highest:
                    weights[request, level] += change
                else:
                    declined += change
            # To the queue, all the fees that a request declines are one and the same.
            for level in range(highest + 1, demand.levels):
                weights[request, level] += declined


@kernel
def set_ceilings(demand: PackedDemand, draft: Draft, scratch: Scratch, trim: float) -> None:
    """Compute each queue's ceiling, take the share `trim` of each weight's excess off it, and sum by pair."""
    for queue in range(len(demand.queue_cars)):
        if tunable(demand, queue):
            draft.ceiling[queue] = queue_ceiling(demand, draft.request, scratch, queue)
            if trim:
                _trim(demand, draft.request, scratch.to_go, queue, draft.ceiling[queue], trim)
    _sum_by_pair(demand, draft)


@helper
def _trim(demand: PackedDemand, weights: Array, to_go: Array, queue: int, ceiling: float, trim: float) -> None:
    """A weight's excess is the ceiling less the best way through the queue that gives its request that fee.

    Lowering it by no more than that leaves the ceiling true, and tightens the bound of every zoning.
    """
    first, stop, cars = demand.queue_start[queue], demand.queue_start[queue + 1], demand.queue_cars[queue]
    so_far = (stop - first + 1) * (cars + 1)  # a spare row of `to_go`: the best up to here, by cars left
    for left in range(cars):
        to_go[so_far + left] = NOTHING
    to_go[so_far + cars] = 0
    for place in range(stop - first):
        request, after, fewest = first + place, (place + 1) * (cars + 1), cars - place if cars > place else 1
        if_no_car = to_go[so_far] + to_go[after] if place >= cars else NOTHING
        if_rents = if_declines = NOTHING
        for left in range(fewest, cars + 1):
            if_rents = higher(if_rents, to_go[so_far + left] + to_go[after + left - 1])
            if_declines = higher(if_declines, to_go[so_far + left] + to_go[after + left])
        for level in range(demand.levels):
            ride = demand.margin[request] + demand.fees[level]
            reach = higher(if_no_car, if_rents + ride if level <= demand.highest_fee_level[request] else if_declines)
            weights[request, level] -= math.floor(trim * (ceiling - reach + weights[request, level]))
        rents, _, declines, _ = best_responses(demand, weights, request)
        to_go[so_far] -= weights[request, lightest_level(demand, weights, request)]
        for left in range(fewest, cars + 1):
            to_go[so_far + left - 1] = higher(to_go[so_far + left - 1], to_go[so_far + left] + rents)
            to_go[so_far + left] += declines


@kernel
def expect_weights(demand: PackedDemand, draft: Draft, scratch: Scratch) -> None:
    """Set each weight to what that fee is expected to add, when all fees are drawn from `share`.

    A ride adds its profit, less what its car would have earned later, times the chance of a car.
    """
    to_go = scratch.to_go
    for queue in range(len(demand.queue_cars)):
        if not tunable(demand, queue):
            continue
        first, stop, width = demand.queue_start[queue], demand.queue_start[queue + 1], demand.queue_cars[queue] + 1
        chance = (stop - first + 1) * width  # a spare row of `to_go`: the chance of each number of cars left
        for left in range(width):
            to_go[chance - width + left], to_go[chance + left] = 0, left == width - 1
        for request in range(stop - 1, first - 1, -1):
            accepts, earns = _expected_ride(demand, draft.share, request)
            here = (request - first) * width
            to_go[here] = 0
            for state in range(here + 1, here + width):
                to_go[state] = earns + accepts * to_go[state + width - 1] + (1 - accepts) * to_go[state + width]
        for request in range(first, stop):
            accepts, _ = _expected_ride(demand, draft.share, request)
            after, has_car, forgone = (request - first + 1) * width, 0.0, 0.0
            for left in range(1, width):
                likely = to_go[chance + left]
                has_car += likely
                forgone += likely * (to_go[after + left] - to_go[after + left - 1])
                to_go[chance + left - 1] += accepts * likely
                to_go[chance + left] -= accepts * likely
            for level in range(demand.levels):
                gain = has_car * (demand.margin[request] + demand.fees[level]) - forgone
                draft.request[request, level] = gain if level <= demand.highest_fee_level[request] else 0.0


@inlined
def _expected_ride(demand: PackedDemand, share: Array, request: int) -> tuple[float, float]:
    """The chance that the request accepts its fee, and what it is expected to earn with a car at hand."""
    accepts = earns = 0.0
    for level in range(demand.highest_fee_level[request] + 1):
        accepts += share[demand.pair[request], level]
        earns += share[demand.pair[request], level] * (demand.margin[request] + demand.fees[level])
    return accepts, earns
