"""`zonecli import study`."""

from pathlib import Path
from typing import Annotated

import typer

from zonecli.cli.options import option

EXAMPLE = "zonecli import study --data Input_data --customers 400 --vehicles 200 --seed 0 -o k400.json"


def command(
    data: Annotated[Path, option("The authors' Input_data folder.", metavar="DIR")],
    output: Annotated[Path, option("The instance file to write.", "--output", "-o", metavar="OUT.json")],
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="One of their instance files, in place of a size.", show_default=False),
    ] = None,
    customers: Annotated[int | None, option("How many customers to draw.", metavar="K")] = None,
    vehicles: Annotated[int | None, option("How many cars to place.", metavar="V")] = None,
    stations: Annotated[int | None, option("How many stations to draw. Default: all 20.", metavar="N")] = None,
    seed: Annotated[int | None, option("Default: 0, as in the paper. Their files have 3.", metavar="N")] = None,
) -> None:
    """Draw an instance as the paper's authors do, or convert one that they published."""
    from zonecli.cli.instance_view import write_instance
    from zonecli.files.output import check_output
    from zonecli.sources.study.data import input_files
    from zonecli.sources.study.importer import import_study

    check_output(output, [file, *input_files(data)])
    instance = import_study(file, data, customers=customers, vehicles=vehicles, stations=stations, seed=seed)
    write_instance(instance, output)
