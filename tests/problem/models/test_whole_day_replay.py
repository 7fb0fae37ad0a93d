import subprocess
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import zonecli
from tests import whole_day_reference as reference
from zonecli.problem.evaluator import cars_through_day, record_of, rides

PERIODS = [(), ("00:00",), ("06:00", "15:00"), ("02:59", "03:00", "21:00")]


def random_case(seed):
    data, random = reference.tiny_day(seed, customers=40, scenarios=3), np.random.default_rng(seed)
    periods = PERIODS[seed % len(PERIODS)]
    zone, tables = random.integers(3, size=4), random.choice([-1, 0, 0.5, 1, 2], (len(periods) or 1, 3, 3))
    plan = zonecli.Plan(zone, tables if periods else tables[0], periods=periods)
    zone_of = {station["id"]: number for station, number in zip(data["stations"], zone, strict=True)}
    return data, plan, reference.fee_under(zone_of, tables.tolist(), periods)


def shuttle(trips, cars=(1, 0)):
    """Stations A and B. A trip is (origin, destination, start, end), and earns 1 before its fee."""
    stations = {"id": ["A", "B"], "lat": [55, 55], "lon": [12, 13], "vehicles": cars}
    columns = dict(zip(("origin", "destination", "start", "end"), zip(*trips, strict=True), strict=True))
    money = {"fare": [1] * len(trips), "cost": [0] * len(trips), "max_fee": [9] * len(trips)}
    return zonecli.instance_from_frames(stations, columns | money, [0, 1])


def test_it_agrees_with_a_replay_event_by_event():
    for seed in range(300):
        data, plan, fee_of = random_case(seed)
        instance, events = zonecli.instance_from_dict(data), sorted(reference.events(data, fee_of))
        result, detail = zonecli.replay(instance, plan, 0.25), rides(instance, plan)
        assert result.profit == pytest.approx(reference.earnings(data, fee_of), abs=1e-9)
        assert result.objective == pytest.approx(reference.earnings(data, fee_of, 0.25), abs=1e-9)
        served = [place for place, _, _, rents in events if rents]
        assert np.flatnonzero(detail.served).tolist() == served
        assert np.flatnonzero(detail.found_car).tolist() == [place for place, _, found, _ in events if found]
        assert detail.fee.tolist() == list(map(fee_of, data["customers"]))
        assert +Counter(result.served_by_fee) == Counter(fee for _, fee, _, rents in events if rents)
        by_scenario = Counter(data["customers"][place]["scenario"] for place in served)
        assert result.served_by_scenario.tolist() == [by_scenario[scenario] for scenario in range(3)]


def test_it_agrees_with_the_one_trip_evaluator_when_no_car_comes_back_in_time():
    for seed in range(0, 200, len(PERIODS)):
        data, plan, _ = random_case(seed)
        timed = zonecli.instance_from_dict(data | {"customers": [trip | {"end": 9000} for trip in data["customers"]]})
        whole_day, one_trip = (zonecli.replay(instance, plan) for instance in (timed, timed.without_times()))
        assert whole_day.profit_by_scenario == pytest.approx(one_trip.profit_by_scenario)
        assert (whole_day.requests, whole_day.served_by_fee) == (one_trip.requests, one_trip.served_by_fee)
        assert np.array_equal(whole_day.served_by_scenario, one_trip.served_by_scenario)
        assert np.array_equal(rides(timed, plan), rides(timed.without_times(), plan))


def test_a_car_serves_again_from_the_very_minute_that_its_trip_ends():
    instance = shuttle([("A", "B", 0, 10), ("B", "A", 9.99, 20), ("B", "B", 10, 15), ("B", "A", 10, 30)])
    assert rides(instance, zonecli.Plan.flat(2, 0)).served.tolist() == [True, False, True, False]


def test_a_trip_pays_by_its_start_and_the_last_period_runs_past_midnight():
    starts = [0, 359.9, 360, 899.9, 900, 1440 + 359, 1440 + 360]
    instance = shuttle([("A", "A", start, start + 500) for start in starts], cars=(9, 0))
    plan = zonecli.Plan([0, 0], [[[0]], [[1]]], periods=["06:00", "15:00"])
    assert rides(instance, plan).fee.tolist() == [1, 1, 0, 0, 1, 1, 0]
    assert zonecli.replay(instance, plan).profit == 11


def test_where_the_cars_stand():
    instance, plan = shuttle([("A", "B", 360, 720), ("B", "A", 1440, 2000)], cars=(2, 0)), zonecli.Plan.flat(2, 0)
    assert record_of(instance, plan).parked_cars(np.array([0, 360, 720, 1440, 2000])).T.tolist() == [
        [2, 1, 1, 1, 2],
        [0, 0, 1, 0, 0],
    ]
    clock, cars = cars_through_day(instance, plan, 720)
    assert (clock.tolist(), cars.tolist()) == ([0, 720], [[1.5, 0], [1.5, 0.5]])


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("start", [5, 0], r"customers\[1\]: .* in order of start"),
        ("end", [0, 9], "should be later than"),
        ("end", [np.nan, 9], "should be from 0 to 1,000,000"),
        ("destination", [2, 0], "destination should be from 0 to 1, but it is 2"),
        ("scenario", [0, -1], "scenario should be from 0 to 0"),
    ],
)
def test_customers_put_together_in_python_are_checked_before_a_replay(column, values, words):
    instance = shuttle([("A", "B", 0, 10), ("B", "A", 5, 20)])
    broken = replace(instance, customers=replace(instance.customers, **{column: np.array(values)}))
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.replay(broken, zonecli.Plan.flat(2, 0))


def test_a_plan_with_periods_needs_times_and_a_table_for_each():
    instance, periods = shuttle([("A", "B", 0, 10)]), ["06:00", "15:00"]
    with pytest.raises(zonecli.InvalidPlanError, match="it has periods, but the customers have no"):
        zonecli.replay(instance.without_times(), zonecli.Plan([0, 0], [[[0]], [[1]]], periods=periods))
    with pytest.raises(zonecli.InvalidPlanError, match="for each of the 2 periods"):
        zonecli.replay(instance, zonecli.Plan([0, 0], [[0, 0], [1, 1]], periods=periods))


def test_an_instance_without_times_is_replayed_without_numba():
    script = "import sys, zonecli; zonecli.solve(zonecli.generate(), flat_fee='best'); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
