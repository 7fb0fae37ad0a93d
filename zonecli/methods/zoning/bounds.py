"""Chooses the weights behind every bound, and puts them in the form that the kernels read."""

from collections.abc import Iterator

import numpy as np

from zonecli.methods.zoning.kernels import tuning
from zonecli.methods.zoning.kernels.data import Scratch, Weights
from zonecli.problem.market import Market, aligned_zeros, queue_of_request

TABLE_RANGE = 2.0**30  # all regrets together fit a 32-bit lane
ZONINGS_A_STEP = 4
FIRST_STEP = 0.1  # as a share of the typical ride's profit
TRIMS = (0.1, 0.3, 1.0)  # gentle passes first, so that the early requests do not take all the excess


class Tuner:
    """Holds the request weights, and improves them against samples of zonings.

    A sample is given as `cells[zoning, pair]`: pairs with the same number must share a fee.
    """

    def __init__(self, market: Market, scratch: Scratch) -> None:
        self.market, self.scratch = market, scratch
        self.request = aligned_zeros((len(market.top), len(market.fees)), np.float64)
        self.pair = aligned_zeros(market.ample_profit.shape, np.float64)
        self.share = aligned_zeros(market.ample_profit.shape, np.float64)
        # Every ride earns at most its best profit, so these weights hold with ceilings of zero. They are
        # what a queue too long for the dynamic programme keeps.
        accepted = np.arange(len(market.fees)) <= market.top[:, None]
        np.multiply(np.maximum(market.margin[:, None] + market.fees, 0), accepted, out=self.request)
        self.ceiling = np.zeros(len(market.queue_cars))
        self._charge_for_cars()

    def _charge_for_cars(self) -> None:
        """Move a rent for each car from the weights to the ceiling: no more rides than cars are served."""
        market, queue = self.market, queue_of_request(self.market)
        middle = self.request[:, (market.levels - 1) // 2]
        rent = middle[np.lexsort((-middle, queue))][market.queue_start[:-1] + market.queue_cars]
        np.maximum(self.request - rent[queue, None], 0, out=self.request)
        self.ceiling = rent * market.queue_cars

    def expect(self, cells: np.ndarray, rounds: int) -> None:
        """Make the weights each fee's expected effect. They then rank zonings well but bound loosely."""
        for turn, batch in enumerate(self._batches(cells, rounds, len(cells))):
            self._count_choices(batch, 1 / (turn + 1))
            tuning.expected_weights(self.market, self.scratch, self.request, self.share)

    def tighten(self, cells: np.ndarray, steps: int) -> None:
        """Lower the sample's mean bound, by subgradient steps that shrink to nothing."""
        for step, batch in enumerate(self._batches(cells, steps, ZONINGS_A_STEP)):
            self._count_choices(batch, 1.0)
            size = FIRST_STEP * self.market.typical_ride * (1 - step / steps) ** 2
            tuning.step_weights(self.market, self.scratch, self.request, self.share, size)

    def weights(self, arc_pairs: np.ndarray, trimmed: bool = True) -> Weights:
        market, stations = self.market, len(self.market.station_pairs) - 1
        request, pair = (aligned_zeros(self.request.shape, np.float64), aligned_zeros(self.pair.shape, np.float64))
        np.rint(self.request, out=request)
        ceiling = self.ceiling.copy()
        for trim in TRIMS if trimmed else (0.0,):
            tuning.set_ceilings(market, self.scratch, request, ceiling, trim)
        tuning.sum_by_pair(market, request, pair)
        pair[:, market.levels :] = pair[:, market.levels - 1, None]

        best = pair.max(axis=1)
        step = max(1.0, float(np.ceil((best - pair.min(axis=1)).sum() / TABLE_RANGE)))
        arc_regret = aligned_zeros((len(arc_pairs), len(market.fees)), np.int32)
        arc_regret[:] = np.ceil((pair - best[:, None]) / step).astype(np.int32)[arc_pairs]
        queue_station = np.repeat(np.arange(stations), np.diff(market.station_queues))
        station_best = np.zeros(stations)
        np.add.at(station_best, market.pair_origin, best)
        np.add.at(station_best, queue_station, ceiling)
        return Weights(request, ceiling, pair, station_best, float(station_best.sum()), arc_regret, step)

    def _batches(self, cells: np.ndarray, count: int, size: int) -> Iterator[np.ndarray]:
        if len(self.request):
            self._table = aligned_zeros((int(cells.max()) + 1, len(self.market.fees)), np.float64)
            for step in range(count):
                if self.scratch.halt[0]:
                    return
                first = step % max(1, len(cells) // size) * size
                yield cells[first : first + size]

    def _count_choices(self, cells: np.ndarray, blend: float) -> None:
        self.share *= 1 - blend
        tuning.sum_by_pair(self.market, self.request, self.pair)
        tuning.count_choices(self.market, self.pair, cells, self._table, self.share, blend / len(cells))


def cells_of(market: Market, zonings: np.ndarray) -> np.ndarray:
    """The sample for `zonings[zoning, station]`."""
    zonings = zonings.astype(np.uint32)
    cells = zonings[:, market.pair_origin] * (zonings.max() + 1) + zonings[:, market.pair_destination]
    return np.ascontiguousarray(cells, np.uint32)


def own_cells(market: Market) -> np.ndarray:
    """The sample in which every station pair takes its own fee."""
    return np.arange(len(market.pair_origin), dtype=np.uint32)[None, :]
