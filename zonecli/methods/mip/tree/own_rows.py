"""Hands a master to the user's `on_master`, and takes in what that added. Nothing it did is ignored in silence."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ComponentBase

from zonecli.errors import InputError, SolverError
from zonecli.methods.mip.program import Program
from zonecli.methods.mip.tree.tessellations import Tessellation
from zonecli.solving import tolerances
from zonecli.solving.master import Master

# Anything else, such as an SOS or a disjunction, would not reach the solver.
KNOWN_KINDS = {pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.Block}
ONLY_ADD = "It may only add linear rows and variables, and fix or bound variables."


def add_own_rows(program: Program, tessellation: Tessellation, fee_variables: list[list[list[Any]]]) -> bool:
    """Call `on_master`, and put its rows and variables into the matrix. False if they plainly leave no solution."""
    job, model, ids = program.job, program.model, program.job.instance.ids
    assert job.on_master is not None
    model.own_rows = pyo.ConstraintList()
    zone, generators = tessellation.zone, tuple(ids[station] for station in tessellation.generators)
    zones = tuple(tuple(ids[station] for station in np.flatnonzero(zone == number)) for number in range(job.zones))
    master = Master(model, zones, generators, job.instance.fees, fee_variables)
    our_rows, before = set(model.component_data_objects(pyo.Constraint)), _Frame(model)

    answer = job.on_master(master)
    if answer is not None and not isinstance(answer, ComponentBase):
        raise InputError(f"on_master returned a {type(answer).__name__}. Add each row with master.add(row) instead.")
    before.check_unchanged()
    if not _take_variables(program):
        return False
    rows = [row for row in model.component_data_objects(pyo.Constraint, active=True) if row not in our_rows]
    return all([_take_row(program, row) for row in rows]) and not master.is_ruled_out  # noqa: C419 - check every row


class _Frame:
    """What a master is before the callback. Bounds would be wrong if any of it were taken away or changed."""

    def __init__(self, model: Any) -> None:
        self.model, self.components = model, list(model.component_objects())
        self.stated = [(one, one.expr) for one in model.component_data_objects((pyo.Constraint, pyo.Objective))]

    def check_unchanged(self) -> None:
        model = self.model
        changed = [one for one in self.components if one.parent_block() is not model]
        changed += [one for one in self.components if one.ctype is pyo.Constraint and not one.active]
        changed += [one for one, expr in self.stated if not one.active or one.expr is not expr]
        changed += [one for one, _ in self.stated if one.parent_component() is None]
        if changed:
            raise InputError(f"on_master replaced, changed or switched off the master's {changed[0].name}. {ONLY_ADD}")
        if len(list(model.component_data_objects(pyo.Objective, active=True))) > 1 or model.profit.is_minimizing():
            raise InputError(f"on_master changed the objective. {ONLY_ADD} For another objective, use measure.")
        if any(part.fixed or part.has_lb() for part in model.part_profit.values()):
            raise _uses_the_profit("a bound")
        for component in model.component_objects(active=True):
            if component.ctype not in KNOWN_KINDS:
                raise InputError(f"on_master added the {component.ctype.__name__} {component.name}. {ONLY_ADD}")


def _take_variables(program: Program) -> bool:
    """Give new variables their columns, and narrow the bounds of the old. False if some variable has no value left."""
    matrix = program.matrix
    variables = list(program.model.component_data_objects(pyo.Var, active=True))
    for variable in variables:
        if not (variable.is_continuous() or variable.is_integer()):
            raise InputError(f"on_master added {variable.name}, whose domain is no range of real or whole numbers.")
    parts = [matrix.column(part) for part in program.model.part_profit.values()]
    limits = matrix.upper[parts]
    matrix.take_variables(variables)
    if (matrix.upper[parts] < limits).any():
        raise _uses_the_profit("a bound")
    return bool((matrix.lower <= matrix.upper).all())


def _take_row(program: Program, constraint: Any) -> bool:
    """Add the row to the matrix. False if it can never be met."""
    matrix = program.matrix
    try:
        row = matrix.row(constraint)
    except SolverError as error:
        raise InputError(f"on_master added {constraint.name}, which a solver cannot take. {error}") from error
    except KeyError:
        raise InputError(
            f"on_master added {constraint.name}, with a variable that is not in this master. "
            "Make each variable anew in every call, as a part of master.model."
        ) from None
    if not {matrix.column(part) for part in program.model.part_profit.values()}.isdisjoint(row.columns):
        raise _uses_the_profit(constraint.name)
    if not row.columns:
        return row.lower <= tolerances.SOLVER and row.upper >= -tolerances.SOLVER
    matrix.add(row)
    return row.lower <= row.upper


def _uses_the_profit(what: str) -> InputError:
    return InputError(
        f"on_master added {what} on the master's profit, which is only an estimate until the last cut. "
        "Write it on the fees, and on variables of your own."
    )
