"""Cross-validation over whole days: which shape of plan earns most on days that it was not fitted to."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice, product

import numpy as np

from zonecli.advice.fitting import Fitter
from zonecli.advice.shapes import FLAT, Shape
from zonecli.evaluation.days import count_blocks, only_blocks
from zonecli.evaluation.demand import Demand, Response, Sampling, expected_demand
from zonecli.problem.instance import Instance

FOLDS = 4
FITTING = Sampling(draws=12, customers=120_000)  # every search reads these, so they set the running time
SCORING = Sampling(draws=24, customers=200_000)
PATIENCE = 16  # ranking the shapes needs good plans, and not the very best
NEGLIGIBLE_SHARE = 0.001  # of the profit: with enough days any difference is clear, but this one buys no further zone

DailyProfits = Mapping[Shape, np.ndarray]


def cross_validate(days: Instance, response: Response | None, shapes: Sequence[Shape], fitter: Fitter) -> DailyProfits:
    """For the flat fee and each shape, its profit on each day under a plan that was fitted without that day.

    The folds are runs of days, since neighbouring days share their weather. A shape is left out if no plan of it
    meets the rules, or if the time is up.
    """
    everything = np.arange(count_blocks(days))

    def fold_of(unseen: np.ndarray) -> tuple[Demand, Demand]:
        seen = expected_demand(only_blocks(days, np.setdiff1d(everything, unseen)), response, FITTING)
        return seen, expected_demand(only_blocks(days, unseen, warmed_up=True), response, SCORING)

    def profit_of(task: tuple[Shape, tuple[Demand, Demand]]) -> np.ndarray | None:
        shape, (seen, unseen) = task
        if shape == FLAT:
            return unseen.flat_profit(seen.best_flat_fee())
        if fitter.seconds_left <= 0 and shape != shapes[1]:  # the simplest is tried however late it is
            fitter.hurried = True
            return None
        solution = fitter.fit(shape, seen.instance, PATIENCE)
        return unseen.daily_profit(solution.plan_for(days)) if solution else None

    folds, shapes = fitter.each(fold_of, np.array_split(everything, FOLDS)), [FLAT, *shapes]
    results = iter(fitter.each(profit_of, product(shapes, folds)))
    profits: dict[Shape, np.ndarray] = {}
    for shape in shapes:
        parts = [part for part in islice(results, FOLDS) if part is not None]
        if len(parts) == FOLDS:
            profits[shape] = np.concatenate(parts)
    return profits


def simplest_good_shape(profits: DailyProfits) -> Shape:
    """The shape with the fewest fees that is not clearly worse than the best: the one-standard-error rule."""
    best = max(profits.values(), key=np.mean)
    negligible = NEGLIGIBLE_SHARE * abs(best.mean())
    good = [
        shape
        for shape, daily in profits.items()
        if (best - daily).mean() <= max(standard_error(best - daily), negligible)
    ]
    return min(good, key=lambda shape: (shape.fees, shape.zones, -profits[shape].mean()))


def standard_error(daily: np.ndarray) -> float:
    """Of the mean of these days."""
    return float(daily.std(ddof=1)) / math.sqrt(len(daily))
