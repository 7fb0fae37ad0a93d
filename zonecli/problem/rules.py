"""What an operator may ask of a plan: the shape of its tariff, its zones' sizes and members, and limits on its fees."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from zonecli import limits
from zonecli.errors import quoted
from zonecli.files.schema import Amount, Schema

Tariff = Literal["pair", "destination", "origin"]
StationCount = Annotated[int, Field(ge=1, le=limits.STATIONS)]


def _a_list_of_ids(group: Any) -> Any:
    if isinstance(group, str | int):
        raise ValueError("it should be a list of stations, as in [[S1, S2], [S3, S4]].")
    return group


StationGroup = Annotated[
    tuple[str, ...], Field(min_length=2, max_length=limits.STATIONS), BeforeValidator(_a_list_of_ids)
]
# An id may be written as a number. A model that is built at once shows its fields in its signature.
PUBLIC_WITH_IDS = ConfigDict(coerce_numbers_to_str=True, defer_build=False)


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

    tariff: Tariff = "pair"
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

    `terms` maps (origin id, destination id) to a weight. This one makes the trip from S1 to S2 no dearer than the
    way back:

        FeeConstraint(terms={("S1", "S2"): 1, ("S2", "S1"): -1}, at_most=0)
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


def fee_groups(tariff: Tariff, zones: int) -> np.ndarray:
    """`[origin zone, destination zone]`: zone pairs with the same number must have the same fee."""
    origin, destination = np.indices((zones, zones))
    return {"pair": origin * zones + destination, "destination": destination, "origin": origin}[tariff]
