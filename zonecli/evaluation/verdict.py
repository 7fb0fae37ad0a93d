"""`zonecli.judge`: the one comparison of plans on unseen days, and its verdict.

A plan pays if all of these hold:

1. The whole interval of its gain lies above the flat fee that was best on the days that it was fitted to.
2. No other flat fee earns as much on these days. Where two flat fees are close and the fitted days took the worse,
   any mix of the two would pass the first test.
3. The whole interval of its gain lies above today's prices, where those are known.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from zonecli.errors import InputError
from zonecli.evaluation.days import Days, count_blocks, only_blocks
from zonecli.evaluation.demand import TESTING, Demand, Response, expected_demand
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Holdout, Solution, Uplift
from zonecli.problem.stored_plan import StoredPlan, evaluate
from zonecli.wording import counted, fee_text, listing

Objection = Literal["flat_fee", "other_flat_fee", "today"]  # the test that a plan fails, in the order above


@dataclass(frozen=True)
class Verdict:
    """Whether a plan pays on some days. `str(verdict)` says it in a sentence.

    Attributes:
        days: How many days it was judged on.
        flat_fee, over_flat_fee: The flat fee that was chosen without these days, and the plan's gain over it.
        best_flat_fee, over_best_flat_fee: The same for the flat fee that is best on these days.
        over_today: Its gain over today's prices, or None if those are not known.
        freedom: What the plan has that a flat fee has not, such as "zones". Empty for a flat fee.
    """

    days: int
    flat_fee: float
    over_flat_fee: Uplift
    best_flat_fee: float
    over_best_flat_fee: Uplift
    over_today: Uplift | None
    freedom: str

    @property
    def objection(self) -> Objection | None:
        """The first test that the plan fails: "flat_fee", "other_flat_fee" or "today". None if it pays."""
        if not self.over_flat_fee.shown:
            return "flat_fee"
        if self.over_best_flat_fee.gain <= 0:
            return "other_flat_fee"
        return "today" if self.over_today and not self.over_today.shown else None

    @property
    def pays(self) -> bool:
        """Whether these days show that the plan beats every flat fee, and today's prices."""
        return self.objection is None

    def __str__(self) -> str:
        claim, days = f"{self.freedom} pay" if self.freedom else "the plan pays", counted(self.days, "day")
        if self.objection is None:
            rivals = f"a flat fee of {fee_text(self.flat_fee)}" + (" and today's prices" if self.over_today else "")
            return (
                f"{claim.capitalize()}: on {days}, the whole confidence interval lies above {rivals}, "
                "and no other flat fee earns as much."
            )
        rival, uplift = {
            "flat_fee": (f"a flat fee of {fee_text(self.flat_fee)}", self.over_flat_fee),
            "other_flat_fee": (f"a flat fee of {fee_text(self.best_flat_fee)}", self.over_best_flat_fee),
            "today": ("today's prices", self.over_today),
        }[self.objection]
        if uplift is None or uplift.gain_interval is None:
            return f"The data does not show that {claim}: one run of {days} is too little to tell."
        where = "lies below zero" if uplift.gain_interval[1] < 0 else "includes zero"
        return (
            f"The data does not show that {claim}: on {days}, the confidence interval of the uplift over {rival} "
            f"{where}."
        )


