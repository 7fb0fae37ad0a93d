"""Distances between stations, and which generator each station prefers."""

from typing import Literal

import numpy as np

Ties = Literal["free", "first"]
EARTH_RADIUS_KM = 6371.0088
ROWS_AT_ONCE = 256


def great_circle(lat: np.ndarray, lon: np.ndarray, to_lat: np.ndarray, to_lon: np.ndarray) -> np.ndarray:
    """Kilometres between points given in degrees. The arguments broadcast."""
    lat, lon, to_lat, to_lon = (np.radians(degrees) for degrees in (lat, lon, to_lat, to_lon))
    across = np.cos(lat) * np.cos(to_lat) * np.sin((lon - to_lon) / 2) ** 2
    haversine = np.sin((lat - to_lat) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def great_circle_matrix(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    matrix = np.empty((len(lat), len(lat)))
    for first in range(0, len(lat), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        matrix[rows] = great_circle(lat[rows, None], lon[rows, None], lat, lon)
    return matrix


def nearness_ranks(distance: np.ndarray, ties: Ties) -> np.ndarray:
    """`ranks[i, j]`: the place of generator j in station i's order of preference.

    A station ranks itself 0, ahead of any other at the same spot. Equal distances share a rank when
    ties are free, and go by the station list otherwise. Every method decides zones from these whole
    numbers, so none of them can see a tie where another does not.
    """
    ranks = np.empty(distance.shape, np.int16)
    for first in range(0, len(distance), ROWS_AT_ONCE):
        rows = distance[first : first + ROWS_AT_ONCE].copy()
        np.fill_diagonal(rows[:, first:], -1)
        order = np.argsort(rows, axis=1, kind="stable")
        places = np.zeros(rows.shape, np.int16)
        farther = np.diff(np.take_along_axis(rows, order, axis=1), axis=1) > 0
        places[:, 1:] = np.cumsum(farther | (ties == "first"), axis=1)
        np.put_along_axis(ranks[first : first + ROWS_AT_ONCE], order, places, axis=1)
    return ranks


def is_nearest(ranks: np.ndarray, generators: np.ndarray | tuple[int, ...]) -> np.ndarray:
    """[station, slot]: whether the station may join that generator. A tied station may join several."""
    to_generators = ranks[:, generators]
    return to_generators == to_generators.min(axis=1, keepdims=True)
