"""Where each trip of a log leaves and arrives: at a station by its id, at the nearest one, or in a cell."""

from contextlib import suppress

import numpy as np
import polars as pl

from zonecli.errors import InputError, warn
from zonecli.problem.distances import great_circle
from zonecli.sources.operator.coordinates import coordinate_roles, parse_coordinates
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.operator.reading import Reading, Reason
from zonecli.sources.operator.roles import ENDS
from zonecli.sources.operator.stations.cells import TOO_FAR, CellGrid, default_snap_metres, nearest_stations
from zonecli.sources.operator.stations.listed import StationList
from zonecli.sources.operator.stations.matching import SEVERAL_STATIONS, UNKNOWN_STATION, station_places

ROWS_CHECKED = 2000
SAME_PLACE_KM = 1  # a trip that is logged farther than this from its station was not there
PLACES = dict(zip(ENDS, ("leaves", "arrives"), strict=True))  # the column that each end's station goes in


def in_cells(reading: Reading, rows: pl.DataFrame, grid: CellGrid) -> tuple[pl.DataFrame, list[Reason]]:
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
    _check_ids_by_coordinates(reading, rows, end, known, options)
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


def _check_ids_by_coordinates(
    reading: Reading, rows: pl.DataFrame, end: str, known: StationList, options: ImportOptions
) -> None:
    """Ids of another numbering match by chance, or not at all. Where the log has no names, its coordinates show it."""
    rows = rows.gather_every(1 + len(rows) // ROWS_CHECKED).drop_nulls(end)
    with suppress(InputError):  # coordinates that are not in degrees can check nothing
        rows = rows.hstack(parse_coordinates(reading, rows, f"{end}_")).drop_nulls(["latitude", "longitude"])
        place, lat, lon = (rows[name].to_numpy() for name in (PLACES[end], "latitude", "longitude"))
        listed = (place >= 0) & (place < len(known.stations))
        km = great_circle(lat[listed], lon[listed], known.lat[place[listed]], known.lon[place[listed]])
        if np.count_nonzero(km > SAME_PLACE_KM) > len(km) / 2:
            warn(
                f"{reading.table.label}: by their coordinates, most {end}s are over {SAME_PLACE_KM} km from the "
                f"station that their id names. The ids were used; --column {end}= uses the coordinates."
            )
        elif options.snap_metres is None and np.count_nonzero(place == UNKNOWN_STATION) > len(place) / 2:
            warn(f"{reading.table.label}: most {end}s are not in the list. --snap-metres goes by their coordinates.")
