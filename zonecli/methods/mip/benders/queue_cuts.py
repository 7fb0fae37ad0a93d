"""The subproblem of `bd` and its cuts: a scarce queue earns at most a ceiling, plus a weight for each request's fee."""

import numpy as np

from zonecli.methods.mip.benders.weights import TunedWeights
from zonecli.methods.mip.tree.decomposition import Cut, Decomposition
from zonecli.methods.one_trip.bounds import Tuner
from zonecli.methods.one_trip.kernels.data import demand_of, new_scratch
from zonecli.problem.models.market import best_rides, queue_of_request
from zonecli.solving import tolerances
from zonecli.solving.job import Job

# A smaller penalty makes a stronger cut, so it is raised in steps: by this share of a typical ride, this share of
# what the cut still lacks, and this share of itself. The steps grow, so this many reach any penalty that is needed.
STEP_OF_A_RIDE, STEP_OF_THE_EXCESS, STEP_OF_THE_PENALTY = 0.02, 0.05, 0.5
MOST_RAISES = 40


class QueueCuts:
    """Splits the profit into what the ample queues earn, which is a plain sum, and one part for each scarce queue."""

    def __init__(self, job: Job, tuned: TunedWeights) -> None:
        self.job, self.tuned, self.engine, self.market = job, tuned, tuned.engine, job.market
        self.money = self.market.unit * job.money_scale  # from the kernels' units to the model's money
        self.most = np.bincount(queue_of_request(self.market), best_rides(self.market))
        scratch = new_scratch(self.market, self.engine.network, job.halt, np.zeros(1))
        self._trimmer = Tuner(self.market, demand_of(self.market), scratch)

    def decomposition(self) -> Decomposition:
        """The parts and their first cuts."""
        market, weights = self.market, self.engine.weights
        cuts = self._cuts(weights.request, weights.ceiling, np.arange(len(self.most)))
        part_pair = market.pair[market.queue_start[:-1]].astype(np.int64)
        first_cuts = cuts if self.job.settings.bd.queue_cuts else []
        self.job.cuts["queue"] = len(first_cuts)
        return Decomposition(
            constraints=self.tuned.constraints,
            known_profit=self.tuned.known_profit * self.money,
            part_limit=self.most * self.money,
            part_pair=part_pair,
            first_cuts=first_cuts,
            first_weights=self.tuned.by_pair() * self.money,
            separate=self.separate,
        )

    def separate(self, pair_levels: np.ndarray, believed: np.ndarray) -> list[Cut]:
        """Give out the cars at these fees, and cut each queue that is believed to earn more than it does."""
        levels = pair_levels[self.market.pair]
        profits = self.market.queue_profits(levels)
        overrated = np.flatnonzero(believed - profits * self.money > tolerances.SOLVER)
        self.job.cuts["tight"] += len(overrated)
        return self._cuts(*self._tight_weights(levels, profits, overrated), overrated) if len(overrated) else []

    def _tight_weights(
        self, levels: np.ndarray, profits: np.ndarray, queues: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Weights and ceilings whose cuts hold everywhere, and equal the `queues`' profits at these levels.

        A penalty is added to the weight of every other fee, and raised until no other choice of fees beats the
        candidate's in the ceiling's dynamic programme. Most weights need far less of it, so each is then trimmed
        as far as the ceiling allows. That saves most of the rounds.
        """
        market, base = self.market, self.engine.weights.request
        queue, declined = queue_of_request(market), market.highest_fee_level[:, None] + 1
        # To a queue, all the fees that a request declines are one and the same.
        is_other = np.minimum(np.arange(base.shape[1]), declined) != np.minimum(levels[:, None], declined)
        tight_ceiling = profits - np.bincount(queue, base[np.arange(len(levels)), levels])
        penalty = np.zeros(len(profits))
        for _ in range(MOST_RAISES):
            weights = base + is_other * penalty[queue, None]
            ceiling = self.engine.ceilings(weights)
            excess = np.maximum(ceiling - tight_ceiling, 0)
            if not excess[queues].any():
                break
            step = STEP_OF_A_RIDE * market.typical_ride + STEP_OF_THE_EXCESS * excess + STEP_OF_THE_PENALTY * penalty
            # Any other choice differs in at least one fee, so the excess itself is always enough.
            penalty += np.ceil(np.minimum(excess, step))
        self._trimmer.draft.request[:], self._trimmer.draft.ceiling[:] = weights, ceiling
        trimmed = self._trimmer.weights(np.empty(0, np.uint32))
        # A queue too long for the dynamic programme gets the paper's integer cut, which needs none.
        is_loose = excess > 0
        weights = np.where(is_loose[queue, None], is_other * (self.most - profits)[queue, None], trimmed.request)
        return weights, np.where(is_loose, profits, trimmed.ceiling)

    def _cuts(self, weights: np.ndarray, ceiling: np.ndarray, queues: np.ndarray) -> list[Cut]:
        market, cuts = self.market, []
        for queue in queues.tolist():
            requests = slice(market.queue_start[queue], market.queue_start[queue + 1])
            scaled_weights = weights[requests, : market.levels] * self.money
            cuts.append(Cut(queue, float(ceiling[queue] * self.money), market.pair[requests], scaled_weights))
        return cuts
