"""The pages' maps, read off the screen of a real browser."""

from dataclasses import replace
from pathlib import Path

import jinja2
import numpy as np
import pytest
import shapely

import zonecli
from tests.reports.browsing import DESKTOP, PHONE, opened, settled
from tests.support import ROOT, write
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.maps.shapes import Plane
from zonecli.reports.pages.filling import write_page

# In pixels of the window, and by the browser's own geometry, which the placing of labels does not use.
ON_SCREEN = """(map) => {
    const box = (part) => ["left", "top", "right", "bottom"].map((side) => part.getBoundingClientRect()[side]);
    const shown = (kind) => [...map.querySelectorAll(kind)].filter((part) => part.getBoundingClientRect().width);
    const border = (zone) => Array.from({ length: 600 }, (_, step) => {
        const { x, y } = zone.getPointAtLength(zone.getTotalLength() * step / 599).matrixTransform(zone.getScreenCTM());
        return [x, y];
    });
    return {
        frame: box(map), labels: shown(".labels text").map(box), dots: shown(".dot").map(box),
        borders: shown(".zone").map(border),
        tags: shown(".tag text").map((text) => {
            const line = text.previousSibling, [left, top, right, bottom] = box(text);
            const tip = new DOMPoint(line.x2.baseVal.value, line.y2.baseVal.value).matrixTransform(line.getScreenCTM());
            const spot = line.style.display ? [(left + right) / 2, (top + bottom) / 2] : [tip.x, tip.y];
            return [Number(text.parentNode.dataset.of), spot];
        }),
    };
}"""
WIDTH_OF = "circle => 2 * circle.r.baseVal.value * circle.getScreenCTM().a"


def city(stations=30, **more):
    return zonecli.generate(stations=stations, customers=20 * stations, **more)


def three_towns():
    instance = city(45)
    shifts = [(0, 0), (0.3, 0.4), (0.6, 0.3)]
    stations = tuple(
        replace(station, lat=50 + station.lat / 5 + shifts[k % 3][0], lon=station.lon / 5 + shifts[k % 3][1])
        for k, station in enumerate(instance.stations)
    )
    return replace(instance, stations=stations, distance=None)


def save(instance, zones=4, **more):
    plan = zonecli.Problem(instance, zones).plan(list(range(zones)), np.full((zones, zones), -1).tolist())
    zonecli.save_report(plan, instance, "report.html", **more)
    return "report.html"


def view(page, selector="#map"):
    """The left, top and width of what a map shows, in a picture that is 600 wide."""
    return [float(number) for number in page.locator(selector).get_attribute("viewBox").split()[:3]]


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def clear_tags(page):
    """The zones whose tags show, having checked that no label covers anything and that each tag is of its zone."""
    settled(page)
    seen = page.locator("#map").evaluate(ON_SCREEN)
    labels, dots = (shapely.box(*np.reshape(seen[kind], (-1, 4)).T) for kind in ("labels", "dots"))
    assert shapely.box(*seen["frame"]).contains(labels).all()
    assert not shapely.intersects(labels[:, None], [*dots, *shapely.linestrings(seen["borders"])]).any()
    assert shapely.intersects(labels[:, None], labels).sum() == len(labels)
    for zone, spot in seen["tags"]:
        assert shapely.Polygon(seen["borders"][zone]).distance(shapely.Point(spot)) < 1
    return [zone for zone, _ in seen["tags"]]


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("make", [city, three_towns, lambda: city(400)], ids=["city", "towns", "crowded"])
def test_labels_cover_no_station_or_border_at_any_zoom(browser, make, device):
    with opened(browser, save(make(), zones=5), device) as page:
        assert clear_tags(page) == [0, 1, 2, 3, 4]
        page.get_by_label("Zoom in").first.click()
        clear_tags(page)


@pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_labels_are_clear_on_five_real_cities(browser, reference, device):
    folder = reference / "data/operators/bay-area"
    instance = zonecli.import_trips(
        stations=folder / "stations.csv", trips=folder / "trips.csv", window="8-9", vehicles=99
    )
    zonecli.save_report(zonecli.solve(instance, 4, threads=1), instance, "report.html")
    with opened(browser, "report.html", device) as page:
        assert clear_tags(page) == [0, 1, 2, 3]


