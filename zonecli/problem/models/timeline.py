"""The whole day as a network in time, and the compiled replay on it.

A parked car matters only when someone asks for it. So each request is a node, with two arcs out. Cars that are not
taken wait for the station's *next request*. A car that is taken is ready for the *request after its trip*: the first
at the destination that starts at or after the trip's end. Both arcs lead to later requests, so one pass in order of
start replays a plan, with no queue of events. Equations (2) to (4) of docs/explanations/whole-day.md say the same.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zonecli.compiling import compiled
from zonecli.errors import Faults
from zonecli.problem.instance import Customers, Instance, Station, time_faults
from zonecli.problem.models.caching import once_per_instance
from zonecli.problem.periods import minute_of_day, period_of_each_minute


class Replays(NamedTuple):
    """What happened under each of several fee tables, for the same zones."""

    profit: np.ndarray  # [plan, scenario]
    rides: np.ndarray  # [plan, scenario]
    served_by_level: np.ndarray  # [plan, place of the fee on the menu]
    cars_found: np.ndarray  # [request], under the last plan: the cars at its origin as it arrived
    served: np.ndarray  # [request], under the last plan


class PackedPlans(NamedTuple):
    """A trip's level is `levels[plan, table_start[minute] + row_start[origin] + zone[destination]]`."""

    table_start: np.ndarray
    row_start: np.ndarray
    zone: np.ndarray
    levels: np.ndarray
    menu: np.ndarray


@dataclass(frozen=True, eq=False)
class Timeline:
    """The customers who might rent, scenario by scenario, in order of start. Each array has an entry a request.

    An arc that leads to no request leads to the extra node `len(timeline)`. Indices are unsigned, which spares
    compiled code a check for negative ones.
    """

    customer: np.ndarray  # its place in the instance's customers
    origin: np.ndarray
    destination: np.ndarray
    minute: np.ndarray  # of the day, at its start
    max_fee: np.ndarray
    margin: np.ndarray  # the fare less the cost
    next_request: np.ndarray
    request_after_trip: np.ndarray
    starting_cars: np.ndarray  # a station's fleet at its first request of each scenario; has the extra node too
    scenario_start: np.ndarray  # scenario s is the requests from scenario_start[s] up to scenario_start[s + 1]

    def __len__(self) -> int:
        return len(self.customer)

    def empty_replays(self, plans: int, levels: int) -> Replays:
        """The arrays for a replay to fill."""
        return Replays(
            profit=np.empty((plans, len(self.scenario_start) - 1)),
            rides=np.empty((plans, len(self.scenario_start) - 1), np.int64),
            served_by_level=np.zeros((plans, levels), np.int64),
            cars_found=np.empty(len(self) + 1, np.int32),
            served=np.empty(len(self), np.bool_),
        )

    def replay(self, zone: np.ndarray, levels: np.ndarray, menu: np.ndarray, periods: Sequence[str]) -> Replays:
        """Replay plans that share their zones. `levels[plan, period, from, to]` are places on the `menu`."""
        replays = self.empty_replays(len(levels), len(menu))
        _serve(
            self.origin, self.destination, self.minute, self.max_fee, self.margin,
            self.next_request, self.request_after_trip, self.starting_cars, self.scenario_start,
            *packed_plans(zone, levels, menu, periods), *replays,
        )  # fmt: skip
        return replays


def packed_plans(zone: np.ndarray, levels: np.ndarray, menu: np.ndarray, periods: Sequence[str]) -> PackedPlans:
    """From `levels[plan, period, from, to]` to what a compiled replay reads."""
    zones, rows = levels.shape[-1], np.array(levels.reshape(len(levels), -1), np.uint32, order="C")
    row_start = (zone * np.int64(zones)).astype(np.uint32)
    table_start = _table_starts(tuple(periods), zones)
    return PackedPlans(table_start, row_start, zone.astype(np.uint32), rows, np.array(menu, float))


@functools.cache
def warm_up() -> Instance:
    """Compile the replay or load it from the cache, so that no clock counts that. Returns the instance used."""
    here, money = np.zeros(2, np.int32), np.ones(2)
    customers = Customers(here, here + 1, money, money, money, here, start=money, end=money + 1)
    instance = Instance("warm-up", (0.0, 1.0), (Station("a", 0, 0, 1), Station("b", 0, 1, 0)), customers)
    timeline_of(instance).replay(here, np.zeros((1, 1, 1, 1), int), np.zeros(1), ())
    return instance


