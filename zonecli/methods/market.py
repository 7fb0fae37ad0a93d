"""An instance boiled down to what can change the profit, as flat arrays for the methods.

A queue is one station in one scenario. One with a car for every request is *ample*: it earns a plain
sum, which is folded into its station pairs. Only *scarce* queues keep their requests.

Money is counted in whole `unit`s and held in doubles, whose sums are then exact in any order.
"""

import math
from typing import NamedTuple

import numpy as np

from zonecli.problem.instance import Customers, Instance, Queues, count_ahead

LANES = 8  # rows of fees are padded to a multiple of this, with the highest fee repeated
FINEST_DECIMALS = 9
EXACT_TOTAL = 2.0**47  # leaves room below 2**53 for the weights of the bounds


class Market(NamedTuple):
    levels: int
    lanes: tuple[int, ...]  # a tuple's length is part of its type, so kernels compile for this many lanes
    fees: np.ndarray  # [lane]
    grain: float  # every plan's value is a multiple of this
    unit: float  # money a scenario, for each unit of value
    # Station pairs with requests, sorted by origin.
    station_pairs: np.ndarray  # station i starts the pairs station_pairs[i] to station_pairs[i + 1] - 1
    pair_origin: np.ndarray
    pair_destination: np.ndarray
    pair_tops: np.ndarray  # bit l is set if level l is some request's highest
    ample_profit: np.ndarray  # [pair, lane]
    # Scarce queues, sorted by station.
    station_queues: np.ndarray
    queue_start: np.ndarray
    queue_cars: np.ndarray
    # Their requests, in order of arrival.
    pair: np.ndarray
    destination: np.ndarray
    top: np.ndarray  # the highest level accepted
    margin: np.ndarray  # what the ride earns before the fee


def build_market(instance: Instance, ride_bonus: float = 0.0) -> Market:
    stations, levels = len(instance.stations), len(instance.fees)
    queues = _servable(instance)
    requests, sizes = queues.customers, np.diff(queues.start)
    top = np.searchsorted(instance.fees, requests.max_fee, side="right") - 1
    scale = _scale(requests, instance.fees, ride_bonus)
    margin = np.rint((requests.fare - requests.cost + ride_bonus) * scale)
    fees = np.rint(np.pad(instance.fees, (0, -levels % LANES), mode="edge") * scale)

    codes, pair = np.unique(requests.origin.astype(np.int64) * stations + requests.destination, return_inverse=True)
    pair_tops = np.zeros(len(codes), np.int64)
    np.bitwise_or.at(pair_tops, pair, 1 << top)

    queue_station = requests.origin[queues.start[:-1]]
    is_scarce = sizes > instance.vehicles[queue_station]
    scarce = np.repeat(is_scarce, sizes)
    ample_profit = aligned_zeros((len(codes), len(fees)), np.float64)
    for lane, fee in enumerate(fees):
        rents = ~scarce & (top >= min(lane, levels - 1))
        ample_profit[:, lane] = np.bincount(pair[rents], margin[rents] + fee, minlength=len(codes))

    every_station = np.arange(stations + 1)
    return Market(
        levels=levels,
        lanes=tuple(range(len(fees))),
        fees=fees,
        grain=float(np.gcd.reduce(np.concatenate([margin, fees]).astype(np.int64)) or 1),
        unit=1 / (scale * instance.scenarios),
        station_pairs=_indices(np.searchsorted(codes // stations, every_station)),
        pair_origin=_indices(codes // stations),
        pair_destination=_indices(codes % stations),
        pair_tops=pair_tops,
        ample_profit=ample_profit,
        station_queues=_indices(np.searchsorted(queue_station[is_scarce], every_station)),
        queue_start=_indices(np.append(0, np.cumsum(sizes[is_scarce]))),
        queue_cars=_indices(instance.vehicles[queue_station[is_scarce]]),
        pair=_indices(pair[scarce]),
        destination=_indices(requests.destination[scarce]),
        top=_indices(top[scarce]),
        margin=margin[scarce],
    )


def simple_bound(market: Market) -> float:
    """Each pair takes its own best fee, and each scarce queue gives its cars to its best rides."""
    best_ride = np.maximum(market.margin + market.fees[market.top], 0)
    queue = queue_of_request(market)
    order = np.lexsort((-best_ride, queue))
    has_car = np.arange(len(order)) - market.queue_start[queue] < market.queue_cars[queue]
    return float(market.ample_profit.max(axis=1).sum() + best_ride[order][has_car].sum())


def queue_of_request(market: Market) -> np.ndarray:
    return np.repeat(np.arange(len(market.queue_cars)), np.diff(market.queue_start))


def aligned_zeros(shape: tuple[int, ...], dtype: object) -> np.ndarray:
    """Zeros that start a cache line and share none, so no vector load is split and no thread disturbed."""
    size = math.prod(shape) * np.dtype(dtype).itemsize  # type: ignore[call-overload]
    raw = np.zeros(size + 192, np.uint8)
    first = 64 + -raw.ctypes.data % 64
    return raw[first : first + size].view(dtype).reshape(shape)  # type: ignore[call-overload]


def _servable(instance: Instance) -> Queues:
    """The requests that some plan serves: those who accept any fee must not take all the cars first."""
    customers, start = instance.queues.customers, instance.queues.start
    ahead = count_ahead(customers.max_fee >= instance.fees[-1], start)
    kept = (customers.max_fee >= instance.fees[0]) & (ahead < instance.vehicles[customers.origin])
    return Queues(customers.take(kept), np.unique(np.append(0, np.cumsum(kept))[start]))


def _scale(requests: Customers, fees: tuple[float, ...], ride_bonus: float) -> float:
    dearest = max(abs(fees[0]), abs(fees[-1]))
    total = np.abs(requests.fare - requests.cost + ride_bonus).sum() + dearest * (len(requests) + 1)
    return 10.0 ** min(FINEST_DECIMALS, math.floor(math.log10(EXACT_TOTAL / max(total, 1))))


def _indices(values: np.ndarray) -> np.ndarray:
    # Unsigned, so that numba leaves out its check for negative indices.
    return np.ascontiguousarray(values, np.uint32)
