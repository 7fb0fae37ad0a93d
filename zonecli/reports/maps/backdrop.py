"""Streets as they lie beneath a map: cut to its frame, and simplified until they are light enough for a page."""

import numpy as np
import shapely

from zonecli.formats.streets import Bounds, Streets
from zonecli.reports.maps.shapes import Plane

MOST_POINTS = 60_000  # about 500 kB of a page
DETAILS = (1 / 20_000, 1 / 6_000, 1 / 2_000)  # shares of the frame's width, by which a line may be moved


def backdrop(streets: Streets, plane: Plane, frame: Bounds) -> tuple[np.ndarray, np.ndarray]:
    """The lines and the polygons within a frame. It and they are in kilometres on the plane."""
    (west, south), (east, north) = plane.degrees(np.reshape(frame, (2, 2)))
    pieces = shapely.transform(streets.within((west, south, east, north)), lambda at: plane.km(at[:, 1], at[:, 0]))
    is_line = shapely.get_dimensions(pieces) == 1
    # A road often comes as a piece for each block. Joined up, it is simplified and kept as a whole.
    roads = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(list(pieces[is_line]))))
    shapes = np.concatenate([roads, pieces[~is_line]])
    for detail in DETAILS:
        simpler = shapely.simplify(shapes, detail * (frame[2] - frame[0]), preserve_topology=False)
        if shapely.get_num_coordinates(simpler).sum() <= MOST_POINTS:
            break
    # If there are still too many points, the shortest shapes go.
    shapes = simpler[np.argsort(-shapely.length(simpler), kind="stable")]
    shapes = shapes[shapely.get_num_coordinates(shapes) <= MOST_POINTS]
    shapes = shapes[shapely.get_num_coordinates(shapes).cumsum() <= MOST_POINTS]
    shapes = shapely.get_parts(shapes[~shapely.is_empty(shapes)])
    is_line = shapely.get_dimensions(shapes) == 1
    return shapes[is_line], shapely.orient_polygons(shapes[~is_line])
