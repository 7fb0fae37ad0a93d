"""`zonecli.solve` and `zonecli.build_model`."""

from collections.abc import Mapping, Sequence
from os import PathLike as OsPath
from typing import Any, Literal

from zonecli.errors import InputError, InvalidPlanError, notices
from zonecli.evaluation.days import split
from zonecli.evaluation.demand import Demand
from zonecli.evaluation.verdict import holdout_of
from zonecli.files.defaults import DEFAULT, without_defaults
from zonecli.files.output import check_output
from zonecli.files.schema import overlay, validate
from zonecli.files.text import PathLike
from zonecli.formats.json_columns import plain_data
from zonecli.formats.rules_file import load_rules
from zonecli.formats.solution_reader import load_plan
from zonecli.problem.instance import Instance, has_usable_areas
from zonecli.problem.models import model_of
from zonecli.problem.plan import Plan
from zonecli.problem.problem import Problem
from zonecli.problem.rules import FeeConstraint, Rules, Tariff, Ties
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan
from zonecli.solving.job import Job, Measure
from zonecli.solving.own_methods import name_of
from zonecli.solving.registry import SolverName, surest_method
from zonecli.solving.request import mention_twins, problem_of, settle_method
from zonecli.solving.running import OnProgress, OwnMethod, method_module, prepare, run_job
from zonecli.solving.settings import SearchSettings, Settings

# Pricing the areas for a holdout gets what is left of the time limit, and at least this share of it.
AREAS_SHARE = 0.1
AREAS_GAP = 0.002  # fees for the areas that may be further from the best than this would flatter the plan
AREAS_PATIENCE = 300  # on the whole day: with no zones to choose, a few attempts settle the fees


