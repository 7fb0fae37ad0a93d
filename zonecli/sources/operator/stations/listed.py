"""An operator's stations, and the cars at each where the files say."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted, warn
from zonecli.files.station_ids import StationIds, split_id_and_name
from zonecli.files.tables.columns import assign_columns, no_column_for, spare_columns
from zonecli.files.tables.table import Table
from zonecli.problem.instance import Station
from zonecli.sources.operator.coordinates import LATITUDE, LONGITUDE, coordinate_roles, holds_pairs, parse_coordinates
from zonecli.sources.operator.glossary import meanings_of
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, Reason, by_role
from zonecli.sources.operator.roles import LAT, LON, STATION_ROLES, STATUS_ROLES, VEHICLES
from zonecli.sources.operator.stations.counts import UNKNOWN, rentable_cars
from zonecli.sources.operator.stations.gbfs import STANDARD_FIELDS, read_feed_or_table

MOST_LOOKALIKES_NAMED = 3


@dataclass(frozen=True, eq=False)
class StationList:
    """The stations that can be used, and the ways in which other files may refer to them."""

    stations: list[Station]  # with UNKNOWN vehicles where no file says
    # By "id", "short_name" and "name". The places after the last station are those that have no coordinates.
    keys: dict[str, StationIds]
    readings: list[Reading]  # the list's and the status feed's; none where the stations are cells
    rows: list[int]  # each station's row in the list

    @property
    def known_vehicles(self) -> list[int]:
        """The counts of cars that the files give."""
        return [station.vehicles for station in self.stations if station.vehicles != UNKNOWN]

    @cached_property
    def lat(self) -> np.ndarray:
        """Each station's latitude."""
        return np.array([station.lat for station in self.stations])

    @cached_property
    def lon(self) -> np.ndarray:
        """Each station's longitude."""
        return np.array([station.lon for station in self.stations])

    def only(self, kept: np.ndarray) -> "StationList":
        """The stations at these places, numbered anew. Other files' references to the rest are then unknown."""
        places = {int(old): new for new, old in enumerate(kept)}
        return replace(
            self,
            stations=[self.stations[place] for place in places],
            keys={kind: ids.renumbered(places) for kind, ids in self.keys.items()},
            rows=[self.rows[place] for place in places] if self.rows else [],
        )


def read_stations(path: str, options: ImportOptions) -> StationList:
    """The list at `path`, with the cars from its own column or from the status feed."""
    source = read_feed_or_table(path, STATION_ROLES, options.encoding, id_named="id" in options.columns)
    table = source.table
    switched_off = dict.fromkeys(("vehicles", "installed", "renting"), "") if options.status else {}
    columns = _station_columns(table, source.choices(options.columns) | switched_off)
    rows = by_role(table, columns).filter(~pl.all_horizontal(pl.col(list(columns)).is_null()))
    if len(rows) > limits.STATIONS:
        raise InputError(f"{path}: {limits.beyond(len(rows), limits.STATIONS, 'stations')}")
    if rows["overflow"].any():
        table.text([columns["id"]])  # raises, with the line
    reading = Reading(table, columns, len(rows))
    rows = rows.with_columns(
        *(pl.col(role.name).cast(pl.String) for role in STATION_ROLES if role.name in columns),
        *(pl.lit(None, pl.String).alias(role.name) for role in STATION_ROLES if role.name not in columns),
        *parse_coordinates(reading, rows),
    ).with_columns(_without_float_ending(pl.col("id")), _without_float_ending(pl.col("area")))
    every_row = reading.drop(rows, [Reason("no id", pl.col("id").is_null())])
    rows = _without_repeats(reading, every_row, ["latitude", "longitude", "vehicles", "area"], options)
    unlocated = [
        Reason("missing coordinates", pl.col("blank"), "id"),
        Reason("unreadable coordinates", LATITUDE.is_null() | LONGITUDE.is_null(), "id"),
    ]
    located = reading.drop(rows, unlocated)
    if located.is_empty():
        raise InputError(f"{path}: none of its {reading.rows} rows is a station with an id and coordinates.")
    keys = _keys(path, pl.concat([located, rows.join(located, on="row", how="anti")]), every_row)
    if options.status:
        status, cars = _read_status(options.status, keys["id"], len(located), options)
        readings = [reading, status]
    else:
        readings, cars = [reading], rentable_cars(source, reading, located, options)
    stations = [
        Station(row["id"], row["latitude"], row["longitude"], count, row["name"], row["area"])
        for row, count in zip(located.iter_rows(named=True), cars, strict=True)
    ]
    return StationList(stations, keys, readings, located["row"].to_list())


def _station_columns(table: Table, chosen: dict[str, str]) -> dict[str, str]:
    if chosen.get("lat") and chosen["lat"] == chosen.get("lon"):
        chosen = chosen | {"lat_lon": chosen["lat"], "lat": "", "lon": ""}
    try:
        return _columns_by(table, chosen, {})
    except InputError:
        return _columns_by(table, chosen, meanings_of(table.names, STATION_ROLES))


