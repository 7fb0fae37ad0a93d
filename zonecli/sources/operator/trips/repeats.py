"""Rows that repeat an earlier row, as when two exports overlap."""

import re

import polars as pl

from zonecli.errors import warn
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, Reason, drop_rows

ROW_NUMBERS = re.compile(r"(?i)column 1|unnamed: 0|index|row")  # these differ between copies
# The columns whose meaning is compared, so that a copy is found in another spelling too.
READ_ALREADY = ("start", "end", "date", "end_date", "duration", "origin", "destination")


def without_repeats(readings: list[Reading], rows: pl.DataFrame, options: ImportOptions) -> pl.DataFrame:
    """Warn of repeated rows, or with --drop-repeats leave them out.

    Two people can make the same trip in the same minute, so a row repeats only if all its other cells do too.
    """
    trip = rows.select(pl.struct("local", "seconds", "leaves", "arrives").hash()).to_series()
    if trip.n_unique() == len(trip):
        return rows
    alike = rows.select("part", "row").with_columns(trip=trip).with_row_index("at").filter(trip.is_duplicated())
    others = [_other_cells(reading, alike.filter(part=part)["row"]) for part, reading in enumerate(readings)]
    copies = alike.with_columns(others=pl.concat(others)).filter(~pl.struct("trip", "others").is_first_distinct())
    if copies.is_empty():
        return rows
    first = copies.row(0, named=True)
    outcome = (
        "They were left out." if options.drop_repeats else "Each counts as a trip; --drop-repeats leaves them out."
    )
    warn(
        f"{options.log_label}: {len(copies):,} of {len(rows):,} rows repeat an earlier row, first at "
        f"{readings[first['part']].where(first['row'])}. {outcome}"
    )
    if not options.drop_repeats:
        return rows
    is_copy = pl.int_range(pl.len()).is_in(copies["at"].cast(pl.Int64).implode())
    return drop_rows(readings, rows, [Reason("a repeat of an earlier row", is_copy)])


def _other_cells(reading: Reading, rows: pl.Series) -> pl.Series:
    """For those rows, a hash of the cells that are not compared already."""
    compared = {reading.columns.get(role) for role in READ_ALREADY}
    names = [name for name in reading.table.names if name not in compared and not ROW_NUMBERS.fullmatch(name)]
    if not names or rows.is_empty():
        return pl.zeros(len(rows), pl.UInt64, eager=True)
    cells = reading.table.read(names, None)[rows]
    in_order = pl.DataFrame({str(place): cells[name] for place, name in enumerate(sorted(names, key=str.casefold))})
    return in_order.select(pl.all().cast(pl.String).str.strip_chars().fill_null("")).hash_rows()
