"""Roads and water from a GeoJSON file, to draw beneath a map."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from zonecli import limits
from zonecli.errors import InputError, quoted, suggestion
from zonecli.files.json_file import read_json, too_deep
from zonecli.files.text import PathLike
from zonecli.problem.instance import Instance

MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
TYPES = (*MEMBERS, "Feature", "Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon")
NEARBY_DEGREES = 0.02  # about 2 km: a file with nothing this close to the stations is of somewhere else
CONVERT = "Export it as GeoJSON in longitude and latitude (WGS 84, EPSG:4326)."
SWAP = "GeoJSON puts the longitude first: swap each pair."

Bounds = tuple[float, float, float, float]  # west, south, east and north


@dataclass(frozen=True, eq=False)
class Streets:
    """What `load_streets` read.

    Attributes:
        file: Where from, for messages.
        shapes: Shapely lines and polygons, in longitude and latitude.
    """

    file: str
    shapes: np.ndarray

    def within(self, bounds: Bounds) -> np.ndarray:
        """The pieces inside the bounds, whose longitudes may run on past 180. Those of the pieces then do too."""
        west, south, east, north = bounds
        pieces = []
        for turn in (-360, 0, 360):
            window = shapely.box(west - turn, south, east - turn, north)
            near = self.shapes[shapely.intersects(shapely.envelope(self.shapes), window)]
            crosses = ~shapely.contains(window, shapely.envelope(near))
            near[crosses] = shapely.intersection(near[crosses], window)
            pieces.append(shapely.transform(near, partial(np.add, (turn, 0))))
        return _lines_and_polygons(np.concatenate(pieces))

    def check_near(self, instance: Instance) -> None:
        """Refuse a file that has nothing among or beside the instance's stations."""
        lon = instance.lon[0] + (instance.lon - instance.lon[0] + 180) % 360 - 180
        west, east = lon.min() - NEARBY_DEGREES, lon.max() + NEARBY_DEGREES
        south, north = instance.lat.min() - NEARBY_DEGREES, instance.lat.max() + NEARBY_DEGREES
        if len(self.within((west, south, east, north))):
            return
        if len(self.within((south, west, north, east))):
            raise InputError(f"{self.file}: it fits the stations only if its latitudes come first. {SWAP}")
        its_lon, its_lat = shapely.get_coordinates(self.shapes[0])[0]
        raise InputError(
            f"{self.file}: nothing in it is near the stations of {instance.label}. It starts at latitude "
            f"{its_lat:.2f}, longitude {its_lon:.2f}, and they at {instance.lat[0]:.2f}, {instance.lon[0]:.2f}. "
            "Give a file of the same city."
        )


def load_streets(path: PathLike) -> Streets:
    """Read the lines and polygons of a GeoJSON file. Points, heights and properties are left out.

    Raises:
        InputError: The file is too large, is not GeoJSON in longitude and latitude, or has nothing to draw.
    """
    if Path(path).is_file() and (size := Path(path).stat().st_size) > limits.STREETS_FILE_BYTES:
        raise InputError(f"{path}: {limits.beyond(size, limits.STREETS_FILE_BYTES, 'bytes')} Keep only the main roads.")
    document = read_json(path)
    found = np.array(list(_shapes(document, f"{path}, ", depth=0)), object)
    # Outlines that cross themselves are common in real files, and cannot be clipped as they are.
    shapes = _lines_and_polygons(shapely.make_valid(found))
    if not len(shapes):
        raise InputError(f"{path}: it has no lines or polygons to draw. Give a file of roads or water.")
    return Streets(str(path), shapes)


def _shapes(item: Any, place: str, depth: int) -> Iterator[Any]:
    """Every line and polygon in a GeoJSON object. `place` ends in the mark that a key would follow."""
    here = place.rstrip(",. ")
    if depth > limits.NESTING:
        raise InputError(f"{here}: {too_deep()}")
    kind = item.get("type") if isinstance(item, dict) else None
    if kind not in TYPES:
        found = f"the type {quoted(kind)}" if kind else 'no "type"'
        raise InputError(f"{here}: this is not GeoJSON, as it has {found}.{suggestion(str(kind), TYPES)} {CONVERT}")
    if kind in MEMBERS:
        for member, where in _entries(item.get(MEMBERS[kind]), place + MEMBERS[kind]):
            yield from _shapes(member, f"{where}.", depth + 1)
    elif kind == "Feature":
        if item.get("geometry") is not None:
            yield from _shapes(item["geometry"], f"{place}geometry.", depth + 1)
    elif not kind.endswith("Point"):
        whole = item.get("coordinates"), f"{place}coordinates"
        for part, where in _entries(*whole) if kind.startswith("Multi") else [whole]:
            if part == []:
                continue
            if kind.endswith("LineString"):
                yield shapely.linestrings(_positions(part, where, least=2))
            else:
                shell, *holes = (_positions(*ring, least=3) for ring in _entries(part, where))
                yield shapely.Polygon(shell, holes)


def _entries(value: Any, place: str) -> Iterator[tuple[Any, str]]:
    if not isinstance(value, list):
        raise InputError(f"{place}: expected a list, but found {quoted(value)}. {CONVERT}")
    return ((entry, f"{place}[{number}]") for number, entry in enumerate(value))


def _positions(value: Any, place: str, least: int) -> np.ndarray:
    if not isinstance(value, list) or len(value) < least:
        raise InputError(f"{place}: expected a list of {least} or more positions, each [longitude, latitude].")
    for number, position in enumerate(value):
        if fault := _position_fault(position):
            raise InputError(f"{place}[{number}]: {fault}")
    return np.array([position[:2] for position in value], float)


def _position_fault(position: Any) -> str | None:
    match position:
        case [int() | float() as lon, int() | float() as lat, *_] if bool not in (type(lon), type(lat)):
            if abs(lon) <= 360 and abs(lat) <= 90:  # some files run on past 180, to keep a shape in one piece
                return None
            pair = f"[{quoted(lon)}, {quoted(lat)}]"
            if abs(lon) <= 90 and abs(lat) <= 180:
                return f"{pair} has its latitude first. {SWAP}"
            if abs(lon) > 360 or abs(lat) > 90:  # and so not NaN
                return f"{pair} is not in degrees, so the file may be in a projection's metres or feet. {CONVERT}"
    return "expected a position of two numbers, as [longitude, latitude]."


def _lines_and_polygons(shapes: np.ndarray) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shapes))  # a collection may hold multi-part shapes
    return parts[(shapely.get_dimensions(parts) > 0) & ~shapely.is_empty(parts)]
