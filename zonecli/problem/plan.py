"""A plan as the methods and the evaluator see it: stations by their place in the list."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from zonecli.errors import InvalidPlanError
from zonecli.problem.instance import Customers
from zonecli.problem.periods import period_of
from zonecli.problem.rules import checked_periods


@dataclass(frozen=True, eq=False)
class Plan:
    """Zones and fees. Stations are places in the instance's station list, and zones count from 0.

    Attributes:
        zone: The zone of each station.
        fees: The fee for each origin zone (row) and destination zone (column). With periods, a table for each.
        generators: The station that each zone is drawn around. None where the zones were given.
        periods: The times of day at which the fees change, such as ("06:00", "15:00"), for an instance with times.
    """

    zone: np.ndarray
    fees: np.ndarray
    generators: tuple[int, ...] | None = None
    periods: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Lists are welcome, and so is any sequence of generators.
        try:
            object.__setattr__(self, "zone", np.asarray(self.zone))
            object.__setattr__(self, "fees", np.asarray(self.fees, float))
            if self.generators is not None:
                object.__setattr__(self, "generators", tuple(np.asarray(self.generators).tolist()))
        except (TypeError, ValueError) as error:
            raise InvalidPlanError(f"A plan is a list of zones and a square table of fees ({error}).") from error
        try:
            object.__setattr__(self, "periods", checked_periods(self.periods))
        except ValueError as error:
            raise InvalidPlanError(f"The plan's periods cannot be used: {error}") from error

    @property
    def zones(self) -> int:
        """How many zones there are."""
        return self.fees.shape[-1]

    @property
    def fee_tables(self) -> np.ndarray:
        """The fees as `[period, origin zone, destination zone]`. A plan without periods has one table."""
        return self.fees if self.periods else self.fees[None]

    def with_fee_tables(self, tables: np.ndarray, periods: tuple[str, ...]) -> "Plan":
        """The same zones, with these `tables` of fees: one for each of the `periods`, or one and no periods."""
        return replace(self, fees=tables if periods else tables[0], periods=periods)

    @classmethod
    def flat(cls, stations: int, fee: float) -> "Plan":
        """One zone of so many `stations`, and so one `fee` for every trip."""
        return cls(np.zeros(stations, np.int64), np.array([[fee]], float))

    def fees_for(self, customers: Customers, station: np.ndarray | None = None) -> np.ndarray:
        """The fee that each customer is asked, for a car from their origin or else from the given `station`."""
        origin = customers.origin if station is None else station
        period = period_of(customers.times.start, self.periods) if self.periods else 0
        return self.fee_tables[period, self.zone[origin], self.zone[customers.destination]]

    def shape_faults(self, stations: int) -> Iterator[str]:
        """Why this cannot even be replayed on an instance with so many stations, if it cannot."""
        shape = self.fee_tables.shape
        if shape != (len(self.periods) or 1, shape[-1], shape[-1]) or not self.fees.size:
            for_each = f" for each of the {len(self.periods)} periods" if self.periods else ""
            yield f"the fees should be a square table{for_each}, but their shape is {self.fees.shape}."
            return
        if not np.isfinite(self.fees).all():
            yield "a fee is not a finite number."
        if self.zone.shape != (stations,):
            yield f"there should be a zone for each of the {stations} stations, but the shape is {self.zone.shape}."
        elif not _are_below(self.zone, self.zones):
            yield f"each station's zone should be a whole number from 0 to {self.zones - 1}."
        if self.generators is not None:
            places = np.array(self.generators)
            if places.shape != (self.zones,) or not _are_below(places, stations) or len(set(places)) < self.zones:
                yield f"the generators should be {self.zones} different places in the station list, counted from 0."

    def in_station_order(self) -> "Plan":
        """A copy of the plan, its zones numbered as their generators come in the station list."""
        if self.generators is None:
            return replace(self, zone=self.zone.copy(), fees=self.fees.copy())
        order = np.argsort(self.generators)
        return self.renumbered(np.argsort(order))

    def renumbered(self, new_number: np.ndarray) -> "Plan":
        """The same plan, with zone k called `new_number[k]`."""
        old = np.argsort(new_number)
        generators = None if self.generators is None else tuple(self.generators[zone] for zone in old)
        return Plan(new_number[self.zone], self.fees[..., old[:, None], old], generators, self.periods)


def _are_below(numbers: np.ndarray, limit: int) -> bool:
    return numbers.dtype.kind in "iu" and numbers.min() >= 0 and numbers.max() < limit


@dataclass(frozen=True, eq=False)
class Partition:
    """Named zones, such as postcode areas, for which only the fees are left to choose."""

    zone: np.ndarray  # of each station
    names: list[str]
