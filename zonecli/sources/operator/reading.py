"""The account of one file: what was taken for what, and which rows could not be used."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl

from zonecli.errors import quoted
from zonecli.files.table import OVERFLOW, Table


@dataclass
class Reading:
    table: Table
    columns: dict[str, str]  # by role
    rows: int
    used: int = 0
    notes: list[str] = field(default_factory=list)
    left_out: list[dict[str, Any]] = field(default_factory=list)

    def drop(self, frame: pl.DataFrame, reasons: list[tuple[str, pl.Expr, str | None]]) -> pl.DataFrame:
        """Take out the rows that meet a condition, each counted under the first reason that it meets.

        A reason is its words, its condition, and the column that shows it. The frame has a column `row`.
        """
        cases = [pl.when(unusable).then(pl.lit(number, pl.Int8)) for number, (_, unusable, _) in enumerate(reasons)]
        why = frame.select(pl.coalesce(cases)).to_series()
        for number, count in why.drop_nulls().value_counts().sort(why.name).iter_rows():
            reason, _, shown = reasons[number]
            first = frame.row((why == number).arg_true()[0], named=True)
            value = f": {quoted(first[shown])}" if shown and first[shown] is not None else ""
            self.left_out.append({"reason": reason, "rows": count, "first": self.table.place(first["row"]) + value})
        kept = frame if why.null_count() == len(why) else frame.filter(why.is_null())
        self.used = len(kept)
        return kept

    def to_dict(self) -> dict[str, Any]:
        counts = {"rows": self.rows, "used": self.used, "left_out": self.left_out}
        return {"file": Path(self.table.path).name, "columns": self.columns, "notes": self.notes, **counts}


def by_role(table: Table, columns: dict[str, str]) -> pl.DataFrame:
    """The table's rows, with a column for each role, `row` and `overflow`."""
    frame = table.text(list(columns.values()), overflow=True)
    frame = pl.DataFrame({role: frame[name] for role, name in columns.items()} | {"overflow": frame[OVERFLOW]})
    return frame.with_row_index("row")
