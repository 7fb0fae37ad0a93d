"""Takes a stretch of the walk over all generator sets: the screen bounds them, and the engine prices what passes.

The walk is counted in the screen's scans. It takes the first generator's candidates in batches along the tour, and for
each batch the combinations of the other generators in lexicographic order.
"""

import math
import threading
import time
from typing import NamedTuple

import numpy as np

from zonecli.methods.one_trip.combinations import combination_at
from zonecli.methods.one_trip.engine import Engine, Found
from zonecli.methods.one_trip.kernels.screen import CANDIDATES, Sieve, gains_of, new_sieve, screen
from zonecli.methods.one_trip.panel import PanelTuning

LANE_LIMIT = 2**31 - 1
# Lanes of 16 bits halve the work. Each pair's rounding then loosens the bound, which is harmless with few pairs.
MOST_NARROW_PAIRS = 600


class Stretch(NamedTuple):
    """Some scans of the walk."""

    first: int
    scans: int


class Walked(NamedTuple):
    """What a stretch gave."""

    visited: int | None  # generator sets; None if it was halted before its end
    found: Found | None
    pricing_seconds: float = 0.0


class Walker:
    """Safe to call from several threads at once."""

    def __init__(self, engine: Engine, lane_type: type | None = None) -> None:
        self.engine = engine
        lane_type = lane_type or (np.int16 if len(engine.market.pair_origin) <= MOST_NARROW_PAIRS else np.int32)
        self._gains = gains_of(engine.market, engine.network, engine.weights, lane_type)
        self._panel_tuning = PanelTuning(engine)
        self._local = threading.local()
        # The scans of each batch: the generators between the first and the last take later places, but not the last.
        first_places = range(0, engine.stations - engine.zones + 1, CANDIDATES) if engine.zones > 1 else ()
        self._batches = [math.comb(engine.stations - place - 2, engine.zones - 2) for place in first_places]

    @property
    def scans(self) -> int:
        """The length of the whole walk."""
        return sum(self._batches) or 1

    def walk(self, stretch: Stretch, floor: float) -> Walked:
        """Find the stretch's first best plan above `floor`."""
        engine, sieve = self.engine, self._sieve()
        if engine.zones == 1:  # every set draws the same zone
            best = engine.price(np.zeros((1, 1), np.int64), floor)
            return Walked(None if engine.halt[0] else engine.sets, best)
        scan, stop, visited, best = stretch.first, stretch.first + stretch.scans, 0, None
        pricing_seconds = 0.0
        while scan < stop and not engine.halt[0]:
            left_in_batch = self._go_to(sieve, scan)
            scan += screen(engine.network, self._gains, sieve, min(stop - scan, left_in_batch), self._least_gain(floor))
            visited += sieve.visited
            began = time.perf_counter()
            if sieve.passed_count and (found := engine.price(sieve.passed[: sieve.passed_count], floor)):
                best, floor = found, found.value
            seconds = time.perf_counter() - began
            pricing_seconds += seconds
            self._panel_tuning.after_pricing(seconds, share_done=scan / self.scans)
        return Walked(None if engine.halt[0] else visited, best, pricing_seconds)

    def _go_to(self, sieve: Sieve, scan: int) -> int:
        """Set the sieve's places to that scan's, and return how many scans are left in its batch."""
        batch = 0
        while scan >= self._batches[batch]:
            scan, batch = scan - self._batches[batch], batch + 1
        first = batch * CANDIDATES
        sieve.places[0] = first
        sieve.places[1:-1] = first + 1 + combination_at(scan, self.engine.stations - first - 2, self.engine.zones - 2)
        return self._batches[batch] - scan

    def _least_gain(self, floor: float) -> int:
        """What the screen's bound must reach for a set to be worth pricing."""
        engine, weights = self.engine, self.engine.weights
        target = floor + engine.market.profit_step
        if engine.shared_best is not None:
            target = max(target, engine.shared_best[0])
        if target == -math.inf:
            return -LANE_LIMIT
        least_regret = -(int(weights.total_best - target) // int(self._gains.step))
        return max(-LANE_LIMIT, min(LANE_LIMIT, least_regret - self._gains.at_lowest_fee))

    def _sieve(self) -> Sieve:
        if not hasattr(self._local, "sieve"):
            self._local.sieve = new_sieve(self.engine.network, self._gains)
        return self._local.sieve
