"""Tables as people save them: CSV, Excel or Parquet, told apart by their content."""

from collections.abc import Callable, Sequence
from pathlib import Path

import polars as pl

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.tables.columns import Role
from zonecli.files.tables.delimited import csv_table
from zonecli.files.tables.table import Table
from zonecli.files.tables.workbook import excel_tables
from zonecli.files.text import PathLike, as_utf8, read_bytes, unreadable_table

PARQUET, ZIP, OLD_EXCEL, GZIP = b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"  # how each begins


def read_table(
    path: PathLike, roles: Sequence[Role], header_optional: bool = False, encoding: str | None = None
) -> Table:
    """The file's table. Its header is the row near the top that names the most of the roles."""
    return read_tables(path, roles, None, header_optional, encoding)[0]


def read_tables(
    path: PathLike,
    roles: Sequence[Role],
    fits: Callable[[list[str]], bool] | None,
    header_optional: bool = False,
    encoding: str | None = None,
) -> list[Table]:
    """The same as `read_table`, but a workbook gives every sheet whose header `fits`."""
    data = read_bytes(path)
    try:
        if data.startswith(PARQUET):
            return [_parquet_table(str(path), data)]
        if data.startswith((ZIP, OLD_EXCEL)) and Path(path).suffix.lower() != ".zip":
            return excel_tables(str(path), data, roles, header_optional, fits)
        if data.startswith((ZIP, GZIP)):
            raise InputError(f"{path}: this is a compressed file. Unpack it first.")
        return [csv_table(str(path), as_utf8(data, path, encoding), roles, header_optional)]
    except pl.exceptions.PolarsError as error:
        raise unreadable_table(path, error) from error


def _parquet_table(path: str, data: bytes) -> Table:
    def as_cells(column: pl.Series) -> pl.Series:
        if column.dtype.is_nested() or column.dtype == pl.Binary:  # no role can use these
            return pl.repeat(None, len(column), dtype=pl.String, eager=True).alias(column.name)
        return column if column.dtype.is_temporal() else column.cast(pl.String)

    def read(wanted: list[str], most_rows: int | None) -> pl.DataFrame:
        try:
            return pl.DataFrame(
                [as_cells(column) for column in pl.read_parquet(data, columns=wanted, n_rows=most_rows)]
            )
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise unreadable_table(path, error) from error

    if (rows := pl.scan_parquet(data).select(pl.len()).collect().item()) > limits.TABLE_ROWS:
        raise InputError(f"{path}: {limits.beyond(rows, limits.TABLE_ROWS, 'rows')}")
    return Table(path, list(pl.read_parquet_schema(data)), read)
