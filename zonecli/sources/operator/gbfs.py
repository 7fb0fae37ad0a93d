"""GBFS `station_information` and `station_status`, versions 1 to 3, read as tables."""

from collections.abc import Sequence
from pathlib import Path

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.columns import Role
from zonecli.files.json_file import read_json
from zonecli.files.table import Table, table_of_records
from zonecli.files.table_reader import read_table
from zonecli.files.text import opened


def read_feed_or_table(path: str, roles: Sequence[Role], encoding: str | None) -> Table:
    if not _is_json(path):
        return read_table(path, roles, encoding=encoding)
    feed = read_json(path, encoding=encoding)
    inner = feed.get("data", feed)
    stations = inner.get("stations") if isinstance(inner, dict) else None
    if not isinstance(stations, list) or not all(isinstance(station, dict) for station in stations):
        raise InputError(f'{path}: expected a GBFS station feed, but it has no list at "data.stations".')
    if not stations:
        raise InputError(f"{path}: the feed lists no stations.")
    if len(stations) > limits.STATIONS:
        raise InputError(f"{path}: {limits.beyond(len(stations), limits.STATIONS, 'stations')}")
    records = [{_valid(key): _cell(value) for key, value in station.items()} for station in stations]
    return table_of_records(path, records, "station")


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
