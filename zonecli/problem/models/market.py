"""An instance boiled down to what can change the profit, as flat arrays for the methods.

The requests at a station in a scenario form a queue. With a car for each it is *ample*: it earns a plain
sum, which is folded into its station pairs. Only *scarce* queues keep their requests.

Money is counted in whole `unit`s and held in doubles, whose sums are then exact in any order.
"""

import math
from typing import NamedTuple

import numpy as np

from zonecli.problem.instance import Instance, Queues, count_ahead

LANES = 8  # rows of fees are padded to a multiple of this, with the highest fee repeated
CACHE_LINE = 64  # bytes
FINEST_DECIMALS = 15  # so that money in a huge unit keeps its digits
EXACT_TOTAL = 2.0**47  # leaves room below 2**53 for the weights of the bounds


class Market(NamedTuple):
    """The arrays. A *level* is a fee's place on the menu, from the lowest, and a *lane* is a level or its padding."""

    levels: int
    fees: np.ndarray  # [lane]
    profit_step: float  # every plan's value is a multiple of this
    unit: float  # money a scenario, for each unit of value
    rounding: float  # no plan's true value is further than this from its value in whole units
    typical_ride: float  # the median margin, plus the finest step between two fees
    largest_ride: float  # the most that one ride can gain or lose
    # Station pairs with requests, sorted by origin.
    station_pairs: np.ndarray  # station i starts the pairs station_pairs[i] to station_pairs[i + 1] - 1
    pair_origin: np.ndarray
    pair_destination: np.ndarray
    pair_highest_levels: np.ndarray  # bit l is set if level l is some request's highest
    ample_profit: np.ndarray  # [pair, lane]
    # Scarce queues, sorted by station.
    station_queues: np.ndarray
    queue_start: np.ndarray
    queue_cars: np.ndarray
    # Their requests, in order of arrival.
    pair: np.ndarray
    destination: np.ndarray
    highest_fee_level: np.ndarray  # that the request accepts
    margin: np.ndarray  # what the ride earns before the fee

    def bound_in_money(self, bound: float) -> float:
        """From a bound in units. No plan lies between two profit steps, and each may have been rounded."""
        return float(np.floor(bound / self.profit_step) * self.profit_step + self.rounding) * self.unit

    def queue_profits(self, levels: np.ndarray) -> np.ndarray:
        """What each scarce queue earns when its requests meet these levels."""
        queue, accepts = queue_of_request(self), levels <= self.highest_fee_level
        rents = accepts & (count_ahead(accepts, self.queue_start) < self.queue_cars[queue])
        return np.bincount(queue, rents * (self.margin + self.fees[levels]), minlength=len(self.queue_cars))

    def value(self, zone: np.ndarray, levels: np.ndarray) -> float:
        """What a plan earns, in units. `levels` is by origin zone and destination zone."""
        pair_level = levels[zone[self.pair_origin], zone[self.pair_destination]]
        ample = self.ample_profit[np.arange(len(pair_level)), pair_level].sum()
        return float(ample + self.queue_profits(pair_level[self.pair]).sum())


