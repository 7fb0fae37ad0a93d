"""The kernels behind a plain Python face: bound and price generator sets.

A generator set is written as its stations' places on the tour, and values are in the market's units.
"""

import functools
import math
import threading
from typing import NamedTuple

import numpy as np

from zonecli.methods.one_trip.bounds import ZONINGS_A_STEP, Tuner, cells_of, own_cells, panel_of_one
from zonecli.methods.one_trip.combinations import combinations_at
from zonecli.methods.one_trip.kernels.data import (
    EXACT,
    NOTHING,
    SAMPLE,
    UNLIMITED,
    Network,
    Panel,
    Scratch,
    Weights,
    build_network,
    demand_of,
    new_scratch,
)
from zonecli.methods.one_trip.kernels.rules import breach_sets
from zonecli.methods.one_trip.kernels.table import bound_sets
from zonecli.methods.one_trip.kernels.zonings import price_sets
from zonecli.methods.one_trip.tariffs import full_table, under_tariff, without_queues
from zonecli.methods.one_trip.tours import short_tour, walking_tour
from zonecli.problem.instance import Instance
from zonecli.problem.models.market import Market, aligned_zeros
from zonecli.problem.models.one_trip import OneTrip
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem
from zonecli.problem.rules import Tariff

SAMPLE_CELLS = 2_000_000  # and the most pairs that they may hold together
EXPECTING_SAMPLE, EXPECTING_ROUNDS = 16, 5
OWN_FEE_STEPS = (20, 200)  # of tuning: the fewest and the most
SETS_AT_ONCE = 2**16


class Found(NamedTuple):
    """A plan and its value."""

    value: float
    generators: np.ndarray  # stations
    zone: np.ndarray
    levels: np.ndarray  # [origin zone, destination zone]

    def plan(self, instance: Instance) -> Plan:
        """As the job takes it."""
        fees = np.array(instance.fees)[self.levels]
        return Plan(self.zone.astype(np.int64), fees, tuple(self.generators.tolist()))

    @classmethod
    def of(cls, plan: Plan, problem: Problem) -> "Found":
        """From a valid plan."""
        levels = np.searchsorted(problem.instance.fees, plan.fees)
        return cls(
            problem.model.seen_as(OneTrip).market.value(plan.zone, levels),
            np.array(plan.generators or ()),
            plan.zone,
            levels,
        )


