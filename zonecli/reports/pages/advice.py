"""The manager's report: an advice as one offline page."""

from collections.abc import Callable

from zonecli.advice.result import Advice, FeeResponse, GainsAtResponse, ShapeScore
from zonecli.files.text import PathLike
from zonecli.formats.streets import Streets
from zonecli.problem.instance import Instance
from zonecli.reports import advice_words as words
from zonecli.reports.charts import (
    FLAT_COLOUR,
    PLAN_COLOUR,
    TODAY_COLOUR,
    Chart,
    Line,
    Point,
    Tick,
    cars_charts,
    round_steps,
)
from zonecli.reports.findings import days_text
from zonecli.reports.pages.filling import write_page
from zonecli.wording import fee_text, money, share_text

TARIFF_COLOURS = {"pair": "#0072b2", "destination": "#009e73", "origin": "#e69f00"}
MOST_ZONE_TICKS = 12


def save_advice_page(advice: Advice, instance: Instance, path: PathLike, streets: Streets | None = None) -> None:
    """Write the recommendation, then the map, the fees, the charts and the assumptions."""
    write_page(
        "advice.html",
        path,
        advice.plan,
        instance,
        streets,
        advice=advice,
        headline=words.headline(advice),
        outcome=words.outcome(advice),
        reasons=words.reasons(advice),
        options=words.options_table(advice),
        warnings=words.doubts(advice),
        notices=[warning for warning in advice.warnings if warning not in advice.doubts],
        tables=words.tables(advice),
        cars=cars_charts(advice.cars, advice.plan.zone_labels) if advice.cars else [],
        zones_chart=zones_chart(advice) if advice.candidate else None,
        choosing_days=days_text(advice.choosing_days),
        response=words.response_sentences(advice),
        other_flat_fees=list(filter(None, [words.other_flat_fees(advice)])),
        response_chart=response_chart(advice, advice.fee_response) if advice.fee_response else None,
        assumptions=[*words.method_sentences(advice), *advice.assumptions],
    )


def zones_chart(advice: Advice) -> Chart:
    """Cross-validated profit over the flat fee's, by the number of zones: a line a tariff, dashed with periods."""

    def point(score: ShapeScore) -> Point:
        says = f"{words.shape_text(score.shape)}: {money(score.gain, signed=True)} {advice.currency}"
        return Point(score.shape.zones, score.gain, says)

    tariffs = [score.shape.tariff for score in advice.shapes if score.shape.zones > 1] or ["pair"]
    lines = []
    for by_time in sorted({bool(score.shape.periods) for score in advice.shapes}):
        scores = [score for score in advice.shapes if bool(score.shape.periods) == by_time]
        for tariff in dict.fromkeys(tariffs):
            points = sorted(point(score) for score in scores if score.shape.tariff == tariff or score.shape.zones == 1)
            name = f"By {words.TARIFF_WORDS[tariff]}, and time" if by_time else f"By {words.TARIFF_WORDS[tariff]}"
            lines.append(Line(name, TARIFF_COLOURS[tariff], points, dashed=by_time))
    most = max(2, *(score.shape.zones for score in advice.shapes))
    step = 1 + most // MOST_ZONE_TICKS
    ticks = [Tick(zones, str(zones)) for zones in range(1, most + step, step)]
    chosen = [point(score) for score in advice.shapes if advice.candidate and score.shape == advice.candidate.shape]
    title = f"Profit above the best flat fee ({advice.currency} a day)"
    return Chart(title, "Number of zones", ticks, lines, ring=chosen[0])


def response_chart(advice: Advice, response: FeeResponse) -> Chart:
    """Each option's gain over today, by the share of riders that a unit of fee loses."""

    def line(name: str, colour: str, gain: Callable[[GainsAtResponse], float | None], dashed: bool = False) -> Line:
        points = []
        for gains in response.gains:
            says = f"{name}, at {share_text(gains.sensitivity)}: {money(gain(gains), signed=True)} {advice.currency}"
            points.append(Point(gains.sensitivity, gain(gains) or 0.0, says))
        return Line(name, colour, points, dashed)

    lines = [line("The best flat fee for each share", TODAY_COLOUR, lambda gains: gains.best_flat, dashed=True)]
    if any(gains.flat for gains in response.gains):  # or else it is today's fee
        lines.append(
            line(f"A flat fee of {fee_text(advice.flat.plan.fees[0][0])}", FLAT_COLOUR, lambda gains: gains.flat)
        )
    if advice.candidate:
        name = "The advised plan" if advice.advised is advice.candidate else "The most promising plan (not advised)"
        lines.append(line(name, PLAN_COLOUR, lambda gains: gains.candidate))
    marks = [Tick(response.sensitivity, "estimated" if response.interval else "assumed")]
    if response.break_even is not None:
        marks.append(Tick(response.break_even, "stops paying"))
    ticks = [Tick(share, share_text(share)) for share in round_steps(0, response.gains[-1].sensitivity)]
    x_title = f"Riders lost for each 1 {advice.currency} of fee"
    return Chart(f"Gain over today ({advice.currency} a day)", x_title, ticks, lines, marks)
