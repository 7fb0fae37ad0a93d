"""What is asked of an advice, checked and completed from what the instance says of itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike as OsPath
from typing import get_args

from zonecli.advice.options import USUAL_PERIODS, AdviceSettings
from zonecli.errors import InputError
from zonecli.evaluation.days import count_blocks
from zonecli.evaluation.demand import Response
from zonecli.evaluation.given_plans import GivenPlan, doubts_about, given_plan, plan_at
from zonecli.files.text import PathLike
from zonecli.problem.doubts import absurd_response
from zonecli.problem.instance import Instance, check_is_instance
from zonecli.problem.models import model_of
from zonecli.problem.plan import Plan
from zonecli.problem.rules import Rules, Tariff
from zonecli.problem.stored_plan import StoredPlan

LEAST_SCENARIOS = 8  # three to test on, the fewest that give a usable interval, and five for the four folds

OnePlan = Plan | StoredPlan | PathLike
Tried = OnePlan | Sequence[OnePlan] | Mapping[str, OnePlan]


@dataclass(frozen=True, eq=False)
class Question:
    """One instance to advise on, with today's prices and what may be tried.

    Attributes:
        response: None where the customers' limits are data.
        periods: Empty where fees by time of day are not to be tried.
        tried: The analyst's own plans, by name.
    """

    instance: Instance
    settings: AdviceSettings
    today: StoredPlan
    response: Response | None
    rules: Rules
    tariffs: tuple[Tariff, ...]
    periods: tuple[str, ...]
    tried: dict[str, StoredPlan]
    warnings: list[str]


def question_of(instance: Instance, settings: AdviceSettings, today: GivenPlan | None, tried: Tried | None) -> Question:
    """Settle every default. Raises InputError if the instance cannot be advised on as asked."""
    check_is_instance(instance)
    _check_enough_days(instance)
    # Stated, so that a quiet run of days is not taken for shorter scenarios.
    instance = replace(instance, source={**instance.source, "days_a_scenario": instance.days_a_scenario})
    rules = settings.rules
    tariff = settings.tariff or (rules.tariff if "tariff" in rules.model_fields_set else None)
    todays_prices, warnings = _todays_prices(instance, settings, today)
    own_plans = _own_plans(tried, instance)
    for name, plan in own_plans.items():
        warnings += [
            f"{name} is scored as it is, though it does not fit. {doubt}" for doubt in doubts_about(plan, instance)
        ]
    response = _response(instance, settings, todays_prices)
    return Question(
        instance=instance,
        settings=settings,
        today=todays_prices,
        response=response,
        rules=rules,
        tariffs=(tariff,) if tariff else get_args(Tariff),
        periods=_periods(instance, settings),
        tried=own_plans,
        warnings=[*_warnings_of_demand(instance, settings, response), *warnings],
    )


def _check_enough_days(instance: Instance) -> None:
    if count_blocks(instance) >= LEAST_SCENARIOS:
        return
    length = instance.days_a_scenario
    needed, cure = f"{LEAST_SCENARIOS} days (scenarios)", "Import a longer log"
    if length > 1 and not model_of(instance).days_follow_on:
        needed, cure = f"{LEAST_SCENARIOS} scenarios of {length} days", f"{cure}, or lower --days-a-scenario"
    if not instance.provenance.is_log:
        cure = "Add scenarios, as `generate --scenarios 30` does"
    raise InputError(
        f"{instance.label}: advice needs at least {needed}, some to choose a plan on and others to test it, but it has "
        f"only {count_blocks(instance)}. {cure}. Thirty or more give a far surer answer."
    )


def _todays_prices(
    instance: Instance, settings: AdviceSettings, today: GivenPlan | None
) -> tuple[StoredPlan, list[str]]:
    if today is not None:
        if settings.current_fee is not None:
            raise InputError("--today and --current-fee both give today's prices. Leave one out.")
        plan = given_plan(today, instance)
        return plan, [f"Today's prices: {doubt}" for doubt in doubts_about(plan, instance)]
    fee = instance.provenance.current_fee if settings.current_fee is None else settings.current_fee
    unknown = ["Today's prices are not known, so a flat fee of 0 stands for them. Give --current-fee or --today."]
    return StoredPlan.of(Plan.flat(len(instance.stations), fee or 0.0), instance), unknown if fee is None else []


def _own_plans(tried: Tried | None, instance: Instance) -> dict[str, StoredPlan]:
    """Each is named by its key, its path, or its place in the list."""
    if isinstance(tried, Mapping):
        return {
            str(name): plan_at(plan, instance) if isinstance(plan, str | OsPath) else given_plan(plan, instance)
            for name, plan in tried.items()
        }
    plans = [tried] if isinstance(tried, Plan | StoredPlan | str | OsPath) else list(tried or ())
    names = [str(plan) if isinstance(plan, str | OsPath) else f"Plan {place}" for place, plan in enumerate(plans, 1)]
    return _own_plans(dict(zip(names, plans, strict=True)), instance)


def _response(instance: Instance, settings: AdviceSettings, today: StoredPlan) -> Response | None:
    assumed = instance.provenance.assumed_sensitivity
    if assumed is not None:
        return Response(today.plan_for(instance), settings.fee_sensitivity or assumed)
    if settings.fee_sensitivity is not None:
        raise InputError(
            f"{instance.label}: its customers' limits are not assumed, and are taken as they are. "
            "Leave out --fee-sensitivity."
        )
    return None


def _periods(instance: Instance, settings: AdviceSettings) -> tuple[str, ...]:
    if settings.periods is None:
        return USUAL_PERIODS if model_of(instance).has_clock else ()
    if not model_of(instance).has_clock:
        raise InputError(
            f"{instance.label}: --periods needs trips with times, and it has none. "
            "Make it with `import trips --reuse-cars` or `generate --days`."
        )
    return tuple(settings.periods) if len(settings.periods) > 1 else ()


def _warnings_of_demand(instance: Instance, settings: AdviceSettings, response: Response | None) -> list[str]:
    """The import's warnings, and one for a response that was given here and is absurd."""
    warnings = list(instance.provenance.warnings)
    if response is None or settings.fee_sensitivity is None:
        return warnings
    absurd = absurd_response(instance.fees, float(response.today.fees.min()), response.sensitivity, instance.currency)
    return [*(f"At import: {warning}" for warning in warnings), *filter(None, [absurd])]
