"""The commands that take a plan: `evaluate`, `report` and `export`."""

from pathlib import Path
from typing import Annotated

from zonecli.cli.declaring import command
from zonecli.cli.flags import AsJson, InstanceFile, SolutionFile, StreetsFile, flag
from zonecli.errors import InputError


@command("zonecli evaluate plan.json next-month.json")
def evaluate(solution_file: SolutionFile, instance_file: InstanceFile, as_json: AsJson = False) -> None:
    """Replay a stored plan on any instance with the same stations."""
    from zonecli.cli.console import notify, print_json, say
    from zonecli.cli.views.solution import print_assessment
    from zonecli.evaluation.assessment import assess
    from zonecli.evaluation.given_plans import doubts_about, plan_at
    from zonecli.formats.instance_reader import load_instance
    from zonecli.reports.findings import verdict

    instance = load_instance(instance_file)
    plan = plan_at(solution_file, instance)
    warnings = [*doubts_about(plan, instance), *instance.provenance.warnings]
    for warning in warnings:
        notify(warning, style="yellow")
    assessment = assess(plan, instance)
    if as_json:
        print_json(assessment.to_dict() | {"warnings": warnings})
        return
    say(f"{solution_file} on {instance.name}", style="bold")
    print_assessment(assessment)
    say(verdict(assessment))


@command("zonecli report plan.json city.json -o report.html")
def report(
    solution_file: SolutionFile,
    instance_file: InstanceFile,
    output: Annotated[Path, flag("The page to write.", "--output", "-o", metavar="REPORT.html")],
    streets: StreetsFile = None,
) -> None:
    """Write a plan's report as one HTML page."""
    from zonecli.cli.console import say
    from zonecli.evaluation.given_plans import plan_at
    from zonecli.files.output import check_output
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.solution_reader import load_solution
    from zonecli.problem.stored_plan import StoredPlan
    from zonecli.reports.pages.plan import save_report

    check_output(output, [solution_file, instance_file])
    instance = load_instance(instance_file)
    plan: StoredPlan
    try:
        plan = load_solution(solution_file)
    except InputError:  # a plan that was written by hand has only its zones and fees
        plan = plan_at(solution_file, instance)
    save_report(plan, instance, output, streets)
    say(f"Wrote {output}.")


@command("zonecli export plan.json city.json -o tariff")
def export(
    solution_file: SolutionFile,
    instance_file: InstanceFile,
    output: Annotated[Path, flag("The folder to write to.", "--output", "-o", metavar="DIR")],
) -> None:
    """Write a plan as spreadsheet tables and GeoJSON."""
    from zonecli.cli.console import say
    from zonecli.evaluation.given_plans import plan_at, tables_in
    from zonecli.formats.instance_reader import load_instance
    from zonecli.reports import export as exporting
    from zonecli.wording import listing

    exporting.check_export(output, [solution_file, *tables_in(solution_file), instance_file])
    instance = load_instance(instance_file)
    written = exporting.export(plan_at(solution_file, instance), instance, output)
    say(f"Wrote {listing([path.name for path in written])} in {output}.")
