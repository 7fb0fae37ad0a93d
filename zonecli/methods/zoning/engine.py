"""The kernels behind a plain Python face: bound, price and walk generator sets.

A generator set is written as its stations' places on the tour, and values are in the market's units.
"""

import functools
import math
import threading
from typing import NamedTuple

import numpy as np

from zonecli.methods.zoning.bounds import Tuner, cells_of, own_cells
from zonecli.methods.zoning.combinations import short_tour, unrank
from zonecli.methods.zoning.kernels import tuning, walks
from zonecli.methods.zoning.kernels.data import (
    BOUND_ONLY,
    EXACT,
    NOTHING,
    Network,
    Scratch,
    Weights,
    build_network,
    new_scratch,
)
from zonecli.problem.instance import Instance
from zonecli.problem.market import Market, aligned_zeros
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem

UNLIMITED = 2**62
NO_BOUNDS = np.empty(0)
SAMPLE = 256  # zonings to tune against
SAMPLE_CELLS = 2_000_000  # and the most pairs that they may hold together


class Found(NamedTuple):
    value: float
    generators: np.ndarray  # stations
    zone: np.ndarray
    levels: np.ndarray

    def plan(self, instance: Instance) -> Plan:
        fees = np.array(instance.fees)[self.levels]
        return Plan(self.zone.astype(np.int64), fees, tuple(self.generators.tolist()))


