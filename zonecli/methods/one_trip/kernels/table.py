"""The bound on one zoning, from a table of regrets by zone pair that is kept up to date as stations move.

Every queue earns at most its ceiling plus its weights, and the weights of a zone pair are at most those at its best
common fee. So a zoning earns at most `total_best` plus, for each zone pair, the highest of its regrets over the fees.

A station whose nearest generators tie waits in an extra zone, whose cells are left out. Its pairs then keep their
own best fees, which no zone could beat.
"""

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import BLOCK, FARTHEST, Network, Scratch, Weights
from zonecli.methods.one_trip.kernels.jit import helper, inlined, kernel
from zonecli.methods.one_trip.kernels.simd import Lanes
from zonecli.methods.one_trip.kernels.structs import latest


@kernel
def bound_sets(network: Network, weights: Weights, scratch: Scratch, ties_free: bool) -> None:
    """Fill in `bounds` for `sets`. It is quickest where each set is much like the one before.

    Unless `ties_free`, the bound is for ties that go to the earlier slot.
    """
    clear_table(network, scratch)
    for index in range(len(scratch.sets)):
        if latest(scratch.halt):
            return
        draw_zones(network, scratch, index, ties_free)
        follow_drawn_zones(network, weights, scratch)
        scratch.bounds[index] = zoning_bound(network, weights, scratch)


@helper
def clear_table(network: Network, scratch: Scratch) -> None:
    """Leave every station undecided. The extra zone's cells are never read, so anything will do there."""
    for part in range(len(scratch.table)):
        for group in range(network.cell_groups):
            scratch.table.by32[part, group] = 0
    for block in range(network.blocks):
        scratch.table_zone.by32[block] = network.zones


@inlined
def no_generator(network: Network) -> tuple[Lanes, Lanes]:
    """The ranks and zones of a block of stations before any generator is placed."""
    rank = simd.filled(network.ranks.by32[0, 0], FARTHEST)
    return rank, simd.filled(rank, network.zones)


@inlined
def with_generator(rank: Lanes, zone: Lanes, new_rank: Lanes, slot: int, tie_zone: Lanes) -> tuple[Lanes, Lanes]:
    """The nearest generators' ranks and zones, once there is another in this slot."""
    zone = simd.where(new_rank == rank, tie_zone, zone)
    return simd.smaller(new_rank, rank), simd.where(new_rank < rank, slot, zone)


@helper
def draw_zones(network: Network, scratch: Scratch, index: int, ties_free: bool) -> None:
    """Take the generators from a row of `sets`, and find each station's `drawn_zone`."""
    for slot in range(network.zones):
        scratch.generators[slot] = network.tour[scratch.sets[index, slot]]
    for block in range(network.blocks):
        rank, undecided = no_generator(network)
        zone = undecided
        for slot in range(network.zones):
            new_rank = network.ranks.by32[scratch.generators[slot], block]
            rank, zone = with_generator(rank, zone, new_rank, slot, undecided if ties_free else zone)
        scratch.drawn_zone.by32[block] = zone


@helper
def follow_drawn_zones(network: Network, weights: Weights, scratch: Scratch) -> None:
    """Move just the stations that are not yet in their drawn zones."""
    for block in range(network.blocks):
        changed = simd.bits(scratch.drawn_zone.by32[block] != scratch.table_zone.by32[block])
        while changed:
            station = block * BLOCK + simd.lowest_bit(changed)
            move(network, weights, scratch, station, scratch.drawn_zone[station])
            changed &= changed - 1


@helper
def move(network: Network, weights: Weights, scratch: Scratch, station: int, zone: int) -> None:
    """Put a station in a zone, and its pairs' regrets in their new cells."""
    table, old_zone = scratch.table.by8, scratch.table_zone[station]
    for part in range(len(table)):
        for arc in range(network.station_arcs[station], network.station_arcs[station + 1]):
            across = network.arc_kind[arc] + scratch.table_zone[network.arc_other[arc]]
            regret = weights.arc_regret.by8[part, arc]
            table[part, network.cell[old_zone, across]] -= regret
            table[part, network.cell[zone, across]] += regret
    scratch.table_zone[station] = zone


@helper
def zoning_bound(network: Network, weights: Weights, scratch: Scratch) -> float:
    """No plan earns more, wherever the undecided stations go."""
    table, regret = scratch.table.by32, simd.filled(scratch.table.by4[0, 0], 0)
    for group in range(network.cell_groups):
        best = table[0, group]
        for part in range(1, len(table)):
            best = simd.larger(best, table[part, group])
        regret += simd.row_maxima(best)
    return weights.total_best + weights.step * simd.total(regret)


@helper
def row_regret(network: Network, scratch: Scratch, origin: int) -> int:
    """What the pairs that start in a zone must give up by sharing fees, in steps."""
    regret, first = 0, origin * network.zones
    for cell in range(first, first + network.zones):
        best = scratch.table.by8[0, cell]
        for part in range(1, len(scratch.table)):
            best = simd.larger(best, scratch.table.by8[part, cell])
        regret += simd.highest(best)
    return regret
