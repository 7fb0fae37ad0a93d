"""How a gain hangs on what was assumed: the fee response, and a shortage of cars that the log does not show."""

import math
from dataclasses import replace

from zonecli import limits
from zonecli.advice.result import GainsAtResponse, Shortage
from zonecli.evaluation.bisection import turning_point
from zonecli.evaluation.demand import Demand, Draws
from zonecli.problem.doubts import rate_of
from zonecli.problem.evaluator import record_of
from zonecli.problem.models import model_of
from zonecli.problem.plan import Plan
from zonecli.problem.provenance import Estimate

# Responses are scaled by their rate, -log(1 - sensitivity): at twice the rate, half the rise loses as many riders.
RATE_FACTORS = (1 / 4, 1 / 2, 3 / 4, 1, 3 / 2, 2, 3, 4)
PAST_BREAK_EVEN = 1.25  # one more point, so that a chart shows the curve going through zero
MOST_DOUBLINGS = 6  # of the rate, in the hunt for the break-even
BISECTIONS = 8  # which leave it within 0.2% of its rate
HIGHEST_SENSITIVITY = 1 - 1e-9


def scaled(sensitivity: float, factor: float) -> float:
    """The sensitivity at `factor` times the rate."""
    return sensitivity if factor == 1 else min(HIGHEST_SENSITIVITY, -math.expm1(-factor * rate_of(sensitivity)))


def plausible_range(assumed: float, estimate: Estimate | None) -> tuple[float, float]:
    """The responses that the advice should survive: an estimate's interval, or else half to twice what is assumed."""
    if estimate:
        return max(estimate.low, scaled(assumed, RATE_FACTORS[0])), min(estimate.high, HIGHEST_SENSITIVITY)
    return assumed / 2, min(2 * assumed, scaled(assumed, RATE_FACTORS[-1]))  # twice a large share is no share


def gains_at(
    sensitivity: float, choosing: Draws, test: Draws, today: Plan, flat: Plan, candidate: Plan | None
) -> GainsAtResponse:
    """What the options gain over today on the test days, at this response."""
    demand, best_flat_fee = test.at(sensitivity), choosing.at(sensitivity).best_flat_fee()
    todays_profit = demand.daily_profit(today).mean()

    def gain(plan: Plan) -> float:
        return float(demand.daily_profit(plan).mean() - todays_profit)

    return GainsAtResponse(
        sensitivity=sensitivity,
        flat=gain(flat),
        candidate=gain(candidate) if candidate else None,
        best_flat_fee=best_flat_fee,
        best_flat=gain(demand.flat(best_flat_fee)),
    )


def break_even(sensitivity: float, test: Draws, today: Plan, plan: Plan) -> float | None:
    """The stronger response at which a plan that beats today's prices at `sensitivity` stops doing so, if any."""

    def pays(factor: float) -> bool:
        # Today's profit can move with the response too: some who decline their own fee may walk to a cheaper zone.
        demand = test.at(scaled(sensitivity, factor))
        return bool(demand.daily_profit(plan).mean() > demand.daily_profit(today).mean())

    for doublings in range(MOST_DOUBLINGS):
        if not pays(2 ** (doublings + 1)):
            return scaled(sensitivity, turning_point(pays, 2**doublings, 2 ** (doublings + 1), BISECTIONS))
    return None


def shortage(demand: Demand, today: Plan, advised: Plan) -> Shortage | None:
    """The gain without the model's shortage of cars. None where the replay of today's prices serves every logged trip.

    Every logged trip took place. Where the replay cannot serve some, the operator did something that the model lacks.
    Fees that win those trips back then gain in the model, and not in the street.
    """
    instance = demand.instance
    if not model_of(instance).cars_leave_with_own_customers:
        return None  # its shortage is estimated on purpose, and has a back-test
    unserved = demand.daily_sum(record_of(instance, today).lost_for_want_of_a_car).mean()
    if not unserved:
        return None
    restocked = tuple(replace(station, vehicles=limits.VEHICLES) for station in instance.stations)
    ample = replace(demand, instance=replace(instance, stations=restocked))
    gain = ample.gain(advised, today)
    return Shortage(unserved_trips=float(unserved), gain_without=gain)
