"""An advice in plain words, the same on the terminal and in the report."""

from typing import NamedTuple

from zonecli.advice.result import Advice, Candidate, GainsAtResponse, Mean, Option
from zonecli.advice.shapes import Shape
from zonecli.evaluation.verdict import freedom_of
from zonecli.problem.solution import Uplift
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.findings import days_text
from zonecli.wording import counted, fee_text, listing, money, percent

SMALL_UPLIFT = 0.02  # a gain below this share of the profit is within what the assumptions can move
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
        return f"Charge {prices(advice.flat.plan, advice.currency)}, without zones."
    shape = advice.candidate.shape
    return f"Bring in {shape_text(shape)}." if shape.zones > 1 else "Vary the flat fee by time of day, without zones."


def outcome(advice: Advice) -> str:
    """What that earns, in money a day."""
    currency, today = advice.currency, prices(advice.today.plan, advice.currency)
    if advice.recommendation == "keep":
        earned = f"{money(advice.today.profit.mean)} {currency} a day"
        if advice.candidate and advice.candidate.over_today.shown:
            return f"Today's prices ({today}) earn {earned}. A plan gained on the test days, but failed another check."
        return f"Today's prices ({today}) earn {earned}, and the data does not show that any change earns more."
    gain = advice.gain
    share = "" if gain.uplift is None else f" ({percent(gain.uplift, signed=True)})"
    return (
        f"That earns {money(gain.gain)} {currency} a day{share} more than today's prices ({today}). "
        f"The 95% interval is {_range(gain)} {currency}."
    )


def reasons(advice: Advice) -> list[str]:
    """Where the gain comes from, what it costs in riders, and why any other option is not advised."""
    sentences: list[str | None]
    if advice.recommendation == "keep":
        sentences = [_why_not_flat(advice)]
    else:
        sentences = [_sources_of_gain(advice), _small_gain(advice), _riders(advice)]
    if advice.candidate:
        sentences.append(_why_not_candidate(advice, advice.candidate))
    sentences += [_kinder_test_days(advice), _hindsight(advice)]
    return [sentence for sentence in sentences if sentence]


def options_table(advice: Advice) -> OptionsTable:
    """Today, the best flat fee and the candidate, on the test days."""
    named: dict[str, Option] = {
        "Today": advice.today,
        f"Best flat fee: {fee_text(advice.flat.plan.fees[0][0])}": advice.flat,
    }
    if advice.candidate:
        shape = advice.candidate.shape
        name = counted(shape.zones, "zone") if shape.zones > 1 else "No zones"
        named[f"{name}, {len(shape.periods)} periods" if shape.periods else name] = advice.candidate
    rows = {
        f"{name} (advised)" if option is advice.advised else name: [
            _mean_cell(option.profit, decimals=2),
            _gain_cell(option.over_today),
            _mean_cell(option.rides, decimals=1),
            Cell(f"{option.riders_lost:,.1f}" if option.riders_lost else "-"),
        ]
        for name, option in named.items()
    }
    return OptionsTable(
        title=f"On the {days_text(advice.test_days, 'test')}",
        measures=[f"Profit ({advice.currency})", "Gain over today", "Rides", "Riders lost"],
        rows=rows,
        note="Under each figure is its 95% interval. A gain, taken day by day, can be clear where profits overlap.",
    )


def response_sentences(advice: Advice) -> list[str]:
    """The fee response, and how far it may be wrong before the advice changes."""
    response, unit = advice.fee_response, f"1 {advice.currency}"
    if response is None:
        return ["Each customer's highest acceptable fee comes with the data, and is taken as it is."]
    loses = f"each {unit} above today's fee loses {share_text(response.sensitivity)} of the riders who are left"
    if response.interval:
        ends = " to ".join(map(share_text, response.interval))
        sentences = [f"It is estimated from the fees paid that {loses} (95% interval {ends}).", response.caveat or ""]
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
    if response is None:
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
    sentences = [
        f"The number of zones, their borders and every fee were chosen on the first {days_text(advice.choosing_days)}. "
        f"The figures come from the last {days_text(advice.test_days)}. Those chose no zone or fee: they could only "
        "confirm a change or turn it down.",
        "The intervals cover the ups and downs from day to day, taking days as independent. They do not cover a change "
        "of season, or an error in these assumptions.",
    ]
    if advice.fee_response:
        sentences.append(
            "Everyone in the log is taken to have accepted today's fee for their trip. Figures are means over many "
            "draws of who would accept a higher one."
        )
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


