"""`zonecli.generate`: instances by the recipe of the paper's section 6.3."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from zonecli.files.options import options_of, takes_options
from zonecli.files.schema import overlay, validate
from zonecli.files.text import PathLike
from zonecli.formats.json_columns import plain_data
from zonecli.problem.instance import Customers, Instance, Station, spread_vehicles
from zonecli.sources.generated.copenhagen import ApproximateCopenhagen
from zonecli.sources.generated.mode_choice import Trips, highest_acceptable_fee
from zonecli.sources.generated.recipe import DEFAULT_STATIONS, Recipe, fleet_size, read_recipes, size_label
from zonecli.sources.generated.tides import draw_times, drifting_trips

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


@takes_options(options_of(Recipe))
def generate(config: PathLike | Mapping[str, Any] | None = None, **options: Any) -> Instance:
    """Invent an instance in Copenhagen. Each customer takes the cheapest of a shared car, transit and a taxi.

    Args:
        config: A recipe, whose keys are the options: a YAML file's path, or a mapping. Those given by name override it.

    Raises:
        InputError: With all that is wrong with the recipe.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60, scenarios=2, tariffs={"per_minute": 0.4})
        >>> len(city.stations), len(city.customers), city.fees
        (6, 120, (-1.0, 0.0, 1.0, 2.0, 3.0))
    """
    changes = plain_data(options)
    if config is None or isinstance(config, Mapping):
        return draw(validate(Recipe, overlay(plain_data(config or {}), changes))).instance
    return draw(validate(Recipe, read_recipes(config, changes).model_dump(exclude_defaults=True))).instance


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
        staff = f"Cars are used again, and staff top each station up to {recipe.top_up:.0%} of its cars at night."
        length = {"days_a_scenario": recipe.days}
        assumptions.append(
            f"Half of them commute, and {(1 + recipe.drift) / 2:.0%} head towards the airport. "
            + ("Cars are used again, and nobody moves them but the customers." if recipe.move_cost is None else staff)
        )
    settled = {"stations": len(cars), "vehicles": fleet_size(recipe), "demand_seed": demand_seed}
    instance = Instance(
        name=recipe.name or f"I{len(cars)}{size_label(recipe)}",
        fees=recipe.fees,
        stations=tuple(
            replace(station, vehicles=count, at_least=None if recipe.move_cost is None else int(recipe.top_up * count))
            for station, count in zip(city.stations, cars.tolist(), strict=True)
        ),
        operations=recipe.operations,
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
