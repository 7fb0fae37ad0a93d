"""Optimal fees for zones that are given: the paper's zip-code baseline."""

from dataclasses import replace

import numpy as np

from zonecli.methods.zoning.engine import Engine
from zonecli.methods.zoning.kernels.data import EXACT, FEE_BY_FEE, NOTHING, build_network
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.solving.job import Job

prepare = warm_up


def run(job: Job) -> None:
    assert job.problem.given_zones is not None
    zone = job.problem.given_zones.zone
    # Ranks that favour a station's own zone make one station of each zone generate exactly these zones.
    ranks = np.where(zone[:, None] == zone, np.int16(1), np.int16(2))
    np.fill_diagonal(ranks, 0)
    generators = np.unique(zone, return_index=True)[1][None]
    with job.building():
        engine = Engine(job.market, build_network(job.market, ranks, np.arange(len(zone)), job.zones), job.halt)
        engine.tuner.tighten(engine.cells(generators), steps=100)
        engine.adopt_tuning()
        job.tighten_in_units(engine.bounds(generators)[0])
    best = NOTHING
    for effort in (FEE_BY_FEE, EXACT):
        if not job.finished and (found := engine.price(generators, best, effort)):
            job.offer(replace(found.plan(job.instance), generators=None))
            best = found.value
    if not job.finished:
        job.tighten_in_units(best)
