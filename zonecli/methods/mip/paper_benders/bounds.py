"""The numbers behind the paper's cuts and valid inequalities (sections 5.1.2 and 6.2), as corrected."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import product

import numpy as np

from zonecli.methods.one_trip.combinations import combinations_at
from zonecli.problem.distances import is_nearest
from zonecli.problem.instance import Instance
from zonecli.problem.models.model import every_ride_bound
from zonecli.solving.settings import PaperSettings, Settings

MOST_TIE_BREAKS = 4096  # tried one by one for a generator set
NUMBERS_AT_ONCE = 2_000_000  # keeps the arrays for a batch of generator sets small


def uses_inequalities(settings: Settings, switch: bool | None) -> bool:
    """Whether a family of valid inequalities is on: by its switch, or else in `bd-paper` and not `bd-paper-novi`."""
    return settings.method == "bd-paper" if switch is None else switch


def too_far(ranks: np.ndarray, station: int, zones: int) -> list[int]:
    """Those of the S - 1 farthest stations that `station` cannot join: some generator must be nearer.

    One that ties with a nearer-ranked station is left out, since a tie may go either way.
    """
    order = np.argsort(ranks[station], kind="stable").tolist()
    places = range(len(order) - zones + 1, len(order))
    return [order[place] for place in places if ranks[station, order[place]] > ranks[station, order[place - 1]]]


class GeneratorBounds:
    """P_G: a bound on the profit of every plan with the generators G."""

    def __init__(self, instance: Instance, ranks: np.ndarray, ride_bonus: float) -> None:
        self.ranks, self.cap = ranks, every_ride_bound(instance, ride_bonus)
        stations, customers = len(ranks), instance.customers
        lines = defaultdict(list)
        for index in np.flatnonzero(customers.max_fee >= instance.fees[0]):
            lines[customers.origin[index], customers.destination[index], customers.scenario[index]].append(index)
        # For each station pair and fee: its best rides that make no loss, as many as the origin has cars.
        self.pair_bound = np.zeros((stations, stations, len(instance.fees)))
        for (origin, destination, _), line in lines.items():
            margin = (customers.fare[line] - customers.cost[line] + ride_bonus)[:, None]
            rides = np.maximum(margin + instance.fees, 0) * (customers.max_fee[line, None] >= instance.fees)
            best = np.sort(rides, axis=0)[::-1][: instance.vehicles[origin]]
            self.pair_bound[origin, destination] += best.sum(axis=0) / instance.scenarios

    def __call__(self, generators: tuple[int, ...]) -> float:
        """The largest over the ways to break ties, since the master may pick any of them."""
        nearest = is_nearest(self.ranks, generators)
        zone, tied = nearest.argmax(axis=1), np.flatnonzero(nearest.sum(axis=1) > 1)
        options = [np.flatnonzero(nearest[station]) for station in tied]
        if math.prod(map(len, options)) > MOST_TIE_BREAKS:
            # A zone of its own for each tied station is at least as good as any way to place them.
            options = [np.array([len(generators) + number]) for number in range(len(tied))]
        best = 0.0
        for choice in product(*options):
            zone[tied] = choice
            member = np.eye(zone.max() + 1)[zone].T
            best = max(best, (member @ self.pair_bound.transpose(2, 0, 1) @ member.T).max(axis=0).sum())
        return min(float(best), self.cap)

    def of_all_sets(self, zones: int, checkpoint: Callable[[], None]) -> np.ndarray:
        """A bound for every set, in lexicographic order. A tied station counts in each zone that it may join."""
        stations, sets = len(self.ranks), math.comb(len(self.ranks), zones)
        by_level, batch = self.pair_bound.transpose(2, 0, 1), 1 + NUMBERS_AT_ONCE // (stations * zones)
        bounds = np.empty(sets)
        for first in range(0, sets, batch):
            checkpoint()
            chosen = combinations_at(np.arange(first, min(sets, first + batch)), stations, zones)
            member = is_nearest(self.ranks, chosen).transpose(1, 2, 0).astype(float, order="C")  # [set, zone, station]
            cells = np.max([member @ at_level @ member.transpose(0, 2, 1) for at_level in by_level], axis=0)
            bounds[first : first + batch] = cells.sum(axis=(1, 2))
        return np.minimum(bounds, self.cap)


def relaxation_period(paper: PaperSettings, zones: int, customers: float) -> int:
    """Sigma: a relaxation cut is added at one in this many candidates."""

    def growth(value: float, span: tuple[int, int]) -> float:
        low, high = span
        return 1 + (min(1, max(0, (value - low) / (high - low))) if high > low else 0)

    period = paper.cut_frequency * growth(zones, paper.zone_range) * growth(customers, paper.customer_range)
    return max(1, round(period * paper.cut_growth))
