"""What one given plan earns on an instance as it stands, beside the flat fees on the very same days."""

from dataclasses import dataclass, replace
from typing import Any

from zonecli.evaluation.days import Days, count_blocks, split_at
from zonecli.evaluation.demand import Demand
from zonecli.evaluation.verdict import Verdict, verdict_on
from zonecli.problem.evaluator import Evaluation
from zonecli.problem.instance import Instance
from zonecli.problem.solution import Solution, Uplift
from zonecli.problem.stored_plan import StoredPlan, evaluate


@dataclass(frozen=True, eq=False)
class Assessment:
    """A plan on one run of days. Every figure in it is of those days.

    Attributes:
        instance: Those days alone.
        in_sample: Whether the plan was fitted to any of them, as far as its file tells.
        is_fitted_part: Whether these are the days that `--holdout` left for fitting.
        kept_back: Whether `--holdout` kept them back, so that it is sure that the plan has not seen them.
        verdict: The comparison with the flat fees and today's. It counts only where `is_a_test`.
        over_areas: The uplift over the stations' areas, where `--holdout` priced those.
    """

    instance: Instance
    plan: StoredPlan
    in_sample: bool
    result: Evaluation
    verdict: Verdict
    is_fitted_part: bool = False
    kept_back: bool = False
    over_areas: Uplift | None = None

    @property
    def days(self) -> Days:
        """Which days these are."""
        return Days.of(self.instance)

    @property
    def limits_are_invented(self) -> bool:
        """Whether the customers' limits are one random draw by the import, on which no verdict can rest."""
        return self.instance.provenance.assumed_sensitivity is not None

    @property
    def is_a_test(self) -> bool:
        """Whether these days can judge the plan: it has not seen them, and their demand is not one invented draw."""
        return not self.in_sample and not self.limits_are_invented and self.plan.best_flat_fee is not None

    @property
    def pays(self) -> bool:
        """Whether these days show that the plan pays."""
        return self.is_a_test and self.verdict.pays

    def to_dict(self) -> dict[str, Any]:
        """What `evaluate --json` prints. `flat_fee` names the fee of `over_flat_fee`."""
        verdict, fitted, todays_fee = self.verdict, self.plan.best_flat_fee, self.instance.provenance.current_fee
        return {
            "instance": self.instance.name,
            **self.result.to_dict(),
            "in_sample": self.in_sample,
            "flat_fee": verdict.flat_fee if fitted else None,
            "over_flat_fee": verdict.over_flat_fee.model_dump() if fitted else None,
            "over_best_flat_fee_here": {"fee": verdict.best_flat_fee} | verdict.over_best_flat_fee.model_dump(),
            "over_today": {"fee": todays_fee} | verdict.over_today.model_dump() if verdict.over_today else None,
            "pays": verdict.pays if self.is_a_test else None,
        }


def assess(plan: StoredPlan, instance: Instance) -> Assessment:
    """The plan on all the days of an instance."""
    return _assessment(plan, instance, in_sample=plan.has_seen(instance))


def assess_by_split(plan: StoredPlan, instance: Instance) -> list[Assessment]:
    """The fitted days and then the held-out days, if the plan was solved on this instance with a holdout; else all."""
    holdout = plan.holdout if isinstance(plan, Solution) and plan.instance_hash == instance.hash else None
    if holdout is None or not 0 < holdout.fitted_scenarios < count_blocks(instance):
        return [assess(plan, instance)]
    fitted, held_out = split_at(instance, holdout.fitted_scenarios)
    return [
        replace(_assessment(plan, fitted, in_sample=True), is_fitted_part=True),
        replace(_assessment(plan, held_out, in_sample=False), kept_back=True, over_areas=holdout.over_areas),
    ]


def _assessment(plan: StoredPlan, instance: Instance, in_sample: bool) -> Assessment:
    demand, todays_fee = Demand(instance, per_day=False), instance.provenance.current_fee
    flat_fee = plan.best_flat_fee.fee if plan.best_flat_fee else None
    today = None if todays_fee is None else demand.flat(todays_fee)
    verdict = verdict_on(demand, plan.plan_for(instance), flat_fee, today)
    return Assessment(instance, plan, in_sample, evaluate(plan, instance), verdict)
