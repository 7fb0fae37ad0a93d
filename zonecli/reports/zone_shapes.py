"""Zones as polygons that contain their stations and do not overlap."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from zonecli.problem.distances import EARTH_RADIUS_KM
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan

KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
MARGIN_SHARE, LEAST_MARGIN_KM = 0.07, 0.2
CLEARANCE_KM = 1e-4  # a station this close to a border is on it
SPOT_DECIMALS = 4  # of a kilometre


@dataclass(frozen=True)
class Plane:
    """Kilometres east and north of a centre. It is linear in degrees, so polygons keep their shape in both."""

    lat: float
    lon: float

    @classmethod
    def around(cls, instance: Instance) -> "Plane":
        return cls(float(np.clip(instance.lat.mean(), -89, 89)), float(instance.lon.mean()))

    @property
    def _scale(self) -> np.ndarray:
        return KM_A_DEGREE * np.array([np.cos(np.radians(self.lat)), 1])

    def km(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        return (np.column_stack([lon, lat]) - (self.lon, self.lat)) * self._scale

    def degrees(self, points: np.ndarray) -> np.ndarray:
        """Longitude first."""
        return points / self._scale + (self.lon, self.lat)


@dataclass(frozen=True, eq=False)
class ZoneShapes:
    plane: Plane
    stations: np.ndarray  # on the plane
    polygons: list[Any]
    caveats: list[str]

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return tuple(shapely.total_bounds(self.polygons))

    def rings(self, zone: int) -> list[np.ndarray]:
        """Outlines run anticlockwise and holes clockwise."""
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(self.polygons[zone]))]

    def label_spot(self, zone: int) -> np.ndarray | None:
        """A point well inside the zone, and clear of the stations where there is room."""
        polygon = self.polygons[zone]
        if polygon.is_empty:
            return None
        left, bottom, right, top = polygon.bounds
        grid = np.stack(np.meshgrid(np.linspace(left, right, 25), np.linspace(bottom, top, 25)), axis=-1).reshape(-1, 2)
        spots = np.vstack(
            [shapely.get_coordinates(polygon.representative_point()), grid[shapely.contains_xy(polygon, grid)]]
        )
        room = shapely.distance(shapely.points(spots), polygon.boundary)
        to_station = np.linalg.norm(spots[:, None] - self.stations, axis=2).min(axis=1)
        return spots[(np.minimum(room, to_station) + 0.3 * room).argmax()]


def zone_shapes(instance: Instance, plan: Plan, labels: list[str]) -> ZoneShapes:
    """Straight borders halfway between the generators where those hold; otherwise between the stations."""
    plane = Plane.around(instance)
    stations = plane.km(instance.lat, instance.lon)
    margin = max(LEAST_MARGIN_KM, MARGIN_SHARE * np.ptp(stations, axis=0).max())
    outline = shapely.multipoints(stations).convex_hull.buffer(margin, quad_segs=6)
    for sites in ([np.array(plan.generators)] if plan.generators else []) + [np.arange(len(stations))]:
        polygons = _nearest_site_zones(stations[sites], plan.zone[sites], plan.zones, outline)
        inner = np.array([polygon.buffer(-CLEARANCE_KM / 4) for polygon in polygons])
        outside = np.flatnonzero(~shapely.contains_xy(inner[plan.zone], stations))
        if not len(outside):
            break
    caveats = []
    if len(outside):
        caveats.append(
            f"Stations at one spot are in different zones, so {len(outside)} of them, such as "
            f"{instance.ids[outside[0]]}, cannot be drawn inside their own."
        )
    split = [label for label, polygon in zip(labels, polygons, strict=True) if shapely.get_num_geometries(polygon) > 1]
    if split:
        why = "were given" if plan.generators is None else "follow road distances or ties, not straight lines"
        caveats.append(f"Zone {', '.join(split)} is drawn in several pieces, because the zones {why}.")
    return ZoneShapes(plane, stations, polygons, caveats)


def _nearest_site_zones(sites: np.ndarray, zone: np.ndarray, zones: int, outline: Any) -> list[Any]:
    spots, first = np.unique(sites.round(SPOT_DECIMALS) + 0.0, axis=0, return_index=True)
    cells = np.array([outline])
    if len(spots) > 1:
        # Sites on one circle, as on a grid of streets, make degenerate cells; a hair's shift avoids them.
        nudged = spots + np.random.default_rng(0).uniform(-1, 1, spots.shape) * CLEARANCE_KM / 100
        diagram = shapely.voronoi_polygons(shapely.multipoints(nudged), extend_to=outline.buffer(1), ordered=True)
        cells = shapely.make_valid(shapely.get_parts(diagram))
    return [_polygons(shapely.union_all(cells[zone[first] == k]).intersection(outline)) for k in range(zones)]


def _polygons(geometry: Any) -> Any:
    parts = [part for part in shapely.get_parts(geometry) if part.geom_type == "Polygon" and not part.is_empty]
    return shapely.orient_polygons(parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts))
