"""`zonecli.solve` and `zonecli.build_model`."""

from os import PathLike as OsPath
from typing import Any

from zonecli.errors import InputError, InvalidPlanError, notices
from zonecli.evaluation.days import count_blocks, split_at, split_point
from zonecli.evaluation.demand import Demand
from zonecli.evaluation.verdict import holdout_of
from zonecli.files.options import takes_options
from zonecli.files.output import check_output
from zonecli.files.schema import overlay, validate
from zonecli.files.text import PathLike
from zonecli.formats.json_columns import plain_data
from zonecli.formats.rules_file import with_rules_read
from zonecli.formats.solution_reader import load_plan
from zonecli.problem.instance import Instance, check_is_instance, has_usable_areas
from zonecli.problem.models import model_of
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem
from zonecli.problem.rules import Rules
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan
from zonecli.solving.job import Job, Measure
from zonecli.solving.master import OnMaster
from zonecli.solving.own_methods import name_of
from zonecli.solving.registry import surest_method
from zonecli.solving.request import mention_twins, problem_of, settle_method
from zonecli.solving.running import OnProgress, method_module, prepare, run_job
from zonecli.solving.settings import SOLVE_OPTIONS, SearchSettings, Settings

# Pricing the areas for a holdout gets what is left of the time limit, and at least this share of it.
AREAS_SHARE = 0.1
AREAS_GAP = 0.002  # fees for the areas that may be further from the best than this would flatter the plan
AREAS_PATIENCE = 300  # on the whole day: with no zones to choose, a few attempts settle the fees


@takes_options(SOLVE_OPTIONS)
def solve(
    instance: Instance | Problem,
    zones: int | None = None,
    *,
    settings: Settings | None = None,
    measure: Measure | None = None,
    on_progress: OnProgress | None = None,
    start: Plan | StoredPlan | PathLike | None = None,
    on_master: OnMaster | None = None,
    **options: Any,
) -> Solution:
    """Choose zones and fees, for the most profit.

    `method` may also be a function of your own that takes a `Job`, and `fix_zones` a mapping from station id to zone.

    Args:
        instance: The stations, cars and customers; or a `Problem`, which brings its zones, rules and ties.
        settings: Many options at once. Those given by name override it.
        measure: A function of a plan to maximise in place of the profit, with `bd-paper`.
        on_progress: Called with a `Progress` about ten times a second.
        start: A valid plan, solution or solution file. The result is never worse.
        on_master: Called with each `Master` of `bd` before it is solved, to add rows and variables of your own.

    Returns:
        The best plan found, with its bound. After Ctrl-C its status is "interrupted".

    Raises:
        InputError: An option is wrong, or it is plain that no plan meets the rules.
        NoPlanError: No plan meets the rules, or the method was stopped before it had one.
        SolverError: A solver failed, or a method's plan or bound cannot be trusted.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60)
        >>> solution = zonecli.solve(city, zones=2, tariff="destination")
        >>> solution.status, solution.fees_frame().shape
        ('optimal', (4, 3))
    """
    own_method = options["method"] if callable(options.get("method")) else None
    named = {"method": name_of(own_method)} if own_method else {}
    instance, settings = _request(instance, zones, settings, options | named, measure, on_master)
    if settings.write_model:
        check_output(settings.write_model, [instance.file])
    fitted, held_out = (
        split_at(instance, split_point(instance, settings.holdout)) if settings.holdout else (instance, None)
    )
    problem = problem_of(fitted, settings)
    mention_twins(problem)
    if settings.periods and settings.flat_fee is not None:
        notices.warning("A flat fee is the same in every period. For a fee a period, use --zones 1 in its place.")
    first_plan = None if start is None else _valid_start(start, problem)
    job = Job(problem, settings, measure)
    job.on_master = on_master
    solution = run_job(job, first_plan, on_progress, own_method)
    if held_out is None:
        return solution
    return _with_holdout(solution, settings, fitted, held_out).model_copy(update={"instance_hash": instance.hash})


