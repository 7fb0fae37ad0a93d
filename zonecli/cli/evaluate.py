"""`zonecli evaluate`."""

from zonecli.cli.options import AsJson, InstanceFile, SolutionFile

EXAMPLE = "zonecli evaluate plan.json next-month.json"


def command(solution_file: SolutionFile, instance_file: InstanceFile, as_json: AsJson = False) -> None:
    """Replay a stored plan on any instance with the same stations."""
    from zonecli.cli.console import print_json, say
    from zonecli.cli.solution_view import service_line
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.solution_reader import load_plan
    from zonecli.problem.holdout import uplift_over_flat_fee
    from zonecli.problem.solution import evaluate
    from zonecli.reports import findings
    from zonecli.reports.wording import counted, money

    plan, instance = load_plan(solution_file), load_instance(instance_file)
    plan.check_against(instance)
    result, uplift = evaluate(plan, instance), uplift_over_flat_fee(plan, instance)
    same_demand = plan.has_seen(instance)
    if as_json:
        comparison = {"in_sample": same_demand, "over_flat_fee": uplift and uplift.model_dump()}
        print_json({"instance": instance.name} | result.to_dict() | comparison)
        return
    scenarios = counted(instance.scenarios, "scenario")
    say(
        f"Profit on {instance.name}: {money(result.profit)} {instance.currency}"
        + f", the mean of {scenarios}" * (instance.scenarios > 1),
        style="bold",
    )
    if plan.ride_bonus:
        say(f"Objective, with the plan's ride bonus: {money(result.objective)}")
    say(service_line(result.service_rate, result.served, result.requests))
    if uplift and same_demand:
        say(f"In-sample uplift over the best flat fee: {findings.of_uplift('', uplift, instance.currency).figure}")
        say("The plan was fitted to some or all of this demand. Only fresh days would test it.")
    elif uplift:
        say(str(findings.of_uplift("Held-out uplift over the best flat fee", uplift, instance.currency)))
        say(f"{findings.verdict_on(uplift, scenarios)} {findings.IF_NO_SHARED_DAYS}")
