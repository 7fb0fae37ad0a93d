"""The plans that go to the test: a flat fee and one candidate, both fitted to all of the choosing days."""

from collections.abc import Mapping
from typing import NamedTuple

from zonecli.advice import choosing
from zonecli.advice.fitting import Fitter
from zonecli.advice.keeping_rides import SHARES_SHOWN, TradeOff
from zonecli.advice.plan_file import unsolved
from zonecli.advice.request import Question
from zonecli.advice.shapes import FLAT, Shape
from zonecli.evaluation.demand import Demand, Sampling, expected_demand
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.models.fleet import FleetAsRun
from zonecli.problem.models.model import Model
from zonecli.problem.models.whole_day import WholeDay
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import StoredPlan
from zonecli.solving.solve import solve

FINAL_FITTING = Sampling(draws=32, customers=400_000)
# The patience of the final search, and how many are made. Replays with staff and walking are dear, so that model gets
# short searches, which the cores can share.
FINAL_EFFORT = ((FleetAsRun, 100, 2), (WholeDay, 1_000, 1), (Model, 100, 1))


class Choice(NamedTuple):
    """What the choosing days put forward.

    Attributes:
        demand: What it was fitted to.
        beat_the_flat_fee: Whether the candidate's shape did, in the cross-validation.
        flat_fees: Those that keep enough rides, where that is asked.
        by_share: Where it is, the best plan found for each share of the rides, and under None that for any share.
    """

    demand: Demand
    flat: Solution
    candidate: Solution | None = None
    shape: Shape = FLAT
    beat_the_flat_fee: bool = False
    flat_fees: list[float] | None = None
    by_share: Mapping[float | None, StoredPlan] = {}


def choose(question: Question, days: Instance, profits: choosing.DailyProfits, fitter: Fitter) -> Choice:
    """Fit the flat fee and the candidate to these days, given each shape's cross-validated profits."""
    free = _most_profitable(question, profits, expected_demand(days, question.response, FINAL_FITTING), fitter)
    return free if question.settings.keep_rides is None else _keeping_rides(question, profits, free, days, fitter)


def _most_profitable(question: Question, profits: choosing.DailyProfits, demand: Demand, fitter: Fitter) -> Choice:
    """The best flat fee, and the simplest good plan that is more, even if a flat fee did as well."""
    flat, others = solve(demand.instance, flat_fee="best"), _without_flat(profits)
    if not others:
        return Choice(demand, flat)
    shape, model = choosing.simplest_good_shape(others), model_of(question.instance)
    patience, searches = next(effort for kind, *effort in FINAL_EFFORT if isinstance(model, kind))
    candidate = fitter.best_fit(shape, demand.instance, patience, searches)
    return Choice(demand, flat, candidate, shape, choosing.simplest_good_shape(profits) != FLAT)


def _keeping_rides(
    question: Question, profits: choosing.DailyProfits, free: Choice, days: Instance, fitter: Fitter
) -> Choice:
    """The same among the plans that keep enough rides, and the best found for each of several shares."""
    today = question.today.plan_for(question.instance)
    demand, share, others = free.demand, question.settings.keep_rides, _without_flat(profits)
    assert share is not None
    shapes = list(dict.fromkeys([free.shape, max(others, key=lambda one: others[one].mean())])) if others else []
    lighter = expected_demand(days, question.response, choosing.FITTING)
    trade_off = TradeOff(lighter, today, shapes, fitter)
    flats = {fee: trade_off.measured(demand.flat(fee), FLAT) for fee in question.instance.fees}
    fees = [fee for fee, one in flats.items() if one.kept >= share]
    flat = solve(demand.instance, flat_fee=demand.best_flat_fee(fees or question.instance.fees[:1]))
    best_free = trade_off.measured((free.candidate or free.flat).plan_for(question.instance), free.shape)
    trade_off.found += [best_free] if free.candidate else []
    by_share = {one: trade_off.best(one) for one in sorted({share, *SHARES_SHOWN}, reverse=True)}
    shown: dict[float | None, StoredPlan] = {}
    for at_least, found in by_share.items():
        options = [one for one in (*flats.values(), found) if one and one.kept >= at_least]
        if options and (at_least > best_free.kept or at_least == share):
            shown[at_least] = StoredPlan.of(max(options, key=lambda one: one.profit).plan, question.instance)
    shown[None] = free.candidate if free.candidate and free.beat_the_flat_fee else free.flat
    if free.candidate and best_free.kept >= share and free.flat.fees == flat.fees:
        return free._replace(flat_fees=fees, by_share=shown)
    if (found := by_share[share]) is None:
        return Choice(demand, flat, flat_fees=fees, by_share=shown)
    ruling = {"ties": "first", "rules": question.rules.model_dump(mode="json") if found.shape.zones > 1 else {}}
    stored = StoredPlan.of(found.plan, question.instance).model_copy(update={"settings": ruling})
    return Choice(demand, flat, unsolved(stored, demand, "search", flat.fees[0][0]), found.shape, True, fees, shown)


def _without_flat(profits: choosing.DailyProfits) -> choosing.DailyProfits:
    return {shape: daily for shape, daily in profits.items() if shape != FLAT}
