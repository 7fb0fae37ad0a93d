"""`bd`: the paper's split into a master and a car allocation, with a stronger master and cuts."""

import math

import numpy as np

from zonecli.errors import InputError
from zonecli.methods.mip.master import build_master
from zonecli.methods.mip.program import Program
from zonecli.methods.mip.queue_cuts import QueueCut, cuts_from, queue_profits, tight_cuts
from zonecli.methods.zoning import workload
from zonecli.methods.zoning.combinations import unrank_many
from zonecli.methods.zoning.engine import UNLIMITED, Engine
from zonecli.methods.zoning.kernels.data import EXACT, GREEDY
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.solving import tolerances
from zonecli.solving.job import Job

MOST_LISTED = 10_000_000
TUNING_STEPS = 300
GREEDY_STARTS, GREEDY_WORK = 10, 1_000_000
FIRST_ZONING_CUTS, ZONING_CUT_GROWTH = 16, 4
PRICED_AT_ONCE = 100_000


class Survivors:
    """The generator sets that may still hold a better plan, each with its bound, the highest first."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        bounds = engine.all_bounds()
        self.bounds = np.floor(bounds / engine.market.grain) * engine.market.grain
        self.ranks = np.arange(len(bounds))

    def keep_above(self, value: float) -> None:
        """The best one stays in any case: its bound is the overall one, and the master needs a set."""
        kept = np.flatnonzero(self.bounds >= min(value + self.engine.market.grain / 2, self.bounds.max()))
        if self.bounds.max() <= value:
            kept = kept[:1]
        order = kept[np.argsort(-self.bounds[kept], kind="stable")]
        self.ranks, self.bounds = self.ranks[order], self.bounds[order]

    def sets(self, which: slice) -> np.ndarray:
        return unrank_many(self.ranks[which], self.engine.stations, self.engine.zones)

    def lower(self, which: slice, bound: float) -> None:
        np.minimum(self.bounds[which], bound, out=self.bounds[which])


class Benders:
    def __init__(self, job: Job) -> None:
        self.job, self.switches, self.market = job, job.settings.bd, job.market
        if self.switches.selectors:
            _refuse_unlistable(job)
        self.engine = engine = Engine.of(job.problem, job.halt)
        if self.switches.tuned_weights:
            engine.tune(np.random.default_rng(job.settings.seed), TUNING_STEPS)
        job.tighten_in_units(engine.weights.total_best)
        self.cuts: list[QueueCut] = []
        if self.switches.queue_cuts:
            every_queue = np.arange(len(self.market.queue_cars))
            self.cuts = cuts_from(self.market, engine.weights.request, engine.weights.ceiling, every_queue)
        job.cuts.update(queue=len(self.cuts), tight=0, zoning=0)
        self.round_seconds = self.switches.round_seconds or math.inf
        self.survivors = Survivors(engine) if self.switches.selectors else None
        job.checkpoint()
        if self.survivors:
            job.statistics["generator_sets"] = engine.sets
            self._prune(self.survivors)
            self._price(self.survivors.sets(slice(GREEDY_STARTS)), GREEDY, GREEDY_WORK)
            self._prune(self.survivors)

    def run_round(self, number: int) -> bool:
        """Solve the master once and cut. Returns whether another round could get any further."""
        job, survivors, listed = self.job, self.survivors, slice(self.switches.shortlist)
        job.count("rounds")
        with job.building():
            if survivors:
                shortlist = self.engine.network.tour[survivors.sets(listed)].astype(np.int64)
                master = build_master(job, self.cuts, shortlist, survivors.bounds[listed])
            else:
                master = build_master(job, self.cuts, None, None)
        outcome = master.solve(is_whole_problem=survivors is None, seconds=self.round_seconds)
        progressed = outcome.values is not None and self._cut_off(master, outcome.values)
        pricing = survivors is not None and self.switches.zoning_cuts
        if outcome.timed_out and not pricing:
            self.round_seconds *= 2  # nothing else will get past this master
        if survivors:
            before = survivors.bounds[listed].copy()
            survivors.lower(listed, np.ceil(outcome.bound / self.market.unit - 0.5))
            progressed |= bool((survivors.bounds[listed] < before - self.market.grain / 2).any())
            self._prune(survivors)
            if pricing and not job.finished:
                self._add_zoning_cuts(survivors, FIRST_ZONING_CUTS * ZONING_CUT_GROWTH**number)
            if survivors.bounds[0] <= self._incumbent():
                return False
        return progressed or pricing or outcome.timed_out

    def _cut_off(self, master: Program, values: np.ndarray) -> bool:
        """Add a tight cut for each queue whose profit the master overrates at its candidate."""
        market, plan = self.market, master.plan(values)
        zone_levels = np.searchsorted(self.job.instance.fees, plan.fees)
        levels = zone_levels[plan.zone[market.pair_origin[market.pair]], plan.zone[market.destination]]
        believed = values[[master.matrix.column(v) for v in master.blocks.model.queue_profit.values()]]
        excess = believed - queue_profits(market, levels) * market.unit * master.scale
        overrated = np.flatnonzero(excess > tolerances.SOLVER)
        if len(overrated):
            self.cuts += tight_cuts(self.engine, levels, overrated)
            self.job.cuts["tight"] += len(overrated)
        return len(overrated) > 0

    def _add_zoning_cuts(self, survivors: Survivors, count: int) -> None:
        """Price the best survivors exactly. None of them can then beat the incumbent."""
        count = min(count, len(survivors.ranks))
        for first in range(0, count, PRICED_AT_ONCE):
            batch = slice(first, min(count, first + PRICED_AT_ONCE))
            self._price(survivors.sets(batch), EXACT)
            self.job.checkpoint()
            survivors.lower(batch, self._incumbent())
            self.job.cuts["zoning"] += batch.stop - first
        self._prune(survivors)

    def _price(self, sets: np.ndarray, effort: int, work: int = UNLIMITED) -> None:
        found = self.engine.price(sets, self._incumbent(), effort, work)
        if found:
            self.job.offer(found.plan(self.job.instance))

    def _incumbent(self) -> float:
        return round(self.job.objective / self.market.unit / self.market.grain) * self.market.grain

    def _prune(self, survivors: Survivors) -> None:
        survivors.keep_above(self._incumbent())
        self.job.tighten_in_units(max(survivors.bounds[0], self._incumbent()))


prepare = warm_up


def run(job: Job) -> None:
    with job.building():
        benders = Benders(job)
    number = 0
    while benders.run_round(number) and not job.finished:
        number += 1


def _refuse_unlistable(job: Job) -> None:
    sets = math.comb(len(job.instance.stations), job.zones)
    if sets > MOST_LISTED:
        raise InputError(
            f"{job.instance.label}: bd lists every generator set, and {job.zones} zones make "
            f"{workload.count_in_words(sets)} of them, more than its limit of {MOST_LISTED:,}. "
            "Use --method search, or --method auto to prove the optimum where that is possible."
        )
