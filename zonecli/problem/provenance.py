"""Where an instance came from, and what was assumed on the way: its `source`, read once into a type."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from zonecli import limits
from zonecli.files.schema import Amount
from zonecli.problem.periods import MINUTES_A_DAY

AUTHORS_FILE_NAME = re.compile(r"K\d+V(?P<vehicles>\d+)seed(?P<seed>\d+)(\.\w+)?")


class _Lenient(BaseModel):
    """A `source` is free-form. So anything in it that is not as zonecli writes it counts as not given."""

    model_config = ConfigDict(frozen=True, extra="ignore", allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="wrap")
    @classmethod
    def _or_default(cls, value: Any, parse: Any, field: ValidationInfo) -> Any:
        try:
            return parse(value)
        except ValidationError:
            return cls.model_fields[str(field.field_name)].get_default(call_default_factory=True)


class Estimate(BaseModel):
    """The share of riders that each further unit of fee loses, as a log shows it, with its 95% interval.

    Attributes:
        compared: What was set against what, in words.
        caveat: Why it may be wrong.
    """

    sensitivity: Amount
    low: Amount
    high: Amount
    compared: str = ""
    caveat: str = ""


class LoggedResponse(_Lenient):
    """How the riders of a log are taken to respond to a fee.

    Attributes:
        assumed: Whether the import invented each customer's `max_fee`, from the `sensitivity`.
        current_fee: The flat fee that was charged while the log was kept.
    """

    assumed: bool = False
    current_fee: Amount | None = None
    sensitivity: Annotated[float, Field(gt=0, lt=1)] | None = None
    estimate: Estimate | None = None


class LeftOut(BaseModel):
    """The rows of a file that were not used, for one reason."""

    reason: str
    rows: int
    first: str = ""  # where the first of them is


class FileAccount(BaseModel):
    """How one file, or one sheet of it, was read."""

    file: str
    sheet: str | None = None
    columns: dict[str, str] = Field(default_factory=dict)  # by role
    notes: tuple[str, ...] = ()
    rows: int
    used: int
    left_out: tuple[LeftOut, ...] = ()


class DrawnSize(BaseModel):
    """The fleet and the seed with which one of the authors' instances was drawn."""

    vehicles: int
    seed: int


class Beside(BaseModel):
    """A figure of a log, and that of the model's replay of today's prices."""

    log: float
    replay: float


class FleetBackTest(BaseModel):
    """How well the model repeats a followed log.

    Attributes:
        rides, moves: A day.
        without_a_car: The share of the time in which a station had no car in reach.
        failed: A sentence on those that are far apart, if any are.
    """

    rides: Beside
    moves: Beside
    without_a_car: Beside
    failed: str | None = None

    def in_words(self) -> list[str]:
        """A phrase for each figure."""
        rides, moves, empty = self.rides, self.moves, self.without_a_car
        return [
            f"{rides.replay:,.1f} rides a day, for {rides.log:,.1f} in the log",
            f"{moves.replay:,.1f} moves by staff a day, for {moves.log:,.1f}",
            f"no car at a station {empty.replay:.1%} of the time, for {empty.log:.1%}",
        ]


class Headcount(BaseModel):
    """An imported instance's customers, by where they come from. All but the first are estimated."""

    logged: int
    no_car: int = 0
    lower_fee: int = 0


class Provenance(_Lenient):
    """What zonecli's sources say of an instance. docs/reference/formats.md lists the keys.

    Attributes:
        assumptions: Sentences. A log's first is about the customers' highest fees, and its second about who is missing.
        days: The date on which each scenario begins.
        dates: In a followed log, which is one scenario: the date of each of its days.
        warm_up_days: So many of its first days only bring the cars to where a plan takes them, and are not scored.
        headcount: Set where the import added customers whom the log lacks.
        options: Those of the import.
        assumed_fare: The fare a minute, where neither the log nor the user gave one.
        cells: Set where the stations are the cells of a free-floating log.
        recipe, city: How and where a generated instance was drawn.
        draw, file: How one of the authors' instances was drawn, or the name of their file.
    """

    kind: Literal["generated", "study", "trips"] | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    days: tuple[str, ...] | None = None
    days_a_scenario: Annotated[int, Field(strict=True, ge=1, le=limits.MINUTES // MINUTES_A_DAY)] | None = None
    fee_response: LoggedResponse = Field(default_factory=LoggedResponse)
    files: tuple[FileAccount, ...] = ()
    dates: tuple[datetime.date, ...] | None = None
    warm_up_days: Annotated[int, Field(strict=True, ge=0)] | None = None
    headcount: Headcount | None = None
    fleet_back_test: FleetBackTest | None = None
    assumed_fare: Amount | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    cells: dict[str, Any] | None = None
    recipe: dict[str, Any] | None = None
    city: str | None = None
    draw: DrawnSize | None = None
    file: str | None = None

    @property
    def is_log(self) -> bool:
        """Whether the demand is an operator's trip log."""
        return self.kind == "trips"

    @property
    def drawn_size(self) -> DrawnSize | None:
        """How one of the authors' instances was drawn: by us, or as the name of their file says."""
        named = AUTHORS_FILE_NAME.fullmatch(self.file or "")
        return DrawnSize.model_validate(named.groupdict()) if named else self.draw

    @property
    def current_fee(self) -> float | None:
        """The flat fee that was charged while the log was kept. None where the demand is no log."""
        return self.fee_response.current_fee if self.is_log else None

    @property
    def assumed_sensitivity(self) -> float | None:
        """The share of riders lost for each unit of fee, where the import invented each `max_fee` from it."""
        return self.fee_response.sensitivity if self.is_log and self.fee_response.assumed else None

    @property
    def used_estimate(self) -> Estimate | None:
        """The estimate behind `assumed_sensitivity`, where the import made one and could use it."""
        estimate = self.fee_response.estimate
        return estimate if estimate and estimate.sensitivity == self.assumed_sensitivity else None

    @property
    def assumptions_besides_limits(self) -> tuple[str, ...]:
        """Without a log's sentence on its one draw of the highest fees, for figures that do not use that draw."""
        return self.assumptions[1:] if self.is_log else self.assumptions
