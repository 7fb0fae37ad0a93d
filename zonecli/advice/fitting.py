"""Runs the searches and replays of one advice, side by side on the cores."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from zonecli.advice.shapes import Shape
from zonecli.errors import NoPlanError
from zonecli.problem.instance import Instance
from zonecli.problem.rules import Rules
from zonecli.problem.solution import Solution
from zonecli.solving.job import Progress, available_cores
from zonecli.solving.solve import solve

# A search may take this many times its even share of the time left, since the larger shapes need more than theirs.
SHARES_OF_TIME = 3
LEAST_SECONDS = 0.5  # for one search, however late it starts

Item = TypeVar("Item")
Result = TypeVar("Result")


class Fitter:
    """Each search has one thread, and ends on a count of tries and not by the clock.

    So the advice is the same on any machine and any number of cores. The time limit is a safety net.

    Attributes:
        searches_left: How many are still to come, among which the time is shared.
        hurried: Whether the time limit was needed.
        on_progress: Called about ten times a second while a search runs, from any thread but never from two at once.
    """

    def __init__(
        self, rules: Rules, threads: int | None, time_limit: float, searches: int, on_progress: Callable[[], None]
    ) -> None:
        self.rules, self.threads, self.time_limit = rules, threads or available_cores(), time_limit
        self.searches_left, self.on_progress, self.hurried = searches, on_progress, False
        self._started: float | None = None
        self._lock, self._abandoned = threading.Lock(), threading.Event()

    @property
    def seconds_left(self) -> float:
        """Until the time limit. The clock starts with the first search, and leaves out its compilation."""
        return self.time_limit if self._started is None else self.time_limit - (time.perf_counter() - self._started)

    def each(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results of the work on each item, in order. The compiled loops release Python's lock, so threads do."""
        if self.threads == 1:
            return list(map(work, items))
        pool = ThreadPoolExecutor(self.threads)
        try:
            return list(pool.map(work, items))
        except BaseException:  # Ctrl-C, as a rule, which only this thread hears
            self._abandoned.set()
            raise
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def best_fit(self, shape: Shape, instance: Instance, patience: int, searches: int) -> Solution | None:
        """The best of several searches, each with its own seed."""
        found = self.each(lambda seed: self.fit(shape, instance, patience, seed=seed), range(searches))
        return max(filter(None, found), key=lambda one: one.profit or 0.0, default=None)

    def fit(
        self, shape: Shape, instance: Instance, patience: int, ride_bonus: float = 0.0, seed: int = 0
    ) -> Solution | None:
        """The best plan that `search` finds, or None if it finds none that meets the rules."""
        with self._lock:
            share = self.seconds_left * min(1, SHARES_OF_TIME * self.threads / max(1, self.searches_left))
            self.searches_left = max(1, self.searches_left - 1)
        try:
            solution = solve(
                instance,
                shape.zones,
                method="search",
                rules=self.rules.model_copy(update={"tariff": shape.tariff}) if shape.zones > 1 else None,
                periods=shape.periods,
                ride_bonus=ride_bonus,
                ties="first",  # zones that can be drawn on a map, and no fitting of noise through the ties
                search={"patience": patience},
                time_limit=max(LEAST_SECONDS, share),
                seed=seed,
                threads=1,
                on_progress=self._watch,
            )
        except NoPlanError as error:
            if error.interrupted:
                raise
            return None
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        with self._lock:
            self._started = self._started or time.perf_counter() - solution.seconds
            self.hurried |= solution.status == "time_limit"
        return solution

    def _watch(self, _: Progress) -> None:
        if self._abandoned.is_set():
            raise KeyboardInterrupt
        with self._lock:
            self.on_progress()
