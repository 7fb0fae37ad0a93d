"""`zonecli.advise`: keep today's prices, change the flat fee, or bring in zones?

1. The last third of the days is put aside for the test.
2. On the others, cross-validation picks the simplest good shape of plan. That plan, the candidate, and the best flat
   fee are then fitted to all of those days.
3. Today's prices, the flat fee and the candidate are measured on the test days. A change is advised only if its whole
   interval lies above everything simpler.
"""

from collections.abc import Callable
from typing import Any

from zonecli.advice import choosing, sensitivity
from zonecli.advice.options import ADVICE_OPTIONS, AdviceSettings
from zonecli.advice.plan_file import for_the_log, unsolved
from zonecli.advice.request import Question, question_of
from zonecli.advice.result import Advice, Candidate, FeeResponse, Option, Recommendation, ShapeScore, Shortage
from zonecli.advice.sensitivity import shortage
from zonecli.advice.shapes import FLAT, Fitter, Shape, shapes_to_try
from zonecli.advice.test_days import TestDays
from zonecli.errors import NoPlanError, notices
from zonecli.evaluation.cars import cars_by_zone
from zonecli.evaluation.days import Days, split_at, split_point
from zonecli.evaluation.demand import TESTING, Demand, Draws, Sampling, expected_demand
from zonecli.evaluation.given_plans import Today, at_highest_fee
from zonecli.files.options import takes_options
from zonecli.files.schema import validate
from zonecli.formats.rules_file import with_rules_read
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.solution import Solution
from zonecli.solving.solve import solve
from zonecli.version import __version__

TEST_SHARE = 1 / 3
FINAL_FITTING = Sampling(draws=32, customers=400_000)
FINAL_PATIENCE = {"queues": 100, "timeline": 1_000}  # by the structure of the model: a second or a few
SEARCHES_FOR_THE_REST = 8  # the final fit, the test and the sensitivity take about as long as so many searches
HURRIED = (
    "The time limit cut the search short, so a better plan may exist and another run may differ. See --time-limit."
)

OnProgress = Callable[[float], None]


