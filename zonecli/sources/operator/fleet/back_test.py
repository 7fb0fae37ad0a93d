"""How well the whole-day model repeats the log that it was made from."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from zonecli.errors import notices, warn
from zonecli.files.times.parsing import DAY, MINUTE
from zonecli.problem.doubts import PLAUSIBLY_SERVED
from zonecli.problem.evaluator import replay
from zonecli.problem.instance import Instance
from zonecli.problem.periods import MINUTES_A_DAY
from zonecli.problem.plan import Plan
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.fleet.placing import car_events, cars_needed
from zonecli.sources.operator.options import ImportOptions, parse_window
from zonecli.sources.operator.trips.days import open_minutes
from zonecli.sources.operator.trips.log import TripLog

MANY_MOVES, MUCH_EMPTY_TIME = 0.02, 0.05  # shares of the trips, and of the time


@dataclass(frozen=True)
class BackTest:
    """Shares of the logged trips, and of the time."""

    served: float  # by the replay at today's fee
    moved_by_staff: float | None  # None without the vehicles' ids
    stations_empty: float

    def __str__(self) -> str:
        if self.moved_by_staff is None:
            staff = "Staff who move cars are not modelled, and without vehicle ids the log cannot show their moves."
        else:
            staff = (
                f"In the log, {self.moved_by_staff:.1%} of the trips followed a move by staff, which is not modelled."
            )
        return (
            f"Back-test: at today's fee, the replay serves {self.served:.1%} of the logged trips. {staff} "
            f"Stations stood empty {self.stations_empty:.1%} of the time, and whoever came then is not in the log."
        )


def back_test(instance: Instance, log: TripLog, chains: Chains | None, options: ImportOptions) -> BackTest:
    """Replay the log at today's fee, and see what the log itself says of staff and of empty stations."""
    today = replay(instance, Plan.flat(len(instance.stations), options.current_fee))
    served = today.served / len(instance.customers)
    changes = _changes_by_trips(instance, log, options) if chains is None else _changes_by_chains(chains)
    moved = None if chains is None else chains.count_moves() / len(log.trips)
    tested = BackTest(served, moved, _share_empty(changes, log, options))
    # Those who rode only for a discount decline today's fee, and lack no car.
    if today.served < PLAUSIBLY_SERVED * np.count_nonzero(instance.customers.max_fee >= options.current_fee):
        warn(
            f"At today's fee, the replay serves only {served:.0%} of the logged trips, though all took place. Fees "
            f"would be fitted to a shortage that never was. {_cause_of_shortage(tested, options)}"
        )
    elif moved is not None and (moved > MANY_MOVES or tested.stations_empty > MUCH_EMPTY_TIME):
        notices.info(
            "In the log, %.0f%% of the trips followed a move by staff, and stations stood empty %.0f%% of the time. "
            "--reuse-cars sees neither; --follow-cars models both.",
            *(100 * moved, 100 * tested.stations_empty),
        )
    return tested


def _cause_of_shortage(tested: BackTest, options: ImportOptions) -> str:
    if tested.moved_by_staff is None:
        shorter = "a smaller --days-a-scenario or " if options.days_a_scenario > 1 else ""
        return f"Without vehicle ids the log cannot show why: try {shorter}more --vehicles."
    if tested.moved_by_staff > MANY_MOVES:
        return f"Staff moved a car before {tested.moved_by_staff:.0%} of the trips, which --follow-cars models."
    return (
        "The cause is the averaged start: each scenario begins with the cars where they stood on average, and not "
        "where they stood that day. With --follow-cars, the days follow on."
    )


def _changes_by_chains(chains: Chains) -> pl.DataFrame:
    stays = chains.stays()
    return pl.concat(
        [
            stays.select("station", time=side, change=pl.lit(change, pl.Int64))
            for side, change in (("since", 1), ("until", -1))
        ]
    )


def _changes_by_trips(instance: Instance, log: TripLog, options: ImportOptions) -> pl.DataFrame:
    """Each scenario starts with the instance's cars, and with more where its trips show that there were more."""
    opens = parse_window(options.window).opens
    closes = opens + options.days_a_scenario * MINUTES_A_DAY
    stations = pl.DataFrame({"placed": instance.vehicles}).with_columns(station=pl.int_range(pl.len(), dtype=pl.Int32))
    scenarios = pl.DataFrame({"scenario": pl.Series(range(instance.scenarios), dtype=pl.Int32)})
    cars = scenarios.join(stations, how="cross").join(
        cars_needed(instance.customers), on=["scenario", "station"], how="left"
    )
    opening = cars.select(
        "scenario", "station", minute=pl.lit(float(opens)), change=pl.max_horizontal("placed", "cars")
    )
    events = pl.concat(
        [opening, car_events(instance.customers).filter(pl.col("minute") < closes)], how="vertical_relaxed"
    )
    closing = events.group_by("scenario", "station").agg(minute=pl.lit(float(closes)), change=-pl.sum("change"))
    events = pl.concat([events, closing], how="vertical_relaxed")
    midnight = np.array(log.first_days)[events["scenario"].to_numpy()] * DAY
    return events.select("station", "change", time=pl.Series(midnight) + (pl.col("minute") * MINUTE).cast(pl.Int64))


def _share_empty(changes: pl.DataFrame, log: TripLog, options: ImportOptions) -> float:
    """The share of the windows' time in which a station had no car, over the stations that have any trip."""
    window = parse_window(options.window)
    days = (np.array(log.first_days)[:, None] + np.arange(options.days_a_scenario)).ravel()
    in_use = pl.concat([log.trips["leaves"], log.trips["arrives"]]).unique()
    changes = changes.filter(pl.col("station").is_in(in_use.implode())).sort("station", "time")
    minutes = open_minutes(changes["time"].to_numpy(), days, window, window.length)
    # Each station's changes add up to nothing, so one running sum serves them all.
    has_car = changes["change"].cum_sum().to_numpy()[:-1] > 0
    return float(1 - np.diff(minutes)[has_car].sum() / (len(in_use) * len(days) * window.length))
