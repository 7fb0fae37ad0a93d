"""Draws an instance as the paper's authors do, so that a seed here gives the instance that it gave them.

Every step starts a fresh `RandomState(seed)`, and the order of the calls within a step decides the result. The
figures below are those that reproduce their published files; some differ from the paper's text.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from zonecli.errors import InputError
from zonecli.sources.generated.recipe import Tariffs
from zonecli.sources.study.data import JOURNEYS, TRAVELLERS, Parser, Roads, minutes, read_rows
from zonecli.sources.study.options import StudyDraw

MEDIAN_EURO_AN_HOUR = {"driving": 17.43, "riding": 18.94, "waiting": 70.45}
LOG_DEVIATION = 0.4
TRANSIT_WAIT_MINUTES, TAXI_WAIT_MINUTES = (4, 12), (4, 8)
# A customer who refuses the lowest of these never rents, although the authors' menu goes one step lower.
FEES_TRIED = (-1.0, 0.0, 1.0, 2.0)


@dataclass(frozen=True, eq=False)
class StudyDemand:
    """Customers in order of arrival, and cars. A station is a place in the authors' list.

    Attributes:
        stations: Those that take part, ascending.
        max_fee: NaN for a customer who never rents.
        cars: At each station of the whole list, including those that take no part.
    """

    stations: np.ndarray
    origin: np.ndarray
    destination: np.ndarray
    max_fee: np.ndarray
    cars: np.ndarray


class Travellers:
    """Everyone who can be drawn as a customer, in file order: their stations, and their minutes by each mode."""

    def __init__(self, folder: Path, roads: Roads) -> None:
        self.folder, self.station_count = folder, len(roads.stations)
        modes = ("cs_duration", "wt_css", "public_duration", "taxi_duration")
        parsers: dict[str, Parser] = {"traveller_id": str, **dict.fromkeys(modes, minutes)}
        journeys = {traveller: taken for traveller, *taken in read_rows(folder / JOURNEYS, parsers)}
        station = roads.place.__getitem__
        rows = read_rows(
            folder / TRAVELLERS, {"traveller_id": journeys.__getitem__, "css_o": station, "css_d": station}
        )
        table = np.array([(*taken, *ends) for taken, *ends in rows]).reshape(-1, len(modes) + 2)
        self.driving, self.walking, self.transit, self.taxi = table[:, : len(modes)].T
        self.origin, self.destination = table[:, len(modes) :].T.astype(int)


def draw_demand(travellers: Travellers, draw: StudyDraw) -> StudyDemand:
    """Draw the stations, then the customers among those who travel between them, their limits, and the cars."""
    total = travellers.station_count
    count = draw.stations or total
    if count > total:
        raise InputError(f"{travellers.folder}: {count} stations were asked for, but it has only {total}.")
    stations = np.sort(np.random.RandomState(draw.seed).choice(total, count, replace=False))
    eligible = np.flatnonzero(np.isin(travellers.origin, stations) & np.isin(travellers.destination, stations))
    if draw.customers > len(eligible):
        cure = "Ask for fewer customers" + (", more stations or another seed." if count < total else ".")
        raise InputError(
            f"{travellers.folder}: {draw.customers} customers were asked for, but only {len(eligible)} travel "
            f"between the {count} stations of seed {draw.seed}. {cure}"
        )
    chosen = np.random.RandomState(draw.seed).choice(eligible, draw.customers, replace=False)
    waits_then_cars = np.random.RandomState(draw.seed)
    max_fee = _highest_fees(travellers, chosen, draw.seed, waits_then_cars)
    origin = travellers.origin[chosen]
    requests = np.bincount(origin[~np.isnan(max_fee)], minlength=total)
    if draw.cars == "uniform":
        cars = np.bincount(waits_then_cars.choice(stations, draw.vehicles), minlength=total)
    else:
        cars = _place_cars(draw.vehicles, requests, waits_then_cars)
    return StudyDemand(stations, origin, travellers.destination[chosen], max_fee, cars)


def _highest_fees(travellers: Travellers, chosen: np.ndarray, seed: int, waits: np.random.RandomState) -> np.ndarray:
    """The highest fee at which carsharing costs each customer no more than transit or a taxi, counting their time."""
    values, tariffs, count = np.random.RandomState(seed), Tariffs(), len(chosen)
    driving, riding, waiting = (
        values.lognormal(np.log(median), LOG_DEVIATION, count) / 60 for median in MEDIAN_EURO_AN_HOUR.values()
    )
    transit_wait, taxi_wait = waits.uniform(*TRANSIT_WAIT_MINUTES, count), waits.uniform(*TAXI_WAIT_MINUTES, count)
    by_car = (tariffs.per_minute + driving) * travellers.driving[chosen] + waiting * travellers.walking[chosen]
    by_transit = tariffs.transit_ticket + riding * (travellers.transit[chosen] - transit_wait) + waiting * transit_wait
    # The authors leave out the taxi's fee by the minute, which is why so few of their customers are requests.
    by_taxi = tariffs.taxi_pickup + riding * travellers.taxi[chosen] + waiting * taxi_wait
    max_fee = np.full(count, np.nan)
    for fee in FEES_TRIED:
        max_fee[by_car + fee <= np.minimum(by_transit, by_taxi)] = fee
    return max_fee


def _place_cars(vehicles: int, requests: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """Each station in turn takes its share of the cars that are still left. The rest go anywhere."""
    cars, left = np.zeros(len(requests), np.int64), vehicles
    for station, share in enumerate(requests / max(1, requests.sum())):
        if left:
            cars[station] = round(share * left)
            random.choice(left, cars[station], replace=False)  # the authors pick which cars; that moves the stream on
            left -= int(cars[station])
    return cars + np.bincount(random.choice(len(requests), left), minlength=len(requests))
