"""Lists the generator sets for `bd`: all where they are few, and otherwise those that may beat the best plan."""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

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
LONGEST_LIST = 5_000_000  # takes about 300 MB while it is sorted
TUNED_SETS = 64
CLIMBERS, CLIMBS, TRIES_A_CLIMB = 256, 12, 2048  # in the search for sets with a high bound
SCANS_A_STRETCH, STRETCHES_AT_ONCE = 128, 32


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
        # Until the walk is done, nothing better is known of the sets that it has yet to reach.
        job.tighten(self.weights.in_money(self.weights.engine.own_fee_bound()))
        with job.untimed():
            warm_up()
        collector, scan, left_out = _Collector(self.engines, has_penalties=bool(job.problem.fee_rows)), 0, -math.inf
        while scan < collector.walker.scans:
            with job.building():
                floor = float(np.floor(cutoff(job) / job.money_scale / job.market.unit))
                left_out = max(left_out, self.weights.in_money(floor))
                scan, sets, bounds = self._walk(collector, scan, floor)
                listed = self._list(sets, bounds, left_out if scan == collector.walker.scans else math.inf)
            yield listed

    def _walk(self, collector: "_Collector", scan: int, floor: float) -> tuple[int, np.ndarray, np.ndarray]:
        """From this scan to the end, or until the list is full. Returns the next scan, and the sets and bounds."""
        job, scans = self.job, collector.walker.scans
        sets, bounds = [np.empty((0, job.zones), np.int16)], [np.empty(0)]
        with ThreadPoolExecutor(job.threads) as pool:
            listed = 0
            while scan < scans and listed < LONGEST_LIST:
                stop = min(scans, scan + SCANS_A_STRETCH * STRETCHES_AT_ONCE)
                stretches = [Stretch(k, min(SCANS_A_STRETCH, stop - k)) for k in range(scan, stop, SCANS_A_STRETCH)]
                for visited, kept in pool.map(lambda stretch: collector.collect(stretch, floor), stretches):
                    job.checkpoint()  # a stretch that was stopped proves nothing
                    job.count("generator_sets", visited)
                    for some_sets, their_bounds in kept:
                        sets.append(some_sets)
                        bounds.append(their_bounds)
                        listed += len(some_sets)
                scan = stop
        return scan, np.concatenate(sets), np.concatenate(bounds)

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

    def __init__(self, engines: list[Engine], has_penalties: bool) -> None:
        first = engines[0]
        super().__init__(first.market, first.network, first.tariff, first.halt, first.weights)
        self.engines, self._this_thread = engines, threading.local()
        self.walker = Walker(self, np.int32 if has_penalties else None)  # narrow lanes would be too coarse for those

    def collect(self, stretch: Stretch, floor: float) -> tuple[int, list[tuple[np.ndarray, np.ndarray]]]:
        """How many sets the stretch has, and in batches those that every engine bounds above `floor`."""
        self._this_thread.kept = []
        return self.walker.walk(stretch, floor).visited or 0, self._this_thread.kept

    def price(self, sets: np.ndarray, floor: float = NOTHING, *_: object, **__: object) -> None:
        """Price nothing, but keep the sets with their bounds."""
        bounds = np.full(len(sets), np.inf)
        for engine in reversed(self.engines):  # the walk has just used the first
            bounds = np.minimum(bounds, engine.bounds(sets))
            sets, bounds = sets[bounds > floor], bounds[bounds > floor]
        if len(sets):
            self._this_thread.kept.append((sets.astype(np.int16), bounds))
