import math
import signal
import threading
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance, write
from zonecli.methods.one_trip import exact
from zonecli.methods.one_trip.combinations import combination_at, combinations_at
from zonecli.methods.one_trip.tours import short_tour


@pytest.fixture(scope="module")
def medium():
    instance = zonecli.generate(stations=20, customers=400, vehicles=120)
    return instance, zonecli.solve(instance, 5, method="exact")


@pytest.mark.parametrize("seconds", [1e-9, 0.005, 0.02, 1])
@pytest.mark.parametrize("method", ["exact", "search", "bd", "milp"])
def test_a_time_limit_leaves_a_plan_and_a_true_bound(medium, method, seconds):
    instance, best = medium
    solution = zonecli.solve(instance, 5, method=method, time_limit=seconds)
    assert solution.best_flat_fee.profit <= solution.objective <= best.objective <= solution.bound
    assert solution.objective == zonecli.evaluate(solution, instance).objective
    assert (solution.status == "optimal") == (solution.gap == 0)
    assert solution.status == "time_limit" or seconds > 1e-9


@pytest.mark.parametrize("method", ["milp-paper", "bd-paper"])
def test_the_papers_methods_report_a_time_limit_with_no_plan(medium, method):
    with pytest.raises(zonecli.NoPlanError, match="time limit before it found a plan") as caught:
        zonecli.solve(medium[0], 5, method=method, time_limit=0.01)
    assert medium[1].objective <= caught.value.bound < math.inf


@pytest.mark.parametrize("method", ["exact", "bd"])
def test_the_gap_is_met_and_the_bound_holds(medium, method):
    solution = zonecli.solve(medium[0], 5, method=method, gap=0.05)
    assert solution.status in ("gap_limit", "optimal")
    assert solution.gap <= 0.05
    assert solution.bound >= medium[1].objective


@pytest.mark.parametrize("gap", [0, 0.01])
def test_the_plan_does_not_depend_on_the_threads(gap, monkeypatch):
    """Few requests and coarse distances make many plans equal. With no first incumbent, the walk must pick."""
    if not gap:
        monkeypatch.setattr(exact.LocalSearch, "run_for", lambda *_: None)
    for seed in range(12):
        instance = zonecli.instance_from_dict(brute_force.tiny_instance(seed, stations=14, customers=25))
        plans = [zonecli.solve(instance, 4, method="exact", threads=n, gap=gap) for n in (1, 2, 5)]
        assert all((plan.zones, plan.fees) == (plans[0].zones, plans[0].fees) for plan in plans)


def test_exact_visits_every_set_across_blocks_of_stations():
    instance = zonecli.generate(stations=70, customers=300, vehicles=3000)
    rides = instance.customers
    profit = (rides.fare - rides.cost)[:, None] + instance.fees
    profit *= rides.max_fee[:, None] >= instance.fees
    profit *= instance.vehicles[rides.origin, None] > 0
    best = 0
    for generators in combinations(range(70), 2):
        zone, table = instance.distances[:, generators].argmin(axis=1), np.zeros((4, 5))
        np.add.at(table, 2 * zone[rides.origin] + zone[rides.destination], profit)
        best = max(best, table.max(axis=1).sum())
    solution = zonecli.solve(instance, 2, method="exact")
    assert (solution.objective, solution.statistics.generator_sets) == (pytest.approx(best), math.comb(70, 2))


def test_search_is_seeded_and_stops_by_itself():
    instance = zonecli.generate(stations=210, customers=1500)
    first, second = (zonecli.solve(instance, 4, method="search", threads=n, search={"patience": 16}) for n in (1, 3))
    assert (first.status, first.zones, first.fees) == ("stalled", second.zones, second.fees)
    assert first.best_flat_fee.profit < first.objective < first.bound


def test_auto_says_which_and_why(medium, caplog):
    caplog.set_level("INFO", "zonecli")
    assert zonecli.solve(medium[0], 3).method == "exact"
    assert zonecli.solve(zonecli.generate(stations=150), 9, search={"patience": 1}).method == "search"
    assert "auto chose exact: proving the best of 1,140 generator sets" in caplog.text
    assert "auto chose search" in caplog.text


def test_bd_points_to_search_past_its_size():
    with pytest.raises(zonecli.InputError, match="--method search"):
        zonecli.solve(zonecli.generate(stations=100), 8, method="bd")


