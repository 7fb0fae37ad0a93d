"""A tighter bound on one zoning, from eight sets of weights at once: the *members* of a panel.

Any weights give a true bound, and the rows of a zoning share no queue. So each row may take the member that bounds it
lowest. The table is that of table.py with a lane for each member. Like the screen's it holds *gains*: the weight at
each higher fee, less that at the lowest.
"""

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import BLOCK, Network, Panel, Scratch
from zonecli.methods.one_trip.kernels.jit import inlined
from zonecli.methods.one_trip.kernels.structs import Array

SAMPLED_ONE_IN = 23  # zonings that follow each other are much alike


@inlined
def clear_panel_table(network: Network, scratch: Scratch) -> None:
    """Put every station in the extra zone, whose cells are never read."""
    for part in range(len(scratch.panel_table)):
        for cell in range(network.zones * network.zones):
            scratch.panel_table.by32[part, cell] = 0
    for row in range(network.zones):
        scratch.at_lowest_fee.by8[row] = 0
    for block in range(network.blocks):
        scratch.zone.by32[block] = network.zones


@inlined
def panel_bound(network: Network, panel: Panel, scratch: Scratch, zone: Array) -> float:
    """Take up a zoning with no station undecided, and bound it. Each row gets its `row_bound` and its `member`."""
    for block in range(network.blocks):
        changed = simd.bits(zone.by32[block] != scratch.zone.by32[block])
        while changed:
            station = block * BLOCK + simd.lowest_bit(changed)
            _move(network, panel, scratch, station, zone[station])
            changed &= changed - 1
    table, total = scratch.panel_table.by32, 0.0
    for row in range(network.zones):
        bounds = scratch.at_lowest_fee.by8[row]
        for cell in range(row * network.zones, (row + 1) * network.zones):
            best = simd.larger(table[0, cell], 0)
            for part in range(1, len(table)):
                best = simd.larger(best, table[part, cell])
            bounds += simd.column_maxima(best)
        lowest = -simd.highest(simd.filled(bounds, 0) - bounds)
        scratch.member[row], scratch.row_bound[row] = simd.lowest_bit(simd.bits(bounds == lowest)), panel.step * lowest
        total += scratch.row_bound[row]
    return total


@inlined
def _move(network: Network, panel: Panel, scratch: Scratch, station: int, zone: int) -> None:
    table, old_zone = scratch.panel_table.by32, scratch.zone[station]
    for part in range(len(table)):
        for arc in range(network.station_arcs[station], network.station_arcs[station + 1]):
            across = network.arc_kind[arc] + scratch.zone[network.arc_other[arc]]
            gain = panel.gain.by32[part, network.arc_pairs[arc]]
            table[part, network.cell[old_zone, across]] -= gain
            table[part, network.cell[zone, across]] += gain
    scratch.at_lowest_fee.by8[old_zone] -= panel.at_lowest_fee.by8[station]
    scratch.at_lowest_fee.by8[zone] += panel.at_lowest_fee.by8[station]
    scratch.zone[station] = zone


@inlined
def sample_zoning(network: Network, scratch: Scratch) -> None:
    """Now and then keep the zoning that is being priced, in place of the oldest, for a panel to be tuned to."""
    if scratch.priced % SAMPLED_ONE_IN == 0:
        place = scratch.sampled % len(scratch.sample_zones)
        for block in range(network.blocks):
            scratch.sample_zones.by32[place, block] = scratch.zone.by32[block]
        for row in range(network.zones):
            scratch.sample_members[place, row] = scratch.member[row]
        scratch.sampled += 1
