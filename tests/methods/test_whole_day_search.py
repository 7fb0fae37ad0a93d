import functools
import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests import whole_day_reference as reference
from tests.support import write
from tests.whole_day_cities import invented_city
from zonecli.methods.whole_day import search
from zonecli.methods.whole_day.bound import CarPrices
from zonecli.methods.whole_day.local_search import SteeredSearch
from zonecli.methods.whole_day.scorer import Links, Scorer
from zonecli.solving.registry import METHODS

TWO_PERIODS, FOUR_PERIODS = ("06:00", "15:00"), ("06:00", "10:00", "15:00", "19:00")
QUICK = {"patience": 100}
# Each is the fees on the menu, and what is asked.
QUESTIONS = {
    "plain": ((0, 1, 2), {"zones": 2}),
    "first": ((-1, 0, 2), {"zones": 2, "ties": "first"}),
    "periods": ((0, 2), {"zones": 2, "periods": TWO_PERIODS}),
    "one zone": ((0, 1, 2), {"zones": 1, "periods": FOUR_PERIODS}),
    "bonus": ((0, 2), {"zones": 3, "ride_bonus": 1.5, "rules": {"tariff": "origin"}}),
    "destination": ((0, 1, 2), {"zones": 2, "periods": TWO_PERIODS, "rules": {"tariff": "destination"}}),
    "sizes": ((0, 1, 2), {"zones": 2, "rules": {"min_stations": 2, "max_stations": 3}}),
    "members": ((0, 2), {"zones": 2, "rules": {"together": [["s0", "s1"], ["s2", "s4"]], "apart": [["s1", "s2"]]}}),
}


@functools.cache
def tiny_case(name, seed):
    fees, asked = QUESTIONS[name]
    data = reference.tiny_day(seed, stations=5, customers=20, fees=fees)
    plain = {key: value for key, value in asked.items() if key != "ride_bonus"}
    return zonecli.instance_from_dict(data), asked, reference.optimum(data, bonus=asked.get("ride_bonus", 0), **plain)


def scorer_for(instance, **asked):
    scorer = Scorer(zonecli.Job(zonecli.Problem(instance, **asked), zonecli.Settings()))
    return scorer, Links.of(scorer.job.problem)


@pytest.fixture(scope="module")
def week():
    return zonecli.generate(stations=14, customers=1500, days=3, scenarios=4, drift=0.4)


@pytest.mark.parametrize("name", QUESTIONS)
def test_tiny_cases_end_at_the_brute_forces_optimum(name):
    for seed in range(3):
        instance, asked, optimum = tiny_case(name, seed)
        if optimum is None:
            with pytest.raises(zonecli.NoPlanError, match="no plan with 2 zones meets the rules"):
                zonecli.solve(instance, **asked)
            continue
        proven = zonecli.solve(instance, **asked)
        assert (proven.method, proven.status, proven.objective) == ("search", "optimal", pytest.approx(optimum))


def test_the_local_search_alone_nearly_always_finds_it_too(monkeypatch):
    monkeypatch.setattr(search, "try_every_plan", lambda *_: False)
    found = []
    for name, seed in itertools.product(QUESTIONS, range(2)):
        instance, asked, optimum = tiny_case(name, seed)
        searched = zonecli.solve(instance, search={"patience": 600}, **asked)
        assert searched.objective - 1e-9 <= optimum <= searched.bound + 1e-9
        found.append(searched.objective == pytest.approx(optimum))
    assert found.count(False) <= 2


def test_rules_that_no_zones_meet_are_proven_so_even_where_the_fees_are_too_many_to_try():
    city = invented_city(0, 0, 1, stations=12, trips_a_day=500)
    nearest_three = [city.ids[station] for station in city.distances[0].argsort()[:3]]
    farthest = city.ids[city.distances[0].argmax()]
    rules = {"together": [[nearest_three[0], farthest]], "apart": [nearest_three], "min_stations": 4}
    with pytest.raises(zonecli.NoPlanError) as refusal:
        zonecli.solve(city, 3, rules=rules, search=QUICK)
    assert refusal.value.infeasible


@pytest.mark.parametrize("name", ["plain", "one zone", "bonus"])
def test_the_bound_holds_for_any_worths_and_tightens(name):
    random, tightened = np.random.default_rng(0), 0
    for seed in range(6):
        instance, asked, optimum = tiny_case(name, seed)
        prices = CarPrices(*scorer_for(instance, **asked))
        bounds = list(itertools.islice(prices.descent(), 60))
        bounds += [prices.bound(*random.exponential(1, (2, 5)) * random.integers(2, size=(2, 5)))[0] for _ in range(20)]
        assert min(bounds) >= optimum - 1e-9
        tightened += min(bounds) < bounds[0] - 0.1
    assert tightened >= 3


