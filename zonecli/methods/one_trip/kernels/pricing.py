"""The best row of fees from one origin zone, by branch and bound.

A row touches only its own zone's cars, so rows are priced apart. Under a tariff with one fee a zone there is a single
row, for all stations. A row's value is its bound, minus the *loss* of each fee against its cell's best, minus the
*slack* of each scarce queue. Neither is ever negative, so a partial row that has given up too much is dropped.
"""

import math

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import BEST_FEES, GREEDY, NOTHING, Network, PackedDemand, Panel, Scratch
from zonecli.methods.one_trip.kernels.jit import helper, inlined
from zonecli.methods.one_trip.kernels.queues import higher, queue_ceiling, queue_slack, tunable
from zonecli.methods.one_trip.kernels.structs import latest
from zonecli.problem.models.market import LANES

FIRST_NODES = 400  # the branching allowed before the weights are retuned to this very row
RETUNING_STEPS = 12  # and one more for every
NODES_A_STEP = 100


@helper
def price_row(demand: PackedDemand, network: Network, panel: Panel, scratch: Scratch, row: int, needed: float) -> float:
    """The row's best value, its levels left in `scratch.levels`; or some value below `needed`."""
    _gather(demand, network, panel, scratch, row)
    scratch.row_value = NOTHING
    nodes = FIRST_NODES
    while True:
        bound = _list_options(scratch)
        if bound < higher(needed, scratch.row_value + demand.profit_step):
            break
        if scratch.effort < BEST_FEES or nodes > FIRST_NODES:
            _fee_by_fee(demand, scratch, row, bound)
        if scratch.effort < BEST_FEES or _branch(demand, scratch, row, bound, needed, nodes):
            break
        if scratch.work_left <= 0 or latest(scratch.halt):
            break
        _retune(demand, scratch, row, needed, RETUNING_STEPS + nodes // NODES_A_STEP)
        nodes *= 2
    return scratch.row_value


@inlined
def _gather(demand: PackedDemand, network: Network, panel: Panel, scratch: Scratch, row: int) -> None:
    """Sum the weights of the row's member by cell, and list the row's scarce queues with a copy of their weights."""
    table, parts = scratch.row_table.by8, len(demand.fees) // LANES
    for cell in range(network.zones):
        # A level that is nobody's highest loses no customer by going one up, so it needs no branch.
        scratch.useful[cell] = 1 << (demand.levels - 1)
        for part in range(parts):
            table[cell, part] = 0
    member, count, ceiling = scratch.member[row], 0, 0.0
    pairs, queues, requests = len(demand.pair_destination), len(demand.queue_cars), len(demand.margin)
    for station in range(len(network.tour)):
        if scratch.zone[station] != row and not network.one_row:
            continue
        first_queue, stop_queue = demand.station_queues[station], demand.station_queues[station + 1]
        for part in range(parts):
            for pair in range(demand.station_pairs[station], demand.station_pairs[station + 1]):
                cell = scratch.zone[demand.pair_destination[pair]]
                scratch.useful[cell] |= demand.pair_highest_levels[pair]
                table[cell, part] += panel.pair.by8[member * pairs + pair, part]
            for request in range(demand.queue_start[first_queue], demand.queue_start[stop_queue]):
                scratch.request_weights.by8[request, part] = panel.request.by8[member * requests + request, part]
        for queue in range(first_queue, stop_queue):
            scratch.queues[count], scratch.ceiling[queue] = queue, panel.ceiling[member * queues + queue]
            ceiling += scratch.ceiling[queue]
            count += 1
    scratch.row_queues, scratch.row_ceiling = count, ceiling


@helper
def _list_options(scratch: Scratch) -> float:
    """Sort each cell's useful levels by loss, put the best in `trial`, and return the row's bound."""
    bound, losses, levels = scratch.row_ceiling, scratch.option_loss, scratch.option_level
    for cell in range(len(scratch.trial)):
        count, useful = 0, scratch.useful[cell]
        losses[cell, 1] = math.inf  # unless there is a second option
        while useful:
            level = simd.lowest_bit(useful)
            useful &= useful - 1
            loss, place = -scratch.row_table[cell, level], count
            while place and losses[cell, place - 1] > loss:
                losses[cell, place], levels[cell, place] = losses[cell, place - 1], levels[cell, place - 1]
                place -= 1
            losses[cell, place], levels[cell, place] = loss, level
            count += 1
        least = losses[cell, 0]
        for place in range(count):
            losses[cell, place] -= least
        scratch.options[cell], scratch.trial[cell] = count, levels[cell, 0]
        bound -= least
    return bound


@helper
def _keep_trial(scratch: Scratch, row: int, value: float) -> None:
    if value > scratch.row_value:
        scratch.row_value = value
        for cell in range(len(scratch.trial)):
            scratch.levels[row, cell] = scratch.trial[cell]


@helper
def _total_slack(demand: PackedDemand, scratch: Scratch) -> float:
    slack = 0.0
    for index in range(scratch.row_queues):
        slack += queue_slack(demand, scratch, scratch.queues[index])
    return slack


@helper
def _fee_by_fee(demand: PackedDemand, scratch: Scratch, row: int, bound: float) -> None:
    """From each cell's best fee, change one fee at a time while that gains."""
    value, loss, choice = bound - _total_slack(demand, scratch), 0.0, scratch.choice
    for cell in range(len(choice)):
        choice[cell] = 0
    improved = scratch.effort != GREEDY
    while improved and not latest(scratch.halt):
        improved = False
        for cell in range(len(choice)):
            for option in range(scratch.options[cell]):
                new_loss = loss + scratch.option_loss[cell, option] - scratch.option_loss[cell, choice[cell]]
                if option != choice[cell] and bound - new_loss > value:
                    scratch.trial[cell] = scratch.option_level[cell, option]
                    new_value = bound - new_loss - _total_slack(demand, scratch)
                    if new_value > value:
                        value, loss, choice[cell], improved = new_value, new_loss, option, True
            scratch.trial[cell] = scratch.option_level[cell, choice[cell]]
    _keep_trial(scratch, row, value)


@inlined
def _order_cells(scratch: Scratch) -> None:
    """First the cells that lose most by leaving their best level.

    They have the most requests, whose queues then need no replay for each choice of the other cells.
    """
    cells, losses = len(scratch.trial), scratch.option_loss
    for cell in range(cells):
        depth = 0
        for other in range(cells):
            depth += (losses[other, 1] > losses[cell, 1]) | ((losses[other, 1] == losses[cell, 1]) & (other < cell))
        scratch.depth_of[cell], scratch.cell_at[depth] = depth, cell


@inlined
def _chain_queues(demand: PackedDemand, scratch: Scratch) -> None:
    """Chain each queue to the depth of the last cell that it depends on: its slack is known there."""
    deepest = len(scratch.trial) - 1
    for depth in range(deepest + 1):
        scratch.first_decided[depth] = -1
    for index in range(scratch.row_queues):
        queue, last = scratch.queues[index], 0
        for request in range(demand.queue_start[queue], demand.queue_start[queue + 1]):
            depth = scratch.depth_of[scratch.zone[demand.destination[request]]]
            last = depth if depth > last else last
            if last == deepest:
                break
        scratch.next_decided[queue] = scratch.first_decided[last]
        scratch.first_decided[last] = queue


@inlined
def _branch(demand: PackedDemand, scratch: Scratch, row: int, bound: float, needed: float, nodes: int) -> bool:
    """Try the rows depth first, least loss first. False if the nodes ran out before the rows did."""
    _order_cells(scratch)
    _chain_queues(demand, scratch)
    needed = higher(needed, scratch.row_value + demand.profit_step)
    depth, scratch.choice[0], scratch.remaining[0] = 0, 0, bound
    while depth >= 0:
        cell, option = scratch.cell_at[depth], scratch.choice[depth]
        if option == scratch.options[cell] or scratch.remaining[depth] - scratch.option_loss[cell, option] < needed:
            depth -= 1
            continue
        nodes -= 1
        if nodes < 0 or latest(scratch.halt):
            return False
        scratch.choice[depth], scratch.trial[cell] = option + 1, scratch.option_level[cell, option]
        remaining, queue = scratch.remaining[depth] - scratch.option_loss[cell, option], scratch.first_decided[depth]
        while queue >= 0 and remaining >= needed:
            remaining -= queue_slack(demand, scratch, queue)
            queue = scratch.next_decided[queue]
        if remaining < needed:
            continue
        if depth == len(scratch.trial) - 1:
            _keep_trial(scratch, row, remaining)
            needed = remaining + demand.profit_step
        else:
            depth += 1
            scratch.choice[depth], scratch.remaining[depth] = 0, remaining
    return True


@helper
def _retune(demand: PackedDemand, scratch: Scratch, row: int, needed: float, steps: int) -> None:
    """Subgradient steps on this row's own copy of the weights, aimed at the value it has to beat."""
    for step in range(steps + 1):
        for index in range(scratch.row_queues):
            queue = scratch.queues[index]
            if tunable(demand, queue):
                ceiling = queue_ceiling(demand, scratch.request_weights, scratch, queue)
                scratch.row_ceiling += ceiling - scratch.ceiling[queue]
                scratch.ceiling[queue] = ceiling
        bound = _list_options(scratch)
        _keep_trial(scratch, row, bound - _total_slack(demand, scratch))
        excess = bound - higher(needed - demand.profit_step, scratch.row_value)
        disagreements = _shift_weights(demand, scratch, 0)
        if step == steps or excess < demand.profit_step or not disagreements or latest(scratch.halt):
            return
        _shift_weights(demand, scratch, math.ceil(excess / (2 * disagreements)))


@helper
def _shift_weights(demand: PackedDemand, scratch: Scratch, amount: int) -> int:
    """Where a queue's ceiling and the row pick different fees, move weight from the row's to the queue's."""
    disagreements = 0
    for index in range(scratch.row_queues):
        queue = scratch.queues[index]
        if not tunable(demand, queue):
            continue
        for request in range(demand.queue_start[queue], demand.queue_start[queue + 1]):
            cell = scratch.zone[demand.destination[request]]
            queues_level, rows_level = scratch.path[request], scratch.trial[cell]
            if queues_level != rows_level:
                disagreements += 1
                scratch.request_weights[request, queues_level] += amount
                scratch.request_weights[request, rows_level] -= amount
                scratch.row_table[cell, queues_level] += amount
                scratch.row_table[cell, rows_level] -= amount
    return disagreements