@takes_options(ADVICE_OPTIONS)
def advise(
    instance: Instance, *, today: Today | None = None, on_progress: OnProgress | None = None, **options: Any
) -> Advice:
    """Say whether to keep today's prices, change the flat fee or bring in zones, and what that would earn.

    Args:
        instance: At least eight days (scenarios) of demand. Where the import assumed the customers' limits, expected
            demand takes the place of its one draw.
        today: Today's prices: a plan, a plan's file, the pair of tables that `export` writes, or their folder.
        on_progress: Called now and then with the share that is done, from 0 to 1.

    Returns:
        The recommendation, the plan and the figures. `save_advice` writes them to a folder, with a report.

    Raises:
        InputError: There are too few days, an option is wrong, or today's prices do not fit the instance.
    """
    question = question_of(instance, validate(AdviceSettings, with_rules_read(options)), today)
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
        settings = question.settings
        self.choosing_days, self.test_days = split_at(self.instance, split_point(self.instance, TEST_SHARE))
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
        fitted = expected_demand(self.choosing_days, question.response, FINAL_FITTING)
        flat_solution = solve(fitted.instance, flat_fee="best")
        shape, solution = self._fit_candidate(profits, fitted)

        test = TestDays(expected_demand(self.test_days, question.response, TESTING), question.today)
        today, flat, candidate = test.measure(question.today), test.measure(flat_solution), None
        if solution is not None:
            candidate = test.judge(solution, shape, flat_solution, choosing.simplest_good_shape(profits) != FLAT)

        recommendation: Recommendation
        advised: Option
        if solution and candidate and candidate.objection is None:
            recommendation, advised = "zones" if shape.zones > 1 else "flat", candidate
        elif flat.over_today.shown:
            recommendation, advised, solution = "flat", flat, flat_solution
        else:
            recommendation, advised, solution = "keep", today, unsolved(today.plan, fitted)
        from_flat_fee = 0.0 if advised is today else flat.over_today.gain
        short = None
        if advised is not today and instance.provenance.is_log:
            short = shortage(test.demand, question.today.plan_for(instance), solution.plan_for(instance))
        return Advice(
            instance=instance.name,
            currency=instance.currency,
            recommendation=recommendation,
            gain=advised.over_today,
            gain_from_flat_fee=from_flat_fee,
            gain_from_zones=advised.over_today.gain - from_flat_fee,
            choosing_days=Days.of(self.choosing_days),
            test_days=Days.of(self.test_days),
            warnings=[*question.warnings, *self._warnings(candidate, advised, short)],
            today=today,
            flat=flat,
            candidate=candidate,
            flat_in_hindsight=test.flat_in_hindsight,
            shortage=short,
            shapes=_scores(profits),
            fee_response=self._fee_response(flat, candidate, None if advised is today else advised),
            cars=cars_by_zone(test.demand.instance, question.today.plan_for(instance), solution.plan_for(instance)),
            assumptions=self._assumptions(),
            plan=for_the_log(solution, fitted, test.demand, self.choosing_days, instance),
            zonecli_version=__version__,
        )

    def _fit_candidate(self, profits: choosing.DailyProfits, fitted: Demand) -> tuple[Shape, Solution | None]:
        """The simplest good plan that is more than a flat fee. It is measured even where a flat fee did as well."""
        others = {shape: daily for shape, daily in profits.items() if shape != FLAT}
        if not others:
            return FLAT, None
        shape = choosing.simplest_good_shape(others)
        self.fitter.searches_left = SEARCHES_FOR_THE_REST
        patience = FINAL_PATIENCE[model_of(self.instance).structure]
        try:
            return shape, self.fitter.fit(shape, fitted.instance, patience)
        except NoPlanError as error:  # under tight rules, a search may miss the zones that the earlier ones found
            if error.interrupted:
                raise
            return FLAT, None

    def _fee_response(self, flat: Option, candidate: Candidate | None, change: Option | None) -> FeeResponse | None:
        response, instance = self.question.response, self.instance
        if response is None:
            return None
        assumed, today = response.sensitivity, response.today
        choosing_draws, test = Draws(self.choosing_days, today, choosing.FITTING), Draws(self.test_days, today, TESTING)
        break_even = sensitivity.break_even(assumed, test, today, change.plan.plan_for(instance)) if change else None
        tried = {sensitivity.scaled(assumed, factor) for factor in sensitivity.RATE_FACTORS}
        if break_even:
            tried |= {break_even, sensitivity.scaled(break_even, sensitivity.PAST_BREAK_EVEN)}
        plans = flat.plan.plan_for(instance), candidate.plan.plan_for(instance) if candidate else None
        estimate = None if self.question.settings.fee_sensitivity else instance.provenance.used_estimate
        return FeeResponse(
            sensitivity=assumed,
            interval=(estimate.low, estimate.high) if estimate else None,
            caveat=estimate.caveat if estimate else None,
            break_even=break_even,
            gains=[sensitivity.gains_at(value, choosing_draws, test, today, *plans) for value in sorted(tried)],
        )

    def _warnings(self, candidate: Candidate | None, advised: Option, short: Shortage | None) -> list[str]:
        warnings = []
        if short and not short.gain_without.shown:
            low, high = short.gain_without.gain_interval or (0, 0)
            warnings.append(
                f"The gain rests on a shortage of cars that the log does not show: {short.unserved_trips:,.1f} logged "
                "trips a day find no car in the model, though they took place. If staff keep the stations stocked, "
                f"the advised prices make {short.gain_without.gain:+,.2f} {self.instance.currency} a day against "
                f"today's (95% interval {low:+,.2f} to {high:+,.2f})."
            )
        if self.fitter.hurried:
            warnings.append(HURRIED)
        elif self.shapes and candidate is None:
            warnings.append("No zones were found that meet the rules, so only a flat fee was tried.")
        return [*warnings, *filter(None, [at_highest_fee(advised.plan, self.instance)])]

    def _assumptions(self) -> list[str]:
        """The source's own, but for its sentence on the one draw of limits, which is not used here."""
        stated = self.instance.provenance
        return list(stated.assumptions_besides_limits if self.question.response else stated.assumptions)

    def _report_progress(self) -> None:
        if self.on_progress:
            self.on_progress(1 - self.fitter.searches_left / self.searches)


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
