"""A replay in detail: what became of each customer, and where the cars stood."""

from typing import NamedTuple

import numpy as np

from zonecli.problem.evaluator import check_fit, replay_whole_day
from zonecli.problem.instance import Instance, queue_order
from zonecli.problem.periods import MINUTES_A_DAY, period_of
from zonecli.problem.plan import Plan


class Rides(NamedTuple):
    """What became of each customer, in the order of the instance's customers."""

    served: np.ndarray
    fee: np.ndarray  # that they were asked, whether or not they rented
    found_car: np.ndarray  # whether one stood at their origin; False for those who never rent, and so never look


def rides(instance: Instance, plan: Plan) -> Rides:
    """Replay a plan, with or without times, and say what became of each customer."""
    check_fit(instance, plan)
    customers = instance.customers
    period = period_of(customers.times.start, plan.periods) if plan.periods else 0
    fee = plan.fee_tables[period, plan.zone[customers.origin], plan.zone[customers.destination]]
    accepts, found_car = fee <= customers.max_fee, np.zeros(len(customers), bool)
    if instance.has_times:
        timeline, _, replays = replay_whole_day(instance, plan)
        found_car[timeline.customer] = replays.cars_found[:-1] > 0
    else:
        order = queue_order(customers, instance.scenarios)
        queued = order[~np.isnan(customers.max_fee[order])]
        found_car[queued] = instance.queues.finds_car(accepts[queued], instance.vehicles)
    return Rides(accepts & found_car, fee, found_car)


def parked_cars(instance: Instance, plan: Plan, minutes: np.ndarray) -> np.ndarray:
    """`[moment, station]`: the cars parked there, as a mean over the scenarios of an instance with times.

    `minutes` ascend, and count from a scenario's first midnight. What happens at that very minute has happened.
    """
    trips = instance.customers.take(rides(instance, plan).served)
    change = np.zeros((len(minutes) + 1, len(instance.stations)))
    np.subtract.at(change, (np.searchsorted(minutes, trips.times.start), trips.origin), 1)
    np.add.at(change, (np.searchsorted(minutes, trips.times.end), trips.destination), 1)
    return instance.vehicles + change[:-1].cumsum(axis=0) / instance.scenarios


def cars_through_day(instance: Instance, plan: Plan, step_minutes: int = 30) -> tuple[np.ndarray, np.ndarray]:
    """Minutes of the day, and the cars parked then, `[minute, station]`, as a mean over all days of all scenarios."""
    clock, days = np.arange(0, MINUTES_A_DAY, step_minutes), instance.days_a_scenario
    minutes = (MINUTES_A_DAY * np.arange(days)[:, None] + clock).ravel()
    return clock, parked_cars(instance, plan, minutes).reshape(days, len(clock), -1).mean(axis=0)
