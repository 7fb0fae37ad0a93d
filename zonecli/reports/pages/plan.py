"""`zonecli.save_report`: a given plan's page, which needs nothing beside it."""

import math
from typing import Any

from zonecli.errors import notices
from zonecli.evaluation.assessment import Assessment, assess_by_split
from zonecli.evaluation.cars import cars_by_zone
from zonecli.evaluation.given_plans import doubts_about
from zonecli.files.output import check_output
from zonecli.files.text import PathLike
from zonecli.formats.streets import load_streets
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports import findings
from zonecli.reports.charts import Chart, cars_charts
from zonecli.reports.pages.filling import write_page
from zonecli.wording import fee_text, money


def save_report(
    solution: StoredPlan | Plan, instance: Instance, path: PathLike, streets: PathLike | None = None
) -> None:
    """Write one offline HTML page on a solution, or any plan: its map, its fees and what it earns on the instance.

    With a holdout the page leads with the held-out days. For a recommendation, see `advise`.

    Args:
        solution, instance: The plan, and the demand to replay it on.
        path: The HTML file to write.
        streets: A GeoJSON file of roads or water, to draw beneath the map.

    Raises:
        InputError: The plan or the streets do not fit the instance. A plan that fits but is not valid gets a notice.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60)
        >>> zonecli.save_report(zonecli.solve(city, zones=2), city, "report.html")
    """
    check_output(path, [instance.file, streets])
    beneath = None if streets is None else load_streets(streets)
    plan = StoredPlan.of(solution, instance)
    doubts = doubts_about(plan, instance)
    for warning in [*doubts, *instance.provenance.warnings]:
        notices.warning("%s", warning)
    if plan.instance_hash not in (None, instance.hash):
        notices.warning("%s is not the instance that this plan was fitted to. It is replayed there.", instance.label)
    *fitted, leading = assess_by_split(plan, instance)
    write_page(
        "plan.html",
        path,
        plan,
        instance,
        streets=beneath,
        leading=_figures(leading),
        fitted=_figures(fitted[0]) if fitted else None,
        verdict=findings.verdict(leading),
        pays=leading.pays,
        warnings=[*doubts, *findings.cautions(plan, instance)],
        cars=_cars(leading),
        assumptions=list(instance.provenance.assumptions),
        origin=_how_it_was_found(plan, fitted[0] if fitted else leading),
    )


def _figures(assessment: Assessment) -> dict[str, Any]:
    length = assessment.days.days_a_scenario
    return {
        "basis": findings.basis(assessment),
        "each": "a day" if length == 1 else f"in {length} days",
        "result": assessment.result,
        "uplifts": findings.uplifts(assessment),
        "rivals": findings.rivals(assessment),
    }


def _cars(assessment: Assessment) -> list[Chart]:
    instance, todays_fee = assessment.instance, assessment.instance.provenance.current_fee
    fee = assessment.verdict.best_flat_fee if todays_fee is None else todays_fee
    cars = cars_by_zone(instance, Plan.flat(len(instance.stations), fee), assessment.plan.plan_for(instance))
    name = f"A flat fee of {fee_text(fee)}" if todays_fee is None else "Today"
    return cars_charts(cars, assessment.plan.zone_labels, name) if cars else []


def _how_it_was_found(plan: StoredPlan, fitted: Assessment) -> str:
    if not isinstance(plan, Solution):
        return "The plan was given."
    text = f"The plan's method was {plan.method}. {findings.why_it_stopped(plan)}"
    bound_is_of_these_days = fitted.in_sample and math.isclose(plan.objective, fitted.result.objective)
    if plan.status != "optimal" and bound_is_of_these_days:
        bound = f"{money(plan.bound)} {fitted.instance.currency}"
        text += f" On the days that it was fitted to, no plan earns more than {bound}."
    return text