def share_text(share: float) -> str:
    """A sensitivity, which is tiny in a currency with a small unit."""
    return f"{100 * share:.3g}%"


def _sources_of_gain(advice: Advice) -> str:
    candidate, currency = advice.candidate, advice.currency
    todays_fee, flat_fee = advice.today.mean_fee, advice.flat.plan.fees[0][0]
    step = "charging more" if todays_fee is None or flat_fee > todays_fee else "the change of flat fee"
    if candidate is None or advice.advised is not candidate:
        return f"All of the gain comes from {step}."
    added = f"{money(advice.gain_from_zones)} {currency} a day (95% interval {_range(candidate.over_flat_fee)})"
    flat, source = prices(advice.flat.plan, currency), _freedom(candidate.shape)
    if advice.gain_from_flat_fee <= 0:
        return f"All of the gain comes from {source}: the flat fee that was best on the earlier days gains nothing."
    return (
        f"Of the gain, {money(advice.gain_from_flat_fee)} {currency} a day comes from {step}, which {flat} would also "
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


def _riders(advice: Advice) -> str:
    before, option = advice.today.rides.mean, advice.advised
    share = f" ({percent(option.riders_lost / before, 0)})" if before else ""
    text = f"Of today's {before:,.1f} riders a day, {option.riders_lost:,.1f}{share} are lost."
    newcomers = option.rides.mean - (before - option.riders_lost)
    if round(newcomers, 1) > 0:
        text += f" In the model, {newcomers:,.1f} others get a ride that they miss at today's prices, "
        text += f"which makes {option.rides.mean:,.1f} rides."
    return text


def _why_not_flat(advice: Advice) -> str:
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
    return f"{candidate.verdict} {tried} {over_flat_fee}."


def _kinder_test_days(advice: Advice) -> str | None:
    candidate = advice.candidate
    if candidate is None or advice.advised is not candidate or candidate.over_flat_fee.interval is None:
        return None
    earlier = next(score for score in advice.shapes if score.shape == candidate.shape)
    lowest_uplift, _ = candidate.over_flat_fee.interval
    if earlier.gain >= lowest_uplift * abs(earlier.profit - earlier.gain):
        return None
    return "Such plans gained clearly less on the earlier days, so the test days may have been unusually kind."


def _hindsight(advice: Advice) -> str | None:
    best = advice.flat_in_hindsight
    if best.gain - max(0.0, advice.flat.over_today.gain) <= NOTABLE_SHARE * abs(advice.today.profit.mean):
        return None
    return (
        f"In hindsight, the best flat fee for the test days was {fee_text(best.fee)} {advice.currency}, which would "
        f"have gained {money(best.gain)} {advice.currency} a day over today. The earlier days did not foresee that, so "
        "the best prices may move with the season."
    )


def _freedom(shape: Shape) -> str:
    return freedom_of(shape.zones, shape.periods)


def _gain(uplift: Uplift, currency: str) -> str:
    return f"{money(uplift.gain, signed=True)} {currency} a day (95% interval {_range(uplift, signed=True)})"


def _gain_cell(uplift: Uplift) -> Cell:
    if uplift.gain_interval == (0, 0):
        return Cell("-")
    return Cell(money(uplift.gain, signed=True), _range(uplift, signed=True))


def _range(uplift: Uplift, signed: bool = False) -> str:
    return " to ".join(money(end, signed) for end in uplift.gain_interval or ())


def _mean_cell(figure: Mean, decimals: int) -> Cell:
    mean, low, high = (f"{value:,.{decimals}f}" for value in (figure.mean, *figure.interval))
    return Cell(mean, f"{low} to {high}")
