"""Estimates the fee response from a log in which the fee varied.

A log shows only those who accepted, so the estimate compares how many rode on like days at different fees. The trips
are counted in cells, such as one destination on one day, within which a single fee applied. Cells of one stratum,
such as that destination's working days, are taken to have the same demand but for their fee x:

    trips y ~ Poisson(demand * exp(-rate * x)),   sensitivity = 1 - exp(-rate)

A cell without trips does not show its fee, and leaving such cells out would bias a Poisson regression. But they add
nothing to y or to y(y - 1), whose means are m and m^2, so the rate can be found from those alone. It is the root of

    sum over strata, and over pairs of their cells, of  y_i (y_i - 1) y_j d exp(rate * d / 2) / N^2

where d = x_i - x_j and N is the stratum's trips. At the true rate the terms for (i, j) and (j, i) cancel on average.
The interval is a jackknife over runs of days, so that it allows for busy days and busy weeks. It is never
narrower than counts of that size allow, however alike the days happen to be.
"""

import math

import numpy as np
import polars as pl

from zonecli.evaluation.bisection import turning_point
from zonecli.evaluation.uplift import NORMAL_QUANTILE, student_quantile
from zonecli.files.times.parsing import HOUR
from zonecli.problem.periods import SATURDAY
from zonecli.problem.provenance import Estimate
from zonecli.sources.operator.trips.days import weekday_of

# What the fee of a day may have depended on, the simplest first, and how to say what was compared.
TARIFFS = {
    (): "whole days",
    ("arrives",): "each destination's days",
    ("leaves",): "each origin's days",
    ("hour",): "the same hour of different days",
    ("leaves", "arrives"): "each pair of stations' days",
    ("arrives", "hour"): "each destination's days, hour by hour",
    ("leaves", "hour"): "each origin's days, hour by hour",
    ("leaves", "arrives", "hour"): "each pair of stations' days, hour by hour",
}
ONE_FEE_SHARE = 0.98  # of the trips that share a cell must have paid its usual fee; the rest may be vouchers
LEAST_DAYS, MOST_RUNS = 6, 30
STEEPEST = 20  # the rate times the range of fees: beyond it, nobody is left
BISECTIONS = 45


class NoEstimate(Exception):
    """The log cannot show the response. The message says why."""


def estimate_response(trips: pl.DataFrame, offered_equally: bool = False) -> Estimate:
    """From trips with `paid`, `day`, `local`, `leaves` and `arrives`.

    `offered_equally` says that riders were given one of the fees at random, each as often as the others.
    """
    trips = trips.select("paid", "day", "leaves", "arrives", hour=pl.col("local") // HOUR % 24).drop_nulls()
    if trips["paid"].n_unique() < 2:
        raise NoEstimate("the fee never varied")
    if (days := trips["day"].n_unique()) < LEAST_DAYS:
        raise NoEstimate(f"it takes at least {LEAST_DAYS} days, and the log has {days}")
    if offered_equally:
        cells = trips.group_by("day", "paid").len("trips").with_columns(stratum="day")
        return _fitted(cells, "the fees of each day, taken to be offered equally often")
    for keys, compared in TARIFFS.items():
        if (found := _cells(trips, list(keys))) is not None:
            return _fitted(found, compared)
    raise NoEstimate(
        "different fees were paid for the same trip in the same hour, and a log does not show how often each was "
        "offered. If they were offered at random and equally often, add --fees-offered-equally"
    )


def _cells(trips: pl.DataFrame, keys: list[str]) -> pl.DataFrame | None:
    """Each cell's `day`, `stratum`, `trips` and the fee `paid`; None if the fee did not go by these keys."""
    by_fee = trips.group_by("day", *keys, "paid").len().sort("len", "paid")
    cells = by_fee.group_by("day", *keys).agg(pl.last("paid"), trips=pl.sum("len"), at_usual_fee=pl.last("len"))
    # A cell's first trip agrees with itself, and so shows nothing.
    agreeing, later = cells.select(pl.col("at_usual_fee", "trips").cast(pl.Int64).sum() - pl.len()).row(0)
    if later == 0 or agreeing < ONE_FEE_SHARE * later:
        return None
    is_weekend = (weekday_of(pl.col("day")) >= SATURDAY).alias("is_weekend")
    return cells.with_columns(stratum=pl.struct(is_weekend, *keys).rank("dense"))


def _fitted(cells: pl.DataFrame, compared: str) -> Estimate:
    cells = cells.filter(pl.col("paid").n_unique().over("stratum") > 1)
    if cells.is_empty():
        raise NoEstimate(
            "the fee differed only between places, hours or kinds of day, whose demand differs anyway. "
            "It takes a fee that changed for the same trips"
        )
    days = cells["day"].n_unique()
    runs = min(days, MOST_RUNS)
    cells = cells.with_columns(run=(pl.col("day").rank("dense").cast(pl.Int64) - 1) * runs // days)
    rate = _rate(cells)
    without_each = np.array([_rate(cells.filter(pl.col("run") != run)) for run in range(runs)])
    if days < LEAST_DAYS or np.isnan([rate, *without_each]).any():
        raise NoEstimate("too few days and trips had a different fee")
    margin = student_quantile(runs - 1) * math.sqrt((runs - 1) * without_each.var())
    margin = max(margin, NORMAL_QUANTILE * _counting_error(cells))
    with np.errstate(over="ignore"):
        sensitivity, low, high = np.maximum(-np.expm1(-np.array([rate, rate - margin, rate + margin])), -1e6).tolist()
    return Estimate(sensitivity=sensitivity, low=low, high=high, compared=compared)


def _counting_error(cells: pl.DataFrame) -> float:
    """The rate's standard error if the trips were Poisson counts and nothing else varied."""
    trips, paid = pl.col("trips"), pl.col("paid")
    mean_fee = ((trips * paid).sum() / trips.sum()).over("stratum")
    return 1 / math.sqrt(cells.select((trips * (paid - mean_fee) ** 2).sum()).item())


def _rate(cells: pl.DataFrame) -> float:
    """The root of the module's equation, which rises with the rate; NaN if it has none."""
    count = pl.col("trips").cast(pl.Float64)
    levels = (
        cells.group_by("stratum", "paid").agg(count.sum(), pairs=(count * (count - 1)).sum()).sort("stratum", "paid")
    )
    levels = levels.filter(pl.len().over("stratum") > 1)
    if levels.is_empty():
        return math.nan
    stratum = (levels["stratum"].rank("dense") - 1).to_numpy()
    fee, trips, pairs = (levels[name].to_numpy() for name in ("paid", "trips", "pairs"))
    fee = fee - fee.min()
    weight = 1 / np.bincount(stratum, trips) ** 2

    def equation(rate: float) -> float:
        # The sum over pairs is a product of sums over cells.
        first, second = pairs * np.exp(rate * fee / 2), trips * np.exp(-rate * fee / 2)
        first_sum, first_by_fee, second_sum, second_by_fee = (
            np.bincount(stratum, terms) for terms in (first, first * fee, second, second * fee)
        )
        return float(weight @ (first_by_fee * second_sum - first_sum * second_by_fee))

    low, high = -STEEPEST / fee.max(), STEEPEST / fee.max()
    if not equation(low) < 0 < equation(high):
        return math.nan
    return float(turning_point(lambda rate: equation(rate) < 0, low, high, BISECTIONS))
