"""`zonecli.import_trips`: an instance from an operator's own files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.files.text_notices import keeping_warnings, warn
from zonecli.problem.distances import great_circle, great_circle_matrix
from zonecli.problem.fee_response import absurd_response
from zonecli.problem.instance import Customers, Instance
from zonecli.sources.fleet import spread_vehicles
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.road_distances import read_distances
from zonecli.sources.operator.stations import StationList, read_stations
from zonecli.sources.operator.trips import TripLog, read_trips

PLAUSIBLY_SERVED = 0.85
ROAD_KM_A_KM = 1.34  # as between the study's stations


def import_trips(stations: PathLike, trips: PathLike, **options: Any) -> Instance:
    """Any field of `ImportOptions` may be given by name: `vehicles=80, window="07:00-09:00"`.

    The instance's `source` says what was taken for what, which rows were left out, and what is assumed.
    """
    settings = validate(ImportOptions, {"stations": stations, "trips": trips, **options})
    with keeping_warnings() as warnings:
        instance = _instance(settings)
    for path in settings.files:  # an instance is passed on, so it names files without their folders
        warnings = [warning.replace(path, Path(path).name) for warning in warnings]
    return replace(instance, source={**instance.source, "warnings": warnings})


def _instance(settings: ImportOptions) -> Instance:
    trips = str(settings.trips)
    known = read_stations(settings)
    _refuse_unknown_fleet(known, settings)
    log = read_trips(str(settings.trips), known, settings)
    readings, distance = [*known.readings, log.reading], None
    if settings.distances:
        distance, reading = read_distances(settings.distances, known, settings)
        readings.append(reading)
    km = _road_km(known, log) if distance is None else distance[log.origin, log.destination]
    fare = np.round(settings.per_trip + settings.per_minute * log.minutes + settings.per_km * km, 4)
    cost = np.round(settings.cost_per_minute * log.minutes + settings.cost_per_km * km, 4)
    if (dearest := max(fare.max(), cost.max())) > limits.AMOUNT:
        raise InputError(
            f"{trips}: the tariffs make a trip worth {dearest:,.0f}, more than the limit of {limits.AMOUNT:,.0f}."
        )
    max_fee = _drawn_max_fees(len(fare), settings) if log.max_fee is None else log.max_fee
    if blanks := int(np.isnan(max_fee).sum()):
        warn(f"{trips}: {blanks} trips have a blank max_fee, and are taken never to rent.")
    cars = _fleet(known, log, settings)
    _warn_if_unlike_the_log(cars, log, settings)
    assumed = log.max_fee is None
    response = (settings.current_fee, settings.fee_sensitivity)
    if assumed and (absurd := absurd_response(settings.fees, *response, settings.currency, float(np.median(fare)))):
        warn(absurd)
    return Instance(
        name=settings.name or Path(trips).stem,
        fees=settings.fees,
        stations=tuple(replace(station, vehicles=count) for station, count in zip(known.stations, cars, strict=True)),
        customers=Customers(log.origin, log.destination, fare, cost, max_fee, log.scenario),
        distance=distance,
        scenarios=len(log.days),
        currency=settings.currency,
        source={
            "kind": "trips",
            "assumptions": _assumptions(settings, log, sum(cars)),
            "fee_response": {
                "assumed": assumed,
                "current_fee": settings.current_fee,
                "sensitivity": settings.fee_sensitivity,
            },
            "files": [reading.to_dict() for reading in readings],
            "days": [day.isoformat() for day in log.days],
            "options": settings.model_dump(mode="json", exclude={"stations", "trips", "status", "distances"}),
        },
    )


def _refuse_unknown_fleet(known: StationList, options: ImportOptions) -> None:
    if options.vehicles is None and not known.known_vehicles:
        counted = "vehicles" in known.readings[-1].columns
        cause = "every count of cars is unknown (-1 or blank)" if counted else "it does not say where the cars are"
        raise InputError(
            f"{options.status or options.stations}: {cause}. Give the size of the fleet with --vehicles N, "
            "or the counts with --status FILE or --column vehicles=NAME."
        )


def _fleet(known: StationList, log: TripLog, options: ImportOptions) -> list[int]:
    if options.vehicles is not None:
        return spread_vehicles(options.vehicles, np.bincount(log.origin, minlength=len(known.stations))).tolist()
    if unknown := len(known.stations) - len(known.known_vehicles):
        warn(
            f"{options.status or options.stations}: the number of cars is unknown at {unknown} of the "
            f"{len(known.stations)} stations, which get none. See --vehicles."
        )
    return [max(0, station.vehicles) for station in known.stations]


def _warn_if_unlike_the_log(cars: list[int], log: TripLog, options: ImportOptions) -> None:
    """Every logged trip took place, so a model that cannot serve them fits fees to a shortage that never was."""
    queues = pl.DataFrame({"station": log.origin, "day": log.scenario}).group_by("station", "day").len()
    share = np.minimum(queues["len"].to_numpy(), np.array(cars)[queues["station"].to_numpy()]).sum() / len(log.origin)
    if share < PLAUSIBLY_SERVED:
        warn(
            f"With one trip a car, these cars could serve only {100 * share:.0f}% of the logged trips. That "
            "favours high fees: try a shorter --window or more --vehicles."
        )
    if log.max_fee is None and options.current_fee >= options.fees[-1]:
        warn("Everyone accepts every fee up to --current-fee, so the highest will win. Add some to --fees.")


def _road_km(known: StationList, log: TripLog) -> np.ndarray:
    position = np.array([(station.lat, station.lon) for station in known.stations])
    if len(position) ** 2 < len(log.origin):
        return ROAD_KM_A_KM * great_circle_matrix(*position.T)[log.origin, log.destination]
    return ROAD_KM_A_KM * great_circle(*position[log.origin].T, *position[log.destination].T)


def _drawn_max_fees(count: int, options: ImportOptions) -> np.ndarray:
    """Losing the same share at each further unit of fee is an exponential distribution."""
    beyond = np.random.default_rng(options.seed).exponential(-1 / np.log1p(-options.fee_sensitivity), count)
    drawn = np.round(options.current_fee + np.floor(beyond * 100) / 100, 6)
    return drawn.clip(options.current_fee, limits.AMOUNT)


def _assumptions(options: ImportOptions, log: TripLog, cars: int) -> list[str]:
    money = options.currency
    if log.max_fee is None:
        willingness = (
            f"Willingness to pay is an assumption, not data: everyone in the log accepted a fee of "
            f"{options.current_fee:g} {money}, and each further 1 {money} loses "
            f"{options.fee_sensitivity * 100:g}% of those who are left. "
            "Each customer's limit is one random draw; --seed gives another."
        )
    else:
        willingness = "Willingness to pay comes from the log's max_fee column."
    fare = [(options.per_trip, "a trip"), (options.per_minute, "a minute"), (options.per_km, "a kilometre")]
    cost = [(options.cost_per_minute, "a minute"), (options.cost_per_km, "a kilometre")]
    fare_text, cost_text = (
        " plus ".join(f"{r:g} {money} {per}" for r, per in rates if r) or "nothing" for rates in (fare, cost)
    )
    roads = "from the file of distances" if options.distances else f"{ROAD_KM_A_KM} times the straight line"
    placed = "as the files count them" if options.vehicles is None else "spread by where trips start"
    clock = f"{options.timezone} time" if options.timezone else "by the log's own clock"
    return [
        willingness,
        "A log cannot show the people whom a lower fee would attract, nor those who found no car.",
        f"A ride's fare is {fare_text}, and it costs {cost_text}. Kilometres are {roads}; a round trip has none.",
        f"Each day ({options.weekdays}, {options.window}, {clock}) starts with {cars:,} cars, {placed}. "
        "Each car serves one trip in that time.",
    ]