def build_market(instance: Instance, ride_bonus: float = 0.0) -> Market:
    """Boil an instance down. `ride_bonus` is added to every ride's margin."""
    stations, levels = len(instance.stations), len(instance.fees)
    queues = _servable(instance)
    requests, sizes = queues.customers, np.diff(queues.start)
    highest = np.searchsorted(instance.fees, requests.max_fee, side="right") - 1
    true_margin = requests.fare - requests.cost + ride_bonus
    # A fee that nobody accepts is never earned, so its size must not cost the others their precision.
    true_fees = np.array(instance.fees)[np.minimum(np.arange(levels + -levels % LANES), highest.max(initial=0))]
    reach = np.abs(true_margin) + np.maximum(abs(true_fees[0]), np.abs(true_fees[highest]))
    steps = np.unique(true_fees)
    stakes = np.abs(true_margin) + (np.diff(steps).min() if len(steps) > 1 else abs(steps[0]))
    scale = 10.0 ** min(FINEST_DECIMALS, math.floor(math.log10(EXACT_TOTAL / max(1, reach.sum(), abs(true_fees[0])))))
    margin, fees = np.rint(true_margin * scale), np.rint(true_fees * scale)
    rounding = np.abs(true_margin * scale - margin).sum() + len(highest) * np.abs(true_fees * scale - fees).max()

    codes, pair = np.unique(requests.origin.astype(np.int64) * stations + requests.destination, return_inverse=True)
    pair_highest_levels = np.zeros(len(codes), np.int64)
    np.bitwise_or.at(pair_highest_levels, pair, 1 << highest)

    queue_station = requests.origin[queues.start[:-1]]
    is_scarce = sizes > instance.vehicles[queue_station]
    scarce = np.repeat(is_scarce, sizes)
    ample_profit = aligned_zeros((len(codes), len(fees)), np.float64)
    for lane, fee in enumerate(fees):
        rents = ~scarce & (highest >= min(lane, levels - 1))
        ample_profit[:, lane] = np.bincount(pair[rents], margin[rents] + fee, minlength=len(codes))

    every_station = np.arange(stations + 1)
    return Market(
        levels=levels,
        fees=fees,
        profit_step=float(np.gcd.reduce(np.concatenate([margin, fees]).astype(np.int64)) or 1),
        unit=1 / (scale * instance.scenarios),
        rounding=float(rounding),
        typical_ride=float(np.median(stakes[stakes > 0]) * scale) if stakes.any() else 0.0,
        largest_ride=float(reach.max(initial=0) * scale),
        station_pairs=_indices(np.searchsorted(codes // stations, every_station)),
        pair_origin=_indices(codes // stations),
        pair_destination=_indices(codes % stations),
        pair_highest_levels=pair_highest_levels,
        ample_profit=ample_profit,
        station_queues=_indices(np.searchsorted(queue_station[is_scarce], every_station)),
        queue_start=_indices(np.append(0, np.cumsum(sizes[is_scarce]))),
        queue_cars=_indices(instance.vehicles[queue_station[is_scarce]]),
        pair=_indices(pair[scarce]),
        destination=_indices(requests.destination[scarce]),
        highest_fee_level=_indices(highest[scarce]),
        margin=margin[scarce],
    )


def simple_bound(market: Market) -> float:
    """Each pair takes its own best fee, and each scarce queue gives its cars to its best rides."""
    best_ride = best_rides(market)
    queue = queue_of_request(market)
    order = np.lexsort((-best_ride, queue))
    has_car = np.arange(len(order)) - market.queue_start[queue] < market.queue_cars[queue]
    return float(market.ample_profit.max(axis=1).sum() + best_ride[order][has_car].sum())


def best_rides(market: Market) -> np.ndarray:
    """The most that each request of a scarce queue can add: its ride at its highest fee, or nothing."""
    return np.maximum(market.margin + market.fees[market.highest_fee_level], 0)


def queue_of_request(market: Market) -> np.ndarray:
    """The scarce queue that each request stands in."""
    return np.repeat(np.arange(len(market.queue_cars)), np.diff(market.queue_start))


def aligned_zeros(shape: tuple[int, ...], dtype: object) -> np.ndarray:
    """Zeros that start a cache line and share none, so no vector load is split and no thread disturbed."""
    size = math.prod(shape) * np.dtype(dtype).itemsize  # type: ignore[call-overload]
    raw = np.zeros(size + 3 * CACHE_LINE, np.uint8)
    first = CACHE_LINE + -raw.ctypes.data % CACHE_LINE
    return raw[first : first + size].view(dtype).reshape(shape)  # type: ignore[call-overload]


def _servable(instance: Instance) -> Queues:
    """The requests that some plan serves: those who accept any fee must not take all the cars first."""
    customers, start = instance.queues.customers, instance.queues.start
    ahead = count_ahead(customers.max_fee >= instance.fees[-1], start)
    kept = (customers.max_fee >= instance.fees[0]) & (ahead < instance.vehicles[customers.origin])
    return Queues(customers.take(kept), np.unique(np.append(0, np.cumsum(kept))[start]), instance.queues.place[kept])


def _indices(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(values, np.uint32)
