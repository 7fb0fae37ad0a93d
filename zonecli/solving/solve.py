"""`zonecli.solve`: checks the request, picks the method and runs it."""

import importlib
import math
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from zonecli.errors import InputError, notices
from zonecli.files.output import check_output
from zonecli.files.schema import overlay, validate
from zonecli.formats.given_zones import given_partition
from zonecli.methods.mip.paper_bounds import upper_bound
from zonecli.methods.zoning import workload
from zonecli.problem.evaluator import best_flat_fee
from zonecli.problem.holdout import held_out_results, split
from zonecli.problem.instance import Instance
from zonecli.problem.market import simple_bound
from zonecli.problem.partition import Partition, has_usable_areas
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution
from zonecli.solving.cluster import import_dask
from zonecli.solving.job import Job, Measure, Progress
from zonecli.solving.registry import is_papers, uses_kernels
from zonecli.solving.result import solution_of
from zonecli.solving.settings import DEFAULT_ZONES, Settings
from zonecli.solving.supervisor import ctrl_c_stops, supervise

# Each module has `run(job)`. They are imported on use: numba and Pyomo take most of a second.
METHODS = {
    "exact": "exact",
    "search": "search",
    "bd": "mip.benders",
    "bd-paper": "mip.paper_benders",
    "bd-paper-novi": "mip.paper_benders",
    "milp": "mip.extensive",
    "milp-paper": "mip.extensive",
}
AUTO_MARGIN = 0.7  # `auto` picks `exact` if the estimate fits this share of the time limit
# Pricing the areas for a holdout gets what is left of the time limit, and at least this share of it.
AREAS_SHARE, AREAS_GAP = 0.1, 0.002
OnProgress = Callable[[Progress], None] | None


def solve(
    instance: Instance,
    zones: int | None = None,
    *,
    settings: Settings | None = None,
    measure: Measure | None = None,
    on_progress: OnProgress = None,
    **changes: Any,
) -> Solution:
    """Choose zones and fees. Any field of `Settings` may be given by name: `method="bd", time_limit=60`.

    Ctrl-C returns the best plan so far, with the status `interrupted`.
    """
    changes |= {} if zones is None else {"zones": zones}
    settings = validate(Settings, overlay(settings.model_dump() if settings else {}, changes))
    partition = given_partition(instance, settings.fix_zones) if settings.fix_zones is not None else None
    if settings.holdout is None:
        return _fit(instance, settings, partition, measure, on_progress)
    fitted, held_out = split(instance, settings.holdout)
    solution = _fit(fitted, settings, partition, measure, on_progress)
    areas, changed = None, {"instance_hash": instance.hash}
    if has_usable_areas(instance) and settings.fix_zones != "area" and solution.status != "interrupted":
        seconds = max(settings.time_limit - solution.seconds, AREAS_SHARE * settings.time_limit)
        by_area = Settings(fix_zones="area", time_limit=seconds, gap=AREAS_GAP / 2, ride_bonus=settings.ride_bonus)
        areas = _fit(fitted, by_area, given_partition(instance, "area"), None, None)
        if areas.status == "interrupted":
            changed["status"] = "interrupted"
        if areas.gap is None or areas.gap > AREAS_GAP:  # poor fees for the areas would flatter the plan
            notices.warning("The area zones were not priced in time, so the plan is not compared with them.")
            areas = None
    holdout = held_out_results(solution, areas, fitted.scenarios, held_out, settings.holdout)
    return solution.model_copy(update={"holdout": holdout, **changed})


def zone_count(instance: Instance, settings: Settings, partition: Partition | None) -> int:
    """How many zones the plan will have. Refuses a number that cannot be met."""
    stations = len(instance.stations)
    given = len(partition.names) if partition else 1 if settings.flat_fee is not None else None
    if given and settings.zones not in (None, given):
        raise InputError(f"{instance.label}: {settings.zones} zones were asked for, but {given} are given.")
    zones = given or settings.zones or DEFAULT_ZONES
    if zones > stations:
        has = f"{stations} station{'s' * (stations > 1)}"
        raise InputError(f"{instance.label}: {zones} zones were asked for, but it has only {has}.")
    return zones


