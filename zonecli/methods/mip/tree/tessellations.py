"""The tessellations that may still hold a better plan, the highest bound first."""

import heapq
import math
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from zonecli.errors import InputError
from zonecli.methods.mip.program import bound_in_money, cutoff
from zonecli.methods.mip.tree.bounds import WeightBounds
from zonecli.methods.one_trip.workload import count_in_words
from zonecli.problem.distances import is_nearest
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job

# Many ties make a wide tree with no leaf in reach. After this many steps without one, go straight down to a leaf.
STEPS_BEFORE_A_DIVE = 2_000


def refuse_unlistable(job: Job, most_sets: int) -> None:
    """Refuse a problem with more generator sets than can be listed."""
    sets = math.comb(len(job.instance.stations), job.zones)
    if sets > most_sets:
        raise InputError(
            f"{job.instance.label}: {job.settings.method} lists every generator set, and {job.zones} zones make "
            f"{count_in_words(sets)} of them, more than its limit of {most_sets:,}. "
            "Use --method search, or --method auto to prove the optimum where that is possible."
        )


class GeneratorSets:
    """A list of generator sets with a bound on the plans of each, in money, the highest first.

    Attributes:
        generators: `[set, zone]`: stations.
        others: A bound on the sets that are in neither this list nor an earlier one.
        is_trial: The list is only there to give a first plan. Its sets will be listed again.
    """

    def __init__(
        self, generators: np.ndarray, bounds: np.ndarray, others: float = -math.inf, is_trial: bool = False
    ) -> None:
        order = np.argsort(-bounds, kind="stable")
        self.generators, self.bounds, self.others, self.is_trial = generators[order], bounds[order], others, is_trial


@dataclass(frozen=True, eq=False)
class Tessellation:
    """A set of generators, and the zones that each station may still join: several only if it is tied."""

    generators: np.ndarray
    may_join: np.ndarray  # [station, zone]
    set_number: int = 0  # its place among the `GeneratorSets`
    bound: float = math.inf  # in money
    bounded_by: int = -1  # the version of the `WeightBounds` that gave the bound
    cuts: list[int] | None = field(default=None, repr=False)  # those of its master, once the LP of that is done

    @classmethod
    def of(cls, plan: Plan) -> "Tessellation":
        """A plan's zones. One zone may come without a generator, and then any will do."""
        return cls(np.array(plan.generators or [0]), np.eye(plan.zones, dtype=bool)[plan.zone])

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
        self._beaten_bound = -math.inf  # on those that were never queued, as they could not beat the best plan
        self._first_unlisted = (-1, math.inf)  # a set's number and its bound, which is asked for at every step
        self._seen: set[bytes] = set()
        pairs_at = np.bincount(bounds.constraints.pairs.ravel(), minlength=len(job.instance.stations))
        # Rules and the user's own rows may care about the zone of a station that nobody travels to.
        self._importance = pairs_at + bool(job.problem.rules.restricts_zones or job.on_master)

    @property
    def bound(self) -> float:
        """No plan of an open tessellation earns more; minus infinity if none is open."""
        return max(self._queued_bound, self._unlisted_bound, self._beaten_bound)

    @property
    def can_win(self) -> bool:
        """Whether some tessellation is left that needs a look."""
        # One master is solved in any case, so that the plan is the master's even where a flat fee is optimal.
        good_enough = self.job.good_enough if self.job.statistics["tessellations"] else -math.inf
        return max(self._queued_bound, self._unlisted_bound) > good_enough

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
            if top.bound < max(self._queued_bound, self._unlisted_bound) or top.bound <= self.job.good_enough:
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
        if self._first_unlisted[0] != first:
            bound = self.sets.bounds[first] if first < len(self.sets.bounds) else -math.inf
            self._first_unlisted = first, bound_in_money(self.job, float(bound) * self.job.money_scale)
        return self._first_unlisted[1]

    def _list_more_sets(self) -> None:
        job, first = self.job, max(self._listed, self.settled_sets)
        # A solution has its zones in the order of their generators.
        sets = np.sort(self.sets.generators[first : first + self.SETS_AT_ONCE], axis=1).astype(np.int64)
        self._listed = first + len(sets)
        may_join = is_nearest(job.problem.ranks, sets).transpose(1, 0, 2)  # [set, station, zone]
        floor = self._floor
        bounds = self.bounds.of(_with_ties_apart(may_join), floor)
        bounds = np.minimum(bounds, self.sets.bounds[first : self._listed] * job.money_scale)
        bounds[~job.problem.zone_rules.can_be_met(may_join)] = -math.inf
        beaten = bounds[bounds <= floor].max(initial=-math.inf)
        self._beaten_bound = max(self._beaten_bound, bound_in_money(job, float(beaten)))
        for offset in np.flatnonzero(bounds > floor).tolist():
            bound = bound_in_money(job, float(bounds[offset]))
            tessellation = Tessellation(sets[offset], may_join[offset], first + offset, bound, self.bounds.version)
            if self._is_new(tessellation):
                self.push(tessellation)

    @property
    def _floor(self) -> float:
        """In the model's money, the bound that a tessellation must beat. The first master is solved in any case."""
        return cutoff(self.job) if self.job.statistics["tessellations"] else -math.inf

    def _tied_station(self, tessellation: Tessellation) -> int | None:
        """The busiest station that has a choice of zones which matters."""
        importance = (tessellation.may_join.sum(axis=1) > 1) * self._importance
        return int(importance.argmax()) if importance.any() else None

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
        (scaled,) = self.bounds.of(_with_ties_apart(tessellation.may_join[None]), self._floor).tolist()
        bound = min(tessellation.bound, bound_in_money(self.job, scaled))
        return replace(tessellation, bound=bound, bounded_by=self.bounds.version)

    def _is_new(self, tessellation: Tessellation) -> bool:
        """Many sets make the same zones. One copy is enough, unless the user's own rows can tell them apart."""
        if self.job.on_master:
            return True
        columns = np.packbits(tessellation.may_join, axis=0).T
        key = b"".join(sorted(column.tobytes() for column in columns))
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new


def _with_ties_apart(may_join: np.ndarray) -> np.ndarray:
    """`[set, station]`: the zones for a bound. For a tied station, one of its own is as good as any it could join."""
    tied = may_join.sum(axis=2) > 1
    return np.where(tied, may_join.shape[2] - 1 + tied.cumsum(axis=1), may_join.argmax(axis=2))
