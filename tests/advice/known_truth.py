"""Trip logs made from a known truth, and what any plan truly earns there, in closed form.

Cars are ample, so a pair of stations earns: trips a day x the share who accept the fee x (mean fare + fee).
"""

from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

import zonecli

MENU = np.array([-1.0, 0, 1, 2, 3])
PER_MINUTE, SENSITIVITY = 0.3, 0.15
REGIONS = 3
MEAN_MINUTES = (7, 15, 25)  # short trips are best charged the most, and long ones nothing


class Truth:
    """A city. Where place matters, the length of a trip goes by the region of its start, its end, or both."""

    def __init__(self, seed, place_matters, stations=20, trips_a_day=120):
        random = self.random = np.random.default_rng([seed, place_matters])
        self.lat, self.lon = random.uniform(-0.03, 0.03, (2, stations))
        popularity = random.gamma(4, size=stations)
        self.rate = np.outer(popularity, popularity) * (1 - np.eye(stations))
        self.rate *= trips_a_day / self.rate.sum()
        self.minutes = np.full((stations, stations), random.uniform(12, 18))
        if place_matters:
            centres = random.choice(stations, REGIONS, replace=False)
            region = np.hypot(self.lat[:, None] - self.lat[centres], self.lon[:, None] - self.lon[centres]).argmin(1)
            by_end = np.tile(MEAN_MINUTES, (REGIONS, 1))
            table = [by_end, by_end.T, random.permutation(by_end.ravel()).reshape(by_end.shape)][seed % 3]
            self.minutes = table[region[:, None], region].astype(float)

    def log(self, folder=".", days=45, own_limits=False, **options):
        """Write the files and import them. Days differ in how busy they are, and in how long their trips last."""
        random, stations = self.random, len(self.lat)
        busy, slow = random.gamma(16, 1 / 16, days), random.gamma(100, 1 / 100, days)
        counts = random.poisson(busy[:, None, None] * self.rate)
        day, origin, destination = (np.repeat(index.ravel(), counts.ravel()) for index in np.indices(counts.shape))
        minutes = random.gamma(3, 1 / 3, len(day)) * self.minutes[origin, destination] * slow[day]
        seconds = day * 86_400 + random.integers(6 * 3600, 20 * 3600, len(day))
        trips = pl.DataFrame(
            {"origin": origin, "destination": destination, "start": seconds, "end": seconds + 60 * minutes}
        )
        midnight = pl.lit(datetime(2026, 3, 2))
        trips = trips.with_columns(
            (midnight + pl.duration(seconds=pl.col(name).round().cast(int))).alias(name) for name in ("start", "end")
        )
        if own_limits:
            trips = trips.with_columns(max_fee=random.exponential(-1 / np.log(1 - SENSITIVITY), len(day)))
        trips.write_csv(Path(folder, "trips.csv"))
        cars = int(counts.sum(axis=2).max())
        places = {"id": np.arange(stations), "lat": self.lat + 1, "lon": self.lon + 11, "vehicles": cars}
        pl.DataFrame(places).write_csv(Path(folder, "stations.csv"))
        files = Path(folder, "stations.csv"), Path(folder, "trips.csv")
        return zonecli.import_trips(*files, per_minute=PER_MINUTE, cost_per_km=0, **options)

    def profit(self, plan):
        """A day's true profit under a stored plan."""
        zone = np.empty(len(self.lat), int)
        for number, members in enumerate(plan.zones):
            zone[list(map(int, members.stations))] = number
        return float(self._by_pair(np.array(plan.fees)[zone[:, None], zone]).sum())

    @property
    def best_flat_profit(self):
        return max(float(self._by_pair(fee).sum()) for fee in MENU)

    @property
    def best_profit(self):
        """Every pair of stations at its own best fee, which the true regions reach."""
        return float(np.max([self._by_pair(fee) for fee in MENU], axis=0).sum())

    def _by_pair(self, fee):
        return self.rate * (1 - SENSITIVITY) ** np.maximum(fee, 0) * (PER_MINUTE * self.minutes + fee)
