"""`zonecli tables`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from zonecli.cli.options import option

EXAMPLE = "zonecli tables results/quick --figure-format pdf"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `compare` wrote.")],
    every_run: Annotated[bool, option("Use every stored run, not only those of the latest grid.", "--all")] = False,
    figure_format: Annotated[Literal["png", "pdf"], option("Default: png.")] = "png",
) -> None:
    """Redraw a results folder's tables and figures."""
    from zonecli.cli.comparison_view import print_comparison
    from zonecli.experiments.outputs import redraw

    comparison = redraw(folder, every_run, [figure_format])
    print_comparison(comparison)
    comparison.raise_if_contradicted()
