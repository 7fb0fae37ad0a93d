"""Logs whose cells are all valid, and whose meaning is not."""

import re
import shlex
from datetime import datetime, timedelta
from typing import get_args

import numpy as np
import polars as pl
import pytest

import zonecli
from tests.support import write
from zonecli.sources.operator.options import CheckName, ImportOptions
from zonecli.sources.operator.sense.step import CHECKS
from zonecli.sources.operator.stations.listed import read_stations
from zonecli.sources.operator.trips.log import read_trips

STATIONS = "id,lat,lon\n" + "".join(f"{k},55.6{k},12.5{k * k % 7}\n" for k in range(5))
ISO = "%Y-%m-%d %H:%M:%S"
START, END = pl.col("start"), pl.col("end")


def sound_log(days=14, first=datetime(2026, 6, 1), seed=0, hours=(7, 9, 12, 15, 18), cars=4):
    """Each car makes a trip in each of those hours, from where its last one ended: 20 a day."""
    random, at, trips = np.random.default_rng(seed), [0] * cars, []
    for day in range(days):
        for hour in hours:
            for car in range(cars):
                start = first + timedelta(days=day, hours=hour, seconds=int(random.integers(60, 1200)))
                end, to = start + timedelta(minutes=int(random.integers(15, 35))), int(random.integers(5))
                trips.append((f"T{len(trips)}", f"car {car}", at[car], to, start, end))
                at[car] = to
    return pl.DataFrame(trips, schema=["trip_id", "car", "origin", "destination", "start", "end"], orient="row")


LOG = sound_log()


def files(*logs, times=ISO):
    texts = [log if isinstance(log, str) else log.write_csv(datetime_format=times) for log in logs]
    return [str(write(f"{number}.csv", text)) for number, text in enumerate(texts)]


def imported(*logs, times=ISO, **options):
    fleet = {} if options.get("reuse_cars") else {"vehicles": 500}
    return zonecli.import_trips(write("stations.csv", STATIONS), files(*logs, times=times), **fleet, **options)


def trip_log(*logs, **options):
    options = ImportOptions(
        stations=str(write("stations.csv", STATIONS)), trips=files(*logs), reuse_cars=True, **options
    )
    return read_trips(read_stations(options.stations, options), options)


def findings(instance):
    found = [re.fullmatch(r"(.*) \(Check: (.*)\)", warning) for warning in instance.source["warnings"]]
    return {one[2]: one[1] for one in found if one}


def later(log, **time):
    return log.with_columns(pl.col("start", "end") + timedelta(**time))


def with_extra(column, usual, odd):
    """The sound log, and 40 more rows that the column sets apart."""
    extra = later(LOG[::7], minutes=3).with_columns(
        pl.lit(odd, pl.String).alias(column), trip_id="X" + pl.col("trip_id")
    )
    return pl.concat([LOG.with_columns(pl.lit(usual, pl.String).alias(column)), extra])


def test_every_check_can_be_named():
    assert tuple(CHECKS) == get_args(CheckName)


@pytest.mark.parametrize("seed", range(8))
def test_a_sound_log_has_no_finding_however_short_or_thin(seed):
    random = np.random.default_rng(seed)
    log = sound_log(int(random.choice([1, 2, 7, 40])), seed=seed, hours=[(7, 8, 9), (0, 6, 12, 22)][seed % 2], cars=20)
    log = log.sample(fraction=random.choice([0.2, 0.5, 1]), seed=seed)
    log = log.with_columns(
        status=pl.lit("Completed"), booked_at=START - timedelta(minutes=9), user_type=pl.lit("staff")
    )
    assert findings(imported(log.with_columns(utc=START - timedelta(hours=2)), reuse_cars=True)) == {}


