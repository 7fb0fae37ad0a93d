"""The commands that look after an installation: `solvers`, `compile` and `init`."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from zonecli.cli.declaring import command


@command("zonecli solvers")
def solvers() -> None:
    """Show the solvers that are installed, and what they can do."""
    from zonecli.cli.console import print_table, say
    from zonecli.methods.mip.solvers import SOLVERS
    from zonecli.reports.text_table import TextTable

    found = {solver: solver.check() for solver in SOLVERS.values()}
    rows = [
        [
            solver.name,
            state.version or "no",
            state.licence if state.version else "-",
            "yes" if solver.lazy_cuts else "no",
        ]
        for solver, state in found.items()
    ]
    note = (
        "Lazy cuts let bd-paper run in a single tree, as in the paper, if you ask with --set paper.single_tree=true. "
        "auto, exact and search need no solver."
    )
    print_table(TextTable("solvers", "", ["Solver", "Installed", "Licence", "Lazy cuts"], rows, 4, note))
    for solver, state in found.items():
        if state.version is None:
            say(f"To get {solver.name}, {solver.how_to_get}.")


@command("zonecli compile")
def compile() -> None:
    """Compile the kernels now, so that no later run has to.

    For an image, or a cluster's workers.
    """
    from zonecli.cli.console import say
    from zonecli.cli.progress import step_progress
    from zonecli.compiling import cache_folder
    from zonecli.methods.mip.tree import cells
    from zonecli.methods.one_trip import warm_up
    from zonecli.methods.whole_day import search as whole_day
    from zonecli.sources.operator.fleet import stock

    began = time.perf_counter()
    steps: dict[str, Callable[[], object]]
    steps = warm_up.STEPS | {"Benders": cells.warm_up, "the whole day": whole_day.warm_up, "trip logs": stock.warm_up}
    folder = cache_folder()
    for name in step_progress("Compiling", list(steps)):
        steps[name]()
    say(f"The kernels are ready after {time.perf_counter() - began:.1f} s, and kept under {folder}.")


@command("zonecli init my-study && zonecli compare my-study/configs/quick.yaml")
def init(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="Where to copy to. Default: the present folder.", show_default=False)
    ] = Path(),
) -> None:
    """Copy the shipped configs to DIR/configs, overwriting nothing."""
    from zonecli.cli.console import say
    from zonecli.files.output import write_text

    package = Path(__file__).parents[2]
    # A wheel carries the configs inside the package; in a checkout they lie beside it.
    shipped = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    for source in sorted(shipped.glob("*.yaml")):
        target = folder / "configs" / source.name
        if target.exists():
            say(f"Kept {target}, which is already there.")
        else:
            write_text(target, source.read_text(encoding="utf-8"))
            say(f"Wrote {target}.")
    say(f"Next: zonecli compare {folder / 'configs' / 'quick.yaml'}")
