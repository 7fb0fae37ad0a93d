"""What the headline owns up to, and the analyst's own plans."""

from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests.advice.known_truth import Truth
from tests.advice.test_advise import QUICK, small_log, with_customers
from zonecli.reports import advice_words
from zonecli.wording import supported


def test_a_plan_that_loses_at_twice_the_response_says_trial_first(advised):
    _, log, advice = advised
    trips, plan = log.with_scenarios(20, 30).customers, advice.plan.plan_for(log)
    fee = plan.fees[plan.zone[trips.origin], plan.zone[trips.destination]]
    gains = [((1 - lost) ** fee * (trips.fare + fee) - trips.fare).sum() / 10 for lost in (0.3, 0.075)]
    assert advice.fee_response.gain_range == pytest.approx(gains, abs=1)
    assert gains[0] < 0 < advice.gain.gain
    assert advice.to_dict()["trial_first"] is True
    assert advice_words.headline(advice).startswith("Run a trial first.")
    assert f"({advice.advised.riders_lost / advice.today.rides.mean:.0%}) are lost" in advice_words.outcome(advice)[1]


def test_a_plan_that_gains_at_every_plausible_response_needs_no_trial():
    advice = zonecli.advise(small_log(fee_sensitivity=0.02), **QUICK)
    assert (advice.recommendation, advice.trial_first) == ("flat", False)
    assert advice.fee_response.gain_range[0] > 0


def test_zones_must_earn_what_they_cost(advised):
    _, log, advice = advised
    assert advice.zones_cost == pytest.approx(0.01 * advice.today.profit.mean)
    earned = advice.candidate.over_flat_fee.gain
    worth_it, not_worth_it = (zonecli.advise(log, max_zones=4, zones_cost=earned + more) for more in (-0.01, 0.01))
    assert worth_it.recommendation == "zones"
    assert (not_worth_it.candidate.objection, len(not_worth_it.plan.zones)) == ("zones_cost", 1)
    assert "Zones gain too little" in " ".join(advice_words.reasons(not_worth_it))


def test_test_days_unlike_the_rest_are_named_with_both_figures():
    log = small_log()
    customers = log.customers.take(np.flatnonzero((log.customers.scenario < 8) | (np.arange(len(log.customers)) % 2)))
    quieter = with_customers(log, **{name: getattr(customers, name) for name in vars(customers)})
    early, late = (customers.scenario < 8).sum() / 8, (customers.scenario >= 8).sum() / 4
    assert f"{late:.0f} trips a day, against {early:.0f}" in " ".join(zonecli.advise(quieter, **QUICK).doubts)


def test_an_edited_export_is_scored_beside_the_advice(cli):
    city = Truth(0, True, stations=6, trips_a_day=30)
    log = city.log(days=12)
    zonecli.save_instance(log, "log.json")
    zonecli.export(zonecli.solve(log, flat_fee=0), log, "mine")
    fees = Path("mine/fees.csv")
    header, row = fees.read_text().splitlines()
    fees.write_text(f"{header}\n{row.rpartition(',')[0]},2\n")
    advice = cli("advise", "log.json", "--max-zones", 2, "--try", "mine", "--json", "-o", "out").json
    [mine], trips = advice["tried"], log.with_scenarios(8, 12).customers
    assert mine["over_today"]["gain"] == pytest.approx((0.85**2 * (trips.fare + 2) - trips.fare).sum() / 4, abs=0.5)
    assert mine["over_advice"]["gain"] == pytest.approx(mine["over_today"]["gain"] - advice["gain"]["gain"])
    assert (mine["name"], mine["has_seen_test_days"]) == ("mine", False)
    assert cli("evaluate", "mine", "log.json", "--json").json["profit"] == zonecli.solve(log, flat_fee=2).profit
    assert "would overwrite" in cli("advise", "log.json", "--try", "mine", "-o", "mine").err
    assert "is one table" in cli("advise", "log.json", "--try", "mine/fees.csv", "-o", "out").err


@pytest.mark.parametrize(
    ("amount", "interval", "text"),
    [
        (22.04, (19.5, 24.58), "22"),
        (1.85, (0.88, 2.81), "1.9"),
        (1234.5, (900, 1500), "1,200"),
        (0.21, None, "0.21"),
        (0.3, (0.3, 7), "0.3"),
    ],
)
def test_money_has_the_digits_that_its_interval_supports(amount, interval, text):
    assert supported(amount, interval) == text
