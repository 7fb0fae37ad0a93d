"""Tables as people save them: CSV in any usual dialect, Excel or Parquet, with or without a title on top."""

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import polars as pl

from zonecli import limits
from zonecli.errors import InputError, import_extra
from zonecli.files.columns import Role
from zonecli.files.text import PathLike, as_utf8, read_bytes

SEPARATORS = ",;\t|"
HEAD_BYTES, HEAD_ROWS = 500_000, 60  # where the header is looked for
FAST_ABOVE_BYTES = 2_000_000  # Python's reader forgives more; polars is worth it from here
MOST_COLUMNS = limits.STATIONS + 1  # a square table of distances
BLANKS = ("", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "None", "\\N")
OVERFLOW = " overflow "  # no header is named this, since headers are stripped


@dataclass(frozen=True)
class Table:
    path: str
    names: list[str]
    read: Callable[[list[str]], pl.DataFrame]
    first_row: int = 1  # the number that its own program shows for the first row of data
    unit: str = "row"
    has_header: bool = True
    separator: str | None = None
    lines: Sequence[int] | None = None

    def text(self, columns: Sequence[str], overflow: bool = False) -> pl.DataFrame:
        """Those columns as stripped text, null where blank. Dates and durations of a typed file stay as they are.

        A row with more cells than the header is refused, or with `overflow` marked in the column OVERFLOW.
        """
        frame = self.read(list(dict.fromkeys(columns)))
        too_long = pl.col(OVERFLOW).fill_null("").str.strip_chars() != "" if OVERFLOW in frame else pl.lit(False)
        cleaned = [
            _cleaned(frame.columns.index(name), frame[name].dtype).alias(name) for name in dict.fromkeys(columns)
        ]
        frame = frame.with_columns(*cleaned, too_long.alias(OVERFLOW))
        if overflow:
            return frame
        if frame[OVERFLOW].any():
            place = self.place(frame[OVERFLOW].arg_true()[0])
            raise InputError(f"{self.path}, {place}: it has more cells than the header. Is a separator left unquoted?")
        return frame.drop(OVERFLOW)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.lines[row] if self.lines else self.first_row + row}"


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


def table_of_records(path: PathLike, records: list[dict[str, str | None]], unit: str) -> Table:
    names = list(dict.fromkeys(key for record in records for key in record))
    return Table(str(path), names, lambda wanted: _frame({n: [r.get(n) for r in records] for n in wanted}), unit=unit)


def _unreadable(path: PathLike, error: BaseException) -> InputError:
    return InputError(f"{path}: it cannot be read as a table ({str(error).strip().splitlines()[0][:200]}).")


def _cleaned(position: int, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_temporal():
        return pl.nth(position) if dtype in (pl.Datetime, pl.Duration) else pl.nth(position).cast(pl.String)
    text = pl.nth(position).cast(pl.String).str.strip_chars()
    return pl.when(~text.is_in(BLANKS)).then(text)


def _frame(columns: dict[str, list[str | None]]) -> pl.DataFrame:
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def _header(rows: list[list[str]], roles: Sequence[Role]) -> tuple[int, int, int]:
    """The roles named, the width and the place of the likeliest header."""
    widths = [max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0) for row in rows]
    if not any(widths):
        return 0, 0, 0
    named = [sum(bool(role.matches(row[:200])) for role in roles) for row in rows]
    usual = Counter(filter(None, widths)).most_common(1)[0][0]
    place = named.index(max(named)) if max(named) > 1 else next(i for i, w in enumerate(widths) if w >= usual)
    return named[place], widths[place], place


def _names(cells: list[str], path: str) -> list[str]:
    if not cells:
        raise InputError(f"{path}: the file is empty.")
    if len(cells) > MOST_COLUMNS:
        raise InputError(f"{path}: {limits.beyond(len(cells), MOST_COLUMNS, 'columns')}")
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, start=1):
        name = " ".join(cell.split()) or f"column {number}"
        while name in names:
            name += f" ({number})"
        names[name] = None
    return list(names)


def _from_rows(
    path: str,
    rows: list[list[str]],
    lines: list[int],
    roles: Sequence[Role],
    header_optional: bool,
    separator: str | None,
) -> Table:
    named, width, place = _header(rows[:HEAD_ROWS], roles)
    has_header = bool(named) or not header_optional
    names = _names((rows[place][:width] if has_header else [""] * width) if rows else [], path)
    kept = [index for index in range(place + has_header, len(rows)) if any(map(str.strip, rows[index]))]

    def read(wanted: list[str]) -> pl.DataFrame:
        places = {name: names.index(name) for name in wanted}
        columns = {name: [rows[i][at] if at < len(rows[i]) else None for i in kept] for name, at in places.items()}
        return _frame(columns | {OVERFLOW: ["".join(rows[i][width:]) for i in kept]})

    unit = "line" if separator else "row"
    return Table(path, names, read, 1, unit, has_header, separator, [lines[index] for index in kept])


def _rows(data: bytes, separator: str) -> Iterator[tuple[list[str], int]]:
    """Each row with the line that it ends on."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    return ((row, reader.line_num) for row in reader)


def _csv(path: str, data: bytes, roles: Sequence[Role], header_optional: bool) -> Table:
    heads = {separator: _head(data, separator) for separator in SEPARATORS}
    # A semicolon or a tab is rarely there by chance; a comma may be a decimal one.
    fit = {s: (*_header([row for row, _ in head], roles), s != ",") for s, head in heads.items()}
    separator = max(SEPARATORS, key=lambda s: (fit[s][0], fit[s][1] > 1, fit[s][3], fit[s][1]))
    if (lines := data.count(b"\n")) > limits.TABLE_ROWS:
        raise InputError(f"{path}: {limits.beyond(lines, limits.TABLE_ROWS, 'lines')}")

    def forgivingly() -> Table:
        rows = list(_rows(data, separator))
        for (row, end), (_, before) in zip(rows, [([], 0), *rows], strict=False):
            if end - before > 20 or (end - before > 1 and row is rows[-1][0] and data.count(b'"') % 2):
                raise InputError(f"{path}, line {before + 1}: a quotation mark is opened and never closed.")
        return _from_rows(path, [row for row, _ in rows], [end for _, end in rows], roles, header_optional, separator)

    head = data[:HEAD_BYTES]
    if len(data) <= FAST_ABOVE_BYTES or header_optional or b"\n" not in head or f'{separator} "'.encode() in head:
        return forgivingly()
    _, width, place, _ = fit[separator]
    header, header_line = heads[separator][place] if heads[separator] else ([], 0)
    names = _names(header[:width], path)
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
        best = max(sheets, key=lambda sheet: _header(cells(sheet, HEAD_ROWS), roles)[0]) if len(sheets) > 1 else 0
        rows = cells(best, None)
    except fastexcel.FastExcelError as error:
        raise _unreadable(path, error) from error
    return _from_rows(path, rows, list(range(1, len(rows) + 1)), roles, header_optional, None)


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
