"""The paper's model: each car serves one trip. docs/explanations/model.md has the formulation."""

from functools import cached_property

import numpy as np

from zonecli.problem.instance import Instance
from zonecli.problem.models.market import Market, build_market, simple_bound
from zonecli.problem.models.model import Model
from zonecli.problem.models.record import Record
from zonecli.problem.plan import Plan


class OneTrip(Model):
    """The customers of a station form a queue, and no queue affects another."""

    name = "an instance without times"
    car_use = "Each car serves one trip."
    structure = "queues"
    has_clock = False
    cars_leave_with_own_customers = True

    @staticmethod
    def fits(instance: Instance) -> bool:
        """Any instance will do."""
        return True

    def replay(self, plan: Plan) -> Record:
        """In order of arrival, those who accept their fee rent, until the station's cars are gone."""
        instance, queues = self.instance, self.instance.queues
        customers, menu = queues.customers, np.union1d(instance.fees, plan.fees)
        level = np.searchsorted(menu, plan.fees)[plan.zone[customers.origin], plan.zone[customers.destination]]
        accepts = menu[level] <= customers.max_fee
        found_car = queues.finds_car(accepts, instance.vehicles)
        served = accepts & found_car
        rents = np.flatnonzero(served)
        earned = customers.fare[rents] + menu[level[rents]] - customers.cost[rents]
        return Record(
            instance, plan, menu, queues.place, customers.origin, found_car, served,
            total_profit=float(earned.sum()),
            profit_by_scenario=np.bincount(customers.scenario[rents], earned, minlength=instance.scenarios),
            served_by_scenario=np.bincount(customers.scenario[rents], minlength=instance.scenarios),
            served_by_level=np.bincount(level[rents], minlength=len(menu)),
        )  # fmt: skip

    @cached_property
    def market(self) -> Market:
        """The instance as the flat arrays that the methods read."""
        return build_market(self.instance, self.ride_bonus)

    @property
    def typical_ride(self) -> float:
        """The market's, in money."""
        return self.market.typical_ride * self.market.unit

    @property
    def rounding(self) -> float:
        """What the market's whole units can change a profit by."""
        return self.market.rounding * self.market.unit

    def bound(self) -> float:
        """Each pair of stations takes its own best fee."""
        return self.market.bound_in_money(simple_bound(self.market))

    def could_rent(self) -> np.ndarray:
        """The requests at stations that have a car."""
        return super().could_rent() & (self.instance.vehicles[self.instance.customers.origin] > 0)
