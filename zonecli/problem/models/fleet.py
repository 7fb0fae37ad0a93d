"""The fleet as it is run: the whole day, with staff who move cars at night and customers who walk to one."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from zonecli.problem.instance import Instance
from zonecli.problem.models.record import Moves, Record
from zonecli.problem.models.whole_day import WholeDay
from zonecli.problem.plan import Plan

if TYPE_CHECKING:  # they are imported on use, so that one-trip instances do without numba
    from zonecli.problem.models.events import EventList
    from zonecli.problem.models.timeline import Replays


class FleetAsRun(WholeDay):
    """An instance with `operations`. docs/explanations/fleet.md has the exact rules.

    The bound that it inherits holds, as no customer pays more than their highest fee and a move only costs.
    """

    name = "an instance with operations: staff who move cars, or customers who walk"
    cars_leave_with_own_customers = False

    @staticmethod
    def fits(instance: Instance) -> bool:
        """It needs `operations`, which in turn need times."""
        return instance.operations is not None

    @property
    def car_use(self) -> str:
        """What the staff do, and how far customers walk."""
        operations, sentences = self.instance.operations, [super().car_use]
        if operations and (staff := operations.staff):
            cost = f"{staff.move_cost:g} {self.instance.currency}"
            sentences.append(f"Staff top stations up at {staff.at}, for {cost} a move.")
        if operations and operations.walk_metres:
            sentences.append(f"Customers walk up to {operations.walk_metres:,.0f} m to a car.")
        return " ".join(sentences)

    @property
    def days_follow_on(self) -> bool:
        """They do in a followed log, and in any other single scenario of several days."""
        return self.instance.scenarios == 1 and self.instance.days_a_scenario > 1

    @cached_property
    def events(self) -> "EventList":
        """All that happens, in order of time, with the compiled replay on it."""
        from zonecli.problem.models.events import events_of

        return events_of(self.instance)

    def replay_many(self, zone: np.ndarray, levels: np.ndarray, menu: np.ndarray, periods: Sequence[str]) -> "Replays":
        """As on the whole day, with the staff and the walking."""
        replays, _ = self.events.replay(zone, levels, menu, periods)
        return replays

    def replay(self, plan: Plan) -> Record:
        """In order of time: trips end, staff top stations up, and customers take the nearest car in reach."""
        events, menu = self.events, np.union1d(self.instance.fees, plan.fees)
        replays, details = events.replay(plan.zone, np.searchsorted(menu, plan.fee_tables)[None], menu, plan.periods)
        record = self._record(plan, menu, replays, details.station)
        if not (self.instance.operations and self.instance.operations.staff):
            return record
        scenario = np.searchsorted(events.event_start, details.move_event, side="right") - 1
        moves = Moves(scenario, events.event_minute[details.move_event], details.move_origin, details.move_destination)
        return replace(record, moves=moves, move_cost=events.move_cost)

    def zones_in_reach(self, zone: np.ndarray, zones: int) -> np.ndarray:
        """The zones of the stations within a walk."""
        first, stations = self.events.reach
        return np.logical_or.reduceat(zone[stations, None] == np.arange(zones), first[:-1].astype(np.int64))

    def warm_up(self) -> None:
        """Run the replay on a stand-in."""
        from zonecli.problem.models.events import warm_up

        warm_up()
