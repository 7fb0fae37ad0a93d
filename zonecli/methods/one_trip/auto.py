"""`auto`: `exact` for as long as its pace promises a proof within the time limit, and `search` otherwise."""

import math
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from zonecli.errors import notices
from zonecli.methods.one_trip import search, workload
from zonecli.methods.one_trip.exact import Proof
from zonecli.methods.one_trip.warm_up import warm_up
from zonecli.solving.job import Job

PACE_SHARE = 0.05  # the pace is that over the latest such share of the time limit
FITS = 0.7  # the walk goes on while it needs at most this share of the time left
# A walk that seems to need up to so many times the time left is worth a try, as estimates and paces are rough.
WORTH_A_TRY = 4

prepare = warm_up


def run(job: Job) -> None:
    """Solve, and report under the name of the method that had the last word."""
    sets = workload.count_in_words(math.comb(len(job.instance.stations), job.zones))
    least_seconds = workload.screen_seconds(job.market, job.zones) / job.threads
    if least_seconds > WORTH_A_TRY * job.settings.time_limit and not job.settings.scheduler:
        notices.info(
            "auto chose search: proving the best of %s generator sets would take %s here, and the limit is %g s.",
            sets,
            workload.duration_in_words(least_seconds),
            job.settings.time_limit,
        )
        _search(job)
        return
    notices.info("auto chose exact: proving the best of %s generator sets, for as long as the pace allows.", sets)
    _report_as(job, "exact")
    with ThreadPoolExecutor(job.threads) as pool:
        proof = Proof(job, pool)
        if job.settings.scheduler:  # workers come and go, so the pace says little
            proof.pursue()
        else:
            _watch(job, proof)


def _watch(job: Job, proof: Proof) -> None:
    pace = Pace(job)
    proof.pursue(lambda: pace.seconds_needed() <= FITS * job.seconds_left)
    if job.finished or proof.walk.is_done:
        return
    needed = pace.seconds_needed()
    notices.info(
        "auto turns to search after %.1f s: %.0f%% of the proof is done, and %s.",
        job.seconds,
        100 * (job.share_done or 0),
        f"the rest would take {workload.duration_in_words(needed)}" if needed < math.inf else "it is not advancing",
    )
    _search(job)
    proof.bound_what_is_left()
    # One hard stretch can stall the latest pace, so the pace of the whole walk has a say too.
    if not job.finished and min(needed, pace.seconds_needed_at_mean_pace) <= WORTH_A_TRY * job.seconds_left:
        notices.info("search has settled, so auto gives the %.0f s that are left to the proof.", job.seconds_left)
        proof.raise_floor()
        proof.pursue()
        if proof.walk.is_done:
            _report_as(job, "exact")


class _Reading(NamedTuple):
    seconds: float
    share_done: float


class Pace:
    """How long the rest of a walk will take, from the job's `share_done` over time."""

    def __init__(self, job: Job) -> None:
        self.job, self.began = job, job.seconds
        self.window = PACE_SHARE * job.settings.time_limit
        self.readings = deque([_Reading(self.began, 0.0)])
        self.seconds_needed_at_mean_pace = math.inf

    def seconds_needed(self) -> float:
        """Take a reading. The answer is zero until there has been time to tell."""
        now, done = self.job.seconds, self.job.share_done or 0.0
        self.readings.append(_Reading(now, done))
        while now - self.readings[1].seconds >= self.window:
            self.readings.popleft()
        then, done_then = self.readings[0]
        if now - then < self.window:
            return 0.0
        if done:
            self.seconds_needed_at_mean_pace = (1 - done) * (now - self.began) / done
        return (1 - done) * (now - then) / (done - done_then) if done > done_then else math.inf


def _search(job: Job) -> None:
    _report_as(job, "search")
    job.share_done = None
    search.run(job)


def _report_as(job: Job, method: str) -> None:
    job.settings = job.settings.model_copy(update={"method": method})
