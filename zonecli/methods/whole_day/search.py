"""`search` on an instance with times. It runs on one thread, and ends by a count, so a seed fixes its plan."""

import functools
import itertools
import math
from collections.abc import Iterator

import numpy as np

from zonecli.methods.whole_day.bound import CarPrices
from zonecli.methods.whole_day.enumeration import all_zonings, try_every_plan
from zonecli.methods.whole_day.local_search import Effort, SteeredSearch
from zonecli.methods.whole_day.scorer import Links, Scored, Scorer
from zonecli.problem.models import events, timeline
from zonecli.problem.problem import Problem
from zonecli.solving.job import Job
from zonecli.solving.settings import Settings

BOUND_STEPS_AN_ATTEMPT, MOST_BOUND_STEPS = 10, 150  # the bound hardly moves after that


def prepare(settings: Settings) -> None:
    """Compile what a run needs, before its clock starts."""
    warm_up()


@functools.cache
def warm_up() -> None:
    """Compile the whole day's loops, or load them from the cache, on a two-station stand-in."""
    for stand_in in (timeline.warm_up(), events.warm_up()):
        scorer = Scorer(Job(Problem(stand_in, 2), Settings()))
        links = Links.of(scorer.job.problem)
        search = SteeredSearch(scorer, links, np.random.default_rng(0))
        zoning = search.find_valid_zones()
        assert zoning is not None
        search.weights.learn_from(zoning, np.zeros(scorer.shape, np.int64))
        next(CarPrices(scorer, links).descent())


def run(job: Job) -> None:
    """Try every plan if there are few; otherwise search, and tighten the bound between attempts."""
    with job.building():
        scorer, links = Scorer(job), Links.of(job.problem)
    if not try_every_plan(scorer, links, Effort.of(job.settings.search.patience).enumeration_work):
        search_locally(scorer, links)


def search_locally(scorer: Scorer, links: Links) -> None:
    """Make attempts from the best plan so far, until several in a row have found no better one."""
    job = scorer.job
    with job.building():
        search = SteeredSearch(scorer, links, np.random.default_rng(job.settings.seed))
        steps = MOST_BOUND_STEPS if job.problem.model.cars_leave_with_own_customers else 0
        bounds = itertools.islice(CarPrices(scorer, links).descent(), steps)
    best, in_vain = _first_plan(search), 0
    while best and not job.finished:
        _tighten(job, bounds)
        search.attempt(best)
        job.count("rounds")
        assert scorer.best is not None
        in_vain = 0 if scorer.best.beats(best) else in_vain + 1
        if in_vain >= search.effort.attempts_in_vain:
            return
        best = scorer.best


def _first_plan(search: SteeredSearch) -> Scored | None:
    """The job's own, or else the first that meets the rules, at the middle fee."""
    scorer, job = search.scorer, search.job
    if job.plan is not None:
        return scorer.adopt(job.plan, job.objective)
    listed = all_zonings(job.problem)
    if listed == []:
        job.tighten(-math.inf)
        return None
    tries = (search.find_valid_zones() for _ in range(job.settings.search.patience))
    zoning = listed[0] if listed else next(filter(None, tries), None)
    return None if zoning is None else scorer.score(zoning, np.full(scorer.shape, len(scorer.menu) // 2))


def _tighten(job: Job, bounds: Iterator[float]) -> None:
    for bound in itertools.islice(bounds, BOUND_STEPS_AN_ATTEMPT):
        job.tighten(bound)
        job.checkpoint()
