from dataclasses import replace
from pathlib import Path

import pytest

import zonecli
from tests.advice.known_truth import Truth
from tests.reports.browsing import opened
from tests.support import write
from zonecli.problem.evaluator import cars_through_day
from zonecli.reports.charts import round_steps
from zonecli.wording import supported

NASTY = '</script><img src=x onerror="alert(1)">'


def report(instance, shown_on=None, **settings):
    solution = zonecli.solve(instance, **settings)
    zonecli.save_report(solution, shown_on or instance, "report.html")
    return solution, Path("report.html").read_text("utf-8")


def with_nasty_names(instance):
    stations = tuple(replace(station, name=NASTY) for station in instance.stations)
    return replace(instance, name=NASTY, stations=stations, currency="<b>")


def drawn_values(figure, line):
    """Read a line's heights off the picture, by the labels of its vertical axis."""
    labels = figure.locator("text.y").all()
    (low, bottom), (high, top) = (
        (float(label.text_content().replace(",", "")), float(label.get_attribute("y")))
        for label in (labels[0], labels[-1])
    )
    points = figure.locator("polyline").nth(line).get_attribute("points").split()
    heights = [low + (high - low) * (float(point.split(",")[1]) - bottom) / (top - bottom) for point in points]
    return pytest.approx(heights, abs=(high - low) / 1000)


def test_the_page_says_what_the_data_shows():
    one, many = zonecli.generate(vehicles=400), zonecli.generate(vehicles=400, scenarios=200)
    assert "The uplift is in-sample" in report(one)[1]
    assert "Zones pay" in report(many, holdout=0.5)[1]
    assert "does not show that zones pay" in report(many, holdout=0.995)[1]
    assert "too little to tell" in report(many, holdout=0.001)[1]
    solution, page = report(one, zonecli.generate(vehicles=400, scenarios=9, demand_seed=1))
    assert "fitted to none of these days" in page
    assert f"{solution.best_flat_fee.profit:,.2f}" not in page  # that is of other days


@pytest.mark.parametrize(
    ("low", "high", "steps"), [(0, 0.48, [0, 0.1, 0.2, 0.3, 0.4, 0.5]), (-3, 41, [-10, 0, 10, 20, 30, 40, 50])]
)
def test_axes_have_round_steps(low, high, steps):
    assert round_steps(low, high) == steps


def test_a_plans_page_in_a_browser(browser):
    solution, _ = report(with_nasty_names(zonecli.generate(scenarios=6, vehicles=400)), zones=4, holdout=0.5)
    with opened(browser, "report.html") as page:
        for zone, target in ((2, "button"), (1, "circle")):
            page.locator(f'{target}[data-zone="{zone}"]').first.click()
            expected = [f"{fee:g} <b>" for fee in solution.fees[zone]]
            assert page.locator("#picked td").all_inner_texts() == expected
            assert page.locator("tspan").all_text_contents() == expected
        assert NASTY in page.inner_text("h1")
        held_out, fitted = solution.holdout, (solution.profit, solution.best_flat_fee.profit)
        for section, profits in (
            ("#figures", (held_out.profit, held_out.over_flat_fee.baseline_profit)),
            ("#fitted", fitted),
        ):
            assert all(f"{profit:,.2f}" in page.inner_text(section) for profit in profits)
        assert not any(f"{profit:,.2f}" in page.inner_text("#figures") for profit in fitted)


def test_the_managers_page_in_a_browser(browser):
    log = with_nasty_names(Truth(0, True, stations=9, trips_a_day=60).log(days=30))
    log = replace(log, source={**log.source, "warnings": [NASTY]})
    advice = zonecli.advise(log, max_zones=3, tariff="pair", threads=1)
    zonecli.save_advice(advice, log, "out")
    with opened(browser, "out/report.html") as page:
        opening = page.inner_text("#recommendation")
        assert opening.startswith("Run a trial first")
        assert f"bring in {len(advice.plan.zones)} zones" in opening
        assert page.locator(".pays").count() == 0
        assert f"{supported(advice.gain.gain, advice.gain.gain_interval)} <b> a day" in opening
        assert "1 warning about the data" in page.inner_text("#warnings")
        assert NASTY in page.inner_text("#notices")
        assert "scenario" not in page.inner_text("body")
        assert "10 test days, 2026-03-22 to 2026-03-31" in page.inner_text("body")
        options = advice.today, advice.flat, advice.candidate
        for row, option in zip(page.locator("#options tbody tr").all(), options, strict=True):
            profit, _, rides, _ = (cell.split()[0] for cell in row.locator("td").all_inner_texts())
            assert [profit, rides] == [f"{option.profit.mean:.0f}", f"{option.rides.mean:.1f}"]
        assert page.locator("#map .name").count() >= 3
        assert [score.gain for score in advice.shapes] == drawn_values(page.locator("#zones-chart"), 0)
        assert [gains.candidate for gains in advice.fee_response.gains] == drawn_values(
            page.locator("#response-chart"), -1
        )
        assert f"{100 * advice.fee_response.break_even:.3g}% or more" in page.inner_text("#response-chart")


def test_a_whole_days_page_picks_a_period_and_shows_the_cars(browser):
    instance = zonecli.generate(stations=6, customers=80, vehicles=12, days=1, scenarios=2, drift=0.5)
    tables = [[[0, 1], [2, 3]], [[3, -1], [1, 2]]]
    plan = zonecli.Problem(instance, 2, periods=["06:00", "15:00"]).plan([0, 1], tables)
    zonecli.save_report(plan, instance, "report.html")
    with opened(browser, "report.html") as page:
        page.get_by_role("button", name="15:00-06:00").click()
        assert page.locator("#picked td").all_inner_texts() == ["3 EUR", "-1 EUR"]
        page.locator('button[data-zone="1"]').click()
        assert page.locator("#picked td").all_inner_texts() == ["1 EUR", "2 EUR"]
        _, parked = cars_through_day(instance, plan)
        for zone, figure in enumerate(page.locator("#cars figure").all()):
            assert parked[:, plan.zone == zone].sum(axis=1).tolist() == drawn_values(figure, 1)
        assert page.locator("#cars figure").count() == 2


def test_a_command_in_a_sentence_is_set_as_code():
    _, page = report(zonecli.generate(stations=5, customers=30), zones=2)
    assert page.startswith("<!DOCTYPE html>")
    assert "<code>zonecli advise</code>" in page
    assert "`" not in page.partition("<script>")[0]


def test_a_map_of_cells_says_so(browser):
    rows = [f"55.6{k},12.5{k},55.6{k + 1},12.5{k + 1},2026-03-02 08:0{k},10" for k in range(6)]
    trips = write("trips.csv", "\n".join(["start_lat,start_lon,end_lat,end_lon,start,minutes", *rows]))
    report(zonecli.import_trips(trips=trips), zones=2)
    with opened(browser, "report.html") as page:
        assert "Dots are the middles of cells" in page.inner_text("body")
        assert page.locator("#map .name").count() == 0
