"""How to read an operator's files, and what to assume where they are silent."""

import re
import zoneinfo
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from zonecli.errors import quoted, suggestion
from zonecli.files.options import option
from zonecli.files.schema import Added, Amount, Extended, OneOrMore, PathText, Price, Seed
from zonecli.files.text import DecimalMark
from zonecli.files.times.dates import DateOrder
from zonecli.problem.operations import WalkMetres
from zonecli.sources.generated.recipe import FEES_HELP, PAPER_FEES, FeeMenu, Rate, Tariffs, VehicleCount

DurationUnit = Literal["milliseconds", "seconds", "minutes", "hours"]
DistanceUnit = Literal["kilometres", "metres", "miles", "feet"]
# The checks in sense/step.py.
CheckName = Literal[
    "no-trips", "unknown-status", "unusable-rows", "repeats", "year-first", "half-swapped", "stray-days",
    "scattered-days", "long-gap", "twelve-hour-clock", "unlocks", "legs", "stuck-rentals", "other-times",
    "missing-ids", "shared-ids", "rotating-ids",
]  # fmt: skip
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun", "all": "mon-sun"}
WINDOW = re.compile(r"\s*(\d\d?)(?:[:.]([0-5]\d))?\s*[-\u2013]\s*(\d\d?)(?:[:.]([0-5]\d))?\s*")
MINUTES_A_DAY = 1440
WALK_METRES_IN_CELLS = 500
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


