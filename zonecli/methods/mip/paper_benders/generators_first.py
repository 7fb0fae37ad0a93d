"""The paper's cuts and bounds in the tree of tessellations, with no bound, cut or plan of ours."""

import math

import numpy as np

from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import requested_pairs
from zonecli.methods.mip.paper_benders.bounds import GeneratorBounds, uses_inequalities
from zonecli.methods.mip.paper_benders.relaxation import AllocationRelaxation
from zonecli.methods.mip.program import refuse_unresolvable
from zonecli.methods.mip.tree.decomposition import Cut, Decomposition
from zonecli.methods.mip.tree.search import Tree
from zonecli.methods.mip.tree.tessellations import GeneratorSets, refuse_unlistable
from zonecli.problem.evaluator import replay
from zonecli.problem.models.model import every_ride_bound
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job

MOST_SETS = 1_000_000  # P_G takes some microseconds for each


def branch_on_generators(job: Job) -> None:
    """Solve with one profit variable, phi, and P_G as the bound on each tessellation."""
    refuse_unlistable(job, MOST_SETS)
    refuse_unresolvable(job)
    with job.building():
        cuts = PaperCuts(job)
        stations, upper = len(job.instance.stations), cuts.upper / job.money_scale
        bounds = GeneratorBounds(job.instance, job.problem.ranks, job.problem.ride_bonus)
        if uses_inequalities(job.settings, job.settings.paper.generator_inequalities):
            set_bounds = bounds.of_all_sets(job.zones, job.checkpoint)
            weights = bounds.pair_bound[cuts.origin, cuts.destination] * job.money_scale
            job.cuts["generator"] = len(set_bounds)
        else:  # U is all that is known of any tessellation
            set_bounds = np.full(math.comb(stations, job.zones), upper)
            weights = np.full((len(cuts.origin), len(job.instance.fees)), cuts.upper / max(1, len(cuts.origin)))
        decomposition = Decomposition(
            origin=cuts.origin,
            destination=cuts.destination,
            known_profit=np.zeros(weights.shape),
            part_limit=np.array([cuts.upper]),
            part_pair=None,
            first_cuts=[],
            first_weights=weights,
            separate=cuts.separate,
        )
        tree = Tree(job, decomposition, GeneratorSets(np.arange(stations), job.zones, set_bounds), mixes_cuts=False)
    tree.run()


class PaperCuts:
    """The two cuts of the paper, on the fees of the station pairs that have requests."""

    def __init__(self, job: Job) -> None:
        self.job, instance = job, job.instance
        self.upper = every_ride_bound(instance, job.problem.ride_bonus) * job.money_scale
        self.origin, self.destination = np.array(requested_pairs(instance), np.int64).reshape(-1, 2).T
        self.relaxation = None
        if job.settings.paper.relaxation_cuts and instance.vehicles[self.origin].any():
            size.refuse_if_too_big(job, size.paper_allocation_size(job))
            self.relaxation = AllocationRelaxation(job)

    def separate(self, levels: np.ndarray, believed: np.ndarray) -> list[Cut]:
        """If phi is above Q at these fees, the integer cut and the relaxation cut."""
        job, instance, pairs = self.job, self.job.instance, np.arange(len(levels))
        stations = len(instance.stations)
        pair_levels = np.zeros((stations, stations), np.int64)
        pair_levels[self.origin, self.destination] = levels
        own_zones = Plan(np.arange(stations), np.array(instance.fees)[pair_levels])
        value = replay(instance, own_zones, job.problem.ride_bonus).objective * job.money_scale
        if believed[0] <= value + job.tolerance / 2 * job.money_scale:
            return []
        # Proposition 5.1: phi is at most Q here, and each pair at another fee adds U - Q.
        is_other = np.arange(len(instance.fees)) != levels[:, None]
        cuts = {"integer": Cut(0, value, pairs, is_other * max(0, self.upper - value))}
        if self.relaxation:
            constant, slopes = self.relaxation.cut(pair_levels)
            cuts["relaxation"] = Cut(0, constant, pairs, slopes[self.origin, self.destination])
        job.cuts.update(cuts.keys())
        return list(cuts.values())
