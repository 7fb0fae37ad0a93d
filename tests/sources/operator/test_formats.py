"""What analysts have: packed files, JSON, other headers, other workbooks, and zones in their spellings."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from datetime import UTC, timedelta

import pytest

import zonecli
from tests.sources.operator.test_excel import workbook
from tests.sources.operator.test_import import STATIONS, TRIPS, feed, imported, log, refusal
from tests.sources.operator.test_sense import LOG
from tests.sources.operator.test_times import rows, starts, warnings
from tests.support import need_module, write
from zonecli import limits


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def tarred(content):
    data, entry = io.BytesIO(), tarfile.TarInfo("./march/trips.csv")
    entry.size = len(content)
    with tarfile.open(fileobj=data, mode="w") as archive:
        archive.addfile(entry, io.BytesIO(content))
    return gzip.compress(data.getvalue(), mtime=0)


PACKERS = [
    lambda data: gzip.compress(data, mtime=0),
    bz2.compress,
    lzma.compress,
    tarred,
    lambda data: zipped({"a.csv": data}),
]


@pytest.mark.parametrize("pack", PACKERS)
def test_a_packed_file_whatever_its_name(pack):
    assert imported(pack(STATIONS.encode()), pack(log().encode("utf-16"))).hash == imported().hash
    assert "cannot be unpacked" in refusal(STATIONS, pack(log().encode())[:-12])


def test_an_archive_of_a_whole_export():
    files = {"a/1.csv": log(trips=TRIPS[:2]), "a/2.csv.gz": gzip.compress(log(trips=TRIPS[2:]).encode())}
    files |= {"stations.csv": STATIONS, "README.txt": "Trips of March", "__MACOSX/a/._1.csv": b"\0\5", "a.pdf": b"\0"}
    archive = write("export.zip", zipped(files))
    instance = zonecli.import_trips(archive, archive, vehicles=9)
    assert (instance.hash, warnings(instance)) == (imported(vehicles=9).hash, "")
    assert [file["file"] for file in instance.source["files"]] == ["stations.csv", "1.csv", "2.csv.gz"]
    more = {"3.csv": log().partition("\n")[2], "4.csv": b"\0\1" * 50 + b"\0" * 500}
    lost = warnings(imported(trips=zipped(files | more)))
    assert "3.csv was not read" in lost
    assert "4.csv: this is not a text file. That file was not read." in lost


def test_an_archive_cannot_fill_the_memory(monkeypatch):
    monkeypatch.setattr(limits, "DATA_FILE_BYTES", 10_000)
    assert "unpacked, it is larger" in refusal(STATIONS, zipped({"a.csv": " " * 6000, "b.csv": " " * 6000}))
    assert "times over" in refusal(STATIONS, gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a")))))


def mds_trip(trip_id, car, origin, destination, start, end, version=2):
    start, end = (int(moment.replace(tzinfo=UTC).timestamp() * 1000) for moment in (start, end))
    trip = {"device_id": car, "trip_id": trip_id, "start_time": start, "end_time": end, "publication_time": end + 900}
    points = [{"lat": 55.6 + station / 50, "lng": 12.5} for station in (origin, destination)]
    if version == 2:
        return trip | {"start_location": points[0], "end_location": points[1], "duration": (end - start) // 1000}
    features = [
        {"properties": {"timestamp": time}, "geometry": {"type": "Point", "coordinates": [at["lng"], at["lat"]]}}
        for time, at in zip((end, start), points[::-1], strict=True)
    ]
    return trip | {"route": {"type": "FeatureCollection", "features": features}, "trip_duration": (end - start) // 1000}


def from_json(text):
    return zonecli.import_trips(trips=write("trips.json", text), reuse_cars=True, timezone="UTC")


@pytest.mark.parametrize(
    ("version", "saved"),
    [
        (2, lambda trips: json.dumps({"version": "2.0.0", "trips": trips}, indent=1)),
        (1, lambda trips: json.dumps({"version": "1.2.0", "data": {"trips": trips}})),
        (2, lambda trips: json.dumps(trips).encode("utf-16")),
        (2, lambda trips: gzip.compress("\r\n".join(map(json.dumps, trips)).encode())),
        (2, lambda trips: "\n".join(json.dumps({"trips": page}) for page in (trips[:50], [], trips[50:]))),
    ],
)
def test_mds_trips(version, saved):
    instance = from_json(saved([mds_trip(*trip, version) for trip in LOG.rows()]))
    in_order = LOG.sort("start", maintain_order=True)
    minutes = (in_order["end"] - in_order["start"]).dt.total_minutes()
    assert instance.customers.fare == pytest.approx(0.3 * minutes.to_numpy())
    assert instance.lat[instance.customers.origin] == pytest.approx(
        55.6 + in_order["origin"].to_numpy() / 50, abs=0.003
    )
    assert (instance.days[0], instance.vehicles.sum(), instance.source["back_test"]["moved_by_staff"]) == (
        "2026-06-01",
        4,
        0,
    )


@pytest.mark.parametrize(("usual", "own"), [("private", "empty"), ("private", "reservation"), ("rider", ["rebalance"])])
def test_an_mds_trip_with_no_customer_is_a_move_by_staff(usual, own):
    trips = [mds_trip(*trip) | {"trip_type": usual} for trip in LOG.rows()]
    moves = [place for place in range(30, 250, 22) if LOG["origin"][place] != LOG["destination"][place]]
    for place in moves:
        trips[place]["trip_type"] = own
    instance = from_json(json.dumps({"trips": trips}))
    assert len(instance.customers) == len(LOG) - len(moves)
    assert instance.source["back_test"]["moved_by_staff"] == pytest.approx(len(moves) / len(instance.customers))
    assert "Check:" not in warnings(instance)


def test_json_that_is_no_log():
    assert "line 2, column 7: this is not valid JSON" in refusal(STATIONS, '{"a": 1}\n{"a": ')
    assert "JSON takes no comments" in refusal(STATIONS, '// March\n{"trips": []}')
    assert 'Its columns are "error"' in refusal(STATIONS, '{"error": "unauthorized"}')


@pytest.mark.parametrize(
    "header",
    [
        "from_station,to_station,trip_start,trip_end",
        "PULocationID,DOLocationID,tpep_pickup_datetime,tpep_dropoff_datetime",
        "origin,destination,pickup,dropoff",
        "pickup,dropoff,init_time,final_time",
        "Abholstation,Rückgabestation,Mietbeginn,Mietende",
        "Von,Nach,Abfahrtszeit,Ankunftszeit",
        "Startort,Zielort,Von,Bis",
        "Estación de origen,Estación de destino,Fecha y hora de inicio,Fecha y hora de fin",
    ],
)
def test_plain_headers(header):
    text = log(last="end", cell=lambda start, minutes: start + timedelta(minutes=minutes))
    stations = STATIONS.replace("id,name,lat,lon", "LocationID,Bezeichnung,Breite,Länge")
    assert imported(stations, header + text[text.index("\n") :]).hash == imported().hash


@pytest.mark.parametrize("header", ["Startzeit,Dauer (min),Datum", "Hora_Retiro,Duración (min),Fecha_Retiro"])
def test_plain_headers_with_the_date_apart(header):
    text = log("%H:%M", "minutes,date", lambda start, minutes: f"{minutes},{start:%F}")
    assert imported(trips=text.replace("start,minutes,date", header)).hash == imported().hash


def test_all_missing_roles_are_reported_at_once():
    message = refusal(STATIONS, log().replace("origin,destination,start,duration_min", "a,b,c,d"))
    assert all(role in message for role in ('"start"', '"origin"', '"destination"', "a duration or an end time"))
    message = refusal(STATIONS.replace("id,name,lat,lon", "a,b,c,d"))
    assert all(f'looks like "{role}"' in message for role in ("id", "lat", "lon"))


def first_start(cell, **options):
    instance = imported(trips=rows(f"{cell},5", header="from,to,start,minutes"), reuse_cars=True, **options)
    return starts(instance)[0][1], warnings(instance)


@pytest.mark.parametrize(
    ("cell", "pattern"),
    [
        ("2026-01-05T09:10:00+02:00", "%Y-%m-%dT%H:%M:%S%:z"),
        ("2026-01-05T09:10:00.5+02:00", "%+"),
        ("2026-01-05 09:10+02", "%F %R%#z"),
        ("2026-01-05 09:10+02:00:00", "%F %R%::z"),
        ("2026-01-05 07:10Z", "%F %R%z"),
        ("2026-01-05 07:10Z", "%F %RZ"),
        ("2026-01-05 07:10 UTC", "%F %R %Z"),
        ("2026-01-05 02:10 -0500 EST", "%F %R %z %Z"),
        ("Mon Jan 05 09:10 EET 2026", "%a %b %d %H:%M %Z %Y"),
        ("1767597000", "%s"),
    ],
)
def test_a_zone_under_a_given_format(cell, pattern):
    assert first_start(cell, time_format=pattern, log_timezone="Europe/Oslo")[0] == pytest.approx(490, abs=0.01)
    assert first_start(cell, time_format=pattern)[0] // 1 == first_start(cell.replace("2:00:00", "2:00"))[0] // 1


@pytest.mark.parametrize(
    ("cell", "zone", "hour"),
    [
        ("01-05 09:00 AST", "Asia/Qatar", 9),
        ("01-05 09:00 AST", "America/Halifax", 9),
        ("01-05 09:00 BST", "Asia/Dhaka", 9),
        ("01-05 09:00 IST", "Asia/Colombo", 9),
        ("01-05 09:00 ET", "America/Toronto", 9),
        ("07-05 09:00 PT", "America/Denver", 10),
        ("07-05 09:00 MT", "America/Phoenix", 9),
        ("07-05 09:00 GMT", "Europe/London", 10),
    ],
)
def test_an_abbreviation_goes_by_the_users_zone(cell, zone, hour):
    assert first_start(f"2026-{cell}", timezone=zone) == (60 * hour, "")


def test_an_abbreviation_that_does_not_suit_the_users_zone_is_a_doubt():
    assert "CET was taken for UTC+1" in first_start("2026-07-05 09:00 CET", timezone="Europe/Oslo")[1]
    assert "AST was taken for UTC-4" in first_start("2026-07-05 09:00 AST", timezone="Europe/Oslo")[1]


@pytest.mark.parametrize(("date_1904", "day_zero"), [(True, (1904, 1, 1)), (False, (1899, 12, 30))])
def test_a_workbooks_dates_that_have_lost_their_format(date_1904, day_zero):
    cells = [[o, d, (start - type(start)(*day_zero)) / timedelta(days=1), m] for o, d, start, m in TRIPS]
    file = workbook({"Log": [["from", "to", "start", "minutes"], *cells]}, date_1904=date_1904)
    instance = zonecli.import_trips(write("stations.csv", STATIONS), file, reuse_cars=True)
    assert starts(instance) == starts(imported(reuse_cars=True))


def open_document():
    def cell(kind, value):
        attribute, text = ("", value) if kind == "string" else (f'office:{kind}-value="{value}"', "")
        return f'<table:table-cell office:value-type="{kind}" {attribute}><text:p>{text}</text:p></table:table-cell>'

    kinds = ("string", "string", "date", "time", "time")
    lines = [[cell("string", name) for name in ("from", "to", "date", "start", "duration")]]
    lines += [map(cell, kinds, (o, d, f"{at:%F}", f"PT{at:%HH%MM}00S", f"PT00H{m}M00S")) for o, d, at, m in TRIPS]
    table = "".join(f"<table:table-row>{''.join(line)}</table:table-row>" for line in lines)
    content = f'<office:document-content><table:table table:name="Log">{table}</table:table></office:document-content>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<manifest:manifest/>"})


def test_an_open_document_with_times_and_durations():
    need_module("fastexcel")
    assert imported(trips=open_document(), reuse_cars=True).hash == imported(reuse_cars=True).hash


def test_a_feeds_counts_by_type_stay_within_its_totals(caplog):
    def status(station, total, **types):
        counts = [{"vehicle_type_id": kind, "count": count} for kind, count in types.items()]
        return {"station_id": station, "num_vehicles_available": total, "vehicle_types_available": counts}

    file = feed("status.json", [status("007", 2, a=5), status("12", 4, a=3, b=1), status("63.20", 0)])
    instance = imported(status=file, vehicle_types="a")
    assert instance.vehicles.tolist() == [2, 3, 0]
    assert 'such as "007", the counts by type add up to more' in warnings(instance)
    assert "unknown" not in warnings(instance)
    write("vehicle_types.json", "<html>Bad gateway</html>")
    assert "a readable vehicle_types.json" in refusal(status=file, vehicle_types="car")
    assert "vehicle_types.json beside it cannot be read" in caplog.text
