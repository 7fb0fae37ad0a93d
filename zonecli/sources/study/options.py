"""Which of the authors' instances to draw."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from zonecli import limits
from zonecli.files.options import option
from zonecli.files.schema import Schema
from zonecli.sources.generated.recipe import VehicleCount

StudySeed = Annotated[int, Field(ge=0, lt=2**32)]  # all that RandomState takes
StudyCustomers = Annotated[int, Field(ge=1, le=limits.CUSTOMERS)]
StudyStations = Annotated[int, Field(ge=2, le=limits.STATIONS)]


class StudyDraw(Schema):
    """The size and seed of one of the authors' instances."""

    customers: StudyCustomers = option(..., "How many customers to draw, in place of a file.", "K")
    vehicles: VehicleCount = option(..., "How many cars to place.", "V")
    stations: StudyStations | None = option(None, "How many stations to draw.", "N", unset="all 20")
    seed: StudySeed = option(0, "0 gives the instances of the paper's table 4. Their files have 3.", "N")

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
        return [
            StudyDraw(customers=customers, vehicles=vehicles, stations=self.stations, seed=seed)
            for customers, vehicles in sizes
            for seed in dict.fromkeys(self.seeds or [self.seed])
        ]
