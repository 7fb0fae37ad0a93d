"""`bd`: a master chooses the fees, and cuts from the allocation of the cars tell it what each scarce queue earns."""

from typing import Any

import numpy as np

from zonecli.errors import InputError, notices
from zonecli.methods.mip.benders.one_master import OneMaster
from zonecli.methods.mip.benders.queue_cuts import QueueCuts
from zonecli.methods.mip.benders.zoning_cuts import ZoningCuts
from zonecli.methods.mip.program import refuse_unresolvable
from zonecli.methods.mip.solvers import usable_solver
from zonecli.methods.mip.tree.search import Tree
from zonecli.methods.mip.tree.tessellations import GeneratorSets, refuse_unlistable
from zonecli.methods.one_trip.engine import Engine
from zonecli.methods.one_trip.warm_up import warm_up_bounds
from zonecli.solving.job import Job
from zonecli.solving.settings import BendersSettings, Settings

TUNING_STEPS = 300  # a few hundredths of a second at the paper's size, where more steps gain little
TUNED_SETS = 64


def prepare(settings: Settings) -> None:
    """Check that the solver is there, and compile the bounds."""
    usable_solver(settings.solver)
    warm_up_bounds()


def refuse(job: Job) -> None:
    """Raise an InputError for what `bd` cannot do."""
    switches = job.settings.bd
    refuse_unresolvable(job)
    if switches.selectors:
        refuse_unlistable(job)
    if switches.selectors and switches.zoning_cuts and job.problem.constraints:
        raise InputError("bd.zoning_cuts does not support constraints on the fees: only the master knows them.")


def run(job: Job) -> None:
    """Solve, in the form that the switches ask for."""
    switches = job.settings.bd
    if switches.shortlist != BendersSettings().shortlist:
        notices.warning("bd.shortlist has no effect: each master holds one tessellation.")
    if switches.selectors:
        _branch_on_tessellations(job)
    else:
        with job.building():
            master = OneMaster(job, _queue_cuts(job))
        master.run()


def build_model(job: Job) -> Any:
    """The Pyomo master over all tessellations, before any round."""
    return OneMaster(job, _queue_cuts(job)).program.model


def _branch_on_tessellations(job: Job) -> None:
    switches = job.settings.bd
    with job.building():
        cuts = _queue_cuts(job)
        engine = cuts.engine
        sets = _bounded_sets(job, engine)
        job.checkpoint()
        tree = Tree(job, cuts.decomposition(), sets, switches.mixed_cuts)
    job.statistics["priced"] = 0
    if switches.zoning_cuts:
        tree.run(after_master=ZoningCuts(job, engine).add)
    else:
        tree.run()


def _bounded_sets(job: Job, engine: Engine) -> GeneratorSets:
    bounds = engine.all_bounds()
    if job.settings.bd.tuned_weights and len(job.market.queue_cars):
        # Weights for random sets rule out the many poor ones. The masters meet only the best, so tune to those too.
        best = GeneratorSets(engine.network.tour, job.zones, bounds).places(0, TUNED_SETS)
        engine.tune_to(best, TUNING_STEPS)
        bounds = np.minimum(bounds, engine.all_bounds())
    return GeneratorSets(engine.network.tour, job.zones, bounds * job.market.unit)


def _queue_cuts(job: Job) -> QueueCuts:
    job.cuts.update(queue=0, tight=0, zoning=0)
    engine = Engine.of(job.problem, job.halt)
    if job.settings.bd.tuned_weights:
        engine.tune(np.random.default_rng(job.settings.seed), TUNING_STEPS)
    job.tighten_in_units(engine.weights.total_best)
    return QueueCuts(job, engine)
