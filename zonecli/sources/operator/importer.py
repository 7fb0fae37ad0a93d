"""`zonecli.import_trips`: an instance from an operator's own files."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from zonecli.errors import InputError, keeping_warnings
from zonecli.evaluation.unseen import in_order_of_start
from zonecli.files.options import options_of, takes_options
from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.files.times.dates import as_date
from zonecli.files.times.parsing import DAY, MINUTE
from zonecli.problem.instance import NO_CAR, Customers, Instance, joined
from zonecli.problem.models import model_of
from zonecli.problem.provenance import Headcount
from zonecli.sources.operator.coordinates import swap_advice
from zonecli.sources.operator.fleet.back_test import back_test
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.fleet.placing import Fleet, place_fleet, refuse_unknown_fleet, warn_of_false_shortage
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.response.trial_days import with_trial
from zonecli.sources.operator.response.willingness import Willingness, willingness_to_pay
from zonecli.sources.operator.stations.checks import warn_of_odd_positions
from zonecli.sources.operator.stations.listed import StationList, read_stations
from zonecli.sources.operator.stations.road_distances import read_distances
from zonecli.sources.operator.trips.fares import fares_and_costs
from zonecli.sources.operator.trips.log import TripLog, read_trips

MINUTE_DECIMALS = 3


@takes_options(options_of(ImportOptions))
def import_trips(
    stations: PathLike | None = None, trips: PathLike | Sequence[PathLike] = (), **options: Any
) -> Instance:
    """Make an instance from a list of stations and one or more trip logs.

    Args:

    Returns:
        The instance. Its `source` says what was taken for what, which rows were left out, what is assumed, and
        every warning.

    Raises:
        InputError: If a file cannot be read or is ambiguous, with the flag that settles it.

    Example:
        >>> log = "instances/operator"  # in a checkout
        >>> city = zonecli.import_trips(f"{log}/stations.csv", f"{log}/trips.csv", window="07:00-09:00")
        >>> len(city.stations), city.days[0]
        (12, '2026-03-02')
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
    chains = Chains(log, log.chains) if log.chains is not None and len(log.chains) else None
    log, measured = with_trial(log, chains, options) if options.trial else (log, None)
    readings, distance = [*log.known.readings, *log.readings], None
    if options.distances:
        distance, reading = read_distances(options.distances, log.known, options)
        readings.append(reading)
    fares = fares_and_costs(log, distance, options)
    willingness = willingness_to_pay(log, float(np.median(fares.fare)), options, measured)
    customers = Customers(
        log.column("leaves"), log.column("arrives"), fares.fare, fares.cost, willingness.max_fee, log.column("scenario")
    )
    if options.keeps_times:
        customers = _with_times(customers, log)
    source: dict[str, Any] = {
        "kind": "trips",
        "assumptions": [],
        "fee_response": willingness.response,
        "files": [reading.to_dict() for reading in readings],
        "days": [as_date(day).isoformat() for day in log.first_days],
        "options": options.model_dump(mode="json", exclude={"stations", "trips", "status", "distances", "trial"}),
    }
    if "own_fare" not in log.trips and not options.model_fields_set & {"per_minute", "per_km", "per_trip"}:
        source["assumed_fare"] = options.per_minute
    if log.grid is not None:
        source["cells"] = {"h3_resolution": log.grid.resolution, "metres": round(log.grid.metres)}
    instance = Instance(
        name=options.name or Path(options.trips[0]).stem,
        fees=options.fees,
        stations=tuple(log.known.stations),
        customers=customers,
        distance=distance,
        scenarios=len(log.first_days),
        currency=options.currency,
        source=source,
    )
    if options.follow_cars:
        from zonecli.sources.operator.fleet.following import followed  # with the compiler, which is slow to load

        instance = followed(instance, log, chains, willingness, options)
        on_cars, tested = _on_followed_cars(instance)
    else:
        instance, on_cars, tested = _with_fleet(instance, log, chains, options)
        instance = _scaled_to_todays_fee(instance, willingness, options)
    headcount = _headcount(instance, len(log.trips))
    assumptions = [willingness.assumption, _on_unseen(headcount, instance), fares.assumption, on_cars]
    if log.grid is not None:
        beyond = "" if options.follow_cars else ", and a customer takes any car in their own cell and none beyond it"
        size = f"about {log.grid.metres:,.0f} m across (h3 resolution {log.grid.resolution})"
        assumptions.append(f"A station is a hexagonal cell {size}{beyond}.")
    source = {**instance.source, "assumptions": [*assumptions, *filter(None, [tested])]}
    has_others = willingness.accepted is not None and (willingness.accepted != options.current_fee).any()
    if options.follow_cars or has_others:
        source["headcount"] = headcount.model_dump()
    return replace(instance, source=source)


