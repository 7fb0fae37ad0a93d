"""`zonecli solvers`."""

EXAMPLE = "zonecli solvers"


def command() -> None:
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
    note = "With lazy cuts, bd-paper runs in a single tree, as in the paper. exact and search need no solver."
    print_table(TextTable("solvers", "", ["Solver", "Installed", "Licence", "Lazy cuts"], rows, 4, note))
    for solver, state in found.items():
        if state.version is None:
            say(f"To get {solver.name}, {solver.how_to_get}.")
