"""When each trip of a log starts and ends, by the clock that the user wants."""

import polars as pl

from zonecli.errors import InputError, quoted, warn
from zonecli.files.tables.columns import could_play
from zonecli.files.times.dates import DayOrMonth
from zonecli.files.times.parsing import DAY, HOUR, SECOND, TimeStyle, fits_pattern, parse_times
from zonecli.files.times.zones import offsets_at_clocks, offsets_at_instants
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.sources.operator.options import ImportOptions, parse_window
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.roles import DATE, TRIP_DATE
from zonecli.sources.operator.trips.columns import refuse_rival_date

TIME_OF_DAY = r"^(\p{L}{2} ?)?\d{1,2}[:.h]\d\d([:.]\d\d([.,]\d+)?)?([\p{L} ][\p{L}. ]*)?([+-][\d:]+)?$"
FRACTION_OF_DAY = r"^0([.,]\d{3,})?$"  # a spreadsheet's time that has lost its format
# What programs put before a time that has no date.
DAY_ZERO = r"^(1899-12-3[01]|12/3[01]/1899|3[01][./]12[./]1899|(1900|1904|1970)-01-01|0?1[./]0?[01][./]1900)[ T]"
# What they put after a date that has no time.
TIME_AFTER_DATE = r"[ T]\d\d?[:.]\d\d([:.]\d\d)?([^\d/.].*|\.\d+\D*.*)?$"
# Between them, these change their clocks at the hours that nearly all others do.
ZONES_WITH_SUMMER_TIME = ("America/New_York", "Europe/London", "Europe/Berlin", "Europe/Helsinki", "Australia/Sydney")
MONTHS_OF_CHANGE = (3, 4, 10, 11)
LATEST_CHANGE = 4 * HOUR  # into a Sunday
SUNDAY = 3  # as days since 1970, modulo 7
CLOCK, OFFSET = pl.col("clock"), pl.col("offset")


def with_times(reading: Reading, rows: pl.DataFrame, style: TimeStyle, options: ImportOptions) -> pl.DataFrame:
    """Add, in microseconds, the start's `clock` as written and its `offset`, and the start in `local` time.

    With an end column, also add the `elapsed` seconds, and two flags for what those cannot show:
    `may_change_clocks` and `may_end_days_later`.
    """
    rows = _with_dates(reading, rows, options)
    start, style = _start_times(reading, rows, style)
    if style.order:
        reading.date_order = style.order
        reading.notes.append(f"dates are {style.order}")
    if options.log_timezone:
        start = start.with_columns(OFFSET.fill_null(offsets_at_clocks(start["clock"], options.log_timezone)))
    rows = rows.hstack(start)
    _check_time_of_day(reading, rows, options)
    if "end" in rows:
        end, style = parse_times(reading.table, rows["end"], style)
        rows = _with_elapsed(reading, rows, end, options)
    reading.half_swapped = bool(style.half_swapped)
    return rows.with_columns(local=_local_clock(reading, rows, options))


