"""`search`: a seeded local search over generator sets, for any size."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from zonecli.methods.zoning import workload
from zonecli.methods.zoning.engine import Engine, Found
from zonecli.methods.zoning.kernels.data import EXACT, FEE_BY_FEE, GREEDY
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.problem.distances import nearness_ranks
from zonecli.solving.job import Job

ROUND = 8  # descents between looks at the results; fixed, so the threads have no say in the plan
ELITE = 8
RESTART_SHARE = 0.15
NEARBY = 0.15  # a nudged generator moves within this share of a zone's stations
# Up to these sizes, swaps are priced exactly and ties are branched on.
SMALL_STATIONS, SMALL_REQUESTS = 200, 3_000
LEAST_WORK = 10_000
POLISH_WORK = 50  # times a descent's work for one slot; without a cap, ties would be enumerated


class LocalSearch:
    """Descents by swaps, each from a disturbed copy of one of the best plans so far."""

    def __init__(self, job: Job, engine: Engine, random: np.random.Generator, effort: int) -> None:
        self.job, self.engine, self.random, self.effort = job, engine, random, effort
        self.elite: list[Found] = []
        self.descents = self.descents_at_best = 0
        self.work = LEAST_WORK + 3 * (len(engine.market.top) + engine.stations)

    def run_round(self, pool: ThreadPoolExecutor, size: int = ROUND) -> None:
        starts = [self._next_start() for _ in range(size)]
        for found in pool.map(self._descend, starts):
            self.descents += 1
            if found is None:
                continue
            if not self.elite or found.value > self.elite[0].value:
                self.descents_at_best = self.descents
                self.job.offer(found.plan(self.job.instance))
            if all(found.value != other.value for other in self.elite):
                self.elite = sorted([*self.elite, found], key=lambda plan: -plan.value)[:ELITE]

    def places(self, found: Found) -> np.ndarray:
        return self.engine.place_on_tour[found.generators]

    def _descend(self, start: np.ndarray) -> Found | None:
        found = self.engine.descend(start, self.effort, self.work)
        if found is None or self.effort == EXACT:
            return found
        return self.engine.price(self.places(found)[None], found.value, FEE_BY_FEE, POLISH_WORK * self.work) or found

    def _next_start(self) -> np.ndarray:
        engine, random = self.engine, self.random
        if not self.elite or random.random() < RESTART_SHARE:
            return engine.random_sets(random, 1)[0]
        parent = self.elite[int(len(self.elite) * random.random() ** 2)]
        generators = random.permutation(parent.generators)
        # A descent begins at the first slot, so the last ones change: they are not undone at once.
        if random.random() < 0.5:
            slots, reach = int(random.integers(1, 4)), float(engine.stations)
        else:  # a border moves only if the generators on both sides of it do
            slots, reach = int(random.integers(2, engine.zones + 2)), 3 + NEARBY * engine.stations / engine.zones
        for slot in range(max(0, engine.zones - slots), engine.zones):
            near = np.flatnonzero(engine.network.ranks[: engine.stations, generators[slot]] <= reach)
            candidate = near[random.integers(len(near))]
            if candidate not in generators:
                generators[slot] = candidate
        return engine.place_on_tour[generators]


prepare = warm_up


def run(job: Job) -> None:
    market, random = job.market, np.random.default_rng(job.settings.seed)
    few_stations = len(job.instance.stations) <= SMALL_STATIONS
    small = few_stations and len(market.top) <= SMALL_REQUESTS
    with job.building():
        engine = Engine.of(job.problem, job.halt, None if few_stations else _without_ties(job.problem.ranks))
        if small:
            engine.tune(random, steps=120)
        else:
            _expect(engine, engine.random_sets(random, ELITE))
    search = LocalSearch(job, engine, random, EXACT if small else GREEDY)
    # There is no point in more descents than a few for each generator set.
    patience = min(job.settings.search.patience, 4 * engine.sets)
    rounds = 0
    with ThreadPoolExecutor(job.threads) as pool:
        bounding = pool.submit(lambda: job.tighten_in_units(engine.own_fee_bound()))
        while not job.finished and search.descents - search.descents_at_best < patience:
            search.run_round(pool)
            bounding.result()
            rounds += 1
            job.statistics.update(rounds=search.descents, priced=engine.priced)
            if not small and search.elite and rounds & (rounds - 1) == 0:
                _expect(engine, np.array([search.places(found) for found in search.elite]))


def first_incumbent(
    job: Job, engine: Engine, random: np.random.Generator, seconds: float, pool: ThreadPoolExecutor
) -> Found | None:
    """A short search, of about `seconds` on one thread by the estimate and never by the clock."""
    search = LocalSearch(job, engine, random, EXACT if len(engine.market.top) <= SMALL_REQUESTS else GREEDY)
    scan = engine.stations * workload.bound_seconds(engine.market, engine.zones) + search.work * 4e-9
    descents = int(np.clip(seconds / (3 * engine.zones * scan), 2, job.settings.search.patience + 1))
    while search.descents < descents and not job.finished:
        search.run_round(pool, min(ROUND, descents - search.descents))
    return search.elite[0] if search.elite else None


def _expect(engine: Engine, sets: np.ndarray) -> None:
    engine.tuner.expect(engine.cells(sets), rounds=6)
    engine.adopt_tuning(trimmed=False)


def _without_ties(ranks: np.ndarray) -> np.ndarray:
    """The same order of preference, with each free tie going to the earlier station."""
    return nearness_ranks(ranks.astype(np.int16), np.arange(len(ranks)))
