from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import zonecli
from zonecli.evaluation.given_plans import given_plan
from zonecli.problem.instance import Customers, Instance, Station
from zonecli.reports import advice_words

QUICK = {"max_zones": 2, "tariff": "pair", "periods": ["06:00", "15:00"], "current_fee": 1, "threads": 1}


def city(evening_limit, days_a_scenario=1, scenarios=9):
    """Cars are ample and place says nothing. People accept a fee of 1, or `evening_limit` from 15:00."""
    random, trips = np.random.default_rng(0), 40 * scenarios * days_a_scenario
    scenario = np.repeat(np.arange(scenarios), trips // scenarios)
    start = random.uniform(6 * 60, 23 * 60, trips) + 1440 * random.integers(days_a_scenario, size=trips)
    start = start[np.lexsort((start, scenario))]
    origin, destination = random.integers(4, size=(2, trips))
    limit = np.where(start % 1440 >= 15 * 60, evening_limit, 1.0)
    customers = Customers(origin, destination, np.full(trips, 9.0), np.zeros(trips), limit, scenario, start, start + 10)
    stations = tuple(Station(f"S{place}", 55 + place / 100, 12 + place**2 / 100, 100) for place in range(4))
    return Instance("city", (0.0, 1.0, 2.0), stations, customers, scenarios=scenarios)


def test_periods_must_earn_their_place():
    advice = zonecli.advise(city(evening_limit=1), **QUICK)
    assert (advice.recommendation, advice.plan.periods) == ("keep", None)
    assert any(score.shape.periods for score in advice.shapes)


@pytest.mark.parametrize("days_a_scenario", [1, 7])
def test_fees_by_time_of_day_are_advised_without_zones_and_in_money_a_day(cli, days_a_scenario):
    instance = city(evening_limit=2, days_a_scenario=days_a_scenario)
    advice = zonecli.advise(instance, **QUICK)
    assert (advice.recommendation, advice.plan.fee_tables) == ("flat", [[[1]], [[2]]])
    evening_trips = np.count_nonzero(instance.with_scenarios(6, 9).customers.max_fee == 2)
    assert advice.gain.gain == pytest.approx(evening_trips / (3 * days_a_scenario))
    assert (advice.test_days.count, advice.today.rides.mean) == (3 * days_a_scenario, 40)
    assert "time of day" in advice_words.headline(advice)

    zonecli.save_advice(advice, instance, "out")
    assert Path("out/fees.csv").read_text().split() == ["period,from,to,fee", "06:00,1,1,1.0", "15:00,1,1,2.0"]
    assert given_plan("out", instance).periods == advice.plan.periods
    zonecli.save_instance(instance, "city.json")
    assert (
        f"{zonecli.evaluate(advice.plan, instance).profit:,.2f} EUR"
        in cli("evaluate", "out/plan.json", "city.json").out
    )
    zonecli.save_instance(instance.without_times(), "timeless.json")
    assert cli("export", "out/plan.json", "timeless.json", "-o", "other").code == 2


def test_a_small_gain_is_called_small():
    instance = city(evening_limit=2)
    dear = replace(instance, customers=replace(instance.customers, fare=np.full(len(instance.customers), 50.0)))
    assert "is small" in " ".join(advice_words.reasons(zonecli.advise(dear, **QUICK)))
    assert "is small" not in " ".join(advice_words.reasons(zonecli.advise(instance, **QUICK)))


def test_solve_prints_a_table_for_each_period_and_the_held_out_days(cli):
    zonecli.save_instance(city(evening_limit=2, days_a_scenario=7), "city.json")
    out = cli("solve", "city.json", "--zones", 1, "--periods", "06:00,15:00", "--holdout", 0.3).out
    assert all(
        words in out
        for words in ("06:00-15:00", "15:00-06:00", "21 held-out days", "in 7 days", "Fees by time of day pay")
    )
