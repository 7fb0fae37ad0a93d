"""What happened in one replay of a plan. Every count, table and chart of a plan is read from this."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan


class Rides(NamedTuple):
    """What became of each customer, in the order of the instance's customers."""

    served: np.ndarray
    fee: np.ndarray  # that they were asked, whether or not they rented
    found_car: np.ndarray  # whether there was one for them; False for those who never rent, and so never look


class Moves(NamedTuple):
    """The cars that staff moved, in order."""

    scenario: np.ndarray
    minute: np.ndarray
    origin: np.ndarray
    destination: np.ndarray


class CarChanges(NamedTuple):
    """Each time that a car left a station (-1) or came to one (1), in no order."""

    scenario: np.ndarray
    minute: np.ndarray
    station: np.ndarray
    change: np.ndarray


@dataclass(frozen=True, eq=False)
class Record:
    """One replay. A model adds up the totals as it goes, and the rest is worked out from its arrays when asked for.

    Attributes:
        menu: The instance's fees and the plan's, ascending.
        customer: The places of the customers who looked for a car, in the model's own order.
        station, cars_found, served: For each of those: where they looked, whether (or how many) cars stood there, and
            whether they rented.
        total_profit: Over all scenarios.
        served_by_level: The rides at each fee of the `menu`.
        moves, move_cost: What staff did, and what each move took off the profit. None where there are no staff.
    """

    instance: Instance
    plan: Plan
    menu: np.ndarray
    customer: np.ndarray
    station: np.ndarray
    cars_found: np.ndarray
    served: np.ndarray
    total_profit: float
    profit_by_scenario: np.ndarray
    served_by_scenario: np.ndarray
    served_by_level: np.ndarray
    moves: Moves | None = None
    move_cost: float = 0.0

    @cached_property
    def rides(self) -> Rides:
        """What became of each of the instance's customers."""
        customers = self.instance.customers
        served, found_car = np.zeros((2, len(customers)), bool)
        served[self.customer], found_car[self.customer] = self.served, self.cars_found
        station = customers.origin.copy()
        station[self.customer] = self.station
        return Rides(served, self.plan.fees_for(customers, station), found_car)

    @property
    def lost_for_want_of_a_car(self) -> np.ndarray:
        """Which customers accept their fee, but found no car. Any other who did not ride declined the fee."""
        return (self.rides.fee <= self.instance.customers.max_fee) & ~self.rides.found_car

    def car_changes(self) -> CarChanges:
        """Where and when cars came and went, with customers or with staff, on an instance with times."""
        trips = self.instance.customers.take(self.customer[self.served])
        parts = [
            (trips.scenario, trips.times.start, self.station[self.served], -1),
            (trips.scenario, trips.times.end, trips.destination, 1),
        ]
        if moves := self.moves:
            parts.append((moves.scenario, moves.minute, moves.origin, -1))
            parts.append((moves.scenario, moves.minute, moves.destination, 1))
        columns = [(*part, np.full(len(part[0]), change)) for *part, change in parts]
        return CarChanges(*map(np.concatenate, zip(*columns, strict=True)))

    def parked_cars(self, minutes: np.ndarray) -> np.ndarray:
        """`[moment, station]`: the cars parked there, as a mean over the scenarios of an instance with times.

        `minutes` ascend, and count from a scenario's first midnight. What happens at that very minute has happened.
        """
        instance, changes = self.instance, self.car_changes()
        change = np.zeros((len(minutes) + 1, len(instance.stations)))
        np.add.at(change, (np.searchsorted(minutes, changes.minute), changes.station), changes.change)
        return instance.vehicles + change[:-1].cumsum(axis=0) / instance.scenarios
