"""The paper's cuts and bounds in the tree of tessellations, with no bound, cut or plan of ours."""

import math

import numpy as np

from zonecli.methods.mip.paper_benders.bounds import GeneratorBounds, uses_inequalities
from zonecli.methods.mip.paper_benders.cuts import PaperCuts
from zonecli.methods.mip.program import refuse_unresolvable
from zonecli.methods.mip.tree.constraints import SortedConstraints
from zonecli.methods.mip.tree.decomposition import Decomposition
from zonecli.methods.mip.tree.search import Tree
from zonecli.methods.mip.tree.tessellations import GeneratorSets, refuse_unlistable
from zonecli.methods.one_trip.combinations import combinations_at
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
        pairs = list(zip(cuts.origin.tolist(), cuts.destination.tolist(), strict=True))
        decomposition = Decomposition(
            constraints=SortedConstraints(job.problem, pairs),
            known_profit=np.zeros(weights.shape),
            part_limit=np.array([cuts.upper]),
            part_pair=None,
            first_cuts=[],
            first_weights=weights,
            separate=cuts.separate,
        )
        sets = GeneratorSets(combinations_at(np.arange(len(set_bounds)), stations, job.zones), set_bounds)
        job.statistics["generator_sets"] = len(set_bounds)
        tree = Tree(job, decomposition, mixes_cuts=False)
    tree.run([sets])
