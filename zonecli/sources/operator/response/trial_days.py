"""`import trips --trial`: the fee response, from the days of a trial's schedule alone."""

from dataclasses import replace

import numpy as np
import polars as pl

from zonecli.errors import InputError, warn
from zonecli.evaluation.trial_fit import can_show_rate, fitted_rate, share_lost
from zonecli.files.times.dates import as_date
from zonecli.problem.provenance import Estimate
from zonecli.sources.operator.fleet.chains import Chains
from zonecli.sources.operator.options import ImportOptions, weekday_numbers
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.response.schedule import read_schedule
from zonecli.sources.operator.response.willingness import has_menu_of_fees
from zonecli.sources.operator.trips.days import weekday_of
from zonecli.sources.operator.trips.log import TripLog
from zonecli.wording import counted, fee_text

SHORT_RUN = "That is the short-run response: over months, riders may get used to a fee, or find other ways to travel."
RIDES_ALONE = "Without vehicle ids it counts rides alone, which understates the response where cars are often lacking."
LEAST_LOGGED = 0.5  # of the schedule's days; with fewer, it is more likely another trial's
IN_THE_FARE, SURE_ERRORS = 0.5, 4  # fares hold the surcharge if they rise by this share of it, and by so many errors


def with_trial(log: TripLog, chains: Chains | None, options: ImportOptions) -> tuple[TripLog, Estimate]:
    """The log with each trip's `surcharge` and the whole fee `paid`, and the response that the trial shows."""
    if "own_max_fee" in log.trips:
        raise InputError(f"{options.log_label}: it has its own max_fee, so leave out --trial.")
    schedule, reading = read_schedule(str(options.trial), options)
    logged = np.add.outer(log.first_days, np.arange(options.days_a_scenario)).ravel()
    tried = _days_in_log(schedule, reading, logged, options)
    days, surcharge = tried["day"].to_numpy(), tried["surcharge"].to_numpy()
    place = np.searchsorted(logged, days)
    rides = np.bincount(np.searchsorted(logged, log.column("day")), minlength=len(logged))[place]
    if not can_show_rate(days[rides > 0], surcharge[rides > 0]):
        raise InputError(
            f"{reading.table.label}: the {counted(int(np.count_nonzero(rides)), 'day')} of it with trips in the log "
            "cannot tell the surcharge from the weekday and the week. It takes two weeks or more, with the surcharge "
            "on other weekdays in each, as `zonecli trial` plans them."
        )
    added = log.trips["day"].replace_strict(schedule["day"], schedule["surcharge"], default=0, return_dtype=pl.Float64)
    paid = added + options.current_fee
    if has_menu_of_fees(log):
        _check_fees_paid(log, tried, reading)
        paid = log.trips["paid"].fill_null(paid)
    _warn_of_surcharge_in_fares(log, added.to_numpy(), options)
    exposure = np.ones(len(days))
    if chains:
        from zonecli.sources.operator.response.exposure import share_with_a_car  # which loads the compiler

        exposure = share_with_a_car(log, chains, logged, options)[place]
    rate, (_, margin) = fitted_rate(days, surcharge, rides, exposure)
    if rate + margin < 0:
        raise InputError(
            f"{reading.table.label}: the log has clearly more rides on its dearer days than on the others, so it does "
            "not fit. Give the schedule that was run, with a minus before each discount."
        )
    estimate = Estimate(
        sensitivity=share_lost(rate),
        low=share_lost(rate - margin),
        high=share_lost(rate + margin),
        compared=f"the rides {'per hour with a car ' if chains else ''}on its {len(days)} days",
        caveat=SHORT_RUN if chains else f"{SHORT_RUN} {RIDES_ALONE}",
    )
    trips = log.trips.with_columns(paid=paid, surcharge=added)
    return replace(log, trips=trips, readings=[*log.readings, reading]), estimate


def _days_in_log(schedule: pl.DataFrame, reading: Reading, logged: np.ndarray, options: ImportOptions) -> pl.DataFrame:
    wanted = schedule.filter(weekday_of(pl.col("day")).is_in(list(weekday_numbers(options.weekdays))))
    is_logged = wanted["day"].is_in(logged.tolist())
    found, lacking = wanted.filter(is_logged), wanted.filter(~is_logged)
    if len(found) < max(1, LEAST_LOGGED * len(wanted)):
        raise InputError(
            f"{reading.table.label}: its days run from {as_date(schedule['day'][0])} to {as_date(schedule['day'][-1])}"
            f", but the log has {len(found) or 'none'} of them: it runs from {as_date(int(logged[0]))} to "
            f"{as_date(int(logged[-1]))}. Add the trial's weeks to --trips, or give the schedule that was run."
        )
    if len(lacking):
        warn(
            f"{reading.table.label}: the log lacks {len(lacking)} of its {len(wanted)} days, the first being "
            f"{as_date(lacking['day'][0])}. The estimate rests on the others."
        )
    return found


def _check_fees_paid(log: TripLog, tried: pl.DataFrame, reading: Reading) -> None:
    """Less its surcharge, each day's typical fee should be the same."""
    days = tried.join(log.trips.group_by("day").agg(pl.median("paid")), on="day").sort("day")
    base, step = pl.col("paid") - pl.col("surcharge"), pl.max("surcharge") - pl.min("surcharge")
    usual = base.quantile(0.5, "higher" if tried["surcharge"].sum() > 0 else "lower")
    for day in days.filter((base - usual).abs() > step / 2).head(1).iter_rows(named=True):
        raise InputError(
            f"{reading.where(day['row'])}: {as_date(day['day'])} has a surcharge of {fee_text(day['surcharge'])}, but "
            f"that day's riders typically paid a fee of {fee_text(day['paid'])} in the log. Correct the schedule to "
            "what was charged, or, if the log's fees leave the surcharge out, ignore them with --column fee_paid=."
        )


def _warn_of_surcharge_in_fares(log: TripLog, added: np.ndarray, options: ImportOptions) -> None:
    """A column of total prices would make the trial's rides seem to earn more at any fee."""
    if "own_fare" not in log.trips:
        return
    is_given = ~np.isnan(log.column("own_fare"))
    fare = log.column("own_fare")[is_given]
    terms = np.column_stack([np.ones(len(added)), log.column("seconds") / 3600, added])[is_given]
    inverse = np.linalg.pinv(terms.T @ terms)
    coefficients = inverse @ (terms.T @ fare)
    error = np.sqrt(((fare - terms @ coefficients) ** 2).sum() / max(len(fare), 1) * abs(inverse[-1, -1]))
    if coefficients[-1] > max(IN_THE_FARE, SURE_ERRORS * error):
        warn(
            f"{options.log_label}: its fares seem to include the trial's surcharge, which would then count twice. "
            "Take it out of them, or leave out --column fare and give the tariff, such as --per-minute."
        )
