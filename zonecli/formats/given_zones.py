"""Reads zones that are given and not chosen: the stations' areas, or a station-to-zone table."""

import unicodedata
from collections.abc import Mapping

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Partition


def given_partition(instance: Instance, source: str | Mapping[str, str]) -> Partition:
    """`source` is "area", the path of a table with a station and its zone on each row, or a mapping of the two."""
    if isinstance(source, str):
        labels = _areas(instance) if source == "area" else _from_table(instance, source)
    elif strays := sorted(set(source) ^ set(instance.ids)):
        raise InputError(
            f"{instance.label}: fix_zones should name just its stations, but differs at {quoted(strays[0])}."
        )
    else:
        labels = [source[station] for station in instance.ids]
    # "North", "north " and "NORTH" are one zone, under its first spelling.
    spellings: dict[str, str] = {}
    labels = [spellings.setdefault(unicodedata.normalize("NFKC", label).strip().casefold(), label) for label in labels]
    names = list(spellings.values())
    if len(names) > limits.ZONES:
        file = source if isinstance(source, str) and source != "area" else instance.label
        raise InputError(f"{file}: {limits.beyond(len(names), limits.ZONES, 'zones')}")
    return Partition(np.array([names.index(label) for label in labels]), names)


def _areas(instance: Instance) -> list[str]:
    if without := [station.id for station in instance.stations if station.area is None]:
        which = "its stations have" if len(without) == len(instance.ids) else f"the station {quoted(without[0])} has"
        raise InputError(f'{instance.label}: the zones cannot be fixed to areas, as {which} no "area".')
    return [str(station.area) for station in instance.stations]


def _from_table(instance: Instance, path: str) -> list[str]:
    from zonecli.files.station_ids import StationIds
    from zonecli.files.tables.columns import Role, assign_columns
    from zonecli.files.tables.reader import read_table

    roles = [Role("station", ("station", "station id", "id")), Role("zone", ("zone", "zone id", "area", "district"))]
    table = read_table(path, roles, header_optional=True)
    columns = table.names if len(table.names) == 2 and not table.has_header else None
    station_column, zone_column = columns or assign_columns(table, roles, {}).values()
    faults, ids = Faults(path), StationIds(instance.ids)
    labels: dict[int, str] = {}
    for row, (station, zone) in enumerate(table.text([station_column, zone_column]).iter_rows()):
        if station is None and zone is None:
            continue
        if (place := ids.find(station or "")) is None:
            faults.add(table.place(row), f"{quoted(station)} is not a station of {instance.label}.")
        elif zone is None:
            faults.add(table.place(row), f"the station {quoted(station)} has no zone.")
        elif labels.setdefault(place, zone) != zone:
            faults.add(table.place(row), f"the station {quoted(station)} is in two zones.")
    if missing := [station for place, station in enumerate(instance.ids) if place not in labels]:
        faults.add("", f"it gives no zone to {len(missing)} of the stations, such as {quoted(missing[0])}.")
    faults.raise_any()
    return [labels[place] for place in range(len(instance.ids))]