def _columns_by(table: Table, chosen: dict[str, str], meanings: dict[str, str]) -> dict[str, str]:
    faults = Faults(table.label)
    columns = assign_columns(table, STATION_ROLES, chosen, can_choose=True, meanings=meanings, gathered=faults)
    if not coordinate_roles(columns):
        if pairs := [name for name in spare_columns(table, columns.values()) if holds_pairs(table, name)]:
            columns["lat_lon"] = pairs[0]
        elif set(STANDARD_FIELDS["vehicles"]) & set(table.names):
            raise InputError(
                f"{table.path}: this is a station_status feed. Give it as --status, and station_information as "
                "--stations."
            )
        else:
            for role in (LAT, LON):
                if role.name not in columns:
                    faults.add("", no_column_for(role, table, columns.values()))
    faults.raise_any()
    return columns


def _without_float_ending(column: pl.Expr) -> pl.Expr:
    """A spreadsheet turns a column of whole numbers into 1.0, 2.0 and so on."""
    return pl.when(column.str.contains(r"^\d+[.,]0$").all()).then(column.str.head(-2)).otherwise(column)


def _without_repeats(reading: Reading, rows: pl.DataFrame, facts: list[str], options: ImportOptions) -> pl.DataFrame:
    """One row for each id. Rows that differ in their `facts` need --repeated-ids; another name alone does not."""

    def not_kept(key: pl.Expr) -> pl.Expr:
        return ~(key.is_last_distinct() if options.repeated_ids == "last" else key.is_first_distinct())

    copy = not_kept(pl.struct("id", *facts, "^name$"))
    renamed = not_kept(pl.struct("id", *facts))
    rows = reading.drop(rows, [Reason("a copy of another row", copy, "id"), Reason("another name", renamed, "id")])
    repeated = rows.filter(pl.col("id").is_duplicated())
    if len(repeated) and options.repeated_ids is None:
        station = repeated["id"][0]
        first, second = repeated.filter(pl.col("id") == station)["row"][:2]
        raise InputError(
            f"{reading.where(second)}: the id {quoted(station)} is repeated (see {reading.table.place(first)}). "
            "Keep one with --repeated-ids first or last."
        )
    return reading.drop(rows, [Reason("a repeated id", not_kept(pl.col("id")), "id")])


def _keys(path: str, rows: pl.DataFrame, every_row: pl.DataFrame) -> dict[str, StationIds]:
    """A station also answers to its old names, and to either part of a cell such as "12 Harbour"."""
    ids = rows["id"].to_list()
    place_of = {station: place for place, station in enumerate(ids)}
    aliases: dict[str, list[tuple[str, int]]] = {"id": [], "short_name": [], "name": []}
    for station, short_name, name, old in every_row.select("id", "short_name", "name", "old_name").iter_rows():
        aliases["short_name"].append((short_name, place_of[station]))
        aliases["name"] += [(alias, place_of[station]) for alias in (name, *re.split(r"\s*[;|]\s*", old or ""))]
    for kind in ("id", "name"):
        parts = [split_id_and_name(cell or "") for cell in rows[kind]]
        if all(parts):
            for place, (number, name) in enumerate(filter(None, parts)):
                aliases["name"].append((name, place))
                aliases["id" if kind == "id" else "short_name"].append((number, place))
    keys = {kind: StationIds(rows[kind].to_list(), aliases[kind]) for kind in aliases}
    for places in keys["id"].lookalikes()[:MOST_LOOKALIKES_NAMED]:
        first, second = (quoted(ids[place]) for place in places[:2])
        warn(f"{path}: {first} and {second} stay two stations. Other files must spell them exactly so.")
    return keys


def _read_status(path: str, ids: StationIds, stations: int, options: ImportOptions) -> tuple[Reading, list[int]]:
    source = read_feed_or_table(path, STATUS_ROLES, options.encoding, id_named="id" in options.columns)
    table = source.table
    # --column id=NAME may be meant for the list of stations alone.
    named = {role: name for role, name in options.columns.items() if role != "id" or name in table.names}
    columns = assign_columns(table, STATUS_ROLES, source.choices(named), can_choose=True)
    if "vehicles" not in columns and not options.vehicle_types:
        raise InputError(f"{table.label}: {no_column_for(VEHICLES, table, columns.values())}")
    rows = by_role(table, columns)
    rows = rows.with_columns(place=pl.Series([ids.find(str(station)) for station in rows["id"]], dtype=pl.Int64))
    reading, place = Reading(table, columns, len(rows)), pl.col("place")
    rows = reading.drop(rows, [Reason("unknown station", place.is_null() | (place >= stations), "id")])
    rows = _without_repeats(reading, rows, [role for role in columns if role != "id"], options)
    cars = dict(zip(rows["place"], rentable_cars(source, reading, rows, options), strict=True))
    return reading, [cars.get(station, UNKNOWN) for station in range(stations)]
