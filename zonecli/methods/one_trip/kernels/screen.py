"""The inner loop of `exact`: the bound of table.py, for eight generator sets at once.

The eight sets differ only in their first generator: the *candidates*, neighbours on the tour, one in each lane of a
vector. The other generators step through their combinations together, and each step moves only a few stations.

A station is *kept* in a lane unless that lane's candidate is strictly the nearest. The table sums only the pairs with
both ends kept, since those lie in the same cell in every lane. The candidate's zone, number 0, gets the rest by
subtraction. For that, each station has two more pairs, to and from a spare station that is always kept and in zone 0.
They carry the totals of all the pairs that leave it and that reach it, so

    the true cell (a, 0) = the table's (a, 0) - the table's (a, 1) - the table's (a, 2) - ...

The table holds *gains*: regrets less the regret at the lowest fee. That saves a level, as the lowest gains nothing.
"""

import numpy as np

from zonecli.methods.one_trip.kernels import simd
from zonecli.methods.one_trip.kernels.data import (
    BLOCK,
    FARTHEST,
    LEVELS_A_PART,
    Network,
    Weights,
    cells_by_kind,
    in_parts,
    list_arcs,
)
from zonecli.methods.one_trip.kernels.jit import helper, inlined, kernel
from zonecli.methods.one_trip.kernels.simd import Lanes
from zonecli.methods.one_trip.kernels.structs import Array, Struct
from zonecli.methods.one_trip.kernels.table import no_generator, with_generator
from zonecli.problem.models.market import Market, aligned_zeros

CANDIDATES = 8
ALL_BITS = -1  # marks a kept lane, so that `&` picks those lanes
SCANS_HELD = 8  # `passed` has room for all the sets of so many scans


class Gains(Struct):
    """The weights as the screen reads them."""

    step: float  # gains are counted in these
    at_lowest_fee: int  # the sum of all regrets there
    station_arcs: Array
    arc_other: Array
    arc_kind: Array
    cell: Array  # the table has a row of `zones + 1` cells for each origin zone
    arc_gain: Array  # `.by4[part, arc]`
    total_gain: Array  # `.by4[part, 0]`
    best_gain: Array  # [station]: the sum over its pairs of each one's highest gain
    gain_range: Array  # and of its highest less its lowest


class Sieve(Struct):
    """One thread's working memory for the screen."""

    places: Array  # [slot]: on the tour. Slot 0 has the first candidate
    candidate_rank: Array  # `.by8[station]`
    block_rank: Array  # the same the other way round: `.by32[block * CANDIDATES + lane]`
    # [station]: the rank and zone of its nearest generator among those that stay during a scan,
    staying_rank: Array
    staying_zone: Array
    # and among all but the candidate.
    rank: Array
    new_zone: Array
    # The stations as the table has them.
    zone: Array
    standing: Array
    undecided: int  # how many are
    kept: Array  # `.by8[station]`
    allowance: Array  # `.by8[station]`: what it may add to the bound by being tied
    total_allowance: Array
    table: Array  # `.by32[part, cell]`
    column: Array  # `.by32[zone]`
    cell_best: Array  # `.by8[cell]`
    # The results.
    visited: int
    passed: Array  # [set, slot]
    passed_count: int


