"""One attempt at a better plan: rounds on the weights, then small steps that are judged by replays."""

import numpy as np

from zonecli.methods.whole_day.enumeration import fixed_zoning
from zonecli.methods.whole_day.links import Links
from zonecli.methods.whole_day.scorer import Scored, Scorer, Zoning
from zonecli.methods.whole_day.weights import Weights
from zonecli.methods.whole_day.zone_moves import ZoneMoves
from zonecli.methods.whole_day.zone_sums import ZoneSums
from zonecli.solving.tolerances import SUMMATION

ROUNDS = 10  # of replaying a plan and choosing the next; the mean of the weights has settled by then
REMEMBERED_PLANS = 5  # what the weights of all earlier attempts count for in a new one
FRESH_ZONINGS = 3  # random zonings that are improved at the start of an attempt
SHAKEN_FEES = 3
MOST_SHAKES, SHAKE_WORK = 5, 500_000


class LocalSearch:
    """The steps of the search. Every plan that it replays meets the rules, and the scorer keeps the best."""

    def __init__(self, scorer: Scorer, links: Links, random: np.random.Generator) -> None:
        self.scorer, self.job, self.random = scorer, scorer.job, random
        self.weights = Weights(scorer, links)
        self.sums = ZoneSums(self.weights)
        self.moves = None if fixed_zoning(self.job.problem) else ZoneMoves(self.job.problem, random)

    def find_valid_zones(self) -> Zoning | None:
        """One try for zones that meet the rules, from random ones."""
        assert self.moves is not None
        found = self._best_zones_near(self.moves.random_zoning())
        return found and found[0]

    def attempt(self, best: Scored) -> None:
        """Look for a better plan than the best so far."""
        plan = self.polish(self.follow_the_weights(best, True))
        for _ in range(min(MOST_SHAKES, SHAKE_WORK // ((len(self.scorer.timeline) + 1000) * plan.levels.size))):
            if (tried := self.polish(self.shaken(plan))).beats(plan):
                plan = tried

    def follow_the_weights(self, start: Scored, fresh_zones: bool) -> Scored:
        """Again and again, replay the plan that is best for the mean of the weights so far. Returns the best."""
        self.weights.fade_to(REMEMBERED_PLANS)
        self.weights.learn_from(start.zoning, start.levels)
        zoning, best = start.zoning, None
        for number in range(ROUNDS):
            self.sums.refresh()
            if self.moves:
                starts = [zoning]
                if fresh_zones and number == 0:
                    starts = [self.moves.random_zoning() for _ in range(FRESH_ZONINGS)]
                found = list(filter(None, map(self._best_zones_near, starts)))
                zoning = max(found, key=lambda pair: pair[1])[0] if found else zoning
            scored = self.weights.learn_from(zoning, self._best_levels(zoning, start))
            if scored.beats(best):
                best = scored
        assert best is not None
        return best

    def polish(self, plan: Scored) -> Scored:
        """Take single steps of a fee or of the zones, for as long as a replay shows that one pays."""
        while not self.job.finished:
            before, plan = plan, self._step_zones(self._step_fees(plan))
            if not plan.beats(before):
                break
        return plan

    def shaken(self, plan: Scored) -> Scored:
        """The plan with a few fees drawn afresh, to leave a point from which no single step pays."""
        levels = plan.levels.copy()
        places = self.random.integers(levels.size, size=SHAKEN_FEES)
        levels.flat[places] = self.random.integers(len(self.scorer.menu), size=SHAKEN_FEES)
        return self.scorer.score(plan.zoning, levels)

    def _best_levels(self, zoning: Zoning, start: Scored) -> np.ndarray:
        sums = self.sums.by_fee(zoning.zone)
        # The weights say nothing of a fee whose requests never found a car. It gets the commonest level.
        return np.where(sums.any(axis=2), sums.argmax(axis=2), np.bincount(start.levels.ravel()).argmax())

    def _best_zones_near(self, zoning: Zoning) -> tuple[Zoning, float] | None:
        """Step to zones that break fewer rules, or else weigh more. None if it ends at zones that break some."""
        moves = self.moves
        assert moves is not None
        breaches, value = moves.breaches(zoning.zone[None])[0], self.sums.values(zoning.zone[None])[0]
        kind = fruitless = 0
        while fruitless < moves.kinds:
            self.job.checkpoint()
            neighbours = moves.neighbours(zoning, kind)
            kind, fruitless = (kind + 1) % moves.kinds, fruitless + 1
            missed = moves.breaches(neighbours.zones)
            rows = np.flatnonzero(missed == missed.min(initial=breaches))
            if len(rows):
                values = self.sums.values(neighbours.zones[rows])
                row = rows[values.argmax()]
                if missed[row] < breaches or values.max() > value + SUMMATION * (1 + abs(value)):
                    zoning, breaches, value, fruitless = neighbours.pick(row), missed[row], values.max(), 0
        return None if breaches else (zoning, value)

    def _step_fees(self, plan: Scored) -> Scored:
        """Try each fee one level up and one down, the most promising by the weights first."""
        self.sums.refresh()
        sums = self.sums.by_fee(plan.zoning.zone).reshape(plan.levels.size, -1)
        met = np.unique(self.weights.links.cells(plan.zoning.zone, self.scorer.groups))
        present = plan.levels.ravel()
        steps = [
            (sums[place, present[place]] - sums[place, level], place, level)
            for place in met.tolist()
            for level in (present[place] - 1, present[place] + 1)
            if 0 <= level < len(self.scorer.menu)
        ]
        for _, place, level in sorted(steps):
            levels = plan.levels.copy()
            levels.flat[place] = level
            if (tried := self.scorer.score(plan.zoning, levels)).beats(plan):
                plan = tried
        return plan

    def _step_zones(self, plan: Scored) -> Scored:
        """Try the neighbouring zones, under the same fees."""
        if self.moves is None:
            return plan
        for kind in range(self.moves.kinds):
            neighbours = self.moves.neighbours(plan.zoning, kind)
            differs = (neighbours.zones != plan.zoning.zone).any(axis=1)
            for row in np.flatnonzero(differs & (self.moves.breaches(neighbours.zones) == 0)):
                if (tried := self.scorer.score(neighbours.pick(row), plan.levels)).beats(plan):
                    plan = tried
        return plan
