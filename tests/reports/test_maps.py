import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely

import zonecli
from tests import brute_force
from tests.support import line_instance


def drawn(instance, **settings):
    solution = zonecli.solve(instance, **settings)
    zonecli.save_map(solution, instance, "zones.geojson")
    features = json.loads(Path("zones.geojson").read_text("utf-8"))["features"]
    shapes = [(shapely.geometry.shape(feature["geometry"]), feature["properties"]) for feature in features]
    return [shape for shape, _ in shapes[: len(solution.zones)]], shapes[len(solution.zones) :]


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
