"""`zonecli solve`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from zonecli.cli.options import (
    AsJson,
    Gap,
    InstanceFile,
    RulesFile,
    Scheduler,
    TariffShape,
    Threads,
    TimeLimit,
    given,
    method_names,
    nested_settings,
    option,
    pairs,
)
from zonecli.errors import INTERRUPTED, NoPlanError
from zonecli.solving.registry import METHODS, ONE_TRIP, SolverName

EXAMPLE = "zonecli solve city.json --zones 4 --method bd -o plan.json --map zones.png"


def command(
    instance_file: InstanceFile,
    zones: Annotated[int | None, option("How many zones. Default: 3.", metavar="S")] = None,
    method: Annotated[
        str | None,
        option(
            f"{', '.join(METHODS)}, {ONE_TRIP}, or your own module:function. Default: auto (exact or search).",
            metavar="NAME",
            autocompletion=method_names,
        ),
    ] = None,
    solver: Annotated[SolverName | None, option("For the bd and milp methods. Default: highs.")] = None,
    time_limit: TimeLimit = None,
    gap: Gap = None,
    threads: Threads = None,
    ties: Annotated[
        Literal["auto", "free", "first"] | None,
        option(
            "A station with two nearest generators joins the better (free) or the first. "
            "Default: auto, which is free except between generators at one spot."
        ),
    ] = None,
    rules: RulesFile = None,
    tariff: TariffShape = None,
    periods: Annotated[
        str | None, option("Times of day at which the fees may change. Needs trips with times.", metavar="HH:MM,...")
    ] = None,
    start: Annotated[Path | None, option("A valid plan to start from. The result is no worse.", metavar="PLAN")] = None,
    fix_zones: Annotated[
        str | None, option("Choose fees only, for the stations' areas or a station,zone table.", metavar="area|FILE")
    ] = None,
    flat_fee: Annotated[
        str | None, option("No zones: this fee, or the best, for all trips.", metavar="FEE|best")
    ] = None,
    holdout: Annotated[
        float | None, option("Keep back this last share of the scenarios, and report on it.", metavar="SHARE")
    ] = None,
    ride_bonus: Annotated[
        float | None, option("A reward for each served ride, to trade profit for service.", metavar="AMOUNT")
    ] = None,
    seed: Annotated[int | None, option("For the local search and the solver. Default: 0.", metavar="N")] = None,
    solver_option: Annotated[
        list[str] | None, option("Passed to the solver as it is. Repeatable.", metavar="NAME=VALUE")
    ] = None,
    switches: Annotated[
        list[str] | None,
        option("Any other setting, such as bd.zoning_cuts=true. Repeatable.", "--set", metavar="NAME=VALUE"),
    ] = None,
    write_model: Annotated[Path | None, option("Also write the Pyomo model.", metavar="FILE.lp|mps")] = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    output: Annotated[Path | None, option("Write the solution here.", "--output", "-o", metavar="FILE.json")] = None,
    map_file: Annotated[Path | None, option("Draw the zones.", "--map", metavar="FILE.png|svg|pdf|geojson")] = None,
) -> None:
    """Choose zones and fees for an instance."""
    from zonecli.cli.console import notify, print_json
    from zonecli.cli.progress import solve_progress
    from zonecli.cli.solution_view import print_solution
    from zonecli.files.output import check_output, mention_json
    from zonecli.files.schema import overlay, validate
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.rules_file import load_rules
    from zonecli.reports.findings import cautions
    from zonecli.solving.own_methods import blaming_own_method
    from zonecli.solving.settings import Settings
    from zonecli.solving.solve import solve

    flags = given(
        zones=zones, method=method, solver=solver, time_limit=time_limit, gap=gap, threads=threads, ties=ties,
        fix_zones=fix_zones, flat_fee=flat_fee, holdout=holdout, ride_bonus=ride_bonus, seed=seed, periods=periods,
        solver_options=pairs("--solver-option", solver_option), write_model=write_model, scheduler=scheduler,
    )  # fmt: skip
    chosen = {"rules": load_rules(rules).model_dump()} if rules else {}
    chosen = overlay(overlay(chosen, nested_settings(switches)), flags | given(rules=given(tariff=tariff)))
    settings = validate(Settings, chosen)
    if idle := sorted(settings.model_fields_set & settings.ignored):
        notify(f"The method {settings.method} has no use for: {', '.join(idle)}.", style="yellow")
    taken: list[str | Path | None] = [
        instance_file,
        rules,
        settings.fix_zones if isinstance(settings.fix_zones, str) else None,
    ]
    for path in (settings.write_model, output):
        if path:
            check_output(path, taken)
            taken.append(path)
    if output:
        mention_json(output, "`zonecli export` writes tables for a spreadsheet, and --map draws the zones.")
    if map_file:
        from zonecli.reports.maps.saving import check_map_path, save_map

        check_map_path(map_file, [*taken])
    instance = load_instance(instance_file)
    try:
        with blaming_own_method(settings.method), solve_progress(settings.time_limit) as on_progress:
            solution = solve(instance, settings=settings, start=start, on_progress=on_progress)
    except NoPlanError as error:
        if as_json:
            request = {"instance": instance.name, "method": settings.method, "solver": settings.solver}
            result = {"objective": None, "bound": None if error.infeasible else error.bound, "gap": None}
            print_json(request | {"status": "failed", "reason": str(error)} | result | {"seconds": error.seconds})
        raise

    try:
        if output:
            solution.save(output)
    finally:  # a full disk must not cost the result, nor a closed pipe the file
        if as_json:
            print_json(solution.to_dict())
        else:
            print_solution(solution, instance)
    for warning in cautions(solution, instance):
        notify(warning, style="yellow")
    if map_file:
        save_map(solution, instance, map_file)
    if written := [str(path) for path in (output, map_file) if path]:
        notify(f"Wrote {' and '.join(written)}.")
    if solution.status == "interrupted":
        raise typer.Exit(INTERRUPTED)