def _fit(
    instance: Instance,
    settings: Settings,
    partition: Partition | None,
    measure: Measure | None,
    on_progress: OnProgress,
) -> Solution:
    if not settings.chooses_zones:
        if settings.method not in ("auto", "exact"):
            notices.warning("With the zones given only fees are chosen, which `exact` does, not %s.", settings.method)
        settings = settings.model_copy(update={"method": "exact"})
    if measure is not None:
        settings = _for_measure(settings, measure)
    if settings.write_model:
        check_output(settings.write_model, [instance.file])
    job = Job(instance, settings, zone_count(instance, settings, partition), measure)
    with ctrl_c_stops(job):
        with job.building():
            flat = best_flat_fee(instance)
            _set_out(job, partition, flat[0])
        if settings.flat_fee is None:
            supervise(job, lambda: _run(job, partition), on_progress)
        if settings.write_model and "constraints" not in job.statistics:
            notices.warning("%s was not written: the run was stopped first.", settings.write_model)
        return solution_of(job, flat, partition.names if partition else None)


def _set_out(job: Job, partition: Partition | None, flat_fee: float) -> None:
    """Give the job what it must have however soon it is stopped, and settle its method."""
    instance, settings = job.instance, job.settings
    if settings.flat_fee is not None:
        # Among equals the latest offer wins, and that should be the lowest fee.
        for fee in instance.fees[::-1] if settings.flat_fee == "best" else [settings.flat_fee]:
            job.offer(Plan.flat(len(instance.stations), fee))
        job.tighten(job.objective)
    elif is_papers(settings.method):  # they get no help from us, not even a plan to fall back on
        job.tighten(job.measure.upper_bound if job.measure else upper_bound(instance, settings.ride_bonus))
    else:
        job.offer(_flat_plan(job, partition, flat_fee))
        job.tighten_in_units(simple_bound(job.market))
    if settings.method == "auto":
        job.settings = settings.model_copy(update={"method": _choose(job)})


def prepare(instance: Instance, settings: Settings) -> None:
    """Import, compile and check what the method needs. No clock counts this."""
    if settings.method != "auto":
        _module(settings.method)
    if settings.scheduler:
        import_dask()
    if settings.uses_solver:
        from zonecli.methods.mip.solvers import usable_solver

        usable_solver(settings.solver)
    if uses_kernels(settings.method) and settings.flat_fee is None:
        from zonecli.methods.zoning.warm_up import warm_up

        warm_up(instance)


def _module(method: str) -> ModuleType:
    return importlib.import_module(f"zonecli.methods.{METHODS[method]}")


def _run(job: Job, partition: Partition | None) -> None:
    with job.untimed():
        prepare(job.instance, job.settings)
    job.checkpoint()
    if partition:
        from zonecli.methods.given_zones import price_given_zones

        price_given_zones(job, partition.zone)
    else:
        _module(job.settings.method).run(job)


def _choose(job: Job) -> str:
    seconds = workload.exact_seconds(job.market, job.zones) / job.threads
    fits = seconds <= AUTO_MARGIN * job.settings.time_limit
    method = "exact" if fits or job.settings.scheduler else "search"
    notices.info(
        "auto chose %s: proving the best of %s generator sets should take %s here, and the limit is %g s.",
        method,
        workload.count_in_words(math.comb(len(job.instance.stations), job.zones)),
        workload.duration_in_words(seconds),
        job.settings.time_limit,
    )
    return method


def _for_measure(settings: Settings, measure: Measure) -> Settings:
    if not settings.method.startswith("bd") or settings.ride_bonus:
        raise InputError('A measure of your own needs Benders (method="bd-paper"), and no ride_bonus.')
    if not math.isfinite(measure.upper_bound):
        raise InputError(f"The measure's upper bound should be a finite number, but it is {measure.upper_bound}.")
    # What `bd` adds to the paper's method all rests on the form of the profit.
    return settings.model_copy(update={"method": "bd-paper"}) if settings.method == "bd" else settings


def _flat_plan(job: Job, partition: Partition | None, fee: float) -> Plan:
    """Any zones at the best flat fee: what a method has before it has found anything."""
    fees = np.full((job.zones, job.zones), fee)
    if partition:
        return Plan(partition.zone, fees)
    generators = np.arange(job.zones)
    zone = job.instance.distances_to(generators).argmin(axis=1)
    zone[generators] = generators
    return Plan(zone, fees, tuple(range(job.zones)))