def build_model(instance: Instance | Problem, zones: int | None = None, *, method: str = "milp", **options: Any) -> Any:
    """The Pyomo model that a method would hand to its solver, to look at or to solve in your own way.

    For the Benders methods it is the master over all tessellations, before any round of cuts. The other options are
    those of `solve`. The objective is the profit in the instance's money.

    Args:
        instance: The stations, cars and customers; or a `Problem`.
        zones: How many zones.
        method: One that uses a solver, such as "milp" or "bd".
    """
    instance, settings = _request(instance, zones, None, {"method": method} | options, None)
    if not settings.uses_solver:
        raise InputError(f"The method {settings.method} builds no model. Use milp or bd, and no given zones.")
    job = Job(problem_of(instance, settings), settings)
    with job.untimed():
        prepare(instance, settings)
        return method_module(instance, settings).build_model(job)


def _request(
    subject: Instance | Problem,
    zones: int | None,
    settings: Settings | None,
    options: dict[str, Any],
    measure: Measure | None,
    on_master: OnMaster | None = None,
) -> tuple[Instance, Settings]:
    """Lay the options over the settings and the problem, and settle the method."""
    chosen = settings.model_dump() if settings else {}
    instance = subject.instance if isinstance(subject, Problem) else subject
    check_is_instance(instance)
    if isinstance(subject, Problem):
        chosen |= _settings_of(subject)
    if isinstance(options.get("rules"), Rules | str | OsPath):  # a mapping only amends the rules
        chosen.pop("rules", None)
    options = with_rules_read(options)
    tariff = options.pop("tariff", None)
    if zones is not None:
        options["zones"] = zones
    chosen = overlay(chosen, plain_data(options))
    if tariff is not None:
        chosen = overlay(chosen, {"rules": {"tariff": tariff}})
    return instance, settle_method(validate(Settings, chosen), instance, measure, on_master)


def _settings_of(problem: Problem) -> dict[str, Any]:
    facts: dict[str, Any] = {"zones": problem.zones, "ties": problem.ties, "ride_bonus": problem.ride_bonus}
    if problem.menu != problem.instance.fees:
        raise InputError("solve chooses from the instance's own fees, so it takes no problem with another menu.")
    if given := problem.given_zones:
        facts["fix_zones"] = dict(zip(problem.instance.ids, (given.names[zone] for zone in given.zone), strict=True))
    return facts | {"rules": problem.rules.model_dump(), "constraints": problem.constraints, "periods": problem.periods}


def _valid_start(start: Plan | StoredPlan | PathLike, problem: Problem) -> Plan:
    name = f"{start}: the start" if isinstance(start, str | OsPath) else "The start"
    if isinstance(start, str | OsPath):
        start = load_plan(start)
    if isinstance(start, StoredPlan):
        start.check_currency(problem.instance)
        start = start.plan_for(problem.instance)
    try:
        problem.check(start)
    except InvalidPlanError as error:
        raise InvalidPlanError(f"{name} is not a valid plan here:\n{error}") from error
    return start


def _with_holdout(solution: Solution, settings: Settings, fitted: Instance, held_out: Instance) -> Solution:
    """Add what the plan earns on the held-out scenarios, against the flat fee and the stations' areas."""
    assert settings.holdout is not None
    areas, status = None, solution.status
    if has_usable_areas(fitted) and settings.fix_zones != "area" and status != "interrupted":
        by_area = Settings(
            method=surest_method(model_of(fitted).structure),
            periods=settings.periods,
            search=SearchSettings(patience=min(settings.search.patience, AREAS_PATIENCE)),
            seed=settings.seed,
            fix_zones="area",
            rules=Rules(tariff=settings.rules.tariff),
            time_limit=max(settings.time_limit - solution.seconds, AREAS_SHARE * settings.time_limit),
            gap=AREAS_GAP / 2,
            ride_bonus=settings.ride_bonus,
        )
        areas = run_job(Job(problem_of(fitted, by_area), by_area))
        if areas.status == "interrupted":
            status = "interrupted"
        # The bound of `search` is too loose to close. It is enough that the search ended by itself.
        near_best = areas.gap is not None and areas.gap <= AREAS_GAP
        if not near_best and not (by_area.method == "search" and areas.status == "stalled"):
            notices.warning("The area zones were not priced in time, so the plan is not compared with them.")
            areas = None
    holdout = holdout_of(solution, Demand(held_out), count_blocks(fitted), settings.holdout, areas)
    return solution.model_copy(update={"holdout": holdout, "status": status})
