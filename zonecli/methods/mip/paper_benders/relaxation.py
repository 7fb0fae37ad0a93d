"""The paper's relaxation cuts (section 6.2), from the duals of the allocation LP."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from zonecli.errors import SolverError
from zonecli.methods.mip.allocation import add_paper_allocation
from zonecli.methods.mip.blocks import Blocks
from zonecli.methods.mip.matrix import Matrix
from zonecli.methods.mip.solvers import highs
from zonecli.solving import tolerances
from zonecli.solving.job import Job


class AllocationRelaxation:
    """HiGHS solves this LP whichever solver has the master: it is always there, and starts from its last basis."""

    def __init__(self, job: Job) -> None:
        blocks = Blocks(job)
        self.shape = (len(blocks.stations), len(blocks.stations), len(blocks.levels))
        # Declared first, so that they are the first columns. They are fixed anew for each candidate.
        blocks.variables("pair_fee", product(*map(range, self.shape)), pyo.UnitInterval)
        # The cut has no term for y <= 1, so y must have no upper bound whose dual it would miss.
        profit = add_paper_allocation(blocks, job.problem.ride_bonus, job.money_scale, pyo.NonNegativeReals)
        blocks.model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
        self.matrix = Matrix(blocks.model, job.checkpoint)
        self.highs = highs.load(self.matrix, integer=False)

    def cut(self, pair_levels: np.ndarray) -> tuple[float, np.ndarray]:
        """The constant and the coefficient of each alpha[i, j, l], at the candidate's level for each pair."""
        matrix, alpha = self.matrix, np.eye(self.shape[2])[pair_levels].ravel()
        self.highs.changeColsBounds(len(alpha), np.arange(len(alpha), dtype=np.int32), alpha, alpha)
        value, duals = highs.row_duals(self.highs)
        # Every row has one finite side. With the alpha terms moved there, the duals price the right sides.
        constant = float(duals @ np.where(np.isfinite(matrix.row_upper), matrix.row_upper, matrix.row_lower))
        priced = np.repeat(duals, np.diff(matrix.starts)) * matrix.coefficients
        slopes = -np.bincount(np.array(matrix.columns), priced, minlength=len(alpha))[: len(alpha)]
        if abs(constant + slopes @ alpha - value) > tolerances.SOLVER * max(1, abs(value)):
            raise SolverError(f"A relaxation cut gives {constant + slopes @ alpha} where its LP gives {value}.")
        return constant, slopes.reshape(self.shape)
