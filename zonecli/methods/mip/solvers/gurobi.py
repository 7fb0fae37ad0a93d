"""Gurobi. The licence that comes with pip's package stops at 2,000 variables and 2,000 rows."""

import functools
import math
import threading
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from zonecli.errors import SolverError
from zonecli.methods.mip.matrix import Matrix, Row
from zonecli.methods.mip.solvers.contract import (
    ABSOLUTE_GAP,
    INFEASIBLE,
    Availability,
    CallbackGuard,
    Outcome,
    SolverCall,
    bad_option,
    model_bound,
)

FREE_SIZE = 2_000
FAILURES = (GRB.UNBOUNDED, GRB.NUMERIC)
NO_SOLUTION = (GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.CUTOFF)  # every model here is bounded

_of_this_thread = threading.local()


@functools.cache
def check() -> Availability:
    """The installed version, and what its licence allows."""
    version = ".".join(map(str, gp.gurobi.version()))
    try:
        with _environment() as environment, gp.Model(env=environment) as model:
            model.addVars(FREE_SIZE + 1)
            model.optimize()
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            return Availability(version, f"free, up to {FREE_SIZE:,} variables and rows")
        return Availability(version, str(error), licensed=False)
    return Availability(version, "full")


def solve(matrix: Matrix, call: SolverCall) -> Outcome:
    """Solve the model, to the contract."""
    try:
        # One environment serves all the masters of a solve: each new one would ask the licence server again.
        if not hasattr(_of_this_thread, "environment"):
            _of_this_thread.environment = _environment()
        with gp.Model(env=_of_this_thread.environment) as model:
            return _solve(model, matrix, call)
    except gp.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverError(f"Gurobi failed: {error}") from error
        raise SolverError(
            f"The model has {matrix.shape[1]:,} variables and {matrix.shape[0]:,} rows, but Gurobi's free licence "
            f"allows {FREE_SIZE:,} of each. Use --solver highs or scip, or set GRB_LICENSE_FILE to a full licence."
        ) from error


def _environment() -> Any:
    return gp.Env(params={"OutputFlag": 0})


def _solve(model: Any, matrix: Matrix, call: SolverCall) -> Outcome:
    kinds = np.where(matrix.integer & (not call.relaxed), GRB.INTEGER, GRB.CONTINUOUS).tolist()
    bounds = {"lb": matrix.lower.tolist(), "ub": matrix.upper.tolist()}
    variables = list(model.addVars(len(kinds), obj=matrix.cost.tolist(), vtype=kinds, **bounds).values())
    row_of_side = []
    for number, row in enumerate(matrix.rows()):
        for side in _sides(row, variables):
            model.addLConstr(*side)
            row_of_side.append(number)
    _set_parameters(model, call)
    guard = CallbackGuard()

    def callback(_: Any, where: int) -> None:
        with guard.catching():
            if where == GRB.Callback.MIP:
                call.on_bound(model_bound(model.cbGet(GRB.Callback.MIP_OBJBND)))
            elif where == GRB.Callback.MIPSOL:
                values = np.array(model.cbGetSolution(variables))
                call.on_solution(values)
                if call.lazy and not call.lazy.accepts(values):
                    # Gurobi may ask again about a point that it has had cuts for, and must get them again.
                    for cut in call.lazy.cuts(values):
                        for side in _sides(cut, variables):
                            model.cbLazy(*side)
        if guard.error or call.should_stop():
            model.terminate()

    model.optimize(callback)
    guard.raise_any()
    if model.Status in FAILURES:
        raise SolverError(f"Gurobi ended with the status code {model.Status}.")
    if model.Status in NO_SOLUTION:
        return INFEASIBLE
    if call.relaxed:
        if model.Status != GRB.OPTIMAL:
            return Outcome(None, timed_out=model.Status == GRB.TIME_LIMIT)
        duals = -np.bincount(row_of_side, model.getAttr("Pi", model.getConstrs()), minlength=matrix.shape[0])
        return Outcome(np.array(model.getAttr("X", variables)), -model.ObjVal, duals=duals)
    return Outcome(
        values=np.array(model.getAttr("X", variables)) if model.SolCount else None,
        bound=model_bound(getattr(model, "ObjBound", -math.inf)),
        nodes=int(model.NodeCount),
        timed_out=model.Status == GRB.TIME_LIMIT,
    )


def _sides(row: Row, variables: list[Any]) -> list[tuple[Any, str, float]]:
    body = gp.LinExpr(row.coefficients, [variables[column] for column in row.columns])
    if row.lower == row.upper:
        return [(body, GRB.EQUAL, row.lower)]
    sides = ((GRB.GREATER_EQUAL, row.lower), (GRB.LESS_EQUAL, row.upper))
    return [(body, sense, side) for sense, side in sides if math.isfinite(side)]


def _set_parameters(model: Any, call: SolverCall) -> None:
    ours = model.Params
    ours.TimeLimit, ours.Threads, ours.Seed = call.seconds, call.threads, call.seed
    ours.MIPGap, ours.MIPGapAbs, ours.LazyConstraints = (call.safe_gap, ABSOLUTE_GAP, int(bool(call.lazy)))
    ours.IntFeasTol = 1e-7  # the default lets a big-M row give away more than our tolerance
    if call.cutoff > -math.inf:
        ours.Cutoff = -call.cutoff
    for name, value in call.options.items():
        try:
            _, kind, *_ = model.getParamInfo(name)
            model.setParam(name, kind(value))
        except (gp.GurobiError, TypeError, ValueError) as error:
            raise bad_option("gurobi", name, value) from error