def test_a_weight_is_what_one_ride_changes_where_its_two_cars_never_meet():
    # The car goes from A to B for 1, and then earns 5 there. Left at A, it would have earned 3.
    trips = {"origin": list("ABA"), "destination": list("BBA"), "fare": [1, 5, 3], "start": [0, 20, 30]}
    stations = {"id": ["A", "B"], "lat": [55, 55], "lon": [12, 13], "vehicles": [1, 0]}
    instance = zonecli.instance_from_frames(
        stations, trips | {"end": [10, 99, 99], "cost": [0] * 3, "max_fee": [0] * 3}, [0, 1]
    )
    local = SteeredSearch(*scorer_for(instance, zones=2), np.random.default_rng(0))
    local.weights.learn_from(local.find_valid_zones(), np.zeros((1, 4), int))
    assert local.weights.mean_weights.tolist() == [[0, 0], [1 + 5 - 3, 0], [5, 0]]  # A to A, A to B, B to B


def test_sums_that_are_kept_up_to_date_equal_sums_made_afresh():
    city = invented_city(0, 0.5, 1, stations=30, trips_a_day=200)
    local = SteeredSearch(*scorer_for(city, zones=4, periods=TWO_PERIODS), np.random.default_rng(0))
    zoning, links = local.find_valid_zones(), local.weights.links
    local.weights.learn_from(zoning, np.full((2, 16), 2))
    local.sums.refresh()
    zones = np.concatenate([local.moves.neighbours(zoning, kind).zones for kind in range(4)])
    for zone, value in zip(zones, local.sums.values(zones), strict=True):
        sums = np.zeros((2, 4, 4, 5))
        np.add.at(sums, (links.period, zone[links.origin], zone[links.destination]), local.weights.table)
        assert value == pytest.approx(sums.max(axis=3).sum())


def test_given_zones_and_flat_fees():
    data = reference.tiny_day(3, stations=5, customers=30, fees=(0, 2))
    instance, given = zonecli.instance_from_dict(data), {"s0": 1, "s1": 0, "s2": 0, "s3": 1, "s4": 0}
    fixed = zonecli.solve(instance, fix_zones={key: "ab"[zone] for key, zone in given.items()}, periods=TWO_PERIODS)
    assert fixed.objective == pytest.approx(reference.optimum(data, 2, TWO_PERIODS, given=given))
    assert (fixed.status, sorted(fixed.zone_names)) == ("optimal", ["a", "b"])
    assert zonecli.solve(instance, flat_fee="best").objective == pytest.approx(reference.optimum(data, 1))
    odd = zonecli.solve(instance, flat_fee=0.5, periods=TWO_PERIODS)
    assert (odd.objective, odd.fee_tables) == (pytest.approx(reference.earnings(data, lambda _: 0.5)), [[[0.5]]] * 2)


def test_a_drifting_city_gains_on_fresh_weeks_and_beats_the_papers_plan():
    city = invented_city(0, 0.5, 12, stations=20, cars=50, trips_a_day=400)
    ours, papers = (
        zonecli.solve(city, 3, method=method, holdout=0.5, search=QUICK, periods=TWO_PERIODS)
        for method in ("auto", "one-trip")
    )
    assert ours.holdout.over_flat_fee.interval[0] > 0.04
    assert (papers.method, papers.holdout.profit < 0.96 * ours.holdout.profit) == ("one-trip", True)
    fitted = city.with_scenarios(0, 6)
    assert zonecli.evaluate(zonecli.solve(fitted.without_times(), 3), fitted).profit == papers.profit
    assert papers.bound > ours.objective


def test_a_seed_fixes_the_plan_on_any_threads(week):
    first, second = (zonecli.solve(week, 3, periods=TWO_PERIODS, search=QUICK, threads=n) for n in (1, 3))
    assert (first.status, first.zones, first.periods) == ("stalled", second.zones, second.periods)
    assert first.best_flat_fee.profit < first.profit < first.bound < zonecli.Problem(week).bound()


def test_rules_that_random_zones_seldom_meet_are_met():
    city = invented_city(1, 0.5, 1, stations=40, trips_a_day=200)
    rules = {"min_stations": 10, "max_stations": 10, "apart": [["S0", "S1", "S2"]], "tariff": "destination"}
    solution = zonecli.solve(city, 4, rules=rules, periods=TWO_PERIODS, search=QUICK)
    assert [len(zone.stations) for zone in solution.zones] == [10] * 4
    assert all(len({"S0", "S1", "S2"} & set(zone.stations)) <= 1 for zone in solution.zones)
    assert all(row == table[0] for table in solution.fee_tables for row in table)


def test_a_start_is_never_lost_and_may_have_fewer_periods(week):
    start = zonecli.solve(week, 3, periods=TWO_PERIODS, search=QUICK)
    stopped = zonecli.solve(week, 3, periods=FOUR_PERIODS, start=start, time_limit=1e-6)
    assert (stopped.status, stopped.period_starts, stopped.profit) == ("time_limit", FOUR_PERIODS, start.profit)
    again = zonecli.solve(week, 3, periods=TWO_PERIODS, start=start, search={"patience": 1})
    assert again.profit >= start.profit
    assert again.statistics.own_objective == (again.objective if again.profit > start.profit else None)
    with pytest.raises(zonecli.InvalidPlanError, match="start at 06:00, 15:00, but they should start at 07:00, 15:00"):
        zonecli.solve(week, 3, periods=["07:00", "15:00"], start=start)


