"""Columns of dates and times as logs spell them: ISO, US or day first, with or without offsets, even mixed.

polars parses a column that keeps to one usual pattern, and any pattern that the user gives. The rest is ours, because
the general parsers judge each cell alone. dateutil, for one, reads 04/03 and 13/03 of one column as April and March,
fills a missing day with today's, and takes some fifty times as long on a large log.
"""

import re
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from zonecli.errors import InputError, quoted, warn
from zonecli.files.tables.table import Table
from zonecli.files.times.abbreviations import hours_by_abbreviation, settled_offsets
from zonecli.files.times.dates import (
    EPOCH,
    FIRST_YEAR,
    LAST_YEAR,
    DateOrder,
    against_order,
    as_date,
    breaks,
    day_number,
    proven_order,
    swapped,
)
from zonecli.files.times.spellings import CLOCK, HALVES_OF_DAY, OCLOCK, REWRITES

# Times are whole microseconds.
SECOND = 1_000_000
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
EARLIEST, LATEST = ((date(year, 1, 1).toordinal() - EPOCH) * DAY for year in (FIRST_YEAR, LAST_YEAR + 1))
YEAR_1990 = 20 * 365 * DAY  # before it, polars and `day_number` differ about two-digit years
# Times that are plain numbers, from about 1990 to 2120. Their ranges do not meet.
UNIX_SECONDS, SPREADSHEET_DAYS = (6e8, 5e9), (33_000, 80_000)
DAYS_FROM_1900, DAYS_FROM_1904 = 25_569, 24_107  # to 1970, as spreadsheets count them

ISO = re.compile(
    r"\d{4}-\d\d-\d\d(?P<gap>[T ])\d\d:\d\d(?P<seconds>:\d\d(?P<fraction>\.\d+)?)?(?P<zone>Z|[+-]\d\d:\d\d)?"
)
DAY_OR_MONTH_FIRST = re.compile(
    r"\d\d?(?P<mark>[-/.])\d\d?[-/.](?P<year>\d\d|\d{4}) "
    r"\d\d?(?P<colon>[:.])\d\d(?P<seconds>[:.]\d\d)?(?P<half> [AP]M)?"
)
DAY_AND_MONTH: dict[DateOrder, tuple[str, str]] = {"month-first": ("%m", "%d"), "day-first": ("%d", "%m")}
TRIAL_STEP = 1000  # a pattern is first tried on every so many cells
CLOCK_AFTER_DATE = r"[ T_,]" + re.sub(r"\?<\w+>", "?:", CLOCK)
YEAR_LAST_CELL = r"^\d\d?[-/.] ?\d\d?[-/.]"
# The part of a given pattern that stands for the zone, as a code or spelled out; and what a cell may have there.
ZONE_IN_PATTERN = re.compile(r"(?:%Z ?)?%[:#]*z(?: ?%Z)?|%Z|(?<!%)(?:Z|UTC|GMT|[+-]\d\d:?\d\d)$")
ZONE_IN_CELL = r"[A-Za-z][A-Za-z/_]*|[A-Z]* ?[+-]\d\d?(?::?\d\d){0,2}(?: ?[A-Z]+)?"


@dataclass(frozen=True)
class TimeStyle:
    """What is known of how a log writes its times."""

    order: DateOrder | None = None
    pattern: str | None = None  # as for strptime
    zone: str | None = None  # settles what an abbreviation such as CST means
    likely_order: DateOrder | None = None  # for a column that does not give its own away
    half_swapped: bool | None = None  # see `_swapped_back`; None until a column shows it


def parse_times(table: Table, column: pl.Series, style: TimeStyle) -> tuple[pl.DataFrame, TimeStyle]:
    """The columns `clock`, the time as written, and `offset` from UTC where one is given.

    A cell that is no time gives a null clock, and a bare date its midnight. Also returns the style, with the order of
    day and month if the column gave it away.
    """
    if isinstance(column.dtype, pl.Datetime):
        clock = column.dt.replace_time_zone(None).dt.epoch("us")
        offset = clock - column.dt.epoch("us") if column.dtype.time_zone else None
        return _times(clock.set(~clock.is_between(EARLIEST, LATEST).fill_null(False), None), offset), style
    column = column.cast(pl.String)
    if style.pattern:
        times = _by_given_pattern(table, column, style.pattern, style.zone)
    elif uniform := _plain_year_last(column, style):
        return uniform
    else:
        times = _plain_iso(column)
    left = (times["clock"].is_null() & column.is_not_null()).arg_true()
    if left.is_empty() or (style.pattern and len(left) < column.count()):
        return times, style
    others, style = _any_spelling(table, column.gather(left), left, style)
    if len(left) < len(column):
        others = pl.DataFrame([times[name].scatter(left, others[name]) for name in times.columns])
    return _swapped_back(column, others, style)


