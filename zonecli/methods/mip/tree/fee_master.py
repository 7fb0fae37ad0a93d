"""The Pyomo master of one tessellation: it chooses the fees. docs/explanations/benders.md writes it out."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from zonecli.methods.mip.program import Expression, Program
from zonecli.methods.mip.solvers.contract import INFEASIBLE, Outcome
from zonecli.methods.mip.tree.cells import cells_under
from zonecli.methods.mip.tree.constraints import sum_rows
from zonecli.methods.mip.tree.decomposition import Cut, Decomposition
from zonecli.methods.mip.tree.own_rows import add_own_rows
from zonecli.methods.mip.tree.tessellations import Tessellation
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job

WHOLE = 1e-9  # a value this near a whole number is one


class MasterSolution(NamedTuple):
    """A solution of the master or of its LP."""

    share: np.ndarray  # [station pair, level]
    parts: np.ndarray  # what the master believes each part to earn
    levels: np.ndarray  # [station pair]: the level with the largest share
    plan: Plan  # with those levels


class FeeMaster(Program):
    """`zone_fee[a, b, level]` is 1 for the fee from zone a to zone b, and `part_profit` is what the cuts limit.

    Where the tariff or a constraint gives several pairs of zones one fee, they share the variables of the first.
    """

    def __init__(self, job: Job, decomposition: Decomposition, tessellation: Tessellation, limit: np.ndarray) -> None:
        self.decomposition, self.tessellation = decomposition, tessellation
        self.taken: list[int] = []  # the pool's cuts that are rows here, in order
        cells, levels = self._find_cells(job.zones), range(len(job.instance.fees))
        self._shape = (len(cells), len(levels))

        model = pyo.ConcreteModel()
        model.zone_fee = pyo.Var([(*cell, level) for cell in cells for level in levels], domain=pyo.Binary)
        model.part_profit = pyo.Var(range(len(limit)), bounds=lambda _, part: (None, float(limit[part])))
        self._fee_variables = list(model.zone_fee.values())
        self._add_constraints(model)  # first, and the cuts last, which is how `duals_of` finds them
        by_cell = [self._fee_variables[cell * len(levels) :][: len(levels)] for cell in range(len(cells))]
        model.one_fee = pyo.Constraint(cells, rule=lambda _, *cell: (LinearExpression(by_cell[cells.index(cell)]), 1))
        known = self._terms(self._by_cells(np.arange(len(self._cell_of_pair)), decomposition.known_profit))
        super().__init__(job, model, LinearExpression([*known, *model.part_profit.values()]))
        self._shares, self._parts = self.reader(self._fee_variables), self.reader(model.part_profit.values())
        self.is_ruled_out = False
        if job.on_master:
            fees = [[by_cell[cell] for cell in row] for row in self._cell_of_zones.tolist()]
            self.is_ruled_out = not add_own_rows(self, tessellation, fees)

    def solve(self, seconds: float = np.inf, **call: Any) -> Outcome:
        """As any program, unless the user's own rows plainly rule out these zones."""
        return INFEASIBLE if self.is_ruled_out else super().solve(seconds, **call)

    def take(self, number: int, cut: Cut) -> None:
        """Add one of the pool's cuts, its station pairs summed by their zones."""
        self.taken.append(number)
        terms = self._terms(-self._by_cells(cut.pairs, cut.weights))
        terms.append(MonomialTermExpression((1.0, self.model.part_profit[cut.part])))
        self.matrix.add(self.cut((None, LinearExpression(terms), cut.constant)))

    def hold_to(self, fees: np.ndarray) -> None:
        """Leave the master only this table of fees, which must meet the tariff and the constraints."""
        levels = np.searchsorted(self.job.instance.fees, fees)
        for place in np.unique(self._cell_of_zones * self._shape[1] + levels).tolist():
            self.matrix.add(self.cut(self._fee_variables[place] >= 1))

    def candidate(self, values: np.ndarray) -> MasterSolution:
        """Read a solver's values."""
        shares = self._shares(values).reshape(self._shape)
        level = shares.argmax(axis=1)
        fees = np.array(self.job.instance.fees)[level[self._cell_of_zones]]
        plan = Plan(self.tessellation.zone, fees, tuple(self.tessellation.generators.tolist()))
        return MasterSolution(shares[self._cell_of_pair], self._parts(values), level[self._cell_of_pair], plan)

    def is_whole(self, values: np.ndarray) -> bool:
        """Whether a solution of the LP is one of the master too."""
        integers = values[self.matrix.integer]
        return bool((np.abs(integers - np.rint(integers)) <= WHOLE).all())

    def duals_of(self, duals: np.ndarray, cuts: int) -> tuple[np.ndarray, np.ndarray]:
        """From the duals of an LP with so many cuts: theirs, and a price for each of the constraints' `rows`."""
        prices = np.zeros(len(self.decomposition.constraints.rows))
        for dual, alike in zip(duals, self._alike_rows, strict=False):
            prices[alike] = dual / len(alike)
        return duals[len(duals) - cuts :], prices

    def _find_cells(self, zones: int) -> list[tuple[int, int]]:
        """Give each pair of zones and of stations its cell, and return the first pair of zones in each."""
        constraints, generators = self.decomposition.constraints, self.tessellation.generators
        pairs = np.vstack([generators[np.indices((zones, zones)).reshape(2, -1).T], constraints.pairs])
        (cell,) = cells_under(self.tessellation.zone[None], pairs, constraints.links, constraints.tariff)
        self._cell_of_zones, self._cell_of_pair = cell[: zones**2].reshape(zones, zones), cell[zones**2 :]
        return [divmod(first, zones) for first in np.unique(self._cell_of_zones, return_index=True)[1].tolist()]

    def _add_constraints(self, model: Any) -> None:
        """Bar the forbidden levels. Of the rows that say the same under these zones, one is enough."""
        constraints = self.decomposition.constraints
        for place in np.flatnonzero(self._by_cells(np.arange(len(self._cell_of_pair)), ~constraints.allowed)).tolist():
            self._fee_variables[place].setub(0)
        weights, alike = constraints.by_cell(self._cell_of_pair, self._shape[0]), defaultdict(list)
        for number, row in enumerate(constraints.rows):
            alike[weights[number].tobytes(), row.lower, row.upper].append(number)
        self._alike_rows = list(alike.values())
        model.fee_constraint = pyo.ConstraintList()
        for (_, lower, upper), (first, *_) in alike.items():
            # Pyomo takes no row without a variable.
            terms = self._terms(np.outer(weights[first], constraints.menu)) or [0 * self._fee_variables[0]]
            model.fee_constraint.add((lower, LinearExpression(terms), upper))

    def _by_cells(self, pairs: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return sum_rows(weights, self._cell_of_pair[pairs], self._shape[0])

    def _terms(self, coefficients: np.ndarray) -> list[Expression]:
        """From a coefficient for each `[cell, level]`."""
        (used,) = coefficients.ravel().nonzero()
        terms = zip(coefficients.ravel()[used].tolist(), [self._fee_variables[k] for k in used.tolist()], strict=True)
        return list(map(MonomialTermExpression, terms))
