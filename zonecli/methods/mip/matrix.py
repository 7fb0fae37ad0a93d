"""A Pyomo model as plain arrays: the one form that every solver is handed.

Pyomo's own interfaces differ in what they report, capture the terminal, and cannot be stopped while
they load a model. Reading the model out once avoids all three, and keeps each adapter small.
"""

from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn import generate_standard_repn

from zonecli.errors import SolverError

LARGEST_COEFFICIENT = 1e12  # beyond this, solvers drop rows or treat them as infinite
Terms = tuple[Sequence[Any], Sequence[float], float]  # variables, their coefficients, and a constant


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
        self._column: dict[int, int] = {}
        self.lower, self.upper, self.cost, self.integer = np.empty(0), np.empty(0), np.empty(0), np.empty(0, bool)
        self.take_variables(list(model.component_data_objects(pyo.Var)))
        (objective,) = model.component_data_objects(pyo.Objective, active=True)
        columns, coefficients, constant = self._linear(objective_scale * objective.expr)
        if constant or objective.sense != pyo.maximize:
            raise ValueError("The objective must be maximised and have no constant.")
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

    def take_variables(self, variables: list[Any]) -> None:
        """Give the new ones columns that cost nothing. The others' bounds can only narrow."""
        columns = np.array([self._column.setdefault(id(variable), len(self._column)) for variable in variables], int)
        new = len(self._column) - len(self.cost)
        self.lower, self.upper = (
            np.append(self.lower, np.full(new, -np.inf)),
            np.append(self.upper, np.full(new, np.inf)),
        )
        self.cost, self.integer = np.append(self.cost, np.zeros(new)), np.append(self.integer, np.zeros(new, bool))
        self.integer[columns] |= [variable.is_integer() for variable in variables]
        bounds = [variable.bounds for variable in variables]
        fixed = [variable.value if variable.fixed else None for variable in variables]
        # None turns into NaN, which these two pass over.
        (lower, upper), value = np.array(bounds, float).T, np.array(fixed, float)
        self.lower[columns] = np.fmax(self.lower[columns], np.fmax(lower, value))
        self.upper[columns] = np.fmin(self.upper[columns], np.fmin(upper, value))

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
        variables, coefficients, constant = _plain_terms(expression) or _terms(expression)
        if not all(map(LARGEST_COEFFICIENT.__ge__, map(abs, coefficients))):
            raise SolverError(f"The model has a coefficient beyond {LARGEST_COEFFICIENT:g}.")
        return [self._column[id(variable)] for variable in variables], list(coefficients), constant


def _terms(expression: Any) -> Terms:
    linear = generate_standard_repn(expression, quadratic=False)
    if not linear.is_linear():
        raise SolverError("The model has a row that is not linear.")
    return linear.linear_vars, linear.linear_coefs, float(linear.constant)


def _plain_terms(expression: Any) -> Terms | None:
    """A sum of numbers times different variables, as a Benders cut is, can be read several times as fast."""
    if type(expression) is not LinearExpression or set(map(type, expression.args)) != {MonomialTermExpression}:
        return None
    coefficients, variables = zip(*[term.args for term in expression.args], strict=True)
    is_plain = set(map(type, coefficients)) == {float} and len(set(map(id, variables))) == len(variables)
    return (variables, coefficients, 0.0) if is_plain and all(coefficients) else None
