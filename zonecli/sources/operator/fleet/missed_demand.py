"""How many customers came while their station had no car. The log shows only how many came while it had one.

For each station and slot of the week, the rate is its trips over its minutes with a car. Few trips say little, so the
rate is drawn towards the product of a factor for the station and one for the slot. Busy days count for more. Where
customers walk, each trip is shared among the stations from which its car was the nearest, by their rates.
"""

import numpy as np

from zonecli.evaluation.days import day_of
from zonecli.evaluation.unseen import SLOT_MINUTES, SLOTS_A_DAY, slot_of
from zonecli.problem.distances import Reach
from zonecli.problem.instance import Customers, EmptySpells
from zonecli.sources.operator.fleet.stock import Stock

SLOTS = 2 * SLOTS_A_DAY
PRIOR_TRIPS = 5  # a slot's rate, or a day's, is drawn towards the usual one by so many trips' worth
ROUNDS = 8  # of sharing the trips and fitting the rates in turn
# A car that is taken at once gives a huge rate from a few minutes. So a station gets no more unseen customers than so
# many for each that it is known to have had.
MOST_UNSEEN_A_TRIP = 6


def empty_spells(trips: Customers, weight: np.ndarray, stock: Stock, reach: Reach, weekend: np.ndarray) -> EmptySpells:
    """The spells of a run of days, each with its expected customers. A trip stands for `weight` at today's fee."""
    stations, days, start = len(reach.first) - 1, len(weekend), trips.times.start
    station, since, until = _cut_at_slots(*stock.spells_without_a_car(reach, days * SLOTS_A_DAY * SLOT_MINUTES))
    a_day = np.bincount(day_of(start, days), weight, days)
    usual = np.bincount(weekend, a_day)[weekend.astype(int)] / np.bincount(weekend)[weekend.astype(int)]
    busy = (a_day + PRIOR_TRIPS) / (usual + PRIOR_TRIPS)

    empty, cell = (until - since) * busy[day_of(since, days)], station * SLOTS + slot_of(since, weekend)
    without_car = np.bincount(cell, empty, stations * SLOTS).reshape(stations, SLOTS)
    with_car = np.maximum(np.repeat(np.bincount(weekend, busy, 2), SLOTS_A_DAY) * SLOT_MINUTES - without_car, 0)

    trip, home = stock.who_could_have_come(reach, start, trips.origin)
    home_cell, rate = home * SLOTS + slot_of(start, weekend)[trip], np.ones((stations, SLOTS))
    for _ in range(ROUNDS if len(trip) > len(start) else 1):
        share = rate.ravel()[home_cell] * (weight / np.bincount(trip, rate.ravel()[home_cell], len(start)))[trip]
        counts = np.bincount(home_cell, share, stations * SLOTS).reshape(stations, SLOTS)
        rate = _rates(counts, with_car)
    unseen = (rate * without_car).sum(axis=1)
    rate *= np.minimum(1, MOST_UNSEEN_A_TRIP * counts.sum(axis=1) / np.maximum(unseen, 1e-9))[:, None]
    return EmptySpells(station.astype(np.int32), since.round(3), until.round(3), (rate.ravel()[cell] * empty).round(4))


def _rates(trips: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """`[station, slot]`: trips a minute. The factors are fitted in turn, each with one trip's worth of the mean."""
    mean = trips.sum() / max(minutes.sum(), 1)
    of_station = np.ones(len(trips))
    for _ in range(ROUNDS):
        of_slot = (trips.sum(axis=0) + 1) / (mean * of_station @ minutes + 1)
        of_station = (trips.sum(axis=1) + 1) / (mean * minutes @ of_slot + 1)
    return (trips + PRIOR_TRIPS) / (minutes + PRIOR_TRIPS / (mean * np.outer(of_station, of_slot)))


def _cut_at_slots(station: np.ndarray, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    first = (start // SLOT_MINUTES).astype(np.int64)
    pieces = np.ceil(end / SLOT_MINUTES).astype(np.int64) - first
    spell = np.repeat(np.arange(len(start)), pieces)
    opens = (first[spell] + np.arange(len(spell)) - (pieces.cumsum() - pieces)[spell]) * SLOT_MINUTES
    return station[spell], np.maximum(start[spell], opens), np.minimum(end[spell], opens + SLOT_MINUTES)
