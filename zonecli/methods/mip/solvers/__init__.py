"""One small adapter a solver. Each is a module with `check()` and `solve(matrix, call)`."""

import importlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from types import ModuleType
from typing import TYPE_CHECKING

from zonecli.errors import InputError, install_hint
from zonecli.methods.mip.solvers import guards
from zonecli.methods.mip.solvers.contract import Availability, Outcome, SolverCall

if TYPE_CHECKING:
    from zonecli.methods.mip.matrix import Matrix


@dataclass(frozen=True)
class Solver:
    """What a solver declares about itself, and the way to its adapter."""

    name: str
    lazy_cuts: bool  # whether Benders can run in a single tree
    how_to_get: str
    risky_options: tuple[guards.Guard, ...] = ()
    cutoff_option: str | None = None  # the start of its `plain_name` for a cut-off

    def check(self) -> Availability:
        """Whether it is installed and licensed."""
        try:
            check: Callable[[], Availability] = self._adapter().check
        except ImportError:
            return Availability(None)
        return check()

    def solve(self, matrix: "Matrix", call: SolverCall) -> Outcome:
        """Solve. What a solver proves under a cut-off holds only above it, so no bound is reported below one."""
        for name, value in call.options.items():
            guards.check_option(self.name, self.risky_options, name, value, has_lazy_cuts=bool(call.lazy))
        cutoff = max([call.cutoff, *self._users_cutoffs(call)])
        watched = replace(call, on_bound=lambda bound: call.on_bound(max(bound, cutoff)))
        outcome = self._adapter().solve(matrix, watched)
        return replace(outcome, bound=max(outcome.bound, cutoff))

    def _users_cutoffs(self, call: SolverCall) -> Iterator[float]:
        for name, value in call.options.items():
            if self.cutoff_option and guards.plain_name(name).startswith(self.cutoff_option):
                yield -guards.as_number(self.name, name, value)

    def _adapter(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.name}")


_GET_CBC = "run apt-get install coinor-cbc, or brew install cbc"
SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("highs", False, "run pip install highspy", guards.HIGHS, cutoff_option="objectivebound"),
        Solver("gurobi", True, install_hint("gurobi"), guards.GUROBI, cutoff_option="cutoff"),
        Solver("cbc", False, _GET_CBC, guards.CBC, cutoff_option="cuto"),
        Solver("scip", True, install_hint("scip"), guards.SCIP),
    )
}


def usable_solver(name: str) -> Solver:
    """The solver, or an InputError that says how to get it."""
    solver = SOLVERS[name]
    found = solver.check()
    if found.version is None:
        raise InputError(f"The solver {name} is not installed. To get it, {solver.how_to_get}; or use --solver highs.")
    if not found.licensed:
        raise InputError(f"The solver {name} has no valid licence ({found.licence}). Renew it, or use --solver highs.")
    return solver