def judge(
    plan: Plan | StoredPlan,
    instance: Instance,
    *,
    flat_fee: float | None = None,
    today: Plan | StoredPlan | float | None = None,
) -> Verdict:
    """Whether a plan beats a flat fee and today's prices on days that it was not fitted to.

    It is the comparison behind `solve --holdout`, `evaluate`, `report` and `advise`. Gains are money a day. Where the
    import assumed the customers' highest fees, expected demand takes the place of its one draw, as in `advise`.

    Args:
        plan: A solution, or any plan.
        instance: The unseen days.
        flat_fee: The flat fee to beat, chosen without these days. The default is the best on the solution's own
            days. For a bare plan it is the best on these, which is a harder test.
        today: Today's prices: a plan, or one flat fee. The default is the import's fee, if there is one.

    Raises:
        InputError: The plan does not fit the instance, or its file shows that it was fitted to some of these days.

    Example:
        >>> days = zonecli.generate(stations=6, customers=60, scenarios=30)
        >>> solution = zonecli.solve(days.with_scenarios(0, 20), zones=2)
        >>> verdict = zonecli.judge(solution, days.with_scenarios(20, 30), today=0)
        >>> verdict.days, verdict.pays
        (10, False)
    """
    stored = StoredPlan.of(plan, instance)
    stored.check_currency(instance)
    if stored.has_seen(instance):
        raise InputError(
            f"{instance.label}: the plan was fitted to some of these days, so they cannot judge it. "
            "Give it others, such as instance.with_scenarios(first, stop)."
        )
    today = instance.provenance.current_fee if today is None else today
    if isinstance(today, int | float):
        today = Plan.flat(len(instance.stations), today)
    todays_plan = None if today is None else StoredPlan.of(today, instance).plan_for(instance)
    sensitivity = instance.provenance.assumed_sensitivity
    response = Response(todays_plan, sensitivity) if todays_plan and sensitivity else None
    if flat_fee is None and stored.best_flat_fee:
        flat_fee = stored.best_flat_fee.fee
    days = only_blocks(instance, np.arange(count_blocks(instance)), warmed_up=True)
    return verdict_on(expected_demand(days, response, TESTING), stored.plan_for(instance), flat_fee, todays_plan)


def verdict_on(
    demand: Demand, plan: Plan, flat_fee: float | None, today: Plan | None, rivals: Sequence[float] | None = None
) -> Verdict:
    """Judge a plan on this demand. Without a `flat_fee`, the one to beat is the best on these days.

    `rivals` are the flat fees that count, if not the whole menu.
    """
    best_fee, profit = demand.best_flat_fee(rivals), demand.daily_profit(plan)
    flat_fee = best_fee if flat_fee is None else flat_fee
    over_flat = {fee: demand.uplift(profit, demand.flat_profit(fee)) for fee in {flat_fee, best_fee}}
    return Verdict(
        days=Days.of(demand.instance).count // demand.draws,
        flat_fee=flat_fee,
        over_flat_fee=over_flat[flat_fee],
        best_flat_fee=best_fee,
        over_best_flat_fee=over_flat[best_fee],
        over_today=None if today is None else demand.uplift(profit, demand.daily_profit(today)),
        freedom=freedom_of(plan.zones, plan.periods),
    )


def freedom_of(zones: int, periods: tuple[str, ...]) -> str:
    """What such a plan has that a flat fee has not: "zones", "fees by time of day", both, or nothing."""
    return listing([*(["zones"] if zones > 1 else []), *(["fees by time of day"] if periods else [])])


def holdout_of(solution: Solution, unseen: Demand, fitted: int, share: float, areas: Solution | None = None) -> Holdout:
    """What a solution keeps of the held-out days: its gain there over its flat fee, and over the priced `areas`."""
    assert solution.best_flat_fee is not None
    instance, by_scenario = unseen.instance, Demand(unseen.instance, unseen.draws, per_day=False)
    plan = solution.plan_for(instance)
    return Holdout(
        share=share,
        fitted_scenarios=fitted,
        held_out_scenarios=len(unseen.flat_profit(solution.best_flat_fee.fee)),
        **of_one_draw(evaluate(solution, instance).to_dict(), unseen.draws),
        over_flat_fee=by_scenario.gain(plan, unseen.flat(solution.best_flat_fee.fee)),
        over_areas=by_scenario.gain(plan, areas.plan_for(instance)) if areas else None,
    )


def of_one_draw(figures: dict[str, Any], draws: int) -> dict[str, Any]:
    """A solution's figures with the counts of a mean draw, where they were totals over so many draws."""
    by_fee = [entry | {"served": round(entry["served"] / draws)} for entry in figures["served_by_fee"]]
    served = sum(entry["served"] for entry in by_fee)
    if "moves" in figures:
        figures = figures | {"moves": round(figures["moves"] / draws)}
    return figures | {
        "served_by_fee": by_fee,
        "served": served,
        "requests": max(served, round(figures["requests"] / draws)),
    }