class ImportOptions(Extended):
    """The options of `import trips`."""

    stations: PathText | None = option(
        None, "CSV, Excel or GBFS station_information. Without it, stations are made from cells.", "FILE"
    )
    trips: OneOrMore[PathText] = option(
        (), "The log: one or more files of CSV, Excel, Parquet or JSON, zipped or not.", "FILE ..."
    )
    status: PathText | None = option(None, "GBFS station_status, for the cars at each station.", "FILE")
    distances: PathText | None = option(
        None,
        "Road distances: from,to,km rows or a square table.",
        "FILE",
        unset="the straight line for zones, and a usual detour on it for a trip",
    )
    name: Annotated[str, Field(min_length=1)] | None = option(
        None, "The instance's name.", "TEXT", unset="that of the output file, or else of the first trip file"
    )
    vehicles: VehicleCount | None = option(None, "Spread this many cars by demand, whatever the files say.", "V")
    vehicle_types: OneOrMore[str] = option((), "The feed's vehicle types that count as cars.", "A,B,...", unset="all")
    cell_metres: float = option(500, "About how wide a cell is, with no list of stations.", "METRES", ge=20, le=50_000)
    snap_metres: float | None = option(
        None,
        "How far a trip's coordinates may be from a station.",
        "METRES",
        unset="a short walk, or the stations' spacing",
        gt=0,
        le=1e6,
    )

    # Which trips to use.
    window: str = option(
        "00:00-24:00", "The part of each day to use, by a trip's start. It may cross midnight.", "07:00-09:00"
    )
    weekdays: str = option("mon-sun", "The days to use, such as mon-fri or sat,sun.", "DAYS")
    timezone: str | None = option(
        None,
        "Convert times to this zone, such as Europe/Oslo, taking those with no offset for UTC.",
        "ZONE",
        unset="local, as written",
    )
    log_timezone: str | None = option(
        None, "Times with no offset are local to this zone, clock changes included.", "ZONE"
    )
    longest_trip_hours: float = option(24, "Longer trips are left out.", "HOURS", gt=0, le=1000)
    drop_repeats: bool = option(False, "Leave out rows that repeat an earlier row.")
    shortest_trip_seconds: float = option(
        0, "Shorter trips are left out, as are those that last no time.", "SECONDS", ge=0, le=86_400
    )
    keep: dict[str, str] = option(dict, "Use only the rows that have one of these values in a column.", "COLUMN=A,B")
    skip_checks: OneOrMore[CheckName] = option(
        (), "Take the log as it is, where these checks would warn or mend.", "A,B,...", unset="none"
    )

    # How the cars are used.
    reuse_cars: bool = option(False, "Keep the trips' times, so that a car serves again where it ends.")
    days_a_scenario: int = option(1, "With reused cars, the days before they are put back.", "DAYS", ge=1, le=31)
    follow_cars: Added[bool] = option(
        False,
        "Follow each vehicle through the log: days follow on, staff move cars at night, and the customers who found "
        "no car or would come at a lower fee are estimated. Needs vehicle ids.",
    )
    move_cost: Added[Rate] = option(10.0, "With followed cars: what it costs staff to move one.", "AMOUNT")
    walk_metres: Added[WalkMetres | None] = option(
        None,
        "With followed cars: how far a customer walks to a car.",
        "METRES",
        unset=f"0 between stations, and {WALK_METRES_IN_CELLS} or one cell between cells",
    )

    # Money.
    fees: FeeMenu = option(PAPER_FEES, FEES_HELP, "A,B,...")
    currency: str = option("EUR", "Of all money.", "CODE", pattern=r"^\S{1,10}$")
    per_minute: Rate = option(
        Tariffs.model_fields["per_minute"].default, "Fare a minute, unless the log has a column of fares.", "AMOUNT"
    )
    per_km: Rate = option(0.0, "Fare a kilometre.", "AMOUNT")
    per_trip: Rate = option(0.0, "Fixed fare a trip.", "AMOUNT")
    max_fare: Price | None = option(None, "A cap on each trip's fare.", "AMOUNT")
    cost_per_km: Rate = option(Tariffs.model_fields["cost_per_km"].default, "Running cost a kilometre.", "AMOUNT")
    cost_per_minute: Rate = option(0.0, "Running cost a minute.", "AMOUNT")

    # How riders respond to a fee.
    current_fee: Amount = option(0.0, "The drop-off fee that everyone in the log accepted.", "AMOUNT")
    fee_sensitivity: float = option(
        0.15, "The share of those left that each further unit of fee loses.", "SHARE", gt=0, lt=1
    )
    estimate_response: bool = option(False, "Estimate that share from the log's column of fees paid.")
    fees_offered_equally: bool = option(False, "For the estimate: riders got a fee at random, each as often.")
    trial: Added[PathText | None] = option(
        None, "Estimate that share from the days of this schedule, which `zonecli trial` wrote.", "FILE"
    )
    seed: Seed = option(0, "For the draw of each customer's highest fee, and nothing else.", "N")

    # These settle what a file leaves open.
    columns: dict[str, str] = option(
        dict,
        "The column for a role; an empty name ignores the role. "
        "Stations: id, lat, lon, lat_lon, name, short_name, old_name, vehicles, area. "
        "Trips: origin, destination, origin_lat, origin_lon, destination_lat, destination_lon, start, end, "
        "duration, date, end_date, vehicle, trip_id, journey_id, fare, trip_distance, fee_paid, max_fee. "
        "Distances: from, to, distance.",
        "ROLE=NAME",
        flag="--column",
    )
    encoding: str | None = option(None, "Of text that is not UTF-8, such as cp1250.", "NAME")
    decimal: DecimalMark | None = option(None, "Settles what 1,234 means.")
    date_order: DateOrder | None = option(None, "Settles what 01/02/2026 means.")
    time_format: Annotated[str, Field(pattern="%")] | None = option(
        None, 'The format of the times, such as "%d/%m/%Y %H:%M".', "FORMAT"
    )
    duration_unit: DurationUnit | None = option(None, "Settles what a bare duration means.")
    distance_unit: DistanceUnit | None = option(None, "Settles what a bare distance means.")
    match_on: Literal["id", "short_name", "name"] | None = option(None, "What the log calls stations by.")
    repeated_ids: Literal["first", "last"] | None = option(None, "Which of two stations with one id to keep.")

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
        from zonecli.sources.operator.roles import ROLE_NAMES  # which imports polars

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
        if not self.follow_cars and self.model_fields_set & {"move_cost", "walk_metres"}:
            raise ValueError("--move-cost and --walk-metres need --follow-cars.")
        is_part = parse_window(self.window) != (0, MINUTES_A_DAY) or len(weekday_numbers(self.weekdays)) < 7
        if self.follow_cars and (is_part or self.days_a_scenario > 1):
            raise ValueError(
                "--follow-cars needs every trip, as one that is left out would look like a move by staff. "
                "Leave out --window, --weekdays and --days-a-scenario."
            )
        if self.days_a_scenario > 1 and not self.reuse_cars:
            raise ValueError("--days-a-scenario needs --reuse-cars: otherwise a car serves one trip in all those days.")
        if self.estimate_response and "fee_sensitivity" in self.model_fields_set:
            raise ValueError("--estimate-response works out what --fee-sensitivity sets. Give one.")
        if self.trial and (self.estimate_response or "fee_sensitivity" in self.model_fields_set):
            raise ValueError("--trial measures the response. Leave out --fee-sensitivity and --estimate-response.")
        if self.fees_offered_equally and not self.estimate_response:
            raise ValueError("--fees-offered-equally needs --estimate-response.")
        return self

    @property
    def keeps_times(self) -> bool:
        """Whether the instance has times, so that a car serves again."""
        return self.reuse_cars or self.follow_cars

    @property
    def files(self) -> list[str]:
        """Every file that is read."""
        return [file for file in (self.stations, *self.trips, self.status, self.distances, self.trial) if file]

    @property
    def log_label(self) -> str:
        """The trip files, for messages about all of them."""
        return self.trips[0] if len(self.trips) == 1 else f"{self.trips[0]} to {self.trips[-1]}"
