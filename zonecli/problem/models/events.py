"""The compiled replay for a fleet with staff or walking: one pass over every event, with the cars at each station.

A move or a walk joins stations that the two arcs of `timeline.py` keep apart, so this follows the stock itself.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zonecli.compiling import compiled
from zonecli.errors import Faults
from zonecli.problem.distances import Reach, stations_in_reach
from zonecli.problem.instance import Instance
from zonecli.problem.models import timeline as two_arcs
from zonecli.problem.models.caching import once_per_instance
from zonecli.problem.models.timeline import Replays, Timeline, packed_plans, timeline_of
from zonecli.problem.operations import Operations
from zonecli.problem.periods import MINUTES_A_DAY, start_minutes

# An event is a request's number, the complement (~) of that for the end of its trip, or this for the staff's round.
STAFF = np.iinfo(np.int32).min


class Details(NamedTuple):
    """What `Replays` lacks, under the last plan."""

    station: np.ndarray  # [request]: where it found a car, or its own if it found none
    move_event: np.ndarray  # [move]: the place of its round among the events
    move_origin: np.ndarray
    move_destination: np.ndarray
    last_cars: np.ndarray  # [scenario, station]: after the scenario's last event


@dataclass(frozen=True, eq=False)
class EventList:
    """The timeline's requests, the ends of their trips and the staff's rounds, scenario by scenario in order of time.

    Within a minute, trips end first, then staff work, and then customers ask.
    """

    timeline: Timeline
    events: np.ndarray
    event_start: np.ndarray  # scenario s has the events from event_start[s] up to event_start[s + 1]
    event_minute: np.ndarray
    reach: Reach
    vehicles: np.ndarray
    at_least: np.ndarray
    move_cost: float

    def replay(
        self, zone: np.ndarray, levels: np.ndarray, menu: np.ndarray, periods: Sequence[str]
    ) -> tuple[Replays, Details]:
        """As `Timeline.replay`. The profits are after the cost of the moves."""
        line, replays = self.timeline, self.timeline.empty_replays(len(levels), len(menu))
        # A move takes a car that some trip brought, so there are no more moves than requests.
        station, move_event, move_origin, move_destination = np.empty((4, len(line)), np.uint32)
        last_cars = np.empty((len(self.event_start) - 1, len(self.vehicles)), np.int32)
        moved = _follow(
            self.events, self.event_start, line.origin, line.destination, line.minute, line.max_fee, line.margin,
            *self.reach, self.vehicles, self.at_least, self.move_cost, *packed_plans(zone, levels, menu, periods),
            *replays, station, move_event, move_origin, move_destination, last_cars,
        )  # fmt: skip
        return replays, Details(station, move_event[:moved], move_origin[:moved], move_destination[:moved], last_cars)


@functools.cache
def warm_up() -> Instance:
    """Compile the replay or load it from the cache, so that no clock counts that. Returns the instance used."""
    instance = replace(two_arcs.warm_up(), operations=Operations())
    events_of(instance).replay(np.zeros(2, int), np.zeros((1, 1, 1, 1), int), np.zeros(1), ())
    return instance


@once_per_instance
def events_of(instance: Instance) -> EventList:
    """The events of an instance with operations."""
    operations, timeline, faults = instance.operations or Operations(), timeline_of(instance), Faults(instance.label)
    for place in np.flatnonzero((instance.at_least < 0) | (instance.at_least > instance.vehicles)):
        faults.add(f"stations[{place}]", f'"at_least" should be from 0 to its {instance.vehicles[place]} vehicles.')
    faults.raise_any()
    start, end = (minutes[timeline.customer] for minutes in instance.customers.times)
    last_start = np.full(instance.scenarios, -1.0)
    np.maximum.at(last_start, instance.customers.scenario, instance.customers.times.start)
    events, minutes = [], []
    for scenario in range(instance.scenarios):
        requests = np.arange(*timeline.scenario_start[scenario : scenario + 2].tolist())
        rounds = np.arange(0)
        if operations.staff:
            rounds = np.arange(start_minutes([operations.staff.at])[0], int(last_start[scenario]) + 1, MINUTES_A_DAY)
        when = np.concatenate([end[requests], rounds, start[requests]])
        order = np.argsort(when, kind="stable")
        events.append(np.concatenate([~requests, np.full(len(rounds), STAFF), requests])[order].astype(np.int32))
        minutes.append(when[order])
    return EventList(
        timeline=timeline,
        events=np.concatenate(events),
        event_start=np.cumsum([0, *map(len, events)]).astype(np.uint32),
        event_minute=np.concatenate(minutes),
        reach=stations_in_reach(instance.lat, instance.lon, operations.walk_metres),
        vehicles=instance.vehicles.astype(np.int32),
        at_least=instance.at_least.astype(np.int32),
        move_cost=float(operations.staff.move_cost) if operations.staff else 0.0,
    )


@compiled
def _follow(
    events: np.ndarray, event_start: np.ndarray, origin: np.ndarray, destination: np.ndarray, minute: np.ndarray,
    max_fee: np.ndarray, margin: np.ndarray, reach_first: np.ndarray, reach: np.ndarray, vehicles: np.ndarray,
    at_least: np.ndarray, move_cost: float, table_start: np.ndarray, row_start: np.ndarray, zone: np.ndarray,
    levels: np.ndarray, menu: np.ndarray, profit: np.ndarray, rides: np.ndarray, served_by_level: np.ndarray,
    cars_found: np.ndarray, served: np.ndarray, station: np.ndarray, move_event: np.ndarray, move_origin: np.ndarray,
    move_destination: np.ndarray, last_cars: np.ndarray,
) -> int:  # fmt: skip
    """Fill the arrays from `profit` on. Returns the number of moves under the last plan."""
    moves = 0
    for plan in range(len(levels)):
        moves = 0
        for scenario in range(len(event_start) - 1):
            cars, earned, rented, moves_before = last_cars[scenario], 0.0, 0, moves
            for place in range(len(cars)):
                cars[place] = vehicles[place]
            for number in range(event_start[scenario], event_start[scenario + 1]):
                event = events[number]
                if event >= 0:
                    request = np.uint32(event)
                    at = origin[request]
                    if cars[at] == 0:
                        for entry in range(reach_first[at], reach_first[at + np.uint32(1)]):
                            if cars[reach[entry]] > 0:
                                at = np.uint32(reach[entry])
                                break
                    level = levels[plan, table_start[minute[request]] + row_start[at] + zone[destination[request]]]
                    rents = (menu[level] <= max_fee[request]) & (cars[at] > 0)
                    station[request], cars_found[request], served[request] = at, cars[at], rents
                    cars[at] -= rents
                    served_by_level[plan, level] += rents
                    earned += rents * (margin[request] + menu[level])
                    rented += rents
                elif event != STAFF:
                    cars[destination[np.uint32(~event)]] += served[np.uint32(~event)]
                else:
                    for short in range(len(cars)):
                        while cars[short] < at_least[short]:
                            fullest = 0
                            for other in range(1, len(cars)):
                                if cars[other] - vehicles[other] > cars[fullest] - vehicles[fullest]:
                                    fullest = other
                            if cars[fullest] <= vehicles[fullest]:
                                break
                            cars[fullest] -= 1
                            cars[short] += 1
                            move_event[moves], move_origin[moves], move_destination[moves] = number, fullest, short
                            moves += 1
            profit[plan, scenario], rides[plan, scenario] = earned - move_cost * (moves - moves_before), rented
    return moves
