"""The walk of `exact` over all generator sets, shared out in stretches among threads or a cluster's workers."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from zonecli.methods.one_trip.engine import Engine, Found
from zonecli.methods.one_trip.kernels.data import NOTHING
from zonecli.methods.one_trip.walker import Stretch, Walked, Walker
from zonecli.problem.models.market import aligned_zeros
from zonecli.solving.job import Job

STRETCH_SECONDS = 0.02
WATCH_SECONDS = 0.02
FIRST_SCANS, FASTEST_GROWTH = 4, 4  # a thread's first stretch, and the most by which one exceeds the one before


class Walk:
    """Hands out the stretches, and gathers what is found in them. It can be paused and taken up again.

    Attributes:
        floor: Only a plan above this is of interest.
        best: The best such plan so far.
        visited: The generator sets of the stretches that are done.
        pricing_seconds: The time that has gone to the sets that passed the screen, on all threads together.
    """

    def __init__(self, job: Job, engine: Engine, floor: float) -> None:
        self.job, self.floor = job, floor
        self.shared_best = aligned_zeros((1,), np.float64)
        self.shared_best[0] = NOTHING
        # A halt of its own, since a pause must not end the job.
        self.engine = Engine(
            engine.market, engine.network, engine.tariff, np.zeros(1), engine.weights, self.shared_best
        )
        self.walker = Walker(self.engine)
        self.best: Found | None = None
        self.visited, self.pricing_seconds = 0, 0.0
        self._best_scan = 0
        self._open = [Stretch(0, self.walker.scans)]
        self._lock = threading.Lock()

    @property
    def is_done(self) -> bool:
        """Whether every generator set has been ruled out or priced."""
        return self.visited == self.engine.sets

    def take(self, wanted: int, takers: int) -> Stretch | None:
        """The next stretch, of at most `wanted` scans. They shrink towards the end, so that all finish together."""
        with self._lock:
            if not self._open or self.job.stopped or self.engine.halt[0]:
                return None
            first, left = self._open.pop()
            scans = min(wanted, left, max(FIRST_SCANS, left // takers))
            if scans < left:
                self._open.append(Stretch(first + scans, left - scans))
            return Stretch(first, scans)

    def report(self, stretch: Stretch, outcome: Walked) -> None:
        """Take in what a stretch gave. One that was halted will be handed out again."""
        with self._lock:
            if outcome.visited is None:
                self._open.append(stretch)
            else:
                self.visited += outcome.visited
                self.job.share_done = self.visited / self.engine.sets
            self.pricing_seconds += outcome.pricing_seconds
            found, best = outcome.found, self.best
            # Among equal plans the earliest wins, whichever thread got there first.
            if found and (not best or (found.value, -stretch.first) > (best.value, -self._best_scan)):
                self.best, self._best_scan = found, stretch.first
                self.shared_best[0] = max(self.shared_best[0], found.value)
                self.job.offer(found.plan(self.job.instance))

    def expect(self, value: float) -> None:
        """Some plan has this value, so look for none below it. The walk will come to that plan, or a better."""
        with self._lock:
            self.shared_best[0] = max(self.shared_best[0], value)

    def run_on_threads(self, pool: ThreadPoolExecutor, go_on: Callable[[], bool], chore: Callable[[], None]) -> None:
        """Walk until the end, until the job is stopped, or until `go_on`, which is asked often, says no.

        One of the threads does the `chore` after each of its stretches.
        """
        self.engine.halt[0] = 0
        threads = [pool.submit(self._walk_stretches, chore)]
        threads += [pool.submit(self._walk_stretches, lambda: None) for _ in range(self.job.threads - 1)]
        try:
            while wait(threads, WATCH_SECONDS).not_done and not self.job.stopped and go_on():
                pass
        finally:
            self.engine.halt[0] = 1
        for thread in threads:
            thread.result()

    def _walk_stretches(self, chore: Callable[[], None]) -> None:
        wanted = FIRST_SCANS
        while stretch := self.take(wanted, self.job.threads):
            began = time.perf_counter()
            self.report(stretch, self.walker.walk(stretch, self.floor))
            wanted = next_length(stretch.scans, time.perf_counter() - began, STRETCH_SECONDS)
            if self._open:
                chore()


def next_length(scans: int, seconds: float, wanted_seconds: float) -> int:
    """How many scans should take `wanted_seconds`, after `scans` took `seconds`."""
    if seconds * FASTEST_GROWTH <= wanted_seconds:
        return scans * FASTEST_GROWTH
    return math.ceil(scans * wanted_seconds / seconds)
