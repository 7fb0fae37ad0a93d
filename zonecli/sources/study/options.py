"""Which of the authors' instances to draw."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from zonecli import limits
from zonecli.files.options import option
from zonecli.files.schema import PathText, Schema
from zonecli.sources.generated.recipe import VehicleCount

StudySeed = Annotated[int, Field(ge=0, lt=2**32)]  # all that RandomState takes
StudyCustomers = Annotated[int, Field(ge=1, le=limits.CUSTOMERS)]
StudyStations = Annotated[int, Field(ge=2, le=limits.STATIONS)]
CarPlacement = Literal["study", "uniform"]


class StudyVariant(Schema):
    """How an instance departs from the authors' published files. It is kept in the instance's `source`."""

    kilometres: Literal["published", "recorded"] = "published"
    cars: CarPlacement = "study"

    @classmethod
    def of(cls, source: Mapping[str, Any]) -> Self:
        """From an instance's `source`, which is free-form: what is not as zonecli writes it counts as not given."""
        try:
            return cls.model_validate({name: source[name] for name in cls.model_fields if name in source})
        except ValidationError:
            return cls()

    @property
    def departures(self) -> dict[str, str]:
        """The fields that are not as published."""
        return self.model_dump(exclude_defaults=True)

    @property
    def suffix(self) -> str:
        """What ends the instance's name, such as "-recorded-uniform"."""
        return "".join(f"-{value}" for value in self.departures.values())


class StudyDraw(Schema):
    """The size and seed of one of the authors' instances."""

    customers: StudyCustomers = option(..., "How many customers to draw, in place of a file.", "K")
    vehicles: VehicleCount = option(..., "How many cars to place.", "V")
    stations: StudyStations | None = option(None, "How many stations to draw.", "N", unset="all 20")
    seed: StudySeed = option(0, "0 gives the instances of the paper's table 4. Their files have 3.", "N")
    cars: CarPlacement = option(
        "study", "Where the cars start: by the requests, as in their files, or each at any station with equal chance."
    )
    ride_records: PathText | None = option(
        None,
        "The folder of their financial_record files, which give the road kilometres of their 135 later results.",
        "DIR",
        unset="the published kilometres",
    )

    @property
    def name(self) -> str:
        """As the authors name their files."""
        return f"K{self.customers}V{self.vehicles}seed{self.seed}"


class StudySize(Schema):
    """One entry of `sizes`."""

    customers: StudyCustomers
    vehicles: VehicleCount


class StudyGrid(Schema):
    """A draw for each of the sizes with each of the seeds. `customers`, `vehicles` and `seed` give just one."""

    stations: StudyStations | None = None
    customers: StudyCustomers | None = None
    vehicles: VehicleCount | None = None
    seed: StudySeed = 0
    cars: CarPlacement = "study"
    ride_records: PathText | None = None
    sizes: tuple[StudySize, ...] = ()
    seeds: tuple[StudySeed, ...] = ()

    @model_validator(mode="after")
    def _has_whole_sizes(self) -> Self:
        if (self.customers is None) != (self.vehicles is None):
            raise ValueError("customers and vehicles go together: give both.")
        if self.sizes and self.customers is not None:
            raise ValueError("give either sizes, or customers and vehicles.")
        if self.seeds and "seed" in self.model_fields_set:
            raise ValueError("give either seed or seeds.")
        if len(self.sizes) * len(self.seeds) > limits.RUNS:
            raise ValueError(limits.beyond(len(self.sizes) * len(self.seeds), limits.RUNS, "instances"))
        return self

    def draws(self) -> list[StudyDraw]:
        """By size, and then by seed. Empty if no size is given."""
        sizes = [(size.customers, size.vehicles) for size in dict.fromkeys(self.sizes)]
        if self.customers is not None and self.vehicles is not None:
            sizes = [(self.customers, self.vehicles)]
        shared = self.model_dump(include={"stations", "cars", "ride_records"})
        return [
            StudyDraw(customers=customers, vehicles=vehicles, seed=seed, **shared)
            for customers, vehicles in sizes
            for seed in dict.fromkeys(self.seeds or [self.seed])
        ]
