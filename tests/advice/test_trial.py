"""Planning a price trial, and reading its result from the log."""

import json
import math
import subprocess
import sys
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import zonecli
from benchmarks.simulated import Town
from benchmarks.trial import after_trial, before_trial
from tests.support import write
from zonecli.advice.result import FeeResponse
from zonecli.evaluation.trial_fit import expected_precision, fitted_rate, swings_of
from zonecli.reports import advice_words, trial_words
from zonecli.sources.operator.response.estimate import estimate_response

FIRST, START = date(2026, 2, 2), date(2026, 3, 2)
PLANNED = {START + timedelta(day): 2 * (day % 2) for day in range(28)}


def write_log(surcharges=None, days=56, fee_column=None, in_fare=False):
    """100 rides of 10 minutes a day, less 20% for each 1 of surcharge. Each earns 3 and costs nothing."""
    write("stations.csv", "id,lat,lon\nA,55.70,12.50\nB,55.71,12.52\n")
    rows = []
    for day in (FIRST + timedelta(number) for number in range(days)):
        added = (surcharges or {}).get(day, 0)
        for ride in range(round(100 * 0.8**added)):
            row = {"start": f"{day} {7 + ride // 60:02}:{ride % 60:02}", "duration_min": 10}
            row |= {"origin": "AB"[ride % 2], "destination": "BA"[ride % 2], "fare": 3 + added * in_fare}
            rows.append(row | ({"fee_paid": fee_column(added)} if fee_column else {}))
    pl.DataFrame(rows).write_csv("trips.csv")


def imported(**options):
    usual = {"vehicles": 400, "cost_per_km": 0, "fees": (0, 1, 2, 3, 4)}
    return zonecli.import_trips("stations.csv", "trips.csv", **usual | options)


def schedule_text(days=PLANNED, row="{:%Y-%m-%d},{}", header="date,surcharge"):
    return "\n".join([header, *(row.format(*day) for day in days.items())]) + "\n"


@pytest.fixture
def before():
    write_log(days=28)
    return imported()


@pytest.mark.parametrize("weeks", [2, 3, 4, 5])
def test_the_schedule_is_balanced_by_weekday_and_by_week(before, weeks):
    days = zonecli.trial(before, weeks=weeks, step=-1.5, start="2026-03-04").schedule
    assert [day.date for day in days] == [date(2026, 3, 4) + timedelta(day) for day in range(7 * weeks)]
    assert {day.surcharge for day in days} == {0, -1.5}
    changed = np.array([day.surcharge != 0 for day in days]).reshape(weeks, 7)
    assert set(changed.sum(axis=0)) <= {weeks // 2, (weeks + 1) // 2}
    assert set(changed.sum(axis=1)) == {3, 4}


def test_the_seed_fixes_the_days_and_the_start_is_a_coming_monday(before):
    first, again, other = (zonecli.trial(before, seed=seed).schedule for seed in (1, 1, 2))
    assert first == again != other
    assert first[0].date > max(date.today(), START - timedelta(1))
    assert first[0].date.weekday() == 0


def test_only_the_imported_weekdays_are_planned():
    write_log(days=28)
    planned = zonecli.trial(imported(weekdays="mon-fri", window="07:00-09:00"), start=START)
    assert Counter(day.date.weekday() for day in planned.schedule if day.surcharge) == dict.fromkeys(range(5), 2)
    assert (len(planned.schedule), planned.window) == (20, "07:00-09:00")


@pytest.mark.parametrize("options", [{}, {"reuse_cars": True}, {"reuse_cars": True, "days_a_scenario": 7}])
def test_the_figures_are_those_worked_out_by_hand(options):
    write_log(days=28)
    planned = zonecli.trial(imported(**options), start=START)
    assert planned.cost == pytest.approx(14 * (300 - 500 * 0.85**2), rel=0.02)
    assert planned.cost_range == pytest.approx([14 * (300 - 500 * kept**2) for kept in (0.925, 0.7)], rel=0.02)
    counting = math.sqrt(1 / 1400 + 1 / (1400 * 0.85**2)) / 2
    assert planned.margin == pytest.approx(2.11 * counting * 0.85, rel=0.03)  # Student's, with 17 degrees of freedom
    # A fee of 3 doubles what a ride earns, and so pays until it halves the rides.
    assert (planned.decision.about, planned.decision.flat_fee) == ("flat", 3)
    assert planned.decision.break_even == pytest.approx(1 - 0.5 ** (1 / 3), abs=0.002)
    assert planned.decision.weeks in (3, 4)


def test_an_advice_gives_the_break_even(cli, before):
    zonecli.save_instance(before, "city.json")
    advice = zonecli.advise(before, max_zones=1, fee_sensitivity=0.19)
    Path("advice").mkdir()
    write("advice/advice.json", json.dumps(advice.to_dict()))
    ran = cli("trial", "city.json", "--advice", "advice", "--start", "2026-03-02", "-o", "trial")
    stored = json.loads(Path("trial/trial.json").read_text())
    assert stored == zonecli.trial(before, advice=advice, start=START).to_dict()
    assert (stored["sensitivity"], stored["decision"]["break_even"]) == (0.19, advice.fee_response.break_even)
    assert "The advised prices beat today's as long as the response is below" in " ".join(ran.out.split())
    assert pl.read_csv("trial/schedule.csv").to_dicts() == stored["schedule"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step": 0}, "must change the fee"),
        ({"step": 50}, "Give a smaller one"),
        ({"weeks": 1}, "weeks"),
        ({"start": "2/3/2026"}, "a date such as"),
        ({"advice": "nowhere"}, "nowhere"),
    ],
)
def test_wrong_options_are_refused(before, options, words):
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.trial(before, **options)