def solve(
    instance: Instance | Problem,
    zones: int | None = None,
    *,
    settings: Settings | None = None,
    measure: Measure | None = None,
    on_progress: OnProgress | None = None,
    method: str | OwnMethod = DEFAULT,
    solver: SolverName = DEFAULT,
    time_limit: float = DEFAULT,
    gap: float = DEFAULT,
    rules: Rules | Mapping[str, Any] | PathLike | None = None,
    tariff: Tariff = DEFAULT,
    constraints: Sequence[FeeConstraint] | FeeConstraint = DEFAULT,
    periods: Sequence[str] = DEFAULT,
    start: Plan | StoredPlan | PathLike | None = None,
    fix_zones: PathLike | Mapping[str, str] | None = DEFAULT,
    flat_fee: float | Literal["best"] | None = DEFAULT,
    holdout: float | None = DEFAULT,
    ride_bonus: float = DEFAULT,
    ties: Ties = DEFAULT,
    threads: int | None = DEFAULT,
    seed: int = DEFAULT,
    solver_options: Mapping[str, Any] = DEFAULT,
    search: Mapping[str, Any] = DEFAULT,
    bd: Mapping[str, Any] = DEFAULT,
    paper: Mapping[str, Any] = DEFAULT,
    write_model: PathLike | None = DEFAULT,
    scheduler: str | None = DEFAULT,
    **other: Any,
) -> Solution:
    """Choose zones and fees, for the most profit.

    Args:
        instance: The stations, cars and customers; or a `Problem`, which brings its zones, rules and ties.
        zones: How many. The default is three, or as many as `fix_zones` has.
        settings: Many options at once. Those given by name override it.
        measure: A function of a plan to maximise in place of the profit, with `bd-paper`.
        on_progress: Called with a `Progress` about ten times a second.
        method: "auto" (the default), "exact", "search", "bd", "milp", "bd-paper", "bd-paper-novi" or "milp-paper".
            Or your own: a function that takes a `Job`, or its "module:function". An instance with times takes
            "auto", "search", your own, or "one-trip": the paper's plan, which is blind to where cars end.
        solver: "highs" (the default), "gurobi", "cbc" or "scip", for the bd and milp methods.
        time_limit: Seconds for building and solving, 60 by default. Imports and compilation are not counted.
        gap: Stop once the bound is within this share of the plan. The default is 0.
        rules: The tariff, zone sizes, and stations together or apart: `Rules`, a mapping, or a YAML file's path.
        tariff: "pair" (the default), "destination" or "origin". It overrides the one in `rules`.
        constraints: `FeeConstraint`s, for bd and milp.
        periods: Times of day at which the fees may change, such as ["06:00", "15:00"], for an instance with times.
        start: A valid plan, solution or solution file. The result is never worse.
        fix_zones: Choose fees only: for "area", a station,zone table's path, or a mapping from station id to zone.
        flat_fee: No zones: this fee, or the "best", for all trips.
        holdout: Keep back this last share of the scenarios, and report on it.
        ride_bonus: A reward for each served ride, to trade profit for service.
        ties: A station with two nearest generators joins the better ("free") or the earlier in the list ("first").
            The default, "auto", is "free" except between generators at one spot, where the earlier wins.
        threads: The default is every core.
        seed: For the local search and the solver.
        solver_options: Passed on under the solver's own names.
        search, bd, paper: The methods' switches, such as `bd={"zoning_cuts": True}`.
        write_model: Also write the Pyomo model to this .lp or .mps file.
        scheduler: The address of a Dask scheduler to spread `exact` over.

    Returns:
        The best plan found, with its bound. After Ctrl-C its status is "interrupted".

    Raises:
        InputError: An option is wrong, or it is plain that no plan meets the rules.
        NoPlanError: No plan meets the rules, or the method was stopped before it had one.
        SolverError: A solver failed, or a method's plan or bound cannot be trusted.
    """
    options = {
        "method": name_of(method) if callable(method) else method,
        "solver": solver,
        "time_limit": time_limit,
        "gap": gap,
        "rules": rules,
        "tariff": tariff,
        "constraints": constraints,
        "periods": periods,
        "fix_zones": fix_zones,
        "flat_fee": flat_fee,
        "holdout": holdout,
        "ride_bonus": ride_bonus,
        "ties": ties,
        "threads": threads,
        "seed": seed,
        "solver_options": solver_options,
        "search": search,
        "bd": bd,
        "paper": paper,
        "write_model": write_model,
        "scheduler": scheduler,
    }
    given = without_defaults(options) | other
    instance, settings = _request(instance, zones, settings, given, measure)
    if settings.write_model:
        check_output(settings.write_model, [instance.file])
    fitted, held_out = split(instance, settings.holdout) if settings.holdout else (instance, None)
    problem = problem_of(fitted, settings)
    mention_twins(problem)
    if settings.periods and settings.flat_fee is not None:
        notices.warning("A flat fee is the same in every period. For a fee a period, use --zones 1 in its place.")
    first_plan = None if start is None else _valid_start(start, problem)
    solution = run_job(Job(problem, settings, measure), first_plan, on_progress, method if callable(method) else None)
    if held_out is None:
        return solution
    return _with_holdout(solution, settings, fitted, held_out).model_copy(update={"instance_hash": instance.hash})


def build_model(instance: Instance | Problem, zones: int | None = None, *, method: str = "milp", **options: Any) -> Any:
    """The Pyomo model that a method would hand to its solver, to look at or to solve in your own way.

    For the Benders methods it is the master over all tessellations, before any round of cuts. The other options are
    those of `solve`. The objective is the profit in the instance's money.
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
) -> tuple[Instance, Settings]:
    """Lay the options over the settings and the problem, and settle the method."""
    chosen = settings.model_dump() if settings else {}
    instance = subject.instance if isinstance(subject, Problem) else subject
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an instance, but got {type(instance).__name__}. zonecli.load_instance reads one.")
    if isinstance(subject, Problem):
        chosen |= _settings_of(subject)
    rules, tariff = options.pop("rules", None), options.pop("tariff", None)
    if isinstance(rules, str | OsPath):
        rules = load_rules(rules)
    if rules is not None:
        options["rules"] = rules.model_dump() if isinstance(rules, Rules) else rules
    if zones is not None:
        options["zones"] = zones
    chosen = overlay(chosen, plain_data(options))
    if tariff is not None:
        chosen = overlay(chosen, {"rules": {"tariff": tariff}})
    return instance, settle_method(validate(Settings, chosen), instance, measure)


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
    holdout = holdout_of(solution, Demand(held_out), fitted.scenarios, settings.holdout, areas)
    return solution.model_copy(update={"holdout": holdout, "status": status})
