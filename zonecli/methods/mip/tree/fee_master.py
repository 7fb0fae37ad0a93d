"""The Pyomo master of one tessellation: it chooses the fees. docs/benders.md writes it out."""

from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from zonecli.methods.mip.compact import fee_inequality
from zonecli.methods.mip.program import Expression, Program
from zonecli.methods.mip.tree.decomposition import Cut, Decomposition, sum_rows
from zonecli.methods.mip.tree.tessellations import Tessellation
from zonecli.problem.placed_rules import fee_groups
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job


class MasterSolution(NamedTuple):
    """A solution of the master or of its LP."""

    share: np.ndarray  # [station pair, level]
    parts: np.ndarray  # what the master believes each part to earn
    levels: np.ndarray  # [station pair]: the level with the largest share
    plan: Plan  # with those levels


class FeeMaster(Program):
    """`zone_fee[a, b, level]` is 1 for the fee from zone a to zone b, and `part_profit` is what the cuts limit.

    Where the tariff gives several pairs of zones one fee, they share the variables of the first.
    """

    def __init__(self, job: Job, decomposition: Decomposition, tessellation: Tessellation, limit: np.ndarray) -> None:
        self.decomposition, self.tessellation = decomposition, tessellation
        self.taken: list[int] = []  # the pool's cuts that are rows here, in order
        problem, zone, levels = job.problem, tessellation.zone, range(len(job.instance.fees))
        _, first, group = np.unique(fee_groups(problem.rules.tariff, job.zones), return_index=True, return_inverse=True)
        cells = [divmod(cell, job.zones) for cell in first.tolist()]
        self._cell_of_zones = group.reshape(job.zones, job.zones)
        self._cell_of_pair = self._cell_of_zones[zone[decomposition.origin], zone[decomposition.destination]]
        self._shape = (len(cells), len(levels))

        model = pyo.ConcreteModel()
        model.zone_fee = pyo.Var([(*cell, level) for cell in cells for level in levels], domain=pyo.Binary)
        model.part_profit = pyo.Var(range(len(limit)), bounds=lambda _, part: (None, float(limit[part])))
        self._fee_variables = list(model.zone_fee.values())

        def fee(origin: int, destination: int) -> Expression:
            cell = cells[self._cell_of_zones[zone[origin], zone[destination]]]
            return pyo.quicksum(amount * model.zone_fee[*cell, level] for level, amount in enumerate(problem.menu))

        # The user's rows come first, and the cuts last, which is how `mixed_weights` finds their duals.
        model.fee_constraint = pyo.ConstraintList()
        for row in problem.fee_rows:
            model.fee_constraint.add(fee_inequality(row, fee, self._fee_variables[0]))
        model.one_fee = pyo.Constraint(
            cells, rule=lambda _, a, b: pyo.quicksum(model.zone_fee[a, b, level] for level in levels) == 1
        )
        known = self._by_zones(np.arange(len(self._cell_of_pair)), decomposition.known_profit)
        super().__init__(job, model, known + pyo.quicksum(model.part_profit.values()))
        self._shares, self._parts = self.reader(self._fee_variables), self.reader(model.part_profit.values())

    def take(self, number: int, cut: Cut) -> None:
        """Add one of the pool's cuts, its station pairs summed by their zones."""
        self.taken.append(number)
        weighted_fees = self._by_zones(cut.pairs, cut.weights)
        self.matrix.add(self.cut(self.model.part_profit[cut.part] - weighted_fees <= cut.constant))

    def candidate(self, values: np.ndarray) -> MasterSolution:
        """Read a solver's values."""
        shares = self._shares(values).reshape(self._shape)
        level = shares.argmax(axis=1)
        fees = np.array(self.job.instance.fees)[level[self._cell_of_zones]]
        plan = Plan(self.tessellation.zone, fees, tuple(self.tessellation.generators.tolist()))
        return MasterSolution(shares[self._cell_of_pair], self._parts(values), level[self._cell_of_pair], plan)

    def _by_zones(self, pairs: np.ndarray, weights: np.ndarray) -> Expression:
        coefficients = sum_rows(weights, self._cell_of_pair[pairs], self._shape[0]).ravel()
        used = np.flatnonzero(coefficients)
        variables = [self._fee_variables[column] for column in used.tolist()]
        return LinearExpression(constant=0, linear_coefs=coefficients[used].tolist(), linear_vars=variables)
