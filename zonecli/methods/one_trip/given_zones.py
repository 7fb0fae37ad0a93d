"""Optimal fees for zones that are given: the paper's zip-code baseline."""

from dataclasses import replace

from zonecli.methods.one_trip.engine import Engine, Found, given_generators
from zonecli.methods.one_trip.kernels.data import EXACT, FEE_BY_FEE, NOTHING
from zonecli.methods.one_trip.warm_up import warm_up_pricing
from zonecli.solving.job import Job

TUNING_STEPS = 100

prepare = warm_up_pricing


def run(job: Job) -> None:
    """Find good fees one at a time, and then the best, under the tariff. The job's own plan is the one to beat."""
    generators = given_generators(job.problem)
    with job.building():
        engine = Engine.of(job.problem, job.halt, keep_queues=False)
        engine.tune_to(generators, TUNING_STEPS)
        job.tighten_in_units(engine.bounds(generators)[0])
    # Just below that plan, so that the method finds its equal, and is credited with it.
    floor = Found.of(job.plan, job.problem).value - engine.market.profit_step if job.plan else NOTHING
    for effort in (FEE_BY_FEE, EXACT):
        if not job.finished and (found := engine.price(generators, floor, effort)):
            job.offer(replace(found.plan(job.instance), generators=None))
            floor = found.value
    if not job.finished:
        job.tighten_in_units(floor)