def test_what_shows_no_swings_is_refused(city):
    with pytest.raises(zonecli.InputError, match="planned from a trip log"):
        zonecli.trial(zonecli.load_instance(city))
    write_log(days=8)
    with pytest.raises(zonecli.InputError, match="two weeks or more"):
        zonecli.trial(imported())
    write_log()
    with pytest.raises(zonecli.InputError, match="Give --weeks 5 or more"):
        zonecli.trial(imported(weekdays="sat"))


def test_the_interval_covers_the_truth_and_is_as_wide_as_promised():
    random, days, rate = np.random.default_rng(0), np.arange(112), 0.2
    covered, widths = [], []
    for _ in range(200):
        half = random.permutation(7) % 2
        surcharge = np.concatenate([np.zeros(84), *[2 * half, 2 - 2 * half] * 2])
        busy = np.where(days % 7 < 5, 300, 200) * random.lognormal(0, 0.1, 112) * (1 + days / 200)
        rides = random.poisson(busy * np.exp(-rate * surcharge))
        found, precision = fitted_rate(days[84:], surcharge[84:], rides[84:], np.ones(28))
        promised = expected_precision(days[84:], surcharge[84:], rate, swings_of(days[:84], rides[:84], np.ones(84)))
        covered.append(abs(found - rate) <= precision.margin)
        widths.append(precision.margin / promised.margin)
    assert 0.91 <= np.mean(covered) <= 0.99
    assert np.mean(widths) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("step", [2, -1])
