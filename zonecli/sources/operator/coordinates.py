"""Latitudes and longitudes, from a column each or from one cell."""

import re

import polars as pl

from zonecli.errors import InputError
from zonecli.files.tables.numbers import parse_numbers
from zonecli.files.tables.table import Table
from zonecli.sources.operator.reading import Reading

_DEGREES = r"(?:[NSEW] ?)?[-+\u{2212}]?\d{1,3}[.,]\d+ ?°?(?: ?[NSEW])?"
# "55.6, 12.5", "(55,6; 12,5)", "55.6 N 12.5 E" or "POINT (12.5 55.6)"
PAIR = rf"^(?<geometry>(?i:(?:SRID=\d+;)?POINT) ?)?[(\[]? *(?<first>{_DEGREES})[ ,;/|]+(?<second>{_DEGREES}) *[)\]]?$"
LATITUDE, LONGITUDE = pl.col("latitude"), pl.col("longitude")
OFF_THE_GLOBE = (LATITUDE.abs() > 90) | (LONGITUDE.abs() > 180)


def holds_pairs(table: Table, column: str) -> bool:
    """Whether most of a column's cells are two coordinates."""
    return table.share_like(column, PAIR) > 0.5


def coordinate_roles(columns: dict[str, str], prefix: str = "") -> list[str]:
    """The one or two roles that give the coordinates, such as `origin_lat` and `origin_lon`; none if it has none."""
    for names in (["lat", "lon"], ["lon_lat"], ["lat_lon"]):
        roles = [prefix + name for name in names]
        if all(role in columns for role in roles):
            return roles
    return []


def parse_coordinates(reading: Reading, rows: pl.DataFrame, prefix: str = "") -> pl.DataFrame:
    """The columns `latitude` and `longitude`, null where unreadable, and `blank` where none are given."""
    roles = coordinate_roles(reading.columns, prefix)
    if len(roles) == 2:
        lat, lon = (rows[role] for role in roles)
    else:
        pairs = rows[roles[0]].cast(pl.String).str.extract_groups(PAIR).struct.unnest()
        # A geometry has the longitude first, by its standard.
        lon_first = pl.col("geometry").is_not_null() | pl.col("first").str.contains("[EW]")
        lon_first |= pl.lit(roles[0].endswith("lon_lat"))
        lat, lon = pairs.select(
            lat=pl.when(lon_first).then("second").otherwise("first"),
            lon=pl.when(lon_first).then("first").otherwise("second"),
        )
    points = pl.DataFrame(
        {
            "latitude": parse_numbers(reading.table, lat, "coordinate"),
            "longitude": parse_numbers(reading.table, lon, "coordinate"),
            "blank": rows.select(pl.any_horizontal(pl.col(roles).is_null())).to_series(),
        }
    )
    # Exports write 0, 0 for a position that they do not know.
    points = points.with_columns(blank=pl.col("blank") | ((LATITUDE == 0) & (LONGITUDE == 0)).fill_null(False))
    _refuse_other_systems(reading, rows["row"], points, prefix)
    return points.with_columns(pl.when(~OFF_THE_GLOBE, ~pl.col("blank")).then(pl.col("latitude", "longitude")))


def swap_advice(columns: dict[str, str], prefixes: tuple[str, ...] = ("",)) -> str:
    """The flags that read the coordinates the other way round."""
    other_way = {"lat": "lon", "lon": "lat", "lat_lon": "lon_lat", "lon_lat": "lat_lon"}
    flags = []
    for prefix in prefixes:
        for role in reversed(coordinate_roles(columns, prefix)):
            name = columns[role] if re.fullmatch(r"\w+", columns[role]) else f'"{columns[role]}"'
            flags.append(f"--column {prefix}{other_way[role.removeprefix(prefix)]}={name}")
    return "add " + " ".join(flags)


def _refuse_other_systems(reading: Reading, rows: pl.Series, points: pl.DataFrame, prefix: str) -> None:
    impossible = points.with_columns(row=rows).filter(OFF_THE_GLOBE)
    if len(impossible) > len(points) / 2:
        lat, lon, row = impossible.select("latitude", "longitude", "row").row(0)
        swapped = None not in (lat, lon) and abs(lon) <= 90 and abs(lat) <= 180
        swap = f"They look swapped: {swap_advice(reading.columns, (prefix,))}."
        cure = swap if swapped else "Convert them to degrees (WGS 84)."
        raise InputError(f"{reading.where(row)}: {lat}, {lon} is no latitude and longitude. {cure}")
