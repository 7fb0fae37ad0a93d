"""Reads a table that gives each station its zone: a user's own, or the one that `export` wrote."""

from collections.abc import Sequence

import polars as pl

from zonecli.errors import Faults, quoted
from zonecli.files.station_ids import StationIds
from zonecli.files.tables.columns import Role, assign_columns
from zonecli.files.tables.reader import read_table
from zonecli.files.tables.table import Table
from zonecli.files.tables.writer import unguarded
from zonecli.problem.instance import Instance

ROLES = (Role("station", ("station", "station id", "id")), Role("zone", ("zone", "zone id", "area", "district")))


def zone_of_each_station(instance: Instance, path: str, any_word_is_a_zone: bool = False) -> list[str]:
    """The zones' names, in the order of the stations. A zone such as NA is missing, unless `any_word_is_a_zone`."""
    table = read_table(path, ROLES, header_optional=True)
    has_only_these = len(table.names) == 2 and not table.has_header
    columns = table.names if has_only_these else list(assign_columns(table, ROLES, {}).values())
    faults, ids = Faults(path), StationIds(instance.ids)
    labels: dict[int, str] = {}
    rows = zip(table.text(columns).iter_rows(), names_as_written(table, columns), strict=True)
    for row, (unless_blank, (station, zone)) in enumerate(rows):
        place, label = find_name(station, ids), zone.strip() or zone
        if place is None:
            if any(unless_blank):
                faults.add(table.place(row), f"{quoted(station.strip())} is not a station of {instance.label}.")
        elif not (zone if any_word_is_a_zone else unless_blank[1]):
            faults.add(table.place(row), f"the station {quoted(station.strip())} has no zone.")
        elif labels.setdefault(place, label) != label:
            faults.add(table.place(row), f"the station {quoted(station.strip())} is in two zones.")
    if missing := [station for place, station in enumerate(instance.ids) if place not in labels]:
        faults.add("", f"it gives no zone to {len(missing)} of the stations, such as {quoted(missing[0])}.")
    faults.raise_any()
    return [labels[place] for place in range(len(instance.ids))]


def names_as_written(table: Table, columns: Sequence[str]) -> list[tuple[str, ...]]:
    """Each row's cells in these columns, but for the guards against formulas. NA and None are names like any other."""
    cells = table.read(list(columns), None)[list(columns)].cast(pl.String)
    return [tuple(unguarded(cell or "") for cell in row) for row in cells.iter_rows()]


def find_name(cell: str, names: StationIds) -> int | None:
    """The place of the name in a cell. The spaces around it count only where they are part of some name."""
    place = names.find(cell)
    return names.find(cell.strip()) if place is None else place