@pytest.mark.parametrize(
    ("column", "usual", "odd"),
    [
        ("status", "finished", "cancelled"),
        ("Booking State", "booked", "CANCELED_BY_USER"),
        ("state", "ended", "planned"),
        ("Buchungsstatus", "abgeschlossen", "Storniert"),
        ("estado", "finalizado", "anulado"),
        ("outcome", "not cancelled", "No-show"),
        ("is_cancelled", "False", "True"),
        ("cancelled_at", None, "2026-05-30 10:00"),
        ("completed", "1", "0"),
        ("trip_type", "customer", "Rebalancing"),
        ("UserRole", "Subscriber", "Maintenance"),
    ],
)
def test_rows_that_a_column_marks_as_no_trips(column, usual, odd):
    log = with_extra(column, usual, odd)
    instance = imported(log, reuse_cars=True)
    assert instance.hash == imported(LOG, reuse_cars=True).hash
    assert list(findings(instance)) == ["no-trips"]
    assert (
        f'40 of 320 rows are no customer\'s trip, by "{column}" ("{odd}"), first at 0.csv, line 282.'
        in findings(instance)["no-trips"]
    )
    assert len(imported(log, skip_checks="no-trips").customers) == 320
    assert len(imported(log, keep={column: f"{usual or ''},{odd}"}).customers) == 320


def test_a_status_in_codes_is_asked_about_and_the_flag_that_it_names_cures_it(cli):
    log = with_extra("Trip status", "4", "9")
    instance = imported(log)
    assert len(instance.customers) == 320
    flag = shlex.split(re.search(r"--keep '.*'", findings(instance)["unknown-status"])[0])
    cli("import", "trips", "--stations", "stations.csv", "--trips", "0.csv", "--vehicles", 500, *flag, "-o", "o.json")
    cured = zonecli.load_instance("o.json")
    assert (cured.hash, cured.source["warnings"]) == (imported(LOG).hash, [])
    with pytest.raises(zonecli.InputError, match='Did you mean "Trip status"'):
        imported(log, keep={"trip statsu": "4"})


@pytest.mark.parametrize(
    ("column", "odd"),
    [
        ("payment_status", "failed"),
        ("member status", "expired"),
        ("State", "NJ"),
        ("booking_type", "scheduled"),
        ("fare_type", "free cancellation"),
        ("maintenance_date", "2026-05-01"),
    ],
)
def test_the_status_of_something_else_is_no_finding(column, odd):
    instance = imported(with_extra(column, "ok", odd))
    assert (len(instance.customers), findings(instance)) == (320, {})


def test_unlocks():
    unlocks = later(LOG[::7], minutes=-1).with_columns(destination="origin", end=START + timedelta(seconds=15))
    log = pl.concat([LOG, unlocks.with_columns(trip_id="X" + pl.col("trip_id"))])
    assert "40 of 320 rows are round trips of under a minute" in findings(imported(log))["unlocks"]
    cured = imported(log, shortest_trip_seconds=60)
    assert (cured.hash, findings(cured)) == (imported(LOG).hash, {})


def test_legs_of_one_journey():
    assert findings(imported(LOG.with_columns(journey_id="trip_id"))) == {}
    by_day = LOG.with_columns(journey_id=pl.col("car") + START.dt.strftime("%j"))
    assert "224 of 280 rows go on with the journey" in findings(imported(by_day))["legs"]


def test_rentals_that_were_never_closed():
    log = LOG.with_columns(
        end=START
        + pl.when(pl.int_range(pl.len()).is_in([0, 100])).then(timedelta(hours=20)).otherwise(timedelta(minutes=20))
    )
    assert "2 of 280 rows" in (message := findings(imported(log))["stuck-rentals"])
    assert f"They hold {2400 / (2400 + 278 * 20):.0%} of the fares" in message
    assert f"{2400 / (2400 + 54 * 20):.0%} of the fares" in findings(imported(log, window="7-8"))["stuck-rentals"]
    for cure in ({"longest_trip_hours": 6}, {"max_fare": 40}, {"window": "9-20"}, {"per_minute": 0, "per_trip": 3}):
        assert findings(imported(log, **cure)) == {}
    own = LOG.with_columns(price=pl.when(pl.int_range(pl.len()) == 9).then(9999).otherwise(5))
    assert list(findings(imported(own, columns={"fare": "price"}))) == ["stuck-rentals"]