class Engine:
    """Safe to call from several threads at once: each has its own scratch space.

    Attributes:
        market: The problem's, with its pairs merged under a tariff with one fee a zone.
        halt: Whatever the engine is doing ends once `halt[0]` is not zero.
        shared_best: If given, no thread looks for a plan below `shared_best[0]`, and each raises it.
    """

    def __init__(
        self,
        market: Market,
        network: Network,
        tariff: Tariff,
        halt: np.ndarray,
        weights: Weights | None = None,
        shared_best: np.ndarray | None = None,
    ) -> None:
        self.market, self.network, self.tariff = market, network, tariff
        self.halt, self.shared_best = halt, shared_best
        self.stations, self.zones = len(network.tour), network.zones
        self.place_on_tour = np.argsort(network.tour)
        self._demand = demand_of(market)
        self._local = threading.local()
        self._scratches: list[Scratch] = []
        if weights is not None:
            self.weights = weights

    @classmethod
    def of(cls, problem: Problem, halt: np.ndarray, keep_queues: bool = True, for_walking: bool = False) -> "Engine":
        """The engine for a problem's zones, rules and tariff.

        The origin tariff is much quicker without `keep_queues`, but `weights` then has no requests and no ceilings.
        `for_walking` takes a tour that suits the walk of `exact`.
        Given zones are the one zoning of the set `given_generators(problem)`.
        """
        tariff, market = problem.rules.tariff, under_tariff(problem.model.seen_as(OneTrip).market, problem.rules.tariff)
        if tariff == "origin" and not keep_queues:
            market = without_queues(market)
        if problem.given_zones:
            # With ranks that favour a station's own zone, any one station of each zone generates exactly these zones.
            zone = problem.given_zones.zone
            ranks, tour = (zone[:, None] != zone).astype(np.int16), np.arange(len(zone))
        elif for_walking:
            ranks, tour = problem.ranks, walking_tour(market, problem.ranks, problem.zones)
        else:
            ranks, tour = problem.ranks, short_tour(problem.instance.distances)
        network = build_network(market, ranks, tour, problem.zones, tariff != "pair", problem.zone_rules)
        return cls(market, network, tariff, halt)

    @property
    def sets(self) -> int:
        """How many generator sets there are."""
        return math.comb(self.stations, self.zones)

    @property
    def priced(self) -> int:
        """How many zonings have been priced."""
        return sum(scratch.priced for scratch in self._scratches)

    def random_sets(self, random: np.random.Generator, count: int) -> np.ndarray:
        """A row for each set."""
        draws = random.random((count, self.stations), np.float32)
        return np.ascontiguousarray(draws.argpartition(self.zones - 1, axis=1)[:, : self.zones])

    # The weights.

    @functools.cached_property
    def weights(self) -> Weights:
        """What every bound rests on."""
        return self._tuner.weights(self.network.arc_pairs)

    @functools.cached_property
    def panel(self) -> Panel:
        """What pricing rests on: just `weights`, unless a walk has tuned a full panel."""
        return panel_of_one(self.weights)

    def tune(self, random: np.random.Generator, steps: int) -> None:
        """Tighten the bound on random sets. Tuning to the best sets alone would leave it loose on the many others."""
        if len(self.market.margin):
            sample = min(SAMPLE, SAMPLE_CELLS // len(self.market.pair_origin), ZONINGS_A_STEP * steps)
            self.tune_to(self.random_sets(random, max(sample, ZONINGS_A_STEP)), steps)

    def tune_to(self, sets: np.ndarray, steps: int) -> None:
        """Tighten the bound on these sets. Each fee's expected effect is a start that saves most of the steps."""
        if len(self.market.margin):
            cells = self._cells(sets)
            self._tuner.expect(cells[:EXPECTING_SAMPLE], EXPECTING_ROUNDS)
            self._tuner.tighten(cells, steps)
            self.weights = self._tuner.weights(self.network.arc_pairs)
            self.panel = panel_of_one(self.weights)

    def expect(self, sets: np.ndarray) -> None:
        """Make the weights each fee's expected effect in zonings like these: good for ranking, though a loose bound."""
        if len(self.market.margin):
            self._tuner.expect(self._cells(sets), EXPECTING_ROUNDS)
            self.weights = self._tuner.weights(self.network.arc_pairs, trimmed=False)
            self.panel = panel_of_one(self.weights)

    def ceilings(self, request_weights: np.ndarray) -> np.ndarray:
        """Each scarce queue's ceiling under other weights, none of them lower than the present ones."""
        return self._tuner.ceilings(request_weights, self.weights.ceiling)

    def tuner_from(self, request_weights: np.ndarray, ceiling: np.ndarray) -> Tuner:
        """A tuner for this thread, which starts from a copy of these weights."""
        return Tuner(self.market, self._demand, self._scratch(), (request_weights, ceiling))

    def priced_sample(self) -> tuple[np.ndarray, np.ndarray]:
        """Some of the latest zonings that this thread priced, and the member of the panel that each row took."""
        scratch = self._scratch()
        zonings, members = scratch.sample_zones[: scratch.sampled], scratch.sample_members[: scratch.sampled]
        return zonings[:, : self.stations].copy(), members.copy()

    # Bounds and plans.

    def own_fee_bound(self) -> float:
        """A bound on every plan: each station pair takes its own fee, with weights tuned to that."""
        tuner = Tuner(self.market, self._demand, self._scratch())
        tuner.tighten(
            own_cells(self.market), int(np.clip(SAMPLE_CELLS // (1 + len(self.market.margin)), *OWN_FEE_STEPS))
        )
        return tuner.weights(np.empty(0, np.uint32)).total_best

    def breaches(self, sets: np.ndarray) -> np.ndarray:
        """How far each set is from the rules. Above zero, it has no valid plan."""
        breaches = np.zeros(len(sets), np.int64)
        if self.network.has_rules:
            scratch = self._scratch()
            scratch.sets, scratch.breaches = sets, breaches
            breach_sets(self.network, scratch)
        return breaches

    def bounds(self, sets: np.ndarray, ties_free: bool = True) -> np.ndarray:
        """No valid plan of a set earns more than its bound. It is minus infinity where the rules plainly allow none."""
        if not self.network.has_rules:
            return self.bounds_without_rules(sets, ties_free)
        bounds, allowed = np.full(len(sets), NOTHING), self.breaches(sets) == 0
        bounds[allowed] = self.bounds_without_rules(sets[allowed], ties_free)
        return bounds

    def bounds_without_rules(self, sets: np.ndarray, ties_free: bool = True) -> np.ndarray:
        """Unless `ties_free`, each tie goes to the earlier slot. Sets that a halt leaves out get an infinite bound."""
        scratch = self._scratch()
        scratch.sets, scratch.bounds = sets, np.full(len(sets), np.inf)
        bound_sets(self.network, self.weights, scratch, ties_free)
        return scratch.bounds

    def all_bounds(self) -> np.ndarray:
        """Every set's bound, in lexicographic order."""
        bounds = np.full(self.sets, np.inf)
        for first in range(0, self.sets, SETS_AT_ONCE):
            ranks = np.arange(first, min(first + SETS_AT_ONCE, self.sets))
            if not self.halt[0]:
                bounds[ranks] = self.bounds(combinations_at(ranks, self.stations, self.zones))
        return bounds

    def price(
        self, sets: np.ndarray, floor: float = NOTHING, effort: int = EXACT, work: int = UNLIMITED
    ) -> Found | None:
        """The first best valid plan of any of the sets, if one beats `floor`."""
        scratch = self._scratch()
        scratch.sets, scratch.best_value, scratch.effort, scratch.work_left = sets, floor, effort, work
        if self.shared_best is None:
            scratch.shared_best[0] = NOTHING
        price_sets(self._demand, self.network, self.weights, self.panel, scratch)
        if scratch.best_value <= floor:
            return None
        zone, levels = scratch.best_zone[: self.stations].copy(), full_table(scratch.best_levels, self.tariff)
        return Found(scratch.best_value, scratch.best_generators.copy(), zone, levels)

    @functools.cached_property
    def _tuner(self) -> Tuner:
        return Tuner(self.market, self._demand, self._scratch())

    def _cells(self, sets: np.ndarray) -> np.ndarray:
        """The sets as a sample for the tuner, each tie going to the earlier slot."""
        return cells_of(self.market, self.network.ranks[self.network.tour[sets], : self.stations].argmin(axis=1))

    def _scratch(self) -> Scratch:
        if not hasattr(self._local, "scratch"):
            shared_best = aligned_zeros((1,), np.float64) if self.shared_best is None else self.shared_best
            self._local.scratch = new_scratch(self.market, self.network, self.halt, shared_best)
            self._scratches.append(self._local.scratch)
        return self._local.scratch


def given_generators(problem: Problem) -> np.ndarray:
    """The one set that `Engine.of` draws a problem's given zones from."""
    assert problem.given_zones is not None
    return np.unique(problem.given_zones.zone, return_index=True)[1][None]
