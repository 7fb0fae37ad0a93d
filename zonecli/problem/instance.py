"""Stations, cars, a menu of fees and the customers of each scenario."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError
from zonecli.files.schema import validate
from zonecli.problem.distances import great_circle, great_circle_matrix
from zonecli.problem.operations import Operations
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.problem.provenance import Provenance

ESTIMATED = (None, "no_car", "lower_fee")  # as a file writes it
LOGGED, NO_CAR, LOWER_FEE = range(len(ESTIMATED))


@dataclass(frozen=True)
class Station:
    """A place where cars are picked up and left.

    Attributes:
        id: Unique within the instance. Solutions name stations by it.
        lat, lon: In degrees.
        vehicles: The cars that stand here as each scenario begins.
        name: For maps and reports.
        area: A district that it lies in, such as a postcode, for `fix_zones="area"`.
        at_least: Where the instance has staff, they bring cars each night until so many stand here.
    """

    id: str
    lat: float
    lon: float
    vehicles: int
    name: str | None = None
    area: str | None = None
    at_least: int | None = None


class Times(NamedTuple):
    """When each customer's trip starts and ends."""

    start: np.ndarray
    end: np.ndarray


class EmptySpells(NamedTuple):
    """The stretches of a followed log in which a station had no car in reach. None runs past midnight."""

    station: np.ndarray
    start: np.ndarray  # minutes, as for customers
    end: np.ndarray
    expected: np.ndarray  # the customers who are thought to have come in that time, at today's fee


@dataclass(frozen=True, eq=False)
class Customers:
    """The demand, as one array a column, in order of arrival within each scenario.

    Attributes:
        origin, destination: Places in the station list, counted from 0.
        fare, cost: What the ride pays before the drop-off fee, and what it costs to provide.
        max_fee: The highest fee that the customer accepts. NaN for one who never rents.
        scenario: Counted from 0.
        start, end: Minutes from the midnight that begins the scenario. With them, a car serves again once its trip
            has ended. Without them (None), each car serves one trip.
        estimated: For a followed log: 0 for a logged trip, and else why the log lacks the customer, as a place in
            `ESTIMATED`. None where all are alike.
    """

    origin: np.ndarray
    destination: np.ndarray
    fare: np.ndarray
    cost: np.ndarray
    max_fee: np.ndarray
    scenario: np.ndarray
    start: np.ndarray | None = None
    end: np.ndarray | None = None
    estimated: np.ndarray | None = None

    def __post_init__(self) -> None:
        if (self.start is None) != (self.end is None):
            raise InputError("Customers need both start and end, or neither.")

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        """The arrays by name, without those that are None."""
        named = {column.name: getattr(self, column.name) for column in fields(self)}
        return {name: values for name, values in named.items() if values is not None}

    @property
    def times(self) -> Times:
        """`start` and `end`, for code that cannot do without them."""
        if self.start is None or self.end is None:
            raise InputError("This needs customers with start and end times, but these have none.")
        return Times(self.start, self.end)

    def take(self, chosen: np.ndarray) -> "Customers":
        """The customers that `chosen` picks: a mask, or an array of places."""
        return Customers(**{name: values[chosen] for name, values in self.columns.items()})


def joined(parts: Sequence[Customers]) -> Customers:
    """All of these customers, who have the same columns, one part after another."""
    return Customers(**{name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns})


def time_faults(customers: Customers) -> Iterator[tuple[int, str]]:
    """Each customer whose times cannot be replayed: their place in the list, and why."""
    start, end = customers.times
    for index in np.flatnonzero(~((start >= 0) & (end <= limits.MINUTES))).tolist():
        yield index, f"its times should be from 0 to {limits.MINUTES:,}, but they are {start[index]} and {end[index]}."
    for index in np.flatnonzero(end <= start).tolist():
        cause = f'its "end" ({end[index]:.15g}) should be later than its "start" ({start[index]:.15g}).'
        yield index, f"{cause} Minutes count on past midnight: 00:10 on the second day is 1450."
    order = np.argsort(customers.scenario, kind="stable")
    steps_back = (np.diff(start[order]) < 0) & (np.diff(customers.scenario[order]) == 0)
    for before, index in zip(order[:-1][steps_back].tolist(), order[1:][steps_back].tolist(), strict=True):
        cause = f'its "start" ({start[index]:.15g}) is earlier than that of customers[{before}] ({start[before]:.15g}).'
        yield index, f"{cause} Put each scenario's customers in order of start."


