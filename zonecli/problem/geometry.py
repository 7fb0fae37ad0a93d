"""Stations on a plane, and whether the zones' convex hulls keep apart."""

from dataclasses import dataclass

import numpy as np

from zonecli.problem.distances import EARTH_RADIUS_KM
from zonecli.problem.instance import Instance


def unit_vectors(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


@dataclass(frozen=True, eq=False)
class Projection:
    """The gnomonic projection, in kilometres east and north of a centre.

    It draws great circles straight, so zones made by great-circle distance are exactly convex on it.
    """

    axes: np.ndarray  # rows: east, north, up

    @classmethod
    def around(cls, lat: np.ndarray, lon: np.ndarray) -> "Projection":
        x, y, z = unit_vectors(lat, lon).mean(axis=0)
        centre_lat, centre_lon = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
        up, north = unit_vectors(centre_lat, centre_lon), unit_vectors(centre_lat + 90, centre_lon)
        return cls(np.array([np.cross(north, up), north, up]))

    def covers(self, lat: np.ndarray, lon: np.ndarray) -> bool:
        """Whether the points lie well within the hemisphere that the projection can show."""
        return bool((unit_vectors(lat, lon) @ self.axes[2]).min() > 0.1)

    def to_plane(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        local = unit_vectors(lat, lon) @ self.axes.T
        return EARTH_RADIUS_KM * local[..., :2] / local[..., 2:]

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Longitude and latitude, in that order, of points on the plane."""
        x, y, z = (points / EARTH_RADIUS_KM @ self.axes[:2] + self.axes[2]).T
        return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def overlapping_hulls(instance: Instance, zone: np.ndarray) -> list[tuple[int, int]]:
    """The pairs of zones whose convex hulls share more than a boundary."""
    import shapely

    projection = Projection.around(instance.lat, instance.lon)
    if projection.covers(instance.lat, instance.lon):
        points = projection.to_plane(instance.lat, instance.lon)
    else:
        points = np.column_stack([instance.lon, instance.lat])
    hulls = np.array([shapely.multipoints(points[zone == k]).convex_hull for k in range(zone.max() + 1)])
    interiors_meet = shapely.relate_pattern(hulls[:, None], hulls, "T********")
    return [(int(a), int(b)) for a, b in np.argwhere(np.triu(interiors_meet, 1))]
