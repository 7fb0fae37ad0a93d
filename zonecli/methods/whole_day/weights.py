"""What each link would earn at each fee, once a ride is charged for the car it takes and paid for the car it leaves.

With those weights a plan's value is a plain sum again, so zones can be searched without a replay for each.
The worths are equations (6) and (7) of docs/whole-day.md, and the weight is (8).
"""

import numpy as np

from zonecli.methods.whole_day.links import Links
from zonecli.methods.whole_day.scorer import Scored, Scorer, Zoning
from zonecli.problem.compiled import compiled


class Weights:
    """`table[link, level]`, summed over the plans that were learnt from. It guides the search, and proves nothing."""

    def __init__(self, scorer: Scorer, links: Links) -> None:
        self.scorer, self.links = scorer, links
        self.table = np.zeros((len(links), len(scorer.menu)), np.float32)
        self.plans = 0.0  # how many plans' worth of weights the table holds
        # The last entries stay zero: a car that meets no further request is worth nothing.
        self._one_more, self._one_fewer = np.zeros((2, len(scorer.timeline) + 1))

    def learn_from(self, zoning: Zoning, levels: np.ndarray) -> Scored:
        """Replay a plan, and add the weights that hold around it."""
        scorer, links, timeline = self.scorer, self.links, self.scorer.timeline
        scored, replays = scorer.replay(zoning, levels[None])
        _add_weights(
            timeline.margin, timeline.next_request, timeline.request_after_trip, links.of_request,
            links.levels_accepted, levels.ravel()[links.cells(zoning.zone, scorer.groups)].astype(np.uint8),
            scorer.menu + scorer.job.problem.ride_bonus, replays.cars_found,
            self._one_more, self._one_fewer, self.table,
        )  # fmt: skip
        self.plans += 1
        return scored

    def fade_to(self, plans: float) -> None:
        """Let all that was learnt so far count as no more than so many plans, so that new ones can outweigh it."""
        if self.plans > plans:
            self.table *= np.float32(plans / self.plans)
            self.plans = plans


@compiled
def _add_weights(
    margin: np.ndarray, next_request: np.ndarray, request_after_trip: np.ndarray, link_of: np.ndarray,
    levels_accepted: np.ndarray, level_of_link: np.ndarray, fee_and_bonus: np.ndarray, cars_found: np.ndarray,
    one_more: np.ndarray, one_fewer: np.ndarray, weights: np.ndarray,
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
                weights[link, offered] += margin[request] + fee_and_bonus[offered] + moving_the_car
