import inspect
import json
import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import zonecli
from tests.support import need_module, write
from zonecli.files.tables import delimited as table_csv
from zonecli.sources.operator.options import ImportOptions

STATIONS = "id,name,lat,lon,cars\n007,Nørreport,55.683,12.571,2\n12,Café,55.673,12.565,1\n63.20,Zoo,55.672,12.521,0\n"
TRIPS = [
    ("007", "12", datetime(2026, 3, 2, 7, 5), 10),
    ("12", "12", datetime(2026, 3, 2, 8, 30), 25),
    ("63.20", "007", datetime(2026, 3, 13, 13, 0), 20),
    ("12", "63.20", datetime(2026, 3, 14, 23, 55), 12),
]


def log(time="%Y-%m-%d %H:%M:%S", last="duration_min", cell=lambda start, minutes: minutes, trips=TRIPS):
    times = [time] * len(trips) if isinstance(time, str) else time
    rows = [f"{o},{d},{start:{form}},{cell(start, m)}" for (o, d, start, m), form in zip(trips, times, strict=True)]
    return "\n".join([f"origin,destination,start,{last}", *rows, ""])


def imported(stations=STATIONS, trips=None, **options):
    return zonecli.import_trips(write("stations.csv", stations), write("trips.csv", trips or log()), **options)


def refusal(*files, **options):
    with pytest.raises(zonecli.InputError) as caught:
        imported(*files, **options)
    return str(caught.value)


@pytest.fixture(params=["small files", "large files"])
def either_reader(request, monkeypatch):
    if request.param == "large files":
        monkeypatch.setattr(table_csv, "FAST_ABOVE_BYTES", 0)


def test_what_a_clean_pair_of_files_gives():
    instance = imported(per_trip=1, cost_per_minute=0.1, cost_per_km=0)
    customers = instance.customers
    assert (customers.origin.tolist(), customers.destination.tolist()) == ([0, 1, 2, 1], [1, 1, 0, 2])
    assert (customers.fare.tolist(), customers.cost.tolist()) == ([4, 8.5, 7, 4.6], [1, 2.5, 2, 1.2])
    assert (customers.scenario.tolist(), instance.vehicles.tolist()) == ([0, 0, 1, 2], [2, 1, 0])
    assert instance.source["days"] == ["2026-03-02", "2026-03-13", "2026-03-14"]
    assert imported().customers.cost[:2] == pytest.approx([0.2 * 1.34 * 1.174, 0], abs=1e-3)


def semicolons(text):
    return re.sub(r"(\d)\.(\d{3})", r"\1,\2", text.replace(",", ";"))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("Zoo", "Zoo\0").replace("5", "\uff15"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("\n", ",,\n"),
        lambda text: text.replace("\n", "\n\n") + ",,,\n",
        lambda text: "Export of March, all depots\n\n" + text,
        lambda text: "sep=;\n" + semicolons(text),
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
        lambda text: re.sub(r"^.*", lambda header: header[0].upper(), text),
    ],
)
def test_files_as_people_save_them(either_reader, saved):
    clean, other = imported(), imported(saved(STATIONS), saved(log()))
    assert (other.hash, other.stations) == (clean.hash, clean.stations)
    assert [file["left_out"] for file in other.source["files"]] == [[], []]


@pytest.mark.parametrize(
    "trips",
    [
        log("%m/%d/%y %H:%M"),
        log("%m/%d/%Y %I:%M:%S %p"),
        log("%d/%m/%Y %H:%M"),
        log("%d.%m.%Y %H:%M"),
        log("%d %b %Y %H:%M"),
        log("%Y-%m-%d %H:%M CET"),
        log("%Y-%m-%dT%H:%M:%S.000000+01:00"),
        log(["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%d/%m/%Y %H:%M:%S.0", "%Y/%m/%d %H:%M +0100"]),
        log(last="Duration (sec.)", cell=lambda _, minutes: 60 * minutes),
        log(last="duration", cell=lambda _, minutes: f"0:{minutes}:00"),
        log(last="duration", cell=lambda _, minutes: f"{minutes} mins"),
        log(last="ended_at", cell=lambda start, minutes: start + timedelta(minutes=minutes)),
        log(last="duration,end", cell=lambda start, m: f"{60 * m},{start + timedelta(minutes=m)}"),
        log("%H:%M", "end time,date", lambda start, m: f"{start + timedelta(minutes=m):%H:%M},{start:%d.%m.%Y}"),
        log().replace("007,", "7,").replace("12,12,", "12.0,012,").replace("63.20", "63.2"),
        log(trips=TRIPS[::-1]),
        log().replace("007,", "7E+00,").replace("63.20", "6.32E+01"),
        log(last="minutes,Rental ID", cell=lambda _, minutes: f"{minutes},7"),
    ],
)
def test_the_same_trips_spelled_otherwise(trips):
    assert imported(trips=trips).hash == imported().hash


