"""`--keep-rides`: the most profitable plans found that keep a share of today's rides.

A bonus for each ride makes `search` give up profit for rides, so a ladder of bonuses gives plans along the trade-off.
A bonus turns many fees at once, and so leaves gaps. Single steps of one fee then use up the rides that are to spare.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zonecli.advice.choosing import PATIENCE
from zonecli.advice.fitting import Fitter
from zonecli.advice.shapes import Shape
from zonecli.evaluation.demand import Demand
from zonecli.problem.evaluator import replay
from zonecli.problem.models import model_of
from zonecli.problem.placed_rules import fee_groups
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution

BONUSES = (0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1, 2, 5)  # in typical rides
SHARES_SHOWN = (1.0, 0.95, 0.9, 0.8, 0.7)
STARTS = 3  # the nearest plans on either side of a share that are stepped from
MOST_STEPS = 60


class Keeping(NamedTuple):
    """A plan of some shape, its profit, and the share of today's rides that it keeps."""

    plan: Plan
    shape: Shape
    profit: float
    kept: float


class TradeOff:
    """Plans of these shapes, fitted to one demand, from the most profitable to those with the most rides."""

    def __init__(self, demand: Demand, today: Plan, shapes: Sequence[Shape], fitter: Fitter) -> None:
        self.instance, self.fitter = demand.instance, fitter
        self.todays_rides = max(1, replay(self.instance, today).served)
        typical_ride = model_of(self.instance).typical_ride * self.instance.scenarios

        def fitted(task: tuple[Shape, float]) -> Keeping | None:
            shape, bonus = task
            solution: Solution | None = fitter.fit(shape, self.instance, PATIENCE, bonus * typical_ride)
            return self.measured(solution.plan_for(self.instance), shape) if solution else None

        self.found = list(filter(None, fitter.each(fitted, [(shape, bonus) for shape in shapes for bonus in BONUSES])))

    def measured(self, plan: Plan, shape: Shape) -> Keeping:
        """What a plan earns and keeps on this demand."""
        result = replay(self.instance, plan)
        return Keeping(plan, shape, result.profit, result.served / self.todays_rides)

    def best(self, share: float) -> Keeping | None:
        """The most profitable plan found that keeps this share, if any does."""
        distinct = {(one.profit, one.kept): one for one in self.found}.values()
        starts = sorted(distinct, key=lambda one: abs(one.kept - share))[:STARTS]
        self.found += self.fitter.each(lambda start: self._stepped(start, share), starts)
        return max((one for one in self.found if one.kept >= share), key=lambda one: one.profit, default=None)

    def _stepped(self, present: Keeping, share: float) -> Keeping:
        """Step fees down, at the least cost for each ride won, until the share is kept. Then step wherever it pays."""
        for _ in range(MOST_STEPS):
            if self.fitter.seconds_left <= 0:
                self.fitter.hurried = True
                break
            steps = self._steps(present)
            gains = np.array([(one.profit - present.profit, one.kept - present.kept) for one in steps]).reshape(-1, 2)
            if present.kept < share:
                worth = np.where(
                    gains[:, 1] > 0, gains[:, 0] / np.clip(gains[:, 1], 1e-12, share - present.kept), -np.inf
                )
            else:
                is_allowed = (gains[:, 0] > 0) & (present.kept + gains[:, 1] >= share)
                worth = np.where(is_allowed, gains[:, 0] / np.maximum(-gains[:, 1], 1e-12), -np.inf)
            if worth.max(initial=-np.inf) == -np.inf:
                break
            present = steps[worth.argmax()]
        return present

    def _steps(self, present: Keeping) -> list[Keeping]:
        plan, menu = present.plan, np.array(self.instance.fees)
        levels, groups = np.searchsorted(menu, plan.fee_tables), fee_groups(present.shape.tariff, plan.zones)
        steps = []
        for period, group, step in np.ndindex(len(levels), groups.max() + 1, 2):
            changed = levels.copy()
            changed[period, groups == group] += 2 * step - 1
            if changed.min() >= 0 and changed.max() < len(menu):
                steps.append(self.measured(plan.with_fee_tables(menu[changed], plan.periods), present.shape))
        return steps
