"""`--follow-cars`: from a log's vehicles to one run of days, with its staff and the customers whom it lacks."""

import math
from dataclasses import replace

import numpy as np

from zonecli import limits
from zonecli.errors import InputError, warn
from zonecli.evaluation.bisection import turning_point
from zonecli.evaluation.days import is_weekend
from zonecli.evaluation.unseen import found_no_car, in_order_of_start
from zonecli.files.times.dates import as_date
from zonecli.problem.distances import Reach, stations_in_reach
from zonecli.problem.evaluator import record_of
from zonecli.problem.instance import LOGGED, Instance, joined, spread_vehicles
from zonecli.problem.models.events import events_of
from zonecli.problem.operations import Operations, Staff
from zonecli.problem.periods import MINUTES_A_DAY, minute_of_day
from zonecli.problem.plan import Plan
from zonecli.problem.provenance import Beside, FleetBackTest
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.fleet.missed_demand import empty_spells
from zonecli.sources.operator.fleet.stock import Stock
from zonecli.sources.operator.options import WALK_METRES_IN_CELLS, ImportOptions, Window
from zonecli.sources.operator.response.willingness import Willingness
from zonecli.sources.operator.trips.days import open_minutes
from zonecli.sources.operator.trips.log import TripLog

MOST_DAYS = 600  # with a warm-up and the longest trip, that stays within the limit on minutes
USUAL_NIGHT_HOUR, NEARLY_AS_QUIET = 3, 0.01  # staff work then, unless an hour has fewer trips by this share of all
BISECTIONS = 10
# The replay is far from the log if it differs by more than this share of the log's figure, plus this much.
FAR_RIDES, FAR_MOVES, FAR_WITHOUT_A_CAR = (0.05, 0.5), (0.25, 1.0), (0.25, 0.05)


def followed(
    days: Instance, log: TripLog, chains: Chains | None, willingness: Willingness, options: ImportOptions
) -> Instance:
    """Join an instance with a scenario for each day into one run, and fit the fleet to the vehicles' chains."""
    if chains is None:
        raise InputError(
            f"{options.log_label}: --follow-cars needs vehicle ids that stay the same, and the log has none. "
            "Name their column with --column vehicle=NAME, or use --reuse-cars."
        )
    if days.scenarios > MOST_DAYS:
        raise InputError(f"{options.log_label}: {limits.beyond(days.scenarios, MOST_DAYS, 'days to follow')}")
    run = _as_one_run(days, log)
    night, walk_metres = _night_minute(run), walking_reach(log, options)
    stock = logged_stock(chains, night, np.array(log.first_days), Window(0, MINUTES_A_DAY))
    reach = stations_in_reach(run.lat, run.lon, walk_metres)
    each_night = stock.at(night + MINUTES_A_DAY * np.arange(days.scenarios), len(run.stations))
    mean_cars = each_night.mean(axis=0)
    cars = spread_vehicles(round(mean_cars.sum()) if options.vehicles is None else options.vehicles, mean_cars)
    moves = chains.between_stations().count_moves()
    staff = Staff(at=f"{night // 60:02}:00", move_cost=options.move_cost) if moves else None
    run = replace(
        run,
        stations=tuple(
            replace(station, vehicles=count) for station, count in zip(run.stations, cars.tolist(), strict=True)
        ),
        operations=Operations(walk_metres=walk_metres, staff=staff),
        empty_spells=empty_spells(run.customers, willingness.weights, stock, reach, is_weekend(run)),
    )
    run = _with_unseen_customers(run, willingness, options)
    if staff:
        run = _with_fitted_staff(run, each_night, moves, options.current_fee)
    tested = _back_test(run, willingness.weights.sum(), moves, stock, reach, options.current_fee)
    if tested.failed:
        warn(tested.failed)
    return replace(run, source={**run.source, "fleet_back_test": tested.model_dump()})


def _as_one_run(days: Instance, log: TripLog) -> Instance:
    """Days that the log lacks are left out, and the others closed up."""
    trips = days.customers
    start, end = (np.round(minutes + trips.scenario * MINUTES_A_DAY, 3) for minutes in trips.times)
    nobody = np.zeros(len(trips), np.int8)
    trips = replace(trips, start=start, end=end, scenario=nobody.astype(np.int32), estimated=nobody + LOGGED)
    dates = [as_date(day).isoformat() for day in log.first_days]
    source = {**days.source, "days": dates[:1], "dates": dates, "days_a_scenario": len(dates)}
    return replace(days, customers=trips, scenarios=1, source=source)