def test_excel_and_parquet():
    need_module("fastexcel")
    clean, trips = imported(), pl.read_csv("trips.csv", try_parse_dates=True)
    pl.read_csv("stations.csv", schema_overrides={"id": pl.String}).write_excel("stations.xlsx", position="B3")
    trips.write_excel("trips.xlsx")
    trips.with_columns(duration_min=pl.duration(minutes="duration_min")).write_parquet("trips.parquet")
    assert zonecli.import_trips("stations.xlsx", "trips.xlsx").hash == clean.hash
    assert zonecli.import_trips("stations.csv", "trips.parquet").hash == clean.hash


def feed(name, stations):
    return write(name, json.dumps({"data": {"stations": stations}}))


def test_a_feed_whose_short_names_the_log_uses():
    names = [{"language": "da", "text": "Torvet"}]
    rows = [
        {"station_id": k, "short_name": s, "name": names, "lat": "55.6", "lon": 12 + k / 99}
        for k, s in enumerate(["7", "12", "63.2"])
    ]
    counts = [{"station_id": "0", "num_vehicles_available": 4}, {"station_id": 1, "num_vehicles_available": -1}]
    instance = zonecli.import_trips(
        feed("info.json", rows), write("trips.csv", log()), status=feed("status.json", counts)
    )
    assert (instance.customers.origin.tolist(), instance.vehicles.tolist()) == ([0, 1, 2, 1], [4, 0, 0])
    assert instance.stations[0].name == "Torvet"


def test_two_stations_are_never_merged():
    instance = imported(STATIONS + "63.2,Park,55.66,12.5,0\n", log().replace("12,63.20", "12,063.2"))
    assert instance.customers.origin.tolist() == [0, 1, 2]
    assert instance.source["files"][1]["left_out"][0]["reason"] == "destination could be several stations"


