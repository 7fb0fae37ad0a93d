"""`milp` and `milp-paper`: the whole problem as one mixed-integer program."""

import pyomo.environ as pyo

from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import add_compact_allocation, add_paper_allocation, market_pairs
from zonecli.methods.mip.blocks import add_paper_link, add_tessellation, add_two_step_link, add_zone_fees
from zonecli.methods.mip.program import Program, new_blocks
from zonecli.solving.job import Job


def run(job: Job) -> None:
    with job.building():
        program = paper_program(job) if job.settings.method == "milp-paper" else compact_program(job)
    program.solve(is_whole_problem=True)


def compact_program(job: Job) -> Program:
    stations = len(job.instance.stations)
    size.refuse_if_too_big(job, size.compact_size(job, stations, stations))
    blocks = new_blocks(job)
    add_tessellation(blocks, job.zones, "summed")
    add_zone_fees(blocks)
    add_two_step_link(blocks, market_pairs(job.market))
    return Program(job, blocks, add_compact_allocation(blocks, job.market, job.market.unit * job.money_scale))


def paper_program(job: Job) -> Program:
    """The paper's appendix B."""
    size.refuse_if_too_big(job, size.paper_master_size(job, False).plus(size.paper_allocation_size(job)))
    blocks = new_blocks(job)
    add_tessellation(blocks, job.zones, "original")
    add_zone_fees(blocks)
    add_paper_link(blocks)
    return Program(job, blocks, add_paper_allocation(blocks, job.settings.ride_bonus, job.money_scale, pyo.Binary))
