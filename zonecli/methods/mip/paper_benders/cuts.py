"""The paper's two cuts: the integer cut (proposition 5.1), and the relaxation cut from the allocation LP (6.2)."""

from itertools import product

import numpy as np
import pyomo.environ as pyo

from zonecli.errors import SolverError
from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import add_paper_allocation, requested_pairs
from zonecli.methods.mip.blocks import Blocks
from zonecli.methods.mip.matrix import Matrix
from zonecli.methods.mip.solvers import highs
from zonecli.methods.mip.tree.decomposition import Cut
from zonecli.problem.evaluator import replay
from zonecli.problem.models.model import every_ride_bound
from zonecli.problem.plan import Plan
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


class PaperCuts:
    """The cuts on phi, over the fees of the station pairs that have requests. Both forms of the master use them.

    Attributes:
        upper: The paper's U, in the model's money.
        relaxation: None where it is switched off, or has nothing to say.
    """

    def __init__(self, job: Job) -> None:
        self.job, instance = job, job.instance
        upper = job.measure.upper_bound if job.measure else every_ride_bound(instance, job.problem.ride_bonus)
        self.upper = upper * job.money_scale
        self.origin, self.destination = np.array(requested_pairs(instance), np.int64).reshape(-1, 2).T
        self.relaxation = None
        if job.settings.paper.relaxation_cuts and job.measure is None and instance.vehicles[self.origin].any():
            size.refuse_if_too_big(job, size.paper_allocation_size(job))
            self.relaxation = AllocationRelaxation(job)

    def slack(self, value: float) -> float:
        """U - Q: what each difference from a plan with this value adds to its integer cut."""
        return max(0, self.upper - value)

    def integer_cut(self, pair_levels: np.ndarray, value: float) -> Cut:
        """Phi is at most `value` at these levels, `[origin, destination]`, and each pair at another adds the slack."""
        is_other = np.arange(len(self.job.instance.fees)) != pair_levels[self.origin, self.destination, None]
        return Cut(0, value, np.arange(len(self.origin)), is_other * self.slack(value))

    def relaxation_cut(self, pair_levels: np.ndarray) -> Cut:
        """Phi is at most the dual objective of the allocation LP at these levels."""
        assert self.relaxation is not None
        constant, slopes = self.relaxation.cut(pair_levels)
        return Cut(0, constant, np.arange(len(self.origin)), slopes[self.origin, self.destination])

    def separate(self, levels: np.ndarray, believed: np.ndarray) -> list[Cut]:
        """If phi is above Q at these fees, the integer cut and the relaxation cut."""
        job, instance = self.job, self.job.instance
        stations = len(instance.stations)
        pair_levels = np.zeros((stations, stations), np.int64)
        pair_levels[self.origin, self.destination] = levels
        own_zones = Plan(np.arange(stations), np.array(instance.fees)[pair_levels])
        value = replay(instance, own_zones, job.problem.ride_bonus).objective * job.money_scale
        if believed[0] <= value + job.tolerance / 2 * job.money_scale:
            return []
        cuts = {"integer": self.integer_cut(pair_levels, value)}
        if self.relaxation:
            cuts["relaxation"] = self.relaxation_cut(pair_levels)
        job.cuts.update(cuts.keys())
        return list(cuts.values())
