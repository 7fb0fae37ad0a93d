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
    authors: Annotated[
        Path | None, option("Only set runs.csv beside the results in the paper's authors' folder.", metavar="RESULTS")
    ] = None,
) -> None:
    """Redraw a results folder's tables and figures."""
    from zonecli.cli.comparison_view import print_comparison
    from zonecli.experiments.results.outputs import redraw

    if authors:
        _beside_the_authors(folder, authors)
        return
    comparison = redraw(folder, every_run, [figure_format])
    print_comparison(comparison)
    comparison.raise_if_contradicted()


def _beside_the_authors(folder: Path, results: Path) -> None:
    from zonecli.cli.console import notify, print_table
    from zonecli.experiments.results.authors import beside_the_authors
    from zonecli.reports.text_table import save_tables

    summary, each_case = beside_the_authors(folder / "runs.csv", results)
    save_tables([summary, each_case], folder / "tables", folder.resolve().name)
    print_table(summary)
    notify(f"\nThis table and {each_case.name} are in {folder / 'tables'}.")
