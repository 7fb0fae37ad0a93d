import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests.advice.known_truth import Truth
from tests.support import write
from zonecli.advice.choosing import simplest_good_shape
from zonecli.advice.shapes import FLAT, Shape
from zonecli.advice.test_days import TestDays as Judge
from zonecli.evaluation.demand import Demand, Response, Sampling, expected_demand
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports import advice_words

QUICK = {"max_zones": 3, "threads": 1}


def small_log(seed=0, place_matters=True, days=12, **options):
    return Truth(seed, place_matters, stations=6, trips_a_day=30).log(days=days, **options)


def with_customers(instance, **columns):
    return replace(instance, customers=replace(instance.customers, **columns))


@pytest.mark.parametrize("seed", range(3))
def test_where_place_says_nothing_no_zones_are_advised(seed):
    city = Truth(seed, place_matters=False, stations=10, trips_a_day=50)
    advice = zonecli.advise(city.log(days=24, own_limits=seed == 2), **QUICK)
    assert advice.recommendation != "zones"
    assert len(advice.plan.zones) == 1
    assert "The data does not show that zones pay" in " ".join(advice_words.reasons(advice))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_where_place_matters_the_advice_has_most_of_the_gain_and_its_interval_the_truth(seed):
    city = Truth(seed, place_matters=True, stations=10, trips_a_day=60)
    advice = zonecli.advise(city.log(days=30), **QUICK)
    assert city.profit(advice.plan) - city.best_flat_profit >= 0.8 * (city.best_profit - city.best_flat_profit)
    low, high = advice.gain.gain_interval
    assert low < city.profit(advice.plan) - city.profit(advice.today.plan) < high


def test_the_figures_are_the_closed_form_on_the_test_days(advised):
    _, log, advice = advised
    assert (advice.recommendation, advice.candidate.shape.tariff) == ("zones", "destination")
    assert (advice.test_days.first, advice.test_days.last, advice.test_days.count) == ("2026-03-22", "2026-03-31", 10)
    assert advice.plan.fitted_days == log.days[:20]
    trips = log.with_scenarios(20, 30).customers

    def expected(stored, sensitivity=0.15):
        plan = stored.plan_for(log)
        fee = plan.fees[plan.zone[trips.origin], plan.zone[trips.destination]]
        rides = (1 - sensitivity) ** np.maximum(fee, 0)
        return (rides * (trips.fare + fee)).sum() / 10, rides.sum() / 10

    for option in (advice.today, advice.flat, advice.candidate):
        assert (option.profit.mean, option.rides.mean) == pytest.approx(expected(option.plan), rel=0.002)
        assert option.riders_lost == pytest.approx(advice.today.rides.mean - option.rides.mean)
    assert advice.gain_from_flat_fee == pytest.approx(advice.flat.profit.mean - advice.today.profit.mean)
    assert advice.gain_from_zones == pytest.approx(advice.candidate.profit.mean - advice.flat.profit.mean)
    today = advice.today.profit.mean
    assert expected(advice.plan, advice.fee_response.break_even)[0] == pytest.approx(today, rel=0.002)
    for gains in advice.fee_response.gains:
        assert today + gains.candidate == pytest.approx(expected(advice.plan, gains.sensitivity)[0], rel=0.004)
    assert advice.plan.holdout.profit == pytest.approx(advice.candidate.profit.mean)
    assert advice.plan.holdout.served == pytest.approx(10 * advice.candidate.rides.mean, abs=3)


def test_the_test_days_choose_nothing():
    log = small_log(days=30)
    later = log.customers.scenario >= 20
    reversed_later = with_customers(
        log, fare=np.where(later, np.maximum(0, 12 - log.customers.fare), log.customers.fare)
    )
    one, other = zonecli.advise(log, **QUICK), zonecli.advise(reversed_later, **QUICK)
    assert (one.candidate.plan, one.flat.plan, one.shapes) == (other.candidate.plan, other.flat.plan, other.shapes)
    assert one.recommendation == "zones"
    assert other.recommendation != "zones"


