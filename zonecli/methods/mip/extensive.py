"""`milp` and `milp-paper`: the whole problem as one mixed-integer program."""

from typing import Any

import pyomo.environ as pyo

from zonecli.methods.mip import size
from zonecli.methods.mip.allocation import add_compact_allocation, add_paper_allocation
from zonecli.methods.mip.blocks import Blocks, add_paper_link, add_tessellation, add_zone_fees
from zonecli.methods.mip.compact import compact_zoning
from zonecli.methods.mip.model_file import write_model
from zonecli.methods.mip.solvers import usable_solver
from zonecli.methods.mip.zoning_program import ZoningProgram
from zonecli.solving.job import Job
from zonecli.solving.settings import Settings


def prepare(settings: Settings) -> None:
    """Check that the solver is there."""
    usable_solver(settings.solver)


def run(job: Job) -> None:
    """Build the model and hand it to the solver."""
    with job.building():
        program = _program(job)
        write_model(program, "This is the whole problem: its optimum is the best plan's objective.")
    program.search()


def build_model(job: Job) -> Any:
    """The Pyomo model that `run` solves."""
    return _program(job).model


def compact_program(job: Job) -> ZoningProgram:
    """Our own extensive form, with the rules and constraints."""
    blocks = compact_zoning(job)
    return ZoningProgram(job, blocks, add_compact_allocation(blocks, job.market, job.market.unit * job.money_scale))


def paper_program(job: Job) -> ZoningProgram:
    """The paper's appendix B."""
    size.refuse_if_too_big(job, size.paper_master_size(job, False).plus(size.paper_allocation_size(job)))
    blocks = Blocks(job)
    add_tessellation(blocks, job.zones, "original")
    add_zone_fees(blocks)
    add_paper_link(blocks)
    profit = add_paper_allocation(blocks, job.problem.ride_bonus, job.money_scale, pyo.Binary)
    return ZoningProgram(job, blocks, profit)


def _program(job: Job) -> ZoningProgram:
    return paper_program(job) if job.settings.declared.from_the_paper else compact_program(job)
