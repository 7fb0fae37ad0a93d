"""Chooses the weights behind every bound, and puts them in the form that the kernels read."""

from collections.abc import Iterator

import numpy as np

from zonecli.methods.one_trip.kernels import tuning
from zonecli.methods.one_trip.kernels.data import PackedDemand, Panel, Scratch, Weights, in_parts
from zonecli.problem.models.market import LANES, Market, aligned_zeros, queue_of_request

TABLE_RANGE = 2.0**29  # steps in all regrets together: three times that fits a 32-bit lane, as the screen needs
ZONINGS_A_STEP = 4
FIRST_STEP = 0.15  # as a share of the mean ride's profit in the queue
LEAST_COUNTED = 0.02  # of the pairs of a sample
NO_CELL = -1
TRIMS = (0.1, 0.3, 1.0)  # gentle passes first, so that the early requests do not take all the excess


class Tuner:
    """Holds the request weights, and improves them against samples of zonings.

    A sample is given as `cells[zoning, pair]`: pairs with the same number must share a fee. The `start` is the
    weights of the requests, and the ceilings that go with them.
    """

    def __init__(
        self, market: Market, demand: PackedDemand, scratch: Scratch, start: tuple[np.ndarray, np.ndarray] | None = None
    ) -> None:
        self.market, self.demand, self.scratch = market, demand, scratch
        self._stake = _stakes(market)
        self.draft = self._draft(*(start or _first_weights(market)))

    def expect(self, cells: np.ndarray, rounds: int) -> None:
        """Make the weights each fee's expected effect. They then rank zonings well but bound loosely."""
        for turn in self._steps(cells, rounds):
            self._count_choices(0, len(cells), blend=1 / (turn + 1))
            tuning.expect_weights(self.demand, self.draft, self.scratch)

    def tighten(self, cells: np.ndarray, steps: int, size: float = FIRST_STEP, batch: int = ZONINGS_A_STEP) -> None:
        """Lower the sample's mean bound, by steps on `batch` zonings each, which shrink from `size` to nothing."""
        batches = max(1, len(cells) // batch)
        for step in self._steps(cells, steps):
            first = step % batches * batch
            self._count_choices(first, min(first + batch, len(cells)), blend=1.0)
            tuning.step_weights(self.demand, self.draft, self.scratch, size * (1 - step / steps))

    def tighten_rows(self, cells: np.ndarray, counts: np.ndarray, steps: int, size: float, batch: int) -> None:
        """As `tighten`, on just the rows whose pairs are marked in `counts[zoning, pair]`."""
        left_out = self.draft.left_out = int(cells.max()) + 1
        # A pair moves only in the zonings where it counts, so the steps are larger by as much.
        size /= max(counts.mean(), LEAST_COUNTED)
        self.tighten(np.where(counts, cells, np.uint32(left_out)), steps, size, batch)
        self.draft.left_out = NO_CELL

    def finished(self, trimmed: bool = True) -> tuning.Draft:
        """The present weights in whole units, with their ceilings. Trimming takes longer, and tightens the bound."""
        levels, final = self.market.levels, self._draft(self.draft.request, self.draft.ceiling)
        for trim in TRIMS if trimmed else (0.0,):
            tuning.set_ceilings(self.demand, final, self.scratch, trim)
        final.pair[:, levels:] = final.pair[:, levels - 1, None]
        return final

    def weights(self, arc_pairs: np.ndarray, trimmed: bool = True) -> Weights:
        """The `finished` weights, with their regrets."""
        market, final = self.market, self.finished(trimmed)
        pair = final.pair
        best = pair.max(axis=1)
        step = max(1.0, float(np.ceil((best - pair.min(axis=1)).sum() / TABLE_RANGE)))
        regret = np.ceil((pair - best[:, None]) / step).astype(np.int32)

        stations = len(market.station_pairs) - 1
        queue_station = np.repeat(np.arange(stations), np.diff(market.station_queues))
        station_best = np.zeros(stations)
        np.add.at(station_best, market.pair_origin, best)
        np.add.at(station_best, queue_station, final.ceiling)
        return Weights(
            request=final.request,
            ceiling=final.ceiling,
            pair=pair,
            station_best=station_best,
            total_best=float(station_best.sum()),
            step=step,
            regret=regret,
            arc_regret=in_parts(regret[arc_pairs], LANES),
        )

    def ceilings(self, request_weights: np.ndarray, present: np.ndarray) -> np.ndarray:
        """The ceilings under other whole weights. A queue too long to tune keeps its `present` one."""
        other = self._draft(request_weights, present)
        tuning.set_ceilings(self.demand, other, self.scratch, 0.0)
        return other.ceiling

    def _draft(self, request: np.ndarray, ceiling: np.ndarray) -> tuning.Draft:
        """A draft with copies of these, in whole units, and no sample yet."""
        by_pair = self.market.ample_profit.shape
        return tuning.Draft(
            request=np.rint(request, out=aligned_zeros(request.shape, np.float64)),
            ceiling=ceiling.copy(),
            stake=self._stake,
            pair=aligned_zeros(by_pair, np.float64),
            cells=np.zeros((0, 0), np.uint32),
            left_out=NO_CELL,
            table=np.zeros((0, 0)),
            share=np.zeros(by_pair),
        )

    def _steps(self, cells: np.ndarray, count: int) -> Iterator[int]:
        """Adopt the sample, and count the steps until they are done or the job is stopped."""
        if not len(self.market.margin):
            return
        self.draft.cells = cells
        self.draft.table = aligned_zeros((int(cells.max()) + 1, len(self.market.fees)), np.float64)
        for step in range(count):
            if self.scratch.halt[0]:
                return
            yield step

    def _count_choices(self, first: int, stop: int, blend: float) -> None:
        self.draft.share[...] *= 1 - blend
        tuning.count_choices(self.demand, self.draft, first, stop, blend / (stop - first))


def panel_of_one(weights: Weights) -> Panel:
    """The panel that gives every row these weights."""
    return Panel(
        members=1,
        request=weights.request,
        ceiling=weights.ceiling,
        pair=weights.pair,
        step=1.0,
        at_lowest_fee=np.empty(0, np.int32),
        gain=np.empty((0, 0), np.int32),
    )


def _stakes(market: Market) -> np.ndarray:
    """Each scarce queue's mean margin, plus a step between two fees. Fares in a real log differ a hundredfold."""
    fee_step = (market.fees[-1] - market.fees[0]) / max(1, market.levels - 1)
    return np.bincount(queue_of_request(market), np.abs(market.margin) + fee_step) / np.diff(market.queue_start)


def _first_weights(market: Market) -> tuple[np.ndarray, np.ndarray]:
    """Weights and ceilings that hold without a dynamic programme, which is what a very long queue keeps.

    Charge each ride a rent for its car. A queue earns at most the rent of all its cars, plus what each request would
    earn above the rent. A good rent is the profit of the best ride that gets no car, at a middling fee.
    """
    queue, accepted = queue_of_request(market), np.arange(len(market.fees)) <= market.highest_fee_level[:, None]
    profit = np.maximum(market.margin[:, None] + market.fees, 0) * accepted
    middling = profit[:, (market.levels - 1) // 2]
    rent = middling[np.lexsort((-middling, queue))][market.queue_start[:-1] + market.queue_cars]
    return np.maximum(profit - rent[queue, None], 0), rent * market.queue_cars


def cells_of(market: Market, zonings: np.ndarray) -> np.ndarray:
    """The sample for `zonings[zoning, station]`."""
    zonings = zonings.astype(np.uint32)
    cells = zonings[:, market.pair_origin] * (zonings.max() + 1) + zonings[:, market.pair_destination]
    return np.ascontiguousarray(cells, np.uint32)


def own_cells(market: Market) -> np.ndarray:
    """The sample in which every station pair takes its own fee."""
    return np.arange(len(market.pair_origin), dtype=np.uint32)[None, :]
