import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import h3
import pytest
import shapely
from matplotlib import font_manager

import zonecli
from tests import brute_force
from tests.support import line_instance, write
from zonecli.reports.maps.picture import fonts_for


def drawn(instance, **settings):
    solution = zonecli.solve(instance, **settings)
    zonecli.save_map(solution, instance, "zones.geojson")
    return stored_shapes(len(solution.zones))


def stored_shapes(zones):
    features = json.loads(Path("zones.geojson").read_text("utf-8"))["features"]
    shapes = [(shapely.geometry.shape(feature["geometry"]), feature["properties"]) for feature in features]
    return [shape for shape, _ in shapes[:zones]], shapes[zones:]


def on_a_grid():
    data = line_instance(range(16), [("A", "P", 1, 1), ("F", "B", 3, 0)]) | {"distance": None}
    for place, station in enumerate(data["stations"]):
        station |= {"lat": place // 4 / 100, "lon": place % 4 / 100, "area": str(place % 3)}
    return zonecli.instance_from_dict(data)


CASES = {
    "straight lines": (lambda: zonecli.generate(stations=60), {"zones": 4}),
    "areas": (lambda: zonecli.generate(stations=300), {"fix_zones": "area"}),
    "roads": (lambda: zonecli.instance_from_dict(brute_force.tiny_instance(5, stations=12)), {"zones": 4}),
    "a line with ties": (lambda: zonecli.instance_from_dict(line_instance(range(5))), {"zones": 2}),
    "a grid": (on_a_grid, {"fix_zones": "area"}),
    "one station": (lambda: zonecli.instance_from_dict(line_instance([0])), {"zones": 1}),
}


@pytest.mark.parametrize("case", CASES)
def test_zones_contain_their_stations_and_do_not_overlap(case):
    make, settings = CASES[case]
    zones, stations = drawn(make(), **settings)
    assert all(zone.is_valid for zone in zones)
    assert all(zones[facts["zone"]].contains(point) for point, facts in stations)
    assert all(a.intersection(b).area < 1e-9 * a.area for a, b in combinations(zones, 2))


def test_what_cannot_be_drawn_is_said(caplog):
    drawn(zonecli.instance_from_dict(line_instance([0, 0])), zones=2)
    assert "cannot be drawn inside" in caplog.text
    drawn(on_a_grid(), fix_zones="area")
    assert "several pieces" in caplog.text


def test_pictures_keep_users_text_as_text():
    instance = replace(zonecli.generate(stations=5, customers=20), name="$\\bad{ <script>&")
    solution = zonecli.solve(instance)
    for suffix, start in ((".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")):
        zonecli.save_map(solution, instance, "zones" + suffix)
        assert Path("zones" + suffix).read_bytes().startswith(start)
    assert instance.name in "".join(ElementTree.parse("zones.svg").getroot().itertext())


def test_zones_across_the_antimeridian_are_cut_there():
    data = line_instance(range(4)) | {"distance": None}
    for station, lon in zip(data["stations"], (179.96, 179.99, -179.99, -179.95), strict=True):
        station |= {"lat": -16.8, "lon": lon}
    instance = zonecli.instance_from_dict(data)
    zonecli.save_map(zonecli.Plan([0, 0, 0, 1], [[0, 1], [1, 0]], (1, 3)), instance, "zones.geojson")
    zones, stations = stored_shapes(2)
    assert [shapely.get_num_geometries(zone) for zone in zones] == [2, 1]
    assert all(179.9 < abs(lon) <= 180 for lon, _ in shapely.get_coordinates(zones))
    assert all(zones[facts["zone"]].contains(point) for point, facts in stations)


@pytest.mark.parametrize("lon", [12.5, 180])
def test_the_zones_of_a_free_floating_log_are_their_cells(lon):
    cells = h3.grid_disk(h3.latlng_to_cell(55.7, lon, 9), 2)
    spots = [",".join(map(str, h3.cell_to_latlng(cell))) for cell in cells]
    trips = ["start lat,start lon,end lat,end lon,start,minutes", *(f"{at},{at},2026-03-02 07:00,9" for at in spots)]
    instance = zonecli.import_trips(trips=write("trips.csv", "\n".join(trips)))
    plan = zonecli.Plan([int(cell != cells[0]) for cell in instance.ids], [[0, 1], [1, 0]])
    zonecli.save_map(plan, instance, "zones.geojson")
    (middle, around), stations = stored_shapes(2)
    assert around.is_valid
    assert around.area / middle.area == pytest.approx(18, rel=0.01)
    assert all([middle, around][facts["zone"]].contains(point) for point, facts in stations)
    if lon != 180:
        hexagon = shapely.Polygon([corner[::-1] for corner in h3.cell_to_boundary(cells[0])])
        assert middle.symmetric_difference(hexagon).area < 0.01 * hexagon.area


def test_a_plan_with_periods_has_a_table_for_each():
    plan = zonecli.Plan([0, 1], [[[0, 1], [2, 3]], [[3, 2], [1, 0]]], (0, 1), ("06:00", "15:00"))
    data = line_instance(range(2), [("A", "B", 1, 1)])
    data["customers"][0] |= {"start": 400, "end": 410}
    instance = zonecli.instance_from_dict(data | {"format": "zonecli-instance/2"})
    zonecli.save_map(plan, instance, "zones.geojson")
    zone = json.loads(Path("zones.geojson").read_text("utf-8"))["features"][1]["properties"]
    assert zone["periods"] == [{"start": "06:00", "fees": [2, 3]}, {"start": "15:00", "fees": [1, 0]}]
    zonecli.save_map(plan, instance, "zones.svg")
    text = "".join(ElementTree.parse("zones.svg").getroot().itertext())
    assert ("06:00-15:00" in text, "15:00-06:00" in text, "profit" in text) == (True, True, False)


def test_characters_that_no_font_has_are_named(caplog, monkeypatch):
    fonts = font_manager.fontManager
    monkeypatch.setattr(fonts, "ttflist", [font for font in fonts.ttflist if font.name.startswith("DejaVu")])
    instance = replace(zonecli.instance_from_dict(line_instance(range(2))), name="Åre Αθήνα 東京")
    zonecli.save_map(zonecli.Plan.flat(2, 0), instance, "zones.svg")
    assert caplog.text == ""
    zonecli.save_map(zonecli.Plan.flat(2, 0), instance, "zones.png")
    assert 'the font has no "東京"' in caplog.text
    # A sign that only another of the fonts has is drawn with that one.
    assert fonts_for("\u2312") == ["sans-serif", "DejaVu Sans Mono"]
