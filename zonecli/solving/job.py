"""One solve in progress: its clock, its best plan and its bound. Every method works through this."""

import math
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zonecli.errors import InputError, SolverError
from zonecli.problem.evaluator import DECIMALS, relative_gap, replay
from zonecli.problem.instance import Instance
from zonecli.problem.market import Market, build_market
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Status
from zonecli.solving.settings import Settings

ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-9
SOLVER_TOLERANCE = 1e-6
PRINTED_STEP = 2 * 10.0**-DECIMALS  # what rounding two profits for print can put between them
SOLVER_NOISE = 10  # how many tolerances a bound may lie below a plan before it counts as wrong
TRACE_STEP = 0.02  # as a share of the time so far


@dataclass(frozen=True)
class Measure:
    """A performance measure of the caller's own, for Benders to maximise."""

    function: Callable[[Plan], float]
    upper_bound: float  # no plan scores more


@dataclass(frozen=True)
class Progress:
    seconds: float
    incumbent: float | None
    bound: float | None
    gap: float | None
    share_done: float | None  # where the method can tell
    seconds_left: float


class Stopped(Exception):
    """Unwinds a method from wherever it is once the job is over."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Job:
    def __init__(self, instance: Instance, settings: Settings, zones: int, measure: Measure | None = None) -> None:
        self.instance, self.settings, self.zones, self.measure = instance, settings, zones, measure
        self.threads = settings.threads or available_cores()
        self.plan: Plan | None = None
        self.objective = -math.inf
        self.bound = math.inf
        self.share_done: float | None = None
        self.statistics: dict[str, int] = {}
        self.cuts: Counter[str] = Counter()
        self.build_seconds = 0.0
        self.trace: list[tuple[float, float, float]] = []
        self.interrupted = False
        self.halt = np.zeros(1)  # an array, so that kernels can watch it without the GIL
        self._started = time.perf_counter()
        self._paused_at: float | None = None
        self._lock = threading.RLock()
        self._closed = False

    @cached_property
    def market(self) -> Market:
        return build_market(self.instance, self.settings.ride_bonus)

    @cached_property
    def money_scale(self) -> float:
        """What money is multiplied by in a model: 1, unless rides are worth too much or too little for a solver."""
        size = abs(self.measure.upper_bound) / 10 if self.measure else self.market.typical_ride * self.market.unit
        return 1.0 if size == 0 or 0.01 <= size <= 1000 else 10.0 ** min(9, -math.floor(math.log10(size)))

    @contextmanager
    def untimed(self) -> Iterator[None]:
        """Stop the clock, for imports and compilation."""
        self._paused_at = self.seconds
        try:
            yield
        finally:
            self._started, self._paused_at = time.perf_counter() - self._paused_at, None

    @contextmanager
    def building(self) -> Iterator[None]:
        """Count the time inside as building. The rest is solving."""
        began = self.seconds
        try:
            yield
        finally:
            self.build_seconds += self.seconds - began

    def count(self, what: str, number: int = 1) -> None:
        self.statistics[what] = self.statistics.get(what, 0) + number

    @property
    def seconds(self) -> float:
        paused_at = self._paused_at
        return time.perf_counter() - self._started if paused_at is None else paused_at

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.settings.time_limit - self.seconds)

    @property
    def stopped(self) -> bool:
        return bool(self.halt[0]) or self.seconds_left == 0

    @property
    def tolerance(self) -> float:
        """How close a bound must come for `optimal`. Solvers work to looser tolerances than the kernels."""
        size, unit_of_money = abs(self.objective), 1 / self.money_scale
        if self.settings.uses_solver:
            return max(SOLVER_TOLERANCE * max(10 * unit_of_money, size), PRINTED_STEP)
        rounding = min(SOLVER_TOLERANCE * size, 2 * self.market.rounding * self.market.unit)
        return max(ABSOLUTE_TOLERANCE * min(1, unit_of_money), PRINTED_STEP) + RELATIVE_TOLERANCE * size + rounding

    @property
    def good_enough(self) -> float:
        """A bound at or below this meets the gap that was asked for."""
        if self.plan is None:
            return -math.inf
        return self.objective + max(self.tolerance, self.settings.gap * abs(self.objective))

    @property
    def finished(self) -> bool:
        return self.stopped or self.bound <= self.good_enough

    def stop(self, interrupted: bool = False) -> None:
        self.interrupted |= interrupted
        self.halt[0] = 1

    def checkpoint(self) -> None:
        if self.stopped:
            raise Stopped

    def score(self, plan: Plan) -> float:
        if self.measure is None:
            return replay(self.instance, plan, self.settings.ride_bonus).objective
        value, limit = float(self.measure.function(plan)), self.measure.upper_bound
        if not -math.inf < value <= limit + ABSOLUTE_TOLERANCE:
            raise InputError(f"The measure gave {value} for a plan, but its upper bound is {limit}.")
        return value

    def offer(self, plan: Plan) -> float:
        """Score a plan, keep it if it is the best so far, and return its score."""
        plan = plan.in_station_order()
        objective = self.score(plan)
        with self._lock:
            # Among equals the latest wins, which lets a method end on the plan of its choice.
            if objective >= self.objective - PRINTED_STEP and not self._closed:
                self.plan, self.objective = plan, objective
                self._record()
        return objective

    def tighten(self, bound: float) -> None:
        with self._lock:
            if bound < self.bound and not self._closed:
                self.bound = round(bound, DECIMALS)
                self._record()

    def tighten_in_units(self, bound: float) -> None:
        """From a bound in the market's units. No plan lies between two grains, and each may have been rounded."""
        market = self.market
        self.tighten(float(np.floor(bound / market.grain) * market.grain + market.rounding) * market.unit)

    def close(self) -> Status:
        """Freeze the result, whatever threads may still be running, and say why the job ended."""
        with self._lock:
            self._closed = True
        if self.bound < self.objective - SOLVER_NOISE * self.tolerance:
            raise SolverError(
                f"The bound {self.bound} lies below a plan that earns {self.objective}, so it cannot be trusted. "
                "Try another --solver or --method."
            )
        if self.plan is not None and self.bound <= self.objective + self.tolerance:
            self.bound = self.objective
            return "optimal"
        if self.bound <= self.good_enough:
            return "gap_limit"
        return "interrupted" if self.interrupted else "time_limit" if self.stopped else "stalled"

    def progress(self) -> Progress:
        incumbent = None if self.plan is None else self.objective
        bound = max(self.bound, self.objective) if self.bound < math.inf else None
        gap = None if incumbent is None or bound is None else relative_gap(incumbent, bound)
        left, share = self.seconds_left, self.share_done
        if share:
            left = min(left, self.seconds * (1 - share) / share)
        return Progress(self.seconds, incumbent, bound, gap, share, left)

    def _record(self) -> None:
        if self.bound == math.inf:
            return
        now = self.seconds
        # Points that follow hard on each other are merged, which keeps the trace of a long run short.
        if len(self.trace) > 1 and now - self.trace[-2][0] < now * TRACE_STEP:
            self.trace.pop()
        self.trace.append((now, self.objective, max(self.bound, self.objective)))
