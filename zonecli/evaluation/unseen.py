"""Draws the customers whom a log lacks: those who found no car, and those whom a lower fee would have brought.

Each is a copy of a customer who did come. The import makes one such draw, and `advise` makes many.
"""

import math
from dataclasses import replace

import numpy as np

from zonecli.evaluation.days import day_of, is_weekend
from zonecli.problem.distances import stations_in_reach
from zonecli.problem.doubts import rate_of
from zonecli.problem.instance import LOWER_FEE, NO_CAR, Customers, Instance, joined
from zonecli.problem.periods import MINUTES_A_DAY

SLOT_MINUTES = 180  # demand is taken to be steady for so long
SLOTS_A_DAY = MINUTES_A_DAY // SLOT_MINUTES
MOST_COPIES = 8  # of one customer: no discount is believed to bring more
JITTER_MINUTES = 30
GOLDEN_STEP = (math.sqrt(5) - 1) / 2  # its multiples, modulo 1, spread evenly over any run of them


def slot_of(minutes: np.ndarray, weekend: np.ndarray) -> np.ndarray:
    """The kind of time: each three hours of a working day, and then those of a `weekend` day."""
    hours = (minutes % MINUTES_A_DAY // SLOT_MINUTES).astype(np.int64)
    return hours + SLOTS_A_DAY * weekend[day_of(minutes, len(weekend))]


def found_no_car(log: Instance, trips: Customers, draws: int, random: np.random.Generator) -> Customers:
    """For each draw, which is their `scenario`, those who came during the log's empty spells.

    Each is like one of the `trips` from that station at a like time. A station with no trips borrows the nearest's.
    """
    spells, weekend = log.empty_spells, is_weekend(log)
    assert spells is not None
    first, reach = stations_in_reach(log.lat, log.lon, log.operations.walk_metres if log.operations else 0)
    has_trips = np.bincount(trips.origin, minlength=len(log.stations)) > 0
    lender = np.array([near[has_trips[near].argmax()] for near in np.split(reach, first[1:-1])], np.int64)
    counts = random.poisson(spells.expected * has_trips[lender[spells.station]], (draws, len(spells.station)))
    draw, spell = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), max(1, len(spells.station)))
    station, start = spells.station[spell], random.uniform(spells.start[spell], spells.end[spell]).round(3)

    # The trips are sorted by station, hours and kind of day. So a wider likeness is a wider range of them.
    def key(stations: np.ndarray, minutes: np.ndarray) -> np.ndarray:
        kind, hours = np.divmod(slot_of(minutes, weekend), SLOTS_A_DAY)
        return (stations.astype(np.int64) * SLOTS_A_DAY + hours) * 2 + kind

    own_keys, wanted = key(trips.origin, trips.times.start), key(lender[station], start)
    order = np.argsort(own_keys, kind="stable")
    low, high = np.zeros((2, len(wanted)), np.int64)
    for width in (1, 2, 2 * SLOTS_A_DAY):
        ends = np.searchsorted(own_keys[order], wanted // width * width + np.array([[0], [width]]))
        low, high = np.where(high > low, (low, high), ends)
    like = trips.take(order[random.integers(low, high)])
    return replace(
        _starting_at(like, start),
        origin=station.astype(like.origin.dtype),
        scenario=draw.astype(like.scenario.dtype),
        estimated=np.full(len(like), NO_CAR, np.int8),
    )


def put_off_by_the_fee(
    customers: Customers,
    accepted: np.ndarray,
    lowest_fee: float,
    sensitivity: float,
    seed: int,
    weekend: np.ndarray | None = None,
) -> Customers:
    """Those who would have come at some fee from `lowest_fee` up, but not at the fee that these customers `accepted`.

    The response is the same for each unit of fee, so a fee lower by x brings `(1 - sensitivity) ** -x` times as many.
    With the same seed, a stronger response only adds copies. In a run of days that follow on, `weekend` marks its
    days, and each copy goes to a like day with the same fee, so that it does not queue behind its own twin.
    """
    rate = rate_of(sensitivity)
    copies_each = np.expm1(np.clip(rate * (accepted - lowest_fee), 0, math.log1p(MOST_COPIES)))
    parts = [customers.take(np.arange(0))]
    for layer in range(math.ceil(copies_each.max(initial=0))):
        random = np.random.default_rng([seed, layer])
        place_in_line = layer + (random.random() + GOLDEN_STEP * np.arange(len(customers))) % 1
        comes = np.flatnonzero(place_in_line < copies_each)
        copies = replace(customers.take(comes), max_fee=accepted[comes] - np.log1p(place_in_line[comes]) / rate)
        if weekend is not None:
            day = day_of(customers.times.start, len(weekend))
            alike = np.unique(accepted, return_inverse=True)[1] * 2 + weekend[day]
            order, sizes = np.argsort(alike, kind="stable"), np.bincount(alike)
            pick, jitter = random.random((2, len(customers)))[:, comes]
            other = order[(sizes.cumsum() - sizes)[alike[comes]] + (pick * sizes[alike[comes]]).astype(np.int64)]
            clock = (copies.times.start + JITTER_MINUTES * (2 * jitter - 1)).round(3) % MINUTES_A_DAY
            copies = _starting_at(copies, day[other] * MINUTES_A_DAY + clock)
        parts.append(copies)
    copies = joined(parts)
    return copies if copies.estimated is None else replace(copies, estimated=np.full(len(copies), LOWER_FEE, np.int8))


def in_order_of_start(customers: Customers) -> Customers:
    """Scenario by scenario. Among equals, they keep their order."""
    return customers.take(np.lexsort((customers.times.start, customers.scenario)))


def _starting_at(trips: Customers, start: np.ndarray) -> Customers:
    start = start.round(3)
    return replace(trips, start=start, end=(start + np.maximum(trips.times.end - trips.times.start, 0.001)).round(3))
