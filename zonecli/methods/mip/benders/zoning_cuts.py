"""The opt-in `bd.zoning_cuts`: the kernels of `exact` price whole generator sets, which spares them a master."""

import math

from zonecli.methods.mip.tree.search import Tree
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.warm_up import warm_up_pricing
from zonecli.solving.job import Job

FIRST_BATCH, GROWTH = 16, 4  # sets priced after the first master, and the factor after each further one
LARGEST_BATCH = 100_000  # keeps the array of their generators small


class ZoningCuts:
    """After each master, prices the best generator sets that are left. None of them can then beat the incumbent."""

    def __init__(self, job: Job, engine: Engine) -> None:
        self.job, self.engine, self.batch = job, engine, FIRST_BATCH
        with job.untimed():
            warm_up_pricing()

    def add(self, tree: Tree) -> None:
        """Price one batch, and close its sets."""
        job, market, queue = self.job, self.job.market, tree.open
        if queue.bound <= job.good_enough:
            return
        sets = self.engine.place_on_tour[queue.sets.generators[queue.settled_sets : queue.settled_sets + self.batch]]
        incumbent = (
            round(job.objective / market.unit / market.profit_step) * market.profit_step if job.plan else -math.inf
        )
        found = self.engine.price(sets, incumbent)
        if found:
            job.offer(found.plan(job.instance))
        job.checkpoint()  # a pricing that was stopped proves nothing
        tree.closed_bound = max(tree.closed_bound, market.bound_in_money(found.value if found else incumbent))
        queue.settled_sets += len(sets)
        job.cuts["zoning"] += len(sets)
        job.statistics["priced"] = self.engine.priced
        self.batch = min(GROWTH * self.batch, LARGEST_BATCH)
