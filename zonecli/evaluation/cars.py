"""Where the cars stand through the day."""

import numpy as np

from zonecli.files.schema import Schema
from zonecli.problem.evaluator import cars_through_day
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.plan import Plan


class CarsByZone(Schema):
    """The mean number of cars parked in each zone of a plan, `[zone][time]`, at these minutes of the day."""

    minutes: list[float]
    today: list[list[float]]
    plan: list[list[float]]


def cars_by_zone(instance: Instance, today: Plan, plan: Plan) -> CarsByZone | None:
    """The cars parked in each of the plan's zones, under today's prices and under the plan. None without times."""
    if not model_of(instance).has_clock:
        return None
    in_zone = plan.zone == np.arange(plan.zones)[:, None]
    (minutes, parked_today), (_, parked) = cars_through_day(instance, today), cars_through_day(instance, plan)
    return CarsByZone(
        minutes=minutes.tolist(),
        today=(in_zone @ parked_today.T).round(3).tolist(),
        plan=(in_zone @ parked.T).round(3).tolist(),
    )
