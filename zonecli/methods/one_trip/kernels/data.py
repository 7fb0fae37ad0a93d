"""What the kernels read, and the scratch space that each thread writes."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from zonecli.methods.one_trip.kernels.structs import Array, Struct
from zonecli.problem.models.market import LANES, Market, aligned_zeros
from zonecli.problem.placed_rules import ZoneRules

# A queue whose dynamic programme has more states than this keeps its first, untuned weights.
MOST_QUEUE_STATES = 2_000_000
NOTHING = -np.inf  # the value of no plan
UNLIMITED = 2**62  # work
BLOCK = 32  # stations compared at once
CELLS_A_GROUP = 4  # cells of the table that are read at once
MEMBERS = 8  # of a full panel
LEVELS_A_PART = 4  # a vector of gains has a row for each of so many levels, and a column for each candidate or member
MEMORY_BLOCKS = 8192  # of stations, in all the zonings that a thread remembers
SAMPLE = 256  # zonings to tune against
FARTHEST = int(np.iinfo(np.int16).max)  # a rank behind every generator's

# How hard to try when pricing. The last two find the best fees, and only the last branches on ties.
GREEDY, FEE_BY_FEE, BEST_FEES, EXACT = range(4)
# The kinds of arc.
LEAVING, ARRIVING, ROUND_TRIP = range(3)


class PackedDemand(Struct):
    """The fields of a `Market` that kernels read."""

    levels: int
    fees: Array
    profit_step: float
    station_pairs: Array
    pair_destination: Array
    pair_highest_levels: Array
    ample_profit: Array
    station_queues: Array
    queue_start: Array
    queue_cars: Array
    pair: Array
    destination: Array
    highest_fee_level: Array
    margin: Array


class Weights(Struct):
    """The bound that serves every method.

    Whatever the fees, a scarce queue earns at most its `ceiling` plus the `request` weights of its requests at their
    fees. A pair's *regret* at a fee is its weight there less its weight at its own best fee, so it is never positive.
    """

    request: Array  # [request, level]
    ceiling: Array  # [queue]
    pair: Array  # [pair, level]: the pair's request weights and ample profit together
    station_best: Array  # [station]: its ceilings, and each of its pairs at its own best fee
    total_best: float
    step: float  # regrets are counted in these, rounded towards zero
    regret: Array  # [pair, level]
    arc_regret: Array  # the same by arc: `.by8[part, arc]` has the levels from 8 * part on


class Panel(Struct):
    """Several sets of weights, its *members*, of which each row of a zoning takes one."""

    members: int  # 1 or `MEMBERS`
    # As in `Weights`, one member after the other.
    request: Array
    ceiling: Array
    pair: Array
    # For panel.py, with a lane for each member. A panel of one has none of this.
    step: float  # what the next two are counted in, rounded up
    at_lowest_fee: Array  # `.by8[station]`: its ceilings, and its pairs' weights at the lowest fee
    gain: Array  # `.by32[part, pair]`: what each higher level adds to that


class Network(Struct):
    """Who prefers which generator, which cells of the table change when a station moves, and the rules."""

    zones: int  # also the number of the extra zone that holds the undecided stations
    one_row: int  # whether a fee depends on one end of the trip only, so that a plan has a single row of fees
    ranks: Array  # [generator, station], padded to whole blocks
    blocks: int
    tour: Array  # the stations, each close to the one before
    branching_order: Array  # the stations: first those that a rule names, then those with the most pairs
    station_arcs: Array  # see `Arcs`
    arc_other: Array
    arc_kind: Array
    arc_pairs: Array
    cell: Array
    cell_groups: int
    has_rules: int
    min_stations: int
    max_stations: int
    together: Array  # [link, 2]: two stations that must share a zone
    apart: Array  # and two that must not


class Arcs(NamedTuple):
    """Station pairs, each seen from both its ends.

    An arc's place in a table of zone pairs is `cell[its own end's zone, kind + its other end's zone]`.
    """

    start: np.ndarray  # station i has the arcs from start[i] to start[i + 1] - 1
    other: np.ndarray
    kind: np.ndarray  # times the number of zones, the extra one included
    pair: np.ndarray


class Scratch(Struct):
    """One thread's working memory."""

    halt: Array  # turns non-zero when the work is to stop
    shared_best: Array  # the best value that any thread has found
    # What a kernel is asked, and its answers for each set.
    sets: Array  # [set, slot]: places on the tour
    bounds: Array
    breaches: Array
    effort: int
    is_exhaustive: int  # whether the effort is EXACT and the work UNLIMITED
    work_left: int  # in requests replayed, roughly; pricing stops early once it runs out
    priced: int
    # The zoning at hand.
    generators: Array
    drawn_zone: Array  # [station]: its zone under the generators
    table_zone: Array  # and the zone that it has in the table
    table: Array  # `.by8[part, cell]`: the regrets of a zone pair
    tied: Array
    # The zoning that is being priced.
    zone: Array
    row_bound: Array
    row_scarcity: Array
    member: Array  # [row]: whose weights it is priced with
    levels: Array  # [origin zone, destination zone]
    panel_table: Array  # `.by32[part, cell]`: a full panel's gains by zone pair
    at_lowest_fee: Array  # `.by8[row]`: and what they are added to
    # Some of the latest zonings that were priced.
    sample_zones: Array  # [zoning, station]
    sample_members: Array  # [zoning, row]
    sampled: int
    # Zonings that have been ruled out: see memory.py.
    known_zones: Array  # [place, station]
    known_below: Array
    # The row at hand. A cell is now one of its destination zones, and an option one of a cell's useful levels.
    row_value: float
    row_ceiling: float
    row_table: Array  # [cell, level]: the sum of the weights
    useful: Array  # [cell]: a bit for each level
    options: Array  # [cell]: how many
    option_level: Array  # [cell, option], best first
    option_loss: Array
    choice: Array  # an option for each cell, or in the branching for each depth
    cell_at: Array  # [depth]
    depth_of: Array  # [cell]
    trial: Array  # [cell]: a level
    remaining: Array
    row_queues: int
    queues: Array
    first_decided: Array
    next_decided: Array
    request_weights: Array  # the row's own copy of its member's weights and ceilings
    ceiling: Array
    # The dynamic programme of one queue.
    to_go: Array
    path: Array  # [request]: the levels that reach the queue's ceiling
    # The best plan so far.
    best_value: float
    best_generators: Array
    best_zone: Array
    best_levels: Array


