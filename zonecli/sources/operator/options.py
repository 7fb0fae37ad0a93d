"""How to read an operator's files, and what to assume where they are silent."""

import re
import zoneinfo
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from zonecli.errors import quoted, suggestion
from zonecli.files.numbers import DecimalMark
from zonecli.files.schema import Amount, PathText, Schema, Seed
from zonecli.files.times import DateOrder
from zonecli.sources.operator.roles import ROLE_NAMES
from zonecli.sources.recipe import PAPER_FEES, FeeMenu, Tariff, Tariffs, VehicleCount

DurationUnit = Literal["milliseconds", "seconds", "minutes", "hours"]
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun", "all": "mon-sun"}
WINDOW = re.compile(r"\s*(\d\d?)(?:[:.]([0-5]\d))?\s*[-\u2013]\s*(\d\d?)(?:[:.]([0-5]\d))?\s*")
MINUTES_A_DAY = 1440


def window_minutes(window: str) -> tuple[int, int]:
    """When the window opens and how long it lasts. It may run past midnight."""
    found = WINDOW.fullmatch(window)
    opens, closes = (60 * int(found[k]) + int(found[k + 1] or 0) for k in (1, 3)) if found else (0, 0)
    if opens == closes or opens >= MINUTES_A_DAY or closes > MINUTES_A_DAY:
        raise ValueError(f"expected two different times of day such as 07:00-09:00, not {quoted(window)}.")
    return opens, (closes - opens) % MINUTES_A_DAY or MINUTES_A_DAY


def weekday_numbers(weekdays: str) -> set[int]:
    """Monday is 0."""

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
    stations: PathText
    trips: PathText | None = None
    status: PathText | None = None
    distances: PathText | None = None
    name: Annotated[str, Field(min_length=1)] | None = None
    vehicles: VehicleCount | None = None

    window: str = "00:00-24:00"
    weekdays: str = "mon-sun"
    timezone: str | None = None
    longest_trip_hours: float = Field(24, gt=0, le=1000)

    fees: FeeMenu = PAPER_FEES
    currency: str = Field("EUR", pattern=r"^\S{1,10}$")
    per_minute: Tariff = Tariffs.model_fields["per_minute"].default
    per_km: Tariff = 0.0
    per_trip: Tariff = 0.0
    cost_per_km: Tariff = Tariffs.model_fields["cost_per_km"].default
    cost_per_minute: Tariff = 0.0
    current_fee: Amount = 0.0
    fee_sensitivity: float = Field(0.15, gt=0, lt=1)
    seed: Seed = 0

    # These settle what a file leaves open.
    columns: dict[str, str] = Field(default_factory=dict)
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    duration_unit: DurationUnit | None = None
    match_on: Literal["id", "short_name", "name"] | None = None
    repeated_ids: Literal["first", "last"] | None = None

    @field_validator("window", "weekdays")
    @classmethod
    def _parses(cls, text: str, field: Any) -> str:
        (window_minutes if field.field_name == "window" else weekday_numbers)(text)
        return text

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in (known := zoneinfo.available_timezones()):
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

    @property
    def files(self) -> list[str]:
        return [file for file in (self.stations, self.trips, self.status, self.distances) if file]