@pytest.mark.parametrize(
    "exported",
    [
        lambda log, number: log.with_columns(invoice=pl.lit(number)),
        lambda log, number: log.drop("trip_id", "car").with_columns(extracted=pl.lit(number)),
        lambda log, number: log.with_columns(trip_id=pl.int_range(pl.len())),
        lambda log, number: log.drop("car").with_columns(
            end=END + pl.duration(minutes=number * (pl.int_range(pl.len()) < 60))
        ),
    ],
)
def test_exports_that_overlap(exported):
    logs = exported(LOG[:160], 0), exported(LOG[100:], 1)
    assert "60 of 340 rows repeat an earlier row, first at 1.csv, line 2" in findings(imported(*logs))["repeats"]
    assert imported(*logs, drop_repeats=True).hash == imported(LOG).hash


def test_what_is_no_repeat_and_what_chains_hold():
    assert findings(imported(LOG, later(LOG, days=14))) == {}  # each export numbers its trips afresh
    assert findings(imported(pl.concat([LOG, LOG[:9].with_columns(car=pl.lit("a friend's"))]))) == {}
    assert trip_log(LOG[:160], LOG[100:]).chains.equals(trip_log(LOG).chains)
    assert trip_log(with_extra("status", "done", "cancelled")).chains.equals(trip_log(LOG).chains)


@pytest.mark.parametrize("days", [[-20000], [20, 21, 50, 90], [-9, 400], range(17, 40)])
def test_stray_days_are_no_scenarios(days):
    log = pl.concat([LOG, *(later(LOG[0], days=day) for day in days)])
    instance = imported(log)
    assert (instance.hash, list(findings(instance))) == (imported(LOG).hash, ["stray-days"])
    assert len(trip_log(log).chains) == len(LOG)
    assert imported(log, window="7-8", skip_checks="stray-days").scenarios == 14 + len(days)


def test_a_holiday_a_weekend_and_a_quiet_season_are_no_strays():
    quiet = START.dt.day().is_in([3, 13, 14])
    assert (
        findings(
            imported(LOG.filter(~quiet | pl.col("trip_id").str.ends_with("00") | (pl.int_range(pl.len()) % 20 == 0)))
        )
        == {}
    )
    winter = sound_log(20, datetime(2026, 11, 2), hours=(8, 17), cars=2)
    assert findings(imported(sound_log(cars=20), winter)) == {}


@pytest.mark.parametrize(("days", "text"), [(30, "%d/%m/%Y %H:%M:%S"), (61, "%m/%d/%Y %H:%M:%S"), (365, "%d-%m-%Y %T")])
def test_dates_that_a_spreadsheet_half_swapped(days, text):
    log = sound_log(days, datetime(2026, 1 if days == 365 else 6, 1), hours=(8, 23.6), cars=2)
    times = pl.col("start", "end")
    saved = log.with_columns(
        pl.when(times.dt.day() <= 12).then(times.dt.strftime("%Y-%d-%m %T")).otherwise(times.dt.strftime(text))
    )
    instance = imported(saved)
    assert (instance.hash, instance.days) == (imported(log).hash, imported(log).days)
    assert list(findings(instance)) == ["half-swapped"]


def test_two_exports_in_one_file_are_not_half_swapped_and_swapped_days_are_noticed():
    times = pl.col("start", "end")
    joined = LOG.with_columns(
        pl.when(times.dt.day() <= 12).then(times.dt.strftime(ISO)).otherwise(times.dt.strftime("%d/%m/%Y %T"))
    )
    assert (imported(joined).days, findings(imported(joined))) == (imported(LOG).days, {})
    swapped = imported(LOG, times="%d/%m/%Y %T", date_order="month-first")
    assert "220 of 280 rows lie on lone days a month apart" in findings(swapped)["scattered-days"]
    assert "would run from 2026-06-01 to 2026-06-14" in findings(swapped)["scattered-days"]


