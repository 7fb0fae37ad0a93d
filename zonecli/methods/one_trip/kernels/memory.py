"""Remembers zonings that have been ruled out: about half the sets that pass the screen draw the zones of a recent one.

Each zoning has one place in the memory, where it replaces what was there. It is held whole, so none is mistaken for
another, and with a value that it was shown to stay below, which holds whatever is asked later.
"""

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import Network, Scratch
from zonecli.methods.one_trip.kernels.jit import inlined
from zonecli.methods.one_trip.kernels.structs import Array

MIXER = 0x5851F42D4C957F2D  # multiplying by a large odd number stirs every bit into the high ones


@inlined
def place_in_memory(network: Network, scratch: Scratch, zone: Array) -> int:
    """A hash of the zoning."""
    mixed = 0
    for block in range(network.blocks):
        for number in range(1, network.zones):
            mixed = (mixed + simd.bits(zone.by32[block] == number)) * MIXER
    return (mixed >> 32) & (len(scratch.known_below) - 1)


@inlined
def is_known_below(network: Network, scratch: Scratch, place: int, zone: Array, value: float) -> bool:
    """Whether the memory shows that no plan of the zoning reaches this value."""
    differences = 0
    for block in range(network.blocks):
        differences |= simd.bits(zone.by32[block] != scratch.known_zones.by32[place, block])
    return differences == 0 and scratch.known_below[place] <= value


@inlined
def remember_below(network: Network, scratch: Scratch, place: int, zone: Array, value: float) -> None:
    """No plan of the zoning reaches this value."""
    scratch.known_below[place] = value
    for block in range(network.blocks):
        scratch.known_zones.by32[place, block] = zone.by32[block]
