"""How much more one plan earns than another on the same scenarios, and how sure that is."""

import math
from statistics import NormalDist

import numpy as np

from zonecli.problem.evaluator import DECIMALS, relative_uplift
from zonecli.problem.solution import CONFIDENCE, Uplift


def paired_uplift(profits: np.ndarray, baseline_profits: np.ndarray) -> Uplift:
    """One plan's gain over another, from their profits on the same days, with a paired Student interval.

    The interval takes the days as independent.
    """
    gains = np.round(profits - baseline_profits, DECIMALS)
    profit, baseline = (round(float(daily.mean()), DECIMALS) + 0.0 for daily in (profits, baseline_profits))
    ends = mean_interval(gains) if len(gains) > 1 else None
    return Uplift(
        baseline_profit=baseline,
        gain=float(gains.mean()),
        gain_interval=ends,
        uplift=relative_uplift(profit, baseline),
        interval=(ends[0] / abs(baseline), ends[1] / abs(baseline)) if ends and baseline else None,
    )


def mean_interval(values: np.ndarray) -> tuple[float, float]:
    """Student's interval for the mean of two or more independent values."""
    mean = float(values.mean())
    margin = student_quantile(len(values) - 1) * float(values.std(ddof=1)) / math.sqrt(len(values))
    return mean - margin, mean + margin


def student_quantile(freedom: int) -> float:
    """The t for which CONFIDENCE of Student's distribution lies within -t and t."""
    # SciPy has this, but would add 140 MB to the install and a quarter of a second to a command, for one number.
    # This quadrature takes a millisecond, and agrees with SciPy's to seven digits.
    # With t = sqrt(freedom) * tan(angle), the density is proportional to cos(angle) ** (freedom - 1).
    reach = min(math.pi / 2, 6 * NormalDist().inv_cdf(0.5 + CONFIDENCE / 2) / math.sqrt(freedom))
    edges = np.linspace(0, reach, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(CONFIDENCE * mass[-1], mass, edges[1:]))
