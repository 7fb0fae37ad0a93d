"""Plans that are given: checking one, and reading today's prices in any of their forms."""

import re
from collections.abc import Sequence
from os import PathLike as OsPath
from pathlib import Path

import numpy as np

from zonecli.errors import InputError
from zonecli.files.schema import Schema, validate
from zonecli.files.text import PathLike
from zonecli.formats.solution_reader import load_plan
from zonecli.formats.tariff_tables import FEES_FILE, STATIONS_FILE, load_tariff_tables
from zonecli.problem.doubts import menu_too_short
from zonecli.problem.evaluator import check_fit
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Partition, Plan
from zonecli.problem.problem import Problem
from zonecli.problem.rules import FeeConstraint, Rules, Ties
from zonecli.problem.stored_plan import StoredPlan, misfits

MOST_FAULTS_NAMED = 5
TABLE_SUFFIXES = (".csv", ".xlsx")
A_NUMBER = re.compile(r"-?\d+(\.\d+)?")

GivenPlan = Plan | StoredPlan | PathLike | Sequence[PathLike]


class _Ruling(Schema):
    """Those of a solution's settings that say which plans are valid."""

    rules: Rules = Rules()
    constraints: tuple[FeeConstraint, ...] = ()
    ties: Ties = "free"


def doubts_about(stored: StoredPlan, instance: Instance) -> list[str]:
    """Sentences on why a plan is not valid for an instance, though it can be replayed there.

    Raises:
        InputError: It cannot be replayed: its stations or its currency differ, or it has periods and the instance
            has no times.
    """
    doubts = [f"{instance.name}: {misfit}" for misfit in misfits(stored, instance)]
    plan = stored.plan_for(instance)
    check_fit(instance, plan)
    try:
        faults = list(_problem_of(stored, plan, instance).faults(plan))
    except InputError as error:  # the stored rules cannot be read, or no plan could meet them here
        faults = [*str(error).splitlines(), *_problem_of(stored, plan, instance, ruled=False).faults(plan)]
    if faults:
        named = " Also, ".join(fault.removeprefix(f"{instance.label}: ") for fault in faults[:MOST_FAULTS_NAMED])
        more = f" There are {len(faults):,} faults in all." if len(faults) > MOST_FAULTS_NAMED else ""
        doubts.append(f"The plan is taken as it is, but is not valid for {instance.name}: {named}{more}")
    return doubts


def at_highest_fee(plan: StoredPlan, instance: Instance) -> str | None:
    """A warning if a plan for a log, or the best flat fee beside it, reaches the highest fee on the menu."""
    if not instance.provenance.is_log:
        return None
    menu, currency, flat = instance.fees, instance.currency, plan.best_flat_fee
    of_flat_fee = menu_too_short([flat.fee], menu, currency, "The best flat fee") if flat else None
    return menu_too_short(np.ravel(plan.fee_tables), menu, currency, "The plan") or of_flat_fee


def tables_in(path: PathLike) -> list[PathLike]:
    """The two tables of a folder that `export` wrote, or nothing if this is no folder."""
    return [Path(path, STATIONS_FILE), Path(path, FEES_FILE)] if Path(path).is_dir() else []


def plan_at(path: PathLike, instance: Instance) -> StoredPlan:
    """From a plan's file, or from a folder that `export` wrote, whose tables may have been edited."""
    if any(Path(table).exists() for table in tables_in(path)):
        return given_plan(path, instance)
    if Path(path).suffix.lower() in TABLE_SUFFIXES:
        raise InputError(
            f"{path} is one table. Give a plan's file, or the folder with {STATIONS_FILE} and {FEES_FILE}."
        )
    return load_plan(path)


def files_of(today: GivenPlan | None) -> list[PathLike]:
    """The files that hold today's prices: one plan, two tables, or none. A folder stands for its two tables."""
    if today is None or isinstance(today, Plan | StoredPlan):
        return []
    if isinstance(today, str | OsPath):
        today = [today]
    if not isinstance(today, Sequence) or not all(isinstance(path, str | OsPath) for path in today):
        raise InputError(f"today should be a plan, a path or a pair of paths, but it is a {type(today).__name__}.")
    if len(today) == 1 and A_NUMBER.fullmatch(str(today[0])) and not Path(today[0]).exists():
        raise InputError(f"--today takes files. For one flat fee, give --current-fee {today[0]}.")
    if len(today) == 1 and (tables := tables_in(today[0])):
        return tables
    if len(today) == 2 or (len(today) == 1 and Path(today[0]).suffix.lower() not in TABLE_SUFFIXES):
        return list(today)
    raise InputError(
        f"--today takes one plan, or two tables as `zonecli export` writes them: --today {STATIONS_FILE} {FEES_FILE}."
    )


def given_plan(today: GivenPlan, instance: Instance) -> StoredPlan:
    """From a plan, a plan's file, a pair of tables or the folder that holds those."""
    if isinstance(today, Plan | StoredPlan):
        return StoredPlan.of(today, instance)
    files = files_of(today)
    return load_plan(files[0]) if len(files) == 1 else load_tariff_tables(files[0], files[1], instance)


def _problem_of(stored: StoredPlan, plan: Plan, instance: Instance, ruled: bool = True) -> Problem:
    """The problem that the plan answers. Zones without generators count as given, and a tie may go either way."""
    ruling = {name: stored.settings[name] for name in _Ruling.model_fields if ruled and name in stored.settings}
    settings = validate(_Ruling, ruling)
    return Problem(
        instance,
        plan.zones,
        rules=settings.rules,
        constraints=settings.constraints,
        ties=settings.ties,
        periods=plan.periods,
        menu=np.union1d(instance.fees, plan.fees).tolist(),  # a stray fee has its own notice
        given_zones=None if plan.generators else Partition(plan.zone, stored.zone_labels),
    )
