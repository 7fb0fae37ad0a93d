"""How often the interval of `--estimate-response` covers the truth.

Each log is made customer by customer: requests arrive, each is shown a fee, and those who accept it are logged.
"""

import numpy as np
import polars as pl

from benchmarks.measuring import sized
from zonecli.reports.text_table import TextTable
from zonecli.sources.operator.response.estimate import estimate_response

SENSITIVITY = 0.2
STATIONS, DAYS, REQUESTS_A_DAY = 20, 56, 300
FIRST_DAY = 20_514  # 2 March 2026
# The fee of each request, from a table of random fees and the request's day, destination and hour.
TARIFFS = {
    "by day": lambda fees, day, destination, hour: fees[day, 0],
    "raised once": lambda fees, day, destination, hour: 2 * (day >= DAYS // 2),
    "by destination and day": lambda fees, day, destination, hour: fees[day, destination],
    "by hour and day": lambda fees, day, destination, hour: fees[day, hour],
    "at random for each request": lambda fees, day, destination, hour: np.resize(np.arange(4), len(day)),
}


def known_log(tariff, seed):
    """Weekends are quieter, each day's demand varies by about 15%, and some stations are far busier than others."""
    random = np.random.default_rng(seed)
    demand = REQUESTS_A_DAY * np.where(np.arange(DAYS) % 7 < 5, 1, 0.6) * random.lognormal(0, 0.15, DAYS)
    day = np.repeat(np.arange(DAYS), random.poisson(demand))
    popularity = random.dirichlet(np.ones(STATIONS))
    origin, destination = random.choice(STATIONS, (2, len(day)), p=popularity)
    minute = random.normal(14 * 60, 240, len(day)).astype(int) % 1440
    fee = TARIFFS[tariff](random.integers(0, 4, (DAYS, 24)), day, destination, minute // 60)
    requests = {"day": FIRST_DAY + day, "leaves": origin, "arrives": destination, "paid": fee.astype(float)}
    requests["local"] = ((FIRST_DAY + day) * 1440 + minute) * 60_000_000
    return pl.DataFrame(requests).filter(random.random(len(day)) < (1 - SENSITIVITY) ** fee)


def coverage():
    """The estimate and its interval, under each way of varying the fee."""
    seeds, rows = sized(200, 1), []
    for tariff in TARIFFS:
        found = [estimate_response(known_log(tariff, seed), tariff.startswith("at random")) for seed in range(seeds)]
        estimate, low, high = np.array([(one.sensitivity, one.low, one.high) for one in found]).T
        covered = np.mean((low <= SENSITIVITY) & (high >= SENSITIVITY))
        rows.append([tariff, f"{estimate.mean():.1%}", f"{100 * (high - low).mean():.1f} points", f"{covered:.1%}"])
    title = f"The truth is {SENSITIVITY:.1%}; {seeds} logs of {DAYS} days each"
    headers = ["The fee", "Mean estimate", "Mean width of the interval", "It covers the truth"]
    return TextTable("fee-estimate", title, headers, rows)


BENCHMARKS = (coverage,)
