"""`auto`: `exact` where the proof should fit the time limit, and `search` otherwise."""

import math

from zonecli.errors import notices
from zonecli.methods import exact, search
from zonecli.methods.zoning import workload
from zonecli.methods.zoning.warm_up import warm_up
from zonecli.solving.job import Job

AUTO_MARGIN = 0.7  # `exact` is picked if the estimate fits this share of the time limit

prepare = warm_up


def run(job: Job) -> None:
    """Pick one of the two, and report under its name."""
    seconds = workload.exact_seconds(job.market, job.zones) / job.threads
    fits = seconds <= AUTO_MARGIN * job.settings.time_limit
    method = "exact" if fits or job.settings.scheduler else "search"
    notices.info(
        "auto chose %s: proving the best of %s generator sets should take %s here, and the limit is %g s.",
        method,
        workload.count_in_words(math.comb(len(job.instance.stations), job.zones)),
        workload.duration_in_words(seconds),
        job.settings.time_limit,
    )
    job.settings = job.settings.model_copy(update={"method": method})
    (exact if method == "exact" else search).run(job)
