"""`zonecli report`."""

from pathlib import Path
from typing import Annotated

from zonecli.cli.options import InstanceFile, SolutionFile, option
from zonecli.errors import InputError

EXAMPLE = "zonecli report plan.json city.json -o report.html"


def command(
    solution_file: SolutionFile,
    instance_file: InstanceFile,
    output: Annotated[Path, option("The page to write.", "--output", "-o", metavar="REPORT.html")],
) -> None:
    """Write a plan's report as one HTML page."""
    from zonecli.cli.console import say
    from zonecli.files.output import check_output
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.solution_reader import load_plan, load_solution
    from zonecli.problem.stored_plan import StoredPlan
    from zonecli.reports.pages.plan import save_report

    check_output(output, [solution_file, instance_file])
    plan: StoredPlan
    try:
        plan = load_solution(solution_file)
    except InputError:  # a plan that was written by hand has only its zones and fees
        plan = load_plan(solution_file)
    save_report(plan, load_instance(instance_file), output)
    say(f"Wrote {output}.")