def count_ahead(flagged: np.ndarray, start: np.ndarray) -> np.ndarray:
    """For each customer, how many earlier ones of the same queue are flagged."""
    before: np.ndarray = np.cumsum(flagged) - flagged
    return before - np.repeat(before[start[:-1]], np.diff(start))


@dataclass(frozen=True, eq=False)
class Queues:
    """Customers who might rent, grouped by station and scenario, each group in order of arrival."""

    customers: Customers
    start: np.ndarray  # queue q is customers start[q] to start[q + 1] - 1
    place: np.ndarray  # of each of them among all the customers

    @classmethod
    def of(cls, customers: Customers, scenarios: int) -> "Queues":
        """Group those of these customers who might rent."""
        might_rent = np.flatnonzero(~np.isnan(customers.max_fee)).astype(np.int32)
        queue = customers.origin[might_rent].astype(np.int64) * scenarios + customers.scenario[might_rent]
        # Two stable passes over 16-bit halves are radix sorts, so this stays linear in the customers.
        order = np.lexsort((queue.astype(np.uint16), (queue >> 16).astype(np.uint16)))
        first, place = np.flatnonzero(np.diff(queue[order], prepend=-1)), might_rent[order]
        return cls(customers.take(place), np.append(first, len(order)), place)

    def finds_car(self, accepts: np.ndarray, vehicles: np.ndarray) -> np.ndarray:
        """Who finds a car, where each car serves one trip and those who accept their fee take one."""
        return count_ahead(accepts, self.start) < vehicles[self.customers.origin]


