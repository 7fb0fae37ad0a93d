"""How to read an operator's files, and what to assume where they are silent."""

import re
import zoneinfo
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from zonecli.errors import quoted, suggestion
from zonecli.files.schema import Amount, OneOrMore, PathText, Price, Schema, Seed
from zonecli.files.tables.numbers import DecimalMark
from zonecli.files.times.dates import DateOrder
from zonecli.sources.generated.recipe import PAPER_FEES, FeeMenu, Rate, Tariffs, VehicleCount
from zonecli.sources.operator.roles import ROLE_NAMES

DurationUnit = Literal["milliseconds", "seconds", "minutes", "hours"]
DistanceUnit = Literal["kilometres", "metres", "miles", "feet"]
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun", "all": "mon-sun"}
WINDOW = re.compile(r"\s*(\d\d?)(?:[:.]([0-5]\d))?\s*[-\u2013]\s*(\d\d?)(?:[:.]([0-5]\d))?\s*")
MINUTES_A_DAY = 1440
NOT_PLACES = {"localtime", "Factory", "posixrules"}  # some systems list these among their time zones


class Window(NamedTuple):
    """The part of each day that is used, in minutes. It may run past midnight."""

    opens: int
    length: int


def parse_window(window: str) -> Window:
    """From text such as 07:00-09:00."""
    found = WINDOW.fullmatch(window)
    opens, closes = (60 * int(found[k]) + int(found[k + 1] or 0) for k in (1, 3)) if found else (0, 0)
    if opens == closes or opens >= MINUTES_A_DAY or closes > MINUTES_A_DAY:
        raise ValueError(f"expected two different times of day such as 07:00-09:00, not {quoted(window)}.")
    return Window(opens, (closes - opens) % MINUTES_A_DAY or MINUTES_A_DAY)


def weekday_numbers(weekdays: str) -> set[int]:
    """From text such as mon-fri or sat,sun. Monday is 0."""

    def number(word: str) -> int:
        days = [day for day, name in enumerate(WEEKDAYS) if len(word.strip()) > 1 and name.startswith(word.strip())]
        if not days:
            raise ValueError(f"expected days such as mon-fri or sat,sun, not {quoted(weekdays)}.")
        return days[0]

    chosen = set()
    for part in weekdays.lower().split(","):
        first, _, last = DAY_GROUPS.get(part.strip(), part).partition("-")
        chosen |= {(number(first) + step) % 7 for step in range((number(last or first) - number(first)) % 7 + 1)}
    return chosen


class ImportOptions(Schema):
    """The flags of `import trips`, which docs/importing.md explains."""

    stations: PathText | None = None
    trips: OneOrMore[PathText] = ()
    status: PathText | None = None
    distances: PathText | None = None
    name: Annotated[str, Field(min_length=1)] | None = None
    vehicles: VehicleCount | None = None
    vehicle_types: OneOrMore[str] = ()
    cell_metres: float = Field(500, ge=20, le=50_000)
    snap_metres: float | None = Field(None, gt=0, le=1e6)

    window: str = "00:00-24:00"
    weekdays: str = "mon-sun"
    timezone: str | None = None
    log_timezone: str | None = None
    longest_trip_hours: float = Field(24, gt=0, le=1000)
    drop_repeats: bool = False
    reuse_cars: bool = False
    days_a_scenario: int = Field(1, ge=1, le=31)

    fees: FeeMenu = PAPER_FEES
    currency: str = Field("EUR", pattern=r"^\S{1,10}$")
    per_minute: Rate = Tariffs.model_fields["per_minute"].default
    per_km: Rate = 0.0
    per_trip: Rate = 0.0
    max_fare: Price | None = None
    cost_per_km: Rate = Tariffs.model_fields["cost_per_km"].default
    cost_per_minute: Rate = 0.0
    current_fee: Amount = 0.0
    fee_sensitivity: float = Field(0.15, gt=0, lt=1)
    estimate_response: bool = False
    fees_offered_equally: bool = False
    seed: Seed = 0

    # These settle what a file leaves open.
    columns: dict[str, str] = Field(default_factory=dict)
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    time_format: Annotated[str, Field(pattern="%")] | None = None
    duration_unit: DurationUnit | None = None
    distance_unit: DistanceUnit | None = None
    match_on: Literal["id", "short_name", "name"] | None = None
    repeated_ids: Literal["first", "last"] | None = None

    @field_validator("window", "weekdays")
    @classmethod
    def _parses(cls, text: str, field: Any) -> str:
        (parse_window if field.field_name == "window" else weekday_numbers)(text)
        return text

    @field_validator("timezone", "log_timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in (known := zoneinfo.available_timezones() - NOT_PLACES):
            raise ValueError(f"{quoted(name)} is no time zone.{suggestion(name, known) or ' Try Europe/Copenhagen.'}")
        return name

    @field_validator("columns")
    @classmethod
    def _known_roles(cls, columns: dict[str, str]) -> dict[str, str]:
        for role in columns:
            if role not in ROLE_NAMES:
                raise ValueError(
                    f"{quoted(role)} is no role.{suggestion(role, ROLE_NAMES)} The roles are {', '.join(ROLE_NAMES)}."
                )
        return columns

    @model_validator(mode="after")
    def _flags_go_together(self) -> Self:
        if self.stations is None and not self.trips:
            raise ValueError("Give --trips, --stations or both.")
        if self.stations is None and (self.status or self.distances or self.snap_metres):
            raise ValueError("--status, --distances and --snap-metres need the list of --stations.")
        if self.stations is not None and "cell_metres" in self.model_fields_set:
            raise ValueError("--cell-metres makes stations where there is no list. Leave out --stations to use it.")
        if self.vehicle_types and self.vehicles is not None:
            raise ValueError("--vehicle-types picks among a feed's counts, which --vehicles replaces. Give one.")
        if self.days_a_scenario > 1 and not self.reuse_cars:
            raise ValueError("--days-a-scenario needs --reuse-cars: otherwise a car serves one trip in all those days.")
        if self.estimate_response and "fee_sensitivity" in self.model_fields_set:
            raise ValueError("--estimate-response works out what --fee-sensitivity sets. Give one.")
        if self.fees_offered_equally and not self.estimate_response:
            raise ValueError("--fees-offered-equally needs --estimate-response.")
        return self

    @property
    def files(self) -> list[str]:
        """Every file that is read."""
        return [file for file in (self.stations, *self.trips, self.status, self.distances) if file]

    @property
    def log_label(self) -> str:
        """The trip files, for messages about all of them."""
        return self.trips[0] if len(self.trips) == 1 else f"{self.trips[0]} to {self.trips[-1]}"
