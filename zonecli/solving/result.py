"""Turns a finished job into a solution."""

import math
from dataclasses import replace

import numpy as np

from zonecli.errors import NoPlanError
from zonecli.problem.evaluator import Evaluation, relative_gap, relative_uplift, replay
from zonecli.problem.geometry import overlapping_hulls
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import FlatFee, Solution, Statistics, TracePoint, Zone
from zonecli.solving.job import Job
from zonecli.version import __version__


def solution_of(job: Job, flat: tuple[float, Evaluation], zone_names: list[str] | None) -> Solution:
    status, seconds, instance, settings = job.close(), job.seconds, job.instance, job.settings
    if job.plan is None:
        why = {"interrupted": "was interrupted", "time_limit": "reached its time limit"}.get(status, "stopped")
        message = f"{settings.method} {why} before it found a plan. No plan earns more than {job.bound:.2f}."
        raise NoPlanError(message, job.bound, seconds, job.interrupted)
    flat_fee, flat_result = flat
    own_fees = job.measure is not None or settings.flat_fee is not None
    plan = job.plan if own_fees else _flat_where_unused(instance, job.plan, flat_fee)
    result = replay(instance, plan, settings.ride_bonus)
    objective = job.objective if job.measure else result.objective
    bound = objective if status == "optimal" else job.bound
    build_seconds = min(seconds, job.build_seconds)
    trace = [*job.trace, (seconds, objective, bound)]
    return Solution(
        instance=instance.name,
        method=settings.method,
        solver=settings.solver if settings.uses_solver else None,
        status=status,
        bound=bound,
        gap=relative_gap(objective, bound),
        seconds=seconds,
        zones=_zones(instance, plan),
        fees=plan.fees.tolist(),
        **result.to_dict() | {"objective": objective},
        best_flat_fee=FlatFee(fee=flat_fee, profit=flat_result.profit, service_rate=flat_result.service_rate),
        in_sample_uplift=relative_uplift(result.profit, flat_result.profit),
        zone_names=zone_names,
        overlapping_zones=overlapping_hulls(instance, plan.zone),
        statistics=Statistics.model_validate(
            job.statistics
            | {"cuts": dict(job.cuts), "build_seconds": build_seconds, "solve_seconds": seconds - build_seconds}
        ),
        trace=[
            TracePoint(seconds=t, incumbent=None if low == -math.inf else low, bound=high) for t, low, high in trace
        ],
        settings=settings.model_dump(mode="json") | {"zones": job.zones, "threads": job.threads},
        instance_hash=instance.hash,
        layout_hash=instance.layout_hash,
        currency=instance.currency,
        fitted_days=instance.days,
        zonecli_version=__version__,
    )


def _flat_where_unused(instance: Instance, plan: Plan, flat_fee: float) -> Plan:
    """A fee that no request with a car at hand ever meets should not be an accident of the method."""
    customers = instance.customers
    met = (customers.max_fee >= instance.fees[0]) & (instance.vehicles[customers.origin] > 0)
    used = np.zeros(plan.fees.shape, bool)
    used[plan.zone[customers.origin[met]], plan.zone[customers.destination[met]]] = True
    return replace(plan, fees=np.where(used, plan.fees, flat_fee))


def _zones(instance: Instance, plan: Plan) -> list[Zone]:
    return [
        Zone(
            generator=instance.ids[plan.generators[number]] if plan.generators else None,
            stations=[instance.ids[station] for station in np.flatnonzero(plan.zone == number)],
        )
        for number in range(plan.zones)
    ]
