"""Which column of a trip log plays which role, judged by its cells where the headers leave doubt."""

import re
from contextlib import suppress

import polars as pl

from zonecli.errors import Faults, InputError, quoted
from zonecli.files.tables.columns import (
    Role,
    assign_columns,
    columns_listed,
    could_play,
    first_if_equal,
    no_column_for,
    plain,
    spare_columns,
)
from zonecli.files.tables.table import Table
from zonecli.files.times.parsing import TimeStyle, parse_times
from zonecli.sources.operator.coordinates import coordinate_roles, holds_pairs
from zonecli.sources.operator.glossary import meanings_of
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.roles import ARRIVING, DATE, DURATION, ENDS, START, TIMES_OF_DAY, TRIP_ROLES, VAGUE_TIMES
from zonecli.sources.operator.trips.duration_cells import seconds_in, unit_in_header

ROLES = {role.name: role for role in TRIP_ROLES}
# Words in the headers of dates that are surely not the day on which a trip began.
OTHER_OCCASIONS = re.compile(
    "book|reserv|creat|order|invoic|bill|pa(y|id)|export|updat|modif|birth|regist|sign|join|cancel|buch|report|"
    f"^({'|'.join(ARRIVING)})|({'|'.join(ARRIVING)})$"
)
ROUNDING_SECONDS = 60  # two durations this close agree
SOME_TIME_OF_DAY = r"[ T]\d?[1-9]\d?[:.h]\d\d|[ T]00?[:.h](0[1-9]|[1-5]\d)|^\d{9,}|^\d{5}[.,]\d"


def looks_like_trips(header: list[str]) -> bool:
    """Whether a sheet with this header has a start and a place where trips leave."""
    origins, meanings = (role for role in TRIP_ROLES if role.name.startswith("origin")), meanings_of(header, TRIP_ROLES)
    return bool(START.matches(header, meanings)) and any(role.matches(header, meanings) for role in origins)


def trip_columns(table: Table, options: ImportOptions) -> dict[str, str]:
    """The column for each role that has one, or an error that says what the log lacks."""
    chosen = dict(options.columns)
    if "distance" in chosen and options.distances is None:  # no other file can be meant
        chosen["trip_distance"] = chosen["distance"]
    # What would not be used is not looked for, so that it cannot be ambiguous.
    if not options.keeps_times:
        chosen["vehicle"] = ""
    if not options.estimate_response and len(ROLES["fee_paid"].matches(table.names)) > 1:
        chosen.setdefault("fee_paid", "")
    try:
        return _columns_by(table, chosen, {}, options)
    except InputError:  # a guess at other headers is made only where those that are known do not suffice
        return _columns_by(table, chosen, meanings_of(table.names, TRIP_ROLES, table), options)


def _columns_by(
    table: Table, chosen: dict[str, str], meanings: dict[str, str], options: ImportOptions
) -> dict[str, str]:
    faults = Faults(table.label)
    columns = assign_columns(table, TRIP_ROLES, chosen, True, _one_of_several, meanings, faults)
    for end in ENDS:
        _settle_end(table, columns, end, options, faults)
    if "duration" not in columns and "end" not in columns:
        can_name = could_play(DURATION, table, columns.values())
        cure = "Name one with --column duration=NAME or --column end=NAME." if can_name else "Add one."
        faults.add("", f"no column looks like a duration or an end time. {cure}")
    faults.raise_any()
    if "start" not in chosen:
        _find_time_of_day(table, columns, meanings)
    return columns


def refuse_rival_date(table: Table, columns: dict[str, str], role: str, options: ImportOptions) -> None:
    """A header such as "Date" may be the day of the booking. Stop if another column could be the day of the trip."""
    if role in options.columns or plain(columns[role]) not in VAGUE_TIMES:
        return
    taken = table.sample[columns[role]].cast(pl.String).str.extract(DATE, 0)
    for name in spare_columns(table, columns.values()):
        if table.share_like(name, DATE) > 0.5 and not OTHER_OCCASIONS.search(plain(name)):
            dates = table.sample[name].cast(pl.String).str.extract(DATE, 0)
            # The same day in another spelling has the same numbers.
            if not _numbers(dates).equals(_numbers(taken)):
                raise InputError(
                    f"{table.label}: both {quoted(columns[role])} and {quoted(name)} could be the day of the trip, "
                    f"and they differ. Name it with --column {role}=NAME."
                )