def test_a_holdout_is_set_beside_the_flat_fee_and_the_areas(week):
    solution = zonecli.solve(week, 3, periods=TWO_PERIODS, search=QUICK, holdout=0.5)
    fitted, held_out = week.with_scenarios(0, 2), week.with_scenarios(2, 4)
    areas = zonecli.solve(fitted, fix_zones="area", periods=TWO_PERIODS, search=QUICK)
    assert solution.holdout.profit == zonecli.evaluate(solution, held_out).profit
    assert solution.holdout.over_areas.baseline_profit == zonecli.evaluate(areas, held_out).profit


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("auto", "search")])
def test_the_other_methods_refuse_it_by_name(week, method):
    for asked in ({"zones": 2}, {"fix_zones": "area"}):
        with pytest.raises(zonecli.InputError, match=f"method {method} does not support an instance with times"):
            zonecli.solve(week, method=method, **asked)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"periods": ["15:00", "06:00"]}, "out of order: 06:00 comes after 15:00"),
        ({"periods": "6:00,06:00"}, "two periods start at 06:00"),
        ({"periods": ["24:00"]}, 'from "00:00" to "23:59", not at "24:00"'),
        ({"periods": [6]}, "not at 6"),
        ({"periods": [f"{minute // 60}:{minute % 60:02}" for minute in range(49)]}, "limit of 48"),
        ({"scheduler": "nowhere"}, "spreads only `exact`"),
    ],
)
def test_what_cannot_be_asked(week, asked, words):
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.solve(week, **asked)


def test_periods_need_times(week):
    for call in (zonecli.solve, zonecli.Problem):
        with pytest.raises(zonecli.InputError, match=r"periods were asked for, but .* --reuse-cars"):
            call(week.without_times(), periods=TWO_PERIODS)
    with pytest.raises(zonecli.InputError, match="one-trip was asked for, but the customers have no"):
        zonecli.solve(week.without_times(), method="one-trip")


def test_a_method_of_ones_own_is_checked_and_scored_on_the_whole_day(week):
    problem = pickle.loads(pickle.dumps(zonecli.Problem(week, 2, periods=TWO_PERIODS)))
    fees = [[[0, 1], [2, 3]], [[3, 3], [-1, 2]]]
    solution = zonecli.solve(problem, method=lambda job: job.problem.plan([5, 1], fees))
    assert solution.fee_tables == [[[3, 2], [1, 0]], [[2, -1], [3, 3]]]
    assert solution.profit == zonecli.replay(week, problem.plan([5, 1], fees)).profit
    with pytest.raises(zonecli.SolverError, match="the fee 7 is not on the menu"):
        zonecli.solve(problem, method=lambda job: job.problem.plan([5, 1], [fees[0], [[3, 3], [7, 2]]]))
    by_destination = zonecli.Problem(week, 2, periods=TWO_PERIODS, rules={"tariff": "destination"})
    assert by_destination.allows(by_destination.plan([0, 1], [[[0, 1]], [[2, 3]]]))
    assert not by_destination.allows(by_destination.plan([0, 1], [[[0, 1], [0, 1]], fees[1]]))


@pytest.mark.parametrize("change", [{"customers": 0}, {"vehicles": 0}, {"fees": [1]}, {"fees": [900, 901]}])
def test_a_day_with_nothing_to_choose(change):
    instance = zonecli.generate(stations=30, days=1, **change)
    solution = zonecli.solve(instance, 4, periods=TWO_PERIODS, search=QUICK)
    assert solution.profit == solution.best_flat_fee.profit <= solution.bound


def test_from_the_command_line(cli):
    made = cli("generate", "--stations", 6, "--days", 3, "--scenarios", 2, "-o", "city.json")
    assert "2 scenarios of 3 days" in made.out
    rules = write("rules.yaml", "tariff: destination")
    ran = cli("solve", "city.json", "--zones", 2, "--periods", "6:00,15:00", "--rules", rules, "--json")
    assert (ran.code, ran.json["format"], "fees" in ran.json) == (0, "zonecli-solution/2", False)
    assert [period["start"] for period in ran.json["periods"]] == ["06:00", "15:00"]
    data = json.loads(Path("city.json").read_text())
    zone_of = {station: number for number, zone in enumerate(ran.json["zones"]) for station in zone["stations"]}
    fee_of = reference.fee_under(zone_of, [period["fees"] for period in ran.json["periods"]], TWO_PERIODS)
    assert ran.json["profit"] == pytest.approx(reference.earnings(data, fee_of))
    assert cli("solve", "city.json", "--zones", 2, "--json").json["format"] == "zonecli-solution/1"
