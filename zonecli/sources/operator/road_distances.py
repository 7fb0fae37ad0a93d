"""Road distances between an operator's stations: a row for each pair, or a square table."""

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError, quoted
from zonecli.files.columns import assign_columns, plain
from zonecli.files.numbers import parse_numbers
from zonecli.files.table import Table
from zonecli.files.table_reader import read_table
from zonecli.problem.distances import great_circle_matrix
from zonecli.problem.station_ids import StationIds
from zonecli.sources.operator.matching import station_places
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, by_role
from zonecli.sources.operator.roles import DISTANCE_ROLES
from zonecli.sources.operator.stations import StationList

KM_IN = {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048}
METRES_ABOVE_RATIO = 100  # no road is a hundred times as long as the straight line


def read_distances(path: str, known: StationList, options: ImportOptions) -> tuple[np.ndarray, Reading]:
    """Kilometres from each station to each. A pair that is given one way only is the same both ways."""
    table = read_table(path, DISTANCE_ROLES, encoding=options.encoding)
    rows, columns = _pairs(table, known, options)
    reading, size = Reading(table, columns, len(rows)), len(known.stations)
    start, end = station_places([rows["from"], rows["to"]], known, options.match_on, path)
    text = rows["distance"].str.to_lowercase()
    number = parse_numbers(table, text.str.replace(r"\s*k?m$", ""), "amount", options.decimal)
    rows = rows.with_columns(start=start, end=end, km=number / (1 + 999 * text.str.contains(r"\d\s*m$").cast(pl.Int64)))
    reasons: list[tuple[str, pl.Expr, str | None]] = [
        ("more cells than the header", pl.col("overflow"), None),
        ("unknown station", ~pl.col("start").is_between(0, size - 1), "from"),
        ("unknown station as destination", ~pl.col("end").is_between(0, size - 1), "to"),
        ("unreadable distance", ~pl.col("km").is_between(0, limits.AMOUNT).fill_null(False), "distance"),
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
    return np.round(matrix * _km_a_unit(matrix, known, reading), 6), reading


def _pairs(table: Table, known: StationList, options: ImportOptions) -> tuple[pl.DataFrame, dict[str, str]]:
    ids = [StationIds(keys) for keys in known.keys.values()]
    headed_by_stations = sum(any(kind.candidates(name) for kind in ids) for name in table.names[1:])
    if headed_by_stations < max(1, (len(table.names) - 1) / 2):
        columns = assign_columns(table, DISTANCE_ROLES, options.columns, can_choose=True)
        return by_role(table, columns), columns
    square = table.text(table.names)
    square.columns = ["from", *(f" {name}" for name in table.names[1:])]
    rows = square.with_row_index("row").unpivot(index=["row", "from"], variable_name="to", value_name="distance")
    rows = rows.with_columns(pl.col("to").str.slice(1), overflow=False).drop_nulls("distance")
    return rows, {"from": "each row", "to": "each column"}


def _km_a_unit(matrix: np.ndarray, known: StationList, reading: Reading) -> float:
    lat, lon = np.array([(station.lat, station.lon) for station in known.stations[:100]]).T
    in_metres = matrix[:100, :100].sum() > METRES_ABOVE_RATIO * great_circle_matrix(lat, lon).sum() > 0
    header = plain(reading.columns.get("distance", ""))
    named = "miles" if header.endswith(("miles", "mi")) else "feet" if header.endswith(("feet", "ft")) else None
    unit = named or ("metres" if in_metres else "kilometres")
    reading.notes.append(f"distances are in {unit}")
    return KM_IN[unit]
