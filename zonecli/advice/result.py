"""An advice and its file. The models' fields are the keys of advice.json. Money and rides are for one day."""

from typing import Any, Literal

from pydantic import Field

from zonecli.advice.shapes import Shape
from zonecli.evaluation.cars import CarsByStation, CarsByZone
from zonecli.evaluation.days import Days
from zonecli.evaluation.verdict import Objection
from zonecli.files.schema import Schema
from zonecli.problem.provenance import FleetBackTest, Headcount
from zonecli.problem.solution import Solution, Uplift
from zonecli.problem.stored_plan import StoredPlan

ADVICE_FORMAT = "zonecli-advice/1"
Recommendation = Literal["keep", "flat", "zones"]


class Mean(Schema):
    """A mean over the test days, and its 95% interval."""

    mean: float
    interval: tuple[float, float]


class GainParts(Schema):
    """Where a gain comes from. The three add up to it.

    Attributes:
        fees: More drop-off fees taken, less discounts given.
        rides: The fares, less the costs, of the rides won; negative for those lost.
        moves: The cost of the moves that staff are spared.
    """

    fees: float
    rides: float
    moves: float


class Option(Schema):
    """One way to set prices, and what it does on the test days.

    Attributes:
        riders_lost: Those who ride today and would not. Others may get their cars, so rides can fall by less.
        mean_fee: Over its rides. None if it has none.
        parts: Of its gain over today.
        moves: By staff, where the instance has any.
    """

    plan: StoredPlan = Field(repr=False)
    profit: Mean
    rides: Mean
    riders_lost: float
    mean_fee: float | None
    over_today: Uplift
    parts: GainParts | None = None
    moves: float | None = None


class Candidate(Option):
    """The simplest good plan that is more than a flat fee. It is advised unless there is an `objection`.

    Attributes:
        objection: That of the test days' verdict, or "choosing_days" if it did no better than a flat fee on those,
            or "zones_cost" if it pays, but too little to be worth running zones for.
        verdict: What the test days show of it, in a sentence.
    """

    shape: Shape
    over_flat_fee: Uplift
    objection: Objection | Literal["choosing_days", "zones_cost"] | None
    verdict: str = ""


class TriedPlan(Option):
    """One of the analyst's own plans, on the same test days.

    Attributes:
        over_advice: Its gain over the advised prices.
        has_seen_test_days: Whether its file shows that it was fitted to some of them, which flatters it.
    """

    name: str
    over_advice: Uplift
    has_seen_test_days: bool


class RidesKept(Schema):
    """The best plan found that keeps a share of today's rides, and what it keeps and gains on the test days."""

    at_least: float | None  # None for the plan that keeps whatever share it likes
    kept: float
    gain: float
    zones: int


class GainAtMoveCost(Schema):
    """The advised prices' gain over today's, if a move cost this much."""

    move_cost: float
    gain: float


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
        plausible: The estimate's interval, or else half and twice what is assumed.
        gain_range: The lowest and the highest gain of the advised prices within that range.
    """

    sensitivity: float
    interval: tuple[float, float] | None
    caveat: str | None
    break_even: float | None
    gains: list[GainsAtResponse]
    plausible: tuple[float, float] | None = None
    gain_range: tuple[float, float] | None = None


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
        trial_first: Whether the advised prices would lose money at a plausible response. Measure it before acting.
        doubts: What could change the decision. `warnings` has these too where they are faults, and all lesser ones.
        zones_cost: What zones had to earn above the flat fee.
        keep_rides, rides_kept: The share of today's rides that was to be kept, and what each share costs.
        tried: The analyst's own plans.
        move_costs: From none to twice the given cost, where there are staff.
        stations: Where cars pile up and run short, for an instance with operations.
        back_test, headcount: For a followed log: the replay beside the log, and how many customers are estimated.
        assumptions, warnings: In sentences: what the figures rest on, and what to beware of.
        instance, currency: The instance's name, and its money. Money and rides are for one day.
        format, zonecli_version: The versions of the file's layout, and of the zonecli that made it.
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
    trial_first: bool = False
    doubts: list[str] = Field(default_factory=list)
    zones_cost: float = Field(0.0, repr=False)
    keep_rides: float | None = Field(None, repr=False)
    rides_kept: list[RidesKept] = Field(default_factory=list, repr=False)
    tried: list[TriedPlan] = Field(default_factory=list, repr=False)
    move_costs: list[GainAtMoveCost] = Field(default_factory=list, repr=False)
    stations: CarsByStation | None = Field(None, repr=False)
    back_test: FleetBackTest | None = Field(None, repr=False)
    headcount: Headcount | None = Field(None, repr=False)

    @property
    def advised(self) -> Option:
        """The option that is recommended."""
        if self.recommendation == "keep":
            return self.today
        return self.candidate if self.candidate and self.candidate.objection is None else self.flat

    def to_dict(self) -> dict[str, Any]:
        """What advice.json holds. The advised plan has a file of its own."""
        data = self.model_dump(mode="json")
        for option in filter(None, (data["today"], data["flat"], data["candidate"], *data["tried"])):
            option["plan"] = {key: value for key, value in option["plan"].items() if value}
        return data
