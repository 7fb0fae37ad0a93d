"""Stations, feeds, and logs that have coordinates in place of stations."""

import json
import re

import h3
import numpy as np
import pytest

import zonecli
from tests.sources.operator.test_import import STATIONS, TRIPS, feed, imported, log, refusal
from tests.sources.operator.test_times import warnings
from tests.support import write

NAMES = {"007": "Nørreport", "12": "Café", "63.20": "Zoo"}
SPOTS = {"007": (55.683, 12.571), "12": (55.673, 12.565), "63.20": (55.672, 12.521)}


def spelled(ends, header="origin,destination"):
    """The usual log, with `ends(id)` in place of each station's id."""
    return "\n".join([f"{header},start,minutes", *(f"{ends(o)},{ends(d)},{start},{m}" for o, d, start, m in TRIPS)])


def routes(instance):
    return list(zip(instance.customers.origin.tolist(), instance.customers.destination.tolist(), strict=True))


@pytest.mark.parametrize("form", ["{} {}", "{} - {}", "#{}: {}", "[{}] {}", "{1} ({0})", "{1} - {0}", "{}|{}"])
def test_an_id_and_a_name_in_one_cell(form):
    instance = imported(trips=spelled(lambda station: form.format(station, NAMES[station])))
    assert (instance.hash, "disagree" in warnings(instance)) == (imported().hash, False)


def test_a_list_with_ids_and_names_in_one_cell():
    stations = re.sub(r"(?m)^([\d.]+),", r"\1 ", STATIONS.replace("id,name", "station"))
    assert routes(imported(stations)) == routes(imported(stations, spelled(NAMES.get))) == routes(imported())


def test_a_house_number_is_no_id():
    instance = imported(STATIONS.replace("Zoo", "12 Park Road"), spelled((NAMES | {"63.20": "12 Park Road"}).get))
    assert routes(instance) == routes(imported())


@pytest.mark.parametrize(
    ("stations", "options"),
    [
        (STATIONS + "63.20,Gardens,55.672,12.521,0\n", {}),
        (STATIONS + "63.20,Gardens,55.6,12.5,4\n", {"repeated_ids": "first"}),
        (STATIONS.replace("cars", "cars,Former names").replace("12.521,0", "12.521,0,Park; Gardens"), {}),
    ],
)
def test_a_station_answers_to_its_old_names(stations, options):
    assert imported(stations, spelled((NAMES | {"63.20": "Gardens"}).get), **options).hash == imported().hash


WITH_NAMES = "from id,from name,to id,to name"


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        ({"007": "12", "12": "63.20", "63.20": "007"}, "8 of 8"),
        ({"007": "a", "12": "b", "63.20": "c"}, "8 of 8"),
        ({"007": "12", "12": "12", "63.20": "63.20"}, "2 of 8"),
    ],
)
def test_names_win_over_ids_that_contradict_them(ids, words):
    instance = imported(trips=spelled(lambda station: f"{ids[station]},{NAMES[station]}", WITH_NAMES))
    assert instance.hash == imported().hash
    assert f"{words} station names disagree" in warnings(instance)


def test_ids_that_are_kept_against_their_names_get_a_warning():
    instance = imported(trips=spelled(lambda station: f"{station},Zoo", WITH_NAMES), match_on="id")
    assert (instance.hash, "6 of 8 station names disagree" in warnings(instance)) == (imported().hash, True)
    assert "right list" in warnings(imported(trips=spelled(lambda station: f"{station},Airport", WITH_NAMES)))
    longer = spelled(lambda station: f"{station},{NAMES[station]} St.", WITH_NAMES)
    assert warnings(imported(trips=longer, vehicles=9)) == ""


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Where", "{lat}, {lon}"),
        ("geo", "({lat};{lon})"),
        ("geom", "POINT ({lon} {lat})"),
        ("lon/lat", "{lon} {lat}"),
        ("GPS", "{lat}° N, {lon}° E"),
    ],
)
def test_latitude_and_longitude_in_one_cell(header, form):
    lines = [f"{station}\t{form.format(lat=lat, lon=lon)}" for station, (lat, lon) in SPOTS.items()]
    for text in ("\n".join(lines), "\n".join(re.sub(r"(\d)\.(\d{3})", r"\1,\2", line) for line in lines)):
        instance = imported(f"id\t{header}\n{text}", vehicles=3)
        assert list(zip(instance.lat, instance.lon, strict=True)) == list(SPOTS.values())


