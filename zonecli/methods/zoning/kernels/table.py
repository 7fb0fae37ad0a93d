"""The table of regrets by zone pair, kept up to date as generators change.

The bound on a zoning: every queue earns at most its ceiling plus its weights, and the weights of a
zone pair are at most those at the pair's best common fee. That is `total_best` plus, for each zone
pair, the least regret over the fees. A station whose nearest generators tie waits in an extra zone
whose cells are left out. Its pairs then keep their own best fees, which no zone could beat.
"""

import numpy as np

from zonecli.methods.zoning.kernels import simd
from zonecli.methods.zoning.kernels.data import Network, State, Weights
from zonecli.methods.zoning.kernels.jit import helper, index_of, inlined, unsigned
from zonecli.methods.zoning.kernels.simd import BLOCK, load_block, load_lanes, neighbour_maxima
from zonecli.problem.market import LANES

FARTHEST = np.iinfo(np.int16).max


@helper
def reset_table(network: Network, state: State) -> None:
    """Leave every station undecided. The extra zone's cells are never read, so zeros will do there."""
    for index in range(((network.zones + 1) ** 2 + 1) * len(network.lanes)):
        state.table[index] = 0
    for station in range(network.ranks.shape[1]):
        state.zone[station] = network.zones


@inlined
def move(network: Network, weights: Weights, state: State, station: int, zone: int) -> None:
    table, arcs, regrets, old_zone = state.table, network.arcs, weights.arc_regret, state.zone[station]
    lanes = len(network.lanes)
    for arc in range(network.station_arcs[station], network.station_arcs[station + 1]):
        at = unsigned(arc)
        across = state.zone[arcs[at, 0]] * arcs[at, 1]
        source, target = across + old_zone * arcs[at, 2], across + zone * arcs[at, 2]
        for lane in range(0, lanes, LANES):
            regret = load_lanes(regrets, arc * lanes + lane)
            simd.store(table, source + lane, simd.subtract(load_lanes(table, source + lane), regret))
            simd.store(table, target + lane, simd.add(load_lanes(table, target + lane), regret))
    state.zone[station] = zone


@helper
def keep_generators(network: Network, state: State, open_slot: int) -> None:
    """Find every station's nearest among the generators, leaving out the one in `open_slot`."""
    padded = network.ranks.shape[1]
    for station in range(padded):
        state.kept_rank[station] = FARTHEST
    for first in range(0, padded, BLOCK):
        nearest, zone = load_block(state.kept_rank, first), load_block(state.kept_zone, first)
        for slot in range(network.zones):
            if slot != open_slot:
                rank = load_block(network.ranks, state.generators[slot] * padded + first)
                zone = simd.by_comparison(rank, nearest, slot, network.zones, zone)
                nearest = simd.smaller(rank, nearest)
        simd.store(state.kept_rank, first, nearest)
        simd.store(state.kept_zone, first, zone)


@inlined
def place_generator(network: Network, weights: Weights, state: State, slot: int, generator: int) -> None:
    """Fill the open slot, and move only the stations whose zone that changes."""
    stations, padded = network.ranks.shape
    state.generators[slot] = generator
    for first in range(0, padded, BLOCK):
        rank, kept = load_block(network.ranks, generator * padded + first), load_block(state.kept_rank, first)
        wanted = simd.by_comparison(rank, kept, slot, network.zones, load_block(state.kept_zone, first))
        simd.store(state.wanted_zone, first, wanted)
        changed = simd.differing(wanted, load_block(state.zone, first))
        if stations - first < BLOCK:
            changed &= ~(-1 << (stations - first))
        while changed:
            station = index_of(first + simd.lowest_bit(changed))
            move(network, weights, state, station, state.wanted_zone[station])
            changed &= changed - 1


@inlined
def zoning_bound(network: Network, weights: Weights, state: State) -> float:
    regret = 0
    for first in range(0, len(network.cells), LANES):
        # A tournament of shuffles finds the best lanes of eight cells at once.
        left = neighbour_maxima(_two(network, state, first), _two(network, state, first + 2))
        right = neighbour_maxima(_two(network, state, first + 4), _two(network, state, first + 6))
        regret += simd.lane_sum(neighbour_maxima(left, right))
    return weights.total_best + weights.step * regret


@inlined
def _two(network: Network, state: State, index: int) -> object:
    one, other = network.cells[unsigned(index)], network.cells[unsigned(index + 1)]
    left, right = load_lanes(state.table, one), load_lanes(state.table, other)
    for lane in range(LANES, len(network.lanes), LANES):
        left = simd.larger(left, load_lanes(state.table, one + lane))
        right = simd.larger(right, load_lanes(state.table, other + lane))
    return neighbour_maxima(left, right)


@inlined
def row_regret(network: Network, weights: Weights, state: State, origin: int) -> float:
    regret, lanes = 0, len(network.lanes)
    for destination in range(network.zones):
        cell = network.cells[origin * network.zones + destination]
        least = state.table[cell]
        for lane in range(1, lanes):
            least = max(least, state.table[unsigned(cell + lane)])
        regret += least
    return weights.step * regret
