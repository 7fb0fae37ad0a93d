"""How much more one plan earns than another on the same scenarios, and how sure that is."""

import math
from statistics import NormalDist

import numpy as np

from zonecli.problem.evaluator import DECIMALS, relative_uplift
from zonecli.problem.periods import WEEK
from zonecli.problem.solution import CONFIDENCE, Uplift

NORMAL_QUANTILE = NormalDist().inv_cdf(0.5 + CONFIDENCE / 2)
FEWEST_INDEPENDENT_DAYS = 3
DAYS_A_DEGREE = 4  # of freedom, at most: with fewer degrees, simulated intervals grew much wider and covered no better


def paired_uplift(profits: np.ndarray, baseline_profits: np.ndarray, follow_on: bool = False) -> Uplift:
    """One plan's gain over another, from their profits on the same days, with a paired Student interval.

    Unless they `follow_on`, it takes the days as independent.
    """
    gains = np.round(profits - baseline_profits, DECIMALS)
    profit, baseline = (round(float(daily.mean()), DECIMALS) + 0.0 for daily in (profits, baseline_profits))
    ends = mean_interval(gains, follow_on) if len(gains) > 1 else None
    return Uplift(
        baseline_profit=baseline,
        gain=float(gains.mean()),
        gain_interval=ends,
        uplift=relative_uplift(profit, baseline),
        interval=(ends[0] / abs(baseline), ends[1] / abs(baseline)) if ends and baseline else None,
    )


def mean_interval(values: np.ndarray, follow_on: bool = False) -> tuple[float, float]:
    """Student's interval for the mean of two or more days' values.

    Days that follow on are alike: cars and weather stay. So n of them count as n (1 - r) / (1 + r) independent ones,
    where r is the correlation of each day with the next. Their weekly rhythm is no noise, and is taken out first.
    """
    mean, deviation, count = float(values.mean()), float(values.std(ddof=1)), float(len(values))
    off, lopsided = values - mean, 0.0
    if follow_on and count >= 2 * WEEK:
        weekday = np.arange(len(values)) % WEEK
        usual = np.bincount(weekday, values) / np.bincount(weekday)
        off, lopsided = values - usual[weekday], abs(float(usual.mean()) - mean)  # some weekdays come once more
        deviation = math.sqrt(off @ off / (count - WEEK))
    if follow_on and deviation > 0:
        measured = float(off[1:] @ off[:-1] / (off @ off))
        likeness = np.clip(measured + (1 + 3 * measured) / count, 0, 1)  # a short run understates it by that much
        count = max(min(count, FEWEST_INDEPENDENT_DAYS), count * (1 - likeness) / (1 + likeness))
    freedom = max(round(count) - 1, len(values) // DAYS_A_DEGREE)
    margin = student_quantile(freedom) * deviation / math.sqrt(count) + lopsided
    return mean - margin, mean + margin


def student_quantile(freedom: int) -> float:
    """The t for which CONFIDENCE of Student's distribution lies within -t and t."""
    # SciPy has this, but would add 140 MB to the install and a quarter of a second to a command, for one number.
    # This quadrature takes a millisecond, and agrees with SciPy's to seven digits.
    # With t = sqrt(freedom) * tan(angle), the density is proportional to cos(angle) ** (freedom - 1).
    reach = min(math.pi / 2, 6 * NORMAL_QUANTILE / math.sqrt(freedom))
    edges = np.linspace(0, reach, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(CONFIDENCE * mass[-1], mass, edges[1:]))
