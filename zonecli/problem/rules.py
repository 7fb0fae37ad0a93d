"""What may be asked of a plan: its tariff and periods, its zones' sizes and members, and limits on its fees.

The commands read their options from here, so it imports nothing heavy.
"""

import datetime
import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from zonecli import limits
from zonecli.errors import quoted
from zonecli.files.options import option
from zonecli.files.schema import Amount, Schema

Tariff = Literal["pair", "destination", "origin"]
StationCount = Annotated[int, Field(ge=1, le=limits.STATIONS)]
_CLOCK_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?")
Ties = Literal["auto", "free", "first"]
DEFAULT_ZONES = 3


def _a_list_of_ids(group: Any) -> Any:
    if isinstance(group, str | int):
        raise ValueError("it should be a list of stations, as in [[S1, S2], [S3, S4]].")
    return group


StationGroup = Annotated[
    tuple[str, ...], Field(min_length=2, max_length=limits.STATIONS), BeforeValidator(_a_list_of_ids)
]
# An id may be written as a number. A model that is built at once shows its fields in its signature.
PUBLIC_WITH_IDS = ConfigDict(coerce_numbers_to_str=True, defer_build=False)


def checked_clock_time(value: Any, what: str = "a period starts") -> str:
    """A time of day as "HH:MM". Raises ValueError, as a validator of settings should."""
    text = value.isoformat() if isinstance(value, datetime.time) else value
    match = _CLOCK_TIME.fullmatch(text.strip()) if isinstance(text, str) else None
    if match is None:
        raise ValueError(f'{what} at a time of day from "00:00" to "23:59", not at {quoted(value)}.')
    return f"{int(match[1]):02}:{match[2]}"


def checked_periods(starts: Any) -> tuple[str, ...]:
    """The periods' starts, from a list of times or from "06:00,15:00". Raises ValueError."""
    if starts is None:
        return ()
    if isinstance(starts, str):
        starts = starts.split(",")
    periods = tuple(map(checked_clock_time, starts if isinstance(starts, Iterable) else [starts]))
    if len(periods) > limits.PERIODS:
        raise ValueError(limits.beyond(len(periods), limits.PERIODS, "periods"))
    for earlier, later in pairwise(periods):
        if later == earlier:
            raise ValueError(f"two periods start at {later}.")
        if later < earlier:
            raise ValueError(
                f"the periods are out of order: {later} comes after {earlier}. "
                "List them from the earliest; the last one runs past midnight."
            )
    return periods


ClockTime = Annotated[str, BeforeValidator(lambda value: checked_clock_time(value))]
Periods = Annotated[tuple[str, ...], BeforeValidator(checked_periods)]


class Rules(Schema):
    """What a plan must obey, beyond being zones around generators with fees from the menu.

    Attributes:
        tariff: "pair" has a fee for each origin and destination zone. "destination" has one for each zone that a
            trip ends in, and "origin" one for each zone that it starts in.
        min_stations, max_stations: The size of every zone.
        together: Lists of station ids. The stations of each list share a zone.
        apart: Lists of station ids. No two stations of a list share a zone.
    """

    model_config = PUBLIC_WITH_IDS

    tariff: Tariff = option(
        "pair", "One fee for each pair of zones, each destination zone or each origin zone. It overrides the rules'."
    )
    min_stations: StationCount = 1
    max_stations: StationCount | None = None
    together: tuple[StationGroup, ...] = ()
    apart: tuple[StationGroup, ...] = ()

    @property
    def restricts_zones(self) -> bool:
        """Whether any rule is about the zones, and not only the fees."""
        return self.min_stations > 1 or self.max_stations is not None or bool(self.together or self.apart)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.max_stations is not None and self.min_stations > self.max_stations:
            raise ValueError(f"min_stations is {self.min_stations}, but max_stations is only {self.max_stations}.")
        for group in self.apart:
            if len(set(group)) < len(group):
                repeated = next(station for station in group if group.count(station) > 1)
                raise ValueError(f'the station {quoted(repeated)} is twice in one list of "apart".')
        return self


def _as_rows(terms: Any) -> Any:
    """A mapping is the natural way to write the terms in Python, and rows are what JSON and YAML can hold."""
    if not isinstance(terms, Mapping):
        return terms
    return [(*pair, weight) if isinstance(pair, tuple) else (pair, weight) for pair, weight in terms.items()]


class FeeConstraint(Schema):
    """A linear constraint on the fees between stations: `at_least <= sum(weight * fee) <= at_most`.

    This one makes the trip from S1 to S2 no dearer than the way back:

        FeeConstraint(terms={("S1", "S2"): 1, ("S2", "S1"): -1}, at_most=0)

    Attributes:
        terms: Maps (origin id, destination id) to a weight. In a config, rows of origin, destination and weight.
        at_least, at_most: The limits on the sum. Give either or both.
    """

    model_config = PUBLIC_WITH_IDS

    terms: Annotated[tuple[tuple[str, str, Amount], ...], BeforeValidator(_as_rows), Field(min_length=1)]
    at_least: float | None = None
    at_most: float | None = None

    @model_validator(mode="after")
    def _has_a_side(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("a constraint needs at_least, at_most or both.")
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise ValueError(f"at_least is {self.at_least:g}, but at_most is only {self.at_most:g}.")
        return self
