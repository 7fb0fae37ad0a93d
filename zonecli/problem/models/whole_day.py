"""The whole day: a car serves again from where and when its trip ends. See docs/explanations/whole-day.md."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from zonecli.problem.instance import Instance
from zonecli.problem.models.model import Model
from zonecli.problem.models.record import Record
from zonecli.problem.plan import Plan

if TYPE_CHECKING:  # it is imported on use, so that one-trip instances do without numba
    from zonecli.problem.models.timeline import Replays, Timeline


class WholeDay(Model):
    """Cars are used again, and each period of the day may have its own fees."""

    name = "an instance with times, whose cars are used again"
    structure = "timeline"
    has_clock = True
    cars_leave_with_own_customers = True

    @staticmethod
    def fits(instance: Instance) -> bool:
        """Its trips need a start and an end."""
        return instance.has_times

    @property
    def car_use(self) -> str:
        """For reports."""
        return "Cars are used again through the day."

    @cached_property
    def timeline(self) -> "Timeline":
        """The requests in order of time, with the compiled replay on them."""
        from zonecli.problem.models.timeline import timeline_of

        return timeline_of(self.instance)

    def replay_many(self, zone: np.ndarray, levels: np.ndarray, menu: np.ndarray, periods: Sequence[str]) -> "Replays":
        """The totals of plans that share their zones. `levels[plan, period, from, to]` are places on the `menu`."""
        return self.timeline.replay(zone, levels, menu, periods)

    def replay(self, plan: Plan) -> Record:
        """In order of start, those who accept their fee rent if a car is there."""
        menu = np.union1d(self.instance.fees, plan.fees)
        replays = self.replay_many(plan.zone, np.searchsorted(menu, plan.fee_tables)[None], menu, plan.periods)
        return self._record(plan, menu, replays, self.timeline.origin)

    def _record(self, plan: Plan, menu: np.ndarray, replays: "Replays", station: np.ndarray) -> Record:
        return Record(
            self.instance, plan, menu, self.timeline.customer, station, replays.cars_found[:-1], replays.served,
            total_profit=float(replays.profit[0].sum()),
            profit_by_scenario=replays.profit[0],
            served_by_scenario=replays.rides[0],
            served_by_level=replays.served_by_level[0],
        )  # fmt: skip

    @cached_property
    def typical_ride(self) -> float:
        """The median of a ride's margin and a fee, taken together."""
        instance, customers = self.instance, self.instance.customers
        stakes = np.abs(customers.fare - customers.cost + self.ride_bonus) + np.median(np.abs(instance.fees))
        return float(np.median(stakes)) / instance.scenarios if len(stakes) else 0.0

    def warm_up(self) -> None:
        """Run the replay on a stand-in."""
        from zonecli.problem.models.timeline import warm_up

        warm_up()
