"""`zonecli export`."""

from pathlib import Path
from typing import Annotated

from zonecli.cli.options import InstanceFile, SolutionFile, option

EXAMPLE = "zonecli export plan.json city.json -o tariff"


def command(
    solution_file: SolutionFile,
    instance_file: InstanceFile,
    output: Annotated[Path, option("The folder to write to.", "--output", "-o", metavar="DIR")],
) -> None:
    """Write a plan as spreadsheet tables and GeoJSON."""
    from zonecli.cli.console import say
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.solution_reader import load_plan
    from zonecli.reports.export import check_export, export
    from zonecli.wording import listing

    check_export(output, [solution_file, instance_file])
    written = export(load_plan(solution_file), load_instance(instance_file), output)
    say(f"Wrote {listing([path.name for path in written])} in {output}.")
