"""Whether the zones' convex hulls keep apart."""

from itertools import combinations

import numpy as np

from zonecli.problem.instance import Instance

INTERIORS_MEET = "T********"


def _gnomonic(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Points on a plane that draws great circles straight, so zones by great-circle distance are convex on it."""
    lat, lon = np.radians(lat), np.radians(lon)
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    up, *across = np.linalg.svd(points[:1])[2]
    height = np.abs(points @ up)
    # Stations on different continents do not fit on such a plane.
    return points @ np.transpose(across) / height[:, None] if height.min() > 0.1 else np.column_stack([lon, lat])


def overlapping_hulls(instance: Instance, zone: np.ndarray) -> list[tuple[int, int]]:
    """The pairs of zones whose convex hulls share more than a boundary."""
    import shapely

    points = _gnomonic(instance.lat, instance.lon)
    hulls = [shapely.multipoints(points[zone == k]).convex_hull for k in range(zone.max() + 1)]
    return [(a, b) for a, b in combinations(range(len(hulls)), 2) if hulls[a].relate_pattern(hulls[b], INTERIORS_MEET)]
