"""How much more one plan earns than another on the same scenarios, and how sure that is."""

import math
from statistics import NormalDist

import numpy as np

from zonecli.files.schema import Schema
from zonecli.problem.evaluator import Evaluation, relative_uplift

CONFIDENCE = 0.95


class Uplift(Schema):
    baseline_profit: float
    gain: float  # money a scenario
    gain_interval: tuple[float, float] | None  # None from a single scenario
    uplift: float | None  # the gain as a fraction of the baseline's profit; None if that is zero
    interval: tuple[float, float] | None
    confidence: float = CONFIDENCE

    @property
    def shown(self) -> bool:
        """Whether the data shows a gain: the whole interval lies above zero."""
        return self.gain_interval is not None and self.gain_interval[0] > 0


def paired_uplift(plan: Evaluation, baseline: Evaluation) -> Uplift:
    """A paired Student interval on the gain in each scenario, which treats scenarios as independent."""
    gains = np.round(plan.profit_by_scenario - baseline.profit_by_scenario, 9)
    gain, scale = float(gains.mean()), abs(baseline.profit)
    ends = None
    if len(gains) > 1:
        margin = student_quantile(len(gains) - 1) * float(gains.std(ddof=1)) / math.sqrt(len(gains))
        ends = (gain - margin, gain + margin)
    return Uplift(
        baseline_profit=baseline.profit,
        gain=gain,
        gain_interval=ends,
        uplift=relative_uplift(plan.profit, baseline.profit),
        interval=(ends[0] / scale, ends[1] / scale) if ends and scale else None,
    )


def student_quantile(freedom: int) -> float:
    """The t for which CONFIDENCE of Student's distribution lies within -t and t."""
    # With t = sqrt(freedom) * tan(angle), the density is proportional to cos(angle) ** (freedom - 1).
    reach = min(math.pi / 2, 6 * NormalDist().inv_cdf(0.5 + CONFIDENCE / 2) / math.sqrt(freedom))
    edges = np.linspace(0, reach, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(CONFIDENCE * mass[-1], mass, edges[1:]))
