"""`bd` with `selectors=false`: one master over all tessellations, solved again after each round of cuts."""

import math

import numpy as np
import pyomo.environ as pyo

from zonecli.methods.mip.allocation import pairs_with_a_fee, weighted_fees
from zonecli.methods.mip.benders.queue_cuts import QueueCuts
from zonecli.methods.mip.compact import compact_zoning
from zonecli.methods.mip.model_file import write_model
from zonecli.methods.mip.tree.decomposition import Cut, CutPool
from zonecli.methods.mip.zoning_program import ZoningProgram
from zonecli.solving.job import Job

FORM = "re-solved master"


class OneMaster:
    """Zones, fees, and a profit variable for each scarce queue."""

    def __init__(self, job: Job, cuts: QueueCuts) -> None:
        self.job, self.decomposition = job, cuts.decomposition()
        self.pairs, self.pool = pairs_with_a_fee(job.problem), CutPool(len(job.instance.fees))
        blocks, limit = compact_zoning(job), self.decomposition.part_limit
        blocks.model.queue_profit = pyo.Var(range(len(limit)), bounds=lambda _, queue: (None, float(limit[queue])))
        ample_profit = weighted_fees(blocks, self.pairs, self.decomposition.known_profit)
        self.program = ZoningProgram(job, blocks, ample_profit + pyo.quicksum(blocks.model.queue_profit.values()))
        self._add(self.decomposition.first_cuts)

    def run(self) -> None:
        """Solve and cut until the gap is closed, or a round gets no further."""
        job, decomposition = self.job, self.decomposition
        job.statistics["form"] = FORM
        write_model(self.program, "This is the first master: its optimum is a bound.", is_final=False)
        seconds = job.settings.bd.round_seconds or math.inf
        while True:
            job.count("rounds")
            outcome = self.program.search(seconds)
            cuts = []
            if outcome.values is not None and not job.finished:
                plan = self.program.plan(outcome.values)
                zone_levels = np.searchsorted(job.instance.fees, plan.fees)
                levels = zone_levels[plan.zone[decomposition.origin], plan.zone[decomposition.destination]]
                believed = self.pool.part_values(np.eye(len(job.instance.fees))[levels], decomposition.part_limit)
                cuts = decomposition.separate(levels, believed)
                self._add(cuts)
            if job.finished or not (cuts or outcome.timed_out):
                break
            if outcome.timed_out:
                seconds *= 2
        write_model(self.program, "This is the last master, with all its cuts: its optimum is a bound on every plan.")

    def _add(self, cuts: list[Cut]) -> None:
        program = self.program
        self.pool.add(cuts)
        for cut in cuts:
            weighted = weighted_fees(program.blocks, [self.pairs[pair] for pair in cut.pairs], cut.weights)
            program.matrix.add(program.cut(program.model.queue_profit[cut.part] <= cut.constant + weighted))
