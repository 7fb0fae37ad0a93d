"""Stations, cars, a menu of fees and the customers of each scenario."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from zonecli.problem.distances import great_circle, great_circle_matrix


@dataclass(frozen=True)
class Station:
    id: str
    lat: float
    lon: float
    vehicles: int
    name: str | None = None
    area: str | None = None


@dataclass(frozen=True, eq=False)
class Customers:
    """One array a column, in order of arrival within each scenario.

    `origin` and `destination` are places in the station list. `max_fee` is NaN for one who never rents.
    """

    origin: np.ndarray
    destination: np.ndarray
    fare: np.ndarray
    cost: np.ndarray
    max_fee: np.ndarray
    scenario: np.ndarray

    def __len__(self) -> int:
        return len(self.origin)

    def take(self, chosen: np.ndarray) -> "Customers":
        return Customers(*(getattr(self, column.name)[chosen] for column in fields(self)))


def count_ahead(flagged: np.ndarray, start: np.ndarray) -> np.ndarray:
    """For each customer, how many earlier ones of the same queue are flagged."""
    before: np.ndarray = np.cumsum(flagged) - flagged
    return before - np.repeat(before[start[:-1]], np.diff(start))


@dataclass(frozen=True, eq=False)
class Queues:
    """Customers who might rent, grouped by station and scenario, each group in order of arrival."""

    customers: Customers
    start: np.ndarray  # queue q is customers start[q] to start[q + 1] - 1

    @classmethod
    def of(cls, customers: Customers, scenarios: int) -> "Queues":
        queue = customers.origin.astype(np.int64) * scenarios + customers.scenario
        # Two stable passes over 16-bit halves are radix sorts, so this stays linear in the customers.
        order = np.lexsort((queue.astype(np.uint16), (queue >> 16).astype(np.uint16)))
        first = np.flatnonzero(np.diff(queue[order], prepend=-1))
        return cls(customers.take(order), np.append(first, len(order)))


@dataclass(frozen=True, eq=False)
class Instance:
    name: str
    fees: tuple[float, ...]  # ascending
    stations: tuple[Station, ...] = field(repr=False)
    customers: Customers = field(repr=False)
    distance: np.ndarray | None = field(default=None, repr=False)
    scenarios: int = 1
    currency: str = "EUR"
    source: Mapping[str, Any] = field(default_factory=dict, repr=False)
    file: str | None = None  # where it was loaded from, for messages

    @property
    def label(self) -> str:
        return self.file or self.name

    @cached_property
    def ids(self) -> list[str]:
        return [station.id for station in self.stations]

    @cached_property
    def lat(self) -> np.ndarray:
        return np.array([station.lat for station in self.stations], float)

    @cached_property
    def lon(self) -> np.ndarray:
        return np.array([station.lon for station in self.stations], float)

    @cached_property
    def vehicles(self) -> np.ndarray:
        return np.array([station.vehicles for station in self.stations], np.int64)

    @cached_property
    def distances(self) -> np.ndarray:
        """From each station (row) to each generator (column): the instance's own, or great-circle."""
        return great_circle_matrix(self.lat, self.lon) if self.distance is None else self.distance

    def distances_to(self, generators: np.ndarray) -> np.ndarray:
        """Those columns of `distances`, without the cost of the others."""
        if self.distance is not None or "distances" in vars(self):
            return self.distances[:, generators]
        return great_circle(self.lat[:, None], self.lon[:, None], self.lat[generators], self.lon[generators])

    @cached_property
    def queues(self) -> Queues:
        return Queues.of(self.customers.take(~np.isnan(self.customers.max_fee)), self.scenarios)

    @cached_property
    def requests(self) -> int:
        return int(np.count_nonzero(self.customers.max_fee >= self.fees[0]))

    @property
    def has_areas(self) -> bool:
        return all(station.area is not None for station in self.stations)

    @property
    def days(self) -> list[str] | None:
        """The date of each scenario, where the source gives them."""
        days = self.source.get("days")
        return list(map(str, days)) if isinstance(days, list) and len(days) == self.scenarios else None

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
        columns = [getattr(self.customers, column.name) for column in fields(self.customers)]
        road = np.empty(0) if self.distance is None else self.distance
        for values in (self.fees, [self.scenarios], self.lat, self.lon, self.vehicles, road, *columns):
            # Adding zero and replacing NaN give each value one pattern of bits.
            numbers = np.nan_to_num(np.asarray(values, float) + 0.0, nan=np.finfo(float).min).astype("<f8")
            digest.update(str(numbers.size).encode() + numbers.tobytes())
        return digest.hexdigest()

    def with_scenarios(self, first: int, stop: int) -> "Instance":
        """The same stations and cars, with the scenarios `first` to `stop - 1` only."""
        kept = self.customers.take((self.customers.scenario >= first) & (self.customers.scenario < stop))
        source = {**self.source, "days": self.days[first:stop]} if self.days else self.source
        customers = replace(kept, scenario=kept.scenario - first)
        return replace(self, customers=customers, scenarios=stop - first, source=source)
