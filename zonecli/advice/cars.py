"""Where the cars stand through the day."""

import numpy as np

from zonecli.advice.result import CarsByZone
from zonecli.problem.evaluator import cars_through_day
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.plan import Plan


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
