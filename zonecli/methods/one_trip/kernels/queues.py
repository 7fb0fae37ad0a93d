"""One scarce queue against its weights: its ceiling, and how far below it given fees leave it."""

from zonecli.methods.one_trip.kernels.data import MOST_QUEUE_STATES, NOTHING, PackedDemand, Scratch
from zonecli.methods.one_trip.kernels.jit import helper, inlined, vectorised
from zonecli.methods.one_trip.kernels.structs import Array


@inlined
def higher(one: float, other: float) -> float:
    """`max`, without the care for NaN that keeps a loop from being vectorised."""
    return one if one > other else other


@inlined
def tunable(demand: PackedDemand, queue: int) -> bool:
    """Whether the queue's dynamic programme fits the scratch space."""
    size = demand.queue_start[queue + 1] - demand.queue_start[queue]
    return (size + 2) * (demand.queue_cars[queue] + 1) <= MOST_QUEUE_STATES


@inlined
def queue_slack(demand: PackedDemand, scratch: Scratch, queue: int) -> float:
    """Ceiling plus weights minus profit, at the fees in `trial`. It is never negative."""
    weights, slack, cars = scratch.request_weights, scratch.ceiling[queue], demand.queue_cars[queue]
    first, stop = demand.queue_start[queue], demand.queue_start[queue + 1]
    for request in range(first, stop):
        level = scratch.trial[scratch.zone[demand.destination[request]]]
        rents = (level <= demand.highest_fee_level[request]) & (cars > 0)
        slack += weights[request, level] - rents * (demand.margin[request] + demand.fees[level])
        cars -= rents
    scratch.work_left -= stop - first
    return slack


@inlined
def best_responses(demand: PackedDemand, weights: Array, request: int) -> tuple[float, int, float, int]:
    """The highest profit minus weight, and its level, among the fees that the request accepts and that it declines."""
    rents = declines = NOTHING
    rents_level = declines_level = 0
    for level in range(demand.highest_fee_level[request] + 1):
        excess = demand.margin[request] + demand.fees[level] - weights[request, level]
        if excess > rents:
            rents, rents_level = excess, level
    for level in range(demand.highest_fee_level[request] + 1, demand.levels):
        if -weights[request, level] > declines:
            declines, declines_level = -weights[request, level], level
    return rents, rents_level, declines, declines_level


@helper
def lightest_level(demand: PackedDemand, weights: Array, request: int) -> int:
    """The level at which profit minus weight is highest if the request finds no car."""
    lightest = 0
    for level in range(1, demand.levels):
        if weights[request, level] < weights[request, lightest]:
            lightest = level
    return lightest


@vectorised
def queue_ceiling(demand: PackedDemand, weights: Array, scratch: Scratch, queue: int) -> float:
    """The most that profit minus weights can be, were each request given a fee of its own.

    `to_go[place * (cars + 1) + left]` is the best from that place on with `left` cars. The levels that
    reach the ceiling are written to `path`.
    """
    to_go, path = scratch.to_go, scratch.path
    first, stop, cars = demand.queue_start[queue], demand.queue_start[queue + 1], demand.queue_cars[queue]
    width = cars + 1
    for left in range(width):
        to_go[(stop - first) * width + left] = 0
    for place in range(stop - first - 1, -1, -1):
        request, here, after = first + place, place * width, (place + 1) * width
        rents, _, declines, _ = best_responses(demand, weights, request)
        if place >= cars:
            to_go[here] = to_go[after] - weights[request, lightest_level(demand, weights, request)]
        for left in range(cars - place if cars > place else 1, width):
            to_go[here + left] = higher(rents + to_go[after + left - 1], declines + to_go[after + left])
    left = cars
    for request in range(first, stop):
        if left == 0:
            path[request] = lightest_level(demand, weights, request)
            continue
        rents, rents_level, _, path[request] = best_responses(demand, weights, request)
        here = (request - first) * width + left
        if to_go[here] == rents + to_go[here + width - 1]:
            path[request] = rents_level
            left -= 1
    return to_go[cars]