@dataclass(frozen=True, eq=False)
class Instance:
    """A city to price: its stations and cars, the fees to choose from, and the demand.

    Get one from `load_instance`, `generate`, `import_trips` or `instance_from_frames`, which check what they are
    given. It is frozen: `dataclasses.replace` makes a changed copy.

    Attributes:
        name: For reports.
        fees: The menu of drop-off fees, ascending. A negative fee is a discount.
        stations: Their order is how plans and customers refer to them.
        customers: Those of all scenarios. If they have times, cars are used again: the whole-day model.
        distance: From each station (row) to each possible generator (column). None is the great circle.
        scenarios: Days, weeks or draws of demand. Each begins with the full fleet, and a plan earns their mean.
        currency: Of all its money.
        source: Where it came from, with any `assumptions`, `warnings` and `days`.
        file: Where it was loaded from, for messages.
        operations: Staff and walking, for customers with times: `Operations`, or a mapping of its fields.
        empty_spells: For a followed log: when each station had no car, and how many are thought to have come then.
        implied_source: What a file of an earlier release leaves unsaid in its `source`. It is not saved.
    """

    name: str
    fees: tuple[float, ...]
    stations: tuple[Station, ...] = field(repr=False)
    customers: Customers = field(repr=False)
    distance: np.ndarray | None = field(default=None, repr=False)
    scenarios: int = 1
    currency: str = "EUR"
    source: Mapping[str, Any] = field(default_factory=dict, repr=False)
    file: str | None = None
    operations: Operations | None = None
    empty_spells: EmptySpells | None = field(default=None, repr=False)
    implied_source: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if self.operations is None:
            return
        if not isinstance(self.operations, Operations):
            object.__setattr__(self, "operations", validate(Operations, self.operations, Faults("operations")))
        if not self.has_times:
            raise InputError(f'{self.label}: "operations" need customers with "start" and "end" times.')

    @property
    def label(self) -> str:
        """What messages call it: its file, or else its name."""
        return self.file or self.name

    @cached_property
    def provenance(self) -> Provenance:
        """The `source` as a type."""
        return Provenance.model_validate({**self.implied_source, **self.source})

    @cached_property
    def ids(self) -> list[str]:
        """The stations' ids, in their order."""
        return [station.id for station in self.stations]

    @cached_property
    def lat(self) -> np.ndarray:
        """Each station's latitude."""
        return np.array([station.lat for station in self.stations], float)

    @cached_property
    def lon(self) -> np.ndarray:
        """Each station's longitude."""
        return np.array([station.lon for station in self.stations], float)

    @cached_property
    def vehicles(self) -> np.ndarray:
        """The cars at each station as a scenario begins."""
        return np.array([station.vehicles for station in self.stations], np.int64)

    @cached_property
    def at_least(self) -> np.ndarray:
        """The cars that staff top each station up to."""
        return np.array([station.at_least or 0 for station in self.stations], np.int64)

    @cached_property
    def distances(self) -> np.ndarray:
        """From each station (row) to each generator (column): the instance's own, or great-circle."""
        return great_circle_matrix(self.lat, self.lon) if self.distance is None else self.distance

    def distances_to(self, generators: np.ndarray) -> np.ndarray:
        """The columns of `distances` for these `generators` (by place), without the cost of the others."""
        if self.distance is not None or "distances" in vars(self):
            return self.distances[:, generators]
        return great_circle(self.lat[:, None], self.lon[:, None], self.lat[generators], self.lon[generators])

    @cached_property
    def queues(self) -> Queues:
        """The demand as the one-trip model reads it."""
        return Queues.of(self.customers, self.scenarios)

    @cached_property
    def requests(self) -> int:
        """How many customers accept the lowest fee, over all scenarios."""
        return int(np.count_nonzero(self.customers.max_fee >= self.fees[0]))

    @property
    def has_areas(self) -> bool:
        """Whether every station has an area."""
        return all(station.area is not None for station in self.stations)

    @property
    def has_times(self) -> bool:
        """Whether trips have a start and an end, so that cars are used again."""
        return self.customers.start is not None

    @property
    def days_a_scenario(self) -> int:
        """How many days a scenario lasts: as its source says, or else up to the day of the latest start."""
        if not self.has_times:
            return 1
        if stated := self.provenance.days_a_scenario:
            return stated
        return int(self.customers.times.start.max(initial=0) // MINUTES_A_DAY) + 1

    @property
    def days(self) -> list[str] | None:
        """The date on which each scenario begins, where the source gives them."""
        days = self.provenance.days
        return list(days) if days and len(days) == self.scenarios else None

    @property
    def dates(self) -> list[str] | None:
        """Each day's date in a followed log, and otherwise `days`."""
        dates = self.provenance.dates
        return [date.isoformat() for date in dates] if dates and len(dates) == self.days_a_scenario else self.days

    @cached_property
    def layout_hash(self) -> str:
        """Tells apart two cities whose stations have the same ids."""
        places = sorted(
            (station.id, round(station.lat, 4) + 0.0, round(station.lon, 4) + 0.0) for station in self.stations
        )
        return hashlib.sha256(json.dumps(places).encode()).hexdigest()[:16]

    @cached_property
    def hash(self) -> str:
        """Changes with anything that can change a plan, and not with names or the file's layout."""
        digest = hashlib.sha256(json.dumps([self.ids, [s.area for s in self.stations]]).encode())
        columns = self.customers.columns.values()
        road = np.empty(0) if self.distance is None else self.distance
        for values in (self.fees, [self.scenarios], self.lat, self.lon, self.vehicles, road, *columns):
            # Adding zero and replacing NaN give each value one pattern of bits.
            numbers = np.nan_to_num(np.asarray(values, float) + 0.0, nan=np.finfo(float).min).astype("<f8")
            digest.update(str(numbers.size).encode() + numbers.tobytes())
        if self.operations:
            digest.update(self.operations.model_dump_json().encode() + self.at_least.astype("<i8").tobytes())
        return digest.hexdigest()

    def with_scenarios(self, first: int, stop: int) -> "Instance":
        """The same stations and cars, with the scenarios `first` to `stop - 1` only."""
        kept = self.customers.take((self.customers.scenario >= first) & (self.customers.scenario < stop))
        source = {**self.source, "days": self.days[first:stop]} if self.days else self.source
        customers = replace(kept, scenario=kept.scenario - first)
        return replace(self, customers=customers, scenarios=stop - first, source=source)

    def without_times(self) -> "Instance":
        """The same customers in the same order, as the paper's model sees them: each car serves one trip."""
        customers = replace(self.customers, start=None, end=None, estimated=None)
        stations = tuple(replace(station, at_least=None) for station in self.stations)
        return replace(self, customers=customers, stations=stations, operations=None, empty_spells=None)


def has_usable_areas(instance: Instance) -> bool:
    """Whether every station has an area, and the areas are few enough to serve as zones."""
    return instance.has_areas and len({station.area for station in instance.stations}) <= limits.ZONES


def spread_vehicles(vehicles: int, demand: np.ndarray) -> np.ndarray:
    """Share cars out in proportion to each station's demand, by largest remainder; evenly if it has none."""
    demand = demand if demand.sum() > 0 else np.ones(len(demand))
    quota = vehicles * (demand / demand.sum())
    cars = np.floor(quota).astype(np.int64)
    cars[np.argsort(cars - quota, kind="stable")[: vehicles - cars.sum()]] += 1
    return cars


def check_is_instance(given: object) -> None:
    """Refuse anything else that a caller passes for one, such as its path."""
    if not isinstance(given, Instance):
        raise InputError(f"Expected an instance, but got {type(given).__name__}. zonecli.load_instance reads one.")
