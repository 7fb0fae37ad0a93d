"""An advice in plain words, the same on the terminal and in the report."""

from typing import NamedTuple

import numpy as np

from zonecli.advice.result import Advice, Candidate, GainsAtResponse, Mean, Option
from zonecli.advice.shapes import Shape
from zonecli.evaluation.days import WARM_UP_DAYS
from zonecli.evaluation.verdict import freedom_of
from zonecli.problem.solution import Uplift
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.findings import days_text
from zonecli.reports.text_table import TextTable
from zonecli.wording import amount, counted, fee_text, listing, money, percent, share_text, supported

SMALL_UPLIFT = 0.02  # a gain below this share of the profit is within what the assumptions can move
MANY_RIDES = 100  # a day: from there on, they are shown as whole numbers
FEW_RIDERS = 0.005  # of today's: not worth a sentence
NOTABLE_SHARE = 0.005  # of the profit: neighbouring flat fees often differ by less, through chance alone
TARIFF_WORDS = {
    "pair": "where a trip starts and ends",
    "destination": "where a trip ends",
    "origin": "where a trip starts",
}


class Cell(NamedTuple):
    """A figure and its interval, as text."""

    figure: str
    interval: str = ""


class OptionsTable(NamedTuple):
    """For each option by name, a cell for each of the `measures`, all for one day."""

    title: str
    measures: list[str]
    rows: dict[str, list[Cell]]
    note: str


def headline(advice: Advice) -> str:
    """What to do."""
    if advice.recommendation == "keep":
        return "Keep today's prices."
    if advice.advised is advice.flat or advice.candidate is None:
        change = f"charge {prices(advice.flat.plan, advice.currency)}, without zones."
    elif advice.candidate.shape.zones > 1:
        change = f"bring in {shape_text(advice.candidate.shape)}."
    else:
        change = "vary the flat fee by time of day, without zones."
    if advice.trial_first:
        return f"Run a trial first. If it bears out how riders respond to a fee, {change}"
    return change[0].upper() + change[1:]


def outcome(advice: Advice) -> list[str]:
    """What that earns a day, what it costs in riders, and how much hangs on the fee response."""
    currency, today = advice.currency, prices(advice.today.plan, advice.currency)
    if advice.recommendation == "keep":
        earn = (
            f"Today's prices ({today}) earn {_mean_cell(advice.today.profit, _finest(advice)).figure} {currency} a day"
        )
        if advice.candidate and advice.candidate.over_today.shown:
            return [f"{earn}. A plan gained on the test days, but failed another check."]
        keeping = f" while it keeps {percent(advice.keep_rides, 0)} of the rides" if advice.keep_rides else ""
        return [f"{earn}, and the data does not show that any change earns more{keeping}."]
    gain = advice.gain
    share = "" if gain.uplift is None else f" ({percent(gain.uplift, int(abs(gain.uplift) < 0.1), signed=True)})"
    earns = (
        f"That earns {_rounded(gain.gain, gain)} {currency} a day{share} more than today's prices ({today}). "
        f"The 95% interval is {_range(gain)} {currency}."
    )
    return [earns, _riders(advice), *filter(None, [_gain_over_responses(advice)])]


def reasons(advice: Advice) -> list[str]:
    """Where the gain comes from, and why any other option is not advised."""
    sentences: list[str | None]
    if advice.recommendation == "keep":
        sentences = [_why_not_flat(advice)]
    else:
        sentences = [_sources_of_gain(advice), _small_gain(advice), _parts_of_gain(advice), _cost_of_moves(advice)]
    if advice.candidate:
        sentences.append(_why_not_candidate(advice, advice.candidate))
    sentences.append(_hindsight(advice))
    return [sentence for sentence in sentences if sentence]


def doubts(advice: Advice) -> list[str]:
    """What could change the decision, besides what the `outcome` says."""
    response = advice.fee_response
    if advice.recommendation != "keep" or response is None or response.interval:
        return advice.doubts
    assumed = (
        f"It is assumed that each 1 {advice.currency} of fee loses {share_text(response.sensitivity)} of the riders."
    )
    return [
        " ".join(
            filter(None, [assumed, other_flat_fees(advice), "A trial can measure it, if there are enough trips."])
        ),
        *advice.doubts,
    ]