def _with_fleet(
    instance: Instance, log: TripLog, chains: Chains | None, options: ImportOptions
) -> tuple[Instance, str, str | None]:
    """The instance with cars that are put back for each scenario, a sentence on those, and one on any back-test."""
    fleet = place_fleet(log, instance.customers, chains, options)
    stations = zip(instance.stations, fleet.cars.tolist(), strict=True)
    instance = replace(instance, stations=tuple(replace(station, vehicles=cars) for station, cars in stations))
    if not options.reuse_cars:
        warn_of_false_shortage(fleet.cars, instance.customers)
        return instance, _scenario_assumption(fleet, options), None
    tested = back_test(instance, log, chains, options)
    source = {**instance.source, "days_a_scenario": options.days_a_scenario, "back_test": asdict(tested)}
    return replace(instance, source=source), _scenario_assumption(fleet, options), str(tested)


def _scaled_to_todays_fee(instance: Instance, willingness: Willingness, options: ImportOptions) -> Instance:
    """Add those whom a fee above today's kept away. Without times, they come at random places in their day."""
    others = willingness.put_off(instance.customers, options.current_fee, options)
    if not len(others):
        return instance
    everyone = joined([instance.customers, others])
    if options.keeps_times:
        return replace(instance, customers=in_order_of_start(everyone))
    first = np.searchsorted(instance.customers.scenario, np.arange(instance.scenarios + 1))
    among = np.random.default_rng(0).uniform(first[others.scenario], first[others.scenario + 1]) - 0.5
    order = np.lexsort((np.append(np.arange(len(instance.customers)), among), everyone.scenario))
    return replace(instance, customers=everyone.take(order))


def _headcount(instance: Instance, logged: int) -> Headcount:
    estimated = instance.customers.estimated
    no_car = 0 if estimated is None else int(np.count_nonzero(estimated == NO_CAR))
    return Headcount(logged=logged, no_car=no_car, lower_fee=len(instance.customers) - logged - no_car)


def _on_unseen(count: Headcount, instance: Instance) -> str:
    if instance.empty_spells is not None:
        return (
            f"Beside the {count.logged:,} logged trips, two kinds of customer are estimated: {count.no_car:,} who "
            f"found no car, and {count.lower_fee:,} who would come only at a lower fee."
        )
    lacks = "A log cannot show the people whom a lower fee would attract, nor those who found no car."
    scaled = f" Beside its {count.logged:,} trips, fees above today's kept away an estimated {count.lower_fee:,}."
    return lacks + scaled if count.lower_fee else lacks


def _on_followed_cars(run: Instance) -> tuple[str, str | None]:
    """A sentence on the cars, and one on the back-test."""
    tested = run.provenance.fleet_back_test
    assert tested is not None
    cars = f"The {run.days_a_scenario:,} days follow on, with {run.vehicles.sum():,} cars. {model_of(run).car_use}"
    if run.operations and run.operations.staff:
        cars += " The cost of a move is an assumption: see --move-cost."
    return cars, f"Back-test: at today's fee, the replay has {'; '.join(tested.in_words())}."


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
