"""Valid plans that take no solving: what a method has before it has found anything, and where a flat fee will do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zonecli.problem.periods import period_of
from zonecli.problem.placed_rules import fee_groups
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem

# Random generator sets to try under zone rules. Together they take a few hundredths of a second.
MOST_TRIES, MOST_DISTANCES = 500, 2_000_000


def fallback_plan(problem: Problem, flat_fee: float) -> Plan | None:
    """Any valid zones at one fee: `flat_fee`, or the nearest to it that the constraints allow.

    Whether any zones meet the rules is a hard question in itself, so None does not mean that there are none.
    """
    # One fee for all trips meets a constraint under any zones or under none, so the first zones will do.
    zoning = next(_zonings(problem), None)
    if zoning is None:
        return None
    for fee in sorted(problem.menu, key=lambda fee: abs(fee - flat_fee)):
        plan = replace(zoning, fees=np.full((problem.zones, problem.zones), fee), periods=())
        if all(row.is_met(plan.zone, plan.fees) for row in problem.fee_rows):
            return plan
    return None


def flat_where_unused(problem: Problem, plan: Plan, flat_fee: float) -> Plan:
    """A fee that no request with a car at hand ever meets should not be an accident of the method."""
    customers = problem.instance.customers.take(problem.model.could_rent())
    period = period_of(customers.times.start, plan.periods) if plan.periods else np.zeros(len(customers), int)
    groups = fee_groups(problem.rules.tariff, plan.zones)
    used = np.zeros((len(plan.fee_tables), groups.size), bool)
    for zone, in_reach in enumerate(problem.model.zones_in_reach(plan.zone, plan.zones).T):
        may_meet = in_reach[customers.origin]
        used[period[may_meet], groups[zone, plan.zone[customers.destination[may_meet]]]] = True
    for row in problem.fee_rows:
        used[:, groups[plan.zone[row.origin], plan.zone[row.destination]]] = True
    return plan.with_fee_tables(np.where(used[:, groups], plan.fee_tables, flat_fee), plan.periods)


def _zonings(problem: Problem) -> Iterator[Plan]:
    """Plans whose zones meet the rules."""
    if problem.given_zones:
        yield Plan(problem.given_zones.zone, np.zeros((problem.zones, problem.zones)))
        return
    stations, random = len(problem.instance.stations), np.random.default_rng(0)
    generators = np.arange(problem.zones)
    for _ in range(max(1, min(MOST_TRIES, MOST_DISTANCES // (stations * problem.zones)))):
        plan = problem.plan(generators, 0)
        if not any(problem.zone_rules.faults(plan.zone, problem.zones, problem.instance.ids)):
            yield plan
        generators = random.choice(stations, problem.zones, replace=False)