def tables(advice: Advice) -> list[TextTable]:
    """Those that the advice has figures for: the analyst's own plans, the cost of keeping rides, and the back-test."""
    return [table for table in (_tried_table(advice), _rides_kept_table(advice), _back_test_table(advice)) if table]


def _tried_table(advice: Advice) -> TextTable | None:
    if not advice.tried:
        return None
    rows = [
        [
            plan.name + ("*" if plan.has_seen_test_days else ""),
            *(_with_interval(_gain_cell(gain)) for gain in (plan.over_today, plan.over_advice)),
            percent(plan.rides.mean / (advice.today.rides.mean or 1), 0),
        ]
        for plan in advice.tried
    ]
    is_flattered = any(plan.has_seen_test_days for plan in advice.tried)
    note = "* It was fitted to some of these days, which flatters it." if is_flattered else ""
    headers = ["Plan", "Over today", "Over the advice", "Rides kept"]
    return TextTable("tried", f"Your own plans, in {_a_test_day(advice)}", headers, rows, note=note)


def _rides_kept_table(advice: Advice) -> TextTable | None:
    if not advice.rides_kept:
        return None
    free_gain, finest = advice.rides_kept[-1].gain, _finest(advice)
    rows = [
        [
            "any share" if one.at_least is None else percent(one.at_least, 0),
            percent(one.kept, 0),
            str(one.zones),
            *(_rounded(gain, finest) for gain in (one.gain, free_gain - one.gain)),
        ]
        for one in advice.rides_kept
    ]
    headers = ["To keep", "Kept", "Zones", "Gain", "Cost"]
    return TextTable("rides-kept", f"What keeping rides costs, in {_a_test_day(advice)}", headers, rows)


def _back_test_table(advice: Advice) -> TextTable | None:
    if (tested := advice.back_test) is None:
        return None
    rows = [
        ["Rides a day", f"{tested.rides.log:,.1f}", f"{tested.rides.replay:,.1f}"],
        ["Moves by staff a day", f"{tested.moves.log:,.1f}", f"{tested.moves.replay:,.1f}"],
        ["Time without a car", percent(tested.without_a_car.log), percent(tested.without_a_car.replay)],
    ]
    logged_days = advice.choosing_days.count + advice.test_days.count
    is_scaled = advice.headcount and round(tested.rides.log * logged_days) != advice.headcount.logged
    note = "The log's rides on days with another fee are scaled to today's." if is_scaled else ""
    return TextTable("back-test", "Back-test at today's prices", ["", "The log", "The model"], rows, note=note)


def _a_test_day(advice: Advice) -> str:
    return f"{advice.currency} a day on the {days_text(advice.test_days, 'test')}"


def options_table(advice: Advice) -> OptionsTable:
    """Today, the best flat fee and the candidate, on the test days."""
    flat = "Best allowed flat fee" if advice.keep_rides else "Best flat fee"
    named: dict[str, Option] = {"Today": advice.today, f"{flat}: {fee_text(advice.flat.plan.fees[0][0])}": advice.flat}
    if advice.candidate:
        shape = advice.candidate.shape
        name = counted(shape.zones, "zone") if shape.zones > 1 else "No zones"
        named[f"{name}, {len(shape.periods)} periods" if shape.periods else name] = advice.candidate

    def rides(count: float) -> str:
        return f"{count:,.{int(advice.today.rides.mean < MANY_RIDES)}f}"

    rows = {
        f"{name} (advised)" if option is advice.advised and not advice.trial_first else name: [
            _mean_cell(option.profit, _finest(advice)),
            _gain_cell(option.over_today),
            Cell(rides(option.rides.mean), " to ".join(map(rides, option.rides.interval))),
            Cell(rides(option.riders_lost) if option.riders_lost else "-"),
            *([] if option.moves is None else [Cell(f"{option.moves:,.1f}")]),
        ]
        for name, option in named.items()
    }
    return OptionsTable(
        title=f"On the {days_text(advice.test_days, 'test')}",
        measures=[
            f"Profit ({advice.currency})",
            "Gain over today",
            "Rides",
            "Riders lost",
            *["Staff moves"] * (advice.today.moves is not None),
        ],
        rows=rows,
        note="Each figure is rounded, and has its 95% interval. A gain can be clear even where profits overlap.",
    )


