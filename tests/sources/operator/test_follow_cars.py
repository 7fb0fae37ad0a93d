"""`import trips --follow-cars`, on logs whose hidden customers and moves are known."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

import zonecli
from benchmarks.simulated import ALARM, NO_STAFF, SETTLING_DAYS, Town
from tests.sources.operator.test_import import imported, refusal
from tests.sources.operator.test_reuse import ONE_DAY, UNCOUNTED, day_log
from zonecli.problem.instance import LOGGED

DAYS = 28


def small_town(**changes):
    return Town(**{"seed": 1, "stations": 10, "cars": 40, "trips_a_day": 150, "staff": ALARM} | changes)


def followed(town, **options):
    town.write_log(".", DAYS)
    return town.imported(".", **options)


def there_and_back(car, days, hour=8):
    return [(car, *ends, 24 * day + hour + later, 30) for day in days for later, ends in ((0, (7, 12)), (4, (12, 7)))]


@pytest.mark.parametrize("staff", [NO_STAFF, ALARM])
def test_the_hidden_customers_and_the_moves_are_found_again(staff):
    town = small_town(staff=staff)
    log, demand = followed(town), town.demand(DAYS, draw=0)
    _, rides, _, moves = town.run(demand, *town.flat(0))
    start, _, _, _, limit, *_ = demand
    counts = start >= SETTLING_DAYS * 1440
    headcount, tested = log.provenance.headcount, log.provenance.fleet_back_test
    assert headcount.logged == rides.sum() == np.count_nonzero(log.customers.estimated == LOGGED)
    assert headcount.no_car == pytest.approx((counts & (limit >= 0)).sum() - rides.sum(), rel=0.3)
    assert headcount.lower_fee == pytest.approx((counts & (limit < 0)).sum(), rel=0.1)
    assert tested.moves.log == pytest.approx((moves[:, 0] >= SETTLING_DAYS * 1440).sum() / DAYS, rel=0.15)
    assert tested.moves.replay == pytest.approx(tested.moves.log, rel=0.15)
    assert tested.rides.log == pytest.approx(rides.mean())
    assert tested.rides.replay == pytest.approx(rides.mean(), rel=0.04)
    assert (tested.failed, log.operations.staff is None) == (None, staff == NO_STAFF)


def test_the_back_test_fails_where_the_replay_is_far_from_the_log():
    log = followed(small_town(), vehicles=8)
    tested = log.provenance.fleet_back_test
    assert tested.rides.replay < 0.8 * tested.rides.log
    assert f"{tested.rides.replay:,.1f} rides a day, for {tested.rides.log:,.1f} in the log" in tested.failed
    advice = zonecli.advise(log, max_zones=1, periods=["00:00"])
    assert advice.doubts[0] == tested.failed


def test_the_seed_changes_nobody_who_comes():
    one, other = (followed(small_town(), seed=seed).customers for seed in (0, 1))
    assert np.array_equal(one.start, other.start)
    assert np.array_equal(one.origin, other.origin)
    assert not np.array_equal(one.max_fee, other.max_fee)


def test_a_day_at_a_higher_fee_is_scaled_to_todays():
    def day(number, rides, fee):
        return [f"007,12,2026-03-{number + 2:02} 08:{minute:02},10,{fee}" for minute in range(rides)]

    rows = [row for number in range(18) for row in (day(number, 40, 0) if number < 12 else day(number, 29, 2))]
    trips = "\n".join(["origin,destination,start,minutes,fee_paid", *rows])
    log = imported(trips=trips, vehicles=300, current_fee=0, fees=[0, 2], fee_sensitivity=0.15)
    for fee, rides in ((0, 29 / 0.85**2), (2, 29)):
        [tried] = zonecli.advise(log, max_zones=1, tried=zonecli.solve(log, flat_fee=fee)).tried
        assert tried.rides.mean == pytest.approx(rides, abs=0.5)


def test_it_needs_vehicle_ids():
    assert "needs vehicle ids" in refusal(UNCOUNTED, day_log(ONE_DAY, ids=False), follow_cars=True)


def test_a_station_that_hardly_ever_had_a_car_invents_no_crowd():
    # Each day a car stands at the zoo for one minute, in which it is taken: a rate of 1,440 a day.
    visits = [(7, 63.2, 9, 30), (63.2, 7, 9.5 + 1 / 60, 30)]
    trips = [("Z", *ends, 24 * day + hour, minutes) for day in range(14) for *ends, hour, minutes in visits]
    log = imported(UNCOUNTED, day_log(trips + there_and_back("A", range(14))), follow_cars=True, fees=[0, 1])
    assert np.count_nonzero(log.customers.origin == 2) < 10 * 14


def test_vehicles_that_join_or_leave_are_counted_while_they_are_there():
    trips = there_and_back("old", range(20)) + there_and_back("new", range(20, 40))
    log = imported(UNCOUNTED, day_log(trips + there_and_back("A", range(40), hour=9)), follow_cars=True)
    assert log.vehicles.tolist() == [2, 0, 0]
    assert log.provenance.fleet_back_test.moves.log == 0


def test_walking_is_on_for_cells_and_off_for_stations():
    small_town().write_log(".", 14)
    assert zonecli.import_trips("stations.csv", "trips.csv", follow_cars=True).operations.walk_metres == 0
    stations, trips = pl.read_csv("stations.csv"), pl.read_csv("trips.csv")
    for end, side in (("origin", "start"), ("destination", "end")):
        trips = trips.join(stations.select(**{end: "id", f"{side}_lat": "lat", f"{side}_lon": "lon"}), on=end).drop(end)
    trips.write_csv("points.csv")
    assert zonecli.import_trips(None, Path("points.csv"), follow_cars=True).operations.walk_metres >= 500


def test_reuse_cars_points_to_it_where_staff_do_much(cli):
    small_town().write_log(".", 14)
    ran = cli("import", "trips", "--stations", "stations.csv", "--trips", "trips.csv", "--reuse-cars", "-o", "log.json")
    assert "--follow-cars models" in ran.err


def test_staff_are_not_blamed_where_the_log_shows_no_moves():
    small_town(staff=NO_STAFF).write_log(".", 14)
    log = zonecli.import_trips("stations.csv", "trips.csv", reuse_cars=True, vehicles=10)
    [warning] = [one for one in log.provenance.warnings if "serves only" in one]
    assert "staff" not in warning.lower()
    assert "averaged start" in warning
