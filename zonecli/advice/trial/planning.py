"""`zonecli.trial`: a schedule of surcharges, and what the log says of its precision, its cost and its length."""

import datetime
import math
from pathlib import Path
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from zonecli.advice.result import Advice, FeeResponse
from zonecli.advice.sensitivity import plausible_range
from zonecli.advice.trial.options import LEAST_WEEKS, MOST_WEEKS, TRIAL_OPTIONS, TrialSettings
from zonecli.advice.trial.result import Decision, Trial, TrialDay
from zonecli.advice.trial.stakes import Stakes
from zonecli.errors import Faults, InputError, notices, quoted
from zonecli.evaluation.days import day_of
from zonecli.evaluation.trial_fit import Precision, Swings, can_show_rate, expected_precision, share_lost, swings_of
from zonecli.files.json_file import read_json
from zonecli.files.options import takes_options
from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.problem.doubts import rate_of
from zonecli.problem.instance import NO_CAR, Instance, check_is_instance
from zonecli.problem.periods import WEEK
from zonecli.version import __version__

LEAST_DAYS_OF_EACH_WEEKDAY, LEAST_DAYS = 2, 8
SETTLING_CHANCE = 0.8
LEAST_LEFT = 0.05  # of the riders, on the days with the higher fee
WHOLE_DAY = "00:00-24:00"


@takes_options(TRIAL_OPTIONS)
def trial(instance: Instance, *, advice: Advice | PathLike | None = None, **options: Any) -> Trial:
    """Plan a price trial: a surcharge on days picked at random, from which `import_trips` measures the fee response.

    Args:
        instance: An imported trip log of two weeks or more.
        advice: An advice on it, or its folder. The trial is then to settle whether that pays, not the best flat fee.

    Returns:
        The schedule, how exact the estimate should be, the cost, and the weeks that would settle the decision.
        `save_trial` writes them to a folder.

    Raises:
        InputError: The instance is no trip log or too short a one, or an option is wrong.

    Example:
        >>> log = "instances/operator"  # in a checkout
        >>> city = zonecli.import_trips(f"{log}/stations.csv", f"{log}/trips.csv")
        >>> planned = zonecli.trial(city, weeks=4, step=2)
        >>> [path.name for path in zonecli.save_trial(planned, "trial")]
        ['schedule.csv', 'trial.json']
    """
    settings = validate(TrialSettings, options)
    sensitivity, advised = _assumed_response(instance), _response_of(advice, instance)
    sensitivity = advised.sensitivity if advised else sensitivity
    if (1 - sensitivity) ** abs(settings.step) < LEAST_LEFT:
        raise InputError(
            f"At the assumed response, a --step of {settings.step:g} {instance.currency} leaves the dearer days under "
            f"{LEAST_LEFT:.0%} of the others' riders. Give a smaller one."
        )
    logged, swings = _swings(instance)
    design = _Design(settings, _first_day(settings, int(logged[-1])), swings, rate_of(sensitivity))
    if (precision := design.precision(settings.weeks)) is None:
        enough = next(weeks for weeks in range(settings.weeks, MOST_WEEKS) if design.precision(weeks))
        raise InputError(
            f"{instance.label}: on the weekdays that it has, {settings.weeks} weeks are too few days for an estimate. "
            f"Give --weeks {enough} or more."
        )
    days, surcharge = design.schedule(settings.weeks)
    fee, changed = instance.provenance.current_fee or 0.0, np.count_nonzero(surcharge)
    stakes = Stakes(instance, sensitivity, fee, fee + settings.step)
    weak, strong = (advised and advised.plausible) or plausible_range(sensitivity, instance.provenance.used_estimate)
    low, high = share_lost(design.rate - precision.margin), share_lost(design.rate + precision.margin)
    window = str(instance.provenance.options.get("window", WHOLE_DAY))
    return Trial(
        instance=instance.name,
        currency=instance.currency,
        weeks=settings.weeks,
        step=settings.step,
        seed=settings.seed,
        current_fee=fee,
        window=None if window == WHOLE_DAY else window,
        sensitivity=sensitivity,
        interval=(low, high),
        margin=(high - low) / 2,
        cost=changed * stakes.cost_a_day(sensitivity),
        plausible=(weak, strong),
        cost_range=(changed * stakes.cost_a_day(weak), changed * stakes.cost_a_day(strong)),
        counts_riders_won=settings.step > 0 or instance.empty_spells is not None,
        decision=_decision(design, precision, stakes, advised),
        schedule=[
            TrialDay(date=datetime.date.fromordinal(day), surcharge=amount)
            for day, amount in zip(days.tolist(), surcharge.tolist(), strict=True)
        ],
        zonecli_version=__version__,
    )


