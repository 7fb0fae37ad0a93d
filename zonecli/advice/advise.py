"""`zonecli.advise`: keep today's prices, change the flat fee, or bring in zones?

1. The last third of the days is put aside for the test.
2. On the others, cross-validation picks the simplest good shape of plan. That plan, the candidate, and the best flat
   fee are then fitted to all of those days.
3. Today's prices, the flat fee and the candidate are measured on the test days. A change is advised only if its whole
   interval lies above everything simpler.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from zonecli.advice import choosing, sensitivity
from zonecli.advice.candidates import choose
from zonecli.advice.doubts import doubts_about_advice, rests_on_shortage
from zonecli.advice.fitting import Fitter
from zonecli.advice.options import ADVICE_OPTIONS, USUAL_ZONES_COST, AdviceSettings
from zonecli.advice.plan_file import for_the_log, unsolved
from zonecli.advice.request import Question, Tried, question_of
from zonecli.advice.result import (
    Advice,
    Candidate,
    FeeResponse,
    GainAtMoveCost,
    GainsAtResponse,
    Option,
    Recommendation,
    RidesKept,
    ShapeScore,
    TriedPlan,
)
from zonecli.advice.sensitivity import shortage
from zonecli.advice.shapes import FLAT, shapes_to_try
from zonecli.advice.test_days import TestDays
from zonecli.errors import notices
from zonecli.evaluation.cars import CarsByStation, cars_by_zone, station_figures
from zonecli.evaluation.days import Days, count_blocks, only_blocks, split_at, split_point
from zonecli.evaluation.demand import TESTING, Draws, expected_demand
from zonecli.evaluation.given_plans import GivenPlan, at_highest_fee
from zonecli.files.options import takes_options
from zonecli.files.schema import validate
from zonecli.formats.rules_file import with_rules_read
from zonecli.problem.instance import LOGGED, Instance
from zonecli.problem.plan import Plan
from zonecli.problem.stored_plan import StoredPlan
from zonecli.version import __version__

TEST_SHARE = 1 / 3
MOVE_COST_FACTORS = (0, 0.5, 1, 1.5, 2)
SEARCHES_FOR_THE_REST = 8  # the final fit, the test and the sensitivity take about as long as so many searches
HURRIED = (
    "The time limit cut the search short, so a better plan may exist and another run may differ. See --time-limit."
)

OnProgress = Callable[[float], None]


@takes_options(ADVICE_OPTIONS)
def advise(
    instance: Instance,
    *,
    today: GivenPlan | None = None,
    tried: Tried | None = None,
    on_progress: OnProgress | None = None,
    **options: Any,
) -> Advice:
    """Say whether to keep today's prices, change the flat fee or bring in zones, and what that would earn.

    Args:
        instance: At least eight days (scenarios) of demand. Where the import assumed the customers' limits, expected
            demand takes the place of its one draw.
        today: Today's prices: a plan, a plan's file, the pair of tables that `export` writes, or their folder.
        tried: Your own plans, to be scored beside ours on the same days: one, a list, or a mapping by name. Each is a
            plan, its file, or a folder that `export` wrote, whose fees.csv you may have edited.
        on_progress: Called now and then with the share that is done, from 0 to 1.

    Returns:
        The recommendation, the plan and the figures. `save_advice` writes them to a folder, with a report.

    Raises:
        InputError: There are too few days, an option is wrong, or today's prices do not fit the instance.

    Example:
        >>> days = zonecli.generate(stations=6, customers=200, scenarios=20)
        >>> advice = zonecli.advise(days, current_fee=-1, max_zones=2)
        >>> advice.recommendation != "keep", advice.gain_from_flat_fee > 0
        (True, True)
        >>> zonecli.save_advice(advice, days, "advice")[0].name
        'report.html'
    """
    question = question_of(instance, validate(AdviceSettings, with_rules_read(options)), today, tried)
    for warning in question.warnings:
        notices.warning("%s", warning)
    advice = _Adviser(question, on_progress).advice()
    for warning in advice.warnings[len(question.warnings) :]:
        notices.warning("%s", warning)
    return advice


class _Adviser:
    """One advice in the making."""

    def __init__(self, question: Question, on_progress: OnProgress | None) -> None:
        self.question, self.instance, self.on_progress = question, question.instance, on_progress
        settings, self.today = question.settings, question.today.plan_for(question.instance)
        fitted = split_point(self.instance, TEST_SHARE)
        self.choosing_days, self.test_days = split_at(self.instance, fitted)
        self.warmed_test_days = only_blocks(self.instance, np.arange(fitted, count_blocks(self.instance)), True)
        self.shapes = shapes_to_try(
            self.instance, settings.max_zones, question.tariffs, question.periods, question.rules
        )
        self.searches = len(self.shapes) * choosing.FOLDS + SEARCHES_FOR_THE_REST
        self.fitter = Fitter(
            question.rules, settings.threads, settings.time_limit, self.searches, self._report_progress
        )

    def advice(self) -> Advice:
        question, instance = self.question, self.instance
        profits = choosing.cross_validate(self.choosing_days, question.response, self.shapes, self.fitter)
        self.fitter.searches_left = SEARCHES_FOR_THE_REST
        choice = choose(question, self.choosing_days, profits, self.fitter)
        test_demand = expected_demand(self.warmed_test_days, question.response, TESTING)
        test = TestDays(test_demand, question.today, choice.flat_fees)
        today, flat, candidate = test.measure(question.today), test.measure(choice.flat), None
        zones_cost = question.settings.zones_cost
        if zones_cost is None:
            zones_cost = USUAL_ZONES_COST * abs(today.profit.mean)
        if choice.candidate is not None:
            candidate = test.judge(choice.candidate, choice.shape, choice.flat, choice.beat_the_flat_fee, zones_cost)

        recommendation: Recommendation
        advised: Option
        if choice.candidate and candidate and candidate.objection is None:
            recommendation, advised, solution = (
                "zones" if choice.shape.zones > 1 else "flat",
                candidate,
                choice.candidate,
            )
        elif flat.over_today.shown and choice.flat_fees != []:
            recommendation, advised, solution = "flat", flat, choice.flat
        else:
            recommendation, advised, solution = "keep", today, unsolved(today.plan, choice.demand)
        plan, is_change = solution.plan_for(instance), advised is not today
        from_flat_fee = flat.over_today.gain if is_change else 0.0
        response = self._fee_response(flat, candidate, advised if is_change else None)
        # The plan's file speaks of the test days alone, without any days that warm them up.
        held_out = (
            expected_demand(self.test_days, question.response, TESTING) if test_demand.follows_on else test_demand
        )

        advice = Advice(
            instance=instance.name,
            currency=instance.currency,
            recommendation=recommendation,
            trial_first=bool(is_change and response and response.gain_range and response.gain_range[0] <= 0),
            gain=advised.over_today,
            gain_from_flat_fee=from_flat_fee,
            gain_from_zones=advised.over_today.gain - from_flat_fee,
            choosing_days=Days.of(self.choosing_days),
            test_days=Days.of(self.test_days),
            warnings=[*question.warnings, *self._warnings(candidate, advised)],
            today=today,
            flat=flat,
            candidate=candidate,
            zones_cost=zones_cost,
            keep_rides=question.settings.keep_rides,
            rides_kept=[_rides_kept(share, test.measure(one), today) for share, one in choice.by_share.items()],
            tried=[self._tried(name, own, test, plan) for name, own in question.tried.items()],
            flat_in_hindsight=test.flat_in_hindsight,
            shortage=shortage(test_demand, self.today, plan) if is_change and instance.provenance.is_log else None,
            shapes=_scores(profits),
            fee_response=response,
            move_costs=_move_costs(instance, today, advised) if is_change else [],
            cars=cars_by_zone(test_demand.instance, self.today, plan),
            stations=self._stations(test_demand.instance, plan),
            back_test=instance.provenance.fleet_back_test,
            headcount=instance.provenance.headcount,
            assumptions=self._assumptions(),
            plan=for_the_log(solution, choice.demand, held_out, self.choosing_days, instance),
            zonecli_version=__version__,
        )
        trips_a_day = _trips_a_day(self.choosing_days), _trips_a_day(self.test_days)
        warnings = [*advice.warnings, *filter(None, [rests_on_shortage(advice)])]
        return advice.model_copy(
            update={"doubts": doubts_about_advice(advice, instance, trips_a_day), "warnings": warnings}
        )

    def _fee_response(self, flat: Option, candidate: Candidate | None, change: Option | None) -> FeeResponse | None:
        response, instance = self.question.response, self.instance
        if response is None:
            return None
        assumed, today = response.sensitivity, response.today
        choosing_draws = Draws(self.choosing_days, today, choosing.FITTING)
        test = Draws(self.warmed_test_days, today, TESTING)
        plans = flat.plan.plan_for(instance), candidate.plan.plan_for(instance) if candidate else None
        estimate = None if self.question.settings.fee_sensitivity else instance.provenance.used_estimate
        low, high = sensitivity.plausible_range(assumed, estimate)

        def gains_at(*values: float) -> list[GainsAtResponse]:
            return self.fitter.each(
                lambda value: sensitivity.gains_at(value, choosing_draws, test, today, *plans), values
            )

        def own(gains: GainsAtResponse) -> float:
            return 0.0 if change is None else gains.flat if change is flat else gains.candidate or 0.0

        gains = gains_at(*sorted({low, high, *(sensitivity.scaled(assumed, one) for one in sensitivity.RATE_FACTORS)}))
        break_even = sensitivity.break_even(assumed, test, today, change.plan.plan_for(instance)) if change else None
        if break_even:
            gains += gains_at(break_even, sensitivity.scaled(break_even, sensitivity.PAST_BREAK_EVEN))
        within = [own(one) for one in gains if low <= one.sensitivity <= high]
        return FeeResponse(
            sensitivity=assumed,
            interval=(estimate.low, estimate.high) if estimate else None,
            caveat=estimate.caveat if estimate else None,
            break_even=break_even,
            gains=sorted(gains, key=lambda one: one.sensitivity),
            plausible=(low, high),
            gain_range=(min(within), max(within)) if change else None,
        )

    def _tried(self, name: str, plan: StoredPlan, test: TestDays, advised: Plan) -> TriedPlan:
        fitted_to_all = plan.instance_hash == self.instance.hash and not plan.settings.get("holdout")
        return TriedPlan(
            **dict(test.measure(plan)),
            name=name,
            over_advice=test.demand.gain(plan.plan_for(self.instance), advised),
            has_seen_test_days=plan.has_seen(self.test_days) or fitted_to_all,
        )

    def _stations(self, days: Instance, plan: Plan) -> CarsByStation | None:
        if days.operations is None:
            return None
        return CarsByStation(today=station_figures(days, self.today), plan=station_figures(days, plan))

    def _warnings(self, candidate: Candidate | None, advised: Option) -> list[str]:
        warnings = []
        if self.fitter.hurried:
            warnings.append(HURRIED)
        elif self.shapes and candidate is None:
            asked = " and keep that share of the rides" if self.question.settings.keep_rides else ""
            warnings.append(f"No zones were found that meet the rules{asked}, so only a flat fee was tried.")
        return [*warnings, *filter(None, [at_highest_fee(advised.plan, self.instance)])]

    def _assumptions(self) -> list[str]:
        """The source's own, but for its sentence on the one draw of limits, which is not used here."""
        stated = self.instance.provenance
        return list(stated.assumptions_besides_limits if self.question.response else stated.assumptions)

    def _report_progress(self) -> None:
        if self.on_progress:
            self.on_progress(1 - self.fitter.searches_left / self.searches)