def as_first_released(log):
    """Saved without what the first release did not store, and read again."""
    source = {key: value for key, value in log.source.items() if key not in ("warnings", "fee_response")}
    zonecli.save_instance(replace(log, source=source), "released.json")
    return zonecli.load_instance("released.json")


def test_the_imports_seed_and_release_have_no_say():
    one = small_log()
    other = zonecli.import_trips("stations.csv", "trips.csv", per_minute=0.3, cost_per_km=0, seed=9)
    assert not np.array_equal(one.customers.max_fee, other.customers.max_fee)
    first, second = (zonecli.advise(log, **QUICK) for log in (one, as_first_released(other)))
    assert first.to_dict() == second.to_dict()


@pytest.mark.parametrize("released", [False, True])
def test_a_logs_own_limits_are_taken_as_they_are(released):
    log = small_log(own_limits=True)
    if released:
        log = as_first_released(log)
    advice = zonecli.advise(log, **QUICK)
    assert advice.fee_response is None
    assert advice.candidate.profit.mean == pytest.approx(
        zonecli.evaluate(advice.candidate.plan, log.with_scenarios(8, 12)).profit
    )
    with pytest.raises(zonecli.InputError, match="Leave out --fee-sensitivity"):
        zonecli.advise(log, fee_sensitivity=0.2)


def test_a_response_that_is_absurd_for_the_currency_is_warned_of_even_in_a_released_instance():
    log = small_log(fees=[0, 100, 200], currency="cents")
    for instance in (log, as_first_released(log)):
        advice = zonecli.advise(instance, max_zones=1)
        assert advice.recommendation == "keep"
        assert "looks wrong for this currency" in advice.warnings[0]
        assert advice.plan.warnings == advice.warnings[:1]


def test_with_scarce_cars_the_draws_give_the_expectation_and_others_get_the_cars():
    log = small_log()
    log = replace(log, stations=tuple(replace(station, vehicles=1) for station in log.stations))
    response = Response(zonecli.Plan.flat(6, 0), 0.15)
    demand, accepts = expected_demand(log, response, Sampling(200, 10**6)), 0.85**3
    exact = 0
    for queue in np.unique(key := log.customers.origin * 100 + log.customers.scenario):
        fares = log.customers.fare[key == queue]
        exact += ((1 - accepts) ** np.arange(len(fares)) * accepts * (fares + 3)).sum() / 12
    assert demand.daily_profit(demand.flat(3)).mean() == pytest.approx(exact, rel=0.005)
    today, dearer = (StoredPlan.of(demand.flat(fee), log) for fee in (0, 3))
    judge = Judge(demand, today)
    assert judge.measure(dearer).riders_lost == pytest.approx((1 - accepts) * judge.measure(today).rides.mean, rel=0.01)


def test_zones_that_only_mend_a_badly_chosen_flat_fee_are_not_advised():
    log = small_log()
    log = with_customers(log, max_fee=np.full(len(log.customers), 3.0))
    today, flat = (StoredPlan.of(zonecli.Plan.flat(6, fee), log) for fee in (0, 1))
    mixed = StoredPlan.of(zonecli.Problem(log, 2).plan([0, 1], [1, 3]), log)
    candidate = Judge(Demand(log), today).judge(mixed, Shape(zones=2), flat, won_the_choice=True)
    assert candidate.over_flat_fee.shown
    assert candidate.objection == "other_flat_fee"


def test_the_simplest_shape_that_is_not_clearly_worse_wins():
    noise, two, four = np.array([3, -3, 3, -3.0]), Shape(zones=2, tariff="origin"), Shape(zones=2)
    flat = np.full(4, 100.0)
    assert simplest_good_shape({FLAT: flat, two: flat + 9, four: flat + 10 + noise}) == two
    assert simplest_good_shape({FLAT: flat, two: flat + 7, four: flat + 10 + noise}) == four
    assert simplest_good_shape({FLAT: flat, two: flat + 1 + noise}) == FLAT
    assert simplest_good_shape({FLAT: flat, two: flat + 0.01}) == FLAT


