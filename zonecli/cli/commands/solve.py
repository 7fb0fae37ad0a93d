"""`zonecli solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from zonecli.cli.declaring import Options, command
from zonecli.cli.flags import AsJson, InstanceFile, flag, nested_settings
from zonecli.errors import INTERRUPTED, NoPlanError


def _options() -> Options:
    from zonecli.solving.settings import SOLVE_OPTIONS

    return SOLVE_OPTIONS


@command("zonecli solve city.json --zones 4 --method bd -o plan.json --map zones.png", options=_options)
def solve(
    instance_file: InstanceFile,
    start: Annotated[Path | None, flag("A valid plan to start from. The result is no worse.", metavar="PLAN")] = None,
    switches: Annotated[
        list[str] | None,
        flag("Any other setting, such as bd.zoning_cuts=true. Repeatable.", "--set", metavar="NAME=VALUE"),
    ] = None,
    as_json: AsJson = False,
    output: Annotated[Path | None, flag("Write the solution here.", "--output", "-o", metavar="FILE.json")] = None,
    map_file: Annotated[Path | None, flag("Draw the zones.", "--map", metavar="FILE.png|svg|pdf|geojson")] = None,
    **options: Any,
) -> None:
    """Choose zones and fees for an instance."""
    from zonecli.cli.console import notify, print_json
    from zonecli.cli.progress import solve_progress
    from zonecli.cli.views.solution import print_solution
    from zonecli.files.output import check_output, mention_json
    from zonecli.files.schema import overlay, validate
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.rules_file import with_rules_read
    from zonecli.reports.findings import cautions
    from zonecli.solving import solve as solving
    from zonecli.solving.own_methods import blaming_own_method
    from zonecli.solving.settings import Settings

    rules, tariff = options.pop("rules", None), options.pop("tariff", None)
    chosen = overlay(overlay(with_rules_read({"rules": rules}), nested_settings(switches)), options)
    if tariff:
        chosen = overlay(chosen, {"rules": {"tariff": tariff}})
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
            solution = solving.solve(instance, settings=settings, start=start, on_progress=on_progress)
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