def _trips_a_day(days: Instance) -> float:
    estimated = days.customers.estimated
    trips = len(days.customers) if estimated is None else np.count_nonzero(estimated == LOGGED)
    return trips / Days.of(days).count


def _rides_kept(share: float | None, option: Option, today: Option) -> RidesKept:
    kept = option.rides.mean / (today.rides.mean or 1)
    return RidesKept(at_least=share, kept=kept, gain=option.over_today.gain, zones=len(option.plan.zones))


def _move_costs(instance: Instance, today: Option, advised: Option) -> list[GainAtMoveCost]:
    """Staff do the same whatever a move costs, so the gain is a straight line in it."""
    if not instance.operations or not instance.operations.staff or today.moves is None or advised.moves is None:
        return []
    given, saved = instance.operations.staff.move_cost, today.moves - advised.moves
    costs = sorted({factor * given for factor in MOVE_COST_FACTORS})
    return [GainAtMoveCost(move_cost=cost, gain=advised.over_today.gain + (cost - given) * saved) for cost in costs]


def _scores(profits: choosing.DailyProfits) -> list[ShapeScore]:
    return [
        ShapeScore(
            shape=shape,
            profit=float(daily.mean()),
            gain=float((daily - profits[FLAT]).mean()),
            standard_error=choosing.standard_error(daily - profits[FLAT]),
        )
        for shape, daily in profits.items()
    ]
