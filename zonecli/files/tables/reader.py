"""Tables as people save them: CSV, a workbook, Parquet or JSON, packed or not, told apart by their content."""

from collections.abc import Callable, Sequence
from pathlib import PurePosixPath

import polars as pl

from zonecli import limits
from zonecli.errors import InputError, warn
from zonecli.files.tables.archives import ZIP, unpacked
from zonecli.files.tables.columns import Role
from zonecli.files.tables.delimited import csv_table
from zonecli.files.tables.records import JSON_START, json_table
from zonecli.files.tables.table import Table
from zonecli.files.tables.workbook import excel_tables
from zonecli.files.text import PathLike, as_utf8, read_bytes, unreadable_table

PARQUET, OLD_EXCEL = b"PAR1", b"\xd0\xcf\x11\xe0"  # how each begins
NO_TABLES = (".md", ".pdf", ".html", ".doc", ".docx", ".rtf", ".png", ".jpg")  # what an archive may hold beside them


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
    """The same as `read_table`, but a workbook or an archive gives every table whose header `fits`."""
    files = unpacked(str(path), read_bytes(path))
    files = [file for file in files if PurePosixPath(file[0]).suffix.lower() not in NO_TABLES] or files
    tables: list[Table] = []
    for name, data in files:
        try:
            tables += _tables_in(name, data, roles, fits, header_optional, encoding)
        except InputError as error:
            if len(files) == 1:
                raise
            warn(f"{error} That file was not read.")
    if len(files) == 1:
        return tables
    if not tables:
        raise InputError(f"{path}: none of the files in it is a table.")
    best = max(tables, key=lambda table: sum(bool(role.matches(table.names)) for role in roles))
    chosen = [table for table in tables if fits and fits(table.names)] or [best]
    for table in tables:  # a table of something else is no loss, but one as wide may go on with these
        if table not in chosen and len(table.names) == len(chosen[0].names):
            warn(f"{table.label} was not read, only {', '.join(other.label for other in chosen[:3])}.")
    return chosen


def _tables_in(
    path: str,
    data: bytes,
    roles: Sequence[Role],
    fits: Callable[[list[str]], bool] | None,
    header_optional: bool,
    encoding: str | None,
) -> list[Table]:
    try:
        if data.startswith(PARQUET):
            return [_parquet_table(path, data)]
        if data.startswith((ZIP, OLD_EXCEL)):
            return excel_tables(path, data, roles, header_optional, fits)
        data = as_utf8(data, path, encoding)
        if JSON_START.match(data):
            return [json_table(path, data.decode())]
        return [csv_table(path, data, roles, header_optional)]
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
