"""A true bound on the whole day's objective, from a price on cars: equation (9) of docs/explanations/whole-day.md.

Give a parked car any worth that is never negative and never rises with time. Then the fleet's worth at the start
covers all that the rides take from it. So no plan earns more than that worth, plus what the rides earn once each is
charged for the car that it takes and paid for the car that it leaves. Count only the rides that still gain, give
each link its own best fee, and that is a bound. Any such worths will do; better ones only make it tighter.
It holds only where `Model.cars_leave_with_own_customers`.

Here a car at station s is worth `lasting[s] + fading[s] * (the share of the scenario that is left)`.
"""

from collections.abc import Iterator

import numpy as np

from zonecli.compiling import compiled
from zonecli.methods.whole_day.enumeration import fixed_zoning
from zonecli.methods.whole_day.scorer import Links, Scorer

# Each worth moves against its slope, by a step of its own that grows while the slope keeps its sign (Rprop).
FIRST_STEP_SHARE = 0.1  # of a typical ride
STEP_GROWTH, STEP_SHRINKAGE = 1.3, 0.5


class CarPrices:
    """The bound as a function of the worths."""

    def __init__(self, scorer: Scorer, links: Links) -> None:
        self.scorer, self.links, self.instance = scorer, links, scorer.job.instance
        start, end = (minutes[scorer.timeline.customer] for minutes in self.instance.customers.times)
        horizon = start.max(initial=0) + 1
        self._left_at_start, self._left_at_end = 1 - start / horizon, np.maximum(1 - end / horizon, 0)
        # Where the zones are fixed, all the links of a fee must share it, which is far tighter.
        self._shares_fee = links.of_request
        if zoning := fixed_zoning(scorer.job.problem):
            self._shares_fee = links.cells(zoning.zone, scorer.groups)[links.of_request].astype(np.uint32)
        self._gains = np.empty((int(self._shares_fee.max(initial=0)) + 1, len(scorer.menu)))

    def bound(self, lasting: np.ndarray, fading: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound for worths that are not negative, and its slope in each of them, `[lasting or fading, station]`."""
        timeline, instance = self.scorer.timeline, self.instance
        cars_moved = np.zeros((2, len(instance.stations)))
        gained = _gain_of_rides(
            timeline.origin, timeline.destination, timeline.margin, self._left_at_start, self._left_at_end,
            self._shares_fee, self.links.levels_accepted, self.scorer.menu + self.scorer.job.problem.ride_bonus,
            lasting, fading, np.empty(len(timeline)), self._gains, np.empty(len(self._gains), np.uint8), cars_moved,
        )  # fmt: skip
        fleet = float((instance.vehicles * (lasting + fading)).sum())
        return fleet + gained / instance.scenarios, instance.vehicles + cars_moved / instance.scenarios

    def descent(self) -> Iterator[float]:
        """Bounds without end, from worths that get better by and large."""
        stations = len(self.instance.stations)
        # A third row is a fading worth that all stations share. Where cars are short it is far above their differences.
        worths, last_slope = np.zeros((2, 3, stations))
        step = np.full(
            worths.shape, FIRST_STEP_SHARE * self.scorer.job.problem.model.typical_ride * self.instance.scenarios
        )
        while True:
            lasting, fading, shared = worths
            bound, slope = self.bound(lasting, fading + shared)
            yield bound
            slope = np.vstack([slope, np.full(stations, slope[-1].sum())])
            slope[(worths == 0) & (slope > 0)] = 0  # a worth that is held at zero keeps its step
            step[slope * last_slope > 0] *= STEP_GROWTH
            step[slope * last_slope < 0] *= STEP_SHRINKAGE
            worths, last_slope = np.maximum(worths - step * np.sign(slope), 0), slope


@compiled
def _gain_of_rides(
    origin: np.ndarray, destination: np.ndarray, margin: np.ndarray, left_at_start: np.ndarray,
    left_at_end: np.ndarray, shares_fee: np.ndarray, levels_accepted: np.ndarray, fee_and_bonus: np.ndarray,
    lasting: np.ndarray, fading: np.ndarray, before_fee: np.ndarray, gains: np.ndarray, best_level: np.ndarray,
    cars_moved: np.ndarray,
) -> float:  # fmt: skip
    """The rides' part of the bound, over all scenarios. `cars_moved` gets its slope in the worths."""
    gains.fill(0.0)
    for request in range(len(origin)):
        taken = lasting[origin[request]] + fading[origin[request]] * left_at_start[request]
        left = lasting[destination[request]] + fading[destination[request]] * left_at_end[request]
        before_fee[request] = margin[request] + left - taken
        for level in range(levels_accepted[request]):
            gains[shares_fee[request], level] += max(before_fee[request] + fee_and_bonus[level], 0.0)
    total = 0.0
    for fee in range(len(gains)):
        best = 0
        for level in range(1, len(fee_and_bonus)):
            if gains[fee, level] > gains[fee, best]:
                best = level
        best_level[fee] = best
        total += gains[fee, best]
    for request in range(len(origin)):
        chosen = best_level[shares_fee[request]]
        if chosen < levels_accepted[request] and before_fee[request] + fee_and_bonus[chosen] > 0:
            cars_moved[0, origin[request]] -= 1
            cars_moved[0, destination[request]] += 1
            cars_moved[1, origin[request]] -= left_at_start[request]
            cars_moved[1, destination[request]] += left_at_end[request]
    return total
