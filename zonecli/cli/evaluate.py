"""`zonecli evaluate`."""

from zonecli.cli.options import AsJson, InstanceFile, SolutionFile

EXAMPLE = "zonecli evaluate plan.json next-month.json"


def command(solution_file: SolutionFile, instance_file: InstanceFile, as_json: AsJson = False) -> None:
    """Replay a stored plan on any instance with the same stations."""
    from zonecli.cli.console import notify, print_json, say
    from zonecli.cli.solution_view import print_assessment
    from zonecli.evaluation.assessment import assess
    from zonecli.evaluation.given_plans import doubts_about
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.solution_reader import load_plan
    from zonecli.reports.findings import verdict

    plan, instance = load_plan(solution_file), load_instance(instance_file)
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
