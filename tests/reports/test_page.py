import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import zonecli
from tests.support import missing, need_module

NASTY = '</script><img src=x onerror="alert(1)">'
QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def report(instance, shown_on=None, **settings):
    solution = zonecli.solve(instance, **settings)
    zonecli.save_report(solution, shown_on or instance, "report.html")
    return solution, Path("report.html").read_text("utf-8")


def test_the_page_says_what_the_data_shows():
    one, many = zonecli.generate(vehicles=400), zonecli.generate(vehicles=400, scenarios=200)
    assert "The uplift is in-sample" in report(one)[1]
    assert "Zones pay" in report(many, holdout=0.5)[1]
    assert "does not show that zones pay" in report(many, holdout=0.995)[1]
    assert "too little to tell" in report(many, holdout=0.001)[1]
    assert "fitted to none of these days" in report(one, zonecli.generate(vehicles=400, scenarios=9, demand_seed=1))[1]


@pytest.mark.parametrize("width", [1280, 360])
def test_in_a_browser(width):
    need_module("playwright")
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or missing("Chromium")
    instance = zonecli.generate(scenarios=6, vehicles=400)
    stations = tuple(replace(station, name=NASTY) for station in instance.stations)
    solution, _ = report(replace(instance, name=NASTY, stations=stations, currency="<b>"), zones=4, holdout=0.5)
    address, complaints, requests = Path("report.html").resolve().as_uri(), [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program, args=QUIET).new_page(
            viewport={"width": width, "height": 800}
        )
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda what: complaints.append(what))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        for zone, target in ((2, "button"), (1, "circle")):
            page.locator(f'{target}[data-zone="{zone}"]').first.click()
            expected = [f"{fee:g} <b>" for fee in solution.fees[zone]]
            assert page.locator("#picked td").all_inner_texts() == expected
            assert page.locator("tspan").all_text_contents() == expected
        assert NASTY in page.inner_text("h1")
        assert page.locator("img, b").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert (complaints, requests) == ([], [address])
