"""`exact`: bound every generator set, and price the few that the bound lets through."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from zonecli.errors import notices
from zonecli.methods.one_trip import workload
from zonecli.methods.one_trip.cluster_walk import walk_on_cluster
from zonecli.methods.one_trip.engine import Engine, Found
from zonecli.methods.one_trip.kernels.data import NOTHING
from zonecli.methods.one_trip.search import LocalSearch, effort_for
from zonecli.methods.one_trip.walk import Walk
from zonecli.methods.one_trip.warm_up import warm_up
from zonecli.solving.cluster import ClusterLostError
from zonecli.solving.job import Job
from zonecli.solving.tolerances import SAME_PROFIT

FIRST_STEPS, MOST_STEPS = 20, 500  # of tuning
TUNING_SHARE = 0.08  # of the time that pricing is expected to take
TOUR_SHARE = 0.12  # of the walk's time: the most that a better tour may take
PILOT_SETS = 128  # random sets that show how much there will be to price
# Pricing for t seconds deserves a search for a better plan of SEARCH_SHARE * t at first, and later of the root of
# t * SEARCH_SECONDS, since a good plan comes early. The rest of the walk counts for little: no plan shortens it.
SEARCH_SHARE, SEARCH_SECONDS, SCREEN_WEIGHT = 0.2, 0.003, 0.05
BOUND_SHARE = 0.1  # a walk that has used this share of the time limit may be cut short, and will then need a bound
MANY_TIES = 0.02  # of the distances from a station
INSIDE_THE_GAP = 1 - 1e-9  # so that rounding cannot carry the floor past the gap

prepare = warm_up


def run(job: Job) -> None:
    """Prove the optimum, or that no plan meets the rules."""
    with ThreadPoolExecutor(job.threads) as pool:
        Proof(job, pool).pursue()


class Proof:
    """Tunes the weights and finds a first plan. `pursue` then walks all generator sets.

    Nothing before the walk depends on a clock. During it, the clock decides only what is ruled out how early. So a
    finished run gives the same plan every time, on any number of threads.
    """

    def __init__(self, job: Job, pool: ThreadPoolExecutor) -> None:
        self.job, self.pool = job, pool
        with job.building():
            walking = min(workload.screen_seconds(job.market, job.zones), job.settings.time_limit)
            tour_pays = workload.tour_seconds(job.market) < TOUR_SHARE * walking
            self.engine = Engine.of(job.problem, job.halt, keep_queues=False, for_walking=tour_pays)
            self.search = self._tune_and_search(np.random.default_rng(job.settings.seed))
            self.walk = Walk(job, self.engine, self._floor())
        # With a gap, a plan between the first and the floor would make the result depend on the clock.
        self.search.least_offered = self.walk.floor
        self._searched, self._priced = 0.0, 0
        self._has_bound = self._mentioned_ties = False

    def pursue(self, go_on: Callable[[], bool] = lambda: True) -> None:
        """Walk to the end, or until `go_on` says no. A later call takes the walk up where it was left."""
        job, walk = self.job, self.walk
        if job.finished:
            return

        def watch() -> bool:
            if job.seconds > BOUND_SHARE * job.settings.time_limit:
                self.bound_what_is_left()
            return go_on()

        if job.settings.scheduler:
            try:
                walk_on_cluster(walk, job.settings.scheduler, watch, self._search_a_little)
            except ClusterLostError as error:
                notices.warning("%s The proof goes on here.", error)
                walk.run_on_threads(self.pool, watch, self._search_a_little)
        else:
            walk.run_on_threads(self.pool, watch, self._search_a_little)
        priced = self.engine.priced + walk.engine.priced
        job.count("priced", priced - self._priced)
        job.statistics["generator_sets"], self._priced = walk.visited, priced
        if walk.is_done:
            self._conclude()
        else:
            self._mention_ties()

    def bound_what_is_left(self) -> None:
        """Give the job a bound, for a walk that may not reach its end: the highest of any set, if that is quick."""
        job, engine = self.job, self.engine
        if not self._has_bound:
            self._has_bound = True
            job.tighten_in_units(engine.own_fee_bound())
            if engine.sets * workload.bound_seconds(engine.market, job.zones) < BOUND_SHARE * job.seconds_left:
                job.tighten_in_units(engine.all_bounds().max())

    def raise_floor(self) -> None:
        """Let the rest of the walk use a plan that the job has gained in some other way."""
        if self.job.plan:
            self.walk.floor = max(self.walk.floor, Found.of(self.job.plan, self.job.problem).value)

    def _tune_and_search(self, random: np.random.Generator) -> LocalSearch:
        """A little of each shows how much there will be to price, and so how much more of each will pay."""
        job, engine = self.job, self.engine
        engine.tune(random, FIRST_STEPS)
        search = LocalSearch(job, engine, random, effort_for(engine))
        search.run_for(0, self.pool)

        first_value = search.best.value if search.best else NOTHING
        passing = engine.bounds(engine.random_sets(random, PILOT_SETS)) > first_value
        pricing = passing.mean() * engine.sets * workload.pricing_seconds(engine.market, job.zones, engine.tariff)
        limit = job.settings.time_limit
        steps = TUNING_SHARE * min(pricing, limit) / workload.tuning_step_seconds(engine.market)
        if steps > 2 * FIRST_STEPS:
            engine.tune(random, min(int(steps), MOST_STEPS))
        job.tighten_in_units(engine.weights.total_best)
        # A better plan saves pricing, and one that meets a gap can save the screen too.
        at_stake = pricing + (workload.screen_seconds(engine.market, job.zones) if job.settings.gap else 0)
        search.run_for(_search_seconds(min(at_stake, limit)) / 2, self.pool)
        return search

    def _search_a_little(self) -> None:
        """Between stretches of the walk, look for a better plan to prune with."""
        search = self.search
        deserved = _search_seconds(self.walk.pricing_seconds + SCREEN_WEIGHT * self.job.seconds)
        while self._searched < deserved and not search.has_settled and not self.job.stopped:
            descent_began = time.perf_counter()
            search.run_round(self.pool, size=1)
            self._searched += time.perf_counter() - descent_began
        if search.best:
            self.walk.expect(search.best.value)

    def _floor(self) -> float:
        """The gap applies to the first plan alone, which keeps the result the same on any number of threads."""
        if self.search.best is None:
            return NOTHING
        value, market, gap = self.search.best.value, self.engine.market, self.job.settings.gap
        # The bound will have the market's rounding added, and the plan may truly earn that much less than its value.
        room = INSIDE_THE_GAP * gap * abs(value) - (2 + gap) * market.rounding - SAME_PROFIT / market.unit
        return value + market.profit_step * math.floor(max(0, room) / market.profit_step)

    def _mention_ties(self) -> None:
        """Where branching on ties may be what holds the proof up, the user hears of the way round it, once."""
        job, ranks = self.job, self.job.problem.ranks
        tied_share = 1 - (ranks.max(axis=1) + 1).mean() / len(ranks)
        was_pricing = self.walk.pricing_seconds > (job.seconds - job.build_seconds) / 2
        if tied_share > MANY_TIES and was_pricing and not self._mentioned_ties:
            self._mentioned_ties = True
            notices.warning(
                "Many distances are tied (%.0f%%), which slows the proof: each tied station may join either zone. "
                "--ties first is often far quicker, though it may earn less.",
                100 * tied_share,
            )

    def _conclude(self) -> None:
        job, engine, best = self.job, self.engine, self.walk.best
        if best:
            # Equal fees may have come out either way under the threads' changing targets; alone they cannot.
            again = engine.price(engine.place_on_tour[best.generators][None], best.value - engine.market.profit_step)
            job.offer((again or best).plan(job.instance))
        job.tighten_in_units(max(self.walk.floor, best.value if best else NOTHING))


def _search_seconds(pricing_seconds: float) -> float:
    return min(SEARCH_SHARE * pricing_seconds, math.sqrt(SEARCH_SECONDS * pricing_seconds))
