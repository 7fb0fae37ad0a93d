"""Turns a finished job into a solution."""

import math

from zonecli.errors import NoPlanError
from zonecli.files.schema import validate
from zonecli.problem.distances import overlapping_hulls
from zonecli.problem.evaluator import Evaluation, relative_gap, relative_uplift
from zonecli.problem.solution import Solution, Statistics, TracePoint
from zonecli.problem.stored_plan import FlatFee, StoredPlan
from zonecli.solving.fallback import flat_where_unused
from zonecli.solving.identity import effective_ties
from zonecli.solving.job import Job
from zonecli.version import __version__

UNDER_OWN_ROWS = "The status and the bound hold under the rows of on_master, which the settings do not record."


def solution_of(job: Job, flat_fee: float, flat_result: Evaluation) -> Solution:
    """Close the job and describe its best plan, beside the best flat fee. Raises NoPlanError if it has none."""
    status, seconds, instance, settings = job.close(), job.seconds, job.instance, job.settings
    if job.plan is None:
        raise NoPlanError(_why_no_plan(job, status), job.bound, seconds, job.interrupted, _statistics(job, seconds))
    own_fees = job.measure or job.on_master or settings.declared.tries_every_plan
    plan = job.plan if own_fees else flat_where_unused(job.problem, job.plan, flat_fee)
    result = job.problem.evaluate(plan)
    objective = job.objective if job.measure else result.objective
    bound = objective if status == "optimal" else job.bound
    trace = [*job.trace, (seconds, objective, bound)]
    method = "exact" if settings.method == "auto" else settings.method  # stopped before it could choose
    given_zones = job.problem.given_zones if settings.fix_zones is not None else None
    as_run = {"method": method, "zones": job.zones, "threads": job.threads, "ties": effective_ties(instance, settings)}
    stored = StoredPlan.of(plan, instance)
    return Solution(
        instance=instance.name,
        method=method,
        solver=settings.solver if settings.uses_solver else None,
        status=status,
        bound=bound,
        gap=relative_gap(objective, bound),
        seconds=seconds,
        format=stored.file_format,
        zones=stored.zones,
        fees=stored.fees,
        periods=stored.periods,
        **result.to_dict() | {"objective": objective},
        best_flat_fee=FlatFee(fee=flat_fee, profit=flat_result.profit, service_rate=flat_result.service_rate),
        in_sample_uplift=relative_uplift(result.profit, flat_result.profit),
        zone_names=given_zones.names if given_zones else None,
        overlapping_zones=overlapping_hulls(instance.lat, instance.lon, plan.zone),
        statistics=_statistics(job, seconds, objective),
        trace=[
            TracePoint(seconds=t, incumbent=None if low == -math.inf else low, bound=high) for t, low, high in trace
        ],
        settings=settings.model_dump(mode="json") | as_run,
        instance_hash=instance.hash,
        layout_hash=instance.layout_hash,
        currency=instance.currency,
        fitted_days=instance.dates,
        zonecli_version=__version__,
        warnings=[*instance.provenance.warnings, *([UNDER_OWN_ROWS] if job.on_master else [])],
    )


def _statistics(job: Job, seconds: float, objective: float = -math.inf) -> Statistics:
    build_seconds = min(seconds, job.build_seconds)
    figures = {
        "cuts": dict(job.cuts),
        "build_seconds": build_seconds,
        "solve_seconds": seconds - build_seconds,
        "own_objective": job.own_objective if math.isfinite(job.own_objective) else None,
        "own_bound": max(job.own_bound, objective) if math.isfinite(job.own_bound) else None,
    }
    return validate(Statistics, job.statistics | figures)


def _why_no_plan(job: Job, status: str) -> str:
    broken = "the rules and constraints" if job.problem.constraints else "the rules"
    if job.on_master:
        broken += ", with the rows of on_master"
    if job.bound == -math.inf:
        return f"{job.instance.label}: no plan with {job.zones} zones meets {broken}. Loosen one, or change the zones."
    why = {"interrupted": "was interrupted", "time_limit": "reached its time limit"}.get(status, "stopped")
    is_ruled = job.problem.rules.restricts_zones or job.problem.constraints or job.on_master
    what = "a plan that meets the rules" if is_ruled else "a plan"
    return f"{job.settings.method} {why} before it found {what}. No plan earns more than {job.bound:.2f}."
