"""The Benders loop: take the most promising tessellation, and cut its master until it cannot beat the best plan."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from zonecli.methods.mip.model_file import write_model
from zonecli.methods.mip.program import bound_in_money, cutoff
from zonecli.methods.mip.solvers.contract import Outcome
from zonecli.methods.mip.tree.bounds import WeightBounds, mixed_weights
from zonecli.methods.mip.tree.decomposition import CutPool, Decomposition
from zonecli.methods.mip.tree.fee_master import FeeMaster
from zonecli.methods.mip.tree.tessellations import GeneratorSets, OpenTessellations, Tessellation
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job

FORM = "generators first"
TRIAL_MASTERS = 8  # for a list that is only there to give a first plan


class Tree:
    """One run of Benders over the tessellations.

    With `mixes_cuts`, each master's duals lower the bounds of the other tessellations.
    """

    open: OpenTessellations  # of the list at hand

    def __init__(self, job: Job, decomposition: Decomposition, mixes_cuts: bool) -> None:
        self.job, self.decomposition, self.mixes_cuts = job, decomposition, mixes_cuts
        self.pool = CutPool(len(job.instance.fees))
        self.first_cuts = list(self.pool.add(decomposition.first_cuts))
        self.bounds = WeightBounds(decomposition)
        self.closed_bound = -math.inf  # on the plans of the tessellations that are no longer open
        job.statistics.update(form=FORM, tessellations=0, rounds=0)

    def run(self, lists: Iterable[GeneratorSets], after_master: Callable[["Tree"], None] = lambda tree: None) -> None:
        """Go on until the gap is closed or no tessellation is left."""
        job = self.job
        for sets in lists:
            self.open = OpenTessellations(job, sets, self.bounds)
            while self.open.can_win and not (sets.is_trial and job.statistics["tessellations"] >= TRIAL_MASTERS):
                job.checkpoint()
                if tessellation := self.open.step():
                    self._visit(tessellation)
                    after_master(self)
                self._tighten()
            self._tighten()
            if job.bound <= job.good_enough and job.statistics["tessellations"]:
                break
            if not sets.is_trial:
                self.closed_bound = max(self.closed_bound, self.open.bound)
        if job.settings.write_model and job.plan:
            self._write_best_master()

    def _tighten(self, bound_at_hand: float = -math.inf) -> None:
        self.job.tighten(max(self.open.bound, self.open.sets.others, self.closed_bound, bound_at_hand))

    def _visit(self, tessellation: Tessellation) -> None:
        job, is_first_visit = self.job, tessellation.cuts is None
        master = self._master(tessellation, self.first_cuts if tessellation.cuts is None else tessellation.cuts)
        if not job.statistics["tessellations"]:
            write_model(master, "This is the first master: it bounds the plans of one tessellation.", is_final=False)
        if is_first_visit:
            job.count("tessellations")
        bound = self._cut_until_done(master, tessellation.bound, relaxed=True)
        if is_first_visit and job.good_enough < bound < self.open.bound and not self.open.sets.is_trial:
            # Branching is dear, and another tessellation may yet give a plan that makes it needless.
            self.open.push(replace(tessellation, bound=bound, cuts=master.taken))
            return
        if bound > job.good_enough:
            bound = self._cut_until_done(master, bound, relaxed=False)
        self.closed_bound = max(self.closed_bound, bound)

    def _master(self, tessellation: Tessellation, cuts: list[int]) -> FeeMaster:
        limit = self.decomposition.part_limit
        if self.decomposition.part_pair is None:  # the one part is the whole profit, so the tessellation's bound holds
            limit = np.minimum(limit, tessellation.bound * self.job.money_scale)
        with self.job.building():
            master = FeeMaster(self.job, self.decomposition, tessellation, limit)
            self._take(master, cuts)
        return master

    def _cut_until_done(self, master: FeeMaster, bound: float, relaxed: bool) -> float:
        """Solve the master, or its LP, and cut, until it cannot win or no cut is left. Returns its bound."""
        job = self.job
        while True:
            outcome = self._solve(master, relaxed, at_least=-math.inf if relaxed else cutoff(job))
            bound = min(bound, bound_in_money(job, outcome.bound))
            rows = len(master.taken)
            if outcome.values is not None and (bound > job.good_enough or job.statistics["rounds"] == 1):
                self._cut(master, outcome.values, relaxed)
            self._tighten(bound)
            if bound <= job.good_enough or len(master.taken) == rows:
                if self.mixes_cuts and outcome.duals is not None:
                    self._mix(master, rows, outcome.duals)
                return bound

    def _solve(self, master: FeeMaster, relaxed: bool, at_least: float = -math.inf) -> Outcome:
        self.job.count("rounds")
        return master.solve(relaxed=relaxed, cutoff=at_least, gap=0.0, threads=1, is_small=True)

    def _cut(self, master: FeeMaster, values: np.ndarray, relaxed: bool) -> None:
        """Add the known cuts that the solution breaks. If there are none, round it and ask the subproblem."""
        candidate, decomposition = master.candidate(values), self.decomposition
        needed = self.pool.most_violated(candidate.share, candidate.parts, master.taken)
        if not needed or not relaxed:
            rounded = np.eye(candidate.share.shape[1])[candidate.levels]
            believed = self.pool.part_values(rounded, decomposition.part_limit)
            # Only a solver can tell whether rounded fees meet the user's own rows. The cuts at them hold anyway.
            if not (self.job.on_master and relaxed) or master.is_whole(values):
                self._offer(candidate.plan, at_most=believed.sum() + (rounded * decomposition.known_profit).sum())
            needed = needed or list(self.pool.add(decomposition.separate(candidate.levels, believed)))
        self._take(master, needed)

    def _offer(self, plan: Plan, at_most: float) -> None:
        """Checking a plan against many constraints is slow, so it is spared where the cuts show that it cannot win."""
        job = self.job
        can_win = at_most / job.money_scale >= job.own_objective - job.tolerance
        if can_win and (not job.problem.fee_rows or job.problem.allows(plan)):  # rounding may break a constraint
            job.offer(plan)

    def _take(self, master: FeeMaster, cuts: list[int]) -> None:
        for number in cuts:
            master.take(number, self.pool.cuts[number])

    def _mix(self, master: FeeMaster, rows: int, duals: np.ndarray) -> None:
        cuts = [self.pool.cuts[number] for number in master.taken[:rows]]
        if cuts or self.decomposition.constraints.rows:
            self.bounds.add(mixed_weights(self.decomposition, cuts, *master.duals_of(duals, rows)))

    def _write_best_master(self) -> None:
        """Write the master of the best plan's zones, with cuts enough for its optimum to be their best profit."""
        plan = self.job.plan
        assert plan is not None
        master = self._master(Tessellation.of(plan), self.first_cuts)
        rows = -1
        while rows < len(master.taken):
            rows = len(master.taken)
            if (values := self._solve(master, relaxed=False).values) is not None:
                self._cut(master, values, relaxed=False)
        write_model(
            master,
            "This is the master for the zones of the best plan, with the cuts that it needs: its optimum is that "
            "plan's objective. For a model that chooses the zones too, use --method milp.",
        )
