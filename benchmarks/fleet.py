"""Advice on a followed fleet: how good it is in simulated cities, how fast, and what it says of real logs."""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.advice import advise, real_log
from benchmarks.measuring import FOLDER, ZONECLI, process, saved, sized
from benchmarks.simulated import KINDS, Town
from zonecli.reports.advice_words import headline, outcome
from zonecli.reports.text_table import TextTable
from zonecli.wording import percent

TINY_TOWN = {"stations": 5, "cars": 15, "trips_a_day": 30}
FAIR_CLAIM = 1.5  # a claim is fair if it is within this factor of the truth


def town_of(kind, seed, **changes):
    """A simulated city of one of the `KINDS`, cut down in a tiny run."""
    return Town(seed, **KINDS[kind] | changes | sized({}, TINY_TOWN))


def log_of(town):
    """Twelve weeks of the city's trips, imported."""
    town.write_log(FOLDER, sized(84, 14))
    return town.imported(FOLDER)


def one_city(kind, seed):
    """Advise on a city's log, and score the advice on a fresh year of that city."""
    town = town_of(kind, seed)
    advice, fresh = advise(log_of(town)), town.demand(sized(364, 28), draw=1)
    truth, error, profit = town.gain(fresh, town.prices_of(advice.plan))
    best = max(truth, town.gain(fresh, town.best_prices(advice.plan, sized(140, 14), sized(700, 3)))[0])
    low, high = advice.gain.gain_interval
    found = {
        "share": truth / best if best else 1,
        "lost": truth < -2 * error,
        "fair": truth / FAIR_CLAIM <= advice.gain.gain <= truth * FAIR_CLAIM,
        "covered": low <= truth <= high,
        "claim": advice.gain.gain / truth if truth else 1,
    }
    said = f"{len(advice.plan.zones)} zones, claims {advice.gain.gain:.0f} ({low:.0f} to {high:.0f})"
    print(f"{kind} {seed}: {said}, gains {truth:.0f} on {profit:.0f}, best {best:.0f}", file=sys.stderr, flush=True)
    return found


def cities():
    """The advice from 12 weeks' log, scored on a fresh year of the city itself."""
    seeds = range(sized(4, 1))
    found = [(kind, one_city(kind, seed)) for seed in seeds for kind in sized(KINDS, ["many moves"])]
    rows = []
    for kind in [*dict(found), "all"]:
        ones = [one for its_kind, one in found if kind in (its_kind, "all")]
        share, lost, fair, covered, claim = (np.array([one[name] for one in ones]) for name in ones[0])
        counts = (str(column.sum()) for column in (lost, fair, covered))
        rows.append([kind, str(len(ones)), percent(share.mean(), 0), *counts, f"{np.median(claim):.2f}"])
    headers = ["Kind", "Cities", "Share of the best gain", "Lost", "Fair claims", "Covered", "Median claim / truth"]
    return TextTable("cities", "Simulated cities", headers, rows)


def keeping_rides():
    """The share of today's rides that `--keep-rides 0.9` keeps, on the test days and in the city itself."""
    rows = []
    for kind in sized([kind for kind in KINDS if kind != "walking"], ["many moves"]):
        town = town_of(kind, seed=10)
        advice, fresh = advise(log_of(town), keep_rides=0.9), town.demand(sized(364, 28), draw=1)
        before, after = (town.run(fresh, *prices)[1].mean() for prices in (town.flat(0), town.prices_of(advice.plan)))
        shares = advice.advised.rides.mean / advice.today.rides.mean, after / before
        gains = advice.gain.gain, advice.rides_kept[-1].gain
        rows.append([kind, *map(percent, shares), *(f"{gain:.0f}" for gain in gains)])
        print(rows[-1], file=sys.stderr, flush=True)
    headers = ["Kind", "Kept on the test days", "Kept in the city", "Gain", "Gain at any share"]
    return TextTable("keeping-rides", "Keeping 90% of the rides", headers, rows)


def speed():
    """`zonecli advise` as a whole command, by the size of the log and the number of cores."""
    usual = town_of("many moves", seed=0)
    cases = [
        (usual, 1),
        (usual, 2),
        (replace(usual, cars=10 * usual.cars, trips_a_day=10 * usual.trips_a_day), 2),
        (town_of("walking", seed=0, cars=700, trips_a_day=1_500, staff=usual.staff), 2),
    ]
    rows = []
    for town, threads in sized(cases, cases[:1]):
        log = log_of(town)
        flags = ["--threads", threads, *sized([], ["--max-zones", 2, "--tariff", "origin"])]
        run = process(*ZONECLI, "advise", saved(log), *flags, "-o", FOLDER / "advice")
        sizes = town.stations, log.provenance.headcount.logged, threads, run.seconds, run.megabytes
        rows.append([f"{size:,.0f}" for size in sizes])
        print(rows[-1], file=sys.stderr, flush=True)
    return TextTable("speed", "Advice on 12 weeks", ["Stations", "Trips", "Threads", "Seconds", "Peak MB"], rows, 0)


def real():
    """The back-test and the advice for two real logs, with the import's defaults."""
    rows = []
    for name in sized(("pittsburgh", "bay-area"), ["pittsburgh"]):
        advice = advise(real_log(name, follow_cars=True))
        rows.append([name, "; ".join(advice.back_test.in_words()), " ".join([headline(advice), *outcome(advice)])])
    return TextTable("real", "Real logs", ["Log", "Back-test", "Advice"], rows, 3)


BENCHMARKS = (cities, keeping_rides, speed, real)
