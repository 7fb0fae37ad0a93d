"""The paper's Benders to the letter: one master over all tessellations, in a single tree or solved again each round."""

from itertools import combinations, product

import numpy as np
import pyomo.environ as pyo

from zonecli.errors import InputError
from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import weighted_fees
from zonecli.methods.mip.blocks import Blocks, add_paper_link, add_tessellation, add_zone_fees
from zonecli.methods.mip.matrix import Row
from zonecli.methods.mip.model_file import write_model
from zonecli.methods.mip.paper_benders.bounds import GeneratorBounds, relaxation_period, too_far, uses_inequalities
from zonecli.methods.mip.paper_benders.cuts import PaperCuts
from zonecli.methods.mip.program import Expression
from zonecli.methods.mip.solvers import SOLVERS
from zonecli.methods.mip.tree.decomposition import Cut
from zonecli.methods.mip.zoning_program import ZoningProgram
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job


def _switch(setting: bool | None, default: bool) -> bool:
    return default if setting is None else setting


class PaperBenders:
    """The relaxed master problem, and the cuts for its candidates."""

    def __init__(self, job: Job) -> None:
        self.job, self.scale = job, job.money_scale
        settings, paper, instance = job.settings, job.settings.paper, job.instance
        takes_lazy_cuts = SOLVERS[settings.solver].lazy_cuts
        self.single_tree = _switch(paper.single_tree, takes_lazy_cuts)
        if self.single_tree and not takes_lazy_cuts:
            raise InputError(
                f"paper.single_tree needs lazy cuts, which {settings.solver} does not take. Use scip or gurobi."
            )
        # A caller's measure may depend on anything in a plan, so what rests on the profit's form is left out.
        is_profit = job.measure is None
        self.requested_only = is_profit and _switch(paper.requested_pairs_only, not self.single_tree)
        by_generators = is_profit and uses_inequalities(settings, paper.generator_inequalities)
        relaxes = is_profit and paper.relaxation_cuts
        needed = size.paper_master_size(job, by_generators)
        size.refuse_if_too_big(job, needed.plus(size.paper_allocation_size(job)) if relaxes else needed)

        self.paper_cuts, blocks = PaperCuts(job), Blocks(job)
        add_tessellation(blocks, job.zones, "reformulated" if paper.reformulated_tessellation else "original")
        add_zone_fees(blocks)
        add_paper_link(blocks)
        blocks.model.phi = pyo.Var(bounds=(None, self.paper_cuts.upper))  # no lower bound: a plan may lose money
        if uses_inequalities(settings, paper.farthest_inequalities):
            self._add_farthest_inequalities(blocks)
        if by_generators:
            self._add_generator_inequalities(blocks)
        self.model, self.program = blocks.model, ZoningProgram(job, blocks, blocks.model.phi)

        customers = len(instance.customers) / instance.scenarios
        self.period = relaxation_period(paper, job.zones, customers) if self.single_tree else 1
        self._cuts: dict[bytes, list[Row]] = {}

    def run(self) -> None:
        """Solve and cut until the gap is closed."""
        job, program = self.job, self.program
        job.statistics["form"] = "single tree" if self.single_tree else "re-solved master"
        write_model(program, "This is the first master: its optimum is a bound.", is_final=False)
        if self.single_tree:
            program.search(lazy=self)
        else:
            self._solve_in_rounds()
        write_model(program, "This is the last master, with all its cuts: its optimum is a bound on every plan.")

    def _solve_in_rounds(self) -> None:
        while True:
            self.job.count("rounds")
            values = self.program.search().values
            if self.job.finished or values is None or self._key(self.program.plan(values)) in self._cuts:
                return
            for cut in self.cuts(values):
                self.program.matrix.add(cut)

    def _add_farthest_inequalities(self, blocks: Blocks) -> None:
        far = {i: stations for i in blocks.stations if (stations := too_far(blocks.ranks, i, self.job.zones))}
        self.job.cuts["farthest"] = len(far)

        @blocks.rows(product(far))
        def never_joins_the_farthest(station: int) -> Expression:
            """The paper prints a_ji, which cuts off true tessellations."""
            return sum(blocks.model.joins[station, j] for j in far[station]) == 0

    def _add_generator_inequalities(self, blocks: Blocks) -> None:
        model, bound_of = (blocks.model, GeneratorBounds(self.job.instance, blocks.ranks, self.job.settings.ride_bonus))

        @blocks.rows(combinations(blocks.stations, self.job.zones))
        def within_generator_bound(*generators: int) -> Expression:
            self.job.cuts["generator"] += 1
            bound, closed = (
                self.scale * bound_of(generators),
                len(generators) - sum(model.joins[j, j] for j in generators),
            )
            return model.phi <= bound + self.paper_cuts.slack(bound) * closed

    def accepts(self, values: np.ndarray) -> bool:
        """Whether phi is right at this candidate. Right or not, the candidate is a plan, and is offered."""
        plan = self.program.plan_if_any(values)
        if plan is None:
            return False
        phi = values[self.program.matrix.column(self.model.phi)] / self.scale
        return phi <= self.job.offer(plan) + self.job.tolerance / 2

    def cuts(self, values: np.ndarray) -> list[Row]:
        """The integer cut, and at one in `period` of the rejected candidates the relaxation cut."""
        plan = self.program.plan(values)
        key = self._key(plan)
        if key not in self._cuts:
            levels = np.searchsorted(self.job.instance.fees, plan.fees)[np.ix_(plan.zone, plan.zone)]
            inequalities = {"integer": self._integer_cut(plan, levels)}
            if self.paper_cuts.relaxation and (len(self._cuts) + 1) % self.period == 0:
                inequalities["relaxation"] = self._inequality(self.paper_cuts.relaxation_cut(levels))
            self.job.cuts.update(inequalities.keys())
            self._cuts[key] = [self.program.cut(inequality) for inequality in inequalities.values()]
        return self._cuts[key]

    def _integer_cut(self, plan: Plan, pair_levels: np.ndarray) -> Expression:
        """Over the requested pairs' fees, or else as the paper prints it: every variable that differs counts."""
        value = self.scale * self.job.score(plan)
        if self.requested_only:
            return self._inequality(self.paper_cuts.integer_cut(pair_levels, value))
        generators = plan.generators or ()
        ones: dict[str, set[tuple[int, ...]]] = {
            "joins": {(i, generators[zone]) for i, zone in enumerate(plan.zone)},
            "zone_fee": {(a, b, pair_levels[a, b]) for a, b in product(generators, repeat=2)},
            "pair_fee": {(i, j, level) for (i, j), level in np.ndenumerate(pair_levels)},
        }
        differences = pyo.quicksum(
            1 - variable if index in chosen else variable
            for name, chosen in ones.items()
            for index, variable in self.model.component(name).items()
        )
        return self.model.phi <= value + self.paper_cuts.slack(value) * differences

    def _inequality(self, cut: Cut) -> Expression:
        pairs = list(zip(self.paper_cuts.origin.tolist(), self.paper_cuts.destination.tolist(), strict=True))
        return self.model.phi <= cut.constant + weighted_fees(self.program.blocks, pairs, cut.weights)

    @staticmethod
    def _key(plan: Plan) -> bytes:
        return plan.zone.tobytes() + plan.fees.tobytes() + repr(plan.generators).encode()
