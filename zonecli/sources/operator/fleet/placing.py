"""How many cars an imported instance has, and where each scenario starts with them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from zonecli.errors import InputError, warn
from zonecli.files.tables.columns import could_play
from zonecli.files.times.parsing import DAY, MINUTE
from zonecli.problem.doubts import false_shortage
from zonecli.problem.instance import Customers, spread_vehicles
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.options import ImportOptions, parse_window
from zonecli.sources.operator.roles import VEHICLES
from zonecli.sources.operator.stations.listed import StationList
from zonecli.sources.operator.trips.log import TripLog

LONGEST_ONE_TRIP_MINUTES = 240  # in a longer window, many cars come back in time for another trip


@dataclass(frozen=True, eq=False)
class Fleet:
    """The cars at each station, and how they were placed."""

    cars: np.ndarray
    placed: str


def refuse_unknown_fleet(known: StationList, options: ImportOptions) -> None:
    """Stop before the log is read, if nothing will say where the cars are."""
    if options.vehicles is not None or options.keeps_times or known.known_vehicles:
        return
    reading = known.readings[-1]
    cures = ["give the size of the fleet with --vehicles N", "work it out from the log with --reuse-cars"]
    if "vehicles" in reading.columns:
        cause = "every count of cars is unknown (-1 or blank)"
    else:
        cause = "it does not say where the cars are"
        if could_play(VEHICLES, reading.table, reading.columns.values()):
            cures.append("name the counts with --column vehicles=NAME")
    if options.status is None:
        cures.append("give the counts with --status FILE")
    raise InputError(f"{reading.table.label}: {cause}. Either {', '.join(cures[:-1])}, or {cures[-1]}.")


def place_fleet(log: TripLog, customers: Customers, chains: Chains | None, options: ImportOptions) -> Fleet:
    """By --vehicles, or else the files' counts, the vehicles' chains or the least that the log needs, in that order."""
    known = log.known
    if options.vehicles is None and known.known_vehicles:
        if unknown := len(known.stations) - len(known.known_vehicles):
            warn(
                f"{known.readings[-1].table.label}: the number of cars is unknown at {unknown} of the "
                f"{len(known.stations)} stations, which get none. See --vehicles."
            )
        return Fleet(np.array([max(0, station.vehicles) for station in known.stations]), "as the files count them")
    if chains is not None:
        openings = np.array(log.first_days) * DAY + parse_window(options.window).opens * MINUTE
        mean_cars = chains.mean_cars(openings)
        size = round(mean_cars.sum()) if options.vehicles is None else options.vehicles
        return Fleet(spread_vehicles(size, mean_cars), "placed where the log's own vehicles stood on average")
    if options.vehicles is not None and not options.reuse_cars:
        departures = np.bincount(customers.origin, minlength=len(known.stations))
        return Fleet(spread_vehicles(options.vehicles, departures), "spread by where trips start")
    needs = cars_needed(customers)
    if options.vehicles is not None:
        total_need = np.bincount(needs["station"].to_numpy(), needs["cars"].to_numpy(), len(known.stations))
        return Fleet(spread_vehicles(options.vehicles, total_need), "spread by where the log needs them")
    least = np.zeros(len(known.stations), np.int64)
    np.maximum.at(least, needs["station"].to_numpy(), needs["cars"].to_numpy())
    return Fleet(least, "the fewest that can serve every logged trip")


def car_events(customers: Customers) -> pl.DataFrame:
    """Each `change` to the cars at a `station` in a `scenario`, by `minute`. Cars arrive before others leave."""
    start = np.zeros(len(customers)) if customers.start is None else customers.start
    sides = [(customers.origin, start, -1)]
    if customers.end is not None:
        sides.append((customers.destination, customers.end, 1))
    events = pl.concat(
        pl.DataFrame({"scenario": customers.scenario, "station": station, "minute": minute}).with_columns(
            change=pl.lit(change, pl.Int64)
        )
        for station, minute, change in sides
    )
    return events.sort("scenario", "station", "minute", -pl.col("change"))


def cars_needed(customers: Customers) -> pl.DataFrame:
    """The `cars` that each `station` must start each `scenario` with, to serve all its trips."""
    deepest_fall = (-pl.col("change").cum_sum().min()).clip(0)
    return car_events(customers).group_by("scenario", "station").agg(cars=deepest_fall)


def warn_of_false_shortage(cars: np.ndarray, customers: Customers) -> None:
    """Every logged trip took place, so a model that cannot serve them fits fees to a shortage that never was."""
    queue = customers.scenario.astype(np.int64) * len(cars) + customers.origin
    queues, lengths = (column.to_numpy() for column in pl.Series("queue", queue).value_counts())
    share = np.minimum(lengths, cars[queues % len(cars)]).sum() / len(customers)
    if warning := false_shortage(share):
        warn(warning)


def should_reuse_cars(options: ImportOptions) -> bool:
    """Whether the window is too long for one trip a car, and cars are not reused."""
    return not options.keeps_times and parse_window(options.window).length > LONGEST_ONE_TRIP_MINUTES
