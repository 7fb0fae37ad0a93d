"""One solve in progress: its clock, its best plan and its bound. Every method works through this."""

import math
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from zonecli.errors import InputError, InvalidPlanError, SolverError
from zonecli.problem.evaluator import DECIMALS, relative_gap
from zonecli.problem.models.market import Market
from zonecli.problem.models.one_trip import OneTrip
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem
from zonecli.problem.solution import Solution, Status
from zonecli.solving import tolerances
from zonecli.solving.master import OnMaster
from zonecli.solving.settings import Settings

TRACE_STEP = 0.02  # points of the trace that are closer than this share of the time so far are merged


@dataclass(frozen=True)
class Measure:
    """A performance measure of the caller's own, for the paper's Benders to maximise in place of the profit.

    Attributes:
        function: Gives a plan's score.
        upper_bound: No plan scores more.
    """

    function: Callable[[Plan], float]
    upper_bound: float


@dataclass(frozen=True)
class Progress:
    """How far a solve has got, as handed to `on_progress`. What is not known yet is None.

    Attributes:
        seconds: The time used.
        incumbent: The objective of the best plan so far.
        bound, gap: No plan earns more than `bound`; `gap` is its distance from the incumbent, as a fraction.
        share_done: From 0 to 1, where the method can tell.
        seconds_left: Until the time limit, or the expected end if that is sooner.
    """

    seconds: float
    incumbent: float | None
    bound: float | None
    gap: float | None
    share_done: float | None
    seconds_left: float


