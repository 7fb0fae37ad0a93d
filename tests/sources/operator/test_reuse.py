"""`import trips --reuse-cars`: times, the fleet and the back-test."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

import zonecli
from tests.sources.operator.test_import import STATIONS, imported, log, refusal
from tests.support import write

UNCOUNTED = STATIONS.replace("cars", "docks")
MONDAY = datetime(2026, 3, 2)


def day_log(trips, ids=True):
    """From (vehicle, origin, destination, hours since Monday began, minutes)."""
    lines = [f"{car},{o},{d},{MONDAY + timedelta(hours=hours)},{minutes}" for car, o, d, hours, minutes in trips]
    return "\n".join([f"{'Car #' if ids else 'note'},from,to,start,minutes", *lines])


# Staff take B from 7 to the zoo between its trips.
ONE_DAY = [("A", 7, 12, 6, 60), ("B", 12, 7, 6, 120), ("A", 12, 7, 7, 60), ("B", 63.2, 12, 12, 60)]


def test_times_count_from_each_scenarios_first_midnight():
    trips = day_log([("A", 7, 12, 24 * day + 23.5, 45) for day in range(7)])
    instance = imported(trips=trips, reuse_cars=True, days_a_scenario=3)
    assert (instance.days, instance.days_a_scenario) == (["2026-03-02", "2026-03-05"], 3)
    assert instance.customers.start.tolist() == [1410, 2850, 4290] * 2
    assert instance.customers.end.tolist() == [1455, 2895, 4335] * 2
    assert instance.source["files"][1]["left_out"][0]["reason"] == "on a day that fills no whole scenario"
    assert imported(trips=trips, reuse_cars=True, days_a_scenario=4, weekdays="tue-fri").days == ["2026-03-03"]
    assert "Lower --days-a-scenario" in refusal(STATIONS, trips, reuse_cars=True, days_a_scenario=6, weekdays="mon-fri")
    assert "needs --reuse-cars" in refusal(days_a_scenario=2)


def test_the_fleet_and_the_back_test_from_the_vehicles_chains():
    instance = imported(UNCOUNTED, day_log(ONE_DAY), reuse_cars=True)
    assert instance.vehicles.tolist() == [1, 1, 0]
    # Empty: station 7 from 6 to 8; station 12 from 6 to 13; the zoo but for 10 to 12, from halfway through the move.
    expected = {"served": 0.75, "moved_by_staff": 0.25, "stations_empty": (2 + 7 + 22) / 72}
    assert instance.source["back_test"] == pytest.approx(expected)
    assert "serves 75.0% of the logged trips. In the log, 25.0%" in instance.source["assumptions"][-1]
    assert "serves only 75%" in instance.source["warnings"][-1]
    assert imported(UNCOUNTED, day_log(ONE_DAY), reuse_cars=True, vehicles=6).vehicles.tolist() == [3, 3, 0]
    assert imported(STATIONS, day_log(ONE_DAY), reuse_cars=True).vehicles.tolist() == [2, 1, 0]


def test_a_trip_that_is_left_out_is_no_move_by_staff():
    trips = day_log([("A", 7, 12, 6, 10), ("A", 12, 99, 7, 10), ("A", 99, 7, 8, 10), ("A", 7, 12, 9, 10)])
    assert imported(UNCOUNTED, trips, reuse_cars=True).source["back_test"]["moved_by_staff"] == 0


def test_the_back_test_without_vehicle_ids():
    instance = imported(UNCOUNTED, day_log(ONE_DAY, ids=False), reuse_cars=True)
    assert instance.vehicles.tolist() == [1, 1, 1]
    expected = {"served": 1, "moved_by_staff": None, "stations_empty": pytest.approx((2 + 7 + 12) / 72)}
    assert instance.source["back_test"] == expected
    morning = imported(UNCOUNTED, day_log(ONE_DAY, ids=False), reuse_cars=True, window="05:00-09:00")
    assert morning.source["back_test"]["stations_empty"] == pytest.approx((2 + 3) / 8)


@pytest.mark.parametrize("seed", range(3))
def test_the_least_fleet_serves_every_trip_and_has_no_car_to_spare(seed):
    random = np.random.default_rng(seed)
    trips = [("", *random.choice([7, 12, 63.2], 2), hour / 2, 30 * random.integers(1, 6)) for hour in range(144)]
    instance = imported(UNCOUNTED, day_log(trips, ids=False), reuse_cars=True)
    free = zonecli.Plan.flat(3, 0)
    assert zonecli.replay(instance, free).served == len(trips)
    for short in instance.stations:
        stations = tuple(replace(s, vehicles=s.vehicles - 1) if s is short else s for s in instance.stations)
        assert zonecli.replay(replace(instance, stations=stations), free).served < len(trips)


def test_a_long_window_suggests_reusing_cars(cli):
    command = [
        "import",
        "trips",
        "--stations",
        write("s.csv", STATIONS),
        "--trips",
        write("t.csv", log()),
        "-o",
        "c.json",
    ]
    assert "--reuse-cars" in cli(*command, "--vehicles", 9).err
    assert "--reuse-cars" not in cli(*command, "--vehicles", 9, "--window", "7-9").err
    assert "Back-test" in cli(*command, "--reuse-cars").out
    assert zonecli.load_instance("c.json").has_times


@pytest.mark.parametrize(("name", "cars", "moved"), [("pittsburgh", 468, 0.163), ("bay-area", 594, 0.125)])
def test_real_logs_are_replayed_nearly_whole(reference, name, cars, moved):
    folder = reference / "data/operators" / name
    instance = zonecli.import_trips(folder / "stations.csv", folder / "trips.csv", reuse_cars=True)
    assert instance.vehicles.sum() == pytest.approx(cars, abs=5)
    assert instance.source["back_test"]["served"] > 0.98
    assert instance.source["back_test"]["moved_by_staff"] == pytest.approx(moved, abs=0.005)


def test_a_night_runs_on_past_its_midnight():
    trips = day_log([("A", 7, 12, hours, 30) for hours in (12, 23, 25, 47, 49, 60)])
    zonecli.save_instance(imported(UNCOUNTED, trips, reuse_cars=True, window="22-02"), "nights.json")
    assert zonecli.load_instance("nights.json").customers.start.tolist() == [1380, 1500] * 2
