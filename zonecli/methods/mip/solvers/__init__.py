"""One small adapter a solver. Each is a module with `check()` and `solve(matrix, request)`."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

from zonecli.errors import InputError, install_hint
from zonecli.methods.mip.solvers.contract import Availability, Outcome, Request

if TYPE_CHECKING:
    from zonecli.methods.mip.matrix import Matrix


@dataclass(frozen=True)
class Solver:
    name: str
    lazy_cuts: bool  # whether Benders can run in a single tree
    how_to_get: str

    def check(self) -> Availability:
        try:
            check: Callable[[], Availability] = self._adapter().check
        except ImportError:
            return Availability(None)
        return check()

    def solve(self, matrix: "Matrix", request: Request) -> Outcome:
        return self._adapter().solve(matrix, request)

    def _adapter(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.name}")


SOLVERS = {
    solver.name: solver
    for solver in (
        Solver("highs", lazy_cuts=False, how_to_get="run pip install highspy"),
        Solver("gurobi", lazy_cuts=True, how_to_get=install_hint("gurobi")),
        Solver("cbc", lazy_cuts=False, how_to_get="run apt-get install coinor-cbc, or brew install cbc"),
        Solver("scip", lazy_cuts=True, how_to_get=install_hint("scip")),
    )
}


def usable_solver(name: str) -> Solver:
    solver = SOLVERS[name]
    found = solver.check()
    if found.version is None:
        raise InputError(f"The solver {name} is not installed. To get it, {solver.how_to_get}; or use --solver highs.")
    if not found.licensed:
        raise InputError(f"The solver {name} has no valid licence ({found.licence}). Renew it, or use --solver highs.")
    return solver
