"""What each link would earn at each fee, once a ride is charged for the car it takes and paid for the car it leaves.

With those weights a plan's value is a plain sum again, so zones can be searched without a replay for each.
The worths are equations (6) and (7) of docs/explanations/whole-day.md, and the weight is (8).
"""

import numpy as np

from zonecli.compiling import compiled
from zonecli.methods.whole_day.scorer import Links, Scored, Scorer, Zoning

# LinkWeights hold only near the plan that they come from, and the plan that is best for them overshoots: it starves the
# stations that were full. Three things damp that. The constants did best on fresh weeks of invented cities.
# 1. The weights are a mean over the plans so far, in which the k-th counts k times.
# 2. No plan counts for less than this share, so that the mean can still follow new zones:
LEAST_SHARE = 1 / 15
# 3. A request pays for a fee that is far from its link's mean fee so far. A move across the whole menu costs it this
# share of the menu's width, divided by the number of plans:
PULL = 0.8


class LinkWeights:
    """What the search steers by. It proves nothing.

    Attributes:
        table: `[link, level]`: the mean weights of the plans that were learnt from, less the pull to their mean fees.
        plans: How many those were.
    """

    def __init__(self, scorer: Scorer, links: Links) -> None:
        self.scorer, self.links, self.plans = scorer, links, 0
        self.table = np.zeros((len(links), len(scorer.menu)), np.float32)
        self.mean_weights, self._mean_fee = np.zeros_like(self.table), np.zeros(len(links), np.float32)
        self._requests = np.bincount(links.of_request, links.levels_accepted > 0).astype(np.float32)
        # The last entries stay zero: a car that meets no further request is worth nothing.
        self._one_more, self._one_fewer = np.zeros((2, len(scorer.timeline) + 1))

    def learn_from(self, zoning: Zoning, levels: np.ndarray) -> Scored:
        """Replay a plan, and take the weights that hold around it into the mean."""
        scorer, links = self.scorer, self.links
        level_of_link = levels.ravel()[links.cells(zoning.zone, scorer.groups)].astype(np.uint8)
        self.plans += 1
        share, menu = max(2 / (self.plans + 1), LEAST_SHARE), scorer.menu.astype(np.float32)
        self.mean_weights *= 1 - share
        scored = self._add_weights(zoning, levels, level_of_link, share)
        self._mean_fee += share * (menu[level_of_link] - self._mean_fee)
        pull = PULL / self.plans / (float(np.ptp(menu)) or 1) * self._requests
        for level, fee in enumerate(menu):
            self.table[:, level] = self.mean_weights[:, level] - pull * (fee - self._mean_fee) ** 2
        return scored

    def _add_weights(self, zoning: Zoning, levels: np.ndarray, level_of_link: np.ndarray, share: float) -> Scored:
        """Replay the plan, and add this share of its weights to the mean."""
        scorer, links, timeline = self.scorer, self.links, self.scorer.timeline
        scored, replays = scorer.replay(zoning, levels[None])
        _add_weights(
            timeline.margin, timeline.next_request, timeline.request_after_trip, links.of_request,
            links.levels_accepted, level_of_link, scorer.menu + scorer.job.problem.ride_bonus, replays.cars_found,
            share, self._one_more, self._one_fewer, self.mean_weights,
        )  # fmt: skip
        return scored


@compiled
def _add_weights(
    margin: np.ndarray, next_request: np.ndarray, request_after_trip: np.ndarray, link_of: np.ndarray,
    levels_accepted: np.ndarray, level_of_link: np.ndarray, fee_and_bonus: np.ndarray, cars_found: np.ndarray,
    share: float, one_more: np.ndarray, one_fewer: np.ndarray, weights: np.ndarray,
) -> None:  # fmt: skip
    """Going back in time: what one more car at each request would gain, and what one fewer would lose."""
    for request in range(len(margin) - 1, -1, -1):
        waits, arrives, link = next_request[request], request_after_trip[request], link_of[request]
        level, cars = level_of_link[link], cars_found[request]
        accepts, earns = level < levels_accepted[request], margin[request] + fee_and_bonus[level]
        one_more[request] = earns + one_more[arrives] if accepts and cars == 0 else one_more[waits]
        one_fewer[request] = earns + one_fewer[arrives] if accepts and cars == 1 else one_fewer[waits]
        if cars > 0:
            # Without a ride that happens, a car more waits and a car fewer arrives. With a new ride, the reverse.
            moving_the_car = one_fewer[arrives] - one_more[waits] if accepts else one_more[arrives] - one_fewer[waits]
            for offered in range(levels_accepted[request]):
                weights[link, offered] += share * (margin[request] + fee_and_bonus[offered] + moving_the_car)
