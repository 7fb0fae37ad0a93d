"""Zones as polygons that contain their stations and do not overlap."""

from dataclasses import dataclass
from typing import Any

import h3
import numpy as np
import shapely
import shapely.affinity

from zonecli.problem.distances import EARTH_RADIUS_KM
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan

KM_A_DEGREE = EARTH_RADIUS_KM * np.pi / 180
MARGIN_SHARE, LEAST_MARGIN_KM = 0.07, 0.2
CLEARANCE_KM = 1e-4  # a station this close to a border is on it
SPOT_DECIMALS = 4  # of a kilometre
H3_DIGITS = 15
GLOBE = shapely.box(-180, -90, 180, 90)
LABEL_GRID = 25  # places tried for a label, each way
LABEL_PULL_INWARDS = 0.3  # among places equally clear of stations, one far from the border is better


@dataclass(frozen=True)
class Plane:
    """Kilometres east and north of a centre. It is linear in degrees, so polygons keep their shape in both."""

    lat: float
    lon: float

    @classmethod
    def around(cls, instance: Instance) -> "Plane":
        """The plane whose centre is the middle of the stations, also where they straddle the antimeridian."""
        east = _wrapped(instance.lon - instance.lon[0]).mean()
        return cls(float(np.clip(instance.lat.mean(), -89, 89)), float(_wrapped(instance.lon[0] + east)))

    @property
    def _scale(self) -> np.ndarray:
        return KM_A_DEGREE * np.array([np.cos(np.radians(self.lat)), 1])

    def km(self, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        """A row of east and north for each position."""
        return np.column_stack([_wrapped(lon - self.lon), lat - self.lat]) * self._scale

    def degrees(self, points: np.ndarray) -> np.ndarray:
        """Longitude first. It runs on past 180, so that a shape stays in one piece."""
        return points / self._scale + (self.lon, self.lat)

    def on_globe(self, polygon: Any) -> Any:
        """A shape in longitude and latitude, cut at the antimeridian as GeoJSON requires."""
        shape = shapely.transform(polygon, self.degrees)
        if shape.is_empty or GLOBE.contains(shape):
            return shape
        turned = (shapely.affinity.translate(shape, turn) for turn in (-360, 0, 360))
        return _polygons([GLOBE.intersection(copy) for copy in turned])


@dataclass(frozen=True, eq=False)
class ZoneShapes:
    """A polygon for each zone, in kilometres on the plane, and what the drawing cannot show."""

    plane: Plane
    stations: np.ndarray  # on the plane
    polygons: list[Any]
    caveats: list[str]
    of_cells: bool = False  # whether the stations are cells, which the polygons are made of

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        return tuple(shapely.total_bounds(self.polygons))

    def rings(self, zone: int) -> list[np.ndarray]:
        """Outlines run anticlockwise and holes clockwise."""
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(self.polygons[zone]))]

    def label_spot(self, zone: int) -> np.ndarray | None:
        """A point well inside the zone, and clear of the stations where there is room."""
        polygon = self.polygons[zone]
        if polygon.is_empty:
            return None
        polygon = max(shapely.get_parts(polygon), key=shapely.area)
        left, bottom, right, top = polygon.bounds
        across, up = np.meshgrid(np.linspace(left, right, LABEL_GRID), np.linspace(bottom, top, LABEL_GRID))
        grid = np.column_stack([across.ravel(), up.ravel()])
        spots = np.vstack(
            [shapely.get_coordinates(polygon.representative_point()), grid[shapely.contains_xy(polygon, grid)]]
        )
        room = shapely.distance(shapely.points(spots), polygon.boundary)
        to_station = np.linalg.norm(spots[:, None] - self.stations, axis=2).min(axis=1)
        return spots[(np.minimum(room, to_station) + LABEL_PULL_INWARDS * room).argmax()]


def zone_shapes(instance: Instance, plan: Plan, labels: list[str]) -> ZoneShapes:
    """Straight borders halfway between the generators where those hold; otherwise between the stations.

    Where the stations are the cells of a free-floating log, a zone is its cells.
    """
    plane = Plane.around(instance)
    stations = plane.km(instance.lat, instance.lon)
    if instance.provenance.cells is not None and all(_is_cell(station) for station in instance.ids):
        cells = np.array([_cell_outline(station, plane) for station in instance.ids])
        polygons = [
            _polygons(shapely.union_all(cells[plan.zone == zone], grid_size=CLEARANCE_KM)) for zone in range(plan.zones)
        ]
        return ZoneShapes(plane, stations, polygons, [], of_cells=True)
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


def _wrapped(degrees: np.ndarray) -> np.ndarray:
    return np.where(np.abs(degrees) > 180, degrees - np.copysign(360, degrees), degrees)


def _is_cell(station_id: str) -> bool:
    return station_id.isascii() and len(station_id) == H3_DIGITS and h3.is_valid_cell(station_id)


def _cell_outline(index: str, plane: Plane) -> Any:
    lat, lon = np.transpose(h3.cell_to_boundary(index))
    return shapely.make_valid(shapely.Polygon(plane.km(lat, lon)))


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
