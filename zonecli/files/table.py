"""A table of text cells, and how its header is found among titles and blank rows."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import polars as pl

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.columns import Role
from zonecli.files.text import PathLike

HEAD_ROWS = 60  # where the header is looked for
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


def table_of_records(path: PathLike, records: list[dict[str, str | None]], unit: str) -> Table:
    names = list(dict.fromkeys(key for record in records for key in record))
    return Table(str(path), names, lambda wanted: _frame({n: [r.get(n) for r in records] for n in wanted}), unit=unit)


def _cleaned(position: int, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_temporal():
        return pl.nth(position) if dtype in (pl.Datetime, pl.Duration) else pl.nth(position).cast(pl.String)
    text = pl.nth(position).cast(pl.String).str.strip_chars()
    return pl.when(~text.is_in(BLANKS)).then(text)


def _frame(columns: dict[str, list[str | None]]) -> pl.DataFrame:
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def find_header(rows: list[list[str]], roles: Sequence[Role]) -> tuple[int, int, int]:
    """The roles named, the width and the place of the likeliest header."""
    widths = [max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=0) for row in rows]
    if not any(widths):
        return 0, 0, 0
    named = [sum(bool(role.matches(row[:200])) for role in roles) for row in rows]
    usual = Counter(filter(None, widths)).most_common(1)[0][0]
    place = named.index(max(named)) if max(named) > 1 else next(i for i, w in enumerate(widths) if w >= usual)
    return named[place], widths[place], place


def column_names(cells: list[str], path: str) -> list[str]:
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


def table_of_rows(
    path: str,
    rows: list[list[str]],
    lines: list[int],
    roles: Sequence[Role],
    header_optional: bool,
    separator: str | None,
) -> Table:
    named, width, place = find_header(rows[:HEAD_ROWS], roles)
    has_header = bool(named) or not header_optional
    names = column_names((rows[place][:width] if has_header else [""] * width) if rows else [], path)
    kept = [index for index in range(place + has_header, len(rows)) if any(map(str.strip, rows[index]))]

    def read(wanted: list[str]) -> pl.DataFrame:
        places = {name: names.index(name) for name in wanted}
        columns = {name: [rows[i][at] if at < len(rows[i]) else None for i in kept] for name, at in places.items()}
        return _frame(columns | {OVERFLOW: ["".join(rows[i][width:]) for i in kept]})

    unit = "line" if separator else "row"
    return Table(path, names, read, 1, unit, has_header, separator, [lines[index] for index in kept])