class _Design:
    """Trials of any length on one log. Days go by their ordinals."""

    def __init__(self, settings: TrialSettings, first_day: int, swings: Swings, rate: float) -> None:
        self.settings, self.swings, self.rate = settings, swings, rate
        week = first_day + np.arange(WEEK)
        self.first_week = week[swings.usual[week % WEEK] > 0]

    def schedule(self, weeks: int) -> tuple[np.ndarray, np.ndarray]:
        """The days and their surcharges. A random half of a week's days have it, and in the next week the others."""
        random, size = np.random.default_rng(self.settings.seed), len(self.first_week)
        halves = [(random.permutation(size) + random.integers(2)) % 2 == 0 for _ in range(0, weeks, 2)]
        has_it = np.concatenate([week for half in halves for week in (half, ~half)][:weeks])
        return np.add.outer(WEEK * np.arange(weeks), self.first_week).ravel(), np.where(has_it, self.settings.step, 0.0)

    def precision(self, weeks: int) -> Precision | None:
        """None if so few weeks give no estimate."""
        days, surcharge = self.schedule(weeks)
        return expected_precision(days, surcharge, self.rate, self.swings) if can_show_rate(days, surcharge) else None


def _decision(design: _Design, planned: Precision, stakes: Stakes, advised: FeeResponse | None) -> Decision | None:
    about: Literal["advice", "flat", "keep"]
    if advised and advised.break_even:
        about, break_even = "advice", advised.break_even
    elif found := stakes.break_even():
        about, break_even = "keep" if stakes.best_fee == stakes.todays_fee else "flat", found
    else:
        return None
    turning_rate = rate_of(break_even)

    def reach(precision: Precision | None) -> float:
        """How far the true rate must be from another for the interval to exclude that one often enough."""
        return precision.margin + NormalDist().inv_cdf(SETTLING_CHANCE) * precision.error if precision else math.inf

    lengths = range(LEAST_WEEKS, MOST_WEEKS + 1)
    return Decision(
        about=about,
        flat_fee=None if about == "advice" else stakes.best_fee,
        break_even=break_even,
        weeks=next((one for one in lengths if reach(design.precision(one)) <= abs(turning_rate - design.rate)), None),
        settled_outside=(share_lost(turning_rate - reach(planned)), share_lost(turning_rate + reach(planned))),
    )


def _assumed_response(instance: Instance) -> float:
    check_is_instance(instance)
    if not instance.provenance.is_log:
        raise InputError(
            f"{instance.label}: a trial is planned from a trip log. Make the instance with `import trips`."
        )
    if instance.provenance.assumed_sensitivity is None:
        raise InputError(
            f"{instance.label}: its log has each customer's max_fee, so there is no response to measure. "
            "To plan a trial all the same, import it with --column max_fee=."
        )
    return instance.provenance.assumed_sensitivity


def _response_of(advice: Advice | PathLike | None, instance: Instance) -> FeeResponse | None:
    if advice is None:
        return None
    if isinstance(advice, Advice):
        label, stored = "The advice", advice.to_dict()
    else:
        label = str(Path(advice, "advice.json") if Path(advice).is_dir() else advice)
        stored = read_json(label)
    if not isinstance(stored.get("fee_response"), dict):
        raise InputError(f"{label}: this is no advice on a trip log. Give the folder that `advise` wrote.")
    if stored.get("instance") != instance.name:
        raise InputError(
            f"{label}: it is about {quoted(stored.get('instance'))}, not {quoted(instance.name)}. "
            "Give an advice on this instance, or none."
        )
    return validate(FeeResponse, stored["fee_response"], Faults(label))


def _swings(instance: Instance) -> tuple[np.ndarray, Swings]:
    """The log's days, and the ups and downs of its rides at today's fee."""
    stated, customers, length = instance.provenance, instance.customers, instance.days_a_scenario
    try:
        firsts = [datetime.date.fromisoformat(day).toordinal() for day in stated.days or ()]
    except ValueError:
        firsts = []
    days = np.add.outer(np.array(firsts, int), np.arange(length)).ravel()
    if stated.dates:
        days = np.array([day.toordinal() for day in stated.dates])
    if len(days) != instance.scenarios * length:
        raise InputError(f"{instance.label}: its days have no dates. Import the log again.")
    day = customers.scenario * length + (day_of(customers.times.start, length) if length > 1 else 0)
    rides_today = customers.max_fee >= (stated.current_fee or 0)
    if customers.estimated is not None:
        rides_today &= customers.estimated != NO_CAR
    rides, exposure = np.bincount(day, rides_today, len(days)), np.ones(len(days))
    if (spells := instance.empty_spells) is not None:
        exposure = (rides + 1) / (rides + 1 + np.bincount(day_of(spells.start, length), spells.expected, len(days)))
    of_each_weekday = np.unique(days % WEEK, return_counts=True)[1]
    if np.count_nonzero(rides) < LEAST_DAYS or np.median(of_each_weekday) < LEAST_DAYS_OF_EACH_WEEKDAY:
        raise InputError(
            f"{instance.label}: its {np.count_nonzero(rides)} days with trips are too few to show how demand swings. "
            f"Import a log of two weeks or more, with at least {LEAST_DAYS} such days."
        )
    return days, swings_of(days, rides, exposure)


def _first_day(settings: TrialSettings, last_logged: int) -> int:
    if settings.start is None:
        latest = max(datetime.date.today(), datetime.date.fromordinal(last_logged))
        return latest.toordinal() + WEEK - latest.weekday()
    if settings.start.toordinal() <= last_logged:
        ends = datetime.date.fromordinal(last_logged)
        notices.warning("%s", f"The trial starts on {settings.start}, but the log already runs to {ends}. See --start.")
    return settings.start.toordinal()
