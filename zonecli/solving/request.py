"""From an instance and settings to a problem, and to a method that can take it on."""

import math

import numpy as np

from zonecli.errors import InputError, notices, quoted
from zonecli.formats.given_zones import given_partition
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.models.model import NO_TIMES, Model
from zonecli.problem.plan import Partition
from zonecli.problem.problem import Problem
from zonecli.solving.job import Measure
from zonecli.solving.master import OnMaster
from zonecli.solving.registry import BASELINES, METHODS, ONE_TRIP, Feature, Method, method_named, surest_method
from zonecli.solving.settings import Settings

MOST_TWINS_NAMED = 3


def problem_of(instance: Instance, settings: Settings) -> Problem:
    """The problem that these settings pose. Raises InputError if it is plain that no plan is valid."""
    given, menu = None, None
    if settings.fix_zones is not None:
        given = given_partition(instance, settings.fix_zones)
    elif settings.flat_fee is not None:
        given = Partition(np.zeros(len(instance.stations), np.int64), ["1"])
        menu = None if settings.flat_fee == "best" else [settings.flat_fee]
    return Problem(
        instance,
        settings.zones,
        rules=settings.rules,
        constraints=settings.constraints,
        ties=settings.ties,
        ride_bonus=settings.ride_bonus,
        given_zones=given,
        menu=menu,
        periods=settings.periods,
    )


def settle_method(
    settings: Settings, instance: Instance, measure: Measure | None = None, on_master: OnMaster | None = None
) -> Settings:
    """The settings with the method that will really run. Refuses by name whatever that method cannot do."""
    method, model = settings.method, model_of(instance)
    if not model.has_clock and (settings.periods or method == ONE_TRIP):
        asked = "periods were" if settings.periods else f"the method {ONE_TRIP} was"
        raise InputError(f"{instance.label}: {asked} asked for, but {NO_TIMES}")
    if on_master is not None:
        _check_on_master(on_master, settings)
    surest = surest_method(model.structure)
    if settings.entry in BASELINES:
        method = _method_for_fees_only(settings, surest)
    elif method == "auto" and surest != "exact":
        method = surest
    if settings.scheduler and surest != "exact":
        raise InputError(f"--scheduler spreads only `exact`, which does not support {model.name}.")
    if measure is not None:
        _check_measure(measure, settings)
        if method == "bd":  # all that `bd` adds to the paper's method rests on the form of the profit
            method = "bd-paper"
    _refuse_unsupported(method, model, _features(settings, measure, on_master))
    return settings.model_copy(update={"method": method})


def _method_for_fees_only(settings: Settings, surest: str) -> str:
    """The name under which a baseline is reported."""
    if settings.constraints:
        raise InputError(
            "Constraints on the fees need bd or milp, which choose the zones too: leave out --fix-zones and --flat-fee."
        )
    if settings.method in ("auto", surest):
        return surest
    if surest != "exact" and not settings.declared.tries_every_plan:
        return settings.method  # a proof was asked for and none can be given, so it is refused by name
    if settings.method != "exact":
        notices.warning("With the zones given only fees are chosen, which `%s` does, not %s.", surest, settings.method)
    return surest


def mention_twins(problem: Problem) -> None:
    """Stations at one spot change what a tie means, so the user hears of them."""
    if problem.given_zones or problem.zones == 1 or problem.ties == "first" or not problem.twins:
        return
    ids, twins = problem.instance.ids, problem.twins
    named = "; ".join(" and ".join(quoted(ids[station]) for station in group[:2]) for group in twins[:MOST_TWINS_NAMED])
    if len(twins) > MOST_TWINS_NAMED:
        named += f"; and {len(twins) - MOST_TWINS_NAMED} more"
    if problem.ties == "auto":
        effect = "A tie between such stations goes to the first, which keeps zones compact. --ties free lifts that."
    else:
        effect = "With --ties free they can split a zone into a patchwork, and slow the proof. --ties first cannot."
    notices.warning("%s: some stations share a spot (%s). %s", problem.instance.label, named, effect)


def _features(settings: Settings, measure: Measure | None, on_master: OnMaster | None) -> list[Feature]:
    asked = {
        Feature.PERIODS: bool(settings.periods),
        Feature.ZONE_RULES: settings.rules.restricts_zones,
        Feature.TARIFFS: settings.rules.tariff != "pair",
        Feature.CONSTRAINTS: bool(settings.constraints),
        Feature.OWN_ROWS: on_master is not None,
        Feature.MEASURE: measure is not None,
    }
    return [feature for feature, is_asked in asked.items() if is_asked]


def _refuse_unsupported(method: str, model: Model, features: list[Feature]) -> None:
    def lacks(declared: Method) -> list[str]:
        missing = [feature.value for feature in features if feature not in declared.supports]
        return missing if declared.solves(model.structure) else [model.name, *missing]

    if missing := lacks(method_named(method)):
        able = [name for name, other in METHODS.items() if not lacks(other)]
        cure = f"Use {' or '.join(able)}." if able else "No built-in method does all that is asked."
        if Feature.MEASURE.value in missing:
            cure = f"A measure needs Benders. {cure}"
        raise InputError(f"The method {method} does not support {', nor '.join(missing)}. {cure}")


def _check_on_master(on_master: object, settings: Settings) -> None:
    if not callable(on_master):
        raise InputError(f"on_master should be a function that takes a Master, but it is {quoted(on_master)}.")
    if not settings.chooses_zones:
        raise InputError("on_master needs bd, which chooses the zones too: leave out fix_zones and flat_fee.")


def _check_measure(measure: Measure, settings: Settings) -> None:
    if settings.ride_bonus:
        raise InputError("A measure of your own takes the place of the objective, so it takes no ride_bonus.")
    if not math.isfinite(measure.upper_bound):
        raise InputError(f"The measure's upper bound should be a finite number, but it is {measure.upper_bound}.")