@pytest.mark.parametrize(
    ("files", "flag", "cure"),
    [
        ((STATIONS, log("%d/%m/%Y %H:%M", trips=TRIPS[:2])), "--date-order", {"date_order": "day-first"}),
        ((STATIONS, log(last="duration")), "--duration-unit", {"duration_unit": "minutes"}),
        ((STATIONS + "12,Other,55.6,12.5,1\n", log()), "--repeated-ids", {"repeated_ids": "first"}),
        ((STATIONS, log(cell=lambda _, m: f'"{m},000"')), "--decimal", {"decimal": "comma"}),
        ((STATIONS.replace("cars", "capacity"), log()), "--vehicles", {"columns": {"vehicles": "Capacity"}}),
        ((STATIONS.replace("lat", "north"), log()), "--column lat=", {"columns": {"lat": "north"}}),
        (
            ("id,short name,lat,lon,cars\n7,12,55,12,1\n12,7,55,12.1,1\n", log(trips=TRIPS[:2])),
            "--match-on",
            {"match_on": "id"},
        ),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(files, flag, cure):
    assert flag in refusal(*files)
    instance = imported(*files, **cure)
    assert (instance.source["days"][0], instance.customers.fare[0]) == ("2026-03-02", 3)


def test_unusable_rows_are_counted_by_reason(either_reader):
    bad = ["99,12,2026-03-02 07:00,5", "5,12,2026-03-02 07:00,5", "7,,2026-03-02 07:00,5", "7,12,yesterday,5"]
    bad += [
        "7,12,2026-03-02 07:00,0",
        "7,12,2026-03-02 07:00,3000",
        "7,12,2026-03-02 07:00,x",
        "7,12,2026-03-02 07:00,5,5",
    ]
    stations, trips = imported(STATIONS + "5,Lost,,,1\n", log() + "\n".join(bad)).source["files"]
    assert stations["left_out"] == [{"reason": "missing coordinates", "rows": 1, "first": 'line 5: "5"'}]
    assert (trips["rows"], trips["used"], [left["rows"] for left in trips["left_out"]]) == (12, 4, [1] * 8)
    assert trips["left_out"][1] == {"reason": "unknown station as origin", "rows": 1, "first": 'line 6: "99"'}


def test_windows_weekdays_and_time_zones():
    morning = imported(window="07:00-09:00", weekdays="mon-fri")
    assert (len(morning.customers), morning.source["days"]) == (2, ["2026-03-02", "2026-03-13"])
    assert imported(window="23:00-07:30").source["days"][0] == "2026-03-01"
    # 06:30 UTC is 07:30 in Copenhagen before the clocks change, and 08:30 after.
    trips = [("7", "12", datetime(2026, 3, day, 6, 30), day) for day in (28, 29)]
    for form in ("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ"):
        instance = imported(trips=log(form, trips=trips), window="07:00-08:00", timezone="Europe/Copenhagen")
        assert instance.customers.fare.tolist() == [8.4]


def test_the_assumed_willingness_to_pay():
    instance = imported(trips=log(trips=TRIPS * 3000), current_fee=1, fee_sensitivity=0.2)
    shares = [(instance.customers.max_fee >= fee).mean() for fee in (0, 1, 2, 3)]
    assert shares == pytest.approx([1, 1, 0.8, 0.64], abs=0.015)
    assert "an assumption" in instance.source["assumptions"][0]
    assert "lower fee would attract" in instance.source["assumptions"][1]
    given = imported(trips=log(last="duration_min,max_fee", cell=lambda _, m: f"{m},{m / 10}"))
    assert given.customers.max_fee.tolist() == [1, 2.5, 2, 1.2]


@pytest.mark.parametrize(
    "roads",
    [
        "from,to,distance\n7,12,1500\n12,7,2000\n7,63.2,4000\n12,63.2,3000\n",
        ",7,12,63.2\n7,0,1.5,4\n12,2,0,3\n63.2,4,3,0\n",
    ],
)
def test_road_distances(roads):
    instance = imported(distances=write("roads.csv", roads))
    assert instance.distance.tolist() == [[0, 1.5, 4], [2, 0, 3], [4, 3, 0]]
    assert instance.customers.cost == pytest.approx(0.2 * np.array([1.5, 0, 4, 3]))
    assert "no usable distance" in refusal(distances=write("roads.csv", "from,to,km\n7,12,1\n"))


def test_odd_coordinates(caplog):
    imported(vehicles=9)
    assert caplog.text == ""
    imported(STATIONS.replace("lat,lon", "lon,lat"))
    assert "look swapped" in caplog.text
    imported(STATIONS + "4,Aarhus,56.15,10.2,1\n")
    assert "several cities" in caplog.text
    assert "list one city's stations" in caplog.text
    imported("\n".join(STATIONS.splitlines()[:-1]))
    assert "no fault if the station list is meant to hold only a part" in caplog.text
    assert "look swapped" in refusal("id,lat,lon\n1,139.7,35.7\n", log())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"window": "7"}, "07:00-09:00"),
        ({"weekdays": "funday"}, "mon-fri"),
        ({"timezone": "Europe/Kopenhagen"}, "Europe/Copenhagen"),
        ({"columns": {"origen": "a"}}, 'Did you mean "origin"'),
        ({"window": "02:00-03:00"}, "4 outside the window"),
    ],
)
def test_bad_options(options, words):
    assert words in refusal(**options)


def test_a_stray_byte_does_not_spoil_the_rest():
    stations = imported(STATIONS.encode().replace(b"Zoo", b"Z\xf6o")).stations
    assert [station.name for station in stations] == ["Nørreport", "Café", "Z\ufffdo"]


