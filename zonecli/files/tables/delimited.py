"""CSV in any usual dialect."""

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import NamedTuple

import polars as pl

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.tables.columns import Role
from zonecli.files.tables.header import HEAD_ROWS, Header, find_header
from zonecli.files.tables.table import OVERFLOW, Table, text_frame
from zonecli.files.text import unreadable_table

SEPARATORS = ",;\t|"
HEAD_BYTES = 500_000
FAST_ABOVE_BYTES = 2_000_000  # Python's reader forgives more; polars is worth it from here
MOST_LINES_A_ROW = 20  # a quoted cell may hold line breaks, but more than this is a quotation mark left open


class _Row(NamedTuple):
    cells: list[str]
    last_line: int


def csv_table(path: str, data: bytes, roles: Sequence[Role], header_optional: bool) -> Table:
    """The table in UTF-8 `data`, split at whichever separator gives the best header."""
    if (lines := data.count(b"\n")) > limits.TABLE_ROWS:
        raise InputError(f"{path}: {limits.beyond(lines, limits.TABLE_ROWS, 'lines')}")
    head = data[:HEAD_BYTES]
    first_rows = {separator: _first_rows(head, separator, HEAD_ROWS) for separator in SEPARATORS}
    headers = {separator: find_header([row.cells for row in rows], roles) for separator, rows in first_rows.items()}

    def likelihood(separator: str) -> tuple[int, bool, bool, int]:
        # A semicolon or a tab is rarely there by chance; a comma may be a decimal one.
        width = len(headers[separator].cells)
        return headers[separator].roles_named, width > 1, separator != ",", width

    separator = max(SEPARATORS, key=likelihood)
    header = headers[separator]
    suits_polars = b"\n" in head and f'{separator} "'.encode() not in head and header.cells and not header_optional
    if len(data) <= FAST_ABOVE_BYTES or not suits_polars:
        return _by_python(path, data, separator, header, header_optional)
    return _by_polars(path, data, separator, header, first_rows[separator][header.row].last_line)


def _by_python(path: str, data: bytes, separator: str, header: Header, header_optional: bool) -> Table:
    try:
        rows = list(_rows(data, separator))
    except csv.Error as error:
        raise unreadable_table(path, error) from error
    _refuse_open_quotes(path, rows, odd_quotes=data.count(b'"') % 2 == 1)
    has_header = header.roles_named > 0 or not header_optional
    names = header.names(path, is_data=not has_header)
    body = [row for row in rows[header.row + has_header :] if any(map(str.strip, row.cells))]

    def read(wanted: list[str], most_rows: int | None) -> pl.DataFrame:
        return _frame(body[:most_rows], names, wanted)

    lines = [row.last_line for row in body]
    return Table(path, names, read, unit="line", has_header=has_header, separator=separator, lines=lines)


def _by_polars(path: str, data: bytes, separator: str, header: Header, header_line: int) -> Table:
    names = header.names(path)
    body = memoryview(data)[sum(map(len, data[:HEAD_BYTES].splitlines(keepends=True)[:header_line])) :]
    # One column more than the header has catches the rows that run over.
    numbered_header = separator.join(map(str, range(len(names) + 1))).encode() + b"\n"
    by_python = cache(lambda: _by_python(path, data, separator, header, header_optional=False))

    def read(wanted: list[str], most_rows: int | None) -> pl.DataFrame:
        if most_rows is not None:
            return _frame(_first_rows(bytes(body[:HEAD_BYTES]), separator, most_rows), names, wanted)
        places = {str(names.index(name)): name for name in wanted} | {str(len(names)): OVERFLOW}
        try:
            return pl.read_csv(
                b"".join([numbered_header, body]),
                columns=list(places),
                separator=separator,
                infer_schema=False,
                truncate_ragged_lines=True,
            ).rename(places)
        except pl.exceptions.PolarsError:  # stray quotation marks, most often
            return by_python().read(wanted, None)

    return Table(path, names, read, first_row=header_line + 1, unit="line", separator=separator)


def _frame(rows: list[_Row], names: list[str], wanted: list[str]) -> pl.DataFrame:
    columns: dict[str, list[str | None]] = {OVERFLOW: ["".join(row.cells[len(names) :]) for row in rows]}
    places = {name: place for place, name in enumerate(names)}
    for name in wanted:
        columns[name] = [row.cells[places[name]] if places[name] < len(row.cells) else None for row in rows]
    return text_frame(columns)


def _rows(data: bytes, separator: str) -> Iterator[_Row]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=True)
    return (_Row(cells, reader.line_num) for cells in reader)


def _first_rows(head: bytes, separator: str, count: int) -> list[_Row]:
    rows: list[_Row] = []
    with suppress(csv.Error):  # with the wrong separator, or a quotation mark left open, a cell never ends
        rows.extend(islice(_rows(head, separator), count))
    return rows


def _refuse_open_quotes(path: str, rows: list[_Row], odd_quotes: bool) -> None:
    line_before = 0
    for row in rows:
        lines = row.last_line - line_before
        if lines > MOST_LINES_A_ROW or (lines > 1 and row is rows[-1] and odd_quotes):
            raise InputError(f"{path}, line {line_before + 1}: a quotation mark is opened and never closed.")
        line_before = row.last_line
