"""A planned trial in sentences."""

import math

from zonecli.advice.trial.result import Decision, Trial
from zonecli.wording import fee_text, supported


def headline(trial: Trial) -> str:
    """What to charge, and when."""
    days, amount = trial.schedule, f"{fee_text(abs(trial.step))} {trial.currency}"
    change = f"Add {amount} to" if trial.step > 0 else f"Take {amount} off"
    hours = f" in the hours {trial.window}" if trial.window else ""
    return (
        f"{change} every trip's fee{hours} on {sum(day.surcharge != 0 for day in days)} of the {len(days)} days from "
        f"{days[0].date} to {days[-1].date}, picked at random and balanced by weekday."
    )


def prospects(trial: Trial) -> list[str]:
    """How exact the estimate will be, what the trial costs, and what it settles."""
    low, high = trial.interval
    exact = (
        f"If each 1 {trial.currency} loses {_share(trial.sensitivity)} of the riders, as now assumed, the trial will "
        f"measure that to within about {_points(trial.margin)} points (a 95% interval of {_share(low)} to "
        f"{_share(high)})."
    )
    if low <= 0:
        exact += " That is too rough to show any response: raise --weeks or --step."
    return [*_too_short(trial), exact, _cost(trial), *_settling(trial)]


def _too_short(trial: Trial) -> list[str]:
    if trial.decision is None or (weeks := trial.decision.weeks or math.inf) <= trial.weeks:
        return []
    cure = f"Give --weeks {weeks}, or a larger --step." if weeks < math.inf else "Nor would a year, at this --step."
    return [f"If the response is as assumed, {trial.weeks} weeks will probably not settle the decision. {cure}"]


def _cost(trial: Trial) -> str:
    def effect(cost: float) -> str:
        amount = f"{supported(abs(cost), (0, abs(cost) / 2))} {trial.currency}"
        return f"cost {amount}" if cost > 0 else f"earn an extra {amount}"

    if not trial.counts_riders_won:
        return (
            f"In all it would {effect(trial.cost)} if the discount won no riders. "
            "Only an import with --follow-cars counts those whom it wins."
        )
    weak, strong = (
        f"{effect(cost)} at {_share(share)}" for cost, share in zip(trial.cost_range, trial.plausible, strict=True)
    )
    return f"In all it should {effect(trial.cost)} at that response. It would {weak}, and {strong}."


def _settling(trial: Trial) -> list[str]:
    if (decision := trial.decision) is None:
        return ["No response, from an eighth to eight times as strong, changes whether a flat fee beats today's."]
    below, above = decision.settled_outside
    sides = f"below {_share(below)} or above {_share(above)}" if below > 0 else f"above {_share(above)}"
    needed = f"{decision.weeks} weeks" if decision.weeks else "over a year at this --step"
    return [
        f"{_at_stake(decision, trial)} A trial settles that if its whole interval lies on one side.",
        f"These {trial.weeks} weeks settle it four times in five if the true response is {sides}. "
        f"If it is {_share(trial.sensitivity)}, settling it takes {needed}.",
    ]


def _at_stake(decision: Decision, trial: Trial) -> str:
    side, beyond = ("below", "above") if decision.break_even > trial.sensitivity else ("above", "below")
    condition = f"as long as the response is {side} {_share(decision.break_even)}"
    if decision.about == "advice":
        return f"The advised prices beat today's {condition}."
    fee = f"{fee_text(decision.flat_fee or 0)} {trial.currency}"
    if decision.about == "keep":
        return f"Another flat fee would beat today's {fee} if the response were {beyond} {_share(decision.break_even)}."
    return f"The best flat fee, {fee}, beats today's {condition}."


def _share(share: float) -> str:
    return _points(share).removesuffix(".0") + "%"


def _points(share: float) -> str:
    """To one decimal, or to two figures where a currency's small unit makes every share tiny."""
    return f"{100 * share:.1f}" if abs(share) >= 0.01 else f"{100 * share + 0.0:.2g}"