def demand_of(market: Market) -> PackedDemand:
    """The market, for the kernels."""
    return PackedDemand(**{field: getattr(market, field) for field in PackedDemand.__annotations__})


def build_network(
    market: Market, ranks: np.ndarray, tour: np.ndarray, zones: int, one_row: bool, rules: ZoneRules
) -> Network:
    """`ranks` is `[station, generator]`, as in `Problem`."""
    stations = len(ranks)
    blocks = stations // BLOCK + 1  # with room for the spare station of `list_arcs`
    by_generator = aligned_zeros((stations, blocks * BLOCK), np.int16)
    by_generator[:, :stations], by_generator[:, stations:] = ranks.T, FARTHEST
    arcs = list_arcs(market.pair_origin, market.pair_destination, stations, zones)

    together = [(group[0], station) for group in rules.together for station in group[1:]]
    apart = [link for group in rules.apart for link in combinations(group, 2)]
    is_named = np.zeros(stations, bool)
    is_named[np.array(together + apart, np.int64)] = True
    return Network(
        zones=zones,
        one_row=one_row,
        ranks=by_generator,
        blocks=blocks,
        tour=tour.astype(np.int64),
        branching_order=np.lexsort((-np.diff(arcs.start), ~is_named)).astype(np.int64),
        station_arcs=arcs.start,
        arc_other=arcs.other,
        arc_kind=arcs.kind,
        cell=cells_by_kind(_table_cells(zones)),
        cell_groups=_groups(zones),
        arc_pairs=arcs.pair,
        has_rules=bool(rules.min_stations > 1 or rules.max_stations < stations or together or apart),
        min_stations=rules.min_stations,
        max_stations=rules.max_stations,
        together=np.array(together, np.int64).reshape(-1, 2),
        apart=np.array(apart, np.int64).reshape(-1, 2),
    )


def list_arcs(origin: np.ndarray, destination: np.ndarray, stations: int, zones: int) -> Arcs:
    """A round trip has one arc. Its other end is a spare station, numbered `stations`, that never moves."""
    pairs, one_way = np.arange(len(origin)), origin != destination
    own = np.concatenate([origin, destination[one_way]])
    other = np.concatenate([np.where(one_way, destination, stations), origin[one_way]])
    kind = np.concatenate([np.where(one_way, LEAVING, ROUND_TRIP), np.full(one_way.sum(), ARRIVING)]) * (zones + 1)
    pair = np.concatenate([pairs, pairs[one_way]])
    order = np.argsort(own, kind="stable")
    start = np.searchsorted(own[order], np.arange(stations + 1)).astype(np.int64)
    return Arcs(start, other[order].astype(np.uint16), kind[order].astype(np.uint16), pair[order].astype(np.uint32))


