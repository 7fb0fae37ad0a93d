"""How far a zoning is from the rules on its zones."""

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import Network, Scratch
from zonecli.methods.one_trip.kernels.jit import helper, kernel
from zonecli.methods.one_trip.kernels.structs import Array
from zonecli.methods.one_trip.kernels.table import draw_zones


@kernel
def breach_sets(network: Network, scratch: Scratch) -> None:
    """Fill in `breaches` for `sets`."""
    for index in range(len(scratch.sets)):
        draw_zones(network, scratch, index, True)
        scratch.breaches[index] = breach(network, scratch.drawn_zone)


@helper
def breach(network: Network, zone: Array) -> int:
    """Above zero only if the rules are broken wherever the undecided stations go. With none, zero means they are met.

    `search` follows it downhill. So a size counts by the square of its miss, which rewards passing stations on from a
    zone that is far too large to one that is just full, and a broken link counts like a miss of a few stations.
    """
    if not network.has_rules:
        return 0
    total, lacking, undecided = 0, 0, len(network.tour)
    for number in range(network.zones):
        size = 0
        for block in range(network.blocks):
            size += simd.bit_count(simd.bits(zone.by32[block] == number))
        undecided -= size
        if size > network.max_stations:
            total += (size - network.max_stations) * (size - network.max_stations)
        elif size < network.min_stations:
            lacking += network.min_stations - size
    if lacking > undecided:
        total += (lacking - undecided) * (lacking - undecided)

    broken = 0
    for link in range(len(network.together)):
        one, other = zone[network.together[link, 0]], zone[network.together[link, 1]]
        broken += (one != other) & (one != network.zones) & (other != network.zones)
    for link in range(len(network.apart)):
        one, other = zone[network.apart[link, 0]], zone[network.apart[link, 1]]
        broken += (one == other) & (one != network.zones)
    return total + broken * (len(network.tour) // network.zones)