def fits_pattern(table: Table, column: pl.Series, pattern: str) -> bool:
    """Whether any cell of a text column is a time in that pattern."""
    return _by_given_pattern(table, column, pattern, None)["clock"].count() > 0


def _times(clock: pl.Series, offset: pl.Series | int | None) -> pl.DataFrame:
    return clock.alias("clock").to_frame().with_columns(offset=pl.lit(offset, pl.Int64))


def _by_pattern(column: pl.Series, text: pl.Expr, pattern: str, earliest: int = YEAR_1990) -> pl.Series:
    clock = text.str.to_datetime(pattern, time_unit="us", strict=False, cache=False).dt.epoch("us")
    parsed = column.to_frame().lazy().select(clock=clock)
    in_range = parsed.select(pl.when(pl.first().is_between(earliest, LATEST)).then(pl.first()))
    return in_range.collect(engine="streaming").to_series()


def _by_given_pattern(table: Table, column: pl.Series, pattern: str, zone: str | None) -> pl.DataFrame:
    """polars turns a time with an offset into UTC, and skips a zone's name. So the zone is cut out and read apart."""
    rest = pattern.replace(".%f", "%.f").replace("%+", "%Y-%m-%dT%H:%M:%S%.f%z")  # it has its own code for a fraction
    zones = None
    if found := ZONE_IN_PATTERN.search(rest):
        before, after = rest[: found.start()], rest[found.end() :]
        parts = column.str.extract_groups(f"^({_shape(before)})({ZONE_IN_CELL})({_shape(after)})$").struct.unnest()
        column, zones, rest = parts["1"] + parts["3"], "0:00 " + parts["2"], before + after
    try:
        clock = _by_pattern(column, pl.first(), rest, EARLIEST)
    except pl.exceptions.PolarsError as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{table.label}: --time-format {quoted(pattern)} cannot be used ({cause}).") from error
    if zones is None:
        return _times(clock, 0 if "%s" in rest else None)
    times = pl.DataFrame({"clock": clock, "time": zones.str.replace(r"([+-]\d\d:\d\d):00$", "$1")})
    times = times.join(_clocks(times["time"].unique().drop_nulls(), zone), on="time", how="left", maintain_order="left")
    return settled_offsets(times, zone, table.label)


def _shape(pattern: str) -> str:
    """A regular expression for the text that a part of a pattern stands for."""
    pieces = re.findall(r"%[-_.:#\d]*.|.", pattern)
    return "".join(
        ".*?" if piece[0] == "%" else r"\s+" if piece == " " else rf"\x{{{ord(piece):x}}}" for piece in pieces
    )


def _swapped_back(column: pl.Series, times: pl.DataFrame, style: TimeStyle) -> tuple[pl.DataFrame, TimeStyle]:
    """Undo what a spreadsheet does to dates in the other order than its own.

    It turns those with a day up to 12 into dates of its own, with day and month swapped, and leaves the rest as text.
    """
    if style.half_swapped is False:
        return times, style
    is_text, day = column.str.contains(YEAR_LAST_CELL), times["clock"] // DAY
    text, turned = (set(day.filter(which).unique().drop_nulls()) for which in (is_text, ~is_text))
    back = {one: swapped(one) for one in turned}
    if not style.half_swapped:
        parted_at_12 = all(as_date(one).day > 12 for one in text) and all(as_date(one).day <= 12 for one in turned)
        moves = any(one != other for one, other in back.items())
        before, after = text | turned, text | set(back.values())
        if not (text and parted_at_12 and moves) or _spread(after) > _spread(before):
            return times, style
    shift = (day.replace(back) - day) * (~is_text).cast(pl.Int64) * DAY
    return times.with_columns(clock=times["clock"] + shift), replace(style, half_swapped=True)