def response_sentences(advice: Advice) -> list[str]:
    """The fee response, and how far it may be wrong before the advice changes."""
    response, unit = advice.fee_response, f"1 {advice.currency}"
    if response is None:
        return ["Each customer's highest acceptable fee comes with the data, and is taken as it is."]
    loses = f"each {unit} above today's fee loses {share_text(response.sensitivity)} of the riders who are left"
    if response.interval:
        ends = " to ".join(map(share_text, response.interval))
        sentences = [f"It is estimated from the log that {loses} (95% interval {ends}).", response.caveat or ""]
    else:
        sentences = [f"It is an assumption, not data, that {loses}."]
    if response.break_even is not None:
        sentences.append(f"The advised prices stop paying if that share is {share_text(response.break_even)} or more.")
        if response.interval and response.break_even <= response.interval[1]:
            sentences.append("That lies within the estimate's interval, so the gain is in doubt.")
    elif advice.recommendation != "keep":
        sentences.append("The advised prices beat today's at every stronger response that was tried.")
    return [sentence for sentence in sentences if sentence]


def other_flat_fees(advice: Advice) -> str | None:
    """The nearest responses, weaker and stronger, at which some flat fee would beat the advice and today."""
    response = advice.fee_response
    if response is None or advice.keep_rides:  # those fees need not keep the rides
        return None

    def is_beaten(gains: GainsAtResponse) -> bool:
        own = gains.candidate if advice.advised is advice.candidate else gains.flat
        to_beat = 0.0 if advice.recommendation == "keep" else max(0.0, own or 0.0)  # the break-even tells the rest
        return round(gains.best_flat - to_beat, 2) > 0

    assumed = [gains.sensitivity for gains in response.gains].index(response.sensitivity)
    weaker, stronger = reversed(response.gains[:assumed]), response.gains[assumed + 1 :]
    nearest = filter(None, (next(filter(is_beaten, side), None) for side in (weaker, stronger)))
    cases = [
        f"If the share were {share_text(gains.sensitivity)}, a flat fee of {fee_text(gains.best_flat_fee)} "
        f"{advice.currency} would earn more than this advice."
        for gains in nearest
    ]
    return " ".join(cases) or None


def method_sentences(advice: Advice) -> list[str]:
    """Which days did what, and what the intervals cover."""
    independence = "taking days as independent"
    if advice.test_days.scenarios == 1:
        independence = (
            f"and allow for days that follow on. Each plan first ran for {WARM_UP_DAYS} days, to move the cars"
        )
    sentences = [
        f"The number of zones, their borders and every fee were chosen on the first {days_text(advice.choosing_days)}. "
        f"The figures come from the last {days_text(advice.test_days)}. Those could only "
        "confirm a change or turn it down. But an import fits the fleet, and any fee response, to all of its days.",
        f"The intervals cover the ups and downs from day to day, {independence}. They do not cover a change "
        "of season, or an error in these assumptions.",
    ]
    if advice.fee_response:
        sentences.append("Rides and money are the model's, as means over many draws of who would accept which fee.")
    return sentences


def prices(plan: StoredPlan, currency: str) -> str:
    """A plan in a few words."""
    fees = sorted({fee for table in plan.fee_tables for row in table for fee in row})
    if len(fees) == 1:
        return f"a flat fee of {fee_text(fees[0])} {currency}"
    return f"{counted(len(plan.zones), 'zone')}, with fees from {fee_text(fees[0])} to {fee_text(fees[-1])} {currency}"


def shape_text(shape: Shape) -> str:
    """Such as "3 zones, with fees by where a trip ends and by time of day"."""
    if shape.zones == 1:
        return "a flat fee by time of day" if shape.periods else "a flat fee"
    by = [f"by {TARIFF_WORDS[shape.tariff]}", *(["by time of day"] if shape.periods else [])]
    return f"{shape.zones} zones, with fees {listing(by)}"