def test_a_town_can_be_zoomed_to(browser):
    with opened(browser, save(three_towns())) as page:
        towns = page.locator(".towns").first
        assert towns.locator("option").count() == 1 + 3
        towns.select_option(index=1)
        clear_tags(page)
        seen = page.locator("#map").evaluate(ON_SCREEN)
        dots = shapely.box(*np.transpose(seen["dots"]))
        in_view = shapely.centroid(dots[shapely.box(*seen["frame"]).contains(dots)])
        assert len(np.unique(shapely.get_coordinates(in_view).round(), axis=0)) == 15
        assert view(page)[2] < 600 / 5
    assert 'class="towns"' not in Path(save(city())).read_text("utf-8")


def test_the_mouse_the_keys_and_the_buttons_move_the_map(browser):
    with opened(browser, save(city())) as page:
        page.locator("#map").evaluate("map => map.scrollIntoView({block: 'center'})")
        dot = page.locator('#map circle[data-zone="2"]').first
        spot, size = middle(dot), dot.bounding_box()["width"]
        page.mouse.move(*spot)
        page.keyboard.down("Control")
        page.mouse.wheel(0, -400)
        page.keyboard.up("Control")
        settled(page)
        assert view(page)[2] == 150
        assert middle(dot) == pytest.approx(spot, abs=3)  # the mouse is at a whole pixel
        assert dot.bounding_box()["width"] < 2 * size

        spot = middle(dot)
        page.mouse.move(*spot)
        page.mouse.down()
        page.mouse.move(*np.add(spot, (30, -20)), steps=3)
        page.mouse.up()
        assert middle(dot) == pytest.approx(np.add(spot, (30, -20)), abs=1)
        assert page.inner_text("#picked-name") == "1"  # a drag picks nothing
        page.mouse.click(*middle(dot))
        assert page.inner_text("#picked-name") == "3"

        page.keyboard.press("0")
        assert view(page) == [0, 0, 600]
        page.keyboard.press("+")
        assert view(page)[::2] == [150, 300]
        page.keyboard.press("ArrowRight")
        assert view(page)[::2] == [210, 300]
        page.get_by_label("Zoom out").first.click()
        assert view(page) == [0, 0, 600]
        page.mouse.dblclick(*spot)
        assert view(page)[2] == 300
        page.get_by_role("button", name="Reset").first.click()

        page.mouse.move(*spot)
        top = page.evaluate("scrollY")
        page.mouse.wheel(0, 100)
        page.wait_for_function("(top) => scrollY > top", arg=top)
        assert view(page) == [0, 0, 600]


def test_one_finger_scrolls_the_page_until_two_have_zoomed_in(browser):
    with opened(browser, save(city()), PHONE) as page:
        screen = page.context.new_cdp_session(page)

        def swipe(*fingers):
            """Each finger goes from one offset to another, from the middle of the map. Returns the page's scroll."""
            page.locator("#map").evaluate("map => map.scrollIntoView({block: 'center'})")
            centre, top = middle(page.locator("#map")), page.evaluate("scrollY")
            for step, spots in enumerate(np.linspace(*np.swapaxes(fingers, 0, 1), 8) + centre):
                points = [{"x": x, "y": y} for x, y in spots.tolist()]
                kind = "touchMove" if step else "touchStart"
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            settled(page)
            screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            return page.evaluate("scrollY") - top

        assert swipe([(0, -30), (0, -90)], [(0, 30), (0, 90)]) == 0
        left, top, width = view(page)
        assert width == pytest.approx(200, abs=2)
        assert swipe([(0, 40), (0, -40)]) == 0
        assert view(page) == pytest.approx([left, top + 80 * width / 328, width], abs=1)
        page.get_by_role("button", name="Reset").first.click()
        assert swipe([(0, 40), (0, -40)]) > 40
        assert view(page) == [0, 0, 600]


def test_the_scale_bar_is_true_at_any_zoom(browser):
    instance = city(6)
    with opened(browser, save(instance, zones=1)) as page:
        for _ in range(4):
            one, other = (middle(page.locator(f'#map [data-name="{s.name}"]')) for s in instance.stations[:2])
            length, unit = page.locator(".scale").first.inner_text().split()
            km_a_pixel = (
                float(length) / {"km": 1, "m": 1000}[unit] / page.locator(".scale span").first.bounding_box()["width"]
            )
            apart = np.linalg.norm(np.diff(Plane.around(instance).km(instance.lat[:2], instance.lon[:2]), axis=0))
            assert np.linalg.norm(one - other) * km_a_pixel == pytest.approx(apart, rel=0.01)
            page.get_by_label("Zoom in").first.click()


