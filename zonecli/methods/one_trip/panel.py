"""Tunes a panel of weights to the zonings that the walk of `exact` has to price, for as long as that pays.

No one set of weights is tight on every zoning. Each member of a panel is tuned to the rows that chose it, so the
members drift apart as the centres of k-means do, and together they follow the walk.
"""

import itertools
import threading

import numpy as np

from zonecli.methods.one_trip import workload
from zonecli.methods.one_trip.bounds import TABLE_RANGE, cells_of
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.kernels.data import LEVELS_A_PART, MEMBERS, Panel, in_parts
from zonecli.methods.one_trip.kernels.tuning import Draft
from zonecli.problem.models.market import Market, aligned_zeros

STEPS_A_ROUND, ZONINGS_A_STEP = 16, 8  # for each member
FIRST_STEP = 0.03  # small, as a member starts from good weights
PAYBACK = 4  # a round is worth it only with pricing ahead that takes so many times as long
SLOWEST_PRICING = 5  # times the estimate. Any more time went to branching on ties, which no panel shortens
MOST_REQUESTS = 50_000  # and pairs: each member holds weights for them all


class PanelTuning:
    """Gives the engine a better panel from time to time. Safe to call from several threads at once."""

    def __init__(self, engine: Engine) -> None:
        market = engine.market
        self.engine = engine
        # Other tariffs have a single row, and ample queues no weights to tune.
        fits = max(len(market.margin), len(market.pair_origin)) <= MOST_REQUESTS
        self._applies = fits and engine.tariff == "pair" and len(market.margin) > 0
        self._round_seconds = MEMBERS * workload.panel_member_seconds(market, STEPS_A_ROUND, ZONINGS_A_STEP)
        self._zoning_seconds = SLOWEST_PRICING * workload.pricing_seconds(market, engine.zones, engine.tariff)
        self._rounds, self._pricing_seconds = 0, 0.0
        self._random, self._lock = np.random.default_rng(0), threading.Lock()

    def after_pricing(self, seconds: float, share_done: float) -> None:
        """Count the time, and tune if a round is due. The first rounds gain most, so each waits longer."""
        self._pricing_seconds += seconds
        spent = min(self._pricing_seconds, self.engine.priced * self._zoning_seconds) / self._round_seconds
        next_round = self._rounds + 1
        is_due = spent >= next_round * (next_round + 1) and spent * (1 - share_done) >= PAYBACK * share_done
        if self._applies and is_due and self._lock.acquire(blocking=False):  # the other threads walk on
            try:
                self.tune()
            finally:
                self._lock.release()

    def tune(self) -> None:
        """One round, on the zonings that this thread has lately priced."""
        engine, market, panel = self.engine, self.engine.market, self.engine.panel
        zonings, member_of_row = engine.priced_sample()
        if len(zonings) < MEMBERS:
            return
        if panel.members == 1:  # all start from those weights, each on a part of the sample
            member_of_row[:] = (np.arange(len(zonings)) * MEMBERS // len(zonings))[:, None]
        member_of_pair = np.take_along_axis(member_of_row, zonings[:, market.pair_origin], axis=1)
        cells = cells_of(market, zonings)
        starts = zip(np.split(panel.request, panel.members), np.split(panel.ceiling, panel.members), strict=True)
        members = []
        for member, start in zip(range(MEMBERS), itertools.cycle(starts)):
            tuner, is_own = engine.tuner_from(*start), member_of_pair == member
            sample = self._random.permutation(np.flatnonzero(is_own.any(axis=1)))[: STEPS_A_ROUND * ZONINGS_A_STEP]
            if len(sample):
                tuner.tighten_rows(cells[sample], is_own[sample], STEPS_A_ROUND, FIRST_STEP, ZONINGS_A_STEP)
            members.append(tuner.finished())
        engine.panel = panel_of(market, members)
        self._rounds += 1


def panel_of(market: Market, members: list[Draft]) -> Panel:
    """A full panel, from `MEMBERS` sets of finished weights."""
    # The last axis is the member.
    by_pair = np.stack([member.pair[:, : market.levels] for member in members], axis=-1)
    by_queue = np.stack([member.ceiling for member in members], axis=-1)
    reach = np.abs(by_pair).max(axis=(1, 2)).sum() + np.abs(by_queue).max(axis=1).sum()
    step = 2.0 ** np.ceil(np.log2(max(1.0, reach / TABLE_RANGE)))  # a power of two divides without error
    by_pair, by_queue = np.ceil(by_pair / step).astype(np.int32), np.ceil(by_queue / step).astype(np.int32)
    at_lowest_fee = _sums(by_pair[:, 0], market.station_pairs) + _sums(by_queue, market.station_queues)
    gain = by_pair[:, 1:] - by_pair[:, :1]
    return Panel(
        members=MEMBERS,
        request=_joined([member.request for member in members]),
        ceiling=_joined([member.ceiling for member in members]),
        pair=_joined([member.pair for member in members]),
        step=float(step),
        at_lowest_fee=at_lowest_fee.astype(np.int32).ravel(),
        gain=in_parts(gain.reshape(len(gain), -1), LEVELS_A_PART * MEMBERS),
    )


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    length, *rest = arrays[0].shape
    return np.concatenate(arrays, out=aligned_zeros((len(arrays) * length, *rest), np.float64))


def _sums(rows: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The sum of the rows from each start to the next."""
    return np.diff(np.insert(rows.cumsum(axis=0), 0, 0, axis=0)[start], axis=0)
