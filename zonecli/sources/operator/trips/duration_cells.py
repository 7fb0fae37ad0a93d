"""Durations as logs spell them."""

import re

import polars as pl

from zonecli.files.tables.numbers import parse_numbers
from zonecli.files.tables.table import Table
from zonecli.files.text import DecimalMark

SECONDS_IN = {"milliseconds": 0.001, "seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0}
UNIT_WORDS = {
    "days": r"d|days?",
    "hours": r"h|hrs?|hours?|hhmm|hmm",
    "minutes": r"m|mins?|minut(?:es?|en|os)|mmss",
    "seconds": r"s|secs?|seconds?|sek|sekunden|segundos",
    "milliseconds": r"ms|millis\w*",
}
WORDS_FOR_DURATION = "trip|total|duration|(fahrt?|miet)?dauer|fahrzeit|duraci[oó]n|recorrido|viaje"
TWO_PARTS = r"^(\d+):(\d\d)$"  # hours and minutes, or minutes and seconds
# Other shapes, and how each is rewritten with a unit after every number. They apply to lower case.
REWRITES = (
    (r"^(?:1899-12-3[01]|1900-01-01|1970-01-01) (.*)", "$1"),  # a spreadsheet's or a database's day zero
    (r"^(\d+)[.:](\d\d:\d\d:\d\d)", "${1}d $2"),  # 1.02:30:00
    (r"(\d+):(\d\d):(\d\d(?:[.,]\d+)?)$", "${1}h ${2}m ${3}s"),  # 0:14:30, and pandas' 0 days 00:14:30
    (r"^(\d+) ?h ?(\d\d)$", "${1}h ${2}m"),  # 1h30
    (r"^p(\d+d)?t", "$1"),  # ISO 8601: PT14M30S
)


def unit_in_header(header: str) -> str | None:
    """Such as "minutes" for "Trip duration (min)"."""
    words = re.sub(f"(?i){WORDS_FOR_DURATION}|in(?![a-z])(?<![a-z]in)|[^a-z]", "", header).lower()
    return next((unit for unit, pattern in UNIT_WORDS.items() if re.fullmatch(pattern, words)), None)


def seconds_in(table: Table, column: pl.Series, unit: str | None, decimal: DecimalMark | None) -> pl.Series:
    """The seconds in each cell. `unit` is that of a bare number, and of the first part of `14:30`.

    Null where a cell cannot be read whole, or needs a unit and has none.
    """
    column = column.cast(pl.String)
    numbers = parse_numbers(table, column, "amount", decimal)
    seconds = numbers * SECONDS_IN[unit] if unit else numbers.clear(len(numbers))
    if numbers.null_count() == column.null_count():
        return seconds
    spellings = column.filter(numbers.is_null()).unique().drop_nulls()
    return seconds.fill_null(column.replace_strict(spellings, _spelled_out(spellings, unit), default=None))


def _spelled_out(cells: pl.Series, unit: str | None) -> pl.Series:
    text = pl.first().str.normalize("NFKC").str.to_lowercase()
    for shape, with_units in REWRITES:
        text = text.str.replace(shape, with_units)
    if two_parts := {"hours": "${1}h ${2}m", "minutes": "${1}m ${2}s"}.get(unit or ""):
        text = text.str.replace(TWO_PARTS, two_parts)
    pattern = "".join(rf"(?:(?<{name}>\d+(?:[.,]\d+)?) ?(?:{words})[., +]*)?" for name, words in UNIT_WORDS.items())
    found = cells.to_frame().select(text.str.extract_groups(f"^{pattern}$").struct.unnest())
    parts = [
        pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False) * SECONDS_IN[name] for name in UNIT_WORDS
    ]
    return found.select(pl.when(pl.coalesce(parts).is_not_null()).then(pl.sum_horizontal(parts))).to_series()
