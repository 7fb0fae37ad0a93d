"""How long each trip took, from a duration column or from its end time."""

import re

import polars as pl

from zonecli.errors import InputError, quoted
from zonecli.files.numbers import parse_numbers
from zonecli.files.times import MICROSECONDS, DateOrder, parse_times
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading

SECONDS_IN = {"milliseconds": 0.001, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
UNIT_WORDS = {
    "milliseconds": r"ms|millis\w*",
    "seconds": r"s|secs?|seconds?",
    "minutes": r"m|mins?|minutes?",
    "hours": r"h|hrs?|hours?",
}
SAMPLE = 2000


def trip_seconds(reading: Reading, rows: pl.DataFrame, order: DateOrder | None, options: ImportOptions) -> pl.Series:
    """`rows` has the parsed start in `clock` and `offset`. Null where neither column can be read."""
    if "duration" not in rows and "end" not in rows:
        raise InputError(
            f"{reading.table.path}: no column looks like a duration or an end time. "
            "Name one with --column duration=NAME or --column end=NAME."
        )
    seconds = _stated(reading, rows, order, options) if "duration" in rows else None
    if seconds is None:
        reading.columns.pop("duration", None)
        return _until_end(reading, rows, order)
    if "end" in rows and len(gaps := seconds.is_null().arg_true()):
        seconds = seconds.scatter(gaps, _until_end(reading, rows[gaps], order))
    return seconds


def _until_end(reading: Reading, rows: pl.DataFrame, order: DateOrder | None) -> pl.Series:
    end, _ = parse_times(reading.table, rows["end"], order)
    elapsed = end["clock"] - rows["clock"] - (end["offset"] - rows["offset"]).fill_null(0)
    if (
        "date" in rows and "end_date" not in rows
    ):  # both times were given the start's date, so a trip over midnight comes out negative
        day = 86_400 * MICROSECONDS
        elapsed = elapsed + day * (elapsed < 0).cast(pl.Int64)
    return elapsed / MICROSECONDS


def _stated(reading: Reading, rows: pl.DataFrame, order: DateOrder | None, options: ImportOptions) -> pl.Series | None:
    """The duration column in seconds; None if its unit is unknown and the end times can stand in."""
    column, header = rows["duration"], reading.columns["duration"]
    if isinstance(column.dtype, pl.Duration):
        return column.dt.total_microseconds() / MICROSECONDS
    if column.dtype == pl.Datetime:
        column = column.dt.strftime("%H:%M:%S")
    numbers = parse_numbers(reading.table, column.alias(header), "amount", options.decimal)
    unit = options.duration_unit or _unit_in_header(header)
    spelled = _with_units(column, unit) if numbers.null_count() > column.null_count() else None
    unitless = numbers.is_not_null() if spelled is None else numbers.is_not_null() | column.str.contains(r"^\d+:\d\d$")
    if not unitless.any():
        return numbers if spelled is None else spelled
    if unit is None and "end" not in rows:
        first = unitless.arg_true()[0]
        raise InputError(
            f"{reading.table.path}, {reading.table.place(rows['row'][first])}: the duration {quoted(column[first])} in "
            f"{quoted(header)} has no unit. Settle it with --duration-unit seconds, minutes or hours."
        )
    unit = unit or _unit_by_end_times(numbers.head(SAMPLE), _until_end(reading, rows.head(SAMPLE), order))
    if unit is None:
        return None
    reading.notes.append(f"durations are in {unit}")
    return numbers * SECONDS_IN[unit] if spelled is None else (numbers * SECONDS_IN[unit]).fill_null(spelled)


def _unit_in_header(header: str) -> str | None:
    words = re.sub("(?i)trip|total|duration|in(?![a-z])(?<![a-z]in)|[^a-z]", "", header).lower()
    return next((unit for unit, pattern in UNIT_WORDS.items() if re.fullmatch(pattern, words)), None)


def _unit_by_end_times(numbers: pl.Series, seconds: pl.Series) -> str | None:
    ratio = (seconds / numbers).filter((numbers > 0) & (seconds > 0)).median()
    fitting = (unit for unit, size in SECONDS_IN.items() if isinstance(ratio, float) and 0.5 < ratio / size < 2)
    return next(fitting, None)


def _with_units(column: pl.Series, unit: str | None) -> pl.Series:
    """From `0:14:30`, `14 min` or `1h 5m 30s`; and from `14:30` where the unit of its first part is known."""
    text = pl.first().str.to_lowercase().str.replace(r"^(\d+):(\d\d):(\d\d(?:\.\d+)?)$", "${1}h ${2}m ${3}s")
    text = text.str.replace(r"^(\d+) ?h ?(\d\d)$", "${1}h ${2}m")
    if two_parts := {"hours": "${1}h ${2}m", "minutes": "${1}m ${2}s"}.get(unit or ""):
        text = text.str.replace(r"^(\d+):(\d\d)$", two_parts)
    units = ("hours", "minutes", "seconds")
    pattern = "".join(rf"(?:(?<{name}>\d+(?:[.,]\d+)?) ?(?:{UNIT_WORDS[name]}) ?)?" for name in units)
    found = column.to_frame().select(text.str.extract_groups(f"^{pattern}$").struct.unnest())
    parts = [pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False) * SECONDS_IN[name] for name in units]
    return found.select(pl.when(pl.coalesce(parts).is_not_null()).then(pl.sum_horizontal(parts))).to_series()