class Stopped(Exception):
    """Unwinds a method from wherever it is once the job is over."""


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Job:
    """What a method is handed: the problem, a clock, and a place for its plans and bounds.

    A method calls `offer` with each good plan and, if it can prove any, `tighten` with each bound. It returns once
    `finished` is true or it has nothing more to try. It never states a profit or a status: the job derives both.

    Attributes:
        problem: What is valid, and what it earns. `instance` and `zones` are its own.
        settings: The seed, the gap and the rest.
        plan, objective: The best plan so far, or None, and its objective.
        bound: No plan earns more. It is minus infinity once a method has shown that no plan is valid.
        statistics, cuts: Counts that a method may keep, for the solution's `statistics`.
        measure: What is maximised in place of the profit, or None.
    """

    def __init__(self, problem: Problem, settings: Settings, measure: Measure | None = None) -> None:
        self.problem, self.settings, self.measure = problem, settings, measure
        self.instance, self.zones = problem.instance, problem.zones
        self.threads = settings.threads or available_cores()
        self.plan: Plan | None = None
        self.objective, self.bound = -math.inf, math.inf
        # What the method itself found, apart from what it was seeded with.
        self.own_objective, self.own_bound = -math.inf, math.inf
        self.share_done: float | None = None
        self.statistics: dict[str, Any] = {}
        self.cuts: Counter[str] = Counter()
        self.build_seconds = 0.0
        self.trace: list[tuple[float, float, float]] = []
        self.interrupted = False
        self.halt = np.zeros(1)  # an array, so that kernels can watch it without the GIL
        self._started = time.perf_counter()
        self._paused_at: float | None = None
        self._lock = threading.RLock()
        self._closed = False
        # For a method that solves another problem on its way. Whoever runs this job supplies it.
        self.run_another: Callable[..., Solution]
        # The user's own rows. The problem does not know them, so only a solution of a master is sure to meet them.
        self.on_master: OnMaster | None = None

    # Plans and bounds.

    def offer(self, plan: Plan) -> float:
        """Check and score a `plan`, keep it if it is the best so far, and return its score."""
        objective = self.score(plan)
        with self._lock:
            if not self._closed:
                self.own_objective = max(self.own_objective, objective)
            self._keep(plan, objective)
        return objective

    def tighten(self, bound: float) -> None:
        """Record that no valid plan earns more than `bound`. Minus infinity says that there is no valid plan."""
        with self._lock:
            if bound < self.own_bound and not self._closed:
                self.own_bound = round(float(bound), DECIMALS)
            self.start_with_bound(bound)

    def tighten_in_units(self, bound: float) -> None:
        """`tighten`, from a bound in the market's whole units."""
        self.tighten(self.market.bound_in_money(bound))

    def start_with_plan(self, plan: Plan) -> None:
        """`offer`, for a plan that the method gets no credit for."""
        self._keep(plan, self.score(plan))

    def start_with_bound(self, bound: float) -> None:
        """`tighten`, for a bound that the method gets no credit for."""
        with self._lock:
            if bound < self.bound and not self._closed:
                self.bound = round(float(bound), DECIMALS)
                self._record()

    def score(self, plan: Plan) -> float:
        """The objective of a valid `plan`, from the evaluator or the caller's measure."""
        try:
            if self.measure is None:
                return self.problem.evaluate(plan).objective
            self.problem.check(plan)
        except InvalidPlanError as error:
            raise SolverError(f"{self.settings.method} offered a plan that is not valid:\n{error}") from error
        value, limit = float(self.measure.function(plan.in_station_order())), self.measure.upper_bound
        if not -math.inf < value <= limit + tolerances.MONEY:
            raise InputError(f"The measure gave {value} for a plan, but its upper bound is {limit}.")
        return value

    @cached_property
    def market(self) -> Market:
        """The problem as flat arrays, for the methods that work on queues."""
        return self.problem.model.seen_as(OneTrip).market

    @cached_property
    def money_scale(self) -> float:
        """What money is multiplied by in a solver's model."""
        if self.measure:
            return tolerances.money_scale(abs(self.measure.upper_bound) / tolerances.SMALLEST_OBJECTIVE)
        return tolerances.money_scale(self.problem.model.typical_ride)

    @property
    def tolerance(self) -> float:
        """How close a bound must come for `optimal`."""
        objective, rounding = self.objective if self.plan else 0, self.problem.model.rounding
        return tolerances.optimality_tolerance(objective, self.money_scale, rounding, self.settings.uses_solver)

    @property
    def good_enough(self) -> float:
        """A bound at or below this meets the gap that was asked for."""
        if self.plan is None:
            return -math.inf
        return self.objective + max(self.tolerance, self.settings.gap * abs(self.objective))

    # The clock.

    @property
    def seconds(self) -> float:
        """The time used so far."""
        paused_at = self._paused_at
        return time.perf_counter() - self._started if paused_at is None else paused_at

    @property
    def seconds_left(self) -> float:
        """Until the time limit."""
        return max(0.0, self.settings.time_limit - self.seconds)

    @property
    def stopped(self) -> bool:
        """Whether the time is up, or the user has interrupted."""
        return bool(self.halt[0]) or self.seconds_left == 0

    @property
    def finished(self) -> bool:
        """Whether the method should return: it is stopped, or the gap is closed."""
        return self.stopped or self.bound <= self.good_enough

    def stop(self, interrupted: bool = False) -> None:
        """End the job now. `interrupted` says that the user asked for it."""
        self.interrupted |= interrupted
        self.halt[0] = 1

    def checkpoint(self) -> None:
        """Leave the method, from however deep inside it, if the job is stopped."""
        if self.stopped:
            raise Stopped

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

    # What is reported.

    def count(self, what: str, number: int = 1) -> None:
        """Add `number` to `what`, one of the solution's statistics, such as "rounds" or "nodes"."""
        self.statistics[what] = self.statistics.get(what, 0) + number

    def progress(self) -> Progress:
        """Where the job stands now."""
        incumbent = None if self.plan is None else self.objective
        bound = max(self.bound, self.objective) if math.isfinite(self.bound) else None
        gap = None if incumbent is None or bound is None else relative_gap(incumbent, bound)
        left, share = self.seconds_left, self.share_done
        if share:
            left = min(left, self.seconds * (1 - share) / share)
        return Progress(self.seconds, incumbent, bound, gap, share, left)

    def close(self) -> Status:
        """Freeze the result, whatever threads may still be running, and say why the job ended."""
        with self._lock:
            self._closed = True
        if self.bound < self.objective - tolerances.WRONG_BOUND * self.tolerance:
            raise SolverError(
                f"The bound {self.bound} lies below a plan that earns {self.objective}, so it cannot be trusted. "
                "Try another --solver or --method."
            )
        if self.plan is not None and self.bound <= self.objective + self.tolerance:
            self.bound = self.objective
            return "optimal"
        if self.bound <= self.good_enough:
            return "gap_limit"
        if self.interrupted:
            return "interrupted"
        return "time_limit" if self.stopped else "stalled"

    def _keep(self, plan: Plan, objective: float) -> None:
        with self._lock:
            # Among equals the latest wins, which lets a method end on the plan of its choice.
            if objective >= self.objective - tolerances.SAME_PROFIT and not self._closed:
                self.plan, self.objective = self._numbered(plan), objective
                self._record()

    def _numbered(self, plan: Plan) -> Plan:
        """A copy, with its zones in the order in which they are reported, and a table for each period."""
        given, plan = self.problem.given_zones, self.problem.with_periods(plan)
        if given is None:
            return plan.in_station_order()
        given_number = np.empty(self.zones, np.int64)
        given_number[plan.zone] = given.zone
        return replace(plan.renumbered(given_number), generators=None)

    def _record(self) -> None:
        if not math.isfinite(self.bound):
            return
        now = self.seconds
        if len(self.trace) > 1 and now - self.trace[-2][0] < now * TRACE_STEP:
            self.trace.pop()
        self.trace.append((now, self.objective, max(self.bound, self.objective)))
