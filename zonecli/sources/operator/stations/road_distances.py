"""Road distances between an operator's stations: a row for each pair, or a square table."""

import re

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError, quoted
from zonecli.files.tables.columns import assign_columns
from zonecli.files.tables.numbers import parse_numbers
from zonecli.files.tables.reader import read_table
from zonecli.files.tables.table import Table
from zonecli.problem.distances import great_circle_matrix
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import TOO_MANY_CELLS, Reading, Reason, by_role
from zonecli.sources.operator.roles import DISTANCE_ROLES
from zonecli.sources.operator.stations.listed import StationList
from zonecli.sources.operator.stations.matching import station_places

KM_IN = {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}
UNIT_WORDS = {"kilometres": ("km",), "metres": ("m",), "miles": ("mi", "mile", "miles"), "feet": ("ft", "feet")}
UNIT_AFTER_NUMBER = r"\s*([a-z]+)\.?$"
METRES_ABOVE_RATIO = 100  # no road is a hundred times as long as the straight line


def read_distances(path: str, known: StationList, options: ImportOptions) -> tuple[np.ndarray, Reading]:
    """Kilometres from each station to each. A pair that is given one way only is the same both ways."""
    table = read_table(path, DISTANCE_ROLES, encoding=options.encoding)
    rows, columns = _pairs(table, known, options)
    reading, size = Reading(table, columns, len(rows)), len(known.stations)
    start, end = station_places([rows.select("from"), rows.select("to")], known, options.match_on, path)
    cells = parse_distances(table, rows["distance"], options)
    rows = rows.with_columns(start=start, end=end, km=cells["km"].fill_null(cells["bare"]))
    reasons = [
        TOO_MANY_CELLS,
        Reason("unknown station", ~pl.col("start").is_between(0, size - 1), "from"),
        Reason("unknown station as destination", ~pl.col("end").is_between(0, size - 1), "to"),
        Reason("unreadable distance", ~pl.col("km").is_between(0, limits.AMOUNT).fill_null(False), "distance"),
    ]
    rows = reading.drop(rows, reasons).unique(["start", "end", "km"], maintain_order=True)
    for again in rows.filter(~pl.struct("start", "end").is_first_distinct()).head(1).iter_rows(named=True):
        pair = f"{quoted(again['from'])} to {quoted(again['to'])}"
        raise InputError(f"{path}, {table.place(again['row'])}: a second, different distance from {pair}.")
    matrix = np.full((size, size), np.nan)
    matrix[rows["start"].to_numpy(), rows["end"].to_numpy()] = rows["km"].to_numpy()
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, 0)
    if len(missing := np.argwhere(np.isnan(matrix))):
        first, second = (quoted(known.stations[place].id) for place in missing[0])
        raise InputError(
            f"{path}: it has no usable distance for {len(missing) // 2:,} pairs, such as {first} and {second}."
        )
    unit = "kilometres"
    if cells["bare"].count():
        unit = distance_unit(columns.get("distance", ""), _look_like_metres(matrix, known), options)
    reading.notes.append(f"distances are in {unit}")
    return np.round(matrix * KM_IN[unit], 6), reading


def parse_distances(table: Table, column: pl.Series, options: ImportOptions) -> pl.DataFrame:
    """The column `km` for cells that have a unit, as "850 m" does, and `bare` for the numbers that have none."""
    text = column.cast(pl.String).str.to_lowercase()
    unit = text.str.extract(UNIT_AFTER_NUMBER)
    number = parse_numbers(table, text.str.replace(UNIT_AFTER_NUMBER, "").alias(column.name), "amount", options.decimal)
    sizes = {word: KM_IN[name] for name, words in UNIT_WORDS.items() for word in words}
    km = number * unit.replace_strict(sizes, default=None, return_dtype=pl.Float64).cast(pl.Float64)
    return pl.DataFrame({"km": km, "bare": number.set(unit.is_not_null(), None)})


def distance_unit(header: str, look_like_metres: bool, options: ImportOptions) -> str:
    """The unit of bare distances. Their size tells kilometres from metres; miles and feet must be named."""
    words = re.findall("[A-Z]?[a-z]+|[A-Z]+", header)
    last_word = words[-1].lower() if words else ""
    named = next((unit for unit in ("miles", "feet") if last_word in UNIT_WORDS[unit]), None)
    return options.distance_unit or named or ("metres" if look_like_metres else "kilometres")


def _pairs(table: Table, known: StationList, options: ImportOptions) -> tuple[pl.DataFrame, dict[str, str]]:
    ids = known.keys.values()
    headed_by_stations = sum(any(kind.candidates(name) for kind in ids) for name in table.names[1:])
    if headed_by_stations < max(1, (len(table.names) - 1) / 2):
        columns = assign_columns(table, DISTANCE_ROLES, options.columns, can_choose=True)
        return by_role(table, columns), columns
    square = table.text(table.names)
    square.columns = ["from", *(f" {name}" for name in table.names[1:])]
    rows = square.with_row_index("row").unpivot(index=["row", "from"], variable_name="to", value_name="distance")
    rows = rows.with_columns(pl.col("to").str.slice(1), overflow=False).drop_nulls("distance")
    return rows, {"from": "each row", "to": "each column"}


def _look_like_metres(matrix: np.ndarray, known: StationList) -> bool:
    some = slice(100)
    straight = great_circle_matrix(known.lat[some], known.lon[some]).sum()
    return bool(matrix[some, some].sum() > METRES_ABOVE_RATIO * straight > 0)
