"""Tables as people save them: CSV in any usual dialect, Excel or Parquet, with or without a title on top."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import polars as pl

from zonecli import limits
from zonecli.errors import InputError, import_extra
from zonecli.files.columns import Role
from zonecli.files.table import HEAD_ROWS, OVERFLOW, Table, column_names, find_header, table_of_rows
from zonecli.files.text import PathLike, as_utf8, read_bytes

SEPARATORS = ",;\t|"
HEAD_BYTES = 500_000
FAST_ABOVE_BYTES = 2_000_000  # Python's reader forgives more; polars is worth it from here


def read_table(
    path: PathLike, roles: Sequence[Role], header_optional: bool = False, encoding: str | None = None
) -> Table:
    """The header is the row near the top that names the most of the roles."""
    data = read_bytes(path)
    try:
        if data.startswith(b"PAR1"):
            return _parquet(str(path), data)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) and Path(path).suffix.lower() != ".zip":
            return _excel(str(path), data, roles, header_optional)
        if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
            raise InputError(f"{path}: this is a compressed file. Unpack it first.")
        return _csv(str(path), as_utf8(data, path, encoding), roles, header_optional)
    except (csv.Error, pl.exceptions.PolarsError) as error:
        raise _unreadable(path, error) from error


def _unreadable(path: PathLike, error: BaseException) -> InputError:
    return InputError(f"{path}: it cannot be read as a table ({str(error).strip().splitlines()[0][:200]}).")


def _csv(path: str, data: bytes, roles: Sequence[Role], header_optional: bool) -> Table:
    heads = {separator: _head(data, separator) for separator in SEPARATORS}
    # A semicolon or a tab is rarely there by chance; a comma may be a decimal one.
    fit = {s: (*find_header([row for row, _ in head], roles), s != ",") for s, head in heads.items()}
    separator = max(SEPARATORS, key=lambda s: (fit[s][0], fit[s][1] > 1, fit[s][3], fit[s][1]))
    if (lines := data.count(b"\n")) > limits.TABLE_ROWS:
        raise InputError(f"{path}: {limits.beyond(lines, limits.TABLE_ROWS, 'lines')}")

    def forgivingly() -> Table:
        rows = list(_rows(data, separator))
        for (row, end), (_, before) in zip(rows, [([], 0), *rows], strict=False):
            if end - before > 20 or (end - before > 1 and row is rows[-1][0] and data.count(b'"') % 2):
                raise InputError(f"{path}, line {before + 1}: a quotation mark is opened and never closed.")
        return table_of_rows(
            path, [row for row, _ in rows], [end for _, end in rows], roles, header_optional, separator
        )

    head = data[:HEAD_BYTES]
    if len(data) <= FAST_ABOVE_BYTES or header_optional or b"\n" not in head or f'{separator} "'.encode() in head:
        return forgivingly()
    _, width, place, _ = fit[separator]
    header, header_line = heads[separator][place] if heads[separator] else ([], 0)
    names = column_names(header[:width], path)
    body = sum(map(len, head.splitlines(keepends=True)[:header_line]))

    def read(wanted: list[str]) -> pl.DataFrame:
        # One column more than the header has catches the rows that run over.
        plain_header = separator.join(map(str, range(width + 1))).encode() + b"\n"
        places = {str(names.index(name)): name for name in wanted} | {str(width): OVERFLOW}
        source = b"".join([plain_header, memoryview(data)[body:]])
        try:
            options = {"separator": separator, "infer_schema": False, "truncate_ragged_lines": True}
            return pl.read_csv(source, columns=list(places), **options).rename(places)  # type: ignore[arg-type]
        except pl.exceptions.PolarsError:  # stray quotation marks, most often
            try:
                return forgivingly().read(wanted)
            except csv.Error as error:
                raise _unreadable(path, error) from error

    return Table(path, names, read, header_line + 1, "line", separator=separator)


def _rows(data: bytes, separator: str) -> Iterator[tuple[list[str], int]]:
    """Each row with the line that it ends on."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    return ((row, reader.line_num) for row in reader)


def _head(data: bytes, separator: str) -> list[tuple[list[str], int]]:
    rows: list[tuple[list[str], int]] = []
    try:
        rows.extend(islice(_rows(data[:HEAD_BYTES], separator), HEAD_ROWS))
    except csv.Error:  # with the wrong separator, or a quotation mark left open, a cell never ends
        return rows
    return rows


def _excel(path: str, data: bytes, roles: Sequence[Role], header_optional: bool) -> Table:
    fastexcel = import_extra("fastexcel", "excel", f"{path}: reading Excel")

    def cells(sheet: int, count: int | None) -> list[list[str]]:
        frame = book.load_sheet(sheet, header_row=None, n_rows=count, dtypes="string").to_polars()
        return [[cell or "" for cell in row] for row in frame.iter_rows()]

    try:
        book = fastexcel.read_excel(data)
        sheets = range(len(book.sheet_names))
        best = max(sheets, key=lambda sheet: find_header(cells(sheet, HEAD_ROWS), roles)[0]) if len(sheets) > 1 else 0
        rows = cells(best, None)
    except fastexcel.FastExcelError as error:
        raise _unreadable(path, error) from error
    return table_of_rows(path, rows, list(range(1, len(rows) + 1)), roles, header_optional, None)


def _parquet(path: str, data: bytes) -> Table:
    def read(wanted: list[str]) -> pl.DataFrame:
        try:
            frame = pl.read_parquet(data, columns=wanted)
            return frame.with_columns(column.cast(pl.String) for column in frame if not column.dtype.is_temporal())
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            raise _unreadable(path, error) from error

    if (rows := pl.scan_parquet(data).select(pl.len()).collect().item()) > limits.TABLE_ROWS:
        raise InputError(f"{path}: {limits.beyond(rows, limits.TABLE_ROWS, 'rows')}")
    return Table(path, list(pl.read_parquet_schema(data)), read)