def test_the_advised_flag_cures_a_swapped_cell():
    stations = "id;GPS\n" + "\n".join(f"{station};{lon}, {lat}" for station, (lat, lon) in SPOTS.items())
    assert "add --column lon_lat=GPS" in warnings(imported(stations, vehicles=3))
    assert imported(stations, vehicles=3, columns={"lon_lat": "GPS"}).lat[0] == 55.683
    assert imported("id,lat,lon,cars\n7,33.9 S,W 70.6,1\n12,-33.91,-70.6,1").stations[0].lon == -70.6


@pytest.mark.parametrize(
    ("stations", "trips"),
    [
        ("id,name,street\n7,Zoo,Park Road", log()),
        (STATIONS, "origin,destination,minutes,rider\n7,12,5,Kim"),
        (STATIONS, "origin,destination,start\n7,12,2026-03-02 07:00"),
        ("id,lat,lon,street\n7,55.6,12.5,Park Road", log()),
    ],
)
def test_no_column_flag_is_advised_where_no_column_would_do(stations, trips):
    assert "--column" not in refusal(stations, trips)


@pytest.mark.parametrize("typo", ["-55.672,12.521", "12.521,55.672", "55.672,15.521"])
def test_a_far_station_with_impossible_trips_is_a_typo(typo):
    instance = imported(STATIONS.replace("55.672,12.521", typo))
    assert (instance.ids, routes(instance)) == (["007", "12"], [(0, 1), (1, 1)])
    assert 'station "63.20", line 4' in warnings(instance)
    assert "several cities" not in warnings(instance)
    assert [file["used"] for file in instance.source["files"]] == [2, 2]


def test_a_far_station_that_can_be_driven_to_stays():
    assert imported(STATIONS.replace("55.672,12.521", "55.62,12.3")).ids == list(SPOTS)


def test_stations_at_one_spot_are_named():
    assert '"12" and "13"' in warnings(imported(STATIONS + "13,Café east,55.673,12.565,1\n"))


def with_status(status, **options):
    stations = [{"station_id": key, "id": 0, "lat": lat, "lon": lon, "Lat": 0} for key, (lat, lon) in SPOTS.items()]
    status = [{"station_id": key, **more} for key, more in zip(SPOTS, status, strict=True)]
    files = feed("information.json", stations), write("trips.csv", log())
    return zonecli.import_trips(*files, status=feed("status.json", status), **options)


def test_only_cars_that_can_be_rented_count():
    states = [{"is_renting": True}, {"is_installed": 0}, {"is_installed": 1, "is_renting": "false"}]
    instance = with_status([{"num_bikes_available": 3, "numBikesAvailable": 9, "cars": 9, **state} for state in states])
    assert instance.vehicles.tolist() == [3, 0, 0]
    assert 'do not count: 6 in all, at stations such as "12"' in warnings(instance)


def test_vehicle_types():
    types = [{"vehicle_type_id": "t1", "count": 1}, {"vehicle_type_id": "t2", "count": 4}]
    status = [{"num_vehicles_available": 5, "vehicle_types_available": types}] * 3
    assert '12 "t2", 3 "t1". Choose with --vehicle-types' in warnings(with_status(status))
    assert with_status(status, vehicle_types=["t2"]).vehicles.tolist() == [4, 4, 4]
    with pytest.raises(zonecli.InputError, match='no vehicle type "car", only "t1", "t2"'):
        with_status(status, vehicle_types="car")
    write(
        "vehicle_types.json", json.dumps({"data": {"vehicle_types": [{"vehicle_type_id": "t1", "form_factor": "car"}]}})
    )
    assert with_status(status, vehicle_types="car").vehicles.tolist() == [1, 1, 1]


def test_entries_that_are_no_stations():
    with pytest.raises(zonecli.InputError, match='not GBFS stations, as they have no "station_id"'):
        zonecli.import_trips(feed("feed.json", [{"body": {"station_id": 1}}]), write("trips.csv", log()))


BY_COORDINATES = "start_lat,start_lng,end_lat,end_lng"


def near(station):
    """111 m north of it."""
    return f"{SPOTS[station][0] + 0.001},{SPOTS[station][1]}"


@pytest.mark.parametrize(
    "trips",
    [
        spelled(near, BY_COORDINATES),
        spelled(near, "Latitude (pickup),Longitude (pickup),DropoffLatitude,DropoffLongitude"),
        spelled(lambda station: f'"{near(station)}"', "Start location,End location"),
        spelled(
            lambda station: f"{'' if station == '12' else station},{near(station)}",
            "from,from lat,from lon,to,to lat,to lon",
        ),
    ],
)
def test_coordinates_snap_to_the_nearest_station(trips):
    assert imported(trips=trips).hash == imported().hash


