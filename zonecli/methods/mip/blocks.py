"""The Pyomo blocks that zones and fees are made of. Every model is put together from these.

In the paper's letters, `joins` is a, `zone_fee` is lambda and `pair_fee` is alpha.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo

from zonecli.methods.mip.program import Expression, refuse_unresolvable
from zonecli.problem.distances import nearness_ranks
from zonecli.problem.instance import Instance
from zonecli.solving.job import Job

Pair = tuple[int, int]
NearestRows = Literal["summed", "reformulated", "original"]
CLOSEST_DISTINCT = 1e-4  # distances nearer than this, relatively, are one to a solver


class Blocks:
    """A model under construction. The build ends at the next row once the job is stopped."""

    def __init__(self, job: Job) -> None:
        refuse_unresolvable(job)
        self.model = pyo.ConcreteModel()
        self.instance, self.ranks, self.checkpoint = job.instance, job.problem.ranks, job.checkpoint
        self.stations, self.levels = range(len(self.instance.stations)), range(len(self.instance.fees))

    def rows(self, indices: Iterable[tuple[int, ...]]) -> Callable[[Callable[..., Expression]], None]:
        """Add a constraint, named after the decorated function, for each index."""

        def add(rule: Callable[..., Expression]) -> None:
            constraints = pyo.Constraint(pyo.Any)
            self.model.add_component(rule.__name__, constraints)
            for index in indices:
                self.checkpoint()
                constraints[index or 0] = rule(*index)

        return add

    def variables(self, name: str, indices: Iterable[Any], domain: Any = pyo.Binary) -> Any:
        """Add a variable for each index, in that order."""
        variables = pyo.Var(pyo.Any, dense=False, domain=domain)
        self.model.add_component(name, variables)
        for index in indices:
            self.checkpoint()
            variables[index]
        return variables


def add_tessellation(blocks: Blocks, zones: int, nearest: NearestRows) -> None:
    """The set T of the paper's section 3, with one of three ways to say that a station joins a nearest generator."""
    stations, ranks = blocks.stations, blocks.ranks
    joins = blocks.variables("joins", product(stations, stations))

    @blocks.rows([()])
    def zone_count() -> Expression:
        return sum(joins[j, j] for j in stations) == zones

    @blocks.rows(product(stations))
    def joins_one(station: int) -> Expression:
        return sum(joins[station, j] for j in stations) == 1

    @blocks.rows((i, j) for i in stations for j in stations if i != j)
    def joins_a_generator(station: int, generator: int) -> Expression:
        return joins[station, generator] <= joins[generator, generator]

    def farther(station: int, candidate: int) -> list[int]:
        return np.flatnonzero(ranks[station] > ranks[station, candidate]).tolist()

    if nearest == "summed":

        @blocks.rows((i, j) for i in stations for j in stations if farther(i, j))
        def joins_nearest(station: int, candidate: int) -> Expression:
            """Section 5.1.1, with the rows of one station and one open generator added up."""
            return sum(joins[station, j] for j in farther(station, candidate)) + joins[candidate, candidate] <= 1

    elif nearest == "reformulated":

        @blocks.rows((i, far, near) for i in stations for near in stations for far in farther(i, near))
        def joins_nearest_of_two(station: int, far: int, near: int) -> Expression:
            """Section 5.1.1."""
            return joins[station, far] + joins[near, near] <= 1

    else:
        distance = _distinguishable(blocks.instance, ranks)

        @blocks.rows((i, j1, j2) for i, j1, j2 in product(stations, repeat=3) if distance[i][j1] > 0)
        def joins_nearest_by_distance(station: int, own: int, other: int) -> Expression:
            """Section 3 and the appendix. Rows whose left side is zero say nothing, and are left out."""
            to_own, to_other, is_open = distance[station][own], distance[station][other], joins[other, other]
            return to_own * joins[station, own] <= to_other * is_open + to_own * (1 - is_open)


