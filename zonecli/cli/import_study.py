"""`zonecli import study`."""

from pathlib import Path
from typing import Annotated

import typer

from zonecli.cli.options import option

EXAMPLE = "zonecli import study Instances/larger_instances/K400V100seed3.csv --data Input_data -o k400.json"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="One of the authors' instance files.")],
    data: Annotated[Path, option("Their Input_data folder.", metavar="DIR")],
    output: Annotated[Path, option("The instance file to write.", "--output", "-o", metavar="OUT.json")],
) -> None:
    """Convert an instance that the paper's authors published."""
    from zonecli.cli.instance_view import write_instance
    from zonecli.files.output import check_output
    from zonecli.sources.study import import_study
    from zonecli.sources.study_data import input_files

    check_output(output, [file, *input_files(data)])
    write_instance(import_study(file, data), output)
