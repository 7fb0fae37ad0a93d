"""CSV that a spreadsheet can open safely."""

import re
from pathlib import Path

import polars as pl

from zonecli.files.output import atomic_file

A_FORMULA = r"^[=+\-@\t\r]"
AN_AMOUNT = re.compile(r"-?[\d,]+\.\d\d\*?")
A_FIGURE = r"^[+-][\d.,]*%?\*?( \(\d+/\d+\))?$"


def save_csv(frame: pl.DataFrame, path: Path, header: bool = True) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = pl.col(pl.String)
    risky = text.str.contains(A_FORMULA) & ~text.str.contains(A_FIGURE)
    safe = frame.with_columns(pl.when(risky).then(text.str.replace("^", "'")).otherwise(text))
    with atomic_file(path) as file:
        file.write(safe.write_csv(include_header=header).encode())


def save_cells(cells: list[list[str]], path: Path) -> None:
    """Rows of finished text, the first being the header. Amounts lose their thousands separators."""
    plain = [[cell.replace(",", "") if AN_AMOUNT.fullmatch(cell) else cell or None for cell in row] for row in cells]
    schema = {str(column): pl.String for column in range(len(cells[0]))}
    save_csv(pl.DataFrame(plain, schema=schema, orient="row"), path, header=False)
