"""The one step that asks whether a log makes sense as a whole. To add a check, name it here and in `CheckName`."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from zonecli.errors import InputError, warn
from zonecli.sources.operator.options import CheckName
from zonecli.sources.operator.reading import Reason, drop_rows
from zonecli.sources.operator.sense import columns, days, rows
from zonecli.sources.operator.sense.finding import Evidence, Oddity
from zonecli.sources.operator.sense.repeats import repeats

# In order: each sees the log without what those before it left out.
CHECKS: dict[CheckName, Callable[[Evidence], Oddity | None]] = {
    "no-trips": rows.no_trips,
    "unknown-status": rows.unknown_status,
    "unusable-rows": rows.unusable_rows,
    "repeats": repeats,
    "year-first": days.year_first,
    "half-swapped": days.half_swapped,
    "stray-days": days.stray_days,
    "scattered-days": days.scattered_days,
    "long-gap": days.long_gap,
    "twelve-hour-clock": days.twelve_hour_clock,
    "unlocks": rows.unlocks,
    "legs": rows.legs,
    "stuck-rentals": rows.stuck_rentals,
    "other-times": columns.other_times,
    "missing-ids": columns.missing_ids,
    "shared-ids": columns.shared_ids,
    "rotating-ids": columns.rotating_ids,
}


def checked(log: Evidence) -> Evidence:
    """Warn of each finding, and give the log without the trips and the chains that cannot be trusted."""
    for name, check in CHECKS.items():
        if name in log.options.skip_checks or (finding := check(log)) is None:
            continue
        message = finding.message(log.options.log_label, name)
        if finding.stops:
            raise InputError(message)
        warn(message)
        log = _mended(log, finding)
    return log


def _mended(log: Evidence, finding: Oddity) -> Evidence:
    if finding.spoils_ids:
        return replace(log, chains=None)
    touched = finding.extent.trips
    if touched is None:
        return log
    if log.chains is not None and (finding.left_out_as or finding.are_copies):
        gone = log.trips.select("part", "row").filter(touched)
        chains = log.chains.join(gone, on=gone.columns, how="anti", maintain_order="left")
        if finding.are_copies:  # those of the rows that could not be used, too
            chains = chains.filter(pl.struct(pl.exclude(gone.columns)).is_first_distinct())
        log = replace(log, chains=chains)
    if finding.left_out_as:
        log = replace(log, trips=drop_rows(log.readings, log.trips, [Reason(finding.left_out_as, pl.lit(touched))]))
    return log
