"""What a solution's uplift does and does not show, in the same words on the terminal and in the report."""

from dataclasses import dataclass

from zonecli.problem.instance import Instance
from zonecli.problem.provenance import import_warnings
from zonecli.problem.solution import Solution
from zonecli.problem.uplift import Uplift
from zonecli.reports.wording import counted, fee_text, money, percent

NOT_SHOWN = "The data does not show that zones pay"
IF_NO_SHARED_DAYS = "This counts as held-out only if the plan was fitted to none of these days."
WHY_IT_STOPPED = {
    "optimal": "This plan is proven optimal.",
    "gap_limit": "It stopped at the gap that was asked for.",
    "time_limit": "It stopped at the time limit, with the best plan so far.",
    "stalled": "It stopped when it found no better plan; the bound may be far from tight.",
    "interrupted": "It was interrupted; this is the best plan so far.",
}


@dataclass(frozen=True)
class Finding:
    title: str
    figure: str
    detail: str

    def __str__(self) -> str:
        return f"{self.title}: {self.figure} ({self.detail})"


def in_sample(solution: Solution, currency: str) -> Finding | None:
    if (flat := solution.best_flat_fee) is None:
        return None
    detail = f"a flat fee of {fee_text(flat.fee)} earns {money(flat.profit)} {currency}"
    return Finding("In-sample uplift over the best flat fee", percent(solution.in_sample_uplift, signed=True), detail)


def held_out(solution: Solution, currency: str) -> list[Finding]:
    if solution.holdout is None:
        return []
    against = {"the best flat fee": solution.holdout.over_flat_fee, "the area zones": solution.holdout.over_areas}
    return [of_uplift(f"Held-out uplift over {name}", uplift, currency) for name, uplift in against.items() if uplift]


def of_uplift(title: str, uplift: Uplift, currency: str) -> Finding:
    def amount(gain: float) -> str:
        return f"{round(gain, 2) + 0.0:+,.2f} {currency}"

    figure = amount(uplift.gain) if uplift.uplift is None else percent(uplift.uplift, signed=True)
    if uplift.gain_interval is None:
        return Finding(title, figure, "one scenario gives no confidence interval")
    ends = (
        [percent(end, signed=True) for end in uplift.interval] if uplift.interval else map(amount, uplift.gain_interval)
    )
    return Finding(title, figure, f"{uplift.confidence:.0%} confidence interval {' to '.join(ends)}")


def verdict_on(uplift: Uplift, scenarios: str) -> str:
    if uplift.shown:
        return f"Zones pay: on {scenarios}, the whole confidence interval lies above the flat fee."
    if uplift.gain_interval is None:
        return f"{NOT_SHOWN}: {scenarios} is too little to tell."
    where = "lies below zero: the flat fee earns more" if uplift.gain_interval[1] < 0 else "includes zero"
    return f"{NOT_SHOWN}: on {scenarios}, the confidence interval of the uplift {where}."


def verdict(solution: Solution, instance: Instance) -> str:
    if holdout := solution.holdout:
        words = verdict_on(holdout.over_flat_fee, counted(holdout.held_out_scenarios, "held-out scenario"))
        if holdout.over_areas and not holdout.over_areas.shown:
            words += " It is not shown that these zones beat the area zones."
        return words
    if instance.scenarios == 1:
        return "One scenario gives an in-sample uplift: test it with more, and --holdout 0.3."
    return "The uplift is in-sample: test it on unseen scenarios with --holdout 0.3."


def why_it_stopped(solution: Solution) -> str:
    if solution.settings.get("flat_fee") is not None:
        return "No zones were chosen: this is one flat fee."
    if solution.status == "optimal" and solution.settings.get("fix_zones") is not None:
        return "These fees are proven optimal for the given zones."
    return WHY_IT_STOPPED[solution.status]


def cautions(solution: Solution, instance: Instance) -> list[str]:
    """What should be said beside a solution: the import's warnings, and what is odd about the plan."""
    return [*import_warnings(instance), *filter(None, [overlap(solution), menu_too_short(solution, instance)])]


def menu_too_short(solution: Solution, instance: Instance) -> str | None:
    """An analyst's menu is a choice, unlike the paper's, and may be what decides the answer."""
    flat = solution.best_flat_fee
    if instance.source.get("kind") != "trips" or flat is None or not instance.fees[0] < flat.fee == instance.fees[-1]:
        return None
    return "The best flat fee is the highest on the menu, so higher fees may earn more. `import trips` takes --fees."


def overlap(solution: Solution) -> str | None:
    if not solution.overlapping_zones:
        return None
    labels = solution.zone_labels
    pairs = [f"{labels[a]} and {labels[b]}" for a, b in solution.overlapping_zones[:5]]
    more = "; and more" * (len(solution.overlapping_zones) > 5)
    return f"The convex hulls of some zones overlap ({'; '.join(pairs)}{more}). Straight-line zones never do."


def assumptions(instance: Instance) -> list[str]:
    listed = instance.source.get("assumptions")
    return [str(item) for item in listed] if isinstance(listed, list) else []
