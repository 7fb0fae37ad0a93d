"""The commands for grids of runs: `compare` and `tables`."""

import glob
import typing
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from zonecli.cli.declaring import Lists, Options, command
from zonecli.cli.flags import flag
from zonecli.errors import InputError, ZonecliError
from zonecli.solving.registry import SolverName, checked_name

COMPARE_FLAGS = ("zones", "methods", "solvers", "time_limit", "gap", "threads", "holdout", "rules")


def _is_method(word: str) -> bool:
    try:
        checked_name(word)
    except ValueError:
        return False
    return ":" not in word or not Path(word).exists()


LISTS: Lists = {"--zones": str.isdecimal, "--method": _is_method, "--solver": typing.get_args(SolverName).__contains__}


def _options() -> Options:
    from zonecli.experiments.grid.config import Experiment
    from zonecli.files.options import options_of
    from zonecli.solving.settings import TARIFF_OPTION, Settings

    return options_of(Experiment, *COMPARE_FLAGS) | TARIFF_OPTION | options_of(Settings, "scheduler")


@command(
    "zonecli compare city.json --zones 3 4 --method bd exact --time-limit 20 -o results/city",
    options=_options,
    lists=LISTS,
)
def compare(
    files: Annotated[
        list[Path], typer.Argument(metavar="CONFIG.yaml | INSTANCE...", help="An experiment, or instance files.")
    ],
    output: Annotated[
        Path | None, flag("The results folder. Default: results/NAME.", "--output", "-o", metavar="DIR")
    ] = None,
    jobs: Annotated[int, flag("Runs at a time; they share the cores out. Default: 1.", metavar="N")] = 1,
    no_figures: Annotated[bool, flag("Write the tables only, which saves a few seconds.", "--no-figures")] = False,
    dry_run: Annotated[bool, flag("List the runs and the worst-case time, and stop.", "--dry-run")] = False,
    **changes: Any,
) -> None:
    """Run a grid of methods, and write its tables and figures.

    The same command again does only the runs that are missing or crashed. Flags override the config.
    """
    from zonecli.cli.console import notify
    from zonecli.cli.views.comparison import print_comparison, print_dry_run, watching
    from zonecli.experiments.runner import GridRunner

    configs = [file for file in files if file.suffix.lower() in (".yaml", ".yml")]
    if configs and len(files) > 1:
        raise InputError(f"{configs[0]}: give either one config or instance files, not a mix.")
    # A shell that does not expand patterns leaves them to us.
    patterns = [glob.escape(str(file)) if file.exists() else str(file) for file in files]
    scheduler = changes.pop("scheduler", None)
    if no_figures:
        changes["figures"] = []
    runner = GridRunner(configs[0] if configs else {"instances": {"files": patterns}}, output, changes)
    if dry_run:
        print_dry_run(runner, jobs)
        return
    try:
        with watching() as watcher:
            comparison = runner.run(jobs, scheduler, watcher)
    except KeyboardInterrupt:
        notify(
            f"Interrupted. The finished runs are kept in {runner.store.folder}; the same command goes on from there."
        )
        raise
    print_comparison(comparison)
    comparison.raise_if_contradicted()
    if comparison.runs["objective"].is_null().all():
        raise ZonecliError("No run found a plan.")


@command("zonecli tables results/quick --figure-format pdf")
def tables(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `compare` wrote.")],
    every_run: Annotated[bool, flag("Use every stored run, not only those of the latest grid.", "--all")] = False,
    figure_format: Annotated[Literal["png", "pdf"], flag("Of the figures. Default: png.")] = "png",
    authors: Annotated[
        Path | None, flag("Only set runs.csv beside the results in the paper's authors' folder.", metavar="RESULTS")
    ] = None,
) -> None:
    """Redraw a results folder's tables and figures."""
    from zonecli.cli.views.comparison import print_comparison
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