@pytest.mark.parametrize("fee_column", [None, lambda added: 1 + added])
def test_the_trials_days_give_the_response_and_their_riders_are_not_thinned_twice(step, fee_column):
    days = {day: step * (added > 0) for day, added in PLANNED.items()}
    write_log(days, fee_column=fee_column)
    instance = imported(trial=write("schedule.csv", schedule_text(days)), current_fee=1)
    estimate = instance.provenance.used_estimate
    assert estimate.sensitivity == pytest.approx(0.2, abs=1e-6)
    assert estimate.high - estimate.low > 0.05  # the days are all alike, but they are only counts
    assert "short-run" in estimate.caveat
    assert "confounded" not in " ".join(instance.provenance.assumptions)
    assert instance.provenance.warnings == ()
    customers = instance.customers
    on_those_days = np.isin(customers.scenario, [(day - FIRST).days for day, added in days.items() if added])
    assert np.sum(on_those_days & (customers.max_fee >= 1 + step)) == 14 * round(100 * 0.8**step)
    assert np.sum(on_those_days & (customers.max_fee >= 1)) == pytest.approx(1400, rel=0.04)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + schedule_text(row="{:%d.%m.%Y};{},00", header="Date;Surcharge").replace("\n", "\r\n") + ";\r\n",
        schedule_text(row="{:%m/%d/%y},€{}.00"),
        schedule_text(dict(reversed(PLANNED.items())), "{1},{0:%d/%m/%Y} 00:00,ok", "surcharge (EUR),date,note"),
        schedule_text({(day - date(1899, 12, 30)).days: added for day, added in PLANNED.items()}, "{},{}"),
    ],
)
def test_a_schedule_that_a_spreadsheet_saved_reads_the_same(text):
    write_log(PLANNED)
    Path("schedule.csv").write_bytes(text.encode())
    assert imported(trial="schedule.csv").provenance.assumed_sensitivity == pytest.approx(0.2, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (schedule_text().replace("2026", "2025"), "the log has none of them: it runs from 2026-02-02 to 2026-03-29"),
        (schedule_text().replace("03-03,2", "03-03,"), "line 3: a blank is no surcharge"),
        (schedule_text().replace("2026-03-03", "soon"), 'line 3: "soon" is no date'),
        (schedule_text().replace("03-03", "03-02"), "line 3: .* is there twice"),
        (schedule_text().replace(",0", ",2"), "nothing to compare"),
        (schedule_text({day: 2 * (day.weekday() > 4) for day in PLANNED}), "cannot tell the surcharge from the"),
        (schedule_text({day: 2 * (day.day > 15) for day in PLANNED}), "cannot tell the surcharge from the"),
        (schedule_text().replace(",2", ",-2"), "more rides on its dearer days"),
        (schedule_text(header="date,amount"), 'no column looks like "surcharge"'),
        (schedule_text({}), "schedule.csv"),
    ],
)
def test_a_schedule_that_does_not_fit_is_refused(text, words):
    write_log(PLANNED)
    with pytest.raises(zonecli.InputError, match=words):
        imported(trial=write("schedule.csv", text))


def test_fees_paid_that_contradict_the_schedule_are_refused():
    write_log(PLANNED | {date(2026, 3, 5): 0}, fee_column=lambda added: added)
    with pytest.raises(zonecli.InputError, match=r"line 5: 2026-03-05 has a surcharge of 2, but .* a fee of 0"):
        imported(trial=write("schedule.csv", schedule_text()))


@pytest.mark.parametrize(
    ("log", "words"),
    [
        ({"surcharges": PLANNED, "days": 49}, "lacks 7 of its 28 days, the first being 2026-03-23"),
        ({}, "The assumed response was kept. Check that this schedule is the one that was run"),
        ({"surcharges": PLANNED, "in_fare": True}, "fares seem to include the trial's surcharge"),
    ],
)
def test_a_doubtful_trial_is_warned_of(log, words):
    write_log(**log)
    [warning] = imported(trial=write("schedule.csv", schedule_text()), columns={"fare": "fare"}).provenance.warnings
    assert words in warning


def test_hours_with_a_car_remove_the_bias_of_rides_alone():
    town, folder = Town(3, stations=8, cars=24, trips_a_day=400, drift=0, response=0.3), Path()
    *_, followed = after_trial(town, folder, before_trial(town, folder))
    pl.read_csv("trips.csv").drop("vehicle").write_csv("trips.csv")
    alone = imported(trial="trial/schedule.csv").provenance.used_estimate
    estimate = followed.provenance.used_estimate
    assert alone.sensitivity < estimate.sensitivity - 0.015
    assert estimate.low < 0.3 < estimate.high


