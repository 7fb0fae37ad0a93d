"""HiGHS. It takes no lazy constraints: the callback exists, but never fires."""

from typing import Any

import highspy
import numpy as np

from zonecli.errors import SolverError
from zonecli.methods.mip.matrix import Matrix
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

Status = highspy.HighsModelStatus
ORDERLY_ENDS = (
    Status.kOptimal,
    Status.kTimeLimit,
    Status.kInterrupt,
    Status.kSolutionLimit,
    Status.kIterationLimit,
    Status.kObjectiveTarget,
    Status.kObjectiveBound,
)
# Every model here is bounded, so "unbounded or infeasible" is the latter.
NO_SOLUTION = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
FOR_SMALL_MODELS = {
    "mip_heuristic_effort": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}


def check() -> Availability:
    """The installed version."""
    return Availability(highspy.Highs().version())


def load(matrix: Matrix, integer: bool = True) -> Any:
    """A new HiGHS object that holds the model, or its LP."""
    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    rows, columns = matrix.shape
    everything = np.arange(columns, dtype=np.int32)
    highs.addVars(columns, matrix.lower, matrix.upper)
    highs.changeColsCost(columns, everything, matrix.cost)
    if integer:
        highs.changeColsIntegrality(columns, everything, matrix.integer.astype(np.uint8))
    arrays = (matrix.row_lower, matrix.row_upper, matrix.starts[:-1], matrix.columns, matrix.coefficients)
    lower, upper, starts, indices, values = map(np.array, arrays)
    highs.addRows(rows, lower, upper, len(values), starts, indices, values)
    # One huge coefficient makes HiGHS drop the whole batch, and then solve what is left.
    if (highs.getNumRow(), highs.getNumCol()) != matrix.shape:
        raise SolverError(f"HiGHS took only {highs.getNumRow()} of the model's {rows} rows.")
    return highs


def solve(matrix: Matrix, call: SolverCall) -> Outcome:
    """Solve the model, to the contract."""
    highs, guard = load(matrix, integer=not call.relaxed), CallbackGuard()
    ours: dict[str, object] = {
        "time_limit": call.seconds,
        "mip_rel_gap": call.safe_gap,
        "mip_abs_gap": ABSOLUTE_GAP,
        "threads": call.threads,
        "random_seed": call.seed,
    }
    if call.cutoff > -np.inf:
        ours["objective_bound"] = -call.cutoff
    if call.is_small:
        ours |= {"presolve": "off"} if call.relaxed else FOR_SMALL_MODELS
    for name, value in (ours | dict(call.options)).items():
        # HiGHS only logs an option that it does not know.
        if highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kError:
            raise bad_option("highs", name, str(value))

    def on_solution(event: Any) -> None:
        with guard.catching():
            call.on_solution(np.array(event.data_out.mip_solution))

    def on_poll(event: Any) -> None:
        with guard.catching():
            call.on_bound(model_bound(event.data_out.mip_dual_bound))
        event.data_in.user_interrupt = bool(guard.error) or call.should_stop()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    # The pool of threads outlives a solve, and HiGHS refuses to run with any other number than its size.
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    guard.raise_any()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in NO_SOLUTION:
        return INFEASIBLE
    if status not in ORDERLY_ENDS:
        raise SolverError(f'HiGHS ended with the status "{highs.modelStatusToString(status)}".')
    if call.relaxed:
        if status != Status.kOptimal:
            return Outcome(None, timed_out=status == Status.kTimeLimit)
        solution = highs.getSolution()
        return Outcome(np.array(solution.col_value), -info.objective_function_value, duals=-np.array(solution.row_dual))
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Outcome(
        values=np.array(highs.getSolution().col_value) if feasible else None,
        bound=model_bound(info.mip_dual_bound) if info.mip_node_count >= 0 else np.inf,
        nodes=max(0, info.mip_node_count),
        timed_out=status == Status.kTimeLimit,
    )


def row_duals(highs: Any) -> tuple[float, np.ndarray]:
    """Solve a loaded LP. Returns its value and its row duals, both for the model's maximisation."""
    highs.run()
    if highs.getModelStatus() != Status.kOptimal:
        raise SolverError(f'HiGHS ended an LP with the status "{highs.modelStatusToString(highs.getModelStatus())}".')
    return -highs.getInfo().objective_function_value, -np.array(highs.getSolution().row_dual)
