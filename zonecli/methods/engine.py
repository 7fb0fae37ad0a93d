"""The kernels behind a plain Python face: bound, price and walk generator sets.

A generator set is written as its stations' places on the tour, and values are in the market's units.
"""

import functools
import math
import threading
from typing import NamedTuple

import numpy as np
from numba.core import event

from zonecli.errors import notices
from zonecli.methods.bounds import Tuner, cells_of
from zonecli.methods.combinations import short_tour, unrank
from zonecli.methods.kernels import walks
from zonecli.methods.kernels.data import (
    BOUND_ONLY,
    EXACT,
    NOTHING,
    Network,
    Scratch,
    Weights,
    build_network,
    new_scratch,
)
from zonecli.methods.market import Market, aligned_zeros, build_market
from zonecli.problem.distances import Ties, nearness_ranks
from zonecli.problem.instance import Customers, Instance, Station
from zonecli.problem.plan import Plan

UNLIMITED = 2**62
NO_BOUNDS = np.empty(0)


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
    def of(cls, instance: Instance, market: Market, zones: int, ties: Ties, halt: np.ndarray) -> "Engine":
        distance = instance.distances
        return cls(market, build_network(market, nearness_ranks(distance, ties), short_tour(distance), zones), halt)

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
    def priced(self) -> int:
        return sum(int(scratch.record["priced"][0]) for scratch in self._scratches)

    def zonings(self, sets: np.ndarray) -> np.ndarray:
        """Each station's zone under each set, a tie going to the earlier slot."""
        return self.network.ranks[self.network.tour[sets], : self.stations].argmin(axis=-2)

    def cells(self, sets: np.ndarray) -> np.ndarray:
        return cells_of(self.market, self.zonings(sets))

    def random_sets(self, random: np.random.Generator, count: int) -> np.ndarray:
        draws = random.random((count, self.stations), np.float32)
        return np.ascontiguousarray(draws.argpartition(self.zones - 1, axis=1)[:, : self.zones])

    def bounds(self, sets: np.ndarray) -> np.ndarray:
        bounds = np.full(len(sets), np.inf)
        walks.visit_sets(self.market, self.network, self.weights, self._ready(BOUND_ONLY), sets, bounds)
        return bounds

    def all_bounds(self) -> np.ndarray:
        """Every set's bound, in lexicographic order."""
        bounds, prefix = np.full(self.sets, np.inf), np.arange(self.zones - 1)
        walks.walk(self.market, self.network, self.weights, self._ready(BOUND_ONLY), prefix, self.prefixes, bounds)
        return bounds

    def price(self, sets: np.ndarray, floor: float = NOTHING, effort: int = EXACT, work: int = UNLIMITED) -> Found | None:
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


class _SaysCompiling(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            notices.info("Compiling the search kernels. This takes about half a minute, and only the first time.")

    def on_end(self, _: object) -> None:
        pass


@functools.cache
def warm_up() -> None:
    """Load or compile every kernel on a two-station instance, so that no clock has to count it."""
    station, money = np.zeros(2, np.int32), np.ones(2)
    customers = Customers(station, station + 1, money, money, money - 1, station)
    instance = Instance("warm-up", (0.0, 1.0), (Station("a", 0, 0, 1), Station("b", 0, 1, 0)), customers)
    with event.install_listener("numba:compile", _SaysCompiling()):
        engine = Engine.of(instance, build_market(instance), 2, "free", np.zeros(1))
        sets = np.array([[0, 1]])
        engine.tuner.expect(engine.cells(sets), 1)
        engine.tuner.tighten(engine.cells(sets), 1)
        engine.bounds(sets)
        engine.all_bounds()
        engine.descend(sets[0], EXACT, 1)
