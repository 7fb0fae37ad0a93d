"""The sheets of an Excel or OpenDocument workbook, with each cell as its user sees it."""

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from zonecli.errors import InputError, import_extra, quoted, warn
from zonecli.files.tables.archives import DAMAGE
from zonecli.files.tables.columns import Role
from zonecli.files.tables.header import HEAD_ROWS, Header, find_header
from zonecli.files.tables.table import OVERFLOW, Table
from zonecli.files.text import unreadable_table

TIMESTAMP = r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?$"
# Excel keeps a time of day or a duration as a moment just after its day zero, which is one of two.
DAY_ZERO_BY_YEAR = {1899: "1899-12-31", 1900: "1899-12-31", 1904: "1904-01-01"}
# What says that days count from 1904: near the top of a part of an .xlsx or .ods file, and in a record of an .xls file.
MARKS_OF_1904 = {"xl/workbook.xml": rb"date1904=.(1|true)", "content.xml": rb"null-date [^>]*date-value=.1904"}
OLD_MARK_OF_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"
TOP_BYTES = 1_000_000


@dataclass(frozen=True, eq=False)
class _Sheet:
    name: str
    cells: pl.DataFrame
    header: Header
    hidden: bool


def excel_tables(
    path: str, data: bytes, roles: Sequence[Role], header_optional: bool, fits: Callable[[list[str]], bool] | None
) -> list[Table]:
    """Every visible sheet whose header `fits`; failing that, the one that names the most roles."""
    sheets = _sheets(path, data, roles)
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if not visible:
        raise InputError(f"{path}: it has no visible sheet with anything in it.")
    best = max(visible, key=lambda sheet: sheet.header.roles_named)
    chosen = [sheet for sheet in visible if fits and fits(sheet.header.cells)] or [best]
    for sheet in sheets:
        # A sheet of notes or of something else is no loss, but one as wide and with no header may go on with the table.
        may_go_on = sheet.cells.width == best.cells.width and any(cell[:1].isdigit() for cell in sheet.header.cells)
        if sheet in chosen or not (may_go_on or sheet.header.roles_named >= best.header.roles_named):
            continue
        if sheet.hidden:
            warn(f"{path}: the sheet {quoted(sheet.name)} is hidden, and was not read.")
        else:
            read = ", ".join(quoted(other.name) for other in chosen)
            warn(f"{path}: the sheet {quoted(sheet.name)} was not read, only {read}.")
    from_1904 = _counts_from_1904(data)
    return [_table(path, sheet, header_optional, len(sheets) > 1, from_1904) for sheet in chosen]


def _counts_from_1904(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return OLD_MARK_OF_1904 in data[:TOP_BYTES]
    return any(re.search(mark, _top_of_part(data, part)) for part, mark in MARKS_OF_1904.items())


def _top_of_part(data: bytes, part: str) -> bytes:
    """Empty if the workbook has no such part."""
    with suppress(KeyError, *DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as book, book.open(part) as file:
        return file.read(TOP_BYTES)
    return b""


def _sheets(path: str, data: bytes, roles: Sequence[Role]) -> list[_Sheet]:
    fastexcel = import_extra("fastexcel", "excel", f"{path}: reading Excel")
    sheets, is_open_document = [], bool(_top_of_part(data, "content.xml"))
    try:
        book = fastexcel.read_excel(data)
        for name in book.sheet_names:
            # Unless told to skip none, fastexcel drops the blank rows on top, and the row numbers with them.
            sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            cells = sheet.to_polars()
            if is_open_document:  # whose times and durations come out blank as text
                cells = _with_times(
                    cells, book.load_sheet(name, header_row=None, skip_rows=0, dtypes="duration").to_polars()
                )
            header = find_header([[cell or "" for cell in row] for row in cells.head(HEAD_ROWS).iter_rows()], roles)
            if header.cells:
                sheets.append(_Sheet(name, cells, header, hidden=sheet.visible != "visible"))
    except (fastexcel.FastExcelError, pl.exceptions.PanicException) as error:
        raise unreadable_table(path, error) from error
    return sheets


def _with_times(cells: pl.DataFrame, durations: pl.DataFrame) -> pl.DataFrame:
    def as_clock(column: pl.Series) -> pl.Series:
        seconds = (column.dt.total_milliseconds() + 500) // 1000
        hour, minute, second = (
            part.cast(pl.String).str.zfill(2) for part in (seconds // 3600, seconds // 60 % 60, seconds % 60)
        )
        return hour + ":" + minute + ":" + second

    return cells.with_columns(cells[column.name].fill_null(as_clock(column)) for column in durations)


def _table(path: str, sheet: _Sheet, header_optional: bool, named: bool, from_1904: bool) -> Table:
    has_header = sheet.header.roles_named > 0 or not header_optional
    names = sheet.header.names(path, is_data=not has_header)
    first = sheet.header.row + has_header
    body = sheet.cells[first:]
    filled = body.select(pl.any_horizontal(pl.all().fill_null("").str.strip_chars() != "")).to_series()
    body = body.filter(filled)

    def read(wanted: list[str], most_rows: int | None) -> pl.DataFrame:
        rows = body[:most_rows]
        beyond = [pl.nth(place) for place in range(len(names), rows.width)]
        frame = pl.DataFrame({name: _as_shown(rows.to_series(names.index(name))) for name in wanted})
        return frame.hstack(rows.select(pl.coalesce(beyond).alias(OVERFLOW))) if beyond else frame

    lines = (filled.arg_true() + first + 1).to_list()
    name = sheet.name if named else None
    return Table(path, names, read, has_header=has_header, lines=lines, sheet=name, counts_from_1904=from_1904)


def _as_shown(column: pl.Series) -> pl.Series:
    """Times to the nearest second, as Excel's fractions of a day miss it by a hair, and without a day zero."""
    if not column.str.contains(TIMESTAMP).any():
        return column
    cell = pl.first()
    moment = cell.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="ms", strict=False).dt.round("1s")
    day_zero = moment.dt.year().replace_strict(DAY_ZERO_BY_YEAR, default=None).str.to_datetime("%F", time_unit="ms")
    hours = (moment - day_zero).dt.total_hours().cast(pl.String).str.zfill(2)
    shown = pl.coalesce(hours + moment.dt.strftime(":%M:%S"), moment.dt.strftime("%Y-%m-%d %H:%M:%S"), cell)
    return column.to_frame().select(shown).to_series()