@pytest.mark.parametrize("orders", [("%d/%m", "%m/%d"), ("%m/%d", "%d/%m"), ("%d/%m", "%d/%m")])
def test_files_that_differ_in_date_order(orders):
    texts = [
        half.write_csv(datetime_format=f"{order}/%Y %T")
        for half, order in zip((LOG[:140], LOG[140:]), orders, strict=True)
    ]
    assert imported(*texts).days == imported(LOG).days


@pytest.mark.parametrize("times", ["%y/%m/%d %H:%M:%S", "%y.%m.%d %H:%M:%S", "%y-%m-%d %I:%M:%S %p"])
def test_a_short_year_that_comes_first(times):
    with pytest.raises(zonecli.InputError, match="year first from 2026-06-01 to 2026-06-14") as stop:
        imported(LOG, times=times)
    assert f'--time-format "{times}"' in str(stop.value)
    assert imported(LOG, times=times, time_format=times).days == imported(LOG).days
    assert findings(imported(LOG, times="%d/%m/%y %H:%M")) == {}


def test_a_twelve_hour_clock_with_no_halves():
    log = sound_log(hours=(7, 12.5, 15, 19))
    backwards = log.filter(START.dt.hour() == 12, END.dt.hour() == 13).height
    instance = imported(log, times="%F %I:%M:%S")
    assert f"{backwards} more do not end after they start" in findings(instance)["twelve-hour-clock"]
    assert "clocks may have changed" not in str(instance.source["warnings"])
    assert findings(imported(sound_log(hours=(5, 7, 9, 12)))) == {}


@pytest.mark.parametrize("names", [("actual_start", "actual_end"), ("Unlocked", "Locked"), ("t0", "t1")])
def test_booked_times_beside_the_driven_ones(names):
    log = LOG.rename(dict(zip(("start", "end"), names, strict=True)))
    log = log.with_columns(start=pl.col(names[0]).dt.truncate("1h")).with_columns(end=START + timedelta(hours=2))
    assert f"--column start={names[0]} --column end={names[1]}" in findings(imported(log))["other-times"]
    cured = imported(log, columns={"start": names[0], "end": names[1]})
    assert (cured.hash, findings(cured)) == (imported(LOG).hash, {})


@pytest.mark.parametrize(
    ("ids", "check"),
    [
        (pl.col("trip_id"), "rotating-ids"),
        (pl.col("car") + START.dt.strftime("%j"), "rotating-ids"),
        (pl.col("car") + START.dt.strftime("%V"), "rotating-ids"),
        (pl.col("car").replace({"car 0": "car 1", "car 2": "car 3"}), "shared-ids"),
        (pl.lit("3.5E+14"), "shared-ids"),
        (pl.when(START.dt.hour() != 12).then("car"), "missing-ids"),
    ],
)
def test_ids_that_follow_no_vehicle_are_not_used(ids, check):
    log = LOG.with_columns(car=ids)
    instance = imported(log, reuse_cars=True)
    assert list(findings(instance)) == [check]
    assert instance.hash == imported(LOG.drop("car"), reuse_cars=True).hash
    assert instance.source["back_test"]["moved_by_staff"] is None
    assert trip_log(log).chains is None


def test_an_id_is_the_same_however_it_is_spaced():
    spaced = LOG.with_columns(
        pl.when(START.dt.hour() == 9).then(pl.col("car").str.replace(" ", "\u00a0 ")).otherwise("car")
    )
    assert trip_log(spaced).chains.equals(trip_log(LOG).chains)


def test_times_rounded_for_privacy_put_no_vehicle_on_two_trips():
    log = sound_log(hours=(7, 7.95, 8.9)).with_columns(seconds=(END - START).dt.total_seconds())
    assert findings(imported(log.drop("end").with_columns(START.dt.round("1h")), reuse_cars=True)) == {}
