"""HiGHS. It takes no lazy constraints: the callback exists, but never fires."""

from typing import Any

import highspy
import numpy as np

from zonecli.errors import SolverError
from zonecli.methods.mip.matrix import Matrix
from zonecli.methods.mip.solvers.contract import (
    ABSOLUTE_GAP,
    Availability,
    CallbackGuard,
    Outcome,
    Request,
    bad_option,
    model_bound,
)

Status = highspy.HighsModelStatus
ORDERLY_ENDS = (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)


def check() -> Availability:
    return Availability(highspy.Highs().version())


def load(matrix: Matrix, integer: bool = True) -> Any:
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


def solve(matrix: Matrix, request: Request) -> Outcome:
    highs, guard = load(matrix), CallbackGuard()
    ours = {
        "time_limit": request.seconds,
        "mip_rel_gap": request.safe_gap,
        "mip_abs_gap": ABSOLUTE_GAP,
        "threads": request.threads,
        "random_seed": request.seed,
    }
    for name, value in (ours | dict(request.options)).items():
        # HiGHS only logs an option that it does not know.
        if highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kError:
            raise bad_option("highs", name, str(value))

    def on_solution(event: Any) -> None:
        with guard.catching():
            request.on_solution(np.array(event.data_out.mip_solution))

    def on_poll(event: Any) -> None:
        with guard.catching():
            request.on_bound(model_bound(event.data_out.mip_dual_bound))
        event.data_in.user_interrupt = bool(guard.error) or request.should_stop()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    # The pool of threads outlives a solve, and HiGHS refuses to run with any other number than its size.
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    guard.raise_any()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status not in ORDERLY_ENDS:
        raise SolverError(f'HiGHS ended with the status "{highs.modelStatusToString(status)}".')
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
