"""`zonecli.generate`: instances by the recipe of the paper's section 6.3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from zonecli.files.defaults import DEFAULT, without_defaults
from zonecli.files.schema import overlay, validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.formats.json_columns import plain_data
from zonecli.problem.instance import Customers, Instance, Station, spread_vehicles
from zonecli.sources.generated.copenhagen import ApproximateCopenhagen
from zonecli.sources.generated.mode_choice import Trips, highest_acceptable_fee
from zonecli.sources.generated.recipe import Recipe, RecipeGrid, fleet_size, size_label
from zonecli.sources.generated.tides import draw_times, drifting_trips

DEFAULT_STATIONS = 20
REFERENCE_CUSTOMERS_A_STATION = 200
CITY, FLEET, DEMAND = range(3)  # separate streams, so that redrawing one leaves the others alone


class City(Protocol):
    """Where customers are drawn."""

    @property
    def description(self) -> str:
        """What the instance's source calls it."""

    @property
    def stations(self) -> list[Station]:
        """Without their cars."""

    @property
    def distance(self) -> np.ndarray | None:
        """What zones go by, or None for the great circle."""

    @property
    def points(self) -> np.ndarray:
        """Those of interest, as latitude and longitude."""

    def draw_trips(self, count: int, scenarios: int, random: np.random.Generator, distinct: bool = True) -> Trips:
        """`count` journeys for each scenario. If `distinct`, none comes twice in one scenario."""


@dataclass(frozen=True, eq=False)
class Draw:
    """An instance, with what lies behind it and is not in its file."""

    instance: Instance
    points: np.ndarray  # of interest, as latitude and longitude


def generate(
    config: PathLike | Mapping[str, Any] | None = None,
    *,
    stations: int | None = DEFAULT,
    customers: int = DEFAULT,
    vehicles: int | None = DEFAULT,
    scenarios: int = DEFAULT,
    days: int | None = DEFAULT,
    drift: float = DEFAULT,
    seed: int = DEFAULT,
    demand_seed: int | None = DEFAULT,
    fees: Sequence[float] = DEFAULT,
    city: PathLike | None = DEFAULT,
    name: str | None = DEFAULT,
    tariffs: Mapping[str, float] = DEFAULT,
    waiting: Mapping[str, Sequence[float]] = DEFAULT,
    values_of_time: Mapping[str, float] = DEFAULT,
    **other: Any,
) -> Instance:
    """Invent an instance in Copenhagen. Each customer takes the cheapest of a shared car, transit and a taxi.

    Args:
        config: A recipe with the keys below: a YAML file's path, or a mapping. Those given by name override it.
        stations: How many. The default is 20, or all that `city` has.
        customers: In each scenario, 400 by default. About half of them accept the lowest fee.
        vehicles: The default is one for every 4 customers; with `days`, one for every 16 customers a day.
        scenarios: Draws of demand, for the same stations and cars. The default is 1.
        days: Give trips times, with commuter tides, over so many days a scenario. Cars are then used again.
        drift: With `days`, from 0 (the default) to 1: at 0.2, 60% of the journeys head towards the airport.
        seed: Fixes the whole instance. The default is 0.
        demand_seed: Draws other customers, and keeps the stations and cars.
        fees: The menu. The default is -1, 0, 1, 2 and 3.
        city: The authors' Input_data folder, for their stations and real travel times.
        name: The default names the sizes and the seed.
        tariffs: `per_minute`, `cost_per_km`, `taxi_pickup`, `taxi_per_minute` and `transit_ticket`. With
            `{"taxi_per_minute": 0}` requests are as sparse as in the authors' files: a sixth of the customers.
        waiting: The range of minutes for `transit` and for a `taxi`.
        values_of_time: The mean logarithm of money an hour for `carsharing`, `other_vehicle` and
            `walking_and_waiting`, and their `deviation`. These three groups default to the paper's values.

    Raises:
        InputError: With all that is wrong with the recipe.
    """
    options = {
        "stations": stations,
        "customers": customers,
        "vehicles": vehicles,
        "scenarios": scenarios,
        "days": days,
        "drift": drift,
        "seed": seed,
        "demand_seed": demand_seed,
        "fees": fees,
        "city": city,
        "name": name,
        "tariffs": tariffs,
        "waiting": waiting,
        "values_of_time": values_of_time,
    }
    changes = plain_data(without_defaults(options) | other)
    if config is None or isinstance(config, Mapping):
        return draw(validate(Recipe, overlay(plain_data(config or {}), changes))).instance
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
    """The grid with `changes` laid over it. A seed or a size that is given replaces those of the grid."""
    data = overlay(grid.model_dump(exclude_unset=True), changes)
    if "seed" in changes:
        data.pop("seeds", None)
    size = {key: changes[key] for key in ("customers", "vehicles") if key in changes}
    return validate(RecipeGrid, data | {"sizes": [old | size for old in data.get("sizes", [])]})


