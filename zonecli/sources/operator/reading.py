"""The account of each table: what was taken for what, and which rows could not be used."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from zonecli.errors import quoted
from zonecli.files.tables.table import OVERFLOW, Table
from zonecli.files.times.dates import DateOrder


class Reason(NamedTuple):
    """Why a row is left out."""

    words: str
    condition: pl.Expr
    shown: str | None = None  # the column whose cell is quoted
    on_purpose: bool = False  # the row is sound, but not wanted


class Marked(NamedTuple):
    """The rows that some values of a column set apart, such as "cancelled"."""

    column: str
    values: list[str]
    others: list[str]  # the column's other values, the commonest first
    rows: int
    first_row: int
    is_left_out: bool


TOO_MANY_CELLS = Reason("more cells than the header", pl.col("overflow"))


@dataclass
class Reading:
    """How one file, or one sheet of a workbook, was read."""

    table: Table
    columns: dict[str, str]  # by role
    rows: int
    notes: list[str] = field(default_factory=list)
    left_out: list[dict[str, Any]] = field(default_factory=list)
    date_order: DateOrder | None = None  # where it mattered
    half_swapped: bool = False  # whether a spreadsheet had swapped the day and the month of some dates
    marked: list[Marked] = field(default_factory=list)
    unusable: list[dict[str, Any]] = field(default_factory=list)  # those of `left_out` that were not so on purpose

    @property
    def used(self) -> int:
        """The rows that were not left out."""
        return self.rows - sum(left["rows"] for left in self.left_out)

    def where(self, row: int) -> str:
        """Such as "trips.csv, line 7"."""
        return f"{self.table.label}, {self.table.place(row)}"

    def drop(self, frame: pl.DataFrame, reasons: Sequence[Reason]) -> pl.DataFrame:
        """Take out the rows that meet a reason, each counted under the first that it meets."""
        return drop_rows([self], frame, reasons)

    def to_dict(self) -> dict[str, Any]:
        """The entry in an instance's `source["files"]`."""
        sheet = {} if self.table.sheet is None else {"sheet": self.table.sheet}
        counts = {"rows": self.rows, "used": self.used, "left_out": self.left_out}
        return {"file": Path(self.table.path).name, **sheet, "columns": self.columns, "notes": self.notes, **counts}


def by_role(table: Table, columns: dict[str, str]) -> pl.DataFrame:
    """The table's rows, with a column for each role, `row` and `overflow`."""
    frame = table.text(list(columns.values()), overflow=True)
    frame = pl.DataFrame({role: frame[name] for role, name in columns.items()} | {"overflow": frame[OVERFLOW]})
    return frame.with_row_index("row")


def drop_rows(readings: Sequence[Reading], frame: pl.DataFrame, reasons: Sequence[Reason]) -> pl.DataFrame:
    """`Reading.drop` for the rows of several tables, whose column `part` is the place of each one's reading."""
    cases = [pl.when(reason.condition).then(pl.lit(number, pl.Int8)) for number, reason in enumerate(reasons)]
    why = frame.select(pl.coalesce(cases)).to_series()
    if why.null_count() == len(why):
        return frame
    part = frame["part"] if len(readings) > 1 else 0
    left = pl.DataFrame({"why": why}).with_columns(part=part).with_row_index("at").drop_nulls("why")
    for place, number, count, at in left.group_by("part", "why").agg(pl.len(), pl.min("at")).sort("why").iter_rows():
        reading, reason, first = readings[place], reasons[number], frame.row(at, named=True)
        cell = f": {quoted(first[reason.shown])}" if reason.shown and first[reason.shown] is not None else ""
        reading.left_out.append(
            {"reason": reason.words, "rows": count, "first": reading.table.place(first["row"]) + cell}
        )
        if not reason.on_purpose:
            reading.unusable.append(reading.left_out[-1])
    return frame.filter(why.is_null())