def test_its_own_advice_as_todays_prices_is_kept_and_loses_nobody(advised):
    _, log, first = advised
    again = zonecli.advise(log, today=first.plan, **QUICK)
    assert (again.recommendation, again.gain.gain) == ("keep", 0)
    assert (again.plan.zones, again.plan.fees) == (first.plan.zones, first.plan.fees)
    assert again.today.rides == first.today.rides  # the log's riders paid those prices
    assert again.plan.status != "optimal"


def test_rules_bind_the_zones():
    log = small_log()
    advice = zonecli.advise(log, rules={"min_stations": 3, "tariff": "origin"}, **QUICK)
    assert [score.shape for score in advice.shapes] == [FLAT, Shape(zones=2, tariff="origin")]
    assert [len(zone.stations) for zone in advice.candidate.plan.zones] == [3, 3]


def test_a_time_limit_that_bites_is_owned_up_to():
    advice = zonecli.advise(small_log(), time_limit=0.001, **QUICK)
    assert len(advice.shapes) == 2
    assert any("time limit" in warning for warning in advice.warnings)


def test_the_command_writes_a_folder_that_the_other_commands_read(cli):
    zonecli.save_instance(small_log(), "log.json")
    ran = cli("advise", "log.json", "--max-zones", 2, "--current-fee", 0.5, "--json", "-o", "out")
    assert ran.json == json.loads(Path("out/advice.json").read_text())
    assert ran.json["today"]["plan"]["fees"] == [[0.5]]
    files = ["advice.json", "fees.csv", "plan.json", "report.html", "stations.csv", "zones.geojson"]
    assert sorted(path.name for path in Path("out").iterdir()) == files
    assert zonecli.load_solution("out/plan.json").holdout.held_out_scenarios == 4
    assert cli("evaluate", "out/plan.json", "log.json").code == 0
    assert cli("report", "out/plan.json", "log.json", "-o", "page.html").code == 0
    for today in (["out/plan.json"], ["out"], ["out/fees.csv", "out/stations.csv"], ["out/stations.csv,out/fees.csv"]):
        again = cli("advise", "--today", *today, "log.json", "--max-zones", 1, "-o", "again")
        assert again.out.startswith("Keep today's prices."), again.err
        assert Path("again/fees.csv").read_text() == Path("out/fees.csv").read_text()


@pytest.mark.parametrize(
    ("days", "flags", "words"),
    [
        (1, [], "needs at least 8 days"),
        (7, [], "but it has only 7"),
        (8, ["--periods", "06:00,15:00"], "--periods needs trips with times"),
        (8, ["--today", "fees.csv"], "two tables"),
        (8, ["--today", "plan.json", "--current-fee", 1], "Leave one out"),
        (8, ["--max-zones", 0], "max_zones"),
        (8, ["--rules", "rules.yaml"], '"99" is not a station'),
        (8, ["-o", "."], "stations.csv: zonecli did not write this"),
    ],
)
def test_bad_requests(cli, days, flags, words):
    zonecli.save_instance(small_log(days=days), "log.json")
    write("rules.yaml", "together: [[1, 99]]")
    ran = cli("advise", "log.json", "-o", "out", *flags)
    assert (ran.code, Path("out").exists()) == (2, False)
    assert words in ran.err


@pytest.mark.parametrize("name", ["pittsburgh", "edinburgh", "bay-area"])
def test_on_real_logs_another_import_seed_gives_the_same_advice(reference, name):
    folder = reference / "data" / "operators" / name
    files = next(folder.glob("station*")), folder / "trips.csv"
    logs = [zonecli.import_trips(*files, vehicles=400, window="08:00-08:30", seed=seed) for seed in (0, 1)]
    first, second = (zonecli.advise(log, max_zones=2, tariff="pair", threads=1) for log in logs)
    assert first.to_dict() == second.to_dict()