@pytest.mark.parametrize(("method", "stations"), [("exact", 90), ("search", 90), ("bd", 25), ("milp", 14)])
def test_ctrl_c_keeps_the_best_plan(method, stations):
    seen = []

    def interrupt(progress):
        seen.append(progress)
        if progress.seconds > 0.3:
            signal.raise_signal(signal.SIGINT)

    settings = {"time_limit": 3000, "search": {"patience": 10**9}, "bd": {"selectors": False}}
    instance = zonecli.generate(stations=stations, vehicles=200)
    solution = zonecli.solve(instance, 7 if stations > 50 else 4, method=method, on_progress=interrupt, **settings)
    assert solution.status == "interrupted"
    assert seen[-1].incumbent <= solution.objective < solution.bound <= seen[-1].bound
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_method_that_ignores_its_stop_is_left_behind(medium, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(exact, "run", lambda job: release.wait(600))
    try:
        assert zonecli.solve(medium[0], method="exact", time_limit=0.01).status == "time_limit"
    finally:
        release.set()


@pytest.mark.parametrize("method", ["exact", "bd", "milp", "milp-paper"])
def test_a_fee_that_no_request_meets_is_the_best_flat_fee(method):
    data = line_instance([0, 5], [("A", "B", 1, 1)], fees=[0, 1, 2])
    assert zonecli.solve(zonecli.instance_from_dict(data), 2, method=method).fees == [[1, 1], [1, 1]]


def test_a_ride_bonus_trades_profit_for_service():
    instance = zonecli.generate(stations=10, customers=200, vehicles=200)
    plain, generous = (zonecli.solve(instance, ride_bonus=bonus) for bonus in (0, 20))
    assert generous.served > plain.served
    assert generous.profit < plain.profit
    assert generous.objective == pytest.approx(generous.profit + 20 * generous.served)


def test_a_holdout_fits_on_the_first_scenarios_only():
    instance = zonecli.generate(stations=8, customers=60, scenarios=10)
    fitted, rest = instance.with_scenarios(0, 7), instance.with_scenarios(7, 10)
    solution, alone = zonecli.solve(instance, holdout=0.3), zonecli.solve(fitted)
    assert (solution.objective, solution.zones, solution.fees) == (alone.objective, alone.zones, alone.fees)
    assert solution.holdout.profit == zonecli.evaluate(alone, rest).profit
    flat, areas = zonecli.solve(fitted, flat_fee="best"), zonecli.solve(fitted, fix_zones="area")
    assert solution.holdout.over_flat_fee.baseline_profit == zonecli.evaluate(flat, rest).profit
    assert solution.holdout.over_areas.baseline_profit == zonecli.evaluate(areas, rest).profit


@pytest.mark.parametrize(
    "table", ["station,zone\nA,x\nB,y\nC,x\n", "A;x\nB;y\nC;X\n", "My zones\n\nZone\tID\nx\ta\ny\tB\nx\tC\n"]
)
def test_zones_from_a_table(table):
    solution = zonecli.solve(zonecli.instance_from_dict(line_instance([0, 1, 2])), fix_zones=write("zones.csv", table))
    assert ([zone.stations for zone in solution.zones], solution.zone_names) == ([["A", "C"], ["B"]], ["x", "y"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"zones": 4}, "4 zones were asked for, but it has only 3 stations"),
        ({"zones": 51}, "limit of 50"),
        ({"time_limt": 1}, 'Did you mean "time_limit"'),
        ({"time_limit": math.inf}, "finite"),
        ({"bd": {"zoning_cut": False}}, 'Did you mean "zoning_cuts"'),
        ({"fix_zones": "area"}, 'no "area"'),
        ({"fix_zones": "part.csv"}, 'line 3: "Q" is not a station.*\n.*no zone to 2'),
        ({"holdout": 0.5}, "at least 2 scenarios"),
        ({"method": "exact", "write_model": "m.lp"}, "builds a model"),
        ({"method": "bd-paper", "paper": {"single_tree": True}}, "lazy cuts"),
        ({"method": "milp", "measure": zonecli.Measure(len, 1)}, "needs Benders"),
        ({"method": "bd", "measure": zonecli.Measure(lambda plan: 2, 1)}, "upper bound is 1"),
    ],
)
def test_an_impossible_request_is_refused(settings, words):
    write("part.csv", "station,zone\nA,x\nQ,y\n")
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.solve(zonecli.instance_from_dict(line_instance([0, 1, 2])), **settings)


@pytest.mark.parametrize(("size", "count"), [(7, 3), (5, 5), (6, 1), (70, 69)])
def test_the_combinations_are_numbered_in_order(size, count):
    expected = [list(picked) for picked in combinations(range(size), count)]
    assert [combination_at(rank, size, count).tolist() for rank in range(len(expected))] == expected
    assert combinations_at(np.arange(len(expected)), size, count).tolist() == expected


def test_the_tour_visits_every_station_once():
    for size in (1, 2, 3, 40):
        assert sorted(short_tour(np.random.default_rng(size).random((size, size)))) == list(range(size))


def test_thirds_of_a_euro_over_many_requests_are_still_proven():
    instance = zonecli.generate(stations=5, customers=3000, scenarios=100, vehicles=5000, tariffs={"per_minute": 1 / 3})
    instance.customers.fare[:] += 1 / 3
    assert zonecli.solve(instance, 2, method="exact").status == "optimal"


def test_exact_stops_once_its_bound_is_met():
    solution = zonecli.solve(zonecli.generate(stations=200, vehicles=0), 12, method="exact", time_limit=3000)
    assert (solution.status, solution.objective) == ("optimal", 0)


def test_search_does_not_enumerate_ties():
    instance = zonecli.generate(stations=150, customers=16_000, vehicles=3000)
    coarse = replace(instance, distance=np.round(instance.distances))
    assert zonecli.solve(coarse, 8, method="search", search={"patience": 1}, time_limit=3000).status == "stalled"


def test_the_best_flat_fee_counts_a_ride_bonus():
    instance = zonecli.generate(stations=5, vehicles=400)
    flat, one_zone = zonecli.solve(instance, flat_fee="best", ride_bonus=9), zonecli.solve(instance, 1, ride_bonus=9)
    assert flat.fees == one_zone.fees != [[flat.best_flat_fee.fee]]


def test_given_zones_are_priced_by_exact_whatever_the_method(caplog):
    solution = zonecli.solve(zonecli.generate(stations=9), fix_zones="area", method="milp-paper")
    assert (solution.method, solution.solver, solution.status) == ("exact", None, "optimal")
    assert "not milp-paper" in caplog.text
