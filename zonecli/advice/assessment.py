"""What one given plan earns on an instance as it stands, beside the flat fees on the very same days."""

from dataclasses import dataclass, replace
from typing import Any

from zonecli.advice.days import Days
from zonecli.problem.evaluator import Evaluation, best_flat_fee, replay
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.provenance import assumed_sensitivity, current_fee
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan, evaluate
from zonecli.problem.uplift import Uplift, paired_uplift


@dataclass(frozen=True)
class OverFlatFee:
    """A flat fee, and the plan's uplift over it."""

    fee: float
    uplift: Uplift


@dataclass(frozen=True, eq=False)
class Assessment:
    """A plan on one run of days. Every figure in it is of those days.

    Attributes:
        instance: Those days alone.
        in_sample: Whether the plan was fitted to any of them, as far as its file tells.
        is_fitted_part: Whether these are the days that `--holdout` left for fitting.
        kept_back: Whether `--holdout` kept them back, so that it is sure that the plan has not seen them.
        fitted_flat: The flat fee that was best on the plan's own demand. None for a plan that was not solved.
        best_flat: The flat fee that is best on these days.
        today: Today's fee, where the instance is a log.
        over_areas: The uplift over the stations' areas, where `--holdout` priced those.
    """

    instance: Instance
    plan: StoredPlan
    in_sample: bool
    result: Evaluation
    fitted_flat: OverFlatFee | None
    best_flat: OverFlatFee
    today: OverFlatFee | None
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
        return assumed_sensitivity(self.instance) is not None

    @property
    def pays(self) -> bool:
        """Whether these days show that the plan beats every flat fee."""
        if self.in_sample or self.limits_are_invented or self.fitted_flat is None:
            return False
        return all(flat.uplift.shown for flat in (self.fitted_flat, self.best_flat, self.today) if flat)

    def to_dict(self) -> dict[str, Any]:
        """What `evaluate --json` prints. `flat_fee` names the fee of `over_flat_fee`."""

        def named(flat: OverFlatFee | None) -> dict[str, Any] | None:
            return {"fee": flat.fee} | flat.uplift.model_dump() if flat else None

        return {
            "instance": self.instance.name,
            **self.result.to_dict(),
            "in_sample": self.in_sample,
            "flat_fee": self.fitted_flat.fee if self.fitted_flat else None,
            "over_flat_fee": self.fitted_flat.uplift.model_dump() if self.fitted_flat else None,
            "over_best_flat_fee_here": named(self.best_flat),
            "over_today": named(self.today),
        }


def assess(plan: StoredPlan, instance: Instance) -> Assessment:
    """The plan on all the days of an instance."""
    return _assessment(plan, instance, in_sample=plan.has_seen(instance))


def assess_by_split(plan: StoredPlan, instance: Instance) -> list[Assessment]:
    """The fitted days and then the held-out days, if the plan was solved on this instance with a holdout; else all."""
    holdout = plan.holdout if isinstance(plan, Solution) and plan.instance_hash == instance.hash else None
    if holdout is None or not 0 < holdout.fitted_scenarios < instance.scenarios:
        return [assess(plan, instance)]
    fitted = instance.with_scenarios(0, holdout.fitted_scenarios)
    held_out = instance.with_scenarios(holdout.fitted_scenarios, instance.scenarios)
    return [
        replace(_assessment(plan, fitted, in_sample=True), is_fitted_part=True),
        replace(_assessment(plan, held_out, in_sample=False), kept_back=True, over_areas=holdout.over_areas),
    ]


def _assessment(plan: StoredPlan, instance: Instance, in_sample: bool) -> Assessment:
    result, (best_fee, best_result) = evaluate(plan, instance), best_flat_fee(instance)

    def over(fee: float) -> OverFlatFee:
        flat = best_result if fee == best_fee else replay(instance, Plan.flat(len(instance.stations), fee))
        return OverFlatFee(fee, paired_uplift(result, flat))

    todays_fee = current_fee(instance)
    return Assessment(
        instance=instance,
        plan=plan,
        in_sample=in_sample,
        result=result,
        fitted_flat=over(plan.best_flat_fee.fee) if plan.best_flat_fee else None,
        best_flat=over(best_fee),
        today=None if todays_fee is None else over(todays_fee),
    )
