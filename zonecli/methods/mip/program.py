"""A built model on its way to a solver and back: time, money, plans and bounds."""

import math
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pyomo.environ as pyo

from zonecli.errors import InputError, SolverError
from zonecli.files.output import atomic_file, explained
from zonecli.methods.mip.blocks import Blocks, Expression
from zonecli.methods.mip.matrix import Matrix, Row
from zonecli.methods.mip.solvers import SOLVERS
from zonecli.methods.mip.solvers.contract import LazyCuts, Outcome, Request
from zonecli.problem.plan import Plan
from zonecli.solving import tolerances
from zonecli.solving.job import Job

WIDEST_SPAN = 1e5  # between the typical ride and the largest; past it, the small ones vanish in a solver's tolerances


def new_blocks(job: Job) -> Blocks:
    if job.measure is None and job.market.largest_ride > WIDEST_SPAN * job.market.typical_ride:
        raise InputError(
            f"{job.instance.label}: some ride is worth over {WIDEST_SPAN:,.0f} times the typical one, which is more "
            "than a solver can resolve. Check the fares, costs and fees, or use --method exact."
        )
    return Blocks(job.instance, job.problem.ranks, job.checkpoint)


class Program:
    def __init__(self, job: Job, blocks: Blocks, objective: Expression) -> None:
        self.job, self.blocks, self.scale = job, blocks, job.money_scale
        model = blocks.model
        # The term that adds nothing keeps the objective of an instance with no requests from being empty.
        model.profit = pyo.Objective(expr=objective + 0 * next(iter(model.joins.values())), sense=pyo.maximize)
        model.cuts = pyo.ConstraintList()
        self.matrix = matrix = Matrix(model, job.checkpoint)
        self._joins = [(index, matrix.column(variable)) for index, variable in model.joins.items()]
        if "constraints" not in job.statistics and job.settings.write_model:
            self._write(job.settings.write_model)
        for name, size in zip(("constraints", "variables"), matrix.shape, strict=True):
            job.statistics[name] = max(size, job.statistics.get(name, 0))

    def cut(self, inequality: Expression) -> Row:
        return self.matrix.row(self.blocks.model.cuts.add(inequality))

    def solve(self, is_whole_problem: bool, seconds: float = math.inf, lazy: LazyCuts | None = None) -> Outcome:
        """Run the solver, and offer every plan that it finds. The outcome's bound is in money."""
        job, settings = self.job, self.job.settings
        job.checkpoint()

        def on_bound(bound: float) -> None:
            if is_whole_problem:
                job.tighten(self._in_money(bound))

        request = Request(
            seconds=min(seconds, job.seconds_left),
            gap=settings.gap,
            threads=job.threads,
            seed=settings.seed % 1_000_000,
            options=settings.solver_options,
            should_stop=lambda: job.stopped,
            on_solution=lambda values: job.offer(self.plan(values)),
            on_bound=on_bound,
            lazy=lazy,
        )
        had_all_the_time = seconds >= job.seconds_left
        outcome = SOLVERS[settings.solver].solve(self.matrix, request)
        job.count("nodes", outcome.nodes)
        if outcome.values is not None:
            request.on_solution(outcome.values)
        on_bound(outcome.bound)
        if outcome.timed_out and had_all_the_time:
            job.stop()
        return Outcome(outcome.values, self._in_money(outcome.bound), outcome.nodes, outcome.timed_out)

    def plan(self, values: np.ndarray) -> Plan:
        plan = self.plan_if_any(values)
        if plan is None:
            raise SolverError(f"{self.job.settings.solver} returned zones that break the model's own rows.")
        return plan

    def plan_if_any(self, values: np.ndarray) -> Plan | None:
        """The plan that a solver's values stand for; None if they are no tessellation."""
        ranks, zone_fee, levels = self.blocks.ranks, self.blocks.model.zone_fee, self.blocks.levels
        chosen = np.array([index for index, column in self._joins if values[column] > 0.5]).reshape(-1, 2)
        generators, zone = np.unique(chosen[:, 1], return_inverse=True)
        if chosen[:, 0].tolist() != list(self.blocks.stations) or len(generators) != self.job.zones:
            return None
        if (ranks[chosen[:, 0], chosen[:, 1]] > ranks[:, generators].min(axis=1)).any():
            return None
        open_ones = generators.tolist()
        columns = [
            [[self.matrix.column(zone_fee[a, b, level]) for level in levels] for b in open_ones] for a in open_ones
        ]
        return Plan(zone, np.array(self.job.instance.fees)[values[np.array(columns)].argmax(axis=2)], tuple(open_ones))

    def _in_money(self, bound: float) -> float:
        """Where all profits are whole cents, say, no plan lies between two cents, and the bound drops to one."""
        bound /= self.scale
        if self.job.measure or not math.isfinite(bound):
            return bound
        market, noise = self.job.market, tolerances.SOLVER * max(10 / self.scale, abs(bound))
        grain, rounding = market.grain * market.unit, market.rounding * market.unit
        if grain > 4 * noise > 4 * rounding:
            return grain * math.floor((bound + 2 * noise) / grain) + rounding
        return bound + rounding

    def _write(self, path: str) -> None:
        with explained(path), tempfile.TemporaryDirectory(prefix="zonecli-") as folder:
            draft = Path(folder, "model" + Path(path).suffix.lower())
            self.blocks.model.write(str(draft), io_options={"symbolic_solver_labels": True})
            with draft.open("rb") as source, atomic_file(path) as target:
                shutil.copyfileobj(source, target)
