"""A solution, for reading on a terminal."""

from zonecli.cli.console import print_table, say
from zonecli.problem.instance import Instance
from zonecli.problem.solution import Solution
from zonecli.reports import findings
from zonecli.reports.text_table import TextTable
from zonecli.reports.wording import counted, fee_text, money, percent, seconds_text

MOST_STATIONS_LISTED = 12


def print_solution(solution: Solution, instance: Instance) -> None:
    currency, labels, holdout = instance.currency, solution.zone_labels, solution.holdout
    say(f"{instance.name}: {counted(len(instance.stations), 'station')}, {counted(len(labels), 'zone')}", style="bold")
    rows = []
    for label, zone in zip(labels, solution.zones, strict=True):
        more = len(zone.stations) - MOST_STATIONS_LISTED
        rows.append(
            [
                label,
                zone.generator or "-",
                ", ".join(zone.stations[:MOST_STATIONS_LISTED]) + f" and {more} more" * (more > 0),
            ]
        )
    print_table(TextTable("zones", "", ["Zone", "Generator", "Stations"], rows, text_columns=3))
    fees = [[f"from {label}", *map(fee_text, row)] for label, row in zip(labels, solution.fees, strict=True)]
    print_table(TextTable("fees", "", [f"Fee ({currency})", *(f"to {label}" for label in labels)], fees))

    say()
    fitted = holdout.fitted_scenarios if holdout else instance.scenarios
    mean = f", the mean of {counted(fitted, 'fitted scenario' if holdout else 'scenario')}" * (instance.scenarios > 1)
    say(f"Profit: {money(solution.profit)} {currency}{mean}", style="bold")
    if solution.ride_bonus:
        say(f"Objective, with a bonus of {fee_text(solution.ride_bonus)} a ride: {money(solution.objective)}")
    say(service_line(solution.service_rate, solution.served, solution.requests))
    say(str(findings.in_sample(solution, currency)))
    if holdout:
        scenarios = counted(holdout.held_out_scenarios, "scenario")
        say(f"Held-out profit: {money(holdout.profit)} {currency}, the mean of {scenarios}")
    for finding in findings.held_out(solution, currency):
        say(str(finding), style="bold")
    if solution.settings.get("flat_fee") is None:
        say(findings.verdict(solution, instance))
    if instance.source.get("kind") == "trips":
        say(" ".join(findings.assumptions(instance)[:2]))
    method = solution.method + (f" on {solution.solver}" if solution.solver else "")
    figures = f"bound {money(solution.bound)}, gap {percent(solution.gap, 2)}, {seconds_text(solution.seconds)} s"
    say(f"{method}: {solution.status}, {figures}. {findings.why_it_stopped(solution)}")


def service_line(rate: float | None, served: int, requests: int) -> str:
    return f"Service rate: {percent(rate)} ({served:,} of {counted(requests, 'request')})"
