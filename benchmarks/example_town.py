"""python -m benchmarks.example_town: writes instances/hillport, the invented log of the README and the tutorial.

Hillport has three districts on a slope. People drive down more often than up, so a van brings cars back on five
evenings a week. Its riders mind a fee more than zonecli assumes, which the four weeks of a trial reveal.
"""

import tempfile
from datetime import timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

import zonecli
from benchmarks.simulated import FIRST_DAY, SHIFT, Town

FOLDER = Path(__file__).parent.parent / "instances" / "hillport"
DAYS, TRIAL_SEED = 56, 1
TRIAL_START = FIRST_DAY + timedelta(DAYS)
# Each district's height, and its stations' kilometres east and north of the middle.
DISTRICTS = (
    (1, {"Summit": (-1.6, 3.4), "Beacon": (-0.4, 3.7), "Tower": (0.9, 3.3),
         "Orchard": (-2.1, 2.5), "Quarry": (-0.7, 2.6), "School": (0.5, 2.4)}),
    (0, {"Market": (0.0, 0.1), "Square": (-0.9, 0.5), "Library": (0.9, 0.6),
         "Clinic": (-1.7, -0.2), "Railway": (0.3, -0.7), "Theatre": (1.6, -0.1)}),
    (-1, {"Ferry": (0.6, -3.5), "Quay": (-0.5, -2.7), "Docks": (-1.4, -3.3),
          "Pier": (2.2, -3.4), "Marina": (0.7, -2.5), "Beach": (1.9, -2.5)}),
)  # fmt: skip
NAMES = [name for _, stations in DISTRICTS for name in stations]


class Hillport(Town):
    """A simulated town whose stations are placed by design."""

    @cached_property
    def layout(self):
        """As for any town. Commuters head for the middle district in the morning."""
        km = np.array([place for _, stations in DISTRICTS for place in stations.values()])
        height = np.array([height for height, stations in DISTRICTS for _ in stations])
        size = np.random.default_rng(self.seed).lognormal(0, 0.25, len(km))
        apart, work = np.linalg.norm(km[:, None] - km, axis=2), 1 - np.abs(height)
        flow = np.outer(size, size) * np.exp(-apart / 8 + self.drift * (height[:, None] - height))
        flows = np.array([flow * np.exp(tide * (work - work[:, None])) for tide in (0.3, -0.3, 0)])
        flows *= 1 - np.eye(len(km))
        return km, apart, flows / flows.sum(axis=(1, 2), keepdims=True)


HILLPORT = Hillport(0, stations=len(NAMES), cars=110, trips_a_day=190, staff=SHIFT, drift=0.25, response=0.2)


def write_example(folder=FOLDER, town=HILLPORT):
    """stations.csv, eight weeks in trips.csv, and the four of the tutorial's trial in trial-trips.csv."""
    with tempfile.TemporaryDirectory() as draft:
        town.write_log(draft, DAYS)  # the days of a schedule depend on nothing in the log but its weekdays
        planned = zonecli.trial(town.imported(draft), start=TRIAL_START, seed=TRIAL_SEED)
        surcharge = [0] * DAYS + [day.surcharge for day in planned.schedule]
        town.write_log(draft, len(surcharge), surcharge)
        stations, trips = (
            pl.read_csv(Path(draft, name), try_parse_dates=True) for name in ("stations.csv", "trips.csv")
        )
    start, end = (pl.col(name).dt.truncate("1m") for name in ("start", "end"))
    trips = trips.select(
        start,
        (end - start).dt.total_minutes().alias("duration_min"),
        pl.col("origin", "destination").replace(stations["id"], NAMES),
        pl.col("vehicle").str.replace("car", "C"),
    )
    Path(folder).mkdir(parents=True, exist_ok=True)
    stations.with_columns(id=pl.Series(NAMES)).write_csv(Path(folder, "stations.csv"))
    is_before = pl.col("start").dt.date() < TRIAL_START
    for name, which in {"trips.csv": is_before, "trial-trips.csv": ~is_before}.items():
        trips.filter(which).write_csv(Path(folder, name), datetime_format="%Y-%m-%d %H:%M")


if __name__ == "__main__":
    write_example()
