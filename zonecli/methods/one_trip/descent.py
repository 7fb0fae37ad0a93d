"""One descent of the local search: swap one generator at a time for the best other station, until no swap gains."""

import math
from typing import NamedTuple

import numpy as np

from zonecli.methods.one_trip.engine import Engine, Found
from zonecli.methods.one_trip.kernels.data import BEST_FEES, EXACT, FEE_BY_FEE, NOTHING

LEAST_WORK = 10_000  # for pricing the swaps of one slot, in requests replayed
PRICINGS_A_SLOT = 3  # and enough more to price about so many zonings
POLISH_WORK = 50  # times that, for the fees of a descent's last plan
BRANCHING_WORK = 5  # times that, for the ties of the last plan and its swaps
PENALTY_GROWTH, PENALTY_ROUNDS = 6, 4


class Descended(NamedTuple):
    """Where a descent ended."""

    places: np.ndarray
    breach: int  # of the rules
    found: Found | None


class Descent:
    """Swaps are ranked by their bounds, and priced from the top with this `effort`, for as long as the work lasts."""

    def __init__(self, engine: Engine, effort: int) -> None:
        self.engine, self.effort = engine, effort
        # A bound that leaves ties open favours the sets with many, which only exact pricing can put right.
        self.ties_free = effort == EXACT
        ranks = engine.network.ranks[:, : engine.stations]
        self.has_ties = bool((ranks.max(axis=0) < engine.stations - 1).any())
        self.work = LEAST_WORK + PRICINGS_A_SLOT * (len(engine.market.margin) + engine.stations)

    def run(self, places: np.ndarray, penalty: float) -> Descended:
        """Descend from a set. If it breaks the rules, first mend that, each unit of breach costing `penalty`."""
        engine = self.engine
        places, breach = self._mend(places, penalty) if engine.network.has_rules else (places, 0)
        if breach:
            return Descended(places, breach, None)
        # Branching on ties would spend a slot's work on its first swap, so it waits until the end.
        effort, latest = min(self.effort, BEST_FEES), {}
        best, slot, settled = None, 0, 0
        while settled < engine.zones and not engine.halt[0]:
            floor = best.value if best else NOTHING
            sets = self._swaps(places, slot)
            bounds = engine.bounds(sets, self.ties_free)
            hopeful = np.flatnonzero(bounds > floor)
            latest[slot] = ranked = sets[hopeful[np.argsort(-bounds[hopeful], kind="stable")]]
            if len(ranked) and (found := engine.price(ranked, floor, effort, self.work)):
                best, places, settled = found, engine.place_on_tour[found.generators], 0
            slot, settled = (slot + 1) % engine.zones, settled + 1
        if best and self.effort != EXACT:
            best = engine.price(places[None], best.value, FEE_BY_FEE, POLISH_WORK * self.work) or best
        elif self.effort == EXACT and self.has_ties:
            for ranked in latest.values():
                best = engine.price(ranked, best.value if best else NOTHING, EXACT, BRANCHING_WORK * self.work) or best
        return Descended(engine.place_on_tour[best.generators] if best else places, 0, best)

    def _mend(self, places: np.ndarray, penalty: float) -> tuple[np.ndarray, int]:
        """Descend on the bound less the penalty, and raise the penalty whenever that ends with the rules broken.

        The last penalty is infinite: only the breach then counts, which is also far quicker to work out.
        """
        engine = self.engine
        breach = int(engine.breaches(places[None])[0])
        finite = [penalty * PENALTY_GROWTH**raises for raises in range(PENALTY_ROUNDS) if penalty < math.inf]
        for cost in [*finite, math.inf]:
            slot = settled = 0
            while breach and settled < engine.zones and not engine.halt[0]:
                sets = self._swaps(places, slot)
                breaches = engine.breaches(sets)
                scores = -breaches
                if cost < math.inf:
                    scores = engine.bounds_without_rules(sets, self.ties_free) - cost * breaches
                best, present = scores.argmax(), (sets[:, slot] == places[slot]).argmax()
                if scores[best] > scores[present]:
                    places, breach, settled = sets[best], int(breaches[best]), 0
                slot, settled = (slot + 1) % engine.zones, settled + 1
        return places, breach

    def _swaps(self, places: np.ndarray, slot: int) -> np.ndarray:
        """The sets with any station in this slot, in the order of the tour."""
        engine = self.engine
        is_free = np.ones(engine.stations, bool)
        is_free[places] = False
        is_free[places[slot]] = True
        sets = np.empty((engine.stations - engine.zones + 1, engine.zones), np.int64)
        sets[:] = places
        sets[:, slot] = is_free.nonzero()[0]
        return sets
