"""CSV that a spreadsheet can open safely."""

import codecs
import re
from pathlib import Path

import polars as pl

from zonecli.files.output import atomic_file

# A spreadsheet that expects semicolons or tabs starts a cell at each, and at a line break, even inside quotes.
CELL_START = r"(^|[;\t\r\n])"
# Text that already starts with an apostrophe gets one more, so that `unguarded` can tell the two apart.
A_FORMULA = r"""(['" ]*[=+\-@])"""
A_HIDDEN_START = r"('*[\t\r])"
NEEDS_QUOTES = r"""[,;"\t\r\n]|^\s|\s$|^$"""
AN_AMOUNT = re.compile(r"-?[\d,]+\.\d\d\*?")
A_FIGURE = r"^[+-][\d.,]*%?\*?( \(\d+/\d+\))?$"


def save_csv(frame: pl.DataFrame, path: Path, header: bool = True, for_spreadsheet: bool = False) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe.

    With `for_spreadsheet`, a file that is not plain ASCII starts with a byte order mark, or Excel garbles its accents.
    """
    names = pl.DataFrame({"name": frame.columns}).select(_as_cells(pl.col("name")))["name"]
    rows = frame.with_columns(_as_cells(pl.col(pl.String))).write_csv(include_header=False, quote_style="never")
    text = f"{','.join(names)}\n{rows}" if header else rows
    with atomic_file(path) as file:
        file.write(codecs.BOM_UTF8 * (for_spreadsheet and not text.isascii()) + text.encode())


def save_cells(cells: list[list[str]], path: Path) -> None:
    """Rows of finished text, the first being the header. Amounts lose their thousands separators."""
    plain = [[cell.replace(",", "") if AN_AMOUNT.fullmatch(cell) else cell or None for cell in row] for row in cells]
    schema = {str(column): pl.String for column in range(len(cells[0]))}
    save_csv(pl.DataFrame(plain, schema=schema, orient="row"), path, header=False)


def unguarded(cell: str) -> str:
    """A cell without the apostrophes that `save_csv` gave it."""
    return re.sub(f"{CELL_START}'{A_FORMULA}", r"\1\2", re.sub(f"^'{A_HIDDEN_START}", r"\1", cell))


def _as_cells(text: pl.Expr) -> pl.Expr:
    guarded = text.str.replace_all(CELL_START + A_FORMULA, "${1}'${2}").str.replace(f"^{A_HIDDEN_START}", "'${1}")
    safe = pl.when(text.str.contains(A_FIGURE)).then(text).otherwise(guarded)
    quoted = safe.str.replace_all('"', '""', literal=True).str.replace(r"(?s)^.*$", '"${0}"')
    return pl.when(safe.str.contains(NEEDS_QUOTES)).then(quoted).otherwise(safe)