@pytest.mark.parametrize(("estimate", "is_used"), [(0.15, True), (-0.02, False)])
def test_an_estimated_response_brings_its_interval_and_its_caveat(estimate, is_used):
    log = small_log()
    log = with_customers(log, fare=np.ones(len(log.customers)))
    estimated = {"sensitivity": estimate, "low": -0.1, "high": 0.6, "caveat": "Fees rose on busy days."}
    log = replace(log, source={**log.source, "fee_response": log.source["fee_response"] | {"estimate": estimated}})
    said = " ".join(advice_words.response_sentences(zonecli.advise(log, max_zones=1)))
    for words in ("95% interval -10% to 60%", "Fees rose on busy days.", "the gain is in doubt"):
        assert (words in said) == is_used


@pytest.mark.parametrize("lacking", [{"customers": 0}, {"vehicles": 0}, {"fees": [1]}, {"stations": 2}], ids=str)
def test_a_city_with_next_to_nothing_gets_a_whole_folder(lacking):
    city = zonecli.generate(**{"stations": 4, "customers": 10, "scenarios": 8} | lacking)
    advice = zonecli.advise(city, tariff="pair", **QUICK)
    assert advice.recommendation != "zones"
    assert "Today's prices are not known" in advice.warnings[0]
    assert all(path.stat().st_size for path in zonecli.save_advice(advice, city, "out"))


def test_a_shift_in_demand_is_pointed_out_and_not_acted_on():
    log = small_log(place_matters=False)
    log = with_customers(log, fare=np.where(log.customers.scenario < 8, 20.0, 1.0))
    advice = zonecli.advise(log, max_zones=1)
    trips_a_day = len(log.with_scenarios(8, 12).customers) / 4
    assert (advice.recommendation, advice.flat_in_hindsight.fee) == ("keep", 3)
    assert advice.flat_in_hindsight.gain == pytest.approx(trips_a_day * (0.85**3 * 4 - 1), rel=0.01)
    assert "the best flat fee for the test days was 3 EUR" in advice_words.reasons(advice)[-1]


def one_way_street(cars):
    """Each day two short trips and then a long one leave A, all of which took place."""
    day = [("07:00", 2), ("07:10", 2), ("07:20", 60)]
    trips = [f"2026-03-{date:02} {clock},A,B,{minutes}" for date in range(1, 13) for clock, minutes in day]
    write("trips.csv", "\n".join(["start,origin,destination,duration (min)", *trips]))
    write("stations.csv", f"id,lat,lon,vehicles\nA,55.6,12.5,{cars}\nB,55.6,12.51,0\n")
    return zonecli.import_trips("stations.csv", "trips.csv", fees=[0, 1], cost_per_km=0, fee_sensitivity=0.5)


def test_a_gain_that_rests_on_a_shortage_in_the_model_says_so():
    # With two cars, a fee frees one for the long trip. With three, it only loses half of all three trips.
    advice = zonecli.advise(one_way_street(cars=2), max_zones=1)
    assert (advice.recommendation, advice.shortage.unserved_trips) == ("flat", 1)
    fares = 0.3 * (2 + 2 + 60)
    assert advice.shortage.gain_without.gain == pytest.approx((fares + 3) / 2 - fares)
    assert "1.0 logged trips a day find no car" in " ".join(advice.warnings)
    assert "and -8.10 (95%" in " ".join(advice.warnings)
    assert zonecli.advise(one_way_street(cars=3), max_zones=1).recommendation == "keep"


def test_a_turned_down_plan_that_gained_is_not_called_no_gain(advised):
    *_, advice = advised
    assert advice.candidate.over_today.shown
    assert "failed another check" in advice_words.outcome(advice.model_copy(update={"recommendation": "keep"}))[0]
