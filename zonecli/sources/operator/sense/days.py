"""Checks for days that are no days, and for hours that are not what they seem."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from itertools import pairwise

import numpy as np
import polars as pl

from zonecli.errors import quoted
from zonecli.files.times.dates import BREAK_DAYS, EPOCH, as_date, breaks, swapped
from zonecli.files.times.parsing import DAY, HOUR
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.sense.finding import Evidence, Extent, Oddity
from zonecli.sources.operator.trips.durations import NO_TIME

LONG_GAP_DAYS = 200  # more than a winter's pause: a date is wrong
# A day is thin with this share of the usual trips. It is a stray if it is also more than a weekend away from any other
# kind, and the week around it has next to nothing: this share of a usual day, or these few trips.
THIN_SHARE, WEEKEND_DAYS, EMPTY_WEEK_SHARE, EMPTY_WEEK_TRIPS = 0.2, 2, 0.1, 10
LONGEST_SCATTERED_RUN = 6  # days. A log of so many months, read with day and month swapped, has runs that long
FAR_FEWER = 3  # times: the breaks that another reading of the dates must leave, to be the likelier
MOST_DAYS_NAMED = 5
SHORT_DATE = re.compile(r"\d\d([-/.])\d\d?\1\d\d(?!\d)")
ENOUGH_TRIPS, MANY_AT_NIGHT = 30, 0.05  # to judge a log's hours by; the share that starts from 1 to 5 o'clock
ROWS_TRIED = 10_000
WRITTEN_DAY, WRITTEN_HOUR = pl.col("clock") // DAY, pl.col("clock") % DAY // HOUR


def year_first(log: Evidence) -> Oddity | None:
    """Dates such as 26/03/02 that lie a year apart, and a day apart if the year comes first."""
    examples = {part: cell for part, reading in enumerate(log.readings) if (cell := _short_date(reading))}
    if not examples or log.options.time_format:
        return None
    touched = log.where(pl.col("part").is_in(list(examples)))
    days = log.trips.filter(touched).select(WRITTEN_DAY.unique()).to_series().to_list()
    other_days = [_with_year_first(day) for day in days]
    if None in other_days or FAR_FEWER * breaks(other_days) >= breaks(days):
        return None
    example = next(iter(examples.values()))
    seen = f"have dates such as {quoted(example)}, which run from {_span(days)}, or with the year first from "
    seen += _span([day for day in other_days if day is not None])
    return Oddity(seen, log.extent(touched), f'Settle it with --time-format "{_pattern(example)}".', stops=True)


def _short_date(reading: Reading) -> str | None:
    """The table's first start, if its year has two digits."""
    names = [reading.columns[role] for role in ("date", "start") if role in reading.columns]
    cell = " ".join(str(reading.table.sample[name].drop_nulls().first()) for name in names)
    return cell if SHORT_DATE.match(cell) else None


def _with_year_first(day: int) -> int | None:
    read = as_date(day)
    with suppress(ValueError):
        return date(2000 + read.day, read.month, read.year % 100).toordinal() - EPOCH
    return None


def _pattern(example: str) -> str:
    has_half = example.upper().endswith("M")
    codes = iter(("%y", "%m", "%d", "%I" if has_half else "%H", "%M", "%S", "%f"))
    return re.sub(r"(?i)[ap]m$", "%p", re.sub(r"\d+", lambda number: next(codes, number[0]), example))


def half_swapped(log: Evidence) -> Oddity | None:
    """Dates that a spreadsheet had swapped, and that were swapped back as they were read."""
    parts = [part for part, reading in enumerate(log.readings) if reading.half_swapped]
    if not parts:
        return None
    touched = log.where(pl.col("part").is_in(parts) & (WRITTEN_DAY.cast(pl.Date).dt.day() <= 12))
    if not touched.any():
        return None
    seen = "have their dates spelled unlike the rest, as when a spreadsheet swaps day and month wherever it can"
    cure = f"They were swapped back, so the log runs from {_span(log.trips_by_day)}. The original export is safer."
    return Oddity(seen, log.extent(touched), cure)


