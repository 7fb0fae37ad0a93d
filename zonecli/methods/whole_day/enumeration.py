"""Replays every valid plan, where there are few enough. That proves the best one optimal."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from zonecli.methods.whole_day.scorer import Links, Scorer, Zoning
from zonecli.problem.problem import Problem

MOST_ZONINGS = 3_000  # listing so many takes about a tenth of a second
# Work is counted in requests replayed, of which a core does some hundreds of millions a second.
WORK_AT_ONCE = 1_000_000


def fixed_zoning(problem: Problem) -> Zoning | None:
    """The only zones that there are, where they are given or there is just one."""
    if problem.given_zones:
        return Zoning(problem.given_zones.zone.astype(np.int64), np.zeros(0, np.int64))
    if problem.zones == 1:
        return Zoning(np.zeros(len(problem.instance.stations), np.int64), np.zeros(1, np.int64))
    return None


def all_zonings(problem: Problem, most: int = MOST_ZONINGS) -> list[Zoning] | None:
    """Each partition that meets the rules, once. None where that means looking at more than `most` zonings."""
    if only := fixed_zoning(problem):
        return [only]
    if math.comb(len(problem.instance.stations), problem.zones) > most:
        return None
    partitions: dict[bytes, Zoning] = {}
    for count, zoning in enumerate(_zonings(problem), start=1):
        if count > most:
            return None
        if not any(problem.zone_rules.faults(zoning.zone, problem.zones, problem.instance.ids)):
            _, first_station = np.unique(zoning.zone, return_index=True)
            partitions.setdefault(first_station[zoning.zone].tobytes(), zoning)
    return list(partitions.values())


def try_every_plan(scorer: Scorer, links: Links, most_work: int) -> bool:
    """Replay all plans and close the job's gap, unless that takes more than `most_work`. Says whether it did."""
    job = scorer.job
    work_a_plan = len(scorer.timeline) + job.instance.scenarios + scorer.groups.size * scorer.shape[0]
    # Few zonings have fewer plans than a fee for each zone gives, so that many are not even listed in vain.
    affordable = most_work // (work_a_plan * len(scorer.menu) ** job.zones)
    zonings = all_zonings(job.problem, min(MOST_ZONINGS, affordable))
    if zonings is None:
        return False
    choices, work = [], 0
    for zoning in zonings:
        choices.append(_levels_that_matter(scorer, links, zoning))
        work += work_a_plan * math.prod(map(len, choices[-1].values()))
        if work > most_work:
            return False
    for zoning, choice in zip(zonings, choices, strict=True):
        for levels in _every_table(choice, scorer.shape, max(1, WORK_AT_ONCE // work_a_plan)):
            scorer.replay(zoning, levels)
    job.tighten(job.objective)  # which is minus infinity where no zones meet the rules
    return True


def _zonings(problem: Problem) -> Iterator[Zoning]:
    """Every set of generators, with every way to place its tied stations."""
    for chosen in itertools.combinations(range(len(problem.instance.stations)), problem.zones):
        generators = np.array(chosen)
        may_join = problem.may_join(generators)
        tied = np.flatnonzero(may_join.sum(axis=1) > 1)
        for joined in itertools.product(*(np.flatnonzero(may_join[station]) for station in tied)):
            zone = may_join.argmax(axis=1)
            zone[tied] = joined
            yield Zoning(zone, generators)


def _levels_that_matter(scorer: Scorer, links: Links, zoning: Zoning) -> dict[int, np.ndarray]:
    """The levels to try for each fee that some request meets.

    Of two fees that the same customers accept, the higher moves the cars alike and earns more. So only each request's
    highest level is worth trying, and the highest of all, which may keep everyone away.
    """
    problem, zone = scorer.job.problem, zoning.zone
    accepts = np.zeros((len(links), len(scorer.menu) + 1), bool)  # [link, how many levels some request of it accepts]
    accepts[links.of_request, links.levels_accepted] = True
    link, highest = np.nonzero(accepts[:, 1:])
    entry, from_zone = np.nonzero(problem.model.zones_in_reach(zone, problem.zones)[links.origin[link]])
    cell = links.period[link[entry]] * scorer.shape[1] + scorer.groups[from_zone, zone[links.destination[link[entry]]]]
    matters = np.zeros((math.prod(scorer.shape), len(scorer.menu)), bool)
    matters[cell, highest[entry]] = True
    matters[cell, -1] = True
    return {place: np.flatnonzero(matters[place]) for place in np.flatnonzero(matters[:, -1]).tolist()}


def _every_table(choices: dict[int, np.ndarray], shape: tuple[int, int], at_once: int) -> Iterator[np.ndarray]:
    """Each combination of the choices, in batches: the digits of its number pick the levels."""
    total = math.prod(map(len, choices.values()))
    for first in range(0, total, at_once):
        number = np.arange(first, min(first + at_once, total))
        levels = np.zeros((len(number), math.prod(shape)), np.uint32)
        for place, options in choices.items():
            number, digit = np.divmod(number, len(options))
            levels[:, place] = options[digit]
        yield levels.reshape(-1, *shape)
