"""An operator's trip log: each table is read on its own, and then all are checked and cut into scenarios together."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from zonecli.errors import InputError
from zonecli.files.tables.reader import read_tables
from zonecli.files.tables.table import Table
from zonecli.files.times.dates import DayOrMonth
from zonecli.files.times.parsing import TimeStyle
from zonecli.sources.operator.coordinates import swap_advice
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import TOO_MANY_CELLS, Reading, Reason, by_role, drop_rows
from zonecli.sources.operator.roles import ENDS, TRIP_ROLES
from zonecli.sources.operator.sense.finding import Evidence
from zonecli.sources.operator.sense.step import checked
from zonecli.sources.operator.stations.cells import CellGrid, stations_of_cells
from zonecli.sources.operator.stations.checks import misplaced_stations, warn_of_odd_positions
from zonecli.sources.operator.stations.listed import StationList
from zonecli.sources.operator.trips.amounts import with_amounts
from zonecli.sources.operator.trips.columns import looks_like_trips, trip_columns
from zonecli.sources.operator.trips.days import in_scenarios, refuse_if_empty
from zonecli.sources.operator.trips.durations import NO_TIME, trip_seconds
from zonecli.sources.operator.trips.marks import marking_columns, without_marked
from zonecli.sources.operator.trips.places import at_stations, in_cells
from zonecli.sources.operator.trips.tariff import fares, kilometres
from zonecli.sources.operator.trips.times import with_times

# The columns that outlive the reading of a table. Those in the second group are there only for some logs.
KEPT = ("row", "leaves", "arrives", "seconds", "clock", "offset", "local")
KEPT_IF_THERE = (
    "^(own_max_fee|paid|own_fare|own_km|vehicle|(trip|journey)_id|(origin|destination)_(latitude|longitude))$"
)
STATION_PLACES = pl.col("leaves", "arrives")


@dataclass(frozen=True, eq=False)
class TripLog:
    """The trips, and the stations that they were matched to.

    Each trip has its stations' places in `leaves` and `arrives`, its start in `local` microseconds, and its `seconds`.
    """

    trips: pl.DataFrame  # those of the scenarios, in order of departure, each with its `day` and `scenario`
    first_days: list[int]  # of each scenario, counted from 1970
    # Every customer's trip that has a `vehicle`, once, whatever its day or hour, with null for a station that is not
    # known. None where the ids are missing or cannot be trusted.
    chains: pl.DataFrame | None
    known: StationList
    grid: CellGrid | None  # where the stations are its cells
    readings: list[Reading]

    def column(self, name: str) -> np.ndarray:
        """One column of the trips, with NaN for null."""
        return self.trips[name].to_numpy()


@dataclass(frozen=True, eq=False)
class _Part:
    """What one table holds."""

    reading: Reading
    trips: pl.DataFrame
    chains: pl.DataFrame | None


def read_trips(listed: StationList | None, options: ImportOptions) -> TripLog:
    """The log in `options.trips`. Without a list of stations, they are made from cells."""
    places = listed or CellGrid.nearest(options.cell_metres)
    parts = _read_parts(places, options)
    _refuse_limits_in_some(parts)
    readings = [part.reading for part in parts]
    trips = _joined({number: part.trips for number, part in enumerate(parts)})
    refuse_if_empty(readings, trips, options)
    chained = {number: part.chains for number, part in enumerate(parts) if part.chains is not None and len(part.chains)}
    chains = _joined(chained) if chained else None
    if isinstance(places, CellGrid):
        cells = pl.concat([trips["leaves"], trips["arrives"]]).unique().sort()
        known = stations_of_cells(cells, places, options.log_label)
        log = _renumbered(TripLog(trips, [], chains, known, places, readings), cells)
        label, swap = options.log_label, swap_advice(readings[0].columns, tuple(f"{end}_" for end in ENDS))
    else:
        log = TripLog(trips, [], chains, places, None, readings)
        label, swap = places.readings[0].table.label, swap_advice(places.readings[0].columns)
    if misplaced := misplaced_stations(log.known, log.trips, label):
        log = _without_stations(log, misplaced)
        refuse_if_empty(readings, log.trips, options)
    warn_of_odd_positions(log.known, label, swap)
    log = _sensible(log, options)
    trips, first_days = in_scenarios(readings, log.trips, options)
    return replace(log, trips=trips, first_days=first_days)


def _joined(tables: dict[int, pl.DataFrame]) -> pl.DataFrame:
    numbered = [rows.with_columns(part=pl.lit(number, pl.UInt16)) for number, rows in tables.items()]
    return pl.concat(numbered, how="diagonal")


def _sensible(log: TripLog, options: ImportOptions) -> TripLog:
    def pricing(trips: pl.DataFrame) -> np.ndarray:
        return fares(trips, kilometres(trips, log.known, None) if options.per_km else 0, options)

    sound = checked(Evidence(log.trips, log.chains, log.readings, options, pricing))
    chains = None if sound.chains is None else sound.chains.drop("part", "row")
    return replace(log, trips=sound.trips.drop("trip_id", "journey_id", strict=False), chains=chains)


def _read_parts(places: StationList | CellGrid, options: ImportOptions) -> list[_Part]:
    """A table whose dates could have the day or the month first follows the others, if those agree and it suits."""
    if len({Path(path).resolve() for path in options.trips}) < len(options.trips):
        raise InputError(f"{options.log_label}: one file is given twice among the --trips.")
    style = TimeStyle(options.date_order, options.time_format, options.log_timezone or options.timezone)
    if "half-swapped" in options.skip_checks:
        style = replace(style, half_swapped=False)
    parts: dict[int, _Part] = {}
    doubtful: dict[int, Table] = {}
    for path in options.trips:
        for table in read_tables(path, TRIP_ROLES, looks_like_trips, encoding=options.encoding):
            number = len(parts) + len(doubtful)
            try:
                parts[number] = _read_part(table, places, style, options)
            except DayOrMonth:
                doubtful[number] = table
    orders = {part.reading.date_order for part in parts.values()} - {None}
    if len(orders) == 1:
        style = replace(style, likely_order=orders.pop())
    parts |= {number: _read_part(table, places, style, options) for number, table in doubtful.items()}
    return [parts[number] for number in sorted(parts)]


def _read_part(table: Table, places: StationList | CellGrid, style: TimeStyle, options: ImportOptions) -> _Part:
    columns = trip_columns(table, options)
    marks = marking_columns(table, columns, options)
    rows = by_role(table, columns | marks)
    blank = rows.select(pl.all_horizontal(pl.col("start", "^(origin|destination).*$").is_null())).to_series()
    reading = Reading(table, columns, len(rows) - int(blank.sum()))
    rows = with_times(reading, rows, style, options)
    rows = without_marked(reading, rows.filter(~blank) if blank.any() else rows, marks, options)
    rows = rows.with_columns(seconds=trip_seconds(reading, rows, options))
    if isinstance(places, CellGrid):
        rows, unplaced = in_cells(reading, rows, places)
    else:
        rows, unplaced = at_stations(reading, rows, places, options)
    rows, unpriced = with_amounts(reading, rows, options)
    seconds, shortest, longest = pl.col("seconds"), options.shortest_trip_seconds, options.longest_trip_hours
    timing = "duration" if "duration" in rows else "end"
    untimed = [
        Reason("unreadable start time", pl.col("clock").is_null(), "start"),
        Reason("unreadable duration or end time", seconds.is_null(), timing),
        Reason(NO_TIME, seconds <= 0, timing),
        Reason(f"lasts less than {shortest:g} seconds", seconds < shortest, timing, on_purpose=True),
        Reason(f"lasts more than {longest:g} hours", seconds > longest * 3600, timing),
    ]
    if "vehicle" in rows:
        rows = rows.with_columns(_without_spaces(rows["vehicle"].cast(pl.String)))
    ids = pl.col("^(vehicle|trip_id|journey_id)$").cast(pl.String)  # numbers sort and compare far faster than text
    rows = rows.with_columns(pl.when(ids.is_not_null()).then(ids.hash()))
    chains = _chains(rows, places) if "vehicle" in rows else None
    trips = reading.drop(rows, [TOO_MANY_CELLS, *unplaced, *untimed, *unpriced])
    return _Part(reading, trips.select(*KEPT, KEPT_IF_THERE), chains)


def _without_spaces(ids: pl.Series) -> pl.Series:
    """A number plate is one vehicle, however it is spaced."""
    spaced = ids.unique().drop_nulls()
    spaced = spaced.filter(spaced.str.contains(r"\s"))
    return ids.replace(spaced, spaced.str.replace_all(r"\s", "")) if len(spaced) else ids


def _chains(rows: pl.DataFrame, places: StationList | CellGrid) -> pl.DataFrame:
    """A trip that cannot be used still moved its vehicle, and without it the next would seem to follow a move."""
    rows = rows.select("vehicle", "local", "seconds", STATION_PLACES, "row").drop_nulls(["vehicle", "local"])
    if isinstance(places, CellGrid):
        return rows
    return rows.with_columns(pl.when(STATION_PLACES.is_between(0, len(places.stations) - 1)).then(STATION_PLACES))


def _without_stations(log: TripLog, misplaced: list[int]) -> TripLog:
    known, at_one = log.known, pl.any_horizontal(STATION_PLACES.is_in(misplaced))
    trips = drop_rows(log.readings, log.trips, [Reason("to or from a station whose coordinates are a typo", at_one)])
    if known.readings:
        rows = pl.DataFrame({"row": known.rows, "id": [station.id for station in known.stations]})
        known.readings[0].drop(
            rows, [Reason("coordinates that are a typo", pl.int_range(pl.len()).is_in(misplaced), "id")]
        )
    kept = np.setdiff1d(np.arange(len(known.stations)), misplaced)
    return _renumbered(replace(log, trips=trips, known=known.only(kept)), pl.Series(kept))


def _renumbered(log: TripLog, old_places: pl.Series) -> TripLog:
    """The log with these places, or cells, numbered from 0."""
    new_places = pl.Series(range(len(old_places)), dtype=pl.Int32)
    renumber = STATION_PLACES.cast(pl.Int64).replace_strict(old_places, new_places, default=None, return_dtype=pl.Int32)
    chains = None if log.chains is None else log.chains.with_columns(renumber)
    return replace(log, trips=log.trips.with_columns(renumber), chains=chains)


def _refuse_limits_in_some(parts: list[_Part]) -> None:
    without = [part.reading.table.label for part in parts if "own_max_fee" not in part.trips]
    if 0 < len(without) < len(parts):
        raise InputError(
            f"{without[0]}: it has no max_fee, though other parts of the log do. Add one, or ignore theirs with "
            "--column max_fee=."
        )
