"""Whatever is done to a file, its reader gives a usable result or an InputError."""

import copy
import json
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import zonecli
from tests import brute_force
from tests.formats.test_streets import EVERY_KIND
from tests.sources.operator.test_formats import PACKERS, mds_trip, open_document
from tests.sources.operator.test_import import STATIONS, log
from tests.sources.operator.test_sense import sound_log
from tests.support import ROOT, write
from zonecli.experiments.grid.config import read_experiment
from zonecli.formats.given_zones import given_partition
from zonecli.formats.streets import load_streets
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.pages.map import page_map
from zonecli.sources.generated.recipe import read_recipes

fuzz = settings(suppress_health_check=list(HealthCheck), max_examples=2 * settings().max_examples)
SCRAPS = [
    *(bytes([c]) for c in b',;"\n\r\t :-.[]{}*&!|>#\\9e\0\xff'),
    b"NaN",
    b"1e999",
    b"9" * 30,
    b"null",
    b"<<",
    "\u0663".encode(),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 6), st.sampled_from([b"", *SCRAPS]) | st.binary(max_size=3)),
    min_size=1,
    max_size=4,
)
ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 0.5, 1e308, 10**30, float("nan"), "", "s0", "\ud800", [], [[]], [None], {}, {"a": {}}]
)
INSTANCE = brute_force.tiny_instance(2, stations=3, customers=3)
FEED = {
    "data": {"stations": [{"station_id": s, "lat": 55, "lon": 12, "name": [{"text": "a"}], "cars": 1} for s in (7, 12)]}
}


def damaged(text, edits):
    data = text if isinstance(text, bytes) else text.encode()
    for place, length, scrap in edits:
        place = place * 7919 % len(data or b" ")
        data = data[:place] + scrap + data[place + length :]
    return data


def with_odd_value(document, draw):
    document = inner = copy.deepcopy(document)
    while True:
        key = draw(st.sampled_from(list(inner) if isinstance(inner, dict) else range(len(inner))))
        if not (isinstance(inner[key], dict | list) and inner[key] and draw(st.integers(0, 4))):
            inner[key] = draw(ODD_VALUES)
            return json.dumps(document)
        inner = inner[key]


def assert_usable(instance):
    zonecli.save_instance(instance, "again.json")
    assert zonecli.load_instance("again.json").hash == instance.hash
    assert np.isfinite(zonecli.solve(instance, 1, threads=1).objective)


@fuzz
@given(st.data(), st.none() | EDITS)
def test_instances(data, edits):
    content = damaged(json.dumps(INSTANCE), edits) if edits else with_odd_value(INSTANCE, data.draw)
    try:
        instance = zonecli.load_instance(write("fuzzed.json", content))
    except zonecli.InputError as error:
        assert str(error).startswith("fuzzed.json")
    else:
        assert_usable(instance)


@fuzz
@given(st.data())
def test_solutions(data):
    instance, stored = (
        zonecli.load_instance(ROOT / "tests/formats/instance-1.json"),
        ROOT / "tests/formats/solution-1.json",
    )
    with suppress(zonecli.InputError):
        solution = zonecli.load_solution(
            write("fuzzed.json", with_odd_value(json.loads(stored.read_text()), data.draw))
        )
        zonecli.save_report(solution, instance, "report.html")
        assert np.isfinite(zonecli.evaluate(solution, instance).objective)


@fuzz
@given(st.sampled_from(["ablation", "holdout", "baselines", "city"]), EDITS)
def test_configs(name, edits):
    path = write("fuzzed.yaml", damaged((ROOT / f"configs/{name}.yaml").read_text(), edits))
    try:
        (read_recipes if name == "city" else read_experiment)(path, {})
    except zonecli.InputError as error:
        assert str(error).startswith("fuzzed.yaml")


@fuzz
@given(st.data(), st.sampled_from(["stations", "feed", "trips", "other trips", "distances"]), EDITS)
def test_operators_files(data, which, edits):
    texts = {"stations": STATIONS, "trips": log(), "distances": "from,to,km\n7,12,1.5\n7,63.2,4\n12,63.2,3\n"}
    if which == "other trips":
        which, texts["trips"] = (
            "trips",
            log("%m/%d/%Y %I:%M %p", "duration,end,max_fee", lambda s, m: f"0:{m}:00,{s},1"),
        )
    files = {
        name: write(f"{name}.csv", damaged(text, edits) if name == which else text) for name, text in texts.items()
    }
    if which == "feed":
        files["stations"] = write("feed.json", with_odd_value(FEED, data.draw))
    try:
        instance = zonecli.import_trips(**files, timezone="Europe/Oslo")
    except zonecli.InputError as error:
        assert any(str(error).startswith(str(path)) for path in files.values())
    else:
        assert_usable(instance)


