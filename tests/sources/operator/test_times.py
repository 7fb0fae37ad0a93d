"""Times, durations, days and repeated rows of a trip log."""

from datetime import datetime, timedelta

import polars as pl
import pytest

import zonecli
from tests.sources.operator.test_import import STATIONS, TRIPS, imported, log, refusal
from tests.support import write


def minutes(instance):
    return (instance.customers.fare / 0.3).round(2).tolist()


def starts(instance):
    return [
        (instance.days[day], start)
        for day, start in zip(instance.customers.scenario, instance.customers.start, strict=True)
    ]


def warnings(instance):
    return " ".join(instance.source["warnings"])


def rows(*lines, header="origin,destination,start,end"):
    return "\n".join([header, *(f"7,12,{line}" for line in lines)])


@pytest.mark.parametrize(
    "cell",
    [
        "13-03-2026 17.05.00",
        "13.3.2026 klo 17.05",
        "2026-03-13 17.05",
        "13/03/2026 17h05",
        "13.03.2026 17:05 Uhr",
        "13/03/2026 05:05:00 p. m.",
        "13/03/2026 5:05\u202fp.\u00a0m.",
        "3/13/2026 5.05 PM EDT",
        "2026/03/13 下午 05:05:00",
        "2026年3月13日 17:05",
        "2026-03-13 17:05:00 BST",
        "2026-03-13 17:05:00 IST",
        "2026-03-13 17:05:00 +1100 AEDT",
        "2026-03-13T17:05:00+01:00[Europe/Paris]",
        "Fri Mar 13 17:05:00 CET 2026",
        "Fri Mar 13 2026 17:05:00 GMT+0100 (CET)",
        "Fri 13.03.2026 17:05",
        "13. März 2026 um 17:05",
        "13MAR2026:17:05:00",
        "20260313T170500Z",
        "202603131705",
        "17:05 13/03/2026",
        "1773421500000000",
        "46094.711805556",
    ],
)
def test_a_start_in_another_spelling(cell):
    instance = imported(trips=rows(f"{cell},5", header="origin,destination,start,minutes"), reuse_cars=True)
    assert starts(instance) == [("2026-03-13", 17 * 60 + 5)]


@pytest.mark.parametrize("cell", ["2026-03-13 05:05 ip.", "March 17:05", "2026-02-30 17:05", "9999-12-31 23:59:59"])
def test_a_start_is_never_read_in_part(cell):
    message = refusal(STATIONS, rows(f"{cell},5", header="origin,destination,start,minutes"))
    assert "unreadable start time" in message
    assert "--time-format" in message


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Rental date,Start time", "3/13/2026 12:00:00 AM,5:05 PM"),
        ("date,start", "2026-03-13T00:00:00.000Z,17.05"),
        ("date,start", "13.03.2026 00.00,1899-12-30 17:05:00"),
        ("date,start", "13.03.2026,0.711805556"),
        ("date,start", "46094,17:05"),
        ("Start date,Hour", "2026-03-13,17:05"),
        ("Date,Departure date,Departure time", "2026-03-01,2026-03-13,17:05"),
        ("Date,Pickup date", "2026-03-01 09:00,2026-03-13 17:05"),
        ("Date,Invoiced,Time", "2026-03-13,2026-04-01,17:05"),
        ("Date,Dato,Time", "2026-03-13,13.03.2026,17:05"),
        ("Start time (ISO),Start time (text)", "2026-03-13T17:05:00,13/03/2026 17:05"),
    ],
)
def test_a_date_in_a_column_of_its_own(header, cells):
    instance = imported(trips=rows(f"{cells},5", header=f"origin,destination,{header},minutes"), reuse_cars=True)
    assert starts(instance) == [("2026-03-13", 17 * 60 + 5)]


def test_a_vague_date_beside_another_is_a_question():
    trips = rows("2026-03-01,2026-03-13,17:05,5", header="origin,destination,Date,Driven on,Time,minutes")
    assert 'both "Date" and "Driven on"' in refusal(STATIONS, trips)
    assert imported(trips=trips, columns={"date": "Driven on"}).days == ["2026-03-13"]


def test_a_bare_date_is_midnight_but_a_column_of_them_has_no_times():
    instance = imported(trips=rows("2026-03-02 23:50:00,2026-03-03", "2026-03-03,2026-03-03 00:07:00"), reuse_cars=True)
    assert (starts(instance), minutes(instance)) == ([("2026-03-02", 1430), ("2026-03-03", 0)], [10, 7])
    assert "no times of day" in warnings(imported(trips=log("%Y-%m-%d")))
    assert "no times of day" in refusal(STATIONS, log("%Y-%m-%d"), window="00:00-09:00")
    dated_ends = log(last="minutes,end date", cell=lambda start, m: f"{m},{start + timedelta(days=1):%F}")
    assert imported(trips=dated_ends).hash == imported().hash


