"""The zonings that are one step from a given one, and how far each is from meeting the rules."""

from typing import NamedTuple

import numpy as np

from zonecli.methods.whole_day.scorer import Zoning
from zonecli.problem.problem import Problem

NEAR_STATIONS, FARTHER_STATIONS = 6, 6  # where a generator is tried: at its nearest stations, and at some others
MOST_TIES_TRIED = 16


class Neighbours(NamedTuple):
    """Several zonings, a row each."""

    zones: np.ndarray
    generators: np.ndarray

    def pick(self, row: int) -> Zoning:
        """One of them."""
        return Zoning(self.zones[row], self.generators[row])


class ZoneMoves:
    """Draws zonings and their neighbours, for a problem whose zones are to be chosen."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.problem, self.random = problem, random
        self.rank_of = np.ascontiguousarray(problem.ranks.T)  # [generator, station]
        self.stations = len(self.rank_of)

    def random_zoning(self) -> Zoning:
        """Zones around generators that are drawn evenly. They may break the rules."""
        generators = self.random.choice(self.stations, self.problem.zones, replace=False)
        return Zoning(self.rank_of[generators].argmin(axis=0), generators)

    @property
    def kinds(self) -> int:
        """How many kinds of step there are: moving each zone's generator, and moving a tied station."""
        return self.problem.zones + 1

    def neighbours(self, zoning: Zoning, kind: int) -> Neighbours:
        """Some of the zonings that one step of this kind leads to."""
        return self._generator_moved(zoning, kind) if kind < self.problem.zones else self._tie_changed(zoning)

    def valid_neighbours(self, zoning: Zoning, kind: int) -> Neighbours:
        """Those of the `neighbours` that meet the rules, and in which some station has changed its zone."""
        zones, generators = self.neighbours(zoning, kind)
        kept = (zones != zoning.zone).any(axis=1) & (self.breaches(zones) == 0)
        return Neighbours(zones[kept], generators[kept])

    def breaches(self, zones: np.ndarray) -> np.ndarray:
        """For each of `zones[zoning, station]`: by how many stations it misses the rules. Zero meets them."""
        missed, rules = np.zeros(len(zones), np.int64), self.problem.zone_rules
        if not self.problem.rules.restricts_zones:
            return missed
        member = zones[:, :, None] == np.arange(self.problem.zones)
        sizes = member.sum(axis=1)
        missed += np.abs(sizes - sizes.clip(rules.min_stations, rules.max_stations)).sum(axis=1)
        for group in rules.together:
            missed += len(group) - member[:, group].sum(axis=1).max(axis=1)
        for group in rules.apart:
            missed += len(group) - member[:, group].any(axis=1).sum(axis=1)
        return missed

    def _generator_moved(self, zoning: Zoning, moved: int) -> Neighbours:
        """A station that is tied between its present zone and another stays where it is."""
        zone, generators = zoning
        by_nearness = np.argsort(self.problem.ranks[generators[moved]], kind="stable")
        free = np.ones(self.stations, bool)
        free[generators] = False
        by_nearness = by_nearness[free[by_nearness]]
        if len(by_nearness) > NEAR_STATIONS + FARTHER_STATIONS:
            # Evenly on a log scale, so that a large city gets steps of every length.
            farther = NEAR_STATIONS * (len(by_nearness) / NEAR_STATIONS) ** self.random.random(FARTHER_STATIONS)
            by_nearness = by_nearness[[*range(NEAR_STATIONS), *sorted(set(farther.astype(int).tolist()))]]
        others = self.rank_of[generators]
        others[moved] = np.iinfo(others.dtype).max
        was_in, nearest_other, rank = zone == moved, others.min(axis=0), self.rank_of[by_nearness]
        joins = (rank < nearest_other) | ((rank == nearest_other) & was_in)
        new_generators = np.repeat(generators[None], len(by_nearness), axis=0)
        new_generators[:, moved] = by_nearness
        return Neighbours(np.where(joins, moved, np.where(was_in, others.argmin(axis=0), zone)), new_generators)

    def _tie_changed(self, zoning: Zoning) -> Neighbours:
        rank = self.rank_of[zoning.generators]
        may_join = rank == rank.min(axis=0)
        may_join[zoning.zone, np.arange(self.stations)] = False
        new_zone, station = self.random.permutation(np.argwhere(may_join))[:MOST_TIES_TRIED].T
        zones = np.repeat(zoning.zone[None], len(station), axis=0)
        zones[np.arange(len(station)), station] = new_zone
        return Neighbours(zones, np.repeat(zoning.generators[None], len(station), axis=0))
