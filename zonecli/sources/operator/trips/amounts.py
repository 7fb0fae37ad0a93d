"""The numbers that a log may give for each trip: the highest fee accepted, the fee paid, its fare and its length."""

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import quoted, warn
from zonecli.files.tables.columns import spare_columns
from zonecli.files.tables.numbers import parse_numbers
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, Reason
from zonecli.sources.operator.roles import UNUSED_UNLESS_NAMED
from zonecli.sources.operator.stations.road_distances import KM_IN, distance_unit, parse_distances

FASTEST_KM_AN_HOUR = 200  # a typical trip that is faster has its distance in metres


def with_amounts(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> tuple[pl.DataFrame, list[Reason]]:
    """Add `own_max_fee`, `paid`, `own_fare` and `own_km`, each where the log has it; and why a row is unusable."""
    reasons = []
    if "max_fee" in rows:
        rows = rows.with_columns(own_max_fee=_money(reading, rows, "max_fee", options))
        reasons.append(
            Reason("unreadable max_fee", pl.col("max_fee").is_not_null() & pl.col("own_max_fee").is_null(), "max_fee")
        )
    if "fee_paid" in rows:
        rows = rows.with_columns(paid=_money(reading, rows, "fee_paid", options))
    if "fare" in rows:
        fares = _money(reading, rows, "fare", options)
        rows = rows.with_columns(own_fare=_usable(reading, rows["row"], "fare", fares, "the tariff"))
    if "trip_distance" in rows:
        km = _kilometres(reading, rows, options)
        rows = rows.with_columns(
            own_km=_usable(reading, rows["row"], "trip_distance", km, "the distance between their ends")
        )
    for role in UNUSED_UNLESS_NAMED:
        found = role.matches(spare_columns(reading.table, reading.columns.values()))
        if found and role.name not in rows and role.name not in options.columns:
            reading.notes.append(f"{quoted(found[0])} is not used unless named with --column {role.name}=NAME")
    return rows, reasons


def _money(reading: Reading, rows: pl.DataFrame, role: str, options: ImportOptions) -> pl.Series:
    amounts = parse_numbers(reading.table, rows[role].alias(reading.columns[role]), "amount", options.decimal)
    return amounts.set((amounts.abs() > limits.AMOUNT).fill_null(False), None)


def _kilometres(reading: Reading, rows: pl.DataFrame, options: ImportOptions) -> pl.Series:
    header = reading.columns["trip_distance"]
    cells = parse_distances(reading.table, rows["trip_distance"].alias(header), options)
    if cells["bare"].count() == 0:
        return cells["km"]
    speeds = (cells["bare"] / rows["seconds"] * 3600).filter(rows["seconds"] > 0).drop_nulls().to_numpy()
    moving = speeds[speeds > 0]
    in_metres = len(moving) > 0 and np.median(moving) > FASTEST_KM_AN_HOUR
    unit = distance_unit(header, in_metres, options)
    reading.notes.append(f"distances are in {unit}")
    return cells["km"].fill_null(cells["bare"] * KM_IN[unit])


def _usable(reading: Reading, rows: pl.Series, role: str, values: pl.Series, stand_in: str) -> pl.Series:
    """A trip with a blank or impossible cell still took place, so it stays, with the usual estimate."""
    unusable = ~values.is_between(0, limits.AMOUNT).fill_null(False)
    if count := unusable.sum():
        warn(
            f"{reading.table.label}: {quoted(reading.columns[role])} is blank, negative or unreadable in {count:,} of "
            f"{reading.rows:,} rows ({reading.table.place(rows.filter(unusable)[0])}). For those, {stand_in} stands in."
        )
    return values.set(unusable, None)
