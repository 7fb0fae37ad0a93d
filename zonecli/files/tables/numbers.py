"""Numbers as people write them: with a decimal point or comma, groups of thousands, or a unit."""

from typing import Literal

import polars as pl

from zonecli.errors import InputError, quoted
from zonecli.files.tables.table import Table
from zonecli.files.text import DecimalMark

Kind = Literal["coordinate", "count", "amount"]
DECORATION = r"[\s'\u{2019}\u{00b0}\p{Sc}]|^[A-Z]{3}|[A-Z]{3}$|^kr\.?|kr\.?$"
HEMISPHERES = ((r"^[NE]([\d.]+)$|^([\d.]+)[NE]$", "$1$2"), (r"^[SW]([\d.]+)$|^([\d.]+)[SW]$", "-$1$2"))
# A mark that cannot be one that groups thousands.
PROVES = {
    "point": r"\.\d{1,2}$|\.\d{4,}$|^[-+]?0?\.|\d{4}\.|,\d{3}\.|,\d{3},",
    "comma": r",\d{1,2}$|,\d{4,}$|^[-+]?0?,|\d{4},|\.\d{3},|\.\d{3}\.",
}


def parse_numbers(table: Table, column: pl.Series, kind: Kind, mark: DecimalMark | None = None) -> pl.Series:
    """Floats, null where a cell is blank or no finite number. `1,234` on its own is refused as ambiguous."""
    column = column.cast(pl.String)
    numbers = column.cast(pl.Float64, strict=False)
    # Semicolons are the sign of a locale where 1.234 may be a thousand and more.
    point_is_decimal = mark == "point" or (mark is None and (table.separator != ";" or kind == "coordinate"))
    if numbers.null_count() > column.null_count() or not point_is_decimal:
        text = column.str.normalize("NFKC").str.replace_all(DECORATION, "").str.replace("\u2212", "-", literal=True)
        if kind == "coordinate":
            text = text.str.replace(",", ".", literal=True)
            for spelling, signed in HEMISPHERES:
                text = text.str.replace(spelling, signed)
        else:
            comma = (mark or _decimal_mark(table, text, kind)) == "comma"
            # Only a mark before exactly three digits groups thousands, so a stray 1,5 among 2.5s is not 15.
            grouped = r"^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$" if comma else r"^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$"
            text = text.str.replace_all("." if comma else ",", "", literal=True).zip_with(
                text.str.contains(grouped).fill_null(False), text
            )
            text = text.str.replace(",", ".", literal=True)
        numbers = text.cast(pl.Float64, strict=False)
    return pl.select(pl.when(numbers.is_finite()).then(numbers).alias(column.name)).to_series()


def _decimal_mark(table: Table, text: pl.Series, kind: Kind) -> DecimalMark:
    for mark in ("point", "comma"):
        if text.str.contains(PROVES[mark]).any():
            return mark
    doubtful = text.str.contains(r"\d[.,]\d{3}$" if table.separator == ";" else r"\d,\d{3}$").arg_true()
    if doubtful.is_empty():
        return "point"
    value = text[doubtful[0]]
    if kind == "count":
        return "point" if "," in value else "comma"
    raise InputError(
        f"{table.label}, {table.place(doubtful[0])}: {quoted(value)} in {quoted(text.name)} may have decimals or "
        "thousands. Settle it with --decimal point or --decimal comma."
    )