def _with_dates(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> pl.DataFrame:
    """Where the date has a column of its own, put it before each bare time of day."""
    table, columns = reading.table, reading.columns

    def dated(date_role: str, times: pl.Expr) -> pl.Expr:
        return pl.concat_str(pl.col(date_role).cast(pl.String).str.replace(TIME_AFTER_DATE, ""), times, separator=" ")

    start_times = _times_of_day(reading, rows, "start", options)
    end_times = _times_of_day(reading, rows, "end", options) if "end" in rows else None
    if start_times is None:
        columns.pop("date", None)
    elif "date" in rows:
        rows = rows.with_columns(start=dated("date", start_times))
    else:
        can_name = could_play(TRIP_DATE, table, columns.values())
        cure = "Name the dates with --column date=NAME." if can_name else "Add a column of dates."
        raise InputError(f"{table.label}: {quoted(columns['start'])} has times with no date. {cure}")
    refuse_rival_date(table, columns, "date" if "date" in columns else "start", options)
    if end_times is None:
        columns.pop("end_date", None)
    elif "end_date" in rows:
        rows = rows.with_columns(end=dated("end_date", end_times))
    else:
        rows = rows.with_columns(
            end=dated("date" if "date" in columns else "start", end_times), may_end_days_later=True
        )
    return rows.drop("date", "end_date", strict=False)


def _times_of_day(reading: Reading, rows: pl.DataFrame, role: str, options: ImportOptions) -> pl.Expr | None:
    """That column as times of day; None if it has dates too."""
    first = rows[role].head(1000).drop_nulls().cast(pl.String)
    cells = pl.col(role).cast(pl.String)
    if first.is_empty() or (options.time_format and fits_pattern(reading.table, first, options.time_format)):
        return None
    if first.str.contains(FRACTION_OF_DAY).all():
        seconds = (cells.str.replace(",", ".").cast(pl.Float64, strict=False).clip(0, 1) * 86_400).round() % 86_400
        return (seconds.cast(pl.Int64, strict=False) * SECOND).cast(pl.Datetime("us")).dt.strftime("%H:%M:%S")
    if first.str.replace(DAY_ZERO, "").str.contains(TIME_OF_DAY).sum() > len(first) / 2:
        return cells.str.replace(DAY_ZERO, "")
    # A given format covers the date and the time together, and the time may then be anything, such as 0705.
    return cells if options.time_format and "date" in rows and not first.str.contains(DATE).any() else None


def _start_times(reading: Reading, rows: pl.DataFrame, style: TimeStyle) -> tuple[pl.DataFrame, TimeStyle]:
    table, cells = reading.table, rows["start"]
    is_text = cells.dtype == pl.String and cells.count() > 0
    if style.pattern and is_text and not fits_pattern(table, cells, style.pattern):
        first = cells.is_not_null().arg_true()[0]
        raise InputError(
            f"{reading.where(first)}: {quoted(cells[first])} does not fit --time-format {quoted(style.pattern)}, "
            "nor does any other start."
        )
    try:
        return parse_times(table, cells, style)
    except DayOrMonth:
        if "end" not in rows:
            raise
        _, style_of_ends = parse_times(table, rows["end"], style)  # a trip may have ended on a 13th
        return parse_times(table, cells, style_of_ends)


def _all_midnight(clock: pl.Series) -> bool:
    return clock.count() > 0 and all((part % DAY == 0).all() for part in (clock.head(100), clock))


def _check_time_of_day(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> None:
    """A bare date is midnight where an export drops 00:00:00, but a column of nothing else has lost its times."""
    if len(rows) == 1 or not _all_midnight(rows["clock"]):
        return
    lack = f"{reading.table.label}: {quoted(reading.columns['start'])} has dates but no times of day"
    if options.keeps_times or parse_window(options.window).length < MINUTES_A_DAY:
        raise InputError(f"{lack}, which --window and --reuse-cars need.")
    warn(f"{lack}, so each day's trips keep the order of the log.")


def _with_elapsed(reading: Reading, rows: pl.DataFrame, end: pl.DataFrame, options: ImportOptions) -> pl.DataFrame:
    if len(rows) > 1 and _all_midnight(end["clock"]):
        if "duration" not in rows:
            raise InputError(
                f"{reading.table.label}: {quoted(reading.columns['end'])} has dates but no times of day, and there "
                "is no duration, so nothing says how long the trips took."
            )
        del reading.columns["end"]
        return rows.drop("end")
    clock, offset = end["clock"], end["offset"]
    if "may_end_days_later" in rows:  # the end has the start's date, so a trip over midnight comes out negative
        clock = clock + DAY * (clock < rows["clock"]).cast(pl.Int64)
    if options.log_timezone:
        first, second = (offsets_at_clocks(clock, options.log_timezone, second_time=again) for again in (False, True))
        after_start = (clock - first > rows["clock"] - rows["offset"]).fill_null(True)
        offset = offset.fill_null(first.zip_with(after_start, second))
    rows = rows.with_columns(elapsed=(clock - rows["clock"] - (offset - rows["offset"]).fill_null(0)) / SECOND)
    if rows["offset"].null_count() < len(rows) or options.timezone:
        return rows
    changes = _may_change_clocks(rows["clock"], clock)
    if "duration" not in rows and changes.any():
        warn(
            f"{reading.table.label}: the clocks may have changed during {changes.sum():,} of the trips "
            f"({reading.table.place(changes.arg_true()[0])}), which would then be an hour out. "
            "Say where the times are local with --log-timezone, such as Europe/Oslo."
        )
    return rows.with_columns(may_change_clocks=changes)


def _may_change_clocks(start: pl.Series, end: pl.Series) -> pl.Series:
    """Which trips lie across the hour at which some usual time zone changes its clocks."""
    since_sunday_began = (end - SUNDAY * DAY) % (7 * DAY)
    is_possible = end - start >= -HOUR  # no change of clocks puts an end further back
    night = (is_possible & (since_sunday_began < (end - start).clip(0) + LATEST_CHANGE)).fill_null(False).arg_true()
    night = night.filter(end.gather(night).cast(pl.Datetime("us")).dt.month().is_in(MONTHS_OF_CHANGE))
    changes = pl.repeat(False, len(start), eager=True)
    start, end = start.gather(night), end.gather(night)
    across = pl.repeat(False, len(night), eager=True)
    for zone in ZONES_WITH_SUMMER_TIME:
        before = offsets_at_clocks(start, zone)
        if (before < offsets_at_clocks(start, zone, second_time=True)).any():
            continue  # a trip starts in the hour that this zone skips, so the log is not kept in it
        after = offsets_at_clocks(end, zone, second_time=True).zip_with(end < start, offsets_at_clocks(end, zone))
        across = across | (before != after)
    return changes.scatter(night, across.fill_null(False))


def _local_clock(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> pl.Series:
    """With no time zone, each time is local as written. With --timezone alone, one that has no offset is in UTC."""
    label, zone = reading.table.label, options.timezone or options.log_timezone
    if zone is None:
        by_the_clock = options.keeps_times or parse_window(options.window).length < MINUTES_A_DAY
        # Zero beside other offsets is a winter in London or Lisbon.
        if by_the_clock and rows["offset"].count() and (rows["offset"] == 0).all():
            warn(f"{label} has times in UTC, which were taken for the time of day as written. See --timezone.")
        return rows["clock"]
    if bare := rows["offset"].null_count() - (rows["clock"].is_null() & rows["offset"].is_null()).sum():
        warn(
            f"{label}: {bare:,} times have no offset, and were taken for UTC. If they are local, "
            "give --log-timezone in place of --timezone."
        )
    instants = rows["clock"] - rows["offset"].fill_null(0)
    return instants + offsets_at_instants(instants, zone)
