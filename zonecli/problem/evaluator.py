"""The one first-come-first-served evaluator. Every profit that zonecli reports comes from here."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from zonecli.errors import InvalidPlanError
from zonecli.problem.instance import Instance, count_ahead
from zonecli.problem.plan import Plan

DECIMALS = 9  # drops the noise of binary fractions, so that 69.16 prints as 69.16


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What a plan earns. Money is the mean over the scenarios; counts are totals."""

    objective: float  # the profit, plus any ride bonus
    profit: float
    requests: int
    served: int
    served_by_fee: dict[float, int]
    profit_by_scenario: np.ndarray = field(repr=False)

    @property
    def service_rate(self) -> float | None:
        return self.served / self.requests if self.requests else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "objective": self.objective,
            "profit": self.profit,
            "requests": self.requests,
            "served": self.served,
            "service_rate": self.service_rate,
            "served_by_fee": [{"fee": fee, "served": count} for fee, count in self.served_by_fee.items()],
        }


def replay(instance: Instance, plan: Plan, ride_bonus: float = 0.0) -> Evaluation:
    """What a bare plan earns on an instance: each queue is served in order, while its cars last.

    Any zones and fees can be replayed. `Problem.evaluate` also checks that they are valid.
    """
    if faults := list(plan.shape_faults(len(instance.stations))):
        raise InvalidPlanError("\n".join(f"{instance.label}: the plan does not fit: {fault}" for fault in faults))
    customers, start = instance.queues.customers, instance.queues.start
    menu = np.union1d(instance.fees, plan.fees)
    level = np.searchsorted(menu, plan.fees)[plan.zone[customers.origin], plan.zone[customers.destination]]
    accepts = menu[level] <= customers.max_fee
    rents = np.flatnonzero(accepts & (count_ahead(accepts, start) < instance.vehicles[customers.origin]))
    earned = customers.fare[rents] + menu[level[rents]] - customers.cost[rents]
    total = float(earned.sum())
    served_by_level = np.bincount(level[rents], minlength=len(menu))
    return Evaluation(
        objective=round((total + ride_bonus * len(rents)) / instance.scenarios, DECIMALS) + 0.0,
        profit=round(total / instance.scenarios, DECIMALS) + 0.0,
        requests=int(np.count_nonzero(customers.max_fee >= menu[0])),
        served=len(rents),
        served_by_fee=dict(zip(menu.tolist(), served_by_level.tolist(), strict=True)),
        profit_by_scenario=np.bincount(customers.scenario[rents], earned, minlength=instance.scenarios),
    )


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
    return (profit - baseline) / abs(baseline) if baseline else None
