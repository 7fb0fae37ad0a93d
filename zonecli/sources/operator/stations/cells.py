"""Trips that have coordinates and no stations: snap them to a list of stations, or make stations of hexagonal cells."""

import math
from dataclasses import dataclass
from itertools import repeat

import h3
import h3.api.basic_int
import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError
from zonecli.problem.distances import great_circle, great_circle_matrix
from zonecli.problem.instance import Station
from zonecli.sources.operator.stations.counts import UNKNOWN
from zonecli.sources.operator.stations.listed import StationList

TOO_FAR = -3  # in place of a station, beside the reasons in matching.py
LEAST_SNAP_METRES = 500  # a short walk
H3_RESOLUTIONS = range(16)
PRODUCTS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class CellGrid:
    """One of h3's grids. Each has cells 2.6 times as wide as the next."""

    resolution: int

    @classmethod
    def nearest(cls, metres: float) -> "CellGrid":
        """The grid whose cells come closest to that width."""
        return min(map(cls, H3_RESOLUTIONS), key=lambda grid: abs(math.log(grid.metres / metres)))

    @property
    def metres(self) -> float:
        """The mean width of a cell, from corner to corner."""
        return 2 * h3.average_hexagon_edge_length(self.resolution, "m")

    def cells(self, points: pl.DataFrame) -> pl.Series:
        """The cell of each `latitude` and `longitude`, as a number; null where they are."""
        lat, lon = (points[name].fill_null(0).to_numpy().data for name in ("latitude", "longitude"))
        cells = np.fromiter(map(h3.api.basic_int.latlng_to_cell, lat, lon, repeat(self.resolution)), np.int64)
        located = pl.col("latitude").is_not_null() & pl.col("longitude").is_not_null()
        return points.select(pl.when(located).then(pl.Series(cells))).to_series()


def stations_of_cells(cells: pl.Series, grid: CellGrid, path: str) -> StationList:
    """A station at the middle of each cell, with the cell's index for its id."""
    if len(cells) > limits.STATIONS:
        raise InputError(
            f"{path}: with cells {grid.metres:,.0f} m across, {limits.beyond(len(cells), limits.STATIONS, 'cells')} "
            f"Try --cell-metres {CellGrid(grid.resolution - 1).metres:.0f}."
        )
    stations = []
    for index in map(h3.int_to_str, cells):
        lat, lon = h3.cell_to_latlng(index)
        stations.append(Station(index, round(lat, 6), round(lon, 6), UNKNOWN))
    return StationList(stations, keys={}, readings=[], rows=[])


def default_snap_metres(known: StationList) -> float:
    """A short walk; or in a thin network, the usual distance from a station to the next."""
    if len(known.stations) == 1:
        return LEAST_SNAP_METRES
    km = great_circle_matrix(known.lat, known.lon)
    np.fill_diagonal(km, np.inf)
    return max(LEAST_SNAP_METRES, round(1000 * float(np.median(km.min(axis=1))), -2))


def nearest_stations(points: pl.DataFrame, known: StationList, metres: float) -> pl.Series:
    """The place of the station nearest to each `latitude` and `longitude`, or TOO_FAR; null where they are."""
    spots = points.select("latitude", "longitude").drop_nulls().unique()
    lat, lon = (column.to_numpy() for column in spots)
    # The nearest station is the one whose direction from the Earth's centre has the greatest product with the spot's.
    directions, stations = _directions(lat, lon), _directions(known.lat, known.lon).T
    nearest, step = np.empty(len(spots), np.int64), PRODUCTS_AT_ONCE // len(known.stations)
    for first in range(0, len(spots), step):
        nearest[first : first + step] = (directions[first : first + step] @ stations).argmax(axis=1)
    within = 1000 * great_circle(lat, lon, known.lat[nearest], known.lon[nearest]) <= metres
    places = spots.with_columns(place=pl.Series(np.where(within, nearest, TOO_FAR), dtype=pl.Int32))
    return points.join(places, on=spots.columns, how="left", maintain_order="left")["place"]


def _directions(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
