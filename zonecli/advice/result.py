"""An advice and its file. The models' fields are the keys of advice.json. Money and rides are for one day."""

from typing import Any, Literal

from pydantic import Field

from zonecli.advice.shapes import Shape
from zonecli.evaluation.cars import CarsByZone
from zonecli.evaluation.days import Days
from zonecli.evaluation.verdict import Objection
from zonecli.files.schema import Schema
from zonecli.problem.solution import Solution, Uplift
from zonecli.problem.stored_plan import StoredPlan

ADVICE_FORMAT = "zonecli-advice/1"
Recommendation = Literal["keep", "flat", "zones"]


class Mean(Schema):
    """A mean over the test days, and its 95% interval."""

    mean: float
    interval: tuple[float, float]


class Option(Schema):
    """One way to set prices, and what it does on the test days.

    Attributes:
        riders_lost: Those who ride today and would not. Others may get their cars, so rides can fall by less.
        mean_fee: Over its rides. None if it has none.
    """

    plan: StoredPlan = Field(repr=False)
    profit: Mean
    rides: Mean
    riders_lost: float
    mean_fee: float | None
    over_today: Uplift


class Candidate(Option):
    """The simplest good plan that is more than a flat fee. It is advised unless there is an `objection`.

    Attributes:
        objection: That of the test days' verdict, or "choosing_days" if it did no better than a flat fee on those.
        verdict: What the test days show of it, in a sentence.
    """

    shape: Shape
    over_flat_fee: Uplift
    objection: Objection | Literal["choosing_days"] | None
    verdict: str = ""


class Hindsight(Schema):
    """The flat fee that turned out best on the test days. It is never advised, since those days chose it."""

    fee: float
    gain: float  # over today


class Shortage(Schema):
    """The logged trips a day that find no car in the replay of today's prices, and the advice's gain without that."""

    unserved_trips: float
    gain_without: Uplift  # over today, if a car were always there


class ShapeScore(Schema):
    """A shape's cross-validated profit on the choosing days, and its gain there over a flat fee."""

    shape: Shape
    profit: float
    gain: float
    standard_error: float  # of the gain


class GainsAtResponse(Schema):
    """Gains over today's prices, on the test days, if the fee response were `sensitivity`.

    Attributes:
        flat, candidate: Of those options as they stand.
        best_flat_fee, best_flat: The flat fee that the choosing days would give at this response, and its gain.
    """

    sensitivity: float
    flat: float
    candidate: float | None
    best_flat_fee: float
    best_flat: float


class FeeResponse(Schema):
    """The assumed share of riders lost for each unit of fee, and what hangs on it.

    Attributes:
        interval, caveat: Its 95% interval and why it may be wrong, where the import estimated it.
        break_even: The sensitivity at which the advised plan stops beating today's prices. None if the advice is to
            keep those, or if it beats them at every sensitivity that was tried.
    """

    sensitivity: float
    interval: tuple[float, float] | None
    caveat: str | None
    break_even: float | None
    gains: list[GainsAtResponse]


class Advice(Schema):
    """What `zonecli.advise` returns. `zonecli.save_advice` writes it, with its tables and its report.

    Attributes:
        recommendation: "keep" today's prices, charge a "flat" fee without zones, or bring in "zones". On whole days a
            flat fee may differ by time of day.
        plan: The advised prices, as a solution. It is fitted to the choosing days alone.
        gain: Of `plan` over today's prices, on the test days.
        gain_from_flat_fee, gain_from_zones: Its two parts: what the best flat fee gains, and what the plan adds.
        today, flat, candidate: The three options. There is no candidate if only a flat fee could be tried.
        flat_in_hindsight: A check on `flat`: where the two differ much, demand has shifted.
        choosing_days: The earlier days, on which every shape, zone and fee was chosen.
        test_days: The later days, on which the options are measured.
        shortage: For a log and a change of prices, where the replay of today's cannot serve every logged trip.
        shapes: All that were tried.
        fee_response: None where the customers' limits are data.
        cars: Through the day, for whole-day instances.
    """

    format: str = ADVICE_FORMAT
    instance: str
    currency: str
    recommendation: Recommendation
    gain: Uplift
    gain_from_flat_fee: float
    gain_from_zones: float
    choosing_days: Days
    test_days: Days
    warnings: list[str]
    today: Option = Field(repr=False)
    flat: Option = Field(repr=False)
    candidate: Candidate | None = Field(repr=False)
    flat_in_hindsight: Hindsight = Field(repr=False)
    shortage: Shortage | None = Field(repr=False)
    shapes: list[ShapeScore] = Field(repr=False)
    fee_response: FeeResponse | None = Field(repr=False)
    cars: CarsByZone | None = Field(repr=False)
    assumptions: list[str] = Field(repr=False)
    plan: Solution = Field(repr=False, exclude=True)
    zonecli_version: str

    @property
    def advised(self) -> Option:
        """The option that is recommended."""
        if self.recommendation == "keep":
            return self.today
        return self.candidate if self.candidate and self.candidate.objection is None else self.flat

    def to_dict(self) -> dict[str, Any]:
        """What advice.json holds. The advised plan has a file of its own."""
        data = self.model_dump(mode="json")
        for option in filter(None, (data["today"], data["flat"], data["candidate"])):
            option["plan"] = {key: value for key, value in option["plan"].items() if value}
        return data
