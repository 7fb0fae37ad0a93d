"""Where each trip of a log leaves and arrives: at a station by its id, at the nearest one, or in a cell."""

import polars as pl

from zonecli.sources.operator.coordinates import coordinate_roles, parse_coordinates
from zonecli.sources.operator.free_floating import TOO_FAR, Grid, default_snap_metres, nearest_stations
from zonecli.sources.operator.matching import SEVERAL_STATIONS, UNKNOWN_STATION, station_places
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, Reason
from zonecli.sources.operator.roles import ENDS
from zonecli.sources.operator.stations import StationList

PLACES = dict(zip(ENDS, ("leaves", "arrives"), strict=True))  # the column that each end's station goes in


def in_cells(reading: Reading, rows: pl.DataFrame, grid: Grid) -> tuple[pl.DataFrame, list[Reason]]:
    """The rows with a cell in `leaves` and `arrives` and with their coordinates as numbers; and why some have none."""
    reasons = []
    for end, place in PLACES.items():
        points = parse_coordinates(reading, rows, f"{end}_")
        rows = rows.with_columns(
            grid.cells(points).alias(place),
            points["latitude"].alias(f"{end}_latitude"),
            points["longitude"].alias(f"{end}_longitude"),
        )
        shown = coordinate_roles(reading.columns, f"{end}_")[0]
        reasons.append(Reason(f"missing or unreadable coordinates of the {end}", pl.col(place).is_null(), shown))
    return rows, reasons


def at_stations(
    reading: Reading, rows: pl.DataFrame, known: StationList, options: ImportOptions
) -> tuple[pl.DataFrame, list[Reason]]:
    """The rows with a station's place in `leaves` and `arrives`; and why some have none."""
    named = [end for end in ENDS if end in rows]
    if named:
        mentions = [rows.select(end, f"^{end}_name$") for end in named]
        places = station_places(mentions, known, options.match_on, reading.table.label)
        rows = rows.with_columns(found.alias(PLACES[end]) for end, found in zip(named, places, strict=True))
    reasons = []
    for end, column in PLACES.items():
        if end not in rows:
            rows = rows.with_columns(
                pl.lit(None, pl.String).alias(end), pl.lit(UNKNOWN_STATION, pl.Int32).alias(column)
            )
        place = pl.col(column)
        if coordinate_roles(reading.columns, f"{end}_"):
            rows, too_far = _snapped(reading, rows, end, known, options)
            reasons += too_far
        reasons += [
            Reason(f"blank {end}", (place == UNKNOWN_STATION) & pl.col(end).is_null()),
            Reason(f"unknown station as {end}", place == UNKNOWN_STATION, end),
            Reason(f"{end} could be several stations", place == SEVERAL_STATIONS, end),
            Reason(f"{end} is a station with missing coordinates", place >= len(known.stations), end),
        ]
    return rows, reasons


def _snapped(
    reading: Reading, rows: pl.DataFrame, end: str, known: StationList, options: ImportOptions
) -> tuple[pl.DataFrame, list[Reason]]:
    """An end with no id goes to the nearest station. One with an unlisted id does so only with --snap-metres."""
    column = PLACES[end]
    loose = (rows[end].is_null() if options.snap_metres is None else rows[column] == UNKNOWN_STATION).arg_true()
    if loose.is_empty():
        for role in coordinate_roles(reading.columns, f"{end}_"):
            del reading.columns[role]
        return rows, []
    metres = options.snap_metres or default_snap_metres(known)
    nearest = nearest_stations(parse_coordinates(reading, rows[loose], f"{end}_"), known, metres)
    reading.notes.append(f"{(nearest >= 0).sum():,} {end}s were snapped to the nearest station within {metres:,.0f} m")
    rows = rows.with_columns(rows[column].scatter(loose, nearest.fill_null(UNKNOWN_STATION)))
    return rows, [Reason(f"{end} is over {metres:,.0f} m from every station", pl.col(column) == TOO_FAR)]
