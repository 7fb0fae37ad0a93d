from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests.support import ROOT, write
from zonecli.problem.instance import spread_vehicles
from zonecli.sources.generated.copenhagen import ApproximateCopenhagen
from zonecli.sources.generated.mode_choice import Trips, draw_values_of_time, highest_acceptable_fee
from zonecli.sources.generated.recipe import Recipe, ValuesOfTime


@pytest.mark.parametrize(("stations", "seed"), [(10, 0), (20, 1), (20, 2), (300, 3)])
def test_the_share_who_accept_each_fee_is_the_studys(stations, seed):
    instance = zonecli.generate(stations=stations, customers=1000, scenarios=5, seed=seed)
    shares = [(instance.customers.max_fee >= fee).mean() for fee in instance.fees]
    assert shares == pytest.approx([0.50, 0.44, 0.38, 0.32, 0.27], abs=0.05)
    assert (instance.customers.origin != instance.customers.destination).all()
    assert len({station.area for station in instance.stations}) == 3


def test_a_seed_fixes_the_file(cli):
    for name, seed in (("a", 5), ("b", 5), ("c", 6)):
        cli("generate", "--seed", seed, "-o", name)
    assert Path("a").read_bytes() == Path("b").read_bytes() != Path("c").read_bytes()


def test_the_demand_seed_keeps_the_stations_and_the_fleet():
    first, second = (zonecli.generate(seed=3, demand_seed=seed, vehicles=77) for seed in (None, 9))
    assert first.stations == second.stations
    assert first.vehicles.sum() == 77
    assert not np.array_equal(first.customers.origin, second.customers.origin)


def test_customers_are_distinct_pairs_of_points_within_800_metres_of_their_stations():
    random = np.random.default_rng(0)
    city = ApproximateCopenhagen(2, 3000, random)
    assert np.unique(city._point_pairs(3000, 1, random, distinct=True), axis=1).shape == (2, 3000)
    assert np.linalg.norm((city.points - city.position[city.point_station]) * (111.2, 62.7), axis=1).max() < 0.8001


def test_the_highest_fee_is_the_gap_in_generalised_cost():
    same_for_all = {
        "carsharing": np.log(12),
        "other_vehicle": np.log(18),
        "walking_and_waiting": np.log(60),
        "deviation": 0,
    }
    recipe = Recipe(values_of_time=same_for_all, waiting={"transit": (10, 10), "taxi": (5, 5)})
    trips = Trips(*np.array([[0, 1, 4, 10, 6, 10, 30], [0, 1, 4, 10, 6, 2, 60]]).T)
    carsharing, transit, taxi = 3 + 2 + 6, 3.22 + 6 + 10, 3.89 + 2 * (2.55 + 0.3) + 5
    fees = highest_acceptable_fee(trips, recipe, np.random.default_rng(0))
    assert fees == pytest.approx([transit - carsharing, taxi - carsharing], abs=0.0101)


def test_the_papers_means_are_those_of_the_logarithm():
    medians = np.median(draw_values_of_time(ValuesOfTime(), 40_000, np.random.default_rng(0)), axis=1)
    assert medians == pytest.approx([17.5, 18.9, 70.1], rel=0.02)


def test_cars_follow_demand():
    assert spread_vehicles(10, np.array([1, 0, 5, 1])).tolist() == [2, 0, 7, 1]
    assert spread_vehicles(3, np.zeros(2)).tolist() == [2, 1]


def test_the_shipped_recipe_holds_the_defaults_and_flags_override_it():
    assert zonecli.generate(ROOT / "configs/city.yaml").hash == zonecli.generate().hash
    dearer = zonecli.generate(ROOT / "configs/city.yaml", tariffs={"per_minute": 0.6})
    assert dearer.customers.fare == pytest.approx(2 * zonecli.generate().customers.fare)


def test_a_grid_goes_to_a_folder_with_its_figures(cli):
    write("grid.yaml", "stations: 4\nsizes: [{customers: 9}]\nseeds: [0, 1]")
    assert cli("generate", "grid.yaml", "-o", "many", "--figures", "drawn").code == 0
    assert sorted(path.name for path in Path("many").iterdir()) == ["I4K9V3seed0.json", "I4K9V3seed1.json"]
    assert len(list(Path("drawn").glob("*/*.png"))) == 4


def test_a_study_file(study):
    instance = zonecli.import_study(study, "data")
    assert [(station.id, station.vehicles) for station in instance.stations] == [("CS0", 0), ("CS2", 2)]
    assert (instance.customers.fare.tolist(), instance.customers.cost.tolist()) == ([18.6, 18], [0.4, 0.8])
    assert (instance.customers.max_fee[0], instance.requests, instance.distance.tolist()) == (-2, 1, [[0, 4], [2, 0]])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("CS2,CS0,0", "CS9,CS0,0", 'line 2: "CS9"'),
        (",0,Y", ",7,Y", "line 2: highest_pl"),
        ("vehicle_id", "car", "no table"),
    ],
)
def test_a_faulty_study_file(study, old, new, words):
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.import_study(write(study, study.read_text().replace(old, new)), "data")


def test_a_city_folder(study):
    assert zonecli.generate(city="data", customers=1).customers.fare.tolist() == [18]
    with pytest.raises(zonecli.InputError, match="only 1 journeys"):
        zonecli.generate(city="data", customers=2)


@pytest.mark.parametrize("seed", range(3))
def test_a_free_taxi_minute_makes_requests_as_sparse_as_the_authors(seed):
    instance = zonecli.generate(customers=800, scenarios=5, seed=seed, tariffs={"taxi_per_minute": 0})
    shares = [(instance.customers.max_fee >= fee).mean() for fee in (-1, 0, 1, 2)]
    assert shares == pytest.approx([0.18, 0.125, 0.08, 0.05], abs=0.035)


def test_an_instance_under_another_name_is_said_to_be_json(cli):
    assert "city.csv will hold JSON" in cli("generate", "-o", "city.csv").err
