"""Zone rules, tariffs and starts in the methods that need no solver."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import zonecli
from tests import brute_force
from tests.support import job_for, line_instance
from zonecli.methods.one_trip import exact
from zonecli.methods.one_trip.engine import Engine


def tiny_case(seed):
    draw = random.Random(seed)
    data = brute_force.tiny_instance(seed, stations=draw.randint(3, 6), fees=draw.randint(2, 3))
    zones = draw.randint(2, 3)
    return data, zones, brute_force.tiny_rules(data, zones, seed), draw.choice(["free", "free", "first"])


def check(data, zones, rules, ties, method):
    """Returns whether there is a plan."""
    best = brute_force.optimum_under(data, zones, rules, ties)
    try:
        solution = zonecli.solve(zonecli.instance_from_dict(data), zones, rules=rules, ties=ties, method=method)
    except zonecli.InputError:
        assert best is None
        return False
    except zonecli.NoPlanError as error:
        assert best is None
        assert (error.bound == -np.inf) == (method != "search")
        return False
    brute_force.assert_true_plan(data, solution, ties)
    brute_force.assert_obeys(data, solution, rules)
    assert solution.objective == pytest.approx(best, abs=3e-8)
    assert min(point.bound for point in solution.trace) >= best - 1e-5
    assert solution.status == "optimal" or method == "search"
    return True


@pytest.mark.parametrize(("method", "seeds"), [("exact", range(100)), ("auto", range(200, 220)), ("search", range(40))])
def test_rules_alone_and_mixed_agree_with_the_brute_force(method, seeds):
    assert {check(*tiny_case(seed), method) for seed in seeds} == {True, False}


def test_the_walk_alone_obeys_the_rules(monkeypatch):
    monkeypatch.setattr(exact.LocalSearch, "has_settled", True)
    assert {check(*tiny_case(seed), "exact") for seed in range(300, 370)} == {True, False}


@pytest.mark.parametrize("tariff", ["destination", "origin"])
def test_given_zones_under_a_tariff(tariff):
    for seed in range(15):
        data, draw = brute_force.tiny_instance(seed, stations=6), random.Random(seed)
        zone = [0, 1, 2] + [draw.randrange(3) for _ in range(3)]
        given = {station["id"]: str(number) for station, number in zip(data["stations"], zone, strict=True)}
        solution = zonecli.solve(zonecli.instance_from_dict(data), fix_zones=given, tariff=tariff)
        best = max(brute_force.earnings(data, zone, fees) for fees in brute_force.fee_tables(data, 3, tariff))
        assert (solution.status, solution.objective) == ("optimal", pytest.approx(best, abs=1e-7))
        brute_force.assert_obeys(data, solution, {"tariff": tariff})


def test_an_engine_that_keeps_its_queues_bounds_and_prices_under_the_rules():
    checked = 0
    for seed in range(60):
        data, zones, rules, ties = tiny_case(seed)
        best = brute_force.optimum_under(data, zones, rules, ties)
        if best is not None:
            job = job_for(data, zones, rules=rules, ties=ties)
            engine = Engine.of(job.problem, job.halt)
            engine.tune(np.random.default_rng(seed), steps=20)
            found = engine.price(np.array(list(combinations(range(engine.stations), zones))))
            assert job.offer(found.plan(job.instance)) == pytest.approx(best, abs=1e-7)
            assert engine.all_bounds().max() >= found.value
            assert len(engine.weights.request) == len(job.market.margin)
            checked += 1
    assert checked > 20


def test_stations_without_trips_are_placed_to_meet_the_sizes_and_not_enumerated():
    data = line_instance([0] * 24, [("A", "B", 1, 0), ("A", "C", 3, 0), ("C", "B", 2, 0)], cars=1)
    rules = {"min_stations": 12, "apart": [["W", "X"]]}
    solution = zonecli.solve(zonecli.instance_from_dict(data), 2, rules=rules, ties="free", method="exact")
    assert (solution.status, solution.objective) == ("optimal", 5)
    brute_force.assert_obeys(data, solution, rules)


@pytest.mark.parametrize("tied", [False, True])
def test_search_meets_tight_rules_among_many_stations(tied):
    instance = zonecli.generate(stations=240, customers=600)
    if tied:
        instance = replace(instance, distance=np.round(instance.distances))
    near, far = (instance.ids[k] for k in np.argsort(instance.distances[0], kind="stable")[[12, 40]])
    rules = {"min_stations": 38, "max_stations": 42, "apart": [[instance.ids[0], near]], "together": [[near, far]]}
    solution = zonecli.solve(instance, 6, rules=rules, method="search", search={"patience": 40}, time_limit=600)
    zonecli.Problem(instance, 6, rules=rules).check(solution)
    assert solution.status == "stalled"
    assert solution.objective > solution.best_flat_fee.profit


def test_search_goes_on_from_a_start():
    instance = zonecli.generate(stations=120, customers=500, vehicles=2000)
    good = zonecli.solve(instance, 7, method="search", search={"patience": 100})
    flat_fees = zonecli.Problem(instance, 7).plan(good.plan_for(instance).generators, good.best_flat_fee.fee)
    hasty = {"method": "search", "search": {"patience": 1}, "seed": 1}
    assert zonecli.solve(instance, 7, **hasty).objective < good.objective
    assert zonecli.solve(instance, 7, start=flat_fees, **hasty).objective >= good.objective


def test_exact_prices_less_from_a_good_start():
    instance = zonecli.generate(stations=30, customers=300, vehicles=3000)
    settings = {"method": "exact", "threads": 1, "search": {"patience": 1}}
    afresh = zonecli.solve(instance, 5, **settings)
    started = zonecli.solve(instance, 5, start=afresh, **settings)
    assert (started.status, started.objective) == ("optimal", afresh.objective)
    assert started.statistics.priced < afresh.statistics.priced


def test_search_branches_on_ties_that_no_single_move_improves():
    """Each station is tied between any two generators, so the sets differ little and the placing decides."""
    for seed in range(6):
        data = brute_force.tiny_instance(seed, stations=8, fees=2, customers=30)
        data["distance"] = (1 - np.eye(8)).tolist()
        solution = zonecli.solve(zonecli.instance_from_dict(data), 2, method="search", search={"patience": 1})
        zones = {tuple(mask >> station & 1 for station in range(8)) for mask in range(1, 128)}
        assert solution.objective == pytest.approx(max(brute_force.best_fees(data, zone) for zone in zones), abs=1e-7)
