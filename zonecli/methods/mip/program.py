"""A built model on its way to a solver and back: time, money and bounds."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from zonecli.errors import InputError
from zonecli.methods.mip.matrix import Matrix, Row
from zonecli.methods.mip.solvers import SOLVERS
from zonecli.methods.mip.solvers.contract import Outcome, SolverCall
from zonecli.solving import tolerances
from zonecli.solving.job import Job

Expression = Any  # of Pyomo's, which has no type annotations
WIDEST_SPAN = 1e5  # between the typical ride and the largest; past it, the small ones vanish in a solver's tolerances
SOLVER_SEEDS = 1_000_000  # every solver takes a seed below this


def refuse_unresolvable(job: Job) -> None:
    """Refuse money that no scaling brings within a solver's tolerances."""
    if job.measure is None and job.market.largest_ride > WIDEST_SPAN * job.market.typical_ride:
        raise InputError(
            f"{job.instance.label}: some ride is worth over {WIDEST_SPAN:,.0f} times the typical one, which is more "
            "than a solver can resolve. Check the fares, costs and fees, or use --method exact."
        )


def bound_in_money(job: Job, scaled_bound: float) -> float:
    """From a bound in a model's money. Where all profits are whole cents, say, it drops to a whole cent."""
    bound = scaled_bound / job.money_scale
    if job.measure or not math.isfinite(bound):
        return bound
    step, noise, rounding = _profit_steps(job, bound)
    if step:
        bound = step * math.floor((bound + noise) / step)  # a hair under a cent must not lose that cent
    return bound + rounding


def cutoff(job: Job) -> float:
    """In a model's money, the highest bound that `bound_in_money` is sure to find good enough."""
    if job.plan is None:
        return -math.inf
    step, noise, rounding = _profit_steps(job, job.good_enough)
    highest = job.good_enough - rounding
    if step:
        highest = step * (math.floor(highest / step) + 1) - 1.5 * noise
    else:
        highest -= job.tolerance / 2
    return highest * job.money_scale


def _profit_steps(job: Job, size: float) -> tuple[float, float, float]:
    """The step between two plans' profits, or 0 if a solver cannot see it; twice its noise; and our rounding."""
    market, noise = job.market, 2 * tolerances.solver_noise(size, job.money_scale)
    step, rounding = market.profit_step * market.unit, market.rounding * market.unit
    return (step if step > 2 * noise > 4 * rounding else 0.0), noise, rounding


class Program:
    """A Pyomo model that maximises `profit`, with the arrays that a solver is handed.

    `scaled_profit` and the model's rows count money times `job.money_scale`, and so do a solver's values and bounds.
    The model's own objective is in the instance's money, for whoever looks at it or reads it from a file.
    """

    def __init__(self, job: Job, model: Any, scaled_profit: Expression) -> None:
        self.job, self.model = job, model
        # The term that adds nothing keeps the objective of an instance with no requests from being empty.
        profit = scaled_profit + 0 * next(model.component_data_objects(pyo.Var))
        model.profit = pyo.Objective(expr=profit / job.money_scale, sense=pyo.maximize)
        model.cuts = pyo.ConstraintList()
        self.matrix = Matrix(model, job.checkpoint, job.money_scale)
        self._note_size()

    def cut(self, inequality: Expression) -> Row:
        """Add a cut to the Pyomo model, and return it as a row for the matrix or for a running solver."""
        return self.matrix.row(self.model.cuts.add(inequality))

    def solve(self, seconds: float = math.inf, **call: Any) -> Outcome:
        """Run the job's solver, for `seconds` or the time that is left. The keywords are fields of `SolverCall`."""
        job, settings = self.job, self.job.settings
        job.checkpoint()
        self._note_size()
        has_all_the_time = seconds >= job.seconds_left
        defaults = SolverCall(
            seconds=min(seconds, job.seconds_left),
            gap=settings.gap,
            threads=job.threads,
            seed=settings.seed % SOLVER_SEEDS,
            options=settings.solver_options,
            should_stop=lambda: job.stopped,
        )
        outcome = SOLVERS[settings.solver].solve(self.matrix, replace(defaults, **call))
        job.count("nodes", outcome.nodes)
        if outcome.timed_out and has_all_the_time:
            job.stop()
        return outcome

    def reader(self, variables: Any) -> Callable[[np.ndarray], np.ndarray]:
        """A function that picks these variables out of a solver's values."""
        columns = np.array([self.matrix.column(variable) for variable in variables], np.int64)
        return lambda values: values[columns]

    def _note_size(self) -> None:
        statistics = self.job.statistics
        for name, size in zip(("constraints", "variables"), self.matrix.shape, strict=True):
            statistics[name] = max(size, statistics.get(name, 0))
