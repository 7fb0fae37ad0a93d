"""The ways through the generator sets: all of them in order, a given list, or downhill by swaps."""

import numpy as np

from zonecli.methods.zoning.kernels import simd
from zonecli.methods.zoning.kernels.data import BOUND_ONLY, NOTHING, Network, Scratch, Weights
from zonecli.methods.zoning.kernels.jit import helper, inlined, kernel, pasted, signed, unsigned
from zonecli.methods.zoning.kernels.references import reference
from zonecli.methods.zoning.kernels.table import keep_generators, place_generator, reset_table, zoning_bound
from zonecli.methods.zoning.kernels.zonings import settle, target
from zonecli.problem.market import Market


@helper
def _scan(
    market: Market, network: Network, weights: Weights, scratch: Scratch, slot: int, first: int, stop: int, step: int
) -> None:
    """Try each station along a stretch of the tour in the open slot, and note its bound in `score`.

    Neighbours on the tour capture nearly the same stations, so each step moves only a few.
    """
    state = scratch.record[0]
    for place in range(first, stop, step):
        generator = network.tour[unsigned(place)]
        bound = NOTHING
        if state.kept_rank[generator] != 0:  # not a generator already
            place_generator(network, weights, state, slot, generator)
            bound = zoning_bound(network, weights, state)
            if state.effort != BOUND_ONLY and bound >= target(market, scratch):
                settle(market, network, weights, scratch)
        state.score[unsigned(place)] = bound


@kernel
def walk(
    market: Market,
    network: Network,
    weights: Weights,
    scratch: Scratch,
    prefix: np.ndarray,
    count: int,
    bounds: np.ndarray,
) -> int:
    """Visit `count` prefixes from `prefix` on, and return how many generator sets that made.

    A prefix is the places on the tour of all generators but the last, which takes every later place.
    Unless `bounds` is empty, it receives each set's bound in lexicographic order.
    """
    market, network, weights, scratch = (reference(market), reference(network), reference(weights), reference(scratch))
    state, stations, last = scratch.record[0], len(network.tour), network.zones - 1
    reset_table(network, state)
    visited = 0
    for _ in range(count):
        for slot in range(last):
            state.generators[slot] = network.tour[prefix[slot]]
        keep_generators(network, state, last)
        first = prefix[last - 1] + 1 if last else 0
        # Every other scan runs backwards, so that it starts where the one before it ended.
        start, stop, step = (stations - 1, first - 1, -1) if first & 1 else (first, stations, 1)
        _scan(market, network, weights, scratch, last, start, stop, step)
        if simd.latest(scratch.halt):
            break
        if len(bounds):
            for place in range(first, stations):
                bounds[visited + place - first] = state.score[place]
        visited += stations - first
        _advance(prefix, stations - 1)
    return visited


@inlined
def _advance(combination: np.ndarray, size: int) -> None:
    slot = len(combination) - 1
    while slot >= 0 and combination[slot] == size - len(combination) + slot:
        slot -= 1
    if slot >= 0:
        combination[slot] += 1
        for later in range(slot + 1, len(combination)):
            combination[later] = combination[later - 1] + 1


@pasted
def _visit(market: Market, network: Network, weights: Weights, scratch: Scratch, places: np.ndarray) -> float:
    state = scratch.record[0]
    for slot in range(network.zones):
        state.generators[slot] = network.tour[places[slot]]
    last = network.zones - 1
    keep_generators(network, state, last)
    _scan(market, network, weights, scratch, last, places[last], places[last] + 1, signed(1))
    return state.score[places[last]]


@kernel
def visit_sets(
    market: Market, network: Network, weights: Weights, scratch: Scratch, sets: np.ndarray, bounds: np.ndarray
) -> None:
    """Bound, and unless only bounds are wanted price, each row of `sets` (places on the tour)."""
    market, network, weights, scratch = (reference(market), reference(network), reference(weights), reference(scratch))
    reset_table(network, scratch.record[0])
    for index in range(len(sets)):
        if not simd.latest(scratch.halt):
            bounds[index] = _visit(market, network, weights, scratch, sets[index])


@kernel
def descend(
    market: Market, network: Network, weights: Weights, scratch: Scratch, places: np.ndarray, work: int
) -> None:
    """Swap one generator at a time for the best other station, until no swap gains.

    Swaps are ranked by their bounds, and priced from the top for as long as `work` lasts.
    """
    market, network, weights, scratch = (reference(market), reference(network), reference(weights), reference(scratch))
    state, stations, zones = scratch.record[0], len(network.tour), network.zones
    effort, slot, settled_slots = state.effort, signed(0), 0
    reset_table(network, state)
    while settled_slots < zones and not simd.latest(scratch.halt):
        for other in range(zones):
            state.generators[other] = network.tour[places[other]]
        keep_generators(network, state, slot)
        state.effort = BOUND_ONLY
        _scan(market, network, weights, scratch, slot, signed(0), stations, signed(1))
        state.effort, state.work_left = effort, work
        settled_slots += 1
        while state.work_left > 0 and not simd.latest(scratch.halt):
            best, before = _highest(state.score, stations), state.best_value
            if state.score[best] == NOTHING or state.score[best] < target(market, scratch):
                break
            _scan(market, network, weights, scratch, slot, best, best + 1, signed(1))
            state.score[best] = NOTHING
            if state.best_value > before:
                places[slot], settled_slots = best, 1
        slot = (slot + 1) % zones


@inlined
def _highest(values: np.ndarray, count: int) -> int:
    best = 0
    for index in range(1, count):
        if values[index] > values[best]:
            best = index
    return best
