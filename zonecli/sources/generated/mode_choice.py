"""The paper's section 6.1: each customer takes the mode with the lowest generalised cost."""

from typing import NamedTuple

import numpy as np

from zonecli import limits
from zonecli.sources.generated.recipe import Recipe, ValuesOfTime


class Trips(NamedTuple):
    """What each customer's journey takes by each mode."""

    origin: np.ndarray  # stations
    destination: np.ndarray
    road_km: np.ndarray
    drive_minutes: np.ndarray
    walk_minutes: np.ndarray  # to the car and from it
    taxi_minutes: np.ndarray
    transit_minutes: np.ndarray  # door to door


def draw_values_of_time(values: ValuesOfTime, count: int, random: np.random.Generator) -> np.ndarray:
    """Money an hour: rows for the shared car, other vehicles, and walking or waiting."""
    means = np.array([values.carsharing, values.other_vehicle, values.walking_and_waiting])
    return random.lognormal(means[:, None], values.deviation, (3, count))


def highest_acceptable_fee(trips: Trips, recipe: Recipe, random: np.random.Generator) -> np.ndarray:
    """The drop-off fee at which carsharing costs as much as the better of transit and taxi, down to the cent."""
    tariffs, count = recipe.tariffs, len(trips.origin)
    in_car, in_other, on_foot = draw_values_of_time(recipe.values_of_time, count, random) / 60
    transit_wait = np.minimum(random.uniform(*recipe.waiting.transit, count), trips.transit_minutes)
    transit = tariffs.transit_ticket + in_other * (trips.transit_minutes - transit_wait) + on_foot * transit_wait
    taxi_wait = random.uniform(*recipe.waiting.taxi, count)
    taxi = tariffs.taxi_pickup + (tariffs.taxi_per_minute + in_other) * trips.taxi_minutes + on_foot * taxi_wait
    carsharing = (tariffs.per_minute + in_car) * trips.drive_minutes + on_foot * trips.walk_minutes
    return (np.floor((np.minimum(transit, taxi) - carsharing) * 100) / 100).clip(-limits.AMOUNT, limits.AMOUNT)
