"""Dates and times as logs spell them: ISO, US or day first, with or without offsets, even mixed."""

import calendar
import re
import unicodedata
from datetime import date
from typing import Literal

import polars as pl

from zonecli.errors import InputError, quoted
from zonecli.files.table import Table
from zonecli.files.text_notices import warn

DateOrder = Literal["day-first", "month-first"]
MICROSECONDS = 1_000_000
DAY = 86_400 * MICROSECONDS
EPOCH = date(1970, 1, 1).toordinal()
EXCEL_EPOCH_DAYS = 25_569

ISO = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")
SLASHES = re.compile(r"\d\d?/\d\d?/(\d\d|\d{4}) \d\d?:\d\d(:\d\d)?")
DAY_AND_MONTH: dict[DateOrder, str] = {"month-first": "%m/%d", "day-first": "%d/%m"}
YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)[-/.] ?(\d{4}|\d\d)\.?")
MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTHS = {name: number for number, name in enumerate(MONTH_NAMES, start=1)}
# Only the abbreviations that mean one thing.
ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
ZONE_HOURS |= {"EDT": -4, "EST": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8}
CLOCK = (
    r"(?i)^\s*(?<hour>\d{1,2}):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?<fraction>[.,]\d+)?)?\s*"
    r"(?:(?<half>[ap])\.?m\.?)?\s*(?<zone>[a-z]{1,4})?\s*(?:(?<sign>[+-])(?<hours>\d{1,2}):?(?<minutes>\d\d)?)?$"
)


class DayOrMonth(InputError):
    """Nothing in a column tells its days from its months."""


def parse_times(table: Table, column: pl.Series, order: DateOrder | None) -> tuple[pl.DataFrame, DateOrder | None]:
    """The columns `clock`, the time as written, and `offset` from UTC where one is given; both in microseconds.

    A cell that is no time gives a null clock. Also returns the order of day and month, if it mattered.
    """
    if isinstance(column.dtype, pl.Datetime):
        clock = column.dt.replace_time_zone(None).dt.epoch("us")
        return _times(clock, clock - column.dt.epoch("us") if column.dtype.time_zone else None), order
    column = column.cast(pl.String)
    if uniform := _plain_slashes(column, order):
        return uniform
    times = _plain_iso(column)
    left = (times["clock"].is_null() & column.is_not_null()).arg_true()
    if left.is_empty():
        return times, order
    others, order = _any_spelling(table, column.gather(left), left, order)
    if len(left) == len(column):
        return others, order
    return pl.DataFrame([times[name].scatter(left, others[name]) for name in times.columns]), order


def _times(clock: pl.Series, offset: pl.Series | int | None) -> pl.DataFrame:
    return clock.alias("clock").to_frame().with_columns(offset=pl.lit(offset, pl.Int64))


def _by_pattern(column: pl.Series, text: pl.Expr, pattern: str) -> pl.Series:
    """Null before 1990, where this reader and the careful one differ about two-digit years."""
    clock = text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).dt.epoch("us")
    parsed = column.to_frame().lazy().select(clock=clock).select(pl.when(pl.first() > 20 * 365 * DAY).then(pl.first()))
    return parsed.collect(engine="streaming").to_series()


