"""`zonecli.import_trips`: an instance from an operator's own files."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from zonecli.errors import InputError, keeping_warnings
from zonecli.files.options import options_of, takes_options
from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.files.times.parsing import DAY, MINUTE
from zonecli.problem.instance import Customers, Instance
from zonecli.sources.operator.coordinates import swap_advice
from zonecli.sources.operator.fleet.back_test import back_test
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.fleet.placing import Fleet, place_fleet, refuse_unknown_fleet, warn_of_false_shortage
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.response.willingness import willingness_to_pay
from zonecli.sources.operator.stations.checks import warn_of_odd_positions
from zonecli.sources.operator.stations.listed import StationList, read_stations
from zonecli.sources.operator.stations.road_distances import read_distances
from zonecli.sources.operator.trips.days import as_date
from zonecli.sources.operator.trips.fares import fares_and_costs
from zonecli.sources.operator.trips.log import TripLog, read_trips

MINUTE_DECIMALS = 3


@takes_options(options_of(ImportOptions))
def import_trips(
    stations: PathLike | None = None, trips: PathLike | Sequence[PathLike] = (), **options: Any
) -> Instance:
    """Make an instance from a list of stations and one or more trip logs. docs/importing.md has the details.

    Args:

    Returns:
        The instance. Its `source` says what was taken for what, which rows were left out, what is assumed, and
        every warning.

    Raises:
        InputError: If a file cannot be read or is ambiguous, with the flag that settles it.
    """
    settings = validate(ImportOptions, {"stations": stations, "trips": trips} | options)
    if not settings.trips:
        raise InputError("An instance needs a log of trips.")
    with keeping_warnings() as warnings:
        instance = _instance(settings)
    for path in settings.files:  # an instance is passed on, so it names files without their folders
        warnings = [warning.replace(path, Path(path).name) for warning in warnings]
    return replace(instance, source={**instance.source, "warnings": warnings})


def check_stations(path: str, options: ImportOptions) -> StationList:
    """Read a list of stations alone, and warn of what looks wrong in it."""
    known = read_stations(path, options)
    warn_of_odd_positions(known, path, swap_advice(known.readings[0].columns))
    return known


def _instance(options: ImportOptions) -> Instance:
    listed = None
    if options.stations is not None:
        listed = read_stations(options.stations, options)
        refuse_unknown_fleet(listed, options)
    log = read_trips(listed, options)
    readings, distance = [*log.known.readings, *log.readings], None
    if options.distances:
        distance, reading = read_distances(options.distances, log.known, options)
        readings.append(reading)
    fares = fares_and_costs(log, distance, options)
    willingness = willingness_to_pay(log, float(np.median(fares.fare)), options)
    customers = Customers(
        log.column("leaves"), log.column("arrives"), fares.fare, fares.cost, willingness.max_fee, log.column("scenario")
    )
    if options.reuse_cars:
        customers = _with_times(customers, log)
    chains = Chains(log, log.chains) if log.chains is not None and len(log.chains) else None
    fleet = place_fleet(log, customers, chains, options)
    assumptions = [
        willingness.assumption,
        "A log cannot show the people whom a lower fee would attract, nor those who found no car.",
        fares.assumption,
        _scenario_assumption(fleet, options),
    ]
    source: dict[str, Any] = {
        "kind": "trips",
        "assumptions": assumptions,
        "fee_response": willingness.response,
        "files": [reading.to_dict() for reading in readings],
        "days": [as_date(day).isoformat() for day in log.first_days],
        "options": options.model_dump(mode="json", exclude={"stations", "trips", "status", "distances"}),
    }
    if log.grid is not None:
        source["cells"] = {"h3_resolution": log.grid.resolution, "metres": round(log.grid.metres)}
        assumptions.append(
            f"A station is a hexagonal cell about {log.grid.metres:,.0f} m across (h3 resolution "
            f"{log.grid.resolution}), and a customer takes any car in their own cell and none beyond it."
        )
    stations = zip(log.known.stations, fleet.cars.tolist(), strict=True)
    instance = Instance(
        name=options.name or Path(options.trips[0]).stem,
        fees=options.fees,
        stations=tuple(replace(station, vehicles=cars) for station, cars in stations),
        customers=customers,
        distance=distance,
        scenarios=len(log.first_days),
        currency=options.currency,
        source=source,
    )
    if not options.reuse_cars:
        warn_of_false_shortage(fleet.cars, customers)
        return instance
    tested = back_test(instance, log, chains, options)
    more = {"days_a_scenario": options.days_a_scenario, "back_test": asdict(tested)}
    return replace(instance, source=source | more | {"assumptions": [*assumptions, str(tested)]})


def _with_times(customers: Customers, log: TripLog) -> Customers:
    """Minutes from each scenario's first midnight."""
    # When the clocks go back, the trips of the repeated hour wait at its end, and so stay in order.
    local = np.maximum.accumulate(log.column("local"))
    start = np.round((local - np.array(log.first_days)[customers.scenario] * DAY) / MINUTE, MINUTE_DECIMALS)
    minutes = np.maximum(log.column("seconds") / 60, 10.0**-MINUTE_DECIMALS)
    return replace(customers, start=start, end=np.round(start + minutes, MINUTE_DECIMALS))


def _scenario_assumption(fleet: Fleet, options: ImportOptions) -> str:
    zone = options.timezone or options.log_timezone
    clock = f"{zone} time" if zone else "by the log's own clock"
    span = "day" if options.days_a_scenario == 1 else f"run of {options.days_a_scenario} days"
    use = (
        "A car is used again from where its trip ends."
        if options.reuse_cars
        else "Each car serves one trip in that time."
    )
    return (
        f"Each {span} ({options.weekdays}, {options.window}, {clock}) starts with {fleet.cars.sum():,} cars, "
        f"{fleet.placed}. {use}"
    )
