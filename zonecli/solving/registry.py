"""The methods and solvers by name. It imports nothing, so that `--help` can list them."""

from typing import Literal

MethodName = Literal["auto", "exact", "search", "bd", "bd-paper", "bd-paper-novi", "milp", "milp-paper"]
SolverName = Literal["highs", "gurobi", "cbc", "scip"]


def uses_solver(method: str) -> bool:
    return method.startswith(("bd", "milp"))


def uses_kernels(method: str) -> bool:
    return method in ("auto", "exact", "search", "bd")


def is_papers(method: str) -> bool:
    return "paper" in method
