"""From a set of generators to its best plan: place the tied stations, then price the rows."""

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import (
    BLOCK,
    EXACT,
    FARTHEST,
    NOTHING,
    UNLIMITED,
    Network,
    PackedDemand,
    Panel,
    Scratch,
    Weights,
)
from zonecli.methods.one_trip.kernels.jit import helper, inlined, kernel
from zonecli.methods.one_trip.kernels.memory import is_known_below, place_in_memory, remember_below
from zonecli.methods.one_trip.kernels.panel import clear_panel_table, panel_bound, sample_zoning
from zonecli.methods.one_trip.kernels.pricing import price_row
from zonecli.methods.one_trip.kernels.rules import breach
from zonecli.methods.one_trip.kernels.structs import Array, latest
from zonecli.methods.one_trip.kernels.table import (
    clear_table,
    draw_zones,
    follow_drawn_zones,
    move,
    row_regret,
    zoning_bound,
)

MOVE_WORK = 10  # trying a tied station in a zone takes about as long as replaying so many requests


@kernel
def price_sets(demand: PackedDemand, network: Network, weights: Weights, panel: Panel, scratch: Scratch) -> None:
    """Find the best plan of `sets` that beats `best_value`, taking them in order for as long as the work lasts."""
    scratch.is_exhaustive = scratch.effort == EXACT and scratch.work_left == UNLIMITED
    clear_table(network, scratch)
    clear_panel_table(network, scratch)
    for index in range(len(scratch.sets)):
        if _must_stop(scratch):
            return
        draw_zones(network, scratch, index, True)
        if breach(network, scratch.drawn_zone):
            continue
        if panel.members > 1 and not _has_ties(network, scratch):  # beside a panel, only ties need the table
            _price_zoning(demand, network, weights, panel, scratch, scratch.drawn_zone)
            continue
        follow_drawn_zones(network, weights, scratch)
        if zoning_bound(network, weights, scratch) < _target(demand, scratch):
            continue
        tied = _list_tied(network, scratch)
        if tied and not scratch.is_exhaustive:
            _place_ties_by_trial(network, weights, scratch, tied)
            if not breach(network, scratch.table_zone):
                _price_zoning(demand, network, weights, panel, scratch, scratch.table_zone)
            follow_drawn_zones(network, weights, scratch)
        if not tied or scratch.effort == EXACT:
            _branch_on_ties(demand, network, weights, panel, scratch, tied)


@inlined
def _must_stop(scratch: Scratch) -> bool:
    return scratch.work_left <= 0 or latest(scratch.halt) != 0


@inlined
def _target(demand: PackedDemand, scratch: Scratch) -> float:
    """The least value worth finding.

    A plan must beat this thread's best, but need only equal another's. So each slice of the walk
    reports its first optimal plan however the threads happen to run, and the earliest slice wins.
    """
    own, others = scratch.best_value + demand.profit_step, latest(scratch.shared_best)
    return own if own > others else others


@inlined
def _has_ties(network: Network, scratch: Scratch) -> bool:
    undecided = 0
    for block in range(network.blocks):
        undecided += simd.bit_count(simd.bits(scratch.drawn_zone.by32[block] == network.zones))
    return undecided > network.blocks * BLOCK - len(network.tour)  # the padding always is


@inlined
def _list_tied(network: Network, scratch: Scratch) -> int:
    count = 0
    for place in range(len(network.tour)):
        station = network.branching_order[place]
        scratch.tied[count] = station
        count += scratch.table_zone[station] == network.zones
    return count


@inlined
def _nearest_zones(network: Network, scratch: Scratch, station: int) -> int:
    """A bit for each zone that the station may join."""
    nearest, zones = FARTHEST, 0
    for slot in range(network.zones):
        rank = network.ranks[scratch.generators[slot], station]
        zones = (0 if rank < nearest else zones) | (rank <= nearest) << slot
        nearest = rank if rank < nearest else nearest
    return zones


@helper
def _place_ties_by_trial(network: Network, weights: Weights, scratch: Scratch, tied: int) -> None:
    """Give each tied station in turn the zone with the least breach, then the highest bound, until none moves."""
    moved = True
    while moved and not latest(scratch.halt):
        moved = False
        for place in range(tied):
            station = scratch.tied[place]
            present, untried = scratch.table_zone[station], _nearest_zones(network, scratch, station)
            best, least_breach, highest_bound = present, UNLIMITED, NOTHING
            while untried:
                zone = simd.lowest_bit(untried)
                untried &= untried - 1
                move(network, weights, scratch, station, zone)
                scratch.work_left -= MOVE_WORK
                # Half a step more for the present zone: a station moves only for a real gain, so this ends.
                bound = zoning_bound(network, weights, scratch) + (weights.step / 2 if zone == present else 0.0)
                broken = breach(network, scratch.table_zone)
                if broken < least_breach or (broken == least_breach and bound > highest_bound):
                    best, least_breach, highest_bound = zone, broken, bound
            move(network, weights, scratch, station, best)
            moved |= best != present