@once_per_instance
def timeline_of(instance: Instance) -> Timeline:
    """The timeline of an instance with times."""
    customers = instance.customers
    _refuse_unusable(instance)
    might_rent = np.flatnonzero(~np.isnan(customers.max_fee))
    customer = might_rent[np.argsort(customers.scenario[might_rent], kind="stable")]
    count = len(customer)
    start, end = (times[customer] for times in customers.times)
    scenario_start = np.searchsorted(customers.scenario[customer], np.arange(instance.scenarios + 1))
    first_after_end = np.empty(count, np.int64)
    for first, stop in zip(scenario_start[:-1].tolist(), scenario_start[1:].tolist(), strict=True):
        first_after_end[first:stop] = first + np.searchsorted(start[first:stop], end[first:stop])
    timeline = Timeline(
        customer=customer,
        origin=customers.origin[customer].astype(np.uint32),
        destination=customers.destination[customer].astype(np.uint32),
        minute=minute_of_day(start),
        max_fee=customers.max_fee[customer].astype(float),
        margin=(customers.fare[customer] - customers.cost[customer]).astype(float),
        next_request=np.empty(count, np.uint32),
        request_after_trip=np.full(count, count, np.uint32),
        starting_cars=np.zeros(count + 1, np.int32),
        scenario_start=scenario_start.astype(np.uint32),
    )
    _draw_arcs(
        timeline.origin, timeline.destination, first_after_end, scenario_start, instance.vehicles,
        np.full(len(instance.stations), count), np.full(count, -1), np.empty(count, np.int64),
        timeline.next_request, timeline.request_after_trip, timeline.starting_cars,
    )  # fmt: skip
    return timeline


def _refuse_unusable(instance: Instance) -> None:
    """A file has been checked by now, but an instance put together in Python has not, and the loops check nothing."""
    customers, faults = instance.customers, Faults(instance.label)
    stations = len(instance.stations)
    for name, limit in (("origin", stations), ("destination", stations), ("scenario", instance.scenarios)):
        column = getattr(customers, name)
        for index in np.flatnonzero((column < 0) | (column >= limit))[:1]:
            faults.add(f"customers[{index}]", f"its {name} should be from 0 to {limit - 1}, but it is {column[index]}.")
    for index, fault in time_faults(customers):
        faults.add(f"customers[{index}]", fault)
    faults.raise_any()


@functools.lru_cache(maxsize=16)
def _table_starts(periods: tuple[str, ...], zones: int) -> np.ndarray:
    """For each minute of the day, where its period's table starts among a plan's fees laid out in one row."""
    return (period_of_each_minute(periods) * zones * zones).astype(np.uint32)


@compiled
def _draw_arcs(
    origin: np.ndarray, destination: np.ndarray, first_after_end: np.ndarray, scenario_start: np.ndarray,
    vehicles: np.ndarray, upcoming: np.ndarray, latest_ending: np.ndarray, also_ending: np.ndarray,
    next_request: np.ndarray, request_after_trip: np.ndarray, starting_cars: np.ndarray,
) -> None:  # fmt: skip
    """Fill the last three arrays. Going back in time, `upcoming` holds each station's next request.

    The trips that end just before request r form a list: `latest_ending[r]`, then `also_ending` of that, until -1.
    """
    no_request = len(origin)
    for scenario in range(len(scenario_start) - 1):
        first, stop = scenario_start[scenario], scenario_start[scenario + 1]
        for trip in range(first, stop):
            if first_after_end[trip] < stop:
                also_ending[trip] = latest_ending[first_after_end[trip]]
                latest_ending[first_after_end[trip]] = trip
        for request in range(stop - 1, first - 1, -1):
            next_request[request] = upcoming[origin[request]]
            upcoming[origin[request]] = request
            trip = latest_ending[request]
            while trip >= 0:
                request_after_trip[trip] = upcoming[destination[trip]]
                trip = also_ending[trip]
        for request in range(first, stop):
            if upcoming[origin[request]] == request:
                starting_cars[request] = vehicles[origin[request]]
                upcoming[origin[request]] = no_request


@compiled
def _serve(
    origin: np.ndarray, destination: np.ndarray, minute: np.ndarray, max_fee: np.ndarray, margin: np.ndarray,
    next_request: np.ndarray, request_after_trip: np.ndarray, starting_cars: np.ndarray, scenario_start: np.ndarray,
    table_start: np.ndarray, row_start: np.ndarray, zone: np.ndarray, levels: np.ndarray, menu: np.ndarray,
    profit: np.ndarray, rides: np.ndarray, served_by_level: np.ndarray, cars: np.ndarray, served: np.ndarray,
) -> None:  # fmt: skip
    """Fill the last five arrays. Whether a customer rents is hard to predict, so the loop has no branch on it."""
    for plan in range(len(levels)):
        for node in range(len(cars)):
            cars[node] = starting_cars[node]
        for scenario in range(len(scenario_start) - 1):
            earned, rented = 0.0, 0
            for request in range(scenario_start[scenario], scenario_start[scenario + 1]):
                cell = table_start[minute[request]] + row_start[origin[request]] + zone[destination[request]]
                level = levels[plan, cell]
                fee, found = menu[level], cars[request]
                rents = (fee <= max_fee[request]) & (found > 0)
                cars[next_request[request]] += found - rents
                cars[request_after_trip[request]] += rents
                served[request] = rents
                served_by_level[plan, level] += rents
                earned += rents * (margin[request] + fee)
                rented += rents
            profit[plan, scenario], rides[plan, scenario] = earned, rented
