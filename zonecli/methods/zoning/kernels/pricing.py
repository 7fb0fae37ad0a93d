"""The best row of fees from one origin zone, by branch and bound.

A row touches only its own zone's cars, so rows are priced apart. A row's value is its bound minus
the loss of each fee against its cell's best, minus the slack of each scarce queue. Losses and slacks
are never negative, so a partial row that has already given up too much cannot be completed.
"""

import numpy as np

from zonecli.methods.zoning.kernels import simd
from zonecli.methods.zoning.kernels.data import EXACT, GREEDY, NOTHING, Scratch, State, Weights
from zonecli.methods.zoning.kernels.jit import helper, index_of, inlined, signed, unsigned
from zonecli.methods.zoning.kernels.queues import queue_ceiling, queue_slack, tunable
from zonecli.problem.market import LANES, Market

FIRST_NODES = 400  # the branching allowed before the weights are retuned to this very row
RETUNING_STEPS = 12


@helper
def price_row(market: Market, weights: Weights, scratch: Scratch, zones: int, origin: int, needed: float) -> float:
    """The row's best value, its levels left in `state.levels`; or some value below `needed`."""
    state = scratch.record[0]
    _gather(market, weights, scratch, zones, origin)
    state.row_value = NOTHING
    request_weights, ceiling = weights.request, weights.ceiling
    nodes = signed(FIRST_NODES)
    while True:
        bound = _list_options(market, state, zones)
        if bound < max(needed, state.row_value + market.grain):
            break
        if state.effort != EXACT or nodes > FIRST_NODES:
            _fee_by_fee(market, request_weights, ceiling, scratch, zones, origin, bound)
        if state.effort != EXACT or _branch(
            market, request_weights, ceiling, scratch, zones, origin, bound, needed, nodes
        ):
            break
        if state.work_left <= 0 or simd.latest(scratch.halt):
            break
        if nodes == FIRST_NODES:
            _copy_weights(market, weights, scratch)
            request_weights, ceiling = scratch.request_weights, scratch.ceiling
        _retune(market, scratch, zones, origin, needed, max(RETUNING_STEPS, nodes // 100))
        nodes *= 2
    return state.row_value


@inlined
def _gather(market: Market, weights: Weights, scratch: Scratch, zones: int, origin: int) -> None:
    """Sum the zone's weights by destination zone, and list its scarce queues."""
    state = scratch.record[0]
    table, lanes = state.row_table, len(market.lanes)
    for destination in range(zones):
        # A level that is nobody's highest loses no customer by going one up, so it needs no branch.
        state.useful[destination] = 1 << (market.levels - 1)
        for lane in range(lanes):
            table[destination, lane] = 0
    count, ceiling = 0, 0.0
    for station in range(len(market.station_pairs) - 1):
        if state.zone[station] != origin:
            continue
        for pair in range(market.station_pairs[station], market.station_pairs[station + 1]):
            destination = index_of(state.zone[market.pair_destination[pair]])
            state.useful[destination] |= market.pair_tops[pair]
            for lane in range(0, lanes, LANES):
                cell, weight = (destination * table.shape[1] + lane, simd.load_lanes(weights.pair, pair * lanes + lane))
                simd.store(table, cell, simd.add(simd.load_lanes(table, cell), weight))
        for queue in range(market.station_queues[station], market.station_queues[station + 1]):
            scratch.queues[count] = queue
            ceiling += weights.ceiling[queue]
            count += 1
    state.row_queues, state.row_ceiling = count, ceiling


@helper
def _list_options(market: Market, state: State, zones: int) -> float:
    """Sort each cell's useful levels by loss, put the best in `trial`, and return the row's bound."""
    bound = state.row_ceiling
    for cell in range(zones):
        count, useful = 0, state.useful[cell]
        while useful:
            level = simd.lowest_bit(useful)
            useful &= useful - 1
            loss, place = -state.row_table[cell, level], count
            while place and state.option_loss[cell, place - 1] > loss:
                state.option_loss[cell, place] = state.option_loss[cell, place - 1]
                state.option_level[cell, place] = state.option_level[cell, place - 1]
                place -= 1
            state.option_loss[cell, place], state.option_level[cell, place] = loss, level
            count += 1
        least = state.option_loss[cell, 0]
        for place in range(count):
            state.option_loss[cell, place] -= least
        state.options[cell], state.trial[cell] = count, state.option_level[cell, 0]
        bound -= least
    return bound


@inlined
def _keep_trial(state: State, zones: int, origin: int, value: float) -> None:
    if value > state.row_value:
        state.row_value = value
        for cell in range(zones):
            state.levels[origin, cell] = state.trial[cell]


@helper
def _total_slack(market: Market, weights: np.ndarray, ceiling: np.ndarray, scratch: Scratch) -> float:
    state, slack = scratch.record[0], 0.0
    for index in range(state.row_queues):
        slack += queue_slack(market, weights, ceiling, state, scratch.queues[index])
    return slack


@helper
def _fee_by_fee(
    market: Market, weights: np.ndarray, ceiling: np.ndarray, scratch: Scratch, zones: int, origin: int, bound: float
) -> None:
    """From each cell's best fee, change one fee at a time while that gains."""
    state = scratch.record[0]
    value, loss = bound - _total_slack(market, weights, ceiling, scratch), 0.0
    for cell in range(zones):
        state.choice[cell] = 0
    improved = state.effort != GREEDY
    while improved and not simd.latest(scratch.halt):
        improved = False
        for cell in range(zones):
            for option in range(state.options[cell]):
                new_loss = loss + state.option_loss[cell, option] - state.option_loss[cell, state.choice[cell]]
                if option != state.choice[cell] and bound - new_loss > value:
                    state.trial[cell] = state.option_level[cell, option]
                    new_value = bound - new_loss - _total_slack(market, weights, ceiling, scratch)
                    if new_value > value:
                        value, loss, state.choice[cell], improved = new_value, new_loss, option, True
            state.trial[cell] = state.option_level[cell, state.choice[cell]]
    _keep_trial(state, zones, origin, value)


@inlined
def _group_by_deciding_cell(market: Market, scratch: Scratch, zones: int) -> None:
    """Chain each queue to the last cell with a choice that it depends on: its slack is known there."""
    state = scratch.record[0]
    for cell in range(zones):
        state.first_decided[cell] = -1
    for index in range(state.row_queues):
        queue, last = scratch.queues[index], 0
        for request in range(unsigned(market.queue_start[queue]), unsigned(market.queue_start[queue + 1])):
            cell = index_of(state.zone[market.destination[request]])
            last = max(last, signed(cell) * (state.options[cell] > 1))
        scratch.next_decided[queue] = state.first_decided[last]
        state.first_decided[last] = queue


@inlined
def _branch(
    market: Market,
    weights: np.ndarray,
    ceiling: np.ndarray,
    scratch: Scratch,
    zones: int,
    origin: int,
    bound: float,
    needed: float,
    nodes: int,
) -> bool:
    """Try the rows depth first, least loss first. False if the nodes ran out before the rows did."""
    state = scratch.record[0]
    _group_by_deciding_cell(market, scratch, zones)
    needed = max(needed, state.row_value + market.grain)
    cell, state.choice[0], state.remaining[0] = 0, 0, bound
    while cell >= 0:
        option = state.choice[cell]
        if option == state.options[cell] or state.remaining[cell] - state.option_loss[cell, option] < needed:
            cell -= 1
            continue
        nodes -= 1
        if nodes < 0 or simd.latest(scratch.halt):
            return False
        state.choice[cell], state.trial[cell] = option + 1, state.option_level[cell, option]
        remaining, queue = state.remaining[cell] - state.option_loss[cell, option], state.first_decided[cell]
        while queue >= 0 and remaining >= needed:
            remaining -= queue_slack(market, weights, ceiling, state, index_of(queue))
            queue = scratch.next_decided[index_of(queue)]
        if remaining < needed:
            continue
        if cell == zones - 1:
            _keep_trial(state, zones, origin, remaining)
            needed = remaining + market.grain
        else:
            cell += 1
            state.choice[cell], state.remaining[cell] = 0, remaining
    return True


@helper
def _copy_weights(market: Market, weights: Weights, scratch: Scratch) -> None:
    for index in range(scratch.record[0].row_queues):
        queue = scratch.queues[index]
        scratch.ceiling[queue] = weights.ceiling[queue]
        for request in range(market.queue_start[queue], market.queue_start[queue + 1]):
            for level in range(market.levels):
                scratch.request_weights[request, level] = weights.request[request, level]


@helper
def _retune(market: Market, scratch: Scratch, zones: int, origin: int, needed: float, steps: int) -> None:
    """Subgradient steps on this row's own copy of the weights, aimed at the value it has to beat."""
    state = scratch.record[0]
    weights = scratch.request_weights
    for step in range(steps + 1):
        _refresh_ceilings(market, scratch)
        bound = _list_options(market, state, zones)
        _keep_trial(state, zones, origin, bound - _total_slack(market, weights, scratch.ceiling, scratch))
        excess = bound - max(needed - market.grain, state.row_value)
        disagreements = _shift_weights(market, scratch, 0.0)
        if step == steps or excess < market.grain or not disagreements or simd.latest(scratch.halt):
            return
        _shift_weights(market, scratch, np.ceil(excess / (2 * disagreements)))


@inlined
def _refresh_ceilings(market: Market, scratch: Scratch) -> None:
    state = scratch.record[0]
    for index in range(state.row_queues):
        queue = signed(scratch.queues[index])
        if tunable(market, queue):
            ceiling = queue_ceiling(market, scratch.request_weights, queue, scratch.to_go, scratch.path)
            state.row_ceiling += ceiling - scratch.ceiling[queue]
            scratch.ceiling[queue] = ceiling


@helper
def _shift_weights(market: Market, scratch: Scratch, amount: float) -> int:
    """Where a queue's ceiling and the row pick different fees, move weight from the row's to the queue's."""
    state, disagreements = scratch.record[0], 0
    for index in range(state.row_queues):
        queue = signed(scratch.queues[index])
        if not tunable(market, queue):
            continue
        for request in range(market.queue_start[queue], market.queue_start[queue + 1]):
            cell = state.zone[market.destination[request]]
            if scratch.path[request] != state.trial[cell]:
                disagreements += 1
                for level, change in ((scratch.path[request], amount), (state.trial[cell], -amount)):
                    scratch.request_weights[request, level] += change
                    state.row_table[cell, level] += change
    return disagreements