def _numbers(dates: pl.Series) -> pl.Series:
    return dates.str.extract_all(r"\d+").list.eval(pl.element().cast(pl.Int64, strict=False) % 100).list.sort()


def _one_of_several(table: Table, role: str, candidates: list[str]) -> str | None:
    """Columns that agree are no ambiguity, however each is spelled."""
    if role in ("origin_name", "destination_name", "trip_id", "journey_id"):  # either will do as a check
        return candidates[0]
    if role == "duration":
        return _one_of_durations(table, candidates)
    if role in ("start", "end", "date", "end_date"):
        with suppress(InputError):
            clocks = [parse_times(table, table.sample[name], TimeStyle())[0]["clock"] for name in candidates]
            if clocks[0].count() and all(clock.equals(clocks[0]) for clock in clocks):
                return candidates[0]
    return first_if_equal(table, role, candidates)


def _one_of_durations(table: Table, candidates: list[str]) -> str | None:
    """The most precise of several durations, if they agree. One with no unit may be in that of any other."""
    readable = {name: seconds_in(table, table.sample[name], unit_in_header(name), None) for name in candidates}
    with_unit = [name for name in candidates if readable[name].count()]
    if not with_unit:
        return first_if_equal(table, "duration", candidates)
    best = max(with_unit, key=lambda name: (readable[name].count(), (readable[name] % 60 != 0).sum()))

    def agrees(name: str) -> bool:
        units = [unit_in_header(name)] if name in with_unit else ["milliseconds", "seconds", "minutes", "hours"]
        gaps = ((seconds_in(table, table.sample[name], unit, None) - readable[best]).abs() for unit in units)
        return any((gap <= ROUNDING_SECONDS).all() for gap in gaps)

    return best if all(map(agrees, candidates)) else None


def _settle_end(table: Table, columns: dict[str, str], end: str, options: ImportOptions, faults: Faults) -> None:
    """One end of the trips needs a station, if there is a list to find it in, or else coordinates."""
    for role in (end, f"{end}_name"):  # "Start location" may be a name or a position
        if role in columns and holds_pairs(table, columns[role]):
            columns.setdefault(f"{end}_lat_lon", columns.pop(role))
    if end not in columns:  # the user has switched it off, or its column held a position
        columns.pop(f"{end}_name", None)
    located = coordinate_roles(columns, f"{end}_")
    if options.stations is None and located:
        columns.pop(end, None)
        columns.pop(f"{end}_name", None)
    if located or (options.stations is not None and end in columns):
        return
    halves = [ROLES[role] for role in (f"{end}_lat", f"{end}_lon") if role not in columns]
    by_coordinates = all(could_play(role, table, columns.values()) for role in halves)
    flags = " and ".join(f"--column {role.name}=NAME" for role in halves)
    if options.stations is not None:
        other_way = f" If it has coordinates instead, name them with {flags}." if by_coordinates else ""
        faults.add("", no_column_for(ROLES[end], table, columns.values()) + other_way)
    else:
        cure = f"Name them with {flags}, or give" if by_coordinates else "Give"
        faults.add("", f"it has no coordinates for the {end}. {cure} a list of --stations. {columns_listed(table)}")


def _find_time_of_day(table: Table, columns: dict[str, str], meanings: dict[str, str]) -> None:
    """Where "Start date" holds only dates, the time may be in a column such as "Hour"."""
    if table.share_like(columns["start"], SOME_TIME_OF_DAY) == 0 and table.share_like(columns["start"], DATE) > 0:
        times = Role("start", TIMES_OF_DAY).matches(spare_columns(table, columns.values()), meanings)
        if times:
            columns["date"], columns["start"] = columns["start"], times[0]