def _distinguishable(instance: Instance, ranks: np.ndarray) -> list[list[float]]:
    """The distances, or their ranks where a solver's tolerance or the tie rule would blur their order."""
    distance = instance.distances.copy()
    np.fill_diagonal(distance, 0)
    steps = np.diff(np.sort(distance, axis=1), axis=1)
    blurred = ((steps > 0) & (steps < CLOSEST_DISTINCT * max(1, distance.max()))).any()
    same_order = np.array_equal(ranks, nearness_ranks(distance))
    return (distance if same_order and not blurred else ranks.astype(float)).tolist()


def add_zone_fees(blocks: Blocks) -> None:
    """One fee between any two open generators, and none otherwise (the first three rows of section 4)."""
    joins, levels = blocks.model.joins, blocks.levels
    zone_pairs = list(product(blocks.stations, blocks.stations))
    zone_fee = blocks.variables("zone_fee", ((a, b, level) for a, b in zone_pairs for level in levels))

    def has_fee(a: int, b: int) -> Expression:
        return sum(zone_fee[a, b, level] for level in levels)

    @blocks.rows(zone_pairs)
    def fee_if_both_open(a: int, b: int) -> Expression:
        return has_fee(a, b) >= joins[a, a] + joins[b, b] - 1

    @blocks.rows(zone_pairs)
    def fee_needs_origin(a: int, b: int) -> Expression:
        return has_fee(a, b) <= joins[a, a]

    @blocks.rows(zone_pairs)
    def fee_needs_destination(a: int, b: int) -> Expression:
        return has_fee(a, b) <= joins[b, b]


def add_pair_fees(blocks: Blocks, pairs: Sequence[Pair], domain: Any) -> Any:
    """One fee for each of these station pairs."""
    pair_fee = blocks.variables("pair_fee", ((i, j, level) for i, j in pairs for level in blocks.levels), domain)

    @blocks.rows(pairs)
    def one_fee_a_pair(origin: int, destination: int) -> Expression:
        return sum(pair_fee[origin, destination, level] for level in blocks.levels) == 1

    return pair_fee


def add_paper_link(blocks: Blocks) -> None:
    """Section 4: every station pair takes the fee of its zones. Quartic in the stations."""
    joins, zone_fee, stations = blocks.model.joins, blocks.model.zone_fee, blocks.stations
    pair_fee = add_pair_fees(blocks, list(product(stations, stations)), pyo.Binary)

    @blocks.rows(product(stations, stations, stations, stations, blocks.levels))
    def pair_takes_zone_fee(origin: int, destination: int, a: int, b: int, level: int) -> Expression:
        return (
            joins[origin, a] + joins[destination, b] + zone_fee[a, b, level] - pair_fee[origin, destination, level] <= 2
        )


def add_two_step_link(blocks: Blocks, pairs: Sequence[Pair]) -> None:
    """The same for the given pairs only, by way of station-to-zone fees. Cubic in the stations.

    Once zones and zone fees are whole numbers, these rows leave the rest no fractional value.
    """
    joins, zone_fee, levels, stations = blocks.model.joins, blocks.model.zone_fee, blocks.levels, blocks.stations
    reached = sorted({(origin, b) for origin, _ in pairs for b in stations})
    station_fee = blocks.variables(
        "station_fee", ((*key, level) for key in reached for level in levels), pyo.UnitInterval
    )
    pair_fee = add_pair_fees(blocks, pairs, pyo.UnitInterval)

    @blocks.rows(reached)
    def one_fee_to_an_open_zone(origin: int, b: int) -> Expression:
        return sum(station_fee[origin, b, level] for level in levels) == joins[b, b]

    @blocks.rows((i, a, b, level) for i, b in reached for a in stations for level in levels)
    def station_takes_zone_fee(origin: int, a: int, b: int, level: int) -> Expression:
        return station_fee[origin, b, level] >= zone_fee[a, b, level] - (joins[a, a] - joins[origin, a])

    @blocks.rows((i, j, b, level) for i, j in pairs for b in stations for level in levels)
    def pair_takes_station_fee(origin: int, destination: int, b: int, level: int) -> Expression:
        elsewhere = joins[b, b] - joins[destination, b]
        return pair_fee[origin, destination, level] >= station_fee[origin, b, level] - elsewhere
