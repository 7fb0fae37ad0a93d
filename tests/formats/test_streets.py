import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

import zonecli
from tests.support import write
from zonecli import limits
from zonecli.formats.streets import load_streets
from zonecli.reports.maps import backdrop
from zonecli.reports.maps.shapes import Plane

ROAD = [[12.5, 55.6], [12.6, 55.7]]
LAKE = [[12.5, 55.6], [12.6, 55.6], [12.6, 55.7], [12.5, 55.7], [12.5, 55.6]]
ISLAND = [[12.52, 55.62], [12.54, 55.62], [12.54, 55.64], [12.52, 55.62]]


def geometry(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


def collection(*geometries):
    features = [{"type": "Feature", "properties": None, "geometry": shape} for shape in geometries]
    return {"type": "FeatureCollection", "features": features}


def loaded(document):
    return load_streets(write("streets.geojson", json.dumps(document)))


EVERY_KIND = collection(
    None,
    geometry("Point", ROAD[0]),
    geometry("LineString", []),
    geometry("LineString", [[*ROAD[0], 3.5], ROAD[1]]),
    geometry("MultiLineString", [ROAD, ROAD]),
    {"type": "GeometryCollection", "geometries": [geometry("Polygon", [LAKE, ISLAND]), geometry("MultiPoint", ROAD)]},
    geometry("MultiPolygon", [[ISLAND]]),
)


def test_every_kind_of_geometry_is_read():
    shapes = loaded(EVERY_KIND).shapes
    assert shapely.get_coordinates(shapes[:3]).tolist() == ROAD * 3
    assert shapely.area(shapes[3:]) == pytest.approx([0.01 - 0.0002, 0.0002])
    assert len(loaded(geometry("LineString", ROAD)).shapes) == 1


def test_an_outline_that_crosses_itself_is_mended():
    bow = loaded(geometry("Polygon", [[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]]]))
    assert shapely.area(bow.within((0, 0, 1, 2))).sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"elements": []}, 'streets.geojson: this is not GeoJSON, as it has no "type"'),
        ({"type": "Topology"}, 'it has the type "Topology"'),
        (collection(geometry("Linestring", ROAD)), 'Did you mean "LineString"?'),
        (collection(geometry("Point", ROAD[0])), "no lines or polygons"),
        (collection(None, geometry("LineString", ROAD[:1])), "features[1].geometry.coordinates: expected a list of 2"),
        (geometry("Polygon", ROAD), "coordinates[0]: expected a list of 3 or more positions"),
        (geometry("LineString", [ROAD[0], ["12", "55"]]), "coordinates[1]: expected a position of two numbers"),
        (geometry("LineString", [ROAD[0], [float("nan"), 55]]), "coordinates[1]: expected a position of two numbers"),
        (geometry("LineString", [[724000, 6176000], [725000, 6177000]]), "projection's metres or feet. Export it"),
        (geometry("LineString", [[37.7, -122.4], [37.8, -122.4]]), "[37.7, -122.4] has its latitude first"),
        (geometry("LineString", [spot[::-1] for spot in ROAD]), "only if its latitudes come first"),
        (geometry("LineString", [[10.2, 56.1], [10.3, 56.2]]), "latitude 56.10, longitude 10.20, and they at 55."),
    ],
)
def test_a_bad_file_is_refused_and_no_page_written(cli, city, document, message):
    zonecli.solve(zonecli.load_instance(city), 1).save("plan.json")
    ran = cli("report", "plan.json", city, "--streets", write("streets.geojson", json.dumps(document)), "-o", "r.html")
    assert ran.code == 2
    assert message in " ".join(ran.err.split())
    assert not Path("r.html").exists()


def test_a_file_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "STREETS_FILE_BYTES", 100)
    with pytest.raises(zonecli.InputError, match="limit of 100"):
        loaded(EVERY_KIND)


def test_the_page_is_not_written_over_the_streets():
    file = loaded(EVERY_KIND).file
    with pytest.raises(zonecli.InputError):
        zonecli.save_report(zonecli.Plan.flat(5, 0), zonecli.generate(stations=5), file, streets=file)
    assert json.loads(Path(file).read_text()) == EVERY_KIND


def test_streets_are_cut_to_the_frame_and_simplified(monkeypatch):
    monkeypatch.setattr(backdrop, "MOST_POINTS", 300)
    east, plane = np.linspace(-20, 20, 4000), Plane(55, 12)
    road = np.column_stack([east, np.sin(east) + np.random.default_rng(0).normal(0, 0.003, len(east))])
    blocks = [plane.degrees(road[k : k + 2]).tolist() for k in range(len(road) - 1)]
    lines, polygons = backdrop.backdrop(loaded(geometry("MultiLineString", blocks)), plane, (-5, -5, 5, 5))
    [drawn] = lines
    assert (len(polygons), drawn.bounds[::2]) == (0, pytest.approx((-5, 5)))
    assert 30 < len(drawn.coords) <= 300
    assert drawn.hausdorff_distance(shapely.LineString(road[abs(east) <= 5])) < 0.02


def test_of_too_many_streets_the_longest_are_kept(monkeypatch):
    monkeypatch.setattr(backdrop, "MOST_POINTS", 6)
    plane = Plane(55, 12)
    roads = [plane.degrees(np.array([[0, length], [length, length]])).tolist() for length in (2, 5, 1, 4, 3)]
    lines, _ = backdrop.backdrop(loaded(geometry("MultiLineString", roads)), plane, (-9, -9, 9, 9))
    assert shapely.length(lines) == pytest.approx([5, 4, 3])


def test_streets_on_both_sides_of_the_antimeridian_are_drawn():
    instance = zonecli.generate(stations=2, customers=5)
    stations = tuple(replace(s, lat=-17, lon=lon) for s, lon in zip(instance.stations, (179.99, -179.99), strict=True))
    instance = replace(instance, stations=stations)
    roads = [[[179.99, -17], [179.995, -17]], [[-179.995, -17], [-179.99, -17]], [[-1, -17], [1, -17]]]
    streets = loaded(geometry("MultiLineString", roads))
    streets.check_near(instance)
    lines, _ = backdrop.backdrop(streets, Plane.around(instance), (-2, -2, 2, 2))
    assert sorted(shapely.get_coordinates(lines)[:, 0]) == pytest.approx([-1.06, -0.53, 0.53, 1.06], abs=0.01)
