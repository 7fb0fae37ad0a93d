"""Lists the generator sets for `bd`: all where they are few, and otherwise those that may beat the best plan."""

import math
from collections.abc import Iterator

import numpy as np

from zonecli.methods.mip.benders.weights import TunedWeights
from zonecli.methods.mip.program import cutoff
from zonecli.methods.mip.tree.tessellations import GeneratorSets
from zonecli.methods.one_trip.combinations import combinations_at
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.kernels.data import NOTHING
from zonecli.methods.one_trip.walker import Stretch, Walker
from zonecli.methods.one_trip.warm_up import warm_up
from zonecli.solving.job import Job

MOST_SETS = 10**10  # the walk over so many takes a quarter of an hour or more
FEW_SETS = 200_000  # these are bounded sooner than a first plan is found and the walk set up
LONGEST_LIST = 10_000_000  # takes 300 MB while it is sorted
TUNED_SETS = 64
CLIMBERS, CLIMBS, TRIES_A_CLIMB = 256, 12, 2048  # in the search for sets with a high bound
SCANS_AT_ONCE = 256


class Listing:
    """Tunes the weights, and then gives the tree its lists. It chooses no fee: all it knows of a set is a bound."""

    def __init__(self, job: Job, weights: TunedWeights, random: np.random.Generator) -> None:
        self.job, self.weights, self.engines = job, weights, [weights.bounding_engine()]
        engine = self.engines[0]
        self._lists_all = engine.sets <= FEW_SETS or job.zones == 1
        if self._lists_all:
            self._first = combinations_at(np.arange(engine.sets), engine.stations, job.zones)
        else:
            self._first = self._climb(random)
        self._first_bounds = engine.bounds(self._first)
        if job.settings.bd.tuned_weights and (len(job.market.queue_cars) or weights.constraints.rows):
            # Weights for random sets rule out the many poor ones. The masters meet only the best, so tune to those too.
            weights.tune_to(self._first[np.argsort(-self._first_bounds, kind="stable")[:TUNED_SETS]])
            self.engines.append(weights.bounding_engine())
            self._first_bounds = np.minimum(self._first_bounds, self.engines[1].bounds(self._first))
        job.tighten(min(weights.in_money(engine.weights.total_best) for engine in self.engines))

    def lists(self) -> Iterator[GeneratorSets]:
        """Each list is made once the tree is done with the one before, so that it gains from the best plan so far."""
        job, engine = self.job, self.engines[0]
        job.statistics["generator_sets"] = engine.sets if self._lists_all else 0
        if self._lists_all:
            yield self._list(self._first, self._first_bounds, -math.inf)
            return
        yield self._list(self._first, self._first_bounds, math.inf, is_trial=True)
        with job.untimed():
            warm_up()
        # The penalties for forbidden levels would leave narrow lanes too coarse.
        collector = _Collector(self.engines)
        walker, scan, left_out = Walker(collector, np.int32 if job.problem.fee_rows else None), 0, -math.inf
        while scan < walker.scans:
            with job.building():
                floor = float(np.floor(cutoff(job) / job.money_scale / job.market.unit))
                left_out = max(left_out, self.weights.in_money(floor))
                while scan < walker.scans and collector.count < LONGEST_LIST:
                    stretch = Stretch(scan, min(SCANS_AT_ONCE, walker.scans - scan))
                    job.count("generator_sets", walker.walk(stretch, floor).visited or 0)
                    job.checkpoint()  # a stretch that was stopped proves nothing
                    scan += stretch.scans
                listed = self._list(*collector.empty(), left_out if scan == walker.scans else math.inf)
            yield listed

    def _climb(self, random: np.random.Generator) -> np.ndarray:
        """Sets with a high bound, found by moving one generator at a time."""
        engine = self.engines[0]
        sets, tries = np.empty((0, engine.zones), np.int64), engine.random_sets(random, TRIES_A_CLIMB)
        for _ in range(CLIMBS):
            self.job.checkpoint()
            tries = np.sort(tries, axis=1)
            sets = np.unique(np.vstack([sets, tries[(np.diff(tries, axis=1) > 0).all(axis=1)]]), axis=0)
            sets = sets[np.lexsort((-engine.bounds_without_rules(sets), engine.breaches(sets)))[:CLIMBERS]]
            tries = sets[(len(sets) * random.random(TRIES_A_CLIMB) ** 3).astype(int)]  # the best ones most often
            slot, place = random.integers((engine.zones, engine.stations), size=(TRIES_A_CLIMB, 2)).T
            tries[np.arange(TRIES_A_CLIMB), slot] = place
        return sets

    def _list(self, sets: np.ndarray, bounds: np.ndarray, others: float, is_trial: bool = False) -> GeneratorSets:
        stations = self.engines[0].network.tour.astype(np.int16)
        return GeneratorSets(stations[sets], bounds * self.job.market.unit, others, is_trial)


class _Collector(Engine):
    """Stands in for the first of the engines in the walk of `exact`, and keeps the sets that the walk would price."""

    def __init__(self, engines: list[Engine]) -> None:
        first = engines[0]
        super().__init__(first.market, first.network, first.tariff, first.halt, first.weights)
        self.engines, self.count = engines, 0
        self._kept = [(np.empty((0, first.zones), np.int16), np.empty(0))]

    def price(self, sets: np.ndarray, floor: float = NOTHING, *_: object, **__: object) -> None:
        """Keep the sets that every engine bounds above `floor`."""
        bounds = np.full(len(sets), np.inf)
        for engine in reversed(self.engines):  # the walk has just used the first
            bounds = np.minimum(bounds, engine.bounds(sets))
            sets, bounds = sets[bounds > floor], bounds[bounds > floor]
        if len(sets):
            self._kept.append((sets.astype(np.int16), bounds))
            self.count += len(sets)

    def empty(self) -> tuple[np.ndarray, np.ndarray]:
        """Hand over the sets and their bounds."""
        sets, bounds = map(np.concatenate, zip(*self._kept, strict=True))
        self._kept, self.count = self._kept[:1], 0
        return sets, bounds
