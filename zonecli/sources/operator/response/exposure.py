"""The share of each day's customers who had a car in reach.

A surcharge leaves more cars standing, so more of those who accept it find one. Rides alone would understate its effect.
"""

import numpy as np

from zonecli.evaluation.days import SATURDAY, day_of
from zonecli.files.times.parsing import MINUTE
from zonecli.problem.distances import stations_in_reach
from zonecli.problem.instance import Customers
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.fleet.following import USUAL_NIGHT_HOUR, _walk_metres
from zonecli.sources.operator.fleet.missed_demand import empty_spells
from zonecli.sources.operator.fleet.stock import Stock
from zonecli.sources.operator.options import ImportOptions, parse_window
from zonecli.sources.operator.trips.days import EPOCH_WEEKDAY
from zonecli.sources.operator.trips.log import TripLog

LEAST_SHARE = 0.05  # below it, a day's few rides would stand for too many


def share_with_a_car(log: TripLog, chains: Chains, days: np.ndarray, options: ImportOptions) -> np.ndarray:
    """For each of the log's `days`: its hours with a car, each station and hour weighted by its usual demand."""
    window = parse_window(options.window)
    opens = days * MINUTES_A_DAY + window.opens
    turns = np.column_stack([opens, opens + window.length]).ravel()
    readings = MINUTES_A_DAY * (np.arange(1, len(turns) + 1) // 2)

    def clock(local: np.ndarray) -> np.ndarray:
        """Each day's window is stretched to a whole day, and the clock stands still between them."""
        return np.interp(local / MINUTE, turns, readings).round(3)

    stays = chains.stays(60 * USUAL_NIGHT_HOUR)
    changes = clock(np.concatenate([stays["since"], stays["until"]]))
    stock = Stock.of(changes, np.tile(stays["station"], 2), np.repeat([1, -1], len(stays)))
    start = np.maximum.accumulate(clock(log.column("local")))
    day, none = day_of(start, len(days)), np.zeros(len(start))
    trips = Customers(log.column("leaves"), log.column("arrives"), none, none, none, none.astype(int), start, start)
    weekend = (days + EPOCH_WEEKDAY) % 7 >= SATURDAY

    def usual(daily: np.ndarray) -> np.ndarray:
        return np.where(weekend, *(daily[kind].sum() / max(kind.sum(), 1) for kind in (weekend, ~weekend)))

    # Weighted so, every day is a usual one, and those whom it misses say only when and where cars were lacking.
    rides = np.bincount(day, minlength=len(days))
    reach = stations_in_reach(log.known.lat, log.known.lon, _walk_metres(log, options))
    spells = empty_spells(trips, usual(rides)[day] / rides[day], stock, reach, weekend)
    missed = np.bincount(day_of(spells.start, len(days)), spells.expected, len(days))
    return np.maximum(1 - missed / np.maximum(usual(rides + missed), 1e-9), LEAST_SHARE)
