"""`search`: a seeded local search over generator sets, for any size."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from zonecli.methods.one_trip import workload
from zonecli.methods.one_trip.descent import Descended, Descent
from zonecli.methods.one_trip.engine import Engine, Found
from zonecli.methods.one_trip.kernels.data import EXACT, GREEDY, NOTHING
from zonecli.methods.one_trip.warm_up import warm_up
from zonecli.solving.job import Job

ROUND = 8  # descents between looks at the results; fixed, so the threads have no say in the plan
ELITE = 8  # the best plans, which new starts are made from
RESTART_SHARE = 0.15
MOST_REPLACED = 3  # generators that a start may swap for any other stations
NEAREST, NEARBY = 3, 0.15  # a nudged generator moves within so many stations, plus this share of a zone's
FIRST_PENALTIES = (0.003, 3.0)  # for a unit of breach, in typical rides: each descent draws one from this range
# Up to these sizes, the fees of each swap are priced exactly.
SMALL_STATIONS, SMALL_REQUESTS = 200, 3_000
TUNING_STEPS = 100
LEAST_DESCENTS = 2  # one from the job's plan, and one from elsewhere
DESCENTS_A_SET = 4  # there is no point in more than a few descents for each generator set
SWEEPS_A_DESCENT = 3  # over all slots, roughly
THREADED_SECONDS = 150e-6  # where one slot takes less, threads would only queue for Python's lock

prepare = warm_up


def run(job: Job) -> None:
    """Search until `search.patience` descents in a row find nothing better."""
    random = np.random.default_rng(job.settings.seed)
    with job.building():
        engine = Engine.of(job.problem, job.halt, keep_queues=False)
        effort = effort_for(engine)
        if effort == EXACT:
            engine.tune(random, TUNING_STEPS)
        else:
            engine.expect(engine.random_sets(random, ELITE))
    search = LocalSearch(job, engine, random, effort)
    priced_before, rounds, next_expecting = job.statistics.get("priced", 0), 0, 1
    with ThreadPoolExecutor(job.threads) as pool:
        while not job.finished and not search.has_settled:
            search.run_round(pool)
            rounds += 1
            job.statistics.update(rounds=search.descents, priced=priced_before + engine.priced)
            if rounds == 1:  # a plan matters more than this bound, should there be time for only one
                job.tighten_in_units(engine.own_fee_bound())
            if effort == GREEDY and search.elite and rounds >= next_expecting:
                engine.expect(search.elite_sets())
                next_expecting = 2 * rounds


def effort_for(engine: Engine) -> int:
    """How hard a descent can afford to try with each swap."""
    is_small = engine.stations <= SMALL_STATIONS and len(engine.market.margin) <= SMALL_REQUESTS
    return EXACT if is_small else GREEDY


class LocalSearch:
    """Descents, the first from the job's own plan and each later one from a disturbed copy of one of the best.

    Until a plan meets the rules, the set that comes nearest to them stands in for the best.
    """

    def __init__(self, job: Job, engine: Engine, random: np.random.Generator, effort: int) -> None:
        self.job, self.engine, self.random = job, engine, random
        self.descent = Descent(engine, effort)
        self.elite = [Found.of(job.plan, job.problem)] if job.plan and job.plan.generators else []
        self.least_offered = NOTHING  # only plans above this go to the job
        self.nearest_miss: Descended | None = None
        self.descents = self.descents_at_best = 0
        bounding = engine.stations * workload.bound_seconds(engine.market, engine.zones)
        self.slot_seconds = workload.CALL_SECONDS + bounding + self.descent.work * workload.REPLAY_SECONDS

    @property
    def best(self) -> Found | None:
        """The best plan so far."""
        return self.elite[0] if self.elite else None

    @property
    def has_settled(self) -> bool:
        """Whether the latest descents, as many as the patience, found nothing better."""
        patience = min(self.job.settings.search.patience, DESCENTS_A_SET * self.engine.sets)
        return self.descents - self.descents_at_best >= patience

    def run_for(self, seconds: float, pool: ThreadPoolExecutor) -> None:
        """Bring the descents up to what takes about so long on one thread, by the estimate and never by the clock."""
        descents = max(LEAST_DESCENTS, int(seconds / (SWEEPS_A_DESCENT * self.engine.zones * self.slot_seconds)))
        while self.descents < descents and not self.job.finished and not self.has_settled:
            self.run_round(pool, min(ROUND, descents - self.descents))

    def run_round(self, pool: ThreadPoolExecutor, size: int = ROUND) -> None:
        """Run `size` descents, and offer the job each plan that is the best so far."""
        starts = [self._next_start() for _ in range(size)]
        if self.elite and not self.descents:
            starts[0] = self.elite_sets()[0]
        least, most = np.log(FIRST_PENALTIES)
        penalties = self.engine.market.typical_ride * np.exp(self.random.uniform(least, most, size))
        if not self.elite:
            penalties[:] = np.inf  # any valid plan first
        each = pool.map if min(size, self.job.threads) > 1 and self.slot_seconds > THREADED_SECONDS else map
        for descended in each(self.descent.run, starts, penalties):
            self.descents += 1
            if descended.found:
                self._keep(descended.found)
            elif descended.breach and not self.elite:
                self._keep_miss(descended)

    def elite_sets(self) -> np.ndarray:
        """The best plans' generator sets, from the best down."""
        return self.engine.place_on_tour[np.array([found.generators for found in self.elite])]

    def _keep(self, found: Found) -> None:
        is_best = not self.best or found.value > self.best.value
        if is_best:
            self.descents_at_best = self.descents
        # The first is offered even if the job's own plan equals it, so that the method is credited with it.
        if (is_best or self.job.own_objective == -np.inf) and found.value > self.least_offered:
            self.job.offer(found.plan(self.job.instance))
        if all(found.value != other.value for other in self.elite):
            self.elite = sorted([*self.elite, found], key=lambda plan: -plan.value)[:ELITE]

    def _keep_miss(self, miss: Descended) -> None:
        if self.nearest_miss is None or miss.breach < self.nearest_miss.breach:
            self.descents_at_best = self.descents
        if self.nearest_miss is None or miss.breach <= self.nearest_miss.breach:
            self.nearest_miss = miss

    def _next_start(self) -> np.ndarray:
        engine, random = self.engine, self.random
        if random.random() >= RESTART_SHARE:
            if self.elite:
                return self._disturbed(self.elite[int(len(self.elite) * random.random() ** 2)].generators)
            if self.nearest_miss:
                return self._disturbed(engine.network.tour[self.nearest_miss.places])
        return engine.random_sets(random, 1)[0]

    def _disturbed(self, parent: np.ndarray) -> np.ndarray:
        """A set near these generators: a few replaced by any stations, or several nudged."""
        engine, random = self.engine, self.random
        generators = random.permutation(parent)
        if random.random() < 0.5:
            slots, reach = int(random.integers(1, MOST_REPLACED + 1)), float(engine.stations)
        else:  # a border moves only if the generators on both sides of it do
            slots, reach = int(random.integers(2, engine.zones + 2)), NEAREST + NEARBY * engine.stations / engine.zones
        # A descent begins at the first slot, so the last ones change: they are not undone at once.
        for slot in range(max(0, engine.zones - slots), engine.zones):
            near = np.flatnonzero(engine.network.ranks[: engine.stations, generators[slot]] <= reach)
            candidate = near[random.integers(len(near))]
            if candidate not in generators:
                generators[slot] = candidate
        return engine.place_on_tour[generators]
