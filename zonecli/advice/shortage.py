"""Whether a gain rests on a shortage of cars that the log does not show.

Every logged trip took place. Where the replay of today's prices cannot serve some, the operator did something that
the model lacks, most likely moving cars. Fees that win those trips back then gain in the model, and not in the street.
"""

from dataclasses import replace

from zonecli import limits
from zonecli.advice.result import Shortage
from zonecli.evaluation.demand import Demand
from zonecli.problem.evaluator import record_of
from zonecli.problem.plan import Plan


def shortage(demand: Demand, today: Plan, advised: Plan) -> Shortage | None:
    """None where the replay of today's prices serves every logged trip."""
    instance = demand.instance
    unserved = demand.daily_count(record_of(instance, today).lost_for_want_of_a_car).mean()
    if not unserved:
        return None
    restocked = tuple(replace(station, vehicles=limits.VEHICLES) for station in instance.stations)
    ample = replace(demand, instance=replace(instance, stations=restocked))
    gain = ample.gain(advised, today)
    return Shortage(unserved_trips=float(unserved), gain_without=gain)
