"""SCIP, with lazy cuts through a constraint handler. It searches on one thread."""

import math
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT

from zonecli.errors import SolverError
from zonecli.methods.mip.matrix import Matrix, Row
from zonecli.methods.mip.solvers.contract import (
    INFEASIBLE,
    Availability,
    CallbackGuard,
    LazyCuts,
    Outcome,
    SolverCall,
    bad_option,
    model_bound,
)

LAST = -5_000_000  # after integrality and the linear rows, so that only true candidates get here
WATCHED = (
    SCIP_EVENTTYPE.BESTSOLFOUND,
    SCIP_EVENTTYPE.PRESOLVEROUND,
    SCIP_EVENTTYPE.LPSOLVED,
    SCIP_EVENTTYPE.NODESOLVED,
)


def check() -> Availability:
    """The installed version."""
    return Availability(str(pyscipopt.Model().version()))


class _Problem:
    def __init__(self, matrix: Matrix, relaxed: bool) -> None:
        self.model, self.guard = pyscipopt.Model(), CallbackGuard()
        self.model.hideOutput()
        is_integer = matrix.integer & (not relaxed)
        columns = zip(is_integer, matrix.lower.tolist(), matrix.upper.tolist(), matrix.cost.tolist(), strict=True)
        self.variables = [
            self.model.addVar(vtype="I" if integer else "C", lb=_finite(low), ub=_finite(high), obj=cost)
            for integer, low, high, cost in columns
        ]
        self._terms = [pyscipopt.scip.Term(variable) for variable in self.variables]

    def add(self, row: Row) -> Any:
        body = pyscipopt.Expr({self._terms[c]: value for c, value in zip(row.columns, row.coefficients, strict=True)})
        return self.model.addCons(pyscipopt.ExprCons(body, _finite(row.lower), _finite(row.upper)))

    def values(self, solution: Any) -> np.ndarray:
        return np.array([self.model.getSolVal(solution, variable) for variable in self.variables])


class _LazyHandler(pyscipopt.Conshdlr):
    def __init__(self, problem: _Problem, lazy: LazyCuts) -> None:
        self.problem, self.lazy = problem, lazy
        self.added: set[int] = set()

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        with self.problem.guard.catching():
            if self.lazy.accepts(self.problem.values(solution)):
                return {"result": SCIP_RESULT.FEASIBLE}
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        with self.problem.guard.catching():
            values = self.problem.values(None)
            cuts = [] if self.lazy.accepts(values) else self.lazy.cuts(values)
            # A point that has passed its own cuts is off by no more than SCIP's tolerance.
            new = [cut for cut in cuts if id(cut) not in self.added]
            for cut in new:
                self.added.add(id(cut))
                self.problem.add(cut)
            return {"result": SCIP_RESULT.CONSADDED if new else SCIP_RESULT.FEASIBLE}
        self.model.interruptSolve()
        return {"result": SCIP_RESULT.CUTOFF}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conslock(self, _constraint: Any, kind: Any, up: int, down: int) -> None:
        # Without locks SCIP fixes any variable that the rows it can see leave free.
        for variable in self.problem.variables:
            self.model.addVarLocksType(self.model.getTransformedVar(variable), kind, up + down, up + down)


class _Watcher(pyscipopt.Eventhdlr):
    def __init__(self, problem: _Problem, call: SolverCall) -> None:
        self.problem, self.call = problem, call

    def eventinit(self) -> None:
        for kind in WATCHED:
            self.model.catchEvent(kind, self)

    def eventexec(self, event: Any) -> None:
        guard = self.problem.guard
        with guard.catching():
            if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
                self.call.on_solution(self.problem.values(self.model.getBestSol()))
            elif event.getType() != SCIP_EVENTTYPE.PRESOLVEROUND and not guard.error:
                self.call.on_bound(model_bound(self.model.getDualbound()))
        if (guard.error or self.call.should_stop()) and self.model.getStage() != pyscipopt.SCIP_STAGE.INITSOLVE:
            self.model.interruptSolve()


def solve(matrix: Matrix, call: SolverCall) -> Outcome:
    """Solve the model, to the contract."""
    problem = _Problem(matrix, call.relaxed)
    model, constraints = problem.model, []
    for row in matrix.rows():
        if call.should_stop():
            return Outcome(None)
        constraints.append(problem.add(row))
    model.setParams({"limits/time": call.seconds, "limits/gap": call.safe_gap, "misc/catchctrlc": False})
    model.setParam("randomization/randomseedshift", call.seed)
    if call.cutoff > -math.inf:
        model.setObjlimit(-call.cutoff)
    if call.is_small:
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.FAST)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
    if call.relaxed:  # a row that is changed or dropped has no dual
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.disablePropagation()
    if call.lazy:
        handler = _LazyHandler(problem, call.lazy)
        model.includeConshdlr(handler, "benders_cuts", "lazy cuts", enfopriority=LAST, chckpriority=LAST)
        model.addPyCons(model.createCons(handler, "benders_cuts"))
        # These reason from the rows at hand as if there were no others.
        model.setParams({"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0})
    _set_options(model, call)
    model.includeEventhdlr(_Watcher(problem, call), "watcher", "reports progress")
    try:
        model.optimizeNogil()
        problem.guard.raise_any()
        status = model.getStatus()
        if status in ("infeasible", "inforunbd"):  # every model here is bounded
            return INFEASIBLE
        if status == "unbounded":
            raise SolverError(f'SCIP ended with the status "{status}".')
        values = problem.values(model.getBestSol()) if model.getNSols() else None
        bound, timed_out = model_bound(model.getDualbound()), status == "timelimit"
        if call.relaxed and status == "optimal":
            return Outcome(values, bound, duals=-np.array([model.getDualsolLinear(row) for row in constraints]))
        return Outcome(values, bound, model.getNTotalNodes(), timed_out)
    finally:
        model.freeTransform()  # while the handlers, which it calls, are still alive


def _set_options(model: Any, call: SolverCall) -> None:
    for name, value in call.options.items():
        try:
            kind = type(model.getParams()[name])
            model.setParam(name, {"true": True, "false": False}[value.lower()] if kind is bool else kind(value))
        except (KeyError, ValueError, OverflowError) as error:
            raise bad_option("scip", name, value) from error


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