def _plain_slashes(column: pl.Series, order: DateOrder | None) -> tuple[pl.DataFrame, DateOrder] | None:
    """The quick way for dates with slashes: every cell fits one pattern, and it is clear which."""
    like = SLASHES.fullmatch(column.first() or "") if len(column) else None  # type: ignore[arg-type]
    if not like:
        return None
    rest = ("/%Y" if len(like[1]) == 4 else "/%y") + " %H:%M" + (":%S" if like[2] else "")
    for candidate in [order] if order else DAY_AND_MONTH:
        clock = _by_pattern(column, pl.first(), DAY_AND_MONTH[candidate] + rest)
        if clock.null_count() == column.null_count():
            proven = order or ((clock // DAY).unique().cast(pl.Date).dt.day() > 12).any()
            return (_times(clock, None), candidate) if proven else None
    return None


def _plain_iso(column: pl.Series) -> pl.DataFrame:
    """The quick way for the usual log: the cells that are spelled like the first, if that is ISO."""
    like = ISO.fullmatch(column.head(1000).drop_nulls().first() or "")  # type: ignore[arg-type]
    if not like:
        return _times(pl.repeat(None, len(column), dtype=pl.Int64, eager=True), None)
    zone = like[3] or ""
    text = pl.when(pl.first().str.ends_with(zone)).then(pl.first().str.strip_suffix(zone)) if zone else pl.first()
    pattern = f"%Y-%m-%d{like[1]}%H:%M:%S" + ("%.f" if like[2] else "")
    clock = _by_pattern(column, text, pattern)
    minutes = 0 if len(zone) < 2 else int(zone[0] + "1") * (int(zone[1:3]) * 60 + int(zone[4:]))
    return _times(clock, minutes * 60 * MICROSECONDS if zone else None)


def _any_spelling(
    table: Table, cells: pl.Series, rows: pl.Series, order: DateOrder | None
) -> tuple[pl.DataFrame, DateOrder | None]:
    """A log has few distinct dates and times of day, so each is parsed once."""
    cell = pl.col("cell")
    hour_at = (cell.str.find(":", literal=True).cast(pl.Int64) - 2).clip(0)
    parts = cells.alias("cell").to_frame().select(day=cell.str.slice(0, hour_at), time=cell.str.slice(hour_at))
    spellings = parts["day"].unique(maintain_order=True).drop_nulls().to_list()
    timeless = cells.filter(parts["time"].is_null())
    if order is None:
        order = _day_or_month(table, spellings, parts["day"], rows)
    _warn_of_other_order(table, spellings, order)
    days = {spelling: _day_number(spelling, order) for spelling in spellings}
    clocks = _clocks(parts["time"].unique().drop_nulls())
    joined = parts.join(clocks, on="time", how="left", maintain_order="left")
    day = joined["day"].replace_strict(days, default=None, return_dtype=pl.Int64)
    times = _times(day * DAY + joined["since_midnight"], joined["offset"])
    if len(timeless):
        places, counted = parts["time"].is_null().arg_true(), _counted_times(timeless)
        times = pl.DataFrame([times[name].scatter(places, counted[name]) for name in times.columns])
    return times, order


def _counted_times(cells: pl.Series) -> pl.DataFrame:
    """Unix seconds or milliseconds, which are UTC, and a spreadsheet's days. Their ranges do not meet."""
    number = pl.lit(cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False))
    seconds = pl.when(number.is_between(6e8, 5e9)).then(number).when(number.is_between(6e11, 5e12)).then(number / 1000)
    serial = pl.when(number.is_between(33_000, 80_000)).then(((number - EXCEL_EPOCH_DAYS) * 86_400).round())
    clock = (pl.coalesce(seconds, serial) * MICROSECONDS).round().cast(pl.Int64)
    return pl.select(clock=clock, offset=pl.when(seconds.is_not_null()).then(pl.lit(0, pl.Int64)))


def _clocks(times: pl.Series) -> pl.DataFrame:
    def whole(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False)

    afternoon = (pl.col("half").str.to_lowercase() == "p").cast(pl.Int64)
    hour = pl.when(pl.col("half").is_null()).then(whole("hour")).otherwise(whole("hour") % 12 + 12 * afternoon)
    fraction = pl.col("fraction").str.slice(1, 6).str.pad_end(6, "0").cast(pl.Int64, strict=False).fill_null(0)
    seconds = hour * 3600 + whole("minute") * 60 + whole("second").fill_null(0)
    ahead = (whole("hours") * 60 + whole("minutes").fill_null(0)) * pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    named = pl.col("zone").str.to_uppercase().replace_strict(ZONE_HOURS, default=None, return_dtype=pl.Int64)
    offset = pl.coalesce(ahead, named * 60) * 60 * MICROSECONDS
    since_midnight = pl.when(seconds <= 86_400, pl.col("zone").is_null() | named.is_not_null()).then(
        seconds * MICROSECONDS + fraction
    )
    parts = times.str.normalize("NFKC").str.extract_groups(CLOCK).struct.unnest()
    return parts.select(time=times, since_midnight=since_midnight, offset=offset)


def _bare(spelling: str) -> str:
    return unicodedata.normalize("NFKC", spelling).rstrip("T ,")


def _day_or_month(table: Table, spellings: list[str], days: pl.Series, rows: pl.Series) -> DateOrder | None:
    """Dates with dots are day first. For the rest, a number above twelve decides."""
    proof: dict[DateOrder | None, str] = {}
    for spelling in spellings:
        if (found := YEAR_LAST.fullmatch(_bare(spelling))) and found[2] != ".":
            first, second = int(found[1]), int(found[3])
            if first != second and min(first, second) <= 12 and max(first, second) <= 31:
                proof.setdefault("day-first" if first > 12 else "month-first" if second > 12 else None, spelling)

    def at(order: DateOrder | None) -> str:
        return f"{table.place(rows[(days == proof[order]).arg_true()[0]])}: {quoted(_bare(proof[order]))}"

    cure = "Settle it with --date-order day-first or --date-order month-first."
    if "day-first" in proof and "month-first" in proof and None in proof:
        raise InputError(
            f"{table.path}, {at('day-first')} has the day first, but {at('month-first')} the month. {cure}"
        )
    if list(proof) == [None]:
        raise DayOrMonth(f"{table.path}, {at(None)} may have the day or the month first. {cure}")
    return next(filter(None, proof), None)


def _warn_of_other_order(table: Table, spellings: list[str], order: DateOrder | None) -> None:
    month = 3 if order == "day-first" else 1
    dates = filter(None, (YEAR_LAST.fullmatch(_bare(spelling)) for spelling in spellings))
    if other := next((found for found in dates if order and found[2] != "." and int(found[month]) > 12), None):
        warn(f"{table.path}: dates such as {other[0]} cannot be {order}, and were read the other way.")


def _day_number(spelling: str, order: DateOrder | None) -> int | None:
    text = _bare(spelling)
    if found := YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part)
    elif found := YEAR_LAST.fullmatch(text):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        if month > 12 or (order == "month-first" and found[2] != "." and day <= 12):
            day, month = month, day
    else:
        months = [MONTHS[word[:3]] for word in re.findall("[a-z]{3,}", text.lower()) if word[:3] in MONTHS]
        numbers = [int(number) for number in re.findall(r"\d{1,4}", text)]
        if len(months) != 1 or len(numbers) != 2:
            return None
        month, (day, year) = months[0], numbers[::-1] if numbers[0] > 31 else numbers
    year += 2000 * (year < 100)
    if 1900 <= year <= 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
        return date(year, month, day).toordinal() - EPOCH
    return None
