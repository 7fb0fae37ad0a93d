"""Runs one method on one problem: gives the job a head start, supervises the method, and reports."""

import importlib
from collections.abc import Callable
from types import ModuleType

from zonecli.errors import InvalidPlanError, notices
from zonecli.problem.evaluator import best_flat_fee
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.models.model import every_ride_bound
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution
from zonecli.solving.cluster import import_dask
from zonecli.solving.fallback import fallback_plan
from zonecli.solving.job import Job, Progress
from zonecli.solving.own_methods import import_own_method
from zonecli.solving.result import solution_of
from zonecli.solving.settings import Settings
from zonecli.solving.supervisor import ctrl_c_stops, supervise

OwnMethod = Callable[[Job], Plan | None]
OnProgress = Callable[[Progress], None]


def run_job(
    job: Job, start: Plan | None = None, on_progress: OnProgress | None = None, own_method: OwnMethod | None = None
) -> Solution:
    """Solve. `own_method` is the callable behind the settings' method, where the caller has one at hand."""
    settings, job.run_another = job.settings, run_job
    with ctrl_c_stops(job):
        with job.untimed():
            job.problem.model.warm_up()
        with job.building():
            flat_fee, flat_result = best_flat_fee(job.instance)
        if settings.declared.tries_every_plan:
            method_module(job.instance, settings).run(job)
        else:
            with job.building():
                _give_head_start(job, flat_fee, start)
            supervise(job, lambda: _run_method(job, own_method), on_progress)
        if settings.write_model and "constraints" not in job.statistics:
            notices.warning("%s was not written: the run was stopped first.", settings.write_model)
        return solution_of(job, flat_fee, flat_result)


def prepare(instance: Instance, settings: Settings) -> None:
    """Import, check and compile what the method needs. No clock counts this."""
    if settings.declared.modules is None:
        return
    if settings.scheduler:
        import_dask()
    module = method_module(instance, settings)
    if hasattr(module, "prepare"):
        module.prepare(settings)


def method_module(instance: Instance, settings: Settings) -> ModuleType:
    """The module of a built-in method. It is imported only now, as numba and Pyomo take most of a second."""
    assert settings.declared.modules is not None
    return importlib.import_module(f"zonecli.methods.{settings.declared.modules[model_of(instance).structure]}")


def _give_head_start(job: Job, flat_fee: float, start: Plan | None) -> None:
    """Give the job what it must have however soon it is stopped."""
    problem, declared = job.problem, job.settings.declared
    if declared.gets_fallback and (fallback := fallback_plan(problem, flat_fee)) and _meets_own_rows(job, fallback):
        job.start_with_plan(fallback)
    if start and _meets_own_rows(job, start):
        job.start_with_plan(start)
    elif start and not job.interrupted:
        raise InvalidPlanError(
            "The start is not a valid plan here: the solver found no way to meet the rows of on_master."
        )
    if job.measure:
        job.start_with_bound(job.measure.upper_bound)
    elif declared.from_the_paper:
        job.start_with_bound(every_ride_bound(job.instance, problem.ride_bonus))
    else:
        job.start_with_bound(problem.bound())


def _meets_own_rows(job: Job, plan: Plan) -> bool:
    """Only the method can tell. The clock stands still, since a start must be kept however short the time."""
    if job.on_master is None:
        return True
    with job.untimed():
        return bool(_ready_module(job).meets_own_rows(job, plan))


def _ready_module(job: Job) -> ModuleType:
    module = method_module(job.instance, job.settings)
    if hasattr(module, "refuse"):  # before the wait for compilation
        module.refuse(job)
    prepare(job.instance, job.settings)
    return module


def _run_method(job: Job, own_method: OwnMethod | None) -> None:
    with job.untimed():
        if job.settings.declared.modules is not None:
            run = _ready_module(job).run
        else:
            run = own_method or import_own_method(job.settings.method)
    job.checkpoint()
    plan = run(job)
    if plan is not None:
        job.offer(plan)