def draw(recipe: Recipe) -> Draw:
    """The instance of one recipe."""
    demand_seed = recipe.seed if recipe.demand_seed is None else recipe.demand_seed
    city = _city(recipe)
    cars = _fleet(city, recipe)
    customers = _customers(city, recipe, np.random.default_rng([DEMAND, recipe.seed, demand_seed]))
    assumptions = [
        f"The customers are simulated, on {city.description}.",
        "Each takes the cheapest of carsharing, public transport and taxi, counting their own value of time.",
    ]
    length = {}
    if recipe.days:
        length = {"days_a_scenario": recipe.days}
        assumptions.append(
            f"Half of them commute, and {(1 + recipe.drift) / 2:.0%} head towards the airport. "
            "Cars are used again, and nobody moves them but the customers."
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
            "assumptions": assumptions,
            **length,
            "recipe": recipe.model_dump(mode="json", exclude={"name", "city"}) | settled,
        },
    )
    return Draw(instance, city.points)


def _customers(city: City, recipe: Recipe, random: np.random.Generator) -> Customers:
    def any_trips(count: int) -> Trips:
        return city.draw_trips(count, 1, random, distinct=False)  # over whole days, people repeat a journey

    if recipe.days:
        trips = drifting_trips(any_trips, recipe.customers * recipe.scenarios, city.stations, recipe.drift, random)
    else:
        trips = city.draw_trips(recipe.customers, recipe.scenarios, random)
    customers = Customers(
        origin=trips.origin.astype(np.int32),
        destination=trips.destination.astype(np.int32),
        fare=np.round(recipe.tariffs.per_minute * trips.drive_minutes, 6),
        cost=np.round(recipe.tariffs.cost_per_km * trips.road_km, 6),
        max_fee=highest_acceptable_fee(trips, recipe, random),
        scenario=np.repeat(np.arange(recipe.scenarios, dtype=np.int32), recipe.customers),
    )
    if not recipe.days:
        return customers
    start, end = draw_times(trips, city.stations, recipe.days, random)
    return replace(customers, start=start, end=end).take(np.lexsort((start, customers.scenario)))


def _city(recipe: Recipe) -> City:
    random = np.random.default_rng([CITY, recipe.seed])
    if recipe.city is None:
        return ApproximateCopenhagen(recipe.stations or DEFAULT_STATIONS, recipe.customers, random)
    from zonecli.sources.generated.study_city import StudyCity

    return StudyCity(recipe.city, recipe.stations, random)


def _fleet(city: City, recipe: Recipe) -> np.ndarray:
    """Cars in proportion to each station's requests, in a draw that the demand seed has no part in."""
    random, stations = np.random.default_rng([FLEET, recipe.seed]), len(city.stations)
    trips = city.draw_trips(REFERENCE_CUSTOMERS_A_STATION * stations, 1, random, distinct=False)
    requests = highest_acceptable_fee(trips, recipe, random) >= recipe.fees[0]
    return spread_vehicles(fleet_size(recipe), np.bincount(trips.origin[requests], minlength=stations))
