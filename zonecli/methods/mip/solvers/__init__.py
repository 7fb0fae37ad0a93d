"""One small adapter a solver. Each is a module with `check()` and `solve(matrix, call)`."""

import importlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from types import ModuleType
from typing import TYPE_CHECKING

from zonecli.errors import InputError, install_hint
from zonecli.methods.mip.solvers.contract import Availability, Outcome, SolverCall

if TYPE_CHECKING:
    from zonecli.methods.mip.matrix import Matrix


@dataclass(frozen=True)
class Solver:
    """What a solver declares about itself, and the way to its adapter."""

    name: str
    lazy_cuts: bool  # whether Benders can run in a single tree
    how_to_get: str
    cutoff_option: str | None = None  # the start of its own name for a cut-off, in lower case

    def check(self) -> Availability:
        """Whether it is installed and licensed."""
        try:
            check: Callable[[], Availability] = self._adapter().check
        except ImportError:
            return Availability(None)
        return check()

    def solve(self, matrix: "Matrix", call: SolverCall) -> Outcome:
        """Solve. What a solver proves under a cut-off holds only above it, so no bound is reported below one."""
        cutoff = max([call.cutoff, *self._users_cutoffs(call)])
        watched = replace(call, on_bound=lambda bound: call.on_bound(max(bound, cutoff)))
        outcome = self._adapter().solve(matrix, watched)
        return replace(outcome, bound=max(outcome.bound, cutoff))

    def _users_cutoffs(self, call: SolverCall) -> Iterator[float]:
        for name, value in call.options.items():
            if self.cutoff_option and name.lower().startswith(self.cutoff_option):
                with suppress(ValueError):  # not a number: the adapter refuses it, or it is another option
                    yield -float(value)

    def _adapter(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.name}")


_GET_CBC = "run apt-get install coinor-cbc, or brew install cbc"
SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("highs", lazy_cuts=False, how_to_get="run pip install highspy", cutoff_option="objective_bound"),
        Solver("gurobi", lazy_cuts=True, how_to_get=install_hint("gurobi"), cutoff_option="cutoff"),
        Solver("cbc", lazy_cuts=False, how_to_get=_GET_CBC, cutoff_option="cuto"),
        Solver("scip", lazy_cuts=True, how_to_get=install_hint("scip")),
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
