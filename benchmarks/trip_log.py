"""Importing two million trips, against polars reading them."""

import sys
from typing import NamedTuple

import numpy as np
import polars as pl

import zonecli
from benchmarks.measuring import FOLDER, ZONECLI, process, sized
from zonecli.reports.text_table import TextTable

ROWS, STATIONS, VEHICLES, REPEATS = 2_000_000, 500, 3000, 3
MOVED = 0.15  # the share of the trips that follow a move by staff
ISO = "%Y-%m-%d %H:%M:%S"
IDS = ("started_at", "ended_at", "start_station_id", "end_station_id")


class Kind(NamedTuple):
    """A kind of log: its columns, how it spells its times, and the flags that import it."""

    columns: tuple[str, ...] = IDS
    times: str = ISO
    flags: tuple[str, ...] = ("--stations", "stations.csv", "--vehicles", str(VEHICLES))


KINDS = {
    "iso": Kind(),
    "us": Kind(times="%m/%d/%Y %H:%M"),
    "am-pm": Kind(times="%m/%d/%Y %I:%M:%S %p"),
    "cross-checked": Kind((*IDS, "trip_id", "duration", "start_station_name", "end_station_name")),
    "reused": Kind((*IDS, "vehicle_id"), flags=("--stations", "stations.csv", "--reuse-cars")),
    "followed": Kind((*IDS, "vehicle_id"), flags=("--stations", "stations.csv", "--follow-cars")),
    "cells": Kind((*IDS[:2], "start_lat", "start_lon", "end_lat", "end_lon"), flags=("--vehicles", str(VEHICLES))),
}


def year_of_trips(stations):
    """Random trips between these stations, with the columns of every kind of log."""
    random, rows = np.random.default_rng(0), sized(ROWS, 2000)
    start, seconds = np.sort(random.integers(0, 365 * 86_400, rows)) + 1_767_225_600, random.integers(120, 3600, rows)
    # The vehicles take turns, so none is on two trips at once. Each leaves from where it came to, unless it was moved.
    vehicles = sized(VEHICLES, 30)
    columns = {"trip_id": np.arange(rows), "duration": seconds, "vehicle_id": np.arange(rows) % vehicles}
    ends = random.integers(0, STATIONS, rows)
    starts = np.where(random.random(rows) < MOVED, random.integers(0, STATIONS, rows), np.roll(ends, vehicles))
    for name, moment in (("started_at", start), ("ended_at", start + seconds)):
        columns[name] = pl.Series(moment * 1000).cast(pl.Datetime("ms"))
    for end, at in (("start", stations[starts]), ("end", stations[ends])):
        columns |= {f"{end}_station_id": at["id"], f"{end}_station_name": at["name"]}
        columns |= {f"{end}_{axis}": (at[axis] + random.normal(0, 0.002, rows)).round(5) for axis in ("lat", "lon")}
    return pl.DataFrame(columns)


def importing():
    """Whole processes, for each kind of log."""
    folder, rows, repeats = FOLDER, [], sized(REPEATS, 1)
    town = zonecli.generate(stations=STATIONS)
    stations = pl.DataFrame({"id": town.ids, "lat": town.lat, "lon": town.lon})
    stations = stations.with_columns(name=pl.format("Corner of street {}", "id"))
    stations.write_csv(folder / "stations.csv")
    trips, file = year_of_trips(stations), folder / "trips.csv"
    for name, kind in sized(KINDS, {"reused": KINDS["reused"]}).items():
        trips.select(kind.columns).write_csv(file, datetime_format=kind.times)
        reading = f"pl.read_csv({str(file)!r}).with_columns(pl.col('^.*_at$').str.to_datetime({kind.times!r}))"
        flags = [folder / flag if flag.endswith(".csv") else flag for flag in kind.flags]
        commands = [
            [sys.executable, "-c", f"import polars as pl; {reading}"],
            [*ZONECLI, "import", "trips", "--trips", file, *flags, "-o", folder / "log.json"],
        ]
        rounds = [[process(*command) for command in commands] for _ in range(repeats)]
        theirs, ours = (sorted(runs)[repeats // 2] for runs in zip(*rounds, strict=True))
        ratio = ours.seconds / theirs.seconds
        rows.append([name, f"{theirs.seconds:.2f}", f"{ours.seconds:.2f}", f"{ratio:.1f}", f"{ours.megabytes:.0f}"])
    headers = ["Log", "polars reads it (s)", "import trips (s)", "Ratio", "Peak MB"]
    return TextTable("trip-log", "Importing two million trips", headers, rows)


BENCHMARKS = (importing,)
