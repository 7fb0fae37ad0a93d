"""A table of text cells, whatever kind of file it came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from zonecli.errors import InputError, quoted

BLANKS = ("", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "NaT", "None", "\\N")
LONGEST_BLANK = max(map(len, BLANKS))
OVERFLOW = " overflow "  # no header is named this, since headers are stripped
SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Table:
    """Column names, and a way to read some of the columns. A large file's other columns are never parsed."""

    path: str
    names: list[str]
    read: Callable[[list[str], int | None], pl.DataFrame]  # these columns, and at most so many rows
    first_row: int = 1  # the number that its own program shows for the first row of data
    unit: str = "row"
    has_header: bool = True
    separator: str | None = None
    lines: Sequence[int] | None = None  # each row's number, where they do not simply count up
    sheet: str | None = None  # where a workbook has several
    counts_from_1904: bool = False  # the days of a date that has lost its format, as some workbooks do

    @property
    def label(self) -> str:
        """The file and the sheet, for messages."""
        return self.path if self.sheet is None else f"{self.path}, sheet {quoted(self.sheet)}"

    def place(self, row: int) -> str:
        """Where a user finds that row, such as "line 7"."""
        return f"{self.unit} {self.lines[row] if self.lines else self.first_row + row}"

    def text(self, columns: Sequence[str], overflow: bool = False) -> pl.DataFrame:
        """Those columns as stripped text, null where blank. The timestamps of a typed file stay as they are.

        A row with more cells than the header is refused, or with `overflow` marked in the column OVERFLOW.
        """
        frame = _cleaned(self.read(list(dict.fromkeys(columns)), None), columns)
        if overflow:
            return frame
        if frame[OVERFLOW].any():
            place = self.place(frame[OVERFLOW].arg_true()[0])
            raise InputError(f"{self.label}, {place}: it has more cells than the header. Is a separator left unquoted?")
        return frame.drop(OVERFLOW)

    @cached_property
    def sample(self) -> pl.DataFrame:
        """The first rows of every column, as `text` gives them: enough to see what a column holds."""
        return _cleaned(self.read(self.names, SAMPLE_ROWS), self.names)

    def share_like(self, column: str, pattern: str) -> float:
        """The share of a column's first cells that contain the pattern, leaving blank ones out."""
        cells = self.sample[column].drop_nulls().cast(pl.String)
        return int(cells.str.contains(pattern).sum()) / len(cells) if len(cells) else 0.0


def table_of_records(path: str, records: Sequence[Mapping[str, str | None]], unit: str) -> Table:
    """A table with a column for every key that any record has."""
    names = list(dict.fromkeys(key for record in records for key in record))

    def read(wanted: list[str], most_rows: int | None) -> pl.DataFrame:
        return text_frame({name: [record.get(name) for record in records[:most_rows]] for name in wanted})

    return Table(path, names, read, unit=unit)


def text_frame(columns: Mapping[str, Sequence[str | None]]) -> pl.DataFrame:
    """A frame whose columns are text, even those with nothing in them."""
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def _cleaned(frame: pl.DataFrame, columns: Sequence[str]) -> pl.DataFrame:
    too_long = pl.col(OVERFLOW).str.strip_chars().str.len_bytes() > 0 if OVERFLOW in frame else pl.lit(False)
    cells = [_cells(frame[name]).alias(name) for name in dict.fromkeys(columns)]
    return frame.with_columns(*cells, too_long.fill_null(False).alias(OVERFLOW))


def _cells(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Duration:
        return (column.dt.total_milliseconds() / 1000).cast(pl.String) + "s"
    if column.dtype == pl.Datetime:
        return column
    text = column.cast(pl.String).str.strip_chars()
    if (text.str.len_bytes() > LONGEST_BLANK).all():  # as in a column of times, and far quicker to see
        return text
    blank = text.is_in(BLANKS)
    return pl.select(pl.when(~blank).then(text)).to_series() if blank.any() else text