@pytest.mark.parametrize("form", ["%Hh%Mm on day %j of %Y", "%y|%d|%m %H%M%S.%f", "%d~%m~%Y %H%M +0200"])
def test_a_format_given_outright(form):
    instance = imported(trips=log(form), time_format=form.replace("+0200", "%z"), reuse_cars=True)
    assert starts(instance) == starts(imported(reuse_cars=True))


def test_a_format_covers_the_date_column_too_and_must_fit():
    trips = log("%H%M", "minutes,date", lambda start, m: f"{m},{start:%d%m%y}")
    assert starts(imported(trips=trips, time_format="%d%m%y %H%M", reuse_cars=True)) == starts(
        imported(reuse_cars=True)
    )
    assert "does not fit --time-format" in refusal(time_format="%d/%m/%Y %H:%M")
    assert "--time-format" in refusal(time_format="%Q")


def test_clock_changes():
    spring, autumn = "2026-03-29 02:52,2026-03-29 04:04", "2026-10-25 03:55,2026-10-25 03:03"
    trips = rows(spring, "2026-10-25 03:10,2026-10-25 03:30", autumn)
    assert minutes(imported(trips=trips, log_timezone="Europe/Helsinki")) == [12, 20, 8]
    assert "during 2 of the trips (line 2)" in warnings(imported(trips=trips))
    # A duration is not overruled by times that may be an hour out.
    with_durations = rows(f"{spring},12", f"{autumn},8", header="origin,destination,start,end,minutes")
    instance = imported(trips=with_durations)
    assert (minutes(instance), "disagree" in warnings(instance)) == ([12, 8], False)
    assert "no time zone" in refusal(timezone="localtime")


def test_the_repeated_hour_keeps_its_true_order():
    trips = rows("2026-11-01 01:10 CST,2026-11-01 01:15 CST", "2026-11-01 01:50 CDT,2026-11-01 01:20 CST")
    assert minutes(imported(trips=trips)) == [30, 5]
    assert starts(imported(trips=trips, reuse_cars=True)) == [("2026-11-01", 110)] * 2


def test_a_named_zone_settles_an_abbreviation_and_converts_local_times():
    trips = rows("2026-03-02 08:00 CST,2026-03-02 08:10 CST")
    assert starts(imported(trips=trips, timezone="Asia/Shanghai", reuse_cars=True)) == [("2026-03-02", 480)]
    moved = imported(log_timezone="Europe/London", timezone="Europe/Oslo", reuse_cars=True)
    assert starts(moved)[0] == ("2026-03-02", 8 * 60 + 5)


def with_end(header, cell):
    return log(last=f"{header},end", cell=lambda start, m: f"{cell(m)},{start + timedelta(minutes=m)}")


@pytest.mark.parametrize(
    "trips",
    [
        with_end("duration (h)", lambda m: m),
        with_end("duration_min", lambda m: 60 * m),
        with_end("duration_min", lambda m: f"0:{m}"),
        with_end("duration_s", lambda m: m if m == 20 else 60 * m),
        with_end("duration_min", lambda m: 95 if m == 20 else m),
        with_end("duration_min", lambda m: 0 if m == 20 else m),
    ],
)
def test_times_win_over_a_duration_that_contradicts_them(trips):
    instance = imported(trips=trips)
    assert minutes(instance) == [10, 25, 20, 12]
    assert "The times were used" in warnings(instance)


def test_rounding_and_pauses_are_no_contradiction():
    paused = imported(trips=with_end("duration_min", lambda m: m - 8 if m == 25 else m + 0.5), vehicles=9)
    assert (minutes(paused), warnings(paused)) == ([10.5, 17, 20.5, 12.5], "")
    lines = ["08:00,2026-03-02 08:00,240", "08:15,2026-03-02 08:30,180", "09:00,2026-03-02 09:30,1500"]
    rounded = imported(
        trips=rows(*(f"2026-03-02 {line}" for line in lines), header="from,to,start,end,duration"), vehicles=9
    )
    assert (minutes(rounded), warnings(rounded)) == ([4, 3, 25], "")
    # Times that are round by chance excuse nothing.
    lines = ["08:00,2026-03-02 08:15,15", "09:00,2026-03-02 09:15,15"]
    assert minutes(
        imported(trips=rows(*(f"2026-03-02 {line}" for line in lines), header="from,to,start,end,seconds"))
    ) == [15, 15]
    overnight = rows("2026-03-02,08:07,09:07,25", header="from,to,date,start,end,duration (h)")
    assert minutes(imported(trips=overnight, longest_trip_hours=48)) == [1500]


def test_a_long_pause_is_believed_while_it_is_rare_and_no_other_unit():
    trips = [("7", "12", datetime(2026, 3, 2, 7) + timedelta(minutes=k), 100 + k) for k in range(100)]
    stated = {100: 7, 120: 2}
    text = log(last="minutes,end", cell=lambda s, m: f"{stated.get(m, m)},{s + timedelta(minutes=m)}", trips=trips)
    assert minutes(imported(trips=text))[:21:20] == [7, 120]


