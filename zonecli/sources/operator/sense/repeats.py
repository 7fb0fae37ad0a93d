"""The check for rows that repeat an earlier row, as when two exports overlap."""

import re

import numpy as np
import polars as pl

from zonecli.files.times.parsing import MINUTE
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.roles import VEHICLE
from zonecli.sources.operator.sense.finding import Evidence, Oddity

# These differ between copies: the number of the row, and when and whence it was exported.
STAMPS = re.compile(
    r"(?i)column 1|unnamed: 0|index|row|.*(export|extract|download|ingest|snapshot|publi|file.?name|source.?file).*"
)
# The columns whose meaning is compared, so that a copy is found in another spelling too.
READ_ALREADY = ("start", "end", "date", "end_date", "duration", "origin", "destination")


def repeats(log: Evidence) -> Oddity | None:
    """Two people can make the same trip in the same minute, so it takes more than that to be a copy.

    A copy has the same trip id and vehicle; or the same vehicle, in another table; or all its other cells the same.
    """
    copies = [_alike(log)]
    if "trip_id" in log.trips:
        copies.append(_same_id(log))
    if (places := pl.concat(copies)).is_empty():
        return None
    extent = log.extent(pl.repeat(False, len(log.trips), eager=True).scatter(places.unique().sort(), True))
    if log.options.drop_repeats:
        cure = "That is what --drop-repeats asks."
        return Oddity("repeat an earlier row", extent, cure, left_out_as="a repeat of an earlier row", are_copies=True)
    cure = "Each counts as a trip; --drop-repeats leaves them out."
    return Oddity("repeat an earlier row", extent, cure, are_copies=True)


def _same_id(log: Evidence) -> pl.Series:
    """A later export may have amended the end. But each may number its trips afresh, so the start must agree."""
    trips = _sharing(log, pl.col("trip_id"), pl.col("local") // MINUTE, pl.col("leaves")).drop_nulls("trip_id")
    trips = trips.with_columns(vehicle=_vehicles(log, trips))  # one booking may be for several
    return trips.filter(~pl.struct("key", "vehicle").is_first_distinct())["at"]


def _alike(log: Evidence) -> pl.Series:
    trips = _sharing(log, *map(pl.col, ("local", "seconds", "leaves", "arrives")))
    others = [_other_cells(reading, trips.filter(part=part)["row"]) for part, reading in enumerate(log.readings)]
    is_copy = ~pl.struct("key", "others").is_first_distinct()
    if len(log.readings) > 1:
        trips = trips.with_columns(vehicle=_vehicles(log, trips))
        is_copy |= pl.col("vehicle").is_not_null() & (pl.col("part") > pl.col("part").min().over("key", "vehicle"))
    return trips.with_columns(others=pl.concat(others)).filter(is_copy)["at"]


def _sharing(log: Evidence, *facts: pl.Expr) -> pl.DataFrame:
    """The trips that share these facts with another: each with its place `at` in the log, and their hash as `key`."""
    key = log.trips.select(key=pl.struct(facts).hash())["key"]
    trips = log.trips.select("part", "row", "^trip_id$").with_columns(key).with_row_index("at")
    in_order = np.sort(key.to_numpy())  # several times quicker than polars' own search for duplicates
    shared = in_order[1:][in_order[1:] == in_order[:-1]]
    return trips.filter(key.is_in(pl.Series(shared).implode()))


def _vehicles(log: Evidence, trips: pl.DataFrame) -> pl.Series:
    """Their vehicles, which only some imports have read already. Null where a table names none."""
    cells = []
    for part, reading in enumerate(log.readings):
        rows = trips.filter(part=part)["row"]
        name = reading.columns.get("vehicle") or next(iter(VEHICLE.matches(reading.table.names)), None)
        if name is None or rows.is_empty():
            cells.append(pl.repeat(None, len(rows), dtype=pl.String, eager=True))
        else:
            cells.append(reading.table.text([name], overflow=True)[name].cast(pl.String).gather(rows))
    return pl.concat(cells)


def _other_cells(reading: Reading, rows: pl.Series) -> pl.Series:
    """For those rows, a hash of the cells that are not compared already."""
    compared = {reading.columns.get(role) for role in READ_ALREADY}
    names = [name for name in reading.table.names if name not in compared and not STAMPS.fullmatch(name)]
    if not names or rows.is_empty():
        return pl.zeros(len(rows), pl.UInt64, eager=True)
    cells = reading.table.read(names, None)[rows]
    in_order = pl.DataFrame({str(place): cells[name] for place, name in enumerate(sorted(names, key=str.casefold))})
    return in_order.select(pl.all().cast(pl.String).str.strip_chars().fill_null("")).hash_rows()
