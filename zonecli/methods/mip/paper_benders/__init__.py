"""`bd-paper` and `bd-paper-novi`: the integer Benders decomposition of the paper's sections 5 and 6.2."""

from typing import Any

from zonecli.errors import InputError
from zonecli.methods.mip.paper_benders.generators_first import branch_on_generators
from zonecli.methods.mip.paper_benders.one_master import PaperBenders
from zonecli.methods.mip.solvers import usable_solver
from zonecli.methods.mip.tree import cells
from zonecli.solving.job import Job
from zonecli.solving.settings import Settings


def prepare(settings: Settings) -> None:
    """Check that the solver is there, and compile the sums of the bounds."""
    usable_solver(settings.solver)
    if settings.paper.branches_on_generators:
        cells.warm_up()


def run(job: Job) -> None:
    """Solve, in the form that the switches ask for."""
    paper = job.settings.paper
    if job.measure and paper.generators_first:
        raise InputError("paper.generators_first does not support a measure of your own. Leave it out.")
    if paper.branches_on_generators and not job.measure:
        branch_on_generators(job)
    else:
        with job.building():
            benders = PaperBenders(job)
        benders.run()


def build_model(job: Job) -> Any:
    """The paper's relaxed master problem, before any cut."""
    return PaperBenders(job).model