@helper
def _branch_on_ties(
    demand: PackedDemand, network: Network, weights: Weights, panel: Panel, scratch: Scratch, tied: int
) -> None:
    """Price every way to place the tied stations that the rules and the bound let through, depth first."""
    undecided, arcs, placed = network.zones, network.station_arcs, scratch.table_zone
    depth, just_priced = 0, False
    while depth >= 0:
        if depth == tied:
            _price_zoning(demand, network, weights, panel, scratch, placed)
            depth, just_priced = depth - 1, True
            continue
        station = scratch.tied[depth]
        untried = _nearest_zones(network, scratch, station)
        if placed[station] != undecided:
            untried &= -2 << placed[station]
        # Where nobody travels from or to the last stations, one valid way to place them is as good as another.
        just_priced &= arcs[station] == arcs[station + 1]
        zone = undecided if just_priced or not untried or _must_stop(scratch) else simd.lowest_bit(untried)
        move(network, weights, scratch, station, zone)
        scratch.work_left -= MOVE_WORK
        if zone == undecided:
            depth -= 1
        elif zoning_bound(network, weights, scratch) >= _target(demand, scratch) and not breach(network, placed):
            depth += 1


@helper
def _price_zoning(
    demand: PackedDemand, network: Network, weights: Weights, panel: Panel, scratch: Scratch, zone: Array
) -> None:
    """Price a zoning with no station undecided, unless it is known to miss the target."""
    place = place_in_memory(network, scratch, zone)
    # With limited work, what a thread remembers would decide how far it gets, and so the result.
    if scratch.is_exhaustive and is_known_below(network, scratch, place, zone, _target(demand, scratch)):
        return
    _price_rows(demand, network, weights, panel, scratch, zone)
    if scratch.is_exhaustive and not _must_stop(scratch):
        remember_below(network, scratch, place, zone, _target(demand, scratch))


@inlined
def _price_rows(
    demand: PackedDemand, network: Network, weights: Weights, panel: Panel, scratch: Scratch, zone: Array
) -> None:
    """Replace the rows' bounds by their values one by one, giving up once the sum misses the target."""
    scratch.work_left -= len(network.tour)
    rows, target = 1 if network.one_row else network.zones, _target(demand, scratch)
    total = panel_bound(network, panel, scratch, zone) if panel.members > 1 else _bound_rows(network, weights, scratch)
    if total < target:
        return
    scratch.priced += 1
    sample_zoning(network, scratch)
    _count_scarce_queues(demand, network, scratch)
    for _ in range(rows):
        # The row with the most scarce queues has the loosest bound, and so the best chance to refute.
        row = 0
        for other in range(1, rows):
            if scratch.row_scarcity[other] > scratch.row_scarcity[row]:
                row = other
        scratch.row_scarcity[row] = -1
        total = 0.0 if network.one_row else total - scratch.row_bound[row]
        total += price_row(demand, network, panel, scratch, row, target - total)
        if total < target or total == NOTHING:
            return
    _keep_plan(network, scratch, total)


@inlined
def _bound_rows(network: Network, weights: Weights, scratch: Scratch) -> float:
    """As `panel_bound`, for a panel of one: take up the table's zoning, and share its bound out among the rows."""
    total = weights.total_best
    for row in range(network.zones):
        scratch.row_bound[row], scratch.member[row] = weights.step * row_regret(network, scratch, row), 0
        total += scratch.row_bound[row]
    for station in range(len(network.tour)):
        scratch.zone[station] = row = scratch.table_zone[station]
        scratch.row_bound[row] += weights.station_best[station]
    return total


@inlined
def _count_scarce_queues(demand: PackedDemand, network: Network, scratch: Scratch) -> None:
    for row in range(network.zones):
        scratch.row_scarcity[row] = 0
    for station in range(len(network.tour)):
        queues = demand.station_queues[station + 1] - demand.station_queues[station]
        scratch.row_scarcity[scratch.zone[station]] += queues


@inlined
def _keep_plan(network: Network, scratch: Scratch, value: float) -> None:
    scratch.best_value = value
    for block in range(network.blocks):
        scratch.best_zone.by32[block] = scratch.zone.by32[block]
    for origin in range(network.zones):
        scratch.best_generators[origin] = scratch.generators[origin]
        for destination in range(network.zones):
            scratch.best_levels[origin, destination] = scratch.levels[origin, destination]
    # Two threads may race here. The loser's value belongs to a real plan too, so pruning stays sound.
    if value > latest(scratch.shared_best):
        scratch.shared_best[0] = value
