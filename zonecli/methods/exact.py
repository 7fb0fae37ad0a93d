"""`exact`: bound every generator set, and price the few that the bound lets through."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from zonecli.methods.search import first_search
from zonecli.methods.zoning import workload
from zonecli.methods.zoning.cluster_walk import walk_on_cluster
from zonecli.methods.zoning.engine import Engine, Found
from zonecli.methods.zoning.kernels.data import NOTHING
from zonecli.methods.zoning.walk import Walk
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.solving.job import Job

TIE_COST = 20  # roughly how much longer the walk would take if every distance were tied
TUNING_SHARE, TUNING_STEPS = 0.05, (45, 300)  # of the expected time; and the fewest and the most steps
# The first search gets this share of the expected time, and less of a long one: a good plan comes early.
SEARCH_SHARE, LONG_SECONDS = 0.05, 1.0
MOST_LIMITS = 5  # no effort is planned for a run of more than so many time limits
BOUND_SHARE = 0.1  # a walk that has used this share of the time limit may be cut short, and will then need a bound

prepare = warm_up


def run(job: Job) -> None:
    """Prove the optimum, or that no plan meets the rules."""
    with ThreadPoolExecutor(job.threads) as pool:
        Proof(job, pool).pursue()


class Proof:
    """Tunes the weights and finds a first plan. `pursue` then walks all generator sets."""

    def __init__(self, job: Job, pool: ThreadPoolExecutor) -> None:
        self.job, self.pool = job, pool
        random = np.random.default_rng(job.settings.seed)
        with job.building():
            self.engine = engine = Engine.of(job.problem, job.halt, keep_queues=False)
            expected = workload.exact_seconds(engine.market, job.zones) * (1 + TIE_COST * _tied_share(job))
            planned = min(expected, MOST_LIMITS * job.settings.time_limit)
            steps = TUNING_SHARE * planned / workload.tuning_step_seconds(engine.market)
            engine.tune(random, int(np.clip(steps, *TUNING_STEPS)))
            job.tighten_in_units(engine.weights.total_best)
            first = first_search(
                job, engine, random, SEARCH_SHARE * min(planned, math.sqrt(expected * LONG_SECONDS)), pool
            )
            self.walk = Walk(job, engine, self._floor(first))
        self._has_bound = False

    def pursue(self, go_on: Callable[[], bool] = lambda: True) -> None:
        """Walk to the end, or until `go_on` says no. A later call takes the walk up where it was left."""
        job, walk = self.job, self.walk
        if job.finished:
            return

        def watch() -> bool:
            if job.seconds > BOUND_SHARE * job.settings.time_limit:
                self.bound_what_is_left()
            return go_on()

        priced_before = job.statistics.get("priced", self.engine.priced) - walk.engine.priced
        if job.settings.scheduler:
            walk_on_cluster(walk, job.settings.scheduler, watch)
        else:
            walk.run_on_threads(self.pool, watch)
        job.statistics.update(generator_sets=walk.visited, priced=priced_before + walk.engine.priced)
        if walk.is_done:
            self._conclude()

    def bound_what_is_left(self) -> None:
        """Give the job a bound, for a walk that may not reach its end: the highest of any set, if that is quick."""
        job, engine = self.job, self.engine
        if not self._has_bound:
            self._has_bound = True
            job.tighten_in_units(engine.own_fee_bound())
            if engine.sets * workload.bound_seconds(engine.market, job.zones) < BOUND_SHARE * job.seconds_left:
                job.tighten_in_units(engine.all_bounds().max())

    def raise_floor(self) -> None:
        """Let the rest of the walk use a plan that the job has gained since it began."""
        if self.job.plan:
            self.walk.floor = max(self.walk.floor, Found.of(self.job.plan, self.job.problem).value)

    def _floor(self, first: Found | None) -> float:
        """The gap applies to the first plan alone, which keeps the result the same on any number of threads."""
        if first is None:
            return NOTHING
        grain = self.engine.market.grain
        allowed = self.job.settings.gap * abs(first.value) / grain
        return first.value + grain * math.floor(allowed * (1 - 1e-9))  # rounding must not carry it past the gap

    def _conclude(self) -> None:
        job, engine, best = self.job, self.engine, self.walk.best
        if best:
            # Equal fees may have come out either way under the threads' changing targets; alone they cannot.
            again = engine.price(engine.place_on_tour[best.generators][None], best.value - engine.market.grain)
            job.offer((again or best).plan(job.instance))
        job.tighten_in_units(max(self.walk.floor, best.value if best else NOTHING))


def _tied_share(job: Job) -> float:
    """The share of the distances that equal another from the same station."""
    ranks = job.problem.ranks
    return 1 - float((ranks.max(axis=1) + 1).mean()) / len(ranks)
