"""`zonecli.generate`: instances by the recipe of the paper's section 6.3."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from zonecli.files.schema import overlay, validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.problem.instance import Customers, Instance, Station
from zonecli.sources.copenhagen import ApproximateCopenhagen
from zonecli.sources.fleet import spread_vehicles
from zonecli.sources.mode_choice import Trips, highest_acceptable_fee
from zonecli.sources.recipe import Recipe, RecipeGrid, fleet_size, size_label

DEFAULT_STATIONS = 20
REFERENCE_CUSTOMERS_A_STATION = 200
CITY, FLEET, DEMAND = range(3)  # separate streams, so that redrawing one leaves the others alone


class City(Protocol):
    @property
    def description(self) -> str: ...
    @property
    def stations(self) -> list[Station]: ...
    @property
    def distance(self) -> np.ndarray | None: ...
    @property
    def points(self) -> np.ndarray: ...
    def draw_trips(self, count: int, scenarios: int, random: np.random.Generator, distinct: bool = True) -> Trips: ...


@dataclass(frozen=True, eq=False)
class Draw:
    """An instance, with what lies behind it and is not in its file."""

    instance: Instance
    points: np.ndarray  # of interest, as latitude and longitude


def generate(config: PathLike | Mapping[str, Any] | None = None, **changes: Any) -> Instance:
    """An instance from a YAML file or a mapping, and any fields of `Recipe` by name: `stations=50, seed=1`."""
    if config is None or isinstance(config, Mapping):
        return draw(validate(Recipe, overlay(config or {}, changes))).instance
    return draw(validate(Recipe, read_recipes(config, changes).model_dump(exclude_defaults=True))).instance


def read_recipes(path: PathLike, changes: Mapping[str, Any]) -> RecipeGrid:
    """The recipes of a YAML file, with `changes` laid over them."""
    document = read_yaml(path)
    grid = validate(RecipeGrid, document.data, document.faults, document.lines)
    return changed(beside(grid, Path(path).parent), changes)


def beside(grid: RecipeGrid, folder: Path) -> RecipeGrid:
    """A path in a config is relative to that config."""
    return grid.model_copy(update={"city": str(folder / Path(grid.city).expanduser())}) if grid.city else grid


def changed(grid: RecipeGrid, changes: Mapping[str, Any]) -> RecipeGrid:
    data = overlay(grid.model_dump(exclude_unset=True), changes)
    if "seed" in changes:
        data.pop("seeds", None)
    size = {key: changes[key] for key in ("customers", "vehicles") if key in changes}
    return validate(RecipeGrid, data | {"sizes": [old | size for old in data.get("sizes", [])]})


def draw(recipe: Recipe) -> Draw:
    demand_seed = recipe.seed if recipe.demand_seed is None else recipe.demand_seed
    city = _city(recipe)
    cars = _fleet(city, recipe)
    random = np.random.default_rng([DEMAND, recipe.seed, demand_seed])
    trips = city.draw_trips(recipe.customers, recipe.scenarios, random)
    customers = Customers(
        origin=trips.origin.astype(np.int32),
        destination=trips.destination.astype(np.int32),
        fare=np.round(recipe.tariffs.per_minute * trips.drive_minutes, 6),
        cost=np.round(recipe.tariffs.cost_per_km * trips.road_km, 6),
        max_fee=highest_acceptable_fee(trips, recipe, random),
        scenario=np.repeat(np.arange(recipe.scenarios, dtype=np.int32), recipe.customers),
    )
    settled = {"stations": len(cars), "vehicles": fleet_size(recipe), "demand_seed": demand_seed}
    instance = Instance(
        name=recipe.name or f"I{len(cars)}{size_label(recipe)}",
        fees=recipe.fees,
        stations=tuple(
            replace(station, vehicles=int(count)) for station, count in zip(city.stations, cars, strict=True)
        ),
        customers=customers,
        distance=city.distance,
        scenarios=recipe.scenarios,
        source={
            "kind": "generated",
            "city": city.description,
            "assumptions": [
                f"The customers are simulated, on {city.description}.",
                "Each takes the cheapest of carsharing, public transport and taxi, counting their own value of time.",
            ],
            "recipe": recipe.model_dump(mode="json", exclude={"name", "city"}) | settled,
        },
    )
    return Draw(instance, city.points)


def _city(recipe: Recipe) -> City:
    random = np.random.default_rng([CITY, recipe.seed])
    if recipe.city is None:
        return ApproximateCopenhagen(recipe.stations or DEFAULT_STATIONS, recipe.customers, random)
    from zonecli.sources.study_city import StudyCity

    return StudyCity(recipe.city, recipe.stations, random)


def _fleet(city: City, recipe: Recipe) -> np.ndarray:
    """Cars in proportion to each station's requests, in a draw that the demand seed has no part in."""
    random, stations = np.random.default_rng([FLEET, recipe.seed]), len(city.stations)
    trips = city.draw_trips(REFERENCE_CUSTOMERS_A_STATION * stations, 1, random, distinct=False)
    requests = highest_acceptable_fee(trips, recipe, random) >= recipe.fees[0]
    return spread_vehicles(fleet_size(recipe), np.bincount(trips.origin[requests], minlength=stations))
