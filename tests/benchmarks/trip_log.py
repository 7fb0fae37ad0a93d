"""Importing two million trips, against polars reading them: `python -m tests.benchmarks.trip_log [KIND ...]`."""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

import zonecli
from tests.benchmarks.measuring import ZONECLI, process

ROWS, STATIONS, VEHICLES, REPEATS = 2_000_000, 500, 3000, 3
ISO = "%Y-%m-%d %H:%M:%S"
IDS = ("started_at", "ended_at", "start_station_id", "end_station_id")


class Kind(NamedTuple):
    columns: tuple[str, ...] = IDS
    times: str = ISO
    flags: tuple[str, ...] = ("--stations", "stations.csv", "--vehicles", str(VEHICLES))


KINDS = {
    "iso": Kind(),
    "us": Kind(times="%m/%d/%Y %H:%M"),
    "am-pm": Kind(times="%m/%d/%Y %I:%M:%S %p"),
    "cross-checked": Kind((*IDS, "trip_id", "duration", "start_station_name", "end_station_name")),
    "reused": Kind((*IDS, "vehicle_id"), flags=("--stations", "stations.csv", "--reuse-cars")),
    "cells": Kind((*IDS[:2], "start_lat", "start_lon", "end_lat", "end_lon"), flags=("--vehicles", str(VEHICLES))),
}


def year_of_trips(stations):
    random = np.random.default_rng(0)
    start, seconds = np.sort(random.integers(0, 365 * 86_400, ROWS)) + 1_767_225_600, random.integers(120, 3600, ROWS)
    columns = {"trip_id": np.arange(ROWS), "duration": seconds, "vehicle_id": random.integers(0, VEHICLES, ROWS)}
    for name, moment in (("started_at", start), ("ended_at", start + seconds)):
        columns[name] = pl.Series(moment * 1000).cast(pl.Datetime("ms"))
    for end in ("start", "end"):
        at = stations[random.integers(0, STATIONS, ROWS)]
        columns |= {f"{end}_station_id": at["id"], f"{end}_station_name": at["name"]}
        columns |= {f"{end}_{axis}": (at[axis] + random.normal(0, 0.002, ROWS)).round(5) for axis in ("lat", "lon")}
    return pl.DataFrame(columns)


def main(names, folder):
    city = zonecli.generate(stations=STATIONS)
    stations = pl.DataFrame({"id": city.ids, "lat": city.lat, "lon": city.lon})
    stations = stations.with_columns(name=pl.format("Corner of street {}", "id"))
    stations.write_csv(folder / "stations.csv")
    trips, file = year_of_trips(stations), folder / "trips.csv"
    print("| Log | polars reads it (s) | import trips (s) | Ratio | Peak MB |\n|---|--:|--:|--:|--:|")
    for name in names:
        kind = KINDS[name]
        trips.select(kind.columns).write_csv(file, datetime_format=kind.times)
        reading = f"pl.read_csv({str(file)!r}).with_columns(pl.col('^.*_at$').str.to_datetime({kind.times!r}))"
        flags = [folder / flag if flag.endswith(".csv") else flag for flag in kind.flags]
        commands = [
            [sys.executable, "-c", f"import polars as pl; {reading}"],
            [*ZONECLI, "import", "trips", "--trips", file, *flags, "-o", folder / "log.json"],
        ]
        rounds = [[process(*command) for command in commands] for _ in range(REPEATS)]
        theirs, ours = (sorted(runs)[REPEATS // 2] for runs in zip(*rounds, strict=True))
        ratio = ours.seconds / theirs.seconds
        print(
            f"| {name} | {theirs.seconds:.2f} | {ours.seconds:.2f} | {ratio:.1f} | {ours.megabytes:.0f} |", flush=True
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1:] or KINDS, Path(temporary))
