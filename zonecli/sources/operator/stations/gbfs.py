"""GBFS `station_information` and `station_status`, versions 1 to 3, read as tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from zonecli import limits
from zonecli.errors import InputError, warn
from zonecli.files.json_file import read_json
from zonecli.files.tables.columns import Role, columns_listed
from zonecli.files.tables.reader import read_table
from zonecli.files.tables.table import Table, table_of_records
from zonecli.files.text import opened
from zonecli.sources.operator.roles import ID

COUNT = re.compile("[0-9]{1,6}")
# The standard's own fields for each role, the newest first. They win over any look-alike that a feed adds.
STANDARD_FIELDS = {
    "id": ("station_id",),
    "lat": ("lat",),
    "lon": ("lon",),
    "name": ("name",),
    "short_name": ("short_name",),
    "vehicles": ("num_vehicles_available", "num_bikes_available"),
    "area": ("region_id",),
    "installed": ("is_installed",),
    "renting": ("is_renting",),
}


@dataclass(frozen=True)
class StationTable:
    """A table of stations, and what a feed adds to it."""

    table: Table
    vehicles_by_type: list[dict[str, int]] = field(default_factory=list)  # for each row of a feed

    def choices(self, named: dict[str, str]) -> dict[str, str]:
        """The columns that the user has named, and for the other roles the standard's fields."""
        spare = set(self.table.names) - set(named.values()) if self.vehicles_by_type else set()
        standard = {role: name for role, names in STANDARD_FIELDS.items() for name in reversed(names) if name in spare}
        return standard | named


def read_feed_or_table(path: str, roles: Sequence[Role], encoding: str | None, id_named: bool) -> StationTable:
    """A GBFS feed if the file is JSON, and any other table otherwise."""
    if not _is_json(path):
        return StationTable(read_table(path, roles, encoding=encoding))
    stations = _entries(read_json(path, encoding=encoding), "stations")
    if stations is None:
        raise InputError(f'{path}: expected a GBFS station feed, but it has no list at "data.stations".')
    if not stations:
        raise InputError(f"{path}: the feed lists no stations.")
    if len(stations) > limits.STATIONS:
        raise InputError(f"{path}: {limits.beyond(len(stations), limits.STATIONS, 'stations')}")
    records = [{_valid(key): _cell(value) for key, value in station.items()} for station in stations]
    table = table_of_records(path, records, "station")
    if not ID.matches(table.names) and not id_named:
        raise InputError(
            f'{path}: the entries of "data.stations" are not GBFS stations, as they have no "station_id". '
            f"{columns_listed(table).replace('Its columns', 'Their keys')} Save the feed as its publisher serves it."
        )
    return StationTable(table, [_vehicles_by_type(station) for station in stations])


def form_factors(status_path: str) -> dict[str, str]:
    """What each vehicle type is, such as "car", where the feed's vehicle_types.json lies beside its status."""
    path = Path(status_path).with_name("vehicle_types.json")
    try:
        types = _entries(read_json(path), "vehicle_types") if path.exists() else []
    except InputError:
        types = None
    if types is None:
        warn(f"{status_path}: {path.name} beside it cannot be read, so types go by their ids alone. Fetch it again.")
    return {str(kind.get("vehicle_type_id")): str(kind["form_factor"]) for kind in types or [] if "form_factor" in kind}


def _entries(feed: dict[str, Any], key: str) -> list[dict[str, Any]] | None:
    data = feed.get("data", feed)
    entries = data.get(key) if isinstance(data, dict) else None
    return entries if isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries) else None


def _vehicles_by_type(station: dict[str, Any]) -> dict[str, int]:
    """From the standard's list, or else from the mappings that feeds used before it had one."""
    standard, older = station.get("vehicle_types_available"), station.get("num_bikes_available_types")
    if isinstance(standard, list):
        pairs = [(entry.get("vehicle_type_id"), entry.get("count")) for entry in standard if isinstance(entry, dict)]
    else:
        mappings = older if isinstance(older, list) else [older]
        pairs = [pair for mapping in mappings if isinstance(mapping, dict) for pair in mapping.items()]
    return {_valid(str(kind)): int(str(count)) for kind, count in pairs if COUNT.fullmatch(str(count))}


def _is_json(path: str) -> bool:
    if Path(path).suffix.lower() == ".json" or not Path(path).is_file():
        return Path(path).suffix.lower() == ".json"
    with opened(path) as file:
        return file.read(100).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _cell(value: object) -> str | None:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = value[0].get("text")  # version 3 gives each name in several languages
    return None if value is None or isinstance(value, dict | list) else _valid(str(value))


def _valid(text: str) -> str:
    return text.encode(errors="replace").decode()
