"""What the kernels read, and the scratch space that each thread writes."""

from typing import Any, NamedTuple

import numpy as np

from zonecli import limits
from zonecli.methods.zoning.kernels.simd import BLOCK
from zonecli.problem.market import LANES, Market, aligned_zeros

# A queue whose dynamic programme has more states than this keeps its first, untuned weights.
MOST_QUEUE_STATES = 2_000_000
NOTHING = -np.inf

# How hard to try when pricing a zoning.
BOUND_ONLY, GREEDY, FEE_BY_FEE, EXACT = range(4)


class Weights(NamedTuple):
    """The bound that serves every method: whatever the fees, a scarce queue earns at most its
    `ceiling` plus the `request` weights of its requests at their fees."""

    request: np.ndarray  # [request, lane]
    ceiling: np.ndarray  # [queue]
    pair: np.ndarray  # [pair, lane]: the pair's request weights and ample profit together
    station_best: np.ndarray  # [station]: its ceilings, and each of its pairs at its own best fee
    total_best: float
    # What each pair loses against its own best fee, in coarse `step`s, rounded so as to lose less.
    arc_regret: np.ndarray  # [arc, lane], never positive
    step: float


class Network(NamedTuple):
    """Who prefers which generator, and which cells of the table change when a station moves."""

    lanes: tuple[int, ...]
    zones: int  # also the number of the extra zone that holds the undecided stations
    ranks: np.ndarray  # [generator, station], padded to whole blocks
    tour: np.ndarray  # the stations, each close to the one before
    busiest: np.ndarray  # the stations, those with the most pairs first
    # An arc is a pair seen from one of its ends. Its cell starts at
    # own zone * own_stride + other end's zone * other_stride.
    station_arcs: np.ndarray
    arcs: np.ndarray  # [arc, (other end, other_stride, own_stride, pair)]
    cells: np.ndarray  # where each real zone pair's cell starts, padded with an empty cell


_STATIONS, _ZONES = limits.STATIONS + -limits.STATIONS % BLOCK, limits.ZONES
# One record of fixed size: it is passed as a single pointer, and its fields lie at constant offsets.
STATE = np.dtype(
    [
        # The zoning at hand and its table of regrets, [origin zone, destination zone, lane].
        ("table", np.int32, (((_ZONES + 1) ** 2 + 1) * limits.FEES,)),
        ("zone", np.int16, (_STATIONS,)),
        # Each station's rank of, and zone under, the generators that stay while one is swapped.
        ("kept_rank", np.int16, (_STATIONS,)),
        ("kept_zone", np.int16, (_STATIONS,)),
        ("wanted_zone", np.int16, (_STATIONS,)),
        ("tied", np.uint16, (_STATIONS,)),
        ("score", np.float64, (_STATIONS,)),
        # Pricing one origin zone.
        ("row_table", np.float64, (_ZONES, limits.FEES)),
        ("option_loss", np.float64, (_ZONES, limits.FEES)),
        ("option_level", np.uint32, (_ZONES, limits.FEES)),
        ("useful", np.int64, (_ZONES,)),
        ("options", np.int64, (_ZONES,)),
        ("choice", np.int64, (_ZONES,)),
        ("remaining", np.float64, (_ZONES + 1,)),
        ("first_decided", np.int64, (_ZONES + 1,)),
        ("row_bound", np.float64, (_ZONES,)),
        ("row_size", np.int64, (_ZONES,)),
        ("trial", np.uint32, (_ZONES,)),
        ("levels", np.uint32, (_ZONES, _ZONES)),
        ("row_value", np.float64),
        ("row_ceiling", np.float64),
        ("row_queues", np.int64),
        # The best plan so far.
        ("best_value", np.float64),
        ("generators", np.int64, (_ZONES,)),
        ("best_generators", np.int64, (_ZONES,)),
        ("best_zone", np.int16, (_STATIONS,)),
        ("best_levels", np.uint32, (_ZONES, _ZONES)),
        ("effort", np.int64),
        ("work_left", np.int64),  # in requests replayed, roughly; a search that runs out stops early
        ("priced", np.int64),
    ],
    align=True,
)
State = Any  # a record of that type


class Scratch(NamedTuple):
    record: np.ndarray  # one STATE
    halt: np.ndarray  # turns non-zero when the job is over
    shared_best: np.ndarray  # the best value that any thread has found
    queues: np.ndarray  # the scarce queues of the origin zone being priced
    next_decided: np.ndarray
    request_weights: np.ndarray  # those queues' weights and ceilings, when retuned to that zone
    ceiling: np.ndarray
    path: np.ndarray  # [request]: the levels that reach a queue's ceiling
    to_go: np.ndarray  # the dynamic programme's table


def new_scratch(market: Market, halt: np.ndarray, shared_best: np.ndarray) -> Scratch:
    queues = len(market.queue_cars)
    states = (np.diff(market.queue_start).astype(np.int64) + 2) * (market.queue_cars.astype(np.int64) + 1)
    return Scratch(
        record=aligned_zeros((1,), STATE),
        halt=halt,
        shared_best=shared_best,
        queues=aligned_zeros((queues,), np.uint32),
        next_decided=aligned_zeros((queues,), np.int64),
        request_weights=aligned_zeros((len(market.top), len(market.fees)), np.float64),
        ceiling=aligned_zeros((queues,), np.float64),
        path=aligned_zeros((len(market.top),), np.uint32),
        to_go=aligned_zeros((min(MOST_QUEUE_STATES, int(states.max(initial=0))),), np.float64),
    )


def build_network(market: Market, ranks: np.ndarray, tour: np.ndarray, zones: int) -> Network:
    stations, lanes = len(ranks), len(market.fees)
    by_generator = aligned_zeros((stations, stations + -stations % BLOCK), np.int16)
    by_generator[:, :stations] = ranks.T

    origin, destination = market.pair_origin, market.pair_destination
    pair, one_way = np.arange(len(origin)), origin != destination
    row = (zones + 1) * lanes
    leaving = [origin, destination, lanes * one_way, np.where(one_way, row, row + lanes), pair]
    arriving = [destination, origin, np.full(len(pair), row), np.full(len(pair), lanes), pair]
    arcs = np.concatenate([np.column_stack(leaving), np.column_stack(arriving)[one_way]])
    arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
    station_arcs = np.searchsorted(arcs[:, 0], np.arange(stations + 1))

    cells = (np.arange(zones)[:, None] * row + np.arange(zones) * lanes).ravel()
    cells = np.pad(cells, (0, -len(cells) % LANES), constant_values=(zones + 1) * row)
    arrays = (tour, np.argsort(-np.diff(station_arcs), kind="stable"), station_arcs, arcs[:, 1:], cells)
    return Network(market.lanes, zones, by_generator, *(np.ascontiguousarray(array, np.uint32) for array in arrays))
