"""The bound on one zoning, from a table of regrets by zone pair that is kept up to date as stations move.

Every queue earns at most its ceiling plus its weights, and the weights of a zone pair are at most those at its best
common fee. So a zoning earns at most `total_best` plus, for each zone pair, the highest of its regrets over the fees.

A station whose nearest generators tie waits in an extra zone, whose cells are left out. Its pairs then keep their
own best fees, which no zone could beat.
"""

from zonecli.methods.zoning.kernels import simd
from zonecli.methods.zoning.kernels.data import (
    BLOCK,
    FARTHEST,
    OTHER_END,
    OTHER_STRIDE,
    OWN_STRIDE,
    Network,
    Scratch,
    Weights,
)
from zonecli.methods.zoning.kernels.jit import helper, inlined, kernel
from zonecli.methods.zoning.kernels.rules import breach
from zonecli.methods.zoning.kernels.simd import Lanes
from zonecli.methods.zoning.kernels.structs import Array, latest


@kernel
def bound_sets(network: Network, weights: Weights, scratch: Scratch, ties_free: bool) -> None:
    """Fill in `bounds` and `breaches` for `sets`. It is quickest where each set is much like the one before.

    Unless `ties_free`, the bound is for ties that go to the earlier slot.
    """
    clear_table(network, scratch)
    for index in range(len(scratch.sets)):
        if latest(scratch.halt):
            return
        draw_zones(network, scratch, index, True)
        scratch.breaches[index] = breach(network, scratch.drawn_zone)
        if not ties_free:
            draw_zones(network, scratch, index, False)
        follow_drawn_zones(network, weights, scratch)
        scratch.bounds[index] = zoning_bound(network, weights, scratch)


@helper
def clear_table(network: Network, scratch: Scratch) -> None:
    """Leave every station undecided. The extra zone's cells are never read, so zeros will do there."""
    for part in range(len(scratch.table)):
        for cell in range((network.zones + 1) * (network.zones + 1)):
            scratch.table.by8[part, cell] = 0
    for block in range(network.blocks):
        scratch.zone.by32[block] = network.zones


@inlined
def nearest_of(
    network: Network, generators: Array, first_slot: int, block: int, ties_free: bool
) -> tuple[Lanes, Lanes]:
    """For a block of stations, the rank of the nearest generator from `first_slot` on, and its zone."""
    nearest = simd.filled(network.ranks.by32[0, 0], FARTHEST)
    zone = simd.filled(nearest, network.zones)
    for slot in range(first_slot, network.zones):
        rank = network.ranks.by32[generators[slot], block]
        if ties_free:
            zone = simd.where(rank == nearest, network.zones, zone)
        zone = simd.where(rank < nearest, slot, zone)
        nearest = simd.smaller(rank, nearest)
    return nearest, zone


@helper
def draw_zones(network: Network, scratch: Scratch, index: int, ties_free: bool) -> None:
    """Take the generators from a row of `sets`, and find each station's `drawn_zone`."""
    for slot in range(network.zones):
        scratch.generators[slot] = network.tour[scratch.sets[index, slot]]
    for block in range(network.blocks):
        _, scratch.drawn_zone.by32[block] = nearest_of(network, scratch.generators, 0, block, ties_free)


@helper
def follow_drawn_zones(network: Network, weights: Weights, scratch: Scratch) -> None:
    """Move just the stations that are not yet in their drawn zones."""
    for block in range(network.blocks):
        changed = simd.bits(scratch.drawn_zone.by32[block] != scratch.zone.by32[block])
        while changed:
            station = block * BLOCK + simd.lowest_bit(changed)
            move(network, weights, scratch, station, scratch.drawn_zone[station])
            changed &= changed - 1


@helper
def move(network: Network, weights: Weights, scratch: Scratch, station: int, zone: int) -> None:
    """Put a station in a zone, and its pairs' regrets in their new cells."""
    table, arcs, old_zone = scratch.table.by8, network.arcs, scratch.zone[station]
    for part in range(len(table)):
        for arc in range(network.station_arcs[station], network.station_arcs[station + 1]):
            across, stride = scratch.zone[arcs[arc, OTHER_END]] * arcs[arc, OTHER_STRIDE], arcs[arc, OWN_STRIDE]
            regret = weights.arc_regret.by8[part, arc]
            table[part, across + old_zone * stride] -= regret
            table[part, across + zone * stride] += regret
    scratch.zone[station] = zone


@helper
def zoning_bound(network: Network, weights: Weights, scratch: Scratch) -> float:
    """No plan earns more, wherever the undecided stations go."""
    regret = 0
    for origin in range(network.zones):
        regret += row_regret(network, scratch, origin)
    return weights.total_best + weights.step * regret


@inlined
def row_regret(network: Network, scratch: Scratch, origin: int) -> int:
    """What the pairs that start in a zone must give up by sharing fees, in steps."""
    regret, first = 0, origin * (network.zones + 1)
    for cell in range(first, first + network.zones):
        best = scratch.table.by8[0, cell]
        for part in range(1, len(scratch.table)):
            best = simd.larger(best, scratch.table.by8[part, cell])
        regret += simd.highest(best)
    return regret