RICH_LOG = (
    "car,from,from name,from lat,from lon,to,to name,end position,date,start,end,duration,fee,price,km\n"
    'A,7,Nørreport,55.683,12.571,12,Café,"55.673, 12.565",28.03.2026,23.50,00.10,1200,1,4.5,2\n'
    'A,,,55.673,12.565,63.2,Zoo,"55.672, 12.521",29.03.2026,01.55,03.05,600,0,3,4\n'
    'B,12,Café,55.673,12.565,12,Café,"55.673, 12.565",30.03.2026,08.00,08.30,0 days 00:30:00,1,9,7 km\n'
)
STATUS = {
    "data": {
        "stations": [
            {"station_id": 7, "is_renting": 1, "num_bikes_available": 2},
            {"station_id": 12, "vehicle_types_available": [{"vehicle_type_id": "car", "count": 1}]},
        ]
    }
}
WAYS_TO_IMPORT = [
    {},
    {"stations": "stations.csv", "log_timezone": "Europe/Oslo", "drop_repeats": True},
    {"stations": "stations.csv", "status": "status.json", "vehicle_types": "car", "window": "22-09"},
    {"reuse_cars": True, "days_a_scenario": 2, "columns": {"fare": "price", "distance": "km"}},
    {"stations": "stations.csv", "reuse_cars": True, "columns": {"vehicles": "", "vehicle": ""}},
    {"stations": "stations.csv", "reuse_cars": True, "vehicles": 3, "time_format": "%d.%m.%Y %H.%M"},
]


@fuzz
@given(st.data(), st.sampled_from(WAYS_TO_IMPORT), EDITS)
def test_logs_with_every_kind_of_column(data, options, edits):
    write("stations.csv", STATIONS)
    write("status.json", with_odd_value(STATUS, data.draw))
    try:
        instance = zonecli.import_trips(trips=write("trips.csv", damaged(RICH_LOG, edits)), **options)
    except zonecli.InputError as error:
        assert str(error).startswith(("trips.csv", "status.json"))
    else:
        zonecli.save_instance(instance, "again.json")
        assert zonecli.load_instance("again.json").hash == instance.hash


def assert_imports_or_refuses(content, **options):
    try:
        instance = zonecli.import_trips(trips=write("trips", content), reuse_cars=True, **options)
    except zonecli.InputError as error:
        assert str(error).startswith("trips")
    else:
        zonecli.save_instance(instance, "again.json")
        assert zonecli.load_instance("again.json").hash == instance.hash


@fuzz
@given(st.sampled_from([*(pack(log().encode()) for pack in PACKERS), open_document()]), EDITS)
def test_packed_logs(content, edits):
    assert_imports_or_refuses(damaged(content, edits), stations=write("stations.csv", STATIONS))


@fuzz
@given(st.data(), st.sampled_from([1, 2]), st.none() | EDITS)
def test_json_logs(data, version, edits):
    answer = {
        "data": {"trips": [mds_trip(*trip, version) | {"trip_type": "rider"} for trip in sound_log(1).rows()[:3]]}
    }
    assert_imports_or_refuses(damaged(json.dumps(answer), edits) if edits else with_odd_value(answer, data.draw))


@fuzz
@given(st.sampled_from([None, "%y/%m/%d %H:%M %Z"]), EDITS)
def test_logs_that_every_check_looks_at(time_format, edits):
    trips = sound_log(2)
    trips = trips.with_columns(actual_start="start", t1="end", status=trips["car"].replace({"car 0": "cancelled"}))
    text = trips.vstack(trips[:3]).write_csv(datetime_format="%y/%m/%d %H:%M ET" if time_format else "%d/%m/%y %H:%M")
    stations = write("stations.csv", "id,lat,lon\n" + "".join(f"{k},55.{k},12\n" for k in range(5)))
    options = {"time_format": time_format, "date_order": "day-first", "log_timezone": "America/Toronto"}
    assert_imports_or_refuses(damaged(text, edits), stations=stations, **options)


@fuzz
@given(EDITS)
def test_zone_tables(edits):
    instance = zonecli.instance_from_dict(INSTANCE)
    try:
        partition = given_partition(
            instance, str(write("zones.csv", damaged("station,zone\ns0,a\ns1,b\ns2,a\n", edits)))
        )
    except zonecli.InputError as error:
        assert str(error).startswith("zones.csv")
    else:
        assert sorted(set(partition.zone)) == list(range(len(partition.names)))


@fuzz
@given(st.sampled_from(["K2.csv", "data/css_list.csv", "data/css_distance_matrix.csv"]), EDITS)
def test_study_files(study, name, edits):
    original = Path(name).read_text()
    write(name, damaged(original, edits))
    try:
        instance = zonecli.import_study(study, "data")
    except zonecli.InputError as error:
        assert ".csv" in str(error)
    else:
        assert_usable(instance)
    finally:
        write(name, original)


@fuzz
@given(st.data(), st.none() | EDITS)
def test_streets(data, edits):
    content = damaged(json.dumps(EVERY_KIND), edits) if edits else with_odd_value(EVERY_KIND, data.draw)
    instance = zonecli.generate(stations=3, customers=3)
    try:
        drawn = page_map(
            StoredPlan.of(zonecli.Plan.flat(3, 0), instance), instance, load_streets(write("s.json", content))
        )
    except zonecli.InputError as error:
        assert str(error).startswith("s.json")
    else:
        assert re.fullmatch(r"[-Mlz \d]*", drawn.roads + drawn.water)
