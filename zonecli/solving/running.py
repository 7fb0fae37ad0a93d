"""Runs one method on one problem: seeds the job, supervises the method, and reports."""

import importlib
from collections.abc import Callable
from types import ModuleType

import numpy as np

from zonecli.errors import notices
from zonecli.problem.evaluator import best_flat_fee, every_ride_bound
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution
from zonecli.solving.cluster import import_dask
from zonecli.solving.fallback import fallback_plan
from zonecli.solving.job import Job, Progress
from zonecli.solving.registry import import_own_method
from zonecli.solving.result import solution_of
from zonecli.solving.settings import Settings
from zonecli.solving.supervisor import ctrl_c_stops, supervise

OwnMethod = Callable[[Job], Plan | None]
OnProgress = Callable[[Progress], None]


def run_job(
    job: Job, start: Plan | None = None, on_progress: OnProgress | None = None, own_method: OwnMethod | None = None
) -> Solution:
    """Solve. `own_method` is the callable behind the settings' method, where the caller has one at hand."""
    settings = job.settings
    with ctrl_c_stops(job):
        if job.instance.has_times:
            with job.untimed():
                importlib.import_module("zonecli.problem.models.timeline").warm_up()
        with job.building():
            flat_fee, flat_result = best_flat_fee(job.instance)
            _seed(job, flat_fee, start)
        if settings.flat_fee is None:
            supervise(job, lambda: _run_method(job, own_method), on_progress)
        if settings.write_model and "constraints" not in job.statistics:
            notices.warning("%s was not written: the run was stopped first.", settings.write_model)
        return solution_of(job, flat_fee, flat_result)


def prepare(instance: Instance, settings: Settings) -> None:
    """Import, check and compile what the method needs. No clock counts this."""
    if settings.flat_fee is not None or settings.declared.module is None:
        return
    if settings.scheduler:
        import_dask()
    if settings.uses_solver:
        importlib.import_module("zonecli.methods.mip.solvers").usable_solver(settings.solver)
    module = method_module(settings, instance.has_times)
    if hasattr(module, "prepare"):
        module.prepare(instance)


def method_module(settings: Settings, whole_day: bool = False) -> ModuleType:
    """The module of a built-in method. It is imported only now, as numba and Pyomo take most of a second."""
    module = "one_trip.given_zones" if settings.fix_zones is not None else settings.declared.module
    if whole_day:
        module = settings.declared.whole_day_module or module
    return importlib.import_module(f"zonecli.methods.{module}")


def _seed(job: Job, flat_fee: float, start: Plan | None) -> None:
    """Give the job what it must have however soon it is stopped."""
    problem, declared = job.problem, job.settings.declared
    if job.settings.flat_fee is not None:
        # Among equals the latest offer wins, and that should be the lowest fee.
        for fee in reversed(problem.menu):
            job.offer(Plan(np.zeros(len(job.instance.stations), np.int64), np.array([[fee]])))
        job.tighten(job.objective)
        return
    if declared.gets_fallback and (fallback := fallback_plan(problem, flat_fee)):
        job.start_with_plan(fallback)
    if start:
        job.start_with_plan(start)
    if job.measure:
        job.start_with_bound(job.measure.upper_bound)
    elif declared.from_the_paper:
        job.start_with_bound(every_ride_bound(job.instance, problem.ride_bonus))
    else:
        job.start_with_bound(problem.bound())


def _run_method(job: Job, own_method: OwnMethod | None) -> None:
    with job.untimed():
        if job.settings.declared.module is not None:
            module = method_module(job.settings, job.instance.has_times)
            if hasattr(module, "refuse"):  # before the wait for compilation
                module.refuse(job)
            prepare(job.instance, job.settings)
            run = module.run
        else:
            run = own_method or import_own_method(job.settings.method)
    job.checkpoint()
    plan = run(job)
    if plan is not None:
        job.offer(plan)
