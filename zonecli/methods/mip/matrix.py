"""A Pyomo model as plain arrays: the one form that every solver is handed.

Pyomo's own interfaces differ in what they report, capture the terminal, and cannot be stopped while
they load a model. Reading the model out once avoids all three, and keeps each adapter small.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from zonecli.errors import SolverError

LARGEST_COEFFICIENT = 1e12  # beyond this, solvers drop rows or treat them as infinite


class Row(NamedTuple):
    """`lower <= sum of coefficient * column <= upper`."""

    columns: list[int]
    coefficients: list[float]
    lower: float
    upper: float


class Matrix:
    """Minimise `cost @ x`. The model maximises, so its value, times `objective_scale`, is `-cost @ x`.

    Every solver gets a minimisation because CBC's warm starts and bounds go wrong on the other kind.
    """

    def __init__(self, model: Any, checkpoint: Callable[[], None] = lambda: None, objective_scale: float = 1) -> None:
        variables = list(model.component_data_objects(pyo.Var))
        self._column = {id(variable): column for column, variable in enumerate(variables)}
        self.lower = np.array([-np.inf if v.lb is None else v.lb for v in variables], float)
        self.upper = np.array([np.inf if v.ub is None else v.ub for v in variables], float)
        self.integer = np.array([variable.is_integer() for variable in variables])
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        columns, coefficients, constant = self._linear(objective_scale * objective.expr)
        if constant or objective.sense != pyo.maximize:
            raise ValueError("The objective must be maximised and have no constant.")
        self.cost = np.zeros(len(variables))
        self.cost[columns] = np.negative(coefficients)
        self.starts, self.columns, self.coefficients = array("i", [0]), array("i"), array("d")
        self.row_lower, self.row_upper = array("d"), array("d")
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            checkpoint()
            self.add(self.row(constraint))

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and the columns."""
        return len(self.row_lower), len(self.cost)

    def column(self, variable: Any) -> int:
        """A Pyomo variable's column."""
        return self._column[id(variable)]

    def row(self, constraint: Any) -> Row:
        """A Pyomo constraint as a row. It is not added."""
        lower, body, upper = constraint.to_bounded_expression(True)
        columns, coefficients, constant = self._linear(body)
        low, high = (-np.inf if lower is None else lower - constant, np.inf if upper is None else upper - constant)
        return Row(columns, coefficients, low, high)

    def add(self, row: Row) -> None:
        """Append a row."""
        self.columns.extend(row.columns)
        self.coefficients.extend(row.coefficients)
        self.starts.append(len(self.columns))
        self.row_lower.append(row.lower)
        self.row_upper.append(row.upper)

    def rows(self) -> Iterator[Row]:
        """Each row in turn."""
        for index, bounds in enumerate(zip(self.row_lower, self.row_upper, strict=True)):
            span = slice(self.starts[index], self.starts[index + 1])
            yield Row(self.columns[span].tolist(), self.coefficients[span].tolist(), *bounds)

    def _linear(self, expression: Any) -> tuple[list[int], list[float], float]:
        linear = generate_standard_repn(expression, quadratic=False)
        coefficients: Iterable[float] = linear.linear_coefs
        if not linear.is_linear() or not all(abs(value) <= LARGEST_COEFFICIENT for value in coefficients):
            raise SolverError(
                f"The model has a row that is not linear, or a coefficient beyond {LARGEST_COEFFICIENT:g}."
            )
        return [self._column[id(v)] for v in linear.linear_vars], list(coefficients), float(linear.constant)
