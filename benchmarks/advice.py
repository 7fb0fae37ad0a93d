"""How good and how fast `advise` is. docs/results/advice-quality.md has the figures."""

import json
import sys
from dataclasses import replace

import numpy as np

import zonecli
from benchmarks.measuring import FOLDER, ZONECLI, process, reference_data, sized
from tests.advice.known_truth import Truth
from zonecli.problem.instance import spread_vehicles
from zonecli.reports.advice_words import shape_text
from zonecli.reports.text_table import TextTable
from zonecli.wording import percent

REAL_FLEETS = {"pittsburgh": 450, "edinburgh": 400, "bay-area": 600}


def advise(log, **options):
    """On one thread, and with few shapes in a tiny run."""
    return zonecli.advise(log, threads=1, **sized({}, {"max_zones": 2, "tariff": "origin"}), **options)


def covers(uplift, truth):
    """Whether the gain's interval holds the true gain."""
    low, high = uplift.gain_interval
    return low - 1e-9 <= truth <= high + 1e-9


def one_log(seed, place_matters, own_limits):
    """Advise on one log of a known city, and score the advice by that city's truth."""
    city = Truth(seed, place_matters, stations=sized(20, 5))
    advice = advise(city.log(FOLDER, days=sized(45, 9), own_limits=own_limits))
    advised, today, flat = (city.profit(option.plan) for option in (advice.advised, advice.today, advice.flat))
    over_flat = city.best_profit - city.best_flat_profit
    return {
        "zones": advice.recommendation == "zones",
        "of the gain over today": (advised - today) / (city.best_profit - today),
        "of the gain over a flat fee": (advised - city.best_flat_profit) / over_flat if place_matters else np.nan,
        # A gain of zero for keeping today's prices is covered for free, so only changes count.
        "covered": np.nan if advice.recommendation == "keep" else covers(advice.gain, advised - today),
        "candidate covered": covers(advice.candidate.over_flat_fee, city.profit(advice.candidate.plan) - flat),
    }


def truth():
    """Advice on logs that are made from a known truth."""
    rows = []
    for own_limits in (False, True):
        for place_matters in (False, True):
            trials = [one_log(seed, place_matters, own_limits) for seed in range(sized(40, 1))]
            columns = [np.array([one[name] for one in trials], float) for name in trials[0]]
            means = [None if np.isnan(column).all() else np.nanmean(column) for column in columns]
            case = ["the log's own" if own_limits else "assumed", "yes" if place_matters else "no", str(len(trials))]
            rows.append([*case, *(percent(mean, 0) for mean in means)])
            print(rows[-1], file=sys.stderr)
    return TextTable("truth", "Known truth", ["Limits", "Place matters", "Logs", *trials[0]], rows, 2)


def large():
    """The time for 100 stations and 100,000 trips."""
    folder = FOLDER
    log = Truth(2, True, *sized((100, 1700), (3, 20))).log(folder, days=sized(60, 8))
    starts = np.bincount(log.customers.origin, minlength=len(log.stations))
    few = [
        replace(station, vehicles=int(cars))
        for station, cars in zip(log.stations, spread_vehicles(1500, starts), strict=True)
    ]
    files = folder / "stations.csv", folder / "trips.csv"
    whole_days = zonecli.import_trips(*files, reuse_cars=True, vehicles=500, cost_per_km=0)
    cases = {"ample": log, "1,500, one trip each": replace(log, stations=tuple(few)), "500, used again": whole_days}
    rows = []
    for name, instance in sized(list(cases.items()), [("ample", log)]):
        zonecli.advise(instance.with_scenarios(0, 8), max_zones=2, tariff="origin")  # compiles what is not cached
        zonecli.save_instance(instance, folder / "large.json")
        run = process(*ZONECLI, "advise", folder / "large.json", "--threads", 1, "--json", "-o", folder / "large")
        advised = json.loads(run.output)["recommendation"]
        rows.append([name, advised, f"{len(log.customers):,}", f"{run.seconds:.0f}", f"{run.megabytes:.0f}"])
    return TextTable("large", "100 stations, one thread", ["Cars", "Advice", "Trips", "Seconds", "Peak MB"], rows, 2)


def real_log(name, **options):
    """An operator's log from the reference data, imported."""
    files = reference_data() / "data/operators" / name
    return zonecli.import_trips(next(files.glob("station*")), files / "trips.csv", **options)


def with_interval(uplift):
    """Such as "+2.0% (+1.0% to +3.0%)"."""
    return "{} ({} to {})".format(*(percent(value, signed=True) for value in (uplift.uplift, *uplift.interval)))


def real_row(name, part, advices):
    """A table's row for the advices on one log, an advice for each seed of its import."""
    first, uplifts = advices[0], [advice.gain.uplift for advice in advices]
    recommendations = ", ".join(sorted({advice.recommendation for advice in advices}))
    candidate = [shape_text(first.candidate.shape), with_interval(first.candidate.over_flat_fee)]
    spread = f"{100 * np.ptp(uplifts):.2f}" if len(advices) > 1 else "-"
    return [name, part, recommendations, *candidate, with_interval(first.gain), spread]


def real():
    """Advice on real operators' logs."""
    rows = []
    for name, cars in sized(REAL_FLEETS, {"pittsburgh": 450}).items():
        logs = [real_log(name, vehicles=cars, window="07:00-10:00", seed=seed) for seed in range(sized(5, 1))]
        rows.append(real_row(name, "mornings", [advise(log) for log in logs]))
    for name in sized(("pittsburgh", "bay-area"), ()):
        rows.append(real_row(name, "whole days", [advise(real_log(name, reuse_cars=True))]))
    headers = ["Log", "Part", "Advice", "Candidate", "Over the flat fee", "Advice over today", "Points between 5 seeds"]
    return TextTable("real", "Real logs", headers, rows, 4)


BENCHMARKS = (truth, large, real)