def stray_days(log: Evidence) -> Oddity | None:
    """A few trips far from the rest, by a wrong clock or booked ahead. Each such day would count as a scenario."""
    days, trips = np.array(list(log.trips_by_day.items())).T
    usual = np.quantile(trips, 0.5, weights=trips, method="inverted_cdf")  # the day of the typical trip
    is_thin = trips <= THIN_SHARE * usual

    def around(counts: np.ndarray, reach: int) -> np.ndarray:
        total = np.concatenate([[0], np.cumsum(counts)])
        return total[np.searchsorted(days, days + reach, side="right")] - total[np.searchsorted(days, days - reach)]

    week = around(trips * is_thin, 3)
    strays = days[(around(~is_thin, WEEKEND_DAYS) == 0) & (week <= max(EMPTY_WEEK_SHARE * usual, EMPTY_WEEK_TRIPS))]
    if not len(strays):
        return None
    seen = f"lie on stray days with next to no trips ({_named(strays.tolist())}), where a usual day has {usual:,}"
    cure = "If those are true days of service, give --skip-checks stray-days."
    return Oddity(seen, _on_days(log, strays.tolist()), cure, left_out_as="on a stray day")


def scattered_days(log: Evidence) -> Oddity | None:
    """Lone days a month apart, which would lie together with day and month swapped."""
    days = np.array(list(log.trips_by_day))
    runs = np.split(days, np.flatnonzero(np.diff(days) > BREAK_DAYS) + 1)
    lone = {day for run in runs if len(run) <= LONGEST_SCATTERED_RUN for day in run.tolist() if swapped(day) != day}
    other_days = [swapped(day) if day in lone else day for day in log.trips_by_day]
    if len(runs) <= 2 or FAR_FEWER * breaks(other_days) >= len(runs) - 1:
        return None
    seen = f"lie on lone days a month apart ({_named(sorted(lone))})"
    cure = (
        f"With day and month swapped, the log would run from {_span(other_days)}. If that is right, give the other "
        "--date-order, or export the dates again with the year first."
    )
    return Oddity(seen, _on_days(log, lone), cure)


def long_gap(log: Evidence) -> Oddity | None:
    """Trips that lie most of a year or more from the rest."""
    for earlier, later in pairwise(log.trips_by_day):
        if later - earlier > LONG_GAP_DAYS:
            before = log.where(pl.col("local") < later * DAY)
            seen = f"lie apart from the rest, with no trip between {as_date(earlier)} and {as_date(later)}"
            cure = "Is a date wrong? Then correct it, or say how to read it with --date-order or --time-format."
            return Oddity(seen, log.extent(min(before, ~before, key=pl.Series.sum)), cure)
    return None


def twelve_hour_clock(log: Evidence) -> Oddity | None:
    """No hour is 0 or above 12. In a log of mornings none is either, but then the small hours are quiet."""
    some = log.trips.select("part", "clock").gather_every(1 + len(log.trips) // ROWS_TRIED)
    if some.filter(WRITTEN_HOUR > 12)["part"].n_unique() == len(log.readings):  # as nearly always, and quick to see
        return None
    hours = log.trips.select("part", hour=WRITTEN_HOUR).filter(log.trips["offset"].is_null())
    hour = pl.col("hour")
    tables = (
        hours.group_by("part")
        .agg(trips=pl.len(), first=hour.min(), last=hour.max(), at_night=(hour < 5).mean())
        .filter(pl.col("first") > 0, pl.col("last").is_between(9, 12))
    )
    if tables["trips"].sum() < ENOUGH_TRIPS or tables["trips"].sum() < len(hours) / len(log.readings) / 2:
        return None
    readings = [log.readings[part] for part in tables["part"]]
    backwards = sum(left["rows"] for reading in readings for left in reading.left_out if left["reason"] == NO_TIME)
    at_night = np.average(tables["at_night"], weights=tables["trips"])
    if at_night < MANY_AT_NIGHT and not (backwards > 1 and (tables["last"] == 12).any()):
        return None
    seen = "start at no hour that is 0 or above 12, as on a 12-hour clock that has lost its AM and PM"
    if backwards:
        seen += f", and {backwards:,} more do not end after they start"
    cure = "Evenings would count as mornings, and no flag can tell them apart: export the times again with 24 hours."
    return Oddity(seen, log.extent(log.where(pl.col("part").is_in(tables["part"].implode()))), cure)


def _on_days(log: Evidence, days: Collection[int]) -> Extent:
    return log.extent(log.where((pl.col("local") // DAY).is_in(list(days))))


def _span(days: Collection[int]) -> str:
    return f"{as_date(min(days))} to {as_date(max(days))}"


def _named(days: list[int]) -> str:
    more = f" and {len(days) - MOST_DAYS_NAMED:,} more" if len(days) > MOST_DAYS_NAMED else ""
    return ", ".join(str(as_date(day)) for day in days[:MOST_DAYS_NAMED]) + more
