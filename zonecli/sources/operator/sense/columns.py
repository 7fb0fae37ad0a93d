"""Checks for columns that are not what they seem: the times of a booking, and vehicle ids that are none."""

import re
import shlex

import numpy as np
import polars as pl

from zonecli.errors import quoted
from zonecli.files.tables.columns import plain, spare_columns
from zonecli.files.times.parsing import DAY, HOUR, MINUTE, SECOND, TimeStyle, parse_times
from zonecli.sources.operator.reading import Reading
from zonecli.sources.operator.sense.finding import Evidence, Oddity
from zonecli.sources.operator.trips.durations import common_step
from zonecli.sources.operator.trips.times import TIME_OF_DAY

# Words in the headers of times that are surely not those of the drive, and of those that surely are.
NOT_DRIVEN = re.compile(
    "book|reserv|plan|schedul|request|expect|estimat|creat|order|invoic|bill|pa(y|id|us)|export|updat|modif|publi|buch"
)
DRIVEN = re.compile("actual|real|effecti|driv|unlock|ignition|tatsach|^ist")
HOLDS_TIMES = r"\d:\d\d|^\d{10}(\d{3})?$"
EARLY, MOST = HOUR // 2, 0.8  # a drive may start this long before its booking; the share of the rows that must fit
MUCH_SHORTER = 0.9  # a drive that takes more than this share of the booking changes the fares too little to matter
MANY_WITHOUT_ID = 0.05  # each leaves a hole in a vehicle's chain, which looks like a move by staff
MANY_AT_ONCE, FEWEST_AT_ONCE = 0.05, 3  # a share of the trips, and a number: a few wrong end times are usual
MOST_TRIPS_SORTED = 200_000
ENOUGH_TRIPS = 30
HARDLY_RECURRING = 0.95  # the share of the trips whose id has no other
# Ids rotate if they span less than this share of what chance would give them, and typically no more than a month.
SHORT_LIVED, LONGEST_ROTATION = 0.6, 32 * DAY


def other_times(log: Evidence) -> Oddity | None:
    """Spare columns whose times lie within those that were taken, as a drive does within its booking."""
    found = {part: _times_within(reading, log, part) for part, reading in enumerate(log.readings)}
    if not (found := {part: names for part, names in found.items() if names}):
        return None
    part, names = next(iter(found.items()))
    seen = f"were timed by {quoted(log.readings[part].columns['start'])}, though other times lie within theirs"
    flags = " ".join(f"--column {shlex.quote(f'{role}={name}')}" for role, name in names.items())
    if "end" in names and "duration" in log.readings[part].columns:
        flags += " --column duration="
    passed = " and ".join(map(quoted, names.values()))
    cure = f"Passed over: {passed}. If that is the drive and the other the booking, give {flags}."
    return Oddity(seen, log.extent(log.where(pl.col("part").is_in(list(found)))), cure)