def _night_minute(run: Instance) -> int:
    starts = np.bincount(minute_of_day(run.customers.times.start) // 60, minlength=24)
    is_quiet = starts[USUAL_NIGHT_HOUR] - starts.min() <= NEARLY_AS_QUIET * starts.sum()
    return 60 * (USUAL_NIGHT_HOUR if is_quiet else int(starts.argmin()))


def walking_reach(log: TripLog, options: ImportOptions) -> float:
    """The metres that a customer walks to a car: as given, or else none between stations and one cell among cells."""
    if options.walk_metres is not None:
        return options.walk_metres
    # From middle to middle, the next cell is a little nearer than a cell is wide.
    return 0 if log.grid is None else max(WALK_METRES_IN_CELLS, math.ceil(log.grid.metres))


def logged_stock(chains: Chains, night_minute: int, days: np.ndarray, window: Window) -> Stock:
    """The log's parked cars, with the window of each of these days stretched to a whole day, and the days closed up."""
    stays = chains.stays(night_minute)
    minutes = open_minutes(np.concatenate([stays["since"], stays["until"]]), days, window, MINUTES_A_DAY)
    return Stock.of(minutes.round(3), np.tile(stays["station"], 2), np.repeat([1, -1], len(stays)))


def _with_unseen_customers(run: Instance, willingness: Willingness, options: ImportOptions) -> Instance:
    assert run.empty_spells is not None
    if (total := len(run.customers) + run.empty_spells.expected.sum()) > limits.CUSTOMERS:
        raise InputError(f"{options.log_label}: {limits.beyond(round(total), limits.CUSTOMERS, 'customers')}")
    # The import's seed has no say in who comes, so that it changes no advice.
    unseen = willingness.with_limits(found_no_car(run, run.customers, 1, np.random.default_rng(0)), options)
    everyone = joined([run.customers, unseen])
    others = willingness.put_off(everyone, min(options.fees[0], options.current_fee), options, is_weekend(run))
    return replace(run, customers=in_order_of_start(joined([everyone, others])))


def _with_fitted_staff(run: Instance, each_night: np.ndarray, moves: int, fee: float) -> Instance:
    """`at_least` is one quantile of each station's stock after the night's work: that which repeats the log's moves."""
    events, one_zone = events_of(run), np.zeros(len(run.stations), int)
    scale = run.vehicles.sum() / max(each_night.mean(axis=0).sum(), 1e-9)  # for a fleet of another size
    # Stations round up at different points, so that many with a like stock do not all step at once.
    dither = np.random.default_rng(0).random(len(one_zone))
    tried: list[tuple[int, list[int]]] = []

    def moves_too_few(level: float) -> bool:
        # Up to 1 the level scales the lowest stock, and from there on it is 1 plus the quantile.
        stock = np.quantile(each_night, max(0, level - 1), axis=0) * min(1, level) * scale
        at_least = np.minimum(run.vehicles, np.floor(stock + dither)).astype(np.int32)
        _, details = replace(events, at_least=at_least).replay(one_zone, np.zeros((1, 1, 1, 1)), np.array([fee]), ())
        tried.append((abs(len(details.move_event) - moves), at_least.tolist()))
        return len(details.move_event) < moves

    turning_point(moves_too_few, 0.0, 2.0, BISECTIONS)  # the moves go in steps, so the nearest try is taken
    stations = (replace(station, at_least=count) for station, count in zip(run.stations, min(tried)[1], strict=True))
    return replace(run, stations=tuple(stations))


def _back_test(run: Instance, rides: float, moves: int, stock: Stock, reach: Reach, fee: float) -> FleetBackTest:
    days, stations = run.days_a_scenario, len(run.stations)
    record = record_of(run, Plan.flat(stations, fee))
    in_use = np.bincount(np.append(run.customers.origin, run.customers.destination), minlength=stations) > 0

    def share_without_a_car(cars: Stock) -> float:
        station, start, end = cars.spells_without_a_car(reach, days * MINUTES_A_DAY)
        return float((end - start) @ in_use[station] / (in_use.sum() * days * MINUTES_A_DAY))

    _, *changes = record.car_changes()
    first = (np.zeros(stations), np.arange(stations), run.vehicles)
    replayed = Stock.of(*map(np.concatenate, zip(first, changes, strict=True)))
    tested = FleetBackTest(
        rides=Beside(log=rides / days, replay=record.served.sum() / days),
        moves=Beside(log=moves / days, replay=len(record.moves.minute) / days if record.moves else 0),
        without_a_car=Beside(log=share_without_a_car(stock), replay=share_without_a_car(replayed)),
    )
    limits_of_each = (FAR_RIDES, FAR_MOVES, FAR_WITHOUT_A_CAR)
    figures = zip((tested.rides, tested.moves, tested.without_a_car), limits_of_each, tested.in_words(), strict=True)
    far = [words for one, (share, more), words in figures if abs(one.replay - one.log) > share * one.log + more]
    failed = f"The model fails its back-test. At today's prices it has {'; '.join(far)}. Gains may be as far off."
    return tested.model_copy(update={"failed": failed if far else None})