def _sources_of_gain(advice: Advice) -> str:
    candidate, currency = advice.candidate, advice.currency
    todays_fee, flat_fee = advice.today.mean_fee, advice.flat.plan.fees[0][0]
    step = "charging more" if todays_fee is None or flat_fee > todays_fee else "the change of flat fee"
    if candidate is None or advice.advised is not candidate:
        return f"All of the gain comes from {step}."
    over = candidate.over_flat_fee
    added = f"{_rounded(advice.gain_from_zones, over)} {currency} a day (95% interval {_range(over)})"
    flat, source = prices(advice.flat.plan, currency), _freedom(candidate.shape)
    from_flat_fee = _rounded(advice.gain_from_flat_fee, advice.flat.over_today)
    if advice.gain_from_flat_fee <= 0 and advice.keep_rides:
        kept = percent(advice.keep_rides, 0)
        return f"All of the gain comes from {source}: no flat fee was found that gains and keeps {kept} of the rides."
    if advice.gain_from_flat_fee <= 0:
        return f"All of the gain comes from {source}: the flat fee that was best on the earlier days gains nothing."
    return (
        f"Of the gain, {from_flat_fee} {currency} a day comes from {step}, which {flat} would also "
        f"bring, and {added} from {source}."
    )


def _small_gain(advice: Advice) -> str | None:
    candidate = advice.candidate
    if candidate and advice.advised is candidate:
        uplift, what = candidate.over_flat_fee.uplift, f"The gain from {_freedom(candidate.shape)} is small"
        if uplift is not None and uplift < SMALL_UPLIFT:
            return f"{what}: {percent(uplift)} more than the flat fee earns. Weigh it against the cost of running them."
    if advice.gain.uplift is not None and advice.gain.uplift < SMALL_UPLIFT:
        return "The gain is small: weigh it against the cost of a change of prices."
    return None


def _why_not_flat(advice: Advice) -> str:
    if advice.keep_rides:
        return f"Only prices that keep {percent(advice.keep_rides, 0)} of today's rides were considered."
    flat, gain = prices(advice.flat.plan, advice.currency), advice.flat.over_today
    if flat == prices(advice.today.plan, advice.currency):
        return "On the earlier days, today's fee was already the best flat fee on the menu."
    return (
        f"On the earlier days, the best on the menu was {flat}. Against today it makes {_gain(gain, advice.currency)}."
    )


def _why_not_candidate(advice: Advice, candidate: Candidate) -> str | None:
    if candidate.objection is None:
        return None
    not_shown = f"The data does not show that {_freedom(candidate.shape)} pay."
    if prices(candidate.plan, advice.currency) == prices(advice.flat.plan, advice.currency):
        return f"{not_shown} The most promising plan came out as the flat fee for every trip."
    over_flat_fee = f"Against the flat fee it makes {_gain(candidate.over_flat_fee, advice.currency)} on the test days"
    tried = f"The most promising plan has {shape_text(candidate.shape)}."
    if candidate.objection == "choosing_days":
        earlier = "on the earlier days it did not do clearly better than that fee"
        return f"{not_shown} {tried} {over_flat_fee}, and {earlier}."
    if candidate.objection == "zones_cost":
        needed = f"the {money(advice.zones_cost)} {advice.currency} a day that zones must earn to be worth running"
        return f"Zones gain too little. {tried} {over_flat_fee}, which is less than {needed}."
    return f"{candidate.verdict} {tried} {over_flat_fee}."


def _hindsight(advice: Advice) -> str | None:
    best = advice.flat_in_hindsight
    if best.gain - max(0.0, advice.flat.over_today.gain) <= NOTABLE_SHARE * abs(advice.today.profit.mean):
        return None
    return (
        f"In hindsight, the best flat fee for the test days was {fee_text(best.fee)} {advice.currency}, which would "
        f"have gained {_rounded(best.gain, advice.flat.over_today)} {advice.currency} a day over today. The earlier "
        "days did not foresee that, so the best prices may move with the season."
    )


def _freedom(shape: Shape) -> str:
    return freedom_of(shape.zones, shape.periods)


