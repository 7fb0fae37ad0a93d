"""The statistics of a price trial. Planning one and reading one share them, so that the promise fits the result.

    rides of a day ~ exposure * its weekday's level * its week's level * exp(-rate * surcharge)

It is a Poisson regression, whose variance is scaled up by how far the days stray from it. The weeks' levels take out
the season and some of the weather. What is left cannot follow a surcharge that was set at random.
"""

import math
from typing import NamedTuple

import numpy as np

from zonecli.evaluation.uplift import NORMAL_QUANTILE, student_quantile
from zonecli.problem.periods import WEEK

WEEKDAYS_FOR_WEEKS = 4  # with fewer days in a week, a level for each week would cost more than it explains
LEAST_FREEDOM = 3  # days beyond those that the levels and the rate use up
ROUNDS, LONGEST_STEP = 40, 2.0  # of Newton's method, and in the log of a day's rides


class Precision(NamedTuple):
    """A rate's standard error, and half the width of its 95% interval."""

    error: float
    margin: float


class Swings(NamedTuple):
    """A log's ups and downs: the variance of a day with m rides on average is m + `excess` * m^2."""

    usual: np.ndarray  # the rides of each weekday, by a day's number modulo 7
    excess: float


def can_show_rate(days: np.ndarray, surcharge: np.ndarray) -> bool:
    """Whether these days, by number, tell the surcharge from the weekday and the week, with some to spare."""
    levels = _levels(days)
    rank = np.linalg.matrix_rank(np.column_stack([levels, surcharge]))
    return bool(np.linalg.matrix_rank(levels) < rank <= len(days) - LEAST_FREEDOM)


def fitted_rate(
    days: np.ndarray, surcharge: np.ndarray, rides: np.ndarray, exposure: np.ndarray
) -> tuple[float, Precision]:
    """The rate at which rides fall with the surcharge. The days must pass `can_show_rate`."""
    terms = np.column_stack([_levels(days), -surcharge])
    coefficients, expected = _regression(terms, rides, exposure)
    return float(coefficients[-1]), _precision(terms, expected, _dispersion(terms, rides, expected))


def swings_of(days: np.ndarray, rides: np.ndarray, exposure: np.ndarray) -> Swings:
    """From days at one fee."""
    levels, weekday = _levels(days), days % WEEK
    _, expected = _regression(levels, rides, exposure)
    usual = np.bincount(weekday, rides, WEEK) / np.maximum(np.bincount(weekday, minlength=WEEK), 1)
    return Swings(usual, max(0.0, _dispersion(levels, rides, expected) - 1) / float(expected.mean()))


def expected_precision(days: np.ndarray, surcharge: np.ndarray, rate: float, swings: Swings) -> Precision:
    """What `fitted_rate` should give for a trial on these days, if that is the true rate."""
    expected = swings.usual[days % WEEK] * np.exp(-rate * surcharge)
    terms = np.column_stack([_levels(days), -surcharge])
    return _precision(terms, expected, 1 + swings.excess * float(expected.mean()))


def share_lost(rate: float) -> float:
    """The sensitivity that goes with a rate. One far below zero is cut off, to stay a number that can be stored."""
    return -math.expm1(min(-rate, 10))


def _levels(days: np.ndarray) -> np.ndarray:
    """`[day, level]`: which weekday each day is, and which week."""
    kinds = [days % WEEK]
    if len(np.unique(kinds[0])) >= WEEKDAYS_FOR_WEEKS:
        kinds.append((days - days.min()) // WEEK)
    return np.hstack([kind[:, None] == np.unique(kind) for kind in kinds]).astype(float)


def _regression(terms: np.ndarray, rides: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients, and the rides that they give each day."""
    coefficients = np.linalg.lstsq(terms, np.log((rides + 0.5) / exposure), rcond=None)[0]
    for _ in range(ROUNDS):
        expected = exposure * np.exp(terms @ coefficients)
        step = np.linalg.pinv((terms.T * expected) @ terms, 1e-12, hermitian=True) @ (terms.T @ (rides - expected))
        if (longest := np.abs(terms @ step).max()) < 1e-9:
            break
        coefficients = coefficients + step * min(1, LONGEST_STEP / longest)
    return coefficients, expected


def _freedom(terms: np.ndarray) -> int:
    return max(1, len(terms) - int(np.linalg.matrix_rank(terms)))


def _dispersion(terms: np.ndarray, rides: np.ndarray, expected: np.ndarray) -> float:
    return float(((rides - expected) ** 2 / expected).sum()) / _freedom(terms)


def _precision(terms: np.ndarray, expected: np.ndarray, dispersion: float) -> Precision:
    """Of the last term. However alike the days happen to be, it is no better than counts of this size allow."""
    weighted = terms * np.sqrt(expected)[:, None]
    levels, own = weighted[:, :-1], weighted[:, -1]
    unexplained = own - levels @ np.linalg.lstsq(levels, own, rcond=None)[0]
    counting = 1 / max(float(np.linalg.norm(unexplained)), 1e-9)
    spread = math.sqrt(dispersion)
    margin = max(student_quantile(_freedom(terms)) * spread, NORMAL_QUANTILE) * counting
    return Precision(max(spread, 1) * counting, margin)