def test_an_estimate_from_fees_paid_is_no_surer_than_its_counts():
    day = np.repeat(np.arange(18) // 5 * 7 + np.arange(18) % 5 + 4, [40] * 12 + [29] * 6)
    trips = pl.DataFrame(
        {"day": day, "paid": 2.0 * (np.arange(len(day)) >= 480), "local": 0, "leaves": 0, "arrives": 1}
    )
    estimate = estimate_response(trips)
    rates = -np.log1p(-np.array([estimate.low, estimate.high]))
    assert np.diff(rates)[0] / 2 == pytest.approx(1.96 * math.sqrt(1 / 480 + 1 / 174) / 2, rel=0.001)


def test_a_response_in_a_small_unit_of_money_is_not_printed_as_none():
    write_log(days=28)
    log = imported(fee_sensitivity=0.0004, fees=(0, 400, 800), currency="HUF")
    planned = zonecli.trial(log, step=800)
    low, high = (f"{100 * end:.2g}%" for end in planned.interval)
    exact = " ".join(trial_words.prospects(planned))
    assert "loses 0.04% of the riders" in exact
    assert f"about {100 * planned.margin:.2g} points (a 95% interval of {low} to {high})" in exact


def test_riders_whom_only_a_discount_brought_are_no_shortage_of_cars():
    discounts = {day: -2 * surcharge for day, surcharge in PLANNED.items()}
    write_log(discounts)
    write("schedule.csv", schedule_text(discounts))
    log = imported(trial="schedule.csv", reuse_cars=True)
    assert log.source["back_test"]["served"] == pytest.approx(5600 / (5600 + 14 * 144), abs=0.02)
    assert not any("shortage" in warning for warning in log.provenance.warnings)


@pytest.mark.parametrize(
    ("response", "words"),
    [
        ({"plausible": (0.1, 0.4)}, "From half to twice that (10% to 40%), the gain"),
        ({"sensitivity": 0.5, "plausible": (0.25, 0.9375)}, "From 25% to 93.8%, the gain"),
        ({"interval": (0.1, 0.3), "plausible": (0.1, 0.3)}, "Within that estimate's interval (10% to 30%), the gain"),
        ({"interval": (0.01, 0.3), "plausible": (0.054, 0.3)}, "(95% interval 1% to 30%). From 5.4% to 30%, the gain"),
    ],
)
def test_a_range_of_responses_that_was_cut_short_is_not_named_as_the_whole(response, words):
    usual = {
        "sensitivity": 0.2,
        "interval": None,
        "caveat": None,
        "break_even": None,
        "gains": [],
        "gain_range": (1, 2),
    }
    advice = zonecli.Advice.model_construct(fee_response=FeeResponse(**usual | response), currency="EUR", gain=None)
    assert words in advice_words._gain_over_responses(advice)


def test_an_import_that_follows_no_car_does_without_the_compiler():
    script = "import sys, zonecli.sources.operator.importer; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_seed_has_no_say_in_who_of_those_with_a_discount_would_ride_without_it():
    discounts = {day: -surcharge for day, surcharge in PLANNED.items()}
    write_log(discounts)
    write("schedule.csv", schedule_text(discounts))
    one, other = (imported(trial="schedule.csv", seed=seed).customers.max_fee for seed in (0, 1))
    assert not np.array_equal(one, other)
    assert np.array_equal(one >= 0, other >= 0)
    assert np.count_nonzero(one >= 0) == pytest.approx(56 * 100, rel=0.02)


def test_a_trial_that_is_too_short_to_settle_anything_says_so_first(before):
    short = zonecli.trial(before, weeks=2, step=0.5)
    assert f"not settle the decision. Give --weeks {short.decision.weeks}," in trial_words.prospects(short)[0]
    enough = zonecli.trial(before, weeks=short.decision.weeks, step=0.5)
    assert "not settle" not in trial_words.prospects(enough)[0]
