"""The one first-come-first-served evaluator. Every profit that zonecli reports comes from here."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from zonecli.errors import InvalidPlanError
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan

if TYPE_CHECKING:
    from zonecli.problem.models.timeline import Replays, Timeline

DECIMALS = 9  # drops the noise of binary fractions, so that 69.16 prints as 69.16
NO_TIMES = (
    'the customers have no "start" and "end" times. `import trips --reuse-cars` and `generate --days` give them those.'
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What a plan earns. Money is the mean over the scenarios; counts are totals.

    Attributes:
        objective: The profit, plus any ride bonus.
        profit: Fares and fees, less costs.
        requests: The customers who accept the lowest fee.
        served: Those who rented a car.
        served_by_fee: How many of them paid each fee.
        profit_by_scenario, served_by_scenario: Arrays with the profit, and the rides, of each scenario.
    """

    objective: float
    profit: float
    requests: int
    served: int
    served_by_fee: dict[float, int]
    profit_by_scenario: np.ndarray = field(repr=False)
    served_by_scenario: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)

    @property
    def service_rate(self) -> float | None:
        """The share of the requests that were served. None where there are no requests."""
        return self.served / self.requests if self.requests else None

    def to_dict(self) -> dict[str, Any]:
        """The figures as a solution file has them."""
        return {
            "objective": self.objective,
            "profit": self.profit,
            "requests": self.requests,
            "served": self.served,
            "service_rate": self.service_rate,
            "served_by_fee": [{"fee": fee, "served": count} for fee, count in self.served_by_fee.items()],
        }


def replay(instance: Instance, plan: Plan, ride_bonus: float = 0.0) -> Evaluation:
    """What a bare plan earns on an instance. In order of arrival, those who accept their fee rent if a car is there.

    On an instance with times, a car serves again from where and when its trip ends. Otherwise it serves one trip.
    Any zones and fees can be replayed. `Problem.evaluate` also checks that they are valid.
    """
    check_fit(instance, plan)
    if instance.has_times:
        _, menu, replays = replay_whole_day(instance, plan)
        profit_by_scenario, served_by_level = replays.profit[0], replays.served_by_level[0]
        total, served_by_scenario = float(profit_by_scenario.sum()), replays.rides[0]
    else:
        menu = np.union1d(instance.fees, plan.fees)
        customers = instance.queues.customers
        level = np.searchsorted(menu, plan.fees)[plan.zone[customers.origin], plan.zone[customers.destination]]
        accepts = menu[level] <= customers.max_fee
        rents = np.flatnonzero(accepts & instance.queues.finds_car(accepts, instance.vehicles))
        earned = customers.fare[rents] + menu[level[rents]] - customers.cost[rents]
        profit_by_scenario = np.bincount(customers.scenario[rents], earned, minlength=instance.scenarios)
        served_by_scenario = np.bincount(customers.scenario[rents], minlength=instance.scenarios)
        total, served_by_level = float(earned.sum()), np.bincount(level[rents], minlength=len(menu))
    served = int(served_by_level.sum())
    below_menu = menu[0] < instance.fees[0]
    return Evaluation(
        objective=round((total + ride_bonus * served) / instance.scenarios, DECIMALS) + 0.0,
        profit=round(total / instance.scenarios, DECIMALS) + 0.0,
        requests=int(np.count_nonzero(instance.customers.max_fee >= menu[0])) if below_menu else instance.requests,
        served=served,
        served_by_fee=dict(zip(menu.tolist(), served_by_level.tolist(), strict=True)),
        profit_by_scenario=profit_by_scenario,
        served_by_scenario=served_by_scenario,
    )


def check_fit(instance: Instance, plan: Plan) -> None:
    """Raise an InvalidPlanError if the plan cannot be replayed on this instance."""
    faults = list(plan.shape_faults(len(instance.stations)))
    if plan.periods and not instance.has_times:
        faults.append(f"it has periods, but {NO_TIMES}")
    if faults:
        raise InvalidPlanError("\n".join(f"{instance.label}: the plan does not fit: {fault}" for fault in faults))


def replay_whole_day(instance: Instance, plan: Plan) -> tuple["Timeline", np.ndarray, "Replays"]:
    """The compiled replay of a plan that fits, with its timeline and the menu that its levels are places on."""
    from zonecli.problem.models.timeline import timeline_of

    timeline, menu = timeline_of(instance), np.union1d(instance.fees, plan.fees)
    return timeline, menu, timeline.replay(plan.zone, np.searchsorted(menu, plan.fee_tables)[None], menu, plan.periods)


def best_flat_fee(instance: Instance) -> tuple[float, Evaluation]:
    """The most profitable single fee for all trips, the lowest among equals, and what it earns."""
    results = [(fee, replay(instance, Plan.flat(len(instance.stations), fee))) for fee in instance.fees]
    return max(results, key=lambda result: result[1].profit)


def every_ride_bound(instance: Instance, ride_bonus: float) -> float:
    """The paper's U: every request that can make a profit is served, at the highest fee that it accepts."""
    requests = instance.customers.take(instance.customers.max_fee >= instance.fees[0])
    highest = np.array(instance.fees)[np.searchsorted(instance.fees, requests.max_fee, side="right") - 1]
    return float(np.maximum(requests.fare + highest - requests.cost + ride_bonus, 0).sum()) / instance.scenarios


def relative_gap(objective: float, bound: float) -> float | None:
    """|bound - objective| / |objective|, for every method and solver. None where that is undefined."""
    if bound == objective:
        return 0.0
    return abs(bound - objective) / abs(objective) if objective else None


def relative_uplift(profit: float, baseline: float) -> float | None:
    """The gain over a baseline, as a fraction of it. None where the baseline earns nothing."""
    return (profit - baseline) / abs(baseline) if baseline else None
