"""The one first-come-first-served evaluator. Every profit that zonecli reports comes from here."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from zonecli.errors import InvalidPlanError
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.models.model import NO_TIMES
from zonecli.problem.models.record import Record, Rides
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.problem.plan import Plan

DECIMALS = 9  # drops the noise of binary fractions, so that 69.16 prints as 69.16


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
        moves: The cars that staff moved, whose cost is in the profit. None where there are no staff.
    """

    objective: float
    profit: float
    requests: int
    served: int
    served_by_fee: dict[float, int]
    profit_by_scenario: np.ndarray = field(repr=False)
    served_by_scenario: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)
    moves: int | None = None

    @property
    def service_rate(self) -> float | None:
        """The share of the requests that were served. None where there are no requests."""
        return self.served / self.requests if self.requests else None

    @classmethod
    def of(cls, record: Record, ride_bonus: float = 0.0) -> "Evaluation":
        """The totals of a replay."""
        instance, menu, served = record.instance, record.menu, int(record.served_by_level.sum())
        below_menu = menu[0] < instance.fees[0]
        return cls(
            objective=round((record.total_profit + ride_bonus * served) / instance.scenarios, DECIMALS) + 0.0,
            profit=round(record.total_profit / instance.scenarios, DECIMALS) + 0.0,
            requests=int(np.count_nonzero(instance.customers.max_fee >= menu[0])) if below_menu else instance.requests,
            served=served,
            served_by_fee=dict(zip(menu.tolist(), record.served_by_level.tolist(), strict=True)),
            profit_by_scenario=record.profit_by_scenario,
            served_by_scenario=record.served_by_scenario,
            moves=len(record.moves.minute) if record.moves else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """The figures as a solution file has them."""
        return {
            "objective": self.objective,
            "profit": self.profit,
            "requests": self.requests,
            "served": self.served,
            "service_rate": self.service_rate,
            "served_by_fee": [{"fee": fee, "served": count} for fee, count in self.served_by_fee.items()],
        } | ({} if self.moves is None else {"moves": self.moves})


def replay(instance: Instance, plan: Plan, ride_bonus: float = 0.0) -> Evaluation:
    """What a bare plan earns on an instance. In order of arrival, those who accept their fee rent if a car is there.

    On an instance with times, a car serves again from where and when its trip ends. Otherwise it serves one trip.
    Any zones and fees can be replayed. `Problem.evaluate` also checks that they are valid.

    Args:
        instance, plan: The demand, and a `Plan` for its stations in their order.
        ride_bonus: A reward for each served ride, counted in the objective and not in the profit.
    """
    return Evaluation.of(record_of(instance, plan), ride_bonus)


def rides(instance: Instance, plan: Plan) -> Rides:
    """Replay a plan, with or without times, and say what became of each customer.

    Args:
        instance, plan: The demand, and a `Plan` for its stations in their order.
    """
    return record_of(instance, plan).rides


def cars_through_day(instance: Instance, plan: Plan, step_minutes: int = 30) -> tuple[np.ndarray, np.ndarray]:
    """Minutes of the day, and the cars parked then, `[minute, station]`, as a mean over all days of all scenarios.

    Args:
        instance, plan: An instance with times, and the bare plan to replay on it.
        step_minutes: The time between two counts.
    """
    clock = np.arange(0, MINUTES_A_DAY, step_minutes)
    days = np.arange(min(instance.provenance.warm_up_days or 0, instance.days_a_scenario - 1), instance.days_a_scenario)
    minutes = (MINUTES_A_DAY * days[:, None] + clock).ravel()
    return clock, record_of(instance, plan).parked_cars(minutes).reshape(len(days), len(clock), -1).mean(axis=0)


def record_of(instance: Instance, plan: Plan) -> Record:
    """All that happens under a plan, by the instance's model."""
    check_fit(instance, plan)
    return model_of(instance).replay(plan)


def check_fit(instance: Instance, plan: Plan) -> None:
    """Raise an InvalidPlanError if the plan cannot be replayed on this instance."""
    faults = list(plan.shape_faults(len(instance.stations)))
    if plan.periods and not model_of(instance).has_clock:
        faults.append(f"it has periods, but {NO_TIMES}")
    if faults:
        raise InvalidPlanError("\n".join(f"{instance.label}: the plan does not fit: {fault}" for fault in faults))


def best_flat_fee(instance: Instance) -> tuple[float, Evaluation]:
    """The most profitable single fee for all trips, the lowest among equals, and what it earns."""
    results = [(fee, replay(instance, Plan.flat(len(instance.stations), fee))) for fee in instance.fees]
    return max(results, key=lambda result: result[1].profit)


def relative_gap(objective: float, bound: float) -> float | None:
    """|bound - objective| / |objective|, for every method and solver. None where that is undefined."""
    if bound == objective:
        return 0.0
    return abs(bound - objective) / abs(objective) if objective else None


def relative_uplift(profit: float, baseline: float) -> float | None:
    """The gain over a baseline, as a fraction of it. None where the baseline earns nothing."""
    return (profit - baseline) / abs(baseline) if baseline else None
