"""Staff and walking: the replay against a plain one, the search against a brute force, and the file format."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zonecli
from tests import whole_day_reference as reference
from tests.files.test_fuzz import fuzz, with_odd_value
from tests.support import ROOT, write
from zonecli.methods.whole_day import search
from zonecli.problem.evaluator import record_of
from zonecli.solving.registry import METHODS

PERIODS = ("06:00", "15:00")
STORED = ROOT / "tests/formats/instance-3.json"


def some_plan(data, seed):
    random = np.random.default_rng(seed)
    zone = random.integers(3, size=len(data["stations"]))
    return zonecli.Plan(zone, random.choice(data["fees"], (2, 3, 3)), None, PERIODS)


def test_the_replay_is_that_of_a_plain_loop():
    moves = walks = 0
    for seed in range(150):
        data = reference.tiny_fleet(seed, stations=5, customers=40, days=3)
        instance, plan = zonecli.instance_from_dict(data), some_plan(data, seed)
        zone_of, ids = dict(zip(instance.ids, plan.zone, strict=True)), np.array(instance.ids)
        expected = reference.fleet_earnings(data, zone_of, plan.fees, PERIODS, bonus=0.25)
        assert zonecli.replay(instance, plan, 0.25).objective == pytest.approx(expected)

        def fee_of(customer, station, plan=plan, zone_of=zone_of):
            return reference.fee_under(zone_of, plan.fees, PERIODS)(customer | {"origin": station})

        happened, record = list(reference.fleet_events(data, fee_of)), record_of(instance, plan)
        moved = list(zip(ids[record.moves.origin], ids[record.moves.destination], strict=True)) if record.moves else []
        assert moved == [tuple(facts) for kind, *facts in happened if kind == "move"]
        served, fee, found = record.rides
        ours = zip(record.customer, ids[record.station], strict=True)
        assert [("request", at, station, fee[at], found[at], served[at]) for at, station in ours] == [
            event for event in happened if event[0] == "request"
        ]
        parked = record.parked_cars(np.array([0, 700, 2000, 10_000]))
        assert (parked.min() > -1e-9, parked[-1].sum()) == (True, pytest.approx(instance.vehicles.sum()))
        moves += len(moved)
        walks += np.count_nonzero(record.station != instance.customers.origin[record.customer])
    assert min(moves, walks) > 100


@pytest.mark.parametrize("seed", range(10))
def test_with_nobody_at_work_it_is_the_whole_day(seed):
    data = reference.tiny_day(seed, customers=60)
    day, plan = zonecli.instance_from_dict(data), some_plan(data, seed)
    for operations in ({}, {"walk_metres": 0, "staff": {"move_cost": 9}}):
        fleet = replace(day, operations=operations)
        assert zonecli.replay(fleet, plan).profit == zonecli.replay(day, plan).profit
        assert np.array_equal(zonecli.rides(fleet, plan), zonecli.rides(day, plan))
        assert fleet.hash != day.hash


QUESTIONS = {
    "plain": ((0, 1, 2), {"zones": 2}),
    "periods": ((0, 2), {"zones": 2, "periods": PERIODS, "rules": {"tariff": "origin"}}),
    "one zone": ((0, 1, 2), {"zones": 1, "periods": PERIODS}),
    "rules": ((-1, 2), {"zones": 2, "ties": "first", "rules": {"min_stations": 2, "apart": [["s0", "s1"]]}}),
    "three": ((0, 2), {"zones": 3, "rules": {"tariff": "destination"}}),
}


@pytest.mark.parametrize("name", QUESTIONS)
def test_search_finds_the_brute_forces_optimum_and_its_bound_holds(name, monkeypatch):
    (fees, asked), found = QUESTIONS[name], []
    for seed in range(6):
        data = reference.tiny_fleet(seed, stations=5, customers=20, fees=fees)
        instance, optimum = zonecli.instance_from_dict(data), reference.fleet_optimum(data, **asked)
        if optimum is None:
            with pytest.raises(zonecli.NoPlanError):
                zonecli.solve(instance, **asked)
            continue
        proven = zonecli.solve(instance, **asked)
        assert (proven.method, proven.status, proven.objective) == ("search", "optimal", pytest.approx(optimum))
        with monkeypatch.context() as patch:
            patch.setattr(search, "try_every_plan", lambda *_: False)
            searched = zonecli.solve(instance, search={"patience": 400}, **asked)
        assert searched.objective - 1e-9 <= optimum <= searched.bound + 1e-9
        found.append(searched.objective == pytest.approx(optimum))
    assert found.count(False) <= 2 < len(found)  # with no enumeration, it is only a heuristic


def test_generate_start_holdout_and_the_other_methods(cli):
    sizes = ["--stations", 8, "--customers", 900, "--days", 6, "--drift", 0.5]
    assert cli("generate", *sizes, "--move-cost", 4, "--walk-metres", 1500, "-o", "city.json").code == 0
    city = zonecli.load_instance("city.json")
    assert (city.operations.staff.move_cost, city.at_least.tolist()) == (4, (city.vehicles // 2).tolist())
    first = zonecli.solve(city, 2, search={"patience": 50})
    assert first.moves == zonecli.evaluate(first, city).moves > 0
    assert zonecli.solve(city, 2, start=first, time_limit=0.001).profit >= first.profit
    ran = cli("solve", "city.json", "--zones", 2, "--holdout", 0.5, "-o", "plan.json", "--set", "search.patience=50")
    held_out = zonecli.load_solution("plan.json").holdout
    assert (held_out.fitted_scenarios, held_out.held_out_scenarios, "3 held-out days" in ran.out) == (3, 3, True)
    assert held_out.over_flat_fee.gain_interval is not None
    for method in METHODS.keys() - {"auto", "search"}:
        with pytest.raises(zonecli.InputError, match=f"{method} does not support an instance with operations"):
            zonecli.solve(city, 2, method=method)
    assert "need trips with times" in cli("generate", "--move-cost", 4, "-o", "other.json").err


def test_a_stored_file_opens_whole():
    instance = zonecli.load_instance(STORED)
    zonecli.save_instance(instance, "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(STORED.read_text())
    # The first customer walks to the mill, staff bring the car back, and the second finds it there.
    result = zonecli.replay(instance, zonecli.Plan.flat(3, 1))
    assert (result.profit, result.served, result.moves) == (5 + 1 + 7 + 1 - 10, 2, 1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: data["stations"][1].update(at_least=2), '("mill"): "at_least" is 2, but it has only 1'),
        (lambda data: data["stations"][1].update(at_least=-1), '"at_least" should be a whole number from 0'),
        (lambda data: data.update(operations=[]), '"operations" should be a mapping'),
        (lambda data: data["operations"].update(walk_meters=5), 'Did you mean "walk_metres"?'),
        (lambda data: data["operations"].update(walk_metres=-5), '"operations.walk_metres" should be greater'),
        (lambda data: data["operations"]["staff"].update(at="25:00"), "operations.staff.at: staff work at a time"),
        (lambda data: data["operations"]["staff"].pop("move_cost"), '"operations.staff.move_cost" is missing'),
        (lambda data: data.update(format="zonecli-instance/2"), '"operations" needs "format": "zonecli-instance/3"'),
        (lambda data: [one.update(start=None, end=None) for one in data["customers"]], '"operations" need'),
        (lambda data: data["customers"][0].update(estimated=True), 'customers[0]: "estimated" should be "no_car"'),
        (lambda data: data["empty_spells"].update(station=[3]), "empty_spells.station[0]"),
        (lambda data: data["empty_spells"].update(end=[]), "equally long lists"),
    ],
)
def test_bad_operations_get_a_clear_error(change, words):
    data = json.loads(STORED.read_text())
    change(data)
    with pytest.raises(zonecli.InputError) as raised:
        zonecli.load_instance(write("bad.json", data))
    assert words in str(raised.value)


def test_what_is_built_in_python_is_checked_too():
    stored = zonecli.load_instance(STORED)
    with pytest.raises(zonecli.InputError, match="need customers with"):
        replace(stored.without_times(), operations={"walk_metres": 5})
    too_high = replace(stored, stations=tuple(replace(station, at_least=9) for station in stored.stations))
    with pytest.raises(zonecli.InputError, match='"at_least" should be from 0'):
        zonecli.replay(too_high, zonecli.Plan.flat(3, 0))


@fuzz
@given(st.data())
def test_a_damaged_file_is_replayed_or_refused(data):
    try:
        instance = zonecli.load_instance(write("odd.json", with_odd_value(json.loads(STORED.read_text()), data.draw)))
    except zonecli.InputError as error:
        assert str(error).startswith("odd.json")
    else:
        assert np.isfinite(zonecli.replay(instance, zonecli.Plan.flat(len(instance.stations), 1)).profit)
