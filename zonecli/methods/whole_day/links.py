"""Requests grouped so that no plan can tell those of a group apart: the same two stations, in the same period."""

from dataclasses import dataclass

import numpy as np

from zonecli.problem.models.whole_day import WholeDay
from zonecli.problem.periods import period_of_each_minute
from zonecli.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Links:
    """A link is an origin, a destination and a period that some request has."""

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
