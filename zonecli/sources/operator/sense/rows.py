"""Checks for rows that are no trips."""

import shlex

import polars as pl

from zonecli.errors import quoted
from zonecli.sources.operator.reading import Marked, Reading
from zonecli.sources.operator.sense.finding import Evidence, Extent, Oddity
from zonecli.sources.operator.trips.days import is_wanted
from zonecli.wording import listing, money

MANY_UNUSABLE = 0.1  # of the rows: demand is then understated enough to matter
MANY_UNKNOWN = 0.01  # fewer may be a line of totals, or a typo
MOST_VALUES_NAMED = 6
UNLOCK_SECONDS, MANY_UNLOCKS = 60, 0.02
UNLOCK_DEGREES = 0.001  # about 100 m: a parked vehicle's position drifts, even into the next cell
MANY_LEGS = 0.02
# A fare stands out at this many times the median; at fewer, if the trip lasts longer than a working day.
OUTSTANDING_TIMES, TIMES_IF_LONG, LONG_SECONDS = 20, 5, 8 * 3600
FEW_TRIPS, MUCH_OF_FARES = 0.1, 0.2


def no_trips(log: Evidence) -> Oddity | None:
    """Rows that a column marks as cancelled, unfinished or the staff's own. They were left out as they were read."""
    marked = [(reading, mark) for reading in log.readings for mark in reading.marked if mark.is_left_out]
    if not marked:
        return None
    seen = f"are no customer's trip, by {_columns_and_values(marked)}"
    cure = f"They were left out. To choose for yourself, give {_keep_flag(marked[0][1])}."
    return Oddity(seen, _extent_of_marks(log, marked), cure)


def unknown_status(log: Evidence) -> Oddity | None:
    """A status that varies, in words or codes that mean nothing to the import."""
    marked = [(reading, mark) for reading in log.readings for mark in reading.marked if not mark.is_left_out]
    if sum(mark.rows for _, mark in marked) <= MANY_UNKNOWN * len(log.trips):
        return None
    seen = f"have another status than the rest, by {_columns_and_values(marked)}"
    cure = f"Each counts as a trip. If they were not driven, give {_keep_flag(marked[0][1])}."
    return Oddity(seen, _extent_of_marks(log, marked), cure)


def _columns_and_values(marked: list[tuple[Reading, Marked]]) -> str:
    values: dict[str, dict[str, None]] = {}
    for _, mark in marked:
        values.setdefault(mark.column, {}).update(dict.fromkeys(mark.values))
    return listing(
        [
            f"{quoted(name)} ({', '.join(map(quoted, list(found)[:MOST_VALUES_NAMED]))})"
            for name, found in values.items()
        ]
    )


def _keep_flag(mark: Marked) -> str:
    return "--keep " + shlex.quote(f"{mark.column}={','.join(mark.others[:MOST_VALUES_NAMED])}")


def _extent_of_marks(log: Evidence, marked: list[tuple[Reading, Marked]]) -> Extent:
    reading, first = marked[0]
    rows = sum(mark.rows for _, mark in marked)
    return Extent(rows, sum(reading.rows for reading in log.readings), reading.where(first.first_row))


def unusable_rows(log: Evidence) -> Oddity | None:
    """So many rows cannot be used that the rest understate demand."""
    faults = [(reading, left) for reading in log.readings for left in reading.unusable]
    count = sum(left["rows"] for _, left in faults)
    if count <= MANY_UNUSABLE * (count + len(log.trips)):
        return None
    reading, worst = max(faults, key=lambda fault: fault[1]["rows"])
    cure = "Demand is understated."
    if worst["reason"] == "unreadable start time":
        cure += " --time-format gives their format."
    if worst["reason"].startswith("unknown station"):
        cure += " That is no fault if the station list is meant to hold only a part of the network."
    extent = Extent(count, count + len(log.trips), f"{reading.table.label}, {worst['first']}")
    return Oddity(f"could not be used (the commonest reason: {worst['reason']})", extent, cure)


def unlocks(log: Evidence) -> Oddity | None:
    """A vehicle that was unlocked and locked again, whose customer would pay no drop-off fee."""
    stays = pl.col("leaves") == pl.col("arrives")
    if "origin_latitude" in log.trips:
        drifts = (pl.col(f"origin_{axis}") - pl.col(f"destination_{axis}") for axis in ("latitude", "longitude"))
        stays |= pl.all_horizontal(drift.abs() < UNLOCK_DEGREES for drift in drifts)
    touched = log.where(stays & (pl.col("seconds") < UNLOCK_SECONDS))
    if touched.sum() <= MANY_UNLOCKS * len(touched):
        return None
    cure = f"Each counts as a customer; --shortest-trip-seconds {UNLOCK_SECONDS} leaves them out."
    return Oddity("are round trips of under a minute, like a vehicle that was only unlocked", log.extent(touched), cure)


def legs(log: Evidence) -> Oddity | None:
    """One rental in several rows, as MDS gives a journey with stops."""
    if "journey_id" not in log.trips:
        return None
    touched = log.where(pl.col("journey_id").is_not_null() & ~pl.struct("journey_id", "^vehicle$").is_first_distinct())
    if touched.sum() <= MANY_LEGS * len(touched):
        return None
    cure = "Each counts as a customer who pays a drop-off fee. If a journey is one rental, export one row for each."
    return Oddity("go on with the journey of an earlier row", log.extent(touched), cure)


def stuck_rentals(log: Evidence) -> Oddity | None:
    """A few trips of the chosen days and hours hold much of their fares, and so would decide the plan."""
    wanted = log.where(is_wanted(log.options))
    fares = log.fares.filter(wanted)
    typical = fares.filter(fares > 0).median()
    if not isinstance(typical, float):
        return None
    is_long = (log.trips["seconds"] > LONG_SECONDS) & (log.fares > TIMES_IF_LONG * typical)
    touched = wanted & (is_long | (log.fares > OUTSTANDING_TIMES * typical))
    if touched.sum() > FEW_TRIPS * len(fares) or log.fares.filter(touched).sum() <= MUCH_OF_FARES * float(fares.sum()):
        return None
    hours = log.trips["seconds"].filter(touched).to_numpy() / 3600
    seen = f"have many times the typical fare of {money(typical)} {log.options.currency}"
    seen += f", and last from {hours.min():.2g} to {hours.max():.3g} hours"
    cure = (
        "If those rentals were never closed, leave them out with --longest-trip-hours. If nobody pays that much, cap "
        "them with --max-fare."
    )
    return Oddity(seen, log.extent(touched, among=wanted), cure)