def _spread(days: set[int]) -> tuple[int, int]:
    return breaks(days), max(days) - min(days)


def _plain_year_last(column: pl.Series, style: TimeStyle) -> tuple[pl.DataFrame, TimeStyle] | None:
    """The quick way for dates that end in the year: every cell fits one pattern, and it is clear which."""
    like = DAY_OR_MONTH_FIRST.fullmatch(_first_cell(column))
    if not like:
        return None
    year = "%Y" if len(like["year"]) == 4 else "%y"
    time = like["colon"].join(["%I" if like["half"] else "%H", "%M", *(["%S"] if like["seconds"] else [])])
    time += " %p" if like["half"] else ""

    def clocks(cells: pl.Series, order: DateOrder) -> pl.Series | None:
        clock = _by_pattern(cells, pl.first(), f"{like['mark'].join([*DAY_AND_MONTH[order], year])} {time}")
        return clock if clock.null_count() == cells.null_count() else None

    if like["mark"] == ".":
        clock = clocks(column, "day-first")
        return None if clock is None else (_times(clock, None), style)
    for order in [style.order] if style.order else DAY_AND_MONTH:
        if clocks(column.gather_every(TRIAL_STEP), order) is not None and (clock := clocks(column, order)) is not None:
            proven = style.order or ((clock // DAY).unique().cast(pl.Date).dt.day() > 12).any()
            return (_times(clock, None), replace(style, order=order)) if proven else None
    return None


def _plain_iso(column: pl.Series) -> pl.DataFrame:
    """The quick way for the usual log: the cells that are spelled like the first, if that is ISO."""
    like = ISO.fullmatch(_first_cell(column))
    if not like:
        return _times(pl.repeat(None, len(column), dtype=pl.Int64, eager=True), None)
    seconds = ":%S%.f" if like["fraction"] else ":%S" if like["seconds"] else ""
    pattern, zone = f"%Y-%m-%d{like['gap']}%H:%M{seconds}", like["zone"]
    if not zone:
        return _times(_by_pattern(column, pl.first(), pattern), None)
    text = pl.when(pl.first().str.ends_with(zone)).then(pl.first().str.strip_suffix(zone))
    ahead = 0 if zone == "Z" else int(zone[1:3]) * HOUR + int(zone[4:]) * MINUTE
    return _times(_by_pattern(column, text, pattern), -ahead if zone.startswith("-") else ahead)


def _first_cell(column: pl.Series) -> str:
    return str(column.head(1000).drop_nulls().first())


def _any_spelling(table: Table, cells: pl.Series, rows: pl.Series, style: TimeStyle) -> tuple[pl.DataFrame, TimeStyle]:
    """A log has few distinct dates and times of day, so each is parsed once."""
    parts = _dates_and_clocks(cells.str.normalize("NFKC"))
    dates = parts.select(pl.col("date").unique(maintain_order=True))
    dates = dates.hstack(_counted_times(dates["date"], table.counts_from_1904))
    spellings = dates.filter(pl.col("counted").is_null())["date"].to_list()

    def place_of(spelling: str) -> str:
        return table.place(rows[(parts["date"] == spelling).arg_true()[0]])

    order = style.order or proven_order(spellings, table.label, place_of, style.likely_order)
    if order and (other := against_order(spellings, order)):
        warn(f"{table.label}: dates such as {other} cannot be {order}, and were read the other way.")
    days = {spelling: day_number(spelling, order) for spelling in spellings}
    dates = dates.with_columns(day=pl.col("date").replace_strict(days, default=None, return_dtype=pl.Int64))
    clocks = _clocks(parts["time"].unique().drop_nulls(), style.zone)
    joined = parts.join(dates, on="date", how="left", maintain_order="left")
    joined = joined.join(clocks, on="time", how="left", maintain_order="left")
    # A spreadsheet's number for a day may have a time beside it.
    counted_day = pl.when(pl.col("counted") % DAY == 0).then("counted")
    midnight = pl.coalesce(pl.col("day").cast(pl.Int64) * DAY, counted_day)
    clock = (
        pl.when(pl.col("time").is_null())
        .then(pl.coalesce("counted", midnight))
        .otherwise(midnight + pl.col("since_midnight"))
    )
    times = joined.select("abbreviation", clock=clock, offset=pl.coalesce("offset", "counted_offset"))
    return settled_offsets(times, style.zone, table.label), replace(style, order=order)


def _dates_and_clocks(cells: pl.Series) -> pl.DataFrame:
    """Each cell cut into its `date` and its `time`, which is null where it has none."""
    time = cells.str.extract(CLOCK_AFTER_DATE, 0)
    if len(odd := time.is_null().arg_true()):
        rewritten = cells.gather(odd)
        for shape, usual_shape in REWRITES:
            rewritten = rewritten.str.replace(shape, usual_shape)
        cells, time = cells.scatter(odd, rewritten), time.scatter(odd, rewritten.str.extract(CLOCK_AFTER_DATE, 0))
    parts = pl.DataFrame({"cell": cells, "time": time})
    return parts.select("time", date=pl.col("cell").str.strip_suffix(pl.col("time").fill_null("")))


def _counted_times(cells: pl.Series, from_1904: bool) -> pl.DataFrame:
    """Unix time in seconds or any finer unit, which is UTC, and a spreadsheet's days."""
    number = pl.lit(cells.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False))
    in_each_unit = (number / ticks for ticks in (1, 1e3, 1e6, 1e9))
    unix = pl.coalesce(pl.when(seconds.is_between(*UNIX_SECONDS)).then(seconds) for seconds in in_each_unit)
    days = number - (DAYS_FROM_1904 if from_1904 else DAYS_FROM_1900)
    serial = pl.when(number.is_between(*SPREADSHEET_DAYS)).then((days * 86_400).round())
    clock = (pl.coalesce(unix, serial) * SECOND).round().cast(pl.Int64)
    return pl.select(counted=clock, counted_offset=pl.when(unix.is_not_null()).then(pl.lit(0, pl.Int64)))


def _clocks(times: pl.Series, zone: str | None) -> pl.DataFrame:
    """For each `time`, its `since_midnight`, `offset` and `abbreviation`. An unknown word makes it unreadable."""

    def whole(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64, strict=False)

    parts = times.str.extract_groups(CLOCK).struct.unnest()
    parts = parts.with_columns(time=times, words=pl.col("before").fill_null("") + pl.col("words"))
    zone_hours = hours_by_abbreviation(zone)
    meanings = [(words, *meaning) for words in parts["words"].unique() if (meaning := _meaning(words, zone_hours))]
    schema = {"words": pl.String, "half": pl.Int64, "named_offset": pl.Int64, "abbreviation": pl.String}
    parts = parts.join(pl.DataFrame(meanings, schema=schema, orient="row"), on="words")
    hour = (whole("hour") % 12 + pl.col("half")).fill_null(whole("hour"))
    hour = pl.when(whole("hour") > 12).then(whole("hour")).otherwise(hour)
    fraction = pl.col("fraction").str.slice(0, 6).str.pad_end(6, "0").cast(pl.Int64, strict=False).fill_null(0)
    since_midnight = hour * HOUR + whole("minute") * MINUTE + whole("second").fill_null(0) * SECOND + fraction
    ahead = whole("hours") * HOUR + whole("minutes").fill_null(0) * MINUTE
    offset = pl.when(pl.col("sign") == "-").then(-ahead).otherwise(ahead).fill_null(pl.col("named_offset"))
    since_midnight = pl.when(since_midnight <= DAY).then(since_midnight)
    abbreviation = pl.when(pl.col("sign").is_null()).then("abbreviation")  # an offset in figures leaves no doubt
    return parts.select("time", abbreviation, since_midnight=since_midnight, offset=offset)


def _meaning(words: str, zone_hours: dict[str, float | None]) -> tuple[int | None, int | None, str | None] | None:
    """The half of the day, the offset and the zone that words such as "p. m. CET" give; None if any is not known."""
    letters = re.sub(r"[. ]", "", words).lower()
    for start in ("", *HALVES_OF_DAY, *OCLOCK):
        zone = letters.removeprefix(start).upper()
        if letters.startswith(start) and (not zone or zone in zone_hours):
            hours = zone_hours.get(zone)
            return HALVES_OF_DAY.get(start), None if hours is None else round(hours * HOUR), zone or None
    return None
