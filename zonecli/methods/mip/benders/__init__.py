"""`bd`: a master chooses the fees, and cuts from the allocation of the cars tell it what each scarce queue earns."""

from typing import Any

import numpy as np

from zonecli.errors import InputError, notices
from zonecli.methods.mip.benders.listing import MOST_SETS, Listing
from zonecli.methods.mip.benders.one_master import OneMaster
from zonecli.methods.mip.benders.queue_cuts import QueueCuts
from zonecli.methods.mip.benders.weights import TunedWeights
from zonecli.methods.mip.benders.zoning_cuts import ZoningCuts
from zonecli.methods.mip.program import refuse_unresolvable
from zonecli.methods.mip.solvers import usable_solver
from zonecli.methods.mip.tree import cells
from zonecli.methods.mip.tree.fee_master import FeeMaster
from zonecli.methods.mip.tree.search import Tree
from zonecli.methods.mip.tree.tessellations import Tessellation, refuse_unlistable
from zonecli.methods.one_trip.warm_up import warm_up_bounds
from zonecli.problem.plan import Plan
from zonecli.solving.job import Job
from zonecli.solving.settings import BendersSettings, Settings

CHECK_SECONDS = 10.0  # for a solver to show that a given plan meets the user's own rows


def prepare(settings: Settings) -> None:
    """Check that the solver is there, and compile the bounds."""
    usable_solver(settings.solver)
    warm_up_bounds()
    cells.warm_up()


def refuse(job: Job) -> None:
    """Raise an InputError for what `bd` cannot do."""
    switches = job.settings.bd
    refuse_unresolvable(job)
    if switches.selectors:
        refuse_unlistable(job, MOST_SETS)
    if switches.selectors and switches.zoning_cuts and job.problem.constraints:
        raise InputError("bd.zoning_cuts does not support constraints on the fees: only the master knows them.")
    if job.on_master and switches.zoning_cuts:
        raise InputError("bd.zoning_cuts does not support on_master: only the master knows its rows.")
    if job.on_master and not switches.selectors:
        raise InputError(
            "bd.selectors=false does not support on_master: its one master has no zones to hand over. "
            "Leave selectors on, or add your rows to the model of build_model."
        )


def run(job: Job) -> None:
    """Solve, in the form that the switches ask for."""
    switches = job.settings.bd
    if switches.shortlist != BendersSettings().shortlist:
        notices.warning("bd.shortlist has no effect: each master holds one tessellation.")
    if switches.selectors:
        _branch_on_tessellations(job)
    else:
        with job.building():
            master = OneMaster(job, QueueCuts(job, _weights(job)))
        master.run()


def build_model(job: Job) -> Any:
    """The Pyomo master over all tessellations, before any round."""
    return OneMaster(job, QueueCuts(job, _weights(job))).program.model


def meets_own_rows(job: Job, plan: Plan) -> bool:
    """Whether the master of a valid plan's zones, with the rows of `on_master`, has a solution with the plan's fees."""
    plan = plan.in_station_order()
    # A job of its own, so that neither the clock nor the statistics of the solve come into it.
    check = Job(job.problem, job.settings.model_copy(update={"time_limit": CHECK_SECONDS}))
    check.on_master = job.on_master
    with check.untimed():
        decomposition = QueueCuts(check, TunedWeights(check)).decomposition()
        master = FeeMaster(check, decomposition, Tessellation.of(plan), decomposition.part_limit)
        master.hold_to(plan.fee_tables[0])
        return master.solve(threads=1, is_small=True, should_stop=lambda: job.interrupted).values is not None


def _branch_on_tessellations(job: Job) -> None:
    switches = job.settings.bd
    with job.building():
        weights = _weights(job)
        listing = Listing(job, weights, np.random.default_rng(job.settings.seed))
        job.checkpoint()
        tree = Tree(job, QueueCuts(job, weights).decomposition(), switches.mixed_cuts)
    job.statistics["priced"] = 0
    if switches.zoning_cuts:
        tree.run(listing.lists(), after_master=ZoningCuts(job, weights.engine).add)
    else:
        tree.run(listing.lists())


def _weights(job: Job) -> TunedWeights:
    job.cuts.update(queue=0, tight=0, zoning=0)
    weights = TunedWeights(job)
    if job.settings.bd.tuned_weights:
        weights.tune(np.random.default_rng(job.settings.seed))
    job.tighten(weights.in_money(weights.by_pair().max(axis=1).sum()))
    return weights
