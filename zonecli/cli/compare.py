"""`zonecli compare`."""

import glob
import typing
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from zonecli.cli.options import Gap, RulesFile, Scheduler, TariffShape, Threads, TimeLimit, given, option
from zonecli.errors import InputError, ZonecliError
from zonecli.solving.registry import SolverName, checked_name

EXAMPLE = "zonecli compare city.json --zones 3 4 --method bd exact --time-limit 20 -o results/city"
LIST_FLAGS = ("--zones", "--method", "--solver")


def _continues_the_list(flag: str, word: str) -> bool:
    """Whether a word after a flag's first value is one more, and not a file or another flag."""
    if flag == "--zones":
        return word.isdecimal()
    if flag == "--solver":
        return word in typing.get_args(SolverName)
    try:
        checked_name(word)
    except ValueError:
        return False
    return ":" not in word or not Path(word).exists()


class TakesLists(TyperCommand):
    """Reads `--zones 3 4 5` and `--zones 3,4,5` as the flag given three times."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Repeat each such flag before each of its values."""
        spread: list[str] = []
        flag = None
        for word in args:
            if flag and spread[-1] == flag:
                first, *others = word.split(",")
                spread += [first, *(piece for value in others for piece in (flag, value))]
            elif flag and _continues_the_list(flag, word):
                spread += [flag, word]
            else:
                flag = word if word in LIST_FLAGS else None
                spread.append(word)
        return super().parse_args(ctx, spread)


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="CONFIG.yaml | INSTANCE...", help="An experiment, or instance files.")
    ],
    output: Annotated[
        Path | None, option("The results folder. Default: results/NAME.", "--output", "-o", metavar="DIR")
    ] = None,
    zones: Annotated[list[int] | None, option("Default: 3.", metavar="S ...")] = None,
    method: Annotated[
        list[str] | None,
        option("Any that `solve` has, or your module:function. Default: milp bd exact.", metavar="M ..."),
    ] = None,
    solver: Annotated[list[str] | None, option("For the bd and milp methods. Default: highs.", metavar="X ...")] = None,
    time_limit: TimeLimit = None,
    gap: Gap = None,
    threads: Threads = None,
    holdout: Annotated[
        float | None, option("Keep back this last share of the scenarios, and report on it.", metavar="SHARE")
    ] = None,
    rules: RulesFile = None,
    tariff: TariffShape = None,
    jobs: Annotated[int, option("Runs at a time; they share the cores out. Default: 1.", metavar="N")] = 1,
    scheduler: Scheduler = None,
    no_figures: Annotated[bool, option("Write the tables only, which saves a few seconds.", "--no-figures")] = False,
    dry_run: Annotated[bool, option("List the runs and the worst-case time, and stop.", "--dry-run")] = False,
) -> None:
    """Run a grid of methods, and write its tables and figures.

    The same command again does only the runs that are missing or crashed. Flags override the config.
    """
    from zonecli.cli.comparison_view import print_comparison, print_plan, watching
    from zonecli.cli.console import notify
    from zonecli.experiments.runner import GridRunner

    configs = [file for file in files if file.suffix.lower() in (".yaml", ".yml")]
    if configs and len(files) > 1:
        raise InputError(f"{configs[0]}: give either one config or instance files, not a mix.")
    # A shell that does not expand patterns leaves them to us.
    patterns = [glob.escape(str(file)) if file.exists() else str(file) for file in files]
    changes = given(zones=zones, methods=method, solvers=solver, time_limit=time_limit, gap=gap, threads=threads)
    changes |= given(holdout=holdout, rules=rules, tariff=tariff)
    if no_figures:
        changes["figures"] = []
    runner = GridRunner(configs[0] if configs else {"instances": {"files": patterns}}, output, changes)
    if dry_run:
        print_plan(runner, jobs)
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
