"""Where the cars stand through the day."""

import numpy as np

from zonecli.advice.result import CarsByZone
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.rides import cars_through_day


def cars_by_zone(instance: Instance, today: Plan, plan: Plan) -> CarsByZone | None:
    """The cars parked in each of the plan's zones, under today's prices and under the plan. None without times."""
    if not instance.has_times:
        return None
    in_zone = plan.zone == np.arange(plan.zones)[:, None]
    (minutes, parked_today), (_, parked) = cars_through_day(instance, today), cars_through_day(instance, plan)
    return CarsByZone(
        minutes=minutes.tolist(),
        today=(in_zone @ parked_today.T).round(3).tolist(),
        plan=(in_zone @ parked.T).round(3).tolist(),
    )