def gains_of(market: Market, network: Network, weights: Weights, lane_type: type) -> Gains:
    """Prepare the weights for the screen, in lanes of `np.int16` or `np.int32`."""
    stations, origin, destination = len(network.tour), market.pair_origin, market.pair_destination
    regret = weights.regret[:, : market.levels].astype(np.int64)
    coarser = 1 + int(-regret.min(axis=1).sum()) // np.iinfo(lane_type).max  # so that no sum can overflow
    regret = -(-regret // coarser)
    gain = regret[:, 1:] - regret[:, :1]

    def by_station(ends: np.ndarray, values: np.ndarray) -> np.ndarray:
        sums = np.zeros((stations, *values.shape[1:]), np.int64)
        np.add.at(sums, ends, values)
        return sums

    starts, ends = np.unique(origin), np.unique(destination)
    arcs = list_arcs(
        np.concatenate([origin, starts, np.full(len(ends), stations)]),
        np.concatenate([destination, np.full(len(starts), stations), ends]),
        stations,
        network.zones,
    )
    pair_gain = np.concatenate([gain, by_station(origin, gain)[starts], by_station(destination, gain)[ends]])
    both_ends = np.concatenate([origin, destination])
    return Gains(
        step=weights.step * coarser,
        at_lowest_fee=int(regret[:, 0].sum()),
        station_arcs=arcs.start,
        arc_other=arcs.other,
        arc_kind=arcs.kind,
        cell=cells_by_kind(np.arange((network.zones + 1) ** 2).reshape(network.zones + 1, -1)),
        arc_gain=in_parts(pair_gain[arcs.pair], LEVELS_A_PART, lane_type),
        total_gain=in_parts(gain.sum(axis=0, keepdims=True), LEVELS_A_PART, lane_type),
        best_gain=by_station(both_ends, np.tile(-regret[:, 0], 2)),
        gain_range=by_station(both_ends, np.tile(-regret.min(axis=1), 2)),
    )


def new_sieve(network: Network, gains: Gains) -> Sieve:
    """Working memory of the right sizes."""
    zones, stations = network.zones, network.blocks * BLOCK
    cells, vector = (zones + 1) ** 2, LEVELS_A_PART * CANDIDATES

    def small() -> np.ndarray:
        return aligned_zeros((stations,), np.int16)

    def lanes(count: int, dtype: object = gains.arc_gain.dtype) -> np.ndarray:
        return aligned_zeros((count * CANDIDATES,), dtype)

    return Sieve(
        places=aligned_zeros((zones,), np.int64),
        candidate_rank=lanes(stations, np.int16),
        block_rank=lanes(stations, np.int16),
        standing=small(),
        staying_rank=small(),
        staying_zone=small(),
        undecided=0,
        rank=small(),
        zone=small(),
        new_zone=small(),
        kept=lanes(stations),
        allowance=lanes(stations, np.int32),
        total_allowance=lanes(1, np.int32),
        table=aligned_zeros((len(gains.arc_gain), cells * vector), gains.arc_gain.dtype),
        column=lanes((zones + 1) * LEVELS_A_PART),
        cell_best=lanes(cells),
        visited=0,
        passed=aligned_zeros((SCANS_HELD * CANDIDATES * stations, zones), np.int64),
        passed_count=0,
    )


@kernel
def screen(network: Network, gains: Gains, sieve: Sieve, scans: int, least_gain: int) -> int:
    """List in `passed` the sets whose bound gains at least `least_gain`, and return how many scans that covers.

    In a *scan* the last generator takes every later place on the tour. The first scan is the one of `places`. There
    are fewer than `scans` if `passed` fills up.
    """
    stations, last, places = len(network.tour), network.zones - 1, sieve.places
    _start(network, sieve)
    for scan in range(scans):
        if sieve.passed_count + CANDIDATES * stations > len(sieve.passed):
            return scan
        _place_staying_generators(network, sieve)
        first = places[last - 1] + 1
        for step in range(stations - first):
            # Every other scan runs backwards, so that it starts where the one before it ended.
            places[last] = stations - 1 - step if first & 1 else first + step
            _place_last_generator(network, gains, sieve)
            _note(network, sieve, _passing(network, gains, sieve, least_gain))
        _next_scan(network, sieve)
    return scans


@helper
def _start(network: Network, sieve: Sieve) -> None:
    """Read the candidates' ranks, and empty the table by keeping no station."""
    stations = len(network.tour)
    for lane in range(CANDIDATES):
        place = sieve.places[0] + lane
        candidate = network.tour[place if place < stations else stations - 1]
        for block in range(network.blocks):
            sieve.block_rank.by32[block * CANDIDATES + lane] = network.ranks.by32[candidate, block]
        for station in range(stations):
            sieve.candidate_rank[station * CANDIDATES + lane] = network.ranks[candidate, station]
    for station in range(stations):
        sieve.zone[station] = 0  # which no generator but the candidate has, so the station will move
        sieve.kept.by8[station] = sieve.allowance.by8[station] = 0
    sieve.kept.by8[stations] = ALL_BITS
    sieve.total_allowance.by8[0] = 0
    for part in range(len(sieve.table)):
        for cell in range((network.zones + 1) * (network.zones + 1)):
            sieve.table.by32[part, cell] = 0
    sieve.undecided = sieve.visited = sieve.passed_count = 0


@inlined
def _place_staying_generators(network: Network, sieve: Sieve) -> None:
    for block in range(network.blocks):
        rank, undecided = no_generator(network)
        zone = undecided
        for slot in range(1, network.zones - 1):
            new_rank = network.ranks.by32[network.tour[sieve.places[slot]], block]
            rank, zone = with_generator(rank, zone, new_rank, slot, undecided)
        sieve.staying_rank.by32[block], sieve.staying_zone.by32[block] = rank, zone


@inlined
def _standing(sieve: Sieve, block: int, rank: Lanes) -> Lanes:
    """For each station, a number that changes only if its generator passes a candidate, or draws level with one."""
    next_nearer = simd.filled(rank, -1)
    for lane in range(CANDIDATES):
        candidate = sieve.block_rank.by32[block * CANDIDATES + lane]
        next_nearer = simd.where(rank >= candidate, simd.larger(next_nearer, candidate), next_nearer)
    doubled = next_nearer + next_nearer
    return simd.where(next_nearer == rank, doubled, doubled + 1)


@helper
def _place_last_generator(network: Network, gains: Gains, sieve: Sieve) -> None:
    """Update just the stations whose zone or standing that changes."""
    last, (_, undecided) = network.zones - 1, no_generator(network)
    for block in range(network.blocks):
        new_rank = network.ranks.by32[network.tour[sieve.places[last]], block]
        rank, zone = sieve.staying_rank.by32[block], sieve.staying_zone.by32[block]
        rank, zone = with_generator(rank, zone, new_rank, last, undecided)
        standing = _standing(sieve, block, rank)
        changed = simd.bits(zone != sieve.zone.by32[block]) | simd.bits(standing != sieve.standing.by32[block])
        changed &= simd.bits(rank < FARTHEST)  # which leaves out the padding
        sieve.rank.by32[block], sieve.new_zone.by32[block], sieve.standing.by32[block] = rank, zone, standing
        while changed:
            _move(network, gains, sieve, block * BLOCK + simd.lowest_bit(changed))
            changed &= changed - 1


@inlined
def _move(network: Network, gains: Gains, sieve: Sieve, station: int) -> None:
    """Take the station's pairs out of their old cells and lanes, and put them in the new."""
    table, candidate_rank = sieve.table.by32, sieve.candidate_rank.by8[station]
    old_zone, old_kept = sieve.zone[station], sieve.kept.by8[station]
    zone, is_kept = sieve.new_zone[station], candidate_rank >= sieve.rank[station]
    kept = simd.where(is_kept, simd.filled(old_kept, ALL_BITS), 0)
    for part in range(len(table)):
        for arc in range(gains.station_arcs[station], gains.station_arcs[station + 1]):
            other = gains.arc_other[arc]
            across = gains.arc_kind[arc] + sieve.zone[other]
            gain = simd.by_rows(gains.arc_gain.by4[part, arc]) & simd.by_columns(sieve.kept.by8[other])
            table[part, gains.cell[old_zone, across]] -= gain & simd.by_columns(old_kept)
            table[part, gains.cell[zone, across]] += gain & simd.by_columns(kept)
    sieve.zone[station], sieve.kept.by8[station] = zone, kept
    sieve.undecided += int(zone == network.zones) - int(old_zone == network.zones)

    if zone == network.zones:  # its cells are left out of the bound, and its pairs take their own best fees
        allowance = simd.where(is_kept, gains.best_gain[station], 0)
    else:  # where it ties with the candidate it stays in its cells, though it might do better
        allowance = simd.where(candidate_rank == sieve.rank[station], gains.gain_range[station], 0)
    sieve.total_allowance.by8[0] += allowance - sieve.allowance.by8[station]
    sieve.allowance.by8[station] = allowance


@helper
def _passing(network: Network, gains: Gains, sieve: Sieve, least_gain: int) -> int:
    """A bit for each candidate whose bound, the sum over the true cells of the highest gain, reaches `least_gain`."""
    zones, table, column, best = network.zones, sieve.table.by32, sieve.column.by32, sieve.cell_best.by8
    width, total = zones + 1, sieve.total_allowance.by8[0]
    in_use = width if sieve.undecided else zones
    for part in range(len(table)):
        corner = simd.by_rows(gains.total_gain.by4[part, 0])
        for destination in range(1, in_use):
            column[destination] = table[part, destination]
        for origin in range(1, in_use):
            row = table[part, origin * width]
            corner -= row
            for destination in range(1, in_use):
                gain = table[part, origin * width + destination]
                row -= gain
                column[destination] -= gain
                _raise_best(best, origin * width + destination, gain)
            _raise_best(best, origin * width, row)
        for destination in range(1, in_use):
            corner -= column[destination]
            _raise_best(best, destination, column[destination])
        _raise_best(best, 0, corner)
    for origin in range(zones):
        for cell in range(origin * width, origin * width + zones):
            total += best[cell]
            best[cell] = 0
    return simd.bits(total >= least_gain)


@inlined
def _raise_best(best: Array, cell: int, gain: Lanes) -> None:
    best[cell] = simd.larger(best[cell], simd.column_maxima(gain))


@inlined
def _note(network: Network, sieve: Sieve, passing: int) -> None:
    """Count the sets of this step, and list those with a bit in `passing`. A candidate must come first in its set."""
    before_second = sieve.places[1] - sieve.places[0]
    sets = before_second if before_second < CANDIDATES else CANDIDATES
    sieve.visited += sets
    passing &= (1 << sets) - 1
    while passing:
        for slot in range(network.zones):
            sieve.passed[sieve.passed_count, slot] = sieve.places[slot]
        sieve.passed[sieve.passed_count, 0] += simd.lowest_bit(passing)
        sieve.passed_count += 1
        passing &= passing - 1


@inlined
def _next_scan(network: Network, sieve: Sieve) -> None:
    """Step the places between the first and the last to their next combination, in lexicographic order."""
    places, slot = sieve.places, network.zones - 2
    while slot > 0 and places[slot] == len(network.tour) - network.zones + slot:
        slot -= 1
    if slot > 0:
        places[slot] += 1
        for later in range(slot + 1, network.zones - 1):
            places[later] = places[later - 1] + 1