@pytest.mark.parametrize(
    "cell", ["0 days 01:02:30", "0 days 01:02:30.000000000", "PT1H2M30S", "P0DT1H2M30S", "0.01:02:30", "3750000ms"]
)
def test_a_duration_as_programs_write_it(cell):
    assert minutes(imported(trips=log(last="duration", cell=lambda *_: cell))) == [62.5] * 4


def test_durations_of_days_and_of_seconds():
    instance = imported(trips=log(last="duration", cell=lambda *_: '"1 day, 2:00:00"'), longest_trip_hours=30)
    assert minutes(instance) == [1560] * 4
    assert "a typical trip lasts 16 seconds" in warnings(imported(trips=log(cell=lambda _, m: f"00:{m}")))


def test_two_columns_that_agree_are_no_ambiguity():
    header = "Duration (min),Duration (s)"
    assert minutes(imported(trips=log(last=header, cell=lambda _, m: f"{m},{60 * m + 30}"))) == [10.5, 25.5, 20.5, 12.5]
    assert "--column duration=" in refusal(STATIONS, log(last=header, cell=lambda _, m: f"{m},{m}"))
    twice = "id,lat,lon,Lat,cars\n7,55.683,12.571,55.683,2\n12,55.673,12.565,55.673,1\n"
    assert imported(twice).lat.tolist() == [55.683, 55.673]


def test_repeated_rows():
    doubled = log(trips=TRIPS + TRIPS[1:3])
    assert "2 of 6 rows repeat an earlier row, first at trips.csv, line 6" in warnings(imported(trips=doubled))
    assert len(imported(trips=doubled).customers) == 6
    assert imported(trips=doubled, drop_repeats=True).hash == imported().hash
    together = rows("2026-03-02 08:00,9,A", "2026-03-02 08:00,9,B", header="from,to,start,minutes,booking")
    assert len(imported(trips=together, drop_repeats=True).customers) == 2


def test_several_files_each_in_its_own_spelling(cli):
    write("a.csv", log("%d/%m/%Y %H:%M", trips=TRIPS[:2]))  # alone, its days could be months
    write("b.csv", log("%d/%m/%Y %H:%M", "seconds", lambda _, m: 60 * m, TRIPS[1:]).replace(",", ";"))
    files = ["--stations", write("stations.csv", STATIONS), "--trips", "a.csv", "b.csv"]
    ran = cli("import", "trips", *files, "--drop-repeats", "-o", "city.json")
    assert "a.csv: 2 of 2 rows used" in ran.out
    assert "b.csv: 2 of 3 rows used" in ran.out
    assert zonecli.load_instance("city.json").hash == imported().hash
    assert "given twice" in cli("import", "trips", *files, "--trips", "./a.csv", "-o", "city.json").err


def hourly(first, last, form="%Y-%m-%d %H:%M"):
    times = pl.datetime_range(first, last, "1h", eager=True)
    return log(form, trips=[("7", "12", start, 10) for start in times])


def test_a_day_that_is_only_partly_covered_is_no_scenario():
    from_noon = imported(trips=hourly(datetime(2026, 3, 2, 12, 30), datetime(2026, 3, 6, 9, 30)))
    assert (from_noon.days, len(from_noon.customers)) == (["2026-03-03", "2026-03-04", "2026-03-05"], 72)
    assert "part of the window on 2026-03-02, 2026-03-06" in warnings(from_noon)
    whole_days = hourly(datetime(2026, 3, 2, 0, 30), datetime(2026, 3, 5, 23, 30), "%Y-%m-%dT%H:%MZ")
    assert imported(trips=whole_days, timezone="Europe/Oslo").scenarios == 4  # the first lacks only an hour
    assert imported(trips=whole_days, timezone="Asia/Tokyo").days == ["2026-03-03", "2026-03-04", "2026-03-05"]
    assert imported(trips=whole_days, timezone="Asia/Tokyo", window="6-8").days[0] == "2026-03-03"
    assert imported(trips=whole_days, timezone="Asia/Tokyo", window="10-12").days[-1] == "2026-03-05"
    assert imported(trips=whole_days, window="22-02").days == ["2026-03-02", "2026-03-03", "2026-03-04"]


def test_each_export_has_its_own_edges():
    march = hourly(datetime(2026, 3, 2, 0, 30), datetime(2026, 3, 4, 5, 30))
    may = hourly(datetime(2026, 5, 2, 0, 30), datetime(2026, 5, 3, 23, 30))
    instance = zonecli.import_trips(write("stations.csv", STATIONS), [write("3.csv", march), write("5.csv", may)])
    assert instance.days == ["2026-03-02", "2026-03-03", "2026-05-02", "2026-05-03"]