class Engine:
    """Safe to call from several threads at once: each has its own scratch space."""

    def __init__(self, market: Market, network: Network, halt: np.ndarray, weights: Weights | None = None) -> None:
        self.market, self.network, self.halt = market, network, halt
        self.stations, self.zones = len(network.tour), network.zones
        self.place_on_tour = np.argsort(network.tour)
        self._local = threading.local()
        self._scratches: list[Scratch] = []
        if weights is not None:
            self.weights = weights

    @classmethod
    def of(cls, problem: Problem, halt: np.ndarray, ranks: np.ndarray | None = None) -> "Engine":
        ranks, tour = problem.ranks if ranks is None else ranks, short_tour(problem.instance.distances)
        return cls(problem.market, build_network(problem.market, ranks, tour, problem.zones), halt)

    @functools.cached_property
    def tuner(self) -> Tuner:
        return Tuner(self.market, self._scratch())

    @functools.cached_property
    def weights(self) -> Weights:
        return self.tuner.weights(self.network.arcs[:, 3])

    def adopt_tuning(self, trimmed: bool = True) -> None:
        if len(self.market.top):
            self.weights = self.tuner.weights(self.network.arcs[:, 3], trimmed)

    @property
    def sets(self) -> int:
        return math.comb(self.stations, self.zones)

    @property
    def prefixes(self) -> int:
        return math.comb(self.stations - 1, self.zones - 1)

    @property
    def tied_share(self) -> float:
        """The share of the distances that equal another from the same station."""
        return 1 - float((self.network.ranks[:, : self.stations].max(axis=0) + 1).mean()) / self.stations

    @property
    def priced(self) -> int:
        return sum(int(scratch.record["priced"][0]) for scratch in self._scratches)

    def zonings(self, sets: np.ndarray) -> np.ndarray:
        """Each station's zone under each set, a tie going to the earlier slot."""
        return self.network.ranks[self.network.tour[sets], : self.stations].argmin(axis=1)

    def cells(self, sets: np.ndarray) -> np.ndarray:
        return cells_of(self.market, self.zonings(sets))

    def random_sets(self, random: np.random.Generator, count: int) -> np.ndarray:
        draws = random.random((count, self.stations), np.float32)
        return np.ascontiguousarray(draws.argpartition(self.zones - 1, axis=1)[:, : self.zones])

    def tune(self, random: np.random.Generator, steps: int) -> None:
        """Tighten the bound on the better of some random sets: those are the ones it has to rule out."""
        if len(self.market.top):
            sample = max(4, min(SAMPLE, SAMPLE_CELLS // len(self.market.pair_origin), 4 * steps))
            sets = self.random_sets(random, 6 * sample)
            self.tuner.tighten(self.cells(sets[:sample]), steps // 3)
            self.adopt_tuning(trimmed=False)
            better = np.sort(np.argsort(-self.bounds(sets), kind="stable")[:sample])
            self.tuner.tighten(self.cells(sets[better]), steps - steps // 3)
            self.adopt_tuning()

    def own_fee_bound(self) -> float:
        """A bound on every plan: each station pair takes its own fee, with weights tuned to that."""
        tuner = Tuner(self.market, self._scratch())
        tuner.tighten(own_cells(self.market), max(20, min(200, SAMPLE_CELLS // (1 + len(self.market.top)))))
        return tuner.weights(np.empty(0, np.uint32)).total_best

    def ceilings(self, request_weights: np.ndarray) -> np.ndarray:
        """Each scarce queue's ceiling under other weights, none of them lower than the present ones."""
        ceiling = self.weights.ceiling.copy()
        tuning.set_ceilings(self.market, self._scratch(), request_weights, ceiling, 0.0)
        return ceiling

    def bounds(self, sets: np.ndarray) -> np.ndarray:
        bounds = np.full(len(sets), np.inf)
        walks.visit_sets(self.market, self.network, self.weights, self._ready(BOUND_ONLY), sets, bounds)
        return bounds

    def all_bounds(self) -> np.ndarray:
        """Every set's bound, in lexicographic order."""
        bounds, prefix = np.full(self.sets, np.inf), np.arange(self.zones - 1)
        walks.walk(self.market, self.network, self.weights, self._ready(BOUND_ONLY), prefix, self.prefixes, bounds)
        return bounds

    def price(
        self, sets: np.ndarray, floor: float = NOTHING, effort: int = EXACT, work: int = UNLIMITED
    ) -> Found | None:
        """The best plan of any of the sets, if one beats `floor`."""
        scratch = self._ready(effort, floor, work)
        walks.visit_sets(self.market, self.network, self.weights, scratch, sets, np.empty(len(sets)))
        return self._found(scratch, floor)

    def descend(self, start: np.ndarray, effort: int, work: int) -> Found | None:
        scratch = self._ready(effort)
        walks.descend(self.market, self.network, self.weights, scratch, start.copy(), work)
        return self._found(scratch, NOTHING)

    def walk(self, first: int, count: int, floor: float, shared_best: np.ndarray) -> tuple[int, Found | None]:
        """Search `count` prefixes. Returns the sets visited and the first best plan above `floor`."""
        scratch = self._ready(EXACT, floor)._replace(shared_best=shared_best)
        prefix = unrank(first, self.stations - 1, self.zones - 1)
        visited = walks.walk(self.market, self.network, self.weights, scratch, prefix, count, NO_BOUNDS)
        return visited, self._found(scratch, floor)

    def _scratch(self) -> Scratch:
        if not hasattr(self._local, "scratch"):
            self._local.scratch = new_scratch(self.market, self.halt, aligned_zeros((1,), np.float64))
            self._scratches.append(self._local.scratch)
        return self._local.scratch

    def _ready(self, effort: int, floor: float = NOTHING, work: int = UNLIMITED) -> Scratch:
        scratch = self._scratch()
        state = scratch.record[0]
        state["effort"], state["best_value"], state["work_left"] = effort, floor, work
        scratch.shared_best[0] = NOTHING
        return scratch

    def _found(self, scratch: Scratch, floor: float) -> Found | None:
        state, zones = scratch.record[0], self.zones
        if state["best_value"] <= floor:
            return None
        return Found(
            float(state["best_value"]),
            state["best_generators"][:zones].copy(),
            state["best_zone"][: self.stations].copy(),
            state["best_levels"][:zones, :zones].copy(),
        )
