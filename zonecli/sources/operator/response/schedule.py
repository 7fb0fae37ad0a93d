"""Reads a trial's schedule: the surcharge of each date."""

import polars as pl

from zonecli import limits
from zonecli.errors import InputError, quoted
from zonecli.files.tables.columns import Role, assign_columns
from zonecli.files.tables.numbers import parse_numbers
from zonecli.files.tables.reader import read_table
from zonecli.files.times.dates import as_date
from zonecli.files.times.parsing import DAY, TimeStyle, parse_times
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, by_role

SCHEDULE_ROLES = (Role("date", ("date", "day"), cells=r"\d"), Role("surcharge", ("surcharge",), cells=r"\d"))


def read_schedule(path: str, options: ImportOptions) -> tuple[pl.DataFrame, Reading]:
    """Each `day`, counted from 1970, with its `surcharge` and its `row`. No row may be left out: it would bias."""
    table = read_table(path, SCHEDULE_ROLES, encoding=options.encoding)
    columns = assign_columns(table, SCHEDULE_ROLES, {})
    rows = by_role(table, columns).filter(pl.any_horizontal(pl.col("date", "surcharge").is_not_null()))
    reading = Reading(table, columns, len(rows))
    if rows.is_empty():
        raise InputError(f"{table.label}: it has no days. Give the schedule.csv that `zonecli trial` wrote.")
    # The flags for the log's own times and numbers only settle a doubt here: another program may have saved this file.
    times, _ = parse_times(table, rows["date"], TimeStyle(likely_order=options.date_order or "day-first"))
    rows = rows.with_columns(day=times["clock"] // DAY, amount=parse_numbers(table, rows["surcharge"], "amount"))
    faults = (
        (pl.col("overflow"), "surcharge", "is followed by more cells than the header has. Write 1,5 as 1.5"),
        (pl.col("day").is_null(), "date", "is no date. Write it as 2026-03-02, or delete a row that is no day"),
        (~(pl.col("amount").abs() <= limits.AMOUNT).fill_null(False), "surcharge", "is no surcharge. Write 0 for none"),
        (~pl.col("day").is_first_distinct(), "date", "is there twice. Keep one row for each day"),
    )
    for is_faulty, shown, words in faults:
        for row in rows.filter(is_faulty).head(1).iter_rows(named=True):
            cell = "a blank" if row[shown] is None else quoted(row[shown])
            raise InputError(f"{reading.where(row['row'])}: {cell} {words}.")
    if rows["amount"].n_unique() < 2:
        raise InputError(
            f"{table.label}: every day has the same surcharge, so there is nothing to compare. "
            "List the trial's other days too, with a surcharge of 0."
        )
    schedule = rows.select("row", "day", surcharge="amount").sort("day")
    reading.notes.append(f"the trial runs from {as_date(schedule['day'][0])} to {as_date(schedule['day'][-1])}")
    return schedule, reading
