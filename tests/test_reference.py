"""Against the independent optima, the authors' files and real operators' files."""

import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests.support import need_solver
from zonecli.problem.distances import overlapping_hulls


def optima(reference, *folders):
    with (reference / "cases/optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["case"].startswith(folders)]
    assert rows
    return [(reference / "cases" / row["case"], int(row["zones"]), float(row["optimum"])) for row in rows]


@pytest.mark.parametrize("folder", ["study", "paper", "scale"])
def test_exact_gives_every_optimum_and_the_independent_checker_agrees(reference, folder):
    faults = runpy.run_path(str(reference / "baseline/baseline.py"))["faults"]
    for file, zones, optimum in optima(reference, folder):
        solution = zonecli.solve(zonecli.load_instance(file), zones, method="exact", time_limit=600)
        assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum, abs=1e-4)), file
        assert faults(json.loads(file.read_text()), solution.to_dict()) == []


def test_search_reaches_the_hard_optima(reference):
    for file, zones, optimum in optima(reference, "scale"):
        solution = zonecli.solve(zonecli.load_instance(file), zones, method="search", search={"patience": 400})
        assert solution.objective == pytest.approx(optimum, abs=1e-4), file


def test_the_authors_files_have_the_same_optima(reference):
    data = reference / "data/copenhagen-20"
    for file, zones, optimum in optima(reference, "study"):
        instance = zonecli.import_study(next(data.glob(f"Instances/*/{file.stem}.csv")), data / "Input_data")
        assert zonecli.solve(instance, zones).objective == pytest.approx(optimum, abs=1e-4), file


def test_two_instances_in_one_file_are_refused_by_line(reference):
    data = reference / "data/copenhagen-20"
    with pytest.raises(zonecli.InputError, match="line 143: a second instance"):
        zonecli.import_study(data / "Instances/small_instances/K100V40seed0.csv", data)


def test_the_papers_no_partition_profits_are_those_of_a_flat_euro(reference):
    files = sorted(reference.glob("cases/paper/*.json"))
    assert [zonecli.solve(zonecli.load_instance(f), flat_fee=1).profit for f in files] == [152.34, 254.98, 342.6]


@pytest.mark.parametrize(("method", "solver"), [("bd", "highs"), ("milp-paper", "highs"), ("bd-paper", "scip")])
def test_the_pyomo_methods_on_a_published_instance(reference, method, solver):
    need_solver(solver)
    instance = zonecli.load_instance(reference / "cases/study/K100V25seed3.json")
    solution = zonecli.solve(instance, 3, method=method, solver=solver, time_limit=900, threads=1)
    assert (solution.status, solution.objective) == ("optimal", 69.16)


def test_road_distances_can_make_hulls_overlap(reference):
    instance = zonecli.load_instance(reference / "cases/paper/K400V200seed0.json")
    sets = np.random.default_rng(0).random((60, 20)).argsort(axis=1)[:, :3]
    assert any(
        overlapping_hulls(instance.lat, instance.lon, instance.distance[:, chosen].argmin(axis=1)) for chosen in sets
    )


def test_generating_on_the_real_travel_times(reference):
    instance = zonecli.generate(city=reference / "data/copenhagen-20/Input_data", customers=1000, scenarios=4)
    shares = [(instance.customers.max_fee >= fee).mean() for fee in instance.fees]
    assert shares == pytest.approx([0.50, 0.44, 0.38, 0.32, 0.27], abs=0.05)


@pytest.mark.parametrize(
    ("name", "stations", "trips", "days"),
    [
        ("pittsburgh", "stations.csv", 12_196, 61),
        ("helsinki", "stations.csv", 11_354, 1),
        ("edinburgh", "station_information.json", 6_324, 28),
    ],
)
def test_from_raw_files_to_a_report_in_three_commands(reference, cli, name, stations, trips, days):
    folder = reference / "data/operators" / name
    files = ["--stations", folder / stations, "--trips", folder / "trips.csv"]
    assert "--vehicles" in cli("import", "trips", *files, "-o", "city.json").err
    assert cli("import", "trips", *files, "--vehicles", 300, "-o", "city.json").code == 0
    instance = zonecli.load_instance("city.json")
    assert (len(instance.customers), instance.scenarios) == (trips, days)
    log = instance.source["files"][1]
    assert log["rows"] == trips + sum(left["rows"] for left in log["left_out"])
    assert cli("solve", "city.json", "--time-limit", 2, "-o", "plan.json", *["--holdout", 0.3] * (days > 1)).code == 0
    assert cli("report", "plan.json", "city.json", "-o", "report.html").code == 0
    assert ("Held-out uplift" if days > 1 else "The uplift is in-sample") in Path("report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("call-a-bike/stations.csv", ["1,032 stations", "30: missing coordinates", "look swapped", "several cities"]),
        ("gbfs-bicing/station_information.json", ["509 stations; 4,613 cars", "Windows-1252"]),
        ("gbfs-stadtmobil/station_information.json", ["254 stations; cars unknown"]),
        ("gbfs-teilauto/station_information.json", ["103 stations; cars unknown"]),
        ("gbfs-spec/v2.3/station_information.json", ["2 stations; 7 cars"]),
        ("gbfs-spec/v3.0/station_information.json", ["23 stations; 0 cars at the 1"]),
    ],
)
def test_every_other_station_file_loads(reference, cli, file, words):
    path = reference / "data/operators" / file
    status = path.with_name("station_status.json")
    ran = cli("import", "trips", "--stations", path, *["--status", status] * status.exists())
    assert ran.code == 0
    assert [word for word in words if word not in ran.out + ran.err] == []
