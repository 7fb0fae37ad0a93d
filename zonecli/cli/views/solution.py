"""A solution, and what a plan earns, for reading on a terminal."""

from zonecli.cli.console import print_table, say
from zonecli.evaluation.assessment import Assessment, assess_by_split
from zonecli.problem.instance import Instance
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports import findings
from zonecli.reports.text_table import TextTable
from zonecli.wording import counted, fee_text, money, percent, seconds_text

MOST_STATIONS_LISTED = 12
MOST_FEES_PRINTED = 2_500  # one table of the most zones that a plan can have
ASSUMPTIONS_SHOWN = 2  # an import lists first those on demand, which decide the answer
SAME_MONEY = 1e-6  # as a share: solvers meet a bound no closer


def print_solution(solution: Solution, instance: Instance) -> None:
    """The plan, its figures on the fitted days and then on any held-out days, and what the method did."""
    sizes = f"{counted(len(instance.stations), 'station')}, {counted(len(solution.zones), 'zone')}"
    say(f"{instance.name}: {sizes}", style="bold")
    print_plan(solution, instance.currency)
    fitted, *held_out = assess_by_split(solution, instance)
    say()
    print_assessment(fitted)
    if sentence := findings.no_better_than_flat(solution):
        say(sentence, style="bold")
    for assessment in held_out:
        say()
        print_assessment(assessment)
    if not findings.is_one_flat_fee(solution) or fitted.limits_are_invented:
        say(findings.verdict(held_out[0] if held_out else fitted))
    if instance.provenance.is_log:
        say(" ".join(instance.provenance.assumptions[:ASSUMPTIONS_SHOWN]))
    for line in method_lines(solution):
        say(line)


def print_plan(plan: StoredPlan, currency: str) -> None:
    """The zones, and a table of fees for each period."""
    labels = plan.zone_labels
    rows = [
        [label, zone.generator or "-", _some_of(zone.stations)] for label, zone in zip(labels, plan.zones, strict=True)
    ]
    print_table(TextTable("zones", "", ["Zone", "Generator", "Stations"], rows, text_columns=3))
    headers = [f"Fee ({currency})", *(f"to {label}" for label in labels)]
    tables, printed = list(zip(plan.period_labels, plan.fee_tables, strict=True)), MOST_FEES_PRINTED // len(labels) ** 2
    for period, table in tables[:printed]:
        fees = [[f"from {label}", *map(fee_text, row)] for label, row in zip(labels, table, strict=True)]
        print_table(TextTable("fees", period if plan.periods else "", headers, fees))
    if left_out := len(tables[printed:]):
        say(
            f"\nThe fees of {counted(left_out, 'more period')} are too many to print. They are in the plan that -o "
            "writes, which `zonecli export` turns into a table, and --json prints them all."
        )


def print_assessment(assessment: Assessment) -> None:
    """One run of days under its own heading, so that no figure stands beside one of other days."""
    instance, result, days = assessment.instance, assessment.result, assessment.days
    if days.count > 1 or days.first or assessment.kept_back or assessment.is_fitted_part:
        say(f"On the {findings.basis(assessment)}:")
    profit = f"{'Held-out profit' if assessment.kept_back else 'Profit'}: {money(result.profit)} {instance.currency}"
    if days.days_a_scenario > 1:
        profit += f" in {days.days_a_scenario} days"
    if instance.scenarios > 1:
        profit += f", the mean of {counted(instance.scenarios, 'day' if days.count == days.scenarios else 'scenario')}"
    say(profit, style="bold")
    if bonus := assessment.plan.ride_bonus:
        say(f"Objective, with a bonus of {fee_text(bonus)} a ride: {money(result.objective)}")
    say(f"Service rate: {percent(result.service_rate)} ({result.served:,} of {counted(result.requests, 'request')})")
    for line in [*map(str, findings.uplifts(assessment)), *findings.rivals(assessment)]:
        say(line)


def method_lines(solution: Solution) -> list[str]:
    """The status and the bound; a Benders method's work; and what of the result is not the method's own."""
    method = f"{solution.method} on {solution.solver}" if solution.solver else solution.method
    figures = f"bound {money(solution.bound)}, gap {percent(solution.gap, 2)}, {seconds_text(solution.seconds)} s"
    status = f"{method}: {solution.status}, {figures}. {findings.why_it_stopped(solution)}"
    return [status, *filter(None, [_benders_work(solution), _seeded_plan(solution), _seeded_bound(solution)])]


def _benders_work(solution: Solution) -> str | None:
    statistics = solution.statistics
    if statistics.form is None:
        return None
    work = [counted(statistics.rounds or 0, "round"), counted(sum(statistics.cuts.values()), "cut")]
    if kinds := [f"{number:,} {kind.replace('_', ' ')}" for kind, number in statistics.cuts.items() if number]:
        work[-1] += f" ({', '.join(kinds)})"
    if statistics.tessellations is not None:
        work.append(counted(statistics.tessellations, "tessellation"))
    return f"Form: {statistics.form}. {', '.join(work)}."


def _seeded_plan(solution: Solution) -> str | None:
    own = solution.statistics.own_objective
    if own is not None and _same(own, solution.objective):
        return None
    if own is None and solution.status == "optimal":
        return f"The plan is the one that {solution.method} started from: there was no better one to find."
    found = "no plan of its own" if own is None else f"only {money(own)} itself"
    return f"The plan is the one that {solution.method} started from: it found {found}."


def _seeded_bound(solution: Solution) -> str | None:
    own = solution.statistics.own_bound
    if own is not None and _same(own, solution.bound):
        return None
    if solution.status == "optimal" and solution.solver is None:
        return None  # a search stops once it meets any bound, and nobody is judging its proof
    proved = "none" if own is None else f"only {money(own)}"
    return f"The bound is the simple one that {solution.method} started from: it proved {proved} itself."


def _same(one: float, other: float) -> bool:
    return abs(one - other) <= SAME_MONEY * max(1, abs(other))


def _some_of(stations: list[str]) -> str:
    listed, more = ", ".join(stations[:MOST_STATIONS_LISTED]), len(stations) - MOST_STATIONS_LISTED
    return f"{listed} and {more} more" if more > 0 else listed
