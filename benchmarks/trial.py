"""Price trials in the simulated cities, whose true response is half, once and twice the assumed one (as rates)."""

import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

import zonecli
from benchmarks.measuring import sized
from benchmarks.simulated import FIRST_DAY, KINDS, Town
from zonecli.advice.sensitivity import scaled
from zonecli.reports.text_table import TextTable

ASSUMED, FACTORS = 0.15, (0.5, 1, 2)
DAYS_BEFORE, TRUTH_DAYS = 84, 728
BIG_LOSS = 0.01  # of the profit


def town_of(kind, factor, seed):
    """A town whose riders respond `factor` times as strongly as is assumed."""
    return replace(Town(seed, response=scaled(ASSUMED, factor), **KINDS[kind]), **sized({}, {"stations": 6}))


def before_trial(town, folder, **options):
    """The first twelve weeks, imported."""
    town.write_log(folder, sized(DAYS_BEFORE, 14))
    return town.imported(folder, **options)


def after_trial(town, folder, before):
    """The trial that zonecli plans, each day's surcharge from the log's first, and the import of all those days."""
    days = before.days_a_scenario
    planned = zonecli.trial(before, start=FIRST_DAY + timedelta(days), seed=town.seed)
    schedule, _ = zonecli.save_trial(planned, Path(folder, "trial"))
    surcharge = np.append(np.zeros(days), [day.surcharge for day in planned.schedule])
    town.write_log(folder, len(surcharge), surcharge)
    return planned, surcharge, town.imported(folder, trial=schedule)


def one_estimate(town):
    """The estimate, its interval, the promised width, and the promised and the true cost.

    The promise is conditional on the response, so the trial is planned at the true one.
    """
    with tempfile.TemporaryDirectory() as folder:
        planned, surcharge, after = after_trial(town, folder, before_trial(town, folder, fee_sensitivity=town.response))
    found, demand = after.provenance.fee_response.estimate, town.demand(len(surcharge), draw=0)
    cost = town.run(demand, *town.flat(0))[0].sum() - town.run(demand, *town.flat(0), surcharge)[0].sum()
    return found.sensitivity, found.low, found.high, 2 * planned.margin, planned.cost, cost


def estimates():
    """After four weeks' trial: how often the interval covers the truth, and its width and cost beside the promise."""
    towns, rows, covered = sized(10, 1), [], []
    for number, kind in enumerate(sized(list(KINDS), ["a few moves"])):
        for factor in sized(FACTORS, [1]):
            first_seed = 1000 * number + int(100 * factor)
            cases = [town_of(kind, factor, first_seed + seed) for seed in range(towns)]
            estimate, low, high, promised, promised_cost, cost = np.array([one_estimate(town) for town in cases]).T
            truth = cases[0].response
            covered.append(np.mean((low <= truth) & (truth <= high)))
            shares = f"{truth:.1%}", f"{estimate.mean():.1%}", f"{covered[-1]:.0%}"
            widths = (f"{100 * width.mean():.1f}" for width in (promised, high - low))
            rows.append([kind, *shares, *widths, f"{promised_cost.mean():,.0f}", f"{cost.mean():,.0f}"])
    title = f"{towns} towns a row. In all, the interval covers the truth in {np.mean(covered):.1%}"
    headers = ["Town", "Truth", "Mean estimate", "Covered", "Promised width", "Width", "Promised cost", "True cost"]
    return TextTable("trial-estimates", title, headers, rows)


def advice_on(log):
    """With every default, on one thread."""
    return zonecli.advise(log, threads=1, **sized({}, {"max_zones": 1, "periods": ["00:00"]}))


def first_advice(kind, seed):
    """On the assumed response. At a fee of 0 the same people ride whatever the true one, so one log serves for all."""
    with tempfile.TemporaryDirectory() as folder:
        return advice_on(before_trial(town_of(kind, 1, seed), folder))


def one_loop(town, first):
    """Today's true profit a day; the true gain and `trial_first` before the trial and after it; and the best gain."""
    with tempfile.TemporaryDirectory() as folder:
        second = advice_on(after_trial(town, folder, before_trial(town, folder))[-1])
    demand = town.demand(sized(TRUTH_DAYS, 28), draw=1)
    best = town.best_prices(second.plan, sized(140, 14), sized(700, 2))
    plans = town.prices_of(first.plan), town.prices_of(second.plan), best
    (gain_before, _, today), (gain_after, *_), (best_gain, *_) = (town.gain(demand, prices) for prices in plans)
    return today, gain_before, first.trial_first, gain_after, second.trial_first, max(best_gain, gain_after, 0)


def loops():
    """One town of each kind that has 30 stations, at each response: its kind, the town, and its `one_loop`."""
    for seed, kind in enumerate(sized([kind for kind in KINDS if "stations" not in KINDS[kind]], ["a few moves"])):
        first = first_advice(kind, seed)
        for town in (town_of(kind, factor, seed) for factor in sized(FACTORS, [1])):
            yield kind, town, one_loop(town, first)


def decisions():
    """What the advice truly gains a day, on an assumed response and then after the trial, beside the best found."""
    rows, shares, unwarned = [], [], 0
    for kind, town, (today, before, warned, after, still_warned, best) in loops():
        unwarned += before < -BIG_LOSS * today and not warned
        shares.append(after / best if best else 1)
        advised = f"{before:+.0f}", "yes" if warned else "no", f"{after:+.0f}", "yes" if still_warned else "no"
        rows.append([kind, f"{town.response:.1%}", f"{today:,.0f}", *advised, f"{best:+.0f}", f"{shares[-1]:.0%}"])
    title = (
        f"{unwarned} advices lose over {BIG_LOSS:.0%} of the profit without saying trial first. "
        f"After the trial they take {np.mean(shares):.0%} of the best gain on average"
    )
    headers = ["Town", "Truth", "Profit", "Gain before", "Trial first", "Gain after", "Still", "Best found", "Share"]
    return TextTable("trial-decisions", title, headers, rows)


BENCHMARKS = (estimates, decisions)
