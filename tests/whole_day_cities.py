"""Invented cities that owe nothing to `zonecli.generate`, for the tests and benchmarks of the whole day."""

import numpy as np

from zonecli.problem.instance import Customers, Instance, Station

TODAYS_FEE, LOST_A_EURO, FEES = 1, 0.2, (-1.0, 0.0, 1.0, 2.0, 3.0)


def invented_city(seed, drift, weeks, stations=60, cars=150, trips_a_day=1200, demand_seed=0):
    """Stations in a square of 10 km, with homes on one side and work on the other, and a week a scenario.

    `trips_a_day` want a car at today's fee, and a fifth fewer for each euro more. A station is `exp(drift * x)` times
    as likely a destination as an origin, with x from -1 to 1 along some direction.
    """
    city, random = np.random.default_rng([0, seed]), np.random.default_rng([1, seed, demand_seed])
    km, size = city.uniform(-5, 5, (stations, 2)), city.lognormal(0, 0.5, stations)
    downhill, to_work = (km @ [np.cos(angle), np.sin(angle)] / 5 for angle in city.uniform(0, 2 * np.pi, 2))
    apart = np.linalg.norm(km[:, None] - km, axis=2)
    flow = np.outer(size, size) * np.exp(-apart / 4 + drift * (downhill - downhill[:, None]) / 2)
    a_week = round(7 * trips_a_day / (1 - LOST_A_EURO) ** (TODAYS_FEE - FEES[0]))
    count = a_week * weeks
    origin, destination = np.divmod(random.choice(flow.size, count, p=flow.ravel() / flow.sum()), stations)
    peak = np.where(to_work[destination] > to_work[origin], 8, 17)
    hour = np.where(random.random(count) < 0.5, random.normal(peak, 1.2), random.uniform(6, 24, count)) % 24
    start = np.round(1440 * random.integers(7, size=count) + 60 * hour, 1)
    minutes = np.round(5 + 2.3 * apart[origin, destination])
    max_fee = FEES[0] + np.floor(random.exponential(-1 / np.log(1 - LOST_A_EURO), count))
    week = np.repeat(np.arange(weeks), a_week)
    cost = np.round(0.27 * apart[origin, destination], 2)
    customers = Customers(origin, destination, np.round(0.3 * minutes, 2), cost, max_fee, week, start, start + minutes)
    fleet = city.multinomial(cars, flow.sum(axis=1) / flow.sum())
    places = [Station(f"S{i}", 55.7 + y / 111, 12.5 + x / 63, int(fleet[i])) for i, (x, y) in enumerate(km.tolist())]
    return Instance(f"city-{seed}", FEES, tuple(places), customers.take(np.lexsort((start, week))), scenarios=weeks)
