"""The tessellations that may still hold a better plan, the highest bound first."""

import heapq
import math
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from zonecli.errors import InputError
from zonecli.methods.mip.program import bound_in_money
from zonecli.methods.mip.tree.bounds import WeightBounds
from zonecli.methods.one_trip.combinations import combinations_at
from zonecli.methods.one_trip.workload import count_in_words
from zonecli.problem.distances import is_nearest
from zonecli.solving.job import Job

MOST_SETS = 10_000_000  # their bounds and their order then take 160 MB
# Many ties make a wide tree with no leaf in reach. After this many steps without one, go straight down to a leaf.
STEPS_BEFORE_A_DIVE = 2_000


def refuse_unlistable(job: Job, most_sets: int = MOST_SETS) -> None:
    """Refuse a problem with more generator sets than can be listed."""
    sets = math.comb(len(job.instance.stations), job.zones)
    if sets > most_sets:
        raise InputError(
            f"{job.instance.label}: {job.settings.method} lists every generator set, and {job.zones} zones make "
            f"{count_in_words(sets)} of them, more than its limit of {most_sets:,}. "
            "Use --method search, or --method auto to prove the optimum where that is possible."
        )


class GeneratorSets:
    """Every set of generators with a bound on its plans, in money, the highest first.

    `bounds` comes in the lexicographic order of the sets, taken as places in the list `stations`.
    """

    def __init__(self, stations: np.ndarray, zones: int, bounds: np.ndarray) -> None:
        self.stations, self.zones = stations.astype(np.int64), zones
        self._order = np.argsort(-bounds, kind="stable")
        self.bounds = bounds[self._order]

    def places(self, first: int, stop: int) -> np.ndarray:
        """The sets from the `first` best to before the `stop` best, a row each, as places in `stations`."""
        return combinations_at(self._order[first:stop], len(self.stations), self.zones)


@dataclass(frozen=True, eq=False)
class Tessellation:
    """A set of generators, and the zones that each station may still join: several only if it is tied."""

    generators: np.ndarray
    may_join: np.ndarray  # [station, zone]
    set_number: int = 0  # its place among the `GeneratorSets`
    bound: float = math.inf  # in money
    bounded_by: int = -1  # the version of the `WeightBounds` that gave the bound
    cuts: list[int] | None = field(default=None, repr=False)  # those of its master, once the LP of that is done

    @property
    def zone(self) -> np.ndarray:
        """Each station's zone; for a tied one, the first that it may join."""
        return self.may_join.argmax(axis=1)


class OpenTessellations:
    """A best-first queue. Sets are listed, ties are branched on and bounds are renewed only once they reach the top."""

    SETS_AT_ONCE = 256

    def __init__(self, job: Job, sets: GeneratorSets, bounds: WeightBounds) -> None:
        self.job, self.sets, self.bounds = job, sets, bounds
        self.settled_sets = 0  # the first so many sets need no more looking at
        self._heap: list[tuple[float, int, Tessellation]] = []
        self._arrival = count()
        self._listed = self._steps_without_a_leaf = 0
        self._seen: set[bytes] = set()
        ends = np.concatenate([bounds.decomposition.origin, bounds.decomposition.destination])
        self._pairs_at = np.bincount(ends, minlength=len(job.instance.stations))

    @property
    def bound(self) -> float:
        """No plan of an open tessellation earns more; minus infinity if none is open."""
        return max(self._queued_bound, self._unlisted_bound)

    def step(self) -> Tessellation | None:
        """Work on the tessellation with the highest bound, and return it if it is now ready for a master."""
        if self._unlisted_bound > self._queued_bound:
            self._list_more_sets()
            return None
        *_, top = heapq.heappop(self._heap)
        self._steps_without_a_leaf += 1
        if top.set_number < self.settled_sets:
            return None
        if top.bounded_by < self.bounds.version:
            top = self._bounded(top)
            if top.bound < self.bound or top.bound <= self.job.good_enough:
                self.push(top)
                return None
        while (station := self._tied_station(top)) is not None:
            branches = sorted(self._branches(top, station), key=lambda branch: branch.bound)
            dives = branches and self._steps_without_a_leaf > STEPS_BEFORE_A_DIVE
            for branch in branches[:-1] if dives else branches:
                self.push(branch)
            if not dives:
                return None
            top = branches[-1]
        self._steps_without_a_leaf = 0
        return top

    def push(self, tessellation: Tessellation) -> None:
        """Queue a tessellation. Among equal bounds the latest comes first, so that branching reaches leaves."""
        heapq.heappush(self._heap, (-tessellation.bound, -next(self._arrival), tessellation))

    @property
    def _queued_bound(self) -> float:
        return -self._heap[0][0] if self._heap else -math.inf

    @property
    def _unlisted_bound(self) -> float:
        first = max(self._listed, self.settled_sets)
        return self._set_bound(first) if first < len(self.sets.bounds) else -math.inf

    def _set_bound(self, number: int) -> float:
        return bound_in_money(self.job, float(self.sets.bounds[number]) * self.job.money_scale)

    def _list_more_sets(self) -> None:
        problem, first = self.job.problem, max(self._listed, self.settled_sets)
        sets = self.sets.stations[self.sets.places(first, first + self.SETS_AT_ONCE)]
        self._listed = first + len(sets)
        may_join = is_nearest(problem.ranks, sets).transpose(1, 0, 2)  # [set, station, zone]
        for offset in np.flatnonzero(problem.zone_rules.can_be_met(may_join)).tolist():
            tessellation = Tessellation(sets[offset], may_join[offset], first + offset, self._set_bound(first + offset))
            if self._is_new(tessellation):
                self.push(tessellation)

    def _tied_station(self, tessellation: Tessellation) -> int | None:
        """The busiest station that has a choice of zones which matters."""
        tied = np.flatnonzero(tessellation.may_join.sum(axis=1) > 1)
        if not self.job.problem.rules.restricts_zones:
            tied = tied[self._pairs_at[tied] > 0]
        return int(tied[self._pairs_at[tied].argmax()]) if len(tied) else None

    def _branches(self, tessellation: Tessellation, station: int) -> list[Tessellation]:
        branches = []
        for zone in np.flatnonzero(tessellation.may_join[station]):
            may_join = tessellation.may_join.copy()
            may_join[station] = np.arange(self.job.zones) == zone
            branch = replace(tessellation, may_join=may_join)
            if self.job.problem.zone_rules.can_be_met(may_join) and self._is_new(branch):
                branches.append(self._bounded(branch))
        return branches

    def _bounded(self, tessellation: Tessellation) -> Tessellation:
        # A zone of its own is at least as good for a tied station as any that it could join.
        zone, tied = tessellation.zone, tessellation.may_join.sum(axis=1) > 1
        zone[tied] = self.job.zones + np.arange(np.count_nonzero(tied))
        bound = min(tessellation.bound, bound_in_money(self.job, self.bounds.of(zone)))
        return replace(tessellation, bound=bound, bounded_by=self.bounds.version)

    def _is_new(self, tessellation: Tessellation) -> bool:
        """Many sets of generators make the same zones, and one copy is enough."""
        columns = np.packbits(tessellation.may_join, axis=0).T
        key = b"".join(sorted(column.tobytes() for column in columns))
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new
