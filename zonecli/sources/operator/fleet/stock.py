"""From the comings and goings of cars to when each station had none in reach, and who could have taken each car."""

from typing import NamedTuple

import numpy as np
import polars as pl

from zonecli.compiling import compiled
from zonecli.problem.distances import Reach, stations_in_reach


class Stock(NamedTuple):
    """The changes to the parked cars, from none, in order of time. Cars arrive before others leave."""

    minute: np.ndarray
    station: np.ndarray
    change: np.ndarray

    @classmethod
    def of(cls, minute: np.ndarray, station: np.ndarray, change: np.ndarray) -> "Stock":
        """From changes in any order."""
        arrivals_first = np.argsort(change < 0, kind="stable")
        # polars keeps equal minutes in order too, and sorts millions several times as fast as numpy.
        changes = pl.DataFrame({"minute": minute[arrivals_first], "place": arrivals_first})
        order = changes.sort("minute", maintain_order=True)["place"].to_numpy()
        return cls(minute[order].astype(float), station[order].astype(np.int64), change[order].astype(np.int64))

    def at(self, minutes: np.ndarray, stations: int) -> np.ndarray:
        """`[moment, station]`: the cars once those minutes, which ascend, have passed."""
        cell = np.searchsorted(minutes, self.minute) * stations + self.station
        return np.bincount(cell, self.change, (len(minutes) + 1) * stations).reshape(-1, stations)[:-1].cumsum(axis=0)

    def spells_without_a_car(self, reach: Reach, minutes: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The station, start and end of each stretch of the first so many minutes with no car in reach."""
        found = np.empty((3, _find_spells(*self, *reach, float(minutes), np.empty((3, 0)))))
        _find_spells(*self, *reach, float(minutes), found)
        return found[0].astype(np.int64), found[1], found[2]

    def who_could_have_come(self, reach: Reach, start: np.ndarray, origin: np.ndarray) -> np.ndarray:
        """Two rows, `trip` and `station`: for each trip, the stations from which its car was the nearest."""
        trips = (start.astype(float), origin.astype(np.int64))
        found = np.empty((2, _find_walkers(*self, *reach, *trips, np.empty((2, 0), np.int64))), np.int64)
        _find_walkers(*self, *reach, *trips, found)
        return found


def warm_up() -> None:
    """Load or compile the loops."""
    one = np.zeros(1)
    stock, reach = Stock.of(one, one, one + 1), stations_in_reach(one, one, 0)
    stock.spells_without_a_car(reach, 1)
    stock.who_could_have_come(reach, one, one)


# Each of these counts what it finds, and writes down as much as `found` has room for.


@compiled
def _find_spells(
    minute: np.ndarray, station: np.ndarray, change: np.ndarray, first: np.ndarray, reach: np.ndarray, end: float,
    found: np.ndarray,
) -> int:  # fmt: skip
    stations, count = len(first) - 1, 0
    cars_in_reach, empty_since = np.zeros(stations, np.int64), np.zeros(stations)
    for number in range(len(minute) + stations):
        # After the last change, a car at each station closes the spells that are still open.
        is_real = number < len(minute)
        now, place = (min(minute[number], end), station[number]) if is_real else (end, number - len(minute))
        for near in reach[first[place] : first[place + 1]]:
            if cars_in_reach[near] == 0 and now > empty_since[near]:
                if count < found.shape[1]:
                    found[0, count], found[1, count], found[2, count] = near, empty_since[near], now
                count += 1
            cars_in_reach[near] += change[number] if is_real else 1
            empty_since[near] = now
    return count


@compiled
def _find_walkers(
    minute: np.ndarray, station: np.ndarray, change: np.ndarray, first: np.ndarray, reach: np.ndarray,
    start: np.ndarray, origin: np.ndarray, found: np.ndarray,
) -> int:  # fmt: skip
    cars, done, count = np.zeros(len(first) - 1, np.int64), 0, 0
    for trip in range(len(start)):
        while done < len(minute) and (minute[done] < start[trip] or (minute[done] == start[trip] and change[done] > 0)):
            cars[station[done]] += change[done]
            done += 1
        for home in reach[first[origin[trip]] : first[origin[trip] + 1]]:
            for near in reach[first[home] : first[home + 1]]:
                if near == origin[trip]:
                    if count < found.shape[1]:
                        found[0, count], found[1, count] = trip, home
                    count += 1
                if near == origin[trip] or cars[near] > 0:
                    break
    return count
