"""The authors' `Input_data` folder: stations, the road matrix and travellers' journeys."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.files.tables.columns import Role, assign_columns
from zonecli.files.tables.reader import read_table
from zonecli.files.text import PathLike
from zonecli.problem.instance import Station

STATIONS, MATRIX = "css_list.csv", "css_distance_matrix.csv"
TRAVELLERS, JOURNEYS = "travellers_fromPOIs.csv", "trips_toModes.csv"
# What `highest_pl` indexes. The paper's text says -1 to 3, but its profits come from this menu.
STUDY_FEES = (-2.0, -1.0, 0.0, 1.0, 2.0)
IN_WORDS = re.compile(r"(?:(\d+) hours?)? ?(?:(\d+) mins?)?")
Parser = Callable[[str], Any]


def number(text: str, low: float = 0, high: float = 100_000) -> float:
    """A number in this range, with a decimal point or comma. Raises ValueError, as every parser here does."""
    value = float(text.replace(",", "."))
    if not low <= value <= high:
        raise ValueError(text)
    return value


def latitude(text: str) -> float:
    """In degrees."""
    return number(text, -90, 90)


def longitude(text: str) -> float:
    """In degrees."""
    return number(text, -180, 180)


def minutes(text: str) -> float:
    """From `14`, `14 mins`, `1 min` or `1 hour 0 mins`."""
    words = IN_WORDS.fullmatch(text.lower())
    if words is None:
        return number(text)
    hours, rest = words.groups(default="0")
    return number(str(60 * int(hours) + int(rest)))


def kilometres(text: str) -> float:
    """From `3.0`, `3.0 km` or `800 m`."""
    return number(text.removesuffix(" m")) / 1000 if text.endswith(" m") else number(text.removesuffix("km"))


def input_folder(path: PathLike) -> Path:
    """The folder itself, or the `Input_data` inside it."""
    for folder in (Path(path), Path(path, "Input_data")):
        if (folder / STATIONS).exists():
            return folder
    raise InputError(f"{path}: expected a folder like the authors' Input_data, but it has no {STATIONS}.")


def input_files(path: PathLike) -> list[Path]:
    """Every file of the folder that may be read, so that none is overwritten."""
    return [input_folder(path) / name for name in (STATIONS, MATRIX, TRAVELLERS, JOURNEYS)]


def read_rows(path: Path, parsers: Mapping[str, Parser]) -> list[tuple[Any, ...]]:
    """The named columns, each cell through its parser."""
    roles = [Role(name, (name,)) for name in parsers]
    table = read_table(path, roles)
    faults, rows = Faults(path), []
    for index, cells in enumerate(table.text(list(assign_columns(table, roles, {}).values())).iter_rows()):
        row = []
        for (name, parse), cell in zip(parsers.items(), cells, strict=True):
            try:
                if not cell:
                    raise ValueError("blank")
                row.append(parse(cell))
            except (ValueError, KeyError) as error:
                cause = "is not known from the other files" if isinstance(error, KeyError) else "cannot be used"
                faults.add(table.place(index), f'{quoted(cell or "")} in "{name}" {cause}.')
        rows.append(tuple(row))
    faults.raise_any()
    return rows


class Roads:
    """The stations, and the kilometres and minutes by road between them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        rows = read_rows(folder / STATIONS, {"css": str, "lat": latitude, "lng": longitude})
        self.stations = [Station(name, lat, lon, 0) for name, lat, lon in rows]
        self.place = {station.id: place for place, station in enumerate(self.stations)}
        if len(rows) > limits.STATIONS:
            raise InputError(f"{folder / STATIONS}: {limits.beyond(len(rows), limits.STATIONS, 'stations')}")
        for place, station in enumerate(self.stations):
            if self.place[station.id] != place:
                raise InputError(f"{folder / STATIONS}: the station {quoted(station.id)} is repeated.")
        self.km, self.minutes = np.full((2, len(rows), len(rows)), np.nan)
        np.fill_diagonal(self.km, 0)
        np.fill_diagonal(self.minutes, 0)
        known = self.place.__getitem__
        columns = {"origin_css": known, "destination_css": known, "distance": kilometres, "duration": minutes}
        for origin, destination, km, duration in read_rows(folder / MATRIX, columns):
            self.km[origin, destination], self.minutes[origin, destination] = km, duration
        for origin, destination in np.argwhere(np.isnan(self.km))[:1]:
            ends = f"from {self.stations[origin].id} to {self.stations[destination].id}"
            raise InputError(f"{folder / MATRIX}: it has no row {ends}.")
