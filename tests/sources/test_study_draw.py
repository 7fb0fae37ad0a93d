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
