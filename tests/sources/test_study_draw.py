"""The authors' instances for any seed."""

import re
from pathlib import Path

import pytest

import zonecli
from tests.support import write


@pytest.fixture
def travellers(study):
    """Three travellers, whose other modes are so slow, or so quick, that no value of time changes their choice."""
    write("data/travellers_fromPOIs.csv", "traveller_id,css_o,css_d\nt1,CS0,CS1\nt2,CS1,CS0\nt3,CS0,CS2\n")
    journeys = ["t3,0,1 min,40 hours,40 hours", "t2,9 hours,9 hours,13 mins,1 min", "t1,0,1 min,40 hours,40 hours"]
    write(
        "data/trips_toModes.csv",
        "\n".join(["traveller_id,wt_css,cs_duration,public_duration,taxi_duration", *journeys]),
    )


def test_a_draw_prices_each_trip_and_parks_the_cars_where_the_requests_are(cli, travellers):
    assert cli("import", "study", "--data", "data", "--customers", 3, "--vehicles", 7, "-o", "k.json").code == 0
    instance = zonecli.load_instance("k.json")
    customers = instance.customers
    trips = zip(customers.origin, customers.destination, customers.fare, customers.cost, customers.max_fee, strict=True)
    assert sorted(" ".join(f"{value:g}" for value in trip) for trip in trips) == [
        "0 1 18 0.4 2",
        "0 2 18 0.8 2",
        "1 0 18.3 0.2 nan",
    ]
    assert (instance.name, instance.fees, instance.vehicles.tolist()) == ("K3V7seed0", (-2, -1, 0, 1, 2), [7, 0, 0])


def test_a_config_draws_each_size_with_each_seed_beside_its_files(cli, travellers):
    Path("configs").mkdir()
    sizes = [{"customers": 2, "vehicles": 1}, {"customers": 3, "vehicles": 4}]
    study = {"data": "../data", "files": "../K2.csv", "sizes": sizes, "seeds": [0, 9]}
    config = write("configs/e.yaml", {"instances": {"study": study}, "zones": 2, "methods": "exact"})
    names = re.findall(r"^ *(K\w+)", cli("compare", config, "--dry-run").out, re.MULTILINE)
    assert names == ["K2", "K2V1seed0", "K2V1seed9", "K3V4seed0", "K3V4seed9"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--customers 4 --vehicles 1", "4 customers were asked for, but only 3 travel between the 3 stations"),
        ("--customers 1 --vehicles 1 --stations 4", "4 stations were asked for, but it has only 3"),
        ("--customers 1 --vehicles 1 --seed 4294967296", '"seed" should be less than'),
        ("--customers 1", "both --customers and --vehicles"),
        ("K2.csv --seed 1", "Leave out either the file or --seed"),
    ],
)
def test_a_draw_that_cannot_be_made(cli, travellers, flags, words):
    ran = cli("import", "study", "--data", "data", *flags.split(), "-o", "k.json")
    assert (ran.code, words in ran.err) == (2, True), ran.err


@pytest.fixture
def records(travellers):
    Path("rides").mkdir()
    return write("rides/financial_record_a.csv", "request_id,origin_sta,operation_cost\nt1,9,0.4142\nt1,9,0.4142\n")


def test_ride_records_give_the_kilometres_of_costs_and_zones(cli, records):
    draw = "import study --data data --ride-records rides -o k.json"
    assert cli(*draw.split(), "--customers", 3, "--vehicles", 7).code == 0
    instance = zonecli.load_instance("k.json")
    assert instance.distance.tolist() == [[0, 2.071, 4.05], [1.05, 0, 5.05], [2.05, 4.05, 0]]
    assert (instance.name, sorted(instance.customers.cost)) == ("K3V7seed0-recorded", [0.21, 0.4142, 0.81])
    assert cli(*draw.split(), "K2.csv").code == 0
    assert zonecli.load_instance("k.json").customers.cost.tolist() == [0.41, 0.81]


@pytest.mark.parametrize(
    ("name", "row", "words"),
    [
        ("financial_record_a.csv", "t1,0.9", "from CS0 to CS1 has 4.5 km, but css_distance_matrix.csv has 2"),
        ("financial_record_a.csv", "t1,0.41\nt1,0.42", "has 2.1 km, but an earlier one has 2.05"),
        ("financial_record_a.csv", "t7,0.4", 'line 2: "t7" in "request_id" is not known'),
        ("other.csv", "t1,0.4", "it has no financial_record_"),
    ],
)
def test_ride_records_that_do_not_fit(records, name, row, words):
    records.unlink()
    write(f"rides/{name}", f"request_id,operation_cost\n{row}\n")
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.import_study(data="data", customers=3, vehicles=1, ride_records="rides")


def test_uniform_cars_ignore_the_requests_and_leave_the_customers(travellers):
    by_requests, uniform = (
        zonecli.import_study(data="data", customers=3, vehicles=3000, cars=cars) for cars in ("study", "uniform")
    )
    assert (uniform.vehicles.sum(), uniform.vehicles.tolist()) == (3000, pytest.approx([1000] * 3, abs=100))
    assert str(uniform.customers.max_fee) == str(by_requests.customers.max_fee)


def test_a_config_takes_both_and_does_not_pool_the_placements(records):
    Path("configs").mkdir()
    study = {"data": "../data", "ride_records": "../rides", "customers": 3, "vehicles": 1}
    config = {"instances": {"study": [study, study | {"cars": "uniform", "seed": 1}]}, "zones": 2, "methods": "exact"}
    results = zonecli.compare(write("configs/e.yaml", config), figures=[])
    assert results.runs["instance"].to_list() == ["K3V1seed0-recorded", "K3V1seed1-recorded-uniform"]
    assert [row[0] for row in results.table("profit").rows] == ["study", "uniform"]


@pytest.mark.parametrize(("customers", "zones", "seed"), [(400, 3, 0), (600, 4, 1)])
def test_the_recorded_kilometres_give_the_authors_later_profits(reference, customers, zones, seed):
    data, case = reference / "data/copenhagen-20", f"{customers},{customers // 2},{zones},{seed},"
    theirs = re.search(rf"^{case}([\d.]+)", (data / f"Results/Net_profits_{zones}zones.csv").read_text("utf-8"), re.M)
    size = {"customers": customers, "vehicles": customers // 2, "seed": seed}
    instance = zonecli.import_study(data=data, ride_records=data / "Results/ride_records", **size)
    assert zonecli.solve(instance, zones, threads=1).profit == pytest.approx(float(theirs[1]), abs=5e-5)


def test_draws_are_the_authors_published_files_and_the_papers_cases(reference):
    data = reference / "data/copenhagen-20"
    known = [zonecli.import_study(file, data) for file in data.glob("Instances/*/*seed3.csv")]
    known += map(zonecli.load_instance, reference.glob("cases/paper/*.json"))
    assert len(known) == 21
    for instance in known:
        customers, vehicles, seed = map(int, re.findall(r"\d+", instance.name))
        size = {"customers": customers, "vehicles": vehicles, "stations": len(instance.stations)}
        assert zonecli.import_study(data=data, seed=seed, **size).hash == instance.hash, instance.name


@pytest.mark.parametrize(("customers", "profit"), [(400, 201.82), (600, 322.58)])
def test_the_papers_table_4(reference, customers, profit):
    data = reference / "data/copenhagen-20"
    instance = zonecli.import_study(data=data, customers=customers, vehicles=customers // 2)
    assert zonecli.solve(instance, 3, threads=1).profit == profit