def _riders(advice: Advice) -> str:
    before, option = advice.today.rides.mean, advice.advised
    share = f" ({percent(option.riders_lost / before, 0)})" if before else ""
    today, lost, after = map(amount, (before, option.riders_lost, option.rides.mean))
    text = f"Of today's {today} riders a day, {lost}{share} are lost."
    newcomers = option.rides.mean - (before - option.riders_lost)
    if newcomers > FEW_RIDERS * before:
        others = amount(newcomers)
        text += f" An estimated {others} others get a ride that they do not take today, which makes {after} rides."
    return text


def _gain_over_responses(advice: Advice) -> str | None:
    response = advice.fee_response
    if response is None or response.plausible is None or response.gain_range is None:
        return None
    loses = f"each 1 {advice.currency} of fee loses {share_text(response.sensitivity)} of the riders"
    ends = " to ".join(map(share_text, response.plausible))
    gains = " to ".join(_rounded(gain, advice.gain, signed=True) for gain in response.gain_range)
    # The plausible range is cut short where the whole would reach a share that is next to none, or next to all.
    origin, within = f"assumed that {loses}", f"From {ends}"
    if response.interval == response.plausible:
        origin, within = f"estimated that {loses}", f"Within that estimate's interval ({ends})"
    elif response.interval:
        origin = f"estimated that {loses} (95% interval {' to '.join(map(share_text, response.interval))})"
    elif response.plausible[1] == 2 * response.sensitivity:
        within = f"From half to twice that ({ends})"
    return f"It is {origin}. {within}, the gain is {gains} a day."


def _parts_of_gain(advice: Advice) -> str | None:
    option, today = advice.advised, advice.today
    if option.parts is None:
        return None
    fees, rides, moves = (_rounded(part, advice.gain, signed=True) for _, part in option.parts)
    parts = [f"{fees} in fees", f"{rides} from rides won or lost"]
    if today.moves is not None and option.moves is not None:
        parts.append(f"{moves} from staff moves ({option.moves:,.1f} a day, against {today.moves:,.1f} today)")
    return f"In {advice.currency} a day, the gain is made up of {listing(parts)}."


def _cost_of_moves(advice: Advice) -> str | None:
    if len(advice.move_costs) < 2:
        return None
    free, dear = (_rounded(one.gain, advice.gain, signed=True) for one in (advice.move_costs[0], advice.move_costs[-1]))
    twice = advice.move_costs[-1].move_cost
    return (
        f"A move by staff is assumed to cost {fee_text(twice / 2)} {advice.currency}. If it cost nothing the gain "
        f"would be {free} a day, and at {fee_text(twice)} {advice.currency} it would be {dear}."
    )


def _rounded(value: float, like: Uplift | None, signed: bool = False) -> str:
    """An amount with the digits that this gain's interval supports."""
    return supported(value, like.gain_interval if like else None, signed)


def _gain(uplift: Uplift, currency: str) -> str:
    return f"{_rounded(uplift.gain, uplift, signed=True)} {currency} a day (95% interval {_range(uplift, signed=True)})"


def _gain_cell(uplift: Uplift) -> Cell:
    if uplift.gain_interval == (0, 0):
        return Cell("-")
    return Cell(_rounded(uplift.gain, uplift, signed=True), _range(uplift, signed=True))


def _with_interval(cell: Cell) -> str:
    return f"{cell.figure} ({cell.interval})" if cell.interval else cell.figure


def _range(uplift: Uplift, signed: bool = False) -> str:
    return " to ".join(_rounded(end, uplift, signed) for end in uplift.gain_interval or ())


def _finest(advice: Advice) -> Uplift | None:
    """The most exact of the options' gains. Profits get its digits, so that their differences are the gains shown."""
    gains = [option.over_today for option in (advice.flat, advice.candidate) if option and option.over_today.gain]
    return min(gains, key=lambda gain: np.ptp(gain.gain_interval or (0, 0)), default=None)


def _mean_cell(figure: Mean, like: Uplift | None) -> Cell:
    digits_of = like.gain_interval if like else figure.interval
    mean, low, high = (supported(value, digits_of) for value in (figure.mean, *figure.interval))
    return Cell(mean, f"{low} to {high}")