def _times_within(reading: Reading, log: Evidence, part: int) -> dict[str, str]:
    """The spare columns that could be the `start` and the `end` of the drive, judged by the first rows."""
    table = reading.table
    names = [
        name
        for name in spare_columns(table, reading.columns.values())
        if table.share_like(name, HOLDS_TIMES) > MOST
        and (DRIVEN.search(plain(name)) or not NOT_DRIVEN.search(plain(name)))
    ]
    if not names or "start" in log.options.columns:
        return {}
    trips = log.trips.filter(pl.col("part") == part, pl.col("row") < len(table.sample))
    style = TimeStyle(likely_order=reading.date_order or "day-first")  # only the time of day is compared
    lasts, within = trips["seconds"] * SECOND, {}
    for name in names:
        cells = table.sample[name].gather(trips["row"]).cast(pl.String)
        cells = ("2000-01-01 " + cells).zip_with(cells.str.contains(TIME_OF_DAY).fill_null(False), cells)
        after = (parse_times(table, cells, style)[0]["clock"] - trips["clock"] + EARLY) % DAY - EARLY
        # The same moment by another clock is always as far from the start, or from the end.
        is_new = all((gap // MINUTE).drop_nulls().n_unique() > 2 for gap in (after, after - lasts))
        if is_new and (after <= lasts + EARLY).sum() >= MOST * after.count():
            within[name] = after
    in_order = sorted(within, key=lambda name: np.nanmean(within[name].to_numpy()))
    if len(in_order) > 1:
        start, end = in_order[0], in_order[-1]
        drive = within[end] - within[start]
        booked = float(lasts.filter(drive.is_not_null()).sum())
        if 0 < drive.sum() < MUCH_SHORTER * booked or DRIVEN.search(plain(start)):
            return {"start": start, "end": end}
    elif in_order and DRIVEN.search(plain(name := in_order[0])):
        return {"start" if within[name].sum() < lasts.sum() / 2 else "end": name}
    return {}


def missing_ids(log: Evidence) -> Oddity | None:
    """So many trips name no vehicle that the others' cannot be followed."""
    if log.chains is None or (touched := log.trips["vehicle"].is_null()).sum() <= MANY_WITHOUT_ID * len(touched):
        return None
    return _no_ids(log, "name no vehicle", touched)


def shared_ids(log: Evidence) -> Oddity | None:
    """One "vehicle" is on several trips at once: the column holds a model, or ids that a spreadsheet has rounded."""
    if log.chains is None or len(_at_once(log.chains.head(MOST_TRIPS_SORTED))) < _many(
        log.chains.head(MOST_TRIPS_SORTED)
    ):
        return None
    at_once = _at_once(log.chains)
    touched = log.where(pl.struct("part", "row").is_in(at_once.to_struct().implode()))
    if not touched.any():
        return None
    return _no_ids(log, f"start while their {_id_column(log)} is on another trip, so that is no vehicle's id", touched)


def _many(chains: pl.DataFrame) -> float:
    return max(FEWEST_AT_ONCE, MANY_AT_ONCE * len(chains))


def _at_once(chains: pl.DataFrame) -> pl.DataFrame:
    """The rows that start before their vehicle's last trip ended, by more than the rounding of the times."""
    slack = common_step(chains["local"] / SECOND)
    since_last = (pl.col("local") - pl.col("local").shift()) / SECOND
    overlaps = (pl.col("vehicle") == pl.col("vehicle").shift()) & (since_last + slack < pl.col("seconds").shift())
    return chains.sort("vehicle", "local").filter(overlaps).select("part", "row")


def rotating_ids(log: Evidence) -> Oddity | None:
    """Ids that change after each trip, day or week, for privacy. Each would count as a vehicle."""
    if log.chains is None or len(log.chains) < ENOUGH_TRIPS:
        return None
    local = pl.col("local")
    ids = log.chains.group_by("vehicle").agg(trips=pl.len(), first=local.min(), last=local.max())
    trips, first, last = (ids[name].to_numpy() for name in ("trips", "first", "last"))
    if np.count_nonzero(trips == 1) > HARDLY_RECURRING * trips.sum():
        life = "for one trip"
    else:
        # Time is measured in the log's own trips, so that nights and gaps take none. By chance, n of them would span
        # (n - 1) / (n + 1) of it.
        starts = np.sort(log.chains["local"].gather_every(1 + len(log.chains) // MOST_TRIPS_SORTED).to_numpy())
        spans = (np.searchsorted(starts, last) - np.searchsorted(starts, first)) / len(starts)
        typical = np.quantile(last - first, 0.5, weights=trips, method="inverted_cdf")
        by_chance = np.dot(trips, (trips - 1) / (trips + 1))
        if len(log.trips_by_day) == 1 or typical > LONGEST_ROTATION or np.dot(trips, spans) > SHORT_LIVED * by_chance:
            return None
        life = "for a day" if typical < DAY else f"for {typical // DAY + 1} days"
    seen = f"have a {_id_column(log)} that seems to rotate: each of the {len(ids):,} ids is typically seen {life}"
    return _no_ids(log, seen, log.trips["vehicle"].is_not_null())


def _id_column(log: Evidence) -> str:
    return quoted(next(reading.columns["vehicle"] for reading in log.readings if "vehicle" in reading.columns))


def _no_ids(log: Evidence, seen: str, touched: pl.Series) -> Oddity:
    cure = "Name true ids with --column vehicle=NAME, or give the size of the fleet with --vehicles."
    return Oddity(seen, log.extent(touched)._replace(share_of_fares=None), cure, spoils_ids=True)