def drawn_values(figure, names):
    """Read each station's value off a small map: its size by the legend's larger marker, its sign by its colour."""
    keys = figure.locator(".legend li").first
    key_value, key_width = float(keys.inner_text().split()[1]), keys.locator("circle").last.evaluate(WIDTH_OF)
    values = {}
    for dot in figure.locator(".map circle").all():
        sign = {"dot above": 1, "dot below": -1, "dot plain": 0}[dot.get_attribute("class")]
        values[dot.text_content().rpartition(":")[0]] = sign * key_value * (dot.evaluate(WIDTH_OF) / key_width) ** 2
    return pytest.approx([values[name] for name in names], rel=0.02)


def test_the_page_shows_where_a_logs_trips_start_and_end(browser):
    write("stations.csv", "id,name,lat,lon\n1,Mill,55.60,12.50\n2,Quay,55.62,12.52\n3,Hill,55.60,12.55\n")
    trips = ["1,2,2026-03-02 08:00,10"] * 5 + ["1,3,2026-03-03 08:00,10"] * 2 + ["2,3,2026-03-03 09:00,10"]
    write("trips.csv", "\n".join(["from,to,start,minutes", *trips]))
    with opened(
        browser, save(zonecli.import_trips(stations="stations.csv", trips="trips.csv", vehicles=9), zones=1)
    ) as page:
        starts, ends = page.locator("#trips figure").all()
        for _ in range(2):
            assert drawn_values(starts, ["Mill", "Quay", "Hill"]) == [3.5, 0.5, 0]
            assert drawn_values(ends, ["Mill", "Quay", "Hill"]) == [0, 2.5, 1.5]
            ends.get_by_label("Zoom in").click()
        assert view(page, "#trips figure:first-child .map")[2] == 150  # the two move together
        assert view(page)[2] == 600
        assert "Trips a day: 0.5 start, 2.5 end" in page.locator('#map [data-name="Quay"]').text_content()


def test_two_maps_of_signed_values_share_a_scale(browser, monkeypatch):
    instance, today, planned = city(4), [8, -4, 0, 1], [2, -1, 0.5, -3]
    template = """{% extends "base.html" %}{% from "maps.html" import station_map %}{% block details %}
        <div id="pair" class="maps">{% for values in pair %}
        {{ station_map(map, values, "Cars", "too many", "too few", map.scale_for(*pair)) }}
        {% endfor %}</div>{% endblock %}"""
    shipped = jinja2.FileSystemLoader(ROOT / "zonecli/reports/pages/templates")
    loader = jinja2.ChoiceLoader([jinja2.DictLoader({"pair.html": template}), shipped])
    monkeypatch.setattr(jinja2, "FileSystemLoader", lambda _: loader)
    plan = StoredPlan.of(zonecli.Plan.flat(4, 0), instance)
    write_page("pair.html", "pair.html", plan, instance, pair=[today, planned], warnings=[], cars=[], assumptions=[])
    with opened(browser, "pair.html") as page:
        figures, names = page.locator("#pair figure").all(), [station.name for station in instance.stations]
        assert [today, planned] == [drawn_values(figure, names) for figure in figures]
        assert figures[0].locator(".legend").inner_html() == figures[1].locator(".legend").inner_html()
        assert f"{names[1]}: 4 too few" in figures[0].text_content()


def test_streets_lie_beneath_the_stations_that_they_pass(browser):
    instance = city(6)
    ends = [[station.lon, station.lat] for station in instance.stations[:2]]
    road = write("road.geojson", shapely.to_geojson(shapely.LineString(ends)))
    with opened(browser, save(instance, streets=road)) as page:
        drawn = page.locator("#map use").bounding_box()
        dots = np.array([middle(page.locator(f'#map [data-name="{s.name}"]')) for s in instance.stations[:2]])
        assert middle(page.locator("#map use")) == pytest.approx(dots.mean(axis=0), abs=1)
        assert [drawn["width"], drawn["height"]] == pytest.approx(np.ptp(dots, axis=0), abs=4)
        assert page.locator(".roads").count() == 1


def test_a_wide_table_of_fees_wraps_on_a_phone(browser):
    with opened(browser, save(city(), zones=20), PHONE) as page:
        fee = page.locator(".matrix tbody td").nth(19)
        assert "to 20" in fee.evaluate("fee => getComputedStyle(fee, '::before').content")


def test_the_scale_bar_stays_true_when_the_page_is_laid_out_anew_as_for_paper(browser):
    with opened(browser, save(city())) as page:
        before, after = page.evaluate("""() => ["60rem", "30rem"].map((width) => {
            document.body.style.maxWidth = width;
            const across = (selector) => document.querySelector(selector).getBoundingClientRect().width;
            return [".scale span", ".maps .legend svg"].map((part) => across(part) / across("#map"));
        })""")
        assert after == pytest.approx(before, rel=0.01)
