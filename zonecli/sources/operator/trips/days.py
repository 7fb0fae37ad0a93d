"""Which days of a log are scenarios, and which trips belong to each."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
import polars as pl

from zonecli import limits
from zonecli.errors import InputError, warn
from zonecli.files.times.dates import as_date
from zonecli.files.times.parsing import DAY, MINUTE
from zonecli.problem.periods import MINUTES_A_DAY, WEEK
from zonecli.sources.operator.options import ImportOptions, Window, parse_window, weekday_numbers
from zonecli.sources.operator.reading import Reading, Reason, drop_rows

EPOCH_WEEKDAY = 3  # 1970 began on a Thursday
EXPORT_GAP_DAYS = 7  # after a gap this long, a log begins anew
# Where an export is known to be cut within a day, the day is left out if it lacks this share both of its window and
# of the other days' trips.
CUT_SHARE = 0.1
# Where only the first or last trip suggests a cut, the part beyond that trip must hold this share of the other days'
# trips, nearly all those days must have trips in it, and typically so many.
MISSING_SHARE, NEARLY_ALL, MISSING_TRIPS = 0.2, 0.9, 5
WINDOW_DAY = pl.col("day")

Day = TypeVar("Day", int, np.ndarray, pl.Expr)


@dataclass(frozen=True)
class _Edge:
    """Where a stretch of the log begins or ends, in local time."""

    trip: int  # the first or the last start
    cut: int | None  # the midnight, as the log writes its times, before or after that; None at a gap
    begins: bool


def in_scenarios(readings: list[Reading], rows: pl.DataFrame, options: ImportOptions) -> tuple[pl.DataFrame, list[int]]:
    """The trips that are used, in order and with their `day` and `scenario`; and the first day of each scenario.

    A day on which the log has any trip counts, even if its window is empty. Other days are gaps.
    """
    window, weekdays = parse_window(options.window), weekday_numbers(options.weekdays)
    logged = sorted(rows.select((pl.col("local") // DAY).unique()).to_series())
    edges = _edges(rows, logged)
    rows = drop_rows(readings, rows.with_columns(day=_since_opening(window) // DAY), _unwanted(options))
    refuse_if_empty(readings, rows, options)
    days = sorted(day for day in {*logged, *rows["day"].unique()} if weekday_of(day) in weekdays)
    if partial := _partial_days(rows, days, edges, window, options):
        rows = drop_rows(readings, rows, [Reason("on a day that is only partly covered", WINDOW_DAY.is_in(partial))])
        days = [day for day in days if day not in partial]
    first_days = _first_days(days, weekdays, options)
    scenario = np.searchsorted(first_days, rows["day"].to_numpy(), side="right") - 1
    rows = rows.with_columns(scenario=pl.Series(scenario, dtype=pl.Int32))
    if options.days_a_scenario > 1:
        day_of_scenario = pl.lit(pl.Series(rows["day"].to_numpy() - np.array(first_days)[scenario]))
        spare = ~day_of_scenario.is_between(0, options.days_a_scenario - 1)
        rows = drop_rows(readings, rows, [Reason("on a day that fills no whole scenario", spare)])
        refuse_if_empty(readings, rows, options)
    if len(rows) > limits.CUSTOMERS:
        raise InputError(
            f"{options.log_label}: {limits.beyond(len(rows), limits.CUSTOMERS, 'trips')} Narrow the --window."
        )
    last_day = min(days[-1], first_days[-1] + options.days_a_scenario - 1)
    empty = len(first_days) - rows["scenario"].n_unique()
    span = f"days run from {as_date(first_days[0])} to {as_date(last_day)}"
    readings[-1].notes.append(f"{span}, {empty} with an empty window" if empty else span)
    return _in_order(rows), first_days


def weekday_of(day: Day) -> Day:
    """From days since 1970 to the day of the week, with Monday as 0."""
    return (day + EPOCH_WEEKDAY) % WEEK


def open_minutes(local: np.ndarray, days: np.ndarray, window: Window, a_day: int) -> np.ndarray:
    """These local times on a clock that runs only in the window of each of the `days`, and counts `a_day` in each."""
    opens = days * MINUTES_A_DAY + window.opens
    turns = np.column_stack([opens, opens + window.length]).ravel()
    return np.interp(local / MINUTE, turns, a_day * (np.arange(1, len(turns) + 1) // 2))


def is_wanted(options: ImportOptions) -> pl.Expr:
    """Whether a trip starts within the chosen window and weekdays."""
    return ~pl.any_horizontal(reason.condition for reason in _unwanted(options))


def _unwanted(options: ImportOptions) -> list[Reason]:
    window, weekdays = parse_window(options.window), weekday_numbers(options.weekdays)
    since_opening = _since_opening(window)
    return [
        Reason("outside the window", since_opening % DAY >= window.length * MINUTE),
        Reason("on another weekday", ~weekday_of(since_opening // DAY).is_in(list(weekdays))),
    ]


def _since_opening(window: Window) -> pl.Expr:
    return pl.col("local") - window.opens * MINUTE


def refuse_if_empty(readings: list[Reading], rows: pl.DataFrame, options: ImportOptions) -> None:
    """Stop if no trip is left, and say where they went."""
    if not rows.is_empty():
        return
    left_out = [left for reading in readings for left in reading.left_out]
    counts = "; ".join(f"{left['rows']:,} {left['reason']} ({left['first']})" for left in left_out[:10])
    message = f"{options.log_label}: none of its {sum(reading.rows for reading in readings):,} trips can be used"
    message += f": {counts}." if counts else "."
    if "unreadable start time" in counts:
        message += ' Give the times\' format with --time-format, such as "%d/%m/%Y %H:%M".'
    if "no customer's trip" in counts:
        message += " Choose the rows yourself with --keep COLUMN=VALUE."
    if "from every station" in counts:
        message += " Allow more with --snap-metres, or leave out --stations to make stations from cells."
    raise InputError(message)


def _edges(rows: pl.DataFrame, logged: list[int]) -> list[_Edge]:
    local, edges = rows["local"], []
    for at, begins in ((local.arg_min(), True), (local.arg_max(), False)):
        trip, written = rows.select("local", "clock").row(at or 0)
        edges.append(_Edge(trip, trip - written % DAY + (0 if begins else DAY), begins))
    for earlier, later in pairwise(logged):
        if later - earlier > EXPORT_GAP_DAYS:
            before = pl.col("local") < later * DAY
            last, first = rows.select(
                last=pl.col("local").filter(before).max(), first=pl.col("local").filter(~before).min()
            ).row(0)
            edges += [_Edge(last, None, begins=False), _Edge(first, None, begins=True)]
    return edges


def _partial_days(
    rows: pl.DataFrame, days: list[int], edges: list[_Edge], window: Window, options: ImportOptions
) -> list[int]:
    """The days at the log's edges that would count as quiet ones, though the export only lacks their trips."""
    partial = set()
    for edge in edges:
        for day in {edge.trip // DAY - 1, edge.trip // DAY}.intersection(days):
            if _lacks_trips(rows, days, day, edge, window):
                partial.add(day)
    if not partial:
        return []
    dates = ", ".join(str(as_date(day)) for day in sorted(partial))
    nights = " (its first and last nights)" if window.opens + window.length > DAY // MINUTE else ""
    cause = f"{options.log_label}: the log covers only part of the window on {dates}{nights}"
    if rows["day"].is_in(list(partial)).all():
        warn(f"{cause}, but it has no other trips to use.")
        return []
    warn(f"{cause}. Such a day is no scenario, and was left out.")
    return sorted(partial)


def _lacks_trips(rows: pl.DataFrame, days: list[int], day: int, edge: _Edge, window: Window) -> bool:
    opens = day * DAY + window.opens * MINUTE
    closes = opens + window.length * MINUTE
    if not (edge.trip > opens if edge.begins else edge.trip < closes):
        return False
    if edge.cut is not None and (edge.trip >= closes if edge.begins else edge.trip < opens):
        return True  # nothing shows that the export reaches this window
    others = (
        rows.lazy().filter(day != WINDOW_DAY).select("day", as_on_this_day=pl.col("local") + (day - WINDOW_DAY) * DAY)
    )
    total = len(rows) - int((rows["day"] == day).sum())

    def beyond(moment: int) -> np.ndarray:
        """For each other day, its trips in the part of the window that lies beyond that moment of this one."""
        time = pl.col("as_on_this_day")
        counts = others.filter(time < moment if edge.begins else time > moment).group_by("day").len().collect()["len"]
        return np.pad(counts.to_numpy(), (0, len(days) - 1 - len(counts)))

    if edge.cut is not None:
        cut_off = edge.cut - opens if edge.begins else closes - edge.cut
        if cut_off > CUT_SHARE * (closes - opens) and beyond(edge.cut).sum() > CUT_SHARE * total:
            return True
    missing = beyond(edge.trip)
    if missing.sum() <= MISSING_SHARE * total:
        return False
    return bool(np.median(missing) >= MISSING_TRIPS and np.mean(missing > 0) >= NEARLY_ALL)


def _first_days(days: list[int], weekdays: set[int], options: ImportOptions) -> list[int]:
    """A scenario is a run of chosen weekdays, most of which the log has. A day or two without a trip is just quiet."""
    length, logged = options.days_a_scenario, set(days)
    first_days: list[int] = []
    for day in days:
        run = range(day, day + length)
        is_free = not first_days or day >= first_days[-1] + length
        is_chosen = all(weekday_of(other) in weekdays for other in run)
        if is_free and is_chosen and run[-1] <= days[-1] and len(logged.intersection(run)) > length / 2:
            first_days.append(day)
    if not first_days:
        raise InputError(
            f"{options.log_label}: it has no {length} whole days in a row within {options.weekdays}, in the "
            f"{len(days)} from {as_date(days[0])} to {as_date(days[-1])}. Lower --days-a-scenario."
        )
    if len(first_days) > limits.SCENARIOS:
        raise InputError(f"{options.log_label}: {limits.beyond(len(first_days), limits.SCENARIOS, 'days')}")
    return first_days


def _in_order(rows: pl.DataFrame) -> pl.DataFrame:
    """By start. Trips that start together keep their table's order, read from the bottom if it runs newest first."""
    if rows["offset"].null_count() == 0 and rows["offset"].n_unique() > 1:  # an hour may come twice
        return rows.sort("day", pl.col("clock") - pl.col("offset"), _place_in_table(), maintain_order=True)
    return rows if rows["local"].is_sorted() else rows.sort("local", _place_in_table(), maintain_order=True)


def _place_in_table() -> pl.Expr:
    newest_first = (pl.col("local").first() > pl.col("local").last()).over("part")
    return pl.when(newest_first).then(-pl.int_range(pl.len())).otherwise(pl.int_range(pl.len()))
