"""One fee for every trip: the best on the problem's menu."""

from zonecli.problem.plan import Plan
from zonecli.solving.job import Job


def run(job: Job) -> None:
    """Try each fee. Among equals the latest offer wins, and that should be the lowest."""
    for fee in reversed(job.problem.menu):
        job.offer(Plan.flat(len(job.instance.stations), fee))
    job.tighten(job.objective)
