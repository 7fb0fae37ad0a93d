"""The share of each day's customers who had a car in reach.

A surcharge leaves more cars standing, so more of those who accept it find one. Rides alone would understate its effect.
"""

import numpy as np

from zonecli.evaluation.days import day_of
from zonecli.problem.distances import stations_in_reach
from zonecli.problem.instance import Customers
from zonecli.problem.periods import MINUTES_A_DAY, SATURDAY
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.fleet.following import USUAL_NIGHT_HOUR, logged_stock, walking_reach
from zonecli.sources.operator.fleet.missed_demand import empty_spells
from zonecli.sources.operator.options import ImportOptions, parse_window
from zonecli.sources.operator.trips.days import open_minutes, weekday_of
from zonecli.sources.operator.trips.log import TripLog

LEAST_SHARE = 0.05  # below it, a day's few rides would stand for too many


def share_with_a_car(log: TripLog, chains: Chains, days: np.ndarray, options: ImportOptions) -> np.ndarray:
    """For each of the log's `days`: its hours with a car, each station and hour weighted by its usual demand."""
    window = parse_window(options.window)
    stock = logged_stock(chains, 60 * USUAL_NIGHT_HOUR, days, window)
    start = np.maximum.accumulate(open_minutes(log.column("local"), days, window, MINUTES_A_DAY).round(3))
    day, none = day_of(start, len(days)), np.zeros(len(start))
    trips = Customers(log.column("leaves"), log.column("arrives"), none, none, none, none.astype(int), start, start)
    weekend = weekday_of(days) >= SATURDAY

    def usual(daily: np.ndarray) -> np.ndarray:
        return np.where(weekend, *(daily[kind].sum() / max(kind.sum(), 1) for kind in (weekend, ~weekend)))

    # Weighted so, every day is a usual one, and those whom it misses say only when and where cars were lacking.
    rides = np.bincount(day, minlength=len(days))
    reach = stations_in_reach(log.known.lat, log.known.lon, walking_reach(log, options))
    spells = empty_spells(trips, usual(rides)[day] / rides[day], stock, reach, weekend)
    missed = np.bincount(day_of(spells.start, len(days)), spells.expected, len(days))
    return np.maximum(1 - missed / np.maximum(usual(rides + missed), 1e-9), LEAST_SHARE)