def cells_by_kind(cell: np.ndarray) -> np.ndarray:
    """From `cell[origin zone, destination zone]`, the extra zone included, to what `Arcs` needs."""
    round_trip = np.broadcast_to(np.diag(cell)[:, None], cell.shape)
    return np.hstack([cell, cell.T, round_trip]).astype(np.uint16)


def _table_cells(zones: int) -> np.ndarray:
    """The real zone pairs come first, row by row and padded to whole groups. The extra zone's cells follow."""
    cell = _groups(zones) * CELLS_A_GROUP + np.add.outer(np.arange(zones + 1), np.arange(zones + 1)) % (zones + 1)
    cell[:zones, :zones] = np.arange(zones * zones).reshape(zones, zones)
    return cell


def _groups(zones: int) -> int:
    return math.ceil(zones * zones / CELLS_A_GROUP)


def in_parts(rows: np.ndarray, width: int, dtype: type = np.int32) -> np.ndarray:
    """Lay out `rows[row, column]` so that a kernel's `.by<width>[part, row]` has the columns from `width * part` on."""
    parts = max(1, -(-rows.shape[1] // width))
    laid_out = aligned_zeros((parts, len(rows), width), dtype)
    for part in range(parts):
        columns = rows[:, part * width : (part + 1) * width]
        laid_out[part, :, : columns.shape[1]] = columns
    return laid_out.reshape(parts, -1)


def new_scratch(market: Market, network: Network, halt: np.ndarray, shared_best: np.ndarray) -> Scratch:
    """Scratch space of the right sizes."""
    zones, stations, lanes = network.zones, network.blocks * BLOCK, len(market.fees)
    queues, requests = len(market.queue_cars), len(market.margin)
    cells, gain_parts = int(network.cell.max()) + 1, max(1, math.ceil((market.levels - 1) / LEVELS_A_PART))
    places = 2 ** int(math.log2(MEMORY_BLOCKS // network.blocks))
    states = (np.diff(market.queue_start).astype(np.int64) + 2) * (market.queue_cars.astype(np.int64) + 1)

    def whole(*shape: int) -> np.ndarray:
        return aligned_zeros(shape, np.int64)

    def floats(*shape: int) -> np.ndarray:
        return aligned_zeros(shape, np.float64)

    return Scratch(
        halt=halt,
        shared_best=shared_best,
        sets=whole(0, zones),
        bounds=floats(0),
        breaches=whole(0),
        effort=EXACT,
        is_exhaustive=True,
        work_left=UNLIMITED,
        priced=0,
        generators=whole(zones),
        drawn_zone=aligned_zeros((stations,), np.int16),
        table_zone=aligned_zeros((stations,), np.int16),
        table=aligned_zeros((lanes // LANES, cells * LANES), np.int32),
        tied=whole(stations),
        row_bound=floats(zones),
        row_scarcity=whole(zones),
        member=whole(zones),
        levels=whole(zones, zones),
        zone=aligned_zeros((stations,), np.int16),
        panel_table=aligned_zeros((gain_parts, cells * LEVELS_A_PART * MEMBERS), np.int32),
        at_lowest_fee=aligned_zeros(((zones + 1) * MEMBERS,), np.int32),
        sample_zones=aligned_zeros((SAMPLE, stations), np.int16),
        sample_members=whole(SAMPLE, zones),
        sampled=0,
        known_zones=aligned_zeros((places, stations), np.int16),
        known_below=np.full(places, np.inf),
        row_value=NOTHING,
        row_ceiling=0.0,
        row_table=floats(zones, lanes),
        useful=whole(zones),
        options=whole(zones),
        option_level=whole(zones, lanes),
        option_loss=floats(zones, lanes),
        choice=whole(zones),
        cell_at=whole(zones),
        depth_of=whole(zones),
        trial=whole(zones),
        remaining=floats(zones),
        row_queues=0,
        queues=whole(queues),
        first_decided=whole(zones),
        next_decided=whole(queues),
        request_weights=floats(requests, lanes),
        ceiling=floats(queues),
        to_go=floats(min(MOST_QUEUE_STATES, int(states.max(initial=0)))),
        path=whole(requests),
        best_value=NOTHING,
        best_generators=whole(zones),
        best_zone=aligned_zeros((stations,), np.int16),
        best_levels=whole(zones, zones),
    )
