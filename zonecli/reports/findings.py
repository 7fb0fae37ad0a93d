"""What a plan's figures do and do not show, in the same words on the terminal and in the report."""

from dataclasses import dataclass

from zonecli.advice.plan_file import TODAY
from zonecli.evaluation.assessment import Assessment
from zonecli.evaluation.days import Days
from zonecli.evaluation.given_plans import at_highest_fee
from zonecli.problem.instance import Instance
from zonecli.problem.solution import Solution, Uplift
from zonecli.problem.stored_plan import StoredPlan
from zonecli.wording import counted, fee_text, money, percent

IF_NO_SHARED_DAYS = "This counts as held-out only if the plan was fitted to none of these days."
IN_SAMPLE = "The uplift is in-sample: the plan was fitted to some or all of this demand."
ONE_DRAW = (
    "These figures give no verdict: each customer's limit is one invented draw, and another draw can reverse them. "
    "`zonecli advise` works on expected demand, and says what to do."
)
WHY_IT_STOPPED = {
    "optimal": "This plan is proven optimal.",
    "gap_limit": "It stopped at the gap that was asked for.",
    "time_limit": "It stopped at the time limit, with the best plan so far.",
    "stalled": "It stopped when it found no better plan; the bound may be far from tight.",
    "interrupted": "It was interrupted; this is the best plan so far.",
}
MOST_OVERLAPS_NAMED = 5


@dataclass(frozen=True)
class Finding:
    """One figure: a card on the page, and a line on the terminal."""

    title: str
    figure: str
    detail: str

    def __str__(self) -> str:
        return f"{self.title}: {self.figure} ({self.detail})"


def days_text(days: Days, kind: str = "") -> str:
    """Such as "9 held-out days, 2026-03-02 to 2026-03-12", where `kind` is "held-out"."""
    text = counted(days.count, f"{kind} day".strip())
    if days.first is None:
        return text
    return f"{text}, {days.first}" if days.first == days.last else f"{text}, {days.first} to {days.last}"


def basis(assessment: Assessment) -> str:
    """Which days the figures are of."""
    kind = "held-out" if assessment.kept_back else "fitted" if assessment.is_fitted_part else ""
    return days_text(assessment.days, kind)


def uplifts(assessment: Assessment) -> list[Finding]:
    """The plan against a named flat fee, and against the area zones where those were priced."""
    currency, fee, uplift = assessment.instance.currency, assessment.verdict.flat_fee, assessment.verdict.over_flat_fee
    earns = f"a flat fee of {fee_text(fee)} earns {money(uplift.baseline_profit)} {currency}"
    over = "the best flat fee" if fee == assessment.verdict.best_flat_fee else f"a flat fee of {fee_text(fee)}"
    if assessment.in_sample or assessment.plan.best_flat_fee is None:
        title = "In-sample uplift" if assessment.in_sample else "Uplift"
        return [Finding(f"{title} over {over}", _figure(uplift, currency), earns)]
    detail = f"{_interval(uplift, currency)}; {earns}"
    found = [Finding(f"Held-out uplift over {over}", _figure(uplift, currency), detail)]
    if areas := assessment.over_areas:
        found.append(
            Finding("Held-out uplift over the area zones", _figure(areas, currency), _interval(areas, currency))
        )
    return found


def rivals(assessment: Assessment) -> list[str]:
    """A sentence on today's fee, and one on the best flat fee of these days if it beats the plan."""

    def earns(rival: Uplift) -> str:
        return f"{money(rival.baseline_profit)} {assessment.instance.currency}"

    judged, todays_fee = assessment.verdict, assessment.instance.provenance.current_fee
    profit = money(assessment.result.profit)
    sentences, today, best = [], judged.over_today, judged.over_best_flat_fee
    if today and todays_fee is not None:
        beats = f"beats the plan on these days: {earns(today)} against {profit}"
        does = beats if today.gain < 0 else f"earns {earns(today)} on these days"
        sentences.append(f"Today's fee of {fee_text(todays_fee)} {does}.")
    if best.gain < 0 and todays_fee != judged.best_flat_fee:
        fee = fee_text(judged.best_flat_fee)
        sentences.append(f"A flat fee of {fee} beats the plan on these days: {earns(best)} against {profit}.")
    return sentences


