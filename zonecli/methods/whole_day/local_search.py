"""One attempt at a better plan: rounds on the weights, then small steps that are judged by replays."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zonecli.methods.whole_day.enumeration import fixed_zoning
from zonecli.methods.whole_day.fleet_weights import FleetWeights
from zonecli.methods.whole_day.scorer import Links, Scored, Scorer, Zoning
from zonecli.methods.whole_day.weights import LinkWeights
from zonecli.methods.whole_day.zone_moves import ZoneMoves
from zonecli.methods.whole_day.zone_sums import ZoneSums
from zonecli.problem.models.fleet import FleetAsRun
from zonecli.problem.models.whole_day import WholeDay
from zonecli.solving.tolerances import SUMMATION

PATIENCE_AN_ATTEMPT = 100
WEIGHTS = ((FleetAsRun, FleetWeights), (WholeDay, LinkWeights))  # what steers the search on each model
FRESH_ZONINGS = 3  # random zonings that are improved at the start of an attempt
# In a large city the zones are improved for only so many steps times links a round, so that a first plan comes soon.
# The next round goes on from there.
DESCENT_WORK = 10_000_000
# Where rides are few, the weights are mostly noise but replays are cheap. So a small instance is also shaken.
MOST_SHAKES, SHAKEN_FEES = 5, 3
CALL_WORK = 5_000  # calling a replay costs as much as replaying so many requests


@dataclass(frozen=True)
class Effort:
    """The comments give what the default patience of 2,000 comes to."""

    enumeration_work: int  # requests replayed to try every plan: 100 million, which is under a second
    attempts_in_vain: int  # in a row, before it stops: 20. Zero makes one attempt, whatever it finds
    rounds: int  # of replaying a plan and choosing the next, in an attempt: 10, when the mean of the weights is steady
    fee_steps_in_vain: int  # in a row, before the less promising ones are left untried: 40
    zone_steps: int  # the most promising of each kind that are tried: 10
    shake_work: int  # a plan's fees times the requests, over all the shakes of an attempt: 500,000

    @classmethod
    def of(cls, patience: int) -> "Effort":
        """The effort for this `search.patience`."""
        is_brief = patience < PATIENCE_AN_ATTEMPT
        return cls(
            enumeration_work=50_000 * patience,
            attempts_in_vain=patience // PATIENCE_AN_ATTEMPT,
            rounds=6 if is_brief else 10,
            fee_steps_in_vain=max(6, patience // 50),
            zone_steps=math.ceil(patience / 200),
            shake_work=250 * patience,
        )


class _Valued(NamedTuple):
    zoning: Zoning
    weight: float


class SteeredSearch:
    """The steps of the search. Every plan that it replays meets the rules, and the scorer keeps the best."""

    def __init__(self, scorer: Scorer, links: Links, random: np.random.Generator) -> None:
        self.scorer, self.job, self.random = scorer, scorer.job, random
        self.effort = Effort.of(self.job.settings.search.patience)
        self.weights = next(kind for model, kind in WEIGHTS if isinstance(scorer.model, model))(scorer, links)
        self.sums = ZoneSums(self.weights)
        self.moves = None if fixed_zoning(self.job.problem) else ZoneMoves(self.job.problem, random)

    def find_valid_zones(self) -> Zoning | None:
        """One try for zones that meet the rules, from random ones."""
        assert self.moves is not None
        found = self._best_zones_near(self.moves.random_zoning())
        return found.zoning if found else None

    def attempt(self, best: Scored) -> None:
        """Look for a better plan than the best so far, from fresh zones."""
        plan = self.polish(self.follow_the_weights(best))
        shakes = self.effort.shake_work // ((len(self.scorer.timeline) + CALL_WORK) * plan.levels.size)
        for _ in range(min(shakes, MOST_SHAKES)):
            if (tried := self.polish(self.shaken(plan))).beats(plan):
                plan = tried

    def follow_the_weights(self, start: Scored) -> Scored:
        """Again and again, replay the plan that is best for the mean of the weights so far. Returns the best."""
        if not self.weights.plans:
            self.weights.learn_from(start.zoning, start.levels)
        zoning, replayed = start.zoning, list[Scored]()
        for _ in range(self.effort.rounds):
            self.sums.refresh()
            if self.moves:
                starts = [zoning] if replayed else [self.moves.random_zoning() for _ in range(FRESH_ZONINGS)]
                if found := [valued for valued in map(self._best_zones_near, starts) if valued]:
                    zoning = max(found, key=lambda valued: valued.weight).zoning
            replayed.append(self.weights.learn_from(zoning, self._best_levels(zoning, start)))
        self.sums.refresh()
        return max(replayed, key=lambda plan: plan.objective)

    def polish(self, plan: Scored) -> Scored:
        """Take single steps of a fee or of the zones, for as long as a replay shows that one pays."""
        while not self.job.finished:
            before, plan = plan, self._step_zones(self._step_fees(plan))
            if not plan.beats(before):
                break
        return plan

    def shaken(self, plan: Scored) -> Scored:
        """The plan with a random step of its zones and a few random fees, to leave a point where no step pays."""
        levels = plan.levels.copy()
        places = self.random.integers(levels.size, size=SHAKEN_FEES)
        levels.flat[places] = self.random.integers(len(self.scorer.menu), size=SHAKEN_FEES)
        zoning = plan.zoning
        if self.moves:
            neighbours = self.moves.valid_neighbours(zoning, int(self.random.integers(self.moves.kinds)))
            if len(neighbours.zones):
                zoning = neighbours.pick(int(self.random.integers(len(neighbours.zones))))
        return self.scorer.score(zoning, levels)

    def _best_levels(self, zoning: Zoning, start: Scored) -> np.ndarray:
        sums = self.sums.by_fee(zoning.zone)
        # The weights say nothing of a fee that no request meets. It gets the commonest level.
        return np.where(sums.any(axis=2), sums.argmax(axis=2), np.bincount(start.levels.ravel()).argmax())

    def _best_zones_near(self, zoning: Zoning) -> _Valued | None:
        """Step to zones that break fewer rules, or else weigh more. None if it ends at zones that break some."""
        moves = self.moves
        assert moves is not None
        breaches, value = moves.breaches(zoning.zone[None])[0], self.sums.values(zoning.zone[None])[0]
        steps = fruitless = 0
        most_steps = max(moves.kinds, DESCENT_WORK // (len(self.weights.links) + 1))
        while fruitless < moves.kinds and (breaches or steps < most_steps):
            self.job.checkpoint()
            neighbours = moves.neighbours(zoning, steps % moves.kinds)
            steps, fruitless = steps + 1, fruitless + 1
            missed = moves.breaches(neighbours.zones)
            rows = np.flatnonzero(missed == missed.min(initial=breaches))
            if len(rows):
                values = self.sums.values(neighbours.zones[rows])
                row = int(rows[values.argmax()])
                if missed[row] < breaches or values.max() > value + SUMMATION * (1 + abs(value)):
                    zoning, breaches, value, fruitless = neighbours.pick(row), missed[row], values.max(), 0
        return None if breaches else _Valued(zoning, value)

    def _step_fees(self, plan: Scored) -> Scored:
        """Try each fee one level up and one down, the most promising by the weights first."""
        sums = self.sums.by_fee(plan.zoning.zone).reshape(plan.levels.size, -1)
        met = np.unique(self.weights.links.cells(plan.zoning.zone, self.scorer.groups))
        present = plan.levels.ravel()
        steps = [
            (sums[place, present[place]] - sums[place, level], place, level)
            for place in met.tolist()
            for level in (present[place] - 1, present[place] + 1)
            if 0 <= level < len(self.scorer.menu)
        ]
        in_vain = 0
        for _, place, level in sorted(steps):
            levels = plan.levels.copy()
            levels.flat[place] = level
            in_vain += 1
            if (tried := self.scorer.score(plan.zoning, levels)).beats(plan):
                plan, in_vain = tried, 0
            if in_vain == self.effort.fee_steps_in_vain:
                break
        return plan

    def _step_zones(self, plan: Scored) -> Scored:
        """Try the neighbouring zones under the same fees, the most promising by the weights first."""
        if self.moves is None:
            return plan
        for kind in range(self.moves.kinds):
            neighbours = self.moves.valid_neighbours(plan.zoning, kind)
            for row in np.argsort(-self.sums.values(neighbours.zones), kind="stable")[: self.effort.zone_steps]:
                if (tried := self.scorer.score(neighbours.pick(row), plan.levels)).beats(plan):
                    plan = tried
        return plan