def test_a_log_with_no_durations_or_no_rows():
    assert "4 unreadable duration" in refusal(STATIONS, log(cell=lambda *_: ""))
    assert "none of its 0 trips" in refusal(STATIONS, log(trips=[]))


def test_a_date_column_for_each_end():
    rows = ["7,12,2026-03-02,08:00,2026-03-04,08:30", "7,12,2026-03-02,18:00,2026-03-03,08:00"]
    with_both = imported(trips="\n".join(["from,to,Pickup date,Pickup time,End date,End time", *rows]))
    assert with_both.customers.fare.tolist() == [0.3 * 14 * 60]
    overnight = imported(trips="from,to,date,start,end\n7,12,2026-03-02,18:00,08:00")
    assert overnight.customers.fare.tolist() == [0.3 * 14 * 60]
    assert "Add a column of dates" in refusal(STATIONS, log("%H:%M"))
    assert "--column date=" in refusal(STATIONS, log("%H:%M", "minutes,dato", lambda start, m: f"{m},{start:%F}"))


@pytest.mark.parametrize(
    ("cell", "unit", "minutes"),
    [("1h30", None, 90), ("1 hour 2 min 30s", None, 62.5), ("01:30", "hours", 90), ("01:30", "minutes", 1.5)],
)
def test_a_duration_in_parts(cell, unit, minutes):
    assert imported(trips=log(last="duration", cell=lambda *_: cell), duration_unit=unit).customers.fare[
        0
    ] == pytest.approx(0.3 * minutes)


@pytest.mark.parametrize(
    ("cell", "words"), [("1 Std 20 Min", "unreadable"), ("P1M20D", "unreadable"), ("01:30", "--duration-unit")]
)
def test_a_duration_is_never_read_in_part(cell, words):
    assert words in refusal(STATIONS, log(last="duration", cell=lambda *_: cell))


@pytest.mark.parametrize(
    ("trips", "options", "words"),
    [
        (log(), {"timezone": "Europe/Oslo"}, "taken for UTC"),
        (log() + "7,12,1970-01-01 00:00,5", {}, "Is a date wrong"),
        (log(), {"window": "23:00-09:00"}, "first and last nights"),
        (log("%m/%d/%Y %H:%M"), {"date_order": "day-first"}, "03/13/2026 cannot be day-first"),
        (log(), {"vehicles": 1}, "could serve only 50%"),
        (log(), {"current_fee": 5}, "--fees"),
    ],
)
def test_what_may_mislead_gets_a_notice(caplog, trips, options, words):
    imported(trips=trips, **options)
    assert words in caplog.text


def test_warnings_travel_with_the_instance_even_when_notices_are_off(caplog, tmp_path):
    caplog.set_level("ERROR", "zonecli")
    stations = tmp_path / write("stations.csv", STATIONS.encode("cp1252"))
    instance = zonecli.import_trips(stations, write("trips.csv", log()), vehicles=9, fees=[0, 100, 200])
    zonecli.save_instance(instance, "city.json")
    encoding, response = zonecli.load_instance("city.json").source["warnings"]
    assert encoding.startswith("stations.csv is not UTF-8")
    assert "to 100 EUR, loses 100% of the riders" in response
    assert imported(vehicles=9).source["warnings"] == []


def test_the_seed_changes_only_the_drawn_limits():
    first, *others = (imported(vehicles=5, current_fee=1, fee_sensitivity=0.2, seed=seed) for seed in range(5))
    assert first.source["fee_response"] == {"assumed": True, "current_fee": 1, "sensitivity": 0.2}
    for other in others:
        assert other.hash != first.hash
        assert replace(other, customers=replace(other.customers, max_fee=first.customers.max_fee)).hash == first.hash
        assert {**other.source, "options": None} == {**first.source, "options": None}
    own = imported(trips=log(last="duration_min,max_fee", cell=lambda _, m: f"{m},1"))
    assert own.source["fee_response"]["assumed"] is False


def test_the_signature_lists_every_option():
    assert list(inspect.signature(zonecli.import_trips).parameters) == [*ImportOptions.model_fields, "options"]
    assert 'Did you mean "window"' in refusal(windw="7-9")