def verdict(assessment: Assessment) -> str:
    """What these days show of the plan, and no more."""
    if assessment.in_sample:
        if assessment.limits_are_invented:
            return f"{IN_SAMPLE} {ONE_DRAW}"
        more = " on more days," if assessment.instance.scenarios == 1 else ""
        return f"{IN_SAMPLE} Test it{more} with `solve --holdout 0.3` or `zonecli advise`."
    if assessment.limits_are_invented:
        return ONE_DRAW
    if not assessment.is_a_test:
        return "The plan's file does not say what it was fitted to, so these days may not test it."
    sentences = [str(assessment.verdict)]
    if assessment.over_areas and not assessment.over_areas.shown:
        sentences.append("It is not shown that these zones beat the area zones.")
    if not assessment.kept_back:
        sentences.append(IF_NO_SHARED_DAYS)
    return " ".join(sentences)


def no_better_than_flat(solution: Solution) -> str | None:
    """A sentence if a search for zones or fees ended with nothing that beats the best flat fee."""
    flat = solution.best_flat_fee
    if flat is None or solution.profit is None or is_one_flat_fee(solution) or solution.profit > flat.profit:
        return None
    fee = f"the flat fee of {fee_text(flat.fee)}"
    if solution.ride_bonus:
        return f"The plan was chosen with its ride bonus. Without that, it earns no more than {fee}."
    if solution.status == "optimal":
        return f"Nothing beat the flat fee: no such plan earns more than {fee} on this demand."
    return f"Nothing beat the flat fee: the method found no plan that earns more than {fee}, though one may exist."


def is_one_flat_fee(solution: Solution) -> bool:
    """Whether a flat fee was asked for, so that there are no zones to judge."""
    return solution.settings.get("flat_fee") is not None


def why_it_stopped(solution: Solution) -> str:
    """The status in words."""
    if solution.method == TODAY:
        return "These are today's prices: nothing was chosen."
    if is_one_flat_fee(solution):
        return "No zones were chosen: this is one flat fee."
    if solution.status == "optimal" and solution.settings.get("fix_zones") is not None:
        return "These fees are proven optimal for the given zones."
    return WHY_IT_STOPPED[solution.status]


def cautions(plan: StoredPlan, instance: Instance) -> list[str]:
    """What should be said beside a plan: the import's warnings, and what is odd about the plan."""
    return [*instance.provenance.warnings, *filter(None, [overlap(plan), at_highest_fee(plan, instance)])]


def overlap(plan: StoredPlan) -> str | None:
    """A sentence if the solution found that its zones reach into one another."""
    if not isinstance(plan, Solution) or not plan.overlapping_zones:
        return None
    labels = plan.zone_labels
    pairs = [f"{labels[one]} and {labels[other]}" for one, other in plan.overlapping_zones[:MOST_OVERLAPS_NAMED]]
    if len(plan.overlapping_zones) > MOST_OVERLAPS_NAMED:
        pairs.append("and more")
    return f"The convex hulls of some zones overlap ({'; '.join(pairs)}). Straight-line zones never do."


def _figure(uplift: Uplift, currency: str) -> str:
    if uplift.uplift is None:  # the baseline earns nothing
        return f"{money(uplift.gain, signed=True)} {currency}"
    return percent(uplift.uplift, signed=True)


def _interval(uplift: Uplift, currency: str) -> str:
    if uplift.gain_interval is None:
        return "too few days for a confidence interval"
    if uplift.interval is None:
        low, high = (f"{money(end, signed=True)} {currency}" for end in uplift.gain_interval)
    else:
        low, high = (percent(end, signed=True) for end in uplift.interval)
    return f"{uplift.confidence:.0%} confidence interval {low} to {high}"