def test_how_far_a_trip_is_snapped():
    trips = spelled(lambda station: "55.9,12.5" if station == "007" else near(station), BY_COORDINATES)
    reading = imported(trips=trips).source["files"][1]
    assert [left["reason"] for left in reading["left_out"]] == [
        f"{end} is over 1,200 m from every station" for end in ("origin", "destination")
    ]
    assert len(imported(trips=trips, snap_metres=112).customers) == 2
    assert "--snap-metres" in refusal(STATIONS, trips, snap_metres=110)


@pytest.mark.parametrize(("options", "resolution"), [({}, 9), ({"cell_metres": 1000}, 8)])
def test_without_a_list_the_stations_are_cells(options, resolution):
    lost = "\n0,0,55.7,12.5,2026-03-02 09:00,5\n55.673,12.565,-55.7,12.5,2026-03-02 09:00,5"
    instance = zonecli.import_trips(trips=write("trips.csv", spelled(near, BY_COORDINATES) + lost), **options)
    cell = {station: h3.latlng_to_cell(lat + 0.001, lon, resolution) for station, (lat, lon) in SPOTS.items()}
    assert [(instance.ids[o], instance.ids[d]) for o, d in routes(instance)] == [
        (cell[o], cell[d]) for o, d, *_ in TRIPS
    ]
    assert instance.customers.cost == pytest.approx(imported().customers.cost, abs=1e-3)
    assert (instance.vehicles.sum(), instance.source["cells"]["h3_resolution"]) == (3, resolution)


def test_a_log_of_ids_needs_its_list():
    with pytest.raises(zonecli.InputError, match="Give a list of --stations"):
        zonecli.import_trips(trips=write("trips.csv", log()))


def test_the_logs_own_fare_and_a_cap():
    trips = log(last="minutes,Price", cell=lambda _, m: f"{m},{'' if m == 20 else f'€{m}.50'}")
    assert imported(trips=trips).hash == imported().hash
    assert "--column fare=" in imported(trips=trips).source["files"][1]["notes"][1]
    instance = imported(trips=trips, columns={"fare": "Price"}, max_fare=15)
    assert instance.customers.fare.tolist() == [10.5, 15, 6, 12.5]
    assert "in 1 of 4 rows (line 4)" in warnings(instance)
    assert imported(max_fare=5).customers.fare.tolist() == [3, 5, 5, 3.6]


@pytest.mark.parametrize(
    ("header", "cell", "options", "km"),
    [
        ("driven", "4", {}, 4),
        ("driven", "4000", {}, 4),
        ("driven", "4000 m", {}, 4),
        ("driven (mi)", "2", {}, 3.218688),
        ("driven", "2", {"distance_unit": "miles"}, 3.218688),
    ],
)
def test_the_logs_own_distance(header, cell, options, km):
    trips = log(last=f"minutes,{header}", cell=lambda _, m: f"{m},{cell}")
    customers = imported(trips=trips, columns={"distance": header}, per_minute=0, per_km=1, **options).customers
    assert np.column_stack([customers.fare, customers.cost]) == pytest.approx(np.tile([km, 0.2 * km], (4, 1)), abs=1e-4)


def test_a_dockless_log_goes_from_its_one_file_to_a_map(reference, cli):
    assert (
        cli("import", "trips", "--trips", reference / "data/operators/louisville/trips.csv", "-o", "c.json").code == 0
    )
    instance = zonecli.load_instance("c.json")
    assert (len(instance.stations), len(instance.customers), instance.scenarios) == (425, 12_106, 28)
    assert cli("solve", "c.json", "--zones", 2, "--time-limit", 1, "--map", "zones.geojson").code == 0


def test_coordinates_check_the_ids_beside_them():
    header, wrong = "from,from lat,from lon,to,to lat,to lon", {"007": "12", "12": "63.20", "63.20": "007"}
    assert warnings(imported(trips=spelled(lambda station: f"{station},{near(station)}", header), vehicles=9)) == ""
    trips = spelled(lambda station: f"{wrong[station]},{near(station)}", header)
    assert "most origins are over 1 km from the station" in warnings(imported(trips=trips))
    assert imported(trips=trips, columns={"origin": "", "destination": ""}).hash == imported().hash
    unlisted = spelled(lambda station: f"x,{near(station)}", header)
    assert imported(trips=unlisted, snap_metres=200).hash == imported().hash


def test_cells_that_are_too_many_name_a_size_that_may_do(monkeypatch):
    monkeypatch.setattr(zonecli.limits, "STATIONS", 2)
    with pytest.raises(zonecli.InputError, match="Try --cell-metres 1063"):
        zonecli.import_trips(trips=write("trips.csv", spelled(near, BY_COORDINATES)))
