"""What to generate. The defaults are those of the paper's section 6.3."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from zonecli import limits
from zonecli.files.options import option
from zonecli.files.schema import Added, Amount, Extended, PathText, Price, Schema, Seed, overlay, validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.problem.operations import Operations, Staff, WalkMetres


def _distinct_ascending(fees: tuple[float, ...]) -> tuple[float, ...]:
    if len(set(fees)) < len(fees):
        raise ValueError("a fee is repeated.")
    return tuple(sorted(fees))


def _ascending(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] > span[1]:
        raise ValueError("a range should give its lower end first.")
    return span


FeeMenu = Annotated[
    tuple[Amount, ...], Field(min_length=1, max_length=limits.FEES), AfterValidator(_distinct_ascending)
]
PAPER_FEES = (-1.0, 0.0, 1.0, 2.0, 3.0)
FEES_HELP = "The menu of drop-off fees."
DEFAULT_STATIONS = 20
CUSTOMERS_A_CAR = 4
DAILY_CUSTOMERS_A_REUSED_CAR = 16  # over a third of them rent, which makes about five trips a car
Rate = Annotated[Price, Field(le=100_000)]
Minutes = Annotated[float, Field(ge=0, le=1440)]
MinuteRange = Annotated[tuple[Minutes, Minutes], AfterValidator(_ascending)]
LogMean = Annotated[float, Field(ge=-10, le=12)]
CustomerCount = Annotated[int, Field(ge=0, le=limits.CUSTOMERS)]
VehicleCount = Annotated[int, Field(ge=0, le=limits.VEHICLES)]


class Tariffs(Schema):
    """Prices and costs.

    Attributes:
        per_minute, cost_per_km: A shared car's fare a minute, and what a kilometre costs the operator.
        taxi_pickup, taxi_per_minute, transit_ticket: The other modes' prices. With a taxi_per_minute of 0, requests
            are as sparse as in the authors' files.
    """

    per_minute: Rate = 0.30
    cost_per_km: Rate = 0.20
    taxi_pickup: Rate = 3.89
    taxi_per_minute: Rate = 2.55
    transit_ticket: Rate = 3.22


class Waiting(Schema):
    """The wait for each other mode.

    Attributes:
        transit, taxi: Minutes of waiting, drawn evenly from each range.
    """

    transit: MinuteRange = (4, 15)
    taxi: MinuteRange = (4, 8)


class ValuesOfTime(Schema):
    """What an hour is worth to a customer.

    Attributes:
        carsharing, other_vehicle, walking_and_waiting, deviation: Money an hour is log-normal. These are the mean of
            its logarithm for each use of time, and the logarithm's deviation.
    """

    carsharing: LogMean = 2.86
    other_vehicle: LogMean = 2.94
    walking_and_waiting: LogMean = 4.25
    deviation: float = Field(0.4, ge=0, le=3)


class Recipe(Extended):
    """One instance to generate."""

    name: Annotated[str, Field(min_length=1, max_length=100)] | None = option(
        None, "The instance's name.", "TEXT", unset="its sizes and seed"
    )
    stations: Annotated[int, Field(ge=2, le=limits.STATIONS)] | None = option(
        None, "How many stations.", "N", unset=f"{DEFAULT_STATIONS}, or all that the city has"
    )
    customers: CustomerCount = option(400, "In each scenario. About half of them accept the lowest fee.", "K")
    vehicles: VehicleCount | None = option(
        None,
        "How many cars. They are spread by each station's requests.",
        "V",
        unset=f"one for {CUSTOMERS_A_CAR} customers; with days, for {DAILY_CUSTOMERS_A_REUSED_CAR} a day",
    )
    scenarios: int = option(1, "Draws of demand, for the same stations and cars.", "M", ge=1, le=limits.SCENARIOS)
    days: Added[Annotated[int, Field(ge=1, le=limits.DAYS)] | None] = option(
        None, "Give trips times, with commuter tides, over so many days a scenario. Cars are then used again.", "D"
    )
    drift: Added[float] = option(0.0, "With days: at 0.2, 60% of the journeys go one way.", "SHARE", ge=0, le=1)
    move_cost: Added[Rate | None] = option(
        None, "With days: add staff who top stations up each night, at this cost a move.", "AMOUNT"
    )
    top_up: Added[float] = option(0.5, "The share of its cars that staff top a station up to.", "SHARE", ge=0, le=1)
    walk_metres: Added[WalkMetres] = option(0.0, "With days: how far a customer walks to a car.", "METRES")
    seed: Seed = option(0, "Fixes the whole instance, for one version of numpy.", "N")
    demand_seed: Seed | None = option(
        None, "Draws other customers, and keeps the stations and cars.", "N", unset="the seed"
    )
    city: PathText | None = option(None, "The authors' Input_data, for their stations, travel times and roads.", "DIR")
    fees: FeeMenu = option(PAPER_FEES, FEES_HELP, "A,B,...")
    tariffs: Tariffs = option(
        Tariffs,
        f"Any of {', '.join(Tariffs.model_fields)}. With a taxi_per_minute of 0, requests are as sparse as in the "
        "authors' files: a sixth of the customers.",
        flag=False,
        unset="the paper's",
    )
    waiting: Waiting = option(Waiting, "The range of minutes for transit and a taxi.", flag=False, unset="the paper's")
    values_of_time: ValuesOfTime = option(
        ValuesOfTime,
        "The mean logarithm of money an hour for carsharing, other_vehicle and walking_and_waiting, and the deviation.",
        flag=False,
        unset="the paper's",
    )

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if (total := self.customers * self.scenarios) > limits.CUSTOMERS:
            raise ValueError(limits.beyond(total, limits.CUSTOMERS, "customers over all scenarios"))
        if self.drift and self.days is None:
            raise ValueError("a drift needs trips with times. Give days too, such as --days 7.")
        if (self.move_cost is not None or self.walk_metres) and self.days is None:
            raise ValueError("staff and walking need trips with times. Give days too, such as --days 7.")
        if self.top_up != Recipe.model_fields["top_up"].default and self.move_cost is None:
            raise ValueError("top_up is what staff do. Give move_cost too, which adds them.")
        return self

    @property
    def operations(self) -> Operations | None:
        """The staff and the walking, if either is asked for."""
        staff = None if self.move_cost is None else Staff(move_cost=self.move_cost)
        return Operations(walk_metres=self.walk_metres, staff=staff) if staff or self.walk_metres else None


class Size(Schema):
    """The customers of a scenario, and the cars."""

    customers: CustomerCount
    vehicles: VehicleCount | None = None


class RecipeGrid(Recipe):
    """A recipe for each of the sizes with each of the seeds.

    Attributes:
        sizes, seeds: In a config: an instance for each size (`customers` and `vehicles`) with each seed.
    """

    sizes: tuple[Size, ...] = ()
    seeds: tuple[Seed, ...] = ()

    @model_validator(mode="after")
    def _few_enough(self) -> Self:
        if self.count > limits.RUNS:
            raise ValueError(limits.beyond(self.count, limits.RUNS, "instances"))
        if (total := max((size.customers for size in self.sizes), default=0) * self.scenarios) > limits.CUSTOMERS:
            raise ValueError(limits.beyond(total, limits.CUSTOMERS, "customers over all scenarios"))
        return self

    @property
    def count(self) -> int:
        """How many recipes there are, at most."""
        return max(1, len(self.sizes)) * max(1, len(self.seeds))

    def recipes(self) -> list[Recipe]:
        """Each size with each seed."""
        shared = {field: getattr(self, field) for field in Recipe.model_fields}
        sizes = [size.model_dump(exclude_none=True) for size in dict.fromkeys(self.sizes)] or [{}]
        recipes = [
            Recipe(**shared | size | {"seed": seed})
            for size in sizes
            for seed in dict.fromkeys(self.seeds or [self.seed])
        ]
        if self.name and len(recipes) > 1:
            return [r.model_copy(update={"name": f"{self.name}-{size_label(r)}"}) for r in recipes]
        return recipes


def fleet_size(recipe: Recipe) -> int:
    """The cars that were asked for, or else few enough that some customers find none."""
    if recipe.vehicles is not None:
        return recipe.vehicles
    customers_a_car = DAILY_CUSTOMERS_A_REUSED_CAR * recipe.days if recipe.days else CUSTOMERS_A_CAR
    return math.ceil(recipe.customers / customers_a_car)


def size_label(recipe: Recipe) -> str:
    """As the authors name their instances: K customers, V vehicles, and the seed. D is the days of a scenario."""
    days = f"D{recipe.days}" if recipe.days else ""
    drift = f"drift{recipe.drift:g}" if recipe.drift else ""
    scenarios = f"M{recipe.scenarios}" if recipe.scenarios > 1 else ""
    demand = "" if recipe.demand_seed in (None, recipe.seed) else f"demand{recipe.demand_seed}"
    return f"K{recipe.customers}V{fleet_size(recipe)}{scenarios}{days}{drift}seed{recipe.seed}{demand}"


def read_recipes(path: PathLike, changes: Mapping[str, Any]) -> RecipeGrid:
    """The recipes of a YAML file, with `changes` laid over them."""
    document = read_yaml(path)
    grid = validate(RecipeGrid, document.data, document.faults, document.lines)
    return changed(beside(grid, Path(path).parent), changes)


def beside(grid: RecipeGrid, folder: Path) -> RecipeGrid:
    """A path in a config is relative to that config."""
    return grid.model_copy(update={"city": str(folder / Path(grid.city).expanduser())}) if grid.city else grid


def changed(grid: RecipeGrid, changes: Mapping[str, Any]) -> RecipeGrid:
    """The grid with `changes` laid over it. A seed or a size that is given replaces those of the grid."""
    data = overlay(grid.model_dump(exclude_unset=True), changes)
    if "seed" in changes:
        data.pop("seeds", None)
    size = {key: changes[key] for key in ("customers", "vehicles") if key in changes}
    return validate(RecipeGrid, data | {"sizes": [old | size for old in data.get("sizes", [])]})
