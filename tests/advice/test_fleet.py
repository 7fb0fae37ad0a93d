"""Advice on a followed log, of a simulated city that is not the model."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import zonecli
from benchmarks.simulated import SHIFT, Town
from tests.reports.browsing import opened
from zonecli.advice.sensitivity import break_even
from zonecli.reports import advice_words

TOWN = Town(seed=2, stations=10, cars=60, trips_a_day=110, staff=SHIFT, drift=0.6)
QUICK = {"max_zones": 2, "tariff": "pair", "periods": ["00:00"]}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    folder = tmp_path_factory.mktemp("log")
    TOWN.write_log(folder, days=56)
    return TOWN.imported(folder)


@pytest.fixture(scope="module")
def advice(log):
    return zonecli.advise(log, threads=2, **QUICK)


def test_the_advice_gains_in_the_city_about_what_it_claims(advice):
    truth, _, _ = TOWN.gain(TOWN.demand(364, draw=1), TOWN.prices_of(advice.plan))
    assert advice.recommendation == "zones"
    assert truth / 1.5 < advice.gain.gain < truth * 1.5
    assert advice.advised.moves < advice.today.moves


def test_the_advice_is_the_same_on_any_number_of_cores(log, advice):
    assert zonecli.advise(log, threads=1, **QUICK).to_dict() == advice.to_dict()


def test_the_parts_add_up_to_the_gain(advice):
    parts = advice.advised.parts
    assert parts.fees + parts.rides + parts.moves == pytest.approx(advice.gain.gain)
    assert parts.moves == pytest.approx(12 * (advice.today.moves - advice.advised.moves))


def test_the_gain_at_another_cost_of_a_move_is_that_of_a_replay_at_that_cost(log, advice):
    assert [one.move_cost for one in advice.move_costs] == [0, 6, 12, 18, 24]
    staff = log.operations.staff.model_copy(update={"move_cost": 24})
    dearer = replace(log, operations=log.operations.model_copy(update={"staff": staff}))
    [tried] = zonecli.advise(dearer, tried=advice.plan, max_zones=1, periods=["00:00"]).tried
    assert tried.over_today.gain == pytest.approx(advice.move_costs[-1].gain)
    assert "at 24 EUR it would be" in " ".join(advice_words.reasons(advice))


def test_a_share_of_the_rides_is_kept_at_a_cost(log, advice):
    careful = zonecli.advise(log, keep_rides=0.9, **QUICK)
    assert advice.advised.rides.mean < 0.8 * advice.today.rides.mean
    assert careful.advised.rides.mean >= careful.candidate.rides.mean >= 0.88 * careful.today.rides.mean
    gain = careful.candidate.over_today.gain
    assert 0 < gain < advice.gain.gain
    [table] = [table for table in advice_words.tables(careful) if table.name == "rides-kept"]
    rows = {row[0]: row for row in table.rows}
    assert float(rows["90%"][3]) == pytest.approx(gain, abs=1)
    assert float(rows["90%"][4]) == pytest.approx(advice.gain.gain - gain, abs=1)


def test_the_page_shows_the_back_test_and_where_cars_pile_up(browser, log, advice):
    zonecli.save_advice(advice, log, "out")
    tested, stations = advice.back_test, advice.stations
    assert sum(stations.today.piled_up) == pytest.approx(0, abs=0.5)
    assert sum(map(abs, stations.plan.piled_up)) < sum(map(abs, stations.today.piled_up))
    with opened(browser, "out/report.html") as page:
        expected = [f"{value:.1f}" for one in (tested.rides, tested.moves) for value in (one.log, one.replay)]
        assert page.locator("#back-test td").all_inner_texts()[:4] == expected
        for name, values in (("piled-up", stations.plan.piled_up), ("without-a-car", stations.plan.without_a_car)):
            tips = page.locator(f"#{name} figure").last.locator("title").all_text_contents()
            drawn = {tip.split(":")[0]: float(tip.split(":")[1].split()[0]) for tip in tips if ":" in tip}
            expected = {station.id: abs(value) for station, value in zip(log.stations, values, strict=True)}
            assert drawn == pytest.approx(expected, rel=0.06, abs=1e-3)


def test_the_break_even_sets_both_prices_against_each_other_at_the_same_response():
    def at(share):
        profits = {"today": 8 - 5 * share, "plan": 10 - 10 * share}
        return SimpleNamespace(daily_profit=lambda prices: np.array([profits[prices]]))

    assert break_even(0.15, SimpleNamespace(at=at), "today", "plan") == pytest.approx(0.4, abs=0.002)
