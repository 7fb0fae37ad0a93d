"""`exact`: bound every generator set, and price the few that the bound lets through."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from zonecli.methods.search import first_incumbent
from zonecli.methods.zoning import workload
from zonecli.methods.zoning.engine import Engine, Found
from zonecli.methods.zoning.kernels.data import NOTHING
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.problem.market import aligned_zeros
from zonecli.solving.job import Job

SLICE_SECONDS = 0.02
TIE_COST = 20  # roughly how much longer the walk would take if every distance were tied
# The first incumbent gets this share of the expected time, and less of a long one: a good plan comes early.
SEARCH_SHARE, LONG_SECONDS = 0.05, 1.0


class Slices:
    """Hands out stretches of the prefixes, and gathers what is found in them."""

    def __init__(self, job: Job, engine: Engine, floor: float) -> None:
        self.job, self.engine = job, engine
        self.floor = floor  # only a plan above this is of interest
        self.shared_best = aligned_zeros((1,), np.float64)
        self.shared_best[0] = NOTHING
        self.best: Found | None = None
        self.visited = 0
        self._best_first = self._next = 0
        self._lock = threading.Lock()

    def take(self, wanted: int, takers: int) -> tuple[int, int] | None:
        """The next slice as (first, count). Slices shrink towards the end, so that all finish together."""
        with self._lock:
            left = self.engine.prefixes - self._next
            if not left or self.job.stopped:
                return None
            first, count = self._next, max(1, min(wanted, left // (2 * takers)))
            self._next += count
            return first, count

    def report(self, first: int, visited: int, found: Found | None) -> None:
        with self._lock:
            self.visited += visited
            self.job.share_done = self.visited / self.engine.sets
            # Among equal plans the earliest wins, whichever thread got there first.
            if found and (not self.best or (found.value, -first) > (self.best.value, -self._best_first)):
                self.best, self._best_first = found, first
                self.shared_best[0] = max(self.shared_best[0], found.value)
                self.job.offer(found.plan(self.job.instance))


def next_size(count: int, seconds: float, wanted_seconds: float) -> int:
    """A slice size that should take `wanted_seconds`, after `count` prefixes took `seconds`."""
    return math.ceil(count * min(4, wanted_seconds / max(seconds, 1e-6)))


prepare = warm_up


def run(job: Job) -> None:
    market, random = job.market, np.random.default_rng(job.settings.seed)
    expected = workload.exact_seconds(market, job.zones)
    with ThreadPoolExecutor(job.threads) as pool:
        with job.building():
            engine = Engine.of(job.problem, job.halt)
            expected *= 1 + TIE_COST * engine.tied_share
            engine.tune(random, steps=_tuning_steps(expected, len(market.top)))
            job.tighten_in_units(engine.weights.total_best)
            if expected > job.settings.time_limit / 10:  # the walk may be cut short, and this is its bound then
                job.tighten_in_units(engine.own_fee_bound())
            seconds = SEARCH_SHARE * min(expected, math.sqrt(expected * LONG_SECONDS), 5 * job.settings.time_limit)
            start = first_incumbent(job, engine, random, seconds, pool)
        if job.finished:
            return
        slices = Slices(job, engine, _floor(job, start))
        if job.settings.scheduler:
            from zonecli.methods.zoning.cluster_walk import walk_on_cluster

            walk_on_cluster(slices, job.settings.scheduler)
        else:
            for walker in [pool.submit(_walk, slices) for _ in range(job.threads)]:
                walker.result()
    job.statistics.update(generator_sets=slices.visited, priced=engine.priced)
    if slices.visited < engine.sets:
        return
    if slices.best:
        # Equal fees may have come out either way under the threads' changing targets; alone they cannot.
        winner = engine.place_on_tour[slices.best.generators]
        again = engine.price(winner[None], slices.best.value - market.grain)
        job.offer((again or slices.best).plan(job.instance))
    job.tighten_in_units(slices.best.value if slices.best else slices.floor)


def _walk(slices: Slices) -> None:
    wanted = 16
    while piece := slices.take(wanted, slices.job.threads):
        began = time.perf_counter()
        slices.report(piece[0], *slices.engine.walk(*piece, slices.floor, slices.shared_best))
        wanted = next_size(piece[1], time.perf_counter() - began, SLICE_SECONDS)


def _floor(job: Job, start: Found | None) -> float:
    """The gap applies to the first incumbent alone, which keeps the plan the same on any number of threads."""
    if start is None:
        return NOTHING
    grain = job.market.grain
    return start.value + grain * math.floor(job.settings.gap * abs(start.value) / grain * (1 - 1e-9))


def _tuning_steps(expected_seconds: float, scarce_requests: int) -> int:
    """Spend a twentieth of the expected time. A step costs about 60 ns a request."""
    return int(np.clip(expected_seconds / 20 / (60e-9 * scarce_requests + 3e-5), 45, 300))
