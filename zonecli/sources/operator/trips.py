"""An operator's trip log, cut into one scenario a day."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.columns import assign_columns
from zonecli.files.numbers import parse_numbers
from zonecli.files.table import Table
from zonecli.files.table_reader import read_table
from zonecli.files.text_notices import warn
from zonecli.files.times import DAY, EPOCH, MICROSECONDS, DateOrder, DayOrMonth, parse_times
from zonecli.sources.operator.durations import trip_seconds
from zonecli.sources.operator.matching import SEVERAL_STATIONS, UNKNOWN_STATION, station_places
from zonecli.sources.operator.options import MINUTES_A_DAY, ImportOptions, weekday_numbers, window_minutes
from zonecli.sources.operator.reading import Reading, by_role
from zonecli.sources.operator.roles import TRIP_ROLES
from zonecli.sources.operator.stations import StationList

MINUTE = 60 * MICROSECONDS
TIME_OF_DAY = r"^\d{1,2}:\d\d[^/]{0,12}$"
EPOCH_WEEKDAY = 3
LONG_GAP_DAYS = 200


@dataclass(frozen=True, eq=False)
class TripLog:
    """The trips in the window, in order of departure."""

    origin: np.ndarray
    destination: np.ndarray
    minutes: np.ndarray
    scenario: np.ndarray
    max_fee: np.ndarray | None
    days: list[date]  # of each scenario
    reading: Reading


def read_trips(path: str, known: StationList, options: ImportOptions) -> TripLog:
    table = read_table(path, TRIP_ROLES, encoding=options.encoding)
    columns = assign_columns(table, TRIP_ROLES, options.columns, can_choose=True)
    rows = _with_dates(path, by_role(table, columns), columns)
    times, order = _start_times(table, rows, options.date_order)
    rows = rows.hstack(times)
    blank = pl.all_horizontal(pl.col("origin", "destination", "start").is_null())
    reading = Reading(table, columns, len(rows) - rows.select(blank.sum()).item())
    if order:
        reading.notes.append(f"dates are {order}")
    start, end = station_places([rows["origin"], rows["destination"]], known, options.match_on, path)
    rows = rows.with_columns(leaves=start, arrives=end, seconds=trip_seconds(reading, rows, order, options))
    if "max_fee" in rows:
        rows = rows.with_columns(fee=parse_numbers(table, rows["max_fee"], "amount", options.decimal))
    if reading.rows < len(rows):
        rows = rows.filter(~blank)
    rows = reading.drop(rows, _reasons(rows, len(known.stations), options))
    rows = rows.select("row", "leaves", "arrives", "seconds", "^fee$", local=_local_clock(path, rows, options))
    rows, days = _in_windows(reading, rows, options)
    log = TripLog(
        origin=rows["leaves"].to_numpy(),
        destination=rows["arrives"].to_numpy(),
        minutes=rows["seconds"].to_numpy() / 60,
        scenario=np.searchsorted(days, rows["day"].to_numpy()).astype(np.int32),
        max_fee=rows["fee"].to_numpy() if "fee" in rows else None,
        days=[date.fromordinal(EPOCH + day) for day in days],
        reading=reading,
    )
    _describe_days(log, options)
    return log


def _with_dates(path: str, rows: pl.DataFrame, columns: dict[str, str]) -> pl.DataFrame:
    """Where the date has a column of its own, put it before each bare time of day."""
    used = set()
    for role, date_role in (("start", "date"), ("end", "end_date" if "end_date" in rows else "date")):
        if role in rows and rows[role].dtype == pl.String and rows[role].head(100).str.contains(TIME_OF_DAY).any():
            if date_role not in rows:
                raise InputError(f'{path}: "{columns[role]}" has times with no date. Name it with --column date=NAME.')
            day = pl.col(date_role).cast(pl.String).str.replace(r"[ T]00:00:00.*", "")
            rows = rows.with_columns(pl.concat_str(day, pl.col(role), separator=" ").alias(role))
            used.add(date_role)
    unused = [role for role in ("date", "end_date") if role not in used and columns.pop(role, "")]
    return rows.drop(unused)


def _start_times(table: Table, rows: pl.DataFrame, order: DateOrder | None) -> tuple[pl.DataFrame, DateOrder | None]:
    try:
        return parse_times(table, rows["start"], order)
    except DayOrMonth:
        if "end" not in rows or (order := parse_times(table, rows["end"], None)[1]) is None:
            raise
        return parse_times(table, rows["start"], order)


def _reasons(rows: pl.DataFrame, stations: int, options: ImportOptions) -> list[tuple[str, pl.Expr, str | None]]:
    seconds, longest = pl.col("seconds"), options.longest_trip_hours
    timing = "duration" if "duration" in rows else "end"
    reasons: list[tuple[str, pl.Expr, str | None]] = [("more cells than the header", pl.col("overflow"), None)]
    for role, place in (("origin", pl.col("leaves")), ("destination", pl.col("arrives"))):
        reasons += [
            (f"blank {role}", pl.col(role).is_null(), None),
            (f"unknown station as {role}", place == UNKNOWN_STATION, role),
            (f"{role} could be several stations", place == SEVERAL_STATIONS, role),
            (f"{role} is a station with missing coordinates", place >= stations, role),
        ]
    reasons += [
        ("unreadable start time", pl.col("clock").is_null(), "start"),
        ("unreadable duration or end time", seconds.is_null(), timing),
        ("lasts no time", seconds <= 0, timing),
        (f"lasts more than {longest:g} hours", seconds > longest * 3600, timing),
    ]
    if "fee" in rows:
        unusable = pl.col("max_fee").is_not_null() & ~(pl.col("fee").abs() <= limits.AMOUNT).fill_null(False)
        reasons.append(("unreadable max_fee", unusable, "max_fee"))
    return reasons


def _local_clock(path: str, rows: pl.DataFrame, options: ImportOptions) -> pl.Expr:
    """Without a time zone, each time is local as written. With one, a time that has no offset is in UTC."""
    clock, offset = pl.col("clock"), pl.col("offset")
    if options.timezone is None:
        if window_minutes(options.window)[1] < MINUTES_A_DAY and (rows["offset"] == 0).any():
            warn(f"{path} has times in UTC, and --window was applied to them as written. See --timezone.")
        return clock
    if bare := rows["offset"].null_count():
        warn(f"{path}: {bare} times have no offset, and were taken for UTC. If they are local, drop --timezone.")
    # Clocks change on a quarter hour, so each of those is converted once.
    utc = clock - offset.fill_null(0)
    quarters = rows.select((utc // (15 * MINUTE)).unique()).to_series()
    instants = (quarters * 15 * MINUTE).cast(pl.Datetime("us", "UTC"))
    ahead = instants.dt.convert_time_zone(options.timezone).dt.replace_time_zone(None).dt.epoch(
        "us"
    ) - instants.dt.epoch("us")
    return utc + (utc // (15 * MINUTE)).replace_strict(quarters, ahead, return_dtype=pl.Int64)


def _in_windows(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> tuple[pl.DataFrame, list[int]]:
    """A day on which the log has any trip is a scenario, even if its window is empty; other days are gaps."""
    opens, length = window_minutes(options.window)
    weekdays, since_opening = weekday_numbers(options.weekdays), pl.col("local") - opens * MINUTE
    logged = set(rows.select((pl.col("local") // DAY).unique()).to_series())
    rows = rows.with_columns(day=since_opening // DAY)
    outside = since_opening % DAY >= length * MINUTE
    other_day = ~((pl.col("day") + EPOCH_WEEKDAY) % 7).is_in(list(weekdays))
    rows = reading.drop(rows, [("outside the window", outside, None), ("on another weekday", other_day, None)])
    path = reading.table.path
    if rows.is_empty():
        counts = "; ".join(f"{left['rows']:,} {left['reason']} ({left['first']})" for left in reading.left_out)
        raise InputError(
            f"{path}: none of its {reading.rows:,} trips can be used" + (f": {counts}." if counts else ".")
        )
    if len(rows) > limits.CUSTOMERS:
        raise InputError(f"{path}: {limits.beyond(len(rows), limits.CUSTOMERS, 'trips')} Narrow the --window.")
    days = sorted(day for day in logged | set(rows["day"].unique()) if (day + EPOCH_WEEKDAY) % 7 in weekdays)
    if len(days) > limits.SCENARIOS:
        raise InputError(f"{path}: {limits.beyond(len(days), limits.SCENARIOS, 'days')}")
    # Trips that start together keep the log's order, read from the bottom if it runs newest first.
    if rows["local"][0] > rows["local"][-1]:
        rows = rows.reverse()
    return rows if rows["local"].is_sorted() else rows.sort("local", maintain_order=True), days


def _describe_days(log: TripLog, options: ImportOptions) -> None:
    """A stray date or a half-logged night would quietly count as a whole scenario."""
    days, reading = log.days, log.reading
    empty = len(days) - int(np.count_nonzero(np.bincount(log.scenario)))
    reading.notes.append(f"days run from {days[0]} to {days[-1]}" + f", {empty} with an empty window" * (empty > 0))
    for earlier, later in pairwise(days):
        if (later - earlier).days > LONG_GAP_DAYS:
            warn(f"{reading.table.path}: no trip lies between {earlier} and {later}. Is a date wrong?")
            break
    if sum(window_minutes(options.window)) > MINUTES_A_DAY:
        warn("The window crosses midnight, so the log may hold only part of its first and last nights.")
