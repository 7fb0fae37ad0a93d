"""The stations' geometry: distances, which generator each station prefers, and whether zones' hulls keep apart."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

EARTH_RADIUS_KM = 6371.0088
ROWS_AT_ONCE = 256
INTERIORS_MEET = "T********"


def great_circle(lat: np.ndarray, lon: np.ndarray, to_lat: np.ndarray, to_lon: np.ndarray) -> np.ndarray:
    """Kilometres between points given in degrees. The arguments broadcast."""
    lat, lon, to_lat, to_lon = (np.radians(degrees) for degrees in (lat, lon, to_lat, to_lon))
    across = np.cos(lat) * np.cos(to_lat) * np.sin((lon - to_lon) / 2) ** 2
    haversine = np.sin((lat - to_lat) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def great_circle_matrix(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Kilometres between every two of the points, in pieces that keep the temporary arrays small."""
    matrix = np.empty((len(lat), len(lat)))
    for first in range(0, len(lat), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        matrix[rows] = great_circle(lat[rows, None], lon[rows, None], lat, lon)
    return matrix


class Reach(NamedTuple):
    """For each station, those from which its customers would take a car: itself, and then the nearest first."""

    first: np.ndarray  # station s has the entries from first[s] up to first[s + 1]
    stations: np.ndarray


def stations_in_reach(lat: np.ndarray, lon: np.ndarray, metres: float) -> Reach:
    """Those within so many metres by the great circle, the first among equals. At 0 metres nobody walks."""
    lists = [np.array([station]) for station in range(len(lat))]
    for station in range(len(lat) if metres else 0):
        away = 1000 * great_circle(lat[station], lon[station], lat, lon)
        away[station] = -1
        near = np.flatnonzero(away <= metres)
        lists[station] = near[np.argsort(away[near], kind="stable")]
    return Reach(np.cumsum([0, *map(len, lists)]).astype(np.uint32), np.concatenate(lists).astype(np.uint16))


def nearness_ranks(distance: np.ndarray, tie_order: np.ndarray | None = None) -> np.ndarray:
    """`ranks[i, j]`: the place of generator j in station i's order of preference.

    A station ranks itself 0, ahead of any other at the same spot. At equal distances the generator with the lower
    `tie_order` comes first, and if that is equal too, or not given, they share a rank. Every method decides zones
    from these whole numbers, so none of them can see a tie where another does not.
    """
    tie_order = np.zeros(len(distance), np.int64) if tie_order is None else tie_order
    by_tie_order = np.argsort(tie_order, kind="stable")
    ranks = np.empty(distance.shape, np.int16)
    for first in range(0, len(distance), ROWS_AT_ONCE):
        rows = distance[first : first + ROWS_AT_ONCE].copy()
        np.fill_diagonal(rows[:, first:], -1)
        order = by_tie_order[np.argsort(rows[:, by_tie_order], axis=1, kind="stable")]
        places = np.zeros(rows.shape, np.int16)
        farther = np.diff(np.take_along_axis(rows, order, axis=1), axis=1) > 0
        places[:, 1:] = np.cumsum(farther | (np.diff(tie_order[order], axis=1) > 0), axis=1)
        np.put_along_axis(ranks[first : first + ROWS_AT_ONCE], order, places, axis=1)
    return ranks


def twin_groups(lat: np.ndarray, lon: np.ndarray, distance: np.ndarray | None) -> list[list[int]]:
    """The groups of stations at one spot, between which every other station is therefore tied.

    Where the instance has its own distances, those must not tell them apart either.
    """
    at_spot: dict[tuple[float, float], list[int]] = defaultdict(list)
    for station, spot in enumerate(zip(lat.tolist(), lon.tolist(), strict=True)):
        at_spot[spot].append(station)
    groups = [group for group in at_spot.values() if len(group) > 1]
    if distance is None:
        return groups
    alike: dict[tuple[int, bytes], list[int]] = defaultdict(list)
    for number, group in enumerate(groups):
        # The rows of the group itself say nothing, unless the coordinates are placeholders that all stations share.
        others = np.setdiff1d(np.arange(len(lat)), group)
        for station in group:
            column = distance[:, station].copy()
            column[station] = 0
            alike[number, (column[others] if len(others) else column).tobytes()].append(station)
    return [group for group in alike.values() if len(group) > 1]


def is_nearest(ranks: np.ndarray, generators: np.ndarray | tuple[int, ...]) -> np.ndarray:
    """[station, slot]: whether the station may join that generator. A tied station may join several.

    Several sets of generators, a row each, give [station, set, slot].
    """
    to_generators = ranks[:, generators]
    return to_generators == to_generators.min(axis=-1, keepdims=True)


def _gnomonic(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Points on a plane that draws great circles straight, so zones by great-circle distance are convex on it."""
    lat, lon = np.radians(lat), np.radians(lon)
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    up, *across = np.linalg.svd(points[:1])[2]
    height = np.abs(points @ up)
    # Stations on different continents do not fit on such a plane.
    return points @ np.transpose(across) / height[:, None] if height.min() > 0.1 else np.column_stack([lon, lat])


def overlapping_hulls(lat: np.ndarray, lon: np.ndarray, zone: np.ndarray) -> list[tuple[int, int]]:
    """The pairs of zones whose convex hulls share more than a boundary."""
    import shapely

    points = _gnomonic(lat, lon)
    hulls = [shapely.multipoints(points[zone == k]).convex_hull for k in range(zone.max() + 1)]
    return [(a, b) for a, b in combinations(range(len(hulls)), 2) if hulls[a].relate_pattern(hulls[b], INTERIORS_MEET)]
