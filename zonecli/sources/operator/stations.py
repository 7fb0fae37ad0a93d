"""An operator's stations, and the cars at each where the files say."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError, quoted
from zonecli.files.columns import assign_columns
from zonecli.files.numbers import parse_numbers
from zonecli.files.text_notices import warn
from zonecli.problem.distances import great_circle
from zonecli.problem.instance import Station
from zonecli.problem.station_ids import StationIds
from zonecli.sources.operator.gbfs import read_feed_or_table
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, by_role
from zonecli.sources.operator.roles import STATION_ROLES, STATUS_ROLES

ONE_CITY_KM = 50
UNKNOWN = -1  # as GBFS feeds write it


@dataclass(frozen=True, eq=False)
class StationList:
    stations: list[Station]  # with UNKNOWN vehicles where no file says
    # The id, short name and name of those, and after them of the stations that have no coordinates.
    keys: dict[str, list[str | None]]
    readings: list[Reading]

    @property
    def known_vehicles(self) -> list[int]:
        return [station.vehicles for station in self.stations if station.vehicles != UNKNOWN]


def read_stations(options: ImportOptions) -> StationList:
    path = options.stations
    table = read_feed_or_table(path, STATION_ROLES, options.encoding)
    if {"num_bikes_available", "num_vehicles_available"} & set(table.names) and not STATION_ROLES[1].matches(
        table.names
    ):
        raise InputError(
            f"{path}: this is a station_status feed. Give it as --status, and station_information as --stations."
        )
    chosen = dict(options.columns)
    if options.status:
        chosen["vehicles"] = ""
    columns = assign_columns(table, STATION_ROLES, chosen, can_choose=True)
    rows = by_role(table, columns).filter(~pl.all_horizontal(pl.col(list(columns)).is_null()))
    if len(rows) > limits.STATIONS:
        raise InputError(f"{path}: {limits.beyond(len(rows), limits.STATIONS, 'stations')}")
    if rows["overflow"].any():
        table.text([columns["id"]])  # raises, with the line
    rows = rows.with_columns(
        *(pl.lit(None, pl.String).alias(role.name) for role in STATION_ROLES if role.name not in columns),
        latitude=parse_numbers(table, rows["lat"], "coordinate"),
        longitude=parse_numbers(table, rows["lon"], "coordinate"),
    ).with_columns(_without_float_ending(pl.col("id")), _without_float_ending(pl.col("area")))
    reading = Reading(table, columns, len(rows))
    rows = _without_repeats(reading, reading.drop(rows, [("no id", pl.col("id").is_null(), None)]), options)
    located = _with_coordinates(reading, rows)
    keys = pl.concat([located, rows.join(located, on="row", how="anti")])
    ids = StationIds(keys["id"].to_list())
    _warn_of_lookalikes(path, ids, keys["id"].to_list())

    readings, vehicles = [reading], _counts(reading, located, options)
    if options.status:
        readings.append(_read_status(options.status, ids, vehicles, options))
    fields = zip(located.select("id", "latitude", "longitude", "name", "area").iter_rows(), vehicles, strict=True)
    stations = [Station(i, lat, lon, count, name, area) for (i, lat, lon, name, area), count in fields]
    _warn_of_odd_coordinates(path, located, columns)
    return StationList(stations, {key: keys[key].to_list() for key in ("id", "short_name", "name")}, readings)


def _without_float_ending(column: pl.Expr) -> pl.Expr:
    """A spreadsheet turns a column of whole numbers into 1.0, 2.0 and so on."""
    return pl.when(column.str.contains(r"^\d+[.,]0$").all()).then(column.str.head(-2)).otherwise(column)


def _without_repeats(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> pl.DataFrame:
    content = pl.struct("id", "latitude", "longitude", "name", "vehicles", "area")
    rows = reading.drop(rows, [("a copy of an earlier row", ~content.is_first_distinct(), "id")])
    repeated = rows.filter(pl.col("id").is_duplicated())
    if len(repeated) and options.repeated_ids is None:
        station = repeated["id"][0]
        first, second = map(reading.table.place, repeated.filter(pl.col("id") == station)["row"][:2])
        raise InputError(
            f"{reading.table.path}, {second}: the id {quoted(station)} is repeated (see {first}). Keep one with "
            "--repeated-ids first or last, or name another column with --column id=NAME."
        )
    kept = pl.col("id").is_last_distinct() if options.repeated_ids == "last" else pl.col("id").is_first_distinct()
    return reading.drop(rows, [("a repeated id", ~kept, "id")])


def _with_coordinates(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    lat, lon, path = pl.col("latitude"), pl.col("longitude"), reading.table.path
    impossible = (lat.abs() > 90) | (lon.abs() > 180)
    if len(rows.filter(impossible)) > len(rows) / 2:
        first = rows.filter(impossible).row(0, named=True)
        fits_swapped = abs(first["longitude"]) <= 90 and abs(first["latitude"]) <= 180
        cure = f"They look swapped: {_swap(reading.columns)}." if fits_swapped else "Convert them to degrees (WGS 84)."
        raise InputError(
            f"{path}, {reading.table.place(first['row'])}: {first['lat']}, {first['lon']} "
            f"is no latitude and longitude. {cure}"
        )
    blank = pl.col("lat").is_null() | pl.col("lon").is_null() | ((lat == 0) & (lon == 0))
    unreadable = lat.is_null() | lon.is_null() | impossible
    located = reading.drop(rows, [("missing coordinates", blank, "id"), ("unreadable coordinates", unreadable, "id")])
    if located.is_empty():
        raise InputError(f"{path}: none of its {reading.rows} rows is a station with an id and coordinates.")
    return located


def _counts(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> list[int]:
    table = reading.table
    counts = parse_numbers(table, rows["vehicles"], "count", options.decimal)
    for row, text, count in zip(rows["row"], rows["vehicles"], counts, strict=True):
        if text is not None and (count is None or count % 1 or not UNKNOWN <= count <= limits.VEHICLES):
            raise InputError(
                f"{table.path}, {table.place(row)}: {quoted(text)} is no number of cars (-1 means unknown)."
            )
    return counts.fill_null(UNKNOWN).cast(pl.Int64).to_list()


def _read_status(path: str, ids: StationIds, vehicles: list[int], options: ImportOptions) -> Reading:
    table = read_feed_or_table(path, STATUS_ROLES, options.encoding)
    chosen = {role: name for role, name in options.columns.items() if role == "vehicles"}
    columns = assign_columns(table, STATUS_ROLES, chosen, can_choose=True)
    rows = by_role(table, columns)
    rows = rows.with_columns(place=pl.Series([ids.find(station or "") for station in rows["id"]], dtype=pl.Int64))
    reading, place = Reading(table, columns, len(rows)), pl.col("place")
    rows = reading.drop(rows, [("unknown station", place.is_null() | (place >= len(vehicles)), "id")])
    blanks = (pl.lit(None).alias(name) for name in ("latitude", "longitude", "name", "area"))
    rows = _without_repeats(reading, rows.with_columns(blanks), options)
    for station, count in zip(rows["place"], _counts(reading, rows, options), strict=True):
        vehicles[station] = count
    return reading


def _swap(columns: dict[str, str]) -> str:
    lat, lon = (name if re.fullmatch(r"\w+", name) else f'"{name}"' for name in (columns["lat"], columns["lon"]))
    return f"add --column lat={lon} --column lon={lat}"


def _warn_of_lookalikes(path: str, ids: StationIds, spellings: list[str]) -> None:
    for places in ids.lookalikes()[:3]:
        first, second = (quoted(spellings[place]) for place in places[:2])
        warn(f"{path}: {first} and {second} stay two stations. Other files must spell them exactly so.")


def _warn_of_odd_coordinates(path: str, located: pl.DataFrame, columns: dict[str, str]) -> None:
    lat, lon = located["latitude"].to_numpy(), located["longitude"].to_numpy()
    middle_lat, middle_lon = float(np.median(lat)), float(np.median(lon))
    # Swapped, Europe lands in East Africa, Arabia or the sea off them, and the Americas in Antarctica.
    europe_swapped = -11 < middle_lat < 31 and 36 < middle_lon < 71
    if europe_swapped or not -56 < middle_lat < 79:
        where = f"latitude {middle_lat:.1f}, longitude {middle_lon:.1f}"
        warn(f"{path}: the coordinates look swapped ({where}). If they are, {_swap(columns)}.")
    away = great_circle(lat, lon, np.array(middle_lat), np.array(middle_lon))
    if far := int(np.count_nonzero(away > ONE_CITY_KM)):
        warn(
            f"{path}: the stations seem to span several cities: {far} lie over {ONE_CITY_KM} km from their middle,"
            f" up to {away.max():.0f} km ({quoted(located['id'][int(away.argmax())])}). Zones are meant for one "
            "city at a time."
        )
