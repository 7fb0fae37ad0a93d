"""A model that chooses the zones as well as the fees, so that its bound is a bound on every plan."""

import math

import numpy as np

from zonecli.errors import SolverError
from zonecli.methods.mip.blocks import Blocks
from zonecli.methods.mip.program import Expression, Program, bound_in_money
from zonecli.methods.mip.solvers.contract import LazyCuts, Outcome
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job


class ZoningProgram(Program):
    """A program made of `Blocks`. It hands each plan and bound that its solver finds to the job."""

    def __init__(self, job: Job, blocks: Blocks, scaled_profit: Expression) -> None:
        super().__init__(job, blocks.model, scaled_profit)
        self.blocks = blocks
        self._joins = self.reader(self.model.joins.values())
        self._zone_fees = self.reader(self.model.zone_fee.values())

    def search(self, seconds: float = math.inf, lazy: LazyCuts | None = None) -> Outcome:
        """Run the solver. With `lazy`, it asks for cuts at each candidate that it finds."""
        job = self.job

        def offer(values: np.ndarray) -> None:
            job.offer(self.plan(values))

        def tighten(bound: float) -> None:
            job.tighten(bound_in_money(job, bound))

        outcome = self.solve(seconds, on_solution=offer, on_bound=tighten, lazy=lazy)
        if outcome.values is not None:
            offer(outcome.values)
        tighten(outcome.bound)
        return outcome

    def plan(self, values: np.ndarray) -> Plan:
        """The plan that a solver's solution stands for."""
        plan = self.plan_if_any(values)
        if plan is None:
            raise SolverError(f"{self.job.settings.solver} returned zones that break the model's own rows.")
        return plan

    def plan_if_any(self, values: np.ndarray) -> Plan | None:
        """The same for a solver's mere candidate: None if it is no tessellation."""
        ranks, stations = self.blocks.ranks, len(self.blocks.stations)
        joins = self._joins(values).reshape(stations, stations) > 0.5
        generators, zone = np.unique(joins.argmax(axis=1), return_inverse=True)
        if (joins.sum(axis=1) != 1).any() or len(generators) != self.job.zones:
            return None
        if (ranks[joins] > ranks[:, generators].min(axis=1)).any():
            return None
        levels = self._zone_fees(values).reshape(stations, stations, -1)[np.ix_(generators, generators)].argmax(axis=2)
        return Plan(zone, np.array(self.job.instance.fees)[levels], tuple(generators.tolist()))
