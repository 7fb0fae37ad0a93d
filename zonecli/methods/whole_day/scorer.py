"""Plans and requests as the search holds them, and the plans' true scores."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zonecli.problem.models.timeline import Replays
from zonecli.problem.models.whole_day import WholeDay
from zonecli.problem.periods import period_of_each_minute
from zonecli.problem.placed_rules import fee_groups
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem
from zonecli.solving.job import Job
from zonecli.solving.tolerances import SAME_PROFIT, SUMMATION


@dataclass(frozen=True, eq=False)
class Links:
    """A link is an origin, a destination and a period that some request has. No plan can tell its requests apart."""

    origin: np.ndarray  # [link]
    destination: np.ndarray
    period: np.ndarray
    of_request: np.ndarray  # [request]: its link
    levels_accepted: np.ndarray  # [request]: how many fees of the menu it accepts, which are the lowest ones

    def __len__(self) -> int:
        return len(self.origin)

    @classmethod
    def of(cls, problem: Problem) -> "Links":
        """The links of a problem with times, sorted by origin, destination and period."""
        timeline, stations = problem.model.seen_as(WholeDay).timeline, len(problem.instance.stations)
        shape = (stations, stations, len(problem.periods) or 1)
        period = period_of_each_minute(problem.periods)[timeline.minute]
        codes = np.ravel_multi_index((timeline.origin, timeline.destination, period), shape)
        distinct, link = np.unique(codes, return_inverse=True)
        origin, destination, period = (column.astype(np.uint32) for column in np.unravel_index(distinct, shape))
        accepted = np.searchsorted(problem.menu, timeline.max_fee, side="right")
        return cls(origin, destination, period, link.astype(np.uint32), accepted.astype(np.uint8))

    def cells(self, zone: np.ndarray, groups: np.ndarray) -> np.ndarray:
        """For each link, the place of its fee among a plan's `levels[period, fee group]` laid out in one row."""
        return self.period * (groups.max() + 1) + groups[zone[self.origin], zone[self.destination]]


class Zoning(NamedTuple):
    """Each station's zone, and the stations that the zones are drawn around: none where the zones are given."""

    zone: np.ndarray
    generators: np.ndarray


class Scored(NamedTuple):
    """A plan and its objective. `levels[period, fee group]` are places on the menu."""

    zoning: Zoning
    levels: np.ndarray
    objective: float

    def beats(self, other: "Scored | None") -> bool:
        """Whether it earns more, by more than the order of a sum could explain."""
        return other is None or self.objective > other.objective + SAME_PROFIT + SUMMATION * abs(other.objective)


class Scorer:
    """Replays plans with the evaluator's own loop, and hands the job each that is the best so far.

    Attributes:
        groups: `[origin zone, destination zone]`: which fee of a period applies, under the tariff.
        shape: That of a plan's `levels`.
    """

    def __init__(self, job: Job) -> None:
        problem = job.problem
        self.job, self.model, self.menu = job, problem.model.seen_as(WholeDay), np.array(problem.menu)
        self.timeline = self.model.timeline
        self.groups = fee_groups(problem.rules.tariff, problem.zones)
        self.shape = (len(problem.periods) or 1, int(self.groups.max()) + 1)
        self.best: Scored | None = None

    def replay(self, zoning: Zoning, levels: np.ndarray) -> tuple[Scored, Replays]:
        """The best of `levels[plan]` for zones that meet the rules, and what happened under all of them."""
        self.job.checkpoint()
        problem = self.job.problem
        replays = self.model.replay_many(zoning.zone, levels[..., self.groups], self.menu, problem.periods)
        return self.keep_best(zoning, levels, replays), replays

    def keep_best(self, zoning: Zoning, levels: np.ndarray, replays: Replays) -> Scored:
        """The best of these replayed plans. The job is offered it if it is the best so far."""
        problem = self.job.problem
        totals = replays.profit.sum(axis=1) + problem.ride_bonus * replays.rides.sum(axis=1)
        winner = totals.argmax()
        scored = Scored(zoning, levels[winner], float(totals[winner]) / problem.instance.scenarios)
        self.job.count("priced", len(levels))
        if scored.beats(self.best):
            self.best = scored
            generators = tuple(zoning.generators.tolist()) or None
            tables = self.menu[scored.levels[:, self.groups]]
            self.job.offer(Plan(zoning.zone, tables[0], generators).with_fee_tables(tables, problem.periods))
        return scored

    def score(self, zoning: Zoning, levels: np.ndarray) -> Scored:
        """What one plan earns."""
        scored, _ = self.replay(zoning, levels[None])
        return scored

    def adopt(self, plan: Plan, objective: float) -> Scored:
        """Go on from the plan that the job was seeded with. It is not offered, as the search did not find it."""
        levels = np.empty(self.shape, np.int64)
        levels[:, self.groups] = np.searchsorted(self.menu, plan.fee_tables)
        zoning = Zoning(plan.zone.astype(np.int64), np.array(plan.generators or (), np.int64))
        self.best = Scored(zoning, levels, objective)
        return self.best
