"""When trips happen, and which way they go: commuter tides, and a drift that leaves cars on one side of the city."""

from collections.abc import Callable, Sequence

import numpy as np

from zonecli.problem.distances import great_circle
from zonecli.problem.instance import Station, Times
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.sources.generated.mode_choice import Trips

# Latitude and longitude. Commuters head for the centre in the morning; a drift carries cars towards the airport.
CENTRE, AIRPORT = np.array([55.678, 12.572]), np.array([55.629, 12.649])
COMMUTER_SHARE = 0.5
# The mean and deviation of the hour at which trips start. These are a judgement, and fitted to no log.
MORNING_PEAK, EVENING_PEAK, ERRANDS = (8.0, 1.0), (16.5, 1.5), (14.5, 4.5)
TICKS_A_MINUTE = 10
LEAST_CHANCE = 0.001


def drifting_trips(
    draw: Callable[[int], Trips], count: int, stations: Sequence[Station], drift: float, random: np.random.Generator
) -> Trips:
    """`count` of the trips that `draw` gives, thinned so that (1 + drift) / 2 of them head towards the airport."""
    km = _km_to(AIRPORT, stations)
    batches, missing = [draw(0)], count
    while missing:
        trips = draw(missing)
        heading = np.sign(km[trips.origin] - km[trips.destination])
        # Every trip keeps a small chance, so that a list of journeys that all go the other way cannot stall this.
        kept = random.random(missing) < np.maximum((1 + drift * heading) / (1 + drift), LEAST_CHANCE)
        batches.append(Trips(*(column[kept] for column in trips)))
        missing -= int(kept.sum())
    return Trips(*map(np.concatenate, zip(*batches, strict=True)))


def draw_times(trips: Trips, stations: Sequence[Station], days: int, random: np.random.Generator) -> Times:
    """Commuters go towards the centre in the morning and away in the evening. Every day is a working day."""
    count, km = len(trips.origin), _km_to(CENTRE, stations)
    inbound = km[trips.destination] < km[trips.origin]
    commutes = random.random(count) < COMMUTER_SHARE
    mean, deviation = np.where(commutes[:, None], np.where(inbound[:, None], MORNING_PEAK, EVENING_PEAK), ERRANDS).T
    tick = np.floor(random.normal(mean, deviation) * 60 * TICKS_A_MINUTE) % (MINUTES_A_DAY * TICKS_A_MINUTE)
    tick += random.integers(days, size=count) * MINUTES_A_DAY * TICKS_A_MINUTE
    duration = np.maximum(np.round(trips.drive_minutes * TICKS_A_MINUTE), 1)
    return Times(tick / TICKS_A_MINUTE, (tick + duration) / TICKS_A_MINUTE)


def _km_to(spot: np.ndarray, stations: Sequence[Station]) -> np.ndarray:
    lat, lon = np.array([(station.lat, station.lon) for station in stations]).T
    return great_circle(lat, lon, *spot)
